//! The points of a measurement to fit, and how far a model is from them once the cables are taken out.

use num_complex::Complex64;

use super::cable::Cable;
use super::model::Waves;
use crate::measure::{Sweep, Trace, noise};
use crate::network::Level;
use crate::numeric::extremes;
use crate::requirements::Sense;
use crate::spec::Filter;
use crate::units::Frequency;
use crate::{Error, Result};

/// How far from the middle of one band the fit looks, and how far the sweep must reach, in bandwidths.
pub(super) const NEAR: f64 = 2.5;
const NEEDED: f64 = 0.75;
/// A second difference of this many times the noise is a feature of the response.
const ABOVE_NOISE: f64 = 8.0;
/// The fit of a wide band looks no further than this share of the centre, or one bandwidth: the circuit lacks the modes beyond.
const FARTHEST: f64 = 0.08;
/// A trace whose mean power is less than this share of its greatest is mostly peaks.
const PEAKED: f64 = 0.4;
const FEWEST_POINTS: usize = 25;
/// How far a puck of the wrong size may move the band, as a share of its centre. The next mode lies beyond.
const WRONG_PUCK: f64 = 0.08;

#[derive(Clone)]
pub(super) struct Data {
    pub hz: Vec<f64>,
    /// The same from −1 to 1.
    x: Vec<f64>,
    /// How sharply the traces bend at each, beyond their noise.
    bends: Vec<f64>,
    traces: Vec<Trace>,
    /// The root mean square of the analyser's noise.
    pub noise: f64,
}

/// The frequencies within some bandwidths of a centre, as far as the circuit holds.
pub(super) fn window(centre: Frequency, width_hz: f64, reach: f64) -> [f64; 2] {
    let reach = reach.min((FARTHEST * centre.hz() / width_hz).max(1.0));
    [-reach, reach].map(|side| centre.hz() + side * width_hz)
}

/// The median slope of a trace's phase, in radians for each hertz.
fn phase_slope(hz: &[f64], values: &[Complex64]) -> f64 {
    let steps = values.windows(2).zip(hz.windows(2)).map(|(s, hz)| (s[1] * s[0].conj(), hz[1] - hz[0]));
    let mut slopes: Vec<(f64, f64)> = steps.map(|(step, by)| (step.arg() / by, step.norm())).collect();
    slopes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = slopes.iter().map(|slope| slope.1).sum::<f64>() / 2.0;
    let median = slopes.iter().find(|slope| {
        rest -= slope.1;
        rest <= 0.0
    });
    median.map_or(0.0, |slope| slope.0)
}

/// Takes out the median delay, which is mostly the cables', so that a few points can follow the phase.
///
/// The delay of a peak is the filter's own, so a trace that is mostly peaks takes the mean delay of any others.
fn remove_delays(hz: &[f64], traces: &mut [Trace]) {
    let is_level = |trace: &Trace| {
        let powers = trace.values.iter().map(Complex64::norm_sqr);
        trace.has_phase && powers.clone().sum::<f64>() > PEAKED * hz.len() as f64 * extremes(powers)[1]
    };
    let has_level = traces.iter().any(is_level);
    let own = |trace: &Trace| {
        (if has_level { is_level(trace) } else { trace.has_phase }).then(|| phase_slope(hz, &trace.values))
    };
    let slopes: Vec<Option<f64>> = traces.iter().map(own).collect();
    let mean = slopes.iter().flatten().sum::<f64>() / slopes.iter().flatten().count().max(1) as f64;
    for (trace, slope) in traces.iter_mut().zip(slopes).filter(|(trace, _)| trace.has_phase) {
        for (s, at) in trace.values.iter_mut().zip(hz) {
            *s *= Complex64::cis((hz[0] - at) * slope.unwrap_or(mean));
        }
    }
}

