//! A two-port response.

use num_complex::Complex64;

use crate::numeric::Square;

/// The S-parameters at one frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sample {
    pub hz: f64,
    pub s11: Complex64,
    pub s21: Complex64,
    pub s12: Complex64,
    pub s22: Complex64,
}

impl Sample {
    /// Those of two ports of a scattering matrix, counted from 0.
    pub fn between([a, b]: [usize; 2], hz: f64, s: &Square) -> Self {
        Self { hz, s11: s[(a, a)], s21: s[(b, a)], s12: s[(a, b)], s22: s[(b, b)] }
    }

    /// The greater of |S11| and |S22|.
    pub fn reflection(self) -> f64 {
        self.s11.norm_sqr().max(self.s22.norm_sqr()).sqrt()
    }
}

/// How far a wave falls, in dB.
pub(crate) fn loss_db(s: Complex64) -> f64 {
    -10.0 * s.norm_sqr().max(1e-60).log10()
}

/// S-parameters as a function of frequency, whichever model gives them.
pub(crate) struct Response<'a>(Box<dyn Source + 'a>);

/// A model that may be quicker over a list of frequencies than at each alone.
pub(super) trait Source {
    fn at(&self, hz: f64) -> Sample;

    fn at_each(&self, hz: &[f64]) -> Vec<Sample> {
        hz.iter().map(|&hz| self.at(hz)).collect()
    }
}

impl<F: Fn(f64) -> Sample> Source for F {
    fn at(&self, hz: f64) -> Sample {
        self(hz)
    }
}

/// Where a response passes or stops.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    /// Midway between the 3 dB points.
    pub centre_hz: f64,
    /// Between the points 3 dB below `loss_db`.
    pub width_hz: f64,
    /// At the best frequency of the passband.
    pub loss_db: f64,
}

impl<'a> Response<'a> {
    pub fn new(at: impl Fn(f64) -> Sample + 'a) -> Self {
        Self::from_source(at)
    }

    pub(super) fn from_source(source: impl Source + 'a) -> Self {
        Self(Box::new(source))
    }

    pub fn at(&self, hz: f64) -> Sample {
        self.0.at(hz)
    }

    pub fn at_each(&self, hz: impl IntoIterator<Item = f64>) -> Vec<Sample> {
        self.0.at_each(&Vec::from_iter(hz))
    }
}
