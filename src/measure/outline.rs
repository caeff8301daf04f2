//! The magnitude of a trace with its noise smoothed away, and the peak or dip that it shows.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::Trace;
use crate::numeric::extremes;

/// Parts of a response further apart than this share of their frequency are different modes.
const ONE_MODE: f64 = 0.15;

/// The standard deviation of white noise on a smooth curve, from the median of its second differences.
pub(super) fn noise(values: &[f64]) -> f64 {
    let mut bends: Vec<f64> = values.windows(3).map(|v| (v[0] - 2.0 * v[1] + v[2]).abs()).collect();
    if bends.is_empty() {
        return 0.0;
    }
    let middle = bends.len() / 2;
    *bends.select_nth_unstable_by(middle, f64::total_cmp).1 / (0.6745 * 6f64.sqrt())
}

/// The mean of `reach` points on each side; near an end, of as many as there are on both.
fn averaged(values: &[f64], reach: usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value - values[0]));
    let mean = |i: usize| {
        let reach = reach.min(i).min(values.len() - 1 - i);
        values[0] + (sums[i + reach + 1] - sums[i - reach]) / (2 * reach + 1) as f64
    };
    (0..values.len()).map(mean).collect()
}

/// Tukey's twicing of a moving mean, which leaves a parabola as it is and so does not lower a peak.
fn smoothed(values: &[f64], reach: usize) -> Vec<f64> {
    let once = averaged(values, reach);
    averaged(&once, reach).iter().zip(&once).map(|(twice, once)| 2.0 * once - twice).collect()
}

/// Whether smoothing takes away more, anywhere, than noise can account for.
fn distorts(values: &[f64], reach: usize, noise: f64) -> bool {
    let removed: Vec<f64> =
        values.iter().zip(smoothed(values, reach)).map(|(raw, smooth)| raw - smooth).collect();
    let (near, inner) = (reach / 2, reach..values.len() - reach);
    averaged(&removed, near)[inner]
        .iter()
        .any(|mean| mean.abs() > 4.5 * noise / ((2 * near + 1) as f64).sqrt())
}

/// A linear magnitude against frequency.
pub(super) struct Outline {
    pub hz: Vec<f64>,
    pub sizes: Vec<f64>,
    /// Of one point, before smoothing.
    pub noise: f64,
    pub least: f64,
    pub most: f64,
}

/// The frequencies at which an outline crosses a level.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edges {
    pub low_hz: f64,
    pub high_hz: f64,
    /// Where another mode crosses the same level.
    pub rival_hz: Option<f64>,
}

impl Edges {
    pub fn centre_hz(self) -> f64 {
        (self.low_hz + self.high_hz) / 2.0
    }

    pub fn width_hz(self) -> f64 {
        self.high_hz - self.low_hz
    }
}

impl Outline {
    /// Smooths no more than the noise calls for, nor over more than an eighth of the peak or dip.
    pub fn new(hz: &[f64], trace: &Trace) -> Self {
        let raw: Vec<f64> = trace.values.iter().map(|s| s.norm()).collect();
        let ([least, most], noise) = (extremes(raw.iter().copied()), noise(&raw));
        let upper = raw.iter().filter(|&&size| size > (least + most) / 2.0).count();
        let feature = upper.min(raw.len() - upper);
        let mut reach = (feature / 16).min((noise / (1e-4 * most)).powi(2) as usize);
        while reach > 0 && distorts(&raw, reach, noise) {
            reach = reach * 2 / 3;
        }
        // The frequencies are smoothed too, which keeps the curve true where their step changes.
        let (hz, sizes) =
            if reach == 0 { (hz.to_vec(), raw) } else { (smoothed(hz, reach), smoothed(&raw, reach)) };
        let sizes: Vec<f64> = sizes.into_iter().map(|size| size.max(0.0)).collect();
        // The ends are smoothed least, and their noise would pass for the passband's level.
        let [least, most] = extremes(sizes[reach..sizes.len() - reach].iter().copied());
        Self { hz, sizes, noise, least, most }
    }

    /// Whether anything stands out from the noise.
    pub fn has_feature(&self) -> bool {
        self.most - self.least > (8.0 * self.noise).max(0.01 * self.most)
    }

    fn ends(&self) -> [f64; 2] {
        extremes([self.sizes[0], self.sizes[self.sizes.len() - 1]])
    }

    /// Whether it falls by 3 dB towards both ends.
    pub fn is_peak(&self) -> bool {
        self.ends()[1] < self.most * FRAC_1_SQRT_2
    }

    /// Whether it climbs most of the way back towards both ends.
    pub fn is_dip(&self) -> bool {
        self.ends()[0] - self.least > 0.7 * (self.most - self.least)
    }

    /// The index of the greatest value, or of the least, among some points.
    pub fn extreme(&self, among: Range<usize>, greatest: bool) -> Option<usize> {
        let sign = if greatest { 1.0 } else { -1.0 };
        among.max_by(|&a, &b| (sign * self.sizes[a]).total_cmp(&(sign * self.sizes[b])))
    }

    /// The outermost crossings of a level round the highest peak, or round the deepest dip.
    pub fn edges(&self, level: f64, peak: bool) -> Option<Edges> {
        let inside = |i: &usize| (self.sizes[*i] > level) == peak;
        let top = self.extreme(0..self.hz.len(), peak).filter(inside)?;
        let reach = |way: &mut dyn Iterator<Item = usize>| {
            let mut last = top;
            for i in way.filter(inside) {
                if i.abs_diff(last) > 1 && (self.hz[i] - self.hz[last]).abs() > ONE_MODE * self.hz[top] {
                    return (last, Some(self.hz[i]));
                }
                last = i;
            }
            (last, None)
        };
        let (first, below) = reach(&mut (0..top).rev());
        let (last, above) = reach(&mut (top..self.hz.len()));
        let crossing = |i: usize| {
            let share = (level - self.sizes[i]) / (self.sizes.get(i + 1)? - self.sizes[i]);
            Some(self.hz[i] + share * (self.hz[i + 1] - self.hz[i]))
        };
        let edges = Edges {
            low_hz: crossing(first.checked_sub(1)?)?,
            high_hz: crossing(last)?,
            rival_hz: below.or(above),
        };
        (edges.width_hz() > 0.0).then_some(edges)
    }

    /// The greatest value between the first and the last minimum of some points: the worst of a match's ripples.
    pub fn worst_ripple(&self, among: Range<usize>) -> Option<f64> {
        let first_minimum = |way: &mut dyn Iterator<Item = usize>| {
            let mut lowest = way.next()?;
            for i in way {
                if self.sizes[i] < self.sizes[lowest] {
                    lowest = i;
                } else if self.sizes[i] > self.sizes[lowest] + 5.0 * self.noise {
                    break;
                }
            }
            Some(lowest)
        };
        let (a, b) = (first_minimum(&mut among.clone())?, first_minimum(&mut among.rev())?);
        self.extreme(a.min(b)..a.max(b) + 1, true).map(|i| self.sizes[i])
    }
}
