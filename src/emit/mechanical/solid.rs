//! Solids as their faces: planes square to the axes, and upright cylinders.
//!
//! - In plan, a contour has its material on the left.
//! - Seen from outside, a face lies to the left of its edges, and its first loop is the outer one.
//! - Each edge belongs to two faces, once in each direction, and meets other edges only at its ends.

use crate::layout::{CentringRing, Nm, Pocket, Rect, Region, Side, Xy, sides};

/// A position in plan, and a height.
pub(super) type Vertex = (Xy, Nm);

/// How a level edge curves. No arc is more than half a circle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bend {
    pub centre: Xy,
    pub anticlockwise: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: Vertex,
    pub to: Vertex,
    pub bend: Option<Bend>,
}

impl Edge {
    fn line(from: Vertex, to: Vertex) -> Self {
        Self { from, to, bend: None }
    }

    fn reversed(self) -> Self {
        let bend = self.bend.map(|bend| Bend { anticlockwise: !bend.anticlockwise, ..bend });
        Self { from: self.to, to: self.from, bend }
    }

    fn at_height(self, z: Nm) -> Self {
        Self { from: (self.from.0, z), to: (self.to.0, z), ..self }
    }

    /// The one form that both its faces share, and whether that runs the same way as this.
    pub fn shared(self) -> (Self, bool) {
        let same = self.bend.map_or(self.from < self.to, |bend| bend.anticlockwise);
        (if same { self } else { self.reversed() }, same)
    }
}

pub(super) enum Surface {
    /// With its outward normal.
    Plane([Nm; 3]),
    /// It bends anticlockwise if the material is inside it.
    Cylinder(Bend),
}

pub(super) struct Face {
    pub name: String,
    pub surface: Surface,
    pub loops: Vec<Vec<Edge>>,
}

#[derive(Default)]
pub(super) struct Solid(pub Vec<Face>);

/// A closed chain of edges at height zero.
type Contour = Vec<Edge>;

fn polygon(corners: &[Xy]) -> Contour {
    sides(corners).map(|(from, to)| Edge::line((from, 0), (to, 0))).collect()
}

fn reversed(contour: &[Edge]) -> Contour {
    contour.iter().rev().map(|edge| edge.reversed()).collect()
}

/// A circle with its material inside it, or outside.
fn circle(centre: Xy, diameter: Nm, inside: bool) -> Contour {
    let ends = [1, -1].map(|side| (centre + Xy::new(side * (diameter / 2), 0), 0));
    let bend = Some(Bend { centre, anticlockwise: inside });
    vec![Edge { from: ends[0], to: ends[1], bend }, Edge { from: ends[1], to: ends[0], bend }]
}

/// The boundaries of a pocket, with the air on their left.
fn rims(pocket: &Pocket) -> Vec<Contour> {
    let edge = |side: &Side| Edge {
        from: (side.from, 0),
        to: (side.to, 0),
        bend: side.centre.map(|centre| Bend { centre, anticlockwise: true }),
    };
    pocket.boundaries.iter().map(|sides| sides.iter().map(edge).collect()).collect()
}

/// A contour with chords for its arcs.
fn area(contour: &[Edge]) -> Region {
    contour.iter().map(|edge| edge.from.0).collect::<Vec<_>>().into()
}

impl Solid {
    /// A level face that looks up or down.
    fn cap(&mut self, name: &str, contours: &[Contour], z: Nm, up: bool) {
        let lift = |contour: &Contour| {
            let edges = if up { contour.clone() } else { reversed(contour) };
            edges.into_iter().map(|edge| edge.at_height(z)).collect()
        };
        let surface = Surface::Plane([0, 0, if up { 1 } else { -1 }]);
        self.0.push(Face { name: name.to_owned(), surface, loops: contours.iter().map(lift).collect() });
    }

    /// The upright face on one side of a contour, whose lower border is some edges.
    fn wall(&mut self, name: &str, side: Edge, mut edges: Vec<Edge>, [low, high]: [Nm; 2]) {
        let (from, to) = (side.from.0, side.to.0);
        edges.extend([
            Edge::line((to, low), (to, high)),
            side.reversed().at_height(high),
            Edge::line((from, high), (from, low)),
        ]);
        let flat = Surface::Plane([(to.y - from.y).signum(), (from.x - to.x).signum(), 0]);
        let surface = side.bend.map_or(flat, Surface::Cylinder);
        self.0.push(Face { name: name.to_owned(), surface, loops: vec![edges] });
    }

    fn walls(&mut self, name: &str, sides: &[Edge], span: [Nm; 2]) {
        sides.iter().for_each(|&side| self.wall(name, side, vec![side.at_height(span[0])], span));
    }
}

