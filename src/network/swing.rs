//! The radio-frequency swing on the diodes, and the second harmonic that it makes.
//!
//! A junction's voltage is q / C + a q² in its charge q. While the second term is small, the linear circuit gives q,
//! and a q² is a source at twice the frequency. By reciprocity, that reaches the output in proportion to the current
//! which a wave from the output would drive through the diode.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Circuit;
use super::netlist::Netlist;
use super::tuner::Diode;
use crate::numeric::extremes;
use crate::units::Voltage;

/// A tunable circuit at one bias. Its figures are for a wave of 1 V peak at the input.
pub(crate) struct Swing {
    netlist: Netlist,
    /// The diode of each puck, and its a above.
    diodes: Vec<Diode>,
    curvatures: Vec<f64>,
}

/// One diode under drive.
struct Junction {
    puck: usize,
    amps: Complex64,
    /// Its capacitance over the nominal.
    scale: f64,
}

/// The peak of a second harmonic, in volts. It grows as the square of the drive.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Harmonic {
    /// Across the junction that shows most.
    pub junction: f64,
    pub output: f64,
}

impl Swing {
    /// `None` for a fixed filter.
    pub fn new(circuit: &Circuit, bias: Voltage) -> Option<Self> {
        const STEP: f64 = 1e-3;
        let varactor = circuit.varactor.as_ref()?;
        let diodes = circuit.diodes(bias);
        let curvature = |(puck, diode): (usize, &Diode)| {
            // A table is level beyond its last point, so the slope is taken from below.
            let from = (circuit.own_bias(puck, bias).volts() - STEP).max(0.0);
            let [low, high] =
                [from, from + STEP].map(|volts| Diode::new(varactor, Voltage::from_volts(volts)).farads);
            (low - high) / STEP / (2.0 * diode.farads.powi(3))
        };
        let curvatures = diodes.iter().enumerate().map(curvature).collect();
        Some(Self { netlist: Netlist::new(circuit), diodes, curvatures })
    }

    /// For a wave from port 0 or 1.
    fn junctions(&self, hz: f64, port: usize) -> Vec<Junction> {
        let (s, mut all) = (Complex64::new(0.0, TAU * hz), Vec::new());
        for (puck, drive) in self.netlist.excitations(hz, &self.diodes, port).into_iter().enumerate() {
            let Some(ring) = self.netlist.tuner(puck + 1) else { continue };
            for _ in 0..ring.pairs() {
                let currents = ring.currents(self.diodes[puck], s, drive).into_iter().zip(ring.scales());
                all.extend(currents.map(|(amps, scale)| Junction { puck, amps, scale }));
            }
        }
        all
    }

    /// The greatest peak voltage across a junction of each puck.
    pub fn peaks(&self, hz: f64) -> Vec<f64> {
        let mut peaks = vec![0f64; self.diodes.len()];
        for Junction { puck, amps, scale } in self.junctions(hz, 0) {
            peaks[puck] = peaks[puck].max(amps.norm() / (TAU * hz * self.diodes[puck].farads * scale));
        }
        peaks
    }

    pub fn harmonic(&self, hz: f64) -> Harmonic {
        let source =
            |it: Junction| self.curvatures[it.puck] / 2.0 * (it.amps / (TAU * hz * it.scale)).powi(2);
        let sources: Vec<Complex64> = self.junctions(hz, 0).into_iter().map(source).collect();
        let reaction: Complex64 = sources
            .iter()
            .zip(self.junctions(2.0 * hz, 1))
            .map(|(volts, junction)| volts * junction.amps)
            .sum();
        let (mut rest, mut junctions) = (&sources[..], Vec::new());
        for (ring, &diode) in (1..).map_while(|puck| self.netlist.tuner(puck)).zip(&self.diodes) {
            for _ in 0..ring.pairs() {
                let Some((pair, others)) = rest.split_at_checked(ring.scales().len()) else { break };
                junctions.extend(ring.loaded(diode, Complex64::new(0.0, 2.0 * TAU * hz), pair));
                rest = others;
            }
        }
        Harmonic {
            junction: extremes(junctions.iter().map(|volts| volts.norm()))[1],
            output: reaction.norm() * self.netlist.impedance_ohm / 2.0,
        }
    }
}
