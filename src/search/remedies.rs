//! The one table: which other choices may mend each fault.

use super::choice::{Choice, Decision};
use super::fault::{Fault, Shortfall};
use super::options::Options;
use crate::Refusal;
use crate::network::Level;
use crate::requirements::{Quantity, States};
use crate::synthesis::Aim;

/// No other ceramic, arrangement or tuner feeds or tunes more than so many times as hard. Between pucks it is the square.
pub(super) const MOST_BY_PARTS: f64 = 1.6;
/// Nor does giving a tuner less room strengthen its feeds more than this.
const MOST_BY_ROOM: f64 = 4.0;
/// No other network changes the frequencies that its pucks need by more than this share.
const MOST_BY_NETWORK: f64 = 0.02;

/// A way in which one choice may differ from another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Remedy {
    /// Any other option of a decision.
    Other(Decision),
    /// Another order or other zeros in a channel, or with `None` in any.
    OtherResponse(Option<usize>),
    /// More pucks in a channel, or with `None` in any.
    MorePucks(Option<usize>),
    /// A network that is chosen for something else than its margin.
    Aimed(Aim),
    /// A network whose feeds are so many times weaker.
    GentlerFeeds(f64),
    /// A network whose couplings are so many times weaker.
    GentlerCouplings(f64),
    /// Pucks, tracks or tuners that lose or drift so little that the network has a better grade of margin.
    LessToAllowFor,
    /// A Q that is higher by enough to be worth other parts.
    HigherQ,
    ThickerBoard,
    ThinnerBoard,
    OtherTuner,
    /// Another of the spans of bias that the field has offered.
    ClearSpan,
    NoSpareRange,
}

use Aim::{FarZeros, Gentlest, Match};
use Decision::{Adjusters, Arrangement, Bias, Board, Ceramic, Extras, Housing, Lift, MakeUp, Pair, Room};
use Remedy::*;

pub(super) fn remedies(options: &Options, tried: Choice, fault: &Fault) -> Vec<Remedy> {
    let mut list = Vec::new();
    let mut add = |is_so: bool, remedies: &[Remedy]| list.extend(remedies.iter().filter(|_| is_so));
    let (is_tuned, may_grow) = (options.spec.tuning.is_some(), options.may_grow(tried));
    match *fault {
        Fault::NoNetwork { channel, .. } => add(true, &[OtherResponse(Some(channel)), LessToAllowFor]),
        Fault::ThinMargin => add(true, &[OtherResponse(None), LessToAllowFor]),
        Fault::Refused(refusal) => return for_refusal(options, tried, refusal),
        Fault::Tight(Shortfall { ref requirement, is_lossy, .. }) => {
            add(is_tuned, &[OtherTuner, ThickerBoard]);
            add(is_lossy || requirement.level().is_some_and(|level| level != Level::ReturnLoss), &[HigherQ]);
            add(requirement.is_stated(), &[OtherResponse(requirement.channel)]);
            // The gentlest prototype is not widened for its match, and so is steeper.
            add(requirement.level() == Some(Level::Attenuation), &[Aimed(Gentlest)]);
            // Far from its band, a network that couples less hard reflects less.
            let is_match = requirement.level() == Some(Level::ReturnLoss);
            add(is_match && options.has_free_networks(), &[Aimed(Match), Aimed(Gentlest)]);
        }
        Fault::Doubt => add(true, &[OtherResponse(None), OtherTuner, ThickerBoard]),
        Fault::NoJack => add(true, &[ThinnerBoard, OtherResponse(None)]),
        Fault::NearMode(ref mode) if mode.is_tuned => add(true, &[ClearSpan, OtherTuner, Other(Board)]),
        Fault::NearMode(_) => add(true, &[Other(Housing)]),
        Fault::Missed { shortfall: Shortfall { ref requirement, .. }, is_on_a_mode } => {
            let channel = requirement.channel.unwrap_or(0);
            // A link has a resonance of its own, which a filter with more pucks and no zeros is rid of.
            let may_gain =
                requirement.is_stated() && (!is_on_a_mode || options.zeros(tried, channel).count() > 0);
            add(true, &[NoSpareRange]);
            if may_gain && may_grow {
                add(true, &[MorePucks(Some(channel))]);
                add(requirement.level() == Some(Level::Loss), &[HigherQ]);
            } else if is_tuned
                || requirement.states != States::Centre
                || requirement.quantity == Quantity::Clearance
            {
                add(true, &[OtherTuner, ThickerBoard]);
            } else {
                add(!is_on_a_mode, &[OtherResponse(Some(channel)), HigherQ]);
            }
        }
        Fault::LowYield { better: Some(_) } => add(true, &[Other(Extras)]),
        Fault::LowYield { better: None } => {
            // Only the levels of a mask leave a network any freedom to be less fragile.
            add(options.has_free_networks(), &[MorePucks(None)]);
            add(is_tuned && !options.has_free_networks(), &[OtherTuner, ThickerBoard]);
        }
        Fault::Unasked(_) => add(!(may_grow && options.has_free_networks()), &[Other(Extras)]),
        Fault::Unsolved => add(true, &[NoSpareRange]),
    }
    list
}

