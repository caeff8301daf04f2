//! Plug-ins that place pucks, feeds and tuners: dimensions in, a [`Plan`] out.
//!
//! Drawing is a pure function of the dimensions, and continuous in each of them. It chooses nothing.

pub(crate) mod bandpass;
pub(crate) mod bandstop;
pub(crate) mod bias_feed;
pub(crate) mod cavities;
pub(crate) mod clearance;
pub(crate) mod dimensions;
pub(crate) mod fittings;
pub mod plan;
pub(crate) mod tee;
#[cfg(test)]
mod tests;
pub(crate) mod tuners;

pub use dimensions::{Dimensions, Feed, Pass, Size, Station, ThroughLine, TunerSize};
pub(crate) use fittings::Fittings;
pub use plan::Plan;

use crate::registry::Registry;
use crate::spec::{FilterKind, Spec, Tuning};
use crate::structure::{Cylinder, Geometry, Housing, Point, Port, Puck, Screw, Shape, Substrate};
use crate::units::Voltage;
use crate::{Error, Result};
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
static TUNERS: Registry<dyn Tuner> = Registry::new(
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

/// A puck's place, and the way out for its bias line.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// From 1 at the input.
    pub number: usize,
    /// The puck's axis.
    pub at: Point,
    /// A direction, in degrees, that is free of tracks. Its sign names the long wall to make for.
    pub way_out: f64,
    /// How far from the axis the bias line must keep to that direction.
    pub clear_at: f64,
}

impl Site {
    /// A place whose bias line may make straight for a long wall: `way_out` is 90 or −90.
    pub fn new(number: usize, at: Point, way_out: f64) -> Self {
        Self { number, at, way_out, clear_at: 0.0 }
    }
}

/// The topology that a spec names, or else the first of its kind.
fn topology(spec: &Spec) -> Result<&'static dyn Topology> {
    let named = spec.filter.topology.as_deref().map(find_topology).transpose();
    let named = named.map_err(|error| error.at_key("filter.topology"))?;
    let choices = named.map_or_else(|| TOPOLOGIES.all(), |named| vec![named]);
    choices.into_iter().find(|topology| topology.kind() == spec.filter.kind).ok_or_else(|| {
        Error::input("this topology does not make this type of filter")
            .with_hint("leave out filter.topology, or change filter.type")
            .at_key("filter.topology")
    })
}

/// The tuner that a spec names.
pub(crate) fn tuner(tuning: &Tuning) -> Result<&'static dyn Tuner> {
    find_tuner(&tuning.tuner).map_err(|error| error.at_key("tuning.tuner"))
}

/// What to tell the user of an estimate whose spec names a registered plug-in.
pub(crate) fn caveat(spec: &Spec) -> Option<&'static str> {
    let added = spec.filter.topology.as_ref().is_some_and(|name| !TOPOLOGIES.is_built_in(name))
        || spec.tuning.as_ref().is_some_and(|tuning| !TUNERS.is_built_in(&tuning.tuner));
    added.then_some("A plug-in drew this filter, but the estimated response is that of the built-in shapes.")
}

/// Draws a filter with its varactors at `bias`, and checks that its solids clear each other.
pub(crate) fn draw(spec: &Spec, dimensions: &Dimensions, bias: Voltage) -> Result<Plan> {
    complete(spec, sketch(spec, dimensions, bias)?)
}

/// Checks that the solids of a plan clear each other, and makes its bias feeds those that are built.
pub(crate) fn complete(spec: &Spec, mut plan: Plan) -> Result<Plan> {
    clearance::check(&plan)?;
    bias_feed::complete(&mut plan, spec.filter.centre);
    Ok(plan)
}

/// The housing, pucks and screws, with the distances that place them.
pub(crate) fn bare_plan(spec: &Spec, dimensions: &Dimensions, sites: &[Site]) -> Plan {
    let mut plan = Plan::new(solids(spec, dimensions, sites));
    for pair in sites.windows(2) {
        let name = format!("spacing {}-{}", pair[0].number, pair[1].number);
        plan.dimension(name, pair[0].at, [pair[1].at[0], pair[0].at[1]]);
    }
    if let Some(first) = sites.first() {
        plan.dimension("wall to puck 1", [0.0, first.at[1]], first.at);
    }
    plan
}

/// What the spec's topology and tuner draw, before it is [`complete`].
pub(crate) fn sketch(spec: &Spec, dimensions: &Dimensions, bias: Voltage) -> Result<Plan> {
    let topology = topology(spec)?;
    let sites = topology.sites(dimensions);
    let mut plan = bare_plan(spec, dimensions, &sites);
    topology.draw(spec, dimensions, &sites, &mut plan);
    if let Some(tuning) = &spec.tuning {
        let tuner = tuner(tuning)?;
        for (site, station) in sites.iter().zip(&dimensions.stations) {
            if let Some(size) = &station.tuner {
                tuner.draw(spec, tuning, size, site, bias, &mut plan);
            }
        }
    }
    Ok(plan)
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
