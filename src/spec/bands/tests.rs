use super::outline::BandKind::{self, Pass, Stop};
use super::*;
use crate::spec::{FilterKind, Spec};

fn moved(text: &str, band: &str, key: &str, value: f64) -> String {
    Change::Move { band: format!("filter.{band}"), keys: vec![key.into()], value }.applied_to(text).unwrap()
}

fn added(text: &str, kind: BandKind, channel: Option<usize>) -> String {
    Change::Add(Addition::Band { kind, channel }).applied_to(text).unwrap()
}

/// In megahertz, once the whole spec has been read.
fn stops(text: &str, channel: usize) -> Vec<[f64; 2]> {
    let spec = Spec::from_yaml(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    spec.filter.each_channel()[channel].stop.iter().map(|stop| [stop.from.mhz(), stop.to.mhz()]).collect()
}

#[test]
fn the_bands_of_a_faulty_spec_are_still_read() {
    let text =
        "filter:\n  pass: {from: 3.5 GHz, to: soon}\n  oops: 1\n  stop: [{from: DC, at_least: -35 dB}]";
    let [pass, stop] = &Outline::of(text).unwrap().bands[..] else { panic!("two bands") };
    assert_eq!([&pass.path, &stop.path], ["filter.pass[0]", "filter.stop[0]"]);
    assert_eq!([&pass.fields["from"], &pass.fields["to"]].map(|it| it.value), [Some(3.5e9), None]);
    assert_eq!([&stop.fields["from"], &stop.fields["at_least"]].map(|it| it.value), [Some(0.0), Some(35.0)]);
}

#[test]
fn a_moved_value_keeps_its_notation() {
    // A return loss of 18 dB reflects 0.1259 of the wave, which is a VSWR of 1.288.
    for (key, old, value, new) in [
        ("return_loss", "VSWR 1.4", 18.0, "VSWR 1.29"),
        ("return_loss", "\"1.4:1\"", 18.0, "\"1.29:1\""),
        ("return_loss", "-15 dB", 18.0, "-18 dB"),
        ("return_loss", "15dB min", 9.5, "9.5dB min"),
        ("loss", "1 dB max", 1.2, "1.2 dB max"),
        ("to", "3.53 GHz", 3531.5e6, "3.5315 GHz"),
        ("to", "3530000 kHz", 3531.5e6, "3531500 kHz"),
        ("to", "3.53 GHz (3530 MHz)", 5e9, "5 GHz"),
    ] {
        let text = |value: &str| format!("filter:\n  pass:\n    from: 3500 MHz  # low\n    {key}: {value}\n");
        assert_eq!(moved(&text(old), "pass[0]", key, value), text(new));
    }
    let from_dc = "filter: {stop: {from: DC, to: 2500 MHz}}";
    assert_eq!(moved(from_dc, "stop[0]", "from", 2e9), from_dc.replace("DC", "2000 MHz"));
}

#[test]
fn a_band_that_is_written_as_a_span_is_read_changed_and_removed() {
    for span in ["5650-5670 MHz", "[5650, 5670 MHz]", "[5650 to 5670 MHz]", "\n    - 5650-5670 MHz"] {
        let text = format!("filter:\n  pass: {span}  # mine\n  order: 2\n");
        let [band] = &Outline::of(&text).unwrap().bands[..] else { panic!("one band in {text}") };
        assert_eq!(band.edges_hz(), Some([5650e6, 5670e6]));
        let wider = moved(&text, "pass[0]", "to", 5675e6);
        assert!(wider.contains("{from: 5650 MHz, to: 5675 MHz}") && wider.contains("# mine"), "{wider}");
        let gone = Change::Remove { band: band.path.clone() }.applied_to(&text).unwrap();
        assert!(Outline::of(&gone).unwrap().bands.is_empty(), "{gone}");
        assert_eq!(Outline::of(&added(&text, Pass, None)).unwrap().bands.len(), 2);
    }
}

#[test]
fn a_stopband_is_added_where_it_suits_the_filter() {
    let by_centre = "filter: {type: bandpass, centre: 10 GHz, bandwidth: 0.4 %, order: 2}";
    let both_sides = added(&added(by_centre, Stop, None), Stop, None);
    assert_eq!(stops(&both_sides, 0), [[9820.0, 9920.0], [10080.0, 10180.0]]);
    assert!(both_sides.contains("from: 9.82 GHz"), "{both_sides}");

    let notch = "filter: {type: bandstop, centre: 2 GHz, bandwidth: 20 MHz, order: 2}";
    assert_eq!(stops(&added(notch, Stop, None), 0), [[1999.0, 2001.0]]);
    let between = added("filter: {pass: [2400-2480 MHz, 2520-2600 MHz]}", Stop, None);
    assert_eq!(stops(&between, 0), [[2498.0, 2502.0]]);
    assert_eq!(Spec::from_yaml(&between).unwrap().filter.kind, FilterKind::Bandstop);

    let from_dc =
        "filter:\n  pass: 2595-2605 MHz\n  stop:\n    from: DC\n    to: 2500 MHz\n    at_least: 30 dB\n";
    let more = added(&added(from_dc, Stop, None), Stop, None);
    assert_eq!(stops(&more, 0), [[0.0, 2500.0], [2620.0, 2645.0], [2660.0, 2685.0]]);
}

#[test]
fn a_stopband_goes_in_the_channel_that_was_named() {
    let text = include_str!("../../../examples/diplexer.yaml");
    let more = added(text, Stop, Some(0));
    assert_eq!(stops(&more, 0), [[5840.0, 5870.0], [5610.0, 5685.0]]);
    assert_eq!(stops(&more, 1), stops(text, 1));
}

#[test]
fn a_mask_becomes_a_diplexer_or_a_tunable_filter_and_keeps_its_values() {
    let mine = "filter:\n  pass: {from: 5.73 GHz, to: 5.75 GHz, return_loss: VSWR 1.4}  # mine\n  order: 3\n";
    for text in ["", mine, include_str!("../../../examples/mask-quadruplet.yaml")] {
        let diplexer = Change::Add(Addition::SecondChannel).applied_to(text).unwrap();
        let spec = Spec::from_yaml(&diplexer).unwrap_or_else(|error| panic!("{error}\n{diplexer}"));
        let [first, second] = &spec.filter.channels[..] else { panic!("two channels in {diplexer}") };
        assert_eq!([second.stop[0].from, second.stop[0].to], [first.pass[0].from, first.pass[0].to]);
        if let Ok(before) = Spec::from_yaml(text) {
            assert!(first.pass == before.filter.pass && first.stop.starts_with(&before.filter.stop));
            assert!(first.order == before.filter.order && diplexer.contains("# mine") == (text == mine));
        }
        let tunable = Change::Add(Addition::Tuning).applied_to(text).unwrap();
        assert!(
            tunable.starts_with(text) && Spec::from_yaml(&tunable).unwrap().tuning.is_some(),
            "{tunable}"
        );
    }
}
