//! The models of one resonator and of a coupled pair, fitted round a peak or a dip.
//!
//! Positions are in half-widths from the middle of the feature, and t = 2 Q (f − f₀) / f₀ with Q the loaded Q.

use num_complex::Complex64;

use super::fit::{Fit, Point};
use super::outline::Edges;
use super::{Sweep, Trace};
use crate::numeric::evenly;

/// How many half-widths on each side are fitted.
const REACH: f64 = 5.0;
const FEWEST_POINTS: usize = 8;
const MOST_POINTS: usize = 1000;

/// The points round a feature, averaged in groups if there are very many.
fn window(sweep: &Sweep, trace: &Trace, edges: Edges, reach: f64, with_phase: bool) -> Option<Vec<Point>> {
    let (centre, half) = (edges.centre_hz(), edges.width_hz() / 2.0);
    let near = sweep.between(centre - reach * half, centre + reach * half);
    if near.len() < FEWEST_POINTS {
        return None;
    }
    let group = near.len().div_ceil(MOST_POINTS);
    let mean = |(hz, values): (&[f64], &[Complex64])| {
        let sum: Complex64 = values.iter().map(|&s| if with_phase { s } else { s.norm().into() }).sum();
        ((hz.iter().sum::<f64>() / group as f64 - centre) / half, sum / group as f64)
    };
    Some(
        sweep.hz[near.clone()]
            .chunks_exact(group)
            .zip(trace.values[near].chunks_exact(group))
            .map(mean)
            .collect(),
    )
}

/// One resonance: S = (background + diameter / (1 + jt)) × the phase of the cables.
#[derive(Debug, Clone, Copy)]
pub(super) struct Circle {
    pub hz: f64,
    pub loaded_q: f64,
    pub background: Complex64,
    pub diameter: Complex64,
    /// As a share of the diameter.
    pub misfit: f64,
    /// The standard error of the diameter, roughly.
    pub error: f64,
}

impl Circle {
    /// Fits the complex values if there are any, and else the magnitudes.
    pub fn fit(sweep: &Sweep, trace: &Trace, edges: Edges, peak: bool) -> Option<Self> {
        let points = window(sweep, trace, edges, REACH, trace.has_phase)?;
        let circle =
            |[shift, width]: [f64; 2], background, diameter: Complex64, misfit: f64, scatter: f64| {
                let hz = edges.centre_hz() + shift * edges.width_hz() / 2.0;
                let loaded_q = hz / (width.abs() * edges.width_hz());
                let error = misfit + 3.0 * scatter / (points.len() as f64).sqrt();
                let found = shift.abs() < 2.0
                    && (0.2..5.0).contains(&width.abs())
                    && hz > 0.0
                    && diameter.norm() > 0.0;
                found.then(|| Self {
                    hz,
                    loaded_q,
                    background,
                    diameter,
                    misfit: misfit / diameter.norm(),
                    error,
                })
            };
        if trace.has_phase {
            let model = |[shift, width, delay]: [f64; 3], x: f64| {
                let cable = Complex64::cis(-delay * x);
                [cable, cable / Complex64::new(1.0, (x - shift) / width)]
            };
            // A negative width is the other sign of time, which some simulators use.
            let rough = rough_delay(&points);
            let delays = evenly(-0.8, 0.8, 17).flat_map(|delay| [delay, rough + delay]);
            let fit =
                Fit::new(&points, model, delays.flat_map(|delay| [[0.0, 1.0, delay], [0.0, -1.0, delay]]))?;
            let [shift, width, _] = fit.parameters;
            circle([shift, width], fit.weights[0], fit.weights[1], fit.misfit(), fit.scatter())
        } else if peak {
            let model =
                |[shift, width]: [f64; 2], x: f64| sloped(1f64.hypot((x - shift) / width).recip(), x - shift);
            let fit = Fit::new(&points, model, [[0.0, 1.0]])?;
            circle(fit.parameters, Complex64::ZERO, fit.weights[0], fit.misfit(), fit.scatter())
        } else {
            let model = |[shift, width, floor]: [f64; 3], x: f64| {
                let t = (x - shift) / width;
                sloped(floor.hypot(t) / 1f64.hypot(t), x - shift)
            };
            let fit = Fit::new(&points, model, evenly(0.05, 0.95, 10).map(|floor| [0.0, 1.0, floor]))?;
            let ([shift, width, floor], level) = (fit.parameters, fit.weights[0]);
            circle([shift, width], level, level * (floor.abs() - 1.0), fit.misfit(), fit.scatter())
        }
    }

    /// The height of a peak, less any leakage in quadrature.
    ///
    /// A background in phase with the peak looks just like a little more delay, so only their sum is well known.
    pub fn height(&self) -> f64 {
        self.diameter.norm() * (1.0 + (self.background / self.diameter).re)
    }

    /// The diameter of a dip as a share of its background, which takes out the loss of the cables.
    ///
    /// A mismatch turns the circle. The real part is what then gives the true unloaded Q.
    pub fn depth(&self) -> f64 {
        -(self.diameter / self.background).re
    }
}

/// A magnitude, and the same on a slope, for a level that drifts with frequency.
fn sloped(size: f64, x: f64) -> [Complex64; 2] {
    [size.into(), (size * x).into()]
}

/// The median fall of phase for each half-width, to which the resonance adds little.
fn rough_delay(points: &[Point]) -> f64 {
    let mut slopes: Vec<f64> =
        points.windows(2).map(|p| (p[0].1 * p[1].1.conj()).arg() / (p[1].0 - p[0].0)).collect();
    slopes.sort_by(f64::total_cmp);
    slopes[slopes.len() / 2]
}

/// Two like resonators in transmission, whose poles lie at f₀ (1 ± k/2 + j k_c/2).
///
/// Their peaks and the dip between obey Virdee's equations 3.87 and 3.88. The fit uses every point, not just those three.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    pub coupling: f64,
    /// k_c, the coupling at which the two peaks merge.
    pub critical: f64,
    /// As a share of the peak.
    pub misfit: f64,
}

impl Pair {
    /// `edges` must take in both peaks.
    pub fn fit(sweep: &Sweep, trace: &Trace, edges: Edges) -> Option<Self> {
        let points = window(sweep, trace, edges, 2.5, false)?;
        let model = |[shift, split, damping]: [f64; 3], x: f64| {
            let u = x - shift;
            sloped(((u - split).hypot(damping) * (u + split).hypot(damping)).recip(), u)
        };
        // At half the height of the peaks, split² + 2√3 split × damping − damping² = 1.
        let start = |ratio: f64| {
            let split = (1.0 + 12f64.sqrt() * ratio - ratio * ratio).sqrt().recip();
            [0.0, split, ratio * split]
        };
        let fit = Fit::new(&points, model, (0..16).map(|i| start(1.5 * 0.7f64.powi(i))))?;
        let [shift, split, damping] = fit.parameters;
        let scale = edges.width_hz() / (edges.centre_hz() + shift * edges.width_hz() / 2.0);
        let peak = points.iter().map(|point| point.1.re).fold(0.0, f64::max);
        let pair = Self {
            coupling: split.abs() * scale,
            critical: damping.abs() * scale,
            misfit: fit.misfit() / peak,
        };
        (shift.abs() < 0.5 && split.abs() < 1.5 && scale > 0.0).then_some(pair)
    }
}
