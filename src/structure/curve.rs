//! Straight and circular edges in the plane of the board, with points as complex numbers x + jy.

use std::f64::consts::PI;

use num_complex::Complex64;

/// A position on the board: x and y in millimetres.
pub type Point = [f64; 2];

/// A position or a direction on the board.
pub(crate) type Xy = Complex64;

pub(crate) fn xy(point: Point) -> Xy {
    Xy::new(point[0], point[1])
}

pub(crate) fn dot(a: Xy, b: Xy) -> f64 {
    a.re * b.re + a.im * b.im
}

pub(crate) fn cross(a: Xy, b: Xy) -> f64 {
    a.re * b.im - a.im * b.re
}

/// A circular arc of at most a half turn, or a straight segment. Its parameter runs from 0 to 1 at constant speed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Curve {
    pub from: Xy,
    pub to: Xy,
    /// The angle turned, in radians: positive to the left, and zero for a segment.
    pub sweep: f64,
}

impl Curve {
    pub fn straight(from: Xy, to: Xy) -> Self {
        Self { from, to, sweep: 0.0 }
    }

    /// The arc between two angles in radians, cut into as many curves as it needs.
    pub fn arc(centre: Xy, radius: f64, from: f64, to: f64) -> Vec<Self> {
        let count = ((to - from).abs() / PI - 1e-9).ceil().max(1.0);
        let sweep = (to - from) / count;
        let at = |i: usize| centre + Xy::from_polar(radius, from + sweep * i as f64);
        (0..count as usize).map(|i| Self { from: at(i), to: at(i + 1), sweep }).collect()
    }

    pub fn circle(centre: Point, diameter: f64) -> Vec<Self> {
        Self::arc(xy(centre), diameter / 2.0, 0.0, 2.0 * PI)
    }

    pub fn is_straight(&self) -> bool {
        self.sweep.abs() < 1e-7
    }

    pub fn at(&self, t: f64) -> Xy {
        let half = self.sweep / 2.0;
        let stretch = if self.is_straight() { t } else { (t * half).sin() / half.sin() };
        self.from + (self.to - self.from) * Xy::from_polar(stretch, (t - 1.0) * half)
    }

    /// The unit tangent.
    pub fn direction(&self, t: f64) -> Xy {
        Xy::cis((self.to - self.from).arg() + (t - 0.5) * self.sweep)
    }

    pub fn length(&self) -> f64 {
        let (chord, half) = ((self.to - self.from).norm(), self.sweep / 2.0);
        if self.is_straight() { chord } else { chord * half / half.sin() }
    }

    /// The centre and radius of an arc.
    pub fn carrier(&self) -> Option<(Xy, f64)> {
        (!self.is_straight()).then(|| {
            let centre =
                (self.from + self.to + (self.to - self.from) * Xy::I / (self.sweep / 2.0).tan()) / 2.0;
            (centre, (self.from - centre).norm())
        })
    }

    /// Whether a point lies between an arc and its chord.
    pub fn bulges_over(&self, point: Xy) -> bool {
        cross(self.to - self.from, point - self.from) * self.sweep < 0.0
            && self.carrier().is_some_and(|(centre, radius)| (point - centre).norm() < radius)
    }

    /// The parameter of the nearest point.
    pub fn nearest(&self, point: Xy) -> f64 {
        let t = match self.carrier() {
            Some((centre, _)) => {
                let middle = (self.to - self.from) * Xy::I * -self.sweep.signum();
                0.5 + ((point - centre) * middle.conj()).arg() / self.sweep
            }
            None => dot(point - self.from, self.to - self.from) / (self.to - self.from).norm_sqr(),
        };
        t.clamp(0.0, 1.0)
    }

    pub fn distance(&self, point: Xy) -> f64 {
        (self.at(self.nearest(point)) - point).norm()
    }

    /// A cheap lower bound on [`Self::distance`]: the curve lies in the disc whose diameter is its chord.
    pub fn distance_at_least(&self, point: Xy) -> f64 {
        (point - (self.from + self.to) / 2.0).norm_sqr().sqrt()
            - (self.to - self.from).norm_sqr().sqrt() / 2.0
    }

