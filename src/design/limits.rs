//! What it takes for a filter to meet its spec.

use super::Design;
use crate::network::{Prototype, Response};
use crate::numeric::{evenly, extremes};

/// No other mode may be nearer to the centre than this fraction.
pub(super) const SPURIOUS_CLEARANCE: f64 = 0.05;
/// Spurious modes are sought within this fraction of the centre.
pub(super) const SPURIOUS_SPAN: f64 = 0.08;
/// How far the bandwidth may be from the spec's at the ends of a tuning range.
pub(super) const END_WIDTH: f64 = 0.1;

pub(super) struct Limits {
    /// How far the centre may be from the spec's, as a fraction.
    pub centre: f64,
    /// Likewise the 3 dB bandwidth.
    pub width: f64,
    /// How far either side of its centre a bandpass must be matched.
    pub matched_hz: f64,
    pub return_loss_db: f64,
    /// At the ends of a tuning range.
    pub end_return_loss_db: f64,
    /// Of a bandstop, below its passband.
    pub depth_db: f64,
    /// The offsets between which a bandstop's passband is judged. Its skirts end one bandwidth beyond each 3 dB
    /// point: nearer in, the pucks still absorb.
    pub passband_hz: [f64; 2],
    /// From the least loss there to the most.
    pub ripple_db: f64,
}

impl Limits {
    /// The ripple of a bandstop's passband, in decibels.
    pub fn ripple(&self, response: &Response, centre_hz: f64) -> f64 {
        let side = |side: f64| {
            let [near, far] = self.passband_hz.map(|offset| centre_hz + side * offset);
            response.loss_range(|s| s.s21, near, far)
        };
        let [least, most] = extremes([-1.0, 1.0].into_iter().flat_map(side));
        most - least
    }

    pub fn of(design: &Design) -> Self {
        let (filter, width, tunable) =
            (&design.spec.filter, design.ideal_width(), design.spec.tuning.is_some());
        let prototype = Prototype::new(filter.response, design.network.order);
        let (ideal, [allowance, enough]) =
            (prototype.return_loss_db(), if tunable { [3.0, 14.0] } else { [2.0, 17.0] });
        let passband_hz = [1.5 * width, 4.0 * width];
        let attenuation =
            |offset: f64| prototype.attenuation_db(prototype.half_power() * width / 2.0 / offset);
        Self {
            centre: if tunable { 1e-3 } else { 5e-4 },
            width: if tunable || filter.kind == crate::spec::FilterKind::Bandstop { 0.05 } else { 0.03 },
            matched_hz: width / 2.0 * prototype.matched_band() / prototype.half_power(),
            return_loss_db: (ideal - allowance).min(enough),
            end_return_loss_db: (ideal - 3.0).min(10.0),
            depth_db: 20.0,
            passband_hz,
            ripple_db: extremes(evenly(passband_hz[0], passband_hz[1], 101).map(attenuation))[1] + 0.5,
        }
    }
}
