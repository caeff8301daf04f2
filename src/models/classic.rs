//! The one-term models of a puck's TE01δ mode. None of them has side walls or a screw.
//!
//! ```text
//!   ------------------------- lid
//!        2       |    5
//!   +------------+ - - - - -
//!   |  6 puck    |    4
//!   +------------+ - - - - -
//!      1 spacer  |    3
//!   -------------+-----------
//!      7 board   |    8
//!   ------------------------- ground plane
//! ```
//!
//! Each takes the field under and over the puck as J₁(kρ ρ) Z(z), with a spacer as wide as the puck.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::bessel::{self, ZEROS};
use super::{Stack, skin_depth};
use crate::numeric::{quadrature, root};

/// Cohn's first model: magnetic walls all round, and half a wave along the axis. Returns k₀.
pub(crate) fn cohn_first(stack: &Stack) -> f64 {
    (ZEROS[0] / stack.radius()).hypot(PI / stack.puck.body.height) / stack.puck.body.permittivity.sqrt()
}

/// Cohn's second model (1968): a magnetic tube, below cut-off beyond the puck's faces. Returns k₀.
pub(crate) fn cohn_second(stack: &Stack) -> Option<f64> {
    resonance(stack, |_| Some(ZEROS[0] / stack.radius()))
}

/// Itoh and Rudokas's model (1977): a length of dielectric rod, with no field in the corners. Returns k₀.
pub(crate) fn itoh_rudokas(stack: &Stack) -> Option<f64> {
    resonance(stack, |k0| rod(stack, k0).map(|(inside, _)| inside))
}

/// The eight regions of Virdee (1996): Itoh and Rudokas's field carried into the corners, and put into the
/// Rayleigh quotient. Returns k₀, and the reciprocal of the Q that the ground plane and the lid allow.
pub(crate) fn eight_regions(stack: &Stack) -> Option<(f64, f64)> {
    let trial = itoh_rudokas(stack)?;
    let (inside, outside) = rod(stack, trial)?;
    // ∫R² ρ dρ on each side of the rim, where R is 1, in units of a² / 2.
    let (u, v) = (inside * stack.radius(), outside * stack.radius());
    let core = 1.0 - bessel::j(0, u) * bessel::j(2, u) / bessel::j(1, u).powi(2);
    let fringe = bessel::k(0, v) * bessel::k(2, v) / bessel::k(1, v).powi(2) - 1.0;
    let radial_curl = inside * inside * core - outside * outside * fringe;

    let [board, spacer, puck, air] = layers(stack);
    let (mut curl, mut energy) = (0.0, 0.0);
    let mut add = |layer: Layer, start: [f64; 2], beside: f64| {
        for (z, weight) in quadrature(0.0, layer.thickness, 8) {
            let [value, slope] = climb(start, Layer { thickness: z, ..layer }, trial, inside);
            curl += weight * (radial_curl * value * value + (core + fringe) * slope * slope);
            energy += weight * value * value * (layer.permittivity * core + beside * fringe);
        }
        climb(start, layer, trial, inside)
    };
    let on_board = add(board, [0.0, 1.0], board.permittivity);
    let under_puck = add(spacer, on_board, 1.0);
    let [on_puck, _] = add(puck, under_puck, 1.0);
    // Coming down from the lid keeps the growing solution out of it.
    let at_lid = on_puck / climb([0.0, 1.0], air, trial, inside)[0];
    add(air, [0.0, at_lid], 1.0);
    let k0 = (curl / energy).sqrt();
    let skin =
        skin_depth(stack.substrate.conductivity, k0) + skin_depth(stack.conductivity, k0) * at_lid * at_lid;
    Some((k0, skin * (core + fringe) / (2.0 * curl)))
}

#[derive(Clone, Copy)]
struct Layer {
    thickness: f64,
    permittivity: f64,
}

/// Regions 7, 1, 6 and 2.
fn layers(stack: &Stack) -> [Layer; 4] {
    let (board, puck) = (stack.substrate, stack.puck);
    [
        (board.thickness, board.permittivity),
        (puck.lift(), puck.spacer.map_or(1.0, |spacer| spacer.permittivity)),
        (puck.body.height, puck.body.permittivity),
        (stack.height - stack.faces()[1], 1.0),
    ]
    .map(|(thickness, permittivity)| Layer { thickness, permittivity })
}

