//! How far a response is from its target, as residuals. Each is scaled so that 1 is about what the spec can bear.
//!
//! Each band has a *slide*: how far its centre is from where it should be, in its own widths. The slide is one more
//! unknown, which the band's edges tie to the truth, so that its mask can follow it smoothly.

use num_complex::Complex64;

use super::model::Prediction;
use crate::network::{Resonances, loss_db};
use crate::numeric::{Square, extremes};
use crate::synthesis::target::{Band, Bound, Measure, Target};

const HALF_POWER_DB: f64 = 3.0103;
/// The error in a slide that counts as 1. It is well under any shift that matters.
const TIE: f64 = 0.002;
/// How far a slide may stray from its resonators' mean frequency, in widths. Further out the response is flat, so its edges
/// would tie nothing, and a band that is far from its place could cost less than one that is near.
const TETHER: f64 = 0.5;
/// The error in an entry of the coupling matrix that counts as 1, over the band's width.
const SLACK_ENTRY: f64 = 0.03;
/// The penalty at a limit. It rises from nothing half-way between the aim and the limit.
const AT_LIMIT: f64 = 2.5;

/// Less is better, field by field.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Merit {
    pub misses_spec: bool,
    /// The length of the residuals.
    pub miss: f64,
    /// Whether any figure is nearer to its limit than to its aim.
    pub is_marginal: bool,
}

#[derive(Default)]
pub(super) struct Tally {
    pub residuals: Vec<f64>,
    misses_spec: bool,
    is_marginal: bool,
}

impl Tally {
    /// Adds a figure that is one of `count` under the same bound.
    fn bound(&mut self, bound: Bound, value: f64, count: usize) {
        let (excess, weight) = ((value - bound.aim).max(0.0) / bound.slack, (count as f64).sqrt().recip());
        let Some(limit) = bound.limit else { return self.residuals.push(weight * excess.asinh()) };
        let near = (value - (bound.aim + limit) / 2.0).max(0.0);
        let penalty = AT_LIMIT * near / ((limit - bound.aim) / 2.0).max(bound.slack / 2.0);
        self.residuals.extend([weight * excess, penalty]);
        self.is_marginal |= near > 0.0;
        self.misses_spec |= value > limit || value.is_nan();
    }

    fn either_way(&mut self, [below, above]: [Bound; 2], value: f64) {
        self.bound(below, -value, 1);
        self.bound(above, value, 1);
    }

    pub fn merit(&self) -> Merit {
        let miss = self.residuals.iter().map(|r| r * r).sum::<f64>().sqrt();
        let miss = if miss.is_nan() { f64::INFINITY } else { miss };
        Merit { misses_spec: self.misses_spec, miss, is_marginal: self.is_marginal }
    }
}

/// What the target's own matrix does in one band.
struct Perfect {
    shape: Vec<Square>,
    /// The rise in its loss at its edge, in decibels for each width.
    skirt: f64,
    poles: Square,
}

pub(super) struct Judge<'a> {
    pub target: &'a Target,
    perfect: Vec<Perfect>,
}

impl<'a> Judge<'a> {
    pub fn new(target: &'a Target) -> Self {
        let perfect = |band: &Band| {
            let clamped = |hz: f64| target.matrix.clamped(hz - band.tuned_hz);
            let at = |offset: f64| clamped(band.centre_hz + offset).schur(target.matrix.ports);
            let loss = |widths: f64| loss_db(at(widths * band.width_hz)[band.path]);
            Perfect {
                shape: band.shape_hz.iter().copied().map(at).collect(),
                skirt: (loss(0.51) - loss(0.49) + loss(-0.51) - loss(-0.49)) / 0.04,
                poles: Resonances::of(target.matrix.ports, band.centre_hz, clamped).poles,
            }
        };
        Self { target, perfect: target.bands.iter().map(perfect).collect() }
    }

    fn poles(&self, band: &Band, state: &Prediction) -> Square {
        Resonances::of(self.target.matrix.ports, band.centre_hz, |hz| state.clamped(hz)).poles
    }

