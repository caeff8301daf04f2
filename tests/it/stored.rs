//! Files as a release wrote them, which every later release must open whole. Never make these again.

use std::fs;
use std::path::Path;

use drfilter::design::Design;
use drfilter::spec::Spec;
use drfilter::structure::Geometry;
use serde_json::Value;

/// Whether every value of `old` is in `new`, in the same place.
fn holds(new: &Value, old: &Value) -> bool {
    match old {
        Value::Object(keys) => keys.iter().all(|(key, value)| key == "checksum" || holds(&new[key], value)),
        Value::Array(items) => items.iter().enumerate().all(|(i, item)| holds(&new[i], item)),
        _ => new == old,
    }
}

#[test]
fn a_spec_a_structure_and_a_design_of_format_1_open_whole() {
    let json = include_str!("../stored/format-1/design.json");
    let design = Design::from_json(json).unwrap();
    let [new, old] = [&design.to_json(), json].map(|text| serde_json::from_str::<Value>(text).unwrap());
    assert!(holds(&new, &old));
    assert_eq!(Spec::from_yaml(include_str!("../stored/format-1/spec.yaml")).unwrap(), design.spec);
    let structure = Geometry::from_yaml(include_bytes!("../stored/format-1/structure.yaml")).unwrap();
    assert_eq!(structure, design.plan.structure);
    assert!(drfilter::emit::emit_all(&design).unwrap().iter().any(|file| file.path() == "layout.gds"));
}

#[test]
fn a_tunable_filter_and_a_diplexer_of_format_2_open_whole() {
    for (name, touchstone) in [("format-2", "filter.s2p"), ("format-2-diplexer", "filter.s3p")] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name);
        let read = |file: &str| fs::read_to_string(folder.join(file)).unwrap();
        let json = read("design.json");
        let design = Design::from_json(&json).unwrap();
        let [new, old] = [&design.to_json(), &json].map(|text| serde_json::from_str::<Value>(text).unwrap());
        assert!(holds(&new, &old), "{name}");
        let spec = Spec::from_yaml(&read("spec.yaml")).unwrap();
        let again: Value = serde_json::from_str(&Design::quick(&spec).unwrap().to_json()).unwrap();
        assert!(old["given"].is_object() && holds(&again["given"], &old["given"]), "{name}");
        // The file rounds the design's values, so it is compared with one that is written now.
        let files = drfilter::emit::emit_all(&design).unwrap();
        let written = files.iter().find(|file| file.path() == "structure.yaml").unwrap();
        let [new, old] = [written.bytes(), read("structure.yaml").as_bytes()].map(Geometry::from_yaml);
        assert_eq!(new.unwrap(), old.unwrap(), "{name}");
        assert!(files.iter().any(|file| file.path() == touchstone));
    }
}
