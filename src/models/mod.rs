//! Closed-form physics: a first guess at every dimension.
//!
//! Lengths are millimetres, and a frequency is the free-space wavenumber k₀ in 1/mm unless its name says
//! otherwise. No constant here is fitted to a measurement or to a field solution.

mod bessel;
pub(crate) mod can;
pub(crate) mod classic;
pub(crate) mod coplanar;
mod elements;
pub(crate) mod housing;
pub(crate) mod iris;
pub(crate) mod microstrip;
pub(crate) mod pickup;
#[cfg(test)]
mod reference;
pub(crate) mod ring;
pub(crate) mod track;

use std::f64::consts::TAU;

use crate::structure::{Geometry, Puck, Substrate};

/// The speed of light in mm/s.
pub(crate) const LIGHT: f64 = 299_792_458e3;
/// The impedance of free space in ohms.
pub(crate) const ETA: f64 = 376.730_313;

/// k₀ at a frequency.
pub(crate) fn wavenumber(hz: f64) -> f64 {
    TAU * hz / LIGHT
}

/// The frequency at which k₀ has a value.
pub(crate) fn hertz(k0: f64) -> f64 {
    k0 * LIGHT / TAU
}

/// The skin depth in mm, for a conductivity in S/m; zero for a perfect metal.
fn skin_depth(conductivity: Option<f64>, k0: f64) -> f64 {
    conductivity.map_or(0.0, |sigma| (2e3 / (k0 * ETA * sigma)).sqrt())
}

/// What lies on a puck's axis, from the ground plane to the lid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stack {
    pub substrate: Substrate,
    pub puck: Puck,
    /// Of the lid.
    pub height: f64,
    /// Of the lid, the walls and the screw.
    pub conductivity: Option<f64>,
    /// The loss in a track over that of bare metal, which the board's finish sets.
    pub track_loss: f64,
    /// The diameter of the hole through a ring; zero for a solid puck.
    pub bore: f64,
    /// The diameter and the thickness of a disc of the puck's ceramic. The screw is then its plastic rod, which is left
    /// out, and the screw's depth is that of the disc's underside.
    pub disc: Option<[f64; 2]>,
}

impl Stack {
    /// That of a puck in a structure, with bare tracks.
    pub fn of(structure: &Geometry, puck: Puck) -> Self {
        let Geometry { housing, substrate, .. } = *structure;
        Self {
            substrate,
            puck,
            height: housing.height,
            conductivity: housing.conductivity,
            track_loss: 1.0,
            bore: 0.0,
            disc: None,
        }
    }

    /// The same, with a bore and a disc.
    pub fn with(self, bore: Option<f64>, disc: Option<[f64; 2]>) -> Self {
        Self { bore: bore.unwrap_or(0.0), disc, ..self }
    }

    pub fn radius(&self) -> f64 {
        self.puck.body.diameter / 2.0
    }

    /// The z of the ceramic's two faces.
    pub fn faces(&self) -> [f64; 2] {
        let bottom = self.substrate.thickness + self.puck.lift();
        [bottom, bottom + self.puck.body.height]
    }
}
