//! Divides the outlines into mesh edges.
//!
//! Where a point lies close beside an edge, the edge is cut opposite it. Close outlines then have their points
//! in step: their chords cannot cross, and the triangles between them are thin but never obtuse.

use super::arrangement::Arrangement;
use super::sizing::Sizing;
use crate::structure::curve::{Curve, Xy};

/// The widest angle that an edge may subtend at a point, in radians (about 140°).
const WIDEST: f64 = 2.45;

/// Where to cut an edge that subtends too wide an angle at a point.
pub(super) fn crowding(edge: &Curve, point: Xy, snap: f64) -> Option<f64> {
    if edge.distance_at_least(point) > 0.0 {
        return None;
    }
    let (t, length) = (edge.nearest(point), edge.length());
    let (before, after, off) = (t * length, (1.0 - t) * length, (edge.at(t) - point).norm());
    let chord = ((edge.from - point) / (edge.to - point)).arg().abs();
    let angle = (before.atan2(off) + after.atan2(off)).max(chord);
    (before.min(after) > snap / 4.0 && angle > WIDEST).then_some(t)
}

impl Arrangement {
    /// Cuts pieces until none is too long or too curved. `false` if that takes more than `most` points.
    pub fn divide(&mut self, sizing: &Sizing, snap: f64, most: usize) -> bool {
        // A long arc has no useful chord, and a corner beside it would be seen through the wrong piece.
        let mut queue: Vec<usize> = (0..self.points.len()).collect();
        self.align(&mut queue, sizing, snap);
        for on_board in [true, false] {
            let mut index = 0;
            while index < self.pieces.len() {
                if self.points.len() > most {
                    return false;
                }
                let cuts = self.cuts(index, sizing);
                if self.pieces[index].on_board == on_board && !cuts.is_empty() {
                    let mut end = 1.0;
                    for &t in cuts.iter().rev() {
                        queue.push(self.split(index, t / end));
                        end = t;
                    }
                    self.align(&mut queue, sizing, snap);
                }
                index += 1;
            }
        }
        // Two pieces with the same ends would share one chord.
        let mut seen = std::collections::HashMap::new();
        for index in 0..self.pieces.len() {
            let [a, b] = self.pieces[index].ends;
            if let Some(twin) = seen.insert([a.min(b), a.max(b)], index) {
                queue.extend([self.split(twin, 0.5), self.split(index, 0.5)]);
            }
        }
        queue.extend(0..self.points.len());
        self.align(&mut queue, sizing, snap);
        true
    }

    /// Cuts every piece that a queued point crowds, and then every piece that the new points crowd.
    pub fn align(&mut self, queue: &mut Vec<usize>, sizing: &Sizing, snap: f64) {
        while let Some(point) = queue.pop() {
            for index in 0..self.pieces.len() {
                let (piece, at) = (self.pieces[index], self.points[point]);
                let curve = self.curve(&piece);
                if piece.ends.contains(&point) {
                    continue;
                }
                let Some(t) = crowding(&curve, at, snap) else { continue };
                // A piece that is yet to be divided will have shorter edges, which a farther point cannot crowd.
                let pieces = (curve.length() / sizing.at(at)).max(curve.sweep.abs() / sizing.sweep).max(1.0);
                if pieces < 1.2 || (curve.at(t) - at).norm() < 0.12 * curve.length() / pieces {
                    queue.push(self.split(index, t));
                }
            }
        }
    }

    /// The parameters that cut a piece into edges of the sizes wanted along it.
    fn cuts(&self, index: usize, sizing: &Sizing) -> Vec<f64> {
        let curve = self.curve(&self.pieces[index]);
        let steps = 8 * (1 + (4.0 * curve.length() / sizing.largest()) as usize);
        let density =
            |t: f64| (curve.length() / sizing.at(curve.at(t))).max(curve.sweep.abs() / sizing.sweep);
        let shares: Vec<f64> =
            (0..steps).map(|i| density((i as f64 + 0.5) / steps as f64) / steps as f64).collect();
        let total: f64 = shares.iter().sum();
        let count = (total - 0.1).ceil().max(1.0);
        let (mut cuts, mut sum) = (Vec::new(), 0.0);
        for (i, share) in shares.iter().enumerate() {
            let due = |cuts: &[f64]| (cuts.len() + 1) as f64 * total / count;
            while ((cuts.len() + 1) as f64) < count && due(&cuts) <= sum + share {
                cuts.push((i as f64 + (due(&cuts) - sum) / share) / steps as f64);
            }
            sum += share;
        }
        cuts
    }
}
