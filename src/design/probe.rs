//! One field solution of the filter as drawn, and what can be read straight from it.

use rayon::prelude::*;

use super::launch::Launch;
use crate::fullwave::{Mode, Solution};
use crate::network::{Rational, Resonances, Response, Sample};
use crate::numeric::evenly;
use crate::refine::{Field, sort_out};
use crate::spec::{FilterKind, Spec};
use crate::units::Voltage;
use crate::{Error, Result};

/// How many samples a response is fitted to: round its band, and across all that was solved.
const NEAR_SAMPLES: usize = 101;
const FAR_SAMPLES: usize = 161;

pub(super) struct Probe {
    solution: Solution,
    order: usize,
    /// Without it, the response ends at the walls.
    launch: Option<Launch>,
}

/// The filter at one bias.
#[derive(Clone)]
pub(super) struct Setting {
    pub bias: Voltage,
    /// The frequency that each puck would have if the others were not there.
    pub pucks_hz: Vec<f64>,
    /// Every other resonance in the span.
    pub spurious_hz: Vec<f64>,
    pub response: Rational,
}

impl Setting {
    /// The centre of the band, or where a filter is too far out to have one, the mean of its pucks.
    pub fn centre_hz(&self, kind: FilterKind, width_hz: f64) -> f64 {
        self.response
            .response()
            .band(kind, self.mean_hz(), width_hz)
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
    pub fn new(solution: Solution, order: usize, launch: Option<Launch>) -> Self {
        Self { solution, order, launch }
    }

    /// The band's own modes, and the spurious ones, at the bias last set.
    fn modes(&self) -> Result<[Vec<&Mode>; 2]> {
        let modes = self.solution.modes();
        Ok(sort_out(modes, self.order)?.map(|places| places.into_iter().map(|i| &modes[i]).collect()))
    }

    pub fn set_bias(&mut self, spec: &Spec, bias: Voltage) -> Result<()> {
        spec.tuning
            .as_ref()
            .map_or(Ok(()), |tuning| self.solution.set_varactors(tuning.varactor.capacitance(bias).pf()))
    }

    /// At the bias last set.
    pub fn sample(&self, hz: f64) -> Result<Sample> {
        let s = self.solution.s_parameters(hz / 1e9)?;
        let sample = Sample { hz, s11: s[0][0], s21: s[1][0], s12: s[0][1], s22: s[1][1] };
        Ok(self.launch.as_ref().map_or(sample, |launch| launch.around(sample)))
    }

    pub fn spurious_hz(&self) -> Result<Vec<f64>> {
        Ok(self.modes()?[1].iter().map(|mode| mode.ghz * 1e9).collect())
    }

    /// The centre of the band at a bias that puts it near the spec's.
    pub fn centre_hz(&mut self, spec: &Spec, bias: Voltage, width_hz: f64) -> Option<f64> {
        self.set_bias(spec, bias).ok()?;
        let [low, high] = self.solution.limits().map(|ghz| ghz * 1e9);
        let nothing = Sample { hz: 0.0, s11: 0.0.into(), s21: 0.0.into(), s12: 0.0.into(), s22: 0.0.into() };
        let response = Response::new(|hz: f64| self.sample(hz.clamp(low, high)).unwrap_or(nothing));
        let near = self.pucks_hz(spec).iter().sum::<f64>() / self.order as f64;
        Some(response.band(spec.filter.kind, near, width_hz)?.centre_hz)
    }

    fn pucks_hz(&self, spec: &Spec) -> Vec<f64> {
        let (state, centre) = (self.solution.structure().clone().into(), spec.filter.centre.hz());
        let matrices = self.solution.matrices(&state, &Resonances::either_side(centre));
        let poles = Resonances::new(state.structure.ports.len(), centre, [&matrices[0], &matrices[1]]).poles;
        (0..self.order).map(|puck| poles[(puck, puck)].re).collect()
    }

    /// The filter at a bias. `width_hz` is roughly that of its band.
    pub fn setting(&mut self, spec: &Spec, bias: Voltage, width_hz: f64) -> Result<Setting> {
        self.set_bias(spec, bias)?;
        let (pucks_hz, spurious_hz) = (self.pucks_hz(spec), self.spurious_hz()?);
        let [low, high] = self.solution.limits().map(|ghz| ghz * 1e9);
        let middle = pucks_hz.iter().sum::<f64>() / self.order as f64;
        let near = [(middle - 2.0 * width_hz).max(low), (middle + 2.0 * width_hz).min(high)];
        let far = evenly(low, high, FAR_SAMPLES).filter(|hz| !(near[0]..=near[1]).contains(hz));
        // A wide band takes up most of the span, and must not thin out the samples there.
        let within =
            NEAR_SAMPLES.max((2.0 * FAR_SAMPLES as f64 * (near[1] - near[0]) / (high - low)) as usize);
        let frequencies: Vec<f64> = evenly(near[0], near[1], within).chain(far).collect();
        let samples = frequencies.par_iter().map(|&hz| self.sample(hz)).collect::<Result<Vec<_>>>()?;
        let response = Rational::fit(&samples).ok_or_else(|| {
            Error::infeasible("the response has too many resonances to store")
                .with_hint("bring the offsets of filter.rejection nearer")
        })?;
        Ok(Setting { bias, pucks_hz, spurious_hz, response })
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
