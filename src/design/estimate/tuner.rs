//! Sizes the tuning loop: the least loss that covers the range, with the loop's own resonances clear.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::frame::{Frame, tidy};
use crate::models::can::Mode;
use crate::models::microstrip::Microstrip;
use crate::models::ring::{Ring, via_inductance};
use crate::models::track::Strip;
use crate::models::wavenumber;
use crate::network::circuit::Loop;
use crate::numeric::{evenly, extremes, root};
use crate::spec::{FilterKind, Spec, Tuning};
use crate::topology::clearance::AIR;
use crate::topology::dimensions::TunerSize;
use crate::topology::ring::{CHOKE_OHM, Seat, bias_width, choke, span};
use crate::units::{Frequency, Voltage};
use crate::{Error, Result};

/// The range to aim for, over that asked.
const SPARE_RANGE: f64 = 1.04;
/// How far from the band, as a fraction, the loop's own resonances must stay at every bias.
const CLEAR: f64 = 0.12;
/// Likewise for the resonance through the via, from the least to the best. Its model leaves out the pads and the
/// coupling between loops, which lower it.
const COMMON_CLEAR: [f64; 3] = [0.12, 0.15, 0.18];
/// The longest quarter ring, in radians. At a quarter wave the ring resonates whatever the diodes do.
const LONGEST: f64 = 1.2;
/// The widest track, over the puck's diameter, and the ratio of each width tried to the one before. A wider
/// track has less inductance, so it tunes further and loses more.
const WIDEST: f64 = 0.2;
const WIDTH_STEP: f64 = 1.06;
/// The shortest stub, in mm.
const STUB: f64 = 0.25;

/// A loop, and what it does to its puck.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tuned<'a> {
    pub tuning: &'a Tuning,
    centre_hz: f64,
    pub size: TunerSize,
    pub ring: Ring,
    /// How many of [`COMMON_CLEAR`] the resonance keeps in which both diodes conduct the same way.
    pub clear: usize,
    /// The middle of the range, over the frequency of the puck with the gaps open.
    pub lift: f64,
}

impl<'a> Tuned<'a> {
    /// The best loop that lies within `outermost` of the puck's axis, or as nearly as any can.
    pub fn choose(
        spec: &Spec,
        tuning: &'a Tuning,
        frame: &Frame,
        mode: &Mode,
        outermost: f64,
    ) -> Result<Self> {
        let all = Self::candidates(spec, tuning, frame, mode, outermost)?;
        // The line of a bandstop does not tune. Each section holds the band back by about half its length in
        // radians times the fractional bandwidth.
        let held_back = if spec.filter.kind == FilterKind::Bandstop {
            4.0 * spec.filter.fractional_bandwidth()
        } else {
            0.0
        };
        let spare = SPARE_RANGE + held_back;
        let enough = all.iter().filter(|one| one.range_hz() >= spare * tuning.range.hz());
        let best =
            enough.min_by(|a, b| b.clear.cmp(&a.clear).then(a.worst_damping().total_cmp(&b.worst_damping())));
        best.copied().ok_or_else(|| {
            let name = &tuning.varactor.name;
            if all.is_empty() {
                let message = format!(
                    "with the {name}, no loop both fits under the puck and keeps its own resonance off the band"
                );
                let hint =
                    "narrow tuning.bias, lower substrate.permittivity, or choose another tuning.varactor";
                return Error::infeasible(message).with_hint(hint).at_key("tuning.varactor");
            }
            let most = Frequency::from_hz(extremes(all.iter().map(Self::range_hz))[1] / spare);
            Error::infeasible(format!(
                "a loop with the {name} tunes this puck over {most:.3}, short of {}",
                tuning.range
            ))
            .with_hint("lower tuning.range, widen tuning.bias, or raise substrate.thickness")
            .at_key("tuning.range")
        })
    }

    /// A loop of a given size, whether or not it is a good one.
    pub fn sized(spec: &Spec, tuning: &'a Tuning, mode: &Mode, size: TunerSize) -> Self {
        let centre_hz = spec.filter.centre.hz();
        let (k0, gap) = (wavenumber(centre_hz), Seat::new(&tuning.varactor.package, size.radius).half_gap);
        let ring = Ring::new(
            mode,
            &Strip::new(&mode.stack, size.width, k0),
            size.radius,
            2.0 * gap.to_radians(),
            k0,
        );
        let mut one = Self { tuning, centre_hz, size, ring, clear: 0, lift: 1.0 };
        one.centre_range();
        one
    }

