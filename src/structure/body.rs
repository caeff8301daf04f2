//! Upright prisms of metal or dielectric, and the adjusters that are made of them.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::curve::{Curve, Xy, cross, distance_to, xy};
use super::shape::{encloses, sides};
use super::{Geometry, Point};

impl Geometry {
    /// Moves an adjuster deeper. A rod's top stays at the lid.
    pub(crate) fn deepen(&mut self, designator: &str, by: f64) {
        let (lid, is_it) =
            (self.housing.height - self.snap(), |name: &Option<String>| name.as_deref() == Some(designator));
        for (screw, _) in self.screws.iter_mut().zip(&self.screw_adjusters).filter(|(_, name)| is_it(name)) {
            screw.depth += by;
        }
        for body in self.bodies.iter_mut().filter(|body| is_it(&body.adjuster)) {
            body.bottom -= by;
            body.top -= if body.top < lid { by } else { 0.0 };
        }
    }

    /// Each adjuster's designator, and how far it reaches below the lid: the screws, and then the rest in order.
    pub(crate) fn adjusters(&self) -> Vec<(String, f64)> {
        let screws = self.screw_adjusters.iter().zip(&self.screws).map(|(name, screw)| (name, screw.depth));
        let bodies = self.bodies.iter().map(|body| (&body.adjuster, self.housing.height - body.bottom));
        let mut all: Vec<(String, f64)> = Vec::new();
        for (name, depth) in screws.chain(bodies).filter_map(|(name, depth)| Some((name.as_ref()?, depth))) {
            match all.iter_mut().find(|known| known.0 == *name) {
                Some(known) => known.1 = known.1.max(depth),
                None => all.push((name.clone(), depth)),
            }
        }
        all
    }
}

/// An upright prism: a wall, an iris, a bore, a tuning disc or its rod.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Body {
    /// Its section.
    pub footprint: Footprint,
    /// The height of its underside above the ground plane.
    pub bottom: f64,
    /// The height of its top above the ground plane.
    pub top: f64,
    /// What it is made of.
    pub material: Material,
    /// Its designator, if a person can move it.
    pub adjuster: Option<String>,
}

impl Body {
    /// A fixed body between two heights.
    pub fn new(footprint: Footprint, [bottom, top]: [f64; 2], material: Material) -> Self {
        Self { footprint, bottom, top, material, adjuster: None }
    }
}

/// What fills a body.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Material {
    /// Of the housing's conductivity.
    Metal,
    /// A permittivity of 1 cuts a hole.
    Dielectric {
        /// Relative permittivity.
        permittivity: f64,
        /// Dielectric loss tangent.
        loss_tangent: f64,
    },
}

/// A body's section, seen from above.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Footprint {
    /// A disc.
    Circle {
        /// Its centre.
        at: Point,
        /// Its diameter.
        diameter: f64,
    },
    /// A simple polygon, not closed by a repeated point.
    Polygon(Vec<Point>),
}

impl Footprint {
    /// The boundary, as a closed chain.
    pub(crate) fn rim(&self) -> Vec<Curve> {
        match self {
            Self::Circle { at, diameter } => Curve::circle(*at, *diameter),
            Self::Polygon(corners) => sides(corners),
        }
    }

    pub(crate) fn contains(&self, point: Xy) -> bool {
        match self {
            Self::Circle { .. } => self.distance(point) < 0.0,
            Self::Polygon(corners) => encloses(corners, point),
        }
    }

    /// The distance from its boundary, negative inside.
    pub(crate) fn distance(&self, point: Xy) -> f64 {
        match self {
            Self::Circle { at, diameter } => (point - xy(*at)).norm_sqr().sqrt() - diameter / 2.0,
            Self::Polygon(_) => {
                distance_to(&self.rim(), point) * if self.contains(point) { -1.0 } else { 1.0 }
            }
        }
    }

    pub(crate) fn area(&self) -> f64 {
        match self {
            Self::Circle { diameter, .. } => PI / 4.0 * diameter * diameter,
            Self::Polygon(_) => {
                self.rim().iter().map(|side| cross(side.from, side.to) / 2.0).sum::<f64>().abs()
            }
        }
    }

    /// Its hydraulic diameter: that of a circle, the side of a square, or twice the thickness of a thin wall.
    pub(crate) fn breadth(&self) -> f64 {
        match self {
            Self::Circle { diameter, .. } => *diameter,
            Self::Polygon(_) => 4.0 * self.area() / self.rim().iter().map(Curve::length).sum::<f64>(),
        }
    }
}
