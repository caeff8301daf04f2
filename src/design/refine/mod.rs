//! The design loop: solve the whole filter as it is drawn, fit its circuit, correct the dimensions, and repeat.
//!
//! The design that is returned is always one that was solved, never the last correction.

mod correct;
mod experience;
mod fit;
mod goals;
mod knobs;
mod probe;
mod screen;
mod trim;

use super::limits::SPURIOUS_SPAN;
use super::sensitivity::Sensitivities;
use super::solved::{Loss, Solved};
use super::{Design, Fidelity, Schedule, Step, estimate};
use crate::fullwave::Settings;
use crate::network::{Response, Scale};
use crate::numeric::{extremes, root};
use crate::spec::{FilterKind, Spec, Tuning};
use crate::topology::{self, Dimensions};
use crate::units::Voltage;
use crate::{Result, layout};
use experience::Experience;
use fit::Fitted;
use probe::{Probe, Setting};

const MOST_SOLVES: usize = 7;
/// The loop stops when a correction would gain less than this share of what the spec can bear. Remeshing alone
/// moves a narrow filter by about as much.
const SETTLED: f64 = 0.25;

/// Designs a filter with the field solver in the loop.
///
/// `memory` limits the bytes that a solve may take, and `progress` is told the step in hand and the fraction of it
/// that is done. A design that misses its spec is still returned: see [`Design::figures`].
///
/// # Errors
///
/// If the filter cannot be built at all, with the requirement to relax.
pub fn full_wave(spec: &Spec, memory: Option<u64>, progress: &(dyn Fn(&str, f64) + Sync)) -> Result<Design> {
    let run = Run { memory, progress };
    let first = estimate(spec)?;
    // A board that cannot be made should be refused before any field is solved.
    layout::Layout::new(&first)?;
    run.settle(run.screen(&first)?)
}

struct Run<'a> {
    memory: Option<u64>,
    progress: &'a (dyn Fn(&str, f64) + Sync),
}

/// A filter that has been solved.
struct Trial {
    dimensions: Dimensions,
    probe: Probe,
    fitted: Fitted,
    scale: Scale,
    /// Whether it falls short of its range, and its miss. Less is better.
    rank: (bool, f64),
}

impl Run<'_> {
    /// Covers the sweeps, the rejection's offsets, and the span in which spurious modes are sought.
    fn settings(&self, estimate: &Design) -> Settings {
        let (filter, (from, to, _)) = (&estimate.spec.filter, estimate.grid());
        let centre = filter.centre.hz();
        let far = if filter.kind == FilterKind::Bandstop {
            Response::farthest(centre, estimate.ideal_width())
        } else {
            0.0
        };
        let offsets = filter.rejection.iter().map(|rejection| rejection.offset.hz());
        let reach = (1.05 * extremes(offsets.chain([(to - from) / 2.0, far]))[1] / centre).min(0.6);
        let sweep = Some([1.0 - reach, 1.0 + reach].map(|ratio| ratio * filter.centre.ghz()));
        Settings { span: SPURIOUS_SPAN, sweep, memory: self.memory, ..Settings::near(filter.centre.ghz()) }
    }

    fn settle(&self, mut estimate: Design) -> Result<Design> {
        let (width, settings) = (estimate.ideal_width(), self.settings(&estimate));
        let mut scale = Scale {
            fractional_bandwidth: width / estimate.spec.filter.centre.hz(),
            bias: estimate.bias(None),
        };
        let (mut dimensions, mut fitted) = (estimate.dimensions.clone(), Fitted::new(&estimate));
        let (mut structure, mut best) =
            (topology::draw(&estimate.spec, &dimensions, scale.bias)?.structure, None::<Trial>);
        let (mut solves, mut experience) = (1, Experience::none());
        let best = loop {
            let mut probe = Probe::new(&structure, &settings, &|done| {
                (self.progress)(&format!("field solution {solves}"), done)
            })?;
            if solves == 1 {
                scale.bias = trim::trim(&mut estimate, &mut probe)?.unwrap_or(scale.bias);
            }
            let (estimate, spec) = (&estimate, &estimate.spec);
            let biases = [scale.bias].into_iter().chain(spec.tuning.iter().flat_map(|tuning| tuning.bias));
            let solved =
                biases.map(|bias| probe.setting(spec, bias, width)).collect::<Result<Vec<Setting>>>()?;
            fitted.fit(&solved, scale, width);
            let correction =
                correct::correct(estimate, &dimensions, &fitted, &solved, scale, &mut experience)?;
            let rank = (falls_short(estimate, &solved), correction.miss);
            let trial = Trial { dimensions, probe, fitted: fitted.clone(), scale, rank };
            let leader = best.filter(|earlier| earlier.rank < trial.rank).unwrap_or(trial);
            // A correction that parts could not clear each other in ends the loop as well.
            let next = topology::draw(spec, &correction.dimensions, correction.bias).ok();
            let worthwhile = correction.gain > SETTLED.max(0.25 * correction.miss) && solves < MOST_SOLVES;
            let Some(plan) = next.filter(|_| worthwhile) else { break leader };
            (dimensions, structure, best) = (correction.dimensions, plan.structure, Some(leader));
            (fitted.circuit, scale.bias, solves) = (correction.circuit, correction.bias, solves + 1);
        };
        finish(&estimate, best)
    }
}

