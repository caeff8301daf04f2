//! How far from its band a filter is solved.

use super::channels::HIGHEST_SOLVED;
use crate::requirements::{Place, Requirements};
use crate::spec::Spec;
use crate::units::Frequency;
use crate::{Error, Result};

/// Refuses a requirement that goes further than is solved, which no design could be shown to meet.
pub(crate) fn check_reach(spec: &Spec) -> Result<()> {
    let (filter, slide) = (&spec.filter, spec.tuning.as_ref().map_or(0.0, |tuning| tuning.range.hz()));
    let highest = HIGHEST_SOLVED * filter.centre.hz() - slide;
    for requirement in Requirements::new(spec, &vec![1; filter.each_channel().len()]).iter() {
        let top = requirement
            .spans_hz(&Place::nominal(filter.centre.hz()))
            .into_iter()
            .flatten()
            .fold(0.0, f64::max);
        if let Some(key) = requirement.key(filter).filter(|_| top > highest) {
            let [top, end] = [top, (highest / 1e6).floor() * 1e6].map(Frequency::from_hz);
            let cause = format!(
                "this band runs to {top}, but the field is solved only to {HIGHEST_SOLVED} times the centre"
            );
            let remedy = format!("end the mask at {end} or below, and leave the rest to a low-pass filter");
            return Err(Error::infeasible(cause).with_hint(remedy).at_key(key + ".to"));
        }
    }
    Ok(())
}
