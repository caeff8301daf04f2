//! The cavity's upright inside corners, which the structure has square and a cutter cannot make so.
//!
//! ```text
//!    rounded        relieved
//!    |              |
//!    |              |      ___
//!     `-.___         \    /
//!                     `--'
//! ```
//!
//! Rounding changes the least. A relief is for a corner that a track or a mouse hole leaves no room in.

use super::flank::{self, Flank};
use super::geometry::{Nm, Rect, Xy, nm, polygon, round_up, rounded, sides};
use super::hardware::Corners;
use super::partitions::{self, unmakeable};
use super::pocket::{self, Pocket, Side};
use super::region::{Region, intersection};
use super::rules::place;
use super::sketch::Sketch;
use crate::Result;
use crate::structure::Geometry;

/// The diameters of stock end mills.
const CUTTERS: [f64; 17] =
    [0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0];
/// Thinner cutters are slow and break easily, so a plain cavity gets one only if it is tiny or has no room for this.
const STURDY: Nm = nm(1.0);
/// The wavelength at 20 GHz, below which a cavity is tiny.
const TINY: Nm = nm(14.98);
/// How many of its diameters an end mill reaches: a long one, an extra long one, and one with a relieved neck.
const REACH: [Nm; 3] = [5, 8, 12];
/// A corner's radius is this much more than the cutter's, which then does not stall in it.
const EASE: Nm = nm(0.25);
/// The step of the lesser ease for small corners, which is a tenth of the cutter.
const EASE_STEP: Nm = nm(0.05);

fn fine(cutter: Nm) -> Corners {
    Corners { cutter, radius: cutter / 2 + round_up(cutter / 10, EASE_STEP).min(EASE), relieved: false }
}

/// The thinnest long cutter that reaches the lid and is at least some size, then each thinner one.
fn cutters(depth: Nm, least: Nm) -> impl DoubleEndedIterator<Item = Nm> {
    let stock = CUTTERS.map(nm);
    let reaching = stock.iter().position(|&cutter| cutter >= least && REACH[0] * cutter >= depth);
    stock.into_iter().take(reaching.map_or(stock.len(), |index| index + 1)).rev()
}

/// What the metal of a corner must keep clear of.
struct Contents<'a> {
    sketch: &'a Sketch,
    /// Of the outer walls and the inner, a little enlarged.
    slots: Vec<Region>,
    /// The copper and the slots.
    flat: Vec<(Rect, Region)>,
    /// Axes and diameters.
    round: Vec<(Xy, Nm)>,
}

impl Contents<'_> {
    fn allows_rounding(&self, before: Flank, after: Flank, corners: Corners) -> bool {
        // A triangle that holds a rounded corner's metal, with room to spare.
        let (corner, leg) = (after.from, 2 * corners.radius - corners.cutter / 2);
        let wedge =
            Region::from(vec![corner, corner + after.along().times(leg), corner - before.along().times(leg)]);
        let near = self.flat.iter().filter(|(bounds, _)| bounds.meets(wedge.bounds()));
        let near: Vec<Region> = near.map(|(_, region)| region.clone()).collect();
        self.round.iter().all(|&(at, size)| -wedge.depth(at) > size / 2)
            && (near.is_empty() || intersection(&[wedge], &near).is_empty())
    }

    /// A relief at a corner, in an outer wall. A long wall is preferred, as the ports are in the others.
    fn relief(&self, before: Flank, after: Flank, radius: Nm) -> Option<Side> {
        let mut faces = [(after, true), (before, false)];
        faces.sort_by_key(|(face, _)| face.along().x == 0);
        let outer = faces.into_iter().filter(|(face, _)| {
            2 * radius <= self.sketch.wall
                && !self.sketch.cavity.grown(-1).meets(Rect::new(face.from, face.to))
        });
        let free = |side: &Side| {
            side.relief().is_some_and(|relief| intersection(&[relief.into()], &self.slots).is_empty())
        };
        outer.map(|(face, at_start)| Side::relieved(face, at_start, radius)).find(free)
    }

    /// A cavity with no partitions, whose four corners are alike.
    fn plain(&self, corners: Corners) -> Option<Pocket> {
        let (cavity, leg) = (self.sketch.cavity, 2 * corners.radius - corners.cutter / 2);
        let cut = |before: Flank, after: Flank| {
            if corners.relieved {
                let in_long_wall = |side: &Side| side.from.y == side.to.y;
                self.relief(before, after, corners.radius)
                    .filter(in_long_wall)
                    .filter(|_| 4 * leg < cavity.length())
            } else {
                (2 * leg < cavity.length().min(cavity.width())
                    && self.allows_rounding(before, after, corners))
                .then(|| Side::rounded(before, after, corners.radius))
            }
        };
        pocket_of(&cavity.into(), &cut)
    }

    /// Rooms, each of whose corners is rounded if it can be. With `whole`, no face may be shorter than a fillet.
    fn rooms(&self, air: &[Region], corners: Corners, whole: bool) -> Option<Vec<Pocket>> {
        let cut = |before: Flank, after: Flank| {
            let long = [before, after].iter().all(|face| face.from.distance(face.to) >= corners.radius);
            if self.allows_rounding(before, after, corners) {
                (long || !whole).then(|| Side::rounded(before, after, corners.radius))
            } else {
                self.relief(before, after, corners.radius)
            }
        };
        let pockets: Vec<Pocket> = air.iter().map(|region| pocket_of(region, &cut)).collect::<Option<_>>()?;
        self.blind_slot(&pockets).is_none().then_some(pockets)
    }

    /// A mouse hole that does not open squarely through flat faces.
    fn blind_slot(&self, pockets: &[Pocket]) -> Option<Rect> {
        let opens = |slot: Rect| {
            let met: Vec<Side> = pockets
                .iter()
                .flat_map(Pocket::sides)
                .filter(|side| Rect::new(side.from, side.to).meets(slot))
                .collect();
            let is_mouth = |side: &Side| {
                let line = Rect::new(side.from, side.to);
                side.centre.is_none()
                    && [side.from, side.to].iter().all(|&end| !slot.meets(Rect::new(end, end)))
                    && sides(&slot.corners()).any(|(a, b)| line.holds(Rect::new(a, b)))
            };
            met.len() == 1 + usize::from(self.sketch.cavity.holds(slot)) && met.iter().all(is_mouth)
        };
        self.sketch.slots().find(|&slot| !opens(slot))
    }
}

