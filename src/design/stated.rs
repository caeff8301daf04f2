//! Holds an estimate to the values that a spec states.

use super::Estimate;
use crate::spec::Spec;
use crate::units::Length;

/// A stated length is the one that was chosen if it is within so many millimetres of it.
const SAME_MM: f64 = 1e-6;

impl Estimate {
    /// Makes it the estimate of a spec that states values which were left open for it, so that the design loop keeps
    /// them. `None` unless it has them all.
    pub fn stated_by(mut self, spec: &Spec) -> Option<Self> {
        if !(self.has_dimensions_of(spec) && self.has_parts_of(spec)) {
            return None;
        }
        let own = &mut self.design.spec;
        (own.housing, own.spacer) = (spec.housing.clone(), spec.spacer);
        (own.screws, own.feed) = (spec.screws, spec.feed);
        (own.resonator.size, own.resonator.open) = (spec.resonator.size, spec.resonator.open);
        if let (Some(own), Some(stated)) = (&mut own.tuning, &spec.tuning) {
            own.track_width = stated.track_width;
            own.bias_limits = own.bias_limits.filter(|_| stated.bias_limits.is_some());
        }
        let own = own.clone();
        self.design.given = Some(Box::new(spec.clone()));
        self.redraw(|brief| brief.spec = own).ok()?;
        Some(self)
    }

    fn has_dimensions_of(&self, spec: &Spec) -> bool {
        let brief = &self.fitted.brief;
        let (row, puck, tuning) = (&brief.row, spec.resonator.size, spec.tuning.as_ref());
        let mut lengths = vec![
            (spec.housing.width, row.width),
            (spec.housing.height, row.height),
            (spec.spacer.height, row.spacer.height),
            (spec.spacer.diameter, row.spacer.diameter),
            (spec.screws.diameter, row.screw_diameter),
            (puck.map(|size| size.diameter), row.puck.diameter),
            (puck.map(|size| size.height), row.puck.height),
        ];
        lengths.extend(row.feeds.iter().flatten().map(|feed| (spec.feed.arc_radius, feed.radius)));
        let tuners = row.stations.iter().filter_map(|station| station.tuner);
        lengths.extend(tuners.map(|tuner| (tuning.and_then(|it| it.track_width), tuner.width)));
        let is_as_stated =
            |(stated, mm): (Option<Length>, f64)| stated.is_none_or(|it| (it.mm() - mm).abs() < SAME_MM);
        // A stock puck is solid, and comes in one height.
        let may_be_stock = brief.equipment.bore.is_none() && brief.heights.is_none();
        lengths.into_iter().all(is_as_stated) && (puck.is_none() || may_be_stock)
    }

    fn has_parts_of(&self, spec: &Spec) -> bool {
        let (own, open) = (&self.design.spec, spec.open());
        let has_ceramic = (spec.resonator.open || own.resonator.material == spec.resonator.material)
            && (open.temperature_coefficient
                || own.resonator.temperature_coefficient == spec.resonator.temperature_coefficient);
        let (Some(own), Some(stated)) = (&own.tuning, &spec.tuning) else { return has_ceramic };
        has_ceramic
            && (open.varactor || own.varactor == stated.varactor)
            && (open.tuner || own.tuner == stated.tuner)
            && (stated.bias_limits.is_some() || own.bias == stated.bias)
    }
}
