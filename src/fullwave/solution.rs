//! What a solve returns.

use faer::Mat;
use num_complex::Complex64;

use super::assembly::Cell;
use super::mesh::Mesh;
use super::reduced::Reduced;
use super::scene::Scene;
use super::{Mode, Settings};
use crate::structure::Geometry;
use crate::{Error, Result};

/// A solved structure: its modes, and its response at any frequency in the band and any varactor setting.
pub struct Solution {
    pub(super) scene: Scene,
    pub(super) mesh: Mesh,
    /// Those of the band that holds the modes.
    pub(super) settings: Settings,
    /// The lowest and the highest frequency that was asked for, in GHz.
    pub(super) limits: [f64; 2],
    pub(super) reduced: Reduced,
    /// The rest of a wide sweep.
    pub(super) pieces: Vec<Piece>,
    pub(super) modes: Vec<Mode>,
    pub(super) cells: Vec<Cell>,
    /// The reduced model's fields, in terms of the unknowns.
    pub(super) fields: Mat<f64>,
}

/// A part of a sweep that was solved by itself.
#[derive(Clone)]
pub(super) struct Piece {
    pub ghz: [f64; 2],
    pub reduced: Reduced,
}

impl Solution {
    /// Every mode within the span, sorted by frequency.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// With its varactors as last set.
    pub(crate) fn structure(&self) -> &crate::structure::Geometry {
        &self.scene.structure
    }

    /// The lowest and the highest frequency at which it holds, in GHz.
    pub(crate) fn limits(&self) -> [f64; 2] {
        self.limits
    }

    /// The size of the discrete problem, which for a symmetric structure covers one half.
    pub fn unknowns(&self) -> usize {
        self.fields.nrows()
    }

    /// Entry `[i][j]` is the wave out of port i for a wave into port j, each referred to its own impedance.
    /// The frequency must lie in the span or the sweep that was solved.
    pub fn s_parameters(&self, ghz: f64) -> Result<Vec<Vec<Complex64>>> {
        let holds = |[low, high]: [f64; 2]| (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(&ghz);
        if !holds(self.limits) {
            let [low, high] = self.limits;
            return Err(Error::input(format!(
                "{ghz} GHz is outside the {low:.4} to {high:.4} GHz that was solved"
            ))
            .with_hint("solve again with a sweep that covers it"));
        }
        let piece = self.pieces.iter().find(|piece| holds(piece.ghz));
        let matrix = piece.map_or(&self.reduced, |piece| &piece.reduced).s_parameters(ghz);
        if matrix.iter().flatten().all(|s| s.is_finite()) {
            Ok(matrix)
        } else {
            Err(super::dense::breakdown())
        }
    }

    /// Gives every varactor a new capacitance, which needs no new solve. If no lumped part is marked as a
    /// varactor, every capacitor is taken for one.
    pub fn set_varactors(&mut self, picofarads: f64) -> Result<()> {
        self.set_parts(self.scene.structure.with_varactors(picofarads)?)
    }

    /// The same, with a capacitance for the varactors of each puck.
    pub(crate) fn set_varactors_of_pucks(&mut self, picofarads: &[f64]) -> Result<()> {
        self.set_parts(self.scene.structure.with_varactors_of_pucks(picofarads))
    }

    fn set_parts(&mut self, structure: Geometry) -> Result<()> {
        if structure == self.scene.structure {
            return Ok(());
        }
        let reduced = self.reduced.with_parts(&structure);
        self.modes = reduced.modes(self.settings.near, self.settings.span)?;
        self.pieces.iter_mut().for_each(|piece| piece.reduced = piece.reduced.with_parts(&structure));
        (self.scene.structure, self.reduced) = (structure, reduced);
        Ok(())
    }
}
