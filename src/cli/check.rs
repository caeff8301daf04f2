//! `check`: is a folder what its spec and its saved design say it should be, and does that design meet its spec?
//!
//! Specs are compared once resolved, so a comment or a change of unit makes nothing stale.
//!
//! Maths libraries differ in their last bit, so another platform may round a number's last digit the other way.
//! A file may differ by that much from what is expected if the manifest shows that nobody has edited it.

use std::path::Path;

use serde_json::Value;

use super::files::{parse_design, print, read_spec};
use super::folder::{DESIGN, Folder, INCOMPLETE};
use super::formats::Formats;
use super::summary::reservations;
use crate::design::Design;
use crate::design::stored::spec_value;
use crate::diagnostics::Printable;
use crate::emit::Artifact;
use crate::emit::numerals::differ_only_by_rounding;
use crate::spec::{Spec, SpecFile};
use crate::{Error, Result};

/// How far a value of the spec that is worked out from others may differ between platforms, as a share of it.
const LAST_BITS: f64 = 1e-10;

pub(super) fn check(spec_path: &Path, output: &Path, formats: &Formats) -> Result<()> {
    let (file, folder) = (read_spec(spec_path)?, Folder(output));
    let (saved, mut differences) = (saved_design(&folder), Vec::new());
    if output.join(INCOMPLETE).exists() {
        differences.push(Error::input("a run was stopped while it wrote this folder").in_file(output));
    }
    match &saved {
        Err(error) => differences.push(error.clone().in_file(&output.join(DESIGN))),
        Ok(design) => {
            differences.extend(changed_spec(&file, design).into_iter().map(|error| error.in_file(spec_path)));
            differences.extend(changed_files(design, &folder, formats)?);
        }
    }
    let (spec_name, output) = (spec_path.display(), output.display());
    let (Ok(design), true) = (saved, differences.is_empty()) else {
        differences.iter().try_for_each(|difference| print(format_args!("{difference}\n")))?;
        return Err(Error::infeasible(format!("{output} is stale against {spec_name}, or was edited"))
            .with_hint(format!("run: drfilter build {spec_name} -o {output}{}", formats.flags(&folder))));
    };
    let figures = design.figures();
    if let Some(miss) = design.miss() {
        return Err(file.locate(miss).in_file(spec_path));
    }
    print(format_args!("{}\n", Printable(&format!("{output} is up to date with {spec_name}"))))?;
    reservations(&design, &figures).iter().try_for_each(|line| print(format_args!("  {}\n", Printable(line))))
}

fn saved_design(folder: &Folder) -> Result<Design> {
    parse_design(&folder.read(DESIGN)?.ok_or_else(|| Error::input("missing"))?)
}

fn changed_spec(file: &SpecFile, design: &Design) -> Vec<Error> {
    let [asked, saved] = [file.spec(), &design.given_like(file.spec())].map(spec_value);
    let changed = |key| file.locate(Error::input("changed since the folder was built").at_key(key));
    changed_keys("", &asked, &saved).into_iter().map(changed).collect()
}

/// Whether a design was made from a spec, on this platform or another.
pub(super) fn is_design_of(design: &Design, spec: &Spec) -> bool {
    agree(&spec_value(spec), &spec_value(&design.given_like(spec)))
}

fn agree(asked: &Value, saved: &Value) -> bool {
    match (asked, saved, asked.as_f64().zip(saved.as_f64())) {
        (.., Some((a, b))) => (a - b).abs() <= LAST_BITS * a.abs(),
        (Value::Array(a), Value::Array(b), _) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b))
        }
        (Value::Object(a), Value::Object(b), _) => {
            a.len() == b.len() && a.iter().all(|(key, a)| agree(a, &saved[key]))
        }
        _ => asked == saved,
    }
}

fn changed_keys(path: &str, asked: &Value, saved: &Value) -> Vec<String> {
    let below = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
    match (asked, saved) {
        _ if agree(asked, saved) => Vec::new(),
        (Value::Object(new), Value::Object(old)) => {
            let keys = new.keys().chain(old.keys().filter(|key| !new.contains_key(*key)));
            keys.flat_map(|key| changed_keys(&below(key), &asked[key], &saved[key])).collect()
        }
        _ => vec![path.to_owned()],
    }
}

fn changed_files(design: &Design, folder: &Folder, formats: &Formats) -> Result<Vec<Error>> {
    let (artifacts, strays) =
        formats.expected(design, folder).map_err(|error| error.in_file(&folder.0.join(DESIGN)))?;
    let stray = |name: &String| {
        Error::input("no format gives this output")
            .with_hint("if a template wrote it, give the same --templates")
            .in_file(&folder.0.join(name))
    };
    let differences = artifacts.iter().filter_map(|artifact| {
        let difference = difference(artifact, folder, formats).unwrap_or_else(Some)?;
        Some(difference.in_file(&folder.0.join(artifact.path())))
    });
    Ok(differences.chain(strays.iter().map(stray)).collect())
}

fn difference(expected: &Artifact, folder: &Folder, formats: &Formats) -> Result<Option<Error>> {
    let (name, expected) = (expected.path(), expected.bytes());
    let found = folder.read(name)?.ok_or_else(|| Error::input("missing"))?;
    if found == expected {
        return Ok(None);
    }
    let texts = str::from_utf8(&found).ok().zip(str::from_utf8(expected).ok());
    let error = describe(&found, expected);
    if !texts.is_some_and(|(a, b)| differ_only_by_rounding(a, b)) || formats.template_changed(name, folder)? {
        return Ok(Some(error));
    }
    let remedy =
        "only last digits differ: if another platform wrote it, restore that run's .drfilter-outputs";
    Ok((!folder.wrote(name, &found)?).then(|| error.with_hint(remedy)))
}

fn describe(found: &[u8], expected: &[u8]) -> Error {
    let error = Error::input("differs from what the saved design gives");
    if expected.contains(&0) {
        return error;
    }
    let [found_bare, expected_bare] =
        [found, expected].map(|bytes| bytes.iter().filter(|&&byte| byte != b'\r'));
    if found_bare.eq(expected_bare) {
        let remedy = "stop Git converting them: put `* -text` in a .gitattributes file in the folder";
        return Error::input("its line ends were changed").with_hint(remedy);
    }
    let same = found.iter().zip(expected).take_while(|(a, b)| a == b);
    error.at_line(1 + same.filter(|(byte, _)| **byte == b'\n').count())
}
