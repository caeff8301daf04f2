//! `build` and `emit`: the whole pipeline, and its second half.

use std::path::Path;

use serde_json::{Value, json};

use super::batch::Specs;
use super::check::is_design_of;
use super::files::{parse_design, print, read_design, read_spec, report};
use super::folder::{DESIGN, Folder};
use super::formats::{Formats, Selection};
use super::memory::free_memory;
use super::progress::Progress;
use super::summary::{facts, refusal, reservations, summary};
use super::timings::Timings;
use crate::design::{Design, Fidelity, Outcome, Session};
use crate::diagnostics::Printable;
use crate::driver::{self, Built, Effort};
use crate::spec::Spec;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: Specs,
    #[command(flatten)]
    formats: Selection,
    #[command(flatten)]
    method: Method,
}

/// How to design, and what to print.
#[derive(clap::Args)]
struct Method {
    /// Uses the closed-form models alone, and marks every output as an estimate
    #[arg(long)]
    quick: bool,
    /// Writes the outputs of a design that misses its spec, marked as failing
    #[arg(long, conflicts_with = "quick")]
    keep_failing: bool,
    /// Designs afresh, even if the folder holds a full-wave design of the same spec
    #[arg(long)]
    fresh: bool,
    /// Prints how long each step took, to standard error
    #[arg(long)]
    timings: bool,
    /// Prints each choice that was tried, and what became of it
    #[arg(long)]
    explain: bool,
    /// Prints JSON in place of the summary: an object, or a list of them for several specs or a folder
    #[arg(long)]
    json: bool,
}

impl Method {
    fn design(&self, spec: &Spec, folder: &Folder, timings: &Timings) -> Built {
        if self.quick {
            timings.step("the estimate");
            return driver::build(spec, Effort::Estimate);
        }
        timings.step("looking for a saved design");
        if !(self.fresh || self.explain)
            && let Some((name, saved)) = saved_design(spec, folder)
        {
            let path = folder.0.join(name);
            let path = Printable(&path.to_string_lossy()).to_string();
            report(
                "note",
                format_args!("{path} is a design of this spec, so it is used and nothing is solved"),
            );
            return Built { miss: saved.miss(), design: Ok(saved), attempts: Vec::new() };
        }
        let progress = Progress::new();
        let progress = |doing: &str, done: f64| {
            timings.step(doing);
            progress.show(doing, done);
        };
        let session = Session { memory: free_memory(), progress: &progress };
        driver::build(spec, Effort::FullWave { session: &session, keep_failing: self.keep_failing })
    }
}

/// The latest full-wave design of a spec that a folder holds, with its path there, unless designing again may do better.
pub(super) fn saved_design(spec: &Spec, folder: &Folder) -> Option<(String, Design)> {
    // A design of an earlier format was held to that release's rules, so today's search may succeed where it misses.
    let is_final =
        |design: &Design| design.format == Design::FORMAT || Outcome::of(&design.figures()) == Outcome::Meets;
    [DESIGN.to_owned()].into_iter().chain(folder.earlier_designs()).find_map(|name| {
        // A saved design that cannot be read is simply out of date.
        let design = parse_design(&folder.read(&name).ok()??).ok()?;
        (design.fidelity == Fidelity::FullWave && is_design_of(&design, spec) && is_final(&design))
            .then_some((name, design))
    })
}

pub(super) fn run(Arguments { specs, formats, method }: Arguments) -> Result<()> {
    let mut results = Vec::new();
    let built = formats.load().and_then(|formats| {
        specs.each(|spec, output| {
            let (timings, mut result) = (Timings::default(), json!({}));
            let built = build(spec, output, &method, &formats, &timings, &mut result);
            if method.timings {
                report(
                    "timings",
                    format_args!("{}\n{}", Printable(&spec.to_string_lossy()), timings.finish()),
                );
            }
            if let Err(error) = &built {
                result = refusal(error, result);
            }
            result["spec"] = spec.to_string_lossy().into();
            result["output"] = output.to_string_lossy().into();
            results.push(result);
            built
        })
    });
    if method.json {
        if let (Err(error), true) = (&built, results.is_empty()) {
            results.push(refusal(error, json!({})));
        }
        super::print_json(&if specs.is_one() { results.remove(0) } else { Value::Array(results) })?;
    }
    built
}

