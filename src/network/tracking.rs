//! How a puck that has a supply of its own follows the bias of the first.

use serde::{Deserialize, Serialize};

use crate::units::Voltage;

/// The first puck's bias and this one's, in volts: at the low end of the range, at its centre, and at its high end.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tracking(pub [[f64; 2]; 3]);

/// A band moves nearly in proportion to this measure of its bias.
pub(crate) fn evened(bias: Voltage) -> f64 {
    bias.volts().ln_1p()
}

impl Tracking {
    /// One that is the first puck's, throughout a span.
    pub fn equal([low, high]: [Voltage; 2]) -> Self {
        Self([low.volts(), (low.volts() + high.volts()) / 2.0, high.volts()].map(|volts| [volts; 2]))
    }

    /// Its bias when the first puck has one. Beyond the range it stays at the nearer end.
    pub fn at(&self, first: Voltage) -> Voltage {
        let knots = self.0.map(|pair| pair.map(f64::ln_1p));
        let side = usize::from(evened(first) > knots[1][0]);
        let [from, to] = [knots[side], knots[side + 1]];
        let share = ((evened(first) - from[0]) / (to[0] - from[0]).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        Voltage::from_volts((from[1] + share * (to[1] - from[1])).exp_m1())
    }

    pub fn is_sound(&self) -> bool {
        self.0.is_sorted_by(|a, b| a[0] <= b[0])
            && self.0.as_flattened().iter().all(|volts| (0.0..1e3).contains(volts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_passes_through_its_knots_and_never_leaves_their_span() {
        let tracking = Tracking([[0.0, 1.0], [8.0, 7.0], [24.0, 31.0]]);
        // Between knots, one more than each bias is the geometric mean of the same.
        for (first, own) in [(0.0, 1.0), (2.0, 3.0), (8.0, 7.0), (14.0, 15.0), (24.0, 31.0), (30.0, 31.0)] {
            assert!((tracking.at(Voltage::from_volts(first)).volts() - own).abs() < 1e-9, "at {first} V");
        }
    }
}
