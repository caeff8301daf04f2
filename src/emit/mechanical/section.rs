//! What a cut along the cover passes through, and what is seen beyond it. An area's x is the layout's, and its y the
//! height above the foot.

use super::tables::in_end_wall;
use crate::layout::{Cover, Nm, Pocket, Rect, Region, Xy, difference, intersection};

/// How far to the side of an edge a line of sight passes.
const GLANCE: Nm = 100;

pub(super) fn block(from: Nm, to: Nm, low: Nm, high: Nm) -> Rect {
    Rect::new(Xy::new(from, low), Xy::new(to, high))
}

pub(super) struct Cut<'a> {
    cover: &'a Cover,
    air: Vec<Region>,
    y: Nm,
}

impl<'a> Cut<'a> {
    pub fn new(cover: &'a Cover, y: Nm) -> Self {
        Self { cover, air: cover.air(), y }
    }

    /// The air that it crosses, from the foot to the lid.
    pub fn rooms(&self) -> Vec<Rect> {
        let blade = block(self.cover.outline.min.x, self.cover.outline.max.x, self.y, self.y + 1);
        let spans = intersection(&self.air, &[blade.into()]);
        spans
            .iter()
            .map(Region::bounds)
            .map(|span| block(span.min.x, span.max.x, 0, self.cover.depth))
            .collect()
    }

    /// Whether nothing stands between the cut and a point beyond it.
    fn shows(&self, at: Xy) -> bool {
        let sight = Rect::new(Xy::new(at.x, self.y), at + Xy::new(1, -GLANCE));
        at.y > self.y + GLANCE && difference(&[sight.into()], &self.air).is_empty()
    }

    /// The x of each upright edge of a partition that is in sight.
    pub fn edges(&self) -> Vec<Nm> {
        let corners = self.cover.feet().flat_map(Rect::corners);
        let sharp = |at: &Xy| self.cover.pockets.iter().flat_map(Pocket::sides).any(|side| side.from == *at);
        let seen = |at: &Xy| [-GLANCE, GLANCE].iter().any(|&side| self.shows(*at + Xy::new(side, 0)));
        let mut edges: Vec<Nm> = corners.filter(sharp).filter(seen).map(|at| at.x).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// The mouse holes that it crosses.
    pub fn slots(&self) -> impl Iterator<Item = Rect> {
        let crossed = self.cover.slots().filter(|(slot, _)| (slot.min.y..slot.max.y).contains(&self.y));
        crossed.map(|(slot, height)| block(slot.min.x, slot.max.x, 0, height))
    }

    /// The mouse holes beyond it, but for those of the ports, and whether the whole mouth of each is in sight.
    pub fn slots_beyond(&self) -> impl Iterator<Item = (Rect, bool)> {
        let is_port = |slot: Rect| !self.cover.cavity.holds(slot) && in_end_wall(self.cover, slot);
        self.cover.slots().filter(move |&(slot, _)| slot.min.y > self.y && !is_port(slot)).map(
            |(slot, height)| {
                let seen = [slot.min.x, slot.max.x].iter().all(|&x| self.shows(Xy::new(x, slot.min.y)));
                (block(slot.min.x, slot.max.x, 0, height), seen)
            },
        )
    }
}