/// Some air with each inside corner cut as a function of its two faces says, if every one can be.
fn pocket_of(air: &Region, cut: &dyn Fn(Flank, Flank) -> Option<Side>) -> Option<Pocket> {
    let boundary = |corners: &[Xy]| {
        let faces = flank::round(corners);
        let corner = |(&before, &after): (&Flank, &Flank)| {
            if before.outwards() == after.along() {
                cut(before, after)
            } else {
                Some(Side::square(after.from))
            }
        };
        let befores = faces.iter().cycle().skip(faces.len() - 1);
        pocket::boundary(&faces, &befores.zip(&faces).map(corner).collect::<Option<Vec<_>>>()?)
    };
    Some(Pocket { boundaries: air.boundaries().map(boundary).collect::<Option<_>>()? })
}

/// The corners for the thinnest cutter that reaches the lid or, if there is no room for those, for a thinner one.
/// `round` has the axis and the diameter of everything round in the cavity.
pub(super) fn choose(
    sketch: &Sketch,
    structure: &Geometry,
    round: Vec<(Xy, Nm)>,
    depth: Nm,
    wavelength: Nm,
) -> Result<(Corners, Vec<Pocket>)> {
    let slots: Vec<Region> = sketch.slots().map(|slot| slot.grown(1).into()).collect();
    let flat = structure.copper.iter().map(|shape| Region::from(polygon(shape))).chain(slots.clone());
    let contents = Contents { sketch, flat: flat.map(|it| (it.bounds(), it)).collect(), slots, round };
    if !sketch.partitions.is_empty() {
        return divided(&contents, depth);
    }
    let sized = cutters(depth, if wavelength < TINY { 0 } else { STURDY })
        .filter(|&cutter| cutter >= STURDY || REACH[2] * cutter >= depth)
        .map(|cutter| {
            if cutter < STURDY { fine(cutter) } else { Corners { radius: cutter / 2 + EASE, ..fine(cutter) } }
        });
    let mut forms = sized.flat_map(|corners| [corners, Corners { relieved: true, ..corners }]);
    forms.find_map(|corners| Some((corners, vec![contents.plain(corners)?]))).ok_or_else(|| {
        unmakeable(
            "a mouse hole reaches a corner of the cavity, so no cutter can make that corner".to_owned(),
        )
    })
}

fn divided(contents: &Contents, depth: Nm) -> Result<(Corners, Vec<Pocket>)> {
    let air = partitions::air(contents.sketch.cavity, &contents.sketch.partitions);
    let in_air = |&&(at, size): &&(Xy, Nm)| air.iter().any(|region| region.depth(at) > size / 2);
    if let Some(&(at, size)) = contents.round.iter().find(|it| !in_air(it)) {
        return Err(unmakeable(format!("a part {} mm across at {} hits a wall", rounded(size), place(at))));
    }
    let uncut = |_, after: Flank| Some(Side::square(after.from));
    let square: Vec<Pocket> = air.iter().filter_map(|region| pocket_of(region, &uncut)).collect();
    if let Some(slot) = contents.blind_slot(&square) {
        return Err(unmakeable(format!(
            "the mouse hole at {} reaches a corner or a window",
            place(slot.centre())
        )));
    }
    let narrowest = partitions::narrowest(&air);
    let within = |reach: Nm| cutters(depth, 0).filter(move |cutter| reach * cutter >= depth);
    // A step too low for any whole fillet takes part of one, and the least radius then leaves the least metal.
    let tries = (within(REACH[1]).map(|cutter| (cutter, true)))
        .chain(within(REACH[1]).rev().take(1).map(|cutter| (cutter, false)))
        .chain(within(REACH[2]).map(|cutter| (cutter, false)));
    let mut passing =
        tries.map(|(cutter, whole)| (fine(cutter), whole)).filter(|it| 2 * it.0.radius <= narrowest);
    let found = passing.find_map(|(corners, whole)| Some((corners, contents.rooms(&air, corners, whole)?)));
    let (corners, pockets) = found.ok_or_else(|| {
        unmakeable(format!(
            "no cutter that reaches {} mm deep both passes the narrowest window, of {} mm, and keeps every corner clear \
             of the tracks and mouse holes",
            rounded(depth),
            rounded(narrowest)
        ))
    })?;
    let relieved = pockets.iter().flat_map(Pocket::sides).any(|side| side.relief().is_some());
    Ok((Corners { relieved, ..corners }, pockets))
}
