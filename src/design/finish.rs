//! Solves an estimate in the field, and makes a design of the best solution.

use super::drawing::Realised;
use super::launch::Launch;
use super::netlist::Fitted;
use super::probe::{Channel, Probe, Setting};
use super::sensitivity::Sensitivities;
use super::session::Session;
use super::solved::{Loss, Path, Solved};
use super::{Design, Estimate, Fidelity, Schedule, Step, deviation, ends, lots, wide};
use crate::Result;
use crate::fullwave::Solution;
use crate::network::Scale;
use crate::numeric::root;
use crate::refine::{Drawing, Refined, refine};
use crate::requirements::Quantity;
use crate::spec::Tuning;
use crate::units::{Voltage, round};

/// The centre bias is set to this many steps in a volt.
const STEPS_PER_VOLT: f64 = 1e3;

/// A design that is solved round its band, with its yield there. The rest costs a third as much again, so it waits until
/// the design may be chosen.
pub(crate) struct Candidate {
    pub design: Design,
    launch: Launch,
    /// Whether a spurious mode comes near the band at an end of the adjusters' travel.
    has_near_mode: bool,
}

impl Candidate {
    pub fn is_complete(&self) -> bool {
        self.design.solved.as_ref().is_some_and(|solved| !solved.awaits_wide)
    }

    /// Solves its wide response, in every lot of ceramic that matters, and judges it whole.
    pub fn complete(&mut self, session: &Session) -> Result<()> {
        let design = &mut self.design;
        if let Some(solved) = &mut design.solved {
            solved.awaits_wide = false;
        }
        wide::widen(session, design, &self.launch)?;
        lots::solve(session, design, &self.launch, self.has_near_mode);
        if design.requirements().iter().any(|each| each.is_stated()) {
            design.find_yield(session);
        }
        design.record_outcome();
        design.warnings.extend(design.narrow_passes());
        design.account_for_adjuster_set();
        Ok(())
    }
}

impl Estimate {
    /// Drives the realisation's parameters to the target that was synthesised for its pucks' loss.
    pub fn solve(&self, session: &Session) -> Result<Candidate> {
        let (solver, drawing) = (session.settings_for(&self.design), Realised::new(self)?);
        let solved_hz = solver.limits().map(|ghz| ghz * 1e9);
        let target = self.target(solved_hz)?;
        let mut refined = refine(&target, &drawing, (&solver, solved_hz), session.progress)?;

        // Where one bias cannot keep the pucks together, one for each may, and needs no new solution.
        if let Some(separate) = self.with_separate_supplies() {
            let drawing = Realised::new(&separate)?;
            if refined.is_mended_by((&target, solved_hz), &drawing, |common| drawing.sharing(common)) {
                return finish(session, &separate, &drawing, refined);
            }
        }
        finish(session, self, &drawing, refined)
    }
}

/// The best solution gives the response at every bias, the netlist, and the slopes for `tune` and `tolerance`.
fn finish(
    session: &Session,
    Estimate { design: estimate, synthesised, .. }: &Estimate,
    drawing: &Realised,
    refined: Refined<Solution>,
) -> Result<Candidate> {
    let (Refined { best, draft, failure }, mut design) = (refined, estimate.clone());
    design.plan = drawing.plan(&best.values, estimate.bias(None))?;
    // Neither job can keep every core busy.
    (session.progress)("finding slopes", 0.0);
    let (states, centre) = (drawing.states(&draft.values)?, estimate.spec.filter.centre.hz());
    let (readings, launch) = rayon::join(
        || deviation::read(&draft.field, &states, centre, &deviation::all(&states[0])),
        || Launch::new(session, &design),
    );
    let (readings, launch) = (readings?, launch?);
    drop(draft);

    (session.progress)("sweeping", 0.0);
    if let (Some(tuning), Some(span)) = (&mut design.spec.tuning, drawing.span(&best.values)) {
        tuning.bias = span;
    }
    let bias = drawing.biases(&best.values).map_or(estimate.bias(None), |[centre, ..]| centre);
    let tracking = drawing.tracking(&best.values);
    design.track(&tracking);
    let mut probe = Probe::new(best.field, &design.circuit, Some(launch.clone()));
    let settings = sweep(&mut design, &mut probe, bias)?;
    design.plan = drawing.plan(&best.values, settings[0].bias)?;
    design.plan.port_widths = Some(launch.widths);

    (session.progress)("fitting the netlist", 0.0);
    let scale = Scale {
        fractional_bandwidth: design.ideal_width() / design.spec.filter.centre.hz(),
        bias: settings[0].bias,
    };
    let mut to_jacks = estimate.clone();
    to_jacks.track(&tracking);
    launch.lengthen(&mut to_jacks.circuit, scale);
    design.circuit = Fitted::circuit(&to_jacks, &settings, scale);
    design.list_supplies();
    design.sensitivities = Some(Sensitivities::solved(&design, &readings)?);

    (session.progress)("drawing the field", 0.0);
    if let Some(solved) = &mut design.solved {
        let loss = |(part, share): (&str, f64)| Loss { part: part.to_owned(), share };
        solved.losses = probe.loss_budget().into_iter().map(loss).collect();
        solved.port_lines_db = Some(round(launch.loss_db(), 3));
        solved.field_svg = probe.picture();
    }
    drop(probe);
    let has_near_mode = ends::explore(session, &mut design, &drawing.states(&best.values)?, &readings)?;
    design.warnings.extend(failure.map(|(solves, error)| {
        format!(
            "the design stopped after field solution {solves}, and keeps its best so far: {}",
            error.message()
        )
    }));
    design.trade = design.loss_against_range(&synthesised.network).unwrap_or_default();
    design.find_yield(session);
    Ok(Candidate { design, launch, has_near_mode })
}

