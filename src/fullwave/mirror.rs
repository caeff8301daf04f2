//! Finds whether a geometry is its own image in the plane half-way along x.
//!
//! If it is, every field is the sum of one that sees a magnetic wall in that plane and one that sees an electric wall,
//! and half of the geometry gives both. The values of ports and lumped parts need not be symmetric.

use crate::structure::curve::{Curve, Xy, distance_to};
use crate::structure::solid::Solid;
use crate::structure::{Geometry, Shape};

/// What a field sees in the mirror plane. Without a mirror, all fields count as `Magnetic`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wall {
    Magnetic,
    Electric,
}

impl Wall {
    /// The field in the far half, over the image of that in the near half.
    pub fn sign(self) -> f64 {
        if self == Self::Magnetic { 1.0 } else { -1.0 }
    }
}

/// The image of a point in a housing of some length.
pub(super) fn image(point: Xy, length: f64) -> Xy {
    Xy::new(length - point.re, point.im)
}

/// The image of a direction.
pub(super) fn reflect(vector: Xy) -> Xy {
    -vector.conj()
}

/// `solids` must have equal heights where they are meant to.
pub(super) fn is_symmetric(structure: &Geometry, solids: &[Solid]) -> bool {
    // A difference of this size moves a puck by a few parts in a million.
    let (length, tolerance) = (structure.housing.length, structure.snap() / 50.0);
    let lies_on = |a: &[Curve], b: &[Curve]| {
        let mut points = a.iter().flat_map(|curve| [0.0, 0.5].map(|t| image(curve.at(t), length)));
        points.all(|point| distance_to(b, point) < tolerance)
    };
    let are_images = |a: &[Curve], b: &[Curve]| lies_on(a, b) && lies_on(b, a);
    let all_have_images = |shapes: Vec<&Shape>| {
        let outlines: Vec<Vec<Curve>> = shapes.into_iter().map(Shape::edges).collect();
        outlines.iter().all(|a| outlines.iter().any(|b| are_images(a, b)))
    };
    let rims: Vec<Vec<Curve>> = solids.iter().map(|solid| solid.footprint.rim()).collect();
    let twin = |i: usize| {
        let is_alike = |a: &Solid, b: &Solid| {
            std::mem::discriminant(&a.item) == std::mem::discriminant(&b.item)
                && (a.bottom, a.top, a.fill) == (b.bottom, b.top, b.fill)
        };
        (0..solids.len()).find(|&j| is_alike(&solids[i], &solids[j]) && are_images(&rims[i], &rims[j]))
    };
    let Some(twins) = (0..solids.len()).map(twin).collect::<Option<Vec<usize>>>() else { return false };
    // Where unlike solids overlap, the later one holds the place, so their images must come in the same order.
    let overlap = |i: usize, j: usize| {
        let (a, b) = (&solids[i], &solids[j]);
        let enters = |rim: &[Curve], other: &Solid| {
            rim.iter().any(|side| other.footprint.distance(side.from) < tolerance)
        };
        let crosses =
            || rims[i].iter().any(|p| rims[j].iter().any(|q| !p.crossings(q, tolerance).is_empty()));
        a.fill != b.fill
            && a.bottom < b.top
            && b.bottom < a.top
            && (enters(&rims[i], b) || enters(&rims[j], a) || crosses())
    };
    // Two gaps of one outline may still carry their currents along different axes.
    let gaps: Vec<&Shape> = structure.gaps().collect();
    let runs_alike = |gap: &&Shape| {
        let point = gap.middle();
        let (own, there) = (reflect(gap.unit_current(point)), image(point, length));
        gaps.iter().any(|other| other.contains(there) && (other.unit_current(there) / own).im.abs() < 1e-6)
    };
    (0..solids.len()).all(|j| (0..j).all(|i| twins[i] < twins[j] || !overlap(i, j)))
        && all_have_images(structure.copper.iter().collect())
        && gaps.iter().all(runs_alike)
        && all_have_images(gaps)
}