    fn candidates(
        spec: &Spec,
        tuning: &'a Tuning,
        frame: &Frame,
        mode: &Mode,
        outermost: f64,
    ) -> Result<Vec<Self>> {
        let (package, inside) = (&tuning.varactor.package, frame.spacer.diameter / 2.0 + AIR);
        let for_pads = Seat::new(package, inside + package.pad[1].mm()).least_width;
        let least = tidy(for_pads.max(spec.fab.min_via_pad.mm() + 0.02).max(spec.fab.min_track.mm()));
        let widths = match tuning.track_width {
            Some(width) if width.mm() < least => {
                return Err(Error::infeasible(format!(
                    "a loop {width} wide cannot hold its diodes' pads and its via"
                ))
                .with_hint(format!("raise tuning.track_width to {least} mm, or leave it out"))
                .at_key("tuning.track_width"));
            }
            Some(width) => vec![width.mm()],
            None => {
                let wider = |width: &f64| {
                    Some(tidy(width * WIDTH_STEP)).filter(|&next| next < WIDEST * frame.puck.diameter)
                };
                std::iter::successors(Some(least), wider).collect()
            }
        };
        let centre_hz = spec.filter.centre.hz();
        let k0 = wavenumber(centre_hz);
        let stub = Microstrip::new(&frame.stack.substrate, bias_width(spec), k0);
        let via = TAU * centre_hz * via_inductance(spec.fab.min_drill.mm(), frame.stack.substrate.thickness);
        let outermost = outermost.max(1.2 * (inside + widths[0])).min(0.9 * mode.radius);
        let mut found = Vec::new();
        for width in widths.into_iter().filter(|width| inside + width < outermost) {
            let strip = Strip::new(&frame.stack, width, k0);
            for radius in evenly(inside + width / 2.0, outermost - width / 2.0, 20).map(tidy) {
                let seat = Seat::new(package, radius);
                let gap = 2.0 * seat.half_gap.to_radians();
                let fits = seat.least_width <= width
                    && seat.distance - package.body[1].mm() / 2.0 >= inside
                    && (2.0 * radius - width) * (gap / 2.0).sin() > spec.fab.min_space.mm();
                let ring = Ring::new(mode, &strip, radius, gap, k0);
                let size = TunerSize { radius, width, stub: STUB };
                let mut one = Self { tuning, centre_hz, size, ring, clear: 0, lift: 1.0 };
                if !fits || ring.angle > LONGEST || !one.off_resonance() {
                    continue;
                }
                one.centre_range();
                // The line beyond the choke is shorted at the wall, so it must stay well under a quarter wave.
                let run = frame.width / 2.0 - radius - width / 2.0 - span(choke()) - STUB;
                let shortest = (run - TAU / 6.0 / stub.phase).max(STUB);
                let stubs = evenly(run.max(shortest), shortest, 4).map(tidy);
                let kept = |length: f64| (one.common_mode_clear(via, &stub, length + width / 2.0), length);
                (one.clear, one.size.stub) = stubs.map(kept).max_by_key(|kept| kept.0).unwrap_or((0, STUB));
                found.push(one);
            }
        }
        Ok(found)
    }

    /// A diode's impedance at `ratio` times the centre frequency.
    fn diode(&self, bias: Voltage, ratio: f64) -> Complex64 {
        let (diode, omega) = (&self.tuning.varactor, TAU * self.centre_hz * ratio);
        let reactance = omega * diode.inductance.nh() * 1e-9 - 1e12 / (omega * diode.capacitance(bias).pf());
        Complex64::new(diode.resistance.ohms(), reactance)
    }

    /// Whether a function of the frequency ratio and the diode's reactance keeps one sign near the band.
    fn keeps_its_sign(&self, clear: f64, of: impl Fn(f64, f64) -> f64) -> bool {
        let ratios = evenly(1.0 - clear, 1.0 + clear, 3);
        let [low, high] = extremes(
            ratios.flat_map(|ratio| self.tuning.bias.map(|bias| of(ratio, self.diode(bias, ratio).im))),
        );
        low * high > 0.0
    }

    fn off_resonance(&self) -> bool {
        self.keeps_its_sign(CLEAR, |ratio, diode| ratio * self.ring.impedance.im + 2.0 * diode)
    }

    fn common_mode_clear(&self, via: f64, stub: &Microstrip, length: f64) -> usize {
        let mode = |ratio, diode| self.ring.common_mode(ratio, diode, ratio * via, stub, length);
        COMMON_CLEAR.into_iter().take_while(|&clear| self.keeps_its_sign(clear, mode)).count()
    }

    /// At a bias: the frequency over the centre, and the loop's share of the reciprocal of the Q.
    pub fn at(&self, bias: Voltage) -> (f64, f64) {
        (0..5).fold((1.0, 0.0), |(ratio, _), _| {
            let (factor, damping) = self.ring.effect(ratio, self.diode(bias, ratio));
            (factor / self.lift, damping)
        })
    }

    fn centre_range(&mut self) {
        for _ in 0..5 {
            self.lift *= self.tuning.bias.map(|bias| self.at(bias).0).iter().sum::<f64>() / 2.0;
        }
    }

    pub fn range_hz(&self) -> f64 {
        let [low, high] = self.tuning.bias.map(|bias| self.at(bias).0);
        (high - low) * self.centre_hz
    }

    fn worst_damping(&self) -> f64 {
        extremes(self.tuning.bias.map(|bias| self.at(bias).1))[1]
    }

    /// The bias at the middle of the range.
    pub fn centre_bias(&self) -> Voltage {
        let [low, high] = self.tuning.bias.map(Voltage::volts);
        let volts = root(|volts| self.at(Voltage::from_volts(volts)).0 - 1.0, low, high, 1e-9).unwrap_or(low);
        Voltage::from_volts((volts * 1e3).round() / 1e3)
    }

    /// The loop as a node of the circuit, and its coupling.
    pub fn node(&self) -> (Loop, f64) {
        let (inductance_h, resistance_ohm) = (self.ring.inductance(), self.ring.impedance.re);
        (Loop { inductance_h, resistance_ohm, choke_ohm: CHOKE_OHM, imbalance: 0.0 }, self.ring.coupling)
    }

    /// How far from the puck's axis the wall must be, to leave room for the choke.
    pub fn bias_reach(&self) -> f64 {
        self.size.radius + self.size.width / 2.0 + self.size.stub + span(choke()) + 2.0 * AIR
    }
}
