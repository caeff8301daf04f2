//! Points, rectangles and polygons on a 1 nm grid.
//!
//! Only `libm` and the operations that IEEE 754 rounds exactly are used, so every processor gives the same points.

use std::f64::consts::PI;
use std::ops::{Add, Sub};

use crate::structure::{Point, Shape};

/// A length or a coordinate in nanometres.
pub type Nm = i64;

/// The most that a polygon's side strays from the arc that it stands for, in millimetres.
const SAG: f64 = 0.0005;

/// From millimetres. Absurd values saturate, so that no sum of them overflows.
pub(crate) const fn nm(mm: f64) -> Nm {
    (mm.clamp(-1e6, 1e6) * 1e6).round() as Nm
}

/// To millimetres.
pub(crate) const fn mm(nm: Nm) -> f64 {
    nm as f64 / 1e6
}

/// Millimetres as an exact decimal with no trailing zeros.
pub(crate) fn decimal(nm: Nm) -> String {
    let digits = format!("{}.{:06}", nm.abs() / 1_000_000, nm.abs() % 1_000_000);
    format!("{}{}", if nm < 0 { "-" } else { "" }, digits.trim_end_matches('0').trim_end_matches('.'))
}

/// Millimetres to the nearest micrometre, for people to read.
pub(crate) fn rounded(nm: Nm) -> String {
    decimal((nm + 500).div_euclid(1000) * 1000)
}

/// The least multiple of `step` that is not below `value`.
pub(crate) fn round_up(value: Nm, step: Nm) -> Nm {
    (value + step - 1).div_euclid(step) * step
}

/// A position seen from above, with the origin and axes of the structure file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Xy {
    /// Along the filter, from the input to the output.
    pub x: Nm,
    /// Across it.
    pub y: Nm,
}

impl Xy {
    pub(crate) const fn new(x: Nm, y: Nm) -> Self {
        Self { x, y }
    }

    pub(crate) fn from_mm(point: Point) -> Self {
        Self::new(nm(point[0]), nm(point[1]))
    }

    pub(crate) fn times(self, factor: Nm) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }

    /// The sign of each coordinate.
    pub(crate) fn signs(self) -> Self {
        Self::new(self.x.signum(), self.y.signum())
    }

    /// Turned anticlockwise about the origin.
    pub(crate) fn turned(self, degrees: f64) -> Self {
        let (sin, cos) = libm::sincos(degrees * PI / 180.0);
        let (x, y) = (mm(self.x), mm(self.y));
        Self::from_mm([x * cos - y * sin, x * sin + y * cos])
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x as f64 * other.x as f64 + self.y as f64 * other.y as f64
    }

    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x as f64 * other.y as f64 - self.y as f64 * other.x as f64
    }

    pub(crate) fn distance(self, other: Self) -> Nm {
        (self - other).dot(self - other).sqrt().round() as Nm
    }

    pub(crate) fn midway(self, other: Self) -> Self {
        Self::new((self.x + other.x) / 2, (self.y + other.y) / 2)
    }

    /// The distance to the segment from `a` to `b`.
    pub(crate) fn distance_to_side(self, (a, b): (Self, Self)) -> Nm {
        let (along, offset) = (b - a, self - a);
        match offset.dot(along) {
            t if t <= 0.0 => self.distance(a),
            t if t >= along.dot(along) => self.distance(b),
            _ => (along.cross(offset).abs() / along.dot(along).sqrt()).round() as Nm,
        }
    }
}

impl Add for Xy {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Xy {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

/// A rectangle whose sides follow the axes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rect {
    /// The corner of least x and y.
    pub min: Xy,
    /// The opposite corner.
    pub max: Xy,
}

impl Rect {
    /// From any two opposite corners.
    pub(crate) fn new(a: Xy, b: Xy) -> Self {
        Self { min: Xy::new(a.x.min(b.x), a.y.min(b.y)), max: Xy::new(a.x.max(b.x), a.y.max(b.y)) }
    }

    pub(crate) fn centred(at: Xy, size: [Nm; 2]) -> Self {
        let half = Xy::new(size[0] / 2, size[1] / 2);
        Self::new(at - half, at + half)
    }

    /// The least rectangle that holds some points.
    pub(crate) fn around(points: &[Xy]) -> Self {
        points.iter().map(|&p| Self::new(p, p)).reduce(Self::joined).unwrap_or_default()
    }

    /// The least rectangle that holds both.
    pub(crate) fn joined(self, other: Self) -> Self {
        Self { min: Self::new(self.min, other.min).min, max: Self::new(self.max, other.max).max }
    }

    pub(crate) fn grown(self, by: Nm) -> Self {
        Self { min: self.min - Xy::new(by, by), max: self.max + Xy::new(by, by) }
    }

    /// The extent along x.
    pub fn length(self) -> Nm {
        self.max.x - self.min.x
    }

    /// The extent along y.
    pub fn width(self) -> Nm {
        self.max.y - self.min.y
    }

