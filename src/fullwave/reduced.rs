//! The structure reduced to a few dozen fields, from which come its modes and S-parameters.
//!
//! With s = jk, the fields' amplitudes x and the gaps' currents i obey
//!
//! ```text
//! (K + j·metal + s² (1 − j·dielectric)) x + s η B i = 0
//!                            s Bᵀx − s Z(s) i = s · source
//! ```
//!
//! which is symmetric and passive whatever the fields are. The lumped parts enter only here, so their values
//! may be changed at no cost.

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef};
use num_complex::Complex64;
use rayon::prelude::*;

use super::assembly::{Assembly, Form};
use super::dense::{breakdown, combination, eigen, inner, product, side_by_side};
use super::krylov::Fields;
use super::loss::Sink;
use super::mirror::Wall;
use super::mode::{Losses, Mode};
use super::ritz::Band;
use super::{ETA, LIGHT, wavenumber_at_ghz};
use crate::Result;
use crate::structure::Geometry;

#[derive(Debug, Clone)]
pub(super) struct Reduced {
    /// The wavenumber at which the skin depths hold.
    wavenumber: f64,
    /// The diagonal of K, which is all of it.
    stiffness: Vec<f64>,
    /// The fields that resonate in the band only because the rest were left out.
    pub artefacts: Vec<usize>,
    losses: Vec<(Sink, Mat<f64>)>,
    gaps: Mat<f64>,
    /// With an azimuthal field in each puck.
    pub overlaps: Mat<f64>,
    /// What each field sees in the mirror plane.
    pub walls: Vec<Wall>,
    /// s Z(s) of each gap as a quadratic in s, the ports first.
    pub branches: Vec<[f64; 3]>,
    pub ports: usize,
}

/// An azimuthal overlap above which a mode is TE01δ. That mode has about 0.85, and others under 0.2.
const CIRCULATING: f64 = 0.6;

pub(super) fn branches(structure: &Geometry) -> Vec<[f64; 3]> {
    let ports = structure.ports.iter().map(|port| [0.0, port.impedance, 0.0]);
    let parts =
        structure.lumped.iter().map(|p| [p.c_pf.map_or(0.0, |c| 1e3 / (LIGHT * c)), p.r_ohm, LIGHT * p.l_nh]);
    ports.chain(parts).collect()
}

impl Reduced {
    /// Projects the problem on to some fields. Also returns the combinations of them that make K diagonal, to which
    /// the model's amplitudes refer.
    pub(super) fn new(
        structure: &Geometry,
        assembly: &Assembly,
        found: Vec<Fields>,
        band: &Band,
    ) -> Result<(Self, Mat<f64>)> {
        let walls: Vec<Wall> = found.iter().flat_map(|each| vec![each.wall; each.vectors.ncols()]).collect();
        let (fields, size) = (side_by_side(found.iter().map(|each| each.vectors.as_ref())), walls.len());
        let found: Vec<_> =
            found.into_iter().map(|each| (each.wall, each.vectors.ncols(), each.resonances)).collect();
        // Fields that see different walls are orthogonal in every form.
        let project = |form: Form| {
            let (mut whole, mut first) = (Mat::zeros(size, size), 0);
            for count in walls.chunk_by(|a, b| a == b).map(<[Wall]>::len) {
                let block = assembly.project(form, fields.subcols(first, count));
                whole.submatrix_mut(first, first, count, count).copy_from(block);
                first += count;
            }
            whole
        };
        let (whole, gaps) = (project(Form::Stiffness), assembly.loads.gaps);
        let (mut turn, mut loads) = (Mat::zeros(size, size), Mat::zeros(size, gaps + structure.pucks.len()));
        let (mut stiffness, mut artefacts) = (Vec::new(), Vec::new());
        for (wall, count, resonances) in found {
            let first = stiffness.len();
            let (values, vectors) = eigen(whole.submatrix(first, first, count, count))?;
            artefacts.extend(band.artefacts(&values, &resonances)?.into_iter().map(|i| first + i));
            let felt =
                inner(fields.subcols(first, count), assembly.loads.columns(assembly.unknowns, wall).as_ref());
            loads.subrows_mut(first, count).copy_from(product(vectors.transpose(), felt.as_ref()));
            turn.submatrix_mut(first, first, count, count).copy_from(vectors);
            stiffness.extend(values);
        }
        // An artefact is no part of any puck. If it were, it would resonate even with the pucks clamped.
        artefacts.iter().for_each(|&i| loads.row_mut(i).subcols_mut(gaps, structure.pucks.len()).fill(0.0));
        let turned =
            |form: Form| product(turn.transpose(), product(project(form).as_ref(), turn.as_ref()).as_ref());
        let sinks = Sink::ALL.into_par_iter().filter(|&sink| assembly.has(Form::Loss(sink)));
        let reduced = Self {
            wavenumber: band.shift.sqrt(),
            artefacts,
            stiffness,
            losses: sinks.map(|sink| (sink, turned(Form::Loss(sink)))).collect(),
            gaps: loads.subcols(0, gaps).to_owned(),
            overlaps: loads.subcols(gaps, structure.pucks.len()).to_owned(),
            branches: branches(structure),
            ports: structure.ports.len(),
            walls,
        };
        Ok((reduced, combination(fields.as_ref(), turn.as_ref())))
    }

