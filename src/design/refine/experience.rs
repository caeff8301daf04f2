//! What the design loop learns from the steps that it has taken.

use super::knobs::Knob;
use crate::synthesis::limits::SPURIOUS_CLEARANCE;

/// A tuner's own resonance falls as it grows, so it stops growing once a spurious mode is as near as the first of
/// these, and at the second gives back half of its growth.
const CROWDED: [f64; 2] = [SPURIOUS_CLEARANCE + 0.015, SPURIOUS_CLEARANCE + 0.005];
/// A miss that is this much more than was promised shows that the slopes did not hold for so long a step.
const SURPRISE: f64 = 3.0;

pub(super) struct Experience {
    /// The feeds' slope over that of the closed forms. It is the least sure, and on a thick board may be 1.5.
    pub boost: f64,
    /// How far the last step moved each knob that sets a feed.
    pub last: Vec<f64>,
    /// The miss that the last step should have left.
    pub promised: f64,
    /// The stiffness that is added to every knob.
    caution: f64,
    /// How far each dimension of the tuners may have grown.
    room: Vec<f64>,
}

impl Experience {
    pub fn none() -> Self {
        Self { boost: 1.0, last: Vec::new(), promised: f64::INFINITY, caution: 0.0, room: Vec::new() }
    }

    /// Keeps the tuners small enough for the nearest spurious mode, which is some fraction from the centre.
    pub fn restrain(&mut self, knobs: &mut [Knob], clearance: f64) {
        let tuners: Vec<&mut Knob> = knobs.iter_mut().filter(|knob| knob.sizes_tuner()).collect();
        self.room.resize(tuners.len(), f64::INFINITY);
        for (knob, room) in tuners.into_iter().zip(&mut self.room) {
            if clearance < CROWDED[0] {
                let kept = if clearance < CROWDED[1] { 0.5 } else { 1.0 };
                *room = room.min(knob.grown.min(kept * knob.grown));
            }
            knob.bounds[1] = knob.bounds[1].min(*room - knob.grown).max(knob.bounds[0]);
        }
    }

    /// Takes note of how far the solved filter misses. Each time that is a surprise, the steps get shorter.
    pub fn caution(&mut self, miss: f64) -> f64 {
        self.caution += f64::from(miss > self.promised + SURPRISE);
        self.caution
    }

    /// Takes note of a step that would undo or continue a share of the last, and says whether that changed anything.
    pub fn learn(&mut self, step: &[f64]) -> bool {
        let along = |step: &[f64]| step.iter().zip(&self.last).map(|(a, b)| a * b).sum::<f64>();
        let (size, share) = (along(&self.last).sqrt(), along(step) / along(&self.last));
        let telling = size > 0.05 && share.abs() > 0.15;
        if telling {
            self.boost = (self.boost * (1.0 - share).clamp(0.7, 2.0)).clamp(0.5, 3.0);
        }
        telling
    }
}
