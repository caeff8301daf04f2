//! Finds the few fields that matter in a band of frequencies, by block Lanczos iteration on (K − σM)⁻¹ M.
//!
//! The iteration goes on until every resonance in the band, and the field of every gap across it, has converged.
//! Only those fields are kept, so nothing unconverged can pass for a mode.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::assembly::{Assembly, Form};
use super::dense::{add_combination, breakdown, combination, eigen, gram, inner, product};
use super::frontal::Factors;
use crate::{Error, Result};

/// Pseudo-random fields that start the search for modes that no gap or puck excites.
pub(super) const STIRS: usize = 3;
/// The fewest steps after which a mode that only the random fields excite is sure to have surfaced.
const FEWEST_STEPS: usize = 5;
const MOST_STEPS: usize = 60;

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

    /// Which of the eigenvalues of K on the reduced fields are ghosts.
    ///
    /// Each converged resonance must be among them, or the factors were unsound. Any other in the band is a ghost: a
    /// blend of fields from below and above it, which the gaps hardly excite. It is no mode, but the response
    /// needs it to be exact below −50 dB.
    pub fn ghosts(&self, eigenvalues: &[f64], resonances: &[f64]) -> Result<Vec<usize>> {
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
    fn depth(&self, ritz: f64) -> f64 {
        ritz * (if ritz > 0.0 { self.high } else { self.low } - self.shift)
    }
}

/// Columns that are orthonormal under M, and M times them.
struct Basis<'a> {
    assembly: &'a Assembly,
    blocks: Vec<(Mat<f64>, Mat<f64>)>,
}

impl Basis<'_> {
    fn len(&self) -> usize {
        self.blocks.iter().map(|block| block.0.ncols()).sum()
    }

    /// Adds what is new in some columns, and returns their coordinates in the enlarged basis.
    fn extend(&mut self, mut fresh: Mat<f64>) -> Result<Mat<f64>> {
        let (known, width) = (self.len(), fresh.ncols());
        let mut coordinates = Mat::<f64>::zeros(known, width);
        // In exact arithmetic only the last two blocks take part. One more pass over all removes the rounding.
        let count = self.blocks.len();
        for index in (count.saturating_sub(2)..count).chain(0..count) {
            let (block, weighted) = &self.blocks[index];
            let overlap = inner(weighted.as_ref(), fresh.as_ref());
            add_combination(fresh.as_mut(), block.as_ref(), overlap.as_ref(), -1.0);
            let first = self.blocks[..index].iter().map(|block| block.0.ncols()).sum();
            let mut rows = coordinates.subrows_mut(first, block.ncols());
            rows += overlap;
        }
        let mut weighted = self.assembly.apply(Form::Mass, fresh.as_ref());
        let mut own = Mat::<f64>::identity(width, width);
        for _ in 0..2 {
            let squares = inner(fresh.as_ref(), weighted.as_ref());
            if !squares.is_all_finite() {
                return Err(breakdown());
            }
            let norms: Vec<f64> = (0..squares.ncols()).map(|i| squares[(i, i)].max(1e-300).sqrt()).collect();
            let size = norms.len();
            let (values, vectors) =
                eigen(Mat::from_fn(size, size, |i, j| squares[(i, j)] / (norms[i] * norms[j])).as_ref())?;
            let kept: Vec<usize> = (0..size).filter(|&i| values[i] > 1e-14).collect();
            let turn = Mat::from_fn(size, kept.len(), |i, j| {
                vectors[(i, kept[j])] / (norms[i] * values[kept[j]].sqrt())
            });
            let back = Mat::from_fn(kept.len(), size, |j, i| {
                vectors[(i, kept[j])] * norms[i] * values[kept[j]].sqrt()
            });
            (fresh, weighted) =
                (combination(fresh.as_ref(), turn.as_ref()), combination(weighted.as_ref(), turn.as_ref()));
            own = product(back.as_ref(), own.as_ref());
            if values.first().is_none_or(|&least| least > 1e-5) {
                break;
            }
        }
        self.blocks.push((fresh, weighted));
        Ok(Mat::from_fn(known + own.nrows(), width, |i, j| {
            if i < known { coordinates[(i, j)] } else { own[(i - known, j)] }
        }))
    }
}