    /// Where two curves cross or touch. Curves that overlap by less than `snap` touch at one point.
    pub fn crossings(&self, other: &Self, snap: f64) -> Vec<Xy> {
        if self.distance_at_least((other.from + other.to) / 2.0) > (other.to - other.from).norm() / 2.0 + snap
        {
            return Vec::new();
        }
        // A circle meets a line, or the radical line of two circles, either side of `foot`.
        let either_side = |foot: Xy, along: Xy, (centre, radius): (Xy, f64), overlap: f64| {
            let half = (radius * radius - (foot - centre).norm_sqr()).max(0.0).sqrt();
            if overlap < snap / 2.0 { vec![foot] } else { vec![foot - along * half, foot + along * half] }
        };
        let with_line = |line: &Self, circle: (Xy, f64)| {
            let along = line.direction(0.0);
            let foot = line.from + along * dot(circle.0 - line.from, along);
            either_side(foot, along, circle, circle.1 - (foot - circle.0).norm())
        };
        let mut points = match (self.carrier(), other.carrier()) {
            (None, None) => {
                let (a, b) = (self.to - self.from, other.to - other.from);
                // Lines that part by less than `snap` over their length share their ends instead.
                if cross(a, b).abs() < snap * a.norm().max(b.norm()) / 2.0 {
                    return Vec::new();
                }
                vec![self.from + a * (cross(other.from - self.from, b) / cross(a, b))]
            }
            (Some(circle), None) => with_line(other, circle),
            (None, Some(circle)) => with_line(self, circle),
            (Some((a, r)), Some((b, s))) => {
                let apart = (b - a).norm();
                if apart < snap / 2.0 {
                    return Vec::new();
                }
                let (axis, overlap) = ((b - a) / apart, (r + s - apart).min(apart - (r - s).abs()));
                let along = ((apart * apart + r * r - s * s) / (2.0 * apart)).clamp(-r, r);
                either_side(a + axis * along, axis * Xy::I, (a, r), overlap)
            }
        };
        points.retain(|&point| self.distance(point) < snap && other.distance(point) < snap);
        points
    }
}

/// The distance from a point to the nearest of some curves; infinite if there are none.
pub(crate) fn distance_to<'a>(curves: impl IntoIterator<Item = &'a Curve>, point: Xy) -> f64 {
    curves.into_iter().fold(f64::INFINITY, |least, curve| {
        if curve.distance_at_least(point) < least { least.min(curve.distance(point)) } else { least }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_stays_on_its_circle_in_either_direction() {
        for (from, to) in [(0.3, 2.0), (2.0, -0.9)] {
            let arc = Curve::arc(Xy::new(1.0, 2.0), 3.0, from, to)[0];
            let expected = Xy::new(1.0, 2.0) + Xy::from_polar(3.0, from + 0.3 * (to - from));
            assert!((arc.at(0.3) - expected).norm() < 1e-12);
            assert!((arc.nearest(expected) - 0.3).abs() < 1e-12);
            assert!((arc.length() - 3.0 * f64::abs(to - from)).abs() < 1e-12);
        }
    }

    #[test]
    fn crossings_are_those_of_the_three_four_five_triangle() {
        let upper = Curve::circle([0.0, 0.0], 10.0)[0];
        let line = Curve::straight(Xy::new(0.0, 4.0), Xy::new(9.0, 4.0));
        let other = Curve::circle([6.0, 0.0], 10.0)[0];
        for points in [upper.crossings(&line, 1e-6), upper.crossings(&other, 1e-6)] {
            assert_eq!(points.len(), 1);
            assert!((points[0] - Xy::new(3.0, 4.0)).norm() < 1e-9);
        }
    }

    #[test]
    fn a_rounded_tangent_touches_once() {
        let line = Curve::straight(Xy::new(-9.0, 4.9999), Xy::new(9.0, 4.9999));
        assert_eq!(Curve::circle([0.0, 0.0], 10.0)[0].crossings(&line, 1e-3).len(), 1);
    }
}
