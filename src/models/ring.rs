//! The tuning loop under a puck.
//!
//! The puck drives the ring evenly, so each quarter is a line from a voltage null to a diode. With θ its
//! electrical length and Z its impedance, the diodes see a reactance 4 Z tan θ behind a source 4 E tan θ / β.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

use super::microstrip::Microstrip;
use super::track::{Strip, advance};
use super::{ETA, LIGHT, can::Mode};

/// A ring as the circuit sees it, at one frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ring {
    /// Round the ring, without the diodes, in ohms.
    pub impedance: Complex64,
    /// M / √(L₁ L₂).
    pub coupling: f64,
    /// The fraction by which the puck's frequency rises when the gaps are open.
    pub pull: f64,
    /// Of a quarter, in radians.
    pub angle: f64,
    line: Microstrip,
    k0: f64,
}

impl Ring {
    /// A ring of some radius, whose two gaps each take `gap` radians of it. `k0` is the strip's.
    pub fn new(mode: &Mode, strip: &Strip, radius: f64, gap: f64, k0: f64) -> Self {
        let line = strip.at(&mode.stack, radius);
        let along =
            |out: f64| mode.field(radius + out, mode.stack.substrate.thickness) * (1.0 + out / radius);
        let (outer, inner) = (along(strip.gauss_offset()), along(-strip.gauss_offset()));
        let field = (outer + inner) / 2.0;
        let (length, across) = (radius * (FRAC_PI_2 - gap / 2.0), radius * gap / 2.0);
        let angle = line.phase * length;
        // The current across a gap has the track's inductance and feels the field, but stores no charge.
        let stretched = 4.0 * (angle.tan() / line.phase + across);
        let reactance = line.impedance * line.phase * stretched;
        // The loss of a current cos βs and a voltage sin βs, referred to the current in the diodes.
        let swing = (2.0 * angle).sin() / (2.0 * angle);
        let loss = line.metal_loss * (1.0 + swing) + line.dielectric_loss * (1.0 - swing);
        let open_ring = field * field * (TAU * radius - stretched) / (line.impedance * line.phase);
        Self {
            impedance: Complex64::new(4.0 * line.impedance * length * loss / angle.cos().powi(2), reactance),
            coupling: field * stretched * (ETA / (k0 * reactance)).sqrt(),
            pull: ETA * open_ring / (2.0 * k0) + 4.0 * length * strip.eddy_pull(outer - inner, k0),
            angle,
            line,
            k0,
        }
    }

    /// Without the diodes, in henries.
    pub fn inductance(&self) -> f64 {
        self.impedance.im / (self.k0 * LIGHT)
    }

    /// With a diode of some impedance in each gap, at `ratio` times the ring's frequency: the factor by which
    /// the puck's frequency rises beyond [`Self::pull`], and what is added to the reciprocal of its Q.
    pub fn effect(&self, ratio: f64, diode: Complex64) -> (f64, f64) {
        let own = Complex64::new(self.impedance.re, ratio * self.impedance.im);
        let echo = self.coupling.powi(2) * own.im / (own + 2.0 * diode);
        ((1.0 + echo.im).sqrt().recip(), echo.re)
    }

    /// A function whose zeros are the ring's other resonances, in which both diodes conduct the same way
    /// and the via carries their sum. `ratio` is as above, and `diode` and `via` are
    /// reactances. The bias line is open at the choke.
    pub fn common_mode(&self, ratio: f64, diode: f64, via: f64, stub: &Microstrip, stub_length: f64) -> f64 {
        let quarter = ratio * self.angle / self.line.phase;
        // Each side of the ring has half the via and half the stub.
        let [volts, amps] = advance([Complex64::new(0.0, 2.0 * via), Complex64::ONE], &self.line, quarter);
        let [volts, amps] = advance([volts + Complex64::I * diode * amps, amps], &self.line, quarter);
        advance([volts, 2.0 * amps], stub, ratio * stub_length)[1].re
    }
}

/// The inductance in henries of a via under a wide track (Goldfarb and Pucel, 1991).
pub(crate) fn via_inductance(diameter: f64, height: f64) -> f64 {
    let r = diameter / 2.0;
    2e-10 * (height * (height / r).asinh() + 1.5 * (r - r.hypot(height)))
}
