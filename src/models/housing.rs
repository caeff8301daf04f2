//! A puck's field in a rectangular housing, by images.
//!
//! Between the ground plane and the lid, the field outside a puck is a sum of evanescent waves,
//!
//! ```text
//! Eφ = Σ cₘ K₁(γₘ ρ) √(2/H) sin(mπz/H),     γₘ² = (mπ/H)² − k₀²,
//! ```
//!
//! where cₘ is the puck's dipole moment as wave m sees it. By reciprocity, two pucks at a distance d with
//! unit stored energy couple by k = (2π / k₀²) Σ cₘ² K₀(γₘ d). The side walls are mirrors, so the same sum
//! over a puck's images gives its coupling in the housing, and over its own images the shift of its frequency.

use std::f64::consts::{PI, TAU};

use super::can::Mode;
use super::iris::Iris;
use super::{Stack, bessel, classic};
use crate::numeric::{evenly, root};
use crate::structure::Point;
use crate::structure::curve::{Xy, xy};

/// Higher waves add under 0.1 % to the coupling of pucks that all but touch.
const WAVES: usize = 6;
/// Terms that have fallen by this many nepers are dropped.
const FADED: f64 = 12.0;
/// The samples of the field on the board.
const SAMPLES: usize = 161;

/// The walls, as the least and greatest x and y. Any may be infinitely far.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Walls {
    pub x: [f64; 2],
    pub y: [f64; 2],
}

impl Walls {
    /// A guide along x, centred on y = 0.
    pub fn guide(width: f64) -> Self {
        Self { x: [f64::NEG_INFINITY, f64::INFINITY], y: [-width / 2.0, width / 2.0] }
    }

    /// A box with a corner at the origin.
    pub fn closed(length: f64, width: f64) -> Self {
        Self { x: [0.0, length], y: [0.0, width] }
    }

    /// A source and its images, as far as they lie within `reach` of a point.
    fn images(&self, source: Point, near: Point, reach: f64) -> Vec<Xy> {
        let along = |[low, high]: [f64; 2], at: f64, near: f64| {
            let period = 2.0 * (high - low);
            let mut places = vec![at, 2.0 * low - at, 2.0 * high - at];
            if period.is_finite() {
                let turns = (reach / period).min(12.0) as i32 + 1;
                let shifts = (-turns..=turns).map(|turn| f64::from(turn) * period);
                places = shifts.flat_map(|shift| [at + shift, 2.0 * low - at + shift]).collect();
            }
            places.retain(|place| (place - near).abs() < reach);
            places
        };
        let (xs, ys) = (along(self.x, source[0], near[0]), along(self.y, source[1], near[1]));
        let grid = xs.iter().flat_map(|&x| ys.iter().map(move |&y| Xy::new(x, y)));
        grid.filter(|image| (image - xy(near)).norm() < reach).collect()
    }

    /// Σ K₀(γ d) over a source and its images, leaving out one that is at the point itself.
    fn sum(&self, decay: f64, source: Point, at: Point, diameter: f64) -> f64 {
        let reach = (xy(source) - xy(at)).norm().max(diameter) + FADED / decay;
        let distances = self.images(source, at, reach).into_iter().map(|image| (image - xy(at)).norm());
        distances.filter(|&d| d > 1e-9).map(|d| bessel::k(0, decay * d)).sum()
    }

    /// The radius of the round can that reflects the slowest wave as these walls do, for a puck at a point.
    pub fn can_radius(&self, stack: &Stack, at: Point) -> f64 {
        let nearest =
            (at[0] - self.x[0]).min(self.x[1] - at[0]).min(at[1] - self.y[0]).min(self.y[1] - at[1]);
        // The radius hardly depends on the frequency, so a rough one serves.
        let k0 = classic::cohn_second(stack).unwrap_or(0.0);
        // As the decay vanishes, the can tends to the one of equal area, which the clamp keeps near.
        let decay = decay(stack, 1, k0).unwrap_or(0.0).max(0.5 / nearest);
        let images = self.sum(decay, at, at, 2.0 * nearest);
        let radius =
            root(|r| (reflection(decay * r) / images).ln(), 0.9 * nearest, 4.0 * nearest, 1e-6 * nearest);
        radius.unwrap_or(nearest).max(1.01 * stack.radius())
    }
}

/// What a round wall at γρ = x sends back.
fn reflection(x: f64) -> f64 {
    bessel::k(1, x) / bessel::i(1, x)
}

