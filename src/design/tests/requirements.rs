//! What the user wrote is met, or the design says that it is not.

use crate::design::*;
use crate::numeric::{evenly, extremes};

fn estimated(yaml: &str) -> Design {
    Design::quick(&Spec::from_yaml(yaml).unwrap()).unwrap()
}

fn figure(design: &Design, name: &str) -> Figure {
    design.figures().into_iter().find(|figure| figure.name == name).unwrap()
}

fn misses(design: &Design) -> bool {
    let missed = design.figures().iter().any(|figure| figure.met == Some(false));
    assert_eq!(design.warnings.iter().any(|warning| warning.contains("misses its spec")), missed);
    missed
}

#[test]
fn a_stated_return_loss_is_the_requirement_for_every_kind_of_filter_and_at_every_bias() {
    for (keys, rest) in [
        ("type: bandpass", ""),
        ("type: bandpass, response: butterworth", ""),
        ("type: bandstop", ""),
        ("type: bandpass", "tuning: {range: 5 MHz}"),
    ] {
        let design = estimated(&format!(
            "filter: {{{keys}, centre: 3.5 GHz, bandwidth: 20 MHz, order: 3, return_loss: 24 dB}}\n{rest}"
        ));
        let figures = design.figures();
        let matches: Vec<_> =
            figures.iter().filter(|figure| figure.name.starts_with("return loss")).collect();
        assert_eq!(matches.len(), 1 + usize::from(!rest.is_empty()));
        for figure in matches {
            let got: f64 = figure.predicted.trim_end_matches(" dB").parse().unwrap();
            assert_eq!(
                (figure.asked.as_deref(), figure.met),
                (Some("≥ 24.0 dB"), Some(got >= 24.0)),
                "{keys}"
            );
        }
        // A three-pole Butterworth reflects 1/65 of the power at half its 3 dB offset, which is 18.1 dB.
        assert!(misses(&design) || !keys.contains("butterworth"));
    }
}

#[test]
fn a_return_loss_over_a_stated_ripple_band_is_met_with_more_than_the_solvers_error() {
    for least in [15.0, 20.0, 25.0, 30.0] {
        let design = estimated(&format!(
            "filter: {{type: bandpass, centre: 3.5 GHz, bandwidth: 12 MHz, bandwidth_at: ripple, order: 3, \
             return_loss: {least} dB}}"
        ));
        let worst = evenly(3.494e9, 3.506e9, 201).map(|hz| design.response(None).at(hz).reflection());
        assert!(extremes(worst)[1] < 10f64.powf(-least / 20.0) - 0.01, "{least} dB");
    }
}

#[test]
fn an_estimate_that_loss_keeps_from_its_match_says_so_and_names_a_band_that_serves() {
    for (band, rest) in [
        ("centre: 20 GHz, order: 3, bandwidth: 20 MHz", "resonator: {material: ZST}"),
        ("centre: 9.9 GHz, order: 2, bandwidth: 10 MHz", "resonator: {material: ZST}"),
        (
            "centre: 3.3 GHz, order: 1, bandwidth: 6 MHz",
            "tuning: {varactor: SMV1405, tuner: loop, range: 30 MHz}",
        ),
    ] {
        let design = estimated(&format!("filter: {{type: bandpass, {band}}}\n{rest}"));
        assert!(misses(&design) && design.miss().is_none(), "{band}");
        assert_eq!(figure(&design, "return loss").met, Some(false));
        let spec = Spec::from_yaml(&format!("filter: {{type: bandpass, {band}}}\n{rest}")).unwrap();
        let mut search = crate::search::Search::new(&spec).unwrap();
        search.best().unwrap();
        let refusal = search.refusal();
        assert!(refusal.message().contains("return loss"), "{refusal}");
        assert!(design.warnings.last().unwrap().contains("return loss"), "{:?}", design.warnings);
        assert_eq!(
            figure(&estimated(refusal.nearest().unwrap()), "return loss").met,
            Some(true),
            "{refusal}"
        );
    }
}

#[test]
fn a_band_that_loss_has_made_too_wide_is_blamed_on_the_loss() {
    let filter = "filter: {type: bandpass, centre: 3.3 GHz, bandwidth: 6 MHz, order: 1}";
    let mut design = estimated(&format!("{filter}\ntuning: {{range: 30 MHz}}"));
    design.circuit.tuners_mut().for_each(|tuner| tuner.resistance_ohm += 1.0);
    let miss = design.miss().unwrap();
    assert!(miss.message().contains("3 dB bandwidth"), "{miss}");
    let hint = miss.hint().unwrap();
    assert!(
        hint.contains("lose too much") && hint.contains("lower tuning.range") && !hint.contains("narrow"),
        "{hint}"
    );
}

#[test]
fn a_ceramic_that_is_left_out_loses_little_enough_for_the_match() {
    let spec =
        Spec::from_yaml("filter: {type: bandpass, centre: 9.9 GHz, bandwidth: 10 MHz, order: 2}").unwrap();
    let design = Design::quick(&spec).unwrap();
    assert!(!misses(&design) && design.spec.resonator.qf > spec.resonator.qf);
    let chosen = format!("pucks of {}", design.spec.resonator.material.as_ref().unwrap());
    assert!(design.choices.iter().any(|choice| choice.starts_with(&chosen)), "{:?}", design.choices);
    assert_eq!(Design::from_json(&design.to_json()).unwrap().given(), spec);
}

#[test]
fn a_free_order_clears_its_rejection_by_more_than_the_solvers_error() {
    let with = |least: f64| {
        let rejection = format!("rejection: [{{offset: 30 MHz, at_least: {least} dB}}]");
        estimated(&format!("filter: {{type: bandpass, centre: 3.5 GHz, bandwidth: 20 MHz, {rejection}}}"))
    };
    let ample = with(28.0);
    let got = [3.47e9, 3.53e9]
        .map(|hz| crate::network::loss_db(ample.response(None).at(hz).s21))
        .into_iter()
        .fold(f64::INFINITY, f64::min);
    assert_eq!((ample.network.order, with(got - 0.2).network.order), (3, 4));
}

#[test]
fn nickel_adds_loss_and_silver_none() {
    let with = |finish: &str| {
        let filter = "filter: {type: bandpass, centre: 3.3 GHz, bandwidth: 20 MHz, order: 2}";
        estimated(&format!("{filter}\ntuning: {{range: 15 MHz}}\nfab: {{finish: {finish}}}"))
    };
    let [silver, nickel] = ["immersion silver", "ENIG"].map(with);
    assert!((track_loss(&silver.spec) - 1.0).abs() < 0.02 && track_loss(&nickel.spec) > 1.5);
    assert!(nickel.band(None).unwrap().loss_db > silver.band(None).unwrap().loss_db + 0.05);
}
