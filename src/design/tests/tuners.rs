//! What is chosen for a tuning range and a power, and what is left alone.

use crate::design::*;
use crate::driver::{Effort, build};
use crate::units::Power;

const FILTER: &str = "filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 20 MHz, order: 2}";

fn spec(filter: &str, tuning: &str) -> Spec {
    Spec::from_yaml(&format!("{filter}\ntuning: {{{tuning}}}")).unwrap()
}

fn meets(design: &Design) -> bool {
    design.figures().iter().all(|figure| figure.met != Some(false))
}

fn worst_loss(design: &Design) -> f64 {
    design.settings().map(|step| design.band(step).unwrap().loss_db).fold(0.0, f64::max)
}

#[test]
fn a_power_is_read_in_any_unit_and_the_bias_leaves_room_for_it() {
    for text in ["20 dBm", "100 mW", "0.1W", "-10 dBW"] {
        let power = spec(FILTER, &format!("range: 15 MHz, power: {text}")).tuning.unwrap().power;
        assert_eq!(power, Some(Power::from_dbm(20.0)), "{text}");
    }
    let design = Design::quick(&spec(FILTER, "range: 15 MHz, power: 10 dBm")).unwrap();
    let tuning = design.spec.tuning.as_ref().unwrap();
    // The sizing goes by a coupling matrix, and the drives by the netlist.
    for drive in design.operating().drives {
        let peak = drive.swing_v * 10f64.sqrt();
        assert!(drive.bias_v - peak > -0.3 && drive.bias_v + peak < tuning.varactor.max_bias.volts());
    }
    assert!(meets(&design) && design.figures().iter().any(|figure| figure.name == "power limit"));

    let fixed = spec(FILTER, "range: 15 MHz, power: 10 dBm, varactor: SMV1405, bias: [0 V, 30 V]");
    let error = Design::quick(&fixed).unwrap_err();
    assert!(
        error.message().contains("dBm") && error.hint().unwrap().contains("leave out tuning.bias"),
        "{error}"
    );
}

#[test]
fn a_diode_that_is_left_out_suits_the_band_and_one_that_is_named_stays() {
    let filter = "filter: {type: bandpass, centre: 10 GHz, bandwidth: 45 MHz, order: 2}";
    let open = spec(filter, "range: 65 MHz");
    let design = Design::from_json(&Design::quick(&open).unwrap().to_json()).unwrap();
    // An SC-79 resonates with half a picofarad at 8.5 GHz.
    assert!(meets(&design) && design.spec.tuning.as_ref().unwrap().varactor.inductance.nh() < 0.7);
    let named = spec(filter, "range: 65 MHz, varactor: SMV1405");
    assert!(design.given_like(&open) == open && design.given_like(&named) != named);

    let mut set = spec(FILTER, "range: 5 MHz");
    let tuning = spec(FILTER, "range: 5 MHz, varactor: SMV2020, tuner: arc").tuning.unwrap();
    set.tuning = Some(tuning);
    let kept = Design::quick(&set).unwrap().spec.tuning.unwrap();
    assert_eq!((&kept.varactor.name[..], &kept.tuner[..]), ("SMV2020", "arc"));
}

#[test]
fn a_range_that_cannot_be_had_is_refused_with_one_that_can() {
    let error = Design::quick(&spec(FILTER, "range: 400 MHz, varactor: SMV1405, tuner: loop")).unwrap_err();
    let offered = Spec::from_yaml(error.nearest().unwrap()).unwrap();
    assert!(meets(&Design::quick(&offered).unwrap()) && offered.tuning.unwrap().range.mhz() > 20.0);
}

#[test]
fn the_trade_foretells_the_loss_of_a_design_for_another_range() {
    let with =
        |mhz: u32| Design::quick(&spec(FILTER, &format!("range: {mhz} MHz, varactor: SMV1405, tuner: loop")));
    let (short, long) = (with(10).unwrap(), with(30).unwrap());
    assert!(short.trade.is_sorted_by(|a, b| a[0] < b[0]));
    let range = long.tuning.as_ref().unwrap().range_hz();
    let foretold = crate::numeric::cubic(&short.trade, range);
    assert!((foretold - worst_loss(&long)).abs() < 0.3, "{foretold} dB against {}", worst_loss(&long));
}

