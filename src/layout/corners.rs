//! The cavity's upright corners, which the structure has square and a cutter cannot make so.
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

use super::geometry::{Nm, Rect, Xy, nm, polygon};
use super::region::{Region, intersection};
use super::sketch::Sketch;
use super::types::Corners;
use crate::structure::Structure;
use crate::{Error, Result};

/// The diameters of stock end mills.
const CUTTERS: [f64; 11] = [1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0];
/// How many of its diameters a long end mill reaches.
const REACH: Nm = 5;
/// A corner's radius is this much more than the cutter's, which then does not stall in it.
const EASE: Nm = nm(0.25);

impl Corners {
    /// The rectangles that hold the reliefs, if there are any.
    pub(super) fn reliefs(self, cavity: Rect) -> Vec<Region> {
        let relief = |(corner, [x, y]): (Xy, [Nm; 2])| {
            Rect::new(corner, corner + Xy::new(2 * x * self.radius, -y * self.radius)).into()
        };
        inwards(cavity).filter(|_| self.relieved).map(relief).collect()
    }
}

/// Each corner, and the signs of the way into the cavity.
fn inwards(cavity: Rect) -> impl Iterator<Item = (Xy, [Nm; 2])> {
    cavity.corners().into_iter().zip([[1, 1], [-1, 1], [-1, -1], [1, -1]])
}

/// The corners for the thinnest cutter that reaches the lid or, if there is no room for those, for a thinner one.
pub(super) fn choose(sketch: &Sketch, structure: &Structure, depth: Nm) -> Result<Corners> {
    let cavity = sketch.cavity;
    let slots: Vec<Region> = sketch.mouse_holes.iter().map(|hole| hole.slot.grown(1).into()).collect();
    let flat: Vec<Region> =
        structure.copper.iter().map(|shape| polygon(shape).into()).chain(slots.clone()).collect();
    let pucks = structure.pucks.iter().flat_map(|puck| {
        [Some(puck.body), puck.spacer].into_iter().flatten().map(|solid| (puck.at, solid.diameter))
    });
    let round: Vec<_> =
        pucks.chain(structure.screws.iter().map(|screw| (screw.at, screw.diameter))).collect();
    let fits = |corners: &Corners| {
        // A triangle that holds a rounded corner's metal, with room to spare.
        let leg = corners.radius + EASE;
        let wedge = |(corner, [x, y]): (Xy, [Nm; 2])| {
            Region::from(vec![corner, corner + Xy::new(x * leg, 0), corner + Xy::new(0, y * leg)])
        };
        let wedges: Vec<Region> = inwards(cavity).map(wedge).collect();
        let clears =
            |wedge: &Region| round.iter().all(|&(at, size)| -wedge.depth(Xy::from_mm(at)) > nm(size) / 2);
        if corners.relieved {
            2 * corners.radius <= sketch.wall
                && 4 * leg < cavity.length()
                && intersection(&corners.reliefs(cavity), &slots).is_empty()
        } else {
            2 * leg < cavity.length().min(cavity.width())
                && wedges.iter().all(clears)
                && intersection(&wedges, &flat).is_empty()
        }
    };
    let stock = CUTTERS.map(nm);
    let reaching = stock.iter().position(|cutter| REACH * cutter >= depth).unwrap_or(stock.len() - 1);
    let forms =
        |&cutter: &Nm| [false, true].map(|relieved| Corners { cutter, radius: cutter / 2 + EASE, relieved });
    stock[..=reaching].iter().rev().flat_map(forms).find(fits).ok_or_else(|| {
        Error::infeasible("a mouse hole reaches a corner of the cavity, so no cutter can make that corner")
            .with_hint("make `housing.width` larger")
            .at_key("housing.width")
    })
}
