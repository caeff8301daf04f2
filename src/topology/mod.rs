//! Plug-ins that place pucks, feeds and tuners: dimensions in, a [`Plan`] out.
//!
//! Drawing is a pure function of the dimensions, and continuous in each of them. It chooses nothing.

pub(crate) mod adjusters;
pub(crate) mod bandpass;
pub(crate) mod bandstop;
pub(crate) mod bias_feed;
pub(crate) mod cavities;
pub(crate) mod clearance;
pub(crate) mod dimensions;
mod equip;
pub mod plan;
pub(crate) mod tee;
#[cfg(test)]
mod tests;
pub(crate) mod tuners;

pub use cavities::Cavity;
pub use dimensions::{Dimensions, Feed, Pass, Size, Station, ThroughLine, TunerSize};
pub use plan::{Plan, Site};

use crate::Result;
use crate::registry::Registry;
use crate::spec::{FilterKind, Spec, Tuning};
use crate::structure::{Cylinder, Geometry, Housing, Point, Port, Puck, Screw, Shape, Substrate};
use crate::units::Voltage;
use plan::{Exit, ExitKind};
use tuners::Family;

/// An arrangement of pucks, and the tracks that join them to the ports.
pub trait Topology: Sync {
    /// Its name in a spec's `filter.topology`.
    fn name(&self) -> &'static str;

    /// The kind of filter that it makes.
    fn kind(&self) -> FilterKind;

    /// Where each puck stands.
    fn sites(&self, dimensions: &Dimensions) -> Vec<Site>;

    /// Adds the tracks and the ports.
    fn draw(&self, spec: &Spec, dimensions: &Dimensions, sites: &[Site], plan: &mut Plan);
}

/// Copper and diodes that pull one puck's frequency.
pub trait Tuner: Sync {
    /// Its name in a spec's `tuning.tuner`.
    fn name(&self) -> &'static str;

    /// The name of the built-in tuner that it is most like, whose closed forms size it and give its circuit.
    fn sized_as(&self) -> &'static str {
        "loop"
    }

    /// Adds one tuner with its bias line, its diodes at `bias`.
    fn draw(
        &self,
        spec: &Spec,
        tuning: &Tuning,
        size: &TunerSize,
        site: &Site,
        bias: Voltage,
        plan: &mut Plan,
    );
}

static TOPOLOGIES: Registry<dyn Topology> =
    Registry::new("topology", |each| each.name(), &[&bandpass::Bandpass, &bandstop::Bandstop]);
pub(crate) static TUNERS: Registry<dyn Tuner> = Registry::new(
    "tuner",
    |each| each.name(),
    &[&Family::Loop, &Family::OneDiodeLoop, &Family::FourDiodeLoop, &Family::Arc, &Family::Line],
);

/// Lets specs name a topology, for the rest of the process. It is given the dimensions that the closed forms find
/// for the built-in topology of its kind. A [`Realisation`](crate::realisation::Realisation) has dimensions of its own.
///
/// # Errors
///
/// If its name is taken, or holds anything but lower-case letters, digits, `-` and `_`.
pub fn register_topology(topology: impl Topology + 'static) -> Result<()> {
    TOPOLOGIES.add(Box::leak(Box::new(topology)))
}

/// Lets specs name a tuner, for the rest of the process.
///
/// # Errors
///
/// As for [`register_topology`], and if [`Tuner::sized_as`] names no built-in tuner.
pub fn register_tuner(tuner: impl Tuner + 'static) -> Result<()> {
    Family::named(tuner.sized_as())?;
    TUNERS.add(Box::leak(Box::new(tuner)))
}

/// The topology of some name, such as `bandpass`, for another to build on.
pub fn find_topology(name: &str) -> Result<&'static dyn Topology> {
    TOPOLOGIES.find(name)
}

/// The tuner of some name, such as `loop`, for another to build on.
pub fn find_tuner(name: &str) -> Result<&'static dyn Tuner> {
    TUNERS.find(name)
}

/// The topology that a spec names, or else a `usual` one. A name that is a realisation's is not one of these.
pub(crate) fn named_or(spec: &Spec, usual: &'static dyn Topology) -> &'static dyn Topology {
    spec.filter.topology.as_deref().and_then(|name| find_topology(name).ok()).unwrap_or(usual)
}

/// The names of the topologies that were registered by a program.
pub(crate) fn added_topologies() -> Vec<&'static str> {
    TOPOLOGIES.all().iter().map(|each| each.name()).filter(|name| !TOPOLOGIES.is_built_in(name)).collect()
}

/// The tuner that a spec names.
pub(crate) fn tuner(tuning: &Tuning) -> Result<&'static dyn Tuner> {
    find_tuner(&tuning.tuner).map_err(|error| error.at_key("tuning.tuner"))
}

/// Whether a spec names a tuner that a program has registered.
pub(crate) fn has_added_tuner(spec: &Spec) -> bool {
    spec.tuning.as_ref().is_some_and(|tuning| !TUNERS.is_built_in(&tuning.tuner))
}

