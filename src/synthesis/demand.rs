//! What a network is sought for: one channel's stated requirements, with the pucks that it will be built from.

use std::f64::consts::PI;

use crate::network::Level;
use crate::numeric::evenly;
use crate::requirements::errors::CENTRE_ERROR;
use crate::requirements::{Place, Requirement, Requirements, States};
use crate::spec::{Filter, Spec};

/// A skirt is followed to this many times the offset at which it starts. Further out it only falls, or stays level.
const SKIRT: f64 = 30.0;
/// What a network must have to spare, for what a drawn filter lacks of it: in decibels of return loss and of
/// attenuation, and as a ratio of insertion losses.
const SPARE_RETURN_LOSS: f64 = 1.0;
const SPARE_ATTENUATION: f64 = 0.75;
const SPARE_LOSS: f64 = 1.06;
/// A network with this much margin besides has about twice that to spare, and no better one need be sought.
pub(crate) const AMPLE_DB: f64 = 0.9;
/// Where another channel takes the power, a junction has about half the voltage that a lone filter's reflection would
/// give it. A channel is counted on to gain this many decibels by that.
const JUNCTION_GAIN_DB: f64 = 5.0;

/// How far each edge of a filter's bands is moved to its harder side, if its response may drift by some hertz.
pub(crate) fn guard_hz(filter: &Filter, drift_hz: f64) -> f64 {
    // No more than the adjusters would be set to anyway.
    drift_hz + (CENTRE_ERROR / 2.0 * filter.centre.hz()).min(0.03 * filter.bandwidth.hz())
}

#[derive(Debug, Clone)]
pub(crate) struct Demand<'a> {
    pub filter: &'a Filter,
    /// The levels that the spec states for the channel, at the centre setting.
    pub requirements: Vec<Requirement>,
    /// The other channels on its port.
    others: Vec<&'a Filter>,
    pub unloaded_q: f64,
    /// What the tracks lose at every frequency.
    pub line_loss_db: f64,
    pub guard_hz: f64,
}

impl<'a> Demand<'a> {
    /// For lossless pucks and tracks that do not drift.
    pub fn new(spec: &'a Spec, channel: usize) -> Self {
        let channels = spec.filter.each_channel();
        // What is stated does not depend on the order.
        let all = Requirements::new(spec, &vec![1; channels.len()]);
        let is_wanted =
            |it: &&Requirement| it.is_stated() && it.states == States::Centre && it.bound.is_some();
        Self {
            filter: &channels[channel],
            requirements: all.of_channel(channel).filter(is_wanted).cloned().collect(),
            others: channels
                .iter()
                .enumerate()
                .filter(|(index, _)| *index != channel)
                .map(|it| it.1)
                .collect(),
            unloaded_q: f64::INFINITY,
            line_loss_db: 0.0,
            guard_hz: 0.0,
        }
    }

    /// Whether it leaves its network any freedom. A prototype leaves only the order.
    pub fn is_free(&self) -> bool {
        self.filter.has_mask()
    }

    /// A requirement's intervals, for a band that is where the spec has it.
    pub(super) fn spans_hz(&self, requirement: &Requirement) -> Vec<[f64; 2]> {
        requirement.spans_hz(&Place::nominal(self.filter.centre.hz()))
    }

    /// The share of a lone filter's transmitted power that is left at a frequency, once the other channels load its port.
    pub(super) fn junction_share(&self, hz: f64) -> f64 {
        let load = |other: &&Filter| {
            let half_widths = 2.0 * (hz - other.centre.hz()) / other.bandwidth.hz();
            (10f64.powf(JUNCTION_GAIN_DB / 10.0) - 1.0) / half_widths.powi(2).max(1.0)
        };
        (1.0 + self.others.iter().map(load).sum::<f64>()).recip()
    }

    /// The level that can be promised of a filter whose network has some figure.
    pub(super) fn promised(&self, level: Level, figure: f64) -> f64 {
        match level {
            Level::Loss => (figure + self.line_loss_db) * SPARE_LOSS,
            Level::ReturnLoss => figure - SPARE_RETURN_LOSS,
            Level::Attenuation => figure - SPARE_ATTENUATION,
        }
    }

    /// How far that is inside a limit, in decibels. For a loss it is the ratio of the two, as if of voltages.
    pub(super) fn margin(&self, level: Level, limit_db: f64, figure: f64) -> f64 {
        let promised = self.promised(level, figure);
        match level {
            Level::Loss => 20.0 * (limit_db / promised.max(1e-6)).log10(),
            Level::ReturnLoss | Level::Attenuation => promised - limit_db,
        }
    }
}

/// Where in an interval to sample the response of a filter of some order: most closely where its ripples and lobes crowd.
pub(super) fn frequencies(span_hz: [f64; 2], centre_hz: f64, order: usize) -> Vec<f64> {
    let [low, high] = span_hz.map(|hz| hz.max(centre_hz / SKIRT) - centre_hz);
    if low == high {
        return vec![centre_hz + low];
    }
    if low * high <= 0.0 {
        let across = |angle: f64| centre_hz + (high + low - (high - low) * angle.cos()) / 2.0;
        return evenly(0.0, PI, 1 + 4 * order).map(across).collect();
    }
    let [near, far] = if low > 0.0 { [low, high] } else { [high, low] };
    evenly(0.0, 1.0, 20).map(|t| centre_hz + near * (far / near).min(SKIRT).powf(t * t)).collect()
}