/// Where the response lies that is nearest to being the filter's: the centroid of the power that a bandpass passes or
/// takes in, or that a bandstop stops or reflects.
pub(super) fn band_hz(sweep: &Sweep, filter: &Filter, width_hz: f64) -> Option<f64> {
    let centre = filter.centre;
    let near = sweep.between(centre.hz() * (1.0 - WRONG_PUCK), centre.hz() * (1.0 + WRONG_PUCK));
    let trace = sweep.transmission().or(sweep.reflection())?;
    let is_peak = (Sense::of(filter).inside == Level::Loss) == sweep.transmission().is_some();
    let powers: Vec<f64> = trace.values[near.clone()].iter().map(|s| s.norm_sqr()).collect();
    let ([least, most], hz) = (extremes(powers.iter().copied()), &sweep.hz[near]);
    // Squared, so that a passband's ripple and a stopband's noise count for little.
    let weight = |i: usize| (if is_peak { powers[i] - least } else { most - powers[i] }).powi(2);
    let mut sums = vec![[0.0; 2]];
    (0..hz.len()).for_each(|i| sums.push([sums[i][0] + weight(i), sums[i][1] + weight(i) * hz[i]]));
    let round = |middle: &f64| {
        let [low, high] =
            [-1.0, 1.0].map(|side| sums[hz.partition_point(|&hz| hz < middle + side * NEAR * width_hz)]);
        [high[0] - low[0], high[1] - low[1]]
    };
    let [total, moment] = hz.iter().map(round).max_by(|a, b| a[0].total_cmp(&b[0]))?;
    (total > 0.0).then(|| moment / total)
}

