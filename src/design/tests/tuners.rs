//! What is chosen for a tuning range and a power, and what is left alone.

use crate::design::*;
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
    assert_eq!(Design::quick(&fixed).unwrap_err().key(), Some("tuning.power"));
}

#[test]
fn a_diode_that_is_left_out_suits_the_band_and_one_that_is_named_stays() {
    let filter = "filter: {type: bandpass, centre: 10 GHz, bandwidth: 45 MHz, order: 2}";
    let open = spec(filter, "range: 65 MHz");
    let design = Design::from_json(&Design::quick(&open).unwrap().to_json()).unwrap();
    // An SC-79 resonates with half a picofarad at 8.5 GHz.
    assert!(meets(&design) && design.spec.tuning.as_ref().unwrap().varactor.inductance.nh() < 0.7);
    let named = spec(filter, "range: 65 MHz, varactor: SMV1405");
    assert!(design.spec_as_given(&open) == open && design.spec_as_given(&named) != named);

    let mut set = spec(FILTER, "range: 5 MHz");
    let tuning = spec(FILTER, "range: 5 MHz, varactor: SMV2020, tuner: arc").tuning.unwrap();
    set.tuning = Some(crate::spec::Tuning { open: set.tuning.as_ref().unwrap().open, ..tuning });
    let kept = Design::quick(&set).unwrap().spec.tuning.unwrap();
    assert_eq!((&kept.varactor.name[..], &kept.tuner[..]), ("SMV2020", "arc"));
}

#[test]
fn a_range_that_cannot_be_had_is_refused_with_one_that_can() {
    let error = Design::quick(&spec(FILTER, "range: 400 MHz, varactor: SMV1405, tuner: loop")).unwrap_err();
    let offer = error.hint().unwrap().strip_prefix("lower tuning.range to ").unwrap().split(',').next();
    let offered = spec(FILTER, &format!("range: {}, varactor: SMV1405, tuner: loop", offer.unwrap()));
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