    /// The same fields, with the port impedances and lumped values of a structure of the same geometry.
    pub fn with_parts(&self, structure: &Geometry) -> Self {
        Self { branches: branches(structure), ..self.clone() }
    }

    /// Multiplies the loss in the tracks.
    pub fn scale_track_loss(&mut self, factor: f64) {
        let tracks = self.losses.iter_mut().filter(|(sink, _)| *sink == Sink::Tracks);
        tracks.for_each(|(_, loss)| *loss *= faer::Scale(factor));
    }

    /// Makes the model hold at any frequency below a wavenumber at which the structure is electrically short.
    ///
    /// A field that resonates far below that is an electrostatic one, found with some error. Without the error it has
    /// no stiffness, and drives no current in any metal.
    pub fn reach_down_to_dc(&mut self, lowest: f64) {
        for (i, stiffness) in self.stiffness.iter_mut().enumerate() {
            if *stiffness < (0.1 * lowest).powi(2) {
                *stiffness = 0.0;
                for (_, loss) in self.losses.iter_mut().filter(|(sink, _)| sink.is_metal()) {
                    loss.as_mut().row_mut(i).fill(0.0);
                    loss.as_mut().col_mut(i).fill(0.0);
                }
            }
        }
    }

    /// The system matrix as Σ `weights[n]` · (the coefficient of sⁿ), with skin depths at wavenumber `k`.
    pub fn matrix(&self, weights: [Complex64; 3], k: f64) -> Mat<Complex64> {
        let size = self.stiffness.len();
        let mut matrix = Mat::<Complex64>::zeros(size + self.branches.len(), size + self.branches.len());
        for (sink, loss) in &self.losses {
            let weight =
                if sink.is_metal() { weights[0] * (self.wavenumber / k).sqrt() } else { -weights[2] };
            for j in 0..size {
                let pairs = matrix.col_as_slice_mut(j).iter_mut().zip(loss.col_as_slice(j));
                pairs.for_each(|(entry, loss)| *entry += Complex64::I * weight * loss);
            }
        }
        (0..size).for_each(|i| matrix[(i, i)] += weights[0] * self.stiffness[i] + weights[2]);
        // The unknown of a gap is η i.
        for (gap, branch) in self.branches.iter().enumerate() {
            matrix[(size + gap, size + gap)] =
                -(0..3).map(|n| weights[n] * branch[n]).sum::<Complex64>() / ETA;
            for i in 0..size {
                matrix[(i, size + gap)] = weights[1] * self.gaps[(i, gap)];
                matrix[(size + gap, i)] = weights[1] * self.gaps[(i, gap)];
            }
        }
        matrix
    }

    /// The amplitudes and gap unknowns for a unit wave into each port.
    fn driven(&self, ghz: f64) -> Mat<Complex64> {
        let (k, size) = (wavenumber_at_ghz(ghz), self.stiffness.len());
        let s = Complex64::new(0.0, k);
        let source = |row: usize, port: usize| {
            s * if row == size + port { 2.0 * self.branches[port][1].sqrt() } else { 0.0 }
        };
        let matrix = self.matrix([Complex64::ONE, s, s * s], k);
        matrix.partial_piv_lu().solve(Mat::from_fn(matrix.nrows(), self.ports, source))
    }

