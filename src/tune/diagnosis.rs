//! Finds how a built filter's circuit differs from the design's, and how far that can be trusted.
//!
//! Pucks a bandwidth out give the fit many false minima, so the frequencies are searched for first. The best few
//! are then refined with the couplings and losses free, each held to the design's by how well filters are built.
//! Where the data leave a value open, that spread is what sets its uncertainty.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;

use super::data::Data;
use super::model::Model;
use super::problem::{Problem, Trial, length};
use super::search;
use crate::design::Channel;
use crate::network::{Circuit, Scale, Value};

/// A puck's frequency is sure within this many bandwidths, or within this share of its detuning, and else gets no advice.
const SURE: f64 = 0.04;
const ROUGHLY: f64 = 0.35;
/// A coupling or an external Q is sure within this share of itself.
const SURE_SHARE: f64 = 0.08;
/// How far from the middle of one band a puck may be, in bandwidths.
const IN_ONE_BAND: f64 = 2.4;
/// How many points are fitted in the search and afterwards: for one band, and for pucks that are apart.
const POINTS: [[usize; 2]; 2] = [[48, 140], [120, 240]];
/// A misfit beyond the noise that the circuit's own shortcomings cannot explain.
const POOR: f64 = 0.02;
/// One that they well can.
const CLOSE: f64 = 0.008;
/// How many standard errors an uncertainty is.
const COVERAGE: f64 = 3.0;
/// The error in S that the fit is taken to absorb unseen, since a circuit is not the field.
const UNSEEN_MISFIT: f64 = 0.002;
/// Misfit that is not noise runs smoothly through the sweep, so it counts as only so many independent points.
const INDEPENDENT: f64 = 12.0;
/// The standard deviations, in a built filter, of the logarithms of a coupling, an external Q and an unloaded Q.
const SPREADS: [f64; 3] = [0.07, 0.1, 0.4];
/// That of a coupling that should not be there, in bandwidths.
const STRAY_SPREAD: f64 = 0.03;

/// A value of the circuit, against the design's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Finding {
    pub value: Value,
    pub change: f64,
    /// How far out the change may be.
    pub doubt: f64,
    /// The width of its own band, in the scale's. A diplexer's wider channel has more than 1.
    pub widths: f64,
}

/// How the pucks are taken to lie.
#[derive(Clone, Copy)]
pub(super) enum Sought {
    /// All near some detuning.
    Alike(f64),
    /// In one band, round some detuning.
    Together(f64),
    /// Anywhere within some bandwidths of their place.
    Apart(f64, search::Effort),
}

pub(super) struct Diagnosis {
    /// The pucks' frequencies come first, in order.
    pub findings: Vec<Finding>,
    /// The root mean square difference between the measured and the fitted S-parameters.
    pub misfit: f64,
    pub scale: Scale,
    /// Whether the data have a transmission and a reflection with their phases.
    pub is_complete: bool,
    /// Whether every puck is sure, and none was held back by the bounds of the search.
    pub is_settled: bool,
}

impl Diagnosis {
    fn pucks(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| matches!(finding.value, Value::Frequency(_)))
    }

    /// The change in a value, if that is known well enough to act on.
    pub fn known(&self, circuit: &Circuit, value: Value) -> Option<f64> {
        let finding = self.findings.iter().find(|finding| finding.value == value)?;
        let most = match value {
            Value::Frequency(_) if self.is_complete => {
                // Once the others are in, no move of theirs can show a puck better. It is then enough to know its side.
                let is_in = |other: &Finding| other.doubt.max(other.change.abs()) < SURE * other.widths;
                let mut others = self.pucks().filter(|other| other.value != value);
                let share = if others.all(is_in) { 1.0 } else { ROUGHLY };
                (SURE * finding.widths).max(share * finding.change.abs())
            }
            Value::Frequency(_) => SURE * finding.widths,
            Value::Coupling(a, b) => {
                SURE_SHARE * circuit.coupling(a, b).abs() / self.scale.fractional_bandwidth
            }
            _ => SURE_SHARE,
        };
        (finding.doubt < most).then_some(finding.change)
    }

    /// Whether no wider search could better it, in data of some noise. Complete data have only one close fit, and a
    /// puck that an exact fit leaves in doubt is hidden.
    pub fn is_final(&self, noise: f64) -> bool {
        self.misfit < 1.25 * noise + f64::from(self.is_settled && self.is_complete) * CLOSE
    }

    /// Whether it is surer of every puck than another, and fits as well.
    pub fn outdoes(&self, other: &Self) -> bool {
        let mut pucks = self.pucks().zip(other.pucks());
        self.misfit <= 1.2 * other.misfit && pucks.all(|(own, other)| own.doubt <= other.doubt)
    }
}

/// A problem in which a residual of `unit` is one standard error.
struct Weighed<'a> {
    problem: Problem<'a>,
    unit: f64,
}

impl<'a> Weighed<'a> {
    fn new(channel: &Channel, scale: Scale, problem: &Problem<'a>, misfit: f64) -> Self {
        let noise = problem.data.noise.min(misfit).powi(2);
        let smooth = misfit * misfit - noise + UNSEEN_MISFIT.powi(2);
        let unit = (noise / problem.data.count() as f64 + smooth / INDEPENDENT).sqrt();
        let spread = |value: &Value| match *value {
            Value::Coupling(a, b) => {
                (SPREADS[0] * channel.circuit.coupling(a, b) / scale.fractional_bandwidth).hypot(STRAY_SPREAD)
            }
            Value::Feed(_) => SPREADS[1],
            _ => SPREADS[2],
        };
        let stiffness =
            problem.model.values[channel.network.order..].iter().map(|value| unit / spread(value)).collect();
        Self { problem: Problem { stiffness, ..problem.clone() }, unit }
    }

