//! The field design. There is one at a time, so that the memory taken is that of one `build`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::view;
use crate::cli::check::is_design_of;
use crate::cli::files::read_design;
use crate::cli::folder::Folder;
use crate::cli::progress::free_memory;
use crate::cli::task::{Report, Task};
use crate::design::{Design, Fidelity};
use crate::emit::{self, Artifact};
use crate::spec::SpecFile;
use crate::{Error, Result};

/// A design, with its files unless it misses its spec.
pub(super) struct Finished {
    pub design: Design,
    pub files: Vec<Artifact>,
    view: Value,
}

impl Finished {
    fn new(design: Design, file: Option<&SpecFile>) -> Result<Self> {
        let view = view::design(&design, file)?;
        let files = if view["miss"].is_null() { emit::emit_all(&design)? } else { Vec::new() };
        Ok(Self { design, files, view })
    }
}

enum State {
    Idle,
    Running(Task<Finished>),
    Cancelled,
    Failed(Error),
    Done(Arc<Finished>),
}

pub(super) struct Field {
    output: PathBuf,
    state: State,
}

fn saved(output: &Path) -> Result<Design> {
    read_design(&output.join("design.json"))
}

fn build(file: &SpecFile, output: &Path, report: Report) -> Result<Finished> {
    let is_current =
        |saved: &Design| saved.fidelity == Fidelity::FullWave && is_design_of(saved, file.spec());
    let design = match saved(output).ok().filter(is_current) {
        Some(saved) => saved,
        None => Design::build_with(file.spec(), false, free_memory(), report)?,
    };
    let mut finished = Finished::new(design, Some(file))?;
    // The last chance to cancel, since a folder is written whole.
    report("writing the files", 0.0);
    if !finished.files.is_empty() {
        let files: Vec<_> = finished.files.iter().map(|file| (file.path(), file.bytes())).collect();
        // The ZIP is still to be had if the folder cannot be written.
        let notes = Folder(output).write(&files).unwrap_or_else(|error| vec![error]);
        finished.view["notes"] = notes.iter().map(Error::to_string).collect();
    }
    Ok(finished)
}

impl Field {
    pub fn new(output: PathBuf) -> Self {
        Self { output, state: State::Idle }
    }

    pub fn output(&self) -> &Path {
        &self.output
    }

    fn settle(&mut self) {
        self.state = match std::mem::replace(&mut self.state, State::Idle) {
            State::Running(task) if task.has_ended() => match task.join() {
                Some(Ok(finished)) => State::Done(Arc::new(finished)),
                Some(Err(error)) => State::Failed(error),
                None => State::Cancelled,
            },
            other => other,
        };
    }

    pub fn start(&mut self, text: &str) -> Result<()> {
        self.settle();
        if matches!(self.state, State::Running(_)) {
            return Err(
                Error::infeasible("a field design is running already").with_hint("wait for it, or cancel it")
            );
        }
        let (file, output) = (SpecFile::parse(text.as_bytes())?, self.output.clone());
        let job = move |report: Report| build(&file, &output, report).map_err(|error| file.locate(error));
        self.state = State::Running(Task::start(job)?);
        Ok(())
    }

    pub fn cancel(&self) {
        if let State::Running(task) = &self.state {
            task.cancel();
        }
    }

    /// Cancels, and waits, so that no folder is left half written.
    pub fn close(&mut self) {
        self.cancel();
        if let State::Running(task) = std::mem::replace(&mut self.state, State::Idle) {
            task.join();
        }
    }

    pub fn status(&mut self) -> Value {
        self.settle();
        match &self.state {
            State::Idle => json!({"state": "idle"}),
            State::Running(task) if task.is_cancelled() => json!({"state": "cancelling"}),
            State::Running(task) => {
                let (doing, done) = task.progress();
                json!({"state": "running", "doing": doing, "done": done})
            }
            State::Cancelled => json!({"state": "cancelled"}),
            State::Failed(error) => json!({"state": "failed", "error": view::problem(error)}),
            State::Done(finished) => json!({"state": "done", "design": finished.view}),
        }
    }

    /// The last design, if it has files.
    pub fn finished(&mut self) -> Result<Arc<Finished>> {
        self.settle();
        match &self.state {
            State::Done(finished) if !finished.files.is_empty() => Ok(Arc::clone(finished)),
            _ => {
                Err(Error::infeasible("there is no finished design").with_hint("run the field design first"))
            }
        }
    }

    /// The design that a filter on the bench was built from: that in the output folder.
    pub fn built(&self) -> Result<Design> {
        if !self.output.join("design.json").exists() {
            return Err(Error::input("this folder holds no design to tune to")
                .with_hint("run the field design, or start the server with -o and the folder that the filter was built from")
                .in_file(&self.output));
        }
        saved(&self.output)
    }
}
