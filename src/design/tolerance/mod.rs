//! A seeded Monte Carlo study of a design built from real parts.
//!
//! ```text
//! Cause --slopes--> changes to the circuit --+--------------> Judge: as assembled
//!                                            +--Alignment---> Judge: after tuning
//! ```

mod causes;
mod slopes;
mod study;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use rayon::prelude::*;

pub(crate) use causes::Cause;
pub(crate) use study::Study;

use super::adjuster::{Adjuster, trimmers};
use super::alignment::{Alignment, Judge, Verdict};
use super::{Design, Figure};
use crate::network::{Scale, Value};
use crate::parts::tolerances::LOT;
use crate::structure::Geometry;
use crate::{Error, Result};
use causes::Quantity;
use slopes::Variable;
use study::{Blame, Stage};

/// The study behind a design's yield, which is also that of `drfilter tolerance` unless it is told otherwise.
pub(crate) const USUAL_SAMPLES: usize = 10_000;
pub(crate) const USUAL_SEED: u64 = 1;
/// How many of the samples are built again with each cause alone.
const ALONE: usize = 200;
/// How many are built between two reports of progress.
const BATCH: usize = 1000;

/// Builds filters, on paper.
struct Workshop<'a> {
    design: &'a Design,
    causes: Vec<Cause>,
    variables: Vec<Variable>,
    judge: Judge<'a>,
    alignment: Alignment,
    scale: Scale,
    /// Each variable's effect, by place in the alignment's values.
    effects: Vec<Vec<(usize, f64)>>,
    /// The errors in the lot's permittivity, in per cent, between which the requirements far from the band hold.
    clean_lots: [f64; 2],
}

/// One filter, as assembled and then after tuning.
struct Built {
    /// Of each adjuster from its drawn depth, and then of each trimmer.
    moves: [Vec<f64>; 2],
    /// Of each value with the adjusters as drawn.
    changes: Vec<f64>,
    /// Whether some puck could not be brought in.
    out_of_travel: bool,
    /// The error in its lot's permittivity, in per cent.
    lot: f64,
}

impl<'a> Workshop<'a> {
    /// With the usual spreads, apart from any that are `given`.
    fn new(design: &'a Design, adjusters: Vec<Adjuster>, given: &[Cause]) -> Result<Self> {
        design.require_true_circuit()?;
        let applies = |cause: &Cause| design.tuning.is_some() || cause.quantities != [Quantity::Capacitance];
        let chosen =
            |usual: Cause| given.iter().rfind(|cause| cause.name == usual.name).copied().unwrap_or(usual);
        let causes: Vec<Cause> = Cause::usual().into_iter().filter(applies).map(chosen).collect();
        let variables = slopes::variables(design, &causes, adjusters.len() + trimmers(&adjusters).count())?;
        let judge = Judge::new(design).ok_or_else(|| Error::infeasible("the design itself has no band"))?;
        let changed = variables.iter().flat_map(|variable| &variable.effect).map(|change| change.0);
        let alignment = Alignment::new(design, &judge, adjusters, changed);
        let placed = |&(value, by): &(Value, f64)| {
            Some((alignment.values.iter().position(|&known| known == value)?, by))
        };
        let effects =
            variables.iter().map(|variable| variable.effect.iter().filter_map(placed).collect()).collect();
        let scale = Scale {
            fractional_bandwidth: design.ideal_width() / design.spec.filter.centre.hz(),
            bias: design.bias(None),
        };
        Ok(Self {
            design,
            causes,
            variables,
            judge,
            alignment,
            scale,
            effects,
            clean_lots: design.clean_lots(),
        })
    }

    /// The place of the lot's permittivity among the variables.
    fn of_lot(&self) -> Option<usize> {
        self.variables.iter().position(|each| (each.quantity, each.puck) == (Quantity::Permittivity, None))
    }

    /// The error in each variable.
    fn draw(&self, seed: u64) -> Vec<f64> {
        let mut chance = fastrand::Rng::with_seed(seed);
        let mut normal = || (-2.0 * (1.0 - chance.f64()).ln()).sqrt() * (TAU * chance.f64()).cos();
        let mut within = || std::iter::repeat_with(&mut normal).find(|x| x.abs() <= 3.0).unwrap_or(0.0) / 3.0;
        self.variables.iter().map(|variable| within() * self.causes[variable.cause].limit()).collect()
    }

