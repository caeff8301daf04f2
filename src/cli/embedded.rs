//! The commands as functions, for the Python package. That is built from the same commit, so none of this is public
//! interface. Each gives what its command prints with `--json`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use num_complex::Complex64;
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use super::files::{read_bytes, read_design};
use super::folder::Folder;
use super::formats::Selection;
use super::measure::{Reading, through};
use super::memory::free_memory_in_host;
use super::summary::{facts, summary};
pub use super::task::{Report, Task, fault, on_own_threads};
use crate::design::Design;
use crate::design::Session;
use crate::design::tolerance::{Cause, study};
use crate::driver::{self, Built, Effort};
use crate::emit::Preview;
use crate::fullwave::{self, Accuracy, Settings};
use crate::measure::{self, Kind, Setup, Sweep};
use crate::spec::SpecFile;
use crate::structure::{Geometry, read};
use crate::tune::{Bench, Depths};
use crate::units::{Frequency, Voltage};
use crate::{Error, Result, touchstone};

/// Runs a command line, whose first word is the program, and gives its exit status.
pub fn command(arguments: Vec<OsString>) -> u8 {
    super::status(arguments)
}

/// A file, or text that was made from the caller's own values and so has no lines to blame.
pub enum Source {
    File(PathBuf),
    Text(String),
    /// Touchstone, of so many ports.
    Network(String, usize),
}

impl Source {
    fn bytes(&self, limit: usize) -> Result<Vec<u8>> {
        match self {
            Self::File(path) => read_bytes(path, limit),
            Self::Text(text) | Self::Network(text, _) => Ok(text.clone().into_bytes()),
        }
    }

    fn blame(&self, error: Error) -> Error {
        match self {
            Self::File(path) => error.in_file(path),
            Self::Text(_) | Self::Network(..) => error.without_place(),
        }
    }

    /// A network in memory: the impedance of each port, and each frequency in hertz with its scattering matrix.
    pub fn network(ohms: &[f64], points: Vec<(f64, Matrix)>) -> Result<Self> {
        let is_square = |s: &Matrix| s.len() == ohms.len() && s.iter().all(|row| row.len() == ohms.len());
        if ohms.is_empty() || !points.iter().all(|(_, s)| is_square(s)) {
            return Err(Error::input("each frequency needs a square matrix, with a row for each port"));
        }
        let points: Vec<_> = points.into_iter().map(|(hz, s)| (hz / 1e9, s)).collect();
        Ok(Self::Network(touchstone::write(&[], ohms, &points), ohms.len()))
    }
}

/// `[i][j]` is the wave out of port i for one into port j.
pub type Matrix = Vec<Vec<Complex64>>;

/// S-parameters.
pub struct Network {
    pub comment: &'static str,
    pub ohms: Vec<f64>,
    pub hz: Vec<f64>,
    pub s: Vec<Matrix>,
}

/// A design, and the warnings that `build` would print.
pub fn build(
    spec: &Source,
    quick: bool,
    keep_failing: bool,
    report: Report,
) -> Result<(Design, Vec<String>)> {
    let file = SpecFile::parse(&spec.bytes(SpecFile::MAX_BYTES)?).map_err(|error| spec.blame(error))?;
    let in_spec = |error| spec.blame(file.locate(error));
    let session = Session { memory: free_memory_in_host(), progress: report };
    let effort = if quick { Effort::Estimate } else { Effort::FullWave { session: &session, keep_failing } };
    let Built { design, miss, .. } = driver::build(file.spec(), effort);
    let design = design.map_err(in_spec)?;
    if let Some(miss) = miss.filter(|_| !keep_failing) {
        return Err(in_spec(miss));
    }
    // The command refuses a board that cannot be made, when it comes to write it.
    crate::layout::Layout::new(&design).map_err(in_spec)?;
    let warnings = file.warnings().iter().map(|warning| spec.blame(warning.clone()).to_string());
    let warnings = warnings.chain(design.warnings.iter().cloned()).collect();
    Ok((design, warnings))
}

pub fn load(path: &Path) -> Result<Design> {
    read_design(path)
}

