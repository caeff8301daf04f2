//! Whether a spurious mode is what spoils a requirement, and how far its band stays clear of that.

use super::channels::Channel;
use crate::network::loss_db;
use crate::requirements::errors::PEAK_ERROR_DB;
use crate::requirements::{Evidence, Finding, Place, Requirement};
use crate::units::Frequency;

/// Where the field and the band's own circuit differ by this many decibels, other modes are at work.
const UNEXPLAINED_DB: f64 = 6.0;
/// They are at work too within this share of a spurious peak's frequency.
const NEAR_A_PEAK: f64 = 0.005;
/// An edge that is offered keeps this share of its frequency clear of the first point that fails. That allows for the
/// step between points, and for the spread of the parts within one lot.
const EDGE_CLEARANCE: f64 = 0.005;

/// A new place for the edge of a band that is further from the centre.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FarEdge {
    pub is_upper: bool,
    pub at: Frequency,
}

impl FarEdge {
    pub fn key(self) -> &'static str {
        if self.is_upper { "to" } else { "from" }
    }
}

impl Channel<'_> {
    fn is_on_a_peak(&self, hz: f64) -> bool {
        let peaks = self.path().into_iter().flat_map(|path| &path.wide).flat_map(|wide| &wide.spurious);
        peaks.into_iter().any(|peak| (peak.hz / hz - 1.0).abs() < NEAR_A_PEAK)
    }

    /// Whether a finding is the work of other modes than the band's.
    pub(crate) fn is_spurious(
        &self,
        requirement: &Requirement,
        Finding { point, step, .. }: Finding,
    ) -> bool {
        let Some(sample) = point.map(|point| point.sample).filter(|_| self.path().is_some()) else {
            return false;
        };
        let own = loss_db(self.circuit.response(self.design.bias(step)).at(sample.hz).s21);
        let is_unexplained = (own - loss_db(sample.s21)).abs() > UNEXPLAINED_DB;
        self.far_bands_of(requirement, step).iter().any(|band| band.contains(sample.hz))
            && (is_unexplained || self.is_on_a_peak(sample.hz))
    }

    /// Whether a finding is on a spurious peak, or where another lot brings one, so that more pucks would not mend it.
    pub(crate) fn is_on_a_mode(&self, requirement: &Requirement, found: Finding) -> bool {
        found.point.is_some_and(|it| {
            self.is_on_a_peak(it.sample.hz) || it.lot != 0.0 && self.is_spurious(requirement, found)
        })
    }

    /// How far a band of a mask is met, at every setting and in every lot, if it is at its nearer edge.
    pub(crate) fn met_as_far_as(&self, requirement: &Requirement) -> Option<FarEdge> {
        let [[from, to]] = requirement.spans_hz(&Place::nominal(self.filter.centre.hz()))[..] else {
            return None;
        };
        let (wide, is_upper) = (self.path()?.wide.as_ref()?, from > self.filter.centre.hz());
        let (away, mut failing) = (if is_upper { 1.0 } else { -1.0 }, Vec::new());
        for step in self.design.settings() {
            // The mask slides with a tunable band, and a spurious mode does not.
            let (slide, band) = (self.place(step).slide_hz, self.far_bands_of(requirement, step).pop()?);
            let drawn =
                wide.samples().chain(self.path()?.at(step).spots()).filter(|sample| band.contains(sample.hz));
            for point in drawn.map(Into::into).chain(self.in_other_lots(band.span_hz, step)) {
                let margin = band.margin_db(&point.sample);
                let found = Finding { value: loss_db(point.sample.s21), margin, step, point: Some(point) };
                if margin < PEAK_ERROR_DB && self.is_spurious(requirement, found) {
                    failing.push(away * (point.sample.hz * (1.0 - away * EDGE_CLEARANCE) - slide));
                }
            }
        }
        let hz = away * (failing.into_iter().reduce(f64::min)? / 1e6).floor() * 1e6;
        (from < hz && hz < to).then(|| FarEdge { is_upper, at: Frequency::from_hz(hz) })
    }
}
