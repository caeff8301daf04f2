//! What the design loop needs of a field solver.

use faer::Mat;
use num_complex::Complex64;

use crate::fullwave::{self, Accuracy, Mode, Probe, Settings, Solution};
use crate::numeric::Square;
use crate::structure::Geometry;
use crate::{Error, Result};

/// A mode of lower Q than this, that loses its power to the ports, is only the ripple of a long line between
/// them. It shows in the response, and is judged there.
const LINE_RIPPLE_Q: f64 = 25.0;

/// The field solver, or something that stands in for it.
pub(crate) trait Solver {
    type Field: Field;

    /// `progress` is told the fraction done.
    fn solve(
        &self,
        geometry: &Geometry,
        accuracy: Accuracy,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self::Field>;
}

/// A solved geometry. A *state* of it has the same shape, and any values for its lumped parts.
pub(crate) trait Field {
    /// The clamped matrix of a state at some frequencies.
    fn matrices(&self, state: &Geometry, hz: &[f64]) -> Vec<Square>;

    fn spurious_hz(&self, state: &Geometry) -> Result<Vec<f64>>;

    /// For each small change of shape and then each state, what it adds to those. A change is the states after it.
    fn slopes(&self, states: &[Geometry], hz: &[f64], changes: &[Vec<Geometry>]) -> Result<Vec<Vec<Slope>>>;
}

impl<F: Field> Field for &F {
    fn matrices(&self, state: &Geometry, hz: &[f64]) -> Vec<Square> {
        F::matrices(self, state, hz)
    }

    fn spurious_hz(&self, state: &Geometry) -> Result<Vec<f64>> {
        F::spurious_hz(self, state)
    }

    fn slopes(&self, states: &[Geometry], hz: &[f64], changes: &[Vec<Geometry>]) -> Result<Vec<Vec<Slope>>> {
        F::slopes(self, states, hz, changes)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Slope {
    pub matrices: Vec<Square>,
    /// The frequency of each spurious mode, and its rise.
    pub spurious_hz: Vec<[f64; 2]>,
}

/// The places in a list of the modes that make the band, which circle the resonators most, and of the spurious ones.
pub(crate) fn sort_out(modes: &[Mode], order: usize) -> Result<[Vec<usize>; 2]> {
    let circling = |mode: &usize| modes[*mode].overlaps.iter().map(Complex64::norm_sqr).sum::<f64>();
    let mut own: Vec<usize> = (0..modes.len()).collect();
    own.sort_by(|a, b| circling(b).total_cmp(&circling(a)));
    if own.len() < order {
        return Err(Error::infeasible(
            "the field solution does not find every puck's resonance near the band",
        )
        .with_hint("narrow filter.bandwidth, or leave the housing and the puck to the designer"));
    }
    let is_ripple =
        |mode: &Mode| mode.q.zip(mode.losses).is_some_and(|(q, loss)| q < LINE_RIPPLE_Q && loss.ports > 0.8);
    let mut spurious = own.split_off(order);
    spurious.retain(|&mode| !is_ripple(&modes[mode]));
    Ok([own, spurious])
}

fn square(matrix: &Mat<Complex64>) -> Square {
    Square::from_fn(matrix.nrows(), |i, j| matrix[(i, j)])
}

fn gigahertz(hz: &[f64]) -> Vec<f64> {
    hz.iter().map(|hz| hz / 1e9).collect()
}

impl Solver for Settings {
    type Field = Solution;

    fn solve(
        &self,
        geometry: &Geometry,
        accuracy: Accuracy,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Solution> {
        fullwave::solve(geometry, &Self { accuracy, ..*self }, progress)
    }
}

impl Field for Solution {
    fn matrices(&self, state: &Geometry, hz: &[f64]) -> Vec<Square> {
        self.clamped(Probe { parts: state, ghz: &gigahertz(hz) }).iter().map(square).collect()
    }

    fn spurious_hz(&self, state: &Geometry) -> Result<Vec<f64>> {
        let modes = self.modes_with(state)?;
        let [_, spurious] = sort_out(&modes, state.pucks.len())?;
        Ok(spurious.into_iter().map(|mode| modes[mode].ghz * 1e9).collect())
    }

    fn slopes(&self, states: &[Geometry], hz: &[f64], changes: &[Vec<Geometry>]) -> Result<Vec<Vec<Slope>>> {
        let ghz = gigahertz(hz);
        let spurious = |state: &Geometry| {
            let modes = self.modes_with(state)?;
            let [_, spurious] = sort_out(&modes, state.pucks.len())?;
            Ok(spurious.into_iter().map(|mode| modes[mode].clone()).collect())
        };
        let modes = states.iter().map(spurious).collect::<Result<Vec<Vec<Mode>>>>()?;
        let probes =
            states.iter().zip(&modes).map(|(state, modes)| (Probe { parts: state, ghz: &ghz }, &modes[..]));
        let slope = |(slope, modes): (fullwave::Slope, &Vec<Mode>)| Slope {
            matrices: slope.matrices.iter().map(square).collect(),
            spurious_hz: modes
                .iter()
                .zip(slope.modes_ghz)
                .map(|(mode, rise)| [mode.ghz * 1e9, rise * 1e9])
                .collect(),
        };
        let found = Solution::slopes(self, &probes.collect::<Vec<_>>(), changes)?;
        Ok(found.into_iter().map(|change| change.into_iter().zip(&modes).map(slope).collect()).collect())
    }
}