fn for_refusal(options: &Options, tried: Choice, refusal: Refusal) -> Vec<Remedy> {
    let mut list = Vec::new();
    let mut add = |is_so: bool, remedies: &[Remedy]| list.extend(remedies.iter().filter(|_| is_so));
    match refusal {
        Refusal::WeakFeed { times } => {
            add(true, &[GentlerFeeds(times), ThickerBoard]);
            add(times < MOST_BY_ROOM, &[Other(Room)]);
            add(times < MOST_BY_PARTS, &[Other(Ceramic), Other(Lift), Other(Arrangement), OtherTuner]);
        }
        Refusal::WeakCoupling { times } => {
            add(true, &[GentlerCouplings(times)]);
            add(
                times < MOST_BY_PARTS.powi(2),
                &[Other(Ceramic), Other(Arrangement), Other(Board), OtherTuner],
            );
            // The pucks of a fold cannot stand as close as those of a row.
            add(tried[Decision::Zeros] > 0, &[OtherResponse(None)]);
        }
        Refusal::WeakLink => {
            add(true, &[OtherResponse(None), Other(Arrangement), ThickerBoard, OtherTuner]);
            add(true, &[Aimed(Gentlest), Aimed(FarZeros)]);
        }
        Refusal::HiddenFeed => {
            add(
                true,
                &[OtherResponse(None), ThickerBoard, OtherTuner, Aimed(Gentlest), Other(Room), Other(MakeUp)],
            );
        }
        Refusal::TooNarrow => add(true, &[OtherResponse(None), Other(Arrangement), Other(Board)]),
        Refusal::TooLossy => add(true, &[OtherResponse(None), HigherQ]),
        Refusal::OutOfTravel { share } => {
            add(true, &[Other(Arrangement), Other(Board)]);
            add(share < MOST_BY_NETWORK, &[OtherResponse(None), Aimed(Gentlest)]);
            // A user's puck, or a user's lid, may be within reach only of screws.
            add(
                options.spec.resonator.size.is_some() || options.spec.housing.height.is_some(),
                &[Other(Adjusters)],
            );
        }
        Refusal::NoHeadroom => add(true, &[Other(Adjusters), ThinnerBoard]),
        Refusal::ShortRange { times } => {
            add(true, &[ThickerBoard, Other(Pair)]);
            add(times < MOST_BY_PARTS, &[Other(Ceramic), Other(Room), Other(Bias)]);
        }
        Refusal::ShortPower => add(true, &[Other(Pair), Other(Bias)]),
        Refusal::TunerMisfit => add(true, &[MorePucks(None), ThickerBoard, Other(Pair), Other(Room)]),
        Refusal::NoRoom => {
            add(
                true,
                &[
                    OtherResponse(None),
                    Other(Arrangement),
                    Other(Board),
                    OtherTuner,
                    Aimed(Gentlest),
                    Other(Room),
                ],
            );
        }
    }
    list
}

impl Remedy {
    /// The decisions through which it can be taken, in their order.
    pub fn decisions(&self) -> &[Decision] {
        use Decision::{Orders, Zeros};
        match self {
            Other(decision) => std::slice::from_ref(decision),
            OtherResponse(_) => &[Orders, Zeros],
            MorePucks(_) | NoSpareRange => &[Orders],
            GentlerFeeds(_) | GentlerCouplings(_) => &[Orders, Zeros, Decision::Aim],
            Aimed(_) => &[Decision::Aim],
            LessToAllowFor => &[Ceramic, Lift, Arrangement, Board, Pair],
            HigherQ => &[Ceramic, Lift, Pair],
            ThickerBoard | ThinnerBoard => &[Board],
            OtherTuner => &[Pair],
            ClearSpan => &[Bias],
        }
    }
}
