//! Fits the netlist's circuit to the finished field solution.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::Design;
use super::probe::Setting;
use crate::network::circuit::{Hybrid, Loop, Node};
use crate::network::{Circuit, Sample, Scale, Value, loss_db};
use crate::numeric::{evenly, extremes, least_squares};
use crate::spec::FilterKind;

/// How firmly a fit holds each kind of value.
#[derive(Clone, Copy)]
struct Stiffness {
    impedance: f64,
    phase: f64,
    feed: f64,
    coupling: f64,
}

impl Stiffness {
    /// A mismatched lead would fit the skirts a little better, but would make a feed pull its puck, and so would give
    /// `tune` and `tolerance` the wrong slopes.
    const BANDPASS: Self = Self { impedance: 0.1, phase: 0.003, feed: 0.003, coupling: 0.003 };
    /// A through line's impedances can be traded against its feeds with little change in the response, and a circuit
    /// that did so would have the wrong slopes. So they are held firmly, and so is the slight coupling of the pucks.
    const BANDSTOP: Self = Self { impedance: 0.3, phase: 0.02, feed: 0.02, coupling: 0.3 };
}

/// A fit follows the transmission down to this, as a voltage ratio.
const FLOOR: f64 = 0.025;
/// Where a puck's hybrid modes are first taken to be, over the centre.
const HYBRID: f64 = 1.15;
/// Where a tuner's diodes are first taken to resonate in parallel, over the centre, if the solution has no such mode.
const COMMON_MODE: f64 = 1.2;
/// The share of its cathodes' capacitance that is first taken to go to the through line.
const FRINGE: f64 = 0.15;

/// How many times the fit starts afresh from where it ended. A hybrid mode may be further from its guess than one can move it.
const ROUNDS: usize = 4;

pub(super) struct Fitted {
    circuit: Circuit,
    kind: FilterKind,
    order: usize,
    /// Whether the filter's transmission is minus the circuit's, as the turn of its feeds decides.
    inverted: bool,
    /// Whether the circuit has the resonance of its tuners that a through line sees.
    fringes: bool,
    stiffness: Stiffness,
    /// How far all the fits so far have moved each unknown of a bandstop from its closed form, to which it is held.
    /// Those of a bandpass are held to their last values.
    drift: Vec<f64>,
}

impl Fitted {
    /// `settings` are the centre bias, and for a tunable filter the two ends.
    pub fn circuit(estimate: &Design, settings: &[Setting], scale: Scale) -> Circuit {
        let (mut fitted, width_hz) = (Self::new(estimate), estimate.ideal_width());
        fitted.start(settings, scale, width_hz);
        (0..ROUNDS).for_each(|_| fitted.refit(settings, scale, width_hz));
        fitted.published(scale)
    }

    fn new(estimate: &Design) -> Self {
        let (kind, mut circuit) = (estimate.spec.filter.kind, estimate.circuit.clone());
        if kind == FilterKind::Bandstop {
            let mode = Hybrid { hz: HYBRID * circuit.centre_hz, strength: 1.0 };
            circuit.hybrids = vec![[mode; 2]; estimate.network.order];
        }
        let is_balanced = |ring: &mut Loop| ring.diodes == 2 && ring.shunt_f.is_none();
        Self {
            order: estimate.network.order,
            fringes: kind == FilterKind::Bandstop && circuit.tuners_mut().any(is_balanced),
            circuit,
            kind,
            inverted: false,
            stiffness: if kind == FilterKind::Bandstop { Stiffness::BANDSTOP } else { Stiffness::BANDPASS },
            drift: Vec::new(),
        }
    }

    /// The filter's response as the circuit would have it.
    fn seen(&self, setting: &Setting, hz: f64) -> Sample {
        let (sample, sign) = (setting.response.at(hz), if self.inverted { -1.0 } else { 1.0 });
        // The circuit is its own mirror image, as is the filter but for any one-sided part of a middle puck's tuner.
        let s11 = (sample.s11 + sample.s22) / 2.0;
        Sample { s11, s22: s11, s21: sample.s21 * sign, s12: sample.s21 * sign, hz }
    }

