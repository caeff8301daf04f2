//! The limits and the settings of a design's field solutions.

use super::channels::SPURIOUS_SPAN;
use super::{Design, Schedule, track_loss};
use crate::fullwave::Settings;
use crate::requirements::{Place, band_reach_hz};
use crate::spec::Spec;

/// Further from the centre than this share, the pucks' other modes set a level and no correction changes it. A single
/// frequency there is solved only once.
const NEAR: f64 = 0.15;

/// What the caller of a design allows its field solutions.
pub(crate) struct Session<'a> {
    pub memory: Option<u64>,
    pub progress: &'a (dyn Fn(&str, f64) + Sync),
}

impl Session<'_> {
    pub fn applied(&self, spec: &Spec, settings: Settings) -> Settings {
        Settings { memory: self.memory, track_loss: track_loss(spec), ..settings }
    }

    /// Covers the sweeps, the nearer of the single frequencies that are judged, and the span in which spurious modes are sought.
    pub fn settings_for(&self, estimate: &Design) -> Settings {
        let (filter, (from, to, _)) = (&estimate.spec.filter, estimate.grid());
        let centre = filter.centre.hz();
        let mut reach_hz = band_reach_hz(filter, estimate.ideal_width()).max((to - from) / 2.0);
        let slide = estimate.tuning.as_ref().map_or(0.0, Schedule::range_hz);
        for [from, to] in
            estimate.requirements().iter().flat_map(|each| each.spans_hz(&Place::nominal(centre)))
        {
            if from == to && (from - centre).abs() <= NEAR * centre {
                reach_hz = reach_hz.max((from - centre).abs() + slide);
            }
        }
        let reach = 1.05 * reach_hz / centre;
        let sweep = Some([1.0 - reach, 1.0 + reach].map(|ratio| ratio * filter.centre.ghz()));
        let settings =
            Settings { span: SPURIOUS_SPAN, sweep, seamless: true, ..Settings::near(filter.centre.ghz()) };
        self.applied(&estimate.spec, settings)
    }
}
