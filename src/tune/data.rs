//! The points of a measurement to fit, and how far a model is from them once the cables are taken out.

use num_complex::Complex64;

use crate::measure::{Sweep, Trace, noise};
use crate::network::{Response, Sample};
use crate::numeric::extremes;
use crate::spec::FilterKind;
use crate::units::Frequency;
use crate::{Error, Result};

/// How far from the centre the fit looks, and how far the sweep must reach, in bandwidths.
const REACH: [f64; 2] = [2.5, 0.75];
/// The fit of a wide band looks no further than this share of the centre, or one bandwidth: the circuit lacks the modes beyond.
const FARTHEST: f64 = 0.08;
const FEWEST_POINTS: usize = 25;
/// How far a puck of the wrong size may move the band, as a share of its centre. The next mode lies beyond.
const WRONG_PUCK: f64 = 0.08;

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

/// Where the response lies that is nearest to being the filter's: the centroid of the power that a bandpass passes or
/// takes in, or that a bandstop stops or reflects.
pub(super) fn band_hz(sweep: &Sweep, kind: FilterKind, centre: Frequency, width_hz: f64) -> Option<f64> {
    let near = sweep.between(centre.hz() * (1.0 - WRONG_PUCK), centre.hz() * (1.0 + WRONG_PUCK));
    let trace = sweep.transmission().or(sweep.reflection())?;
    let is_peak = (kind == FilterKind::Bandpass) == sweep.transmission().is_some();
    let powers: Vec<f64> = trace.values[near.clone()].iter().map(|s| s.norm_sqr()).collect();
    let ([least, most], hz) = (extremes(powers.iter().copied()), &sweep.hz[near]);
    // Squared, so that a passband's ripple and a stopband's noise count for little.
    let weight = |i: usize| (if is_peak { powers[i] - least } else { most - powers[i] }).powi(2);
    let mut sums = vec![[0.0; 2]];
    (0..hz.len()).for_each(|i| sums.push([sums[i][0] + weight(i), sums[i][1] + weight(i) * hz[i]]));
    let round = |middle: &f64| {
        let [low, high] =
            [-1.0, 1.0].map(|side| sums[hz.partition_point(|&hz| hz < middle + side * REACH[0] * width_hz)]);
        [high[0] - low[0], high[1] - low[1]]
    };
    let [total, moment] = hz.iter().map(round).max_by(|a, b| a[0].total_cmp(&b[0]))?;
    (total > 0.0).then(|| moment / total)
}

impl Data {
    pub fn new(sweep: &Sweep, centre: Frequency, width_hz: f64) -> Result<Self> {
        let reach = [REACH[0].min((FARTHEST * centre.hz() / width_hz).max(1.0)), REACH[1]];
        let [wanted, needed] = reach.map(|reach| [-reach, reach].map(|side| centre.hz() + side * width_hz));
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
        if traces.is_empty() {
            return Err(Error::input("the file holds no S-parameter that was measured").with_hint(remedy));
        }
        let variance =
            traces.iter().map(|trace| noise(&trace.values).powi(2)).sum::<f64>() / traces.len() as f64;
        let noise = variance.sqrt();
        Ok(Self { hz, traces, noise })
    }

    /// How many numbers were measured.
    pub fn count(&self) -> usize {
        self.traces.iter().map(|trace| trace.values.len() * (1 + usize::from(trace.has_phase))).sum()
    }

    /// Whether it has both a transmission and a reflection with their phases, which settle every value of the circuit.
    pub fn is_complete(&self) -> bool {
        [true, false].iter().all(|&path| {
            self.traces.iter().any(|trace| trace.has_phase && (trace.ports[0] != trace.ports[1]) == path)
        })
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
