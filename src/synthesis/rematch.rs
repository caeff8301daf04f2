//! The network to build from lossy resonators.

use std::cell::Cell;

use super::limits::{Limits, reflection};
use crate::Result;
use crate::network::Ideal;
use crate::spec::Filter;

/// A network, and the loss that it allows for.
#[derive(Debug, Clone)]
pub(crate) struct Synthesised {
    pub network: Ideal,
    pub unloaded_q: f64,
    /// How far beyond each of its edges it is meant to meet a mask.
    pub guard_hz: f64,
}

/// The worst |S11| of a bandpass that is synthesised for resonators of an unloaded Q; 1 if there is none so narrow.
pub(crate) fn best_reflection(
    filter: &Filter,
    ideal: &Ideal,
    limits: &Limits,
    unloaded_q: f64,
) -> Option<f64> {
    let (aim, network) = (limits.aim?, ideal.corrected_for_loss(filter, &vec![unloaded_q; ideal.order]));
    Some(network.map_or(1.0, |plain| plain.matched(filter, unloaded_q, aim).reflection(unloaded_q, aim.band)))
}

/// Changes a network so that it has the match that the spec needs.
pub(crate) struct Rematch {
    /// `None` leaves every network as it is.
    limits: Option<Limits>,
    /// Whether any network has been changed.
    used: Cell<bool>,
}

impl Rematch {
    pub fn new(limits: Option<Limits>) -> Self {
        Self { limits, used: Cell::new(false) }
    }

    pub fn is_used(&self) -> bool {
        self.used.get()
    }

    /// The network to build from resonators of an unloaded Q.
    pub fn network(&self, filter: &Filter, ideal: &Ideal, unloaded_q: f64) -> Result<Ideal> {
        let corrected = |network: &Ideal| network.corrected_for_loss(filter, &vec![unloaded_q; ideal.order]);
        let plain = corrected(ideal)?;
        let network = match &self.limits {
            Some(Limits { aim: Some(aim), .. }) => plain.matched(filter, unloaded_q, *aim),
            // The pucks' other modes unsettle a bandstop's passband, so it keeps half of its reflection in hand.
            Some(Limits { return_loss_db: Some(least), matched_hz, .. }) => {
                corrected(&ideal.matched_notch(filter, *matched_hz, reflection(*least) / 2.0))?
            }
            _ => return Ok(plain),
        };
        self.used.set(self.used.get() || network != plain);
        Ok(network)
    }
}
