//! The direct coupling of a tuner to a track beside it.
//!
//! A tuner shifts its puck by carrying a current against the puck's field. That current also hides part of the field from
//! a feed, so the external Q changes with the bias. The coupling is the mixed-potential integral over the two currents,
//! with the static fields of a source on a grounded slab. The puck above them is left out.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::ETA;
use super::track::{extent, station};
use crate::structure::curve::{Xy, dot};
use crate::structure::{Shape, Substrate};

/// How many pieces each shape is cut into.
const PIECES: usize = 10;
/// An image of a charge is left out once it is this weak.
const FAINT: f64 = 1e-3;

/// A short length of one of the two threads that stand for a strip.
#[derive(Clone, Copy)]
struct Thread {
    at: Xy,
    run: Xy,
    amps: Complex64,
    /// How much more current leaves it than enters.
    rise: Complex64,
}

/// The current in some tracks.
#[derive(Default)]
pub(crate) struct Current(Vec<Thread>);

impl Current {
    /// Adds shapes that join end to end. `amps` is given the distance along them.
    pub fn add(&mut self, path: &[Shape], amps: impl Fn(f64) -> Complex64) {
        let mut start = 0.0;
        for shape in path {
            let (length, width) = extent(shape);
            let step = length / PIECES as f64;
            for piece in (0..PIECES).map(|piece| piece as f64) {
                let (middle, tangent, curvature) = station(shape, (piece + 0.5) / PIECES as f64);
                let [before, here, after] = [0.0, 0.5, 1.0].map(|by| amps(start + (piece + by) * step) / 2.0);
                self.0.extend([-1.0, 1.0].map(|side| side * width / 8f64.sqrt()).map(|left| Thread {
                    at: middle + tangent * Xy::I * left,
                    run: tangent * step * (1.0 - curvature * left),
                    amps: here,
                    rise: after - before,
                }));
            }
            start += length;
        }
    }

    /// The integral of a field along it, weighted by the current.
    pub fn driven_by(&self, field: impl Fn(Xy) -> Xy) -> Complex64 {
        self.0.iter().map(|thread| thread.amps * dot(field(thread.at), thread.run)).sum()
    }

    /// Its reaction on another. For currents of one ampere, this is their mutual impedance.
    pub fn reaction(&self, other: &Self, board: &Substrate, k0: f64) -> Complex64 {
        let mirror = (board.permittivity - 1.0) / (board.permittivity + 1.0);
        let strengths = std::iter::successors(Some(1.0 + mirror), |last| Some(-mirror * last));
        let strengths: Vec<f64> = strengths.take_while(|strength| strength.abs() > FAINT).collect();
        let mut sum = Complex64::ZERO;
        for (a, b) in self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b))) {
            let squared = (a.at - b.at).norm_sqr();
            let image =
                |depth: usize| (squared + (2.0 * depth as f64 * board.thickness).powi(2)).sqrt().recip();
            // Written as differences, the series has no net charge wherever it is cut off.
            let charges: f64 =
                strengths.iter().zip(1..).map(|(each, depth)| each * (image(0) - image(depth))).sum();
            sum += k0 * dot(a.run, b.run) * (image(0) - image(1)) * a.amps * b.amps
                - (1.0 - mirror) * charges / k0 * a.rise * b.rise;
        }
        Complex64::I * ETA / (4.0 * PI) * sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const K0: f64 = 0.05;

    /// Two thin wires a distance apart, in a board of air, each with a current along it.
    fn wires(apart: f64, length: f64, amps: impl Fn(f64) -> Complex64) -> Complex64 {
        let wire = |y: f64| {
            let piece = |i: i32| {
                let [from, to] = [i, i + 1].map(|end| [f64::from(end) * length / 20.0, y]);
                Shape::Line { from, to, width: 1e-3 }
            };
            let mut current = Current::default();
            current.add(&(0..20).map(piece).collect::<Vec<_>>(), &amps);
            current
        };
        let air = Substrate {
            thickness: 1.0,
            permittivity: 1.0,
            loss_tangent: 0.0,
            conductivity: None,
            copper_thickness: 0.0,
        };
        wire(0.0).reaction(&wire(apart), &air, K0)
    }

    #[test]
    fn two_long_wires_over_ground_have_the_mutual_inductance_of_their_images() {
        // μ₀ / 4π · ln(1 + (2h / s)²) for each unit of length.
        let exact = K0 * ETA / (4.0 * PI) * (1.0 + 4.0 / 9.0f64).ln() * 300.0;
        let found = wires(3.0, 300.0, |_| Complex64::ONE);
        assert!((found / exact - Complex64::I).norm() < 0.015, "{found} against {exact}");
    }

    #[test]
    fn in_air_the_charges_of_a_resonant_wire_cancel_its_currents() {
        let length = 4.0 * PI / K0;
        let [resonant, uniform] = [
            wires(3.0, length, |along| (K0 * along).sin().into()),
            wires(3.0, length, |_| 0.5f64.sqrt().into()),
        ];
        // Only the ends are left. With a kernel G, they are ∫ |u| G du beside half the length times ∫ G du.
        let ends = 2.0 * (13f64.sqrt() - 3.0) / (length / 2.0 * (13.0 / 9.0f64).ln());
        assert!((resonant / uniform - ends).norm() < 0.005, "{resonant} beside {uniform}");
    }
}
