//! Fits the equivalent circuit to a field solution.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::probe::Setting;
use crate::network::circuit::Node;
use crate::network::{Circuit, Sample, Scale, Value, loss_db};
use crate::numeric::{evenly, least_squares};
use crate::spec::FilterKind;

/// How a fit weighs the response, and how firmly it holds values to their last.
#[derive(Clone, Copy)]
struct Manner {
    /// It follows the transmission down to this, as a voltage ratio.
    floor: f64,
    /// How many bandwidths from its centre a bandstop is followed.
    reach: f64,
    impedance: f64,
    phase: f64,
    feed: f64,
    coupling: f64,
    /// Whether the feeds may change with the bias.
    pickups: bool,
}

impl Manner {
    const USUAL: Self = Self {
        floor: 0.025,
        reach: 5.0,
        impedance: 0.01,
        phase: 0.003,
        feed: 0.003,
        coupling: 0.003,
        pickups: false,
    };
    /// For a tunable filter's netlist. Without pickups, the fit makes up for them with lines of absurd impedance.
    const PUBLISHED: Self = Self { impedance: 0.1, pickups: true, ..Self::USUAL };
    /// For correcting a tunable bandstop. The tuners' own resonances bend its passband, and a circuit that followed
    /// that would have the wrong slopes. The bottom of the notch tells the pucks' frequencies from the lines' lengths.
    const NOTCH: Self = Self {
        floor: 3e-4,
        reach: 1.2,
        impedance: 2.0,
        phase: 0.05,
        feed: 0.1,
        coupling: 3.0,
        pickups: true,
    };
}

/// A circuit that follows a filter from one field solution to the next.
#[derive(Clone)]
pub(super) struct Fitted {
    pub circuit: Circuit,
    kind: FilterKind,
    order: usize,
    /// Whether the filter's transmission is minus the circuit's, as the turn of its feeds decides.
    inverted: bool,
    manner: Manner,
    /// The sum of the squares that the last fit left.
    misfit: f64,
}

impl Fitted {
    pub fn new(mut circuit: Circuit, kind: FilterKind) -> Self {
        if kind == FilterKind::Bandstop {
            circuit.halve_lines();
        }
        let manner = if kind == FilterKind::Bandstop && circuit.varactor.is_some() {
            Manner::NOTCH
        } else {
            Manner::USUAL
        };
        Self {
            order: circuit.resonators().count(),
            circuit,
            kind,
            inverted: false,
            manner,
            misfit: f64::INFINITY,
        }
    }

    /// A new fit of a tunable filter from an estimate's circuit, to publish.
    pub fn afresh(
        circuit: Circuit,
        kind: FilterKind,
        settings: &[Setting],
        scale: Scale,
        width_hz: f64,
    ) -> Self {
        let mut this = Self { manner: Manner::PUBLISHED, ..Self::new(circuit, kind) };
        this.fit(settings, scale, width_hz);
        (0..2).for_each(|_| this.refit(settings, scale, width_hz));
        this
    }

    /// Whether another fit would make the better netlist.
    pub fn yields_to(&self, other: &Self) -> bool {
        self.manner.reach < other.manner.reach || other.misfit < 2.0 * self.misfit
    }

    /// The filter's response as the circuit would have it.
    pub fn seen(&self, setting: &Setting, hz: f64) -> Sample {
        let (sample, sign) = (setting.response.at(hz), if self.inverted { -1.0 } else { 1.0 });
        // The filter is its own mirror image, so any difference between its ports is the mesh's.
        let s11 = (sample.s11 + sample.s22) / 2.0;
        Sample { s11, s22: s11, s21: sample.s21 * sign, s12: sample.s21 * sign, hz }
    }

    /// The circuit to publish, whose transmission has the filter's sign.
    pub fn published(&self, scale: Scale) -> Circuit {
        let mut circuit = self.circuit.clone();
        if self.inverted {
            circuit.adjust(Value::Phase(1), PI, scale);
            circuit.scale_pickup(1, -1.0);
        }
        circuit
    }

    /// The values to fit, each with its mirror image, and how firmly each is held to its last value.
    fn unknowns(&self) -> Vec<(Vec<Value>, f64)> {
        let (order, lines, manner) = (self.order, self.circuit.lines().count(), self.manner);
        let mut unknowns = Vec::new();
        let mut mirrored = |count: usize, value: &dyn Fn(usize) -> Value, stiffness: f64| {
            for i in 0..count.div_ceil(2) {
                let mut pair = vec![value(i), value(count - 1 - i)];
                pair.dedup();
                unknowns.push((pair, stiffness));
            }
        };
        mirrored(order, &Value::Frequency, 0.0);
        mirrored(order, &Value::Damping, 0.01);
        mirrored(lines, &Value::Phase, manner.phase);
        mirrored(lines, &Value::Impedance, manner.impedance);
        mirrored(lines, &Value::Attenuation, 0.01);
        let feeds = if self.kind == FilterKind::Bandpass { 2 } else { order };
        mirrored(feeds, &Value::Feed, manner.feed);
        for reach in 1..order.min(if self.kind == FilterKind::Bandpass { 4 } else { 2 }) {
            mirrored(order - reach, &|i| Value::Coupling(i, i + reach), manner.coupling);
        }
        if self.circuit.varactor.is_some() {
            mirrored(order, &Value::Pull, 0.003);
            mirrored(order, &Value::Inductance, 0.01);
            mirrored(order, &Value::Resistance, 0.01);
        }
        if self.circuit.graph.node_weights().any(|node| matches!(node, Node::Tuner(ring) if ring.diodes == 1))
        {
            mirrored(order, &Value::Shunt, 0.003);
        }
        if manner.pickups {
            mirrored(feeds, &Value::Pickup, 0.003);
        }
        unknowns
    }

