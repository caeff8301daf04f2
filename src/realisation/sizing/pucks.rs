//! What a network must allow for in the pucks that it is built from, before any is placed.

use std::f64::consts::LN_10;

use super::Seat;
use super::drift::structural_drift;
use super::frame::Form;
use crate::Result;
use crate::models::microstrip::Microstrip;
use crate::models::wavenumber;
use crate::spec::{FilterKind, Spec};
use crate::topology::Station;

/// The walls, feeds and links leave a resonator about this share of the Q that it has in a long housing.
pub(crate) const KEPT_Q: f64 = 0.92;
/// The length of track that a signal runs along, in radians: through two feeds, through a junction besides, and for each
/// section of a through line.
const FEEDS: f64 = 5.0;
const JUNCTION: f64 = 7.0;
const SECTION: f64 = 5.5;
/// The length of the two lines from the cavity to the jacks, in millimetres.
const PORT_LINES: f64 = 26.0;

/// Solid pucks pass again from about this far above the centre.
const SOLID_CLEAN_TO: f64 = 1.12;
/// The skirt of a band wider than this runs into a solid puck's next mode.
const WIDE: f64 = 0.025;

/// The highest frequency that a spec must stop, over its centre.
pub(crate) fn highest_stop(spec: &Spec) -> f64 {
    let (filter, centre) = (&spec.filter, spec.filter.centre.hz());
    let stops = filter.each_channel().iter().flat_map(|own| &own.stop).map(|stop| stop.to.hz());
    let rejections = filter.rejection.iter().map(|rejection| centre + rejection.offset.hz());
    stops.chain(rejections).fold(centre, f64::max) / centre
}

/// Whether a spec's pucks could be rings. A tuner has no room beside a ring's wide spacer.
pub(crate) fn may_be_rings(spec: &Spec) -> bool {
    spec.resonator.size.is_none() && spec.tuning.is_none()
}

/// Whether the next mode of a solid puck would spoil a spec's stopbands or its skirts.
pub(crate) fn needs_rings(spec: &Spec) -> bool {
    let is_wide = spec.filter.each_channel().iter().any(|own| own.fractional_bandwidth() > WIDE);
    may_be_rings(spec) && (is_wide || highest_stop(spec) > SOLID_CLEAN_TO)
}

/// One ceramic in one form, on one board.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pucks {
    /// The reciprocal of the Q in a long housing, with no tuner.
    pub damping: f64,
    /// What the parts round a puck do to its frequency, in ppm/K.
    pub structural_drift: f64,
    /// What a track loses in a radian, and the radians of the port lines.
    db_per_radian: f64,
    port_lines: f64,
}

impl Pucks {
    pub fn new(spec: &Spec, form: Form) -> Result<Self> {
        let centre = spec.filter.centre.hz();
        let Seat { frame, mode, .. } = Seat::new(spec, form, centre, None, 1.0)?;
        let mut alone = frame.dimensions(frame.width, [frame.end; 2], Vec::new());
        alone.stations.push(Station { screw_depth: frame.mid_travel(), tuner: None });
        let track = Microstrip::new(&frame.stack.substrate, frame.line_width, wavenumber(centre));
        let nepers = (frame.stack.track_loss * track.metal_loss + track.dielectric_loss) / track.phase;
        Ok(Self {
            damping: mode.damping,
            structural_drift: structural_drift(spec, &alone, &frame.equipment()),
            db_per_radian: nepers * 20.0 / LN_10,
            port_lines: PORT_LINES * track.phase,
        })
    }

    /// What the tracks of a spec's filter lose from jack to jack, if it has some pucks.
    pub fn line_loss_db(&self, spec: &Spec, pucks: usize) -> f64 {
        let inside = match spec.filter.kind {
            FilterKind::Bandstop => SECTION * (pucks + 1) as f64,
            FilterKind::Bandpass if spec.filter.is_diplexer() => FEEDS + JUNCTION,
            FilterKind::Bandpass => FEEDS,
        };
        self.db_per_radian * (inside + self.port_lines)
    }
}
