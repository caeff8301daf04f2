//! Pucks, spacers, screws, vias and bodies seen as what they all are: upright prisms.

use std::fmt;

use super::curve::Xy;
use super::{Cylinder, Footprint, Geometry, Material};

/// Which item of the structure a solid is, by its index in its list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    Puck(usize),
    Spacer(usize),
    Screw(usize),
    Via(usize),
    Body(usize),
}

impl Item {
    /// Its key in the structure file.
    pub fn key(self) -> String {
        match self {
            Self::Puck(i) => format!("pucks[{i}]"),
            Self::Spacer(i) => format!("pucks[{i}].spacer"),
            Self::Screw(i) => format!("screws[{i}]"),
            Self::Via(i) => format!("vias[{i}]"),
            Self::Body(i) => format!("bodies[{i}]"),
        }
    }

    pub fn body(self) -> Option<usize> {
        if let Self::Body(i) = self { Some(i) } else { None }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Puck(i) => write!(f, "puck {}", i + 1),
            Self::Spacer(i) => write!(f, "the spacer of puck {}", i + 1),
            Self::Screw(i) => write!(f, "screw {}", i + 1),
            Self::Via(i) => write!(f, "via {}", i + 1),
            Self::Body(i) => write!(f, "body {}", i + 1),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dielectric {
    pub permittivity: f64,
    pub loss_tangent: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Solid {
    pub item: Item,
    pub footprint: Footprint,
    /// Above the ground plane.
    pub bottom: f64,
    pub top: f64,
    /// `None` is metal.
    pub fill: Option<Dielectric>,
}

impl Solid {
    pub fn spans(&self, z: f64) -> bool {
        self.bottom < z && z < self.top
    }
}

/// The solid that fills a point: the last of those that hold it.
pub(crate) fn holder(solids: &[Solid], point: Xy, z: f64) -> Option<&Solid> {
    solids.iter().rev().find(|solid| solid.spans(z) && solid.footprint.contains(point))
}

impl Geometry {
    /// Each takes the place of any earlier one that it overlaps.
    pub(crate) fn solids(&self) -> Vec<Solid> {
        let (board, lid) = (self.substrate.thickness, self.housing.height);
        let metal = |item, at, diameter, bottom, top| Solid {
            item,
            footprint: Footprint::Circle { at, diameter },
            bottom,
            top,
            fill: None,
        };
        let dielectric = |item, at, bottom: f64, c: Cylinder| Solid {
            fill: Some(Dielectric { permittivity: c.permittivity, loss_tangent: c.loss_tangent }),
            ..metal(item, at, c.diameter, bottom, bottom + c.height)
        };
        let mut solids = Vec::new();
        for (i, puck) in self.pucks.iter().enumerate() {
            solids.push(dielectric(Item::Puck(i), puck.at, board + puck.lift(), puck.body));
            solids.extend(puck.spacer.map(|spacer| dielectric(Item::Spacer(i), puck.at, board, spacer)));
        }
        let (screws, vias) = (self.screws.iter().enumerate(), self.vias.iter().enumerate());
        // A screw that is flush with the lid is part of it.
        solids.extend(
            screws
                .filter(|(_, s)| s.depth > self.snap())
                .map(|(i, s)| metal(Item::Screw(i), s.at, s.diameter, lid - s.depth, lid)),
        );
        solids.extend(vias.map(|(i, via)| metal(Item::Via(i), via.at, via.diameter, 0.0, board)));
        solids.extend(self.bodies.iter().enumerate().map(|(i, body)| Solid {
            item: Item::Body(i),
            footprint: body.footprint.clone(),
            bottom: body.bottom,
            top: body.top,
            fill: match body.material {
                Material::Metal => None,
                Material::Dielectric { permittivity, loss_tangent } => {
                    Some(Dielectric { permittivity, loss_tangent })
                }
            },
        }));
        solids
    }

    /// The gaps of the ports, then those of the lumped parts.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = &super::Shape> {
        self.ports.iter().map(|port| &port.gap).chain(self.lumped.iter().map(|part| &part.gap))
    }

    /// Points closer than this are the same point: about 3 µm at S band, well under any fab's tolerance.
    pub(crate) fn snap(&self) -> f64 {
        let smallest = self.housing.length.min(self.housing.width);
        (1e-4 * smallest).min(self.substrate.thickness / 100.0)
    }
}
