//! Every result of a field design, tied to the spec that it came from.
//!
//! There is no "last design". A verdict is to be had only by giving a spec to [`Results::of`], and a file only by
//! naming its design's digest, so neither can stand beside another spec.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::shown::Shown;
use crate::cli::check::is_design_of;
use crate::cli::files::{MAX_DESIGN_BYTES, cannot, parse_design, read_bytes, replace_file, report};
use crate::cli::folder::{DESIGN, Folder};
use crate::design::{Design, Fidelity};
use crate::digest::sha256;
use crate::emit::{self, Artifact};
use crate::spec::Spec;
use crate::{Error, Result};

/// In the output folder, so that a spec that failed is still known to have done so when the server is started again.
const FAILURES: &str = ".drfilter-failures";
/// So many failures are remembered, and so many designs that have reached the folder.
const REMEMBERED: usize = 16;

/// A spec's identity, which two texts share if they differ only in their comments or their units.
pub(super) fn spec_id(spec: &Spec) -> String {
    sha256(crate::design::stored::spec_value(spec).to_string().as_bytes())
}

/// A design that was stored or solved.
pub(super) struct Known {
    /// The digest of its `design.json`.
    pub id: String,
    pub design: Design,
    shown: OnceLock<Result<Shown>>,
}

impl Known {
    pub fn new(design: Design) -> Arc<Self> {
        Arc::new(Self { id: sha256(design.to_json().as_bytes()), design, shown: OnceLock::new() })
    }

    pub fn shown(&self) -> Result<&Shown> {
        // Not `get_or_init`: a thread of a pool may take up a second request while it waits inside the first.
        if self.shown.get().is_none() {
            let _ = self.shown.set(Shown::of(&self.design));
        }
        self.shown.wait().as_ref().map_err(Error::clone)
    }

    /// A design that misses its spec has none.
    pub fn files(&self) -> Result<Vec<Artifact>> {
        match &self.shown()?.miss {
            Some(miss) => Err(miss.clone()),
            None => emit::emit_all(&self.design),
        }
    }

    fn is_field_design_of(&self, spec: &Spec) -> bool {
        self.design.fidelity == Fidelity::FullWave && is_design_of(&self.design, spec)
    }
}

/// What is known of a spec, beyond its estimate.
pub(super) struct Found {
    pub design: Option<(Arc<Known>, Files)>,
    /// The error in which its last field design ended.
    pub failure: Option<Error>,
}

/// Whether the output folder has a design's files.
pub(super) enum Files {
    /// With the warnings of the write.
    InFolder(Vec<Error>),
    /// The write failed.
    Refused(Error),
    /// It has another design's, or none.
    Absent,
}

/// A design that this server has tried to write.
struct Delivery {
    design: Arc<Known>,
    written: Result<Vec<Error>>,
}

#[derive(Serialize, Deserialize)]
struct Failure {
    spec: String,
    message: String,
    hint: Option<String>,
    key: Option<String>,
}

impl Failure {
    fn error(&self) -> Error {
        let error = self.key.iter().fold(Error::infeasible(&self.message), Error::at_key);
        self.hint.iter().fold(error, Error::with_hint)
    }
}

/// The output folder's design as it was last seen. Another program may replace it at any time.
struct Stored {
    bytes: Result<Vec<u8>>,
    /// Whether the folder's manifest vouches for it, so that its other files were written too.
    is_listed: bool,
    design: Result<Arc<Known>>,
}

pub(super) struct Results {
    output: PathBuf,
    stored: Option<Stored>,
    /// The designs that it held before, by their paths in it. `None` is one that cannot be read.
    earlier: BTreeMap<String, Option<Arc<Known>>>,
    /// The latest last.
    deliveries: Vec<Delivery>,
    failures: Vec<Failure>,
    revision: u64,
}

impl Results {
    pub fn new(output: PathBuf) -> Self {
        // A list that cannot be read costs only a second run.
        let failures = Folder(&output).read(FAILURES).ok().flatten();
        let failures = failures.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
        Self { output, stored: None, earlier: BTreeMap::new(), deliveries: Vec::new(), failures, revision: 0 }
    }

    pub fn output(&self) -> &Path {
        &self.output
    }

