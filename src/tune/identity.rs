//! Whether a sweep is of the design's filter at all. However far its pucks are out, a true filter fits the circuit.

use std::f64::consts::FRAC_1_SQRT_2;

use super::diagnosis::{Diagnosis, Finding};
use crate::Error;
use crate::design::Channel;
use crate::measure::{Sweep, UNCONNECTED, noise};
use crate::network::Value;
use crate::numeric::extremes;
use crate::requirements::Sense;
use crate::units::Frequency;

/// The sizes of noise alone never spread over so many standard deviations.
const NOISE_SPREAD: f64 = 8.0;
/// No build has every coupling out by this factor: that is a plate's whole travel and three standard deviations more.
const ANOTHER_WIDTH: f64 = 1.4;

/// Whether the transmission, or else the reflection, carries a signal that rises or falls by 3 dB.
pub(super) fn shows_band(sweep: &Sweep) -> bool {
    let Some(trace) = sweep.transmission().or(sweep.reflection()) else { return false };
    let sizes: Vec<f64> = trace.values.iter().map(|s| s.norm()).collect();
    let [least, most] = extremes(sizes.iter().copied());
    most > UNCONNECTED && least < FRAC_1_SQRT_2 * most && most - least > NOISE_SPREAD * noise(&sizes)
}

/// The error for a sweep that shows neither a band nor a puck. `span` is the sweep that would show every puck.
pub(super) fn no_band(channel: &Channel, sweep: &Sweep, [low, high]: [Frequency; 2]) -> Error {
    let band = Sense::of(channel.filter).words.band;
    Error::infeasible(format!("the sweep, {}, shows no {band}", sweep.span())).with_hint(format!(
        "check that the filter is connected at both ports and has its pucks and its cover; \
         then measure S11, S21 and S22 with their phases, from {low:.5} to {high:.5}"
    ))
}

/// The error for a sweep that the circuit cannot follow, wherever the pucks are put.
pub(super) fn poor_fit(misfit: f64, [low, high]: [Frequency; 2]) -> Error {
    Error::infeasible(format!(
        "this is not this filter's response: the design's circuit does not fit it, and differs by {misfit:.3} in S"
    ))
    .with_hint(format!(
        "check that the design and the bias are those of the filter on the bench; if they are, check the \
         calibration, set the adjusters to the drawing's depths, and measure from {low:.5} to {high:.5}"
    ))
}

/// The error for a fit that took every coupling far from the design's, as a filter of another bandwidth does.
pub(super) fn another_width(channel: &Channel, diagnosis: &Diagnosis) -> Option<Error> {
    // The least and the greatest that each coupling may be, over the design's.
    let ratios = |&Finding { value, change, doubt, .. }: &Finding| match value {
        Value::Coupling(a, b) if channel.network.coupling(a, b) != 0.0 => {
            let share = diagnosis.scale.fractional_bandwidth / channel.circuit.coupling(a, b);
            Some([-doubt, doubt].map(|by| 1.0 + change * share + by * share.abs()))
        }
        Value::Feed(_) => Some([-doubt, doubt].map(|by| (change + by).exp())),
        _ => None,
    };
    let ratios: Vec<[f64; 2]> = diagnosis.findings.iter().filter_map(ratios).collect();
    let [least, most] = extremes(ratios.iter().flatten().copied());
    // A filter's only coupling may be that far out by a misplaced puck.
    if ratios.len() < 2 || (least < ANOTHER_WIDTH && most > ANOTHER_WIDTH.recip()) {
        return None;
    }
    let (by, way) = if least > 1.0 { (least - 1.0, "stronger") } else { (1.0 - most, "weaker") };
    let cause = format!(
        "this is not this filter's response: every coupling is {way} than the design's, by {:.0} % or more",
        100.0 * by
    );
    Some(Error::infeasible(cause).with_hint(
        "check that the design is that of the filter on the bench; if it is, check the board, the pucks' \
         supports and the cover against the drawing",
    ))
}