/// Gives a design its solved response at every step, and at its centre setting. That is `bias`, or if the band is held to a
/// centre, the bias near it that puts it there.
///
/// Returns that setting of each channel, and then those at both ends of any range and a few between.
/// The probe is left at the first.
fn sweep(design: &mut Design, probe: &mut Probe, bias: Voltage) -> Result<Vec<Setting>> {
    let (spec, width) = (&design.spec, design.ideal_width());
    let centre = spec.filter.centre.hz();
    // The steps may be too few to catch a mode that crosses the band.
    let mut spurious = Vec::new();
    for bias in spec.tuning.iter().flat_map(Tuning::used_points) {
        probe.set_bias(bias)?;
        spurious.extend(probe.spurious_hz()?);
    }
    let volts = spec.tuning.iter().flat_map(Tuning::step_volts);
    let channel = |own: super::Channel| Channel {
        pucks: design.network.channels[own.index].clone(),
        centre_hz: own.filter.centre.hz(),
        width_hz: own.ideal_width(),
    };
    let channels: Vec<Channel> = design.channels().into_iter().map(channel).collect();
    let steps = volts
        .map(|volts| Ok(probe.settings(Voltage::from_volts(volts), &channels)?.swap_remove(0)))
        .collect::<Result<Vec<_>>>()?;
    let centres: Vec<f64> = steps.iter().map(|setting| setting.centre_hz(&spec.filter)).collect();
    let mut volts = bias.volts();
    let is_held = design.requirements().find(0, Quantity::Centre).is_some();
    if let Some(i) = centres.windows(2).position(|pair| is_held && pair[0] <= centre && centre <= pair[1]) {
        let off = |volts: f64| {
            probe.centre_hz(spec, Voltage::from_volts(volts), width).map_or(f64::NAN, |hz| hz - centre)
        };
        volts = root(off, steps[i].bias.volts(), steps[i + 1].bias.volts(), 1.0 / STEPS_PER_VOLT)
            .unwrap_or(volts);
    }
    let paths =
        probe.settings(Voltage::from_volts((volts * STEPS_PER_VOLT).round() / STEPS_PER_VOLT), &channels)?;
    let middle = &paths[0];

    design.tuning = spec.tuning.as_ref().map(|tuning| {
        let step = |(setting, &centre_hz): (&Setting, &f64)| Step {
            bias_v: setting.bias.volts(),
            varactor_pf: tuning.varactor.capacitance(setting.bias).pf(),
            centre_hz,
        };
        Schedule::new(middle.bias.volts(), steps.iter().zip(&centres).map(step).collect())
    });
    spurious.extend(steps.iter().chain([middle]).flat_map(|setting| &setting.spurious_hz));
    // Only a two-port is tuned.
    let path = |(index, centred): (usize, &Setting)| Path {
        response: centred.response.clone(),
        steps: steps.iter().filter(|_| index == 0).map(|setting| setting.response.clone()).collect(),
        wide: None,
    };
    design.fidelity = Fidelity::FullWave;
    design.solved = Some(Solved {
        meets_spec: false,
        nearest_spurious_hz: spurious
            .into_iter()
            .min_by(|a, b| (a - centre).abs().total_cmp(&(b - centre).abs())),
        losses: Vec::new(),
        field_svg: None,
        port_lines_db: None,
        tuned_yield: None,
        lots: Vec::new(),
        awaits_wide: true,
        paths: paths.iter().enumerate().map(path).collect(),
    });
    let between =
        steps.iter().take(steps.len().saturating_sub(1)).skip(1).step_by(steps.len().div_ceil(4).max(1));
    Ok(paths[..channels.len()]
        .iter()
        .chain(steps.first())
        .chain(steps.last())
        .chain(between)
        .cloned()
        .collect())
}
