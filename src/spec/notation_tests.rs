//! Values and names as people write them, and hints that lead to what they meant.

use super::*;

/// A spec at 3.5 GHz with one key, given by its path, set to some text.
fn with(path: &str, value: &str) -> Result<SpecFile> {
    let mut spec = serde_json::json!({
        "filter": {"type": "bandpass", "centre": "3.5 GHz", "bandwidth": "20 MHz", "order": "3",
                   "rejection": {"offset": "50 MHz", "at_least": "25 dB"}},
        "tuning": {"range": "10 MHz"},
    });
    *path.split('.').fold(&mut spec, |section, key| &mut section[key]) = value.into();
    SpecFile::parse(spec.to_string().as_bytes())
}

#[test]
fn a_value_means_what_its_plain_form_does() {
    #[rustfmt::skip]
    let cases: &[(&str, &str, &[&str])] = &[
        ("filter.type", "bandpass", &["BPF", "ｂａｎｄｐａｓｓ"]),
        ("filter.centre", "3.5 GHz", &["3.5G", "3.5 gigahertz", "3.5×10^9 Hz", "~3.5 GHz"]),
        ("filter.bandwidth", "17.5 MHz", &["0.5 %", "0.5％", "5000 ppm", "±0.25 %", "17.5 MHz (0.5 %)"]),
        ("filter.bandwidth", "20 MHz", &["±10 MHz", "± 10 MHz", "+/-10 MHz", "+/- 10MHz", "+-10 MHz", "20M"]),
        ("filter.rejection.offset", "35 MHz", &["±35 MHz", "1 %", "+/-1%"]),
        ("filter.rejection.at_least", "30 dB", &["30 dBc", "-30 dBc", "≥ 30 dB", ">30dB", "30 dB min"]),
        ("filter.ripple", "0.1 dB", &["±0.05 dB", "0.1 dB p-p", "≤ 0.1 dB", "0.1 dB max"]),
        ("filter.return_loss", "20 dB", &["-20 dB", "< \u{2212}20 dB", ">= 20 dB"]),
        // A VSWR of 1.5 reflects a fifth of the wave.
        ("filter.return_loss", "13.9794001 dB", &["1.5:1", "VSWR 1.5", "1.5 VSWR", "vswr < 1.5:1", "1.5:1 max"]),
        ("filter.order", "3", &["3 poles", "3-pole", "3rd order"]),
        ("filter.impedance", "50 ohm", &["50R"]),
        ("tuning.range", "14 MHz", &["±7 MHz", "0.4 %", "≥ 14 MHz"]),
        ("resonator.qf", "40000 GHz", &["10000 @ 4 GHz", "> 10000 at 4GHz", "40 THz"]),
        ("resonator.temperature_coefficient", "-3", &["-3 ppm/K", "\u{2212}3 ppm/°C", "-3ppm", "-3 ± 1 ppm/C"]),
        ("resonator.material", "ZST", &["(Zr-Sn)TiO₄", "zirconium tin titanate"]),
        ("substrate.copper_thickness", "35 um", &["1 oz", "1oz", "1 OZ Cu", "1 oz/ft²", "1/1 oz", "1 oz (35 µm)", "35µ"]),
        ("substrate.copper_thickness", "17.5 um", &["0.5 oz", "1/2 oz", "½ oz", "H/H", "half ounce", "½ oz (18 µm)"]),
        ("substrate.thickness", "0.79375 mm", &["1/32\"", "1/32 inch", "0.03125″", "0.03125 in."]),
        ("substrate.thickness", "0.508 mm", &["0.020” (0.508 mm)", "0.508 ± 0.04 mm", "20 mil +/- 10%"]),
        ("substrate.loss_tangent", "0.0009", &["0.09 %", "9×10⁻⁴", "9 x 10^-4", "0.0009 @ 10 GHz"]),
        ("spacer.permittivity", "2.2", &["2.20 ± 0.02", "2.2 at 10 GHz"]),
        ("substrate.conductivity", "58 MS/m", &["100 % IACS", "5.8e5 S/cm"]),
        ("substrate.laminate", "RO4350B", &["Rogers 4350B", "Rogers RO4350B™", "4350", "RO 4350 B laminate"]),
        ("substrate.laminate", "RT/duroid 5880", &["Rogers RT/duroid® 5880", "Rogers 5880", "RO5880"]),
        ("substrate.laminate", "TLY-5", &["Taconic TLY-5"]),
        ("substrate.laminate", "alumina", &["96% Al₂O₃"]),
        ("tuning.varactor", "SMV1405", &["SMV1405-079LF", "Skyworks SMV1405-079", "SMV1405 varactor diode"]),
        ("housing.width", "31.75 mm", &["1 1/4 in", "1-1/4\"", "1¼\""]),
        ("housing.metal", "aluminium", &["Al", "6061-T6", "Aluminum 6061"]),
        ("screws.diameter", "10 mm", &["M10", "M10x0.5"]),
        ("connector", "142-0701-801", &["Cinch 142-0701-801", "Cinch Johnson 1420701801"]),
        ("fab.min_track", "5 mil", &["5/5 mil"]),
        ("fab.finish", "lead-free HASL", &["LeadFree HASL", "HASL (lead free)"]),
    ];
    for (path, plain, others) in cases {
        let expected = with(path, plain).unwrap().spec;
        for other in *others {
            assert_eq!(with(path, other).map(|file| file.spec).as_ref(), Ok(&expected), "{path}: {other}");
        }
    }
}

