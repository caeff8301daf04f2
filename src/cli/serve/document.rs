//! The spec's file, which another editor may have open too.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::cli::files::{create_file, read_bytes, replace_file};
use crate::digest::sha256;
use crate::spec::SpecFile;
use crate::{Error, Result, text};

pub(super) struct Document {
    path: PathBuf,
    /// Whether a file at that path is this document's, and not one that merely has the usual name.
    is_opened: bool,
}

/// What the file held when it was read.
#[derive(Serialize)]
pub(super) struct Snapshot {
    pub text: String,
    /// The digest of its bytes; `None` if there was no file.
    pub version: Option<String>,
}

impl Document {
    pub fn open(path: PathBuf) -> Result<Self> {
        let this = Self { path, is_opened: true };
        this.read().map(|_| this)
    }

    pub fn unsaved(path: PathBuf) -> Self {
        Self { path, is_opened: false }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn bytes(&self) -> Result<Option<Vec<u8>>> {
        match self.path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            _ => read_bytes(&self.path, SpecFile::MAX_BYTES).map(Some),
        }
    }

    pub fn read(&self) -> Result<Snapshot> {
        let bytes = if self.is_opened { self.bytes()? } else { None };
        let text = text::decode(bytes.as_deref().unwrap_or_default(), SpecFile::MAX_BYTES);
        Ok(Snapshot {
            text: text.map_err(|error| error.in_file(&self.path))?,
            version: bytes.map(|it| sha256(&it)),
        })
    }

    /// Saves a text in UTF-8, with the file's own line ends, unless the file is no longer of some version.
    pub fn save(&mut self, text: &str, version: Option<&str>) -> Result<Snapshot> {
        let old = self.bytes()?;
        if old.as_deref().is_some_and(|old| Some(sha256(old).as_str()) != version) {
            let (cause, remedy) = match self.is_opened {
                true => (
                    "has changed on disk, so nothing was saved",
                    "copy your text, and reload the page to see the file",
                ),
                false => (
                    "exists already, so nothing was saved",
                    "copy your text, and name a spec after `drfilter serve`",
                ),
            };
            return Err(Error::infeasible(format!("this file {cause}"))
                .with_hint(remedy)
                .in_file(&self.path));
        }
        let has_returns = old.as_ref().is_some_and(|old| old.contains(&b'\r'));
        let bytes =
            text.replace("\r\n", "\n").replace('\n', if has_returns { "\r\n" } else { "\n" }).into_bytes();
        if bytes.len() > SpecFile::MAX_BYTES {
            return Err(text::too_large(SpecFile::MAX_BYTES).in_file(&self.path));
        }
        match old {
            Some(_) => {
                let permissions = self.path.metadata().map(|found| found.permissions());
                replace_file(&self.path, &bytes)?;
                // The text is saved, even where permissions cannot be set.
                let _ = permissions.and_then(|kept| std::fs::set_permissions(&self.path, kept));
            }
            None => create_file(&self.path, &bytes)?,
        }
        self.is_opened = true;
        Ok(Snapshot { text: text.to_owned(), version: Some(sha256(&bytes)) })
    }
}
