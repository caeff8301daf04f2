//! The one judge: it reads a requirement's quantity from some evidence, and sets it against the bound.

use num_complex::Complex64;

use super::{Bound, Quantity, Requirement, Span, States, amplitude};
use crate::network::{Band, Level, Sample, loss_db};
use crate::numeric::extremes;

/// In a smooth share, a loss that is this many decibels over its limit counts as e times that limit.
const LOSS_SCALE_DB: f64 = 0.3;
/// In a smooth share, a tuning range that is 1 % short counts as this many per cent over.
const RANGE_POWER: i32 = 10;

/// What is known of one channel: a field solution, a circuit with errors in it, or a measurement.
///
/// A *step* is a place in the list of biases, and `None` is the centre setting.
pub(crate) trait Evidence {
    /// The steps that are known, in rising order of bias.
    fn steps(&self) -> Vec<usize>;

    fn place(&self, step: Option<usize>) -> Place;

    /// The points on which a requirement stands or falls at a step. There are none where nothing is known.
    fn points(&self, requirement: &Requirement, step: Option<usize>) -> Vec<Point>;

    /// A quantity that no response shows, if it is known.
    fn fact(&self, _: Quantity) -> Option<f64> {
        None
    }
}

/// Where the band is at one setting.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    /// `None` if the response has none.
    pub band: Option<Band>,
    /// That of the band, or else where it should be.
    pub centre_hz: f64,
    /// How far a [`Span::Fixed`] has moved from the centre setting.
    pub slide_hz: f64,
}

impl Place {
    /// That of a band which is where it should be, at the centre setting.
    pub fn nominal(centre_hz: f64) -> Self {
        Self { band: None, centre_hz, slide_hz: 0.0 }
    }
}

/// How far a mask slides at one of some steps, for a band that has tuned some way. A band that falls short of an end of
/// its range does not take its mask with it.
pub(crate) fn held_to_range(tuned_by_hz: f64, range_hz: f64, step: usize, steps: usize) -> f64 {
    match step {
        0 => tuned_by_hz.min(-range_hz / 2.0),
        _ if step + 1 == steps => tuned_by_hz.max(range_hz / 2.0),
        _ => tuned_by_hz,
    }
}

/// A point of a response.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Point {
    pub sample: Sample,
    /// The error in the permittivity of the lot of ceramic that gives it, in per cent.
    pub lot: f64,
}

impl From<Sample> for Point {
    fn from(sample: Sample) -> Self {
        Self { sample, lot: 0.0 }
    }
}

/// The worst that some evidence shows of a requirement.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Finding {
    /// In the quantity's unit. It is not a number if the response has no band to read it from.
    pub value: f64,
    /// By how much that is inside the bound, in the same unit. It is infinite if there is no bound.
    pub margin: f64,
    pub step: Option<usize>,
    /// Where a level is worst.
    pub point: Option<Point>,
}

impl Finding {
    pub fn is_met(&self) -> bool {
        self.margin >= 0.0
    }
}

impl Requirement {
    /// Those of the evidence's settings in which it holds.
    pub fn settings(&self, evidence: &impl Evidence) -> Vec<Option<usize>> {
        let steps = evidence.steps();
        match self.states {
            States::Centre => vec![None],
            States::Steps => steps.into_iter().map(Some).collect(),
            States::Ends => steps.first().into_iter().chain(steps.last()).map(|&step| Some(step)).collect(),
        }
    }

    /// The worst in any of its states; `None` if the evidence says nothing of it.
    pub fn judge(&self, evidence: &impl Evidence) -> Option<Finding> {
        let findings = self.settings(evidence).into_iter().filter_map(|step| self.judge_at(evidence, step));
        // With no bound, a loss is at its worst when greatest, and any other level when least.
        let sense = if self.level() == Some(Level::Loss) { -1.0 } else { 1.0 };
        findings.min_by(|a, b| {
            a.margin.total_cmp(&b.margin).then((sense * a.value).total_cmp(&(sense * b.value)))
        })
    }

    /// What the evidence shows at one setting.
    pub fn judge_at(&self, evidence: &impl Evidence, step: Option<usize>) -> Option<Finding> {
        let (value, point) = self.read(evidence, step)?;
        let margin = match self.bound {
            None => f64::INFINITY,
            Some(_) if value.is_nan() => f64::NEG_INFINITY,
            Some(bound) => bound.margin(value),
        };
        Some(Finding { value, margin, step, point })
    }

