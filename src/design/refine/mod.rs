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
#[cfg(test)]
mod tests;
mod trim;

use super::figures::{Figure, Requirement};
use super::sensitivity::Sensitivities;
use super::solved::{Loss, Solved};
use super::{Design, Fidelity, Schedule, Step, estimate, track_loss};
use crate::Result;
use crate::fullwave::{self, Settings, Solution};
use crate::layout::Layout;
use crate::network::{Response, Scale};
use crate::numeric::{extremes, root};
use crate::spec::{Filter, FilterKind, Rejection, Spec, Tuning};
use crate::structure::Structure;
use crate::synthesis::limits::SPURIOUS_SPAN;
use crate::topology::{self, Dimensions, Plan};
use crate::units::Voltage;
use experience::Experience;
use fit::Fitted;
use probe::{Probe, Setting};

const MOST_SOLVES: usize = 7;

/// The loop stops when a correction would gain less than this share of what the spec can bear. Remeshing alone
/// moves a narrow filter by about as much.
const SETTLED: f64 = 0.25;
/// The same while a requirement is missed, or only just met.
const SETTLED_IF_SHORT: f64 = 0.1;

/// Designs a filter with the field solver in the loop.
///
/// `memory` limits the bytes that a solve may take, and `progress` is told the step in hand and the fraction of it
/// that is done. A design that misses its spec is still returned: see [`Design::figures`].
///
/// # Errors
///
/// If the filter cannot be built at all, with the requirement to relax.
pub fn full_wave(spec: &Spec, memory: Option<u64>, progress: &(dyn Fn(&str, f64) + Sync)) -> Result<Design> {
    Run { memory, progress, solve: &fullwave::solve }.design(spec)
}

/// The field solver, or something that stands in for it.
type Solver<'a> = &'a dyn Fn(&Structure, &Settings, &(dyn Fn(f64) + Sync)) -> Result<Solution>;

struct Run<'a> {
    memory: Option<u64>,
    progress: &'a (dyn Fn(&str, f64) + Sync),
    solve: Solver<'a>,
}

/// A filter that has been solved.
struct Trial {
    dimensions: Dimensions,
    probe: Probe,
    fitted: Fitted,
    scale: Scale,
    rank: Rank,
}

/// Less is better, field by field.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    misses_spec: bool,
    /// The goals would trade the tuning range against the rest.
    misses_range: bool,
    /// Whether a requirement is met by less than the solver's error.
    is_marginal: bool,
    miss: f64,
}

/// Further off, the pucks' other modes set a rejection and no correction changes it, so it is solved only once.
fn is_near(filter: &Filter, rejection: &Rejection) -> bool {
    rejection.offset.hz() <= 0.15 * filter.centre.hz()
}

/// The plan of some dimensions, if its parts clear each other and its board keeps the fab's rules.
fn buildable(spec: &Spec, dimensions: &Dimensions, bias: Voltage) -> Result<Plan> {
    let plan = topology::draw(spec, dimensions, bias)?;
    Layout::draw(spec, &plan, None)?;
    Ok(plan)
}

