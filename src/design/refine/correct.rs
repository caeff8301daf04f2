//! One step of the design loop: from a field solution to better dimensions.
//!
//! The fitted circuit says how the response would change, and the closed forms say how the dimensions change the
//! circuit. Only the change is taken from them and added to the solved response, so their errors slow the loop
//! but do not move the point where it settles.

use num_complex::Complex64;

use super::super::Design;
use super::buildable;
use super::experience::Experience;
use super::fit::Fitted;
use super::goals::Goals;
use super::knobs::{Knob, bar_clashes, knobs, least_range, turned};
use super::probe::Setting;
use crate::Result;
use crate::network::{Circuit, Sample, Scale};
use crate::numeric::{extremes, least_squares, least_squares_from};
use crate::spec::FilterKind;
use crate::synthesis::limits::SPURIOUS_CLEARANCE;
use crate::topology::Dimensions;
use crate::units::Voltage;

/// The tuning range to aim for, over that asked.
const SPARE_RANGE: f64 = 1.03;
/// With less than this to spare in its ripple, a bandstop's sections may change their widths.
const SPARE_RIPPLE_DB: f64 = 0.15;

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

/// How far a bandstop's worst ripple is below its limit, in decibels.
fn ripple_to_spare(estimate: &Design, centre: &Setting) -> f64 {
    if estimate.spec.filter.kind == FilterKind::Bandpass {
        return f64::INFINITY;
    }
    let (limits, hz) = (estimate.limits(), centre.centre_hz(FilterKind::Bandstop, estimate.ideal_width()));
    limits.ripple_db - limits.ripple(&centre.response.response(), hz)
}

/// What the goals do not see, in their units: a spurious mode that is too near, and the worst of a bandstop's
/// ripple, which a sum of squares would trade away.
fn hazard(clearance: f64, ripple_to_spare: f64) -> f64 {
    let spurious = if clearance < SPURIOUS_CLEARANCE { 10.0 } else { 0.0 };
    spurious + (SPARE_RIPPLE_DB - ripple_to_spare).max(0.0) / 0.05
}

fn square(residuals: Vec<f64>) -> f64 {
    residuals.iter().map(|r| r * r).sum()
}