impl Data {
    /// The points within some bandwidths of a centre.
    pub fn new(sweep: &Sweep, centre: Frequency, width_hz: f64, reach: f64) -> Result<Self> {
        let [wanted, needed] = [reach, NEEDED].map(|reach| window(centre, width_hz, reach));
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
        let mut traces: Vec<Trace> =
            measured.map(|trace| Trace { values: trace.values[range.clone()].to_vec(), ..*trace }).collect();
        remove_delays(&hz, &mut traces);
        if traces.is_empty() {
            return Err(Error::input("the file holds no S-parameter that was measured").with_hint(remedy));
        }
        let variance =
            traces.iter().map(|trace| noise(&trace.values).powi(2)).sum::<f64>() / traces.len() as f64;
        let noise = variance.sqrt();
        let bend = |i: usize| {
            let second = |trace: &Trace| {
                Some(
                    (trace.values.get(i + 1)? - 2.0 * trace.values[i] + trace.values[i.checked_sub(1)?])
                        .norm(),
                )
            };
            (extremes(traces.iter().filter_map(second))[1] - ABOVE_NOISE * noise).max(0.0)
        };
        let x =
            hz.iter().map(|at| (2.0 * at - hz[0] - hz[hz.len() - 1]) / (hz[hz.len() - 1] - hz[0])).collect();
        Ok(Self { x, bends: (0..hz.len()).map(bend).collect(), hz, traces, noise })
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

    /// Whether it has the reflection at each port.
    pub fn reflecting_ports(&self) -> [bool; 2] {
        [1, 2].map(|port| self.traces.iter().any(|trace| trace.ports == [port; 2]))
    }

    /// At most so many of the points: half of them evenly spread, and half where the traces bend.
    pub fn thinned(&self, most: usize) -> Self {
        let total: f64 = self.bends.iter().map(|bend| bend.sqrt()).sum();
        let share = |bend: &f64| {
            if total > 0.0 {
                0.5 / self.hz.len() as f64 + 0.5 * bend.sqrt() / total
            } else {
                1.0 / self.hz.len() as f64
            }
        };
        let (mut kept, mut due) = (Vec::new(), 1.0);
        for (i, bend) in self.bends.iter().enumerate() {
            due += most as f64 * share(bend);
            if due >= 1.0 || self.hz.len() <= most {
                kept.push(i);
                due = (due - 1.0).min(1.0);
            }
        }
        let [hz, x, bends] =
            [&self.hz, &self.x, &self.bends].map(|all| kept.iter().map(|&i| all[i]).collect());
        let thin =
            |trace: &Trace| Trace { values: kept.iter().map(|&i| trace.values[i]).collect(), ..*trace };
        Self { hz, x, bends, traces: self.traces.iter().map(thin).collect(), noise: self.noise }
    }

    /// At most so many of the points at which the traces bend more than on either side, the sharpest first.
    pub fn features(&self, most: usize) -> Vec<usize> {
        let is_peak = |i: &usize| self.bends[i - 1] < self.bends[*i] && self.bends[*i] >= self.bends[i + 1];
        let mut peaks: Vec<usize> = (1..self.hz.len() - 1).filter(is_peak).collect();
        peaks.sort_by(|a, b| self.bends[*b].total_cmp(&self.bends[*a]));
        peaks.truncate(most);
        peaks
    }

    /// For each trace: the weight that makes the squared residuals sum to their mean, itself, the model's, and its cable.
    fn cabled(&self, waves: &[Waves]) -> Vec<(f64, &Trace, Vec<Complex64>, Cable<'_>)> {
        let fit = |trace| {
            let model: Vec<Complex64> = waves.iter().map(|waves| as_measured(trace, waves, waves)).collect();
            (trace, Cable::fit(&self.x, &model, &trace.values), model)
        };
        let fitted: Vec<_> = self.traces.iter().map(fit).collect();
        // A trace that is all but lost in noise says nothing of its own cable.
        let level =
            extremes(fitted.iter().map(|(_, cable, _)| cable.gain).map(|gain| gain.min(1.0)))[1] / 2.0;
        let weight =
            |cable: &Cable| 1.0 / ((self.hz.len() * self.traces.len()) as f64).sqrt() / cable.gain.max(level);
        fitted.into_iter().map(|(trace, cable, model)| (weight(&cable), trace, model, cable)).collect()
    }

    /// The real and imaginary part of each point's misfit.
    pub fn residuals(&self, waves: &[Waves]) -> Vec<f64> {
        let mut residuals = Vec::with_capacity(2 * self.hz.len() * self.traces.len());
        for (weight, trace, model, cable) in self.cabled(waves) {
            let misses = cable
                .through(&model)
                .into_iter()
                .zip(&trace.values)
                .map(|(seen, value)| (seen - value) * weight);
            residuals.extend(misses.flat_map(|miss| [miss.re, miss.im]));
        }
        residuals
    }

    /// Their slopes, given those of the waves.
    pub fn slopes(&self, waves: &[Waves], slopes: &[Vec<Waves>]) -> Vec<Vec<f64>> {
        let cabled = self.cabled(waves);
        let column = |slopes: &Vec<Waves>| {
            let mut column = Vec::with_capacity(2 * self.hz.len() * self.traces.len() + slopes.len());
            for (weight, trace, _, cable) in &cabled {
                let change: Vec<Complex64> =
                    waves.iter().zip(slopes).map(|(waves, slope)| as_measured(trace, waves, slope)).collect();
                column.extend(
                    cable.telling(&change).into_iter().flat_map(|seen| [seen.re * weight, seen.im * weight]),
                );
            }
            column
        };
        slopes.iter().map(column).collect()
    }
}

/// What a trace shows of some waves, or of a small change in them. Without its phase, that is the part along the wave.
fn as_measured(trace: &Trace, waves: &Waves, of: &Waves) -> Complex64 {
    let path = match trace.ports {
        [1, 1] => 0,
        [2, 2] => 2,
        _ => 1,
    };
    if trace.has_phase {
        of[path]
    } else {
        ((of[path] * waves[path].conj()).re / waves[path].norm_sqr().sqrt().max(1e-300)).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::evenly;

    #[test]
    fn the_cables_delay_is_taken_from_a_passband_and_its_own_is_left() {
        let hz: Vec<f64> = evenly(-2.5, 2.5, 401).collect();
        let own = |hz: f64| Complex64::from_polar(f64::from(hz.abs() < 0.5), -18.0 * hz);
        let trace = |ports, of: &dyn Fn(f64) -> Complex64, delay: f64| Trace {
            ports,
            values: hz.iter().map(|&hz| of(hz) * Complex64::cis(-delay * (hz + 2.5))).collect(),
            has_phase: true,
        };
        let reflected = |hz: f64| Complex64::from(1.0 - own(hz).norm());
        let mut traces =
            [trace([2, 1], &own, 0.8), trace([1, 1], &reflected, 0.6), trace([2, 2], &reflected, 1.0)];
        remove_delays(&hz, &mut traces);
        assert!(traces[0].values.iter().zip(&hz).all(|(s, &hz)| (s - own(hz)).norm() < 1e-9));
    }
}
