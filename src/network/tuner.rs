//! The circuit of a tuner.
//!
//! ```text
//!   ground --L--R--|>|--+--|<|--R--L-- ground     A pair of halves, wound in opposite senses. Four diodes
//!                       |                         make two pairs. With one, a capacitor stands for the other.
//!                     choke, and any capacitance to ground or to a through line
//! ```
//!
//! A track that is long beside the wavelength also puts a capacitance across each diode. It then carries more current
//! than the diode does, the more so as the bias rises.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::tracking::Tracking;
use crate::parts::Varactor;
use crate::units::Voltage;

/// The diodes of a pair are taken to lie this fraction either side of their nominal reactance, as parts from one reel
/// may. That leaves the band alone; a perfect pair would also cancel its even harmonics.
pub(crate) const MISMATCH: f64 = 0.02;

/// A path round a puck's axis, through its diodes in series.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Loop {
    /// Of the whole path, without the diodes.
    pub inductance_h: f64,
    /// Of the path without the diodes.
    pub resistance_ohm: f64,
    /// 1, 2 or 4.
    pub diodes: usize,
    /// In series with a single diode.
    pub blocking_f: Option<f64>,
    pub choke_ohm: f64,
    /// From the cathodes to ground: a bypass capacitor, or the copper of a loop that is not balanced.
    pub shunt_f: Option<f64>,
    /// In series with that. It stands for what passes the choke into the bias line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shunt_ohm: Option<f64>,
    /// In series too: a bypass capacitor's own inductance, which outweighs its capacitance above a few gigahertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shunt_h: Option<f64>,
    /// From the cathodes to the through line or the two feeds beside the puck, which so see the diodes resonate in parallel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fringe_f: Option<f64>,
    /// Across each diode, leads and all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub across_f: Option<f64>,
    /// Its coupling to the puck before its own and to the one after, as shares of that to its own. By these the
    /// pucks' couplings change with the bias.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub neighbours: Option<[f64; 2]>,
    /// `None` if it is on a common supply.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tracking: Option<Tracking>,
}

/// A varactor at one bias.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Diode {
    pub ohms: f64,
    pub henries: f64,
    pub farads: f64,
}

/// How a tuner is driven.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excitation {
    /// The current round the whole path, toward the cathodes in the first diode.
    pub round: Complex64,
    /// The voltage that a through line puts on the cathodes.
    pub common: Complex64,
}

impl Diode {
    pub fn new(varactor: &Varactor, bias: Voltage) -> Self {
        let farads = varactor.capacitance(bias).pf() * 1e-12;
        Self { ohms: varactor.resistance.ohms(), henries: varactor.inductance.nh() * 1e-9, farads }
    }
}

impl Loop {
    /// Its own bias, when the first puck has one.
    pub fn bias(&self, first: Voltage) -> Voltage {
        self.tracking.map_or(first, |tracking| tracking.at(first))
    }

    pub fn pairs(&self) -> usize {
        self.diodes.div_ceil(2)
    }

    /// The capacitance of each diode of a pair, over the nominal.
    pub fn scales(&self) -> Vec<f64> {
        if self.diodes == 1 { vec![1.0] } else { [MISMATCH, -MISMATCH].map(|by| 1.0 / (1.0 + by)).into() }
    }

    /// The impedance of a diode of some scale, and its share of the current in its half.
    fn branch(&self, diode: Diode, s: Complex64, scale: f64) -> (Complex64, Complex64) {
        let own = diode.ohms + s * diode.henries + (s * diode.farads * scale).inv();
        (own, self.across_f.map_or(Complex64::ONE, |farads| (1.0 + s * farads * own).inv()))
    }

    /// The impedance of each half of a pair, if its diodes have some scales.
    fn halves(&self, diode: Diode, s: Complex64, scales: [f64; 2]) -> [Complex64; 2] {
        let track = (self.resistance_ohm + s * self.inductance_h) / (2 * self.pairs()) as f64;
        let half = |scale: f64| {
            let (own, share) = self.branch(diode, s, scale);
            track + own * share
        };
        [
            half(scales[0]),
            self.blocking_f.map_or_else(|| half(scales[1]), |farads| track + (s * farads).inv()),
        ]
    }

    /// The admittance from the cathodes to ground.
    fn shunt(&self, s: Complex64) -> Complex64 {
        let own = s * self.shunt_f.unwrap_or(0.0);
        let series = self.shunt_ohm.unwrap_or(0.0) + s * self.shunt_h.unwrap_or(0.0);
        own / (1.0 + own * series) + 1.0 / self.choke_ohm
    }

    /// The admittance that a through line meets at the cathodes, with both halves conducting the same way.
    pub fn common(&self, diode: Diode, s: Complex64) -> Complex64 {
        self.halves(diode, s, [1.0; 2]).iter().map(Complex64::inv).sum::<Complex64>() + self.shunt(s)
    }

    /// The impedance round the whole path.
    pub fn impedance(&self, diode: Diode, s: Complex64) -> Complex64 {
        let ([a, b], shunt) = (self.halves(diode, s, [1.0; 2]), self.shunt(s));
        let pair =
            if self.diodes == 1 { 4.0 * (a * b * shunt + a + b) / ((a + b) * shunt + 4.0) } else { a + b };
        pair * self.pairs() as f64
    }

    /// The voltage across each junction of a pair, if each has a source in series that opposes a current toward the
    /// cathodes. The currents that they drive return through the capacitance at the cathodes, which may be near resonance.
    pub fn loaded(&self, diode: Diode, s: Complex64, sources: &[Complex64]) -> Vec<Complex64> {
        let scales = self.scales();
        let halves = self.halves(diode, s, [scales[0], scales[scales.len() - 1]]);
        let shunt = self.shunt(s) + s * self.fringe_f.unwrap_or(0.0);
        let shares: Vec<_> = scales.iter().map(|&scale| self.branch(diode, s, scale).1).collect();
        let driven: Complex64 = (0..sources.len()).map(|i| sources[i] * shares[i] / halves[i]).sum();
        let cathodes = -driven / (halves[0].inv() + halves[1].inv() + shunt);
        let junction = |i: usize| {
            let (through, local) = (
                (sources[i] * shares[i] + cathodes) / halves[i],
                sources[i] * s * self.across_f.unwrap_or(0.0),
            );
            sources[i] - shares[i] * (through + local) / (s * diode.farads * scales[i])
        };
        (0..sources.len()).map(junction).collect()
    }

    /// The current toward the cathodes in each diode of a pair.
    pub fn currents(
        &self,
        diode: Diode,
        s: Complex64,
        Excitation { round, common }: Excitation,
    ) -> Vec<Complex64> {
        let scales = self.scales();
        let [a, b] = self.halves(diode, s, [scales[0], scales[scales.len() - 1]]);
        let source = round * self.impedance(diode, s) / (2 * self.pairs()) as f64;
        let shunt = self.shunt(s) + s * self.fringe_f.unwrap_or(0.0);
        let cathodes = common + source * (b - a) / (a + b + a * b * shunt);
        let halves = [(source - cathodes) / a, (-source - cathodes) / b];
        scales.into_iter().zip(halves).map(|(scale, amps)| amps * self.branch(diode, s, scale).1).collect()
    }
}
