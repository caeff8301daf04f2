//! Maps the reference triangle on to a curved one, and bends free edges so that thin triangles do not fold.

use super::Mesh;
use crate::fullwave::dual::Dual;
use crate::structure::curve::{Curve, Xy, cross};

/// A curved triangle: the straight one, plus each side's bulge blended to nothing at the other two.
pub(in crate::fullwave) struct Patch {
    pub sides: [Curve; 3],
    /// Each side's offset from its chord over λa λb, as a power series in λb − λa.
    bulges: [Option<[Xy; 8]>; 3],
}

/// A point of a patch, and its derivatives along the two reference axes.
#[derive(Debug, Clone, Copy)]
pub(in crate::fullwave) struct Frame {
    pub point: Xy,
    pub axes: [Xy; 2],
}

impl Frame {
    pub fn jacobian(&self) -> f64 {
        cross(self.axes[0], self.axes[1])
    }

    /// The vector with the given components along the reference axes, as a gradient or an edge function has.
    pub fn vector(&self, [a, b]: [f64; 2]) -> Xy {
        (self.axes[0] * b - self.axes[1] * a) * Xy::I / self.jacobian()
    }
}

fn bulge(side: &Curve) -> Option<[Xy; 8]> {
    if side.is_straight() {
        return None;
    }
    // With s from −1 to 1, the arc is its chord plus (sin sφ − s sin φ) − j (cos sφ − cos φ), in units of half the
    // chord over sin φ. Each Taylor term of that is divisible by 1 − s², which is 4 λa λb.
    let phi = side.sweep / 2.0;
    let (mut series, mut term) = ([Xy::ZERO; 8], (side.to - side.from) * (2.0 * phi / phi.sin()));
    for power in 2..10 {
        term *= Xy::I * (phi / power as f64);
        (power % 2..power - 1).step_by(2).for_each(|i| series[i] -= term);
    }
    Some(series)
}

impl Patch {
    pub fn new(sides: [Curve; 3]) -> Self {
        Self { sides, bulges: sides.each_ref().map(bulge) }
    }

    pub fn frame(&self, at: [f64; 2]) -> Frame {
        let lambda = Dual::barycentric(at);
        let mut frame = Frame { point: Xy::ZERO, axes: [Xy::ZERO; 2] };
        for i in 0..3 {
            let (a, b) = (lambda[i], lambda[(i + 1) % 3]);
            let (s, blend, mut value, mut slope) = (b - a, a * b, Xy::ZERO, Xy::ZERO);
            for term in self.bulges[i].iter().flatten().rev() {
                (value, slope) = (value * s.value + term, slope * s.value + value);
            }
            let corner = self.sides[i].from;
            frame.point += corner * a.value + value * blend.value;
            for (k, axis) in frame.axes.iter_mut().enumerate() {
                *axis += corner * a.slope[k] + value * blend.slope[k] + slope * (blend.value * s.slope[k]);
            }
        }
        frame
    }

    /// The reference coordinates of a point, if it lies in the patch.
    pub fn locate(&self, point: Xy) -> Option<[f64; 2]> {
        let mut at = [1.0 / 3.0; 2];
        for _ in 0..12 {
            let frame = self.frame(at);
            let miss = (point - frame.point) / frame.jacobian();
            let step = [cross(miss, frame.axes[1]), cross(frame.axes[0], miss)];
            at = [0, 1].map(|i| (at[i] + step[i]).clamp(-0.5, 1.5));
            if step[0].abs() + step[1].abs() < 1e-8 {
                return (at[0].min(at[1]).min(1.0 - at[0] - at[1]) > -1e-6).then_some(at);
            }
        }
        None
    }

    /// The least Jacobian over that of the straight triangle: 1 when straight, and negative when folded.
    /// The samples stay off the corners, because a cusp between tangent outlines has none there and is harmless.
    pub fn soundness(&self) -> f64 {
        if self.bulges.iter().all(Option::is_none) {
            return 1.0;
        }
        let lattice =
            (0..5).flat_map(|i| (0..5 - i).map(move |j| [i, j].map(|n| 0.02 + 0.94 * f64::from(n) / 4.0)));
        let straight = cross(self.sides[0].to - self.sides[0].from, self.sides[1].to - self.sides[1].from);
        lattice.map(|at| self.frame(at).jacobian()).fold(f64::INFINITY, f64::min) / straight
    }

    /// The widest inside angle between the tangents at a corner.
    pub fn widest_corner(&self) -> f64 {
        let corner = |i: usize| {
            let (before, after) = (&self.sides[i], &self.sides[(i + 1) % 3]);
            let turn = ((after.to - after.from) / (before.to - before.from)).arg();
            std::f64::consts::PI - turn + (before.sweep + after.sweep) / 2.0
        };
        (0..3).map(corner).fold(0.0, f64::max)
    }
}

impl Mesh {
    /// Bends each free edge of a squeezed triangle to share the room with its neighbour.
    pub(super) fn untangle(&mut self) {
        for edge in (0..3).flat_map(|_| 0..self.edges.len()).collect::<Vec<_>>() {
            let worst = |mesh: &Self| {
                mesh.edges[edge]
                    .sides
                    .iter()
                    .map(|&side| mesh.patch(side).soundness())
                    .fold(f64::INFINITY, f64::min)
            };
            if self.edges[edge].piece.is_some() || worst(self) > 0.6 {
                continue;
            }
            // The least Jacobian is nearly concave in the sweep. The small penalty keeps the edge straight where
            // bending it gains nothing.
            let mut score = |sweep: f64| {
                self.edges[edge].sweep = sweep;
                worst(self).min(0.7) - 0.1 * sweep.abs()
            };
            let (mut low, mut high) = (-1.2, 1.2);
            for _ in 0..16 {
                let (middle, step) = ((low + high) / 2.0, (high - low) / 50.0);
                if score(middle - step) < score(middle + step) {
                    low = middle - step
                } else {
                    high = middle + step
                }
            }
            self.edges[edge].sweep = if f64::abs(low + high) < 2e-3 { 0.0 } else { (low + high) / 2.0 };
        }
    }
}
