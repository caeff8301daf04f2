//! Fits the netlist's circuit to the finished field solution.

mod start;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use super::Design;
use super::probe::Setting;
use crate::network::circuit::{Hybrid, Loop, Node};
use crate::network::{Circuit, Sample, Scale, Value, loss_db};
use crate::numeric::{evenly, extremes, least_squares};

/// How firmly a fit holds each kind of value.
#[derive(Clone, Copy)]
struct Stiffness {
    impedance: f64,
    phase: f64,
    feed: f64,
    coupling: f64,
    /// A coupling that the design does not have.
    stray: f64,
}

impl Stiffness {
    /// A mismatched lead would fit the skirts a little better, but would make a feed pull its puck, and so would give
    /// `tune` and `tolerance` the wrong slopes.
    const BANDPASS: Self = Self { impedance: 0.1, phase: 0.003, feed: 0.003, coupling: 0.003, stray: 0.003 };
    /// With no symmetry to fix them, the inner pucks' modes could be mixed with no change in the response. Of all those
    /// circuits, the filter's is that with the least stray coupling. Its leads are held as firmly as a through line.
    const LOPSIDED: Self = Self { impedance: 0.3, stray: 0.2, ..Self::BANDPASS };
    /// A through line's impedances can be traded against its feeds with little change in the response, and a circuit
    /// that did so would have the wrong slopes. So they are held firmly, and so is the slight coupling of the pucks.
    const BANDSTOP: Self = Self { impedance: 0.3, phase: 0.02, feed: 0.02, coupling: 0.3, stray: 0.3 };
}

/// How firmly a fit holds what a cross coupling does besides coupling its pucks.
const LINK_STIFFNESS: f64 = 0.01;
/// A fit follows the transmission down to this, as a voltage ratio.
const FLOOR: f64 = 0.025;
/// Where a puck's hybrid modes are first taken to be, over the centre.
const HYBRID: f64 = 1.15;

/// A plain row is taken for its own mirror image, unless its two reflections differ by more than the first of these. A tunable
/// one, whose middle tuner may be one-sided, has the second.
const MIRRORED: [f64; 2] = [0.03, 0.1];
/// Where its transmission zeros and their lobes are fitted, in bandwidths from the centre.
const SHOULDERS: [f64; 2] = [0.8, 2.2];
/// What its skirts count for. A wide band's are bent by other modes, and must not spoil the fit of the passband.
const SKIRT_WEIGHT: f64 = 0.4;

/// How many times the fit starts afresh from where it ended. A hybrid mode may be further from its guess than one can move it.
const ROUNDS: usize = 4;

pub(super) struct Fitted {
    circuit: Circuit,
    /// Whether the pucks stand beside a through line.
    has_line: bool,
    order: usize,
    /// Whether each value is fitted together with its mirror image. A bandpass that is not is *lopsided*.
    mirrored: bool,
    /// The pucks that the design couples.
    pairs: Vec<(usize, usize)>,
    /// Whether a mirrored filter's transmission is minus the circuit's, as the turn of its feeds decides.
    inverted: bool,
    /// Whether the circuit has the resonance of its tuners that joins the ports, as one beside a through line or a lone puck does.
    fringes: bool,
    stiffness: Stiffness,
    /// How far all the fits so far have moved each unknown from its closed form, to which it is held.
    /// Those of a mirrored bandpass are held to their last values.
    drift: Vec<f64>,
}

impl Fitted {
    /// `settings` are the centre bias of each channel, and for a tunable filter the two ends and some between.
    pub fn circuit(estimate: &Design, settings: &[Setting], scale: Scale) -> Circuit {
        let mut fitted = Self::new(estimate, &settings[0]);
        fitted.start(settings, scale);
        if fitted.fringes {
            // The tuners' resonance is narrow, and moves as the band is fitted. A fit that had lost it would not find it again.
            fitted.refit(settings, scale, false);
            fitted.place_common_mode(settings);
        }
        (0..ROUNDS).for_each(|_| fitted.refit(settings, scale, fitted.fringes));
        fitted.published(scale)
    }

