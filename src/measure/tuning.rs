//! Range, sensitivity and linearity of a tunable filter, as Virdee defines them in section 5.1.

use serde::Serialize;

use crate::numeric::extremes;
use crate::{Error, Result};

/// How the centre follows the bias.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Tuning {
    /// From the lowest centre to the highest.
    pub range_hz: f64,
    /// From the lowest bias to the highest.
    pub sensitivity_hz_per_v: f64,
    /// The least and the greatest between neighbouring biases.
    pub sensitivity_limits_hz_per_v: [f64; 2],
    /// The greatest departure from the least-squares line, which takes three biases.
    pub linearity_hz: Option<f64>,
    /// In rising order of bias.
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Step {
    pub bias_v: f64,
    pub centre_hz: f64,
}

impl Tuning {
    /// From pairs of a bias and its centre, in any order.
    pub fn new(pairs: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut steps: Vec<_> =
            pairs.into_iter().map(|(bias_v, centre_hz)| Step { bias_v, centre_hz }).collect();
        steps.sort_by(|a, b| a.bias_v.total_cmp(&b.bias_v));
        let [first, .., last] = steps[..] else {
            return Err(Error::input("tuning figures need files at two or more biases"));
        };
        if let Some(pair) = steps.windows(2).find(|pair| pair[1].bias_v - pair[0].bias_v < 1e-9) {
            return Err(Error::input(format!("two files are at {} V", pair[0].bias_v))
                .with_hint("give one file for each bias"));
        }
        let slope = |a: Step, b: Step| (b.centre_hz - a.centre_hz) / (b.bias_v - a.bias_v);
        let mean = |of: &dyn Fn(&Step) -> f64| steps.iter().map(of).sum::<f64>() / steps.len() as f64;
        let (volts, hz) = (mean(&|step| step.bias_v), mean(&|step| step.centre_hz));
        let best = mean(&|step| (step.bias_v - volts) * (step.centre_hz - hz))
            / mean(&|step| (step.bias_v - volts).powi(2));
        let departures = steps.iter().map(|step| (step.centre_hz - hz - best * (step.bias_v - volts)).abs());
        let [lowest, highest] = extremes(steps.iter().map(|step| step.centre_hz));
        Ok(Self {
            range_hz: highest - lowest,
            sensitivity_hz_per_v: slope(first, last),
            sensitivity_limits_hz_per_v: extremes(steps.windows(2).map(|pair| slope(pair[0], pair[1]))),
            linearity_hz: (steps.len() > 2).then(|| extremes(departures)[1]),
            steps,
        })
    }

    /// Whether each centre has just one bias, as a controller needs.
    pub fn is_monotonic(&self) -> bool {
        self.sensitivity_limits_hz_per_v.iter().product::<f64>() > 0.0
    }
}
