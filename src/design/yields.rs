//! The yield as a requirement: the share of filters, built from real parts, that can be tuned into spec.

use super::Design;
use super::outcome::Outcome;
use super::session::Session;
use super::tolerance::{USUAL_SAMPLES, tuned_yields};

/// The yield that a design aims for, unless its spec asks for more.
const WANTED: f64 = 0.95;
/// A design of an earlier format has its yield found whenever it is opened, from this many filters.
const SAMPLES_ON_OPENING: usize = 1000;

impl Design {
    pub(crate) fn wanted_yield(&self) -> f64 {
        self.requirements().least_yield().max(WANTED)
    }

    /// The share of built filters that can be tuned into spec; `None` for an estimate.
    pub(crate) fn tuned_yield(&self) -> Option<f64> {
        self.solved.as_ref()?.tuned_yield
    }

    fn drawn_yield(&self, samples: usize) -> Option<f64> {
        Some(tuned_yields(self, self.adjusters().ok()?, &[(None, samples)]).ok()?[0])
    }

    /// Gives a solved design its yield. One that `tune` could not advise on has none.
    pub(super) fn find_yield(&mut self, session: &Session) {
        (session.progress)("finding the yield", 0.0);
        let share = self.drawn_yield(USUAL_SAMPLES).unwrap_or(0.0);
        if let Some(solved) = &mut self.solved {
            solved.tuned_yield = Some(share);
        }
    }

    /// Stores a solved design's verdict with it.
    pub(super) fn record_outcome(&mut self) {
        let meets_spec = Outcome::of(&self.figures()) == Outcome::Meets;
        if let Some(solved) = &mut self.solved {
            solved.meets_spec = meets_spec;
        }
    }

    /// Gives a yield to a solved design that was stored without one.
    pub(super) fn estimate_yield(&mut self) {
        let share = self.solved.as_ref().and_then(|_| self.drawn_yield(SAMPLES_ON_OPENING));
        if let Some(solved) = &mut self.solved {
            solved.tuned_yield = share;
        }
    }

    pub(super) fn yield_remedy(&self) -> String {
        if let Err(error) = self.require_true_circuit() {
            return format!("{}: {}", error.message(), error.hint().unwrap_or_default());
        }
        let mend = if self.plan.discs.is_empty() {
            "screws cannot bring in every lot of ceramic: let it have discs, by leaving out `adjusters`, `screws` and \
             the sizes of the housing and the puck"
        } else if self.spec.tuning.is_some() {
            "real parts take more margin than it has: lower tuning.range, or ease its requirements"
        } else {
            "real parts take more margin than it has: ease its requirements, or raise filter.order"
        };
        match (100.0 * self.tuned_yield().unwrap_or(0.0) + 1e-9).floor() {
            0.0 => mend.to_owned(),
            share => format!("{mend}; or accept the loss, with `yield: {share} %`"),
        }
    }
}