/// Fits the spec's tuner at each site of a plan whose station has a size for one, with its varactors at `bias`.
pub(crate) fn fit_tuners(spec: &Spec, bias: Voltage, plan: &mut Plan) -> Result<()> {
    let Some(tuning) = &spec.tuning else { return Ok(()) };
    let tuner = tuner(tuning)?;
    for (site, station) in plan.sites.clone().iter().zip(plan.row.stations.clone()) {
        if let Some(size) = &station.tuner {
            tuner.draw(spec, tuning, size, site, bias, plan);
        }
    }
    Ok(())
}

/// Checks that the solids of a plan clear each other, and makes its bias feeds those that are built.
pub(crate) fn complete(spec: &Spec, mut plan: Plan) -> Result<Plan> {
    clearance::check(spec, &plan)?;
    bias_feed::complete(&mut plan, spec.filter.centre);
    Ok(plan)
}

/// The housing, pucks and screws, with the distances that place them.
pub(crate) fn bare_plan(spec: &Spec, dimensions: &Dimensions, sites: &[Site]) -> Plan {
    let mut plan = Plan::new(solids(spec, dimensions, sites), dimensions.clone());
    plan.sites = sites.to_vec();
    for pair in sites.windows(2) {
        let name = format!("spacing {}-{}", pair[0].number, pair[1].number);
        plan.dimension(name, pair[0].at, [pair[1].at[0], pair[0].at[1]]);
    }
    if let Some(first) = sites.first() {
        plan.dimension("wall to puck 1", [0.0, first.at[1]], first.at);
    }
    plan
}

/// What a topology draws, before any tuners or adjusters are fitted.
pub(crate) fn sketch(spec: &Spec, topology: &dyn Topology, dimensions: &Dimensions) -> Plan {
    let sites = topology.sites(dimensions);
    let mut plan = bare_plan(spec, dimensions, &sites);
    topology.draw(spec, dimensions, &sites, &mut plan);
    plan
}

/// The board that a spec describes.
pub(crate) fn substrate(spec: &Spec) -> Substrate {
    let board = &spec.substrate;
    Substrate {
        thickness: board.thickness.mm(),
        permittivity: board.permittivity,
        loss_tangent: board.loss_tangent,
        conductivity: Some(board.conductivity.siemens_per_metre()),
        copper_thickness: board.copper_thickness.mm(),
    }
}

/// A puck of the spec's ceramic on its spacer.
pub(crate) fn puck(spec: &Spec, body: Size, spacer: Size, at: Point) -> Puck {
    let cylinder = |Size { diameter, height }, permittivity, loss_tangent| Cylinder {
        diameter,
        height,
        permittivity,
        loss_tangent,
    };
    Puck {
        at,
        body: cylinder(body, spec.resonator.permittivity, spec.resonator.loss_tangent(spec.filter.centre)),
        spacer: Some(cylinder(spacer, spec.spacer.permittivity, spec.spacer.loss_tangent)),
    }
}

/// Everything but the copper.
fn solids(spec: &Spec, dimensions: &Dimensions, sites: &[Site]) -> Geometry {
    let screws = sites.iter().zip(&dimensions.stations).filter(|(_, station)| station.screw_depth > 0.0);
    let diameter = dimensions.screw_diameter;
    let housing = Housing {
        length: dimensions.length(),
        width: dimensions.width,
        height: dimensions.height,
        conductivity: Some(spec.housing.metal.conductivity.siemens_per_metre()),
    };
    Geometry {
        pucks: sites.iter().map(|site| puck(spec, dimensions.puck, dimensions.spacer, site.at)).collect(),
        screws: screws
            .map(|(site, station)| Screw { at: site.at, diameter, depth: station.screw_depth })
            .collect(),
        ..Geometry::empty(housing, substrate(spec))
    }
}

/// Adds a port in an end wall, and returns where its track begins.
pub(crate) fn port(
    spec: &Spec,
    dimensions: &Dimensions,
    kind: ExitKind,
    y: f64,
    net: &str,
    plan: &mut Plan,
) -> Point {
    let (length, gap, width) = (plan.structure.housing.length, dimensions.port_gap, dimensions.line_width);
    let [from, to] =
        if kind == ExitKind::Input { [0.0, gap] } else { [length, length - gap] }.map(|x| [x, y]);
    plan.structure
        .ports
        .push(Port { gap: Shape::Line { from, to, width }, impedance: spec.filter.impedance.ohms() });
    plan.exits.push(Exit { kind, net: net.to_owned(), at: from, width });
    to
}

/// The point at a distance from another, in a direction given in degrees.
fn towards(from: Point, distance: f64, degrees: f64) -> Point {
    // Exact along the axes, so that upright tracks are upright to the last digit.
    let exact = |x: f64| if x.abs() < 1e-12 { 0.0 } else { x };
    let (sin, cos) = degrees.to_radians().sin_cos();
    [from[0] + distance * exact(cos), from[1] + distance * exact(sin)]
}