/// Writes a folder as `build` does, and gives the paths in it and any warnings.
pub fn write(
    design: &Design,
    folder: &Path,
    only: Option<Vec<String>>,
    templates: Option<PathBuf>,
) -> Result<[Vec<String>; 2]> {
    let artifacts = Selection { only, templates }.load()?.emit(design)?;
    let files: Vec<_> = artifacts.iter().map(|artifact| (artifact.path(), artifact.bytes())).collect();
    let warnings = Folder(folder).write(&files)?.into_iter().map(|warning| warning.to_string());
    let miss = design.miss().map(|miss| miss.to_string());
    let warnings = warnings.chain(design.unsolved_feed().map(str::to_owned)).chain(miss).collect();
    Ok([files.iter().map(|file| file.0.to_owned()).collect(), warnings])
}

/// What `build --json` prints, with the summary and what a caller needs to ask for a network.
pub fn describe(design: &Design) -> Value {
    let figures = design.figures();
    let mut known = facts(design, &figures);
    known["summary"] = summary(design, &figures).into();
    known["ohms"] = design.spec.filter.impedance.ohms().into();
    known["biases"] = design.tuning.iter().flat_map(|it| &it.steps).map(|step| step.bias_v).collect();
    known
}

/// The layout and the response, each as an SVG element.
pub fn pictures(design: &Design) -> Result<[String; 2]> {
    Preview::of(design).map(|preview| [preview.layout, preview.response])
}

/// The response at a bias, or with `None` at the centre setting; or else the `wide` response.
pub fn network(design: &Design, bias_v: Option<f64>, wide: bool) -> Result<Network> {
    let bias =
        bias_v.map_or(Ok(design.bias(None)), |volts| design.checked_bias(Voltage::from_volts(volts)))?;
    let (points, is_solved) = design.scattering(bias, wide)?;
    let comment = match is_solved {
        true => "The field solution, from drfilter.",
        false if design.solved.is_some() => {
            "The circuit of filter.cir, since no field solution is stored for this bias."
        }
        false => "An estimate from closed forms, from drfilter.",
    };
    let ohms = vec![design.spec.filter.impedance.ohms(); design.ports()];
    let (hz, s) = points.into_iter().unzip();
    Ok(Network { comment, ohms, hz, s })
}

fn options<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T> {
    serde_json::from_str(json)
        .map_err(|error| Error::input(format!("an argument is of the wrong kind: {error}")))
}

fn choice<T: ValueEnum>(name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<_> = known.map(|value| value.get_name().to_owned()).collect();
        Error::input(format!("`{name}` is not a known choice"))
            .with_hint(format!("choose from {}", known.join(", ")))
    })
}

#[derive(Deserialize)]
struct Solving {
    near_hz: f64,
    span: f64,
    hz: Vec<f64>,
    varactor_pf: Option<f64>,
    accuracy: String,
    track_loss: f64,
}

/// The modes, and the S-parameters at some frequencies.
pub fn solve(structure: &Source, json: &str, report: Report) -> Result<(Value, Network)> {
    let Solving { near_hz, span, hz, varactor_pf, accuracy, track_loss } = options(json)?;
    let geometry =
        Geometry::from_yaml(&structure.bytes(read::MAX_BYTES)?).map_err(|error| structure.blame(error))?;
    let ohms: Vec<f64> = geometry.ports.iter().map(|port| port.impedance).collect();
    if !hz.is_empty() && ohms.is_empty() {
        return Err(structure.blame(Error::input("a sweep needs a port, and the structure has none")));
    }
    if !hz.is_sorted_by(|a, b| a < b) {
        return Err(Error::input("the frequencies of a sweep must rise"));
    }
    if near_hz > 0.0 && near_hz < 1e3 {
        return Err(Error::input(format!("`near` is in hertz, and {near_hz} Hz is too low"))
            .with_hint(format!("for {near_hz} GHz, give {near_hz}e9")));
    }
    varactor_pf.iter().try_for_each(|&picofarads| geometry.with_varactors(picofarads).map(drop))?;
    let settings = Settings {
        span,
        sweep: hz.first().zip(hz.last()).map(|(low, high)| [low / 1e9, high / 1e9]),
        accuracy: Accuracy::from(choice::<super::solve::Level>(&accuracy)?),
        track_loss,
        memory: free_memory_in_host(),
        ..Settings::near(near_hz / 1e9)
    };
    let solved = fullwave::solve(&geometry, &settings, &|done| report("solving", done));
    let mut solution = solved.map_err(|error| structure.blame(error))?;
    varactor_pf.into_iter().try_for_each(|picofarads| solution.set_varactors(picofarads))?;
    let s = hz.par_iter().map(|hz| solution.s_parameters(hz / 1e9)).collect::<Result<_>>()?;
    let found = json!({"modes": solution.modes(), "unknowns": solution.unknowns()});
    Ok((found, Network { comment: "Full-wave solution by drfilter.", ohms, hz, s }))
}

