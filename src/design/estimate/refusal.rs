//! Why a filter cannot be built, and which requirement to relax.

use super::frame::{self, Frame};
use crate::Error;
use crate::numeric::extremes;
use crate::spec::Spec;
use crate::units::Frequency;

/// The refusal of a band that loss washes out.
pub(super) fn too_lossy(spec: &Spec) -> Error {
    let remedy = if spec.tuning.is_some() { "lower tuning.range" } else { "raise resonator.qf" };
    Error::infeasible(format!("the resonators lose too much to hold a band {} wide", spec.filter.bandwidth))
        .with_hint(format!("widen filter.bandwidth, or {remedy}"))
        .at_key("filter.bandwidth")
}

/// The refusal of tracks that could couple hard enough but for what the tuners hide from them.
pub(super) fn hidden() -> Error {
    Error::infeasible("the tuners hide so much of their pucks' field that the tracks cannot couple as hard as the band needs")
        .with_hint("narrow filter.bandwidth, or raise substrate.thickness")
        .at_key("tuning.range")
}

pub(super) fn is_hidden(error: &Error) -> bool {
    error.message() == hidden().message()
}

/// The refusal of pucks whose screws, which reach between two frequencies, cannot all be set.
pub(super) fn out_of_travel(spec: &Spec, frame: &Frame, needed: &[f64], reach: [f64; 2]) -> Error {
    let [least, most] = extremes(reach);
    let [low, high] = extremes(needed.iter().copied());
    if frame::stock(spec).is_some() && high - low < most - least {
        return unreachable(spec, frame, [low, high]);
    }
    let [low, high, least, most] = [low, high, least, most].map(Frequency::from_hz);
    let (key, hint) = match (spec.screws.diameter, spec.housing.height) {
        (Some(_), _) => ("screws.diameter", "raise screws.diameter, or leave it out"),
        (None, Some(_)) => ("housing.height", "change housing.height, or leave it out"),
        (None, None) => ("filter.bandwidth", "narrow filter.bandwidth, or lower substrate.thickness"),
    };
    let message = format!(
        "to offset the tracks and walls, the pucks need {low:.5} to {high:.5}, and their adjusters \
         reach {least:.5} to {most:.5}"
    );
    Error::infeasible(message).with_hint(hint).at_key(key)
}

/// The refusal of a puck that cannot be brought to the centre, for which the filter's pucks would need
/// frequencies between two values in their cans.
pub(super) fn unreachable(spec: &Spec, frame: &Frame, needed: [f64; 2]) -> Error {
    let (puck, centre, reach) = (frame.puck, spec.filter.centre, frame.reach(spec));
    let [least, most] = [0, 1].map(|end| Frequency::from_hz(centre.hz() / needed[end] * reach[end]));
    let means = if frame.form.disc.is_some() { "a disc or a screw" } else { "the screw" };
    let message = format!(
        "a puck of {} × {} mm cannot reach {centre}: with the housing and {means} it covers {least:.4} to {most:.4}",
        puck.diameter, puck.height,
    );
    match frame::stock(spec) {
        Some(_) => Error::infeasible(message)
            .with_hint(
                "move filter.centre into that range, or leave out resonator.diameter and resonator.height",
            )
            .at_key("resonator.diameter"),
        None => Error::infeasible(message)
            .with_hint("leave out housing.width and housing.height")
            .at_key("housing"),
    }
}

/// The refusal of the `line` tuner where other tracks are in its way.
pub(super) fn no_room_for_line(beside: &str) -> Error {
    Error::infeasible(format!("a tuning line has no room beside {beside}"))
        .with_hint("set tuning.tuner to arc or loop")
        .at_key("tuning.tuner")
}
