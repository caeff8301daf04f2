//! A few vectors side by side, so that one pass over a sparse operator serves them all.
//!
//! A row holds one unknown of each vector, and fills a few of the processor's vector registers.

use faer::{Mat, MatMut, MatRef};
use pulp::Simd;
use rayon::prelude::*;

/// A linear map that can work on rows of any width.
pub(super) trait Operator: Sync {
    /// `first` is the number of the vector in the first lane.
    fn map<const W: usize>(&self, rows: Vec<[f64; W]>, first: usize) -> Vec<[f64; W]>;
}

/// The widest row.
pub(super) const LANES: usize = 12;

/// The image of each column. No one pass keeps every core busy, so they go side by side.
pub(super) fn map_columns(operator: &impl Operator, columns: MatRef<f64>) -> Mat<f64> {
    let mut out = Mat::zeros(columns.nrows(), columns.ncols());
    let (mut passes, mut rest) = (Vec::new(), out.as_mut());
    while rest.ncols() > 0 {
        let (left, first) = (rest.ncols(), columns.ncols() - rest.ncols());
        // Two passes of eight cost less than one of twelve and one of four.
        let (own, others) =
            rest.split_at_col_mut(if (13..=16).contains(&left) { 8 } else { left.min(LANES) });
        passes.push((own, first));
        rest = others;
    }
    passes.into_par_iter().for_each(|(out, first)| match out.ncols() {
        ..=4 => pass::<4>(operator, columns, out, first),
        5..=8 => pass::<8>(operator, columns, out, first),
        _ => pass::<LANES>(operator, columns, out, first),
    });
    out
}

/// `out` is for the images of the columns from the `first`.
fn pass<const W: usize>(operator: &impl Operator, columns: MatRef<f64>, out: MatMut<f64>, first: usize) {
    /// So many rows stay in the cache while they are transposed.
    const ROWS: usize = 512;
    let (count, mut rows) = (out.ncols(), vec![[0.0; W]; columns.nrows()]);
    rows.par_chunks_mut(ROWS).zip(columns.subcols(first, count).par_row_chunks(ROWS)).for_each(
        |(rows, block)| {
            for (lane, column) in block.col_iter().enumerate() {
                rows.iter_mut().zip(column.iter()).for_each(|(row, value)| row[lane] = *value);
            }
        },
    );
    let rows = operator.map(rows, first);
    rows.par_chunks(ROWS).zip(out.par_row_chunks_mut(ROWS)).for_each(|(rows, block)| {
        for (lane, column) in block.col_iter_mut().enumerate() {
            rows.iter().zip(column.iter_mut()).for_each(|(row, value)| *value = row[lane]);
        }
    });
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
