//! The loss and the drift that a choice's parts bring, and the best network that allows for them.

use std::rc::Rc;

use super::choice::{Choice, Decision};
use super::memo::Memo;
use super::options::Options;
use crate::Result;
use crate::parts::tolerances;
use crate::realisation::sizing::pucks::{KEPT_Q, Pucks};
use crate::synthesis::{Aim, Proposal, Zeros, guard_hz, propose};

/// A mask is guarded for this many kelvin either side of the temperature at which the adjusters are set.
pub(super) const KELVIN: f64 = 40.0;
/// A network is found for a Q, a loss or a guard that is rounded to its worse side by these ratios, so that choices whose
/// pucks are much alike share one.
const Q_STEP: f64 = 1.02;
const STEP: f64 = 1.1;
/// Loss adds return loss and attenuation. So a network may have this many decibels less margin with no loss at all, with
/// the pucks that lose least, or with the tuners that do.
pub(super) const LOSSLESS_DOUBT_DB: f64 = 4.0;
pub(super) const PUCKS_DOUBT_DB: f64 = 1.0;
pub(super) const TUNERS_DOUBT_DB: f64 = 0.3;
/// A tuner that is finely sized may lose this share of what it was ranked by.
const BY_FINE_SIZES: f64 = 0.85;

/// The Q, the loss in the tracks and the guard that a network is found for, as powers of their steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Allowance {
    q: i32,
    line_loss: i32,
    guard: i32,
}

impl Allowance {
    fn new(unloaded_q: f64, line_loss_db: f64, guard_hz: f64) -> Self {
        Self {
            q: unloaded_q.log(Q_STEP).floor() as i32,
            line_loss: line_loss_db.log(STEP).ceil() as i32,
            guard: guard_hz.log(STEP).ceil() as i32,
        }
    }

    /// For parts that all but neither lose nor drift.
    pub fn none() -> Self {
        Self::new(1e7, 1e-3, 1.0)
    }

    pub fn unloaded_q(self) -> f64 {
        Q_STEP.powi(self.q)
    }

    pub fn guard_hz(self) -> f64 {
        STEP.powi(self.guard)
    }

    /// As little as either of two, in each way.
    fn least(self, other: Self) -> Self {
        Self {
            q: self.q.max(other.q),
            line_loss: self.line_loss.min(other.line_loss),
            guard: self.guard.min(other.guard),
        }
    }
}

/// What a network is found for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Wish {
    channel: usize,
    order: usize,
    zeros: Zeros,
    aim: Aim,
    allowance: Allowance,
}

/// The options, with the networks that have been found for them.
pub(super) struct Networks<'a> {
    pub options: Options<'a>,
    proposals: Memo<Wish, Rc<Proposal>>,
}

impl<'a> Networks<'a> {
    pub fn new(options: Options<'a>) -> Self {
        Self { options, proposals: Memo::new() }
    }

    /// The best network for one channel of a choice.
    pub fn proposal(&self, choice: Choice, channel: usize, aim: Aim, allowance: Allowance) -> Rc<Proposal> {
        let (order, zeros) = (self.options.orders(choice)[channel], self.options.zeros(choice, channel));
        self.proposals.get(Wish { channel, order, zeros, aim, allowance }, || {
            let mut demand = self.options.demands[channel].clone();
            demand.unloaded_q = allowance.unloaded_q();
            demand.line_loss_db = STEP.powi(allowance.line_loss);
            demand.guard_hz = allowance.guard_hz();
            Rc::new(propose(&demand, order, zeros.sections(&demand, order).unwrap_or_default(), aim))
        })
    }

    /// Those of all its channels.
    pub fn proposals(&self, choice: Choice, aim: Aim, allowance: Allowance) -> Vec<Rc<Proposal>> {
        (0..self.options.demands.len())
            .map(|channel| self.proposal(choice, channel, aim, allowance))
            .collect()
    }

