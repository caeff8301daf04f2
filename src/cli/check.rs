//! `check`: is a folder what its spec and its saved design say it should be?
//!
//! Specs are compared once resolved, so a comment or a change of unit makes nothing stale.
//!
//! Maths libraries differ in their last bit, so another platform may round a number's last digit the other way.
//! A file may differ by that much from what is expected if the manifest shows that nobody has edited it.

use std::path::Path;

use serde_json::Value;

use super::files::{MAX_DESIGN_BYTES, print, read_spec};
use super::folder::Folder;
use super::formats::Formats;
use crate::design::Design;
use crate::diagnostics::Printable;
use crate::emit::Artifact;
use crate::emit::numerals::differ_only_by_rounding;
use crate::spec::Spec;
use crate::{Error, Result, text};

const DESIGN: &str = "design.json";
/// How far a value of the spec that is worked out from others may differ between platforms, as a share of it.
const LAST_BITS: f64 = 1e-10;

pub(super) fn check(spec_path: &Path, output: &Path, formats: &Formats) -> Result<()> {
    let file = read_spec(spec_path)?;
    let folder = Folder(output);
    let differences = match saved_design(&folder) {
        Err(error) => vec![error.in_file(&output.join(DESIGN))],
        Ok(design) => {
            let [asked, saved] =
                [file.spec(), &design.spec_as_given(file.spec())].map(|spec| serde_json::json!(spec));
            let changed = |key| Error::input("changed since the folder was built").at_key(key);
            let keys = changed_keys("", &asked, &saved).into_iter();
            keys.map(|key| file.locate(changed(key)).in_file(spec_path))
                .chain(changed_files(&design, &folder, formats)?)
                .collect()
        }
    };
    let (spec_path, output) = (spec_path.display(), output.display());
    if differences.is_empty() {
        return print(format_args!("{}\n", Printable(&format!("{output} is up to date with {spec_path}"))));
    }
    differences.iter().try_for_each(|difference| print(format_args!("{difference}\n")))?;
    Err(Error::infeasible(format!("{output} is stale against {spec_path}, or was edited"))
        .with_hint(format!("run: drfilter build {spec_path} -o {output}{}", formats.flags(&folder))))
}

fn saved_design(folder: &Folder) -> Result<Design> {
    let bytes = folder.read(DESIGN)?.ok_or_else(|| Error::input("missing"))?;
    Design::from_json(&text::decode(&bytes, MAX_DESIGN_BYTES)?)
}

/// Whether a design was made from a spec, on this platform or another.
pub(super) fn is_design_of(design: &Design, spec: &Spec) -> bool {
    agree(&serde_json::json!(spec), &serde_json::json!(design.spec_as_given(spec)))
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
