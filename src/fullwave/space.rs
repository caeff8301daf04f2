//! The unknowns. A node is one planar function with its column, and each of its profiles is one unknown.

use rayon::prelude::*;

use super::column::{Column, Profile};
use super::mesh::Mesh;
use super::plane::Planar;
use super::resolution::{HIGHEST_ORDER, Resolution, Site};
use super::scene::Scene;

pub(super) struct Node {
    /// The triangles on which it is not zero, and what it is on each.
    pub parts: Vec<(usize, Planar)>,
    pub profiles: Vec<Profile>,
    /// The number of its first unknown.
    pub first: usize,
    /// Whether it lies in the mirror plane, where an electric wall holds it at zero.
    pub on_mirror: bool,
}

pub(super) struct Space {
    pub nodes: Vec<Node>,
    /// The metal ridges on which each point lies.
    pub sharp_points: Vec<Vec<usize>>,
}

struct Builder<'a> {
    scene: &'a Scene,
    mesh: &'a Mesh,
    resolution: &'a Resolution<'a>,
    sharp_points: Vec<Vec<usize>>,
    sharp_edges: Vec<Vec<usize>>,
}

impl Space {
    /// The unknowns are not yet numbered.
    pub fn new(scene: &Scene, mesh: &Mesh, resolution: &Resolution) -> Self {
        let (mut sharp_points, mut sharp_edges) =
            (vec![Vec::new(); mesh.points.len()], vec![Vec::new(); mesh.edges.len()]);
        for (index, ridge) in resolution.ridges.iter().enumerate() {
            for &edge in &ridge.edges {
                sharp_edges[edge].push(index);
                mesh.edges[edge].ends.iter().for_each(|&end| sharp_points[end].push(index));
            }
        }
        sharp_points.iter_mut().for_each(Vec::dedup);
        let builder = Builder { scene, mesh, resolution, sharp_points, sharp_edges };

        let mut fans = vec![Vec::new(); mesh.points.len()];
        for (index, triangle) in mesh.triangles.iter().enumerate() {
            triangle.corners.iter().for_each(|&corner| fans[corner].push(index));
        }
        let (mut on_wall, mut on_mirror) = (vec![false; mesh.points.len()], vec![false; mesh.points.len()]);
        for edge in mesh.edges.iter().filter(|edge| edge.sides.len() < 2) {
            let marks = if mesh.is_on_mirror(edge) { &mut on_mirror } else { &mut on_wall };
            edge.ends.iter().for_each(|&end| marks[end] = true);
        }

        let columns: Vec<Column> =
            fans.par_iter().enumerate().map(|(p, fan)| builder.point_column(p, fan)).collect();
        let corner = |p: usize| Node {
            on_mirror: on_mirror[p],
            ..builder.node(&fans[p], &columns[p], |t| Planar::Corner(builder.local(t, p)))
        };
        let mut nodes: Vec<Node> = (0..mesh.points.len()).filter(|&p| !on_wall[p]).map(corner).collect();
        nodes.par_extend(mesh.edges.par_iter().enumerate().flat_map_iter(|(index, edge)| {
            let on_mirror = mesh.is_on_mirror(edge);
            let own = if on_mirror || edge.sides.len() == 2 {
                builder.edge_nodes(index, &columns)
            } else {
                Vec::new()
            };
            own.into_iter().map(move |node| Node { on_mirror, ..node })
        }));
        nodes.par_extend((0..mesh.triangles.len()).into_par_iter().flat_map_iter(|t| builder.face_nodes(t)));
        nodes.retain(|node| !node.profiles.is_empty());
        Self { nodes, sharp_points: builder.sharp_points }
    }

    pub fn unknowns(&self) -> usize {
        self.nodes.iter().map(|node| node.profiles.len()).sum()
    }

    /// For each triangle, its nodes in order, and what each is there.
    pub fn by_triangle(&self, triangles: usize) -> Vec<Vec<(usize, Planar)>> {
        let mut lists = vec![Vec::new(); triangles];
        for (index, node) in self.nodes.iter().enumerate() {
            node.parts.iter().for_each(|&(triangle, planar)| lists[triangle].push((index, planar)));
        }
        lists
    }
}

