//! Finds how a built filter's circuit differs from the design's, and how far that can be trusted.
//!
//! Pucks a bandwidth out give the fit many false minima, so the frequencies are searched for first. The best few
//! are then refined with the couplings and losses free. A rival that fits nearly as well marks what is unsure.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use rayon::prelude::*;

use super::data::Data;
use crate::design::Design;
use crate::network::{Scale, Value};
use crate::numeric::{evenly, least_squares_from};
use crate::spec::FilterKind;
use crate::{Error, Result};

/// How far out a puck may be, in bandwidths: where the search starts, and where it must stop.
const DETUNING: [f64; 2] = [1.3, 2.4];
/// A puck whose frequency is less sure than this many bandwidths gets no advice.
const SURE: f64 = 0.04;
/// A misfit beyond the noise that the circuit's own shortcomings cannot explain.
const POOR: f64 = 0.02;
/// A rival whose misfit is within this factor of the best cannot be ruled out.
const RIVAL: f64 = 1.5;
/// The residual that a unit change in a coupling or a loss costs. It holds those that the data do not show.
const STIFFNESS: f64 = 0.002;

/// A value of the circuit, against the design's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Finding {
    pub value: Value,
    pub change: f64,
    /// How far out the change may be.
    pub doubt: f64,
}

impl Finding {
    pub fn is_sure_frequency(&self) -> bool {
        self.doubt < SURE
    }
}

pub(super) struct Diagnosis {
    /// The pucks' frequencies come first, in order.
    pub findings: Vec<Finding>,
    /// The root mean square difference between the measured and the fitted S-parameters.
    pub misfit: f64,
    pub scale: Scale,
}

struct Problem<'a> {
    design: &'a Design,
    data: Data,
    scale: Scale,
    values: &'a [Value],
}

/// Changes to the values, and their misfit.
type Trial = (Vec<f64>, f64);

impl Problem<'_> {
    fn residuals(&self, changes: &[f64]) -> Vec<f64> {
        let mut circuit = self.design.circuit.clone();
        self.values.iter().zip(changes).for_each(|(&value, &by)| circuit.adjust(value, by, self.scale));
        let mut residuals = self.data.residuals(&circuit.response(self.scale.bias));
        residuals.extend(changes.iter().skip(self.design.network.order).map(|change| STIFFNESS * change));
        residuals
    }

    fn trial(&self, changes: Vec<f64>) -> Trial {
        let misfit = self.residuals(&changes).iter().map(|r| r * r).sum::<f64>().sqrt();
        (changes, if misfit.is_nan() { f64::INFINITY } else { misfit })
    }

    /// The minimum below each start, the best first, and each only once.
    fn descend(&self, starts: Vec<Vec<f64>>) -> Vec<Trial> {
        let order = self.design.network.order;
        let one = |mut start: Vec<f64>| {
            start.resize(self.values.len(), 0.0);
            let reach = |i: usize| if i < order { DETUNING[1] } else { 1.0 };
            let bounds: Vec<[f64; 2]> = (0..start.len()).map(|i| [-reach(i), reach(i)]).collect();
            self.trial(least_squares_from(&start, |changes| self.residuals(changes), &bounds))
        };
        distinct(starts.into_par_iter().map(one).collect(), order)
    }

    /// Three standard errors of each change. Misfit that is not noise runs smoothly through the sweep, so it counts
    /// as only a few independent points.
    fn doubts(&self, (changes, misfit): &Trial) -> Vec<f64> {
        const STEP: f64 = 1e-5;
        let base = self.residuals(changes);
        let column = |j: usize| {
            let mut moved = changes.clone();
            moved[j] += STEP;
            self.residuals(&moved).iter().zip(&base).map(|(a, b)| (a - b) / STEP).collect::<Vec<f64>>()
        };
        let columns: Vec<Vec<f64>> = (0..changes.len()).into_par_iter().map(column).collect();
        let dot = |i: usize, j: usize| columns[i].iter().zip(&columns[j]).map(|(a, b)| a * b).sum::<f64>();
        let inverse = Mat::from_fn(changes.len(), changes.len(), dot).partial_piv_lu().inverse();
        let noise = self.data.noise.min(*misfit).powi(2);
        let variance = noise / base.len() as f64 + (misfit * misfit - noise + 1e-7) / 20.0;
        (0..changes.len())
            .map(|i| 3.0 * (variance * inverse[(i, i)]).sqrt())
            .map(|d| if d.is_nan() { f64::INFINITY } else { d })
            .collect()
    }
}

/// Sorted by misfit, without those whose frequencies repeat a better one's.
fn distinct(mut trials: Vec<Trial>, order: usize) -> Vec<Trial> {
    trials.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut kept: Vec<Trial> = Vec::new();
    for trial in trials {
        if kept.iter().all(|other| (0..order).any(|i| (other.0[i] - trial.0[i]).abs() > SURE)) {
            kept.push(trial);
        }
    }
    kept
}

/// The pucks' frequencies that fit best, with everything else as designed.
fn search(problem: &Problem) -> Vec<Trial> {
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
            .map(|step| ((0.5 + n as f64 * step).fract() * 2.0 - 1.0) * DETUNING[0])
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
            let places = evenly(-DETUNING[0], DETUNING[0], 14).filter(|place| (place - now).abs() > 0.25);
            starts.extend(best_of(places.map(|place| changed(&|start| start[i] = place)).collect(), 1));
        }
        found = distinct([found, problem.descend(starts)].concat(), order);
        if found[0].1 > 0.9 * misfit {
            break;
        }
    }
    found
}

pub(super) fn diagnose(design: &Design, data: &Data, scale: Scale) -> Result<Diagnosis> {
    let (order, bandpass) = (design.network.order, design.spec.filter.kind == FilterKind::Bandpass);
    let mut values: Vec<Value> = (0..order).map(Value::Frequency).collect();
    values.extend((1..order).map(|i| Value::Coupling(i - 1, i)));
    values.extend((0..if bandpass { 2 } else { order }).map(Value::Feed));
    values.extend((0..order).map(Value::Damping));

    let rough = search(&Problem { design, data: data.thinned(48), scale, values: &values[..order] });
    let close = rough.iter().take(4).filter(|trial| trial.1 < 4.0 * rough[0].1 + POOR);
    let problem = Problem { design, data: data.thinned(140), scale, values: &values };
    let refined = problem.descend(close.map(|trial| trial.0.clone()).collect());
    let poor = |misfit: f64| {
        Error::infeasible(format!("the design's circuit does not fit the measurement: they differ by {misfit:.3} in S, so no advice would be sound"))
            .with_hint("check that the design and the bias are this filter's and that the analyser is calibrated, and set the screws to the drawing's depths")
    };
    let best = refined.first().ok_or_else(|| poor(f64::INFINITY))?;
    if best.1 > POOR + 1.5 * data.noise.min(POOR) {
        return Err(poor(best.1));
    }
    let rivals = || refined.iter().filter(|trial| trial.1 < RIVAL * best.1);
    let finding = |(i, doubt): (usize, f64)| Finding {
        value: values[i],
        change: best.0[i],
        doubt: rivals().map(|rival| (rival.0[i] - best.0[i]).abs()).fold(doubt, f64::max),
    };
    Ok(Diagnosis {
        findings: problem.doubts(best).into_iter().enumerate().map(finding).collect(),
        misfit: best.1,
        scale,
    })
}
