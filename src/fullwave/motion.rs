//! Carries the mesh along with a small change of geometry.
//!
//! Any continuous motion serves if it keeps each surface on itself. This one is given at the corners and the middles of
//! the edges, at every level. A point on a surface follows it. Any other follows the surfaces nearest to it, by
//! Shepard's weights, so that a part takes its near field with it unstrained.

use rayon::prelude::*;

use super::mesh::Mesh;
use super::mirror::{image, reflect};
use super::scene::{Scene, faces};
use crate::structure::curve::{Curve, Xy, dot};
use crate::structure::solid::Solid;
use crate::structure::{Geometry, Shape};
use crate::{Error, Result};

/// A surface that is this many times as far as the nearest has no say.
const CUT_OFF: f64 = 3.0;
/// How much a point on a surface cares to follow it tangentially, against normally. It also limits how fast the
/// crossing of two outlines that are nearly tangent may slide.
const TANGENTIAL: f64 = 1e-4;

/// How a change moves the mesh, and what it does to the materials.
pub(super) struct Motion {
    /// For the solved half and then any other, mirrored on to it: x, y and z of each node at each level. The nodes are
    /// the mesh's points, and then its edges.
    pub halves: Vec<Vec<[f64; 3]>>,
    /// The rise in the permittivity of each solid, and last of the board.
    pub permittivities: Vec<f64>,
}

/// An upright surface.
struct Side {
    curve: Curve,
    span: [f64; 2],
    owner: Owner,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Wall,
    Copper,
    Gap,
    Solid(usize),
}

fn sides(structure: &Geometry, solids: &[Solid]) -> Vec<Side> {
    let (housing, board) = (structure.housing, [structure.substrate.thickness; 2]);
    let (x, y) = (housing.length, housing.width);
    let walls = Shape::Polygon(vec![[0.0, 0.0], [x, 0.0], [x, y], [0.0, y]]).edges();
    let mut all = Vec::new();
    let mut add = |curves: Vec<Curve>, span, owner| {
        all.extend(curves.into_iter().map(|curve| Side { curve, span, owner }))
    };
    add(walls, [0.0, housing.height], Owner::Wall);
    for (i, solid) in solids.iter().enumerate() {
        add(solid.footprint.rim(), [solid.bottom, solid.top], Owner::Solid(i));
    }
    structure.gaps().for_each(|gap| add(gap.edges(), board, Owner::Gap));
    structure.copper.iter().for_each(|shape| add(shape.edges(), board, Owner::Copper));
    all
}

/// A symmetric 2 × 2 matrix, as its xx, xy and yy.
type Weight = [f64; 3];

fn times(weight: Weight, v: Xy) -> Xy {
    Xy::new(weight[0] * v.re + weight[1] * v.im, weight[1] * v.re + weight[2] * v.im)
}

/// A point of a side, that a node follows.
struct Anchor {
    side: usize,
    t: f64,
    /// From it to the node, if that is inside the solid and so is stretched with it.
    within: Xy,
    weight: Weight,
}

/// What one node at one level follows.
struct Stay {
    anchors: Vec<Anchor>,
    /// The inverse of the sum of their weights.
    inverse: Weight,
    /// Faces, with weights that sum to 1.
    faces: Vec<(usize, f64)>,
}

/// Shepard's weight with Franke and Little's cut-off, over that of the nearest surface.
fn shepard(distance: f64, nearest: f64) -> f64 {
    ((nearest / distance - 1.0 / CUT_OFF).max(0.0) / (1.0 - 1.0 / CUT_OFF)).powi(2)
}

/// How each node of a mesh is tied to the surfaces, which is the same for every change.
pub(super) struct Rigging<'a> {
    scene: &'a Scene,
    sides: Vec<Side>,
    halves: Vec<Vec<Stay>>,
}

