//! A tuner under a puck, as the source and the impedance that its diodes see.
//!
//! A tuner is made of n like sections, each a line from a voltage null to a diode. With θ a section's electrical
//! length and Z its impedance, the diodes of a ring see a reactance n Z tan θ behind a source n E tan θ / β.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::microstrip::Microstrip;
use super::track::{End, Strip, advance, pieces, reaction};
use super::{ETA, LIGHT, can::Mode};
use crate::structure::Shape;
use crate::structure::curve::Xy;

/// A ring, or a track whose ends the ground plane joins, as the circuit sees it, at one frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ring {
    /// Round the ring, without the diodes, in ohms.
    pub impedance: Complex64,
    /// M / √(L₁ L₂).
    pub coupling: f64,
    /// The fraction by which the puck's frequency rises when the gaps are open.
    pub pull: f64,
    /// Of a section, in radians.
    pub angle: f64,
    line: Microstrip,
    k0: f64,
}

impl Ring {
    /// A ring of some radius, whose gaps each take `gap` radians of it. `k0` is the strip's.
    pub fn new(mode: &Mode, strip: &Strip, radius: f64, gaps: usize, gap: f64, k0: f64) -> Self {
        let sections = 2.0 * gaps as f64;
        let line = strip.at(&mode.stack, radius);
        let along =
            |out: f64| mode.field(radius + out, mode.stack.substrate.thickness) * (1.0 + out / radius);
        let (outer, inner) = (along(strip.gauss_offset()), along(-strip.gauss_offset()));
        let field = (outer + inner) / 2.0;
        let (length, across) = (radius * (TAU / sections - gap / 2.0), radius * gap / 2.0);
        let angle = line.phase * length;
        // The current across a gap has the track's inductance and feels the field, but stores no charge.
        let stretched = sections * (angle.tan() / line.phase + across);
        let reactance = line.impedance * line.phase * stretched;
        // The loss of a current cos βs and a voltage sin βs, referred to the current in the diodes.
        let swing = (2.0 * angle).sin() / (2.0 * angle);
        let loss = line.metal_loss * (1.0 + swing) + line.dielectric_loss * (1.0 - swing);
        let open_ring = field * field * (TAU * radius - stretched) / (line.impedance * line.phase);
        Self {
            impedance: Complex64::new(
                sections * line.impedance * length * loss / angle.cos().powi(2),
                reactance,
            ),
            coupling: field * stretched * (ETA / (k0 * reactance)).sqrt(),
            pull: ETA * open_ring / (2.0 * k0) + sections * length * strip.eddy_pull(outer - inner, k0),
            angle,
            line,
            k0,
        }
    }

