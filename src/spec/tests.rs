//! What a spec means, and what is said of one that is wrong.

use proptest::prelude::*;

use super::*;
use crate::ErrorKind;
use crate::units::{Decibels, Frequency, Length, Voltage};

const FULL: &str = "\
name: s-band-3
filter:
  type: bandpass
  response: chebyshev
  centre: 3.26 GHz
  bandwidth: 14 MHz
  bandwidth_at: 3dB
  ripple: 0.01 dB
  order: 3
  rejection:
    - {offset: 35 MHz, at_least: 25 dB}
  impedance: 50 ohm
resonator:
  permittivity: 36
  qf: 40000 GHz
substrate:
  permittivity: 2.17
  thickness: 0.7874 mm
  loss_tangent: 0.0009
tuning:
  varactor: SMV1405
  bias: [0 V, 30 V]
  range: 20 MHz
";

fn edited(from: &str, to: &str) -> Result<SpecFile> {
    assert!(FULL.contains(from), "{from}");
    SpecFile::parse(FULL.replacen(from, to, 1).as_bytes())
}

fn minimal(centre: &str) -> Spec {
    Spec::from_yaml(&format!("filter: {{type: bandpass, centre: {centre}, bandwidth: 5 MHz, order: 2}}"))
        .unwrap()
}

#[test]
fn a_full_spec_is_read_as_written() {
    let file = SpecFile::parse(FULL.as_bytes()).unwrap();
    let Spec { filter, resonator, substrate, tuning, .. } = file.spec();
    assert_eq!((filter.centre.hz(), filter.bandwidth.hz(), filter.order), (3.26e9, 14e6, Some(3)));
    assert_eq!(filter.response, Response::Chebyshev { ripple: Decibels::from_db(0.01) });
    assert_eq!((filter.rejection[0].offset.hz(), filter.rejection[0].at_least.db()), (35e6, 25.0));
    assert_eq!((resonator.permittivity, resonator.qf.hz(), resonator.size), (36.0, 4e13, None));
    assert_eq!((substrate.thickness.mm(), substrate.copper_thickness.mm()), (0.7874, 0.035));
    let varactor = &tuning.as_ref().unwrap().varactor;
    assert!((varactor.capacitance(Voltage::from_volts(0.0)).pf() - 2.66).abs() < 1e-12);
    assert_eq!((varactor.inductance.nh(), varactor.part_number.as_deref()), (0.7, Some("SMV1405-079LF")));
    assert_eq!(file.warnings(), []);
    let stored = crate::design::Design::quick(file.spec()).unwrap().to_json();
    assert_eq!(&crate::design::Design::from_json(&stored).unwrap().given(), file.spec());
}

#[test]
fn other_spellings_give_the_same_spec() {
    for (from, to) in [
        ("3.26 GHz", "3260MHz"),
        ("centre: 3.26 GHz", "center:\u{a0}3.26\u{202f}ghz"),
        ("0.7874 mm", "31 mil"),
        ("50 ohm", "50 Ω"),
        ("  impedance: 50 ohm\n", ""),
        ("bandpass", "Band-Pass"),
        ("3dB", "3 db"),
        ("order: 3", "order: '3.0'"),
        ("0.0009", "9e-4"),
        ("    - {offset", "    {offset"),
        ("SMV1405", "smv1405-079lf"),
        ("SMV1405", "{part: SMV1405, rs: 0.8 ohm}"),
        ("tuning:", "housing:\nfab: {}\nconnector: null\ntuning:"),
    ] {
        assert_eq!(edited(from, to).map(|file| file.spec), Spec::from_yaml(FULL), "{to}");
    }
}

#[test]
fn a_bias_that_is_left_out_may_be_any_that_the_diode_allows() {
    let given = Spec::from_yaml(FULL).unwrap().tuning.unwrap();
    let open = edited("  bias: [0 V, 30 V]\n", "").unwrap().spec.tuning.unwrap();
    assert_eq!((open.bias, open.bias_limits, given.bias_limits), (given.bias, Some(given.bias), None));
}

#[test]
fn return_loss_sets_the_ripple() {
    // The usual table: 0.1 dB of ripple is a return loss of 16.43 dB.
    let file = edited("ripple: 0.01 dB", "return_loss: 16.43 dB").unwrap();
    let Response::Chebyshev { ripple } = file.spec.filter.response else { panic!("not Chebyshev") };
    assert!((ripple.db() - 0.1).abs() < 1e-4);
}

