//! What a mask means, and what is said of one that is wrong.

use super::*;

const BANDPASS: &str = "\
filter:
  pass:
    - {from: 3500 MHz, to: 3600 MHz, loss: 1 dB, return_loss: 15 dB}
  stop:
    - {from: 3000 MHz, to: 3400 MHz, at_least: 35 dB}
    - {from: 3700 MHz, to: 4500 MHz, at_least: 35 dB}
";

/// Its passbands are out of order.
const BANDSTOP: &str = "\
filter:
  pass:
    - {from: 3520 MHz, to: 3600 MHz}
    - {from: 3400 MHz, to: 3480 MHz}
  stop:
    - {from: 3498 MHz, to: 3502 MHz, at_least: 20 dB}
";

const BESIDE: &str = "\
filter:
  type: bandpass
  centre: 3 GHz
  bandwidth: 20 MHz
  stop:
    - {from: 3050 MHz, to: 3200 MHz, at_least: 30 dB}
";

fn edited(text: &str, from: &str, to: &str) -> Result<SpecFile> {
    assert!(text.contains(from), "{from}");
    SpecFile::parse(text.replacen(from, to, 1).as_bytes())
}

#[test]
fn a_mask_gives_the_kind_the_centre_and_the_width() {
    for (text, kind, centre, width) in [
        (BANDPASS, FilterKind::Bandpass, 3550e6, 100e6),
        (BANDSTOP, FilterKind::Bandstop, 3500e6, 40e6),
        (BESIDE, FilterKind::Bandpass, 3000e6, 20e6),
    ] {
        let spec = Spec::from_yaml(text).unwrap();
        let filter = &spec.filter;
        assert_eq!(
            (filter.kind, filter.centre.hz(), filter.bandwidth.hz(), filter.order),
            (kind, centre, width, None)
        );
        assert_eq!(filter.bandwidth_at == BandwidthAt::Ripple, !filter.pass.is_empty());
        assert!(filter.pass.is_sorted_by_key(|pass| pass.from.hz()));
    }
}

#[test]
fn other_spellings_give_the_same_mask() {
    for (from, to) in [
        ("35 dB", "-35 dB"),
        ("35 dB", "-35 dBc"),
        ("35 dB", "≥ 35 dB"),
        ("1 dB", "1 dB max"),
        ("1 dB", "≥ -1 dB"),
        ("15 dB", "-15 dB"),
        ("- {from: 3500 MHz", "{from: 3.5 GHz"),
        ("  pass:", "  type: bandpass\n  pass:"),
    ] {
        assert_eq!(edited(BANDPASS, from, to).map(|file| file.spec), Spec::from_yaml(BANDPASS), "{to}");
    }
}

#[test]
fn a_passband_may_be_written_as_its_edges_alone() {
    let with = |pass: &str| Spec::from_yaml(&format!("filter:\n  order: 2\n  pass: {pass}"));
    let plain = with("{from: 5650 MHz, to: 5670 MHz}").unwrap();
    for pass in [
        "5650-5670 MHz",
        "5650 - 5670MHz",
        "5650–5670 MHz",
        "5650 — 5670 MHz",
        "5650～5670 MHz",
        "5.65 GHz to 5670 MHz",
        "from 5.65 to 5.67 GHz",
        "5.65..5.67 GHz",
        "5.65e9-5.67e9 Hz",
        "5660 ± 10 MHz",
        "5.66 GHz +/- 10 MHz",
        "[5650 MHz, 5670 MHz]",
        "[5650, 5670 MHz]",
        "[5650-5670 MHz]",
        "[[5650 MHz, 5670 MHz]]",
    ] {
        assert_eq!(with(pass).as_ref(), Ok(&plain), "{pass}");
    }
    let notch = "filter:\n  pass: [3520-3600 MHz, 3400-3480 MHz]\n  stop: {from: 3498 MHz, to: 3502 MHz, at_least: 20 dB}";
    assert_eq!(Spec::from_yaml(notch), Spec::from_yaml(BANDSTOP));
}

#[test]
fn a_stop_may_start_at_dc_or_be_one_frequency() {
    for dc in ["DC", "dc", "D.C.", "0", "0 Hz"] {
        assert_eq!(edited(BANDPASS, "3000 MHz", dc).unwrap().spec.filter.stop[0].from.hz(), 0.0);
    }
    let spot = edited(BANDPASS, "4500 MHz", "3.7 GHz").unwrap().spec.filter.stop[1];
    assert_eq!([spot.from.hz(), spot.to.hz()], [3.7e9; 2]);
    // A bandstop's passbands do not set its width, so they too may be one frequency.
    assert_eq!(edited(BANDSTOP, "3600 MHz", "3520 MHz").unwrap().spec.filter.bandwidth.hz(), 40e6);
}

