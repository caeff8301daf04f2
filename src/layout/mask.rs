//! Where the solder mask is left off.
//!
//! Both faces are bare over the whole cover, for contact and for low loss, and so are the port lines. The only
//! mask in the cavity is a narrow dam round each pad, which keeps the solder in place.

use super::geometry::{Nm, nm};
use super::region::{Region, difference, union};
use super::sketch::Sketch;
use super::types::{Mount, Pad, Part, PartKind};

/// The width of a dam.
const DAM: Nm = nm(0.15);

/// The pads of some parts that are not on the other face alone, grown by a margin.
fn pads<'a>(parts: impl Iterator<Item = &'a Part>, other: Mount, margin: Nm) -> Vec<Region> {
    let outlines = |part: &'a Part| {
        part.pads
            .iter()
            .filter(move |pad| pad.mount != other)
            .map(move |pad| part.pad_outline(pad, margin).into())
    };
    parts.flat_map(outlines).collect()
}

/// The bare areas of the top and the bottom.
pub(super) fn openings(sketch: &Sketch) -> [Vec<Region>; 2] {
    let cover = [Region::from(sketch.cover())];
    let dammed = sketch.parts.iter().filter(|part| part.kind != PartKind::Jack);
    let dams = pads(dammed, Mount::Bottom, Pad::MASK_MARGIN + DAM);
    let top = difference(&union(&cover, &sketch.top.bare), &dams);
    [
        union(&top, &pads(sketch.parts.iter(), Mount::Bottom, Pad::MASK_MARGIN)),
        union(&cover, &pads(sketch.parts.iter(), Mount::Top, Pad::MASK_MARGIN)),
    ]
}
