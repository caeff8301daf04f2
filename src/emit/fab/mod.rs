//! What a board house needs: Gerber layers, the drill file and a stack-up note, loose and in one archive.

mod archive;
mod excellon;
mod gerber;
mod stackup;

use super::{Artifact, Emitter, Job};
use crate::Result;

pub(super) struct Fab;

/// A file for the board house.
struct Sheet {
    name: String,
    /// What it holds, for the stack-up note.
    purpose: &'static str,
    text: String,
}

impl Emitter for Fab {
    fn name(&self) -> &str {
        "gerber"
    }

    fn description(&self) -> &str {
        "Gerber and Excellon files with a stack-up note, loose and as a ZIP to upload"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let mut sheets = gerber::layers(job);
        sheets.push(excellon::holes(job));
        sheets.push(stackup::note(job, &sheets));
        let archive = Artifact::new("gerber.zip", archive::zip(&sheets));
        let loose =
            sheets.into_iter().map(|sheet| Artifact::new(format!("gerber/{}", sheet.name), sheet.text));
        Ok(loose.chain([archive]).collect())
    }
}
