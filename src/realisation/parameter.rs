//! A number that the design loop may change.

use crate::{Error, Result};

/// A dimension of a [`Realisation`](super::Realisation), in millimetres or degrees.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    pub(crate) name: String,
    pub(crate) seed: f64,
    pub(crate) bounds: [f64; 2],
    pub(crate) unit: f64,
    /// Values are the seed, or multiples of this.
    pub(crate) grid: f64,
    /// Whether that grid is too coarse to round to afterwards, so that the others must make up for it.
    pub(crate) is_stepped: bool,
    /// What a step of one unit costs, where 1 is about as much as the spec can bear.
    pub(crate) stiffness: f64,
    /// Outside this, each unit costs as much again.
    pub(crate) preferred: [f64; 2],
    /// Whether it changes only the values of lumped parts, which needs no new field solution.
    pub(crate) is_setting: bool,
    /// Whether it is the length of the input's arc.
    pub(crate) is_feed: bool,
}

impl Parameter {
    /// One that starts at `seed` and stays within `bounds`.
    ///
    /// `unit` is a large change, but one over which its effect is still roughly in proportion. No step is longer.
    pub fn new(name: impl Into<String>, seed: f64, bounds: [f64; 2], unit: f64) -> Self {
        Self {
            name: name.into(),
            seed,
            bounds: [bounds[0].min(seed), bounds[1].max(seed)],
            unit,
            grid: 1e-3,
            is_stepped: false,
            stiffness: 0.05,
            preferred: [f64::NEG_INFINITY, f64::INFINITY],
            is_setting: false,
            is_feed: false,
        }
    }

    /// This parameter, but one that leaves its seed only for whole multiples of a step, and only for a clear gain.
    pub fn in_steps_of(self, step: f64) -> Self {
        Self { grid: step, is_stepped: true, stiffness: 0.3, ..self }
    }

    pub(crate) fn with_stiffness(self, stiffness: f64) -> Self {
        Self { stiffness, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_size = |x: f64| x > 0.0 && x.is_finite();
        if self.seed.is_finite() && is_size(self.unit) && is_size(self.grid) {
            return Ok(());
        }
        Err(Error::input(format!(
            "the parameter `{}` needs a finite seed, and a unit and a step above 0",
            self.name
        )))
    }

    /// The allowed value nearest to another.
    pub(crate) fn rounded(&self, value: f64) -> f64 {
        let steps = value / self.grid;
        // The second rounding leaves the shortest decimal.
        let multiples = [steps.floor(), steps.ceil()].map(|steps| (steps * self.grid * 1e9).round() / 1e9);
        let allowed = multiples.into_iter().filter(|each| (self.bounds[0]..=self.bounds[1]).contains(each));
        allowed.fold(
            self.seed,
            |best, next| if (next - value).abs() < (best - value).abs() - 1e-9 { next } else { best },
        )
    }
}
