//! What the targets in `fuzz/` call. Whatever the bytes, each must return, and soon.

use std::path::Path;
use std::sync::LazyLock;

use crate::design::Design;
use crate::design::stored::spec_value;
use crate::emit::{self, Emitter, Template};
use crate::measure::{self, Hints, Kind, Setup};
use crate::spec::{SpecFile, check_limits};
use crate::structure::Geometry;
use crate::{Result, text};

/// The value, if there is one. An error is shown as a user would see it, since that could fail too.
fn shown<T>(result: Result<T>) -> Option<T> {
    result.map_err(|error| error.to_string()).ok()
}

/// A spec with its units, or a structure. Both kinds of file go through the one reader of YAML.
pub fn yaml(bytes: &[u8]) {
    if let Some(file) = shown(SpecFile::parse(bytes)) {
        assert_eq!(check_limits(&spec_value(file.spec())), Ok(()), "a design of this spec would not open");
    }
    if let Some(structure) = shown(Geometry::from_yaml(bytes)) {
        shown(Geometry::from_yaml(structure.to_yaml().as_bytes()));
    }
}

/// A command line, which is read and not run, or an output folder's manifest.
pub fn arguments(bytes: &[u8]) {
    crate::cli::fuzzing::read_arguments(&String::from_utf8_lossy(bytes));
    shown(crate::cli::fuzzing::read_manifest(bytes));
}

/// A measurement, and then its figures.
pub fn measurement(bytes: &[u8]) {
    let read = |extension| shown(measure::read(bytes, Hints { extension, ..Hints::default() }));
    let Some(sweep) = ["", "s1p", "s2p", "s3p"].into_iter().find_map(read) else { return };
    assert!(sweep.hz.is_sorted_by(|a, b| a < b));
    assert!(sweep.traces.iter().all(|trace| trace.values.len() == sweep.hz.len()));
    let kinds =
        [None, None, Some(Kind::Transmission), Some(Kind::Notch), Some(Kind::Reflection), Some(Kind::Pair)];
    let setup = Setup { kind: kinds[bytes.len() % kinds.len()], through: 1.0 };
    if let Some(it) = shown(measure::figures(&sweep, setup)) {
        let positive = [it.centre_hz, it.bandwidth_3db_hz, it.loaded_q, it.unloaded_q, it.external_q];
        assert!(positive.iter().flatten().all(|value| value.is_finite() && *value > 0.0), "{it:?}");
    }
}

/// A `design.json`, with its checksum made good, and then every output of it.
pub fn design(bytes: &[u8]) {
    let Some(json) = shown(text::decode(bytes, usize::MAX)) else { return };
    if let Some(design) = shown(Design::from_json(&Design::resealed(&json).unwrap_or(json))) {
        shown(emit::emit_all(&design));
    }
}

/// A template, which is rendered for a stored design.
pub fn template(bytes: &[u8]) {
    static JOB: LazyLock<emit::Job> = LazyLock::new(|| {
        let design = Design::from_json(include_str!("../tests/stored/format-1/design.json"));
        emit::Job::leaked(design.expect("a test opens it"))
    });
    let Some(text) = shown(text::decode(bytes, usize::MAX)) else { return };
    // Each of these is escaped in its own way.
    let path = ["a.html.j2", "a.csv.j2", "a.json.j2", "a.txt.j2"][bytes.len() % 4];
    let files = vec![(path.to_owned(), text), ("_part.j2".to_owned(), "{{ name }}".to_owned())];
    for template in shown(Template::set(Path::new("templates"), files)).unwrap_or_default() {
        template.description();
        shown(template.emit(&JOB));
    }
}
