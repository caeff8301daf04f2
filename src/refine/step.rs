//! The best step within a trust region, by the model.

use super::merit::{Judge, Merit, Tally};
use super::model::Model;
use crate::numeric::least_squares_from;
use crate::realisation::Parameter;

/// What each unit outside a parameter's preferred range costs.
const PREFERENCE: f64 = 2.5;
/// The model's likely error after a change of shape by one unit. It grows as the square, so it keeps a step from going
/// far along a flat valley for little gain.
const CURVATURE: f64 = 2.0;
/// The least gain for which the stepped parameters are moved.
const WORTH_A_STEP: f64 = 0.5;

#[derive(Debug, Clone)]
pub(super) struct Step {
    pub values: Vec<f64>,
    pub slides: Vec<f64>,
    /// By the model.
    pub merit: Merit,
}

/// How much of one miss is gone in another.
pub(super) fn gain(before: f64, after: f64) -> f64 {
    (before * before - after * after).max(0.0).sqrt()
}

/// Its unknowns are the units by which each parameter moves, and then the slide of each band.
pub(super) struct Search<'a> {
    pub judge: &'a Judge<'a>,
    pub model: &'a Model<'a>,
    pub parameters: &'a [Parameter],
    /// Where the model was solved.
    pub values: &'a [f64],
    pub slides: &'a [f64],
}

impl Search<'_> {
    /// The least and the most units that each parameter may move within its bounds, if `radius` gives it any.
    pub fn region(&self, radius: impl Fn(&Parameter) -> f64) -> Vec<[f64; 2]> {
        let each = |(parameter, value): (&Parameter, &f64)| {
            let ([low, high], radius) =
                (parameter.bounds.map(|bound| (bound - value) / parameter.unit), radius(parameter));
            [low.clamp(-radius, 0.0), high.clamp(0.0, radius)]
        };
        self.parameters.iter().zip(self.values).map(each).collect()
    }

    fn tally(&self, unknowns: &[f64], fully: bool) -> Tally {
        let (units, slides) = unknowns.split_at(self.values.len());
        let states = self.model.after(units);
        let mut tally =
            if fully { self.judge.fully(&states, slides) } else { self.judge.coarsely(&states, slides) };
        for ((parameter, value), units) in self.parameters.iter().zip(self.values).zip(units) {
            let (value, [low, high]) = (value + units * parameter.unit, parameter.preferred);
            tally.residuals.push(PREFERENCE * (low - value).max(value - high).max(0.0) / parameter.unit);
        }
        tally
    }

    fn residuals(&self, unknowns: &[f64], fully: bool) -> Vec<f64> {
        let cost = |(parameter, units): (&Parameter, &f64)| {
            units * parameter.stiffness.hypot(if parameter.is_setting { 0.0 } else { CURVATURE * units })
        };
        let costs = self.parameters.iter().zip(unknowns).map(cost);
        self.tally(unknowns, fully).residuals.into_iter().chain(costs).collect()
    }

    fn cost(&self, unknowns: &[f64]) -> f64 {
        let cost = self.residuals(unknowns, true).iter().map(|r| r * r).sum::<f64>().sqrt();
        if cost.is_nan() { f64::INFINITY } else { cost }
    }

    /// The minimum below a start, over the unknowns that have any room.
    fn descend(&self, start: &[f64], region: &[[f64; 2]], fully: bool) -> Vec<f64> {
        let solved = [self.model.hz[0], self.model.hz[self.model.hz.len() - 1]];
        let slides =
            self.judge.target.bands.iter().map(|band| solved.map(|hz| (hz - band.centre_hz) / band.width_hz));
        let bounds: Vec<[f64; 2]> = region.iter().copied().chain(slides).collect();
        let free: Vec<usize> = (0..bounds.len()).filter(|&i| bounds[i][0] < bounds[i][1]).collect();
        let all = |some: &[f64]| {
            let mut all: Vec<f64> = bounds.iter().map(|bound| bound[0]).collect();
            free.iter().zip(some).for_each(|(&i, &value)| all[i] = value);
            all
        };
        let (start, free_bounds): (Vec<f64>, Vec<_>) = free.iter().map(|&i| (start[i], bounds[i])).unzip();
        all(&least_squares_from(&start, |some| self.residuals(&all(some), fully), &free_bounds))
    }

    fn rounded(&self, index: usize, units: f64) -> f64 {
        let (parameter, value) = (&self.parameters[index], self.values[index]);
        if units == 0.0 { value } else { parameter.rounded(value + units * parameter.unit) }
    }

    /// The region with each stepped parameter held at the step nearest to some units.
    fn pinned(&self, region: &[[f64; 2]], units: &[f64]) -> Vec<[f64; 2]> {
        let each = |(i, parameter): (usize, &Parameter)| match parameter.is_stepped {
            true => [(self.rounded(i, units[i]) - self.values[i]) / parameter.unit; 2],
            false => region[i],
        };
        self.parameters.iter().enumerate().map(each).collect()
    }

    pub fn best(&self, region: &[[f64; 2]]) -> Step {
        let here = [&vec![0.0; self.values.len()], self.slides].concat();
        let held = self.pinned(region, &here);
        // From far off, only the coupling matrix shows the way. Near the end, it may lead away from the mask.
        let starts = [self.descend(&here, &held, false), here];
        let [first, second] = starts.map(|start| self.descend(&start, &held, true));
        let mut best = if self.cost(&first) < self.cost(&second) { first } else { second };
        if held != region && self.cost(&best) > WORTH_A_STEP {
            let free = self.descend(&best, region, true);
            let stepped = self.descend(&free, &self.pinned(region, &free), true);
            if gain(self.cost(&best), self.cost(&stepped)) > WORTH_A_STEP {
                best = stepped;
            }
        }
        Step {
            values: (0..self.values.len()).map(|i| self.rounded(i, best[i])).collect(),
            slides: best[self.values.len()..].to_vec(),
            merit: self.tally(&best, true).merit(),
        }
    }
}
