//! The tuning loop: two half rings under a puck, with a varactor in each gap.
//!
//! ```text
//!          | to the wall
//!         [R]  choke
//!          |   stub
//!       .--+--.
//!      /       \      Both cathodes are on the biased half. The middle of each half is
//!    [D]   s   [D]    a voltage null, so the bias line and the via cost nothing there.
//!      \       /      s: spacer
//!       '--o--'       o: via
//! ```
//!
//! The ring is wide enough to hold the diodes' pads and the via's, so it needs no other copper.

use super::dimensions::TunerSize;
use super::plan::{BIAS, Component, ComponentKind, Exit, ExitKind, GROUND};
use super::{Plan, Site, Tuner, towards};
use crate::parts::{Package, Part};
use crate::spec::{Spec, Tuning};
use crate::structure::{Lumped, Point, Shape, Via};
use crate::units::{Length, Voltage};

/// A resistor makes a choke with no resonance, and a reverse-biased diode draws no current through it.
pub(crate) const CHOKE_OHM: f64 = 10e3;
const CHOKE_VALUE: &str = "10k";

pub(super) struct Ring;

/// The package of the choke.
pub(crate) fn choke() -> &'static Package {
    Package::find("0402").expect("a test draws a loop")
}

/// The width of a bias line: thin, but not at the limit of etching.
pub(crate) fn bias_width(spec: &Spec) -> f64 {
    spec.fab.min_track.mm().max(0.25)
}

/// From the outer end of one pad to that of the other.
pub(crate) fn span(package: &Package) -> f64 {
    package.pitch.mm() + package.pad[0].mm()
}

/// Where a straight package sits across a gap in a ring.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Seat {
    /// From the ring's axis to the package's centre.
    pub distance: f64,
    /// Half the gap, in degrees.
    pub half_gap: f64,
    /// The narrowest track that holds the pads.
    pub least_width: f64,
}

impl Seat {
    pub fn new(package: &Package, radius: f64) -> Self {
        let (far, across) = (span(package) / 2.0, package.pad[1].mm() / 2.0);
        let near = far - package.pad[0].mm();
        let corners = |distance: f64| [(distance - across).hypot(near), (distance + across).hypot(far)];
        // Centre the pads' nearest and farthest corners on the track.
        let distance =
            (0..12).fold(radius, |d, _| (d + radius - corners(d).iter().sum::<f64>() / 2.0).max(across));
        let [inner, outer] = corners(distance);
        let least_width = 2.0 * (radius - inner).max(outer - radius);
        Self { distance, half_gap: near.atan2(distance + across).to_degrees(), least_width }
    }
}

impl Tuner for Ring {
    fn name(&self) -> &'static str {
        "loop"
    }

    fn draw(
        &self,
        spec: &Spec,
        tuning: &Tuning,
        size: &TunerSize,
        site: &Site,
        bias: Voltage,
        plan: &mut Plan,
    ) {
        let (centre, out, diode) = (site.at, site.way_out, &tuning.varactor);
        let net = format!("TUNE{}", site.number);
        let seat = Seat::new(&diode.package, size.radius);
        let arc = |middle: f64, half: f64| Shape::Arc {
            centre,
            radius: size.radius,
            from: middle - half,
            to: middle + half,
            width: size.width,
        };
        plan.copper(&net, arc(out, 90.0 - seat.half_gap));
        plan.copper(GROUND, arc(out + 180.0, 90.0 - seat.half_gap));
        plan.structure
            .vias
            .push(Via { at: towards(centre, -size.radius, out), diameter: spec.fab.min_drill.mm() });
        for side in [out + 90.0, out - 90.0] {
            plan.structure.lumped.push(Lumped {
                gap: arc(side, seat.half_gap),
                r_ohm: diode.resistance.ohms(),
                l_nh: diode.inductance.nh(),
                c_pf: Some(diode.capacitance(bias).pf()),
                varactor: true,
            });
            let at = towards(centre, seat.distance, side);
            let mut part =
                component(ComponentKind::Varactor, &diode.name, &diode.package, at, out, [&net, GROUND]);
            part.part_number.clone_from(&diode.part_number);
            plan.components.push(part);
        }
        bias_line(spec, size, site, &net, plan);
        if site.number == 1 {
            plan.dimension("loop radius", centre, towards(centre, size.radius, out - 45.0 * out.signum()));
        }
    }
}

/// The stub, the choke and the run to the wall.
fn bias_line(spec: &Spec, size: &TunerSize, site: &Site, net: &str, plan: &mut Plan) {
    let (package, width, out) = (choke(), bias_width(spec), site.way_out);
    let point = |distance| towards(site.at, distance, out);
    let radial = |from, to, width| Shape::Line { from: point(from), to: point(to), width };
    let [pad, pad_width] = package.pad.map(Length::mm);
    let near = size.radius + size.width / 2.0 + size.stub;
    let far = near + span(package);
    plan.copper(net, radial(size.radius, near + pad / 2.0, width));
    plan.copper(net, radial(near, near + pad, pad_width));
    plan.copper(BIAS, radial(far - pad, far, pad_width));
    let gap = radial(near + pad, far - pad, pad_width);
    plan.structure.lumped.push(Lumped { gap, r_ohm: CHOKE_OHM, l_nh: 0.0, c_pf: None, varactor: false });
    let at = point((near + far) / 2.0);
    plan.components.push(component(ComponentKind::Resistor, CHOKE_VALUE, package, at, out, [BIAS, net]));

    let mut from = point(far - pad / 2.0);
    let upright = 90f64.copysign(out);
    if out != upright {
        // Run on clear of the other tracks, then turn to meet the wall squarely.
        let (turn, radius, distance) =
            (90f64.copysign(upright - out), 3.0 * width, site.clear_at.max(far + width));
        let centre = towards(point(distance), radius, out + turn);
        plan.copper(BIAS, radial(far - pad / 2.0, distance, width));
        plan.copper(BIAS, Shape::Arc { centre, radius, from: out - turn, to: upright - turn, width });
        from = towards(centre, radius, upright - turn);
    }
    let to = [from[0], if out > 0.0 { plan.structure.housing.width } else { 0.0 }];
    plan.copper(BIAS, Shape::Line { from, to, width });
    plan.exits.push(Exit { kind: ExitKind::Bias, net: BIAS.to_owned(), at: to, width });
}

/// A part centred on `at`, with pad 1 in the direction `heading`.
fn component(
    kind: ComponentKind,
    value: &str,
    package: &Package,
    at: Point,
    heading: f64,
    nets: [&str; 2],
) -> Component {
    Component {
        kind,
        value: value.to_owned(),
        part_number: None,
        package: package.name.clone(),
        pads: [0.5, -0.5].map(|share| towards(at, share * package.pitch.mm(), heading)),
        pad_size: package.pad.map(Length::mm),
        body: package.body.map(Length::mm),
        nets: nets.map(str::to_owned),
    }
}
