//! Plain 3D geometry: what is inside the cavity, and the input of the field solver.
//!
//! Lengths are millimetres and angles degrees, as in the structure file. The origin is the cavity's inside
//! corner on the ground plane, and z points up. Nothing here knows of filters.

mod body;
mod check;
mod check_bodies;
pub(crate) mod curve;
pub(crate) mod read;
mod shape;
pub(crate) mod solid;
mod write;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};
pub use body::{Body, Footprint, Material};
pub use curve::Point;
pub use shape::Shape;

/// All that a structure file holds: a closed metal housing, and the parts in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Geometry {
    /// The cavity.
    pub housing: Housing,
    /// The board, which covers the floor.
    pub substrate: Substrate,
    /// Dielectric cylinders that stand on the board.
    pub pucks: Vec<Puck>,
    /// Metal cylinders that hang from the lid.
    pub screws: Vec<Screw>,
    /// Zero-thickness metal on the board. Shapes may overlap.
    pub copper: Vec<Shape>,
    /// Metal posts through the board.
    pub vias: Vec<Via>,
    /// Gaps between a wall and a track, where power enters and leaves.
    pub ports: Vec<Port>,
    /// Gaps bridged by a component.
    pub lumped: Vec<Lumped>,
    /// Parts of any other shape. Each takes the place of whatever it overlaps, earlier bodies included.
    #[serde(skip)]
    pub bodies: Vec<Body>,
    /// The designator of each screw that a person can move, by its place in `screws`.
    #[serde(skip)]
    pub(crate) screw_adjusters: Vec<Option<String>>,
}

/// The inside of the cavity.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Housing {
    /// Along x.
    pub length: f64,
    /// Along y.
    pub width: f64,
    /// From the ground plane to the lid.
    pub height: f64,
    /// Of walls, lid, screws and vias, in S/m; `None` is lossless.
    pub conductivity: Option<f64>,
}

/// The board.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Substrate {
    /// Of the dielectric.
    pub thickness: f64,
    /// Relative permittivity.
    pub permittivity: f64,
    /// Of the dielectric.
    pub loss_tangent: f64,
    /// Of the tracks and the ground plane, in S/m; `None` is lossless.
    pub conductivity: Option<f64>,
    /// Enters only the loss at the edges of tracks; the field is that of zero thickness.
    pub copper_thickness: f64,
}

/// An upright dielectric cylinder.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Cylinder {
    /// Its diameter.
    pub diameter: f64,
    /// Its height.
    pub height: f64,
    /// Relative permittivity.
    pub permittivity: f64,
    /// Dielectric loss tangent.
    pub loss_tangent: f64,
}

/// A dielectric resonator, on the board or on a spacer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Puck {
    /// Where its axis meets the board.
    pub at: Point,
    /// The ceramic.
    pub body: Cylinder,
    /// The support under it, on the same axis.
    pub spacer: Option<Cylinder>,
}

impl Puck {
    /// The height of the ceramic's underside above the board.
    pub fn lift(&self) -> f64 {
        self.spacer.map_or(0.0, |spacer| spacer.height)
    }
}

/// A tuning screw.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Screw {
    /// Its axis.
    pub at: Point,
    /// Its diameter.
    pub diameter: f64,
    /// How far it reaches below the lid.
    pub depth: f64,
}

/// A metal post from the ground plane to the top of the board.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Via {
    /// Its axis.
    pub at: Point,
    /// Its diameter.
    pub diameter: f64,
}

/// A current sheet from a wall to a track, with a resistive source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Port {
    /// The gap; current flows from its `from` to its `to`.
    pub gap: Shape,
    /// The reference impedance in ohms.
    pub impedance: f64,
}

/// A resistor, an inductor and a capacitor in series, across a gap.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lumped {
    /// The gap: a line or an arc.
    pub gap: Shape,
    /// Resistance in ohms.
    pub r_ohm: f64,
    /// Inductance in nanohenries.
    pub l_nh: f64,
    /// Capacitance in picofarads; `None` is no capacitor, so a path for direct current.
    pub c_pf: Option<f64>,
    /// Whether the bias sets its capacitance.
    pub varactor: bool,
}

impl Geometry {
    /// A housing with nothing in it but its board.
    pub(crate) fn empty(housing: Housing, substrate: Substrate) -> Self {
        Self {
            housing,
            substrate,
            pucks: Vec::new(),
            screws: Vec::new(),
            copper: Vec::new(),
            vias: Vec::new(),
            ports: Vec::new(),
            lumped: Vec::new(),
            bodies: Vec::new(),
            screw_adjusters: Vec::new(),
        }
    }

    /// The place in the list of the screw whose axis passes through a puck.
    pub(crate) fn screw_over(&self, puck: &Puck) -> Option<usize> {
        let away = |screw: &Screw| (screw.at[0] - puck.at[0]).hypot(screw.at[1] - puck.at[1]);
        self.screws.iter().position(|screw| away(screw) < puck.body.diameter / 2.0)
    }

    /// The same structure with every varactor at a capacitance. If no part is marked as one, every capacitor is.
    pub(crate) fn with_varactors(&self, picofarads: f64) -> Result<Self> {
        let marked = self.lumped.iter().any(|part| part.varactor);
        if !marked && self.lumped.iter().all(|part| part.c_pf.is_none()) {
            return Err(Error::input("the structure has no varactor to set")
                .with_hint("add a lumped part with `c_pf` and `varactor: true`"));
        }
        if !(1e-6..=1e12).contains(&picofarads) {
            return Err(Error::input(format!("a varactor cannot be {picofarads} pF; it must be above 0")));
        }
        let mut tuned = self.clone();
        let varactors =
            tuned.lumped.iter_mut().filter(|part| if marked { part.varactor } else { part.c_pf.is_some() });
        varactors.for_each(|part| part.c_pf = Some(picofarads));
        Ok(tuned)
    }

    /// The puck whose axis is nearest to a part.
    pub(crate) fn puck_of(&self, part: &Lumped) -> usize {
        let away = |puck: &usize| (curve::xy(self.pucks[*puck].at) - part.gap.middle()).norm();
        (0..self.pucks.len()).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0)
    }

    /// The same structure, with the varactors under each puck at a capacitance of their own.
    pub(crate) fn with_varactors_of_pucks(&self, picofarads: &[f64]) -> Self {
        let mut tuned = self.clone();
        for part in tuned.lumped.iter_mut().filter(|part| part.varactor) {
            part.c_pf = picofarads.get(self.puck_of(part)).copied().or(part.c_pf);
        }
        tuned
    }
}
