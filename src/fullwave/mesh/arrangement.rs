//! Cuts the outlines of all layers where they cross, and keeps the pieces that part two different regions.

use std::f64::consts::PI;

use crate::fullwave::scene::{Scene, Sheet};
use crate::structure::Footprint;
use crate::structure::curve::{Curve, Xy, dot, xy};
use crate::structure::solid::{Item, Solid};

/// A curve between two numbered points.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub ends: [usize; 2],
    pub sweep: f64,
    /// Whether it bounds copper or a gap.
    pub on_board: bool,
}

/// Curves that meet only at their ends.
#[derive(Debug, Clone, Default)]
pub(super) struct Arrangement {
    pub points: Vec<Xy>,
    pub pieces: Vec<Piece>,
}

impl Arrangement {
    /// Points within `snap` of each other are merged.
    pub fn new(scene: &Scene, snap: f64) -> Self {
        let (structure, extent) = (&scene.structure, scene.extent());
        // Whatever nearly touches a wall or a puck is moved to it, since a micrometre of ceramic matters.
        let (pucks, others): (Vec<&Solid>, Vec<_>) =
            scene.solids.iter().partition(|s| matches!(s.item, Item::Puck(_)));
        let mut curves = scene.walls().to_vec();
        curves.extend(pucks.iter().flat_map(|solid| solid.footprint.rim()));
        curves.extend(structure.gaps().chain(&structure.copper).flat_map(|shape| shape.edges()));
        curves.extend(others.iter().flat_map(|solid| solid.footprint.rim()));

        let mut this = Self::default();
        let mut add = |point: Xy| {
            if point.re > extent.re + 2.0 * snap {
                return;
            }
            let point = match pucks
                .iter()
                .map(|puck| &puck.footprint)
                .find(|rim| rim.distance(point).abs() < 1.5 * snap)
            {
                Some(&Footprint::Circle { at, diameter }) => {
                    xy(at) + Xy::from_polar(diameter / 2.0, (point - xy(at)).arg())
                }
                _ => point,
            };
            let clamp = |x: f64, most: f64| {
                if x < snap {
                    0.0
                } else if x > most - snap {
                    most
                } else {
                    x
                }
            };
            let point = Xy::new(clamp(point.re, extent.re), clamp(point.im, extent.im));
            if this.points.iter().all(|known| (known - point).norm_sqr() > snap * snap) {
                this.points.push(point);
            }
        };
        curves.iter().flat_map(|curve| [curve.from, curve.to]).for_each(&mut add);
        for (i, curve) in curves.iter().enumerate() {
            curves[..i].iter().flat_map(|other| curve.crossings(other, snap)).for_each(&mut add);
        }
        for curve in &curves {
            this.cut(curve, scene, 1.5 * snap);
        }
        this.heal(snap);
        this
    }

    pub fn curve(&self, piece: &Piece) -> Curve {
        Curve { from: self.points[piece.ends[0]], to: self.points[piece.ends[1]], sweep: piece.sweep }
    }

    /// Adds a point on a piece. The piece keeps the first part, and a new last piece is the rest.
    pub fn split(&mut self, index: usize, t: f64) -> usize {
        let (piece, point) = (self.pieces[index], self.points.len());
        self.points.push(self.curve(&piece).at(t));
        self.pieces[index] = Piece { ends: [piece.ends[0], point], sweep: piece.sweep * t, ..piece };
        self.pieces.push(Piece { ends: [point, piece.ends[1]], sweep: piece.sweep * (1.0 - t), ..piece });
        point
    }

    fn cut(&mut self, curve: &Curve, scene: &Scene, reach: f64) {
        let mut stops: Vec<(f64, usize)> = (self.points.iter().enumerate())
            .filter(|(_, p)| curve.distance_at_least(**p) <= reach && curve.distance(**p) <= reach)
            .map(|(i, p)| (curve.nearest(*p), i))
            .collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in stops.windows(2) {
            let ((start, a), (end, b)) = (pair[0], pair[1]);
            let mut piece = Piece { ends: [a, b], sweep: curve.sweep * (end - start), on_board: false };
            let part = self.curve(&piece);
            let (middle, normal) = (part.at(0.5), part.direction(0.5) * Xy::I * 2.0 * reach);
            let (left, right) = (scene.region(middle + normal), scene.region(middle - normal));
            let twin = |other: &Piece| {
                (other.ends == [a, b] || other.ends == [b, a])
                    && (self.curve(other).at(0.5) - middle).norm() < reach
            };
            if left != right && !self.pieces.iter().any(twin) {
                let [left, right] =
                    [left, right].map(|region| region.map_or(Sheet::Bare, |region| region.sheet));
                piece.on_board = left != right;
                self.pieces.push(piece);
            }
        }
    }

    /// Joins pieces that continue one another with nothing else at the joint, and drops the unused points.
    fn heal(&mut self, snap: f64) {
        let mut meeting = vec![Vec::new(); self.points.len()];
        for (i, piece) in self.pieces.iter().enumerate() {
            piece.ends.iter().for_each(|&end| meeting[end].push(i));
        }
        let mut kept = vec![true; self.pieces.len()];
        for point in 0..self.points.len() {
            let [i, j] = meeting[point][..] else { continue };
            let leaving = |piece: Piece| match piece.ends {
                [a, _] if a == point => piece,
                [a, b] => Piece { ends: [b, a], sweep: -piece.sweep, ..piece },
            };
            let (back, on) = (leaving(self.pieces[i]), leaving(self.pieces[j]));
            let joined = Piece { ends: [back.ends[1], on.ends[1]], sweep: on.sweep - back.sweep, ..on };
            let (a, b, whole) = (self.curve(&back), self.curve(&on), self.curve(&joined));
            if joined.sweep.abs() <= PI + 1e-9
                && dot(a.direction(0.0), b.direction(0.0)) < -0.999
                && [a.from, a.at(0.5), b.at(0.5)].iter().all(|&p| whole.distance(p) < snap / 10.0)
            {
                (self.pieces[i], kept[j]) = (joined, false);
                meeting[on.ends[1]].iter_mut().filter(|k| **k == j).for_each(|k| *k = i);
                meeting[point].clear();
            }
        }
        let mut kept = kept.into_iter();
        self.pieces.retain(|_| kept.next() == Some(true));
        let used: Vec<usize> = (0..self.points.len()).filter(|&point| !meeting[point].is_empty()).collect();
        self.points = used.iter().map(|&point| self.points[point]).collect();
        for end in self.pieces.iter_mut().flat_map(|piece| &mut piece.ends) {
            *end = used.partition_point(|point| point < end);
        }
    }
}
