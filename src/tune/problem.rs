//! The least-squares problem of a circuit against a measurement.

use rayon::prelude::*;

use super::data::Data;
use super::model::Model;
use crate::numeric::least_squares_along;

/// Minima whose frequencies are all within this many bandwidths are the same.
const SAME: f64 = 0.01;
const MOST_STEPS: usize = 30;
/// Of many starts, only so many are followed beyond so many steps.
const SHORTLIST: usize = 12;
const FIRST_STEPS: usize = 5;

#[derive(Clone)]
pub(super) struct Problem<'a> {
    /// At the frequencies of the data.
    pub model: &'a Model,
    pub data: &'a Data,
    /// The least and the greatest detuning of a puck.
    pub detunings: [f64; 2],
    /// The residual that a unit change costs, for each value after the frequencies. Any that has none is as designed.
    pub stiffness: Vec<f64>,
}

/// Changes to the values, and the length of their residuals.
pub(super) type Trial = (Vec<f64>, f64);

pub(super) fn length(residuals: &[f64]) -> f64 {
    let length = residuals.iter().map(|r| r * r).sum::<f64>().sqrt();
    if length.is_nan() { f64::INFINITY } else { length }
}

impl Problem<'_> {
    /// Those of the measurement alone.
    pub fn misfits(&self, changes: &[f64]) -> Vec<f64> {
        self.data.residuals(&self.model.waves(changes))
    }

    fn residuals(&self, changes: &[f64]) -> Vec<f64> {
        let held = changes[self.model.order..].iter().zip(&self.stiffness);
        self.misfits(changes).into_iter().chain(held.map(|(change, stiffness)| change * stiffness)).collect()
    }

    /// Of the residuals, against each change.
    pub fn slopes(&self, changes: &[f64]) -> Vec<Vec<f64>> {
        let (waves, slopes) = self.model.slopes(changes);
        let mut columns = self.data.slopes(&waves, &slopes);
        for (own, column) in columns.iter_mut().enumerate() {
            column.extend(
                self.stiffness
                    .iter()
                    .zip(self.model.order..)
                    .map(|(stiffness, held)| f64::from(held == own) * stiffness),
            );
        }
        columns
    }

    pub fn trial(&self, changes: Vec<f64>) -> Trial {
        let length = length(&self.residuals(&changes));
        (changes, length)
    }

    /// The minimum below a start, at which some pucks are pinned.
    pub fn minimum(&self, start: Vec<f64>, pinned: &[usize]) -> Trial {
        self.toward_minimum(start, pinned, MOST_STEPS)
    }

    fn toward_minimum(&self, mut start: Vec<f64>, pinned: &[usize], steps: usize) -> Trial {
        start.resize(self.model.order + self.stiffness.len(), 0.0);
        let bounds = |i: usize| match i < self.model.order {
            true if pinned.contains(&i) => [start[i]; 2],
            true => self.detunings,
            false => [-1.0, 1.0],
        };
        let bounds: Vec<[f64; 2]> = (0..start.len()).map(bounds).collect();
        self.trial(least_squares_along(
            &start,
            |changes| self.residuals(changes),
            |changes, _| self.slopes(changes),
            &bounds,
            steps,
        ))
    }

    /// The minimum below each start that has promise, the best first, and each only once.
    pub fn descend(&self, mut starts: Vec<Vec<f64>>, pinned: &[usize]) -> Vec<Trial> {
        if starts.len() > 2 * SHORTLIST {
            let begun = starts.into_par_iter().map(|start| self.toward_minimum(start, pinned, FIRST_STEPS));
            starts =
                self.distinct(begun.collect()).into_iter().take(SHORTLIST).map(|trial| trial.0).collect();
        }
        self.distinct(starts.into_par_iter().map(|start| self.minimum(start, pinned)).collect())
    }

    /// Sorted by misfit, without those whose frequencies repeat a better one's.
    pub fn distinct(&self, mut trials: Vec<Trial>) -> Vec<Trial> {
        trials.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut kept: Vec<Trial> = Vec::new();
        for trial in trials {
            if kept.iter().all(|other| (0..self.model.order).any(|i| (other.0[i] - trial.0[i]).abs() > SAME))
            {
                kept.push(trial);
            }
        }
        kept
    }
}
