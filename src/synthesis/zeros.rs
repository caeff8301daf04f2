//! The arrangements of transmission zeros that a channel may have, and where each starts.

use super::Demand;
use crate::network::{Level, Section};
use crate::spec::{FilterKind, LumpedForm, Response};

/// A zero stays within this many half widths of the band. One further off needs a coupling as weak as the stray ones.
pub(super) const FARTHEST: f64 = 12.0;
/// Zeros start at so many times the offset of the nearest stopband's edge: each alone on its side, and two on one side.
const ALONE: f64 = 1.05;
const NESTED: [f64; 2] = [1.03, 1.35];

/// A triplet gives one zero, and a quadruplet one on each side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Zeros {
    None,
    Below,
    Above,
    Quadruplet,
    BelowAndAbove,
    TwoBelow,
    TwoAbove,
    TwoQuadruplets,
}

impl Zeros {
    /// Those with the fewest first.
    pub const ALL: [Self; 8] = [
        Self::None,
        Self::Below,
        Self::Above,
        Self::Quadruplet,
        Self::BelowAndAbove,
        Self::TwoBelow,
        Self::TwoAbove,
        Self::TwoQuadruplets,
    ];

    pub fn count(self) -> usize {
        match self {
            Self::None => 0,
            Self::Below | Self::Above => 1,
            Self::Quadruplet | Self::BelowAndAbove | Self::TwoBelow | Self::TwoAbove => 2,
            Self::TwoQuadruplets => 4,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "no zeros",
            Self::Below => "a zero below",
            Self::Above => "a zero above",
            Self::Quadruplet => "a quadruplet",
            Self::BelowAndAbove => "a zero on each side",
            Self::TwoBelow => "two zeros below",
            Self::TwoAbove => "two zeros above",
            Self::TwoQuadruplets => "two quadruplets",
        }
    }

    /// Its sections, each a little beyond the edge of the nearest stopband. `None` if a channel of some order cannot
    /// have them, or has no use for them.
    pub fn sections(self, demand: &Demand, order: usize) -> Option<Vec<Section>> {
        let filter = demand.filter;
        // A Norton ladder's inductors couple with the other sign, which would move a zero to the other side of the band.
        let may_have_zeros = filter.kind == FilterKind::Bandpass
            && filter.has_mask()
            && filter.response != Response::Butterworth
            && filter.lumped_form == LumpedForm::Inverters;
        let [below, above] = [-1.0, 1.0].map(|side| nearest_stop(demand, side));
        let triplets = |edge: f64| NESTED.map(|beyond| Section::Triplet(beyond * edge)).into();
        let sections: Vec<Section> = match self {
            Self::None => Vec::new(),
            _ if !may_have_zeros => return None,
            Self::Below => vec![Section::Triplet(-ALONE * below?)],
            Self::Above => vec![Section::Triplet(ALONE * above?)],
            Self::Quadruplet => {
                vec![Section::Quadruplet(ALONE * below.into_iter().chain(above).reduce(f64::min)?)]
            }
            Self::BelowAndAbove => vec![Section::Triplet(-ALONE * below?), Section::Triplet(ALONE * above?)],
            Self::TwoBelow => triplets(-below?),
            Self::TwoAbove => triplets(above?),
            Self::TwoQuadruplets => {
                let nearer = below?.min(above?);
                NESTED.map(|beyond| Section::Quadruplet(beyond * nearer)).into()
            }
        };
        (sections.iter().map(|section| section.resonators()).sum::<usize>() <= order).then_some(sections)
    }
}

/// From the centre to the nearest stopband on a side, in half widths, or as far toward it as a zero can go.
fn nearest_stop(demand: &Demand, side: f64) -> Option<f64> {
    let (centre, half) = (demand.filter.centre.hz(), demand.filter.bandwidth.hz() / 2.0);
    let stops = demand.requirements.iter().filter(|each| each.level() == Some(Level::Attenuation));
    let edges = stops.flat_map(|each| demand.spans_hz(each)).flatten().map(|hz| side * (hz - centre) / half);
    edges.filter(|&edge| edge > 1.0).reduce(f64::min).map(|nearest| nearest.min(FARTHEST))
}