/// γₘ, to first order in the board's permittivity; `None` if the wave propagates.
pub(crate) fn decay(stack: &Stack, m: usize, k0: f64) -> Option<f64> {
    let (vertical, board) = (m as f64 * PI / stack.height, stack.substrate);
    let share =
        (board.thickness - (2.0 * vertical * board.thickness).sin() / (2.0 * vertical)) / stack.height;
    let square = vertical * vertical - k0 * k0 * (1.0 + (board.permittivity - 1.0) * share);
    (square > 0.0).then(|| square.sqrt())
}

#[derive(Debug, Clone, Copy)]
struct Wave {
    decay: f64,
    /// 2π cₘ² / k₀².
    weight: f64,
    /// Of the can that the mode was solved in.
    reflection: f64,
}

/// A puck's field with the can taken away.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    pub mode: Mode,
    waves: Vec<Wave>,
    /// Eφ on top of the board, from the axis to `reach`.
    surface: Vec<f64>,
    reach: f64,
}

impl Source {
    /// `None` if the lid is so high that the housing carries a wave.
    pub fn new(mode: Mode) -> Option<Self> {
        let (stack, core) = (mode.stack, mode.core.min(0.99 * mode.radius));
        let h = stack.substrate.thickness;
        let reach = core + (5.0 / decay(&stack, 1, mode.k0)?).min(8.0 * core);
        let radii = evenly(0.0, reach, SAMPLES);
        let mut surface: Vec<_> =
            radii.clone().map(|rho| if rho < mode.radius { mode.field(rho, h) } else { 0.0 }).collect();
        let mut waves = Vec::new();
        for m in 1..=WAVES {
            let decay = decay(&stack, m, mode.k0)?;
            let reflection = reflection(decay * mode.radius);
            let moment = mode.harmonic(core, m)
                / (bessel::k(1, decay * core) - reflection * bessel::i(1, decay * core));
            waves.push(Wave { decay, weight: TAU * (moment / mode.k0).powi(2), reflection });
            let amplitude = moment * (2.0 / stack.height).sqrt() * (m as f64 * PI * h / stack.height).sin();
            for (field, rho) in surface.iter_mut().zip(radii.clone()).skip(1) {
                let x = decay * rho;
                if decay * ((rho - mode.radius).abs() + mode.radius - core) < FADED {
                    *field += amplitude
                        * if rho < mode.radius { reflection * bessel::i(1, x) } else { bessel::k(1, x) };
                }
            }
        }
        Some(Self { mode, waves, surface, reach })
    }

    /// The coupling coefficient of two such pucks.
    pub fn coupling(&self, walls: &Walls, one: Point, other: Point) -> f64 {
        self.waves
            .iter()
            .map(|wave| wave.weight * walls.sum(wave.decay, one, other, 2.0 * self.mode.core))
            .sum()
    }

    /// The coupling of two such pucks through an iris, and the fraction by which its window raises each of them.
    pub fn through(&self, iris: &Iris) -> (f64, [f64; 2]) {
        let each =
            self.waves.iter().map(|wave| iris.opened(wave.decay).map(|green| wave.weight * TAU * green));
        let [first, second, between] = each.fold([0.0; 3], |sum, own| [0, 1, 2].map(|i| sum[i] + own[i]));
        (between, [first / 2.0, second / 2.0])
    }

    /// By what fraction the frequency between these walls exceeds that in the can.
    pub fn wall_pull(&self, walls: &Walls, at: Point) -> f64 {
        (self.coupling(walls, at, at)
            - self.waves.iter().map(|wave| wave.weight * wave.reflection).sum::<f64>())
            / 2.0
    }

    /// E on top of the board, for a puck at a point between walls.
    pub fn on_board(&self, walls: &Walls, at: Point) -> impl Fn(Xy) -> Xy + use<'_> {
        let images = walls.images(at, at, 2.0 * self.reach);
        move |point| {
            let swirl = |image: &Xy| {
                let arm = point - image;
                let rho = arm.norm_sqr().sqrt().max(1e-12);
                let place = rho / self.reach * (SAMPLES - 1) as f64;
                let pair = self.surface.get(place as usize..place as usize + 2)?;
                Some(Xy::new(-arm.im, arm.re) * ((pair[0] + (pair[1] - pair[0]) * place.fract()) / rho))
            };
            images.iter().filter_map(swirl).sum()
        }
    }
}