    fn build(&self, errors: &[f64]) -> Built {
        let mut changes = vec![0.0; self.alignment.values.len()];
        for ((variable, effect), &error) in self.variables.iter().zip(&self.effects).zip(errors) {
            // The values are logarithms, and go as powers of what is given as a fraction.
            let error = if variable.quantity.is_fraction() { error.ln_1p() } else { error };
            effect.iter().for_each(|&(place, by)| changes[place] += by * error);
        }
        let (setting, adjusters) = (self.alignment.setting(&changes), &self.alignment.adjusters);
        let error = |quantity: Quantity, index: usize| {
            let own =
                self.variables.iter().position(|each| (each.quantity, each.puck) == (quantity, Some(index)));
            own.map_or(0.0, |own| errors[own])
        };
        let set = |(own, adjuster): (usize, &Adjuster)| {
            adjuster.move_for(setting.amounts[own]) + error(Quantity::Trim, own)
        };
        let mut tuned: Vec<f64> = adjusters.iter().enumerate().map(set).collect();
        for (own, trimmer) in trimmers(adjusters) {
            let left = setting.amounts[own] - adjusters[own].travel.amount(tuned[own]);
            tuned.push(trimmer.move_for(left) + error(Quantity::Trim, tuned.len()));
        }
        let moves = [(0..tuned.len()).map(|index| error(Quantity::Screw, index)).collect(), tuned];
        let lot = self.of_lot().map_or(0.0, |place| 100.0 * errors[place]);
        Built { moves, changes, out_of_travel: setting.out_of_travel, lot }
    }

    /// The changes to the circuit as assembled (0), or after tuning (1).
    fn changes(&self, built: &Built, stage: usize) -> Vec<f64> {
        self.alignment.changes(&built.changes, &self.alignment.amounts(&built.moves[stage]))
    }

    fn verdict(&self, built: &Built, stage: usize) -> Verdict {
        let changes = self.alignment.values.iter().copied().zip(self.changes(built, stage));
        let mut verdict = self.judge.verdict(&self.design.circuit.adjusted(changes, self.scale));
        if !(self.clean_lots[0]..=self.clean_lots[1]).contains(&built.lot) {
            verdict.missed = verdict.missed.or(Some("a far band, by its lot"));
        }
        verdict
    }

    /// The filter that has some errors, with its adjusters moved.
    fn geometry(&self, errors: &[f64], moves: &[f64]) -> Geometry {
        let mut geometry = self.design.geometry();
        for (variable, &error) in self.variables.iter().zip(errors) {
            let pucks = match (variable.quantity, variable.puck) {
                // The moves hold the errors in depth.
                (Quantity::Screw | Quantity::Trim, _) => continue,
                (_, Some(puck)) => puck..puck + 1,
                (Quantity::Permittivity, None) => 0..self.design.network.order,
                (_, None) => 0..1,
            };
            for puck in pucks {
                variable.quantity.deviate(&mut geometry, puck, error);
            }
        }
        for (adjuster, &by) in self.alignment.all().zip(moves) {
            geometry.deepen(&adjuster.designator, by);
        }
        geometry
    }

    /// What one cause does alone, in some of the samples.
    fn blame(&self, cause: usize, seeds: &[u64]) -> Blame {
        let order = self.design.network.order;
        let sample = |&seed: &u64| {
            let mut errors = self.draw(seed);
            let others =
                self.variables.iter().zip(&mut errors).filter(|(variable, _)| variable.cause != cause);
            others.for_each(|(_, error)| *error = 0.0);
            let built = self.build(&errors);
            let [assembled, tuned] = [0, 1].map(|stage| self.changes(&built, stage));
            let fraction = |(value, by): (&Value, &f64)| match *value {
                Value::Coupling(a, b) => {
                    Some(by * self.scale.fractional_bandwidth / self.design.circuit.coupling(a, b))
                }
                Value::Feed(_) => Some(*by),
                _ => None,
            };
            let couplings: Vec<f64> = self.alignment.values.iter().zip(&tuned).filter_map(fraction).collect();
            let mean_square = |all: &[f64]| all.iter().map(|x| x * x).sum::<f64>() / all.len() as f64;
            let [before, after] = [0, 1].map(|stage| f64::from(self.verdict(&built, stage).missed.is_some()));
            [
                mean_square(&assembled[..order]).max(mean_square(&tuned[..order])),
                mean_square(&couplings),
                before,
                after,
            ]
        };
        let samples: Vec<[f64; 4]> = seeds.par_iter().map(sample).collect();
        let mean = |i: usize| samples.iter().map(|sample| sample[i]).sum::<f64>() / samples.len() as f64;
        Blame {
            cause: self.causes[cause],
            detuning_hz: mean(0).sqrt() * self.design.ideal_width(),
            coupling: mean(1).sqrt(),
            fails_as_assembled: mean(2),
            fails_after_tuning: mean(3),
        }
    }
}

