//! The dense kernels of the solver. All go through faer, which picks the vector instructions at run time.
//!
//! Work is shared out in pieces of fixed size, so that results do not depend on the number of threads.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use rayon::prelude::*;

use crate::{Error, Result};

/// Rows of a tall matrix that one thread takes at a time.
const ROWS: usize = 4096;

/// out = a b
pub(super) fn set_product(out: MatMut<f64>, a: MatRef<f64>, b: MatRef<f64>) {
    matmul(out, Accum::Replace, a, b, 1.0, Par::Seq);
}

/// out += factor a b
pub(super) fn add_product(out: MatMut<f64>, a: MatRef<f64>, b: MatRef<f64>, factor: f64) {
    matmul(out, Accum::Add, a, b, factor, Par::Seq);
}

pub(super) fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    set_product(out.as_mut(), a, b);
    out
}

/// aᵀ a
pub(super) fn gram(a: &Mat<f64>) -> Mat<f64> {
    product(a.transpose(), a.as_ref())
}

/// aᵀ b for tall matrices.
pub(super) fn inner(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let pieces = a.par_row_chunks(ROWS).zip(b.par_row_chunks(ROWS));
    let parts: Vec<Mat<f64>> = pieces.map(|(a, b)| product(a.transpose(), b)).collect();
    parts.into_iter().fold(Mat::zeros(a.ncols(), b.ncols()), |sum, part| sum + part)
}

/// out += factor a b for a tall a.
pub(super) fn add_combination(out: MatMut<f64>, a: MatRef<f64>, b: MatRef<f64>, factor: f64) {
    let pieces = out.par_row_chunks_mut(ROWS).zip(a.par_row_chunks(ROWS));
    pieces.for_each(|(out, a)| add_product(out, a, b, factor));
}

/// a b for a tall a.
pub(super) fn combination(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    add_combination(out.as_mut(), a, b, 1.0);
    out
}

/// The columns of some matrices of one height, in order.
pub(super) fn side_by_side<'a>(parts: impl IntoIterator<Item = MatRef<'a, f64>>) -> Mat<f64> {
    let parts: Vec<MatRef<f64>> = parts.into_iter().collect();
    let columns: Vec<_> = parts.iter().flat_map(|part| part.col_iter()).collect();
    let mut out = Mat::zeros(parts.first().map_or(0, |part| part.nrows()), columns.len());
    out.par_col_iter_mut().zip(columns).for_each(|(mut out, column)| out.copy_from(column));
    out
}

/// The eigenvalues, rising, and the eigenvectors of a symmetric matrix given by its lower half.
pub(super) fn eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    if matrix.nrows() == 0 {
        return Ok((Vec::new(), Mat::new()));
    }
    let found = matrix.self_adjoint_eigen(Side::Lower).map_err(|_| breakdown())?;
    Ok((found.S().column_vector().iter().copied().collect(), found.U().to_owned()))
}

pub(super) fn breakdown() -> Error {
    Error::infeasible("the field solution did not converge: rounding errors swamped it").with_hint(
        "look for outlines that almost coincide, or try a slightly different frequency or accuracy",
    )
}
