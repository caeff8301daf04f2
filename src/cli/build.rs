//! `build` and `emit`: the whole pipeline, and its second half.

use std::path::Path;

use super::files::{print, read_spec, read_text, report};
use super::folder::Folder;
use super::formats::Formats;
use super::summary::summary;
use crate::design::{self, Design};
use crate::diagnostics::Printable;
use crate::emit::Artifact;
use crate::spec::Spec;
use crate::{Error, Result};

/// The largest `design.json` that is read.
pub(super) const MAX_DESIGN_BYTES: usize = 16 << 20;

pub(super) fn build(spec_path: &Path, output: &Path, quick: bool, formats: &Formats) -> Result<()> {
    let file = read_spec(spec_path)?;
    let in_spec = |error| file.locate(error).in_file(spec_path);
    let design = if quick { design::estimate(file.spec()) } else { refined(file.spec()) }.map_err(in_spec)?;
    for warning in &design.warnings {
        report("warning", Printable(warning));
    }
    let figures = design.figures();
    let missed: Vec<_> = figures.iter().filter(|f| f.met == Some(false)).map(|f| f.name.as_str()).collect();
    if !missed.is_empty() {
        print(summary(&design, &figures))?;
        let cause = format!("the design misses its spec, so nothing is written: {}", missed.join(", "));
        return Err(in_spec(Error::infeasible(cause).with_hint("relax what is marked as missed")));
    }
    let artifacts = formats.emit(&design).map_err(in_spec)?;
    print(summary(&design, &figures))?;
    write(&artifacts, output)
}

/// The most exact design that this version can make.
fn refined(spec: &Spec) -> Result<Design> {
    let design = design::estimate(spec)?;
    report("note", "this version dimensions with closed forms alone, so the result is that of --quick");
    Ok(design)
}

pub(super) fn emit(design_path: &Path, output: &Path, formats: &Formats) -> Result<()> {
    let json = read_text(design_path, MAX_DESIGN_BYTES)?;
    let artifacts = Design::from_json(&json).and_then(|design| formats.emit(&design));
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
