//! The limits and the settings of a design's field solutions.

use super::{Design, Schedule, track_loss};
use crate::fullwave::Settings;
use crate::network::Response;
use crate::numeric::extremes;
use crate::spec::{FilterKind, Spec};
use crate::synthesis::limits::{SPURIOUS_SPAN, is_near};

/// What the caller of a design allows its field solutions.
pub(super) struct Session<'a> {
    pub memory: Option<u64>,
    pub progress: &'a (dyn Fn(&str, f64) + Sync),
}

impl Session<'_> {
    pub fn applied(&self, spec: &Spec, settings: Settings) -> Settings {
        Settings { memory: self.memory, track_loss: track_loss(spec), ..settings }
    }

    /// Covers the sweeps, the rejection's nearer offsets, and the span in which spurious modes are sought.
    pub fn settings_for(&self, estimate: &Design) -> Settings {
        let (filter, (from, to, _)) = (&estimate.spec.filter, estimate.grid());
        let centre = filter.centre.hz();
        let far = if filter.kind == FilterKind::Bandstop {
            Response::farthest(centre, estimate.ideal_width())
        } else {
            0.0
        };
        // A tunable filter's offsets slide with its band.
        let slide = estimate.tuning.as_ref().map_or(0.0, Schedule::range_hz);
        let near = filter.rejection.iter().filter(|rejection| is_near(filter, rejection));
        let offsets = near.map(|rejection| rejection.offset.hz() + slide);
        let reach = 1.05 * extremes(offsets.chain([(to - from) / 2.0, far]))[1] / centre;
        let sweep = Some([1.0 - reach, 1.0 + reach].map(|ratio| ratio * filter.centre.ghz()));
        let settings =
            Settings { span: SPURIOUS_SPAN, sweep, seamless: true, ..Settings::near(filter.centre.ghz()) };
        self.applied(&estimate.spec, settings)
    }
}