/// An upright hole between two heights or, if they lie below the foot, a pin.
pub(super) struct Bore {
    pub name: String,
    pub at: Xy,
    pub diameter: Nm,
    pub span: [Nm; 2],
}

/// A lid on four walls, and any between them.
pub(super) struct Shell {
    pub outline: Rect,
    pub pockets: Vec<Pocket>,
    pub depth: Nm,
    pub height: Nm,
    /// Each runs through the foot of a wall, up to a height below the lid. They join every pocket to the outside.
    pub slots: Vec<(Rect, Nm)>,
    pub bores: Vec<Bore>,
}

impl Shell {
    /// The lower border of a wall, which steps over each slot.
    fn border(&self, side: Edge) -> Vec<Edge> {
        if side.bend.is_some() {
            return vec![side];
        }
        let (start, line) = (side.from.0, Rect::new(side.from.0, side.to.0));
        let crossing = self.slots.iter().filter(|slot| slot.0.meets(line));
        let mut jambs: Vec<_> = crossing
            .flat_map(|&(slot, height)| [slot.min, slot.max].map(|at| (line.nearest(at), height)))
            .collect();
        jambs.sort_by_key(|jamb| jamb.0.distance(start));
        let steps = jambs.chunks_exact(2).flat_map(|pair| [(pair[0].0, 0), pair[0], pair[1], (pair[1].0, 0)]);
        let path: Vec<Vertex> = [side.from].into_iter().chain(steps).chain([side.to]).collect();
        path.windows(2).map(|pair| Edge::line(pair[0], pair[1])).collect()
    }

    /// The rims of the bores that end at a height, among those that pass a test.
    fn mouths(&self, z: Nm, wanted: impl Fn(&Bore) -> bool) -> Vec<Contour> {
        let ending = self.bores.iter().filter(|bore| bore.span.contains(&z) && wanted(bore));
        ending.map(|bore| circle(bore.at, bore.diameter, false)).collect()
    }

    pub fn solid(&self) -> Solid {
        let mut solid = Solid::default();
        let outside = polygon(&self.outline.corners());
        solid.cap(
            "top",
            &[vec![outside.clone()], self.mouths(self.height, |_| true)].concat(),
            self.height,
            true,
        );
        let mut walls = vec![("outside", outside, self.height)];
        for pocket in &self.pockets {
            let (air, rims) = (pocket.region(), rims(pocket));
            walls.extend(rims.iter().map(|rim| ("cavity", reversed(rim), self.depth)));
            solid.cap(
                "lid",
                &[rims, self.mouths(self.depth, |bore| air.contains(bore.at))].concat(),
                self.depth,
                false,
            );
        }
        let line = |side: &Edge| Rect::new(side.from.0, side.to.0);
        let flats: Vec<Rect> =
            walls.iter().flat_map(|wall| &wall.1).filter(|side| side.bend.is_none()).map(line).collect();

        let mut foot: Vec<Edge> = Vec::new();
        for (name, contour, top) in walls {
            for side in contour {
                let border = self.border(side);
                foot.extend(border.iter().filter(|edge| edge.from.1 == 0 && edge.to.1 == 0));
                solid.wall(name, side, border, [0, top]);
            }
        }
        for &(slot, height) in &self.slots {
            let roof = polygon(&slot.corners());
            let mut jambs = reversed(&roof);
            jambs.retain(|side| !flats.iter().any(|flat| flat.holds(line(side))));
            solid.cap("mouse hole", &[roof], height, false);
            solid.walls("mouse hole", &jambs, [0, height]);
            foot.extend(jambs);
        }
        // The slots and the pockets cut the foot into pieces.
        while let Some(first) = foot.pop() {
            let mut piece = vec![first];
            while let Some(next) = foot.iter().position(|edge| edge.from == piece[piece.len() - 1].to) {
                piece.push(foot.swap_remove(next));
            }
            let area = area(&piece);
            solid.cap(
                "foot",
                &[vec![piece], self.mouths(0, |bore| area.contains(bore.at))].concat(),
                0,
                false,
            );
        }

        for Bore { name, at, diameter, span } in &self.bores {
            let is_pin = span[0] < 0;
            solid.walls(name, &circle(*at, *diameter, is_pin), *span);
            if span[1] < self.height {
                solid.cap(name, &[circle(*at, *diameter, true)], span[usize::from(!is_pin)], false);
            }
        }
        solid
    }
}

/// The centring ring, on the origin.
pub(super) fn ring(ring: &CentringRing, puck_bore: Nm) -> Solid {
    let round = |diameter, inside| circle(Xy::default(), diameter, inside);
    let mut solid = Solid::default();
    solid.walls("outside", &round(ring.diameter, true), [0, ring.height]);
    solid.walls("spacer", &round(ring.spacer_bore, false), [0, ring.step]);
    solid.walls("puck", &round(puck_bore, false), [ring.step, ring.height]);
    solid.cap("foot", &[round(ring.diameter, true), round(ring.spacer_bore, false)], 0, false);
    solid.cap("step", &[round(puck_bore, true), round(ring.spacer_bore, false)], ring.step, true);
    solid.cap("top", &[round(ring.diameter, true), round(puck_bore, false)], ring.height, true);
    solid
}

