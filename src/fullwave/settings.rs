//! What to solve for, and how finely.

use super::ritz::Band;
use super::wavenumber_at_ghz;
use crate::{Error, Result};

/// How finely to resolve the field.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// For a first look.
    Draft,
    /// For design.
    #[default]
    Default,
    /// For a last check.
    Fine,
}

/// The numbers behind an accuracy.
pub(super) struct Level {
    /// Multiplies the size of every triangle.
    pub size: f64,
    /// The least share of the field for which a function is kept.
    pub tolerance: f64,
    /// The functions that steepen toward metal edges.
    pub steep: Steep,
    /// Those beside a long track, whose length turns an error in its impedance into reflection.
    pub beside_lines: Steep,
    /// The residual at which the Lanczos iteration stops.
    pub residual: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Steep {
    /// Their widths, as fractions of their triangles, the narrowest last.
    pub scales: &'static [f64],
    /// As [`Level::tolerance`], for their profiles.
    pub tolerance: f64,
}

impl Accuracy {
    pub(super) fn level(self) -> Level {
        let level = |size, tolerance, (scales, loosely), lines, residual| Level {
            size,
            tolerance,
            steep: Steep { scales, tolerance: loosely },
            beside_lines: Steep { scales: lines, tolerance },
            residual,
        };
        match self {
            Self::Draft => level(1.2, 0.04, (&[0.03], 0.04), &[0.1, 0.012], 1e-2),
            Self::Default => level(1.0, 0.015, (&[0.06, 0.006], 0.03), &[0.2, 0.025, 0.0025], 3e-3),
            Self::Fine => level(0.8, 0.006, (&[0.05, 0.004], 0.008), &[0.2, 0.025, 0.0025], 1e-3),
        }
    }
}

/// The band to solve, the accuracy, and the memory to stay within.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The frequency in GHz round which to look.
    pub near: f64,
    /// Modes are found within this fraction of `near`.
    pub span: f64,
    /// The lowest and highest frequency in GHz at which S-parameters are wanted, if beyond the span.
    pub sweep: Option<[f64; 2]>,
    /// How finely to resolve the field.
    pub accuracy: Accuracy,
    /// A solve that would need more bytes than this is refused.
    pub memory: Option<u64>,
    /// The loss in the tracks over that of bare metal, which a finish such as nickel raises.
    pub track_loss: f64,
    /// Whether the sweep must be one model, so that its response has not even a slight step.
    pub(crate) seamless: bool,
}

impl Settings {
    /// A span of 0.2 round a frequency in GHz, at the default accuracy and with no limit on memory.
    pub fn near(ghz: f64) -> Self {
        Self {
            near: ghz,
            span: 0.2,
            sweep: None,
            accuracy: Accuracy::Default,
            memory: None,
            track_loss: 1.0,
            seamless: false,
        }
    }

    /// The frequencies in GHz between which a solution holds.
    pub(crate) fn limits(&self) -> [f64; 2] {
        let [low, high] = self.sweep.unwrap_or([self.near; 2]);
        [low.min(self.near * (1.0 - self.span)), high.max(self.near * (1.0 + self.span))]
    }

    /// The mesh is made for `near`, and keeps most of its accuracy a fifth above that.
    pub(super) fn mesh_wavenumber(&self) -> f64 {
        wavenumber_at_ghz(self.near.max(self.limits()[1] / 1.2))
    }

    /// The same for the S-parameters between two frequencies alone.
    pub(super) fn for_piece(&self, [low, high]: [f64; 2]) -> Self {
        Self { near: low.hypot(high) / 2f64.sqrt(), span: 0.0, sweep: Some([low, high]), ..*self }
    }

    pub(super) fn check(&self) -> Result<()> {
        if !(0.0..=100.0).contains(&self.track_loss) {
            return Err(Error::input(format!(
                "the tracks' loss cannot be multiplied by {}",
                self.track_loss
            ))
            .with_hint("give a factor from 0 to 100; bare metal is 1"));
        }
        if !(self.near.is_finite() && self.near > 0.0) {
            return Err(Error::input(format!(
                "the frequency to solve near is {} GHz; it must be above 0",
                self.near
            )));
        }
        if !(self.span > 0.0 && self.span <= 0.9) {
            return Err(Error::input(format!(
                "the span is {}; it must be above 0 and at most 0.9",
                self.span
            ))
            .with_hint("it is a fraction of the frequency: 0.05 is 5 % either side"));
        }
        if let Some([low, high]) =
            self.sweep.filter(|&[low, high]| !(low > 0.0 && low <= high && high.is_finite()))
        {
            return Err(Error::input(format!(
                "the sweep runs from {low} to {high} GHz; it must rise from above 0"
            )));
        }
        Ok(())
    }

    pub(super) fn band(&self) -> Band {
        let [low, high] = self.limits().map(|ghz| wavenumber_at_ghz(ghz).powi(2));
        // A wide band converges fastest from above its middle, since the modes crowd toward its top. The bottom of a
        // very wide one would then be lost among the static fields.
        let shift = match high / low {
            ..1.8 => wavenumber_at_ghz(self.near).powi(2),
            ..2.5 => low + 0.65 * (high - low),
            _ if self.sweep.is_some() => (low + high) / 2.0,
            _ => wavenumber_at_ghz(self.near).powi(2),
        };
        Band { shift, low, high, tolerance: self.accuracy.level().residual }
    }
}