impl Builder<'_> {
    /// A point's number within a triangle.
    fn local(&self, triangle: usize, point: usize) -> usize {
        self.mesh.triangles[triangle].corners.iter().position(|&corner| corner == point).unwrap_or(0)
    }

    fn node(&self, support: &[usize], column: &Column, planar: impl Fn(usize) -> Planar) -> Node {
        let metal: Vec<[f64; 2]> =
            support.iter().flat_map(|&t| self.scene.metal(&self.mesh.regions[t])).collect();
        let (flat, upright) = column.profiles(&metal);
        let parts: Vec<(usize, Planar)> = support.iter().map(|&t| (t, planar(t))).collect();
        let profiles = match parts.first() {
            None => Vec::new(),
            Some((_, Planar::Corner(_))) => upright,
            Some((_, planar)) if planar.is_scalar() => [flat, upright].concat(),
            Some(_) => flat,
        };
        Node { parts, profiles, first: 0, on_mirror: false }
    }

    fn site<'s>(&self, support: &'s [usize], corners: &[usize], edges: &[usize]) -> Site<'s> {
        let curves = || edges.iter().map(|&edge| self.mesh.curve(edge));
        let corners: Vec<_> = corners.iter().map(|&corner| self.mesh.points[corner]).collect();
        let centre = match *edges {
            _ if corners.len() == 1 => corners[0],
            [edge] => self.mesh.curve(edge).at(0.5),
            _ => self.mesh.centroid(support[0]),
        };
        let size = curves().map(|curve| curve.length()).fold(0.0, f64::max);
        Site {
            support,
            centre,
            corners,
            size,
            turn: curves().map(|curve| curve.sweep.abs()).fold(0.0, f64::max),
        }
    }

    fn point_column(&self, point: usize, fan: &[usize]) -> Column {
        let edges: Vec<usize> = fan.iter().flat_map(|&t| self.mesh.triangles[t].edges).collect();
        self.resolution.smooth(&self.site(fan, &[point], &edges)).column(1)
    }

    fn edge_nodes(&self, edge: usize, columns: &[Column]) -> Vec<Node> {
        let (ends, sides) = (self.mesh.edges[edge].ends, &self.mesh.edges[edge].sides);
        let local = |t: usize| ends.map(|end| self.local(t, end));
        let site = self.site(sides, &ends, &[edge]);
        let demand = self.resolution.smooth(&site);
        // The gradient of a corner function is made of Whitney functions, which so need all its profiles.
        let mut nodes =
            vec![self.node(sides, &columns[ends[0]].union(&columns[ends[1]]), |t| Planar::Whitney(local(t)))];
        for (level, column) in
            (2..=HIGHEST_ORDER).map(|k| (k, demand.column(k))).take_while(|(_, c)| !c.is_empty())
        {
            nodes.push(self.node(sides, &column, |t| Planar::Side(local(t), level - 2)));
        }
        for [near, far] in [ends, [ends[1], ends[0]]] {
            let ridges: Vec<usize> = self.sharp_points[near]
                .iter()
                .copied()
                .filter(|r| !self.sharp_edges[edge].contains(r))
                .collect();
            for (scale, column) in self.resolution.steep(&site, &ridges) {
                nodes.push(self.node(sides, &column, |t| {
                    let (sharp, far) = (self.local(t, near), self.local(t, far));
                    let opposite = self.mesh.triangles[t].edges[(far + 1) % 3];
                    Planar::SteepSide { sharp, far, beside: !self.sharp_edges[opposite].is_empty(), scale }
                }));
            }
        }
        nodes
    }

    fn face_nodes(&self, index: usize) -> Vec<Node> {
        let (triangle, support) = (&self.mesh.triangles[index], [index]);
        let site = self.site(&support, &triangle.corners, &triangle.edges);
        let demand = self.resolution.smooth(&site);
        let mut nodes = Vec::new();
        let mut add = |column: &Column, planar: Planar| nodes.push(self.node(&support, column, |_| planar));
        for (level, column) in
            (2..=HIGHEST_ORDER).map(|k| (k, demand.column(k))).take_while(|(_, c)| !c.is_empty())
        {
            Planar::interior(level).into_iter().for_each(|planar| add(&column, planar));
        }
        for (side, ridges) in triangle.edges.iter().map(|&edge| &self.sharp_edges[edge]).enumerate() {
            for (scale, column) in self.resolution.steep(&site, ridges) {
                let ends = [side, (side + 1) % 3];
                (0..2).for_each(|degree| add(&column, Planar::SteepTwist(ends, degree, scale)));
                add(&column, Planar::SteepFace(ends, scale));
            }
        }
        for corner in 0..3 {
            let beside = [corner, (corner + 2) % 3].map(|side| &self.sharp_edges[triangle.edges[side]]);
            let mut ridges = self.sharp_points[triangle.corners[corner]].clone();
            ridges.retain(|ridge| beside.iter().all(|along| !along.contains(ridge)));
            for (scale, column) in self.resolution.steep(&site, &ridges) {
                add(&column, Planar::SteepFan(corner, scale));
            }
        }
        nodes
    }
}
