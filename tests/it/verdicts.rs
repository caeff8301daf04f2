//! "Meets its spec" is true wherever it is said.

use serde_json::Value;

use crate::cli::Desk;

const FAR_STOP: &str = include_str!("../faults/far-stop.yaml");
const TUNABLE_MASK: &str = include_str!("../faults/tunable-mask.yaml");

fn with_spec(spec: &str) -> Desk {
    let desk = Desk::new();
    desk.write("spec.yaml", spec);
    desk
}

fn json(desk: &Desk, arguments: &str, status: i32) -> Value {
    serde_json::from_str(&desk.run(&format!("{arguments} --json"), status).out).unwrap()
}

fn figure<'a>(built: &'a Value, name: &str) -> &'a Value {
    let mut figures = built["figures"].as_array().unwrap().iter();
    figures.find(|figure| figure["name"].as_str().unwrap().starts_with(name)).unwrap()
}

/// A Touchstone file with every frequency multiplied.
fn scaled(touchstone: &str, by: f64) -> String {
    let row = |line: &str| match line.trim().split_once(' ').map(|(first, rest)| (first.parse::<f64>(), rest))
    {
        Some((Ok(frequency), rest)) => format!("{} {rest}\n", by * frequency),
        _ => format!("{line}\n"),
    };
    touchstone.lines().map(row).collect()
}

#[test]
fn an_estimate_passes_no_band_that_it_cannot_judge_and_says_where_the_filter_passes_again() {
    let desk = with_spec(include_str!("../faults/stop-past-spurious.yaml"));
    let printed = desk.run("build spec.yaml -o out --quick --only bom --json", 0);
    let built: Value = serde_json::from_str(&printed.out).unwrap();
    assert_eq!((&built["meets_spec"], &figure(&built, "attenuation")["met"]), (&false.into(), &Value::Null));
    // Rings pass again from 30 % above the centre.
    assert!(printed.err.contains("pass again from about 3.38 GHz, inside that band"), "{}", printed.err);

    for (more, unjudged) in
        [(", rejection: [{offset: 900 MHz, at_least: 30 dB}]}", "rejection"), ("}\nyield: 90 %", "yield")]
    {
        let desk =
            with_spec(&format!("filter: {{type: bandpass, centre: 3 GHz, bandwidth: 15 MHz, order: 2{more}"));
        let built = json(&desk, "build spec.yaml -o out --quick --only bom", 0);
        assert!(built["meets_spec"] == false && figure(&built, unjudged)["met"].is_null(), "{built}");
    }
}

