//! A design against each of its requirements, and the verdict in one word. Whatever says "meets its spec" asks this.

use super::Design;
use super::channels::Channel;
use super::stored::FIRST_WITH_YIELD;
use crate::requirements::{Finding, Quantity, Requirement, Requirements};

/// Whether a design meets its spec, or one requirement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Outcome {
    /// Every requirement was judged, and is met.
    Meets,
    /// Some requirement is missed.
    Misses,
    /// None is missed, but some requirement could not be judged, as when an estimate does not reach a band.
    Unjudged,
}

/// What a finding leaves out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gap {
    /// The response is not known all through the span.
    Span,
    /// Another lot of ceramic could spoil it, and none was solved.
    Lots,
    /// Only a full design can show it.
    Estimate,
    /// The design is from before it was required.
    Format,
}

/// One requirement, and how a design does against it.
#[derive(Debug, Clone)]
pub(crate) struct Judged {
    pub requirement: Requirement,
    pub finding: Option<Finding>,
    pub gap: Option<Gap>,
    pub outcome: Outcome,
}

impl Design {
    pub(crate) fn requirements(&self) -> Requirements {
        Requirements::new(&self.spec, &self.network.orders())
    }

    /// Each requirement that applies to a design of its fidelity.
    pub(crate) fn judged(&self) -> Vec<Judged> {
        self.judged_by(&self.channels())
    }

    /// Each requirement, with a tuning range judged only at its ends. That is enough to rank estimates by.
    pub(crate) fn judged_at_ends(&self) -> Vec<Judged> {
        self.judged_by(&self.channels().into_iter().map(Channel::at_ends).collect::<Vec<_>>())
    }

    fn judged_by(&self, channels: &[Channel]) -> Vec<Judged> {
        let requirements = self.requirements();
        requirements.iter().filter_map(|each| channels[each.channel.unwrap_or(0)].judged(each)).collect()
    }
}

impl Channel<'_> {
    pub(crate) fn judged(&self, requirement: &Requirement) -> Option<Judged> {
        let (design, finding, settings) = (self.design, requirement.judge(self), requirement.settings(self));
        let (is_missed, is_solved) = (finding.is_some_and(|found| !found.is_met()), design.solved.is_some());
        let is_current = design.format >= FIRST_WITH_YIELD;
        let gap = match requirement.quantity {
            Quantity::Yield if !is_solved && design.spec.least_yield.is_some() => Some(Gap::Estimate),
            Quantity::Yield if is_missed && !is_current => Some(Gap::Format),
            _ if !settings.iter().all(|&step| self.knows(requirement, step)) => Some(Gap::Span),
            _ if finding.is_none() => return None,
            _ if !is_missed && settings.iter().any(|&step| self.lacks_a_lot(requirement, step)) => {
                Some(Gap::Lots)
            }
            _ => None,
        };
        let outcome = match gap {
            _ if requirement.bound.is_none() => Outcome::Meets,
            // Its files stay as they were. Nor is it said to meet today's spec.
            Some(Gap::Format) => Outcome::Unjudged,
            _ if is_missed => Outcome::Misses,
            None => Outcome::Meets,
            // A full design has tried, and could not be shown to hold. An earlier format's did not try the other lots.
            Some(Gap::Span) if is_solved => Outcome::Misses,
            Some(Gap::Lots) if is_current => Outcome::Misses,
            Some(_) => Outcome::Unjudged,
        };
        Some(Judged { requirement: requirement.clone(), finding, gap, outcome })
    }
}
