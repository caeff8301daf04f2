//! How far from its band a filter is solved.

use super::channels::HIGHEST_SOLVED;
use crate::requirements::{Place, Requirements};
use crate::spec::Spec;
use crate::units::Frequency;
use crate::{Error, Result};

/// The highest frequency at which a spec's requirements can be judged, in whole megahertz.
pub(crate) fn highest_judged(spec: &Spec) -> Frequency {
    let slide = spec.tuning.as_ref().map_or(0.0, |tuning| tuning.range.hz());
    Frequency::from_hz(((HIGHEST_SOLVED * spec.filter.centre.hz() - slide) / 1e6).floor() * 1e6)
}

/// Refuses a requirement that goes further than is solved, which no design could be shown to meet.
pub(crate) fn check_reach(spec: &Spec) -> Result<()> {
    let (filter, end) = (&spec.filter, highest_judged(spec));
    for requirement in Requirements::new(spec, &vec![1; filter.each_channel().len()]).iter() {
        let edges = requirement.spans_hz(&Place::nominal(filter.centre.hz())).into_iter().flatten();
        let top = Frequency::from_hz(edges.fold(0.0, f64::max));
        if let Some(key) = requirement.key(filter).filter(|_| top > end) {
            let cause = format!(
                "this band runs to {top}, but the field is solved only to {HIGHEST_SOLVED} times the centre"
            );
            let remedy = format!("end the mask at {end} or below, and leave the rest to a low-pass filter");
            return Err(Error::infeasible(cause).with_hint(remedy).at_key(key + ".to"));
        }
    }
    Ok(())
}
