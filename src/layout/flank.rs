//! The upright faces of the metal round some air, and the distances between them.

use super::geometry::{Nm, Rect, Xy, sides};
use super::region::Region;

/// A straight face of the metal, square to the axes, with the air on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Flank {
    pub from: Xy,
    pub to: Xy,
}

impl Flank {
    /// Its direction, one nanometre long.
    pub fn along(self) -> Xy {
        (self.to - self.from).signs()
    }

    /// The way into the air, one nanometre long.
    pub fn outwards(self) -> Xy {
        Xy::new(-self.along().y, self.along().x)
    }

    /// If another runs the opposite way: how far it lies into the air, and where along this one they start and
    /// cease to face each other. The end comes before the start if they nowhere do.
    pub fn opposite(self, other: Self) -> Option<(Nm, [Nm; 2])> {
        let position = |at: Xy, way: Xy| (at - self.from).dot(way) as Nm;
        let [start, end, own] = [other.to, other.from, self.to].map(|at| position(at, self.along()));
        (self.along() + other.along() == Xy::default())
            .then(|| (position(other.from, self.outwards()), [start.max(0), end.min(own)]))
    }

    /// The area before a stretch of it, out to some distance.
    pub fn between(self, distance: Nm, [start, end]: [Nm; 2]) -> Rect {
        let near = self.from + self.along().times(start);
        Rect::new(near, self.from + self.along().times(end) + self.outwards().times(distance))
    }

    /// The least thickness of the metal behind it, if there is air beyond that.
    pub fn thickness(self, all: &[Self]) -> Option<Nm> {
        let opposed = all.iter().filter_map(|&other| self.opposite(other));
        opposed.filter(|&(distance, [start, end])| distance < 0 && start < end).map(|it| -it.0).min()
    }
}

/// The faces round one boundary of the air.
pub(super) fn round(boundary: &[Xy]) -> Vec<Flank> {
    sides(boundary).map(|(from, to)| Flank { from, to }).collect()
}

/// The faces round all of it.
pub(super) fn flanks(air: &[Region]) -> Vec<Flank> {
    air.iter().flat_map(Region::boundaries).flat_map(round).collect()
}
