//! How estimates with as many pucks are ranked: by their margins, as shares of what the closed forms may be out by.

use crate::design::{Design, Judged};
use crate::network::Level;
use crate::requirements::errors::{EASY_DEPTH_DB, LOSS_ERROR, REJECTION_ERROR_DB, reflection_error};
use crate::requirements::{Quantity, Requirement, States, amplitude};
use crate::synthesis::AMPLE_DB;

/// The share of the allowed change in width over a range that is kept for the closed forms' error.
const WIDTH_ERROR: f64 = 0.2;
/// The share of the allowed reflection that is kept at the ends of a range. The tuners' loss spoils the match there, and
/// built filters differ most in it.
const TUNED_REFLECTION: f64 = 0.2;
/// So many grades part an estimate that is easy from one that is at a limit. Finer ones would buy dearer parts for nothing.
const GRADES: f64 = 2.0;

/// The less, the better. Of two alike, the earlier choice wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Grade {
    pub misses: bool,
    pub lacks_a_jack: bool,
    pub tightness: u32,
}

impl Grade {
    pub const EASY: Self = Self { misses: false, lacks_a_jack: false, tightness: 0 };
    /// With half of the ease that is sought.
    pub const COMFORTABLE: Self = Self { tightness: 1, ..Self::EASY };

    /// The grade of a tightness, which is 0 or less with ease and 1 at a limit.
    pub fn step(tightness: f64) -> u32 {
        (GRADES * tightness).ceil().clamp(0.0, 1e3) as u32
    }

    /// Whether it is as comfortable as that, with a jack or without.
    pub fn is_comfortable(self) -> bool {
        !self.misses && self.tightness <= Self::COMFORTABLE.tightness
    }
}

/// That of a network with some margin in decibels.
pub(super) fn network_tightness(margin_db: f64) -> f64 {
    1.0 - margin_db / AMPLE_DB
}

/// How much of a requirement's limit the closed forms and the solver may take. It is zero for what the sizing sets.
fn error(design: &Design, requirement: &Requirement) -> f64 {
    let filter = &design.spec.filter.each_channel()[requirement.channel.unwrap_or(0)];
    match requirement.quantity {
        Quantity::Level(Level::ReturnLoss) => {
            let least = if requirement.states == States::Centre { 0.0 } else { TUNED_REFLECTION };
            (reflection_error(filter) / amplitude(requirement.limit().unwrap_or_default())).clamp(least, 0.5)
        }
        Quantity::Level(Level::Attenuation) => 1.0 - amplitude(REJECTION_ERROR_DB),
        Quantity::Level(Level::Loss) | Quantity::Ripple => LOSS_ERROR,
        Quantity::Depth => 1.0 - amplitude(EASY_DEPTH_DB),
        Quantity::Width | Quantity::WidthRatio if requirement.states != States::Centre => WIDTH_ERROR,
        _ => 0.0,
    }
}

/// How an estimate stands against one requirement.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    /// 0 with all the error to spare, and 1 at the limit.
    pub tightness: f64,
    /// Of the limit.
    pub share: f64,
    pub misses: bool,
}

impl Standing {
    pub fn of(design: &Design, Judged { requirement, finding, .. }: &Judged) -> Option<Self> {
        let (share, error) = (requirement.share(finding.as_ref()?.value), error(design, requirement));
        let tightness = match error {
            0.0 if share <= 1.0 => 0.0,
            0.0 => share / LOSS_ERROR,
            _ => 1.0 + (share - 1.0) / error,
        };
        // No step of the design loop steepens a skirt, so an attenuation must have its error to spare already.
        let most = if requirement.level() == Some(Level::Attenuation) { 0.0 } else { 1.0 };
        // What spoils a prototype's match at the centre setting, unless it is loss, the loop takes out.
        let is_implied_match = requirement.level() == Some(Level::ReturnLoss) && !requirement.is_stated();
        let is_mended = is_implied_match && requirement.states == States::Centre && !design.is_lossy(None);
        Some(Self { tightness, share, misses: tightness > most && !is_mended })
    }
}
