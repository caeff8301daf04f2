//! The stored factors, and forward and back substitution with them.
//!
//! L is rounded to single precision, which halves its size and the time to read it. The arithmetic stays in double
//! precision, so each solve is exact for one slightly different matrix, and projecting with the true one squares that
//! error. Single-precision arithmetic would let a resonance near the shift drown the rest of a field.
//!
//! In a sliver between two outlines, that rounding can move a static field into the band. The projection shows this up,
//! and the solve is then repeated with what the rounding left out kept as well.

use faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};

use super::lanes::{Operator, add, add_scaled, map_columns};
use super::mirror::Wall;

/// Rows of L that are widened at a time: few enough that the processor fetches the next while it works on these.
const BATCH: usize = 32;

/// Unknowns that are consecutive both in a child's border and in its parent's front.
#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    pub child: usize,
    pub parent: usize,
    pub length: usize,
}

/// The factors of one front and of all below it.
pub(super) struct Factors {
    children: Vec<(Factors, Vec<Run>)>,
    /// The number of unknowns eliminated here or below.
    inside: usize,
    border: usize,
    /// D.
    pivots: Vec<f64>,
    /// −L, four columns at a time, from their diagonal down. The pivots are padded to a multiple of four.
    groups: Vec<[f32; 4]>,
    /// What rounding left out of those, if that is kept.
    remainders: Vec<[f32; 4]>,
}

/// Some part of each entry of −L, laid out as [`Factors::groups`] is.
fn grouped(panel: MatRef<f64>, part: impl Fn(f64) -> f32) -> Vec<[f32; 4]> {
    let (pivots, border) = (panel.ncols(), panel.nrows() - panel.ncols());
    let padded = pivots.next_multiple_of(4);
    let mut groups = Vec::with_capacity((0..padded).step_by(4).map(|first| padded + border - first).sum());
    for first in (0..padded).step_by(4) {
        let start = groups.len();
        groups.resize(start + padded + border - first, [0.0; 4]);
        let (own, below) = groups[start..].split_at_mut(padded - first);
        for (k, j) in (first..pivots.min(first + 4)).enumerate() {
            let column = panel.col(j).try_as_col_major().map_or(&[][..], |column| column.as_slice());
            own[k + 1..].iter_mut().zip(&column[j + 1..pivots]).for_each(|(row, l)| row[k] = part(-l));
            below.iter_mut().zip(&column[pivots..]).for_each(|(row, l)| row[k] = part(-l));
        }
    }
    groups
}

impl Factors {
    /// `panel` holds the pivots' columns of L, with D on the diagonal.
    pub fn new(children: Vec<(Self, Vec<Run>)>, inside: usize, panel: MatRef<f64>, precise: bool) -> Self {
        Self {
            children,
            inside,
            border: panel.nrows() - panel.ncols(),
            pivots: (0..panel.ncols()).map(|j| panel[(j, j)]).collect(),
            groups: grouped(panel, |l| l as f32),
            remainders: if precise {
                grouped(panel, |l| (l - f64::from(l as f32)) as f32)
            } else {
                Vec::new()
            },
        }
    }

    /// (K − k² M)⁻¹ b for each column b, with the wall that it sees. The last `on_mirror` unknowns lie in that wall.
    pub fn solve(&self, columns: MatRef<f64>, walls: &[Wall], on_mirror: usize) -> Mat<f64> {
        map_columns(&Inverse { factors: self, walls, on_mirror }, columns)
    }

    fn padded(&self) -> usize {
        self.pivots.len().next_multiple_of(4)
    }

    /// The row of a place in the front, once the pivots are padded.
    fn row(&self, place: usize) -> usize {
        if place < self.pivots.len() { place } else { place + self.padded() - self.pivots.len() }
    }

    /// Returns the front's rows, the last of which are what the subtree adds to the right-hand sides of its border.
    fn forward<const W: usize>(&self, rows: &mut [[f64; W]]) -> Vec<[f64; W]> {
        let (below, own) = rows.split_at_mut(self.inside - self.pivots.len());
        let mut front = own.to_vec();
        front.resize(self.padded() + self.border, [0.0; W]);
        if let [(a, a_runs), (b, b_runs)] = &self.children[..] {
            let (first, second) = below.split_at_mut(a.inside);
            let (first, second) = rayon::join(|| a.forward(first), || b.forward(second));
            for (values, runs) in [(&first[a.padded()..], a_runs), (&second[b.padded()..], b_runs)] {
                for run in runs {
                    let sums = front[self.row(run.parent)..][..run.length].iter_mut();
                    sums.zip(&values[run.child..]).for_each(|(sum, value)| add(sum, value));
                }
            }
        }
        Arch::new().dispatch(Forward { factors: self, front: &mut front });
        for ((row, solved), pivot) in own.iter_mut().zip(&front).zip(&self.pivots) {
            *row = solved.map(|value| value / pivot);
        }
        front
    }

    /// `front` has the solution on the border, after room for the pivots.
    fn backward<const W: usize>(&self, rows: &mut [[f64; W]], mut front: Vec<[f64; W]>) {
        let (below, own) = rows.split_at_mut(self.inside - self.pivots.len());
        front[..own.len()].copy_from_slice(own);
        Arch::new().dispatch(Backward { factors: self, front: &mut front });
        own.copy_from_slice(&front[..self.pivots.len()]);
        let descend = |(child, runs): &(Self, Vec<Run>), rows: &mut [[f64; W]]| {
            let mut known = vec![[0.0; W]; child.padded()];
            runs.iter().for_each(|run| known.extend_from_slice(&front[self.row(run.parent)..][..run.length]));
            child.backward(rows, known);
        };
        if let [a, b] = &self.children[..] {
            let (first, second) = below.split_at_mut(a.0.inside);
            rayon::join(|| descend(a, first), || descend(b, second));
        }
    }
}