impl<'a> Rigging<'a> {
    pub fn new(scene: &'a Scene, mesh: &Mesh) -> Self {
        let middles = (0..mesh.edges.len()).map(|edge| mesh.curve(edge).at(0.5));
        let nodes: Vec<Xy> = mesh.points.iter().copied().chain(middles).collect();
        let mut this = Self { scene, sides: sides(&scene.structure, &scene.solids), halves: Vec::new() };
        for imaged in [false, true].into_iter().take(1 + usize::from(scene.mirrored)) {
            let place = |&node: &Xy| if imaged { image(node, scene.structure.housing.length) } else { node };
            let stays = nodes.par_iter().map(place).flat_map_iter(|point| this.stays(point)).collect();
            this.halves.push(stays);
        }
        this
    }

    /// Those of a point at every level.
    fn stays(&self, point: Xy) -> Vec<Stay> {
        let (scene, touch) = (self.scene, 3.0 * self.scene.snap);
        let nearest = |side: &Side| {
            let t = side.curve.nearest(point);
            (t, point - side.curve.at(t))
        };
        let feet: Vec<(f64, Xy)> = self.sides.iter().map(nearest).collect();
        let outside: Vec<f64> = scene.solids.iter().map(|solid| solid.footprint.distance(point)).collect();
        let heights = faces(&scene.structure, &scene.solids);
        let stay = |&z: &f64| {
            let holds = |&i: &usize| {
                outside[i] < touch && (scene.solids[i].bottom..=scene.solids[i].top).contains(&z)
            };
            let permittivity = |i: &usize| scene.solids[*i].fill.map_or(0.0, |fill| fill.permittivity);
            let holder =
                (0..outside.len()).filter(holds).max_by(|a, b| permittivity(a).total_cmp(&permittivity(b)));
            let (anchors, inverse) = self.anchors(&feet, z, holder);
            let beside = |face: usize| face.checked_sub(3).map_or(0.0, |i| (outside[i / 2] - touch).max(0.0));
            let distances: Vec<f64> =
                (0..heights.len()).map(|i| beside(i).hypot(z - heights[i]).max(1e-12)).collect();
            let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
            let mut faces: Vec<_> = distances
                .iter()
                .map(|&d| shepard(d, least))
                .enumerate()
                .filter(|(_, weight)| *weight > 0.0)
                .collect();
            let total: f64 = faces.iter().map(|face| face.1).sum();
            faces.iter_mut().for_each(|face| face.1 /= total);
            Stay { anchors, inverse, faces }
        };
        scene.levels.iter().map(stay).collect()
    }

    /// `feet` has the nearest point of each side, and the way from there.
    fn anchors(&self, feet: &[(f64, Xy)], z: f64, holder: Option<usize>) -> (Vec<Anchor>, Weight) {
        let touch = 3.0 * self.scene.snap;
        let distance = |i: usize| {
            let [low, high] = self.sides[i].span;
            feet[i].1.norm().hypot((low - z).max(z - high).max(0.0)).max(1e-12)
        };
        let distances: Vec<f64> = (0..feet.len()).map(distance).collect();
        let leads = |i: usize| {
            holder.map_or(self.sides[i].owner != Owner::Wall, |h| self.sides[i].owner == Owner::Solid(h))
        };
        let leaders = (0..feet.len()).filter(|&i| leads(i));
        let nearest = leaders.map(|i| distances[i]).fold(self.scene.structure.housing.length, f64::min);
        let (mut anchors, mut sum) = (Vec::new(), [0.0; 3]);
        for (i, (side, &(t, away))) in self.sides.iter().zip(feet).enumerate() {
            // A wall cares only for the motion across it.
            let (across, every_way) = match (distances[i] < touch, side.owner) {
                (true, Owner::Wall) => (1.0, 0.0),
                (true, _) => (1.0, TANGENTIAL),
                (false, Owner::Wall) if holder.is_none() => {
                    (TANGENTIAL.powi(2) * shepard(distances[i], nearest).min(100.0), 0.0)
                }
                _ if leads(i) => (0.0, TANGENTIAL.powi(2) * shepard(distances[i], nearest)),
                _ => continue,
            };
            if across + every_way > 0.0 {
                let n = side.curve.direction(t) * Xy::I;
                let weight = [
                    across * n.re * n.re + every_way,
                    across * n.re * n.im,
                    across * n.im * n.im + every_way,
                ];
                (0..3).for_each(|k| sum[k] += weight[k]);
                let within = if holder.is_some() && leads(i) { away } else { Xy::ZERO };
                anchors.push(Anchor { side: i, t, within, weight });
            }
        }
        let determinant = (sum[0] * sum[2] - sum[1] * sum[1]).max(1e-300);
        (anchors, [sum[2], -sum[1], sum[0]].map(|entry| entry / determinant))
    }

