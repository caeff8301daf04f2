//! From a design to its board. These are here so that `layout` need not know of designs.

use super::{Design, Fidelity};
use crate::Result;
use crate::layout::{Layout, Mark};

impl Layout {
    /// Draws the board of a design, or says which requirement keeps it from being made.
    pub fn new(design: &Design) -> Result<Self> {
        Self::draw(&design.spec, &design.plan, Mark::of(design))
    }
}

impl Mark {
    /// The mark that a design needs, if any.
    pub fn of(design: &Design) -> Option<Self> {
        match design.fidelity {
            Fidelity::Estimate => Some(Self::Estimate),
            Fidelity::FullWave => {
                design.solved.as_ref().is_none_or(|solved| !solved.meets_spec).then_some(Self::Failing)
            }
        }
    }
}