#[cfg(test)]
pub(super) mod tests {
    use std::collections::BTreeSet;
    use std::f64::consts::PI;

    use super::*;
    use crate::layout::tests::fitted;
    use crate::layout::{mm, nm};

    /// 30 by 20 by 10 mm, with a cavity, two slots, a blind hole, a hole in the lid and a pin.
    pub fn shell() -> Shell {
        let rect = |a, b| Rect::new(Xy::from_mm(a), Xy::from_mm(b));
        let bore = |at, span: [f64; 2]| Bore {
            name: String::new(),
            at: Xy::from_mm(at),
            diameter: nm(2.0),
            span: span.map(nm),
        };
        Shell {
            outline: rect([-5.0, -5.0], [25.0, 15.0]),
            pockets: vec![fitted::rounded(rect([0.0, 0.0], [20.0, 10.0]), nm(2.0))],
            depth: nm(7.0),
            height: nm(10.0),
            slots: vec![(rect([-5.0, 4.0], [0.0, 6.0]), nm(1.0)), (rect([9.0, 10.0], [10.0, 15.0]), nm(2.0))],
            bores: vec![
                bore([-2.5, 12.5], [0.0, 7.0]),
                bore([10.0, 5.0], [7.0, 10.0]),
                bore([22.5, 0.0], [-1.0, 0.0]),
            ],
        }
    }

    fn assert_closed(solid: &Solid) {
        let edges: Vec<Edge> = solid.0.iter().flat_map(|face| &face.loops).flatten().copied().collect();
        let distinct: BTreeSet<Edge> = edges.iter().copied().collect();
        assert_eq!(distinct.len(), edges.len());
        assert!(edges.iter().all(|edge| distinct.contains(&edge.reversed())));
    }

    /// By the divergence theorem, to which only the level faces add.
    fn volume(solid: &Solid) -> f64 {
        let swept = |edge: &Edge| {
            let segment = edge.bend.map_or(0.0, |Bend { centre, anticlockwise }| {
                let angle =
                    Side { from: edge.from.0, to: edge.to.0, centre: Some(centre) }.sweep().to_radians();
                mm(centre.distance(edge.from.0)).powi(2)
                    * (angle - angle.sin())
                    * if anticlockwise { 1.0 } else { -1.0 }
            });
            (edge.from.0.cross(edge.to.0) / 1e12 + segment) / 2.0 * mm(edge.from.1)
        };
        let level = solid.0.iter().filter(|face| matches!(face.surface, Surface::Plane([0, 0, _])));
        level.flat_map(|face| &face.loops).flatten().map(swept).sum()
    }

    #[test]
    fn every_edge_is_in_two_faces_once_each_way() {
        assert_closed(&shell().solid());
    }

    #[test]
    fn a_cover_with_partitions_is_closed_and_has_the_volume_of_its_closed_form() {
        for sample in fitted::samples() {
            let layout = sample.layout().unwrap();
            let (cover, shell) = (&layout.cover, super::super::cover(&layout));
            let area = |rect: Rect| mm(rect.length()) * mm(rect.width());
            let metal: f64 = cover.partitions.iter().map(|partition| area(partition.outline)).sum();
            let r = mm(cover.corners.radius);
            // Beside a step of height s, a fillet is the area under its circle as far as that height.
            let step = |s: f64| {
                let run = (s * (2.0 * r - s)).sqrt();
                run * r - (run * (r - s) + r * r * (run / r).asin()) / 2.0
            };
            let corners = sample.fillets as f64 * (1.0 - PI / 4.0) * r * r
                - sample.reliefs as f64 * PI * r * r / 2.0
                + sample.steps.iter().copied().map(step).sum::<f64>();
            let slots: f64 = cover.slots().map(|(slot, height)| area(slot) * mm(height)).sum();
            let bores = shell
                .bores
                .iter()
                .map(|bore| PI * mm(bore.diameter).powi(2) / 4.0 * mm(bore.span[1] - bore.span[0]));
            let expected = area(cover.outline) * mm(cover.height)
                - (area(cover.cavity) - metal - corners) * mm(cover.depth)
                - slots
                - bores.sum::<f64>();
            let solid = shell.solid();
            assert_closed(&solid);
            assert!(
                (volume(&solid) - expected).abs() < 1e-4,
                "{}: {} for {expected}",
                sample.name,
                volume(&solid)
            );
            assert_closed(&super::super::jig(&layout));
        }
    }
}
