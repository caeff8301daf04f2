//! The field solver against the converged results of an independent one, in `tests/reference`.
//!
//! `cargo test --test it validation -- --include-ignored --nocapture` runs every case and prints the table.

use std::path::Path;

use drfilter::fullwave::{Settings, solve};
use drfilter::structure::Geometry;
use num_complex::Complex64;
use serde_json::Value;

fn read(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference").join(name)).unwrap()
}

/// The centre and 3 dB width in GHz, and the least loss in dB.
fn passband(response: &[(f64, f64)]) -> [f64; 3] {
    let peak = response.iter().map(|point| point.1).fold(f64::MIN, f64::max);
    let crossings: Vec<f64> = (response.windows(2))
        .filter(|pair| (pair[0].1 > peak - 3.0) != (pair[1].1 > peak - 3.0))
        .map(|pair| pair[0].0 + (pair[1].0 - pair[0].0) * (peak - 3.0 - pair[0].1) / (pair[1].1 - pair[0].1))
        .collect();
    let [low, high] = crossings[..] else { panic!("{crossings:?}") };
    [(low + high) / 2.0, high - low, -peak]
}

/// Prints a case's row of the table, and returns what is out of tolerance.
fn compare(name: &str, case: &Value) -> Vec<String> {
    let geometry = Geometry::from_yaml(read(&format!("{name}.yaml")).as_bytes()).unwrap();
    let mut settings = Settings::near(case["near"].as_f64().unwrap());
    settings.span = case["span"].as_f64().unwrap();
    let solution = solve(&geometry, &settings, &|_| ()).unwrap();
    let (modes, expected) = (solution.modes(), case["modes"].as_array().unwrap());
    let kinds: Vec<(bool, bool)> =
        expected.iter().map(|mode| (mode["te01d"] == true, !mode["q"].is_null())).collect();
    assert_eq!(modes.iter().map(|mode| (mode.te01d, mode.q.is_some())).collect::<Vec<_>>(), kinds, "{name}");

    // Each is a column of the table, the error and its tolerance.
    let mut errors = Vec::new();
    // The references with bodies are at the other solver's default settings, and so are less sure.
    let [main, other, coupled] = match (geometry.bodies.is_empty(), geometry.lumped.is_empty()) {
        (true, true) => [2e-4, 3e-3, 0.01],
        (true, false) => [5e-4, 3e-3, 0.01],
        (false, _) => [3e-4, 5e-3, 0.03],
    };
    for (mode, reference) in modes.iter().zip(expected) {
        let error = mode.ghz / reference["ghz"].as_f64().unwrap() - 1.0;
        errors.push(if mode.te01d { (0, error, main) } else { (1, error, other) });
        if let Some(q) = reference["q"].as_f64() {
            let error = mode.q.unwrap() / q - 1.0;
            errors.push(if mode.losses.unwrap().ports > 0.5 { (3, error, 0.03) } else { (4, error, 0.05) });
        }
    }
    let pair: Vec<_> = modes.iter().zip(expected).filter(|(mode, _)| mode.te01d).collect();
    if let [(a, reference_a), (b, reference_b)] = pair[..] {
        let coupling = |low: f64, high: f64| (high * high - low * low) / (high * high + low * low);
        let reference = coupling(reference_a["ghz"].as_f64().unwrap(), reference_b["ghz"].as_f64().unwrap());
        errors.push((2, coupling(a.ghz, b.ghz) / reference - 1.0, coupled));
    }
    let mut row = format!("| `{name}` | {} |", settings.near);
    for column in 0..5 {
        let worst =
            errors.iter().filter(|e| e.0 == column).map(|e| e.1).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        row += &match (worst, column) {
            (None, _) => " |".into(),
            (Some(error), 0 | 1) => format!(" {:+.0} |", 1e6 * error),
            (Some(error), _) => format!(" {:+.2} |", 100.0 * error),
        };
    }
    println!("{row}");

    if name == "bandpass-3" {
        let text = read("bandpass-3.s2p");
        let rows = text
            .lines()
            .skip(1)
            .map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect());
        let reference: Vec<(f64, f64)> =
            rows.map(|row: Vec<f64>| (row[0], 20.0 * row[3].hypot(row[4]).log10())).collect();
        let ours =
            |&(ghz, _): &(f64, f64)| (ghz, 20.0 * solution.s_parameters(ghz).unwrap()[1][0].norm().log10());
        let (ours, theirs) =
            (passband(&reference.iter().map(ours).collect::<Vec<_>>()), passband(&reference));
        let whole = [ours[0] / theirs[0] - 1.0, ours[1] / theirs[1] - 1.0, ours[2] - theirs[2]];
        println!(
            "The filter: centre {:+.0} ppm, bandwidth {:+.2} %, loss {:+.3} dB",
            1e6 * whole[0],
            100.0 * whole[1],
            whole[2]
        );
        errors.extend(
            whole.into_iter().zip([2e-4, 0.02, 0.15]).map(|(error, tolerance)| (5, error, tolerance)),
        );
    }
    errors.iter().filter(|e| e.1.abs() > e.2).map(|e| format!("{name}: {} against {}", e.1, e.2)).collect()
}

fn validate(wanted: impl Fn(&str) -> bool) {
    let parse = |file| serde_json::from_str::<serde_json::Map<String, Value>>(&read(file)).unwrap();
    let cases: Vec<_> = ["expected.json", "expected-bands.json", "expected-bodies.json"]
        .into_iter()
        .flat_map(parse)
        .collect();
    let chosen: Vec<_> = cases.iter().filter(|(name, _)| wanted(name)).collect();
    assert!(!chosen.is_empty());
    let misses: Vec<String> = chosen.into_iter().flat_map(|(name, case)| compare(name, case)).collect();
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn a_puck_a_pair_a_feed_a_loop_and_a_ring_are_within_tolerance() {
    validate(|name| ["puck", "pair-26", "arc-100", "loop-1.83pf", "ring-disc"].contains(&name));
}

/// The independent solver's points are from a solution of its own near each.
#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn every_reference_point_of_a_sweep_from_0_1_to_7_ghz_is_matched() {
    let structure = Geometry::from_yaml(read("bandpass-3.yaml").as_bytes()).unwrap();
    let mut settings = Settings::near(3.26);
    settings.sweep = Some([0.1, 7.0]);
    let solution = solve(&structure, &settings, &|_| ()).unwrap();
    for line in read("bandpass-3-spots.s2p").lines().skip(1) {
        let row: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        let s = solution.s_parameters(row[0]).unwrap();
        let back = (s[0][0] - Complex64::new(row[1], row[2])).norm();
        let through_db = 20.0 * (s[1][0].norm() / row[3].hypot(row[4])).log10();
        println!("{} GHz: S11 is out by {back:.4}, and S21 by {through_db:+.2} dB", row[0]);
        assert!(back < 0.05 && through_db.abs() < 1.0);
    }
    for ghz in (1..=700).map(|i| f64::from(i) / 100.0).skip(9) {
        let s = solution.s_parameters(ghz).unwrap();
        assert!(
            s[0][0].norm_sqr() + s[1][0].norm_sqr() <= 1.0 && (s[1][0] - s[0][1]).norm() < 1e-9,
            "{ghz} GHz"
        );
    }
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn every_reference_is_within_tolerance() {
    validate(|_| true);
}