#[test]
fn a_return_loss_that_is_stated_is_kept_for_every_filter() {
    for kind in ["bandpass", "bandstop"] {
        for response in ["chebyshev", "butterworth"] {
            let keys =
                format!("type: {kind}, response: {response}, centre: 3 GHz, bandwidth: 9 MHz, order: 2");
            let file = SpecFile::parse(format!("filter: {{{keys}, return_loss: 25 dB}}").as_bytes()).unwrap();
            assert_eq!(
                (file.spec.filter.return_loss, file.warnings()),
                (Some(Decibels::from_db(25.0)), &[][..])
            );
        }
    }
    let stated = |spec: Spec| (spec.filter.return_loss, spec.filter.ripple_stated);
    assert_eq!([minimal("3 GHz"), Spec::from_yaml(FULL).unwrap()].map(stated), [(None, false), (None, true)]);
}

fn with(centre: &str, rest: &str) -> SpecFile {
    let filter = format!("filter: {{type: bandpass, centre: {centre}, bandwidth: 20 MHz, order: 2}}");
    SpecFile::parse(format!("{filter}\n{rest}").as_bytes()).unwrap()
}

#[test]
fn a_fab_sells_its_own_defaults() {
    use crate::parts::{Fab, Part};
    for fab in Fab::table() {
        for centre in ["0.8 GHz", "3.5 GHz", "17 GHz"] {
            assert_eq!(with(centre, &format!("fab: {}", fab.part.name)).warnings(), []);
        }
    }
    let Spec { substrate, fab, .. } = with("17 GHz", "fab: {rules: jlcpcb}").spec;
    let ordered = (substrate.laminate.as_deref(), substrate.thickness.mm(), fab.finish.name.as_str());
    assert_eq!(ordered, (Some("RO4350B"), 0.508, "ENIG"));
    assert_eq!(minimal("3 GHz").fab.finish.name, "immersion silver");
}

#[test]
fn what_a_fab_does_not_sell_gets_a_warning_that_lists_what_it_does() {
    for (rest, key, sold) in [
        ("fab: jlcpcb\nsubstrate: {laminate: RO4003C}", "substrate.laminate", "RO4350B, ZYF255DA"),
        ("fab: jlcpcb\nsubstrate: {thickness: 10 mil}", "substrate.thickness", "0.508 mm, 0.762 mm"),
        (
            "fab: jlcpcb\nsubstrate: {permittivity: 2.2, loss_tangent: 0.001, thickness: 0.76 mm}",
            "substrate.permittivity",
            "RO4350B",
        ),
        ("fab: {rules: jlcpcb, finish: immersion silver}", "fab.finish", "ENIG, HASL"),
    ] {
        let file = with("3.5 GHz", rest);
        let [warning] = file.warnings() else { panic!("{rest}: {:?}", file.warnings()) };
        assert!(warning.key() == Some(key) && warning.hint().unwrap().contains(sold), "{warning}");
    }
}

#[test]
fn a_jack_is_a_real_part_and_is_rated_for_the_band_or_warned_of() {
    let jack = with("3 GHz", "connector: SMA-J-P-X-ST-EM1").spec.connector;
    assert_eq!((jack.part_number.as_str(), jack.board), ("SMA-J-P-H-ST-EM1", Some(Length::from_mm(1.5748))));
    for (centre, rest, warnings) in [
        ("17.98 GHz", "", 0),
        ("17.98 GHz", "tuning: {range: 40 MHz}", 0),
        ("19.5 GHz", "", 0),
        ("19.5 GHz", "connector: 142-0701-801", 1),
    ] {
        let file = with(centre, rest);
        assert_eq!(file.warnings().len(), warnings, "{centre} {rest}");
        assert!(file.warnings().iter().all(|warning| warning.message().contains("rated to 18 GHz")));
    }
}

#[test]
fn a_ceramic_that_is_left_out_does_not_drift_and_is_open_to_choice() {
    let asked = minimal("10 GHz");
    assert_eq!(asked.resonator.temperature_coefficient, Some(0.0));
    assert!(!with("10 GHz", "resonator: {material: ZST}").spec.resonator.open);
    let better = Resonator::alternatives(asked.filter.centre);
    assert_eq!(better.iter().map(|it| it.qf.ghz()).collect::<Vec<_>>(), [1e5, 1e5, 2e5]);
    assert_eq!(Spec { resonator: better[2].clone(), ..asked.clone() }.as_given(), asked);
    assert_eq!(Resonator::alternatives(Frequency::from_ghz(3.0)), []);
}

