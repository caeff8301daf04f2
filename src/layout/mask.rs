//! Where the solder mask is left off.
//!
//! Both faces are bare wherever the cover may stand, for contact and for low loss, and so are the port lines. The only
//! mask in the cavity is a narrow dam round and between the pads of each part, which keeps the solder in place.

use super::geometry::{Nm, Rect, Xy, nm};
use super::hardware::Cover;
use super::region::{Region, difference, union};
use super::sketch::Sketch;
use super::types::{Mount, Pad, Part};

/// The width of a dam.
const DAM: Nm = nm(0.15);

/// How far a screw lets the cover slide: the radial play of a close clearance hole (ISO 273), up to M3.
const SCREW_PLAY: Nm = nm(0.1);
/// How far a board house may print the mask from its holes.
const REGISTRATION: Nm = nm(0.1);
/// The medium class of ISO 2768-1, to which the cover's outside is milled: the tolerance up to each length.
const GENERAL_TOLERANCES: [[f64; 2]; 5] =
    [[30.0, 0.2], [120.0, 0.3], [400.0, 0.5], [1000.0, 0.8], [2000.0, 1.2]];

/// The opening for a cover of some outline. A foot that stood on the edge of the mask would be lifted off the copper.
pub(super) fn seat(cover: Rect) -> Rect {
    let margin = |size: Nm| {
        let longest = GENERAL_TOLERANCES[GENERAL_TOLERANCES.len() - 1];
        let [_, milled] = GENERAL_TOLERANCES.into_iter().find(|row| size <= nm(row[0])).unwrap_or(longest);
        nm(milled) + Cover::POSITION_TOLERANCE + SCREW_PLAY + REGISTRATION
    };
    let margin = Xy::new(margin(cover.length()), margin(cover.width()));
    Rect::new(cover.min - margin, cover.max + margin)
}

impl Cover {
    /// Of the cavity's sizes and the places of the holes, on the drawing.
    pub(crate) const POSITION_TOLERANCE: Nm = nm(crate::parts::tolerances::CAVITY);

    /// The area that is left bare for it.
    pub(crate) fn seat(&self) -> Rect {
        seat(self.outline)
    }
}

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
    let cover = [Region::from(seat(sketch.cover()))];
    let reflowed = sketch.parts.iter().filter(|part| part.kind.is_reflowed());
    let dams: Vec<Region> =
        reflowed.map(|part| part.place_rect(part.land().grown(Pad::MASK_MARGIN + DAM)).into()).collect();
    let top = difference(&union(&cover, &sketch.top.bare), &dams);
    [
        union(&top, &pads(sketch.parts.iter(), Mount::Bottom)),
        union(&cover, &pads(sketch.parts.iter(), Mount::Top)),
    ]
}
