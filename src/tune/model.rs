//! The design's circuit at the measured frequencies, reduced to its pucks. A fit then solves one small system at each,
//! whose solution also gives every slope.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::design::Channel;
use crate::network::{Circuit, Scale, Value};
use crate::numeric::Square;

/// The logarithm of a feed that is as good as gone.
const UNFED: f64 = -20.0;

/// S11, S21 and S22.
pub(super) type Waves = [Complex64; 3];
/// The two ports of each.
const PATHS: [[usize; 2]; 3] = [[0, 0], [1, 0], [1, 1]];

/// S is `direct` − Wᵀ (own + lines)⁻¹ W.
struct Point {
    /// Over the centre.
    ratio: f64,
    direct: Waves,
    /// W: for each puck, its wave at each port.
    waves: Vec<[Complex64; 2]>,
    /// Row by row, the admittances of the pucks among themselves, and those that they have by way of the tracks.
    own: Vec<Complex64>,
    lines: Vec<Complex64>,
}

pub(super) struct Model {
    pub order: usize,
    /// The pucks' frequencies come first, in order.
    pub values: Vec<Value>,
    /// The puck of each feed.
    fed: Vec<usize>,
    /// The fractional bandwidth.
    unit: f64,
    /// Of each puck, over their values at the centre: its capacitance, and its conductance.
    tanks: Vec<[f64; 2]>,
    /// For each value that is a coupling: 1 if a capacitor stands for it, and −1 if an inductor does.
    signs: Vec<f64>,
    points: Vec<Point>,
}

/// The model with some changes, and room to solve it.
struct Changed<'a> {
    model: &'a Model,
    changes: &'a [f64],
    tanks: Vec<[f64; 2]>,
    /// What each puck's waves are multiplied by at each port, and the root of what its lines are.
    fed: Vec<([f64; 2], f64)>,
    matrix: Vec<Complex64>,
    volts: Vec<[Complex64; 2]>,
}

impl Model {
    pub fn new(channel: &Channel, scale: Scale, hz: &[f64]) -> Self {
        let (order, circuit, fed_pucks) =
            (channel.network.order, &channel.circuit, channel.network.fed_pucks());
        let feeds = (0..fed_pucks.len()).map(Value::Feed);
        let couplings = channel.network.coupled_pairs().map(|(first, next)| Value::Coupling(first, next));
        let values: Vec<Value> = (0..order)
            .map(Value::Frequency)
            .chain(couplings)
            .chain(feeds.clone())
            .chain((0..order).map(Value::Damping))
            .collect();
        // The pucks of a diplexer's other channel are let go, and so become part of the lines.
        let own = |circuit: &Circuit| {
            let clamped = circuit.clamped(scale.bias);
            move |hz: f64| clamped(hz).schur(2 + order)
        };
        let (fed, unfed) = (own(circuit), own(&circuit.adjusted(feeds.map(|feed| (feed, UNFED)), scale)));
        let pucks = |matrix: &Square| -> Vec<Complex64> {
            (0..order * order).map(|i| matrix[(2 + i / order, 2 + i % order)]).collect()
        };
        let point = |&hz: &f64| {
            let (whole, own) = (fed(hz), pucks(&unfed(hz)));
            Point {
                ratio: hz / circuit.centre_hz,
                direct: PATHS.map(|[to, from]| whole[(to, from)]),
                waves: (0..order).map(|puck| [0, 1].map(|port| whole[(2 + puck, port)])).collect(),
                lines: pucks(&whole).iter().zip(&own).map(|(whole, own)| whole - own).collect(),
                own,
            }
        };
        let at_centre = unfed(circuit.centre_hz);
        let sign = |value: &Value| match *value {
            Value::Coupling(a, b) if at_centre[(2 + a, 2 + b)].im * circuit.coupling(a, b) > 0.0 => -1.0,
            _ => 1.0,
        };
        let tank = |hz: f64, q: Option<f64>| {
            [(circuit.centre_hz / hz).powi(2), q.map_or(0.0, |q| circuit.centre_hz / hz / q)]
        };
        Self {
            order,
            fed: fed_pucks,
            unit: scale.fractional_bandwidth,
            tanks: circuit.resonators().take(order).map(|(_, puck)| tank(puck.hz, puck.q)).collect(),
            signs: values.iter().map(sign).collect(),
            values,
            points: hz.par_iter().map(point).collect(),
        }
    }

    /// A feed's puck, its share in that puck's lines, and its share in the puck's wave at each port.
    fn feed(&self, feed: usize) -> (usize, f64, [f64; 2]) {
        let puck = self.fed[feed];
        if self.fed.iter().filter(|&&other| other == puck).count() > 1 {
            (puck, 0.5, [0, 1].map(|port| f64::from(port == feed)))
        } else {
            (puck, 1.0, [1.0; 2])
        }
    }

