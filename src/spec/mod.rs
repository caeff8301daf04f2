//! What the user asks for: YAML in, a checked [`Spec`] out.
//!
//! `keys` is the table of what a spec may hold. `read` checks each value against it, in its `notation`, and `resolve` checks
//! the values against each other and looks up the parts.

mod adjusters;
pub(crate) mod bands;
mod board;
pub(crate) mod channels;
mod filter;
mod hints;
mod keys;
mod mask;
#[cfg(test)]
mod mask_tests;
mod notation;
#[cfg(test)]
mod notation_tests;
mod open;
mod origin;
mod read;
mod reference;
mod refusal;
mod resolve;
mod resonator;
mod schema;
mod sheet;
mod stored;
#[cfg(test)]
mod tests;
mod tuning;
mod types;
mod unused;

pub(crate) use adjusters::{Adjusters, Extra, OverPucks};
pub(crate) use open::Board;
pub(crate) use origin::{Open, Origin};
pub(crate) use reference::reference;
pub(crate) use schema::json_schema;
pub(crate) use sheet::Sheet;
pub(crate) use stored::check_limits;
pub(crate) use types::Supply;
pub use types::*;

use serde::Deserialize;

use crate::yaml::Document;
use crate::{Error, Result, text};

/// A commented spec to start from.
pub(crate) const STARTER: &str = include_str!("starter.yaml");

impl Spec {
    /// Reads and checks a spec. [`SpecFile`] also keeps its warnings and its lines.
    pub fn from_yaml(yaml: &str) -> Result<Self> {
        SpecFile::parse(yaml.as_bytes()).map(|file| file.spec)
    }
}

/// A checked spec, with what is needed to point back into its file.
#[derive(Debug)]
pub struct SpecFile {
    spec: Spec,
    warnings: Vec<Error>,
    document: Document,
    /// Whether the file has its two passbands in the other order from the spec.
    passes_fall: bool,
}

impl SpecFile {
    /// The largest file that is read.
    pub const MAX_BYTES: usize = 256 << 10;

    /// The most YAML values in a file, aliases expanded.
    const MAX_VALUES: usize = 5000;

    /// Reads and checks a file in UTF-8, UTF-16 or Windows-1252.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let document = Document::parse(&text::decode(bytes, Self::MAX_BYTES)?, Self::MAX_VALUES)?;
        let values = read::read(&document)?;
        let given = resolve::Given::deserialize(&values).map_err(|error| Error::input(error.to_string()))?;
        let passes_fall = given.passes_fall();
        let mut warnings = Vec::new();
        let spec =
            given.resolve(Sheet::new(values), &mut warnings).map_err(|error| locate(&document, error))?;
        if text::is_legacy(bytes) && !spec.name.is_ascii() {
            let cause = format!("read as Windows-1252, this is `{}`", spec.name);
            warnings.push(refusal::refuse("name", cause, "if that is wrong, save the file as UTF-8"));
        }
        let warnings = warnings.into_iter().map(|warning| locate(&document, warning)).collect();
        Ok(Self { spec, warnings, document, passes_fall })
    }

    /// The spec.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// What was assumed or ignored, and what may be hard to buy.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Gives an error from a later stage the line of the key that it blames.
    pub fn locate(&self, error: Error) -> Error {
        let [lower, upper] = ["filter.pass[0]", "filter.pass[1]"];
        let swapped = error.key().filter(|_| self.passes_fall && error.line().is_none()).map(|key| {
            if key.starts_with(lower) { key.replace(lower, upper) } else { key.replace(upper, lower) }
        });
        locate(&self.document, swapped.iter().fold(error, |error, key| error.at_key(key)))
    }
}

fn locate(document: &Document, error: Error) -> Error {
    let spellings: [&[&str]; 3] = [
        &["filter.centre", "filter.center", "filter.pass", "filter.channels"],
        &["filter.bandwidth", "filter.pass", "filter.channels"],
        &["filter.ripple", "filter.return_loss", "filter.vswr"],
    ];
    let Some(spellings) = spellings.iter().find(|keys| error.key().is_some_and(|key| keys.contains(&key)))
    else {
        return document.locate(error);
    };
    // A spelling that the file lacks gives the line of `filter`, which comes first.
    let line = spellings.iter().filter_map(|key| document.line_of(key)).max();
    line.into_iter().fold(error, Error::at_line)
}
