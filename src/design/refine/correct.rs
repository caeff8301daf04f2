//! One step of the design loop: from a field solution to better dimensions.
//!
//! The fitted circuit says how the response would change, and the closed forms say how the dimensions change the
//! circuit. Only the change is taken from them and added to the solved response, so their errors slow the loop
//! but do not move the point where it settles.

use num_complex::Complex64;

use super::super::Design;
use super::super::limits::{Limits, SPURIOUS_CLEARANCE};
use super::fit::Fitted;
use super::goals::Goals;
use super::knobs::{knobs, turned};
use super::probe::Setting;
use crate::Result;
use crate::network::{Circuit, Sample, Scale};
use crate::numeric::{extremes, least_squares};
use crate::spec::{FilterKind, Spec};
use crate::topology::Dimensions;
use crate::units::Voltage;

/// The tuning range to aim for, over that asked.
const SPARE_RANGE: f64 = 1.03;
/// How much the shape counts for a tunable bandstop, in the first correction and after it. Its skirts may start with a
/// shoulder at the 3 dB points, from which only the shape leads the right way; later it cannot be made perfect.
const NOTCH_EMPHASIS: [f64; 2] = [10.0, 0.5];
/// The stiffness that is first added to each knob of a tunable bandstop, whose slopes hold only for short steps.
const CAUTION: f64 = 1.0;
/// A tuner's own resonance falls as it grows, so it may not once a spurious mode is this near.
const CROWDED: f64 = SPURIOUS_CLEARANCE + 0.015;

/// What the steps so far have shown of the feeds, whose slope is the least sure: on a thick board it may be half
/// as steep again as the closed forms say.
pub(super) struct Experience {
    boost: f64,
    /// How far the last step moved each knob that sets a feed.
    last: Vec<f64>,
    caution: f64,
}

impl Experience {
    pub fn none() -> Self {
        Self { boost: 1.0, last: Vec::new(), caution: CAUTION }
    }

    /// Takes note that the last step made things worse, and is being taken back.
    pub fn retreat(&mut self) {
        self.caution *= 3.0;
        self.last.fill(0.0);
    }

    /// Takes note of a step that would undo or continue a share of the last, and says whether that changed anything.
    fn learn(&mut self, step: &[f64]) -> bool {
        let along = |step: &[f64]| step.iter().zip(&self.last).map(|(a, b)| a * b).sum::<f64>();
        let (size, share) = (along(&self.last).sqrt(), along(step) / along(&self.last));
        let telling = size > 0.05 && share.abs() > 0.15;
        if telling {
            self.boost = (self.boost * (1.0 - share).clamp(0.7, 2.0)).clamp(0.5, 3.0);
        }
        telling
    }
}

pub(super) struct Correction {
    pub dimensions: Dimensions,
    pub bias: Voltage,
    /// What the corrected filter's circuit is likely to be.
    pub circuit: Circuit,
    /// How far the solved filter is from its goals, where 1 is about what the spec can bear.
    pub miss: f64,
    /// How much of that the correction would remove.
    pub gain: f64,
}

/// The hardest kind to correct: its tuners' own resonances lie in its passband.
pub(super) fn is_tunable_notch(spec: &Spec) -> bool {
    spec.tuning.is_some() && spec.filter.kind == FilterKind::Bandstop
}

/// What the goals do not see, in their units: a spurious mode that is too near, and how close the worst of a tunable
/// notch's ripple comes to its limit, which a sum of squares would trade away.
fn hazard(estimate: &Design, centre: &Setting, clearance: f64) -> f64 {
    let spurious = if clearance < SPURIOUS_CLEARANCE { 10.0 } else { 0.0 };
    if !is_tunable_notch(&estimate.spec) {
        return spurious;
    }
    let (limits, hz) = (Limits::of(estimate), centre.centre_hz(FilterKind::Bandstop, estimate.ideal_width()));
    spurious + (limits.ripple(&centre.response.response(), hz) + 0.1 - limits.ripple_db).max(0.0) / 0.05
}

