//! Fills the regions with triangles: a constrained Delaunay triangulation, refined at circumcentres.

use std::collections::HashMap;

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::arrangement::Arrangement;
use super::boundary::crowding;
use super::sizing::Sizing;
use super::{Edge, Mesh, Triangle};
use crate::fullwave::scene::Scene;
use crate::structure::curve::{Xy, cross};

/// The outlines, and the points between them.
pub(super) struct Filling<'a> {
    pub outlines: Arrangement,
    pub inner: Vec<Xy>,
    pub scene: &'a Scene,
    pub sizing: &'a Sizing,
}

impl Filling<'_> {
    fn points(&self) -> Vec<Xy> {
        [&self.outlines.points[..], &self.inner].concat()
    }

    /// Anticlockwise triangles, or the place where two chords cross.
    fn triangulate(&self) -> Result<Vec<[usize; 3]>, Xy> {
        let points = self.points();
        let mut cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let mut handles = Vec::new();
        for &point in &points {
            let handle = cdt.insert(Point2::new(point.re, point.im)).map_err(|_| point)?;
            if handle.index() != handles.len() {
                return Err(point);
            }
            handles.push(handle);
        }
        for piece in &self.outlines.pieces {
            if cdt.try_add_constraint(handles[piece.ends[0]], handles[piece.ends[1]]).len() != 1 {
                return Err(self.outlines.curve(piece).at(0.5));
            }
        }
        Ok(cdt.inner_faces().map(|face| face.vertices().map(|vertex| vertex.fix().index())).collect())
    }

    fn is_clear(&self, point: Xy) -> bool {
        let crowds = |piece| crowding(&self.outlines.curve(piece), point, 0.0).is_some();
        self.scene.region(point).is_some() && !self.outlines.pieces.iter().any(crowds)
    }

    /// Adds points in the largest holes until none is left, then evens them out.
    pub fn refine(&mut self) -> Result<(), Xy> {
        loop {
            let points = self.points();
            let mut holes = Vec::new();
            for corners in self.triangulate()? {
                let [a, b, c] = corners.map(|i| points[i]);
                let (u, v) = (b - a, c - a);
                let centre = a + (u * v.norm_sqr() - v * u.norm_sqr()) * Xy::I / (2.0 * cross(u, v));
                if let Some(point) =
                    [centre, (a + b + c) / 3.0].into_iter().find(|&point| self.is_clear(point))
                {
                    let room =
                        points.iter().map(|p| (p - point).norm_sqr()).fold(f64::INFINITY, f64::min).sqrt();
                    let least = 0.66 * self.sizing.at(point);
                    holes.extend((room > least).then_some((room / least, least, point)));
                }
            }
            if holes.is_empty() {
                break;
            }
            holes.sort_by(|a, b| b.0.total_cmp(&a.0));
            let known = self.inner.len();
            for (_, least, point) in holes {
                if self.inner[known..].iter().all(|other| (other - point).norm() > 1.3 * least) {
                    self.inner.push(point);
                }
            }
        }
        (0..2).try_for_each(|_| self.smooth())
    }

    /// Moves each inner point to the centroid of the triangles round it, weighted for the size wanted.
    fn smooth(&mut self) -> Result<(), Xy> {
        let (points, first) = (self.points(), self.outlines.points.len());
        let mut sums = vec![(Xy::ZERO, 0.0); self.inner.len()];
        for corners in self.triangulate()? {
            let [a, b, c] = corners.map(|i| points[i]);
            let centroid = (a + b + c) / 3.0;
            let weight = cross(b - a, c - a) / self.sizing.at(centroid).powi(2);
            for corner in corners.into_iter().filter(|&corner| corner >= first) {
                sums[corner - first].0 += centroid * weight;
                sums[corner - first].1 += weight;
            }
        }
        for (i, (sum, weight)) in sums.into_iter().enumerate() {
            if self.is_clear(sum / weight) {
                self.inner[i] = sum / weight;
            }
        }
        Ok(())
    }

    /// The mesh, with its free edges still straight and its regions not yet named.
    pub fn mesh(&self) -> Result<Mesh, Xy> {
        let (mut edges, mut known) = (Vec::new(), HashMap::new());
        let mut edge = |[a, b]: [usize; 2], sweep: f64, piece: Option<usize>| {
            let ends = [a.min(b), a.max(b)];
            *known.entry(ends).or_insert_with(|| {
                edges.push(Edge {
                    ends,
                    sweep: if a < b { sweep } else { -sweep },
                    piece,
                    sides: Vec::new(),
                });
                edges.len() - 1
            })
        };
        for (index, piece) in self.outlines.pieces.iter().enumerate() {
            edge(piece.ends, piece.sweep, Some(index));
        }
        let triangle = |corners: [usize; 3]| Triangle {
            corners,
            edges: std::array::from_fn(|i| edge([corners[i], corners[(i + 1) % 3]], 0.0, None)),
        };
        let triangles: Vec<Triangle> = self.triangulate()?.into_iter().map(triangle).collect();
        for (index, triangle) in triangles.iter().enumerate() {
            triangle.edges.iter().for_each(|&edge| edges[edge].sides.push(index));
        }
        let mirror = self.scene.mirrored.then_some(self.scene.extent().re);
        Ok(Mesh { points: self.points(), edges, triangles, regions: Vec::new(), mirror })
    }

    /// Halves an edge of a mesh made by [`Self::mesh`].
    ///
    /// A point between an outline and its chord would be joined to the wrong side of that outline, and no later point could
    /// unfold its triangles. Where the middle of a free edge lies there, the outline is halved instead.
    pub fn halve(&mut self, mesh: &Mesh, edge: usize) {
        let middle = mesh.curve(edge).at(0.5);
        let over =
            || self.outlines.pieces.iter().position(|piece| self.outlines.curve(piece).bulges_over(middle));
        match mesh.edges[edge].piece.or_else(over) {
            Some(piece) => {
                let mut queue = vec![self.outlines.split(piece, 0.5)];
                self.outlines.align(&mut queue, self.sizing, self.scene.snap);
            }
            None => self.inner.push(middle),
        }
    }
}
