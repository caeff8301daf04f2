//! The built-in tuners, and what they share: their parts, and the bias line.
//!
//! Each is a path for a current that circles the puck's axis, with its diodes in series. The middle of the track
//! that holds the cathodes is a voltage null, so the bias line joins it there at no cost.

pub(crate) mod ended;
mod ring;

use std::f64::consts::TAU;

use super::clearance::{AIR, margin};
use super::dimensions::TunerSize;
use super::plan::{BIAS, Component, ComponentKind, Exit, ExitKind, GROUND};
use super::{Plan, Site, Tuner, towards};
use crate::parts::{Package, Part};
use crate::spec::{Spec, Tuning};
use crate::structure::{Lumped, Point, Shape, Via};
use crate::units::{Length, Voltage};
use crate::{Error, Result};

/// A resistor makes a choke with no resonance, and a reverse-biased diode draws no current through it.
pub(crate) const CHOKE_OHM: f64 = 10e3;
const CHOKE_VALUE: &str = "10k";
/// The series resistance and inductance of a radio-frequency 0402 capacitor. Both are nominal.
pub(crate) const CAPACITOR_OHM: f64 = 0.3;
pub(crate) const CAPACITOR_NH: f64 = 0.3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Loop,
    OneDiodeLoop,
    FourDiodeLoop,
    Arc,
    Line,
}

impl Family {
    pub const ALL: [Self; 5] = [Self::Loop, Self::OneDiodeLoop, Self::FourDiodeLoop, Self::Arc, Self::Line];

    /// The built-in tuner whose closed forms size the one that a spec names.
    pub fn of(tuning: &Tuning) -> Result<Self> {
        Self::named(super::tuner(tuning)?.sized_as())
    }

    /// A spec's tuning with that tuner; `None` for a fixed filter.
    pub fn with(spec: &Spec) -> Result<Option<(&Tuning, Self)>> {
        spec.tuning.as_ref().map(|tuning| Ok((tuning, Self::of(tuning)?))).transpose()
    }

    pub fn named(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|family| family.name() == name).ok_or_else(|| {
            let names = Self::ALL.map(|family| family.name()).join(", ");
            Error::input(format!("no built-in tuner is called {name:?}"))
                .with_hint(format!("size it as one of: {names}"))
        })
    }

    /// What a message calls it.
    pub fn noun(self) -> &'static str {
        if self.is_ring() { "loop" } else { self.name() }
    }

    pub fn is_ring(self) -> bool {
        !matches!(self, Self::Arc | Self::Line)
    }

    pub fn diodes(self) -> usize {
        match self {
            Self::OneDiodeLoop => 1,
            Self::FourDiodeLoop => 4,
            _ => 2,
        }
    }

    /// The capacitor that stands for a second diode, in picofarads. It has the diode's reactance at the middle of
    /// the range, which keeps the nulls at the via and the bias line.
    pub fn blocking_pf(self, spec: &Spec, tuning: &Tuning) -> Option<f64> {
        let (diode, omega) = (&tuning.varactor, TAU * spec.filter.centre.ghz());
        let elastance = tuning.bias.iter().map(|&bias| 0.5 / diode.capacitance(bias).pf()).sum::<f64>()
            - omega * omega * (diode.inductance.nh() - CAPACITOR_NH) / 1e3;
        (self == Self::OneDiodeLoop).then(|| stocked_pf(1.0 / elastance.max(0.01)))
    }

    /// The capacitor that grounds the middle of a line, in picofarads: about 5 ohms. Without it the line, being
    /// half a wave long, would resonate in the band.
    pub fn bypass_pf(self, spec: &Spec) -> Option<f64> {
        (self == Self::Line).then(|| stocked_pf(1e3 / (5.0 * TAU * spec.filter.centre.ghz())))
    }

    /// How near to the puck's axis the inner edge of its track may come.
    pub fn innermost(self, spec: &Spec, spacer_diameter: f64, line_width: f64) -> f64 {
        let past_spacer = spacer_diameter / 2.0 + AIR;
        match self {
            Self::FourDiodeLoop => past_spacer + ring::link_room(spec),
            // It runs beside the port's line, and the start of the feed arc.
            Self::Line => past_spacer.max(0.65 * line_width + margin(spec)),
            _ => past_spacer,
        }
    }

    /// How far it reaches from the puck's axis, without its bias line: sideways, and toward its wall.
    pub fn reach(self, spec: &Spec, tuning: &Tuning, size: &TunerSize) -> [f64; 2] {
        match self {
            Self::Line => ended::line_reach(spec, &tuning.varactor.package, size),
            _ => [size.radius + size.width / 2.0; 2],
        }
    }
}

impl Tuner for Family {
    fn name(&self) -> &'static str {
        match self {
            Self::Loop => "loop",
            Self::OneDiodeLoop => "loop-1",
            Self::FourDiodeLoop => "loop-4",
            Self::Arc => "arc",
            Self::Line => "line",
        }
    }

    fn sized_as(&self) -> &'static str {
        self.name()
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
        let net = format!("TUNE{}", site.number);
        let mut pen = Pen { family: *self, spec, tuning, size, site, bias, net: &net, plan };
        if self.is_ring() {
            pen.ring()
        } else {
            pen.ended()
        }
        pen.bias_line();
        if site.number == 1 {
            let (name, slant) = if *self == Self::Line { ("offset", 0.0) } else { ("radius", 45.0) };
            let to = towards(site.at, size.radius, site.way_out - slant * site.way_out.signum());
            plan.dimension(format!("{} {name}", self.noun()), site.at, to);
        }
    }
}

