//! The points of a measurement to fit, and how far a model is from them once the cables are taken out.

use num_complex::Complex64;

use crate::measure::{Sweep, Trace};
use crate::network::{Response, Sample};
use crate::units::Frequency;
use crate::{Error, Result};

/// How far from the centre the fit looks, and how far the sweep must reach, in bandwidths.
const REACH: [f64; 2] = [2.5, 0.75];
const FEWEST_POINTS: usize = 25;

#[derive(Clone)]
pub(super) struct Data {
    hz: Vec<f64>,
    traces: Vec<Trace>,
    /// The root mean square of the analyser's noise.
    pub noise: f64,
}

fn wave(sample: &Sample, ports: [usize; 2]) -> Complex64 {
    match ports {
        [1, 1] => sample.s11,
        [2, 2] => sample.s22,
        _ => sample.s21,
    }
}

impl Data {
    pub fn new(sweep: &Sweep, centre: Frequency, width_hz: f64) -> Result<Self> {
        let [wanted, needed] = REACH.map(|reach| [-reach, reach].map(|side| centre.hz() + side * width_hz));
        let range = sweep.between(wanted[0], wanted[1]);
        let hz = sweep.hz[range.clone()].to_vec();
        let [low, high] = wanted.map(Frequency::from_hz);
        let remedy =
            format!("measure from {low:.5} to {high:.5} or wider, with 201 points or more between them");
        if hz.first().is_none_or(|&first| first > needed[0]) || hz.last().is_none_or(|&last| last < needed[1])
        {
            return Err(Error::input(format!(
                "the sweep, {}, does not cover the band at {centre:.5}",
                sweep.span()
            ))
            .with_hint(remedy));
        }
        if hz.len() < FEWEST_POINTS {
            return Err(Error::input(format!("the sweep has only {} points near the band", hz.len()))
                .with_hint(remedy));
        }
        if sweep.ports > 2 {
            return Err(Error::input(format!("the file has {} ports, and a filter has two", sweep.ports)));
        }
        let measured = [sweep.transmission(), sweep.s(1, 1), sweep.s(2, 2)].into_iter().flatten();
        let traces: Vec<Trace> =
            measured.map(|trace| Trace { values: trace.values[range.clone()].to_vec(), ..*trace }).collect();
        // A fourth difference is blind to the response itself, and multiplies white noise by √70.
        let rough =
            |v: &[Complex64]| (v[0] - 4.0 * v[1] + 6.0 * v[2] - 4.0 * v[3] + v[4]).norm() / 70f64.sqrt();
        let mut roughness: Vec<f64> =
            traces.iter().flat_map(|trace| trace.values.windows(5).map(rough)).collect();
        roughness.sort_by(f64::total_cmp);
        let noise = roughness.get(roughness.len() / 2).map_or(0.0, |median| median / 2f64.ln().sqrt());
        Ok(Self { hz, traces, noise })
    }

    /// At most so many of the points, evenly spread.
    pub fn thinned(&self, most: usize) -> Self {
        let step = self.hz.len().div_ceil(most);
        let thin =
            |trace: &Trace| Trace { values: trace.values.iter().copied().step_by(step).collect(), ..*trace };
        Self {
            hz: self.hz.iter().copied().step_by(step).collect(),
            traces: self.traces.iter().map(thin).collect(),
            ..*self
        }
    }

    /// The real and imaginary part of each point's misfit, scaled so that their squares sum to its mean square.
    ///
    /// Each trace has its own cable: a delay, and a complex gain that may tilt across the sweep.
    pub fn residuals(&self, model: &Response) -> Vec<f64> {
        let samples: Vec<Sample> = self.hz.iter().map(|&hz| model.at(hz)).collect();
        let (first, last) = (self.hz[0], self.hz[self.hz.len() - 1]);
        let x: Vec<f64> = self.hz.iter().map(|hz| (2.0 * hz - first - last) / (last - first)).collect();
        let weight = ((self.hz.len() * self.traces.len()) as f64).sqrt().recip();
        let mut residuals = Vec::with_capacity(2 * self.hz.len() * self.traces.len());
        for Trace { ports, values, has_phase } in &self.traces {
            let as_measured = |s: Complex64| if *has_phase { s } else { s.norm().into() };
            let mut model: Vec<Complex64> =
                samples.iter().map(|sample| as_measured(wave(sample, *ports))).collect();
            let (mut turned, mut run) = (0.0, 1e-300);
            for i in 1..x.len() {
                let step = values[i] * model[i].conj() * values[i - 1].conj() * model[i - 1];
                let (strength, dx) = (step.norm_sqr().sqrt(), x[i] - x[i - 1]);
                (turned, run) = (turned + strength * step.arg() * dx, run + strength * dx * dx);
            }
            model.iter_mut().zip(&x).for_each(|(s, x)| *s *= Complex64::cis(x * turned / run));
            let moment = |n: i32| model.iter().zip(&x).map(|(s, x)| s.norm_sqr() * x.powi(n)).sum::<f64>();
            let overlap =
                |n: i32| (0..x.len()).map(|i| values[i] * model[i].conj() * x[i].powi(n)).sum::<Complex64>();
            let ([m0, m1, m2], [b0, b1]) = ([0, 1, 2].map(moment), [0, 1].map(overlap));
            let [gain, tilt] = [b0 * m2 - b1 * m1, b1 * m0 - b0 * m1].map(|term| term / (m0 * m2 - m1 * m1));
            // No cable has gain, and one that loses 20 dB would hide a filter that passes nothing.
            let gain = Complex64::from_polar(gain.norm().clamp(0.1, 1.2), gain.arg());
            let misfit = |i: usize| (values[i] - model[i] * (gain + tilt * x[i])) * weight / gain.norm();
            residuals.extend((0..x.len()).map(misfit).flat_map(|miss| [miss.re, miss.im]));
        }
        residuals
    }
}
