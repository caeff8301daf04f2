//! The TE01δ mode in a round can, by Rayleigh–Ritz.
//!
//! The field is E = Eφ(ρ, z), and k₀² is the least value of ∫|∇×E|² / ∫ε|E|². The trial functions are products
//! of piecewise cubics, so unlike the one-term models it takes in a side wall, a screw and a narrow spacer.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use quick_cache::sync::Cache;

use super::elements::{Axis, Banded, SPAN, dot};
use super::{Stack, skin_depth};
use crate::structure::Screw;

/// The most solved modes to keep. Each takes about 5 kB.
const MOST_KEPT: usize = 2000;

/// A solved mode, scaled so that ∫ε E² dV = 1 and positive in the puck.
#[derive(Debug, Clone)]
pub(crate) struct Mode {
    pub k0: f64,
    /// The reciprocal of the unloaded Q.
    pub damping: f64,
    pub stack: Stack,
    /// Of the can.
    pub radius: f64,
    /// Beyond this radius there is only air and board.
    pub core: f64,
    radial: Axis,
    axial: Axis,
    /// By z, then by ρ.
    field: Vec<f64>,
}

/// What fills a cell: its permittivity and loss tangent, or `None` for metal.
fn filling(stack: &Stack, screw: Option<Screw>, rho: f64, z: f64) -> Option<(f64, f64)> {
    let [bottom, top] = stack.faces();
    let (ceramic, tip) = (stack.puck.body, stack.height - screw.map_or(0.0, |screw| screw.depth));
    match stack.disc {
        Some([diameter, thickness]) if rho < diameter / 2.0 && (tip..tip + thickness).contains(&z) => {
            return Some((ceramic.permittivity, ceramic.loss_tangent));
        }
        None if screw.is_some_and(|screw| rho < screw.diameter / 2.0 && z > tip) => return None,
        _ => {}
    }
    if z < stack.substrate.thickness {
        return Some((stack.substrate.permittivity, stack.substrate.loss_tangent));
    }
    let solid =
        if z < bottom { stack.puck.spacer } else { (z < top && rho > stack.bore / 2.0).then_some(ceramic) };
    Some(
        solid
            .filter(|solid| rho < solid.diameter / 2.0)
            .map_or((1.0, 0.0), |s| (s.permittivity, s.loss_tangent)),
    )
}

/// Edges on every interface, and small cells at the screw's rim, where the field is singular.
fn grid(stack: &Stack, screw: Option<Screw>, radius: f64) -> (Axis, Axis) {
    let (a, [bottom, top]) = (stack.radius(), stack.faces());
    let (mut radii, mut heights) =
        (vec![0.0, a, radius], vec![0.0, stack.substrate.thickness, bottom, top, stack.height]);
    let (mut near_radii, mut near_heights) = (Vec::new(), Vec::new());
    radii.extend(stack.puck.spacer.map(|spacer| spacer.diameter / 2.0).filter(|&r| r < radius));
    let step = a / 12.0;
    radii.extend(Some(stack.bore / 2.0).filter(|&r| r > 0.0));
    if let Some((screw, [diameter, thickness])) = screw.zip(stack.disc) {
        radii.push(diameter / 2.0);
        heights.extend([0.0, thickness].map(|up| (stack.height - screw.depth + up).min(stack.height)));
    } else if let Some(screw) = screw {
        let (rim, tip) = ((screw.diameter / 2.0).min(radius), stack.height - screw.depth);
        radii.push(rim);
        heights.push(tip);
        near_radii.extend([rim - step, rim + step]);
        near_heights.extend([tip - step, tip + step]);
    }
    let ceramic = (bottom..top, 0.51 * (top - bottom));
    (
        Axis::new(&radii, &near_radii, step / 2.0, |rho| if rho < a { 0.5 * a } else { 0.6 * a }),
        Axis::new(&heights, &near_heights, step / 2.0, |z| {
            if ceramic.0.contains(&z) { ceramic.1 } else { 0.7 * a }
        }),
    )
}

impl Mode {
    /// The lowest mode of a stack in a can of some radius. The screw's position is ignored.
    pub fn new(stack: &Stack, screw: Option<Screw>, radius: f64) -> Self {
        // A search asks for the same few again and again. Numbers are printed exactly, so the key leaves nothing out.
        static KNOWN: LazyLock<Cache<String, Mode>> = LazyLock::new(|| Cache::new(MOST_KEPT));
        let key = format!("{:?}", (stack, screw, radius));
        KNOWN.get(&key).unwrap_or_else(|| {
            let mode = Self::solved(stack, screw, radius);
            KNOWN.insert(key, mode.clone());
            mode
        })
    }

