//! The network to build from lossy resonators.

use super::matching::Match;
use super::{Aim, Ideal};
use crate::Result;
use crate::network::{Band, CouplingMatrix, Level, Network, Prototype};
use crate::requirements::errors::reflection_error;
use crate::requirements::{Bound, Quantity, Requirement, Requirements, Span, amplitude};
use crate::spec::{Filter, Response, Spec};

/// What the design loop may leave of an error in |S11|.
const LOOP_ERROR: f64 = 0.01;
/// The share of the tolerance on the 3 dB width that is kept for the solver's error. The rest may buy a better match.
const WIDTH_ERROR: f64 = 0.01;
/// The 3 dB width is free where the spec gives the ripple band, but a wider one is less selective.
const FREE_WIDENING: f64 = 0.25;

/// The response that was chosen for each channel of a spec.
#[derive(Debug, Clone)]
pub(crate) struct Responses {
    pub ideals: Vec<Ideal>,
    /// A prototype's margin is bought with harder couplings and a wider band, which the gentlest goes without.
    pub aim: Aim,
    /// How far beyond each of their edges the stated requirements are meant to be met.
    pub guard_hz: f64,
}

/// A network, and the loss that it allows for.
#[derive(Debug, Clone)]
pub(crate) struct Synthesised {
    pub network: Network,
    pub unloaded_q: f64,
    pub guard_hz: f64,
}

impl Responses {
    /// The network for resonators of an unloaded Q, and for a junction whose arms have some half waves. `known` is one
    /// that was found for other resonators or arms.
    pub fn synthesised(
        &self,
        spec: &Spec,
        unloaded_q: f64,
        half_waves: usize,
        known: Option<&Synthesised>,
    ) -> Result<Synthesised> {
        let network = match (&self.ideals[..], known) {
            ([ideal], _) if spec.filter.pass.is_empty() && ideal.zeros.is_empty() => {
                Network::from(&self.allowing_for_loss(spec, ideal, unloaded_q)?)
            }
            // A network that was found for a mask already allows for loss.
            (_, Some(known)) if known.network.half_waves == half_waves => known.network.clone(),
            _ => Network::joined(&spec.filter, &self.ideals, half_waves),
        };
        Ok(Synthesised { network, unloaded_q, guard_hz: self.guard_hz })
    }

    /// A prototype with the width and the match that it would have had without loss, as nearly as can be.
    fn allowing_for_loss(&self, spec: &Spec, ideal: &Ideal, unloaded_q: f64) -> Result<Ideal> {
        let (filter, requirements) = (&spec.filter, Requirements::new(spec, &[ideal.order]));
        let corrected = |ideal: &Ideal| ideal.corrected_for_loss(filter, &vec![unloaded_q; ideal.order]);
        let matched =
            requirements.find(0, Quantity::Level(Level::ReturnLoss)).filter(|_| self.aim == Aim::Margin);
        let Some((matched, least_db)) = matched.and_then(|each| Some((each, each.limit()?))) else {
            return corrected(ideal);
        };
        match wanted_match(filter, &requirements, ideal.order) {
            Some(wanted) if ideal.line.is_none() => Ok(corrected(ideal)?.matched(filter, unloaded_q, wanted)),
            // The pucks' other modes unsettle a bandstop's passband, so it keeps half of its reflection in hand.
            _ => corrected(&ideal.matched_notch(filter, offsets_hz(matched), amplitude(least_db) / 2.0)),
        }
    }
}

impl Synthesised {
    pub fn matrix(&self, filter: &Filter) -> CouplingMatrix {
        CouplingMatrix::new(filter, &self.network, self.unloaded_q)
    }

    /// The band of each channel, as its matrix has it. `None` if loss washes one out.
    pub fn bands(&self, filter: &Filter) -> Option<Vec<Band>> {
        let (matrix, channels) =
            (self.matrix(filter), filter.each_channel().iter().zip(self.network.orders()));
        channels.enumerate().map(|(channel, (own, order))| matrix.band(own, order, 1 + channel)).collect()
    }

    /// Where each channel's band should be: on its centre if it is held to one, and else where its matrix has it.
    pub fn wanted_bands(&self, spec: &Spec) -> Option<Vec<Band>> {
        let (mut bands, requirements) =
            (self.bands(&spec.filter)?, Requirements::new(spec, &self.network.orders()));
        for (channel, band) in bands.iter_mut().enumerate() {
            let centre = requirements.find(channel, Quantity::Centre).and_then(Requirement::limit);
            band.centre_hz = centre.unwrap_or(band.centre_hz);
        }
        Some(bands)
    }
}

/// The |S11| to design for, so that a return loss holds despite the errors of the design loop and of the solver.
pub(super) fn guarded_reflection(filter: &Filter, return_loss_db: f64) -> f64 {
    let limit = amplitude(return_loss_db);
    (limit - LOOP_ERROR - reflection_error(filter)).max(limit / 2.0)
}

/// The least and the greatest offset from the band's centre at which a requirement holds.
pub(super) fn offsets_hz(requirement: &Requirement) -> [f64; 2] {
    match &requirement.span {
        // The last interval is the one above the centre, or the one across it.
        Span::AboutBand(spans) => spans.last().map_or([0.0; 2], |span| span.map(|offset| offset.max(0.0))),
        _ => [0.0; 2],
    }
}

/// What a prototype's passband is synthesised for.
fn wanted_match(filter: &Filter, requirements: &Requirements, order: usize) -> Option<Match> {
    let matched = requirements.find(0, Quantity::Level(Level::ReturnLoss))?;
    let guarded = guarded_reflection(filter, matched.limit()?);
    Some(Match {
        band: 2.0 * offsets_hz(matched)[1] / filter.centre.hz(),
        // A better match than its ideal's would no longer be a Butterworth.
        reflection: match filter.response {
            Response::Butterworth => {
                guarded.max(amplitude(Prototype::new(filter.response, order).return_loss_db()))
            }
            Response::Chebyshev { .. } => guarded,
        },
        spare_width: match requirements.find(0, Quantity::Width)?.bound {
            Some(Bound::Near { share, .. }) => share - WIDTH_ERROR,
            _ => FREE_WIDENING,
        },
    })
}

/// The worst |S11| of a bandpass prototype that is synthesised for resonators of an unloaded Q; 1 if there is none so
/// narrow, and `None` for any other filter.
pub(super) fn best_reflection(
    filter: &Filter,
    requirements: &Requirements,
    order: usize,
    unloaded_q: f64,
) -> Option<f64> {
    let ideal = Some(Ideal::of_order(filter, order)).filter(|ideal| ideal.line.is_none())?;
    let wanted = wanted_match(filter, requirements, order)?;
    let corrected = ideal.corrected_for_loss(filter, &vec![unloaded_q; order]);
    Some(
        corrected.map_or(1.0, |plain| {
            plain.matched(filter, unloaded_q, wanted).reflection(unloaded_q, wanted.band)
        }),
    )
}