/// Builds one spec. With `--json`, `result` gets the facts of the design, even of one that misses.
fn build(
    spec_path: &Path,
    output: &Path,
    method: &Method,
    formats: &Formats,
    timings: &Timings,
    result: &mut Value,
) -> Result<()> {
    timings.step("reading the spec");
    let (file, folder) = (read_spec(spec_path)?, Folder(output));
    let in_spec = |error| file.locate(error).in_file(spec_path);
    folder.check_writable()?;
    let Built { design, miss, attempts } = method.design(file.spec(), &folder, timings);
    if method.explain && method.json {
        result["attempts"] = json!(attempts);
    } else if method.explain {
        print(attempts.iter().map(|line| format!("tried: {}\n", Printable(line))).collect::<String>())?;
    }
    let design = design.map_err(in_spec)?;
    timings.step("working out the figures");
    for warning in design.warnings.iter().map(String::as_str).chain(design.unsolved_feed()) {
        report("warning", Printable(warning));
    }
    let figures = design.figures();
    // This is judged after the write, so that a full standard output costs no design.
    let mut printed = Ok(());
    if method.json {
        let attempts = result.get("attempts").cloned();
        *result = facts(&design, &figures);
        if let Some(attempts) = attempts {
            result["attempts"] = attempts;
        }
    } else {
        printed = print(summary(&design, &figures));
    }
    if miss.is_none() || method.keep_failing {
        timings.step("writing the files");
        write(&design, formats, &folder, &in_spec).map_err(|error| rescued(&design, error))?;
    } else if method.quick {
        report("note", "nothing is written");
    } else {
        report("note", "nothing is written; --keep-failing writes the files, marked as failing");
    }
    printed?;
    miss.map_or(Ok(()), |error| Err(in_spec(error)))
}

/// Saves a finished design whose folder could not be written, as when the disk fills or a template has a fault. Gives the
/// error of that write, which then says where the design is.
pub(super) fn rescued(design: &Design, error: Error) -> Error {
    if design.fidelity == Fidelity::Estimate {
        return error;
    }
    let save = || {
        let file = tempfile::Builder::new().prefix("drfilter-design-").suffix(".json").tempfile()?;
        std::fs::write(&file, design.to_json())?;
        std::io::Result::Ok(file.keep()?.1)
    };
    let saved = match save() {
        Ok(path) => format!("the design is saved as {}, for `drfilter emit`", path.display()),
        Err(error) => format!("the design could not be saved as a temporary file either: {error}"),
    };
    let hint = error.hint().map_or(saved.clone(), |hint| format!("{hint}; {saved}"));
    error.with_hint(hint)
}

pub(super) fn emit(design_path: &Path, output: &Path, formats: &Formats) -> Result<()> {
    let design = read_design(design_path)?;
    let (figures, in_design) = (design.figures(), |error: Error| error.in_file(design_path));
    design.unsolved_feed().into_iter().for_each(|warning| report("warning", warning));
    write(&design, formats, &Folder(output), &in_design)?;
    if let Some(miss) = design.miss() {
        return Err(in_design(miss));
    }
    reservations(&design, &figures).iter().for_each(|reservation| report("note", Printable(reservation)));
    Ok(())
}

/// `blame` gives a place to an error in making the files.
fn write(design: &Design, formats: &Formats, folder: &Folder, blame: &dyn Fn(Error) -> Error) -> Result<()> {
    let artifacts = formats.emit(design).map_err(blame)?;
    let files: Vec<_> = artifacts.iter().map(|artifact| (artifact.path(), artifact.bytes())).collect();
    for warning in folder.write(&files)? {
        report("warning", warning);
    }
    // Not a result, so that a closed standard output cannot fail a run whose files are written.
    report("done", format_args!("{} files in {}", files.len(), Printable(&folder.0.to_string_lossy())));
    Ok(())
}
