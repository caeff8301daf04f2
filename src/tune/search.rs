//! Finds the pucks' frequencies among the many false minima of the fit, with everything else as designed.

use rayon::prelude::*;

use super::problem::{Problem, Trial};
use crate::numeric::evenly;

/// How far from the middle the pucks of one band are first sought, in bandwidths.
const TOGETHER: f64 = 1.3;
/// A puck whose frequency is out by this logarithm is as good as gone.
const ABSENT: f64 = 0.5;
/// The step between the places at which a puck is tried, in bandwidths, and the most of them.
const STEP: f64 = 0.25;
const MOST_PLACES: usize = 28;
/// How many arrangements of the outer pucks are carried on to the next.
const RIVALS: usize = 2;

/// How many of a puck's places are followed to their minimum.
///
/// A buried puck in its right place pulls its neighbours out of theirs, so that place may look poor until all are refitted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    TheLikeliest,
    Every,
}

fn best_of(problem: &Problem, starts: Vec<Vec<f64>>, count: usize) -> Vec<Vec<f64>> {
    let trials = problem.distinct(starts.into_par_iter().map(|start| problem.trial(start)).collect());
    trials.into_iter().take(count).map(|trial| trial.0).collect()
}

/// Some changes, with one puck at each place between two detunings, and resonating at each sharp feature of the data.
fn placed(
    problem: &Problem,
    changes: &[f64],
    puck: usize,
    [low, high]: [f64; 2],
    (effort, likeliest): (Effort, usize),
) -> Vec<Vec<f64>> {
    let (features, count) = if effort == Effort::Every { (6, usize::MAX) } else { (2, likeliest) };
    let sharp = problem.data.features(features * problem.model.order).into_iter();
    let sharp = sharp.map(|point| problem.model.resonant(changes, puck, point));
    let places = evenly(low, high, (((high - low) / STEP) as usize + 1).min(MOST_PLACES)).chain(sharp);
    let start = |place: f64| [&changes[..puck], &[place], &changes[puck + 1..]].concat();
    let moved = places.filter(|place| (low..=high).contains(place) && (place - changes[puck]).abs() > STEP);
    best_of(problem, moved.map(start).collect(), count)
}

/// A false minimum has a puck in the wrong place, or two of them exchanged.
pub(super) fn improved(
    problem: &Problem,
    mut found: Vec<Trial>,
    span: [f64; 2],
    effort: Effort,
) -> Vec<Trial> {
    let order = problem.model.order;
    for _ in 0..2 * order {
        let (best, misfit) = found[0].clone();
        let swapped = |(i, j): (usize, usize)| {
            let mut start = best.clone();
            start.swap(i, j);
            start
        };
        let mut starts = vec![best[..order].iter().rev().copied().collect()];
        starts.extend(best_of(
            problem,
            (0..order).flat_map(|i| (0..i).map(move |j| (i, j))).map(swapped).collect(),
            3,
        ));
        starts.extend((0..order).flat_map(|puck| placed(problem, &best, puck, span, (effort, 1))));
        found = problem.distinct([found, problem.descend(starts, &[])].concat());
        if found[0].1 > 0.9 * misfit {
            break;
        }
    }
    found
}

/// For pucks of one lot, which are all near some detuning.
pub(super) fn alike(problem: &Problem, middle: f64) -> Vec<Trial> {
    problem.descend([-STEP, 0.0, STEP].map(|by| vec![middle + by / 2.0; problem.model.order]).into(), &[])
}

/// For pucks that still make one band, round some detuning.
pub(super) fn together(problem: &Problem, middle: f64) -> Vec<Trial> {
    let order = problem.model.order;
    // The multiples of these irrational steps fill the cube evenly.
    let steps = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0].map(f64::sqrt);
    let spread = |n: usize| {
        steps
            .iter()
            .cycle()
            .take(order)
            .map(|step| middle + ((0.5 + n as f64 * step).fract() * 2.0 - 1.0) * TOGETHER)
            .collect()
    };
    let found = problem.descend(best_of(problem, (0..100 * order).map(spread).collect(), 8), &[]);
    improved(problem, found, [middle - TOGETHER, middle + TOGETHER], Effort::TheLikeliest)
}

/// For pucks that are far apart. Each then hides those beyond it, so they are found from the ports inward, as they would
/// be tuned by hand.
pub(super) fn apart(problem: &Problem, fractional_bandwidth: f64, effort: Effort) -> Vec<Trial> {
    let order = problem.model.order;
    let inward: Vec<usize> = match problem.data.reflecting_ports() {
        [true, false] => (0..order).collect(),
        [false, true] => (0..order).rev().collect(),
        _ => (0..order).map(|i| if i % 2 == 0 { i / 2 } else { order - 1 - i / 2 }).collect(),
    };
    let mut found = vec![(vec![ABSENT / fractional_bandwidth; order], 0.0)];
    for (count, &puck) in inward.iter().enumerate() {
        let starts = found
            .iter()
            .take(RIVALS)
            .flat_map(|rival| placed(problem, &rival.0, puck, problem.detunings, (effort, RIVALS)));
        found = problem.descend(starts.collect(), &inward[count + 1..]);
    }
    improved(problem, found, problem.detunings, effort)
}