/// `settings` are the centre bias, and for a tunable filter the two ends.
pub(super) fn correct(
    estimate: &Design,
    now: &Dimensions,
    fitted: &Fitted,
    settings: &[Setting],
    scale: Scale,
    experience: &mut Experience,
) -> Result<Correction> {
    let tuning = estimate.spec.tuning.as_ref();
    let notch = is_tunable_notch(&estimate.spec);
    let spurious = settings.iter().flat_map(|setting| &setting.spurious_hz);
    let clearance = extremes(spurious.map(|hz| (hz / estimate.spec.filter.centre.hz() - 1.0).abs()))[0];
    let mut goals = vec![Goals::new(estimate, 0.0)];
    if let (Some(tuning), [_, low, high]) = (tuning, settings) {
        let centre = |setting: &Setting| setting.centre_hz(estimate.spec.filter.kind, estimate.ideal_width());
        // A notch narrows as it tunes up, so it should go no further than it must.
        let range =
            (SPARE_RANGE * tuning.range.hz()).max(if notch { 0.0 } else { centre(high) - centre(low) });
        goals.extend([-0.5, 0.5].map(|side| Goals::new(estimate, side * range)));
    }
    let unexplained = |(setting, goals): (&Setting, &Goals)| {
        let response = fitted.circuit.response(setting.bias);
        let difference = |&hz: &f64| {
            let (solved, modelled) = (fitted.seen(setting, hz), response.at(hz));
            let passing = notch && (hz - setting.mean_hz()).abs() > 1.2 * estimate.ideal_width();
            ([solved.s11 - modelled.s11, solved.s21 - modelled.s21], passing.then_some(modelled.s21))
        };
        goals.frequencies.iter().map(difference).collect::<Vec<_>>()
    };
    let unexplained: Vec<_> = settings.iter().zip(&goals).map(unexplained).collect();

    // The last unknown moves the centre bias, by a tenth of its span for each unit.
    let mut knobs = knobs(estimate, now, scale.bias, scale.fractional_bandwidth)?;
    for knob in &mut knobs {
        knob.stiffness += if notch { experience.caution } else { 0.0 };
        if knob.sizes_tuner() && clearance < CROWDED {
            knob.bounds[1] = 0.0;
        }
    }
    let [low, high] = tuning.map_or([0.0; 2], |tuning| tuning.bias.map(Voltage::volts));
    let bias = |x: &[f64]| {
        Voltage::from_volts((scale.bias.volts() + x[knobs.len()] * (high - low) / 10.0).clamp(low, high))
    };
    let circuit = |x: &[f64], boost: f64| {
        let mut circuit = fitted.circuit.clone();
        knobs
            .iter()
            .zip(x)
            .flat_map(|(knob, &units)| knob.effects(units, boost))
            .for_each(|(value, by)| circuit.adjust(value, by, scale));
        circuit
    };
    let misses = |x: &[f64], boost: f64, emphasis: f64| {
        let (circuit, mut residuals) = (circuit(x, boost), Vec::new());
        for (i, (goals, unexplained)) in goals.iter().zip(&unexplained).enumerate() {
            let response = circuit.response(if i == 0 { bias(x) } else { settings[i].bias });
            let sample = |(&hz, &([s11, s21], before)): (&f64, &([Complex64; 2], Option<Complex64>))| {
                let modelled = response.at(hz);
                // What is left over in a notch's passband is large, and must turn with the line's length.
                let turn =
                    before.map_or(Complex64::ONE, |before| Complex64::cis((modelled.s21 / before).arg()));
                Sample { s11: modelled.s11 + s11 * turn, s21: modelled.s21 + s21 * turn, ..modelled }
            };
            residuals.extend(goals.residuals(
                &goals.frequencies.iter().zip(unexplained).map(sample).collect::<Vec<_>>(),
                emphasis,
            ));
        }
        residuals
            .extend(knobs.iter().zip(x).map(|(knob, &units)| 5.0 * knob.discomfort(units, now.screw_travel)));
        residuals
    };
    let [first, usual] = if notch { NOTCH_EMPHASIS } else { [1.0; 2] };
    let emphasis = if experience.last.is_empty() { first } else { usual };
    let residuals = |x: &[f64], boost: f64| {
        let mut residuals = misses(x, boost, emphasis);
        residuals.extend(knobs.iter().zip(x).map(|(knob, units)| knob.stiffness * units));
        residuals
    };
    let bounds: Vec<[f64; 2]> = knobs.iter().map(|knob| knob.bounds).chain([[-3.0, 3.0]]).collect();
    let best = |boost: f64| least_squares(|x| residuals(x, boost), &bounds);
    let feeds = |x: &[f64]| {
        knobs.iter().zip(x).filter(|(knob, _)| knob.sets_feed()).map(|(_, x)| *x).collect::<Vec<_>>()
    };
    let mut x = best(experience.boost);
    if experience.learn(&feeds(&x)) {
        x = best(experience.boost);
    }
    experience.last = feeds(&x);
    let boost = experience.boost;
    let square = |residuals: Vec<f64>| residuals.iter().map(|r| r * r).sum::<f64>();
    let (before, after) =
        (square(misses(&vec![0.0; x.len()], boost, usual)), square(misses(&x, boost, usual)));
    Ok(Correction {
        dimensions: turned(now, &knobs, &x),
        bias: bias(&x),
        circuit: circuit(&x, boost),
        miss: before.sqrt() + hazard(estimate, &settings[0], clearance),
        // A step for the shape's sake is worth taking whatever it does to the rest.
        gain: if emphasis > usual { before.sqrt() } else { (before - after).max(0.0).sqrt() },
    })
}