    /// Values beyond the end of `changes` are as designed.
    fn changed<'a>(&'a self, changes: &'a [f64]) -> Changed<'a> {
        let (mut tanks, mut fed) = (self.tanks.clone(), vec![([1.0; 2], 1.0); self.order]);
        for (&value, &by) in self.values.iter().zip(changes) {
            match value {
                Value::Frequency(puck) => {
                    tanks[puck] = [(0, 2.0), (1, 1.0)]
                        .map(|(i, power)| tanks[puck][i] * (-power * by * self.unit).exp())
                }
                Value::Damping(puck) => tanks[puck][1] *= by.exp(),
                Value::Feed(feed) => {
                    let (puck, lines, waves) = self.feed(feed);
                    fed[puck] = (
                        [0, 1].map(|port| fed[puck].0[port] * (waves[port] * by / 2.0).exp()),
                        fed[puck].1 * (lines * by / 2.0).exp(),
                    );
                }
                _ => {}
            }
        }
        let (matrix, volts) =
            (vec![Complex64::ZERO; self.order * self.order], vec![[Complex64::ZERO; 2]; self.order]);
        Changed { model: self, changes, tanks, fed, matrix, volts }
    }

    /// The waves at each frequency.
    pub fn waves(&self, changes: &[f64]) -> Vec<Waves> {
        let mut changed = self.changed(changes);
        self.points.iter().map(|point| changed.solve(point)).collect()
    }

    /// The same, and their slopes against each of the changes.
    pub fn slopes(&self, changes: &[f64]) -> (Vec<Waves>, Vec<Vec<Waves>>) {
        let (mut changed, mut slopes) =
            (self.changed(changes), vec![Vec::with_capacity(self.points.len()); changes.len()]);
        let solve = |point: &Point| {
            let waves = changed.solve(point);
            slopes
                .iter_mut()
                .enumerate()
                .for_each(|(index, slopes)| slopes.push(changed.slope(point, index)));
            waves
        };
        (self.points.iter().map(solve).collect(), slopes)
    }

    /// The change with which a puck, loaded by the others, resonates at one of the frequencies.
    pub fn resonant(&self, changes: &[f64], puck: usize, at: usize) -> f64 {
        let (point, mut changes) = (&self.points[at], changes.to_vec());
        changes[puck] = (point.ratio * self.tanks[puck][0].sqrt()).ln() / self.unit;
        let mut changed = self.changed(&changes);
        changed.fill(point);
        let turned = |i: usize| (i + puck) % self.order;
        let entry = |i: usize, j: usize| {
            changed.matrix[turned(i).min(turned(j)) * self.order + turned(i).max(turned(j))]
        };
        changes[puck] + Square::from_fn(self.order, entry).schur(1)[(0, 0)].im / (2.0 * self.unit)
    }
}

