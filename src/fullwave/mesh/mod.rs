//! The plan mesh: curved triangles that follow the outlines of every layer at once.
//!
//! Each triangle stands for a prism from floor to lid with one stack of materials, so no 3D mesher is needed.

mod arrangement;
mod boundary;
mod curving;
mod fill;
mod sizing;

use arrangement::Arrangement;
pub(super) use curving::{Frame, Patch};
use fill::Filling;
use sizing::Sizing;

use super::scene::{Region, Scene, Sheet};
use crate::structure::curve::{Curve, Xy};
use crate::{Error, Result};

/// Beyond this many points a solve would need hundreds of gigabytes, and meshing alone would take minutes.
const MOST_POINTS: usize = 20_000;

pub(super) struct Edge {
    /// In increasing order, which is the edge's direction.
    pub ends: [usize; 2],
    sweep: f64,
    /// The piece of outline that it is, if any.
    piece: Option<usize>,
    /// Two triangles, or one at a wall or the mirror.
    pub sides: Vec<usize>,
}

pub(super) struct Triangle {
    /// Anticlockwise.
    pub corners: [usize; 3],
    /// Edge i joins corner i to the next.
    pub edges: [usize; 3],
}

pub(super) struct Mesh {
    pub points: Vec<Xy>,
    pub edges: Vec<Edge>,
    pub triangles: Vec<Triangle>,
    /// Of each triangle.
    pub regions: Vec<Region>,
    /// The x of the mirror plane, if the mesh ends there.
    mirror: Option<f64>,
}

impl Mesh {
    /// Meshes for a free-space wavenumber in rad/mm, with every size multiplied by `scale`.
    pub fn new(scene: &Scene, wavenumber: f64, scale: f64) -> Result<Self> {
        // Outlines that are just about one snap apart merge in some places and not in others. Another snap parts
        // or joins them cleanly.
        let attempt = |factor: f64| Self::snapped(scene, wavenumber, scale, factor * scene.snap);
        [2.0, 0.5, 4.0].into_iter().fold(attempt(1.0), |mesh, factor| mesh.or_else(|_| attempt(factor)))
    }

    fn snapped(scene: &Scene, wavenumber: f64, scale: f64, snap: f64) -> Result<Self> {
        let mut outlines = Arrangement::new(scene, snap);
        let sizing = Sizing::new(scene, &outlines, wavenumber, scale);
        let open = scene.extent().re * scene.extent().im / sizing.largest().powi(2);
        let least = open.max(outlines.points.len() as f64);
        if least > MOST_POINTS as f64 || !outlines.divide(&sizing, scene.snap, MOST_POINTS) {
            return Err(super::memory::too_large(2.0 * least.max(MOST_POINTS as f64)));
        }
        let mut filling = Filling { outlines, inner: Vec::new(), scene, sizing: &sizing };
        Self::fill(&mut filling).map_err(|at| {
            Error::input(format!("cannot mesh the outlines near x = {:.3} mm, y = {:.3} mm", at.re, at.im))
                .with_hint(
                    "two outlines there almost coincide; make them meet exactly, or part them by 0.02 mm",
                )
        })
    }

    fn fill(filling: &mut Filling) -> std::result::Result<Self, Xy> {
        filling.refine()?;
        let mut round = 0;
        loop {
            let mut mesh = filling.mesh()?;
            mesh.untangle();
            // Flat corners only cost accuracy, so the later rounds mend folds alone.
            let is_bad =
                |patch: &Patch| patch.soundness() < 0.01 || (round < 3 && patch.widest_corner() > 2.8);
            let bad: Vec<usize> = (0..mesh.triangles.len()).filter(|&t| is_bad(&mesh.patch(t))).collect();
            match bad.first() {
                None => {
                    let bare = || Region { solids: Vec::new(), sheet: Sheet::Bare };
                    let region = |t| filling.scene.region(mesh.centroid(t)).unwrap_or_else(bare);
                    mesh.regions = (0..mesh.triangles.len()).map(region).collect();
                    return Ok(mesh);
                }
                Some(&first) if round == 12 => return Err(mesh.centroid(first)),
                Some(_) => round += 1,
            }
            let mut edges: Vec<usize> = bad.into_iter().map(|t| mesh.edge_to_halve(t)).collect();
            edges.sort_unstable();
            edges.dedup();
            edges.into_iter().for_each(|edge| filling.halve(&mesh, edge));
        }
    }

    /// The outline that bulges most in a folded triangle, or else the longest edge.
    fn edge_to_halve(&self, triangle: usize) -> usize {
        let folded = self.patch(triangle).soundness() < 0.01 && self.patch(triangle).widest_corner() <= 2.8;
        let urgency = |&edge: &usize| {
            let curve = self.curve(edge);
            let bulges = folded && self.edges[edge].piece.is_some();
            curve.length() * if bulges { 1.0 + 1e3 * curve.sweep.abs() } else { 1.0 }
        };
        let edges = self.triangles[triangle].edges;
        edges.into_iter().max_by(|a, b| urgency(a).total_cmp(&urgency(b))).unwrap_or(edges[0])
    }

    pub fn is_on_mirror(&self, edge: &Edge) -> bool {
        edge.sides.len() == 1 && edge.ends.iter().all(|&end| Some(self.points[end].re) == self.mirror)
    }

    pub fn curve(&self, edge: usize) -> Curve {
        let Edge { ends: [a, b], sweep, .. } = self.edges[edge];
        Curve { from: self.points[a], to: self.points[b], sweep }
    }

    pub fn patch(&self, triangle: usize) -> Patch {
        let Triangle { corners, edges } = self.triangles[triangle];
        Patch::new(std::array::from_fn(|i| {
            let curve = self.curve(edges[i]);
            let forward = self.edges[edges[i]].ends[0] == corners[i];
            if forward { curve } else { Curve { from: curve.to, to: curve.from, sweep: -curve.sweep } }
        }))
    }

    pub fn centroid(&self, triangle: usize) -> Xy {
        self.patch(triangle).frame([1.0 / 3.0; 2]).point
    }
}

#[cfg(test)]
mod tests;
