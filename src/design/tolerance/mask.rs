//! Holds a circuit to a mask, at few frequencies.
//!
//! The design's own worst points are among them, and each has what the design's circuit misses of the field added to
//! it. So perfect parts get the design's own verdict.

use super::super::Design;
use super::super::mask::Clause;
use crate::network::{Circuit, Level, Sample};
use crate::numeric::evenly;
use crate::units::Voltage;

/// Where a band on the skirts is sampled: bandwidths beyond its nearer edge. Lobes between zeros lie within these.
const SKIRT: [f64; 10] = [0.0, 0.04, 0.09, 0.16, 0.25, 0.4, 0.6, 0.9, 1.4, 2.2];
/// The samples across the filter's own band, for each puck and besides.
const ACROSS: usize = 4;

/// A frequency of a clause.
struct Point {
    /// What the design gives.
    own: Sample,
    /// What its circuit gives; `None` beyond the sweep, where errors in the circuit say nothing.
    circuit: Option<Sample>,
}

/// A mask at one bias.
pub(super) struct Gauge {
    bias: Voltage,
    clauses: Vec<(Clause, Vec<Point>)>,
    /// Whether the design itself was solved all through the mask.
    is_known: bool,
}

pub(super) struct Outcome {
    /// The first level that is missed.
    pub missed: Option<&'static str>,
    /// The worst in any passband.
    pub reflection: f64,
}

impl Gauge {
    pub fn new(design: &Design, step: Option<usize>) -> Self {
        let (filter, bias, (low, high, _)) = (&design.spec.filter, design.bias(step), design.grid());
        let (response, circuit) = (design.response(step), design.circuit.response(bias));
        let points = |clause: Clause| {
            let [from, to] = design.span_hz(&clause, step);
            let hz: Vec<f64> = if clause.is_in_band(filter) {
                evenly(from, to, ACROSS * (design.network.order + 1) + 1).collect()
            } else {
                let (edge, away) = if clause.edges[0] > filter.centre { (from, 1.0) } else { (to, -1.0) };
                SKIRT.map(|widths| (edge + away * widths * design.ideal_width()).clamp(from, to)).into()
            };
            let swept = |hz: &f64| (low..=high).contains(hz);
            let worst = design.find(&clause, &[step], 0.0).map(|found| found.sample);
            let samples = hz.into_iter().filter(swept).map(|hz| response.at(hz)).chain(worst);
            (
                clause,
                samples
                    .map(|own| Point { own, circuit: swept(&own.hz).then(|| circuit.at(own.hz)) })
                    .collect(),
            )
        };
        let clauses = Clause::all(filter);
        let is_known = design.solved.is_none()
            || clauses.iter().all(|clause| clause.limit.is_none() || design.knows(clause, step));
        Self { bias, clauses: clauses.into_iter().map(points).collect(), is_known }
    }

    /// With the mask moved by `slide_hz`.
    pub fn read(&self, circuit: &Circuit, slide_hz: f64) -> Outcome {
        let mut outcome = Outcome { missed: (!self.is_known).then_some("mask"), reflection: 0.0 };
        if self.clauses.is_empty() {
            return outcome;
        }
        let response = circuit.response(self.bias);
        let built = |&Point { own, circuit }: &Point| {
            let Some(drawn) = circuit else { return own };
            let now = response.at(own.hz + slide_hz);
            Sample {
                s11: own.s11 + now.s11 - drawn.s11,
                s21: own.s21 + now.s21 - drawn.s21,
                s22: own.s22 + now.s22 - drawn.s22,
                ..own
            }
        };
        for (clause, points) in &self.clauses {
            let Some(worst) = clause.level.worst(points.iter().map(built)) else { continue };
            if clause.level == Level::ReturnLoss {
                outcome.reflection = outcome.reflection.max(worst.reflection());
            }
            let is_missed = clause.margin_db(&worst).is_some_and(|margin| margin < 0.0);
            outcome.missed = outcome.missed.or(is_missed.then_some(clause.noun()));
        }
        outcome
    }
}
