//! The losses of one prism, as quadratic forms of the lossless field.
//!
//! Metal loses half its skin depth times |curl E|² over its surface. Skin depths are those at the frequency of
//! the factorisation; the reduced model scales them to any other.

use faer::Mat;

use super::ETA;
use super::dense::gram;
use super::element::{Element, Part, Table};
use super::mesh::Mesh;
use super::quadrature::gauss;
use super::scene::{Scene, Sheet};
use super::term::Term;
use crate::structure::curve::{Curve, distance_to};
use crate::structure::solid::Item;

/// Where power is lost in the field region.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sink {
    Pucks,
    Spacers,
    Bodies,
    Substrate,
    Housing,
    Ground,
    Tracks,
}

impl Sink {
    pub const ALL: [Self; 7] = [
        Self::Pucks,
        Self::Spacers,
        Self::Bodies,
        Self::Substrate,
        Self::Housing,
        Self::Ground,
        Self::Tracks,
    ];

    pub fn is_metal(self) -> bool {
        matches!(self, Self::Housing | Self::Ground | Self::Tracks)
    }
}

/// One prism, and what is needed to find its losses.
pub(super) struct Prism<'a> {
    pub scene: &'a Scene,
    pub mesh: &'a Mesh,
    pub index: usize,
    pub element: &'a Element,
    pub table: &'a Table,
    /// The planar matrices of the vectors and of the scalars.
    pub planes: [&'a Mat<f64>; 2],
    /// The edges of all copper.
    pub outline: &'a [Curve],
    pub wavenumber: f64,
}

impl Prism<'_> {
    pub fn terms(&self, sink: Sink) -> Vec<Term> {
        let (scene, region) = (self.scene, &self.mesh.regions[self.index]);
        let (walls, copper) = (scene.structure.housing.conductivity, scene.structure.substrate.conductivity);
        // Half the skin depth in mm; conductivity is in S/m.
        let half_skin =
            |sigma: Option<f64>| sigma.map_or(0.0, |s| (500.0 / (self.wavenumber * ETA * s)).sqrt());
        match sink {
            Sink::Pucks | Sink::Spacers | Sink::Bodies | Sink::Substrate => self.dielectric(sink),
            Sink::Ground => self.level(self.planes[0], &[(0.0, 1.0)], half_skin(copper)),
            Sink::Tracks if region.sheet == Sheet::Copper && copper.is_some() => {
                self.level(&self.crowded(), &[(scene.board, 1.0), (scene.board, -1.0)], half_skin(copper))
            }
            Sink::Tracks => Vec::new(),
            Sink::Housing => {
                let is_track = |z: f64| z == scene.board && region.sheet == Sheet::Copper;
                let face = |&z: &f64| match scene.either_side(region, z) {
                    [Some(_), None] => Some((z, -1.0)),
                    [None, Some(_)] => Some((z, 1.0)),
                    _ => None,
                };
                let faces: Vec<_> =
                    scene.levels[1..].iter().filter(|&&z| !is_track(z)).filter_map(face).collect();
                let mut terms = self.level(self.planes[0], &faces, half_skin(walls));
                terms.extend(
                    (0..3).filter(|_| walls.is_some()).flat_map(|side| self.upright(side, half_skin(walls))),
                );
                terms
            }
        }
    }

    fn dielectric(&self, sink: Sink) -> Vec<Term> {
        let holder =
            |z: f64| match self.scene.holder(&self.mesh.regions[self.index], z).map(|solid| solid.item) {
                Some(Item::Puck(_)) => Sink::Pucks,
                Some(Item::Spacer(_)) => Sink::Spacers,
                Some(_) => Sink::Bodies,
                None => Sink::Substrate,
            };
        self.element.terms([(Part::Flat, self.planes[0]), (Part::Upright, self.planes[1])], |height| {
            if holder(height.z) == sink { height.fill.permittivity * height.fill.loss_tangent } else { 0.0 }
        })
    }

    /// Horizontal metal, as heights and the side on which the field lies.
    fn level(&self, plane: &Mat<f64>, faces: &[(f64, f64)], half_skin: f64) -> Vec<Term> {
        let points = faces.iter().map(|&(z, side)| (z + side * 1e-6 * self.scene.snap, half_skin));
        let depth = self.element.depth(Part::Curl, points);
        if depth.nrows() == 0 { Vec::new() } else { vec![Term::new(plane, &depth)] }
    }

    /// A wall or a metal solid beyond one side of the triangle.
    fn upright(&self, side: usize, half_skin: f64) -> Vec<Term> {
        let edge = &self.mesh.edges[self.mesh.triangles[self.index].edges[side]];
        let beyond =
            edge.sides.iter().find(|&&other| other != self.index).map(|&other| &self.mesh.regions[other]);
        let is_metal = |z: f64| beyond.is_none_or(|region| self.scene.fill(region, z).is_none());
        if self.mesh.is_on_mirror(edge) || !self.element.heights.iter().any(|height| is_metal(height.z)) {
            return Vec::new();
        }
        let point = |(t, weight): (f64, f64)| {
            let mut lambda = [1.0 - t, t, 0.0];
            lambda.rotate_right(side);
            ([lambda[1], lambda[2]], weight)
        };
        let length = self.element.patch.sides[side].length();
        let table = self.element.table(&gauss(8).into_iter().map(point).collect(), |_| length);
        self.element.terms(
            [(Part::Curl, &gram(&table.vectors)), (Part::Flat, &gram(&table.curls))],
            |height| {
                if is_metal(height.z) { half_skin } else { 0.0 }
            },
        )
    }

    /// The planar matrix for the loss on a track.
    ///
    /// On a sheet of no thickness the square of the current grows as 1/d toward the edge, and its integral
    /// diverges. Lewin showed that stopping at t/290 from the edge gives the loss of a square edge of thickness t.
    /// No mesh resolves that, so the weight moves the last stretch out to about `resolved`, where the field is
    /// good: against 1/d it has the same integral as a cut at t/290.
    fn crowded(&self) -> Mat<f64> {
        const EULER: f64 = 0.577_215_664_901_532_9;
        let resolved = 0.08 * self.scene.board;
        let moved =
            ((290.0 * resolved / self.scene.structure.substrate.copper_thickness).ln() - EULER).max(0.0);
        let centre = self.mesh.centroid(self.index);
        let radius = self.element.patch.sides.iter().map(Curve::length).fold(0.0, f64::max) + 10.0 * resolved;
        let near: Vec<&Curve> =
            self.outline.iter().filter(|curve| curve.distance_at_least(centre) < radius).collect();
        let weight = |frame: &super::mesh::Frame| {
            let d = (distance_to(near.iter().copied(), frame.point) / resolved).min(50.0);
            (1.0 + (moved * d - 1.0) * (-d).exp()).sqrt()
        };
        let (roots, vectors) =
            (self.table.frames.iter().map(weight).collect::<Vec<_>>(), &self.table.vectors);
        gram(&Mat::from_fn(vectors.nrows(), vectors.ncols(), |i, j| vectors[(i, j)] * roots[i / 2]))
    }
}