    /// The folder's design as it is now.
    fn stored(&mut self) -> &Stored {
        let path = self.output.join(DESIGN);
        let bytes = if path.exists() {
            read_bytes(&path, MAX_DESIGN_BYTES)
        } else {
            Err(Error::input("this folder holds no design")
                .with_hint("run the field design, or start the server with `-o` and the folder that the filter was built from")
                .in_file(&self.output))
        };
        let was_listed = self.stored.as_ref().is_some_and(|seen| seen.is_listed && seen.bytes == bytes);
        let is_listed =
            was_listed || bytes.as_ref().is_ok_and(|it| Folder(&self.output).wrote(DESIGN, it) == Ok(true));
        self.stored.take_if(|seen| seen.bytes != bytes || seen.is_listed != is_listed);
        self.stored.get_or_insert_with(|| {
            self.revision += 1;
            let design =
                bytes.clone().and_then(|bytes| parse_design(&bytes).map_err(|error| error.in_file(&path)));
            Stored { bytes, is_listed, design: design.map(Known::new) }
        })
    }

    /// It rises whenever [`Self::of`] may answer otherwise.
    pub fn revision(&mut self) -> u64 {
        self.stored();
        self.revision
    }

    /// The design that a filter on the bench was built from.
    pub fn built(&mut self) -> Result<Arc<Known>> {
        self.stored().design.clone()
    }

    /// The folder's design, those that were run here, and those that the folder keeps from before.
    fn designs(&mut self) -> impl Iterator<Item = Arc<Known>> {
        let (built, folder) = (self.built().ok(), Folder(&self.output));
        for name in folder.earlier_designs().into_iter().take(REMEMBERED) {
            let read = || Some(Known::new(parse_design(&folder.read(&name).ok()??).ok()?));
            if !self.earlier.contains_key(&name) {
                self.earlier.insert(name.clone(), read());
            }
        }
        // The folder's own comes first, unless a later one could not be written over it.
        let delivered = |is_written: bool| {
            let own = self.deliveries.iter().rev().filter(move |it| it.written.is_ok() == is_written);
            own.map(|delivery| Arc::clone(&delivery.design))
        };
        delivered(false)
            .chain(built)
            .chain(delivered(true))
            .chain(self.earlier.values().rev().flatten().cloned())
    }

    pub fn of(&mut self, spec: &Spec) -> Found {
        let id = spec_id(spec);
        let failure = self.failures.iter().find(|failure| failure.spec == id).map(Failure::error);
        let known = self.designs().find(|known| known.is_field_design_of(spec));
        Found { design: known.map(|known| (Arc::clone(&known), self.files_of(&known))), failure }
    }

    fn files_of(&mut self, known: &Known) -> Files {
        let stored = self.stored();
        let is_there = stored.is_listed && stored.design.as_ref().is_ok_and(|own| own.id == known.id);
        let delivery = self.deliveries.iter().find(|delivery| delivery.design.id == known.id);
        match delivery.map_or(Ok(Vec::new()), |delivery| delivery.written.clone()) {
            Err(error) => Files::Refused(error),
            Ok(warnings) if is_there => Files::InFolder(warnings),
            Ok(_) => Files::Absent,
        }
    }

    pub fn design(&mut self, id: &str) -> Result<Arc<Known>> {
        let gone = || Error::input("this design is no longer here").with_hint("go back to the page");
        self.designs().find(|known| known.id == id).ok_or_else(gone)
    }

    /// Takes in a design, and how the write of its files ended.
    pub fn deliver(&mut self, design: Arc<Known>, written: Result<Vec<Error>>) {
        self.deliveries.retain(|delivery| delivery.design.id != design.id);
        // One that never reached the folder is nowhere else.
        if self.deliveries.len() >= REMEMBERED
            && let Some(oldest) = self.deliveries.iter().position(|delivery| delivery.written.is_ok())
        {
            self.deliveries.remove(oldest);
        }
        self.deliveries.push(Delivery { design, written });
        self.revision += 1;
    }

    /// Takes in how the field design of a spec ended: with an error, or with none.
    pub fn conclude(&mut self, spec: String, error: Option<&Error>) {
        if error.is_none() && self.failures.iter().all(|failure| failure.spec != spec) {
            return;
        }
        self.failures.retain(|failure| failure.spec != spec);
        self.failures.extend(error.map(|error| Failure {
            spec,
            message: error.message().into(),
            hint: error.hint().map(String::from),
            key: error.key().map(String::from),
        }));
        self.failures.drain(..self.failures.len().saturating_sub(REMEMBERED));
        self.revision += 1;
        let json = serde_json::json!(self.failures).to_string();
        let made = std::fs::create_dir_all(&self.output);
        let made = made.map_err(|error| cannot("make a folder of", &self.output, &error));
        if let Err(error) = made.and_then(|()| replace_file(&self.output.join(FAILURES), json.as_bytes())) {
            report("warning", error);
        }
    }
}
