//! What stands between the analyser and the filter on one trace: a delay, and a complex gain that may tilt across the sweep.

use num_complex::Complex64;

/// No cable has gain, and one that loses 20 dB would hide a filter that passes nothing.
const GAIN: [f64; 2] = [0.1, 1.2];

/// A model's trace as seen through the cable that brings it nearest to a measured one.
pub(super) struct Cable<'a> {
    /// The frequencies, from −1 to 1.
    x: &'a [f64],
    /// The model with the delay alone, and the sums of its power times 1, x and x².
    delayed: Vec<Complex64>,
    moments: [f64; 3],
    /// At each point, what the model is multiplied by.
    factors: Vec<Complex64>,
    pub gain: f64,
}

/// The gain and the tilt with which a trace comes nearest to some values.
fn nearest(x: &[f64], trace: &[Complex64], [m0, m1, m2]: [f64; 3], values: &[Complex64]) -> [Complex64; 2] {
    let overlaps = values.iter().zip(trace).map(|(value, s)| value * s.conj());
    let [b0, b1] =
        overlaps.zip(x).fold([Complex64::ZERO; 2], |[b0, b1], (overlap, x)| [b0 + overlap, b1 + overlap * x]);
    [b0 * m2 - b1 * m1, b1 * m0 - b0 * m1].map(|term| term / (m0 * m2 - m1 * m1))
}

impl<'a> Cable<'a> {
    pub fn fit(x: &'a [f64], model: &[Complex64], measured: &[Complex64]) -> Self {
        let (mut turned, mut run) = (0.0, 1e-300);
        for i in 1..x.len() {
            let step = measured[i] * model[i].conj() * measured[i - 1].conj() * model[i - 1];
            // The sine of each step, so that a resonance which only one of them has counts for little.
            let dx = x[i] - x[i - 1];
            (turned, run) = (turned + step.im * dx, run + step.norm_sqr().sqrt() * dx * dx);
        }
        let delays: Vec<Complex64> = x.iter().map(|x| Complex64::cis(x * turned / run)).collect();
        let delayed: Vec<Complex64> = model.iter().zip(&delays).map(|(s, delay)| s * delay).collect();
        let moments =
            [0, 1, 2].map(|n| delayed.iter().zip(x).map(|(s, x)| s.norm_sqr() * x.powi(n)).sum::<f64>());
        let [free, tilt] = nearest(x, &delayed, moments, measured);
        let gain = free.norm().clamp(GAIN[0], GAIN[1]);
        let (mean, tilt) = (Complex64::from_polar(gain, free.arg()), tilt * (gain / tilt.norm()).min(1.0));
        Self {
            x,
            delayed,
            moments,
            factors: delays.iter().zip(x).map(|(delay, x)| delay * (mean + tilt * x)).collect(),
            gain,
        }
    }

    /// Any trace of the model, as the analyser would have it.
    pub fn through(&self, trace: &[Complex64]) -> Vec<Complex64> {
        trace.iter().zip(&self.factors).map(|(s, factor)| s * factor).collect()
    }

    /// The same of a small change in the model, less what another cable would do as well (Kaufman's projection).
    pub fn telling(&self, change: &[Complex64]) -> Vec<Complex64> {
        let mut seen = self.through(change);
        let [gain, tilt] = nearest(self.x, &self.delayed, self.moments, &seen);
        if (GAIN[0]..GAIN[1]).contains(&(self.gain - 1e-12)) {
            seen.iter_mut()
                .zip(&self.delayed)
                .zip(self.x)
                .for_each(|((seen, s), x)| *seen -= s * (gain + tilt * x));
        }
        seen
    }
}
