//! Flat shapes on top of the board.

use serde::{Deserialize, Serialize};

use super::curve::{Curve, Point, Xy, xy};

/// A track, a pad or a gap.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// A straight strip with square-cut ends.
    Line {
        /// The middle of one end.
        from: Point,
        /// The middle of the other.
        to: Point,
        /// Across the strip.
        width: f64,
    },
    /// A circular strip with radial ends.
    Arc {
        /// The centre of curvature.
        centre: Point,
        /// To the middle of the strip.
        radius: f64,
        /// One end, in degrees anticlockwise from +x.
        from: f64,
        /// The other end; the strip covers the angles between the two numbers.
        to: f64,
        /// Across the strip.
        width: f64,
    },
    /// A simple polygon, not closed by a repeated point.
    Polygon(Vec<Point>),
}

/// The sides of a polygon.
pub(super) fn sides(corners: &[Point]) -> Vec<Curve> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| Curve::straight(xy(a), xy(b))).collect()
}

/// Whether a point is inside a polygon.
pub(super) fn encloses(corners: &[Point], point: Xy) -> bool {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossed = sides.filter(|(a, b)| {
        (a[1] > point.im) != (b[1] > point.im)
            && point.re < a[0] + (b[0] - a[0]) * (point.im - a[1]) / (b[1] - a[1])
    });
    crossed.count() % 2 == 1
}

impl Shape {
    /// The boundary, as a closed chain.
    pub(crate) fn edges(&self) -> Vec<Curve> {
        match *self {
            Self::Line { from, to, width } => {
                let (a, b) = (xy(from), xy(to));
                let side = (b - a) * Xy::I * (width / 2.0 / (b - a).norm());
                sides(&[a - side, b - side, b + side, a + side].map(|p| [p.re, p.im]))
            }
            Self::Arc { centre, radius, from, to, width } => {
                let (low, high) = (from.min(to).to_radians(), from.max(to).to_radians());
                let (inner, outer) = (radius - width / 2.0, radius + width / 2.0);
                let at = |radius, angle| xy(centre) + Xy::from_polar(radius, angle);
                let mut edges = Curve::arc(xy(centre), outer, low, high);
                edges.push(Curve::straight(at(outer, high), at(inner, high)));
                edges.extend(Curve::arc(xy(centre), inner, high, low));
                edges.push(Curve::straight(at(inner, low), at(outer, low)));
                edges
            }
            Self::Polygon(ref corners) => sides(corners),
        }
    }

    /// The boundary as a polygon whose sides stray from the true arcs by at most `sag` millimetres.
    pub fn outline(&self, sag: f64) -> Vec<Point> {
        let corners = |edge: Curve| {
            let count = (edge.length() * edge.sweep.abs() / (8.0 * sag)).sqrt().ceil().max(1.0);
            (0..count as usize).map(move |i| edge.at(i as f64 / count)).map(|p| [p.re, p.im])
        };
        self.edges().into_iter().flat_map(corners).collect()
    }

    pub(crate) fn contains(&self, point: Xy) -> bool {
        match *self {
            Self::Line { from, to, width } => {
                let along = xy(to) - xy(from);
                let local = (point - xy(from)) / along;
                (0.0..=1.0).contains(&local.re) && local.im.abs() * along.norm() <= width / 2.0
            }
            Self::Arc { centre, radius, from, to, width } => {
                let local = point - xy(centre);
                (local.norm() - radius).abs() <= width / 2.0
                    && (local.arg().to_degrees() - from.min(to)).rem_euclid(360.0) <= (to - from).abs()
            }
            Self::Polygon(ref corners) => encloses(corners, point),
        }
    }

    /// The middle of a strip, or the mean of a polygon's corners.
    pub(crate) fn middle(&self) -> Xy {
        match *self {
            Self::Line { from, to, .. } => (xy(from) + xy(to)) / 2.0,
            Self::Arc { centre, radius, from, to, .. } => {
                xy(centre) + Xy::from_polar(radius, (from + to).to_radians() / 2.0)
            }
            Self::Polygon(ref corners) => corners.iter().copied().map(xy).sum::<Xy>() / corners.len() as f64,
        }
    }

    /// The sheet current density at a point, when 1 A flows from `from` to `to`. A polygon carries none.
    pub(crate) fn unit_current(&self, point: Xy) -> Xy {
        let (along, width) = match *self {
            Self::Line { from, to, width } => (xy(to) - xy(from), width),
            Self::Arc { centre, from, to, width, .. } => ((point - xy(centre)) * Xy::I * (to - from), width),
            Self::Polygon(_) => return Xy::ZERO,
        };
        along / (along.norm() * width)
    }
}
