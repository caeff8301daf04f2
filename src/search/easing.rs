//! Changes a spec's values toward a filter that does not have some faults.

use super::fault::{Fault, Shortfall};
use crate::Refusal;
use crate::design::highest_judged;
use crate::requirements::easing::{Easing, SPARE, STRIDE};
use crate::requirements::{Quantity, States};
use crate::spec::{Sheet, Spec};

const RANGE: &str = "/tuning/range";
/// After so many steps that shorten a range, what else may be the cause is eased too.
const PATIENCE: usize = 2;

/// A sheet after one step of easing; `None` if nothing in it bears on the faults. `repeats` counts the steps before it
/// that made the same change in vain, and lengthens this one.
pub(crate) fn eased_for(sheet: &Sheet, faults: &[Fault], repeats: usize) -> Option<Sheet> {
    let mut eased = sheet.clone();
    for _ in 0..=repeats / PATIENCE {
        let Ok(spec) = eased.spec() else { break };
        let mut easing = Easing { spec: &spec, sheet: eased.clone() };
        for_shortfalls(&mut easing, faults, repeats);
        for fault in faults {
            if easing.sheet == eased {
                for_refusal(&mut easing, fault, repeats);
            }
        }
        if easing.sheet.spec().is_ok() {
            eased = easing.sheet;
        }
    }
    Some(eased).filter(|eased| eased != sheet)
}

/// A spec's sheet with no band beyond where the field is solved.
pub(crate) fn within_reach(spec: &Spec, sheet: &Sheet) -> Sheet {
    let mut easing = Easing { spec, sheet: sheet.clone() };
    easing.end_at(highest_judged(spec).hz());
    easing.sheet
}

fn for_shortfalls(easing: &mut Easing, faults: &[Fault], repeats: usize) {
    let shortfalls: Vec<&Shortfall> = faults.iter().flat_map(Fault::shortfalls).collect();
    let is_by_range = |Shortfall { requirement, is_by_tuners, is_lossy, .. }: &Shortfall| {
        *is_by_tuners && *is_lossy && requirement.quantity != Quantity::Yield
            || requirement.states != States::Centre && !requirement.is_stated()
    };
    if shortfalls.iter().copied().any(is_by_range) {
        // A step that is tried in the field is too dear to take back by halves.
        let is_solved = faults.iter().any(|fault| matches!(fault, Fault::Missed { .. }));
        easing.scale(RANGE, 1.0 / if is_solved { STRIDE } else { STRIDE.powi(2) });
        if repeats < PATIENCE {
            return;
        }
    }
    for Shortfall { requirement, value, is_lossy, clear_to, .. } in shortfalls {
        match clear_to.zip(easing.place(requirement)) {
            Some((edge, band)) => easing.put(&format!("{band}/{}", edge.key()), edge.at.hz()),
            None => easing.ease_to(requirement, *value, *is_lossy),
        }
    }
}

fn for_refusal(easing: &mut Easing, fault: &Fault, repeats: usize) {
    use Refusal::*;
    match *fault {
        Fault::Refused(WeakFeed { times } | WeakCoupling { times }) => {
            easing.widen(1.0 / (SPARE * times.min(STRIDE.powi(2))));
            // A network may be wider than its passband, so as to lose or reflect less.
            if repeats > 0 {
                easing.ease_passbands();
            }
        }
        Fault::Refused(ShortRange { times }) => easing.scale(RANGE, 1.0 / (SPARE * times)),
        Fault::Refused(ShortPower) => easing.shift("/tuning/power", -6.0),
        Fault::Refused(TunerMisfit) | Fault::NearMode(_) => easing.scale(RANGE, 1.0 / STRIDE),
        Fault::Refused(TooLossy) => {
            easing.scale(RANGE, 1.0 / STRIDE);
            if easing.spec.tuning.is_none() || repeats >= PATIENCE {
                easing.widen(STRIDE);
            }
        }
        Fault::Refused(TooNarrow) => easing.widen(STRIDE),
        Fault::Refused(WeakLink) | Fault::NoNetwork { .. } | Fault::ThinMargin => easing.part_all(STRIDE),
        Fault::Refused(_) | Fault::Doubt | Fault::NoJack => easing.widen(1.0 / STRIDE),
        _ => {}
    }
}
