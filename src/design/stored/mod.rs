//! `design.json`: a design as text, and back.
//!
//! The file has types of its own, here, so that the program's are free to change. Each format is a superset of the one
//! before: a key that a format adds is optional, is not written when it is absent, and then means what it meant before
//! there was such a key. Plain values, such as a length, a shape or a diode, are stored as the program has them, and the
//! files in `tests/stored` hold those to their released form.

mod check;
mod file;
mod network;
mod plan;
mod seal;
mod spec;

use serde::Deserialize;
use serde_json::Value;

use super::Design;
use crate::spec::Spec;
use crate::{Error, Result};
use file::File;
use spec::StoredSpec;

/// More unknown keys than these are counted, not named.
const MOST_NAMED: usize = 8;
/// The first format whose designs were held to a yield, and solved in other lots of ceramic.
pub(super) const FIRST_WITH_YIELD: u32 = 3;

impl Design {
    /// The format that this version writes. It reads every earlier one.
    pub const FORMAT: u32 = 3;

    /// The text of `design.json`, in the format that the design was made in.
    pub fn to_json(&self) -> String {
        seal::sealed(&File::of(self)).expect("a design has no map with keys that are not text")
    }

    /// Reads the text of `design.json`, which must not have been edited.
    pub fn from_json(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(json).map_err(unreadable)?;
        if !(1..=Self::FORMAT).contains(&format) {
            let newest = Self::FORMAT;
            return Err(newer(format!(
                "this design has format {format}, and this version reads 1 to {newest}"
            )));
        }
        let mut stored: Value = serde_json::from_str(json).map_err(unreadable)?;
        let intact = seal::unseal(&mut stored);
        // An edit is the likelier cause of a value that cannot be read, so it is the one to report.
        let file = match File::deserialize(&stored) {
            Ok(file) => file,
            Err(error) => return intact.and(Err(unreadable(error))),
        };
        refuse_unknown_keys(&stored, &file)?;
        intact?;
        let mut design = check::opened(file, &stored)?;
        if format < FIRST_WITH_YIELD {
            design.estimate_yield();
        }
        Ok(design)
    }

    /// Any JSON object, with a checksum that holds.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn resealed(json: &str) -> Option<String> {
        let mut stored: Value = serde_json::from_str(json).ok()?;
        let _ = seal::unseal(&mut stored);
        seal::sealed(&stored).ok()
    }

    /// The values of `design.json`, without its checksum.
    pub(crate) fn to_value(&self) -> Value {
        serde_json::json!(File::of(self))
    }
}

/// A spec as `design.json` would have it.
pub(crate) fn spec_value(spec: &Spec) -> Value {
    serde_json::json!(StoredSpec::of(spec, Design::FORMAT))
}

/// A key that would not be written back was not understood. Serde's own check cannot see through a flattened field, and
/// would have to be asked for on every type.
fn refuse_unknown_keys(stored: &Value, file: &File) -> Result<()> {
    let mut unknown = Vec::new();
    lost_keys("", stored, &serde_json::to_value(file).map_err(unreadable)?, &mut unknown);
    let more = match unknown.len() {
        0 => return Ok(()),
        1..=MOST_NAMED => String::new(),
        count => format!(" and {} more", count - MOST_NAMED),
    };
    let named = unknown[..unknown.len().min(MOST_NAMED)].join("`, `");
    Err(newer(format!("this design was edited or is from a newer version: unknown key `{named}`{more}")))
}

/// Adds the path of each key of `stored` that `kept` lacks.
fn lost_keys(path: &str, stored: &Value, kept: &Value, lost: &mut Vec<String>) {
    match stored {
        Value::Object(entries) => {
            for (key, value) in entries {
                let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
                match kept.get(key) {
                    Some(kept) => lost_keys(&path, value, kept, lost),
                    None => lost.push(path),
                }
            }
        }
        Value::Array(items) => {
            for (i, item) in items.iter().enumerate().filter(|(_, item)| !item.is_number()) {
                lost_keys(&format!("{path}[{i}]"), item, &kept[i], lost);
            }
        }
        _ => {}
    }
}

fn unreadable(error: serde_json::Error) -> Error {
    Error::input(format!("this is not a design file: {error}")).with_hint("build it again from its spec")
}

fn newer(cause: String) -> Error {
    Error::input(cause).with_hint("update drfilter, or build the design again from its spec")
}

#[cfg(test)]
mod tests;
