//! A mask's verdicts, on circuits whose response is a Chebyshev polynomial's.

use super::*;
use crate::design::tolerance::{Cause, study};
use crate::spec::{Passband, Stopband};
use crate::units::{Decibels, Frequency};

/// Three poles with 0.1 dB of ripple over 3250 to 3270 MHz, held to a mask that stops from 3290 MHz.
fn masked(loss: f64, at_least: f64) -> Design {
    let filter =
        "type: bandpass, centre: 3.26 GHz, bandwidth: 20 MHz, bandwidth_at: ripple, ripple: 0.1 dB, order: 3";
    let mut design = Design::quick(&spec(filter, "", "")).unwrap();
    let [from, to, edge, end] = [3250e6, 3270e6, 3290e6, 3500e6].map(Frequency::from_hz);
    let [loss, return_loss, at_least] = [loss, 12.0, at_least].map(Decibels::from_db);
    design.spec.filter.pass = vec![Passband { from, to, loss: Some(loss), return_loss: Some(return_loss) }];
    design.spec.filter.stop = vec![Stopband { from: edge, to: end, at_least }];
    design
}

fn missed(design: &Design) -> Vec<String> {
    design
        .figures()
        .into_iter()
        .filter(|figure| figure.met == Some(false))
        .map(|figure| figure.name)
        .collect()
}

#[test]
fn a_mask_alone_is_judged_and_in_full() {
    // 10 log (1 + 0.0233 T₃(3)²) is 23.6 dB, and the loss adds a little.
    let design = masked(1.0, 23.0);
    let figures = design.figures();
    let judged: Vec<_> = figures.iter().filter(|figure| figure.met.is_some()).collect();
    assert!(judged.len() == 3 && missed(&design).is_empty(), "{figures:?}");
    let (db, place) = judged[2].predicted.split_once(" dB at ").unwrap();
    assert!((db.parse::<f64>().unwrap() - 23.6).abs() < 0.6 && place == "3.29 GHz", "{figures:?}");
    assert!(figures.iter().any(|figure| figure.predicted.contains("an estimate solves no spurious mode")));

    let design = masked(0.1, 25.0);
    assert_eq!(missed(&design), ["loss, 3.25 GHz to 3.27 GHz", "attenuation, 3.29 GHz to 3.5 GHz"]);
}

#[test]
fn perfect_parts_get_the_verdict_of_the_mask() {
    let perfect: Vec<_> =
        Cause::usual().iter().map(|cause| Cause::parse(&format!("{}=0", cause.name)).unwrap()).collect();
    for (loss, at_least, miss) in
        [(1.0, 23.0, None), (0.1, 23.0, Some("loss")), (1.0, 25.0, Some("attenuation"))]
    {
        let found = study(&masked(loss, at_least), &perfect, 2, 1, &|_| ()).unwrap();
        assert_eq!(found.after_tuning.misses.keys().next().copied(), miss, "{found}");
    }
}

#[test]
fn the_sweep_reaches_a_masks_near_edges_but_a_wide_bands_stays_near() {
    let mut design = masked(1.0, 23.0);
    design.spec.filter.stop[0].from = Frequency::from_hz(3450e6);
    assert!(design.grid().1 > 3450e6);
    design.spec.filter.bandwidth = Frequency::from_hz(0.05 * 3.26e9);
    assert!(design.grid().1 < 1.12 * 3.26e9);
}
