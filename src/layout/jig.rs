//! The tools that place the pucks: a jig that sets each on the board, and a ring that centres it on its spacer.
//!
//! ```text
//!          +--------+                          +------+
//!    ######|  puck  |######  plate          ###| puck |###
//!    ##    +-+----+-+    ##                 ###+-+--+-+###
//!    ##   D  |    |      ##  wall           #####|  |#####
//!   ==|======================  board              spacer
//!     | pin, in a hole for a cover screw
//! ```

use super::Layout;
use super::geometry::{Nm, Xy, nm, round_up};
use super::types::HoleKind;
use crate::topology::Plan;

/// How much wider a hole is than what goes in it.
const FIT: Nm = nm(0.1);
/// From the spacers and the soldered parts up to the plate.
const HEADROOM: Nm = nm(0.4);

/// A plate on four walls, which stands where the cover will and has a bore for each puck. Heights are from its foot.
/// It has none of the cover's partitions.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Jig {
    /// The height of the underside of the plate, which clears the spacers and the soldered parts.
    pub depth: Nm,
    /// The height of its top.
    pub height: Nm,
    /// The diameter of each puck's bore.
    pub bore: Nm,
    /// The axes of its pins, in two opposite corners.
    pub pins: Vec<Xy>,
    /// Of each pin.
    pub pin_diameter: Nm,
    /// Of each pin, which ends within the board so that the board can lie flat.
    pub pin_length: Nm,
    /// `None` unless the spacer is narrower than the puck.
    pub ring: Option<CentringRing>,
}

/// A tube with a stepped bore, which holds a spacer and a puck on one axis while their glue sets.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CentringRing {
    /// Of its outside.
    pub diameter: Nm,
    /// The bore for the spacer, below the step. The puck's is that of the jig.
    pub spacer_bore: Nm,
    /// The height of the step. It is less than the spacer's, so that the puck rests on the spacer.
    pub step: Nm,
    /// Of the whole ring.
    pub height: Nm,
}

pub(super) fn draw(layout: &Layout, plan: &Plan) -> Jig {
    // What holds the lowest puck holds them all, as they have one diameter.
    let Some(puck) = layout.pucks.iter().min_by_key(|puck| puck.height) else { return Jig::default() };
    // A small puck or a flat ring would not reach far into a plate with the usual headroom.
    let headroom = HEADROOM.min(puck.height / 4);
    let parts = plan.components.iter().map(|part| nm(part.body[2]) + HEADROOM);
    let clear = parts.fold(puck.spacer_height + headroom, Nm::max);
    let (depth, grip) = (round_up(clear, nm(0.1)), round_up(puck.height / 2, nm(0.1)));
    let screws = || layout.holes.iter().filter(|hole| hole.kind == HoleKind::Screw);
    let corners = [screws().min_by_key(|hole| hole.at), screws().max_by_key(|hole| hole.at)];
    let ring = (1..puck.diameter).contains(&puck.spacer_diameter).then(|| CentringRing {
        diameter: puck.diameter + nm(6.0),
        spacer_bore: puck.spacer_diameter + FIT,
        step: puck.spacer_height * 4 / 5,
        height: puck.spacer_height + grip,
    });
    Jig {
        depth,
        height: depth + grip.max(nm(2.0)),
        bore: puck.diameter + FIT,
        pins: corners.iter().flatten().map(|hole| hole.at).collect(),
        pin_diameter: screws().next().map_or(0, |hole| hole.drill - FIT),
        pin_length: layout.thickness + layout.copper_thickness,
        ring,
    }
}
