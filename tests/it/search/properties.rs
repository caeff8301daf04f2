//! Three promises, on seeded draws. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` draw others.
//!
//! - A looser spec never takes more pucks, and is never refused.
//! - Stating a value that the tool chose gives the same design.
//! - Every refusal offers a spec that builds.

use drfilter::structure::Puck;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rayon::prelude::*;
use serde_json::json;

use super::draws::{self, Mask};
use super::*;

const CASES: u32 = 8;

/// The values that a design was free to choose, each as the part of a spec that states it.
fn chosen(design: &Design) -> Vec<Value> {
    let (stored, spec) = (stored(design), &design.spec);
    let adjusters = if stored["fittings"]["discs"].is_array() { "discs" } else { "screws" };
    let (material, ppm) = (&spec.resonator.material, spec.resonator.temperature_coefficient);
    let mut values = vec![
        json!({"substrate": {"thickness": spec.substrate.thickness.to_string()}}),
        json!({"resonator": {"material": material}}),
        json!({"adjusters": adjusters}),
        json!({"connector": spec.connector.name}),
    ];
    if *material == Spec::from_yaml(&usual(design)).unwrap().resonator.material {
        values.extend(ppm.map(|ppm| json!({"resonator": {"temperature_coefficient": ppm}})));
    }
    let filter = &stored["spec"]["filter"];
    if filter["channels"].is_null() {
        values.push(json!({"filter": {"order": filter["order"]}}));
        values.push(json!({"filter": {"topology": filter["type"]}}));
    }

    let (sizes, mm) = (&stored["dimensions"], |length: &Value| format!("{length} mm"));
    values.extend([
        json!({"housing": {"height": mm(&sizes["height"])}}),
        json!({"housing": {"width": mm(&sizes["width"])}}),
        json!({"spacer": {"height": mm(&sizes["spacer"]["height"])}}),
        json!({"spacer": {"diameter": mm(&sizes["spacer"]["diameter"])}}),
        json!({"screws": {"diameter": mm(&sizes["screw_diameter"])}, "adjusters": adjusters}),
    ]);
    // One key states both arcs, and two state every puck, which is then solid.
    let arcs = [0, 1].map(|end| &sizes["feeds"][end]["radius"]);
    if arcs[0].is_number() && arcs[0] == arcs[1] {
        values.push(json!({"feed": {"arc_radius": mm(arcs[0])}}));
    }
    let is_plain = |puck: &Puck| sizes["puck"]["height"] == puck.body.height;
    if design.plan.structure.pucks.iter().all(is_plain) && stored["fittings"]["bore"].is_null() {
        let [diameter, height] = ["diameter", "height"].map(|key| mm(&sizes["puck"][key]));
        values.push(json!({"resonator":
            {"material": material, "temperature_coefficient": ppm, "diameter": diameter, "height": height}}));
    }

    if let Some(tuning) = &spec.tuning {
        values.extend([
            json!({"tuning": {"tuner": tuning.tuner}}),
            json!({"tuning": {"varactor": tuning.varactor.name}}),
            json!({"tuning": {"varactor": tuning.varactor.name, "bias": tuning.bias.map(|it| it.to_string())}}),
            json!({"tuning": {"track_width": mm(&sizes["stations"][0]["tuner"]["width"])}}),
        ]);
    }
    values
}

/// Adds to a spec the keys of a part of one.
fn state(spec: &mut Value, part: &Value) {
    match part.as_object() {
        Some(section) => section.iter().for_each(|(key, value)| state(&mut spec[key], value)),
        None => *spec = part.clone(),
    }
}

/// A spec of the same centre that names no ceramic. A temperature coefficient alone is that ceramic's.
fn usual(design: &Design) -> String {
    format!("filter: {{type: bandpass, centre: {}, bandwidth: 10 MHz, order: 2}}", design.spec.filter.centre)
}

/// What became of one draw.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Met,
    /// Its estimate misses it.
    Missed,
    Refused,
}

/// The promises that one draw breaks, in words, and what became of it.
fn broken(mask: &Mask, [loosening, value]: [Index; 2], share: f64) -> (Vec<String>, End) {
    let (spec, mut faults) = (mask.spec(), Vec::new());
    let design = match estimated(&spec.to_string()) {
        Ok(design) if meets(&design) => design,
        Ok(_) => return (faults, End::Missed),
        Err(refusal) => {
            faults.extend((!offers_a_spec_that_builds(&refusal)).then(|| format!("no nearest spec: {spec}")));
            return (faults, End::Refused);
        }
    };

    let how = *loosening.get(&mask.loosenings());
    let looser = mask.loosened(how, share).spec();
    let found = estimated(&looser.to_string()).ok().filter(meets).as_ref().map(pucks);
    if found.is_none_or(|found| found > pucks(&design)) {
        faults.push(format!("{how:?} takes {found:?} pucks for {}: {spec} {looser}", pucks(&design)));
    }

    let mut stated = spec.clone();
    state(&mut stated, value.get(&chosen(&design)));
    if !estimated(&stated.to_string()).is_ok_and(|again| are_alike(&again, &design)) {
        faults.push(format!("stating a value changes the design: {spec} {stated}"));
    }
    (faults, End::Met)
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
    let strategy = (draws::now_and_then_harder(masks), any::<[Index; 2]>(), 0.1..1.0);
    let draws: Vec<_> = (0..cases).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();
    let found: Vec<_> = draws.par_iter().map(|(mask, picks, share)| broken(mask, *picks, *share)).collect();

    let [met, missed, refused] =
        [End::Met, End::Missed, End::Refused].map(|end| found.iter().filter(|(_, own)| *own == end).count());
    let faults: Vec<String> = found.into_iter().flat_map(|(faults, _)| faults).collect();
    println!("{cases} drawn: {met} met, {missed} missed, {refused} refused; {} faults", faults.len());
    assert!(faults.is_empty() && 2 * met >= cases, "{met} of {cases} met\n{}", faults.join("\n"));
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
