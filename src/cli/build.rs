//! `build` and `emit`: the whole pipeline, and its second half.

use std::path::Path;

use super::check::is_design_of;
use super::files::{print, read_design, read_spec, report};
use super::folder::Folder;
use super::formats::Formats;
use super::progress::{Progress, free_memory};
use super::summary::summary;
use super::timings::Timings;
use crate::Result;
use crate::design::{Design, Fidelity};
use crate::diagnostics::Printable;
use crate::emit::Artifact;
use crate::spec::Spec;

/// How to design.
#[derive(clap::Args)]
pub(super) struct Method {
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
}

impl Method {
    fn design(&self, spec: &Spec, output: &Path, timings: &Timings) -> Result<Design> {
        if self.quick {
            timings.step("the estimate");
            return Design::quick(spec);
        }
        timings.step("looking for a saved design");
        // A saved design that cannot be read is simply out of date.
        let saved = read_design(&output.join("design.json"));
        match saved {
            Ok(saved)
                if !self.fresh && saved.fidelity == Fidelity::FullWave && is_design_of(&saved, spec) =>
            {
                report("note", "the spec is unchanged, so the saved design is used and nothing is solved");
                Ok(saved)
            }
            _ => {
                let progress = Progress::new();
                Design::build_with(spec, self.keep_failing, free_memory(), &|doing, done| {
                    timings.step(doing);
                    progress.show(doing, done);
                })
            }
        }
    }
}

pub(super) fn build(spec_path: &Path, output: &Path, method: &Method, formats: &Formats) -> Result<()> {
    let timings = Timings::default();
    let result = timed_build(spec_path, output, method, formats, &timings);
    if method.timings {
        report("timings", format_args!("{}\n{}", Printable(&spec_path.to_string_lossy()), timings.finish()));
    }
    result
}

fn timed_build(
    spec_path: &Path,
    output: &Path,
    method: &Method,
    formats: &Formats,
    timings: &Timings,
) -> Result<()> {
    timings.step("reading the spec");
    let file = read_spec(spec_path)?;
    let in_spec = |error| file.locate(error).in_file(spec_path);
    let design = method.design(file.spec(), output, timings).map_err(in_spec)?;
    timings.step("working out the figures");
    for warning in design.warnings.iter().map(String::as_str).chain(design.unsolved_feed()) {
        report("warning", Printable(warning));
    }
    let figures = design.figures();
    let miss = design.miss(&figures);
    let artifacts = if miss.is_none() || method.keep_failing {
        timings.step("writing the files");
        Some(formats.emit(&design).map_err(in_spec)?)
    } else {
        None
    };
    print(summary(&design, &figures))?;
    match artifacts {
        Some(artifacts) => write(&artifacts, output)?,
        None if method.quick => report("note", "nothing is written"),
        None => report("note", "nothing is written; --keep-failing writes the files, marked as failing"),
    }
    miss.map_or(Ok(()), |error| Err(in_spec(error)))
}

pub(super) fn emit(design_path: &Path, output: &Path, formats: &Formats) -> Result<()> {
    let design = read_design(design_path)?;
    design.unsolved_feed().into_iter().for_each(|warning| report("warning", warning));
    let artifacts = formats.emit(&design);
    write(&artifacts.map_err(|error| error.in_file(design_path))?, output)
}

fn write(artifacts: &[Artifact], output: &Path) -> Result<()> {
    let files: Vec<_> = artifacts.iter().map(|artifact| (artifact.path(), artifact.bytes())).collect();
    for warning in Folder(output).write(&files)? {
        report("warning", warning);
    }
    // Not a result, so that a closed standard output cannot fail a run whose files are written.
    report("done", format_args!("{} files in {}", files.len(), Printable(&output.to_string_lossy())));
    Ok(())
}
