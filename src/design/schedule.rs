//! How the centre of a tunable filter follows its bias.

use crate::numeric::extremes;

/// The settings of a tunable filter. Where each puck has a supply of its own, a bias here is the first puck's.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The bias that puts the band at the spec's centre.
    pub centre_bias_v: f64,
    /// In rising order of bias, both ends of the range included.
    pub steps: Vec<Step>,
    /// At the centre, and then at each step. They are empty if the supply is common.
    pub(super) separate: Vec<Separate>,
}

/// A tunable filter at one bias.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The reverse bias.
    pub bias_v: f64,
    /// The capacitance of each diode that has that bias.
    pub varactor_pf: f64,
    /// Midway between the 3 dB points.
    pub centre_hz: f64,
}

/// What `design.json` tells other programs of separate supplies at one setting.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Separate {
    /// Of each puck.
    pub biases_v: Vec<f64>,
    /// Of each varactor, in the order of the structure's lumped parts.
    pub varactors_pf: Vec<f64>,
}

impl Schedule {
    pub(super) fn new(centre_bias_v: f64, steps: Vec<Step>) -> Self {
        let separate = vec![Separate::default(); 1 + steps.len()];
        Self { centre_bias_v, steps, separate }
    }

    /// From the lowest centre to the highest.
    pub(crate) fn range_hz(&self) -> f64 {
        let [low, high] = extremes(self.steps.iter().map(|step| step.centre_hz));
        high - low
    }
}