    /// S[i][j] is the wave out of port i for a wave into port j.
    pub fn s_parameters(&self, ghz: f64) -> Vec<Vec<Complex64>> {
        let (solution, size) = (self.driven(ghz), self.stiffness.len());
        let wave = |i: usize, j: usize| {
            solution[(size + i, j)] * self.branches[i][1].sqrt() / ETA + f64::from(i == j)
        };
        (0..self.ports).map(|i| (0..self.ports).map(|j| wave(i, j)).collect()).collect()
    }

    /// Every mode whose complex frequency is within `span` × `near` of `near`, sorted by frequency.
    pub fn modes(&self, near: f64, span: f64) -> Result<Vec<Mode>> {
        let (k, size) = (wavenumber_at_ghz(near), self.stiffness.len() + self.branches.len());
        if size == 0 {
            return Ok(Vec::new());
        }
        // With s = pole + 1/μ the problem is monic in μ. No passive mode has a pole's positive real part.
        let (pole, [zero, one]) = (Complex64::new(0.05 * k, k), [Complex64::ZERO, Complex64::ONE]);
        let at_pole = self.matrix([one, pole, pole * pole], k).partial_piv_lu();
        let [linear, constant] =
            [[zero, one, 2.0 * pole], [zero, zero, one]].map(|w| at_pole.solve(self.matrix(w, k)));
        let companion = Mat::from_fn(2 * size, 2 * size, |i, j| match (i < size, j < size) {
            (true, true) => -linear[(i, j)] * k,
            (true, false) => -constant[(i, j - size)] * k * k,
            (false, _) => Complex64::from(f64::from(i - size == j)),
        });
        if !companion.is_all_finite() {
            return Err(breakdown());
        }
        let found = companion.eigen().map_err(|_| breakdown())?;
        let roots = found.S().column_vector().iter().map(|mu| (pole + k / mu) / Complex64::I).enumerate();
        let mut modes: Vec<Mode> = roots
            .filter(|(_, root)| (root - k).norm() <= span * k)
            .map(|(i, root)| self.mode(root, k, found.U().submatrix(0, i, size, 1)))
            .filter(|mode| self.artefacts.iter().map(|&i| mode.field[i].norm_sqr()).sum::<f64>() < 0.5)
            .collect();
        modes.sort_by(|a, b| a.ghz.total_cmp(&b.ghz));
        Ok(modes)
    }

    /// A mode from its complex wavenumber, found with the skin depths at wavenumber `k`.
    fn mode(&self, root: Complex64, k: f64, vector: MatRef<Complex64>) -> Mode {
        let size = self.stiffness.len();
        let norm = vector.subrows(0, size).norm_l2();
        // The phase that makes the field most nearly real.
        let phase = Complex64::cis(-(0..size).map(|i| vector[(i, 0)].powi(2)).sum::<Complex64>().arg() / 2.0);
        let mut field: Vec<Complex64> = vector.col(0).iter().map(|value| value * phase / norm).collect();
        let currents = field.split_off(size);
        let weigh = |weights: &[f64]| field.iter().zip(weights).map(|(x, w)| x * w).sum::<Complex64>();

        // Each power is its sink's part in the imaginary part of k².
        let (mut losses, mut as_solved) = (Losses::default(), 0.0);
        for (sink, matrix) in &self.losses {
            let form =
                (0..size).map(|j| (field[j].conj() * weigh(matrix.col_as_slice(j))).re).sum::<f64>().max(0.0);
            let power =
                |k: f64| form * if sink.is_metal() { (self.wavenumber / k).sqrt() } else { root.norm_sqr() };
            *losses.of(*sink) = power(root.re);
            as_solved += power(k);
        }
        for (gap, (current, branch)) in currents.iter().zip(&self.branches).enumerate() {
            let power = root.re * branch[1] * current.norm_sqr() / ETA;
            *(if gap < self.ports { &mut losses.ports } else { &mut losses.lumped }) += power;
            as_solved += power;
        }
        let total = losses.total();
        let q = (as_solved > 0.0 && root.im > 3e-10 * root.re)
            .then(|| root.re / (2.0 * root.im) * as_solved / total);
        let overlaps: Vec<Complex64> =
            (0..self.overlaps.ncols()).map(|puck| weigh(self.overlaps.col_as_slice(puck))).collect();
        Mode {
            ghz: root.re / wavenumber_at_ghz(1.0),
            q,
            te01d: overlaps.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt() > CIRCULATING,
            losses: q.map(|_| losses.shares()),
            overlaps,
            field,
            currents,
        }
    }
}
