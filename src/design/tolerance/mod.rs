//! A seeded Monte Carlo study of a design built from real parts.
//!
//! ```text
//! Cause --Slopes--> changes to the circuit --+--------------------> Judge: as assembled
//!                                            +--set the screws----> Judge: after tuning
//! ```

mod causes;
mod judge;
mod mask;
mod slopes;
mod study;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::f64::consts::TAU;

use rayon::prelude::*;

pub(crate) use causes::Cause;
pub(crate) use study::Study;

use super::Design;
use super::sensitivity::Sensitivities;
use crate::network::{Scale, Value};
use crate::numeric::extremes;
use crate::{Error, Result};
use causes::Quantity;
use judge::{Judge, Verdict};
use slopes::Slopes;
use study::{Blame, Stage};

/// How many of the samples are built again with each cause alone.
const ALONE: usize = 200;

/// Builds filters, on paper.
struct Workshop<'a> {
    design: &'a Design,
    causes: &'a [Cause],
    curve: Cow<'a, Sensitivities>,
    /// Each puck's factor on that curve.
    gains: Vec<f64>,
    slopes: Slopes,
    judge: Judge<'a>,
    scale: Scale,
    /// Those of the circuit that any error changes. The pucks' frequencies come first.
    values: Vec<Value>,
    /// Each variable's effect and then each screw's, by place in `values`.
    effects: Vec<Vec<(usize, f64)>>,
}

/// One filter, as assembled and then after tuning.
struct Built {
    verdicts: [Verdict; 2],
    /// Whether a screw could not bring its puck in.
    out_of_travel: bool,
}

impl<'a> Workshop<'a> {
    fn new(design: &'a Design, causes: &'a [Cause]) -> Result<Self> {
        let (curve, order) = (design.sensitivities()?, design.network.order);
        let slopes = Slopes::new(design, &curve, causes)?;
        let judge = Judge::new(design).ok_or_else(|| Error::infeasible("the design itself has no band"))?;
        let mut values: Vec<Value> = (0..order).map(Value::Frequency).collect();
        let mut place = |value: Value| {
            values.iter().position(|&known| known == value).unwrap_or_else(|| {
                values.push(value);
                values.len() - 1
            })
        };
        let effects = slopes.variables.iter().map(|variable| &variable.effect).chain(&slopes.screws);
        let effects =
            effects.map(|effect| effect.iter().map(|&(value, by)| (place(value), by)).collect()).collect();
        let fractional_bandwidth = design.ideal_width() / design.spec.filter.centre.hz();
        let scale = Scale { fractional_bandwidth, bias: design.bias(None) };
        let gains = (0..order).map(|puck| design.screw_gain(&curve, puck)).collect();
        Ok(Self { design, causes, curve, gains, slopes, judge, scale, values, effects })
    }

    /// The error in each variable.
    fn draw(&self, seed: u64) -> Vec<f64> {
        let mut chance = fastrand::Rng::with_seed(seed);
        let mut normal = || (-2.0 * (1.0 - chance.f64()).ln()).sqrt() * (TAU * chance.f64()).cos();
        let mut within = || std::iter::repeat_with(&mut normal).find(|x| x.abs() <= 3.0).unwrap_or(0.0) / 3.0;
        self.slopes.variables.iter().map(|variable| within() * self.causes[variable.cause].limit()).collect()
    }

    /// What some errors do to each value, with the screws as drawn.
    fn changes(&self, errors: &[f64]) -> Vec<f64> {
        let mut changes = vec![0.0; self.values.len()];
        for (effect, error) in self.effects.iter().zip(errors) {
            effect.iter().for_each(|&(place, by)| changes[place] += by * error);
        }
        changes
    }

    fn drawn_depth(&self, puck: usize) -> f64 {
        self.design.dimensions.stations[puck].screw_depth
    }

    /// How far a puck rises when its screw goes from its drawn depth to another.
    fn rise_hz(&self, puck: usize, depth: f64) -> f64 {
        self.gains[puck] * (self.curve.rise_hz(depth) - self.curve.rise_hz(self.drawn_depth(puck)))
    }