/// The eigenpairs of the operator on the basis so far.
struct Ritz {
    values: Vec<f64>,
    vectors: Mat<f64>,
    /// The part of each one's image that lies outside the basis.
    leaks: Mat<f64>,
    /// Each gap's field at the shift, in terms of the vectors.
    gaps: Mat<f64>,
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
    fn excess(&self, band: &Band) -> f64 {
        let mut worst: f64 = 0.0;
        for (i, &value) in self.values.iter().enumerate() {
            // A true eigenvalue lies within the residual of each Ritz value, so one outside the band that is
            // still moving might end inside.
            let (residual, depth) = (self.leaks.col(i).norm_l2() / value.abs(), band.depth(value));
            if depth > 0.5 {
                worst = worst.max(residual / band.tolerance.max(0.5 * (1.0 / depth - 1.0)));
            }
        }
        for (gap, offset) in
            (0..self.gaps.ncols()).flat_map(|gap| band.samples().map(move |offset| (gap, offset)))
        {
            // Measured against the field away from resonances, so that a peak cannot hide an error beside it.
            let residual = offset.norm()
                * product(self.leaks.as_ref(), self.response(gap, offset, |_| false).as_ref()).norm_l2();
            let resonant = self.response(gap, offset, |value| band.depth(value) < 1.0).norm_l2();
            let size = self.response(gap, offset, |value| band.depth(value) >= 1.0).norm_l2() + resonant;
            worst = worst.max(residual / size / band.tolerance);
        }
        worst
    }

    /// An orthonormal set that spans the band's resonances and the gaps' fields across it.
    fn essentials(&self, band: &Band) -> Result<Mat<f64>> {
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

/// The fields, orthonormal under M, and the resonances in the band or at its edge. `most` limits the columns held, and
/// `done` is told how far the residual has fallen, from 0 to 1.
pub(super) fn fields(
    assembly: &Assembly,
    factors: &Factors,
    band: &Band,
    most: usize,
    done: &dyn Fn(f64),
) -> Result<(Mat<f64>, Vec<f64>)> {
    let (unknowns, gaps) = (assembly.gaps.nrows(), assembly.gaps.ncols());
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let noise = Mat::from_fn(unknowns, STIRS, |i, _| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407 + i as u64);
        (state >> 11) as f64 / 2f64.powi(53) - 0.5
    });
    let stirs = assembly.apply(Form::Mass, noise.as_ref());
    let mut block = faer::concat![[assembly.gaps, assembly.swirls, stirs]];
    factors.solve(block.as_mut());
    let mut basis = Basis { assembly, blocks: Vec::new() };
    let start = basis.extend(block)?;
    let mut operator = Mat::<f64>::new();
    for step in 1..=MOST_STEPS {
        let (size, mut block) = (basis.len(), basis.blocks[step - 1].1.clone());
        if size + block.ncols() > most {
            break;
        }
        factors.solve(block.as_mut());
        let image = basis.extend(block)?;
        let (width, added) = (image.ncols(), image.nrows() - size);
        operator.resize_with(size, size, |_, _| 0.0);
        operator.subrows_mut(size - width, width).copy_from(image.subrows(0, size).transpose());
        let (values, vectors) = eigen(operator.as_ref())?;
        let ritz = Ritz {
            leaks: product(image.subrows(size, added), vectors.subrows(size - width, width)),
            gaps: product(vectors.subrows(0, start.nrows()).transpose(), start.subcols(0, gaps)),
            values,
            vectors,
        };
        let excess = ritz.excess(band);
        done(1.0 + excess.max(1.0).ln() / band.tolerance.ln());
        if excess < 1.0 && step >= FEWEST_STEPS {
            let essentials = ritz.essentials(band)?;
            let inside = ritz.values.iter().filter(|&&value| band.depth(value) >= 0.98);
            return Ok((
                basis.combine(essentials.as_ref()),
                inside.map(|value| band.shift + 1.0 / value).collect(),
            ));
        }
    }
    Err(Error::infeasible("the field solution did not converge: the band holds too many resonances")
        .with_hint("narrow the span or the sweep, and solve the rest near another frequency"))
}

impl Basis<'_> {
    fn combine(self, coordinates: MatRef<f64>) -> Mat<f64> {
        let (mut out, mut first) = (Mat::zeros(self.assembly.gaps.nrows(), coordinates.ncols()), 0);
        let blocks: Vec<Mat<f64>> = self.blocks.into_iter().map(|(block, _)| block).collect();
        for block in blocks {
            if first < coordinates.nrows() {
                add_combination(out.as_mut(), block.as_ref(), coordinates.subrows(first, block.ncols()), 1.0);
            }
            first += block.ncols();
        }
        out
    }
}
