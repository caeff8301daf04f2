//! Small-signal analysis of a netlist, by modified nodal equations.

use std::f64::consts::{LN_10, TAU};

use num_complex::Complex64;

use super::netlist::{INPUT, Kind, Netlist, OUTPUT};
use super::tuner::{Diode, Excitation};
use super::{Circuit, Response, Sample};
use crate::numeric::Square;
use crate::units::Voltage;

/// An unknown's own row is its pivot unless it is weaker than this share of another, which is SPICE's rule.
const PIVOT_THRESHOLD: f64 = 1e-3;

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
        let (width, mut coupled) = (self.size + 2, Vec::with_capacity(self.size));
        for last in (INPUT + 1..self.size).rev() {
            let (column, cells) = (last + 2, &mut self.cells);
            // Few rows hold any one unknown.
            let (mut pivot, mut strongest) = (last, cells[last * width + column].l1_norm());
            coupled.clear();
            for row in INPUT..last {
                let strength = cells[row * width + column].l1_norm();
                if strength > 0.0 {
                    coupled.push(row);
                    if PIVOT_THRESHOLD * strength > strongest {
                        (pivot, strongest) = (row, PIVOT_THRESHOLD * strength);
                    }
                }
            }
            let (upper, lower) = cells.split_at_mut(last * width);
            let lower = &mut lower[..=column];
            if pivot < last {
                upper[pivot * width..][..=column].swap_with_slice(lower);
            }
            let inverse = lower[column].inv();
            coupled.iter().for_each(|row| upper[row * width + column] *= inverse);
            for (place, by) in lower[..column].iter().enumerate().filter(|(_, by)| by.l1_norm() > 0.0) {
                for row in &coupled {
                    let factor = upper[row * width + column];
                    upper[row * width + place] -= factor * by;
                }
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

impl Circuit {
    /// The small-signal response at a bias, which a fixed filter ignores.
    pub fn response(&self, bias: Voltage) -> Response<'static> {
        let netlist = Netlist::new(self);
        let diode = self.varactor.as_ref().map(|varactor| Diode::new(varactor, bias));
        Response::new(move |hz| netlist.scattering(hz, diode))
    }

    /// The same as a [clamped matrix](super::coupling). A lone puck's entry is 1 / Q + j (f / f₀ − f₀ / f).
    pub fn clamped(&self, bias: Voltage) -> impl Fn(f64) -> Square + Sync + use<> {
        let (netlist, diode) =
            (Netlist::new(self), self.varactor.as_ref().map(|varactor| Diode::new(varactor, bias)));
        move |hz| netlist.clamped(hz, diode)
    }
}

impl Netlist {
    fn loops(&self) -> usize {
        self.parts.iter().filter(|part| matches!(part.kind, Kind::Tuned { .. })).count()
    }

    /// The unknowns are the nodes' voltages, the transformers' currents, and the loops' currents.
    fn equations(&self, hz: f64, diode: Option<Diode>) -> Triangle {
        let s = Complex64::new(0.0, TAU * hz);
        let currents = self.parts.iter().filter(|part| matches!(part.kind, Kind::Transformer { .. })).count();
        let first_loop = self.nodes.len() + currents;
        let size = first_loop + self.loops();
        let mut rows = Triangle { size, cells: vec![Complex64::ZERO; size * (size + 2)] };
        let mut current = self.nodes.len();
        for part in &self.parts {
            let [a, b] = part.nodes;
            let branch = |y: Complex64| (y, -y);
            let coil = |henries: f64| branch(Complex64::new(0.0, -1.0 / (s.im * henries)));
            let (own, mutual) = match &part.kind {
                Kind::Resistor(ohms) => branch(ohms.recip().into()),
                Kind::Capacitor(farads) => branch(s * farads),
                Kind::Inductor(henries) => coil(*henries),
                Kind::Stopper(rlc) => branch(rlc.ohms.recip() + s * rlc.farads + (s * rlc.henries).inv()),
                Kind::Trap(rlc) => branch((rlc.ohms + s * rlc.henries + (s * rlc.farads).inv()).inv()),
                &Kind::Tuned { henries, puck, k, .. } | &Kind::Pickup { henries, puck, k } => {
                    if let Some((ring, diode)) =
                        self.tuner(puck).zip(diode).filter(|_| first_loop + puck <= size)
                    {
                        // The loop's current takes M / L of itself from the coil's, and the coil gives it M / L of
                        // its voltage.
                        let (round, turns) =
                            (first_loop + puck - 1, k * (ring.inductance_h / henries).sqrt());
                        for (node, turns) in [(a, turns), (b, -turns)] {
                            *rows.at(node, round) -= turns;
                            *rows.at(round, node) += turns;
                        }
                        *rows.at(round, round) -= s * k * k * ring.inductance_h;
                        if matches!(part.kind, Kind::Tuned { .. }) {
                            *rows.at(round, round) += ring.impedance(diode, s);
                            if let Some(node) = self.cathodes(puck) {
                                *rows.at(node, node) += ring.common(diode, s);
                            }
                        }
                    }
                    coil(henries)
                }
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
        rows
    }

    fn triangle(&self, hz: f64, diode: Option<Diode>) -> Triangle {
        let mut rows = self.equations(hz, diode);
        rows.eliminate();
        rows
    }

    /// The clamped matrix: the ports, and then the tanks, whose admittances are over that of their coils at the centre.
    fn clamped(&self, hz: f64, diode: Option<Diode>) -> Square {
        let (rows, level) = (self.equations(hz, diode), self.tank_ohm.sqrt());
        let others = (INPUT..rows.size).filter(|node| !self.tanks.contains(node));
        let unknowns: Vec<(usize, f64)> =
            self.tanks.iter().map(|&node| (node, level)).chain(others.map(|node| (node, 1.0))).collect();
        // A port's drive is shared between its row and its column, which keeps the matrix symmetric.
        let drive = |port: usize, (node, scale): (usize, f64)| {
            Complex64::new(0.0, f64::from(node == INPUT + port) * scale * (2.0 / self.impedance_ohm).sqrt())
        };
        let entry = |i: usize, j: usize| match [i, j]
            .map(|index| index.checked_sub(2).map(|place| unknowns[place]))
        {
            [None, None] => Complex64::from(-f64::from(i == j)),
            [None, Some(unknown)] => drive(i, unknown),
            [Some(unknown), None] => drive(j, unknown),
            [Some(a), Some(b)] => rows.cells[a.0 * (rows.size + 2) + 2 + b.0] * (a.1 * b.1),
        };
        Square::from_fn(2 + unknowns.len(), entry).schur(2 + self.tanks.len())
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

    /// What reaches each puck's tuner, with a wave of 1 V coming in at port 0 or 1.
    pub(super) fn excitations(&self, hz: f64, diode: Diode, port: usize) -> Vec<Excitation> {
        let triangle = self.triangle(hz, Some(diode));
        let mut unknowns = vec![Complex64::ZERO; triangle.size];
        triangle.solve(port, &mut unknowns);
        let common = |puck: usize| self.cathodes(puck).map_or(Complex64::ZERO, |node| unknowns[node]);
        let rounds = (1..).zip(&unknowns[triangle.size - self.loops()..]);
        rounds.map(|(puck, &round)| Excitation { round, common: common(puck) }).collect()
    }
}
