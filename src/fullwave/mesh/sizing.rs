//! How large a triangle may be at each point.
//!
//! Triangles are few and large, and accuracy comes from high order. There is no lower limit on their angles:
//! a needle between two close outlines costs nothing, whereas grading away from it would.

use std::f64::consts::{PI, TAU};

use super::arrangement::Arrangement;
use crate::fullwave::scene::Scene;
use crate::structure::Footprint;
use crate::structure::curve::{Curve, Xy, distance_to};
use crate::structure::solid::{Item, Solid};

pub(super) struct Sizing {
    largest: f64,
    solids: Vec<(Footprint, f64)>,
    outline: Vec<Curve>,
    on_outline: f64,
    /// The corners of the ports, where a uniform current meets one that crowds to the edges, and those of solids.
    corners: Vec<(Xy, f64)>,
    /// How fast the size grows with the distance from a feature.
    growth: f64,
    /// The most that an edge may turn.
    pub sweep: f64,
}

impl Sizing {
    /// `scale` multiplies every size.
    pub fn new(scene: &Scene, arrangement: &Arrangement, wavenumber: f64, scale: f64) -> Self {
        let (housing, wavelength) = (&scene.structure.housing, TAU / wavenumber);
        let in_board = wavelength / scene.structure.substrate.permittivity.sqrt();
        let size = |solid: &Solid| {
            let breadth = solid.footprint.breadth();
            let half_wave =
                solid.fill.map_or(f64::INFINITY, |fill| wavelength / fill.permittivity.sqrt() / 2.0);
            match (solid.item, &solid.footprint, solid.fill) {
                (Item::Via(_), ..) => breadth,
                (Item::Puck(_), ..) => half_wave.min(0.42 * breadth),
                (_, Footprint::Circle { .. }, None) => 0.45 * breadth,
                _ => half_wave,
            }
        };
        let on_board = arrangement.pieces.iter().filter(|piece| piece.on_board);
        Self {
            largest: scale * (0.4 * housing.length.min(housing.width)).min(in_board / 4.0),
            solids: scene.solids.iter().map(|solid| (solid.footprint.clone(), scale * size(solid))).collect(),
            outline: on_board.map(|piece| arrangement.curve(piece)).collect(),
            on_outline: scale * (8.0 * scene.board).clamp(in_board / 40.0, in_board / 12.0),
            corners: (scene.structure.ports.iter())
                .flat_map(|port| port.gap.edges())
                .map(|edge| (edge.from, scale * scene.board))
                .chain(scene.posts().into_iter().map(|post| (post.at, scale * post.reach)))
                .collect(),
            growth: scale,
            sweep: PI / 3.0 * scale.min(1.0),
        }
    }

    pub fn at(&self, point: Xy) -> f64 {
        let solids =
            self.solids.iter().map(|(solid, size)| size + self.growth * solid.distance(point).max(0.0));
        let corners =
            self.corners.iter().map(|(corner, size)| size + self.growth * (point - corner).norm_sqr().sqrt());
        solids
            .chain(corners)
            .fold(self.largest, f64::min)
            .min(self.on_outline + self.growth * distance_to(&self.outline, point))
    }

    pub fn largest(&self) -> f64 {
        self.largest
    }
}
