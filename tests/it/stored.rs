//! Files as a release wrote them, which every later release must open whole. Never make these again.

use drfilter::design::Design;
use drfilter::spec::Spec;
use drfilter::structure::Structure;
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
    let structure = Structure::from_yaml(include_bytes!("../stored/format-1/structure.yaml")).unwrap();
    assert_eq!(structure, design.plan.structure);
    assert!(drfilter::emit::emit_all(&design).unwrap().iter().any(|file| file.path() == "layout.gds"));
}
