//! What a solve returns.

use faer::Mat;
use num_complex::Complex64;

use super::element::Element;
use super::reduced::Reduced;
use super::{Mode, Settings};
use crate::structure::Structure;
use crate::{Error, Result};

/// A solved structure: its modes, and its response at any frequency in the band and any varactor setting.
pub struct Solution {
    pub(super) structure: Structure,
    pub(super) settings: Settings,
    pub(super) reduced: Reduced,
    pub(super) modes: Vec<Mode>,
    pub(super) elements: Vec<Element>,
    /// The reduced model's fields, in terms of the unknowns.
    pub(super) fields: Mat<f64>,
}

impl Solution {
    /// Every mode within the span, sorted by frequency.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The size of the discrete problem.
    pub fn unknowns(&self) -> usize {
        self.fields.nrows()
    }

    /// Entry `[i][j]` is the wave out of port i for a wave into port j, each referred to its own impedance.
    /// The frequency must lie in the span or the sweep that was solved.
    pub fn s_parameters(&self, ghz: f64) -> Result<Vec<Vec<Complex64>>> {
        let [low, high] = self.settings.limits();
        if !(low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(&ghz) {
            return Err(Error::input(format!(
                "{ghz} GHz is outside the {low:.4} to {high:.4} GHz that was solved"
            ))
            .with_hint("solve again with a sweep that covers it"));
        }
        let matrix = self.reduced.s_parameters(ghz);
        if matrix.iter().flatten().all(|s| s.is_finite()) {
            Ok(matrix)
        } else {
            Err(super::dense::breakdown())
        }
    }

    /// Gives every varactor a new capacitance, which needs no new solve. If no lumped part is marked as a
    /// varactor, every capacitor is taken for one.
    pub fn set_varactors(&mut self, picofarads: f64) -> Result<()> {
        let structure = self.structure.with_varactors(picofarads)?;
        let reduced = self.reduced.with_parts(&structure);
        self.modes = reduced.modes(self.settings.near, self.settings.span)?;
        (self.structure, self.reduced) = (structure, reduced);
        Ok(())
    }
}