    fn solved(stack: &Stack, screw: Option<Screw>, radius: f64) -> Self {
        let screw = screw.filter(|screw| screw.depth > 0.0);
        let (radial, axial) = grid(stack, screw, radius);
        let (across, size) = (radial.unknowns(), radial.unknowns() * axial.unknowns());
        let cells: Vec<_> = (0..axial.cells())
            .flat_map(|z| (0..radial.cells()).map(move |r| (r, z)))
            .map(|(r, z)| (r, z, filling(stack, screw, radial.middle(r), axial.middle(z))))
            .collect();
        let locals = |r: usize, z: usize| {
            (0..SPAN * SPAN)
                .map(move |n| (n % SPAN, n / SPAN))
                .map(move |(i, j)| (i, j, 3 * r + i + (3 * z + j) * across))
        };

        // The field vanishes on the axis and on all metal.
        let mut free: Vec<_> =
            (0..size).map(|n| (n + 1) % across > 1 && n > across && n < size - across).collect();
        for &(r, z, _) in cells.iter().filter(|cell| cell.2.is_none()) {
            locals(r, z).for_each(|(_, _, n)| free[n] = false);
        }
        let radial_mass = radial.blocks(|rho, value, _| value * (TAU * rho).sqrt());
        let radial_curl = radial.blocks(|rho, value, slope| (slope + value / rho) * (TAU * rho).sqrt());
        let (axial_mass, axial_curl) = (axial.blocks(|_, value, _| value), axial.blocks(|_, _, slope| slope));
        let mut stiffness = Banded::new(size, 3 * across + 3);
        let (mut mass, mut loss) = (stiffness.clone(), stiffness.clone());
        for &(r, z, material) in &cells {
            let Some((permittivity, tangent)) = material else { continue };
            for (i, j, row) in locals(r, z).filter(|local| free[local.2]) {
                for (k, l, column) in locals(r, z).filter(|local| free[local.2] && local.2 <= row) {
                    let overlap = permittivity * radial_mass[r][i][k] * axial_mass[z][j][l];
                    *mass.entry(row, column) += overlap;
                    *loss.entry(row, column) += overlap * tangent;
                    *stiffness.entry(row, column) += radial_curl[r][i][k] * axial_mass[z][j][l]
                        + radial_mass[r][i][k] * axial_curl[z][j][l];
                }
            }
        }
        (0..size).filter(|&n| !free[n]).for_each(|n| *stiffness.entry(n, n) = 1.0);

        // Inverse iteration, from a field that is positive everywhere.
        let factor = stiffness.factor();
        let mut field: Vec<_> =
            (0..size).map(|n| f64::from(n % across % 3 == 0 && n / across % 3 == 0)).collect();
        let (mut drive, mut eigenvalue) = (mass.times(&field), f64::INFINITY);
        for _ in 0..200 {
            field.clone_from(&drive);
            factor.solve(&mut field);
            let curl = dot(&field, &drive);
            drive = mass.times(&field);
            let energy = dot(&field, &drive);
            field.iter_mut().chain(&mut drive).for_each(|x| *x /= energy.sqrt());
            let previous = std::mem::replace(&mut eigenvalue, curl / energy);
            if previous - eigenvalue < 1e-8 * eigenvalue {
                break;
            }
        }
        let damping = dot(&field, &loss.times(&field));
        let core = [screw.map(|s| s.diameter), stack.puck.spacer.map(|s| s.diameter)].into_iter().flatten();
        let core = core.fold(stack.puck.body.diameter, f64::max) / 2.0;
        let mut mode =
            Self { k0: eigenvalue.sqrt(), damping, stack: *stack, radius, core, radial, axial, field };
        mode.damping +=
            cells.iter().filter(|c| c.2.is_some()).map(|c| mode.metal_damping(screw, c.0, c.1)).sum::<f64>();
        mode
    }