/// The nearest value that is sold: tenths of a picofarad up to 10, and the E12 series beyond.
fn stocked_pf(pf: f64) -> f64 {
    let series = [10.0, 12.0, 15.0, 18.0, 22.0, 27.0, 33.0, 39.0, 47.0, 56.0, 68.0, 82.0, 100.0];
    let nearest = series.into_iter().min_by(|a: &f64, b: &f64| (a - pf).abs().total_cmp(&(b - pf).abs()));
    nearest.filter(|_| pf > 10.0).unwrap_or((pf * 10.0).round().max(1.0) / 10.0)
}

/// The package of the choke, and of any capacitor.
pub(crate) fn chip() -> &'static Package {
    Package::find("0402").expect("a test draws a loop")
}

/// The voltage that a capacitor on the bias must be rated for.
pub(crate) fn rating(highest_bias: f64) -> f64 {
    [50.0, 100.0].into_iter().find(|rating| *rating >= 1.5 * highest_bias).unwrap_or(200.0)
}

/// The space between two pieces of one tuner.
fn space(spec: &Spec) -> f64 {
    (2.0 * spec.fab.min_space.mm()).max(0.3)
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

/// What may bridge a gap.
#[derive(Clone, Copy)]
enum Fitted {
    Diode,
    Choke,
    /// Of so many picofarads.
    Capacitor(f64),
}

/// Draws one tuner.
struct Pen<'a> {
    family: Family,
    spec: &'a Spec,
    tuning: &'a Tuning,
    size: &'a TunerSize,
    site: &'a Site,
    bias: Voltage,
    /// Of the cathodes.
    net: &'a str,
    plan: &'a mut Plan,
}

impl<'a> Pen<'a> {
    fn package(&self, part: Fitted) -> &'a Package {
        if matches!(part, Fitted::Diode) { &self.tuning.varactor.package } else { chip() }
    }

    /// 1 or −1: the turn from the way out, clockwise, that faces the middle of the filter. What a tuner has only one
    /// of goes on this side, so that the filter stays its own mirror image.
    fn inward(&self) -> f64 {
        let middle = self.plan.structure.housing.length / 2.0 + 1e-6;
        (middle - self.site.at[0]).signum() * self.site.way_out.signum()
    }

    /// Bridges a gap with a part centred on `at`, whose pad 1 lies in the direction `heading`.
    fn fit(&mut self, part: Fitted, gap: Shape, at: Point, heading: f64, nets: [&str; 2]) {
        let (diode, package) = (&self.tuning.varactor, self.package(part));
        let (kind, value, r_ohm, l_nh, c_pf) = match part {
            Fitted::Diode => (
                ComponentKind::Varactor,
                diode.name.clone(),
                diode.resistance.ohms(),
                diode.inductance.nh(),
                Some(diode.capacitance(self.bias).pf()),
            ),
            Fitted::Choke => (ComponentKind::Resistor, CHOKE_VALUE.to_owned(), CHOKE_OHM, 0.0, None),
            Fitted::Capacitor(pf) => {
                // One in place of a diode sets the frequency. From 10 pF, tolerances are in per cent.
                let tolerance =
                    if self.family == Family::OneDiodeLoop && pf < 10.0 { " +/-0.05pF" } else { "" };
                let value = format!("{pf}pF{tolerance} {}V C0G", rating(self.tuning.bias[1].volts()));
                (ComponentKind::Capacitor, value, CAPACITOR_OHM, CAPACITOR_NH, Some(pf))
            }
        };
        let varactor = kind == ComponentKind::Varactor;
        self.plan.structure.lumped.push(Lumped { gap, r_ohm, l_nh, c_pf, varactor });
        self.plan.components.push(Component {
            kind,
            value,
            part_number: diode.part_number.clone().filter(|_| varactor),
            package: package.name.clone(),
            pads: [0.5, -0.5].map(|share| towards(at, share * package.pitch.mm(), heading)),
            pad_size: package.pad.map(Length::mm),
            body: package.body.map(Length::mm),
            nets: nets.map(str::to_owned),
        });
    }

    fn via(&mut self, at: Point) {
        self.plan.structure.vias.push(Via { at, diameter: self.spec.fab.min_drill.mm() });
    }

    /// Fits a part between the cathodes and a land with a via.
    fn ground(&mut self, part: Fitted, ended::End { gap, land, via, at, heading }: ended::End) {
        self.plan.copper(GROUND, land);
        self.via(via);
        self.fit(part, gap, at, heading, [self.net, GROUND]);
    }

    /// The stub, the choke and the run to the wall.
    fn bias_line(&mut self) {
        let (size, site, net) = (self.size, self.site, self.net);
        let (width, out) = (bias_width(self.spec), site.way_out);
        let point = |distance| towards(site.at, distance, out);
        let radial = |from, to, width| Shape::Line { from: point(from), to: point(to), width };
        let [pad, pad_width] = chip().pad.map(Length::mm);
        let near = size.radius + size.width / 2.0 + size.stub;
        let far = near + span(chip());
        self.plan.copper(net, radial(size.radius, near + pad / 2.0, width));
        self.plan.copper(net, radial(near, near + pad, pad_width));
        self.plan.copper(BIAS, radial(far - pad, far, pad_width));
        let gap = radial(near + pad, far - pad, pad_width);
        self.fit(Fitted::Choke, gap, point((near + far) / 2.0), out, [BIAS, net]);

        let (plan, mut from) = (&mut *self.plan, point(far - pad / 2.0));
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
}
