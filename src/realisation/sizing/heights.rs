//! Gives each puck the frequency that it needs in its can: by its adjuster if that leaves travel, and else by its height.

use super::Sizing;
use super::frame::Frame;
use super::refusal::out_of_travel;
use crate::Result;
use crate::models::hertz;
use crate::network::Network;
use crate::numeric::{extremes, root};
use crate::spec::Spec;

/// The closed forms misjudge the pull of so strong a coupling by more than an adjuster can make up.
const STRONG: f64 = 0.015;
/// The least and the greatest height of a puck, over that of its frame.
const HEIGHTS: [f64; 2] = [0.55, 1.25];

pub(super) struct Settings {
    /// Of each puck's adjuster.
    pub depths: Vec<f64>,
    /// Of each puck, unless all have the frame's.
    pub heights: Option<Vec<f64>>,
}

/// Whether pucks that need some frequencies are each to have a height of their own.
fn are_unlike(spec: &Spec, frame: &Frame, sizing: &Sizing, network: &Network, needed: &[f64]) -> bool {
    if !sizing.takes_heights || spec.resonator.size.is_some() {
        return false;
    }
    let ([low, high], reach) =
        (extremes(needed.iter().copied()), frame.travel.map(|depth| hertz(frame.mode(depth).k0)));
    network.strengths()[1] > STRONG || high - low > frame.form.design_share() * (reach[1] - reach[0]).abs()
}

/// The frequency for which to size the puck, with its adjuster at mid-travel.
pub(super) fn aim_hz(spec: &Spec, frame: &Frame, sizing: &Sizing, network: &Network, needed: &[f64]) -> f64 {
    let [low, high] = extremes(needed.iter().copied());
    if are_unlike(spec, frame, sizing, network, needed) {
        // No puck is then taller than the frame's, so every disc has its whole travel under the lid.
        return low;
    }
    low + frame.form.share_below_mid_travel() * (high - low)
}

pub(super) fn set(
    spec: &Spec,
    frame: &Frame,
    sizing: &Sizing,
    network: &Network,
    needed: &[f64],
) -> Result<Settings> {
    let rounded = |mm: f64, steps_per_mm: f64| (mm * steps_per_mm).round() / steps_per_mm;
    if !are_unlike(spec, frame, sizing, network, needed) {
        let curve = frame.screw_curve();
        let depth = |&hz: &f64| root(|depth| curve(depth) - hz, frame.travel[0], frame.travel[1], 1e-9);
        let depths =
            needed.iter().map(|hz| depth(hz).map(|depth| rounded(depth, 1e4))).collect::<Option<_>>();
        let depths = depths.ok_or_else(|| out_of_travel(spec, frame, needed, frame.travel.map(&curve)))?;
        return Ok(Settings { depths, heights: None });
    }
    let with_height = |height: f64| {
        let mut own = *frame;
        own.stack.puck.body.height = height;
        // A disc keeps its gap.
        let sunk = if frame.form.disc.is_some() { frame.puck.height - height } else { 0.0 };
        hertz(own.mode(frame.mid_travel() + sunk).k0)
    };
    let [least, most] = HEIGHTS.map(|share| share * frame.puck.height);
    let height =
        |&hz: &f64| root(|height| with_height(height) - hz, least, most, 1e-4).map(|mm| rounded(mm, 1e3));
    let heights = needed.iter().map(height).collect::<Option<_>>();
    let heights =
        heights.ok_or_else(|| out_of_travel(spec, frame, needed, [least, most].map(with_height)))?;
    Ok(Settings { depths: vec![rounded(frame.mid_travel(), 1e4); needed.len()], heights: Some(heights) })
}
