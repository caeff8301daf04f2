//! What a [`Plan`](super::Plan) has no place for: walls inside the cavity, bores and tuning discs.
//!
//! The solver sees them as bodies, and the layout makes parts of them. Both start from here.

use serde::{Deserialize, Serialize};

use crate::structure::{Body, Footprint, Geometry, Material, Point, Structure};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fittings {
    /// They may touch each other and the outer walls, but do not overlap.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub partitions: Vec<Partition>,
    /// The diameter of a hole through every puck, which makes a ring of it. The spacers are solid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bore: Option<f64>,
    /// One over each puck in place of a screw, or none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub discs: Vec<Disc>,
}

/// A block of the cover inside the cavity, square to its walls. Vias carry it down through the board.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// Its corners of least and of greatest x and y.
    pub min: Point,
    pub max: Point,
    /// If it is the roof of a mouse hole, the height of its underside above the ground plane. The board under it is
    /// then whole, and a track may cross there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub underside: Option<f64>,
}

/// A disc of the pucks' ceramic, glued to the end of a threaded plastic rod that passes through the lid.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Disc {
    pub diameter: f64,
    pub thickness: f64,
    /// From the lid to its underside.
    pub depth: f64,
    pub rod_diameter: f64,
}

impl Disc {
    /// The rod is of cross-linked polystyrene, such as Rexolite 1422.
    pub const ROD: Material = Material::Dielectric { permittivity: 2.53, loss_tangent: 6.6e-4 };
}

impl Fittings {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// A structure with these in it.
    pub fn geometry(&self, structure: &Structure) -> Geometry {
        let (board, lid) = (structure.substrate.thickness, structure.housing.height);
        let round =
            |at, diameter, span, material| Body::new(Footprint::Circle { at, diameter }, span, material);
        let wall = |&Partition { min, max, underside }: &Partition| {
            let corners = vec![min, [max[0], min[1]], max, [min[0], max[1]]];
            Body::new(Footprint::Polygon(corners), [underside.unwrap_or(0.0), lid], Material::Metal)
        };
        let mut bodies: Vec<Body> = self.partitions.iter().map(wall).collect();
        for (index, puck) in structure.pucks.iter().enumerate() {
            let (bottom, air) =
                (board + puck.lift(), Material::Dielectric { permittivity: 1.0, loss_tangent: 0.0 });
            bodies
                .extend(self.bore.map(|bore| round(puck.at, bore, [bottom, bottom + puck.body.height], air)));
            let Some(disc) = self.discs.get(index) else { continue };
            let (permittivity, loss_tangent) = (puck.body.permittivity, puck.body.loss_tangent);
            let faces = [lid - disc.depth, lid - disc.depth + disc.thickness];
            let moving = [
                round(puck.at, disc.diameter, faces, Material::Dielectric { permittivity, loss_tangent }),
                round(puck.at, disc.rod_diameter, [faces[1], lid], Disc::ROD),
            ];
            bodies.extend(moving.map(|body| Body { adjuster: Some(format!("TS{}", index + 1)), ..body }));
        }
        Geometry { bodies, ..structure.clone().into() }
    }
}
