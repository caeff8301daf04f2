//! A reciprocal two-port's response in a few dozen numbers: barycentric rational interpolation, with its points
//! and weights chosen by the AAA algorithm (Nakatsukasa, Sète and Trefethen, 2018).
//!
//! Reading it back takes arithmetic alone, so a stored response gives the same bytes on every processor.

use faer::Mat;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{Response, Sample};
use crate::numeric::extremes;

/// The error to reach in any S-parameter: −140 dB.
const TOLERANCE: f64 = 1e-7;
const MOST_POINTS: usize = 150;

/// Σ w S / (f − fᵢ) over Σ w / (f − fᵢ).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Rational {
    /// Where it holds. Beyond, it has the value at the nearer end, or at a nearer spot.
    band_hz: [f64; 2],
    points: Vec<Support>,
    /// Single frequencies outside the band. Their weights are not used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spots: Vec<Support>,
}

/// Complex numbers are their real and imaginary parts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Support {
    hz: f64,
    weight: [f64; 2],
    s11: [f64; 2],
    s21: [f64; 2],
    s22: [f64; 2],
}

fn waves(sample: &Sample) -> [Complex64; 3] {
    [sample.s11, sample.s21, sample.s22]
}

impl Support {
    fn new(sample: &Sample, weight: Complex64) -> Self {
        let parts = |z: Complex64| [z.re, z.im];
        let [s11, s21, s22] = waves(sample).map(parts);
        Self { hz: sample.hz, weight: parts(weight), s11, s21, s22 }
    }
}

impl Rational {
    /// `None` if no function of sensible degree passes through the samples, whose frequencies must differ.
    pub fn fit(samples: &[Sample]) -> Option<Self> {
        let mut this = Self {
            band_hz: extremes(samples.iter().map(|sample| sample.hz)),
            points: Vec::new(),
            spots: Vec::new(),
        };
        let (mut rest, mut chosen) = (samples.to_vec(), Vec::<Sample>::new());
        while chosen.len() < MOST_POINTS.min(samples.len() / 2) {
            let error = |sample: &Sample| {
                let pairs = waves(sample).into_iter().zip(waves(&this.at(sample.hz)));
                pairs.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>().sqrt()
            };
            let (worst, error) = rest.iter().map(error).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
            if error < TOLERANCE {
                return Some(this);
            }
            chosen.push(rest.swap_remove(worst));
            let loewner = Mat::from_fn(3 * rest.len(), chosen.len(), |row, column| {
                let (a, b) = (&rest[row / 3], &chosen[column]);
                (waves(a)[row % 3] - waves(b)[row % 3]) * (this.band_hz[1] / (a.hz - b.hz))
            });
            let least = loewner.qr().thin_R().svd().ok()?.V().col(chosen.len() - 1).to_owned();
            let support = |(sample, &weight): (&Sample, &Complex64)| Support::new(sample, weight);
            this.points = chosen.iter().zip(least.iter()).map(support).collect();
        }
        None
    }

    /// Whether a frequency is in its band.
    pub fn covers(&self, hz: f64) -> bool {
        (self.band_hz[0]..=self.band_hz[1]).contains(&hz)
    }

    pub fn band_hz(&self) -> [f64; 2] {
        self.band_hz
    }

    /// The values that it has outside its band.
    pub fn spots(&self) -> impl Iterator<Item = Sample> + '_ {
        self.spots.iter().map(|spot| {
            let [s11, s21, s22] = [spot.s11, spot.s21, spot.s22].map(|[re, im]| Complex64::new(re, im));
            Sample { hz: spot.hz, s11, s21, s12: s21, s22 }
        })
    }

    /// Adds the value at one frequency outside the band.
    pub fn add_spot(&mut self, sample: &Sample) {
        self.spots.push(Support::new(sample, Complex64::ONE));
    }

    pub fn response(&self) -> Response<'_> {
        Response::new(|hz| self.at(hz))
    }

    pub fn at(&self, hz: f64) -> Sample {
        let within = hz.max(self.band_hz[0]).min(self.band_hz[1]);
        let complex = |[re, im]: [f64; 2]| Complex64::new(re, im);
        let (mut sums, mut total) = ([Complex64::ZERO; 3], Complex64::ZERO);
        let away = |spot: &&Support| (spot.hz - hz).abs();
        let nearer = self.spots.iter().filter(|spot| away(spot) < (within - hz).abs());
        let spot = nearer.min_by(|a, b| away(a).total_cmp(&away(b)));
        for point in spot.map_or(&self.points[..], std::slice::from_ref) {
            // At a point itself, its term swamps the others.
            let share = complex(point.weight) / if within == point.hz { 1e-30 } else { within - point.hz };
            sums.iter_mut()
                .zip([point.s11, point.s21, point.s22])
                .for_each(|(sum, s)| *sum += share * complex(s));
            total += share;
        }
        let [s11, s21, s22] = sums.map(|sum| if total == Complex64::ZERO { sum } else { sum / total });
        Sample { hz, s11, s21, s12: s21, s22 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::evenly;

    #[test]
    fn a_delayed_butterworth_response_is_recovered_between_its_samples() {
        let exact = |hz: f64| {
            let (s, delay) = (Complex64::new(0.0, 200.0 * (hz / 3e9 - 3e9 / hz)), Complex64::cis(-hz * 2e-9));
            let s21 = delay / ((s + 1.0) * (s * s + s + 1.0));
            Sample { hz, s11: s21 * s.powi(3), s21, s12: s21, s22: -s21 * s.powi(3) }
        };
        let fitted = Rational::fit(&evenly(2.9e9, 3.1e9, 201).map(exact).collect::<Vec<_>>()).unwrap();
        assert!(fitted.points.len() < 12);
        for hz in evenly(2.9e9, 3.1e9, 777) {
            let pairs = waves(&fitted.at(hz)).into_iter().zip(waves(&exact(hz)));
            assert!(pairs.into_iter().all(|(a, b)| (a - b).norm() < 3.0 * TOLERANCE), "at {hz}");
        }
    }
}
