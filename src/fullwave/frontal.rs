//! Multifrontal LDLᵀ factorisation of K − k² M, straight from the prisms.
//!
//! There is no pivoting: a pivot vanishes only if part of the cavity, walled off, resonates exactly at k. The
//! reduced model is projected with the true K, which shows up any damage that a small pivot did.

use std::sync::Mutex;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::assembly::{Assembly, Form};
use super::dense::breakdown;
use super::dissection::{Parts, Tree};
use super::substitution::{Factors, Run};
use crate::Result;

/// Rows or columns of a front that one thread takes at a time.
const STRIP: usize = 384;

struct Job<'a> {
    assembly: &'a Assembly,
    shift: f64,
    precise: bool,
    /// Spent buffers. Fresh memory costs more in page faults than the arithmetic done on it.
    spare: Mutex<Vec<Vec<f64>>>,
    done: &'a (dyn Fn(f64) + Sync),
}

/// The multiplications and additions of one front.
pub(super) fn work(pivots: f64, border: f64) -> f64 {
    pivots * (pivots * pivots / 3.0 + pivots * border + border * border)
}

/// Where some sorted unknowns lie in a front. No run passes from the pivots to the border.
fn runs(tree: &Tree, unknowns: impl Iterator<Item = u32>) -> Vec<Run> {
    let (mut runs, mut cursor) = (Vec::<Run>::new(), 0);
    for (child, unknown) in unknowns.enumerate() {
        let parent = if (unknown as usize) < tree.inside.end {
            unknown as usize + tree.pivots - tree.inside.end
        } else {
            cursor += tree.border[cursor..].iter().take_while(|&&other| other < unknown).count();
            tree.pivots + cursor
        };
        match runs.last_mut() {
            Some(run) if run.parent + run.length == parent && parent != tree.pivots => run.length += 1,
            _ => runs.push(Run { child, parent, length: 1 }),
        }
    }
    runs
}

/// Adds the lower half of a child's matrix to those columns of the front that `out` holds. Its first row and
/// column are both `offset` in the front.
fn extend_add(out: &mut [f64], rows: usize, offset: usize, child: &[f64], runs: &[Run]) {
    let size = runs.last().map_or(0, |run| run.child + run.length);
    let held = offset..offset + out.len() / rows.max(1);
    for (r, run) in runs.iter().enumerate().filter(|(_, run)| held.contains(&run.parent)) {
        for i in 0..run.length {
            let target = &mut out[(run.parent + i - offset) * rows..][..rows];
            let source = &child[(run.child + i) * size..][..size];
            let first = Run { child: run.child + i, parent: run.parent + i, length: run.length - i };
            for part in std::iter::once(&first).chain(&runs[r + 1..]) {
                let pairs =
                    target[part.parent - offset..][..part.length].iter_mut().zip(&source[part.child..]);
                pairs.for_each(|(sum, value)| *sum += value);
            }
        }
    }
}