/// Its field design narrows from 62 to 40 MHz.
#[test]
fn a_range_over_which_the_band_would_lose_its_shape_is_refused_before_any_field_is_solved() {
    let filter = "filter: {type: bandstop, centre: 3.3 GHz, bandwidth: 50 MHz, order: 1}\nsubstrate: {thickness: 1.575 mm}";
    let with = |range: &str| spec(filter, &format!("range: {range}, varactor: SMV1400, tuner: loop"));
    let told = |step: &str, _| assert_eq!(step, "the estimate");
    let effort =
        Effort::FullWave { session: &Session { memory: None, progress: &told }, keep_failing: false };
    let error = build(&with("58 MHz"), effort).design.unwrap_err();
    assert!(error.message().contains("bandwidth over the range"), "{error}");
    let offered = Spec::from_yaml(error.nearest().unwrap()).unwrap();
    assert!(meets(&Design::quick(&offered).unwrap()) && offered.tuning.unwrap().range.mhz() > 15.0);
}

#[test]
fn the_estimate_narrows_a_band_with_its_bias_as_the_field_does() {
    use crate::fullwave::{Accuracy, Settings, solve};
    let mut narrowed = 0;
    for (kind, tuner) in
        [("bandpass", "arc"), ("bandpass", "loop"), ("bandstop", "arc"), ("bandstop", "loop")]
    {
        let filter = format!(
            "filter: {{type: {kind}, centre: 3.3 GHz, bandwidth: 22 MHz, order: 1}}\nadjusters: screws\nsubstrate: {{thickness: 0.787 mm}}"
        );
        let tuning = format!("range: 36 MHz, varactor: SMV1400, tuner: {tuner}");
        let design = Design::quick(&spec(&filter, &tuning)).unwrap();
        let settings = Settings { span: 0.04, accuracy: Accuracy::Draft, ..Settings::near(3.3) };
        let mut solution = solve(&design.geometry(), &settings, &|_| ()).unwrap();
        let steps = &design.tuning.as_ref().unwrap().steps;
        // One resonator's band is as wide as its mode's line.
        let [low, high] = [0, steps.len() - 1].map(|step| {
            solution.set_varactors(steps[step].varactor_pf).unwrap();
            let mode = solution.modes().iter().find(|mode| mode.te01d).unwrap();
            [design.band(Some(step)).unwrap().width_hz, mode.ghz / mode.q.unwrap()]
        });
        let [estimated, solved] = [0, 1].map(|by| high[by] / low[by]);
        assert!((estimated - solved).abs() < 0.08, "{kind}, {tuner}: {estimated} against {solved}");
        narrowed += usize::from(estimated.max(solved) < 0.95);
    }
    assert!(narrowed >= 3);
}

#[test]
fn each_puck_of_a_filter_with_separate_supplies_follows_its_own_bias_in_every_output() {
    let filter = FILTER.replace("order: 2", "order: 3");
    let mut design = Design::quick(&spec(
        &filter,
        "range: 15 MHz, varactor: SMV1405, tuner: loop, bias: [0 V, 24 V], steps: 4, supply: separate",
    ))
    .unwrap();
    let [same, other] = [[[0.0; 2], [8.0; 2], [24.0; 2]], [[0.0, 1.0], [8.0, 7.0], [24.0, 30.0]]]
        .map(crate::network::Tracking);
    design.track(&[same, other, same]);
    design.list_supplies();
    let design = Design::from_json(&design.to_json()).unwrap();

    // The data sheet's law.
    let law = |volts: f64| 2.37 / (1.0 + volts / 0.77).sqrt() + 0.29;
    let stored: serde_json::Value = serde_json::from_str(&design.to_json()).unwrap();
    let listed = stored["tuning"]["steps"][3]["varactors_pf"].as_array().unwrap();
    let exact = [24.0, 24.0, 30.0, 30.0, 24.0, 24.0].map(law);
    assert!(
        listed.len() == 6
            && listed.iter().zip(exact).all(|(pf, exact)| (pf.as_f64().unwrap() - exact).abs() < 1e-9)
    );
    let tuned = |puck: usize| design.circuit.tuned_hz(puck, Voltage::from_volts(24.0));
    assert!(tuned(1) > tuned(0) + 1e6 && (tuned(0) - tuned(2)).abs() < 1e3);

    let files = crate::emit::emit_all(&design).unwrap();
    let text = |ending: &str| {
        String::from_utf8_lossy(files.iter().find(|file| file.path().ends_with(ending)).unwrap().bytes())
    };
    let table = text("bias.csv");
    assert!(
        table.starts_with("bias_v,centre_hz,note,bias_1_v,bias_2_v,bias_3_v\r\n")
            && table.ends_with(",24,30,24\r\n"),
        "{table}"
    );
    assert!(
        text("filter.cir").contains(" in out ref bias1 bias2 bias3\n")
            && text("filter.cir").contains("Rchoke2 bias2 ")
    );
    assert!(
        (1..=3).all(|puck| text(".kicad_sch").contains(&format!("SUPPLY{puck}")))
            && text("report.html").contains("V to J5")
    );
}
