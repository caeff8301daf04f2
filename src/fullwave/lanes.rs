//! A few vectors side by side, so that one pass over a sparse operator serves them all.
//!
//! A row holds one unknown of each vector, and fills a few of the processor's vector registers.

use faer::{Mat, MatRef};
use pulp::Simd;
use rayon::prelude::*;

/// A linear map that can work on rows of any width.
pub(super) trait Operator {
    /// `first` is the number of the vector in the first lane.
    fn map<const W: usize>(&self, rows: Vec<[f64; W]>, first: usize) -> Vec<[f64; W]>;
}

/// The image of each column.
pub(super) fn map_columns(operator: &impl Operator, columns: MatRef<f64>) -> Mat<f64> {
    let (mut out, mut first) = (Mat::zeros(columns.nrows(), columns.ncols()), 0);
    while first < columns.ncols() {
        first += match columns.ncols() - first {
            ..=4 => pass::<4>(operator, columns, &mut out, first),
            5..=8 | 13..=16 => pass::<8>(operator, columns, &mut out, first),
            _ => pass::<12>(operator, columns, &mut out, first),
        };
    }
    out
}

/// Returns how many columns it took.
fn pass<const W: usize>(
    operator: &impl Operator,
    columns: MatRef<f64>,
    out: &mut Mat<f64>,
    first: usize,
) -> usize {
    /// So many rows stay in the cache while they are transposed.
    const ROWS: usize = 512;
    let (count, mut rows) = (W.min(columns.ncols() - first), vec![[0.0; W]; columns.nrows()]);
    rows.par_chunks_mut(ROWS).zip(columns.subcols(first, count).par_row_chunks(ROWS)).for_each(
        |(rows, block)| {
            for (lane, column) in block.col_iter().enumerate() {
                rows.iter_mut().zip(column.iter()).for_each(|(row, value)| row[lane] = *value);
            }
        },
    );
    let rows = operator.map(rows, first);
    rows.par_chunks(ROWS).zip(out.subcols_mut(first, count).par_row_chunks_mut(ROWS)).for_each(
        |(rows, block)| {
            for (lane, column) in block.col_iter_mut().enumerate() {
                rows.iter().zip(column.iter_mut()).for_each(|(row, value)| *value = row[lane]);
            }
        },
    );
    count
}

/// sum += factor row
#[inline(always)]
pub(super) fn add_scaled<S: Simd, const W: usize>(simd: S, sum: &mut [f64; W], factor: f64, row: &[f64; W]) {
    let ((sums, sum_tail), (values, tail)) = (S::as_mut_simd_f64s(sum), S::as_simd_f64s(row));
    let splat = simd.splat_f64s(factor);
    for i in 0..sums.len() {
        sums[i] = simd.mul_add_e_f64s(splat, values[i], sums[i]);
    }
    for i in 0..sum_tail.len() {
        sum_tail[i] += factor * tail[i];
    }
}

/// sum += row
#[inline(always)]
pub(super) fn add<const W: usize>(sum: &mut [f64; W], row: &[f64; W]) {
    for i in 0..W {
        sum[i] += row[i];
    }
}