    /// The circuit to publish, whose transmission has the filter's sign.
    fn published(&self, scale: Scale) -> Circuit {
        let mut circuit = self.circuit.clone();
        if self.inverted {
            circuit.adjust(Value::Phase(1), PI, scale);
            circuit.scale_pickup(1, -1.0);
        }
        circuit
    }

    /// The values to fit, each with its mirror image, and how firmly each is held.
    fn unknowns(&self) -> Vec<(Vec<Value>, f64)> {
        let (order, lines, held) = (self.order, self.circuit.lines().count(), self.stiffness);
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
        mirrored(lines, &Value::Phase, held.phase);
        mirrored(lines, &Value::Impedance, held.impedance);
        mirrored(lines, &Value::Attenuation, 0.01);
        let feeds = if self.kind == FilterKind::Bandpass { 2 } else { order };
        mirrored(feeds, &Value::Feed, held.feed);
        for reach in 1..order.min(if self.kind == FilterKind::Bandpass { 4 } else { 2 }) {
            mirrored(order - reach, &|i| Value::Coupling(i, i + reach), held.coupling);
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
        for which in (0..2).filter(|_| !self.circuit.hybrids.is_empty()) {
            mirrored(order, &|puck| Value::HybridStrength(puck, which), 0.006);
            mirrored(order, &|puck| Value::HybridDistance(puck, which), 0.1);
        }
        if self.fringes {
            mirrored(order, &Value::Shunt, 0.003);
            mirrored(order, &Value::Fringe, 0.003);
        }
        if self.circuit.varactor.is_some() {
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
        if let (true, [_, low, _]) = (self.fringes, settings) {
            let above = low.spurious_hz.iter().copied().filter(|&hz| hz > low.mean_hz());
            let [lowest, highest] = extremes(above);
            let hz = if lowest.is_finite() { (lowest + highest) / 2.0 } else { COMMON_MODE * low.mean_hz() };
            self.circuit.place_common_mode(hz, low.bias, FRINGE);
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
        let skirts: Vec<f64> = match self.kind {
            FilterKind::Bandpass => evenly(1.0, 3.0, 7).map(|x| x * x).collect(),
            FilterKind::Bandstop => evenly(1.0, 4.5, 15).collect(),
        };
        let offsets = evenly(-0.75, 0.75, count).chain(skirts.into_iter().flat_map(|x| [-x, x]));
        let matters = |sample: &Sample| match self.kind {
            FilterKind::Bandpass => (sample.hz - middle).abs() < 1.1 * width_hz || loss_db(sample.s21) < 38.0,
            FilterKind::Bandstop => self.fringes || setting.is_clear(sample.hz),
        };
        offsets.map(|offset| self.seen(setting, middle + offset * width_hz)).filter(matters).collect()
    }

    fn refit(&mut self, settings: &[Setting], scale: Scale, width_hz: f64) {
        let targets: Vec<Vec<Sample>> =
            settings.iter().map(|setting| self.targets(setting, width_hz)).collect();
        let unknowns = self.unknowns();
        self.drift.resize(unknowns.len(), 0.0);
        let moved = |x: &[f64]| {
            let changes = unknowns
                .iter()
                .zip(x)
                .flat_map(|((values, _), &by)| values.iter().map(move |&value| (value, by)));
            self.circuit.adjusted(changes, scale)
        };
        let residuals = |x: &[f64]| {
            let circuit = moved(x);
            let mut residuals: Vec<f64> = unknowns
                .iter()
                .zip(x)
                .zip(&self.drift)
                .map(|(((_, stiffness), x), drift)| stiffness * (x + drift))
                .collect();
            for (setting, targets) in settings.iter().zip(&targets) {
                let response = circuit.response(setting.bias);
                for target in targets {
                    let found = response.at(target.hz);
                    // Decibels count, but a decibel on the skirt counts for less than one in the passband.
                    let through = (found.s21 - target.s21) / target.s21.norm().max(FLOOR).powf(0.7);
                    let back = found.s11 - target.s11;
                    residuals.extend([through.re, through.im, 0.5 * back.re, 0.5 * back.im]);
                }
            }
            residuals
        };
        let best = least_squares(residuals, &vec![[-1.0, 1.0]; unknowns.len()]);
        self.circuit = moved(&best);
        if self.kind == FilterKind::Bandstop {
            self.drift.iter_mut().zip(best).for_each(|(drift, by)| *drift += by);
        }
    }
}
