//! The least-squares problem of a circuit against a measurement, and the search for its minima.

use rayon::prelude::*;

use super::data::Data;
use crate::design::Design;
use crate::network::{Scale, Value};
use crate::numeric::{evenly, least_squares_from};

/// How far out a puck may be, in bandwidths: where the search starts, and where it must stop.
const DETUNING: [f64; 2] = [1.3, 2.4];
/// Minima whose frequencies are all within this many bandwidths are the same.
const SAME: f64 = 0.01;

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub design: &'a Design,
    pub data: Data,
    pub scale: Scale,
    /// The pucks' frequencies come first, in order.
    pub values: &'a [Value],
    /// The detuning round which the pucks are sought.
    pub middle: f64,
    /// The residual that a unit change costs, for each value after the frequencies.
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
        let circuit = self
            .design
            .circuit
            .adjusted(self.values.iter().copied().zip(changes.iter().copied()), self.scale);
        self.data.residuals(&circuit.response(self.scale.bias))
    }

    pub fn residuals(&self, changes: &[f64]) -> Vec<f64> {
        let held = changes[self.design.network.order..].iter().zip(&self.stiffness);
        self.misfits(changes).into_iter().chain(held.map(|(change, stiffness)| change * stiffness)).collect()
    }

    fn trial(&self, changes: Vec<f64>) -> Trial {
        let length = length(&self.residuals(&changes));
        (changes, length)
    }

    /// The minimum below a start, at which one of the values may be pinned.
    pub fn minimum(&self, mut start: Vec<f64>, pinned: Option<usize>) -> Trial {
        start.resize(self.values.len(), 0.0);
        let bounds = |(i, value): (usize, &Value)| match value {
            _ if pinned == Some(i) => [start[i]; 2],
            Value::Frequency(_) => [self.middle - DETUNING[1], self.middle + DETUNING[1]],
            _ => [-1.0, 1.0],
        };
        let bounds: Vec<[f64; 2]> = self.values.iter().enumerate().map(bounds).collect();
        self.trial(least_squares_from(&start, |changes| self.residuals(changes), &bounds))
    }

    /// The minimum below each start, the best first, and each only once.
    pub fn descend(&self, starts: Vec<Vec<f64>>) -> Vec<Trial> {
        distinct(
            starts.into_par_iter().map(|start| self.minimum(start, None)).collect(),
            self.design.network.order,
        )
    }
}

/// Sorted by misfit, without those whose frequencies repeat a better one's.
fn distinct(mut trials: Vec<Trial>, order: usize) -> Vec<Trial> {
    trials.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut kept: Vec<Trial> = Vec::new();
    for trial in trials {
        if kept.iter().all(|other| (0..order).any(|i| (other.0[i] - trial.0[i]).abs() > SAME)) {
            kept.push(trial);
        }
    }
    kept
}

/// The pucks' frequencies that fit best, with everything else as designed.
pub(super) fn search(problem: &Problem) -> Vec<Trial> {
    let order = problem.values.len();
    let best_of = |starts: Vec<Vec<f64>>, count: usize| {
        let mut trials: Vec<Trial> = starts.into_par_iter().map(|start| problem.trial(start)).collect();
        trials.sort_by(|a, b| a.1.total_cmp(&b.1));
        trials.into_iter().take(count).map(|trial| trial.0).collect::<Vec<_>>()
    };
    // The multiples of these irrational steps fill the cube evenly.
    let steps = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0].map(f64::sqrt);
    let spread = |n: usize| {
        steps
            .iter()
            .cycle()
            .take(order)
            .map(|step| problem.middle + ((0.5 + n as f64 * step).fract() * 2.0 - 1.0) * DETUNING[0])
            .collect()
    };
    let mut found = problem.descend(best_of((0..100 * order).map(spread).collect(), 8));
    for _ in 0..2 * order {
        // A false minimum has a puck in the wrong place, or two of them exchanged.
        let (best, misfit) = found[0].clone();
        let changed = |change: &dyn Fn(&mut Vec<f64>)| {
            let mut start = best.clone();
            change(&mut start);
            start
        };
        let mut starts = vec![changed(&|start| start.reverse())];
        let pairs = (0..order).flat_map(|i| (0..i).map(move |j| (i, j)));
        starts.extend(best_of(pairs.map(|(i, j)| changed(&|start| start.swap(i, j))).collect(), 3));
        for (i, &now) in best.iter().enumerate() {
            let places = evenly(problem.middle - DETUNING[0], problem.middle + DETUNING[0], 14)
                .filter(|place| (place - now).abs() > 0.25);
            starts.extend(best_of(places.map(|place| changed(&|start| start[i] = place)).collect(), 1));
        }
        found = distinct([found, problem.descend(starts)].concat(), order);
        if found[0].1 > 0.9 * misfit {
            break;
        }
    }
    found
}
