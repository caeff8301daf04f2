//! Judges from its Ritz pairs whether a Krylov space holds all that matters in a band.

use faer::Mat;
use num_complex::Complex64;

use super::dense::{breakdown, eigen, gram, product};
use crate::Result;

/// The band to resolve, as squared wavenumbers.
pub(super) struct Band {
    pub shift: f64,
    pub low: f64,
    pub high: f64,
    /// The relative residual to reach. Frequencies and S-parameters err by about its square.
    pub tolerance: f64,
}

impl Band {
    /// Offsets from the shift, round the upper half of the circle whose diameter is the band.
    fn samples(&self) -> impl Iterator<Item = Complex64> {
        let (low, high, shift) = (self.low.sqrt(), self.high.sqrt(), self.shift);
        let point = move |i| {
            (low + high) / 2.0
                + Complex64::cis(f64::from(i) * std::f64::consts::PI / 6.0) * (high - low) / 2.0
        };
        (0..=6).map(move |i| point(i).powi(2) - shift)
    }

    /// Which of the eigenvalues of K on the reduced fields are artefacts of the reduction.
    ///
    /// Each converged resonance must be among them, or the factors were unsound. Any other in the band is an artefact: a
    /// blend of fields from below and above it, which the gaps hardly excite. It is no mode, but the response
    /// needs it to be exact below −50 dB.
    pub fn artefacts(&self, eigenvalues: &[f64], resonances: &[f64]) -> Result<Vec<usize>> {
        let mut keep: Vec<bool> =
            eigenvalues.iter().map(|value| !(self.low..=self.high).contains(value)).collect();
        let mut unclaimed: Vec<usize> = (0..eigenvalues.len()).collect();
        for resonance in resonances {
            let away = |i: usize| (eigenvalues[i] / resonance - 1.0).abs();
            unclaimed.sort_by(|&a, &b| away(b).total_cmp(&away(a)));
            keep[unclaimed.pop().filter(|&i| away(i) < self.tolerance / 10.0).ok_or_else(breakdown)?] = true;
        }
        Ok((0..keep.len()).filter(|&i| !keep[i]).collect())
    }

    /// 1 for a Ritz value at the band's edge, and more inside it.
    pub fn depth(&self, ritz: f64) -> f64 {
        ritz * (if ritz > 0.0 { self.high } else { self.low } - self.shift)
    }
}

/// The eigenpairs of the operator on the basis so far.
pub(super) struct Ritz {
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
    /// The part of each one's image that lies outside the basis.
    pub residuals: Mat<f64>,
    /// Each gap's field at the shift, in terms of the vectors.
    pub gaps: Mat<f64>,
}

impl Ritz {
    /// The real and imaginary parts of a gap's field at an offset from the shift, leaving out some pairs.
    fn response(&self, gap: usize, offset: Complex64, skip: impl Fn(f64) -> bool) -> Mat<f64> {
        Mat::from_fn(self.values.len(), 2, |i, part| {
            let value = self.gaps[(i, gap)] / (1.0 - offset * self.values[i]);
            if skip(self.values[i]) { 0.0 } else { [value.re, value.im][part] }
        })
    }

    /// The worst residual over its tolerance.
    pub fn excess(&self, band: &Band) -> f64 {
        let mut worst: f64 = 0.0;
        for (i, &value) in self.values.iter().enumerate() {
            // A true eigenvalue lies within the residual of each Ritz value, so one outside the band that is
            // still moving might end inside.
            let (residual, depth) = (self.residuals.col(i).norm_l2() / value.abs(), band.depth(value));
            if depth > 0.5 {
                worst = worst.max(residual / band.tolerance.max(0.5 * (1.0 / depth - 1.0)));
            }
        }
        for (gap, offset) in
            (0..self.gaps.ncols()).flat_map(|gap| band.samples().map(move |offset| (gap, offset)))
        {
            // Measured against the field away from resonances, so that a peak cannot hide an error beside it.
            let residual = offset.norm()
                * product(self.residuals.as_ref(), self.response(gap, offset, |_| false).as_ref()).norm_l2();
            let resonant = self.response(gap, offset, |value| band.depth(value) < 1.0).norm_l2();
            let size = self.response(gap, offset, |value| band.depth(value) >= 1.0).norm_l2() + resonant;
            worst = worst.max(residual / size / band.tolerance);
        }
        worst
    }

    /// An orthonormal set that spans the band's resonances and the gaps' fields across it.
    pub fn essentials(&self, band: &Band) -> Result<Mat<f64>> {
        let size = self.values.len();
        let is_near = |value: f64| band.depth(value) > 0.85;
        let mut spread = Mat::<f64>::zeros(size, size);
        for (gap, offset) in
            (0..self.gaps.ncols()).flat_map(|gap| band.samples().map(move |offset| (gap, offset)))
        {
            let field = self.response(gap, offset, is_near);
            spread += gram(&field.transpose().to_owned()) / field.squared_norm_l2().max(1e-300);
        }
        (0..size).filter(|&i| is_near(self.values[i])).for_each(|i| spread[(i, i)] = 1.0);
        let (weights, directions) = eigen(spread.as_ref())?;
        let dropped = weights.partition_point(|&weight| weight < (0.1 * band.tolerance).powi(2));
        Ok(product(self.vectors.as_ref(), directions.subcols(dropped, size - dropped)))
    }
}
