//! Plug-ins that place pucks, feeds and tuners: dimensions in, a [`Plan`] out.
//!
//! Drawing is a pure function of the dimensions, and continuous in each of them. It chooses nothing.

pub(crate) mod bandpass;
pub(crate) mod bandstop;
pub(crate) mod clearance;
pub(crate) mod dimensions;
pub mod plan;
pub(crate) mod ring;
#[cfg(test)]
mod tests;

pub(crate) use dimensions::Dimensions;
pub use plan::Plan;

use crate::spec::{FilterKind, Spec, Tuning};
use crate::structure::{Cylinder, Housing, Point, Port, Puck, Screw, Shape, Structure, Substrate};
use crate::units::Voltage;
use crate::{Error, Result};
use dimensions::{Size, TunerSize};
use plan::{Exit, ExitKind};

/// An arrangement of pucks, and the tracks that join them to the ports.
pub(crate) trait Topology: Sync {
    /// The kind of filter that it makes.
    fn kind(&self) -> FilterKind;

    /// Where each puck stands.
    fn sites(&self, dimensions: &Dimensions) -> Vec<Site>;

    /// Adds the tracks and the ports.
    fn draw(&self, spec: &Spec, dimensions: &Dimensions, sites: &[Site], plan: &mut Plan);
}

/// Copper and diodes that pull one puck's frequency.
pub(crate) trait Tuner: Sync {
    /// Its name in a spec.
    fn name(&self) -> &'static str;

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

const TOPOLOGIES: &[&dyn Topology] = &[&bandpass::Bandpass, &bandstop::Bandstop];
const TUNERS: &[&dyn Tuner] = &[&ring::Ring];

/// A puck's place, and the way out for its bias line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Site {
    /// From 1 at the input.
    pub number: usize,
    pub at: Point,
    /// A direction, in degrees, that is free of tracks. Its sign names the long wall to make for.
    pub way_out: f64,
    /// How far from the axis the bias line must keep to that direction.
    pub clear_at: f64,
}

/// The tuner that a spec names.
pub(crate) fn tuner(tuning: &Tuning) -> Result<&'static dyn Tuner> {
    TUNERS.iter().copied().find(|tuner| tuner.name() == tuning.tuner).ok_or_else(|| {
        let names: Vec<_> = TUNERS.iter().map(|tuner| tuner.name()).collect();
        Error::input(format!("there is no tuner called {:?}", tuning.tuner))
            .with_hint(format!("the tuners are: {}", names.join(", ")))
            .at_key("tuning.tuner")
    })
}

/// Draws a filter with its varactors at `bias`, and checks that its solids clear each other.
pub(crate) fn draw(spec: &Spec, dimensions: &Dimensions, bias: Voltage) -> Result<Plan> {
    let topology = TOPOLOGIES.iter().find(|topology| topology.kind() == spec.filter.kind);
    let topology =
        topology.ok_or_else(|| Error::input("no topology makes this filter").at_key("filter.type"))?;
    let sites = topology.sites(dimensions);
    let mut plan = Plan::new(solids(spec, dimensions, &sites));
    for pair in sites.windows(2) {
        let name = format!("spacing {}-{}", pair[0].number, pair[1].number);
        plan.dimension(name, pair[0].at, [pair[1].at[0], pair[0].at[1]]);
    }
    if let Some(first) = sites.first() {
        plan.dimension("wall to puck 1", [0.0, first.at[1]], first.at);
    }
    topology.draw(spec, dimensions, &sites, &mut plan);
    if let Some(tuning) = &spec.tuning {
        let tuner = tuner(tuning)?;
        for (site, station) in sites.iter().zip(&dimensions.stations) {
            if let Some(size) = &station.tuner {
                tuner.draw(spec, tuning, size, site, bias, &mut plan);
            }
        }
    }
    clearance::check(&plan)?;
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
fn solids(spec: &Spec, dimensions: &Dimensions, sites: &[Site]) -> Structure {
    let screws = sites.iter().zip(&dimensions.stations).filter(|(_, station)| station.screw_depth > 0.0);
    let diameter = dimensions.screw_diameter;
    Structure {
        housing: Housing {
            length: dimensions.length(),
            width: dimensions.width,
            height: dimensions.height,
            conductivity: Some(spec.housing.metal.conductivity.siemens_per_metre()),
        },
        substrate: substrate(spec),
        pucks: sites.iter().map(|site| puck(spec, dimensions.puck, dimensions.spacer, site.at)).collect(),
        screws: screws
            .map(|(site, station)| Screw { at: site.at, diameter, depth: station.screw_depth })
            .collect(),
        copper: Vec::new(),
        vias: Vec::new(),
        ports: Vec::new(),
        lumped: Vec::new(),
    }
}

/// Adds a port in an end wall, and returns where its track begins.
fn port(spec: &Spec, dimensions: &Dimensions, kind: ExitKind, y: f64, net: &str, plan: &mut Plan) -> Point {
    let (length, gap, width) = (dimensions.length(), dimensions.port_gap, dimensions.line_width);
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
