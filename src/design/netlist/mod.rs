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
use crate::realisation::equivalent::{Equivalent, Skirts};

/// How firmly a fit holds what a cross coupling does besides coupling its pucks.
const LINK_STIFFNESS: f64 = 0.01;
/// A fit follows the transmission down to this, as a voltage ratio.
const FLOOR: f64 = 0.025;
/// Where a puck's hybrid modes are first taken to be, over the centre.
const HYBRID: f64 = 1.15;

/// Where a lopsided filter's transmission zeros and their lobes are fitted, in bandwidths from the centre.
const SHOULDERS: [f64; 2] = [0.8, 2.2];
/// A skirt is fitted as far down as this many decibels, unless it is near the band.
const DEEPEST_DB: f64 = 38.0;
/// What its skirts count for. A wide band's are bent by other modes, and must not spoil the fit of the passband.
const SKIRT_WEIGHT: f64 = 0.4;

/// How many times the fit starts afresh from where it ended. A hybrid mode may be further from its guess than one can move it.
const ROUNDS: usize = 4;

pub(super) struct Fitted {
    circuit: Circuit,
    form: Equivalent,
    order: usize,
    /// The pucks that the design couples.
    pairs: Vec<(usize, usize)>,
    /// Whether a mirrored filter's transmission is minus the circuit's, as the turn of its feeds decides.
    inverted: bool,
    /// Whether the circuit has the resonance of its tuners that joins the ports.
    fringes: bool,
    /// How far all the fits so far have moved each unknown from its closed form, if it is held to that.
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
        let band = evenly(-0.5, 0.5, 21)
            .map(|x| centred.response.at(centred.mean_hz() + x * estimate.ideal_width()));
        let asymmetry = extremes(band.map(|s| (s.s11 - s.s22).norm()))[1];
        let form = Equivalent::of(&estimate.network, &estimate.plan, asymmetry);

        let mut circuit = estimate.circuit.clone();
        if form.has_hybrids {
            let mode = Hybrid { hz: HYBRID * circuit.centre_hz, strength: 1.0 };
            circuit.hybrids = vec![[mode; 2]; estimate.network.order];
        }
        let is_balanced = |ring: &mut Loop| ring.diodes == 2 && ring.shunt_f.is_none();
        Self {
            fringes: form.tuners_join_ports && circuit.tuners_mut().any(is_balanced),
            form,
            pairs: estimate.network.coupled_pairs().collect(),
            order: estimate.network.order,
            circuit,
            inverted: false,
            drift: Vec::new(),
        }
    }

    /// The filter's response as the circuit would have it.
    fn seen(&self, setting: &Setting, hz: f64) -> Sample {
        let (sample, sign) = (setting.response.at(hz), if self.inverted { -1.0 } else { 1.0 });
        if !self.form.is_mirrored {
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
        if self.form.is_mirrored { count - 1 - place } else { place }
    }

    /// The values to fit, each with any mirror image, and how firmly each is held.
    fn unknowns(&self) -> Vec<(Vec<Value>, f64)> {
        let (order, lines, held) = (self.order, self.circuit.lines().count(), self.form.stiffness);
        let mut unknowns = Vec::new();
        let mut mirrored = |count: usize, value: &dyn Fn(usize) -> Value, stiffness: f64| {
            for i in 0..if self.form.is_mirrored { count.div_ceil(2) } else { count } {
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
        for reach in 1..order.min(1 + self.form.stray_reach) {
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
            if self.form.tuners_reach_neighbours {
                mirrored(order - 1, &Value::Neighbour, 0.01);
            }
        }
        let across = self.pairs.iter().filter(|(first, last)| last - first > 1);
        unknowns.extend(across.map(|&(first, last)| (vec![Value::Dispersion(first, last)], LINK_STIFFNESS)));
        if self.form.has_bypass {
            unknowns.push((vec![Value::Bypass], LINK_STIFFNESS));
        }
        unknowns
    }

    /// The frequencies to fit at one setting: the band, and its skirts as far as they matter. Skirts that keep away from
    /// spurious modes do not if the circuit is fitted `on_modes`.
    fn targets(&self, setting: &Setting, on_modes: bool) -> Vec<Sample> {
        let (middle, width_hz, count) =
            (setting.mean_hz(), setting.width_hz, 17 + 4 * setting.pucks_hz.len());
        let far = evenly(1.0, 3.0, 7).map(|x| x * x);
        let skirts: Vec<f64> = match self.form.skirts {
            Skirts::Falling => far.collect(),
            Skirts::Lobed => far.chain(evenly(SHOULDERS[0], SHOULDERS[1], 12)).collect(),
            Skirts::Level => evenly(1.0, 4.5, 15).collect(),
        };
        let offsets = evenly(-0.75, 0.75, count).chain(skirts.into_iter().flat_map(|x| [-x, x]));
        let matters = |sample: &Sample| {
            let is_within = |widths: f64| (sample.hz - middle).abs() < widths * width_hz;
            let is_seen = loss_db(sample.s21) < DEEPEST_DB;
            match self.form.skirts {
                Skirts::Falling => is_within(1.1) || is_seen,
                Skirts::Lobed => {
                    let is_sound = setting.response.covers(sample.hz) && setting.is_clear(sample.hz);
                    is_within(SHOULDERS[0]) || is_sound && (is_within(SHOULDERS[1]) || is_seen)
                }
                Skirts::Level => on_modes || setting.is_clear(sample.hz),
            }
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
                    let is_skirt = !self.form.is_mirrored
                        && (target.hz - setting.mean_hz()).abs() > SHOULDERS[0] * setting.width_hz;
                    let misses =
                        [through].into_iter().chain(backs).take(if self.form.is_mirrored { 2 } else { 3 });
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
        if self.form.is_held_to_closed_form {
            self.drift.iter_mut().zip(best).for_each(|(drift, by)| *drift += by);
        }
    }
}
