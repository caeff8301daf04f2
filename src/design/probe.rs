//! One field solution of the filter as drawn, and what can be read straight from it.

use std::ops::Range;

use rayon::prelude::*;

use super::launch::{Launch, scattering};
use crate::fullwave::{Mode, Solution};
use crate::network::{Circuit, Rational, Resonances, Response, Sample, paths};
use crate::numeric::{Square, evenly};
use crate::refine::{Field, sort_out};
use crate::spec::{Filter, Spec};
use crate::units::Voltage;
use crate::{Error, Result};

/// How many samples a response is fitted to: round its band, and across all that was solved.
const NEAR_SAMPLES: usize = 101;
const FAR_SAMPLES: usize = 161;

pub(super) struct Probe {
    solution: Solution,
    order: usize,
    /// It knows the diodes, and the bias of each.
    circuit: Circuit,
    /// Without it, the response ends at the walls.
    launch: Option<Launch>,
}

/// The band between the first port and another.
#[derive(Clone)]
pub(super) struct Channel {
    pub pucks: Range<usize>,
    pub centre_hz: f64,
    /// Roughly.
    pub width_hz: f64,
}

/// The filter at one bias, or one channel of a diplexer.
#[derive(Clone)]
pub(super) struct Setting {
    pub bias: Voltage,
    /// The two ports of its response, counted from 0.
    pub ports: [usize; 2],
    /// Roughly that of its band.
    pub width_hz: f64,
    /// The first of the pucks that make that band, and the frequency that each would have if the others were not there.
    pub first_puck: usize,
    pub pucks_hz: Vec<f64>,
    /// Every other resonance in the span.
    pub spurious_hz: Vec<f64>,
    pub response: Rational,
}

impl Setting {
    /// The centre of the band, or where a filter is too far out to have one, the mean of its pucks.
    pub fn centre_hz(&self, filter: &Filter) -> f64 {
        self.response
            .response()
            .band(filter, self.mean_hz(), self.width_hz)
            .map_or(self.mean_hz(), |band| band.centre_hz)
    }

    /// Whether a frequency is out of reach of every spurious mode, which no circuit of ours has.
    pub fn is_clear(&self, hz: f64) -> bool {
        self.spurious_hz.iter().all(|mode| (mode / hz - 1.0).abs() > 0.02)
    }

    pub fn mean_hz(&self) -> f64 {
        self.pucks_hz.iter().sum::<f64>() / self.pucks_hz.len() as f64
    }
}

impl Probe {
    pub fn new(solution: Solution, circuit: &Circuit, launch: Option<Launch>) -> Self {
        Self { solution, order: circuit.resonators().count(), circuit: circuit.clone(), launch }
    }

    /// The band's own modes, and the spurious ones, at the bias last set.
    fn modes(&self) -> Result<[Vec<&Mode>; 2]> {
        let modes = self.solution.modes();
        Ok(sort_out(modes, self.order)?.map(|places| places.into_iter().map(|i| &modes[i]).collect()))
    }

    pub fn set_bias(&mut self, bias: Voltage) -> Result<()> {
        self.solution.set_varactors_of_pucks(&self.circuit.varactors_pf(bias))
    }

    /// At the bias last set.
    fn scattering(&self, hz: f64) -> Result<Square> {
        scattering(&self.solution, self.launch.as_ref(), hz)
    }

    pub fn spurious_hz(&self) -> Result<Vec<f64>> {
        Ok(self.modes()?[1].iter().map(|mode| mode.ghz * 1e9).collect())
    }

    /// The centre of the band at a bias that puts it near the spec's.
    pub fn centre_hz(&mut self, spec: &Spec, bias: Voltage, width_hz: f64) -> Option<f64> {
        self.set_bias(bias).ok()?;
        let [low, high] = self.solution.limits().map(|ghz| ghz * 1e9);
        let nothing = Sample { hz: 0.0, s11: 0.0.into(), s21: 0.0.into(), s12: 0.0.into(), s22: 0.0.into() };
        let response = Response::new(|hz: f64| {
            self.scattering(hz.clamp(low, high)).map_or(nothing, |s| Sample::between([0, 1], hz, &s))
        });
        let near = self.pucks_hz(spec.filter.centre.hz()).iter().sum::<f64>() / self.order as f64;
        Some(response.band(&spec.filter, near, width_hz)?.centre_hz)
    }

