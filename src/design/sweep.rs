//! A design's response near its band, and the frequencies at which it is written.

use num_complex::Complex64;

use super::Design;
use super::channels::ROUNDING_HZ;
use crate::network::{self, Response, Sample};
use crate::numeric::evenly;
use crate::requirements::sweep_reach_hz;
use crate::units::Voltage;
use crate::{Error, Result};

/// On each side of the centre.
const MOST_STEPS: f64 = 2000.0;
const STEPS_IN_BAND: f64 = 80.0;
/// A step's file is named by its bias to two decimals, so one within this many volts is taken for it.
const SAME_BIAS: f64 = 0.005;

/// A frequency in hertz, and a matrix whose entry `[i][j]` is the wave out of port i for one into port j.
pub(crate) type Point = (f64, Vec<Vec<Complex64>>);

/// The scattering matrices that the samples along each of a design's paths make up.
pub(crate) fn points(paths: &[Vec<Sample>]) -> Vec<Point> {
    let ports = (2..).find(|ports| ports * (ports - 1) / 2 >= paths.len()).unwrap_or(2);
    let pairs = network::paths(ports);
    let point = |(index, first): (usize, &Sample)| {
        let mut s = vec![vec![Complex64::ZERO; ports]; ports];
        // The first path that has a port gives its reflection.
        for (&[a, b], samples) in pairs.iter().zip(paths).rev() {
            let own = samples.get(index).unwrap_or(first);
            (s[a][a], s[b][a], s[a][b], s[b][b]) = (own.s11, own.s21, own.s12, own.s22);
        }
        (first.hz, s)
    };
    paths[0].iter().enumerate().map(point).collect()
}

impl Design {
    /// The response along one of [`network::paths`] at a step, or with `None` at the centre setting. Every figure and file
    /// comes through here.
    pub(crate) fn response_along(&self, path: usize, step: Option<usize>) -> Response<'_> {
        match &self.solved {
            Some(solved) => solved.paths[path].at(step).response(),
            None => self.circuit.between(network::paths(self.ports())[path]).response(self.bias(step)),
        }
    }

    /// Where its responses end, in words.
    pub(crate) fn reference_planes(&self) -> &'static str {
        const MATING_PLANES: &str = "the mating planes of the jacks, whose own 50 ohm lines are included";
        match self.solved.as_ref().and_then(|solved| solved.port_lines_db) {
            Some(_) if self.spec.connector.mismatched_length.is_some() => MATING_PLANES,
            None if !self.circuit.port_lines.is_empty() => MATING_PLANES,
            Some(_) => "the edges of the board, where the jacks begin",
            None => "the inside of the end walls",
        }
    }

    /// A bias, if it is one that the design may have.
    pub(crate) fn checked_bias(&self, bias: Voltage) -> Result<Voltage> {
        match self.spec.tuning.as_ref().map(|tuning| tuning.bias) {
            Some([low, high]) if !(low.volts()..=high.volts()).contains(&bias.volts()) => {
                Err(Error::input(format!("a bias of {bias} is outside the design's {low} to {high}")))
            }
            _ => Ok(bias),
        }
    }

    /// The response along a path at any bias, and whether it is the field solution. Between the steps it is the circuit's.
    pub(crate) fn response_at(&self, path: usize, bias: Voltage) -> (Response<'_>, bool) {
        let off = |step: &Option<usize>| (self.bias(*step).volts() - bias.volts()).abs();
        let nearest = self.settings().min_by(|a, b| off(a).total_cmp(&off(b)));
        match nearest.filter(|step| off(step) <= SAME_BIAS || self.tuning.is_none()) {
            Some(step) => (self.response_along(path, step), self.solved.is_some()),
            None => (self.circuit.between(network::paths(self.ports())[path]).response(bias), false),
        }
    }

    /// The scattering matrix at each frequency of [`Self::grid`] or of the `wide` response, and whether it is the field's.
    pub(crate) fn scattering(&self, bias: Voltage, wide: bool) -> Result<(Vec<Point>, bool)> {
        let is_centred = self.tuning.is_none() || bias == self.bias(None);
        if let Some(paths) = is_centred.then(|| self.path_sweeps(None, wide)).flatten() {
            return Ok((points(&paths), self.solved.is_some()));
        }
        if wide {
            return Err(Error::input(
                "only a full-wave design has a wide response, and only at its centre bias",
            ));
        }
        let ((from, to, count), (response, is_solved)) = (self.grid(), self.response_at(0, bias));
        Ok((points(&[evenly(from, to, count).map(|hz| response.at(hz)).collect()]), is_solved))
    }

    /// The first and the last frequency of every sweep, and the number of points.
    ///
    /// It covers the skirts at every bias, and the spec's offsets and edges if they are near. The centre is one of its
    /// points, and the step is a round number.
    pub(crate) fn grid(&self) -> (f64, f64, usize) {
        let centre = self.spec.filter.centre.hz();
        let steps = self.tuning.iter().flat_map(|tuning| &tuning.steps);
        let tuned = steps.map(|step| (step.centre_hz - centre).abs()).fold(0.0, f64::max);
        // Format 1 followed a wide band's skirts to their end.
        let reach = sweep_reach_hz(&self.spec.filter, self.ideal_width(), tuned, self.format > 1);
        let wanted = (self.ideal_width() / STEPS_IN_BAND).max(reach / MOST_STEPS);
        let decade = 10f64.powf(wanted.log10().floor());
        let step = [1.0, 2.0, 2.5, 5.0].into_iter().find(|m| m * decade >= wanted).unwrap_or(10.0) * decade;
        let count = (reach / step).ceil().min(MOST_STEPS);
        (centre - count * step, centre + count * step, 2 * count as usize + 1)
    }

    /// The response along a path on [`Self::grid`].
    pub(crate) fn sweep(&self, path: usize, step: Option<usize>) -> Vec<Sample> {
        let ((from, to, count), response) = (self.grid(), self.response_along(path, step));
        evenly(from, to, count).map(|hz| response.at(hz)).collect()
    }

    /// The wide response along a path, with some `near` points among its own. `None` for an estimate, or a design of format 1.
    pub(crate) fn wide_sweep(&self, path: usize, near: &[Sample]) -> Option<Vec<Sample>> {
        // Frequencies are written to the hertz, and must rise.
        let is_new = |sample: &Sample| {
            let next = near.partition_point(|other| other.hz < sample.hz - 2.0 * ROUNDING_HZ);
            near.get(next).is_none_or(|other| other.hz > sample.hz + 2.0 * ROUNDING_HZ)
        };
        let wide = self.solved.as_ref()?.paths[path].wide.as_ref()?;
        let mut all: Vec<Sample> = wide.samples().filter(is_new).chain(near.iter().copied()).collect();
        all.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        Some(all)
    }

    /// The response along each path at a step, at the frequencies of the sweep or of the `wide` response.
    pub(crate) fn path_sweeps(&self, step: Option<usize>, wide: bool) -> Option<Vec<Vec<Sample>>> {
        if wide {
            self.solved.as_ref()?.paths[0].wide.as_ref()?;
        }
        let sweep = |path: usize| {
            let near = self.sweep(path, step);
            if wide { self.wide_sweep(path, &near) } else { Some(near) }
        };
        (0..network::paths(self.ports()).len()).map(sweep).collect()
    }
}