/// Z and its slope on the far side of a layer.
fn climb([value, slope]: [f64; 2], layer: Layer, k0: f64, radial: f64) -> [f64; 2] {
    let square = radial * radial - k0 * k0 * layer.permittivity;
    let x = Complex64::from(square).sqrt() * layer.thickness;
    let (even, odd) = (x.cosh().re, layer.thickness * if x.norm() < 1e-9 { 1.0 } else { (x.sinh() / x).re });
    [value * even + slope * odd, value * square * odd + slope * even]
}

/// The radial wavenumbers inside and outside a dielectric rod that carries its TE01 wave.
fn rod(stack: &Stack, k0: f64) -> Option<(f64, f64)> {
    let a = stack.radius();
    let limit = k0 * a * (stack.puck.body.permittivity - 1.0).sqrt();
    let outer = |u: f64| (limit * limit - u * u).sqrt();
    let mismatch = |u: f64| {
        u * bessel::j(0, u) + bessel::j(1, u) * outer(u) * bessel::k(0, outer(u)) / bessel::k(1, outer(u))
    };
    let u = root(mismatch, ZEROS[0] * (1.0 - 1e-9), ZEROS[1].min(limit * (1.0 - 1e-12)), 1e-12)?;
    Some((u / a, outer(u) / a))
}

/// The lowest k₀ at which the phase across the puck matches what its two faces see.
fn resonance(stack: &Stack, radial: impl Fn(f64) -> Option<f64>) -> Option<f64> {
    let [board, spacer, puck, air] = layers(stack);
    let excess = |k0: f64| {
        let Some(radial) = radial(k0) else { return f64::NAN };
        let beta = (k0 * k0 * puck.permittivity - radial * radial).max(0.0).sqrt();
        let face = |layers: &[Layer]| {
            let [value, slope] =
                layers.iter().fold([0.0, 1.0], |state, &layer| climb(state, layer, k0, radial));
            slope.atan2(beta * value)
        };
        beta * puck.thickness - face(&[board, spacer]) - face(&[air])
    };
    let lowest = 1.001 * ZEROS[0] / (stack.radius() * (puck.permittivity - 1.0).sqrt());
    let highest = (ZEROS[1] / stack.radius()).hypot(PI / puck.thickness) / puck.permittivity.sqrt();
    // Step up to the first change of sign, since a wave may begin to propagate in the board beyond it.
    let steps: Vec<_> = crate::numeric::evenly(lowest, highest.max(1.1 * lowest), 9).collect();
    let pair = steps.windows(2).find(|pair| excess(pair[1]) > 0.0)?;
    root(excess, pair[0], pair[1], 1e-11 * lowest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::can::Mode;
    use crate::structure::{Cylinder, Puck, Substrate};

    /// A puck that touches both plates, where the rod's field is exact.
    fn between_plates() -> Stack {
        let body = Cylinder { diameter: 12.0, height: 6.0, permittivity: 38.0, loss_tangent: 0.0 };
        let conductivity = Some(5.8e7);
        let substrate = Substrate {
            thickness: 1e-5,
            permittivity: 1.0,
            loss_tangent: 0.0,
            conductivity,
            copper_thickness: 0.0,
        };
        Stack {
            substrate,
            puck: Puck { at: [0.0; 2], body, spacer: None },
            height: 6.00002,
            conductivity,
            track_loss: 1.0,
            bore: 0.0,
            disc: None,
        }
    }

    #[test]
    fn between_plates_three_models_are_exact_and_agree() {
        let stack = between_plates();
        let (rod, ritz) = (itoh_rudokas(&stack).unwrap(), Mode::new(&stack, None, 30.0));
        let (corrected, damping) = eight_regions(&stack).unwrap();
        assert!((corrected / rod - 1.0).abs() < 1e-6);
        assert!((ritz.k0 / rod - 1.0).abs() < 2e-4, "{} against {rod}", ritz.k0);
        assert!((ritz.damping / damping - 1.0).abs() < 0.05, "{} against {damping}", ritz.damping);
    }

    #[test]
    fn between_plates_cohns_two_models_coincide() {
        let stack = between_plates();
        assert!((cohn_second(&stack).unwrap() / cohn_first(&stack) - 1.0).abs() < 1e-4);
    }
}
