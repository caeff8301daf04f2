//! Finds the worst point of a response, however narrow its peak.
//!
//! A resonance's skirts fall only as 1 / distance, so they bend the complex response at frequencies that miss the
//! peak by many linewidths. Halving each interval that is bent leads to the peak, and a golden section to its top.

use super::{Response, Sample};
use crate::numeric::evenly;

/// The frequencies from which the search of a band starts.
const FIRST_POINTS: usize = 121;
/// How often an interval may be halved.
const MOST_HALVINGS: usize = 10;
/// These narrow a peak's bracket to a three-hundredth.
const GOLDEN_STEPS: usize = 12;
/// (3 − √5) / 2.
const GOLDEN_SHARE: f64 = 0.381_966_011_250_105;

/// What a mask may limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    /// The fall in S21, where it must be small.
    Loss,
    /// The same, where it must be great.
    Attenuation,
    /// At the worse port.
    ReturnLoss,
}

impl Level {
    /// A power ratio, signed so that more is worse.
    pub fn badness(self, sample: &Sample) -> f64 {
        match self {
            Self::Loss => -sample.s21.norm_sqr(),
            Self::Attenuation => sample.s21.norm_sqr(),
            Self::ReturnLoss => sample.s11.norm_sqr().max(sample.s22.norm_sqr()),
        }
    }

    pub fn db(self, sample: &Sample) -> f64 {
        -10.0 * self.badness(sample).abs().max(1e-60).log10()
    }

    /// By how much a value is inside its limit.
    pub fn margin_db(self, db: f64, limit_db: f64) -> f64 {
        if self == Self::Loss { limit_db - db } else { db - limit_db }
    }

    pub fn worst(self, samples: impl IntoIterator<Item = Sample>) -> Option<Sample> {
        samples.into_iter().max_by(|a, b| self.badness(a).total_cmp(&self.badness(b)))
    }

    /// Whether the middle of three samples is worse than its neighbours.
    pub fn peaks_in(self, three: &[Sample]) -> bool {
        let [before, middle, after] = [0, 1, 2].map(|i| self.badness(&three[i]));
        middle > before && middle >= after
    }
}

/// How far a wave may stray from the chord between two samples: a share of its size, or of a floor if that is more.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fineness {
    pub share: f64,
    pub floor: f64,
}

impl Fineness {
    /// For a response that may have resonances at unknown frequencies.
    pub const SEARCHING: Self = Self { share: 0.002, floor: 1e-4 };
    /// For one that has none, or whose resonances are sampled already.
    pub const FOLLOWING: Self = Self { share: 0.15, floor: 1e-3 };

    fn is_bent(self, level: Level, [a, middle, b]: [&Sample; 3]) -> bool {
        let strays = |wave: fn(&Sample) -> num_complex::Complex64| {
            let size = wave(middle).norm_sqr().max(self.floor * self.floor);
            (wave(middle) - (wave(a) + wave(b)) / 2.0).norm_sqr() > self.share * self.share * size
        };
        if level == Level::ReturnLoss { strays(|s| s.s11) || strays(|s| s.s22) } else { strays(|s| s.s21) }
    }
}

impl Response<'_> {
    /// Samples at some frequencies, at enough between them, and on each peak of some levels. Both lists rise.
    pub fn trace(&self, hz: &[f64], levels: &[Level], fineness: Fineness) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::new();
        for next in hz.iter().map(|&hz| self.at(hz)) {
            if let Some(&last) = samples.last() {
                let is_bent =
                    |three: [&Sample; 3]| levels.iter().any(|&level| fineness.is_bent(level, three));
                self.halve([last, next], &is_bent, MOST_HALVINGS, &mut samples);
            }
            samples.push(next);
        }
        let mut tops = Vec::new();
        for &level in levels {
            tops.extend(
                samples.windows(3).filter(|three| level.peaks_in(three)).map(|three| self.top(level, three)),
            );
        }
        samples.extend(tops);
        samples.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        samples.dedup_by(|a, b| a.hz == b.hz);
        samples
    }

    /// The worst point from one frequency to another.
    pub fn worst(&self, level: Level, [from, to]: [f64; 2], fineness: Fineness) -> Option<Sample> {
        let hz: Vec<f64> = evenly(from, to, if from <= to { FIRST_POINTS } else { 0 }).collect();
        level.worst(self.trace(&hz, &[level], fineness))
    }

    /// Adds the samples that are needed between two.
    fn halve(
        &self,
        [a, b]: [Sample; 2],
        is_bent: &dyn Fn([&Sample; 3]) -> bool,
        left: usize,
        to: &mut Vec<Sample>,
    ) {
        let middle = self.at((a.hz + b.hz) / 2.0);
        if left > 0 && is_bent([&a, &middle, &b]) {
            self.halve([a, middle], is_bent, left - 1, to);
            to.push(middle);
            self.halve([middle, b], is_bent, left - 1, to);
        }
    }

    /// The top of the peak that three samples bracket.
    fn top(&self, level: Level, three: &[Sample]) -> Sample {
        let (mut low, mut best, mut high) = (three[0].hz, three[1], three[2].hz);
        for _ in 0..GOLDEN_STEPS {
            let is_above = high - best.hz > best.hz - low;
            let tried = self.at(best.hz + GOLDEN_SHARE * (if is_above { high } else { low } - best.hz));
            let is_worse = level.badness(&tried) > level.badness(&best);
            let beaten = if is_worse { std::mem::replace(&mut best, tried) } else { tried };
            *(if is_above == is_worse { &mut low } else { &mut high }) = beaten.hz;
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    /// A resonance of Q 20,000 that adds `height` to a constant transmission.
    fn resonance(hz: f64, background: f64, height: f64) -> Response<'static> {
        Response::new(move |at| {
            let s21 = background + height / Complex64::new(1.0, 4e4 * (at / hz - 1.0));
            Sample { hz: at, s11: Complex64::ZERO, s21, s12: s21, s22: s21 }
        })
    }

    #[test]
    fn a_peak_or_a_dip_far_narrower_than_the_steps_is_found_at_its_height() {
        for hz in evenly(3.7011e9, 4.4987e9, 23) {
            for (level, background, height) in
                [(Level::Attenuation, 0.01, 0.005), (Level::ReturnLoss, 0.1, 0.1), (Level::Loss, 0.9, -0.2)]
            {
                let found = resonance(hz, background, height)
                    .worst(level, [3.7e9, 4.5e9], Fineness::SEARCHING)
                    .unwrap();
                let exact = -20.0 * (background + height).log10();
                assert!(
                    (level.db(&found) - exact).abs() < 1e-3 && (found.hz - hz).abs() < 5e3,
                    "{level:?} at {hz}"
                );
            }
        }
    }
}
