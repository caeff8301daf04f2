use serde_json::{Value, json};

use crate::design::Design;
use crate::spec::Spec;

const FORMAT_1: &str = include_str!("../../../tests/stored/format-1/design.json");

/// The stored design with a change that its checksum allows.
fn resealed(change: impl FnOnce(&mut Value)) -> String {
    let mut stored = serde_json::from_str(FORMAT_1).unwrap();
    change(&mut stored);
    Design::resealed(&stored.to_string()).unwrap()
}

#[test]
fn format_1_is_written_back_to_the_byte() {
    assert_eq!(Design::from_json(FORMAT_1).unwrap().to_json(), FORMAT_1);
}

#[test]
fn what_later_formats_add_is_kept() {
    let spec = Spec::from_yaml(
        "filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 20 MHz, order: 2, return_loss: 15 dB}\n\
         tuning: {varactor: SMV1405, tuner: loop, range: 5 MHz, bias: [0 V, 30 V]}\nfab: {finish: ENIG}",
    )
    .unwrap();
    let design = Design::from_json(&Design::quick(&spec).unwrap().to_json()).unwrap();
    assert_eq!((design.format, design.given()), (Design::FORMAT, spec));
}

#[test]
fn an_unknown_key_is_named_at_any_depth() {
    for (pointer, path) in [
        ("", "`bodies`"),
        ("/spec/filter", "`spec.filter.bodies`"),
        ("/plan/structure", "`plan.structure.bodies`"),
        ("/plan/structure/pucks/1", "`plan.structure.pucks[1].bodies`"),
        ("/circuit/edges/0", "`circuit.edges[0].bodies`"),
    ] {
        for value in [json!([1]), Value::Null] {
            let json = resealed(|stored| stored.pointer_mut(pointer).unwrap()["bodies"] = value);
            let error = Design::from_json(&json).unwrap_err();
            assert!(error.message().contains(path), "{error}");
        }
    }
}

#[test]
fn an_effect_on_a_puck_that_is_not_there_is_refused() {
    let with = |second: usize| {
        let effects =
            json!([{"quantity": "etch", "puck": null, "changes": [[{"coupling": [0, second]}, 1.0]]}]);
        Design::from_json(&resealed(|stored| stored["sensitivities"]["effects"] = effects))
    };
    assert!(with(1).is_ok() && with(2).unwrap_err().message().contains("sensitivities"));
}

#[test]
fn a_design_that_no_version_could_have_made_is_refused() {
    for (pointer, value, cause) in [
        ("/spec/filter/bandwidth", json!(0), "spec.filter.bandwidth"),
        ("/spec/tuning/varactor/law/junction/vj", json!(-1), "spec.tuning.varactor.vj"),
        ("/network/order", json!(3), "number of pucks"),
        ("/network/g", json!([]), "prototype"),
        ("/circuit/edges/0/to", json!(99), "circuit"),
        ("/circuit/edges/0/external_q", json!(-1), "circuit"),
        ("/circuit/nodes/0/q", json!(-1), "circuit"),
        ("/circuit/nodes/3/kind", json!("input"), "circuit"),
        ("/tuning/steps", json!([]), "tuning"),
        ("/plan/structure/pucks/0/at/0", json!(1e9), "plan.structure.pucks.at"),
        ("/dimensions/puck/height", json!(-1), "dimensions.puck.height"),
    ] {
        let json = resealed(|stored| *stored.pointer_mut(pointer).unwrap() = value);
        let error = Design::from_json(&json).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}
