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
/// Where a tuner's diodes are first taken to resonate in parallel, over the centre, if the solution has no such mode.
const COMMON_MODE: f64 = 1.2;
/// The share of its cathodes' capacitance that is first taken to go to the through line.
const FRINGE: f64 = 0.15;

/// A plain row is taken for its own mirror image, unless its two reflections differ by more than the first of these. A tunable
/// one, whose middle tuner may be one-sided, has the second.
const MIRRORED: [f64; 2] = [0.03, 0.1];
/// How many half waves shorter or longer than its closed form a lopsided filter's lead may be.
const HALF_WAVES: std::ops::RangeInclusive<i32> = -3..=4;
/// Where its transmission zeros and their lobes are fitted, in bandwidths from the centre.
const SHOULDERS: [f64; 2] = [0.8, 2.2];
/// What its skirts count for. A wide band's are bent by other modes, and must not spoil the fit of the passband.
const SKIRT_WEIGHT: f64 = 0.4;

/// How many times the fit starts afresh from where it ended. A hybrid mode may be further from its guess than one can move it.
const ROUNDS: usize = 4;

pub(super) struct Fitted {
    circuit: Circuit,
    kind: FilterKind,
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
        let (kind, mut circuit) = (estimate.spec.filter.kind, estimate.circuit.clone());
        if kind == FilterKind::Bandstop {
            let mode = Hybrid { hz: HYBRID * circuit.centre_hz, strength: 1.0 };
            circuit.hybrids = vec![[mode; 2]; estimate.network.order];
        }
        let is_balanced = |ring: &mut Loop| ring.diodes == 2 && ring.shunt_f.is_none();
        let band = evenly(-0.5, 0.5, 21)
            .map(|x| centred.response.at(centred.mean_hz() + x * estimate.ideal_width()));
        let is_plain = estimate.fittings.partitions.is_empty()
            && estimate.fittings.bore.is_none()
            && estimate.network.zeros.is_empty()
            && estimate.network.junction.is_none();
        let mirrored = kind == FilterKind::Bandstop
            || is_plain
                && extremes(band.map(|s| (s.s11 - s.s22).norm()))[1]
                    < MIRRORED[usize::from(estimate.tuning.is_some())];
        Self {
            mirrored,
            pairs: estimate.coupled_pairs().collect(),
            order: estimate.network.order,
            fringes: (kind == FilterKind::Bandstop || estimate.network.order == 1)
                && circuit.tuners_mut().any(is_balanced),
            circuit,
            kind,
            inverted: false,
            stiffness: match kind {
                FilterKind::Bandstop => Stiffness::BANDSTOP,
                FilterKind::Bandpass if mirrored => Stiffness::BANDPASS,
                FilterKind::Bandpass => Stiffness::LOPSIDED,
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
        for reach in 1..order.min(if self.kind == FilterKind::Bandpass { 4 } else { 2 }) {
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
            mirrored(if self.kind == FilterKind::Bandpass { order - 1 } else { 0 }, &Value::Neighbour, 0.01);
        }
        let across = self.pairs.iter().filter(|(first, last)| last - first > 1);
        unknowns.extend(across.map(|&(first, last)| (vec![Value::Dispersion(first, last)], LINK_STIFFNESS)));
        // A link passes both feeds, and two feeds that share a puck pass each other.
        if self.pairs.len() >= order || order == 1 && self.kind == FilterKind::Bandpass {
            unknowns.push((vec![Value::Bypass], LINK_STIFFNESS));
        }
        unknowns
    }

    /// Takes the pucks' frequencies from the modes, and the feeds' phase from the reflection. From there the fit
    /// has only one way to go.
    fn start(&mut self, settings: &[Setting], scale: Scale) {
        let (channels, width_hz) = (&settings[..self.circuit.leads().len() - 1], settings[0].width_hz);
        for (channel, own) in channels.iter().flat_map(|it| (0..it.pucks_hz.len()).map(move |own| (it, own)))
        {
            let (puck, image) = (channel.first_puck + own, self.image(own, self.order));
            let hz = |setting: &Setting| (setting.pucks_hz[own] + setting.pucks_hz[image]) / 2.0;
            self.circuit.tune_to(puck, hz(channel), scale);
            if let [_, low, high, ..] = settings {
                let range = self.circuit.tuned_hz(puck, high.bias) - self.circuit.tuned_hz(puck, low.bias);
                self.circuit.adjust(
                    Value::Pull(puck),
                    ((hz(high) - hz(low)) / range).clamp(0.3, 3.0).ln(),
                    scale,
                );
            }
        }
        self.place_common_mode(settings);
        if !self.mirrored {
            channels.iter().for_each(|channel| self.start_leads(channel, scale));
        } else if self.kind == FilterKind::Bandpass {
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

    /// Puts the resonance of the tuners where the solution has it at the lowest bias, if the circuit has that.
    fn place_common_mode(&mut self, settings: &[Setting]) {
        if let (true, [_, low, _, ..]) = (self.fringes, settings) {
            let above = low.spurious_hz.iter().copied().filter(|&hz| hz > low.mean_hz());
            let [lowest, highest] = extremes(above);
            let hz = if lowest.is_finite() { (lowest + highest) / 2.0 } else { COMMON_MODE * low.mean_hz() };
            self.circuit.place_common_mode(hz, low.bias, FRINGE);
        }
    }

    /// Gives each lead of a lopsided filter the phase of its reflection, and of the lengths that have it, that with the
    /// nearest delay. Half a wave more would be a plain error across a wide band, so S21 gets its sign from a transformer.
    fn start_leads(&mut self, setting: &Setting, scale: Scale) {
        // Only the whole of what was solved is wide enough to tell one length from the next.
        let [low, high] = setting.response.band_hz();
        let band = evenly(-2.0, 2.0, 81)
            .map(|widths| setting.mean_hz() + widths * setting.width_hz)
            .chain(evenly(low, high, 161));
        let solved: Vec<Sample> =
            band.filter(|&hz| setting.response.covers(hz)).map(|hz| setting.response.at(hz)).collect();
        let overlap = |circuit: &Circuit, wave: fn(Sample) -> Complex64| -> Complex64 {
            let response = circuit.between(setting.ports).response(scale.bias);
            solved.iter().map(|&sample| wave(response.at(sample.hz)) * wave(sample).conj()).sum()
        };
        let reflections: [fn(Sample) -> Complex64; 2] = [|s| s.s11, |s| s.s22];
        for (line, wave) in setting.ports.into_iter().zip(reflections) {
            let lag = overlap(&self.circuit, wave).arg() / 2.0;
            let longer = |halves: i32| {
                self.circuit.adjusted([(Value::Phase(line), lag + f64::from(halves) * PI)], scale)
            };
            let tried = HALF_WAVES.map(longer).map(|circuit| (overlap(&circuit, wave).re, circuit));
            if let Some((_, best)) = tried.max_by(|a, b| a.0.total_cmp(&b.0)) {
                self.circuit = best;
            }
        }
        let is_turned = overlap(&self.circuit, |s| s.s21).re < 0.0;
        *if setting.ports[1] == 1 { &mut self.circuit.inverted } else { &mut self.circuit.third_inverted } ^=
            is_turned;
    }

    /// The frequencies to fit at one setting: the band, and its skirts as far as they matter. A bandstop's keep away from
    /// its spurious modes, unless it is fitted `on_modes`.
    fn targets(&self, setting: &Setting, on_modes: bool) -> Vec<Sample> {
        let (middle, width_hz, count) =
            (setting.mean_hz(), setting.width_hz, 17 + 4 * setting.pucks_hz.len());
        let skirts: Vec<f64> = match self.kind {
            FilterKind::Bandpass => evenly(1.0, 3.0, 7).map(|x| x * x).collect(),
            FilterKind::Bandstop => evenly(1.0, 4.5, 15).collect(),
        };
        let shoulders = evenly(SHOULDERS[0], SHOULDERS[1], if self.mirrored { 0 } else { 12 });
        let offsets =
            evenly(-0.75, 0.75, count).chain(skirts.into_iter().chain(shoulders).flat_map(|x| [-x, x]));
        let matters = |sample: &Sample| match self.kind {
            _ if !self.mirrored && (sample.hz - middle).abs() > SHOULDERS[0] * width_hz => {
                let is_near = (sample.hz - middle).abs() < SHOULDERS[1] * width_hz;
                setting.response.covers(sample.hz)
                    && setting.is_clear(sample.hz)
                    && (is_near || loss_db(sample.s21) < 38.0)
            }
            FilterKind::Bandpass => (sample.hz - middle).abs() < 1.1 * width_hz || loss_db(sample.s21) < 38.0,
            FilterKind::Bandstop => on_modes || setting.is_clear(sample.hz),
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
        if self.kind == FilterKind::Bandstop || !self.mirrored {
            self.drift.iter_mut().zip(best).for_each(|(drift, by)| *drift += by);
        }
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use faer::linalg::solvers::DenseSolveCore;

    use super::*;
    use crate::network::Rational;
    use crate::network::circuit::Resonator;
    use crate::network::ideal::Zeros;
    use crate::spec::Spec;
    use crate::units::Frequency;

    const CENTRE: f64 = 3.26e9;
    const WIDTH: f64 = 0.05;
    const Q: f64 = 6000.0;

    /// The textbook response of a coupling matrix, behind open-ended leads of so many wavelengths.
    fn textbook(
        couplings: &[(usize, usize, f64)],
        external_q: [f64; 2],
        leads: [f64; 2],
        sign: f64,
        hz: f64,
    ) -> Sample {
        let mut matrix =
            Mat::from_fn(4, 4, |i, j| f64::from(i == j) * Complex64::new(1.0 / Q, hz / CENTRE - CENTRE / hz));
        for &(a, b, k) in couplings {
            matrix[(a, b)] -= Complex64::I * k;
            matrix[(b, a)] -= Complex64::I * k;
        }
        matrix[(0, 0)] += 1.0 / external_q[0];
        matrix[(3, 3)] += 1.0 / external_q[1];
        let inverse = matrix.partial_piv_lu().inverse();
        let s = |a: usize, b: usize| {
            let delay = Complex64::cis(-2.0 * PI * (leads[a] + leads[b]) * hz / CENTRE);
            (f64::from(a == b) - 2.0 * inverse[(3 * a, 3 * b)] / (external_q[a] * external_q[b]).sqrt())
                * delay
        };
        Sample { hz, s11: s(0, 0), s21: sign * s(1, 0), s12: sign * s(1, 0), s22: s(1, 1) }
    }

    #[test]
    fn a_tuner_that_reaches_the_next_puck_couples_the_two_in_proportion_to_its_pull() {
        let spec = Spec::from_yaml(include_str!("../../examples/tuner-line.yaml")).unwrap();
        let plain = Design::quick(&spec).unwrap().circuit;
        for bias in spec.tuning.unwrap().bias {
            let mut reaching =
                plain.adjusted([(Value::Neighbour(0), 0.3)], Scale { fractional_bandwidth: 1.0, bias });
            let share = reaching.tuners_mut().next().unwrap().neighbours.unwrap()[1];
            let [before, after] = [&plain, &reaching].map(|circuit| circuit.clamped(bias)(CENTRE)[(2, 3)]);
            // A tuner adds twice its pull to its own puck's entry, and each of the two adds a share of that between them.
            let pull = plain.tuned_hz(0, bias) / plain.resonators().next().unwrap().1.hz - 1.0;
            let ratio = (after - before).norm() / (4.0 * share * pull.abs());
            assert!((ratio - 1.0).abs() < 0.1, "{ratio} at {bias}");
        }
    }

    #[test]
    fn a_wide_lopsided_filter_with_a_zero_is_fitted_with_its_own_couplings_and_signs() {
        let mut design =
            Design::quick(&Spec::from_yaml(include_str!("../../examples/bandpass-4.yaml")).unwrap()).unwrap();
        let lines: Vec<_> = design.circuit.lines().collect();
        let filter = &mut design.spec.filter;
        (filter.centre, filter.bandwidth) =
            (Frequency::from_hz(CENTRE), Frequency::from_hz(1.2 * WIDTH * CENTRE));
        for (side, sign) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            // A triplet of the last three pucks, which is not quite as it was designed.
            let (main, cross) = ([0.91, 0.62, 0.83].map(|m| m * WIDTH), side * 0.35 * WIDTH);
            let detunings = [0.05, 0.1, -0.45, 0.05].map(|m| side * m * WIDTH / 2.0);
            let network = &mut design.network;
            (network.couplings, network.external_q) = (main.map(|k| 1.04 * k).into(), vec![18.0; 2]);
            network.zeros = Zeros {
                hz: vec![CENTRE],
                cross_couplings: vec![(1, 3, 0.9 * cross)],
                detunings: detunings.into(),
            };
            design.circuit = Circuit::new(
                &design.spec.filter,
                network,
                &[Resonator { hz: CENTRE, q: Some(Q) }; 4],
                &lines,
            );

            let mut all: Vec<_> = (0..3).map(|i| (i, i + 1, main[i])).chain([(1, 3, cross)]).collect();
            all.extend((0..4).map(|i| (i, i, detunings[i])));
            let exact = |hz: f64| textbook(&all, [18.5, 19.5], [0.31, 0.87], sign, hz);
            let samples: Vec<_> = evenly(0.88 * CENTRE, 1.12 * CENTRE, 201).map(exact).collect();
            let (bias, pucks_hz) = (design.bias(None), detunings.map(|by| CENTRE * (1.0 + by)).into());
            let setting = Setting {
                bias,
                ports: [0, 1],
                width_hz: design.ideal_width(),
                first_puck: 0,
                pucks_hz,
                spurious_hz: Vec::new(),
                response: Rational::fit(&samples).unwrap(),
            };
            let scale = Scale { fractional_bandwidth: design.ideal_width() / CENTRE, bias };
            let circuit = Fitted::circuit(&design, &[setting], scale);

            // The matrix's couplings are constant and the circuit's are not, which a slightly other matrix makes up for.
            for (a, b, k) in all.iter().copied().filter(|(a, b, _)| a != b) {
                assert!((circuit.coupling(a, b) - k).abs() < 0.1 * WIDTH, "{a} to {b}: {circuit:?}");
            }
            let response = circuit.response(bias);
            for exact in samples.iter().filter(|sample| loss_db(sample.s21) < 3.0) {
                let found = response.at(exact.hz);
                let misses = [found.s11 - exact.s11, found.s21 - exact.s21, found.s22 - exact.s22]
                    .map(Complex64::norm);
                assert!(extremes(misses)[1] < 0.02, "{misses:?} at {}: {circuit:?}", exact.hz);
            }
        }
    }
}
