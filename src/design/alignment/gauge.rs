//! Holds a circuit to a mask, at few frequencies.
//!
//! The design's own worst points are among them, and each has what the design's circuit misses of the field added to
//! it. So perfect parts get the design's own verdict.

use num_complex::Complex64;

use super::super::Design;
use super::super::mask::Clause;
use crate::network::{Level, Response, Sample};
use crate::numeric::evenly;
use crate::synthesis::limits::reflection;

/// Where a band on the skirts is sampled: bandwidths beyond its nearer edge. Lobes between zeros lie within these.
const SKIRT: [f64; 10] = [0.0, 0.04, 0.09, 0.16, 0.25, 0.4, 0.6, 0.9, 1.4, 2.2];
/// The samples across the filter's own band, for each puck and besides.
const ACROSS: usize = 4;

/// A loss that is this many decibels over its limit counts as e times that limit.
const LOSS_SCALE_DB: f64 = 0.3;

/// A frequency of a clause.
struct Point {
    /// What the design gives.
    own: Sample,
    /// What its circuit gives; `None` beyond the sweep, where errors in the circuit say nothing.
    circuit: Option<Sample>,
}

/// A mask at one bias.
pub(super) struct Gauge {
    points: Vec<Point>,
    /// Each with the places of its points. A passband's loss and its return loss share most of theirs.
    clauses: Vec<(Clause, Vec<usize>)>,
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
        let mut points = Vec::<Point>::new();
        let placed = |clause: Clause| {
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
            let place = |own: Sample| {
                points.iter().position(|point| point.own.hz == own.hz).unwrap_or_else(|| {
                    points.push(Point { own, circuit: swept(&own.hz).then(|| circuit.at(own.hz)) });
                    points.len() - 1
                })
            };
            (clause, samples.map(place).collect())
        };
        let clauses = Clause::all(filter);
        let is_known = design.solved.is_none()
            || clauses.iter().all(|clause| clause.limit.is_none() || design.knows(clause, step));
        let clauses = clauses.into_iter().map(placed).collect();
        Self { points, clauses, is_known }
    }

    /// Gives a circuit's response at any of the points, once the mask has moved by `slide_hz`.
    fn probe(&self, response: &Response, slide_hz: f64) -> impl FnMut(&[usize]) -> Vec<Sample> {
        let mut known: Vec<Option<Sample>> = vec![None; self.points.len()];
        move |places: &[usize]| {
            let new = places.iter().filter(|&&place| known[place].is_none());
            let new: Vec<_> = new.filter_map(|&place| Some((place, self.points[place].circuit?))).collect();
            let found = response.at_each(new.iter().map(|(_, drawn)| drawn.hz + slide_hz));
            for ((place, drawn), now) in new.into_iter().zip(found) {
                let own = self.points[place].own;
                known[place] = Some(Sample {
                    s11: own.s11 + now.s11 - drawn.s11,
                    s21: own.s21 + now.s21 - drawn.s21,
                    s22: own.s22 + now.s22 - drawn.s22,
                    ..own
                });
            }
            places.iter().map(|&place| known[place].unwrap_or(self.points[place].own)).collect()
        }
    }

    /// Each level that has a limit at each of its points, as a share of that limit.
    pub fn shares(&self, response: &Response, slide_hz: f64) -> Vec<Complex64> {
        let mut probe = self.probe(response, slide_hz);
        let shares = |(clause, points): &(Clause, Vec<usize>)| {
            let most = reflection(clause.limit?.db());
            let each = |sample: Sample| match clause.level {
                Level::Loss => vec![(-clause.margin_db(&sample).unwrap_or(0.0) / LOSS_SCALE_DB).exp().into()],
                Level::ReturnLoss => vec![sample.s11 / most, sample.s22 / most],
                Level::Attenuation => vec![(sample.s21.norm() / most).into()],
            };
            Some(probe(points).into_iter().flat_map(each).collect::<Vec<_>>())
        };
        self.clauses.iter().filter_map(shares).flatten().collect()
    }

    /// With the mask moved by `slide_hz`.
    pub fn read(&self, response: &Response, slide_hz: f64) -> Outcome {
        let mut outcome = Outcome { missed: (!self.is_known).then_some("mask"), reflection: 0.0 };
        let mut probe = self.probe(response, slide_hz);
        for (clause, points) in &self.clauses {
            if outcome.missed.is_some() && clause.level != Level::ReturnLoss {
                continue;
            }
            let Some(worst) = clause.level.worst(probe(points)) else { continue };
            if clause.level == Level::ReturnLoss {
                outcome.reflection = outcome.reflection.max(worst.reflection());
            }
            let is_missed = clause.margin_db(&worst).is_some_and(|margin| margin < 0.0);
            outcome.missed = outcome.missed.or(is_missed.then_some(clause.noun()));
        }
        outcome
    }
}