#[test]
fn a_tunable_mask_is_held_to_its_frequency_by_tune_and_by_tolerance() {
    let desk = Desk::built(TUNABLE_MASK);
    let drawn = desk.text("out/filter.s2p");
    // Its passband is 10 MHz wide at 2245 MHz, so each of these takes the band off it.
    for by in [0.99, 0.996, 1.004] {
        desk.write("moved.s2p", scaled(&drawn, by));
        assert_eq!(json(&desk, "tune out/design.json moved.s2p", 0)["meets_spec"], false, "{by}");
    }
    let advice = json(&desk, "tune out/design.json out/filter.s2p", 0);
    assert!(
        advice["meets_spec"] == true && advice["uncovered"].to_string().contains("tuning range"),
        "{advice}"
    );

    // Screws reach about 0.4 %, or 9 MHz. A lot of 2.8 % puts the band up to 31 MHz out, and one in ten over 17 MHz.
    let desk = Desk::built(format!("{TUNABLE_MASK}adjusters: screws\n"));
    let study = json(&desk, "tolerance out/design.json --samples 400", 0);
    let [passed, out_of_travel] =
        [&study["after_tuning"]["yield"], &study["out_of_travel"]].map(|it| it.as_f64().unwrap());
    assert!(out_of_travel > 0.2 && passed < 1.0 - out_of_travel / 2.0, "{study}");
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_far_stop_is_held_in_every_lot_and_so_is_the_edge_that_is_offered() {
    let desk = with_spec(FAR_STOP);
    let refusal = desk.run("build spec.yaml -o out --keep-failing --only bom", 1);
    assert!(refusal.err.contains("at 4.705 GHz in a lot 2.8 % low"), "{}", refusal.err);
    let study = json(&desk, "tolerance out/design.json --samples 1000", 0);
    // It fails in a lot 1 % low, and a seventh of all lots are lower.
    assert!(study["after_tuning"]["yield"].as_f64().unwrap() < 0.86, "{study}");

    // This is that design in the lowest lot, tuned again with no help from the lots that `build` solves.
    desk.write("low.yaml", include_str!("../faults/far-stop-lot-low-2.8.structure.yaml"));
    desk.run("solve low.yaml --near 4.1 --span 0.18 --sweep 3.4 4.8 2801 --touchstone low.s2p", 0);
    let advice = json(&desk, "tune out/design.json low.s2p", 0);
    assert!(advice["meets_spec"] == false && advice["will_meet_spec"] == false, "{advice}");
    assert!(advice["missed"][0].as_str().unwrap().contains("at 4.705 GHz"), "{advice}");
    let near = json(&desk, "tune out/design.json low.s2p --band 3.4GHz 3.8GHz", 0);
    assert!(near["meets_spec"].is_null() && near["uncovered"].to_string().contains("above 3.8"), "{near}");

    let edge = refusal.err.split("`to` of filter.stop[0] to ").nth(1).unwrap().split(',').next().unwrap();
    desk.write("spec.yaml", FAR_STOP.replace("4705 MHz", edge));
    desk.run("build spec.yaml -o shorter --only bom", 0);
    let advice = json(&desk, "tune shorter/design.json low.s2p", 0);
    assert!(advice["meets_spec"] == true && advice["uncovered"] == Value::Array(Vec::new()), "{advice}");
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_design_whose_yield_is_too_low_is_marked_unless_its_spec_accepts_that() {
    // Screws reach a little under one standard deviation of the lots, within which lie 68 %.
    let spec = "filter: {type: bandpass, centre: 5 GHz, bandwidth: 20 MHz, order: 2}\nadjusters: screws\n";
    let desk = with_spec(spec);
    let refusal = desk.run("build spec.yaml -o out --keep-failing --only bom", 1);
    assert!(
        refusal.err.contains("for ≥ 80 %") && desk.text("out/bom.csv").contains("FAILING"),
        "{}",
        refusal.err
    );

    let accepted = refusal.err.split("with `").nth(1).unwrap().split('`').next().unwrap();
    desk.write("spec.yaml", format!("{spec}{accepted}\n"));
    let built = json(&desk, "build spec.yaml -o accepted --only bom", 0);
    assert!(built["meets_spec"] == true && (0.4..0.8).contains(&built["yield"].as_f64().unwrap()), "{built}");
    assert_eq!(built["yield"], json(&desk, "tolerance accepted/design.json", 0)["after_tuning"]["yield"]);
}

#[test]
#[ignore = "takes minutes; .ci/run runs it"]
fn a_fragile_mask_is_met_with_a_yield_or_not_at_all() {
    let spec = drfilter::spec::Spec::from_yaml(include_str!("../faults/yield-2-percent.yaml")).unwrap();
    let design = drfilter::design::Design::build(&spec, None, &|_, _| ()).unwrap();
    let desk = Desk::new();
    desk.write("design.json", design.to_json());
    let share =
        json(&desk, "tolerance design.json --samples 2000 --seed 5", 0)["after_tuning"]["yield"].as_f64();
    let is_marked = drfilter::layout::Mark::of(&design).is_some();
    assert_eq!(is_marked, share.unwrap() < 0.8, "{share:?}");
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn the_range_allows_for_the_spread_of_the_diodes() {
    let desk = with_spec(include_str!("../faults/tunable-range.yaml"));
    desk.run("build spec.yaml -o out --only bom", 0);
    let tuned = &json(&desk, "tolerance out/design.json --seed 9", 0)["after_tuning"];
    assert!(tuned["misses"]["tuning range"].as_f64().unwrap_or(0.0) < 0.01, "{tuned}");
}

#[test]
#[ignore = "designs three filters in full; .ci/run runs it"]
fn a_mask_that_goes_further_than_is_solved_is_offered_one_that_is_met() {
    let desk = with_spec(
        "filter: {pass: {from: 2990 MHz, to: 3010 MHz}, stop: {from: 3.1 GHz, to: 9 GHz, at_least: 9 dB}}",
    );
    let refusal = json(&desk, "build spec.yaml -o out --only bom", 1);
    desk.write("spec.yaml", refusal["nearest"].as_str().unwrap());
    assert_eq!(json(&desk, "build spec.yaml -o out --only bom", 0)["meets_spec"], true);
}
