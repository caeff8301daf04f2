//! Specs on which a search can stop too soon, or blame the wrong key.

use drfilter::ErrorKind;

use super::*;

fn fault(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/faults/{name}.yaml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn an_easy_mask_takes_no_more_pucks_than_a_harder_one() {
    for (name, most) in [
        ("roomy-notch", 2),
        ("roomy-notch-refused", 2),
        ("one-sided-notch", 2),
        ("nine-pucks", 4),
        ("diplexer-looser", 5),
        ("rejection-17", 3),
    ] {
        let design = estimated(&fault(name)).unwrap();
        assert!(meets(&design) && pucks(&design) <= most, "{name}: {} pucks", pucks(&design));
    }
}

#[test]
fn stating_the_lid_or_the_topology_that_was_chosen_gives_the_same_design() {
    for name in ["own-height-refused", "own-height-loses-discs"] {
        let lines: Vec<String> = fault(name).lines().map(str::to_owned).collect();
        let open: Vec<&str> =
            lines.iter().map(String::as_str).filter(|line| !line.starts_with("housing")).collect();
        let design = estimated(&open.join("\n")).unwrap();
        let stated =
            format!("{}\nhousing: {{height: {} mm}}", open.join("\n"), design.plan.structure.housing.height);
        assert!(are_alike(&estimated(&stated).unwrap(), &design), "{name}");
        assert!(meets(&estimated(&fault(name)).unwrap()), "{name}");
    }
    let open = include_str!("../../../examples/mask-triplet.yaml");
    let stated = open.replace("filter:\n", "filter:\n  topology: bandpass\n");
    assert_ne!(stated, open);
    assert_eq!(estimated(&stated).unwrap().geometry(), estimated(open).unwrap().geometry());
}

#[test]
fn a_spec_that_once_got_a_false_hint_is_met_or_offered_one_that_builds() {
    for name in [
        "hint-narrow",
        "hint-return-loss",
        "hint-nearest-mask",
        "hint-thickness",
        "diplexer-stock-puck",
        "reach-contradicts",
    ] {
        match estimated(&fault(name)) {
            Ok(design) => {
                let is_offered =
                    design.warnings.iter().any(|it| it.ends_with("that is the nearest spec that builds"));
                assert!(meets(&design) || is_offered, "{name}: {:?}", design.warnings);
            }
            Err(refusal) => assert!(offers_a_spec_that_builds(&refusal), "{name}: {refusal:?}"),
        }
    }
}

#[test]
fn a_refusal_names_its_true_cause_and_its_hint_builds() {
    for (name, key, cause) in [
        ("too-wide", "filter.pass[0]", "too wide, at 10.8 %"),
        ("diplexer-hint-wider", "resonator.diameter", "a puck of 4.17 × 1.92 mm cannot reach"),
        ("blames-unasked-tuner", "tuning.range", "no tuner both fits and covers the range"),
        ("slow-refusal", "tuning.range", "unloaded Q"),
    ] {
        let refusal = estimated(&fault(name)).unwrap_err();
        assert!(refusal.key() == Some(key) && refusal.message().contains(cause), "{name}: {refusal:?}");
        assert!(offers_a_spec_that_builds(&refusal), "{name}: {refusal:?}");
    }
}

#[test]
fn each_refusal_names_the_key_that_its_nearest_spec_changes() {
    const PARTS: &str = "resonator: {permittivity: 36, qf: 40000 GHz}
substrate: {permittivity: 2.17, thickness: 0.794 mm, loss_tangent: 0.0009}";
    let (usual, tuned) =
        ("bandpass, bandwidth: 14 MHz, ripple: 0.01 dB, order: 3", "tuning: {varactor: SMV1405, tuner: loop");
    for (filter, rest, key) in [
        (
            "bandpass, bandwidth: 14 MHz, order: 2, rejection: [{offset: 20 MHz, at_least: 30 dB}]",
            String::new(),
            "filter.order",
        ),
        ("bandpass, bandwidth: 400 MHz, order: 3", String::new(), "filter.bandwidth"),
        ("bandpass, bandwidth: 100 kHz, order: 3", String::new(), "filter.bandwidth"),
        ("bandstop, bandwidth: 400 MHz, order: 3", String::new(), "filter.bandwidth"),
        (usual, format!("{tuned}, range: 300 MHz}}"), "tuning.range"),
        (usual, format!("{tuned}, range: 10 MHz, track_width: 0.3 mm}}"), "tuning.track_width"),
        (usual, format!("{tuned}, range: 10 MHz}}\nspacer: {{height: 0.5 mm}}"), "spacer.height"),
        (usual, "housing: {height: 9 mm}".to_owned(), "housing.height"),
        (usual, "housing: {height: 60 mm}".to_owned(), "housing.height"),
        (usual, "housing: {width: 17 mm}".to_owned(), "housing.width"),
        (usual, "feed: {arc_radius: 3 mm}".to_owned(), "feed.arc_radius"),
    ] {
        let refusal =
            estimated(&format!("filter: {{centre: 3.26 GHz, type: {filter}}}\n{PARTS}\n{rest}")).unwrap_err();
        let is_named = refusal.key() == Some(key) && refusal.hint().is_some_and(|hint| hint.contains(key));
        assert!(refusal.kind() == ErrorKind::Infeasible && is_named, "{filter} {rest}: {refusal:?}");
        assert!(offers_a_spec_that_builds(&refusal), "{filter} {rest}: {refusal:?}");
    }
}

#[test]
fn a_mask_that_no_order_meets_is_refused_with_one_that_is_met() {
    for (loss, [below, above]) in [(1.5, [3608, 3632]), (0.1, [3550, 3690])] {
        let refusal = estimated(&format!(
            "filter:
  pass: {{from: 3610 MHz, to: 3630 MHz, loss: {loss} dB, return_loss: 15 dB}}
  stop: [{{from: 3400 MHz, to: {below} MHz, at_least: 90 dB}}, {{from: {above} MHz, to: 3850 MHz, at_least: 90 dB}}]"
        ))
        .unwrap_err();
        assert!(
            refusal.message().contains("up to 12 pucks") && offers_a_spec_that_builds(&refusal),
            "{refusal:?}"
        );
    }
}

#[test]
fn a_mask_that_goes_further_than_is_solved_is_refused() {
    let yaml =
        "filter: {pass: {from: 2990 MHz, to: 3010 MHz}, stop: {from: 3.1 GHz, to: 9 GHz, at_least: 9 dB}}";
    let refusal = Design::build(&Spec::from_yaml(yaml).unwrap(), None, &|_, _| ()).unwrap_err();
    assert!(
        refusal.key() == Some("filter.stop[0].to") && refusal.hint().unwrap().contains("6.6 GHz"),
        "{refusal}"
    );
}

#[test]
fn a_ceramic_that_cancels_the_drift_is_chosen_without_a_mask_too() {
    let by_rejection = estimated(&fault("drift-rejection")).unwrap();
    let mask = "filter: {pass: {from: 9993 MHz, to: 10007 MHz}, stop: {from: 10.1 GHz, to: 10.2 GHz, at_least: 24 dB}}";
    let material =
        format!("resonator: {{material: '{}'}}", by_rejection.spec.resonator.material.as_ref().unwrap());
    let by_mask = estimated(&format!("{mask}\n{material}")).unwrap();
    let [a, b] = [by_rejection, by_mask].map(|design| design.spec.resonator.temperature_coefficient.unwrap());
    // The housing expands, which lowers a puck.
    assert!(a > 0.0 && (a - b).abs() <= 2.0, "{a} and {b} ppm/K");
}

#[test]
#[ignore = "designs two filters in full; .ci/run runs it"]
fn a_fragile_triplet_is_given_up_for_a_filter_that_can_be_built() {
    let design =
        Design::build(&Spec::from_yaml(&fault("yield-78-percent")).unwrap(), None, &|_, _| ()).unwrap();
    let figures = design.figures();
    let share =
        figures.iter().find(|figure| figure.name == "yield").unwrap().predicted.trim_end_matches(" %");
    assert!(meets(&design) && share.parse::<f64>().unwrap() >= 95.0, "{figures:#?}");
}
