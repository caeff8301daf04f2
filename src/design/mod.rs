//! [`Design`] is the result from which every output is written. Here too are the steps that solve an estimate in the field,
//! and those that judge a design.

pub(crate) mod adjuster;
mod adjuster_set;
pub(crate) mod alignment;
mod board;
pub(crate) mod channels;
mod deviation;
mod drawing;
mod ends;
mod estimate;
mod extras;
mod figures;
mod finish;
pub(crate) mod fixture;
mod launch;
mod lots;
mod netlist;
mod operating;
mod outcome;
mod predict;
mod probe;
mod reach;
mod report;
mod schedule;
mod screen;
pub(crate) mod sensitivity;
mod session;
pub(crate) mod solved;
mod spoilt;
mod spurious_figures;
mod stated;
pub(crate) mod stored;
mod supplies;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod tolerance;
mod trade;
mod travel;
mod verdict;
mod wide;
mod yields;

pub(crate) use crate::realisation::sizing::tracks::track_loss;
pub(crate) use adjuster_set::AdjusterSet;
pub(crate) use channels::Channel;
pub(crate) use estimate::Estimate;
pub use figures::Figure;
pub(crate) use finish::Candidate;
pub(crate) use outcome::{Judged, Outcome};
pub(crate) use reach::{check_reach, highest_judged};
pub(crate) use report::resonator_report;
pub use schedule::{Schedule, Step};
pub(crate) use screen::NearMode;
pub(crate) use session::Session;
pub(crate) use spoilt::FarEdge;
pub(crate) use sweep::points;
pub(crate) use verdict::is_sized_for;

use serde::{Deserialize, Serialize};

use crate::network::{Circuit, Network};
use crate::realisation::sizing::frame::Frame;
use crate::requirements;
use crate::spec::Spec;
use crate::structure::Geometry;
use crate::topology::Plan;
use crate::units::Voltage;
use crate::{Error, Result};

/// A finished design, or an estimate: the contents of `design.json`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Design {
    /// The version of the stored format.
    pub format: u32,
    /// Where the dimensions came from.
    pub fidelity: Fidelity,
    /// What was asked, with every default and every choice filled in.
    pub spec: Spec,
    /// The lossless ideal for the spec, before any correction.
    pub(crate) network: Network,
    /// How the centre follows the bias; `None` for a fixed filter.
    pub tuning: Option<Schedule>,
    /// Some ranges in hertz, each with the worst loss or the least depth in decibels that it would have.
    pub(crate) trade: Vec<[f64; 2]>,
    /// What the user should know, though the design meets its spec.
    pub warnings: Vec<String>,
    /// The circuit of the filter as dimensioned.
    pub(crate) circuit: Circuit,
    /// What was drawn. To solve the filter, use [`Self::geometry`].
    pub plan: Plan,
    /// What was chosen where the spec left it open, and why: a sentence each, with no full stop.
    pub choices: Vec<String>,
    /// The spec as its file gave it. Formats 1 and 2 lack it where little was chosen.
    given: Option<Box<Spec>>,
    /// `None` for an estimate.
    pub(crate) solved: Option<solved::Solved>,
    /// `None` for an estimate.
    sensitivities: Option<sensitivity::Sensitivities>,
}

/// How far a design can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fidelity {
    /// From closed forms alone.
    Estimate,
    /// Confirmed by a field solution of the whole filter.
    FullWave,
}

impl Design {
    /// Its spec before anything was chosen.
    pub(crate) fn given(&self) -> Spec {
        self.given.as_deref().unwrap_or(&self.spec).as_given()
    }

    /// Its spec before anything was chosen, but with its choice of whatever another spec states.
    pub(crate) fn given_like(&self, other: &Spec) -> Spec {
        let (mut given, own, open) = (self.given(), self.spec.as_given(), other.open());
        if !open.thickness {
            given.substrate.thickness = own.substrate.thickness;
        }
        if !open.thickness || !open.connector {
            given.connector = own.connector;
        }
        if !open.temperature_coefficient {
            given.resonator.temperature_coefficient = self.spec.resonator.temperature_coefficient;
        }
        if let (Some(given), Some(own)) = (&mut given.tuning, own.tuning) {
            if !open.tuner {
                given.tuner = own.tuner;
            }
            if !open.varactor {
                (given.varactor, given.bias, given.bias_limits) = (own.varactor, own.bias, own.bias_limits);
            }
        }
        given
    }

    /// The order of a channel, if the spec's file fixes it.
    pub(crate) fn asked_order(&self, channel: usize) -> Option<usize> {
        self.given.as_deref().unwrap_or(&self.spec).filter.each_channel().get(channel)?.order
    }

    /// All that is inside the housing, as the field solver takes it, with any varactors at the centre setting.
    pub fn geometry(&self) -> Geometry {
        self.plan.geometry()
    }

    /// Its pucks as the closed forms take them.
    fn frame(&self) -> Frame {
        Frame::of(&self.spec, &self.plan.row).fitted(&self.plan.equipment())
    }

    /// The centre setting, and then every step.
    pub(crate) fn settings(&self) -> impl Iterator<Item = Option<usize>> + use<> {
        [None].into_iter().chain((0..self.tuning.as_ref().map_or(0, |tuning| tuning.steps.len())).map(Some))
    }

    /// The bias of a step of [`Schedule::steps`], or with `None` of the centre setting.
    pub(crate) fn bias(&self, step: Option<usize>) -> Voltage {
        let of = |tuning: &Schedule| {
            step.and_then(|i| tuning.steps.get(i)).map_or(tuning.centre_bias_v, |s| s.bias_v)
        };
        Voltage::from_volts(self.tuning.as_ref().map_or(0.0, of))
    }

    /// Refuses a circuit that matches the response with values that are not the filter's, so has the wrong slopes.
    ///
    /// Neighbours that the network does not couple are placed to couple by a few hundredths of a bandwidth at most.
    pub(crate) fn require_true_circuit(&self) -> Result<()> {
        let most = 0.25 * self.ideal_width() / self.spec.filter.centre.hz();
        let mut apart = self.network.coupled_pairs().filter(|&(a, b)| self.network.coupling(a, b) == 0.0);
        if apart.any(|(a, b)| self.circuit.coupling(a, b).abs() > most) {
            let message = "this design's circuit fits its response with couplings that its pucks do not have";
            return Err(Error::infeasible(format!("{message}, so nothing sound follows from it"))
                .with_hint("narrow filter.bandwidth, or raise substrate.thickness, and build again"));
        }
        Ok(())
    }

    /// The ideal's 3 dB width in hertz, in its narrowest channel.
    pub(crate) fn ideal_width(&self) -> f64 {
        let channels = self.spec.filter.each_channel().iter().zip(&self.network.channels);
        channels.map(|(own, pucks)| requirements::ideal_width(own, pucks.len())).fold(f64::INFINITY, f64::min)
    }
}