impl Run<'_> {
    fn design(&self, spec: &Spec) -> Result<Design> {
        let (mut first, choice) = estimate::choice::with_low_loss(spec)?;
        // The estimate's own warnings guess at what the solver will settle.
        first.warnings = choice.into_iter().collect();
        // A board that cannot be made should be refused before any field is solved.
        Layout::new(&first)?;
        self.settle(self.screen(&first)?)
    }

    fn probe(&self, spec: &Spec, structure: &Structure, settings: Settings, doing: &str) -> Result<Probe> {
        let settings = Settings { memory: self.memory, track_loss: track_loss(spec), ..settings };
        let progress = self.progress;
        let solution = (self.solve)(structure, &settings, &|done| progress(doing, done))?;
        Ok(Probe::new(solution, structure.pucks.len(), &settings))
    }

    /// Covers the sweeps, the rejection's nearer offsets, and the span in which spurious modes are sought.
    fn settings(&self, estimate: &Design) -> Settings {
        let (filter, (from, to, _)) = (&estimate.spec.filter, estimate.grid());
        let centre = filter.centre.hz();
        let far = if filter.kind == FilterKind::Bandstop {
            Response::farthest(centre, estimate.ideal_width())
        } else {
            0.0
        };
        // A tunable filter's offsets slide with its band.
        let slide = estimate.tuning.as_ref().map_or(0.0, Schedule::range_hz);
        let near = filter.rejection.iter().filter(|rejection| is_near(filter, rejection));
        let offsets = near.map(|rejection| rejection.offset.hz() + slide);
        let reach = 1.05 * extremes(offsets.chain([(to - from) / 2.0, far]))[1] / centre;
        let sweep = Some([1.0 - reach, 1.0 + reach].map(|ratio| ratio * filter.centre.ghz()));
        Settings { span: SPURIOUS_SPAN, sweep, seamless: true, ..Settings::near(filter.centre.ghz()) }
    }

    fn settle(&self, mut estimate: Design) -> Result<Design> {
        let (width, settings) = (estimate.ideal_width(), self.settings(&estimate));
        let mut scale = Scale {
            fractional_bandwidth: width / estimate.spec.filter.centre.hz(),
            bias: estimate.bias(None),
        };
        let (mut dimensions, mut fitted) = (estimate.dimensions.clone(), Fitted::new(&estimate));
        let mut probe = self.probe(&estimate.spec, &estimate.plan.structure, settings, "field solution 1")?;
        scale.bias = trim::trim(&mut estimate, &mut probe)?.unwrap_or(scale.bias);
        let (mut solves, mut experience, mut best) = (1, Experience::none(), None::<Trial>);
        let (spec, mut solved) = (&estimate.spec, probe.settings(&estimate, scale.bias)?);
        let (best, failure) = loop {
            fitted.fit(&solved, scale, width);
            let correction =
                correct::correct(&estimate, &dimensions, &fitted, &solved, scale, &mut experience);
            let rank = rank(&estimate, &solved, correction.as_ref().map_or(f64::INFINITY, |next| next.miss));
            let trial = Trial { dimensions, probe, fitted: fitted.clone(), scale, rank };
            let leader = best.filter(|earlier| earlier.rank < trial.rank).unwrap_or(trial);
            let settled =
                if leader.rank.misses_spec || leader.rank.is_marginal { SETTLED_IF_SHORT } else { SETTLED };
            let next = correction.and_then(|next| {
                let worthwhile = next.gain > settled.max(0.25 * next.miss) && solves < MOST_SOLVES;
                // A correction that could not be built ends the loop as well.
                let plan = worthwhile.then(|| buildable(spec, &next.dimensions, next.bias).ok()).flatten();
                let Some(plan) = plan else { return Ok(None) };
                let mut probe =
                    self.probe(spec, &plan.structure, settings, &format!("field solution {}", solves + 1))?;
                Ok(Some((probe.settings(&estimate, next.bias)?, probe, next)))
            });
            let correction;
            (solved, probe, correction) = match next {
                Ok(Some(next)) => next,
                Ok(None) => break (leader, None),
                Err(error) => break (leader, Some(error)),
            };
            (dimensions, best) = (correction.dimensions, Some(leader));
            (fitted.circuit, scale.bias, solves) = (correction.circuit, correction.bias, solves + 1);
        };
        let mut design = finish(&estimate, best)?;
        self.solve_far_offsets(&mut design)?;
        design.warnings.extend(design.narrow_passes());
        let meets_spec = design.figures().iter().all(|figure| figure.met != Some(false));
        design.solved.iter_mut().for_each(|solved| solved.meets_spec = meets_spec);
        design.warnings.extend(failure.map(|error| {
            format!(
                "the design stopped after field solution {solves}, and keeps its best so far: {}",
                error.message()
            )
        }));
        Ok(design)
    }

    /// Adds to a design's responses each frequency of a rejection that they do not cover.
    fn solve_far_offsets(&self, design: &mut Design) -> Result<()> {
        let mut wanted = Vec::new();
        for step in design.settings() {
            let all = design
                .spec
                .filter
                .rejection
                .iter()
                .flat_map(|rejection| design.rejection_hz(rejection, step));
            let covered = |hz: &f64| design.solved.as_ref().is_none_or(|solved| solved.at(step).covers(*hz));
            wanted.extend(all.filter(|hz| !covered(hz)).map(|hz| (step, design.bias(step), hz)));
        }
        let (spec, Some(solved)) = (&design.spec, design.solved.as_mut().filter(|_| !wanted.is_empty()))
        else {
            return Ok(());
        };
        let sweep = Some(extremes(wanted.iter().map(|(.., hz)| hz / 1e9)));
        let settings = Settings { span: SPURIOUS_SPAN, sweep, ..Settings::near(spec.filter.centre.ghz()) };
        let mut probe = self.probe(spec, &design.plan.structure, settings, "the far rejection")?;
        for (step, bias, hz) in wanted {
            probe.set_bias(spec, bias)?;
            step.map_or(&mut solved.response, |i| &mut solved.steps[i]).add_spot(&probe.sample(hz)?);
        }
        Ok(())
    }
}