    /// Takes the pucks' frequencies from the modes, and the feeds' phase from the reflection. From there the fit
    /// has only one way to go.
    fn start(&mut self, settings: &[Setting], scale: Scale, width_hz: f64) {
        let order = self.order;
        for puck in 0..order {
            let hz = |setting: &Setting| (setting.pucks_hz[puck] + setting.pucks_hz[order - 1 - puck]) / 2.0;
            self.circuit.tune_to(puck, hz(&settings[0]), scale);
            if let [_, low, high] = settings {
                let range = self.circuit.tuned_hz(puck, high.bias) - self.circuit.tuned_hz(puck, low.bias);
                self.circuit.adjust(
                    Value::Pull(puck),
                    ((hz(high) - hz(low)) / range).clamp(0.3, 3.0).ln(),
                    scale,
                );
            }
        }
        if self.kind == FilterKind::Bandpass {
            let middle = settings[0].mean_hz();
            let overlap = |circuit: &Circuit, wave: fn(Sample) -> Complex64| -> Complex64 {
                let (response, band) = (
                    circuit.response(scale.bias),
                    evenly(middle - 2.0 * width_hz, middle + 2.0 * width_hz, 41),
                );
                band.map(|hz| wave(response.at(hz)) * wave(settings[0].response.at(hz)).conj()).sum()
            };
            let lag = overlap(&self.circuit, |s| s.s11).arg() / 2.0;
            (0..2).for_each(|line| self.circuit.adjust(Value::Phase(line), lag, scale));
            self.inverted = overlap(&self.circuit, |s| s.s21).re < 0.0;
        }
    }

    /// The frequencies to fit at one setting: the band, and its skirts as far as they matter.
    fn targets(&self, setting: &Setting, width_hz: f64) -> Vec<Sample> {
        let (middle, count) = (setting.mean_hz(), 17 + 4 * self.order);
        let skirts = evenly(1.0, 3.0, 7).flat_map(|x| [-x * x, x * x]);
        let offsets = evenly(-0.75, 0.75, count).chain(skirts);
        let matters = |sample: &Sample| match self.kind {
            FilterKind::Bandpass => (sample.hz - middle).abs() < 1.1 * width_hz || loss_db(sample.s21) < 38.0,
            FilterKind::Bandstop => {
                (sample.hz - middle).abs() < self.manner.reach * width_hz && setting.is_clear(sample.hz)
            }
        };
        offsets.map(|offset| self.seen(setting, middle + offset * width_hz)).filter(matters).collect()
    }

    /// `settings` are the centre bias, and for a tunable filter the two ends.
    pub fn fit(&mut self, settings: &[Setting], scale: Scale, width_hz: f64) {
        self.start(settings, scale, width_hz);
        self.refit(settings, scale, width_hz);
    }

    fn refit(&mut self, settings: &[Setting], scale: Scale, width_hz: f64) {
        let targets: Vec<Vec<Sample>> =
            settings.iter().map(|setting| self.targets(setting, width_hz)).collect();
        let unknowns = self.unknowns();
        let moved = |x: &[f64]| {
            let mut circuit = self.circuit.clone();
            for ((values, _), &by) in unknowns.iter().zip(x) {
                values.iter().for_each(|&value| circuit.adjust(value, by, scale));
            }
            circuit
        };
        let residuals = |x: &[f64]| {
            let circuit = moved(x);
            let mut residuals: Vec<f64> =
                unknowns.iter().zip(x).map(|((_, stiffness), x)| stiffness * x).collect();
            for (setting, targets) in settings.iter().zip(&targets) {
                let response = circuit.response(setting.bias);
                for target in targets {
                    let found = response.at(target.hz);
                    // Decibels count, but a decibel on the skirt counts for less than one in the passband.
                    let through =
                        (found.s21 - target.s21) / target.s21.norm().max(self.manner.floor).powf(0.7);
                    let back = found.s11 - target.s11;
                    residuals.extend([through.re, through.im, 0.5 * back.re, 0.5 * back.im]);
                }
            }
            residuals
        };
        let best = least_squares(residuals, &vec![[-1.0, 1.0]; unknowns.len()]);
        (self.misfit, self.circuit) = (residuals(&best).iter().map(|r| r * r).sum(), moved(&best));
    }
}
