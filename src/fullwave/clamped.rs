//! The coupling matrix of the pucks and the ports, read straight from the field.
//!
//! Each puck's azimuthal overlap serves as one more port. With those overlaps clamped, nothing resonates in the band,
//! so what ties them to each other and to the true ports changes slowly with frequency, and nearly in proportion to any
//! change of shape. The response itself does neither.

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::reduced::Reduced;
use super::{ETA, wavenumber_at_ghz};

impl Reduced {
    /// T at a frequency, as `network::coupling` defines it, and the amplitudes and gap unknowns W that go with its
    /// columns. A small change dA in the system matrix changes T by −Wᵀ dA W.
    ///
    /// W leaves out the artefacts. Near its own resonance, one is out by the root of what it adds to T.
    pub(super) fn clamped(&self, ghz: f64) -> (Mat<Complex64>, Mat<Complex64>) {
        let (k, fields, pucks) = (wavenumber_at_ghz(ghz), self.overlaps.nrows(), self.overlaps.ncols());
        let s = Complex64::new(0.0, k);
        let system = self.matrix([Complex64::ONE, s, s * s], k);
        let size = system.nrows();
        let bordered = Mat::from_fn(size + pucks, size + pucks, |i, j| match (i.min(j), i.max(j)) {
            (_, last) if last < size => system[(i, j)],
            (first, last) if first < fields => self.overlaps[(first, last - size)].into(),
            _ => Complex64::ZERO,
        });
        let drive = |column: usize| match column.checked_sub(self.ports) {
            None => (fields + column, (2.0 * s * self.branches[column][1] / ETA).sqrt()),
            Some(puck) => (size + puck, Complex64::ONE),
        };
        let count = self.ports + pucks;
        let drives = Mat::from_fn(size + pucks, count, |i, j| drive(j).1 * f64::from(i == drive(j).0));
        let solved = bordered.partial_piv_lu().solve(drives);
        let entry =
            |i: usize, j: usize| drive(i).1 * solved[(drive(i).0, j)] + f64::from(i == j && i < self.ports);
        let mut columns = solved.subrows(0, size).to_owned();
        self.artefacts.iter().for_each(|&i| columns.row_mut(i).fill(Complex64::ZERO));
        (Mat::from_fn(count, count, entry), columns)
    }

    /// The derivative in k of the system matrix, between two copies of a mode.
    pub(super) fn inertia(&self, mode: MatRef<Complex64>, k: f64) -> Complex64 {
        let weights = [Complex64::ZERO, Complex64::I, (-2.0 * k).into()];
        (mode.transpose() * self.matrix(weights, k) * mode)[(0, 0)]
    }
}