/// The units of each knob, and then of the bias, that leave the least residuals.
///
/// The sections' widths are freed only once all else is right. Freed at the start, they lead to a notch of another shape.
fn best_step(residuals: impl Fn(&[f64]) -> Vec<f64> + Sync, knobs: &[Knob], line_width: f64) -> Vec<f64> {
    let bounds = |width: &dyn Fn(usize, &Knob) -> [f64; 2]| -> Vec<[f64; 2]> {
        let each =
            |(i, knob): (usize, &Knob)| if knob.sets_impedance() { width(i, knob) } else { knob.bounds };
        knobs.iter().enumerate().map(each).chain([[-3.0, 3.0]]).collect()
    };
    let held = least_squares(&residuals, &bounds(&|_, _| [0.0; 2]));
    if !knobs.iter().any(Knob::sets_impedance) {
        return held;
    }
    let free = least_squares_from(&held, &residuals, &bounds(&|_, knob| knob.bounds));
    let stepped =
        least_squares_from(&free, &residuals, &bounds(&|i, knob| [knob.stepped(free[i], line_width); 2]));
    if square(residuals(&stepped)) < square(residuals(&held)) { stepped } else { held }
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
    let notch = estimate.spec.filter.kind == FilterKind::Bandstop;
    let spurious = settings.iter().flat_map(|setting| &setting.spurious_hz);
    let clearance = extremes(spurious.map(|hz| (hz / estimate.spec.filter.centre.hz() - 1.0).abs()))[0];
    let mut knobs = knobs(estimate, now, scale.bias, scale.fractional_bandwidth)?;
    let to_spare = ripple_to_spare(estimate, &settings[0]);
    knobs.retain(|knob| !knob.sets_impedance() || to_spare < SPARE_RIPPLE_DB);
    experience.restrain(&mut knobs, clearance);

    let mut goals = vec![Goals::new(estimate, 0.0)];
    if let (Some(tuning), [_, low, high]) = (tuning, settings) {
        let centre = |setting: &Setting| setting.centre_hz(estimate.spec.filter.kind, estimate.ideal_width());
        // A notch narrows as it tunes up, so it should go no further than it must, or than its least tuners do.
        let kept = if notch { least_range(&knobs, now.stations.len()) } else { 1.0 };
        let range = (SPARE_RANGE * tuning.range.hz()).max(kept * (centre(high) - centre(low)));
        goals.extend([-0.5, 0.5].map(|side| Goals::new(estimate, side * range)));
    }
    let unexplained = |(setting, goals): (&Setting, &Goals)| {
        let response = fitted.circuit.response(setting.bias);
        let difference = |&hz: &f64| {
            let (solved, modelled) = (fitted.seen(setting, hz), response.at(hz));
            // A part that the middle puck has on one side only makes the ports differ.
            let ports = setting.response.at(hz);
            let skew = (ports.s11 - ports.s22) / 2.0;
            [solved.s11 - modelled.s11, solved.s21 - modelled.s21, skew]
        };
        goals.frequencies.iter().map(difference).collect::<Vec<_>>()
    };
    let unexplained: Vec<_> = settings.iter().zip(&goals).map(unexplained).collect();

    // The last unknown moves the centre bias, by a tenth of its span for each unit.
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
    let misses = |x: &[f64], boost: f64| {
        let (circuit, mut residuals) = (circuit(x, boost), Vec::new());
        for (i, (goals, unexplained)) in goals.iter().zip(&unexplained).enumerate() {
            let response = circuit.response(if i == 0 { bias(x) } else { settings[i].bias });
            let sample = |(&hz, [s11, s21, skew]): (&f64, &[Complex64; 3])| {
                let modelled = response.at(hz);
                let mean = modelled.s11 + s11;
                Sample { s11: mean + skew, s22: mean - skew, s21: modelled.s21 + s21, ..modelled }
            };
            residuals.extend(
                goals.residuals(&goals.frequencies.iter().zip(unexplained).map(sample).collect::<Vec<_>>()),
            );
        }
        residuals
            .extend(knobs.iter().zip(x).map(|(knob, &units)| 5.0 * knob.discomfort(units, now.screw_travel)));
        residuals
    };
    let before = square(misses(&vec![0.0; knobs.len() + 1], experience.boost));
    // Many dimensions of a bandstop do nearly the same, so its steps can be long for little gain.
    let caution = if notch { experience.caution(before.sqrt()) } else { 0.0 };
    let residuals = |x: &[f64], boost: f64| {
        let mut residuals = misses(x, boost);
        residuals.extend(knobs.iter().zip(x).map(|(knob, units)| (knob.stiffness + caution) * units));
        residuals
    };
    let best = |boost: f64, knobs: &[Knob]| best_step(|x| residuals(x, boost), knobs, now.line_width);
    let feeds = |x: &[f64]| {
        knobs.iter().zip(x).filter(|(knob, _)| knob.sets_feed()).map(|(_, x)| *x).collect::<Vec<_>>()
    };
    let mut x = best(experience.boost, &knobs);
    if experience.learn(&feeds(&x)) {
        x = best(experience.boost, &knobs);
    }
    let fits = |dimensions: &Dimensions| buildable(&estimate.spec, dimensions, scale.bias).is_ok();
    let mut free = knobs.clone();
    while !fits(&turned(now, &knobs, &x)) && bar_clashes(&mut free, &x, now, fits) {
        x = best(experience.boost, &free);
    }
    experience.last = feeds(&x);
    let (boost, retreats) = (experience.boost, knobs.iter().any(|knob| knob.bounds[1] < -1e-2));
    let after = square(misses(&x, boost));
    experience.promised = after.sqrt();
    Ok(Correction {
        dimensions: turned(now, &knobs, &x),
        bias: bias(&x),
        circuit: circuit(&x, boost),
        miss: before.sqrt() + hazard(clearance, to_spare),
        gain: (before - after).max(0.0).sqrt()
            + if retreats { hazard(clearance, f64::INFINITY) } else { 0.0 },
    })
}