    fn new(estimate: &Design, centred: &Setting) -> Self {
        let (has_line, mut circuit) = (estimate.network.has_line(), estimate.circuit.clone());
        if has_line {
            let mode = Hybrid { hz: HYBRID * circuit.centre_hz, strength: 1.0 };
            circuit.hybrids = vec![[mode; 2]; estimate.network.order];
        }
        let is_balanced = |ring: &mut Loop| ring.diodes == 2 && ring.shunt_f.is_none();
        let band = evenly(-0.5, 0.5, 21)
            .map(|x| centred.response.at(centred.mean_hz() + x * estimate.ideal_width()));
        let is_plain = estimate.plan.partitions.is_empty()
            && estimate.plan.bore.is_none()
            && !estimate.network.has_zeros()
            && estimate.network.ports() == 2;
        let mirrored = has_line
            || is_plain
                && extremes(band.map(|s| (s.s11 - s.s22).norm()))[1]
                    < MIRRORED[usize::from(estimate.tuning.is_some())];
        Self {
            mirrored,
            pairs: estimate.network.coupled_pairs().collect(),
            order: estimate.network.order,
            fringes: (has_line || estimate.network.order == 1) && circuit.tuners_mut().any(is_balanced),
            circuit,
            has_line,
            inverted: false,
            stiffness: match has_line {
                true => Stiffness::BANDSTOP,
                false if mirrored => Stiffness::BANDPASS,
                false => Stiffness::LOPSIDED,
            },
            drift: Vec::new(),
        }
    }

    /// The filter's response as the circuit would have it.
    fn seen(&self, setting: &Setting, hz: f64) -> Sample {
        let (sample, sign) = (setting.response.at(hz), if self.inverted { -1.0 } else { 1.0 });
        if !self.mirrored {
            return sample;
        }
        // The circuit is its own mirror image, as is the filter but for any one-sided part of a middle puck's tuner.
        let s11 = (sample.s11 + sample.s22) / 2.0;
        Sample { s11, s22: s11, s21: sample.s21 * sign, s12: sample.s21 * sign, hz }
    }

    /// The circuit to publish, whose transmission has the filter's sign.
    fn published(&self, scale: Scale) -> Circuit {
        let mut circuit = self.circuit.clone();
        if self.inverted {
            circuit.adjust(Value::Phase(1), PI, scale);
        }
        circuit
    }

    /// The one of so many places whose value is fitted with that of another.
    fn image(&self, place: usize, count: usize) -> usize {
        if self.mirrored { count - 1 - place } else { place }
    }

    /// The values to fit, each with any mirror image, and how firmly each is held.
    fn unknowns(&self) -> Vec<(Vec<Value>, f64)> {
        let (order, lines, held) = (self.order, self.circuit.lines().count(), self.stiffness);
        let mut unknowns = Vec::new();
        let mut mirrored = |count: usize, value: &dyn Fn(usize) -> Value, stiffness: f64| {
            for i in 0..if self.mirrored { count.div_ceil(2) } else { count } {
                let mut pair = vec![value(i), value(self.image(i, count))];
                pair.dedup();
                let is_stray = matches!(pair[0], Value::Coupling(a, b) if !self.pairs.contains(&(a, b)));
                unknowns.push((pair, if is_stray { held.stray } else { stiffness }));
            }
        };
        mirrored(order, &Value::Frequency, 0.0);
        mirrored(order, &Value::Damping, 0.01);
        mirrored(lines, &Value::Phase, held.phase);
        mirrored(lines, &Value::Impedance, held.impedance);
        mirrored(lines, &Value::Attenuation, 0.01);
        let feeds = self.circuit.feed_count();
        mirrored(feeds, &Value::Feed, held.feed);
        for reach in 1..order.min(if !self.has_line { 4 } else { 2 }) {
            mirrored(order - reach, &|i| Value::Coupling(i, i + reach), held.coupling);
        }
        if self.circuit.varactor.is_some() {
            mirrored(order, &Value::Pull, 0.003);
            mirrored(order, &Value::Inductance, 0.01);
            mirrored(order, &Value::Resistance, 0.01);
            mirrored(order, &Value::Across, 0.01);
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
            mirrored(order, &Value::Fringe, 0.01);
            mirrored(order, &Value::Leak, 0.01);
        }
        if self.circuit.varactor.is_some() {
            mirrored(feeds, &Value::Pickup, 0.003);
            // A bandstop's pucks are too far apart for this.
            mirrored(if !self.has_line { order - 1 } else { 0 }, &Value::Neighbour, 0.01);
        }
        let across = self.pairs.iter().filter(|(first, last)| last - first > 1);
        unknowns.extend(across.map(|&(first, last)| (vec![Value::Dispersion(first, last)], LINK_STIFFNESS)));
        // A link passes both feeds, and two feeds that share a puck pass each other.
        if self.pairs.len() >= order || order == 1 && !self.has_line {
            unknowns.push((vec![Value::Bypass], LINK_STIFFNESS));
        }
        unknowns
    }