#[test]
fn a_diode_has_its_maker() {
    let maker = |text: &str| edited("SMV1405", text).unwrap().spec.tuning.unwrap().varactor.manufacturer;
    assert_eq!(maker("SMV1405").as_deref(), Some("Skyworks"));
    assert_eq!(maker("{part: SMV1405, part_number: X1}"), None);
    assert_eq!(
        maker("{cjo: 2 pF, vj: 1 V, m: 0.5, rs: 1 ohm, manufacturer: MACOM}").as_deref(),
        Some("MACOM")
    );
}

#[test]
fn the_default_parts_suit_the_band() {
    let boards = ["0.8 GHz", "3.26 GHz", "5.8 GHz", "20 GHz"].map(|f| minimal(f).substrate.thickness.mm());
    assert_eq!(boards, [1.575, 0.787, 0.508, 0.254]);
    assert_eq!(["0.9 GHz", "3 GHz"].map(|f| minimal(f).resonator.permittivity), [90.0, 38.0]);
    assert_eq!(
        ["1.9 GHz", "3 GHz"].map(|f| minimal(f).connector.part_number),
        ["142-0701-801", "142-0701-881"]
    );
}

#[test]
fn a_diode_can_be_given_by_its_table_or_its_law() {
    let diode = |text: &str| edited("SMV1405", text).unwrap().spec.tuning.unwrap().varactor;
    let table = diode("{part_number: 0402, table: [[0 V, 3 pF], [30 V, 1 pF]], rs: 1 ohm, package: SOD-323}");
    assert_eq!((table.name.as_str(), table.inductance.nh()), ("0402", 1.5));
    assert_eq!(table.capacitance(Voltage::from_volts(15.0)).pf(), 2.0);
    let law = diode("{cjo: 2 pF, vj: 1 V, m: 0.5, resistance: 1 ohm}");
    assert_eq!((law.capacitance(Voltage::from_volts(3.0)).pf(), law.part_number), (1.0, None));
    assert_eq!(diode("{part: SMV1405, package: SOD-882}").part_number, None);
}

#[test]
fn a_wrong_spec_gets_its_line_cause_and_remedy() {
    #[rustfmt::skip]
    let cases = [
        ("3.26 GHz", "3,26 GHz", 5, "comma", "with a point"),
        ("3.26 GHz", "3.26", 5, "no unit", "GHz"),
        ("3.26 GHz", ".nan", 5, "not a finite number", "digits"),
        ("3.26 GHz", "32.6 GHz", 5, "above the limit of 26.5 GHz", "from 800 MHz"),
        ("3.26 GHz", "", 5, "found nothing", "one value"),
        ("3.26 GHz", "3.26 GHz\n  center: 3 GHz", 6, "duplicate", "keep one"),
        ("  centre: 3.26 GHz\n", "", 2, "`centre` is missing", "add `centre:`"),
        ("14 MHz", "14 GHz", 6, "not less than the centre", "unit"),
        ("bandwidth:", "bandwith:", 6, "unknown key `bandwith`", "mean `bandwidth`"),
        ("bandpass", "lowpass", 3, "`lowpass`", "bandstop"),
        ("bandpass", "bandstop", 11, "outside the stopband", "reduce"),
        ("order: 3", "order: 13", 9, "limit of 12", "from 1 to 12"),
        ("order: 3", "order: 2.5", 9, "whole", "from 1 to 12"),
        ("order: 3", "order: 3\n  order: 4", 10, "duplicate key `order`", "keep one"),
        ("order: 3", "return_loss: 20 dB", 9, "`ripple`", "keep one"),
        ("  order: 3\n  rejection:\n    - {offset: 35 MHz, at_least: 25 dB}\n", "", 2, "neither", "order: 3"),
        ("35 MHz", "3,5 MHz", 11, "comma", "with a point"),
        ("35 MHz", "5 MHz", 11, "reaches 7 MHz", "increase"),
        ("35 MHz", "3.295 GHz", 11, "not less than the centre", "distance"),
        ("25 dB", "-25 dB", 11, "below the limit", "minus sign"),
        ("36", "36 mm", 14, "not a plain number", "remove `mm`"),
        ("qf: 40000 GHz", "diameter: 17 mm", 15, "`height` is missing", "both"),
        ("permittivity: 2.17", "laminate: RO4003D", 17, "not a built-in laminate", "mean `RO4003C`"),
        ("  thickness: 0.7874 mm\n", "", 16, "`thickness` is missing", "laminate"),
        ("SMV1405", "SMV1231", 22, "limit of 15 V", "15 V or less"),
        ("SMV1405", "{cjo: 2 pF, vj: 1 V, m: 0.5}", 21, "`resistance` is missing", "data sheet"),
        ("SMV1405", "{table: [[0 V, 1 pF], [30 V, 2 pF]]}", 21, "more than 1 pF", "falls"),
        ("SMV1405", "{table: [[1 V, 2 pF], [30 V, 1 pF]], rs: 1 ohm}", 22, "covers only", "extend"),
        ("0 V, 30 V", "30 V, 0 V", 22, "from 30 V to 0 V", "lower"),
        ("0 V, 30 V", "0,5 V, 30 V", 22, "found 3", "comma"),
        ("tuning:", "housing: {height: 2 mm}\nspacer: {height: 2 mm}\ntuning:", 20, "2.7874 mm", "increase"),
        ("tuning:", "fab: {min_drill: 0.8 mm}\ntuning:", 20, "no ring", "min_via_pad"),
    ];
    for (from, to, line, cause, remedy) in cases {
        let error = edited(from, to).unwrap_err();
        assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(line)), "{error}");
        assert!(error.message().contains(cause) && error.hint().unwrap().contains(remedy), "{error}");
    }
}

