//! What is wrong with a choice, as data.

use crate::design::{AdjusterSet, Design, FarEdge, Judged, NearMode};
use crate::requirements::{Quantity, Requirement};
use crate::{Error, Refusal};

#[derive(Debug, Clone)]
pub(crate) enum Fault {
    /// No network of a channel's order and zeros meets these requirements, with these pucks.
    NoNetwork {
        channel: usize,
        shortfalls: Vec<Shortfall>,
    },
    /// Its network has less margin than is ample.
    ThinMargin,
    Refused(Refusal),
    /// Its estimate misses a requirement, or has little to spare.
    Tight(Shortfall),
    /// The closed forms fear a mode near the band, or feeds that couple too little.
    Doubt,
    /// No jack takes its board.
    NoJack,
    /// The field shows a spurious mode near the band.
    NearMode(NearMode),
    /// Its field solution misses a requirement. `is_on_a_mode` if that is on a spurious peak.
    Missed {
        shortfall: Shortfall,
        is_on_a_mode: bool,
    },
    /// It meets its spec, but too few built filters would. Other adjusters may do better.
    LowYield {
        better: Option<AdjusterSet>,
    },
    /// It has plates or trimmers that were not asked for, and may have cost a requirement. These are the ones asked for.
    Unasked(AdjusterSet),
    /// Its field could not be solved.
    Unsolved,
}

/// A requirement, and the best that was reached.
#[derive(Debug, Clone)]
pub(crate) struct Shortfall {
    pub requirement: Requirement,
    pub value: f64,
    /// Whether the resonators' loss is enough to be the cause, and whether most of that is the tuners'.
    pub is_lossy: bool,
    pub is_by_tuners: bool,
    /// How far its band is met, if a spurious mode ends that.
    pub clear_to: Option<FarEdge>,
}

impl Shortfall {
    pub(super) fn of(design: &Design, requirement: &Requirement, value: f64, step: Option<usize>) -> Self {
        let [puck, tuner] = design.dampings(step);
        Self {
            requirement: requirement.clone(),
            value,
            is_lossy: design.is_lossy(step),
            is_by_tuners: tuner > puck,
            clear_to: None,
        }
    }
}

impl Fault {
    /// That of an error in sizing or drawing. One that gives no reason is the board house's, or a plug-in's.
    pub(super) fn of_error(error: &Error) -> Self {
        Self::Refused(error.refusal().unwrap_or(Refusal::NoRoom))
    }

    pub(super) fn shortfalls(&self) -> &[Shortfall] {
        match self {
            Self::NoNetwork { shortfalls, .. } => shortfalls,
            Self::Tight(shortfall) | Self::Missed { shortfall, .. } => std::slice::from_ref(shortfall),
            _ => &[],
        }
    }

    /// One for each requirement that a solved design misses.
    pub fn of_misses(design: &Design) -> Vec<Self> {
        let missed = |Judged { requirement, finding, .. }: Judged| {
            let (channel, found) =
                (design.channel(requirement.channel.unwrap_or(0)), finding.filter(|it| !it.is_met()));
            let mut shortfall = Shortfall::of(
                design,
                &requirement,
                found.map_or(f64::NAN, |it| it.value),
                found.and_then(|it| it.step),
            );
            if found.is_some_and(|found| channel.is_spurious(&requirement, found)) {
                shortfall.clear_to = channel.met_as_far_as(&requirement);
            }
            Self::Missed {
                shortfall,
                is_on_a_mode: found.is_none_or(|found| channel.is_on_a_mode(&requirement, found)),
            }
        };
        design.misses().into_iter().map(missed).collect()
    }

    /// Those of a solved design. There are none if it meets its spec with the yield that is wanted.
    pub fn of_design(design: &Design) -> Vec<Self> {
        let mut faults = Self::of_misses(design);
        faults.retain(|it| !matches!(it, Self::Missed { shortfall, .. } if shortfall.requirement.quantity == Quantity::Yield));
        if !faults.is_empty() {
            faults.extend(Self::unasked(design));
            return faults;
        }
        let better = design.better_adjuster_set();
        if better.is_some() || design.tuned_yield().is_some_and(|share| share < design.wanted_yield()) {
            faults.push(Self::LowYield { better });
        }
        faults
    }

    /// If a design has adjusters that its spec did not ask for.
    pub fn unasked(design: &Design) -> Option<Self> {
        Some(AdjusterSet::asked(design)).filter(|asked| *asked != AdjusterSet::of(design)).map(Self::Unasked)
    }
}