    /// Its quantity at one setting, and the point that gives it.
    fn read(&self, evidence: &impl Evidence, step: Option<usize>) -> Option<(f64, Option<Point>)> {
        let of_band = |step, figure: fn(Band) -> f64| evidence.place(step).band.map_or(f64::NAN, figure);
        let losses = || {
            let points = evidence.points(self, step);
            (!points.is_empty()).then(|| extremes(points.iter().map(|point| loss_db(point.sample.s21))))
        };
        let value = match self.quantity {
            Quantity::Level(level) => {
                let badness = |point: &Point| level.badness(&point.sample);
                let worst = evidence
                    .points(self, step)
                    .into_iter()
                    .max_by(|a, b| badness(a).total_cmp(&badness(b)))?;
                return Some((level.db(&worst.sample), Some(worst)));
            }
            Quantity::Ripple => losses().map(|[least, most]| most - least)?,
            Quantity::Depth => losses()?[0] - of_band(step, |band| band.loss_db),
            Quantity::Centre => of_band(step, |band| band.centre_hz),
            Quantity::Width => of_band(step, |band| band.width_hz),
            Quantity::WidthRatio => of_band(step, |band| band.width_hz) / of_band(None, |band| band.width_hz),
            Quantity::Range => self.range_hz(evidence)?,
            Quantity::Clearance | Quantity::Power | Quantity::Yield => evidence.fact(self.quantity)?,
        };
        Some((value, None))
    }

    fn range_hz(&self, evidence: &impl Evidence) -> Option<f64> {
        let steps = Some(evidence.steps()).filter(|steps| steps.len() > 1)?;
        let [low, high] = extremes(steps.into_iter().map(|step| evidence.place(Some(step)).centre_hz));
        let Span::Fixed(middles) = &self.span else { return Some(high - low) };
        let centred = middles.iter().map(|&[least, most]| 2.0 * (most - low).min(high - least));
        Some(centred.fold(high - low, f64::min))
    }

    /// A value as a share of what the bound allows, so that unlike requirements can be compared. It is 1 at the limit.
    pub fn share(&self, value: f64) -> f64 {
        match (self.bound, self.quantity) {
            (None, _) => 0.0,
            _ if value.is_nan() => f64::INFINITY,
            (Some(Bound::Near { value: wanted, share }), _) => (value / wanted - 1.0).abs() / share,
            (Some(Bound::AtMost(most)), _) => value / most,
            (Some(Bound::AtLeast(least)), Quantity::Level(_) | Quantity::Depth | Quantity::Power) => {
                amplitude(value - least)
            }
            (Some(Bound::AtLeast(least)), _) => least / value.max(f64::MIN_POSITIVE),
        }
    }

    /// Each of its points in each state as a share of the limit, which holds if no share is greater than 1 in size. Unlike
    /// a finding, these are smooth in the response, so adjusters can be set by their slopes.
    pub fn smooth_shares(&self, evidence: &impl Evidence) -> Vec<Complex64> {
        let (Some(bound), mut shares) = (self.bound, Vec::new()) else { return Vec::new() };
        let most = amplitude(bound.value());
        for step in self.settings(evidence) {
            let samples = || evidence.points(self, step).into_iter().map(|point| point.sample);
            match self.quantity {
                Quantity::Level(Level::ReturnLoss) => {
                    shares.extend(samples().flat_map(|s| [s.s11 / most, s.s22 / most]))
                }
                Quantity::Level(Level::Attenuation) => {
                    shares.extend(samples().map(|s| Complex64::from(s.s21.norm() / most)));
                }
                Quantity::Level(Level::Loss) => {
                    let share = |s: Sample| (-bound.margin(loss_db(s.s21)) / LOSS_SCALE_DB).exp();
                    shares.extend(samples().map(share).map(Complex64::from));
                }
                Quantity::Depth => shares.extend(samples().map(|s| s.s21 / most)),
                _ => shares.extend(self.read(evidence, step).map(|(value, _)| {
                    Complex64::from(match bound {
                        Bound::Near { value: wanted, share } => (value / wanted - 1.0) / share,
                        Bound::AtMost(most) => (value - most).exp(),
                        Bound::AtLeast(_) => self.share(value).powi(RANGE_POWER),
                    })
                })),
            }
        }
        shares
    }
}