#[test]
fn what_is_assumed_or_hard_to_buy_gets_a_warning() {
    for (from, to, line, cause) in [
        ("  qf: 40000 GHz\n", "", 13, "40000 GHz is assumed"),
        ("permittivity: 36", "material: BMT", 14, "10 GHz to 60 GHz"),
        ("permittivity: 2.17", "laminate: RO4003C", 18, "not listed in 0.7874 mm"),
        ("0.7874 mm", "3.175 mm", 18, "made for a board"),
        ("50 ohm", "75 ohm", 12, "the jacks are 50 ohm parts"),
        ("SMV1405", "SMV1400-04", 21, "assumed"),
    ] {
        let file = edited(from, to).unwrap();
        let [warning] = file.warnings() else { panic!("{to}: {:?}", file.warnings()) };
        assert!(warning.line() == Some(line) && warning.message().contains(cause), "{warning}");
    }
}

#[test]
fn a_name_in_a_guessed_code_page_gets_a_warning() {
    let file = SpecFile::parse(&[b"name: caf\xe9", &FULL.as_bytes()[14..]].concat()).unwrap();
    assert_eq!(file.spec.name, "café");
    assert!(file.warnings()[0].message().contains("Windows-1252"));
}

#[test]
fn a_later_stage_is_pointed_at_the_key_as_it_was_spelt() {
    let line = |file: &SpecFile, key| file.locate(Error::infeasible("no").at_key(key)).line();
    let file = edited("centre", "center").unwrap();
    let lines =
        ["filter.centre", "filter.ripple", "resonator.diameter", "housing.width"].map(|key| line(&file, key));
    assert_eq!(lines, [Some(5), Some(8), Some(13), None]);
}

#[test]
fn a_file_stem_is_one_harmless_word() {
    let stem = |name: &str| Spec { name: name.to_owned(), ..minimal("3 GHz") }.file_stem();
    for (name, expected) in [
        ("s-band-3.26", "s-band-3.26"),
        ("../../etc/x", "etc_x"),
        ("=A1 \"b\"\n<c>", "A1_b_c"),
        ("..", "filter"),
        ("滤波器", "filter"),
        ("NUL.x", "filter-nul"),
    ] {
        assert_eq!(stem(name), expected);
    }
    assert_eq!(stem(&"x".repeat(200)).len(), 64);
}

#[test]
fn overrides_reach_the_spec() {
    let overrides = "housing: {width: 30 mm, metal: Brass}\nscrews: {diameter: 1 cm}\nfab: {rules: jlcpcb, min_space: 8 mil}";
    let spec = Spec::from_yaml(&format!("{FULL}{overrides}")).unwrap();
    assert_eq!(
        (spec.housing.width, spec.housing.metal.name.as_str()),
        (Some(Length::from_mm(30.0)), "brass")
    );
    assert_eq!(spec.screws.diameter, Some(Length::from_mm(10.0)));
    assert_eq!((spec.fab.min_track.mm(), spec.fab.min_space.mm()), (0.1, 0.2032));
    assert_eq!(spec.tuning.unwrap().range, Frequency::from_hz(20e6));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_spec_is_read_or_gets_a_remedy(
        edits in prop::collection::vec((0..FULL.len(), prop::sample::select(&b"\n\t \0\xff\xc3-.,:[]{}&*!|>'\"#%?e09"[..])), 1..4)
    ) {
        let mut bytes = FULL.as_bytes().to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        if let Err(error) = SpecFile::parse(&bytes) {
            prop_assert!(error.hint().is_some() && error.line().is_some(), "{error}");
        }
    }
}