#[test]
fn a_share_is_of_the_centre_of_the_mask() {
    let text = format!("{BANDPASS}  rejection: {{offset: 10 %, at_least: 40 dB}}\ntuning: {{range: 1 %}}");
    let spec = Spec::from_yaml(&text).unwrap();
    assert_eq!((spec.filter.rejection[0].offset.hz(), spec.tuning.unwrap().range.hz()), (355e6, 35.5e6));
}

#[test]
fn a_wrong_mask_gets_its_line_cause_and_remedy() {
    let stops = &BANDPASS[BANDPASS.find("  stop").unwrap()..];
    #[rustfmt::skip]
    let cases = [
        (BANDPASS, "to: 3600 MHz", "to: 3450 MHz", 3, "backwards", "`from: 3.45 GHz"),
        (BANDPASS, "to: 4500 MHz", "to: 3650 MHz", 6, "backwards", "units"),
        (BANDPASS, "to: 3600 MHz", "to: 3.5 GHz", 3, "no width", "the highest as `to`"),
        (BANDPASS, "to: 4500 MHz", "to: .inf", 6, "must end", "highest frequency"),
        (BANDPASS, "from: 3000 MHz", "from: 3000-3400 MHz", 5, "is a band", "`from: 3000 MHz, to: 3400 MHz`"),
        (BANDPASS, "from: 3000 MHz", "from: 3200 ± 200 MHz", 5, "is a band", "`from: 3 GHz, to: 3.4 GHz`"),
        (BANDPASS, "from: 3000 MHz, to:", "at:", 5, "unknown key", "write it as both"),
        (BANDPASS, stops, "  stop: DC-3400 MHz", 4, "`at_least` is missing", "{from: DC, to: 3400 MHz, at_least:"),
        (BANDPASS, stops, "  stop: [3.4 GHz]", 4, "`at_least` is missing", "{from: 3.4 GHz, to: 3.4 GHz, at_least:"),
        (BANDPASS, stops, "  stop: 35 dB at 3.4 GHz", 4, "not a band", "at_least:"),
        (BANDPASS, "from: 3700 MHz", "from: 3590 MHz", 6, "overlaps the passband", "gap"),
        (BANDPASS, "from: 3700 MHz", "from: 3600 MHz", 6, "touches the passband", "gap"),
        (BANDPASS, "from: 3500 MHz", "from: 3500", 3, "no unit", "`3500 MHz`"),
        (BANDPASS, "from: 3500 MHz, to: 3600 MHz", "from: 35 GHz, to: 36 GHz", 3, "26.5 GHz", "units"),
        (BANDPASS, "loss: 1", "insertion_loss: 1", 3, "unknown key", "mean `loss`"),
        (BANDPASS, "loss: 1 dB", "loss: ≥ 1 dB", 3, "the most that will do", "1 dB"),
        (BANDPASS, "  stop:", "  center: 3.55 GHz\n  stop:", 4, "`pass` sets", "remove"),
        (BANDPASS, "  stop:", "  bandwidth: 1 %\n  stop:", 4, "`pass` sets", "remove"),
        (BANDPASS, "  stop:", "  type: notch\n  stop:", 4, "makes a bandpass", "remove"),
        (BANDPASS, stops, "", 2, "order", "`stop`"),
        (BANDSTOP, "to: 3480 MHz", "to: 3380 MHz", 4, "backwards", "units"),
        (BANDSTOP, "to: 3480 MHz", "to: 3530 MHz", 4, "other passband", "join"),
        (BANDSTOP, "  stop:", "    - {from: 4 GHz, to: 5 GHz}\n  stop:", 5, "3 passbands", "two"),
        (BANDSTOP, "3498 MHz, to: 3502 MHz", "4 GHz, to: 5 GHz", 4, "no `stop` between", "3.48 GHz to 3.52 GHz"),
        (BANDSTOP, "20 dB}", "20 dB}\n    - {from: 4 GHz, to: 5 GHz, at_least: 9 dB}", 7, "not inside", "inside"),
        (BESIDE, "3050 MHz", "3005 MHz", 6, "overlaps the passband", "narrow"),
        (BESIDE, "bandpass", "bandstop", 6, "not inside", "widen"),
        (BESIDE, "  centre: 3 GHz\n", "  pass: []\n", 1, "`centre` is missing", "add `centre:`"),
    ];
    for (text, from, to, line, cause, remedy) in cases {
        let error = edited(text, from, to).unwrap_err();
        assert_eq!(error.line(), Some(line), "{error}");
        assert!(error.message().contains(cause) && error.hint().unwrap().contains(remedy), "{error}");
    }
}

#[test]
fn a_later_stage_is_pointed_at_the_band_where_the_file_has_it() {
    let file = SpecFile::parse(BANDSTOP.as_bytes()).unwrap();
    let line = |key| file.locate(Error::infeasible("no").at_key(key)).line();
    let lines = ["filter.pass[0].loss", "filter.pass[1]", "filter.bandwidth", "filter.centre"].map(line);
    assert_eq!(lines, [4, 3, 2, 2].map(Some));
}