    /// It is exact for pucks that are near the `centre`.
    fn pucks_hz(&self, centre: f64) -> Vec<f64> {
        let state = self.solution.structure();
        let matrices = self.solution.matrices(state, &Resonances::either_side(centre));
        let poles = Resonances::new(state.ports.len(), centre, [&matrices[0], &matrices[1]]).poles;
        (0..self.order).map(|puck| poles[(puck, puck)].re).collect()
    }

    /// The filter at a bias, along each of its paths. Those from the first port have the pucks of their channels.
    pub fn settings(&mut self, bias: Voltage, channels: &[Channel]) -> Result<Vec<Setting>> {
        self.set_bias(bias)?;
        let pucks_hz: Vec<Vec<f64>> =
            channels.iter().map(|own| self.pucks_hz(own.centre_hz)[own.pucks.clone()].to_vec()).collect();
        let ([low, high], spurious_hz) = (self.solution.limits().map(|ghz| ghz * 1e9), self.spurious_hz()?);
        let mut frequencies: Vec<f64> = evenly(low, high, FAR_SAMPLES).collect();
        for (own, pucks_hz) in channels.iter().zip(&pucks_hz) {
            let middle = pucks_hz.iter().sum::<f64>() / pucks_hz.len() as f64;
            let near = [(middle - 2.0 * own.width_hz).max(low), (middle + 2.0 * own.width_hz).min(high)];
            // A wide band takes up most of the span, and must not thin out the samples there.
            let inside = frequencies.extract_if(.., |hz| (near[0]..=near[1]).contains(hz)).count();
            let within =
                NEAR_SAMPLES.max((2.0 * FAR_SAMPLES as f64 * (near[1] - near[0]) / (high - low)) as usize);
            frequencies.splice(
                0..0,
                evenly(near[0], near[1], if channels.len() > 1 { within + inside } else { within }),
            );
        }
        let matrices = frequencies.par_iter().map(|&hz| self.scattering(hz)).collect::<Result<Vec<_>>>()?;
        let setting = |(index, &ports): (usize, &[usize; 2])| {
            let samples: Vec<_> =
                frequencies.iter().zip(&matrices).map(|(&hz, s)| Sample::between(ports, hz, s)).collect();
            let response = Rational::fit(&samples).ok_or_else(|| {
                Error::infeasible("the response has too many resonances to store")
                    .with_hint("bring the offsets of filter.rejection nearer")
            })?;
            let index = index.min(channels.len() - 1);
            let (own, pucks_hz, spurious_hz) =
                (&channels[index], pucks_hz[index].clone(), spurious_hz.clone());
            Ok(Setting {
                bias,
                ports,
                width_hz: own.width_hz,
                first_puck: own.pucks.start,
                pucks_hz,
                spurious_hz,
                response,
            })
        };
        paths(1 + channels.len()).iter().enumerate().map(setting).collect()
    }

    /// The share of the band's loss that each part takes, at the bias last set.
    pub fn loss_budget(&self) -> Vec<(&'static str, f64)> {
        let own = self.modes().map(|[own, _]| own).unwrap_or_default();
        let damping = |mode: &&Mode| {
            Some(mode.losses?.named().map(|(name, share)| (name, share / mode.q.unwrap_or(1.0))))
        };
        let sums =
            own.iter().filter_map(damping).reduce(|a, b| std::array::from_fn(|i| (a[i].0, a[i].1 + b[i].1)));
        let inside: Vec<_> =
            sums.into_iter().flatten().filter(|&(name, part)| name != "ports" && part > 0.0).collect();
        let total: f64 = inside.iter().map(|(_, part)| part).sum();
        inside.into_iter().map(|(name, part)| (name, part / total)).collect()
    }

    /// The field of the band's lowest mode, in which every puck takes part.
    pub fn picture(&self) -> Option<String> {
        self.solution.picture(self.solution.modes().iter().position(|mode| mode.te01d)?)
    }
}
