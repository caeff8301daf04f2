//! Where the solder mask is left off.
//!
//! Both faces are bare over the whole cover, for contact and for low loss, and so are the port lines. The only
//! mask in the cavity is a narrow dam round and between the pads of each part, which keeps the solder in place.

use super::geometry::{Nm, nm};
use super::region::{Region, difference, union};
use super::sketch::Sketch;
use super::types::{Mount, Pad, Part};

/// The width of a dam.
const DAM: Nm = nm(0.15);

/// The pads of some parts that are not on the other face alone, as the mask leaves them.
fn pads<'a>(parts: impl Iterator<Item = &'a Part>, other: Mount) -> Vec<Region> {
    let outlines = |part: &'a Part| {
        part.pads
            .iter()
            .filter(move |pad| pad.mount != other)
            .map(move |pad| part.pad_outline(pad, Pad::MASK_MARGIN).into())
    };
    parts.flat_map(outlines).collect()
}

/// The bare areas of the top and the bottom.
pub(super) fn openings(sketch: &Sketch) -> [Vec<Region>; 2] {
    let cover = [Region::from(sketch.cover())];
    let reflowed = sketch.parts.iter().filter(|part| part.kind.is_reflowed());
    let dams: Vec<Region> =
        reflowed.map(|part| part.place_rect(part.land().grown(Pad::MASK_MARGIN + DAM)).into()).collect();
    let top = difference(&union(&cover, &sketch.top.bare), &dams);
    [
        union(&top, &pads(sketch.parts.iter(), Mount::Bottom)),
        union(&cover, &pads(sketch.parts.iter(), Mount::Top)),
    ]
}
