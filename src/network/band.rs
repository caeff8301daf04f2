//! A two-port response, and the figures read from it.

use num_complex::Complex64;

use crate::numeric::{Square, evenly, extremes, root};
use crate::spec::FilterKind;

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

    /// The farthest offset at which a notch's passband level is sought. The skirts of a single notch reach far.
    pub fn farthest(near_hz: f64, width_hz: f64) -> f64 {
        (20.0 * width_hz).min(near_hz / 10.0)
    }

    /// The band near a frequency and of roughly a width, if there is one.
    pub fn band(&self, kind: FilterKind, near_hz: f64, width_hz: f64) -> Option<Band> {
        let reach = if kind == FilterKind::Bandpass { 1.5 } else { 5.0 };
        self.scan(kind, [near_hz, width_hz], reach, 151, 1e-7)
    }

    /// The same from a tenth of the frequencies, if the band is near enough to be found so.
    pub fn rough_band(&self, kind: FilterKind, near_hz: f64, width_hz: f64) -> Option<Band> {
        let rough = |(reach, points)| self.scan(kind, [near_hz, width_hz], reach, points, 1e-3);
        [(0.7, 7), (1.5, 21)].into_iter().find_map(rough).or_else(|| self.band(kind, near_hz, width_hz))
    }

    /// `reach` and `tolerance` are in widths.
    fn scan(
        &self,
        kind: FilterKind,
        [near_hz, width_hz]: [f64; 2],
        reach: f64,
        points: usize,
        tolerance: f64,
    ) -> Option<Band> {
        let loss = |hz: f64| loss_db(self.at(hz).s21);
        let reach = (reach * width_hz).min(near_hz / 2.0);
        let hz: Vec<f64> = evenly(near_hz - reach, near_hz + reach, points).collect();
        let scan: Vec<_> =
            hz.iter().zip(self.0.at_each(&hz)).map(|(&hz, at)| (hz, loss_db(at.s21))).collect();
        let [near, deepest] = extremes(scan.iter().map(|point| point.1));
        let far = Self::farthest(near_hz, width_hz);
        let loss_db = match kind {
            FilterKind::Bandpass => near,
            FilterKind::Bandstop => near.min(loss(near_hz - far)).min(loss(near_hz + far)),
        };
        let edge = loss_db + 10.0 * 2f64.log10();
        let passes = |point: &(f64, f64)| point.1 < edge;
        // The last point before each edge.
        let (low, high) = match kind {
            FilterKind::Bandpass => {
                (scan.iter().position(passes)?.checked_sub(1)?, scan.iter().rposition(passes)?)
            }
            FilterKind::Bandstop => {
                let notch = scan.iter().position(|point| point.1 == deepest)?;
                (scan[..notch].iter().rposition(passes)?, notch + scan[notch + 1..].iter().position(passes)?)
            }
        };
        let crossing = |i: usize| {
            let ends = scan.get(i..i + 2)?;
            let over =
                |hz: f64| ends.iter().find(|end| end.0 == hz).map_or_else(|| loss(hz), |end| end.1) - edge;
            root(over, ends[0].0, ends[1].0, tolerance * width_hz)
        };
        let (low, high) = (crossing(low)?, crossing(high)?);
        Some(Band { centre_hz: (low + high) / 2.0, width_hz: high - low, loss_db })
    }
}