struct Inverse<'a> {
    factors: &'a Factors,
    walls: &'a [Wall],
    on_mirror: usize,
}

impl Operator for Inverse<'_> {
    fn map<const W: usize>(&self, mut rows: Vec<[f64; W]>, first: usize) -> Vec<[f64; W]> {
        self.factors.forward(&mut rows);
        // The factors without their last rows are those of the problem without its last unknowns.
        for row in rows.iter_mut().rev().take(self.on_mirror) {
            let lanes = row.iter_mut().zip(&self.walls[first..]);
            lanes.filter(|(_, wall)| **wall == Wall::Electric).for_each(|(value, _)| *value = 0.0);
        }
        self.factors.backward(&mut rows, vec![[0.0; W]; self.factors.padded()]);
        rows
    }
}

/// Some rows of L in double precision, so that each number can be loaded straight into every lane.
#[inline(always)]
fn widen(factors: &Factors, first: usize, count: usize, wide: &mut [[f64; 4]; BATCH]) {
    let pairs = wide.as_flattened_mut().iter_mut().zip(factors.groups[first..first + count].as_flattened());
    match factors.remainders.get(first..first + count) {
        None => pairs.for_each(|(wide, narrow)| *wide = f64::from(*narrow)),
        Some(rests) => pairs
            .zip(rests.as_flattened())
            .for_each(|((wide, narrow), rest)| *wide = f64::from(*narrow) + f64::from(*rest)),
    }
}

/// Adds `N` of the pivots' rows, from the `first`, to each of some others.
#[inline(always)]
fn scatter<S: Simd, const W: usize, const N: usize>(
    simd: S,
    own: &[[f64; W]],
    first: usize,
    l: &[[f64; 4]],
    rows: &mut [[f64; W]],
) {
    let mut known = [[0.0; W]; N];
    known.copy_from_slice(&own[first..first + N]);
    for (l, row) in l.iter().zip(rows) {
        let mut sum = *row;
        for k in 0..N {
            add_scaled(simd, &mut sum, l[first + k], &known[k]);
        }
        *row = sum;
    }
}

/// The transpose of [`scatter`].
#[inline(always)]
fn gather<S: Simd, const W: usize, const N: usize>(
    simd: S,
    own: &mut [[f64; W]],
    first: usize,
    l: &[[f64; 4]],
    rows: &[[f64; W]],
) {
    let mut sums = [[0.0; W]; N];
    sums.copy_from_slice(&own[first..first + N]);
    for (l, row) in l.iter().zip(rows) {
        for k in 0..N {
            add_scaled(simd, &mut sums[k], l[first + k], row);
        }
    }
    own[first..first + N].copy_from_slice(&sums);
}

struct Forward<'a, const W: usize> {
    factors: &'a Factors,
    front: &'a mut [[f64; W]],
}

impl<const W: usize> WithSimd for Forward<'_, W> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut next, mut wide) = (0, [[0.0; 4]; BATCH]);
        for first in (0..self.factors.padded()).step_by(4) {
            let (own, rest) = self.front[first..].split_at_mut(4);
            widen(self.factors, next, 4, &mut wide);
            next += 4;
            for (i, k) in [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)] {
                let known = own[k];
                add_scaled(simd, &mut own[i], wide[i][k], &known);
            }
            for rows in rest.chunks_mut(BATCH) {
                widen(self.factors, next, rows.len(), &mut wide);
                next += rows.len();
                // Four of the widest rows would not fit in the registers.
                if W > 8 {
                    scatter::<S, W, 2>(simd, own, 0, &wide, rows);
                    scatter::<S, W, 2>(simd, own, 2, &wide, rows);
                } else {
                    scatter::<S, W, 4>(simd, own, 0, &wide, rows);
                }
            }
        }
    }
}

struct Backward<'a, const W: usize> {
    factors: &'a Factors,
    front: &'a mut [[f64; W]],
}

impl<const W: usize> WithSimd for Backward<'_, W> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut start, mut wide) = (self.factors.groups.len(), [[0.0; 4]; BATCH]);
        for first in (0..self.factors.padded()).step_by(4).rev() {
            let (own, rest) = self.front[first..].split_at_mut(4);
            start -= 4 + rest.len();
            for (batch, rows) in rest.chunks(BATCH).enumerate() {
                widen(self.factors, start + 4 + batch * BATCH, rows.len(), &mut wide);
                if W > 8 {
                    gather::<S, W, 2>(simd, own, 0, &wide, rows);
                    gather::<S, W, 2>(simd, own, 2, &wide, rows);
                } else {
                    gather::<S, W, 4>(simd, own, 0, &wide, rows);
                }
            }
            widen(self.factors, start, 4, &mut wide);
            for (i, k) in [(3, 2), (3, 1), (3, 0), (2, 1), (2, 0), (1, 0)] {
                let known = own[i];
                add_scaled(simd, &mut own[k], wide[i][k], &known);
            }
        }
    }
}
