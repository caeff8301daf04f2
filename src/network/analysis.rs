//! Small-signal analysis of a netlist, by modified nodal equations.

use std::f64::consts::{LN_10, TAU};

use num_complex::Complex64;

use super::Sample;
use super::circuit::Loop;
use super::netlist::{INPUT, Kind, Netlist, OUTPUT};
use crate::parts::Varactor;
use crate::units::Voltage;

/// A varactor at one bias.
#[derive(Debug, Clone, Copy)]
pub(super) struct Diode {
    ohms: f64,
    henries: f64,
    farads: f64,
}

impl Diode {
    pub fn new(varactor: &Varactor, bias: Voltage) -> Self {
        let farads = varactor.capacitance(bias).pf() * 1e-12;
        Self { ohms: varactor.resistance.ohms(), henries: varactor.inductance.nh() * 1e-9, farads }
    }
}

/// The impedance round a loop: two halves that share the choke.
fn loop_impedance(ring: Loop, diode: Diode, s: Complex64) -> Complex64 {
    let fixed = (ring.resistance_ohm + s * ring.inductance_h) / 2.0 + diode.ohms + s * diode.henries;
    let [a, b] =
        [ring.imbalance, -ring.imbalance].map(|excess| fixed + (s * diode.farads * (1.0 + excess)).inv());
    4.0 * (a * b + ring.choke_ohm * (a + b)) / (a + b + 4.0 * ring.choke_ohm)
}

impl Netlist {
    /// The S-parameters at one frequency.
    pub(super) fn scattering(&self, hz: f64, diode: Option<Diode>) -> Sample {
        let s = Complex64::new(0.0, TAU * hz);
        let currents = self.parts.iter().filter(|part| matches!(part.kind, Kind::Transformer { .. })).count();
        let size = self.nodes.len() + currents;
        // Two more columns hold the drive of each port.
        let mut rows = vec![vec![Complex64::ZERO; size + 2]; size];
        let mut current = self.nodes.len();
        for part in &self.parts {
            let [a, b] = part.nodes;
            let branch = |y: Complex64| (y, -y);
            let (own, mutual) = match part.kind {
                Kind::Resistor(ohms) => branch(ohms.recip().into()),
                Kind::Capacitor(farads) => branch(s * farads),
                Kind::Inductor(henries) => branch((s * henries).inv()),
                Kind::Tuned(henries, ring, k) => {
                    let echo = |diode| k * k * s * ring.inductance_h / loop_impedance(ring, diode, s);
                    branch((s * henries * (1.0 - diode.map_or(Complex64::ZERO, echo))).inv())
                }
                Kind::Line(line) => {
                    let length = s * line.delay_s + line.loss_db * LN_10 / 20.0;
                    let transfer = (line.impedance_ohm * length.sinh()).inv();
                    (transfer * length.cosh(), -transfer)
                }
                Kind::Transformer { tank, ratio } => {
                    for (node, turns) in [(a, 1.0), (b, -1.0), (tank, -ratio)] {
                        rows[node][current] += turns;
                        rows[current][node] += turns;
                    }
                    current += 1;
                    continue;
                }
            };
            for (row, column, y) in [(a, a, own), (b, b, own), (a, b, mutual), (b, a, mutual)] {
                rows[row][column] += y;
            }
        }
        for (port, node) in [INPUT, OUTPUT].into_iter().enumerate() {
            rows[node][node] += 1.0 / self.impedance_ohm;
            rows[node][size + port] += 2.0 / self.impedance_ohm;
        }
        // Eliminating from the last unknown to the first leaves the two ports, and never touches ground.
        for last in (INPUT + 1..size).rev() {
            let pivot =
                (INPUT..=last).max_by(|&i, &j| rows[i][last].l1_norm().total_cmp(&rows[j][last].l1_norm()));
            rows.swap(pivot.unwrap_or(last), last);
            let (upper, lower) = rows.split_at_mut(last);
            for row in upper[INPUT..].iter_mut().filter(|row| row[last] != Complex64::ZERO) {
                let factor = row[last] / lower[0][last];
                for (value, &by) in row.iter_mut().zip(&lower[0]).filter(|(_, by)| **by != Complex64::ZERO) {
                    *value -= factor * by;
                }
            }
        }
        let volts = |port: usize| {
            let input = rows[INPUT][size + port] / rows[INPUT][INPUT];
            [input, (rows[OUTPUT][size + port] - rows[OUTPUT][INPUT] * input) / rows[OUTPUT][OUTPUT]]
        };
        let ([v11, s21], [s12, v22]) = (volts(0), volts(1));
        Sample { hz, s11: v11 - 1.0, s21, s12, s22: v22 - 1.0 }
    }
}
