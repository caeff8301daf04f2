//! What a full-wave design keeps of its last field solution.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::network::{Rational, Sample};
use crate::units::round;

/// The significant figures that are kept of a wave in the wide response.
const FIGURES: usize = 7;

#[derive(Debug, Clone)]
pub(crate) struct Solved {
    /// Whether every figure that is a requirement is met.
    pub meets_spec: bool,
    /// One for each of [`crate::network::paths`].
    pub paths: Vec<Path>,
    /// The mode nearest to the centre that is not one of the band's, at any step and in any lot; `None` if the span has none.
    pub nearest_spurious_hz: Option<f64>,
    /// Where the band's power is lost, at the centre setting.
    pub losses: Vec<Loss>,
    /// A picture of the band's lowest mode.
    pub field_svg: Option<String>,
    /// What the two lines from the cavity to the jacks lose at the centre. `None` if the responses end at the walls.
    pub port_lines_db: Option<f64>,
    /// The share of filters built from real parts that can be tuned into spec.
    pub tuned_yield: Option<f64>,
    /// What other lots of ceramic do far from the band. It is empty where no lot could spoil a requirement.
    pub lots: Vec<LotSpot>,
    /// Whether its wide response is still to be solved. Until then a mask is judged only near the band.
    pub awaits_wide: bool,
}

/// A point of the response in another lot of ceramic, once the filter is tuned again.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct LotSpot {
    /// The error in the lot's permittivity, in per cent.
    pub lot: f64,
    /// Counted from 0.
    pub channel: usize,
    /// `None` for the centre setting.
    pub step: Option<usize>,
    pub hz: f64,
    /// |S21|, and the greater of |S11| and |S22|.
    pub transmission: f64,
    pub reflection: f64,
}

impl LotSpot {
    pub fn new(lot: f64, channel: usize, step: Option<usize>, sample: &Sample) -> Self {
        let [transmission, reflection] =
            [sample.s21.norm(), sample.reflection()].map(|size| round(size, FIGURES));
        Self { lot, channel, step, hz: sample.hz.round(), transmission, reflection }
    }

    /// With no phases.
    pub fn sample(&self) -> Sample {
        let [through, back] = [self.transmission, self.reflection].map(Complex64::from);
        Sample { hz: self.hz, s11: back, s21: through, s12: through, s22: back }
    }
}

/// The response between two ports.
#[derive(Debug, Clone)]
pub(crate) struct Path {
    /// At the centre setting.
    pub response: Rational,
    /// At each bias step.
    pub steps: Vec<Rational>,
    /// At the centre setting, and at the same frequencies on every path. With it, each response above has a spot at the
    /// worst point of each band of the mask that it does not cover.
    pub wide: Option<Wide>,
}

impl Path {
    /// The response at a step, or with `None` at the centre setting.
    pub fn at(&self, step: Option<usize>) -> &Rational {
        step.and_then(|i| self.steps.get(i)).unwrap_or(&self.response)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Loss {
    pub part: String,
    pub share: f64,
}

/// The response far from the band, with a point on each peak.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Wide {
    /// Rising. Each is a frequency in hertz, and the real and imaginary parts of S11, S21 and S22.
    points: Vec<[f64; 7]>,
    /// The peaks of a bandpass, or the notches of a bandstop, that other modes than the band's make. Rising.
    pub spurious: Vec<Peak>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Peak {
    pub hz: f64,
    /// The fall in S21.
    pub loss_db: f64,
}

impl Wide {
    pub fn new(samples: &[Sample], spurious: Vec<Peak>) -> Self {
        let point = |Sample { hz, s11, s21, s22, .. }: &Sample| {
            let parts = [s11.re, s11.im, s21.re, s21.im, s22.re, s22.im].map(|part| round(part, FIGURES));
            std::array::from_fn(|i| i.checked_sub(1).map_or(hz.round(), |part| parts[part]))
        };
        let mut points: Vec<[f64; 7]> = samples.iter().map(point).collect();
        points.dedup_by_key(|point| point[0]);
        Self { points, spurious }
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> + '_ {
        self.points.iter().map(|point| {
            let [s11, s21, s22] = [1, 3, 5].map(|i| Complex64::new(point[i], point[i + 1]));
            Sample { hz: point[0], s11, s21, s12: s21, s22 }
        })
    }

    /// Its lowest and its highest frequency.
    pub fn span_hz(&self) -> [f64; 2] {
        [self.points.first(), self.points.last()].map(|point| point.map_or(0.0, |point| point[0]))
    }

    /// Whether it could have come from a solution.
    pub fn is_sound(&self) -> bool {
        let is_passive = |point: &[f64; 7]| point[1..].iter().all(|part| part.abs() < 1.01);
        let [low, high] = self.span_hz();
        0.0 < low
            && low < high
            && self.points.is_sorted_by(|a, b| a[0] < b[0])
            && self.points.iter().all(is_passive)
    }
}