/// Whether a tunable filter does not cover its range, which the goals would trade against the rest.
fn falls_short(estimate: &Design, settings: &[Setting]) -> bool {
    let (Some(tuning), [_, low, high]) = (&estimate.spec.tuning, settings) else { return false };
    let centre = |setting: &Setting| setting.centre_hz(estimate.spec.filter.kind, estimate.ideal_width());
    centre(high) - centre(low) < tuning.range.hz()
}

/// The design of a solved filter, with the bias that puts its band exactly at the centre.
fn finish(
    estimate: &Design,
    Trial { dimensions, mut probe, mut fitted, mut scale, .. }: Trial,
) -> Result<Design> {
    let (spec, width) = (&estimate.spec, estimate.ideal_width());
    let centre = spec.filter.centre.hz();
    // The steps may be too few to catch a mode that crosses the band.
    let mut spurious = Vec::new();
    for bias in spec.tuning.iter().flat_map(Tuning::used_points) {
        probe.set_bias(spec, bias)?;
        spurious.extend(probe.spurious_hz()?);
    }
    let mut at = |volts: f64| probe.setting(spec, Voltage::from_volts(volts), width);
    let centre_of = |setting: &Setting| setting.centre_hz(spec.filter.kind, width);
    let volts = spec.tuning.iter().flat_map(Tuning::step_volts);
    let steps = volts.map(&mut at).collect::<Result<Vec<Setting>>>()?;
    let mut bias = scale.bias.volts();
    if let Some(pair) =
        steps.windows(2).find(|pair| centre_of(&pair[0]) <= centre && centre <= centre_of(&pair[1]))
    {
        let off = |volts: f64| at(volts).map_or(f64::NAN, |setting| centre_of(&setting) - centre);
        bias = root(off, pair[0].bias.volts(), pair[1].bias.volts(), 5e-3).unwrap_or(bias);
    }
    let middle = at((bias * 1e3).round() / 1e3)?;
    if let [low, .., high] = &steps[..] {
        let settings = [&middle, low, high].map(Setting::clone);
        scale.bias = middle.bias;
        fitted = fitted.polished(estimate, &settings, scale);
    }
    let tuning = spec.tuning.as_ref().map(|tuning| {
        let step = |setting: &Setting| Step {
            bias_v: setting.bias.volts(),
            varactor_pf: tuning.varactor.capacitance(setting.bias).pf(),
            centre_hz: centre_of(setting),
        };
        Schedule { centre_bias_v: middle.bias.volts(), steps: steps.iter().map(step).collect() }
    });
    spurious.extend(steps.iter().chain([&middle]).flat_map(|setting| &setting.spurious_hz));
    let solved = Solved {
        meets_spec: false,
        nearest_spurious_hz: spurious
            .into_iter()
            .min_by(|a, b| (a - centre).abs().total_cmp(&(b - centre).abs())),
        losses: probe
            .loss_budget()
            .into_iter()
            .map(|(part, share)| Loss { part: part.to_owned(), share })
            .collect(),
        field_svg: probe.picture(),
        steps: steps.into_iter().map(|setting| setting.response).collect(),
        response: middle.response,
    };
    let mut design = Design {
        fidelity: Fidelity::FullWave,
        tuning,
        plan: topology::draw(spec, &dimensions, middle.bias)?,
        circuit: fitted.published(scale),
        dimensions,
        solved: Some(solved),
        ..estimate.clone()
    };
    design.sensitivities = Some(Sensitivities::new(&design)?);
    design.warnings.retain(|warning| !warning.ends_with(estimate::GUESS));
    let meets_spec = design.figures().iter().all(|figure| figure.met != Some(false));
    design.solved.iter_mut().for_each(|solved| solved.meets_spec = meets_spec);
    Ok(design)
}
