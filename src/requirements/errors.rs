//! How far the field solver may be from the independent one on a finished design (`docs/figures.md`).

use crate::spec::Filter;

/// In |S11|, from the feeds and the couplings.
const FEED_ERROR: f64 = 0.005;
/// In one puck's frequency against another's, as a fraction. Over the fractional bandwidth it is an error in |S11|.
const DETUNING_ERROR: f64 = 2.5e-5;
/// In the centre, as a fraction.
pub(crate) const CENTRE_ERROR: f64 = 1.3e-4;
/// In the loss on a skirt, at the same offset from the centre.
pub(crate) const REJECTION_ERROR_DB: f64 = 0.5;
/// On a spurious peak.
pub(crate) const PEAK_ERROR_DB: f64 = 1.0;
/// In a passband's loss, as a share of it.
pub(crate) const LOSS_ERROR: f64 = 0.04;

/// The depth that a notch's estimate needs to spare. The closed forms overstate it by some tenths of a decibel.
pub(crate) const EASY_DEPTH_DB: f64 = 1.0;

/// In |S11|, from every cause.
pub(crate) fn reflection_error(filter: &Filter) -> f64 {
    FEED_ERROR + DETUNING_ERROR / filter.fractional_bandwidth()
}
