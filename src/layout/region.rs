//! Areas with holes, and their unions and differences.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::geometry::{Nm, Rect, Xy, sides};

/// The most corners in a simple polygon. A GDS record holds 4,095 points, the repeated first one included.
const MAX_CORNERS: usize = 4000;

/// One connected area. No polygon is closed by a repeated point.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The outer boundary, anticlockwise.
    pub outline: Vec<Xy>,
    /// The boundary of each hole, clockwise.
    pub holes: Vec<Vec<Xy>>,
}

impl From<Vec<Xy>> for Region {
    fn from(mut outline: Vec<Xy>) -> Self {
        if twice_area(&outline) < 0 {
            outline.reverse();
        }
        Self { outline, holes: Vec::new() }
    }
}

impl From<Rect> for Region {
    fn from(rect: Rect) -> Self {
        rect.corners().into()
    }
}

fn twice_area(polygon: &[Xy]) -> i128 {
    sides(polygon).map(|(a, b)| a.x as i128 * b.y as i128 - a.y as i128 * b.x as i128).sum()
}

impl Region {
    /// The outline, then the holes.
    pub fn boundaries(&self) -> impl Iterator<Item = &[Xy]> {
        std::iter::once(&self.outline).chain(&self.holes).map(Vec::as_slice)
    }

    /// The least rectangle that holds it.
    pub fn bounds(&self) -> Rect {
        Rect::around(&self.outline)
    }

    /// In square millimetres.
    pub fn area(&self) -> f64 {
        self.boundaries().map(twice_area).sum::<i128>() as f64 / 2e12
    }

    /// The same area as abutting polygons of at most 4,000 corners, for formats that have no holes.
    pub fn simple_polygons(&self) -> Vec<Vec<Xy>> {
        let (mut done, mut waiting) = (Vec::new(), vec![self.clone()]);
        while let Some(region) = waiting.pop() {
            // A cut through a hole opens it; the middle hole keeps the halves alike.
            let hole = region.holes.get(region.holes.len() / 2).map(|hole| Rect::around(hole));
            let bounds = region.bounds();
            let through = hole.unwrap_or(bounds);
            let small = through.length().max(through.width()) < 2;
            if small || (hole.is_none() && region.outline.len() <= MAX_CORNERS) {
                if small && hole.is_some() {
                    let mut filled = region;
                    filled.holes.remove(filled.holes.len() / 2);
                    waiting.push(filled);
                } else {
                    done.push(region.outline);
                }
                continue;
            }
            let mut half = bounds.grown(1);
            if through.length() >= 2 && (hole.is_some() || through.length() >= through.width()) {
                half.max.x = through.centre().x;
            } else {
                half.max.y = through.centre().y;
            }
            let (whole, half) = ([region], [half.into()]);
            waiting.extend(difference(&whole, &half));
            waiting.extend(intersection(&whole, &half));
        }
        done
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = (Xy, Xy)> {
        self.boundaries().flat_map(sides)
    }

    /// Where the boundary crosses a height, unsorted.
    fn crossings(&self, y: Nm) -> impl Iterator<Item = Nm> {
        let crossed = self.sides().filter(move |(a, b)| (a.y > y) != (b.y > y));
        crossed.map(move |(a, b)| a.x + ((b.x - a.x) as f64 * (y - a.y) as f64 / (b.y - a.y) as f64) as Nm)
    }

    pub(crate) fn contains(&self, point: Xy) -> bool {
        self.crossings(point.y).filter(|&x| x > point.x).count() % 2 == 1
    }

    /// The distance from a point to the boundary: positive inside, negative outside.
    pub(crate) fn depth(&self, point: Xy) -> Nm {
        let distance = self.sides().map(|side| point.distance_to_side(side)).min().unwrap_or(0);
        if self.contains(point) { distance } else { -distance }
    }

    /// A point well inside, and its depth.
    pub(crate) fn heart(&self) -> (Xy, Nm) {
        let bounds = self.bounds();
        let middles = (1..16).flat_map(|row| {
            let y = bounds.min.y + bounds.width() * row / 16;
            let mut xs: Vec<Nm> = self.crossings(y).collect();
            xs.sort_unstable();
            xs.chunks_exact(2).map(|span| Xy::new((span[0] + span[1]) / 2, y)).collect::<Vec<_>>()
        });
        middles.map(|at| (at, self.depth(at))).max_by_key(|heart| heart.1).unwrap_or((bounds.min, 0))
    }
}

fn overlay(subject: &[Region], clip: &[Region], rule: OverlayRule) -> Vec<Region> {
    let mut overlay = Overlay::<Nm>::new(0);
    for (regions, role) in [(subject, ShapeType::Subject), (clip, ShapeType::Clip)] {
        for boundary in regions.iter().flat_map(Region::boundaries) {
            overlay.add_path_iter(boundary.iter().map(|p| IntPoint::new(p.x, p.y)), role);
        }
    }
    let shapes = overlay.overlay(rule, FillRule::NonZero).into_iter();
    let regions = shapes.filter_map(|shape| {
        let mut boundaries = shape.into_iter().map(|path| path.iter().map(|p| Xy::new(p.x, p.y)).collect());
        Some(Region { outline: boundaries.next()?, holes: boundaries.collect() })
    });
    regions.collect()
}

pub(crate) fn union(a: &[Region], b: &[Region]) -> Vec<Region> {
    overlay(a, b, OverlayRule::Union)
}

pub(crate) fn difference(from: &[Region], take: &[Region]) -> Vec<Region> {
    overlay(from, take, OverlayRule::Difference)
}

pub(crate) fn intersection(a: &[Region], b: &[Region]) -> Vec<Region> {
    overlay(a, b, OverlayRule::Intersect)
}

#[cfg(test)]
mod tests {
    use super::super::geometry::nm;
    use super::*;

    fn square(x: f64, y: f64, side: f64) -> Region {
        Rect::centred(Xy::from_mm([x, y]), [nm(side); 2]).into()
    }

    fn area(polygons: &[Vec<Xy>]) -> f64 {
        polygons.iter().map(|polygon| twice_area(polygon) as f64 / 2e12).sum()
    }

    #[test]
    fn cutting_keeps_every_hole() {
        let holes = [square(-2.0, 0.0, 1.0), square(2.0, 2.0, 2.0), square(2.0, -2.0, 1.0)];
        let sieve = &difference(&[square(0.0, 0.0, 10.0)], &holes)[0];
        assert_eq!((sieve.holes.len(), sieve.area()), (3, 94.0));
        assert!(!sieve.contains(Xy::from_mm([2.0, 2.0])));
        assert_eq!(sieve.depth(Xy::from_mm([-4.0, 0.0])), nm(1.0));
        assert!((area(&sieve.simple_polygons()) - 94.0).abs() < 1e-9);
    }

    #[test]
    fn a_polygon_of_too_many_corners_is_cut() {
        // A saw of 5,000 teeth, each a triangle 2 um wide and 1 um high, on a 10 by 1 mm bar.
        let teeth = (0..=10_000).map(|i| Xy::new(i * 1000, i % 2 * 1000));
        let saw: Vec<Xy> = teeth.chain([Xy::from_mm([10.0, -1.0]), Xy::from_mm([0.0, -1.0])]).collect();
        let polygons = Region::from(saw).simple_polygons();
        assert!(polygons.iter().all(|polygon| polygon.len() < 4095));
        assert!((area(&polygons) - 10.005).abs() < 1e-9);
    }
}
