//! Small-signal analysis of a netlist, by modified nodal equations.

use std::f64::consts::{LN_10, TAU};

use num_complex::Complex64;

use super::Sample;
use super::netlist::{INPUT, Kind, Netlist, OUTPUT};
use super::tuner::{Diode, Loop};

/// The impedance of a tank's coil, with what its tuner reflects into it.
pub(super) fn tuned_coil(henries: f64, ring: &Loop, k: f64, diode: Option<Diode>, s: Complex64) -> Complex64 {
    let echo = |diode| k * k * s * ring.inductance_h / ring.impedance(diode, s);
    s * henries * (1.0 - diode.map_or(Complex64::ZERO, echo))
}

/// The equations, with the unknowns eliminated from the last to the first. Row i then holds unknowns up to i.
struct Triangle {
    size: usize,
    /// Each row has the drives of the two ports, then an entry for each unknown.
    cells: Vec<Complex64>,
}

impl Triangle {
    fn at(&mut self, row: usize, unknown: usize) -> &mut Complex64 {
        &mut self.cells[row * (self.size + 2) + 2 + unknown]
    }

    /// Ground is never touched.
    fn eliminate(&mut self) {
        let width = self.size + 2;
        for last in (INPUT + 1..self.size).rev() {
            let (column, cells) = (last + 2, &mut self.cells);
            let strength = |row: usize| cells[row * width + column].l1_norm();
            let pivot = (INPUT..=last).max_by(|&i, &j| strength(i).total_cmp(&strength(j))).unwrap_or(last);
            let (upper, lower) = cells.split_at_mut(last * width);
            let lower = &mut lower[..=column];
            if pivot < last {
                upper[pivot * width..][..=column].swap_with_slice(lower);
            }
            let inverse = lower[column].inv();
            for row in upper.chunks_exact_mut(width).skip(INPUT).filter(|row| row[column] != Complex64::ZERO)
            {
                let factor = row[column] * inverse;
                row.iter_mut().zip(&lower[..column]).for_each(|(value, by)| *value -= factor * by);
            }
        }
    }

    /// Fills in the first unknowns, with a wave of 1 V coming in at a port.
    fn solve(&self, port: usize, unknowns: &mut [Complex64]) {
        for (i, row) in self.cells.chunks_exact(self.size + 2).enumerate().take(unknowns.len()).skip(INPUT) {
            let known: Complex64 = (INPUT..i).map(|j| row[2 + j] * unknowns[j]).sum();
            unknowns[i] = (row[port] - known) / row[2 + i];
        }
    }
}

impl Netlist {
    fn triangle(&self, hz: f64, diode: Option<Diode>) -> Triangle {
        let s = Complex64::new(0.0, TAU * hz);
        let currents = self.parts.iter().filter(|part| matches!(part.kind, Kind::Transformer { .. })).count();
        let size = self.nodes.len() + currents;
        let mut rows = Triangle { size, cells: vec![Complex64::ZERO; size * (size + 2)] };
        let mut current = self.nodes.len();
        for part in &self.parts {
            let [a, b] = part.nodes;
            let branch = |y: Complex64| (y, -y);
            let (own, mutual) = match &part.kind {
                Kind::Resistor(ohms) => branch(ohms.recip().into()),
                Kind::Capacitor(farads) => branch(s * farads),
                Kind::Inductor(henries) => branch(Complex64::new(0.0, -1.0 / (s.im * henries))),
                Kind::Tuned(henries, ring, k) => branch(tuned_coil(*henries, ring, *k, diode, s).inv()),
                Kind::Line(line) => {
                    let wave = (s * line.delay_s + line.loss_db * LN_10 / 20.0).exp();
                    let back = wave.inv();
                    let transfer = (line.impedance_ohm * (wave - back)).inv();
                    (transfer * (wave + back), -2.0 * transfer)
                }
                &Kind::Transformer { tank, ratio } => {
                    for (node, turns) in [(a, 1.0), (b, -1.0), (tank, -ratio)] {
                        *rows.at(node, current) += turns;
                        *rows.at(current, node) += turns;
                    }
                    current += 1;
                    continue;
                }
            };
            for (row, column, y) in [(a, a, own), (b, b, own), (a, b, mutual), (b, a, mutual)] {
                *rows.at(row, column) += y;
            }
        }
        for (port, node) in [INPUT, OUTPUT].into_iter().enumerate() {
            *rows.at(node, node) += 1.0 / self.impedance_ohm;
            rows.cells[node * (size + 2) + port] += 2.0 / self.impedance_ohm;
        }
        rows.eliminate();
        rows
    }

    /// The S-parameters at one frequency.
    pub(super) fn scattering(&self, hz: f64, diode: Option<Diode>) -> Sample {
        let triangle = self.triangle(hz, diode);
        let [[_, v11, s21], [_, s12, v22]] = [0, 1].map(|port| {
            let mut volts = [Complex64::ZERO; 3];
            triangle.solve(port, &mut volts);
            volts
        });
        Sample { hz, s11: v11 - 1.0, s21, s12, s22: v22 - 1.0 }
    }

    /// The voltage of every node, with a wave of 1 V coming in at port 0 or 1.
    pub(super) fn voltages(&self, hz: f64, diode: Option<Diode>, port: usize) -> Vec<Complex64> {
        let mut volts = vec![Complex64::ZERO; self.nodes.len()];
        self.triangle(hz, diode).solve(port, &mut volts);
        volts
    }
}