impl Job<'_> {
    /// A buffer of at least this length, with any contents.
    fn take(&self, length: usize) -> Vec<f64> {
        let reused = self.spare.lock().ok().and_then(|mut spare| {
            let fitting =
                (0..spare.len()).filter(|&i| spare[i].len() >= length).min_by_key(|&i| spare[i].len());
            match fitting.or_else(|| (0..spare.len()).max_by_key(|&i| spare[i].len())) {
                Some(i) => Some(spare.swap_remove(i)).filter(|buffer| buffer.len() >= length),
                None => None,
            }
        });
        reused.unwrap_or_else(|| vec![0.0; length + length / 4])
    }

    fn give(&self, buffer: Vec<f64>) {
        if let Ok(mut spare) = self.spare.lock() {
            spare.push(buffer);
        }
    }

    /// The factors of a subtree, and the lower half of its Schur complement on its border.
    fn factor(&self, tree: &Tree) -> Result<(Factors, Vec<f64>)> {
        let (mut children, mut inputs) = (Vec::new(), Vec::new());
        match &tree.parts {
            Parts::Prism(index) => {
                let cell = &self.assembly.cells[*index];
                let size = cell.element.unknowns.len();
                let mut matrix = self.take(size * size);
                (0..size).for_each(|j| matrix[j * size..][j..size].fill(0.0));
                for (form, factor) in [(Form::Stiffness, 1.0), (Form::Mass, -self.shift)] {
                    cell.element.expand(factor, cell.terms(form), &mut matrix[..size * size]);
                }
                inputs.push((matrix, runs(tree, cell.element.unknowns.iter().map(|u| u.global))));
            }
            Parts::Halves(halves) => {
                let (a, b) = rayon::join(|| self.factor(&halves[0]), || self.factor(&halves[1]));
                for ((factors, update), half) in [a?, b?].into_iter().zip(halves.iter()) {
                    let runs = runs(tree, half.border.iter().copied());
                    inputs.push((update, runs.clone()));
                    children.push((factors, runs));
                }
            }
        }
        let (pivots, border) = (tree.pivots, tree.border.len());
        let mut buffer = self.take((pivots + border) * pivots);
        let panel = &mut buffer[..(pivots + border) * pivots];
        panel.fill(0.0);
        inputs.iter().for_each(|(matrix, runs)| extend_add(panel, pivots + border, 0, matrix, runs));
        let (mut update, mut scaled) = (self.take(border * border), self.take(border * pivots));
        eliminate(
            MatMut::from_column_major_slice_mut(panel, pivots + border, pivots),
            MatMut::from_column_major_slice_mut(&mut scaled[..border * pivots], border, pivots),
            MatMut::from_column_major_slice_mut(&mut update[..border * border], border, border),
        )?;
        self.give(scaled);
        let panel = MatRef::from_column_major_slice(panel, pivots + border, pivots);
        let factors = Factors::new(children, tree.inside.len(), panel, self.precise);
        self.give(buffer);
        for (matrix, runs) in inputs {
            extend_add(&mut update[..border * border], border, pivots, &matrix, &runs);
            self.give(matrix);
        }
        (self.done)(work(pivots as f64, border as f64));
        Ok((factors, update))
    }
}

/// Factorises a panel in place, and sets the lower half of `update` to −L D Lᵀ of its border rows.
fn eliminate(panel: MatMut<f64>, mut scaled: MatMut<f64>, update: MatMut<f64>) -> Result<()> {
    let (pivots, border) = (panel.ncols(), update.nrows());
    let (mut top, mut below) = panel.split_at_row_mut(pivots);
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(pivots, Par::Seq, Default::default()));
    cholesky_in_place(
        top.rb_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    )
    .map_err(|_| breakdown())?;
    let top = top.rb();
    let strips = below.rb_mut().par_row_chunks_mut(STRIP).zip(scaled.rb_mut().par_row_chunks_mut(STRIP));
    strips.for_each(|(mut rows, mut scaled)| {
        solve_unit_lower_triangular_in_place(top, rows.rb_mut().transpose_mut(), Par::Seq);
        scaled.copy_from(rows.rb());
        for (j, column) in rows.col_iter_mut().enumerate() {
            let inverse = top[(j, j)].recip();
            faer::zip!(column).for_each(|faer::unzip!(entry)| *entry *= inverse);
        }
    });
    let (below, scaled) = (below.rb(), scaled.rb());
    update.par_col_chunks_mut(STRIP).enumerate().for_each(|(strip, columns)| {
        let (first, width) = (strip * STRIP, columns.ncols());
        let (square, rest) = columns.subrows_mut(first, border - first).split_at_row_mut(width);
        let right = scaled.subrows(first, width).transpose();
        let (half, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        for (out, shape, row) in [(square, half, first), (rest, whole, first + width)] {
            let left = below.subrows(row, out.nrows());
            matmul(out, shape, Accum::Replace, left, whole, right, whole, -1.0, Par::Seq);
        }
    });
    Ok(())
}

/// `done` is told the [`work`] of each front as it is finished. `precise` factors take twice the memory.
pub(super) fn factorise(
    tree: &Tree,
    assembly: &Assembly,
    shift: f64,
    precise: bool,
    done: &(dyn Fn(f64) + Sync),
) -> Result<Factors> {
    Ok(Job { assembly, shift, precise, spare: Mutex::default(), done }.factor(tree)?.0)
}