fn seeds(seed: u64, count: usize) -> Vec<u64> {
    let mut chance = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| chance.u64(..)).collect()
}

/// The share of some samples with the usual spreads that a set of adjusters can bring into spec. Each of `lots` has the
/// error of one lot in per cent, or `None` for all lots, and the number of samples.
pub(super) fn tuned_yields(
    design: &Design,
    adjusters: Vec<Adjuster>,
    lots: &[(Option<f64>, usize)],
) -> Result<Vec<f64>> {
    let workshop = Workshop::new(design, adjusters, &[])?;
    let of_lot = workshop.of_lot();
    let share = |&(lot, samples): &(Option<f64>, usize)| {
        let passes = |seed: &&u64| {
            let mut errors = workshop.draw(**seed);
            of_lot.zip(lot).into_iter().for_each(|(place, per_cent)| errors[place] = per_cent / 100.0);
            workshop.verdict(&workshop.build(&errors), 1).missed.is_none()
        };
        seeds(USUAL_SEED, samples).par_iter().filter(passes).count() as f64 / samples as f64
    };
    Ok(lots.iter().map(share).collect())
}

/// The lowest and the highest lot that the order sheet allows, each as its error in per cent and the filter once it is
/// tuned again. Where the adjusters cannot bring such a lot in, the furthest that they can stands for it.
pub(super) fn in_extreme_lots(design: &Design) -> Result<[(f64, Geometry); 2]> {
    const STEPS: u8 = 14;
    let workshop = Workshop::new(design, design.adjusters()?, &[])?;
    let errors_of = |per_cent: f64| {
        let mut errors = vec![0.0; workshop.variables.len()];
        if let Some(place) = workshop.of_lot() {
            errors[place] = per_cent / 100.0;
        }
        errors
    };
    let can_be_tuned = |per_cent: &f64| {
        let built = workshop.build(&errors_of(*per_cent));
        !built.out_of_travel || workshop.verdict(&built, 1).missed.is_none()
    };
    Ok([-LOT, LOT].map(|limit| {
        let mut lots = (1..=STEPS).rev().map(|step| limit * f64::from(step) / f64::from(STEPS));
        let lot = lots.find(can_be_tuned).unwrap_or(limit / f64::from(STEPS));
        let errors = errors_of(lot);
        (lot, workshop.geometry(&errors, &workshop.build(&errors).moves[1]))
    }))
}

/// Builds `samples` filters with the usual spreads, apart from any that are `given`. `progress` is told the fraction done.
pub(crate) fn study(
    design: &Design,
    given: &[Cause],
    samples: usize,
    seed: u64,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Study> {
    let (workshop, seeds) = (Workshop::new(design, design.adjusters()?, given)?, seeds(seed, samples));
    let judged = |&seed: &u64| {
        let built = workshop.build(&workshop.draw(seed));
        ([0, 1].map(|stage| workshop.verdict(&built, stage)), built.out_of_travel)
    };
    let mut built: Vec<([Verdict; 2], bool)> = Vec::new();
    for batch in seeds.chunks(BATCH) {
        progress(built.len() as f64 / samples as f64);
        built.par_extend(batch.par_iter().map(judged));
    }
    let mut blames: Vec<Blame> =
        (0..workshop.causes.len()).map(|cause| workshop.blame(cause, &seeds[..samples.min(ALONE)])).collect();
    let harm = |blame: &Blame| [blame.fails_after_tuning, blame.fails_as_assembled, blame.detuning_hz];
    blames.sort_by(|a, b| harm(b).partial_cmp(&harm(a)).unwrap_or(std::cmp::Ordering::Equal));
    let stage = |i: usize| Stage::new(design, built.iter().map(|built| &built.0[i]));
    Ok(Study {
        fidelity: design.fidelity,
        samples,
        seed,
        as_assembled: stage(0),
        after_tuning: stage(1),
        out_of_travel: built.iter().filter(|built| built.1).count() as f64 / samples as f64,
        causes: blames,
        not_judged: design
            .figures()
            .into_iter()
            .filter(Figure::is_unjudged)
            .map(|figure| figure.name)
            .collect(),
    })
}