    /// A track with a diode to ground at each end, round a puck at the origin. `track` is one half, from the middle;
    /// `tail` is the gap and the land beyond it, whose via is `to_via` along them. The track takes the first strip.
    /// The ohms are reactances, a diode's at the middle of its range.
    pub fn grounded(
        mode: &Mode,
        strips: &[Strip; 2],
        [track, tail]: [&[Shape]; 2],
        to_via: f64,
        [via_ohm, diode_ohm]: [f64; 2],
        k0: f64,
    ) -> Self {
        let field = |at: Xy| {
            let radius = at.norm_sqr().sqrt();
            Xy::I * at * (mode.field(radius.min(mode.radius), mode.stack.substrate.thickness) / radius)
        };
        let is_open = matches!(track.last(), Some(Shape::Line { .. }));
        let (mut track, eddy) = pieces(&mode.stack, k0, field, [0.0; 2], track, &strips[..1]);
        // A straight line is nearly a quarter wave, so the fringe at its end counts beside a small diode. In an arc the
        // mutual inductance of the two halves offsets that, and both are left out.
        track.extend(is_open.then(|| (strips[0].bare, strips[0].bare.open_end, 0.0)));
        // The tail is near ground, so it stores no charge.
        let (mut in_tail, mut tail_ohm, mut left) = (0.0, via_ohm, to_via);
        for (line, step, induced) in pieces(&mode.stack, k0, field, [0.0; 2], tail, strips).0 {
            let used = step.min(left);
            in_tail += induced * used / step;
            tail_ohm += line.impedance * line.phase * used;
            left -= used;
        }
        // From the null to the diode, for some current at the null and some share of the puck's drive: the voltage
        // and the current at the end, and twice the power that is lost on the way.
        let follow = |amps: Complex64, drive: f64| {
            track.iter().fold(([Complex64::ZERO, amps], 0.0), |(state, lost), (line, step, induced)| {
                let [volts, amps] = advance(state, line, step / 2.0);
                let loss = line.metal_loss * line.impedance * amps.norm_sqr()
                    + line.dielectric_loss * volts.norm_sqr() / line.impedance;
                (advance([volts + drive * induced, amps], line, step / 2.0), lost + 2.0 * step * loss)
            })
        };
        let ((free, _), (driven, _)) = (follow(Complex64::ONE, 0.0), follow(Complex64::ZERO, 1.0));
        let source = (driven[0] - free[0] * driven[1] / free[1]).re + in_tail;
        let reactance = (free[0] / free[1]).im + tail_ohm;
        // The loss depends on how the current is spread, so take it with the diodes in.
        let across = |[volts, amps]: [Complex64; 2]| volts + Complex64::I * (tail_ohm + diode_ohm) * amps;
        let ([_, amps], lost) = follow(-(across(driven) + in_tail) / across(free), 1.0);
        Self {
            impedance: 2.0 * Complex64::new(lost / amps.norm_sqr(), reactance),
            coupling: source.abs() * (2.0 * ETA / (k0 * reactance)).sqrt(),
            pull: 2.0 * eddy - ETA * reaction(&track, [End::Load(0.0), End::Gap]).im / k0,
            angle: track.iter().map(|(line, step, _)| line.phase * step).sum(),
            line: track.first().map_or(strips[0].bare, |piece| piece.0),
            k0,
        }
    }

    /// Without the diodes, in henries.
    pub fn inductance(&self) -> f64 {
        self.impedance.im / (self.k0 * LIGHT)
    }

    /// With some impedance in its gaps, all told, at `ratio` times the ring's frequency: the factor by which
    /// the puck's frequency rises beyond [`Self::pull`], and what is added to the reciprocal of its Q.
    pub fn effect(&self, ratio: f64, gaps: Complex64) -> (f64, f64) {
        let own = Complex64::new(self.impedance.re, ratio * self.impedance.im);
        let echo = self.coupling.powi(2) * own.im / (own + gaps);
        ((1.0 + echo.im).sqrt().recip(), echo.re)
    }

    /// A function whose zeros are the other resonances, in which the diodes beside the bias line conduct the same
    /// way and the vias carry their sum. `ratio` is as above; `diode` and `via` are reactances; `closed` says that a
    /// section of ring lies between the two. The bias line is open at the choke.
    pub fn common_mode(
        &self,
        ratio: f64,
        [diode, via]: [f64; 2],
        closed: bool,
        stub: &Microstrip,
        stub_length: f64,
    ) -> f64 {
        let section = ratio * self.angle / self.line.phase;
        // Each side has half the stub, and in a ring half the via.
        let [volts, amps] = match closed {
            true => advance([Complex64::new(0.0, 2.0 * via), Complex64::ONE], &self.line, section),
            false => [Complex64::new(0.0, via), Complex64::ONE],
        };
        let [volts, amps] = advance([volts + Complex64::I * diode * amps, amps], &self.line, section);
        advance([volts, 2.0 * amps], stub, ratio * stub_length)[1].re
    }
}

/// The inductance in henries of a via under a wide track (Goldfarb and Pucel, 1991).
pub(crate) fn via_inductance(diameter: f64, height: f64) -> f64 {
    let r = diameter / 2.0;
    2e-10 * (height * (height / r).asinh() + 1.5 * (r - r.hypot(height)))
}
