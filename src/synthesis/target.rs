//! What a filter is to be, in terms that hold for any kind: a coupling matrix, and the mask to be met.

use std::ops::Range;

use crate::network::CouplingMatrix;

#[derive(Debug, Clone)]
pub(crate) struct Target {
    pub matrix: CouplingMatrix,
    pub bands: Vec<Band>,
    /// On minus the distance of any spurious mode from the matrix's centre, as a fraction.
    pub spurious: Bound,
}

/// One band of the filter, between two of its ports and in one of its states, such as an end of its tuning range.
#[derive(Debug, Clone)]
pub(crate) struct Band {
    /// The state, counted from 0.
    pub state: usize,
    /// How far above the matrix's the whole response lies in that state.
    pub tuned_hz: f64,
    /// The port that it leads to, and the one that it comes from.
    pub path: (usize, usize),
    /// The resonators that make it, counted from 0.
    pub resonators: Range<usize>,
    /// Midway between the points 3 dB below its least loss, and the distance between them.
    pub centre_hz: f64,
    pub width_hz: f64,
    /// On how far below and how far above that its centre is, in hertz.
    pub centre: [Bound; 2],
    /// On how much narrower and how much wider it is, as a fraction.
    pub width: [Bound; 2],
    /// The offsets from its centre at which its shape should be the matrix's.
    pub shape_hz: Vec<f64>,
    /// The slack in the mean error of S there.
    pub shape_error: f64,
    /// Further offsets at which its loss may be least.
    pub level_hz: Vec<f64>,
    pub mask: Vec<Limit>,
}

/// One part of a mask.
#[derive(Debug, Clone)]
pub(crate) struct Limit {
    /// Of the S-parameter: the port out of which, and the port into which.
    pub path: (usize, usize),
    pub offsets_hz: Vec<f64>,
    /// Whether the offsets count from where the band is, and not from where it should be.
    pub follows_band: bool,
    pub measure: Measure,
    pub bound: Bound,
}

/// What a limit bounds from above.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    /// |S|.
    Magnitude,
    /// |S| in decibels.
    Gain,
    /// Minus that.
    Loss,
    /// |S| in decibels over the best of its band.
    GainOverBand,
    /// The loss in decibels, over the least at any of the limit's offsets.
    Ripple,
}

/// An upper bound on a figure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bound {
    /// Up to here it costs nothing.
    pub aim: f64,
    /// The excess over the aim that counts as 1.
    pub slack: f64,
    /// Beyond this the spec is missed. `None` makes the aim a wish, for which little else is given up.
    pub limit: Option<f64>,
}

impl Bound {
    pub fn new(aim: f64, slack: f64, limit: f64) -> Self {
        Self { aim, slack, limit: Some(limit) }
    }

    pub fn wish(aim: f64, slack: f64) -> Self {
        Self { aim, slack, limit: None }
    }
}