    /// The middle.
    pub fn centre(self) -> Xy {
        self.min.midway(self.max)
    }

    /// The corners, anticlockwise.
    pub fn corners(self) -> Vec<Xy> {
        vec![self.min, Xy::new(self.max.x, self.min.y), self.max, Xy::new(self.min.x, self.max.y)]
    }

    /// Its point that is nearest to another.
    pub(crate) fn nearest(self, to: Xy) -> Xy {
        Xy::new(to.x.clamp(self.min.x, self.max.x), to.y.clamp(self.min.y, self.max.y))
    }

    pub(crate) fn holds(self, other: Self) -> bool {
        self.joined(other) == self
    }

    /// Whether they overlap or touch.
    pub(crate) fn meets(self, other: Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }
}

/// The sides of a polygon.
pub(crate) fn sides(polygon: &[Xy]) -> impl Iterator<Item = (Xy, Xy)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// Points on an arc, both ends included.
fn arc(centre: Point, radius: f64, from: f64, to: f64) -> impl Iterator<Item = Xy> {
    let sweep = (to - from) * PI / 180.0;
    let count = (sweep.abs() * (radius.abs() / (8.0 * SAG)).sqrt()).ceil().clamp(1.0, 4000.0);
    (0..=count as usize).map(move |i| {
        let (sin, cos) = libm::sincos(from * PI / 180.0 + sweep * i as f64 / count);
        Xy::from_mm([centre[0] + radius * cos, centre[1] + radius * sin])
    })
}

/// A circle as a polygon with a corner on each axis.
pub(crate) fn circle(at: Xy, diameter: Nm) -> Vec<Xy> {
    let quarter = |from: f64| arc([mm(at.x), mm(at.y)], mm(diameter) / 2.0, from, from + 90.0).skip(1);
    [0.0, 90.0, 180.0, 270.0].into_iter().flat_map(quarter).collect()
}

/// A shape of the structure as a polygon.
pub(crate) fn polygon(shape: &Shape) -> Vec<Xy> {
    match *shape {
        Shape::Line { from, to, width } => {
            let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
            let scale = width / 2.0 / (dx * dx + dy * dy).sqrt();
            [(from, -scale), (to, -scale), (to, scale), (from, scale)]
                .map(|(end, side)| Xy::from_mm([end[0] - dy * side, end[1] + dx * side]))
                .into()
        }
        Shape::Arc { centre, radius, from, to, width } => arc(centre, radius + width / 2.0, from, to)
            .chain(arc(centre, radius - width / 2.0, to, from))
            .collect(),
        Shape::Polygon(ref corners) => corners.iter().copied().map(Xy::from_mm).collect(),
    }
}

/// Slivers that join strips which meet end to end. Rounding each strip to the grid alone could part them by a
/// nanometre. A sliver lies within the strips, so it adds no copper but that in the crack.
pub(crate) fn welds(shapes: &[&Shape]) -> Vec<Vec<Xy>> {
    const REACH: f64 = 4e-6;
    // The middle, the direction and the width of each end.
    let ends = |shape: &&Shape| match **shape {
        Shape::Line { from, to, width } => {
            let heading = libm::atan2(to[1] - from[1], to[0] - from[0]);
            vec![(from, heading, width), (to, heading, width)]
        }
        Shape::Arc { centre, radius, from, to, width } => Vec::from([from, to].map(|degrees| {
            let (sin, cos) = libm::sincos(degrees * PI / 180.0);
            ([centre[0] + radius * cos, centre[1] + radius * sin], (degrees + 90.0) * PI / 180.0, width)
        })),
        Shape::Polygon(_) => Vec::new(),
    };
    let ends: Vec<_> = shapes.iter().flat_map(ends).collect();
    let mut welds = Vec::new();
    for (index, &(at, heading, width)) in ends.iter().enumerate() {
        for other in ends[..index].iter().filter(|other| Xy::from_mm(other.0).distance(Xy::from_mm(at)) <= 2)
        {
            let (sin, cos) = libm::sincos(heading);
            let [from, to] = [-REACH, REACH].map(|step| [at[0] + step * cos, at[1] + step * sin]);
            welds.push(polygon(&Shape::Line { from, to, width: width.min(other.2) - 2.0 * REACH }));
        }
    }
    welds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        let shown = [0, 1, -1, 10_000_000, -2_450_000].map(decimal);
        assert_eq!(shown, ["0", "0.000001", "-0.000001", "10", "-2.45"]);
        assert_eq!([rounded(1_234_567), rounded(-400)], ["1.235", "0"]);
    }

    #[test]
    fn a_circle_strays_no_more_than_the_sag() {
        let radius = nm(9.0);
        for (a, b) in sides(&circle(Xy::default(), 2 * radius)) {
            assert!((a.distance(Xy::default()) - radius).abs() <= 1);
            assert!(radius - Xy::default().distance_to_side((a, b)) <= nm(SAG) + 1);
        }
    }
}
