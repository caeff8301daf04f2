//! Sizes the junction at which two channels meet their common port.

use std::f64::consts::{PI, TAU};

use crate::Result;
use crate::models::track::Strip;
use crate::network::Network;
use crate::realisation::feed::Fed;
use crate::realisation::{Cell, Sizing};
use crate::topology::tee::{Arm, Tee};

/// The least distance from the junction to a puck's axis, over the puck's diameter. Nearer, the common line would feed
/// the puck as much as its arc does, and the two pucks would couple.
const LEAST_REACH: f64 = 0.8;

/// The arm that ends in an arc, and its number of half waves.
fn arm(cell: &Cell, fed: &Fed) -> (Arm, usize) {
    let (feed, line) = (fed.feed, cell.strip.bare);
    let clear = feed.radius + (feed.width + cell.frame.line_width) / 2.0 + 2.0 * cell.margin();
    // A wide arc is a line of lower impedance, so the straight line must make up another angle than the arc's own.
    let arc = fed.loading.phase + line.phase * line.open_end;
    let ratio = line.impedance / Strip::new(&cell.frame.stack, feed.width, cell.k0).bare.impedance;
    let seen = (ratio * arc.sin()).atan2(arc.cos()).rem_euclid(TAU);
    let reach = |halves: usize| feed.radius + (halves as f64 * PI - seen) / line.phase;
    let halves = (1..).find(|&halves| reach(halves) >= clear.max(LEAST_REACH * cell.diameter())).unwrap_or(1);
    (Arm { reach: (reach(halves) * 100.0).round() / 100.0, feed }, halves)
}

/// A network's junction and the gap of the row that it stands in, if it has one. What its arms do is added to a sizing.
pub(super) fn arms(cell: &Cell, network: &Network, sizing: &mut Sizing) -> Result<Option<(Tee, usize)>> {
    let [_, _, first, second] = network.feeds[..] else { return Ok(None) };
    let (track, ohms) = (&cell.strip.bare, cell.spec.filter.impedance.ohms());
    let mut sized = |puck: usize, external_q: f64| -> Result<Arm> {
        let fed = cell.fed_in_a_cavity(network.order, external_q, &mut sizing.doubts)?;
        let (arm, halves) = arm(cell, &fed);
        sizing.row.width = sizing.row.width.max(fed.width);
        sizing.pulls[puck] += fed.loading.pull;
        sizing.half_waves += halves;
        sizing.lines.push(cell.line(track, ohms, halves as f64 * PI));
        Ok(arm)
    };
    let arms = [sized(first.puck, first.external_q)?, sized(second.puck, second.external_q)?];
    sizing.lines.insert(0, cell.line(track, ohms, track.phase * sizing.row.width / 2.0));
    Ok(Some((Tee { arms }, first.puck)))
}
