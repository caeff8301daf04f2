//! Finds the few fields that matter in a band of frequencies, by block Lanczos iteration on (K − σM)⁻¹ M.
//!
//! The iteration goes on until every resonance in the band, and the field of every gap across it, has converged.
//! Only those fields are kept, so nothing unconverged can pass for a mode. The two problems of a symmetric geometry
//! go in step, and so share each pass over the factors.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::assembly::{Assembly, Form};
use super::dense::{add_combination, breakdown, combination, eigen, inner, product, side_by_side};
use super::mirror::Wall;
use super::ritz::{Band, Ritz};
use super::substitution::Factors;
use crate::{Error, Result};

/// The fewest steps after which a mode that only the random fields excite is sure to have surfaced.
const FEWEST_STEPS: usize = 5;
const MOST_STEPS: usize = 60;
/// M times a block is worked out again once the block has changed by this share. A resonance near the shift would
/// multiply that error at every step.
const STALE: f64 = 1e-10;

/// Up to so many pseudo-random fields start the search for modes that no gap or puck excites: in a whole structure,
/// and in each problem of a symmetric one.
pub(super) const RANDOM_STARTS: [usize; 2] = [3, 2];
/// With this many pucks in a problem, their starts carry the noise instead. A block must be as wide as any cluster of
/// equal modes, which is then never wider than they are many.
const MANY_PUCKS: usize = 4;

/// What one problem's iteration found.
pub(super) struct Fields {
    pub wall: Wall,
    /// Orthonormal under M.
    pub vectors: Mat<f64>,
    /// The squared wavenumbers of those in the band or at its edge.
    pub resonances: Vec<f64>,
}

/// The iteration of one problem.
struct Lanczos {
    wall: Wall,
    /// How many of the first block's columns are the fields of gaps.
    gaps: usize,
    /// Orthonormal under M.
    blocks: Vec<Mat<f64>>,
    /// The block in hand: a right-hand side, and then its solution.
    fresh: Mat<f64>,
    /// What has been taken out of the solution, in terms of the blocks.
    taken: Mat<f64>,
    /// The first solutions, in terms of the first block.
    start: Mat<f64>,
    operator: Mat<f64>,
    /// The image of the last block but one, in terms of the last.
    driving: Mat<f64>,
}

impl Lanczos {
    /// `noise` gives so many loads that excite every mode.
    fn new(assembly: &Assembly, wall: Wall, mut noise: impl FnMut(usize) -> Mat<f64>) -> Self {
        let mut loads = assembly.loads.columns(assembly.unknowns, wall);
        if wall == Wall::Electric {
            loads.subrows_mut(assembly.unknowns - assembly.on_mirror, assembly.on_mirror).fill(0.0);
        }
        let distinct = assembly.loads.distinct(&loads);
        let gaps = distinct.iter().filter(|&&column| column < assembly.loads.gaps).count();
        let (pucks, own) = (distinct.len() - gaps, distinct.iter().map(|&column| loads.subcols(column, 1)));
        let fresh = if pucks < MANY_PUCKS {
            let random = noise(RANDOM_STARTS[assembly.walls.len() - 1]);
            side_by_side(own.chain([random.as_ref()]))
        } else {
            let mut fresh = side_by_side(own);
            let mut noisy = fresh.subcols_mut(gaps, pucks);
            noisy += noise(pucks);
            fresh
        };
        let [taken, start, operator, driving] = [(); 4].map(|()| Mat::new());
        Self { wall, gaps, blocks: Vec::new(), fresh, taken, start, operator, driving }
    }

    fn len(&self) -> usize {
        self.blocks.iter().map(Mat::ncols).sum()
    }

