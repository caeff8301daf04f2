//! Predicts the response after a step, by taking the clamped matrix to be linear in the parameters.
//!
//! The poles are left to fall where they will, so the prediction holds over many bandwidths of detuning.

use std::cell::OnceCell;

use num_complex::Complex64;

use super::field::Slope;
use crate::numeric::{Square, evenly};

/// The spacing of the frequencies at which the matrix is kept, over the frequency. Between them it is a cubic, which
/// follows a line of ten wavelengths to a part in ten thousand.
const SPACING: f64 = 0.004;

/// Evenly spaced frequencies that cover a band.
pub(super) fn frequencies([low, high]: [f64; 2]) -> Vec<f64> {
    evenly(low, high, 4.max(1 + (2.0 * (high - low) / (high + low) / SPACING).ceil() as usize)).collect()
}

/// One state of a solved geometry.
#[derive(Clone)]
pub(super) struct Reading {
    pub matrices: Vec<Square>,
    pub spurious_hz: Vec<f64>,
}

pub(super) struct Model<'a> {
    pub ports: usize,
    pub hz: &'a [f64],
    /// One for each state.
    pub readings: &'a [Reading],
    /// For each parameter and then each state, the effect of one unit, if it has any that is known.
    pub slopes: Vec<Vec<Option<&'a Slope>>>,
}

/// One state after a step.
pub(super) struct Prediction<'a> {
    ports: usize,
    hz: &'a [f64],
    reading: &'a Reading,
    moves: Vec<(f64, &'a Slope)>,
    matrices: Vec<OnceCell<Square>>,
}

impl Model<'_> {
    /// Each state, once each parameter has moved by some units.
    pub fn after(&self, units: &[f64]) -> Vec<Prediction<'_>> {
        let state = |(state, reading)| {
            let moves = units.iter().zip(&self.slopes).filter(|(units, _)| **units != 0.0);
            Prediction {
                ports: self.ports,
                hz: self.hz,
                reading,
                moves: moves
                    .filter_map(|(&units, slopes)| Some((units, (*slopes.get::<usize>(state)?)?)))
                    .collect(),
                matrices: vec![OnceCell::new(); self.hz.len()],
            }
        };
        self.readings.iter().enumerate().map(state).collect()
    }
}

impl Prediction<'_> {
    /// The clamped matrix. Beyond the solved band it is that at the nearer end.
    pub fn clamped(&self, hz: f64) -> Square {
        let last = self.hz.len() - 1;
        let place = ((hz - self.hz[0]) / (self.hz[1] - self.hz[0])).clamp(0.0, last as f64);
        let first = (place as usize).saturating_sub(1).min(last - 3);
        let mut sum = Square::zeros(self.reading.matrices[0].size());
        for node in first..first + 4 {
            let others = (first..first + 4).filter(|&other| other != node);
            let weight = others.map(|other| (place - other as f64) / (node as f64 - other as f64)).product();
            sum.add_scaled(weight, self.matrices[node].get_or_init(|| self.moved(node)));
        }
        sum
    }

    pub fn scattering(&self, hz: f64) -> Square {
        self.clamped(hz).schur(self.ports)
    }

    /// The modes of the slopes may be of an earlier solution, so each takes the slope of the nearest.
    pub fn spurious_hz(&self) -> impl Iterator<Item = f64> {
        self.reading.spurious_hz.iter().map(|&hz| {
            let rise = |(units, slope): &(f64, &Slope)| {
                let nearest =
                    slope.spurious_hz.iter().min_by(|a, b| (a[0] - hz).abs().total_cmp(&(b[0] - hz).abs()));
                nearest.map_or(0.0, |[_, rise]| units * rise)
            };
            hz + self.moves.iter().map(rise).sum::<f64>()
        })
    }

    /// The matrix at one of the kept frequencies.
    ///
    /// Adding the change V alone would make a longer line gain power. Heitler's damping term, V g (1 − V g)⁻¹ V with g
    /// half the adjoint of the ports' block, is of second order and keeps a lossless network lossless.
    fn moved(&self, node: usize) -> Square {
        let (solved, ports) = (&self.reading.matrices[node], self.ports);
        let size = solved.size();
        let mut change = Square::zeros(size);
        self.moves.iter().for_each(|(units, slope)| change.add_scaled(*units, &slope.matrices[node]));
        let damped = |i: usize, port: usize| {
            (0..ports).map(|k| change[(i, k)] * solved[(port, k)].conj() / 2.0).sum::<Complex64>()
        };
        let entry = |i: usize, j: usize| match (i.checked_sub(size), j.checked_sub(size)) {
            (None, None) => solved[(i, j)] + change[(i, j)],
            (None, Some(port)) => damped(i, port),
            (Some(port), None) => -change[(port, j)],
            (Some(row), Some(port)) => f64::from(row == port) - damped(row, port),
        };
        Square::from_fn(size + ports, entry).schur(size)
    }
}