/// The flags of `measure` and `tune`.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Measuring {
    columns: Option<String>,
    unit: Option<String>,
    band_hz: Option<[f64; 2]>,
    kind: Option<String>,
    through: Option<f64>,
    bias_v: Option<f64>,
    depths: Option<String>,
}

impl Measuring {
    fn sweep(&self, source: &Source, kind: Option<Kind>) -> Result<Sweep> {
        let reading = Reading {
            columns: self.columns.as_deref().map(str::parse).transpose()?,
            unit: self.unit.as_deref().map(str::parse).transpose()?,
            band: self.band_hz.map(|ends| ends.map(Frequency::from_hz).into()),
        };
        let path = match source {
            Source::File(path) => path.clone(),
            Source::Text(_) => PathBuf::new(),
            Source::Network(_, ports) => format!("network.s{ports}p").into(),
        };
        let sweep =
            reading.parse_quietly(&source.bytes(measure::MAX_BYTES)?, &path, kind.and_then(Kind::parameter));
        sweep.map_err(|error| source.blame(error))
    }
}

pub fn measure(source: &Source, json: &str) -> Result<Value> {
    let options: Measuring = options(json)?;
    let kind = options.kind.as_deref().map(choice).transpose()?;
    let (sweep, through) =
        (options.sweep(source, kind)?, through(&options.through.unwrap_or(1.0).to_string())?);
    let figures = measure::figures(&sweep, Setup { kind, through }).map_err(|error| source.blame(error))?;
    let mut found = figures.to_json();
    found["bias_v"] = json!(sweep.bias_v);
    found["warnings"] = sweep.warnings.iter().chain(&figures.warnings).map(Error::message).collect();
    found.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
    Ok(found)
}

/// Several sources are the sweeps of a diplexer's channels.
pub fn tune(design: &Design, sources: &[Source], json: &str) -> Result<Value> {
    let options: Measuring = options(json)?;
    let depths = options.depths.as_deref().map_or(Ok(Depths::Unknown), str::parse)?;
    let mut bench = Bench::new(design, &depths)?;
    let sweeps = sources.iter().map(|source| options.sweep(source, None)).collect::<Result<Vec<_>>>()?;
    let blamed = |error| if let [source] = sources { source.blame(error) } else { error };
    let mut advice = bench.advise(&sweeps, options.bias_v).map_err(blamed)?;
    advice
        .warnings
        .extend(sweeps.iter().flat_map(|sweep| &sweep.warnings).map(|warning| warning.message().to_owned()));
    Ok(json!(advice))
}

#[derive(Deserialize)]
struct Studying {
    samples: usize,
    seed: u64,
    spreads: Vec<String>,
}

pub fn tolerance(design: &Design, json: &str, report: Report) -> Result<Value> {
    let Studying { samples, seed, spreads } = options(json)?;
    let most = super::tolerance::MOST_SAMPLES;
    if !(1..=most as usize).contains(&samples) {
        return Err(Error::input(format!("a study takes 1 to {most} samples, not {samples}")));
    }
    let spreads = spreads.iter().map(|text| Cause::parse(text)).collect::<Result<Vec<_>>>()?;
    Ok(json!(study(design, &spreads, samples, seed, &|done| report("building filters", done))?))
}
