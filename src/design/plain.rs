//! Designs for a program that takes [`Plan::structure`](crate::topology::Plan::structure) to be the whole filter.
//!
//! A [`Geometry`](crate::structure::Geometry) has no place for a tuning disc, so these keep to screws.

use std::borrow::Cow;

use super::Design;
use crate::Result;
use crate::spec::Spec;

/// [`Design::quick`], but with plain screws if the spec has no mask, leaves the adjusters open, and can be met so.
///
/// # Errors
///
/// If the filter cannot be built, with the requirement to relax.
pub fn estimate(spec: &Spec) -> Result<Design> {
    Design::quick(&plain(spec))
}

/// [`Design::build`], but with the plain screws of [`estimate`]. Fewer of these filters can be tuned into spec.
///
/// # Errors
///
/// If the filter cannot be built at all, with the requirement to relax.
pub fn full_wave(spec: &Spec, memory: Option<u64>, progress: &(dyn Fn(&str, f64) + Sync)) -> Result<Design> {
    Design::build(&plain(spec), memory, progress)
}

fn plain(spec: &Spec) -> Cow<'_, Spec> {
    let is_open = spec.adjusters.is_open() && !spec.filter.has_mask();
    let screws = is_open.then(|| spec.with_screws()).filter(|screws| Design::quick(screws).is_ok());
    screws.map_or(Cow::Borrowed(spec), Cow::Owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plan_of_a_silent_spec_holds_the_whole_filter_and_a_spec_can_still_ask_for_discs() {
        let yaml = "filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 14 MHz, order: 3}\n";
        let [silent, discs] =
            ["", "adjusters: discs"].map(|key| Spec::from_yaml(&format!("{yaml}{key}")).unwrap());
        let counts = |design: Design| (design.plan.structure.screws.len(), design.geometry().bodies.len());
        assert_eq!(counts(estimate(&silent).unwrap()), (3, 0));
        assert_eq!(
            [estimate(&discs), Design::quick(&silent)].map(|design| counts(design.unwrap())),
            [(0, 6); 2]
        );
    }
}