    /// The frequencies to fit at one setting: the band, and its skirts as far as they matter. A bandstop's keep away from
    /// its spurious modes, unless it is fitted `on_modes`.
    fn targets(&self, setting: &Setting, on_modes: bool) -> Vec<Sample> {
        let (middle, width_hz, count) =
            (setting.mean_hz(), setting.width_hz, 17 + 4 * setting.pucks_hz.len());
        let skirts: Vec<f64> = match self.has_line {
            false => evenly(1.0, 3.0, 7).map(|x| x * x).collect(),
            true => evenly(1.0, 4.5, 15).collect(),
        };
        let shoulders = evenly(SHOULDERS[0], SHOULDERS[1], if self.mirrored { 0 } else { 12 });
        let offsets =
            evenly(-0.75, 0.75, count).chain(skirts.into_iter().chain(shoulders).flat_map(|x| [-x, x]));
        let matters = |sample: &Sample| match self.has_line {
            _ if !self.mirrored && (sample.hz - middle).abs() > SHOULDERS[0] * width_hz => {
                let is_near = (sample.hz - middle).abs() < SHOULDERS[1] * width_hz;
                setting.response.covers(sample.hz)
                    && setting.is_clear(sample.hz)
                    && (is_near || loss_db(sample.s21) < 38.0)
            }
            false => (sample.hz - middle).abs() < 1.1 * width_hz || loss_db(sample.s21) < 38.0,
            true => on_modes || setting.is_clear(sample.hz),
        };
        offsets.map(|offset| self.seen(setting, middle + offset * width_hz)).filter(matters).collect()
    }

    fn refit(&mut self, settings: &[Setting], scale: Scale, on_modes: bool) {
        let targets: Vec<Vec<Sample>> =
            settings.iter().map(|setting| self.targets(setting, on_modes)).collect();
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
                let response = circuit.between(setting.ports).response(setting.bias);
                for target in targets {
                    let found = response.at(target.hz);
                    // Decibels count, but a decibel on the skirt counts for less than one in the passband.
                    let through = (found.s21 - target.s21) / target.s21.norm().max(FLOOR).powf(0.7);
                    let backs = [found.s11 - target.s11, found.s22 - target.s22].map(|back| 0.5 * back);
                    let is_skirt = !self.mirrored
                        && (target.hz - setting.mean_hz()).abs() > SHOULDERS[0] * setting.width_hz;
                    let misses = [through].into_iter().chain(backs).take(if self.mirrored { 2 } else { 3 });
                    let weight = if is_skirt { SKIRT_WEIGHT } else { 1.0 };
                    residuals.extend(misses.flat_map(|miss| [weight * miss.re, weight * miss.im]));
                }
            }
            residuals
        };
        let least = |value: Value| self.circuit.least_change(value).map_or(-1.0, |by| by.max(-1.0));
        let bounds: Vec<_> = unknowns.iter().map(|(values, _)| [least(values[0]), 1.0]).collect();
        let best = least_squares(residuals, &bounds);
        self.circuit = moved(&best);
        if self.has_line || !self.mirrored {
            self.drift.iter_mut().zip(best).for_each(|(drift, by)| *drift += by);
        }
    }
}