#[test]
fn a_yield_is_a_share_and_is_stored_only_if_it_is_stated() {
    for text in ["95 %", "95%", "95", "0.95", "≥ 95 %", "95 percent"] {
        let spec = with("yield", text).unwrap().spec;
        assert_eq!(
            (spec.least_yield, &crate::design::stored::spec_value(&spec)["yield"]),
            (Some(0.95), &0.95.into()),
            "{text}"
        );
    }
    assert_eq!(with("yield", "0.5 %").unwrap().spec.least_yield, Some(0.005));
    assert_eq!(crate::design::stored::spec_value(&with("name", "a").unwrap().spec).get("yield"), None);
    for (text, cause) in
        [("1", "1 % or 100 %"), ("100 %", "limit of 99.9 %"), ("≤ 95 %", "the least"), ("-5 %", "below")]
    {
        assert!(with("yield", text).unwrap_err().message().contains(cause), "{text}");
    }
}

#[test]
fn a_vswr_a_span_of_bias_and_another_package_are_understood() {
    let spec = |path, value| with(path, value).unwrap().spec;
    assert_eq!(spec("filter.vswr", "1.5:1"), spec("filter.return_loss", "VSWR 1.5"));
    for span in ["2-20 V", "2 V to 20 V", "2..20V", "2–20 V"] {
        assert_eq!(spec("tuning.bias", span).tuning.unwrap().bias.map(|bias| bias.volts()), [2.0, 20.0]);
    }
    let diode = spec("tuning.varactor", "SMV1405-040LF").tuning.unwrap().varactor;
    assert_eq!(
        (diode.package.name.as_str(), diode.part_number.as_deref()),
        ("SOD-882", Some("SMV1405-040LF"))
    );
}

#[test]
fn a_hint_leads_to_what_was_meant() {
    #[rustfmt::skip]
    let cases = [
        ("filter.centre", "3500", "write `3500 MHz`"),
        ("filter.centre", "3.5 GHz ± 10 MHz", "`bandwidth: ±10 MHz`"),
        ("filter.bandwidth", "3.49-3.51 GHz", "`centre: 3.5 GHz` and `bandwidth: 20 MHz`"),
        ("filter.bandwidth", "0.005", "`0.5 %`"),
        ("filter.bandwidth", "≥ 20 MHz", "write `20 MHz`"),
        ("filter.return_loss", "1.5", "write `VSWR 1.5`"),
        ("filter.bandwidth_mhz", "20", "write `bandwidth`"),
        ("filter.insertion_loss", "1 dB", "a result"),
        ("filter.bandwidth_at", "1 dB", "the choices are"),
        ("tuning.range", "3490 MHz to 3510 MHz", "`range: 20 MHz`"),
        ("resonator.qf", "40000", "write `40000 GHz`"),
        ("resonator.q", "10000", "`qf: 10000 @ 4 GHz`"),
        ("resonator.temperature_coefficient", "±3 ppm/K", "nominal value"),
        ("substrate.copper_thickness", "1", "write `1 oz`"),
        ("substrate.copper_thickness", "2 oz (35 µm)", "the one that you mean"),
        ("substrate.thickness", "1 oz", "`substrate.copper_thickness`"),
        ("substrate.dk", "3", "`permittivity`"),
        ("substrate.finish", "ENIG", "`fab.finish`"),
        ("fab.min_track", "4/8 mil", "one number"),
        // Each of these is another product than the built-in one that is spelt most like it.
        ("substrate.laminate", "RT/duroid 5870", "give its `permittivity`"),
        ("substrate.laminate", "RT/duroid 5880LZ", "give its `permittivity`"),
        ("substrate.laminate", "RO3010", "give its `permittivity`"),
        ("tuning.varactor", "SMV1234", "`cjo`"),
        ("connector", "142-0761-861", "the choices are"),
    ];
    for (path, value, remedy) in cases {
        let error = with(path, value).unwrap_err();
        let hint = error.hint().unwrap();
        assert!(
            hint.contains(remedy) && (path == "substrate.dk" || !hint.contains("did you mean")),
            "{error}"
        );
    }
}

#[test]
fn an_offset_that_looks_like_a_frequency_is_warned_of() {
    let file = with("filter.rejection.offset", "3.45 GHz").unwrap();
    assert!(file.warnings()[0].hint().unwrap().contains("`50 MHz`"));
}