    /// Takes a solution in hand, less its parts in the last two blocks. In exact arithmetic it has no others.
    fn accept(&mut self, solved: Mat<f64>) {
        let (weighted, size) = (std::mem::replace(&mut self.fresh, solved), self.len());
        self.taken = Mat::zeros(size, self.fresh.ncols());
        let Some(last) = self.blocks.last() else { return };
        let parts = [inner(weighted.as_ref(), self.fresh.as_ref()), self.driving.transpose().to_owned()];
        let mut end = size;
        for (block, part) in [last].into_iter().chain(self.blocks.iter().rev().nth(1)).zip(parts) {
            add_combination(self.fresh.as_mut(), block.as_ref(), part.as_ref(), -1.0);
            end -= block.ncols();
            self.taken.subrows_mut(end, block.ncols()).copy_from(part);
        }
    }

    /// Takes all the blocks out of the solution, given M times it. Says whether that product still holds.
    fn orthogonalise(&mut self, weighted: MatRef<f64>) -> bool {
        let energy = |j: usize| self.fresh.col(j).transpose() * weighted.col(j);
        let (mut spare, mut first) =
            ((0..weighted.ncols()).map(|j| STALE * STALE * energy(j)).collect::<Vec<f64>>(), 0);
        for block in &self.blocks {
            let overlap = inner(block.as_ref(), weighted);
            add_combination(self.fresh.as_mut(), block.as_ref(), overlap.as_ref(), -1.0);
            spare
                .iter_mut()
                .zip(overlap.col_iter())
                .for_each(|(spare, taken)| *spare -= taken.squared_norm_l2());
            let mut rows = self.taken.subrows_mut(first, block.ncols());
            rows += overlap;
            first += block.ncols();
        }
        spare.iter().all(|&spare| spare >= 0.0)
    }

    /// Makes a block of what is left, given M times it, and returns its coordinates in that block.
    fn normalise(&mut self, mut weighted: Mat<f64>) -> Result<Mat<f64>> {
        let mut fresh = std::mem::replace(&mut self.fresh, Mat::new());
        let mut own = Mat::<f64>::identity(fresh.ncols(), fresh.ncols());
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
            fresh = combination(fresh.as_ref(), turn.as_ref());
            weighted = combination(weighted.as_ref(), turn.as_ref());
            own = product(back.as_ref(), own.as_ref());
            if values.first().is_none_or(|&least| least > 1e-5) {
                break;
            }
        }
        self.blocks.push(fresh);
        self.fresh = weighted;
        Ok(own)
    }

    /// Adds a block, and returns the Ritz pairs of those before it, if there are any.
    fn extend(&mut self, weighted: Mat<f64>) -> Result<Option<Ritz>> {
        let (size, own) = (self.len(), self.normalise(weighted)?);
        if size == 0 {
            self.start = own;
            return Ok(None);
        }
        let width = own.ncols();
        self.driving = own.clone();
        self.operator.resize_with(size, size, |_, _| 0.0);
        self.operator.subrows_mut(size - width, width).copy_from(self.taken.transpose());
        let (values, vectors) = eigen(self.operator.as_ref())?;
        Ok(Some(Ritz {
            residuals: product(own.as_ref(), vectors.subrows(size - width, width)),
            gaps: product(
                vectors.subrows(0, self.start.nrows()).transpose(),
                self.start.subcols(0, self.gaps),
            ),
            values,
            vectors,
        }))
    }

    fn finish(self, ritz: &Ritz, band: &Band) -> Result<Fields> {
        let coordinates = ritz.essentials(band)?;
        let (mut vectors, mut first) = (Mat::zeros(self.fresh.nrows(), coordinates.ncols()), 0);
        for block in self.blocks {
            if first < coordinates.nrows() {
                add_combination(
                    vectors.as_mut(),
                    block.as_ref(),
                    coordinates.subrows(first, block.ncols()),
                    1.0,
                );
            }
            first += block.ncols();
        }
        let inside = ritz.values.iter().filter(|&&value| band.depth(value) >= 0.98);
        Ok(Fields {
            wall: self.wall,
            vectors,
            resonances: inside.map(|value| band.shift + 1.0 / value).collect(),
        })
    }
}