    /// The motion that turns the solved geometry into another, which is very near to it.
    pub fn motion(&self, changed: &Geometry) -> Result<Motion> {
        let (old, new, solids) = (&self.scene.structure, &changed, changed.solids());
        let items = |solids: &[Solid]| solids.iter().map(|solid| solid.item).collect::<Vec<_>>();
        if items(&solids) != items(&self.scene.solids) || new.gaps().count() != old.gaps().count() {
            return Err(Error::input("a small change adds or removes a solid, a port or a lumped part"));
        }
        let after = sides(new, &solids);
        let twins: Vec<Option<Curve>> =
            self.sides.iter().enumerate().map(|(i, side)| twin(i, side, &after)).collect();
        let moved = |anchor: &Anchor| {
            let side = &self.sides[anchor.side];
            match twins[anchor.side] {
                Some(twin) if twin == side.curve => Xy::ZERO,
                Some(twin) => {
                    let stretch = (twin.to - twin.from) / (side.curve.to - side.curve.from) - 1.0;
                    twin.at(anchor.t) - side.curve.at(anchor.t) + stretch * anchor.within
                }
                None => across(side, anchor.t, &after),
            }
        };
        // The solved heights were rounded to each other, so a change is measured from the true ones.
        let rises: Vec<f64> =
            faces(new, &solids).iter().zip(&self.scene.true_faces).map(|(a, b)| a - b).collect();
        let half = |(half, stays): (usize, &Vec<Stay>)| {
            let node = |stay: &Stay| {
                let flat = times(
                    stay.inverse,
                    stay.anchors.iter().map(|each| times(each.weight, moved(each))).sum(),
                );
                // Keeping the mirror plane still makes the motion of a symmetric change the same in both halves.
                let flat = flat - (new.housing.length - old.housing.length) / 2.0;
                let flat = if half == 0 { flat } else { reflect(flat) };
                [flat.re, flat.im, stay.faces.iter().map(|&(face, weight)| weight * rises[face]).sum()]
            };
            stays.iter().map(node).collect()
        };
        let permittivity = |solid: &Solid| solid.fill.map_or(0.0, |fill| fill.permittivity);
        let pairs = solids.iter().zip(&self.scene.solids).map(|(a, b)| permittivity(a) - permittivity(b));
        Ok(Motion {
            halves: self.halves.iter().enumerate().map(half).collect(),
            permittivities: pairs.chain([new.substrate.permittivity - old.substrate.permittivity]).collect(),
        })
    }
}

/// What a side has become, unless the change has cut it or joined it to another.
fn twin(index: usize, side: &Side, after: &[Side]) -> Option<Curve> {
    let is_twin = |other: &&Side| {
        let apart = |t: f64| (other.curve.at(t) - side.curve.at(t)).norm();
        other.owner == side.owner && [0.0, 0.5, 1.0].into_iter().all(|t| apart(t) < 0.1 * side.curve.length())
    };
    after.get(index).into_iter().chain(after).find(is_twin).map(|twin| twin.curve)
}

/// The way from a point of a side to the nearest that runs alongside it after a change.
fn across(side: &Side, t: f64, after: &[Side]) -> Xy {
    let (point, along) = (side.curve.at(t), side.curve.direction(t));
    let way = |other: &Side| {
        let t = other.curve.nearest(point);
        (other.owner == side.owner && dot(other.curve.direction(t), along).abs() > 0.99)
            .then(|| other.curve.at(t) - point)
    };
    let nearest = after.iter().filter_map(way).min_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
    nearest.filter(|way| way.norm() < 0.1 * side.curve.length()).unwrap_or(Xy::ZERO)
}
