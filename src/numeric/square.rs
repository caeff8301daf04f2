//! Complex square matrices of a dozen rows, which are too small to repay a general library's overhead.

use std::ops::{Index, IndexMut};

use num_complex::Complex64;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Square {
    size: usize,
    /// Row by row.
    entries: Vec<Complex64>,
}

impl Square {
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> Complex64) -> Self {
        let mut entries = Vec::with_capacity(size * size);
        (0..size).for_each(|i| entries.extend((0..size).map(|j| entry(i, j))));
        Self { size, entries }
    }

    pub fn zeros(size: usize) -> Self {
        Self { size, entries: vec![Complex64::ZERO; size * size] }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.entries.iter_mut().zip(&other.entries).for_each(|(sum, entry)| *sum += factor * entry);
    }

    /// A − B D⁻¹ C of the matrix [[A, B], [C, D]], where A has `kept` rows.
    pub fn schur(mut self, kept: usize) -> Self {
        let size = self.size;
        for last in (kept..size).rev() {
            let weight = |row: &usize| self[(*row, last)].norm_sqr();
            let best = (kept..=last).max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or(last);
            (0..=last).for_each(|j| self.entries.swap(best * size + j, last * size + j));
            let (above, pivot) = self.entries.split_at_mut(last * size);
            let inverse = pivot[last].inv();
            for row in above.chunks_mut(size) {
                let factor = row[last] * inverse;
                row[..last].iter_mut().zip(&*pivot).for_each(|(entry, other)| *entry -= factor * other);
            }
        }
        Self::from_fn(kept, |i, j| self[(i, j)])
    }
}

impl Index<(usize, usize)> for Square {
    type Output = Complex64;

    fn index(&self, (row, column): (usize, usize)) -> &Complex64 {
        &self.entries[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Square {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Complex64 {
        &mut self.entries[row * self.size + column]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schur_complement_is_a_ratio_of_determinants_though_a_pivot_is_zero() {
        let rows = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 0.0]];
        let found = Square::from_fn(3, |i, j| rows[i][j].into()).schur(1)[(0, 0)];
        assert!((found - 27.0 / -48.0).norm() < 1e-14, "{found}");
    }
}