    /// Against the coupling matrix alone, entry by entry. This has no false minima, however far off the pucks are.
    pub fn coarsely(&self, states: &[Prediction], slides: &[f64]) -> Tally {
        let mut tally = Tally::default();
        for ((band, perfect), slide) in self.target.bands.iter().zip(&self.perfect).zip(slides) {
            let found = self.poles(band, &states[band.state]);
            let mut errors = Vec::new();
            for i in band.resonators.clone() {
                let own = found[(i, i)] - perfect.poles[(i, i)];
                errors.extend([own.re - slide * band.width_hz, own.im]);
                // The sign of a resonator's field is a convention.
                errors.extend(
                    (band.resonators.start..i)
                        .map(|j| 2.0 * (found[(i, j)].norm() - perfect.poles[(i, j)].norm())),
                );
            }
            tally.residuals.extend(errors.into_iter().map(|error| error / band.width_hz / SLACK_ENTRY));
            tally.either_way(band.centre, slide * band.width_hz);
        }
        tally
    }

    /// Against the whole target.
    pub fn fully(&self, states: &[Prediction], slides: &[f64]) -> Tally {
        let mut tally = Tally::default();
        for ((band, perfect), slide) in self.target.bands.iter().zip(&self.perfect).zip(slides) {
            judge_band(band, perfect, &states[band.state], slide * band.width_hz, &mut tally);
            let found = self.poles(band, &states[band.state]);
            let detuned: f64 =
                band.resonators.clone().map(|i| (found[(i, i)] - perfect.poles[(i, i)]).re).sum();
            let stray = detuned / band.resonators.len() as f64 / band.width_hz - slide;
            tally.residuals.push((stray.abs() - TETHER).max(0.0) / TIE);
        }
        for hz in states.iter().flat_map(Prediction::spurious_hz) {
            tally.bound(self.target.spurious, -(hz / self.target.matrix.centre_hz - 1.0).abs(), states.len());
        }
        tally
    }
}

fn judge_band(band: &Band, perfect: &Perfect, state: &Prediction, slide_hz: f64, tally: &mut Tally) {
    let at = |offset: &f64| state.scattering(band.centre_hz + slide_hz + offset);
    let shape: Vec<Square> = band.shape_hz.iter().map(at).collect();
    let levels = band.level_hz.iter().map(|offset| at(offset)[band.path]);
    let level = extremes(shape.iter().map(|s| s[band.path]).chain(levels).map(loss_db))[0];
    // How far inside its place each edge is, in widths.
    let [low, high] = [-0.5, 0.5].map(|side| {
        (loss_db(at(&(side * band.width_hz))[band.path]) - level - HALF_POWER_DB) / perfect.skirt
    });
    tally.residuals.push((low - high) / 2.0 / TIE);
    tally.either_way(band.centre, slide_hz + (low - high) / 2.0 * band.width_hz);
    tally.either_way(band.width, -(low + high));
    judge_shape(band, &shape, &perfect.shape, tally);
    for limit in &band.mask {
        let moved = if limit.follows_band { 0.0 } else { -slide_hz };
        let waves: Vec<Complex64> =
            limit.offsets_hz.iter().map(|offset| at(&(offset + moved))[limit.path]).collect();
        let least = extremes(waves.iter().copied().map(loss_db))[0];
        for &wave in &waves {
            let value = match limit.measure {
                Measure::Magnitude => wave.norm(),
                Measure::Gain => -loss_db(wave),
                Measure::Loss => loss_db(wave),
                Measure::GainOverBand => level - loss_db(wave),
                Measure::Ripple => loss_db(wave) - least,
            };
            tally.bound(limit.bound, value, waves.len());
        }
    }
}

/// Compares the ratio of reflection to transmission at each end, in which the lengths of the leads leave only a phase.
fn judge_shape(band: &Band, found: &[Square], perfect: &[Square], tally: &mut Tally) {
    let weight = 1.0 / band.shape_error / (2.0 * found.len() as f64).sqrt();
    for port in [band.path.0, band.path.1] {
        let products = |(a, b): (&Square, &Square)| {
            let (back, through) = ((port, port), band.path);
            let power = b[back].norm_sqr() + b[through].norm_sqr();
            [a[back] * b[through] / power, a[through] * b[back] / power]
        };
        let pairs: Vec<_> = found.iter().zip(perfect).map(products).collect();
        let phase = Complex64::cis(pairs.iter().map(|[a, b]| a * b.conj()).sum::<Complex64>().arg());
        for error in pairs.into_iter().map(|[a, b]| (a - b * phase) * weight) {
            tally.residuals.extend([error.re, error.im]);
        }
    }
}