    /// The loss in whatever metal borders a cell: half the skin depth times ∮|∇×E|², over k₀².
    fn metal_damping(&self, screw: Option<Screw>, r: usize, z: usize) -> f64 {
        let (radial, axial, stack) = (&self.radial, &self.axial, &self.stack);
        let in_screw = |r, z| filling(stack, screw, radial.middle(r), axial.middle(z)).is_none();
        let flat = |edge: usize| -> f64 {
            radial
                .points(r)
                .map(|(rho, w)| w * TAU * rho * self.in_cell(r, z, rho, axial.0[edge])[2].powi(2))
                .iter()
                .sum()
        };
        let round = |edge: usize| -> f64 {
            let rho = radial.0[edge];
            axial
                .points(z)
                .map(|(height, w)| w * TAU * rho * self.in_cell(r, z, rho, height)[1].powi(2))
                .iter()
                .sum()
        };
        let floor = if z == 0 { flat(0) } else { 0.0 };
        let lid = if z + 1 == axial.cells() || in_screw(r, z + 1) { flat(z + 1) } else { 0.0 };
        let wall = if r + 1 == radial.cells() { round(r + 1) } else { 0.0 };
        let shank = if r > 0 && in_screw(r - 1, z) { round(r) } else { 0.0 };
        let depth = |conductivity| skin_depth(conductivity, self.k0);
        (depth(stack.substrate.conductivity) * floor + depth(stack.conductivity) * (lid + wall + shank))
            / (2.0 * self.k0 * self.k0)
    }

    /// E, ∂E/∂ρ and ∂E/∂z.
    fn in_cell(&self, r: usize, z: usize, rho: f64, height: f64) -> [f64; 3] {
        let ((along, along_slopes), (up, up_slopes)) =
            (self.radial.shapes(r, rho), self.axial.shapes(z, height));
        (0..SPAN).fold([0.0; 3], |[e, by_rho, by_z], j| {
            let row = &self.field[3 * r + (3 * z + j) * self.radial.unknowns()..];
            let value = dot(&along, row);
            [e + up[j] * value, by_rho + up[j] * dot(&along_slopes, row), by_z + up_slopes[j] * value]
        })
    }

    /// Eφ at a point in the can.
    pub fn field(&self, rho: f64, z: f64) -> f64 {
        self.in_cell(self.radial.locate(rho), self.axial.locate(z), rho, z)[0]
    }

    /// The amplitude of √(2/H) sin(mπz/H) in the field at a radius.
    pub fn harmonic(&self, rho: f64, m: usize) -> f64 {
        let height = self.stack.height;
        let points = (0..self.axial.cells()).flat_map(|cell| self.axial.points(cell));
        points.map(|(z, w)| w * self.field(rho, z) * (m as f64 * PI * z / height).sin()).sum::<f64>()
            * (2.0 / height).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::bessel::ZEROS;
    use crate::structure::{Cylinder, Puck, Substrate};

    /// A can 30 mm high and 20 mm in radius, with nothing but air in it.
    fn empty() -> Stack {
        let body = Cylinder { diameter: 16.0, height: 8.0, permittivity: 1.0, loss_tangent: 0.0 };
        let conductivity = Some(5.8e7);
        let substrate = Substrate {
            thickness: 1.0,
            permittivity: 1.0,
            loss_tangent: 0.0,
            conductivity,
            copper_thickness: 0.0,
        };
        Stack {
            substrate,
            puck: Puck { at: [0.0; 2], body, spacer: None },
            height: 30.0,
            conductivity,
            track_loss: 1.0,
            bore: 0.0,
            disc: None,
        }
    }

    #[test]
    fn an_empty_can_has_the_exact_te011_frequency_and_q() {
        let mode = Mode::new(&empty(), None, 20.0);
        let (kc, beta) = (ZEROS[1] / 20.0, PI / 30.0);
        assert!((mode.k0 / kc.hypot(beta) - 1.0).abs() < 1e-5);
        let damping =
            skin_depth(Some(5.8e7), mode.k0) * (kc * kc / 20.0 + 2.0 * beta * beta / 30.0) / mode.k0.powi(2);
        assert!((mode.damping / damping - 1.0).abs() < 5e-3, "{} against {damping}", mode.damping);
    }

    #[test]
    fn a_screw_as_wide_as_the_can_is_a_lower_lid() {
        let mode = Mode::new(&empty(), Some(Screw { at: [0.0; 2], diameter: 40.0, depth: 5.0 }), 20.0);
        assert!((mode.k0 / (ZEROS[1] / 20.0).hypot(PI / 25.0) - 1.0).abs() < 1e-5);
    }
}