/// Maps the blocks in hand all at once, and parts the result again.
fn together(problems: &[Lanczos], map: impl Fn(MatRef<f64>) -> Mat<f64>) -> Vec<Mat<f64>> {
    if let [only] = problems {
        return vec![map(only.fresh.as_ref())];
    }
    let all = map(side_by_side(problems.iter().map(|each| each.fresh.as_ref())).as_ref());
    let first = |index: usize| problems[..index].iter().map(|each| each.fresh.ncols()).sum();
    problems
        .par_iter()
        .enumerate()
        .map(|(i, each)| all.subcols(first(i), each.fresh.ncols()).to_owned())
        .collect()
}

/// The fields of each problem. `most` limits the columns held, and `done` is told how far the residual has fallen, from
/// 0 to 1.
pub(super) fn fields(
    assembly: &Assembly,
    factors: Factors,
    band: &Band,
    most: usize,
    done: &dyn Fn(f64),
) -> Result<Vec<Fields>> {
    let mass = |columns: MatRef<f64>| assembly.apply(Form::Mass, columns);
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = |count: usize| {
        let fields = Mat::from_fn(assembly.unknowns, count, |_, _| random.f64() - 0.5);
        let loads = mass(fields.as_ref());
        // Each has unit energy, as a puck's load has.
        let energies = inner(fields.as_ref(), loads.as_ref());
        let norms: Vec<f64> = (0..count).map(|j| energies[(j, j)].sqrt()).collect();
        Mat::from_fn(assembly.unknowns, count, |i, j| loads[(i, j)] / norms[j])
    };
    let mut problems: Vec<Lanczos> =
        assembly.walls.iter().map(|&wall| Lanczos::new(assembly, wall, &mut noise)).collect();
    let mut found = Vec::new();
    for step in 0..=MOST_STEPS {
        if problems.iter().map(|each| each.len() + each.fresh.ncols()).sum::<usize>() > most {
            break;
        }
        let walls: Vec<Wall> = problems.iter().flat_map(|each| vec![each.wall; each.fresh.ncols()]).collect();
        let solved = together(&problems, |columns| factors.solve(columns, &walls, assembly.on_mirror));
        problems.par_iter_mut().zip(solved).for_each(|(each, solved)| each.accept(solved));
        let mut weighted = Vec::new();
        for _ in 0..2 {
            weighted = together(&problems, mass);
            let pairs = problems.par_iter_mut().zip(&weighted);
            let holds: Vec<bool> =
                pairs.map(|(each, weighted)| each.orthogonalise(weighted.as_ref())).collect();
            if !holds.contains(&false) {
                break;
            }
        }
        let advance = |(mut each, weighted): (Lanczos, Mat<f64>)| {
            let ritz = each.extend(weighted)?;
            let excess = ritz.as_ref().map_or(band.tolerance.recip(), |ritz| ritz.excess(band));
            Ok(match ritz.filter(|_| excess < 1.0 && step >= FEWEST_STEPS) {
                Some(ritz) => (Some((each, ritz)), None, 1.0),
                None => (None, Some(each), excess),
            })
        };
        let advanced = std::mem::take(&mut problems).into_par_iter().zip(weighted).map(advance);
        let mut worst: f64 = 1.0;
        for (settled, unsettled, excess) in advanced.collect::<Result<Vec<_>>>()? {
            found.extend(settled);
            problems.extend(unsettled);
            worst = worst.max(excess);
        }
        done(1.0 + worst.ln() / band.tolerance.ln());
        if problems.is_empty() {
            // The fields need the room.
            drop(factors);
            return found
                .into_par_iter()
                .map(|(each, ritz): (Lanczos, Ritz)| each.finish(&ritz, band))
                .collect();
        }
    }
    Err(Error::infeasible("the field solution did not converge: the band holds too many resonances")
        .with_hint("narrow the span or the sweep, and solve the rest near another frequency"))
}
