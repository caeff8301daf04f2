//! Runs the field design, and hands what comes of it to the results. There is one at a time, so that the memory taken is
//! that of one `build`.

use std::path::Path;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::held;
use super::results::{Known, Results, spec_id};
use crate::cli::build::{rescued, saved_design};
use crate::cli::files::report;
use crate::cli::folder::Folder;
use crate::cli::memory::free_memory;
use crate::cli::task::{Report, Task};
use crate::design::Session;
use crate::driver::{self, Effort};
use crate::spec::Spec;
use crate::{Error, Result};

enum State {
    Idle,
    Running(Task<()>),
    Cancelled,
}

pub(super) struct Field {
    results: Arc<Mutex<Results>>,
    state: State,
    /// How many runs have been started, and the spec of the last.
    number: u64,
    spec: String,
}

fn build(spec: &Spec, results: &Mutex<Results>, output: &Path, progress: Report) -> Result<()> {
    let (found, folder) = (held(results).of(spec), Folder(output));
    let known = match found.design {
        Some((known, _)) if known.shown()?.miss.is_none() => known,
        _ => match saved_design(spec, &folder) {
            Some((_, saved)) => Known::new(saved),
            None => {
                let session = Session { memory: free_memory(), progress };
                let built = driver::build(spec, Effort::FullWave { session: &session, keep_failing: false });
                built.miss.map_or(Ok(()), Err)?;
                Known::new(built.design?)
            }
        },
    };
    if let Some(miss) = &known.shown()?.miss {
        return Err(miss.clone());
    }
    // Nothing reports from here on, so a design that is finished cannot be cancelled.
    let written = known.files().and_then(|files| {
        folder.write(&files.iter().map(|file| (file.path(), file.bytes())).collect::<Vec<_>>())
    });
    let written = written.map_err(|error| rescued(&known.design, error));
    // No page may be open to show these.
    match &written {
        Ok(warnings) => warnings.iter().for_each(|warning| report("warning", warning)),
        Err(error) => report("error", error),
    }
    held(results).deliver(known, written);
    Ok(())
}

impl Field {
    pub fn new(results: Arc<Mutex<Results>>) -> Self {
        Self { results, state: State::Idle, number: 0, spec: String::new() }
    }

    /// Waits for any run to end.
    fn finish(&mut self) {
        let State::Running(task) = std::mem::replace(&mut self.state, State::Idle) else { return };
        match task.join() {
            Some(ended) => held(&self.results).conclude(self.spec.clone(), ended.err().as_ref()),
            None => self.state = State::Cancelled,
        }
    }

    /// Takes in a run that has ended.
    pub fn settle(&mut self) {
        if matches!(&self.state, State::Running(task) if task.has_ended()) {
            self.finish();
        }
    }

    pub fn start(&mut self, spec: Spec) -> Result<()> {
        self.settle();
        if matches!(self.state, State::Running(_)) {
            return Err(
                Error::infeasible("a field design is running already").with_hint("wait for it, or cancel it")
            );
        }
        let output = held(&self.results).output().to_owned();
        Folder(&output).check_writable()?;
        let (id, results) = (spec_id(&spec), Arc::clone(&self.results));
        self.state = State::Running(Task::start(move |progress| build(&spec, &results, &output, progress))?);
        (self.number, self.spec) = (self.number + 1, id);
        Ok(())
    }

    /// Cancels the run of some number, and not one that another page has started since.
    pub fn cancel(&self, number: u64) {
        if let State::Running(task) = &self.state
            && number == self.number
        {
            task.cancel();
        }
    }

    /// Cancels, and waits, so that no folder is left half written.
    pub fn close(&mut self) {
        self.cancel(self.number);
        if matches!(self.state, State::Running(_)) {
            self.finish();
        }
    }

    pub fn status(&mut self) -> Value {
        self.settle();
        let (state, (doing, done)) = match &self.state {
            State::Idle => ("idle", Default::default()),
            State::Running(task) if task.is_cancelled() => ("cancelling", task.progress()),
            State::Running(task) => ("running", task.progress()),
            State::Cancelled => ("cancelled", Default::default()),
        };
        json!({"state": state, "number": self.number, "spec": self.spec, "doing": doing, "done": done})
    }
}
