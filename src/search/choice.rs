//! One way of making a filter: an option for each decision that a spec may leave open.

use std::ops::{Index, IndexMut};

/// In the order in which they count. The later a decision stands, the sooner it is changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Decision {
    /// The number of pucks in each channel.
    Orders,
    /// Discs, or screws.
    Adjusters,
    Zeros,
    Ceramic,
    /// The usual spacer, or a higher one that loses less.
    Lift,
    /// The realisation, and solid pucks or rings.
    Arrangement,
    Board,
    /// The diode and the kind of tuner.
    Pair,
    /// The network of most margin, the best matched, the gentlest, or the one with the farthest zeros.
    Aim,
    /// The room that a tuner has.
    Room,
    /// Whether the feeds are drawn to make up for what the tuners hide.
    MakeUp,
    /// The best span of bias, all of it, or one that is clear of a spurious mode.
    Bias,
    /// The usual housing, or one that may move a spurious mode.
    Housing,
    /// The plates and trimmers.
    Extras,
}

impl Decision {
    pub const ALL: [Self; 14] = [
        Self::Orders,
        Self::Adjusters,
        Self::Zeros,
        Self::Ceramic,
        Self::Lift,
        Self::Arrangement,
        Self::Board,
        Self::Pair,
        Self::Aim,
        Self::Room,
        Self::MakeUp,
        Self::Bias,
        Self::Housing,
        Self::Extras,
    ];
    pub const LAST: Self = Self::Extras;
}

/// For each decision, a place in its list of options. The first of each list is the most usual.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    pub(super) places: [usize; Decision::ALL.len()],
    /// Whether the tuners have range to spare. That is tried only once the rest is chosen.
    pub(super) spares_range: bool,
}

impl Choice {
    pub(super) fn with(mut self, decision: Decision, place: usize) -> Self {
        self[decision] = place;
        self
    }

    /// The first decision in which it differs from another; `None` if they are alike.
    pub(super) fn first_difference(self, other: Self) -> Option<Decision> {
        Decision::ALL.into_iter().find(|&decision| self[decision] != other[decision])
    }

    /// With the first option of every decision but some.
    pub(super) fn only(self, decisions: &[Decision]) -> Self {
        let mut kept = Self::default();
        for &decision in decisions {
            kept[decision] = self[decision];
        }
        kept
    }
}

impl Index<Decision> for Choice {
    type Output = usize;

    fn index(&self, decision: Decision) -> &usize {
        &self.places[decision as usize]
    }
}

impl IndexMut<Decision> for Choice {
    fn index_mut(&mut self, decision: Decision) -> &mut usize {
        &mut self.places[decision as usize]
    }
}