    /// The decibels that they have to spare, at most.
    pub fn margin_db(&self, choice: Choice, allowance: Allowance) -> f64 {
        self.proposals(choice, Aim::Margin, allowance)
            .iter()
            .map(|each| each.margin)
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether one channel of a choice has no network of its order and zeros, whatever the parts.
    pub fn is_beyond_any_parts(&self, choice: Choice, channel: usize) -> bool {
        let falls_short = |allowance: Allowance, doubt_db: f64| {
            self.proposal(choice, channel, Aim::Margin, allowance).margin + doubt_db < 0.0
        };
        falls_short(Allowance::none(), LOSSLESS_DOUBT_DB)
            || self
                .least_without_tuners(choice, Decision::Zeros)
                .is_none_or(|least| falls_short(least, PUCKS_DOUBT_DB))
    }

    /// What a choice's network must allow for.
    pub fn allowance(&self, choice: Choice) -> Result<Allowance> {
        let by_tuner = self.options.tuning(choice)?.map_or(0.0, |(_, damping)| damping);
        Ok(self.allowance_with(choice, &self.options.seated_pucks(choice)?, by_tuner))
    }

    /// `by_tuner` is what a tuner adds to the reciprocal of each puck's Q.
    fn allowance_with(&self, choice: Choice, pucks: &Pucks, by_tuner: f64) -> Allowance {
        let (options, filter) = (&self.options, &self.options.spec.filter);
        let ppm = (pucks.structural_drift + options.coefficient(choice, pucks).unwrap_or(0.0)).abs();
        let drift_hz = 1e-6 * (ppm + tolerances::COEFFICIENT) * KELVIN * filter.centre.hz();
        let guard =
            filter.each_channel().iter().map(|own| guard_hz(own, drift_hz)).fold(f64::INFINITY, f64::min);
        let line_loss_db = pucks.line_loss_db(options.spec, options.pucks(choice));
        Allowance::new(KEPT_Q / (pucks.damping + by_tuner), line_loss_db, guard)
    }

    /// What a choice's pucks and its tuner each add to the reciprocal of the Q, roughly. `None` if it has no such pucks.
    pub fn dampings(&self, choice: Choice) -> Option<[f64; 2]> {
        Some([
            self.options.bare_pucks(choice).ok()?.damping,
            self.options.pair(choice).map_or(0.0, |pair| pair.damping.min(1.0)),
        ])
    }

    /// The least that any choice has to allow for which is like one up to some decision, if its tuners lose nothing.
    pub fn least_without_tuners(&self, choice: Choice, settled: Decision) -> Option<Allowance> {
        self.least_with(choice, settled, 0.0)
    }

    /// That least, with the tuners that lose least. It takes longer to find.
    pub fn least(&self, choice: Choice, settled: Decision) -> Option<Allowance> {
        let options = &self.options;
        let damping = |own: Choice| options.pairs(own).iter().map(|pair| pair.damping).fold(1.0, f64::min);
        // Tuners take long to rank, and lose much the same under any ceramic.
        let usual = choice.with(Decision::Ceramic, 0);
        let by_tuner = match options.spec.tuning {
            None => 0.0,
            Some(_) if settled >= Decision::Pair => {
                options.pair(choice).map_or(1.0, |pair| pair.damping.min(1.0))
            }
            Some(_) => {
                self.variants(usual, settled, &[Decision::Board]).into_iter().map(damping).fold(1.0, f64::min)
            }
        };
        self.least_with(choice, settled, BY_FINE_SIZES * by_tuner)
    }

    fn least_with(&self, choice: Choice, settled: Decision, by_tuner: f64) -> Option<Allowance> {
        use Decision::{Arrangement, Board, Ceramic, Lift};
        let allowance =
            |own: Choice| Some(self.allowance_with(own, &self.options.bare_pucks(own).ok()?, by_tuner));
        let all = self.variants(choice, settled, &[Ceramic, Lift, Arrangement, Board]);
        all.into_iter().filter_map(allowance).reduce(Allowance::least)
    }

    /// A choice with every option of those of some decisions that come after one that is settled.
    fn variants(&self, choice: Choice, settled: Decision, decisions: &[Decision]) -> Vec<Choice> {
        let mut all = vec![choice];
        for &decision in decisions.iter().filter(|&&decision| decision > settled) {
            let each = |own: Choice| {
                (0..self.options.count(decision, own)).map(move |place| own.with(decision, place))
            };
            all = all.into_iter().flat_map(each).collect();
        }
        all
    }
}
