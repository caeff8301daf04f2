//! The outline of what is milled out to the lid, with an arc in each inside corner.

use super::flank::{self, Flank};
use super::geometry::{Nm, Rect, Xy};
use super::region::Region;

/// The chords in half a circle of [`Pocket::region`], which then strays by 0.03 % of the radius at most.
const CHORDS: f64 = 64.0;

/// A piece of an outline, with the air on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Side {
    pub from: Xy,
    pub to: Xy,
    /// If it is an arc. An arc runs anticlockwise, for half a circle at most.
    pub centre: Option<Xy>,
}

impl Side {
    /// The degrees that it turns through.
    pub fn sweep(self) -> f64 {
        let Some(centre) = self.centre else { return 0.0 };
        let (from, to) = (self.from - centre, self.to - centre);
        libm::atan2(from.cross(to).abs(), from.dot(to)).to_degrees()
    }

    /// The rectangle that holds it, if it is a half circle cut into a wall.
    pub(super) fn relief(self) -> Option<Rect> {
        let spoke = self.from - self.centre.filter(|&centre| self.from - centre == centre - self.to)?;
        Some(Rect::new(self.from, self.to + Xy::new(-spoke.y, spoke.x)))
    }

    /// No arc, at a corner.
    pub(super) fn square(at: Xy) -> Self {
        Self { from: at, to: at, centre: None }
    }

    /// The fillet between two faces. If one is shorter than the radius, it is what the cutter leaves as it rolls off
    /// that face's end.
    pub(super) fn rounded(before: Flank, after: Flank, radius: Nm) -> Self {
        let (corner, back, on) = (after.from, before.along().times(-1), after.along());
        let [behind, ahead] = [before.from, after.to].map(|end| end.distance(corner).min(radius));
        let run = |rise: Nm| ((rise as f64) * (2 * radius - rise) as f64).sqrt().round() as Nm;
        if behind < radius {
            let to = corner + on.times(run(behind));
            Self { from: before.from, to, centre: Some(to + back.times(radius)) }
        } else {
            let from = corner + back.times(run(ahead));
            Self { from, to: corner + on.times(ahead), centre: Some(from + on.times(radius)) }
        }
    }

    /// A half circle cut into a face, at its start or its end, which leaves the next face whole.
    pub(super) fn relieved(face: Flank, at_start: bool, radius: Nm) -> Self {
        let spoke = face.along().times(radius);
        let centre = if at_start { face.from + spoke } else { face.to - spoke };
        Self { from: centre - spoke, to: centre + spoke, centre: Some(centre) }
    }
}

/// Rooms that windows join.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pocket {
    /// The outer boundary, then that of each island of metal.
    pub boundaries: Vec<Vec<Side>>,
}

impl Pocket {
    /// With square corners.
    pub fn plain(cavity: Rect) -> Self {
        let faces = flank::round(&cavity.corners());
        let line = |face: &Flank| Side { from: face.from, to: face.to, centre: None };
        Self { boundaries: vec![faces.iter().map(line).collect()] }
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> {
        self.boundaries.iter().flatten().copied()
    }

    /// With chords for its arcs.
    pub fn region(&self) -> Region {
        let points = |&side: &Side| {
            let (centre, count) = (side.centre.unwrap_or(side.from), (side.sweep() / 180.0 * CHORDS).ceil());
            let turned = move |step: usize| (side.from - centre).turned(side.sweep() * step as f64 / count);
            std::iter::once(side.from).chain((1..count as usize).map(move |step| centre + turned(step)))
        };
        let mut boundaries = self.boundaries.iter().map(|sides| sides.iter().flat_map(points).collect());
        Region { outline: boundaries.next().unwrap_or_default(), holes: boundaries.collect() }
    }
}

/// A boundary from its faces and the corner at the start of each. `None` if two corners overlap.
pub(super) fn boundary(faces: &[Flank], corners: &[Side]) -> Option<Vec<Side>> {
    let mut sides = Vec::new();
    for (index, (face, corner)) in faces.iter().zip(corners).enumerate() {
        let line = Side { from: corner.to, to: corners[(index + 1) % corners.len()].from, centre: None };
        let whole = Rect::new(face.from, face.to);
        if !whole.holds(Rect::new(line.from, line.to)) || (line.to - line.from).dot(face.along()) < 0.0 {
            return None;
        }
        sides.extend([*corner, line].into_iter().filter(|side| side.from != side.to));
    }
    Some(sides)
}
