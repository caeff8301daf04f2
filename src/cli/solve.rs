//! `drfilter solve`: the modes and S-parameters of a structure file.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Serialize;

use super::files::{print, read_bytes, replace_file};
use super::memory::free_memory;
use super::progress::Progress;
use crate::fullwave::{self, Accuracy, Mode, Settings, Solution};
use crate::structure::{Geometry, read};
use crate::units::{Capacitance, Frequency, parse_number};
use crate::{Error, Result};

const MOST_POINTS: usize = 100_001;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Level {
    Draft,
    Default,
    Fine,
}

impl From<Level> for Accuracy {
    fn from(level: Level) -> Self {
        [Self::Draft, Self::Default, Self::Fine][level as usize]
    }
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The structure file
    structure: PathBuf,
    /// The frequency round which to look; a bare number is in GHz
    #[arg(long, value_name = "GHZ", allow_negative_numbers = true)]
    near: String,
    /// Lists the modes within this fraction of that frequency
    #[arg(long, value_name = "FRACTION", default_value_t = 0.2, allow_negative_numbers = true)]
    span: f64,
    /// Computes S-parameters at evenly spaced frequencies
    #[arg(long, num_args = 3, value_names = ["LOW", "HIGH", "POINTS"], requires = "touchstone", action = clap::ArgAction::Set)]
    sweep: Option<Vec<String>>,
    /// The file for the sweep
    #[arg(long, value_name = "FILE", requires = "sweep")]
    touchstone: Option<PathBuf>,
    /// Also gives the results with every varactor at this capacitance; a bare number is in pF; may be repeated
    #[arg(long, value_name = "PF", allow_negative_numbers = true)]
    varactor: Vec<String>,
    /// How finely to resolve the field
    #[arg(long, value_enum, default_value = "default")]
    accuracy: Level,
    /// Multiplies the loss in the tracks, as a finish such as nickel does
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    track_loss: f64,
    /// Estimates the error of each mode, by a second solve at another accuracy
    #[arg(long)]
    estimate_error: bool,
    /// Draws a mode's electric field in this SVG file
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// The mode to draw, counted from 1; by default the TE01δ mode nearest to --near
    #[arg(long, value_name = "N", requires = "picture")]
    mode: Option<usize>,
    /// Refuses a solve that needs more gigabytes than this; by default, than are free
    #[arg(long, value_name = "GB")]
    memory: Option<f64>,
    /// Prints JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    modes: Vec<Row>,
    unknowns: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    varactor_steps: Vec<Step>,
}

#[derive(Serialize)]
struct Row {
    #[serde(flatten)]
    mode: Mode,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Spread>,
}

/// How far a mode moves between two accuracies.
#[derive(Serialize)]
struct Spread {
    ghz: f64,
    q: Option<f64>,
}

#[derive(Serialize)]
struct Step {
    varactor_pf: f64,
    modes: Vec<Row>,
}

fn rows(modes: &[Mode], others: &[Mode]) -> Vec<Row> {
    let row = |mode: &Mode| {
        let away = |other: &&Mode| (other.te01d != mode.te01d, (other.ghz - mode.ghz).abs());
        let twin =
            others.iter().min_by(|a, b| away(a).partial_cmp(&away(b)).unwrap_or(std::cmp::Ordering::Equal));
        let spread =
            |twin: &Mode| Spread { ghz: away(&twin).1, q: twin.q.zip(mode.q).map(|(a, b)| (a - b).abs()) };
        Row { mode: mode.clone(), error: twin.map(spread) }
    };
    modes.iter().map(row).collect()
}

fn table(rows: &[Row]) -> String {
    if rows.is_empty() {
        return "No mode lies in the span.\n".into();
    }
    let mut text = String::from("mode  frequency, GHz            Q                 kind   losses\n");
    for (i, Row { mode, error }) in rows.iter().enumerate() {
        let ghz = format!(
            "{:.6}{}",
            mode.ghz,
            error.as_ref().map(|e| format!(" ± {:.6}", e.ghz)).unwrap_or_default()
        );
        let spread = error.as_ref().and_then(|e| e.q).map(|q| format!(" ± {q:.1}")).unwrap_or_default();
        let q = mode.q.map_or("lossless".into(), |q| format!("{q:.1}{spread}"));
        let shares =
            mode.losses.iter().flat_map(|losses| losses.named()).filter(|(_, share)| *share >= 0.005);
        let shares: Vec<String> =
            shares.map(|(name, share)| format!("{name} {:.0} %", 100.0 * share)).collect();
        let kind = if mode.te01d { "TE01δ" } else { "other" };
        let _ = writeln!(
            text,
            "{}",
            format!("{:>4}  {ghz:<24}  {q:<16}  {kind}  {}", i + 1, shares.join(", ")).trim_end()
        );
    }
    text
}

pub(super) fn frequencies(words: &[String]) -> Result<Vec<f64>> {
    let [low, high] =
        [Frequency::from_argument(&words[0])?.ghz(), Frequency::from_argument(&words[1])?.ghz()];
    let points =
        words[2].parse().ok().filter(|points| (1..=MOST_POINTS).contains(points)).ok_or_else(|| {
            Error::input(format!("a sweep cannot have `{}` points", words[2]))
                .with_hint(format!("give a whole number from 1 to {MOST_POINTS}"))
        })?;
    if points > 1 && low >= high {
        return Err(Error::input(format!("the sweep runs from {low} to {high} GHz; it must rise")));
    }
    Ok((0..points).map(|i| low + (high - low) * i as f64 / (points - 1).max(1) as f64).collect())
}