    /// How many standard errors worse than the best a trial is.
    fn distance(&self, trial: &Trial, best: &Trial) -> f64 {
        (trial.1.powi(2) - best.1.powi(2)).max(0.0).sqrt() / self.unit
    }

    /// The standard error of each change, from the slopes at a minimum.
    fn errors(&self, changes: &[f64]) -> Vec<f64> {
        let columns = self.problem.slopes(changes);
        let dot = |i: usize, j: usize| columns[i].iter().zip(&columns[j]).map(|(a, b)| a * b).sum::<f64>();
        let inverse = Mat::from_fn(changes.len(), changes.len(), dot).partial_piv_lu().inverse();
        let errors = (0..changes.len()).map(|i| self.unit * inverse[(i, i)].sqrt());
        errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).collect()
    }

    /// How far each value may be from the best: over every minimum that cannot be ruled out, and round it.
    fn doubts(&self, minima: &[Trial]) -> Vec<f64> {
        let (best, mut doubts) = (&minima[0], vec![0.0; self.problem.model.values.len()]);
        for rival in minima.iter().filter(|rival| self.distance(rival, best) < COVERAGE) {
            let left = (COVERAGE.powi(2) - self.distance(rival, best).powi(2)).sqrt();
            for (i, error) in self.errors(&rival.0).into_iter().enumerate() {
                doubts[i] = ((rival.0[i] - best.0[i]).abs() + left * error).max(doubts[i]);
            }
        }
        doubts
    }

    /// Slopes miss a valley that bends. This pins a puck where it would no longer be sure, and fits the rest.
    fn profiled(&self, best: &Trial, puck: usize) -> f64 {
        let side = |by: f64| {
            let mut start = best.0.clone();
            start[puck] += by;
            SURE * COVERAGE / self.distance(&self.problem.minimum(start, &[puck]), best)
        };
        side(-SURE).max(side(SURE))
    }
}

/// The error is the misfit, if it is too large.
pub(super) fn diagnose(
    channel: &Channel,
    data: &Data,
    scale: Scale,
    sought: Sought,
) -> Result<Diagnosis, f64> {
    let (order, (points, detunings)) = (
        channel.network.order,
        match sought {
            Sought::Alike(middle) | Sought::Together(middle) => {
                (POINTS[0], [middle - IN_ONE_BAND, middle + IN_ONE_BAND])
            }
            Sought::Apart(reach, _) => (POINTS[1], [-reach, reach]),
        },
    );
    let thinned = points.map(|most| data.thinned(most));
    let models = thinned.each_ref().map(|data| Model::new(channel, scale, &data.hz));
    let [coarse, problem] =
        [0, 1].map(|i| Problem { model: &models[i], data: &thinned[i], detunings, stiffness: Vec::new() });
    let values = &problem.model.values;
    let rough = match sought {
        Sought::Alike(middle) => search::alike(&coarse, middle),
        Sought::Together(middle) => search::together(&coarse, middle),
        Sought::Apart(_, effort) => search::apart(&coarse, scale.fractional_bandwidth, effort),
    };
    // With less than complete data, a minimum that is poor with the design's couplings may be the best with others.
    let close = rough
        .iter()
        .take(if data.is_complete() { 4 } else { 8 })
        .filter(|trial| trial.1 < 4.0 * rough[0].1 + POOR);
    let loose = Weighed::new(channel, scale, &problem, data.noise).problem;
    let mut first = loose.descend(close.map(|trial| trial.0.clone()).collect(), &[]);
    // A buried puck shows less than an error in a coupling does, so it is sought again once those are fitted.
    if let (Sought::Apart(_, effort), false) = (sought, first.is_empty()) {
        first = search::improved(&loose, first, detunings, effort);
    }
    let misfit = |trial: &Trial| length(&problem.misfits(&trial.0));
    let least = first.first().map_or(f64::INFINITY, misfit);
    if least > POOR + 1.5 * data.noise.min(POOR) {
        return Err(least);
    }

    let weighed = Weighed::new(channel, scale, &problem, least);
    let mut starts: Vec<_> =
        first.iter().filter(|trial| trial.1 < 3.0 * first[0].1).map(|trial| trial.0.clone()).collect();
    if !data.is_complete() {
        // Transmission is the same from either end, and magnitudes are nearly so.
        starts.push(first[0].0[..order].iter().rev().copied().collect());
    }
    let minima = weighed.problem.descend(starts, &[]);
    let (best, doubts) = (&minima[0], weighed.doubts(&minima));
    // A coupling is stated at the design's centre, and may go as the square of the frequency at which it is measured.
    let drift = 2.0
        * scale.fractional_bandwidth
        * best.0[..order].iter().fold(0.0, |most, change| change.abs().max(most));
    let finding = |(i, doubt): (usize, f64)| {
        let is_open = i < order && doubt < SURE && !data.is_complete();
        let doubt = match values[i] {
            _ if i < order && detunings.contains(&best.0[i]) => f64::INFINITY,
            _ if is_open => doubt.max(weighed.profiled(best, i)),
            Value::Coupling(a, b) => {
                doubt + drift * channel.circuit.coupling(a, b).abs() / scale.fractional_bandwidth
            }
            Value::Feed(_) => doubt + drift,
            _ => doubt,
        };
        Finding { value: values[i], change: best.0[i], doubt, widths: 1.0 }
    };
    let findings: Vec<Finding> = doubts.into_iter().enumerate().map(finding).collect();
    let is_settled = findings[..order].iter().all(|finding| finding.doubt < SURE);
    Ok(Diagnosis { findings, misfit: misfit(best), scale, is_complete: data.is_complete(), is_settled })
}