/// Judges a filter from the centre bias, and for a tunable filter the two ends.
fn rank(estimate: &Design, settings: &[Setting], miss: f64) -> Rank {
    let design = with_solution(estimate, &settings[0], &settings[1..], Vec::new());
    let missed: Vec<Requirement> = design.figures().iter().filter_map(Figure::missed).collect();
    // The bias has yet to be set so that the band is on the centre.
    let counts = |missed: &Requirement| {
        design.tuning.is_none() || !matches!(missed, Requirement::Centre | Requirement::Rejection)
    };
    Rank {
        misses_spec: missed.iter().any(counts),
        misses_range: missed.contains(&Requirement::Range),
        is_marginal: design.is_barely_matched() || !design.narrow_passes().is_empty(),
        miss,
    }
}

/// An estimate with the response of a solved filter: at the centre bias, and at each step. `spurious` are any modes
/// found at other biases.
fn with_solution(estimate: &Design, middle: &Setting, steps: &[Setting], mut spurious: Vec<f64>) -> Design {
    let (spec, centre) = (&estimate.spec, estimate.spec.filter.centre.hz());
    let tuning = spec.tuning.as_ref().map(|tuning| {
        let step = |setting: &Setting| Step {
            bias_v: setting.bias.volts(),
            varactor_pf: tuning.varactor.capacitance(setting.bias).pf(),
            centre_hz: setting.centre_hz(spec.filter.kind, estimate.ideal_width()),
        };
        Schedule { centre_bias_v: middle.bias.volts(), steps: steps.iter().map(step).collect() }
    });
    spurious.extend(steps.iter().chain([middle]).flat_map(|setting| &setting.spurious_hz));
    let solved = Solved {
        meets_spec: false,
        nearest_spurious_hz: spurious
            .into_iter()
            .min_by(|a, b| (a - centre).abs().total_cmp(&(b - centre).abs())),
        losses: Vec::new(),
        field_svg: None,
        steps: steps.iter().map(|setting| setting.response.clone()).collect(),
        response: middle.response.clone(),
    };
    Design { fidelity: Fidelity::FullWave, tuning, solved: Some(solved), ..estimate.clone() }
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
    let mut design = Design {
        plan: topology::draw(spec, &dimensions, middle.bias)?,
        circuit: fitted.published(scale),
        dimensions,
        ..with_solution(estimate, &middle, &steps, spurious)
    };
    design.sensitivities = Some(Sensitivities::new(&design)?);
    if let Some(solved) = &mut design.solved {
        let loss = |(part, share): (&str, f64)| Loss { part: part.to_owned(), share };
        solved.losses = probe.loss_budget().into_iter().map(loss).collect();
        solved.field_svg = probe.picture();
    }
    Ok(design)
}