impl Changed<'_> {
    /// What one unit of a coupling adds between its pucks.
    fn coupling(&self, point: &Point, index: usize) -> Complex64 {
        Complex64::new(
            0.0,
            self.model.unit * if self.model.signs[index] > 0.0 { -point.ratio } else { point.ratio.recip() },
        )
    }

    /// The upper triangle.
    fn fill(&mut self, point: &Point) {
        let (model, order) = (self.model, self.model.order);
        for i in 0..order {
            for (j, at) in (i..order).map(|j| (j, i * order + j)) {
                self.matrix[at] = point.own[at] + self.fed[i].1 * self.fed[j].1 * point.lines[at];
            }
            let [capacitance, conductance] = [0, 1].map(|part| self.tanks[i][part] - model.tanks[i][part]);
            self.matrix[i * (order + 1)] += Complex64::new(conductance, capacitance * point.ratio);
        }
        for (index, (value, by)) in model.values.iter().zip(self.changes).enumerate().skip(order) {
            if let Value::Coupling(a, b) = *value {
                let added = by * self.coupling(point, index);
                self.matrix[a * order + b] += added;
            }
        }
    }

    fn wave(&self, point: &Point, puck: usize, port: usize) -> Complex64 {
        point.waves[puck][port] * self.fed[puck].0[port]
    }

    /// Loss keeps every pivot away from zero.
    fn solve(&mut self, point: &Point) -> Waves {
        let order = self.model.order;
        self.fill(point);
        for puck in 0..order {
            self.volts[puck] = [0, 1].map(|port| self.wave(point, puck, port));
        }
        let (matrix, volts) = (&mut self.matrix, &mut self.volts);
        for i in 0..order {
            let (upper, lower) = matrix.split_at_mut((i + 1) * order);
            let pivot = &mut upper[i * order..];
            pivot[i] = pivot[i].inv();
            // Most pucks couple only to their neighbours.
            for (j, row) in
                (i + 1..).zip(lower.chunks_exact_mut(order)).filter(|(j, _)| pivot[*j] != Complex64::ZERO)
            {
                let factor = pivot[j] * pivot[i];
                row[j..].iter_mut().zip(&pivot[j..]).for_each(|(entry, other)| *entry -= factor * other);
                volts[j] = [0, 1].map(|port| volts[j][port] - factor * volts[i][port]);
            }
        }
        for (i, row) in matrix.chunks_exact(order).enumerate().rev() {
            volts[i] = [0, 1].map(|port| {
                (i + 1..order).fold(volts[i][port], |rest, j| rest - row[j] * volts[j][port]) * row[i]
            });
        }
        std::array::from_fn(|path| {
            let [to, from] = PATHS[path];
            (0..order).fold(point.direct[path], |sum, puck| {
                sum - self.wave(point, puck, to) * self.volts[puck][from]
            })
        })
    }

    /// At the point that was last solved. By reciprocity it is the change in the admittances, between two solutions.
    fn slope(&self, point: &Point, index: usize) -> Waves {
        let (model, volts) = (self.model, &self.volts);
        let across = |a: usize, b: usize, by: Complex64| {
            PATHS.map(|[to, from]| by * (volts[a][to] * volts[b][from] + volts[b][to] * volts[a][from]))
        };
        match model.values[index] {
            Value::Frequency(puck) => {
                across(puck, puck, Complex64::new(0.0, -model.unit * self.tanks[puck][0] * point.ratio))
            }
            Value::Damping(puck) => across(puck, puck, (self.tanks[puck][1] / 2.0).into()),
            Value::Coupling(a, b) => across(a, b, self.coupling(point, index)),
            Value::Feed(feed) => {
                let (puck, lines, waves) = model.feed(feed);
                let drawn = [0, 1].map(|port| {
                    let loads = (0..model.order)
                        .map(|j| point.lines[puck * model.order + j] * self.fed[j].1 * volts[j][port]);
                    lines * self.fed[puck].1 * loads.sum::<Complex64>()
                        - waves[port] * self.wave(point, puck, port)
                });
                PATHS.map(|[to, from]| (drawn[to] * volts[puck][from] + drawn[from] * volts[puck][to]) / 2.0)
            }
            _ => [Complex64::ZERO; 3],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Design;
    use crate::numeric::evenly;
    use crate::spec::Spec;

    #[test]
    fn it_responds_as_the_nodal_analysis_does_and_its_slopes_are_its_differences() {
        let lone =
            "filter: {type: bandpass, centre: 3 GHz, bandwidth: 20 MHz, order: 1, response: butterworth}";
        let examples = [
            include_str!("../../examples/design-1.yaml"),
            include_str!("../../examples/bandstop-2-tunable.yaml"),
            lone,
        ];
        for design in examples.map(|spec| Design::quick(&Spec::from_yaml(spec).unwrap()).unwrap()) {
            let (centre, width) = (design.spec.filter.centre.hz(), design.ideal_width());
            let scale = Scale { fractional_bandwidth: width / centre, bias: design.bias(None) };
            let hz: Vec<f64> = evenly(centre - 2.0 * width, centre + 2.0 * width, 23).collect();
            let model = Model::new(&design.channel(0), scale, &hz);
            let changes: Vec<f64> = (0..model.values.len())
                .map(|i| (i as f64 + 1.0).sin() * if i < model.order { 0.7 } else { 0.05 })
                .collect();
            let response = design
                .circuit
                .adjusted(model.values.iter().copied().zip(changes.clone()), scale)
                .response(scale.bias);
            let (waves, slopes) = model.slopes(&changes);
            for (waves, sample) in waves.iter().zip(hz.iter().map(|&hz| response.at(hz))) {
                for (found, exact) in waves.iter().zip([sample.s11, sample.s21, sample.s22]) {
                    // A feed's capacitor also turns the phase a little, which the cables take up.
                    assert!(
                        (found.norm() - exact.norm()).abs() < 0.01,
                        "{}: {found} against {exact}",
                        design.spec.name
                    );
                }
            }
            for (index, slopes) in slopes.iter().enumerate() {
                let mut moved = changes.clone();
                moved[index] += 1e-6;
                let differences =
                    model.waves(&moved).concat().into_iter().zip(waves.concat()).map(|(a, b)| (a - b) / 1e-6);
                for (difference, slope) in differences.zip(slopes.concat()) {
                    assert!(
                        (difference - slope).norm() < 2e-3 * (1.0 + slope.norm()),
                        "{:?}",
                        model.values[index]
                    );
                }
            }
        }
    }
}