    /// Each screw's depth as assembled and after tuning, and whether any ran out of travel.
    fn depths(&self, errors: &[f64], changes: &[f64]) -> ([Vec<f64>; 2], bool) {
        let (curve, order) = (&self.curve, self.design.network.order);
        let travel = [curve.depths()[0], self.design.dimensions.screw_travel[1]];
        // The rises that a screw can give beyond that which brings its puck to the centre. A disc's fall as it goes deeper.
        let needed = |puck: usize| -changes[puck] * self.design.ideal_width();
        let spare = |puck: usize| travel.map(|depth| self.rise_hz(puck, depth) - needed(puck));
        let lowest = extremes((0..order).map(|puck| extremes(spare(puck))[0]))[1];
        let highest = extremes((0..order).map(|puck| extremes(spare(puck))[1]))[0];
        // If some screw cannot give that, all aim as near as they can.
        let aim = lowest.max(0.0) + highest.min(0.0);
        let tuned = |puck: usize| {
            let [shallow, deep] = spare(puck).map(|rise| rise - aim);
            let end = travel[usize::from(deep.abs() < shallow.abs())];
            let rise = curve.rise_hz(self.drawn_depth(puck)) + (needed(puck) + aim) / self.gains[puck];
            curve.depth_for(rise).filter(|_| shallow * deep < 0.0).unwrap_or(end)
        };
        let drawn = (0..order).map(|puck| self.drawn_depth(puck));
        let mut depths: [Vec<f64>; 2] = [drawn.collect(), (0..order).map(tuned).collect()];
        for (variable, error) in self.slopes.variables.iter().zip(errors) {
            match (variable.quantity, variable.puck) {
                (Quantity::Screw, Some(puck)) => depths[0][puck] += error,
                (Quantity::Trim, Some(puck)) => depths[1][puck] += error,
                _ => {}
            }
        }
        (depths, lowest > 0.0 || highest < 0.0)
    }

    /// The changes once the screws have some depths.
    fn screwed(&self, changes: &[f64], depths: &[f64]) -> Vec<f64> {
        let mut changes = changes.to_vec();
        for (puck, (&depth, effect)) in
            depths.iter().zip(&self.effects[self.slopes.variables.len()..]).enumerate()
        {
            let rise = self.rise_hz(puck, depth);
            changes[puck] += rise / self.design.ideal_width();
            // The screw's own curve is the better account of the frequency.
            let others = effect.iter().filter(|(place, _)| *place >= depths.len());
            others.for_each(|&(place, by)| changes[place] += by * rise);
        }
        changes
    }

    fn build(&self, errors: &[f64]) -> Built {
        let changes = self.changes(errors);
        let (depths, out_of_travel) = self.depths(errors, &changes);
        let verdicts = depths.map(|depths| {
            let changes = self.values.iter().copied().zip(self.screwed(&changes, &depths));
            self.judge.verdict(&self.design.circuit.adjusted(changes, self.scale))
        });
        Built { verdicts, out_of_travel }
    }

    /// What one cause does alone, in some of the samples.
    fn blame(&self, cause: usize, seeds: &[u64]) -> Blame {
        let order = self.design.network.order;
        let sample = |&seed: &u64| {
            let mut errors = self.draw(seed);
            let others =
                self.slopes.variables.iter().zip(&mut errors).filter(|(variable, _)| variable.cause != cause);
            others.for_each(|(_, error)| *error = 0.0);
            let changes = self.changes(&errors);
            let [assembled, tuned] =
                self.depths(&errors, &changes).0.map(|depths| self.screwed(&changes, &depths));
            let fraction = |(value, by): (&Value, &f64)| match *value {
                Value::Coupling(a, b) => {
                    Some(by * self.scale.fractional_bandwidth / self.design.circuit.coupling(a, b))
                }
                Value::Feed(_) => Some(*by),
                _ => None,
            };
            let couplings: Vec<f64> = self.values.iter().zip(&tuned).filter_map(fraction).collect();
            let mean_square = |all: &[f64]| all.iter().map(|x| x * x).sum::<f64>() / all.len() as f64;
            let [before, after] =
                self.build(&errors).verdicts.map(|verdict| f64::from(verdict.missed.is_some()));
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

/// Builds `samples` filters with the usual spreads, apart from any that are `given`.
pub(crate) fn study(design: &Design, given: &[Cause], samples: usize, seed: u64) -> Result<Study> {
    design.require_true_circuit()?;
    let applies = |cause: &Cause| design.tuning.is_some() || cause.quantities != [Quantity::Capacitance];
    let chosen =
        |usual: Cause| given.iter().rfind(|cause| cause.name == usual.name).copied().unwrap_or(usual);
    let causes: Vec<Cause> = Cause::usual().into_iter().filter(applies).map(chosen).collect();
    let (workshop, seeds) = (Workshop::new(design, &causes)?, seeds(seed, samples));
    let built: Vec<Built> = seeds.par_iter().map(|&seed| workshop.build(&workshop.draw(seed))).collect();
    let mut blames: Vec<Blame> =
        (0..causes.len()).map(|cause| workshop.blame(cause, &seeds[..samples.min(ALONE)])).collect();
    let harm = |blame: &Blame| [blame.fails_after_tuning, blame.fails_as_assembled, blame.detuning_hz];
    blames.sort_by(|a, b| harm(b).partial_cmp(&harm(a)).unwrap_or(std::cmp::Ordering::Equal));
    let stage = |i: usize| Stage::new(design.spec.filter.kind, built.iter().map(|built| &built.verdicts[i]));
    Ok(Study {
        fidelity: design.fidelity,
        samples,
        seed,
        as_assembled: stage(0),
        after_tuning: stage(1),
        out_of_travel: built.iter().filter(|built| built.out_of_travel).count() as f64 / samples as f64,
        causes: blames,
    })
}