/// `filter.s2p` at 0.5 pF is `filter-0.5pF.s2p`.
fn stepped(path: &Path, picofarads: f64) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{picofarads}pF"));
    path.extension().into_iter().for_each(|extension| name.extend([".".as_ref(), extension]));
    path.with_file_name(name)
}

impl Arguments {
    fn settings(&self, sweep: &[f64]) -> Result<Settings> {
        if self.memory.is_some_and(|gigabytes| gigabytes.is_nan() || gigabytes <= 0.0) {
            return Err(Error::input("--memory must be above 0"));
        }
        Ok(Settings {
            span: self.span,
            sweep: sweep.first().zip(sweep.last()).map(|(low, high)| [*low, *high]),
            accuracy: self.accuracy.into(),
            track_loss: self.track_loss,
            memory: self.memory.map(|gigabytes| (gigabytes * 1e9) as u64).or_else(free_memory),
            ..Settings::near(Frequency::from_argument(&self.near)?.ghz())
        })
    }

    fn picture(&self, solution: &Solution, near: f64) -> Result<String> {
        let modes = solution.modes();
        let away = |i: &usize| (modes[*i].ghz / near - 1.0).abs() + if modes[*i].te01d { 0.0 } else { 1.0 };
        let nearest = (0..modes.len()).min_by(|a, b| away(a).total_cmp(&away(b)));
        self.mode.map_or(nearest, |n| n.checked_sub(1)).and_then(|index| solution.picture(index)).ok_or_else(
            || {
                Error::input(format!("there is no such mode to draw: the span holds {}", modes.len()))
                    .with_hint("count modes from 1, or widen the span")
            },
        )
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let path = &arguments.structure;
    let geometry =
        Geometry::from_yaml(&read_bytes(path, read::MAX_BYTES)?).map_err(|error| error.in_file(path))?;
    let structure = &geometry;
    let sweep = arguments.sweep.as_deref().map_or(Ok(Vec::new()), frequencies)?;
    if !sweep.is_empty() && structure.ports.is_empty() {
        return Err(Error::input("a sweep needs a port, and the structure has none").in_file(path));
    }
    let capacitance = |text: &String| parse_number(text).or_else(|_| text.parse().map(Capacitance::pf));
    let steps = arguments.varactor.iter().map(capacitance).collect::<Result<Vec<f64>>>()?;
    steps.iter().try_for_each(|&picofarads| structure.with_varactors(picofarads).map(drop))?;
    let outputs = [&arguments.touchstone, &arguments.picture];
    outputs.into_iter().flatten().try_for_each(|output| super::files::check_output(output, path))?;
    let settings = arguments.settings(&sweep)?;

    let solve = |settings: &Settings, doing: &str| {
        let progress = Progress::new();
        fullwave::solve(&geometry, settings, &|done| progress.show(doing, done))
            .map_err(|error| error.in_file(path))
    };
    let mut solution = solve(&settings, "solving")?;
    let mut others = Vec::new();
    if arguments.estimate_error {
        let accuracy =
            if settings.accuracy == Accuracy::Default { Accuracy::Fine } else { Accuracy::Default };
        // A little wider, so that a mode at the edge of the span finds its twin.
        let wider = Settings { accuracy, span: (settings.span + 0.01).min(0.9), sweep: None, ..settings };
        others = solve(&wider, "estimating the error")?.modes().to_vec();
    }

    let impedances: Vec<f64> = structure.ports.iter().map(|port| port.impedance).collect();
    let touchstone = |solution: &Solution| -> Result<String> {
        let points = sweep
            .par_iter()
            .map(|&ghz| Ok((ghz, solution.s_parameters(ghz)?)))
            .collect::<Result<Vec<_>>>()?;
        Ok(crate::touchstone::write(&["Full-wave solution by drfilter".into()], &impedances, &points))
    };
    let mut files = Vec::new();
    if let Some(path) = &arguments.picture {
        files.push((path.clone(), arguments.picture(&solution, settings.near)?));
    }
    if let Some(path) = &arguments.touchstone {
        files.push((path.clone(), touchstone(&solution)?));
    }
    let mut report = Report {
        modes: rows(solution.modes(), &others),
        unknowns: solution.unknowns(),
        varactor_steps: Vec::new(),
    };
    for varactor_pf in steps {
        solution.set_varactors(varactor_pf)?;
        report.varactor_steps.push(Step { varactor_pf, modes: rows(solution.modes(), &[]) });
        if let Some(path) = &arguments.touchstone {
            files.push((stepped(path, varactor_pf), touchstone(&solution)?));
        }
    }
    files.iter().try_for_each(|(path, text)| replace_file(path, text.as_bytes()))?;
    if arguments.json {
        return super::print_json(&report);
    }
    let step = |step: &Step| format!("\nVaractors at {} pF\n{}", step.varactor_pf, table(&step.modes));
    print(table(&report.modes) + &report.varactor_steps.iter().map(step).collect::<String>())
}
