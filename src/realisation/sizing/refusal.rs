//! Why some pucks cannot make a filter.

use super::frame::{self, Frame};
use crate::numeric::extremes;
use crate::spec::Spec;
use crate::units::Frequency;
use crate::{Error, Refusal};

/// The refusal of a band that loss washes out.
pub(crate) fn too_lossy(spec: &Spec) -> Error {
    let message = format!("the resonators lose too much to hold a band {} wide", spec.filter.bandwidth);
    Error::refused(Refusal::TooLossy, message).at_key("filter.bandwidth")
}

/// The refusal of tracks that could couple hard enough but for what the tuners hide from them.
pub(super) fn hidden() -> Error {
    let message = "the tuners hide so much of their pucks' field that the tracks cannot couple as hard as the band needs";
    Error::refused(Refusal::HiddenFeed, message).at_key("tuning.range")
}

/// How far one interval of frequencies stands out of another, as a share.
fn beyond([low, high]: [f64; 2], [least, most]: [f64; 2]) -> f64 {
    (least / low).max(high / most) - 1.0
}

/// The refusal of pucks that need some frequencies, and can be set only between two.
pub(super) fn out_of_travel(spec: &Spec, frame: &Frame, needed: &[f64], reach: [f64; 2]) -> Error {
    let [low, high] = extremes(needed.iter().copied());
    let [lowest, highest] = frame.reach(spec);
    if frame::stock(spec).is_some() && (high < lowest || highest < low) {
        return unreachable(spec, frame, [low, high]);
    }
    let share = beyond([low, high], extremes(reach));
    let [[low, high], [least, most]] =
        [[low, high], extremes(reach)].map(|ends| ends.map(Frequency::from_hz));
    let means = if frame.form.disc.is_some() { "discs" } else { "screws" };
    let message = format!(
        "to offset the tracks and walls, the pucks need {low:.5} to {high:.5}, and their {means} reach {least:.5} to {most:.5}"
    );
    Error::refused(Refusal::OutOfTravel { share }, message)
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
    let key = if frame::stock(spec).is_some() { "resonator.diameter" } else { "housing" };
    Error::refused(Refusal::OutOfTravel { share: beyond(needed, reach) }, message).at_key(key)
}

/// The refusal of the `line` tuner where other tracks are in its way.
pub(crate) fn no_room_for_line(beside: &str) -> Error {
    Error::refused(Refusal::TunerMisfit, format!("a tuning line has no room beside {beside}"))
        .at_key("tuning.tuner")
}
