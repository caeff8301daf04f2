//! Three promises, on seeded draws. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` draw others.
//!
//! - A looser spec never takes more pucks, and is never refused.
//! - Stating a value that the tool chose gives the same design.
//! - Every refusal offers a spec that builds.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rayon::prelude::*;
use serde_json::json;

use super::draws::{self, Mask};
use super::*;

const CASES: u32 = 8;

/// The values that a design was free to choose, each as the path of its key and the spec's way of writing it.
fn chosen(design: &Design) -> Vec<(Vec<&'static str>, Value)> {
    let (stored, spec) = (stored(design), &design.spec);
    let has_discs = stored["fittings"]["discs"].is_array();
    let mut values = vec![
        (vec!["substrate", "thickness"], json!(spec.substrate.thickness.to_string())),
        (vec!["resonator", "material"], json!(spec.resonator.material)),
        (vec!["adjusters"], json!(if has_discs { "discs" } else { "screws" })),
        (vec!["connector"], json!(spec.connector.name)),
    ];
    if spec.resonator.material == Spec::from_yaml(&usual(design)).unwrap().resonator.material {
        let ppm = spec.resonator.temperature_coefficient;
        values.extend(ppm.map(|ppm| (vec!["resonator", "temperature_coefficient"], json!(ppm))));
    }
    if let Some(order) =
        stored["spec"]["filter"]["order"].as_u64().filter(|_| stored["spec"]["filter"]["channels"].is_null())
    {
        values.push((vec!["filter", "order"], json!(order)));
        values.push((vec!["filter", "topology"], stored["spec"]["filter"]["type"].clone()));
    }
    if let Some(tuning) = &spec.tuning {
        values.push((vec!["tuning", "tuner"], json!(tuning.tuner)));
        values.push((vec!["tuning", "varactor"], json!(tuning.varactor.name)));
    }
    values
}

/// A spec of the same centre that names no ceramic. A temperature coefficient alone is that ceramic's.
fn usual(design: &Design) -> String {
    format!("filter: {{type: bandpass, centre: {}, bandwidth: 10 MHz, order: 2}}", design.spec.filter.centre)
}

/// What one draw breaks, in words, and whether it was built.
fn broken(mask: &Mask, [loosening, value]: [Index; 2], share: f64) -> (Vec<String>, bool) {
    let (spec, mut faults) = (mask.spec(), Vec::new());
    let design = match estimated(&spec.to_string()) {
        Ok(design) if meets(&design) => design,
        Ok(_) => return (faults, false),
        Err(refusal) => {
            faults.extend((!offers_a_spec_that_builds(&refusal)).then(|| format!("no nearest spec: {spec}")));
            return (faults, false);
        }
    };

    let how = *loosening.get(&mask.loosenings());
    let looser = mask.loosened(how, share).spec();
    let found = estimated(&looser.to_string()).ok().filter(meets).as_ref().map(pucks);
    if found.is_none_or(|found| found > pucks(&design)) {
        faults.push(format!("{how:?} takes {found:?} pucks for {}: {spec} {looser}", pucks(&design)));
    }

    let ((path, value), mut stated) = (value.get(&chosen(&design)).clone(), spec);
    *path.iter().fold(&mut stated, |section, key| &mut section[key]) = value;
    if !estimated(&stated.to_string()).is_ok_and(|again| are_alike(&again, &design)) {
        faults.push(format!("stating {} changes the design: {stated}", path.join(".")));
    }
    (faults, true)
}

fn check(masks: impl Strategy<Value = Mask>) {
    let mut config = Config::default();
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = CASES;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1996);
    }
    let (cases, mut runner) = (config.cases as usize, TestRunner::new(config));
    let strategy = (masks, any::<[Index; 2]>(), 0.1..1.0);
    let draws: Vec<_> = (0..cases).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();
    let found: Vec<_> = draws.par_iter().map(|(mask, picks, share)| broken(mask, *picks, *share)).collect();

    let built = found.iter().filter(|(_, is_built)| *is_built).count();
    let faults: Vec<String> = found.into_iter().flat_map(|(faults, _)| faults).collect();
    println!("{cases} drawn, {built} built, {} faults", faults.len());
    assert!(faults.is_empty() && 2 * built >= cases, "{built} of {cases} built\n{}", faults.join("\n"));
}

#[test]
fn of_masks() {
    check(draws::masks());
}

#[test]
fn of_notches() {
    check(draws::notches());
}

#[test]
fn of_diplexers() {
    check(draws::diplexers());
}

#[test]
fn of_tunables() {
    check(draws::tunables());
}
