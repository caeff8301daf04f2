//! The worked examples of Virdee (1996), which takes its bandwidths as ripple widths, and the classical theory.

use super::circuit::{Hybrid, Line, Loop, Resonator};
use super::netlist::{Kind, Netlist};
use super::{Circuit, Network, Prototype, Scale, Value, loss_db};
use crate::numeric::{evenly, extremes};
use crate::parts::Varactor;
use crate::spec::{Filter, FilterKind, Spec};
use crate::synthesis::Ideal;
use crate::units::{Resistance, Voltage};

fn filter(keys: &str) -> Filter {
    Spec::from_yaml(&format!("filter: {{{keys}}}")).unwrap().filter
}

fn bandpass(mhz: u32, rest: &str) -> Filter {
    filter(&format!(
        "type: bandpass, centre: 3.26 GHz, bandwidth: {mhz} MHz, bandwidth_at: ripple, ripple: 0.01 dB, {rest}"
    ))
}

fn bandstop(mhz: u32, order: usize) -> Filter {
    filter(&format!(
        "type: bandstop, centre: 3.22 GHz, bandwidth: {mhz} MHz, bandwidth_at: ripple, ripple: 0.5 dB, order: {order}"
    ))
}

fn ideal(filter: &Filter) -> Ideal {
    Ideal::of_order(filter, filter.order.unwrap())
}

/// A network with quarter-wave lines, and resonators of one Q.
fn circuit(filter: &Filter, network: &Ideal, q: Option<f64>) -> Circuit {
    let (hz, z0) = (filter.centre.hz(), filter.impedance.ohms());
    let sections = network.line.iter().flat_map(|line| line.impedances_ohm.iter().copied());
    let line = |impedance_ohm| Line { impedance_ohm, delay_s: 0.25 / hz, loss_db: 0.0 };
    let lines: Vec<_> = [z0].into_iter().chain(sections).chain([z0]).map(line).collect();
    Circuit::new(filter, &Network::from(network), &vec![Resonator { hz, q }; network.order], &lines)
}

fn response(filter: &Filter, network: &Ideal, q: Option<f64>) -> super::Response<'static> {
    circuit(filter, network, q).response(Voltage::from_volts(0.0))
}

#[test]
fn section_5_4_2_orders() {
    let order = |mhz, offset| {
        let filter = bandpass(mhz, "order: 1");
        let rejects = |order: &usize| {
            let ideal = Ideal::of_order(&filter, *order);
            [-1e6, 1e6].iter().all(|side| ideal.attenuation_db(&filter, 3.26e9 + side * offset) >= 25.0)
        };
        (1..).find(rejects).unwrap()
    };
    assert_eq!([order(14, 35.0), order(18, 25.0)], [3, 4]);
}

#[test]
fn section_5_4_2_capacitors() {
    let two: &[_] =
        &[("0_1", 0.020597), ("1_2", 0.0004556), ("2_3", 0.020597), ("1", 0.03190), ("2", 0.03191)];
    let three: &[_] = &[
        ("0_1", 0.01877),
        ("1_2", 0.00029),
        ("2_3", 0.00029),
        ("3_4", 0.01877),
        ("1", 0.03385),
        ("2", 0.05232),
        ("3", 0.03385),
    ];
    let four: &[_] = &[
        ("0_1", 0.020018),
        ("1_2", 0.00031547),
        ("2_3", 0.0002322),
        ("3_4", 0.0003161),
        ("4_5", 0.020018),
        ("1", 0.03264),
        ("2", 0.0524),
        ("3", 0.0524),
        ("4", 0.03263),
    ];
    for (mhz, order, printed) in [(12, 2, two), (14, 3, three), (18, 4, four)] {
        let filter = bandpass(mhz, &format!("order: {order}"));
        let netlist = Netlist::new(&circuit(&filter, &ideal(&filter), None));
        for &(label, pf) in printed {
            let found = netlist.parts.iter().find_map(|part| match part.kind {
                Kind::Capacitor(farads) if part.label == label => Some(farads * 1e12),
                _ => None,
            });
            // The thesis rounds as it goes: its two equal capacitors of the four-pole differ by 0.2 %, and
            // the three-pole's couplings have two figures.
            let tolerance = if pf == 0.00029 { 0.000005 } else { 0.0025 * pf };
            assert!(
                (found.unwrap() - pf).abs() < tolerance,
                "C{label} of order {order} is {found:?} pF, not {pf}"
            );
        }
    }
}

#[test]
fn table_5_1_computed_bandwidths() {
    for (mhz, order, printed, exact) in [(12, 2, 39.7, 39.64), (14, 3, 26.4, 26.28), (18, 4, 26.6, 26.40)] {
        let filter = bandpass(mhz, &format!("order: {order}"));
        let network = ideal(&filter);
        let ladder = network.half_power_width(&filter, &vec![f64::INFINITY; order]) * 3260.0;
        assert!((ladder - exact).abs() < 0.005, "{ladder} MHz");
        // The thesis simulated the capacitors, which are inverters only near the centre.
        let lumped = response(&filter, &network, None).band(&filter, 3.26e9, 30e6).unwrap().width_hz / 1e6;
        assert!((lumped / exact - 1.0).abs() < 1e-3 && (lumped / printed - 1.0).abs() < 0.01, "{lumped} MHz");
    }
}

#[test]
fn table_6_1_external_q() {
    // The table has 652.56 for 650.56.
    let rows: [(u32, &[f64]); 3] =
        [(14, &[327.89, 650.56]), (20, &[201.72, 293.61, 201.72]), (25, &[154.22, 216.0, 108.87, 305.97])];
    for (mhz, printed) in rows {
        let found = ideal(&bandstop(mhz, printed.len())).external_q;
        assert_eq!(found.len(), printed.len());
        assert!(found.iter().zip(printed).all(|(q, printed)| (q / printed - 1.0).abs() < 1e-4), "{found:?}");
    }
}

#[test]
fn table_6_1_needs_a_stepped_line_for_an_even_order() {
    let filter = bandstop(14, 2);
    let mut network = ideal(&filter);
    let ripple = |network: &Ideal| {
        let samples = response(&filter, network, None).at_each(evenly(3.2271e9, 3.3e9, 101));
        extremes(samples.into_iter().map(|sample| loss_db(sample.s21)))[1]
    };
    let line = network.line.clone().unwrap();
    assert!(
        (line.impedances_ohm[0] - 70.4).abs() < 0.05
            && line.external_q.iter().all(|q| (q - 327.89).abs() < 0.02)
    );
    assert!((ripple(&network) - 0.5).abs() < 0.02, "{}", ripple(&network));

    network.line = Some(super::graph::SteppedLine {
        external_q: network.external_q.clone(),
        impedances_ohm: vec![50.0],
    });
    assert!(ripple(&network) > 1.2, "{}", ripple(&network));
}

#[test]
fn design_1_in_the_norton_form() {
    let filter = filter(
        "type: bandpass, response: butterworth, centre: 3270 MHz, bandwidth: 30 MHz, order: 3, lumped_form: norton",
    );
    let network = ideal(&filter);
    let band = response(&filter, &network, None).band(&filter, 3.27e9, 30e6).unwrap();
    assert!((band.centre_hz - 3270e6).abs() < 0.2e6 && (band.width_hz - 30e6).abs() < 0.02e6, "{band:?}");
    let parts = Netlist::new(&circuit(&filter, &network, None)).parts;
    assert!(parts.iter().any(|part| part.label == "2_3" && matches!(part.kind, Kind::Inductor(_))));
}

#[test]
fn every_order_and_form_follows_its_prototype() {
    for shape in ["response: butterworth", "ripple: 0.01 dB", "ripple: 1 dB"] {
        for kind in ["bandpass", "bandpass, lumped_form: norton", "bandstop"] {
            for order in 1..=12 {
                let filter = filter(&format!(
                    "type: {kind}, centre: 5 GHz, bandwidth: 500 kHz, {shape}, order: {order}"
                ));
                let network = ideal(&filter);
                let (response, prototype) =
                    (response(&filter, &network, None), Prototype::new(filter.response, order));
                for hz in evenly(4.9993e9, 5.0007e9, 24) {
                    let omega = (hz / 5e9 - 5e9 / hz) / network.fractional_bandwidth;
                    let ideal = prototype.attenuation_db(if filter.kind == FilterKind::Bandpass {
                        omega
                    } else {
                        1.0 / omega
                    });
                    let sample = response.at(hz);
                    let error = (loss_db(sample.s21) - ideal).abs();
                    assert!(
                        error < 0.05 || ideal > 80.0,
                        "{kind}, {shape}, order {order}: {error} dB at {hz} Hz"
                    );
                    assert!((sample.s11.norm_sqr() + sample.s21.norm_sqr() - 1.0).abs() < 1e-7);
                }
            }
        }
    }
}

#[test]
fn the_loss_correction_restores_the_bandwidth() {
    for kind in ["bandpass", "bandstop"] {
        for order in [1, 4, 5] {
            let filter = filter(&format!(
                "type: {kind}, centre: 5 GHz, bandwidth: 5 MHz, ripple: 0.1 dB, order: {order}"
            ));
            let ideal = ideal(&filter);
            let width = |network: &Ideal| {
                response(&filter, network, Some(5000.0)).band(&filter, 5e9, 5e6).unwrap().width_hz
            };
            let corrected = ideal.corrected_for_loss(&filter, &vec![5000.0; order]).unwrap();
            assert!((width(&ideal) / 5e6 - 1.0).abs() > 0.01, "{kind} of order {order} needs no correction");
            assert!(
                (width(&corrected) / 5e6 - 1.0).abs() < 2e-3,
                "{kind} of order {order}: {}",
                width(&corrected)
            );
        }
    }
}

#[test]
fn midband_loss_follows_cohns_formula() {
    let filter = filter("type: bandpass, response: butterworth, centre: 3 GHz, bandwidth: 30 MHz, order: 4");
    let network = ideal(&filter);
    let cohn = 4.343 * network.g[1..=4].iter().sum::<f64>() / (network.fractional_bandwidth * 10_000.0);
    assert!((loss_db(response(&filter, &network, Some(10_000.0)).at(3e9).s21) / cohn - 1.0).abs() < 0.01);
}

/// One puck on a matched line, with hybrid modes of some strengths at 3.7 and 4.2 GHz.
fn with_hybrids(strengths: [f64; 2]) -> (super::Response<'static>, f64) {
    let filter =
        filter("type: bandstop, centre: 3.22 GHz, bandwidth: 3 MHz, response: butterworth, order: 1");
    let network = ideal(&filter);
    let mut circuit = circuit(&filter, &network, None);
    circuit.hybrids =
        vec![[(3.7e9, strengths[0]), (4.2e9, strengths[1])].map(|(hz, strength)| Hybrid { hz, strength })];
    (circuit.response(Voltage::from_volts(0.0)), network.line.unwrap().external_q[0])
}

#[test]
fn a_hybrid_mode_makes_a_notch_as_wide_as_its_external_q_says() {
    for (hz, strengths) in [(3.7e9, [30.0, 1e-6]), (4.2e9, [1e-6, 30.0])] {
        let (response, feed) = with_hybrids(strengths);
        // A resonator of unloaded Q 2000 beside a line passes Qe / (Qe + 2000), and half the power at f / 2Qe from it.
        let external = feed / 30.0;
        assert!((response.at(hz).s21.norm() / (external / (external + 2000.0)) - 1.0).abs() < 0.01);
        for side in [-1.0, 1.0] {
            let loss = loss_db(response.at(hz * (1.0 + side * 0.5 / external)).s21);
            assert!((loss - 3.01).abs() < 0.15, "{loss} dB at {hz}");
        }
    }
}

#[test]
fn a_through_line_sees_its_tuner_resonate_with_both_diodes_in_parallel() {
    let spec = Spec::from_yaml(
        "filter: {type: bandstop, centre: 3.22 GHz, bandwidth: 3 MHz, response: butterworth, order: 1}
tuning: {varactor: SMV1405, tuner: loop, range: 5 MHz}",
    )
    .unwrap();
    let (diode, bias) = (spec.tuning.unwrap().varactor, Voltage::from_volts(2.0));
    let mut circuit = circuit(&spec.filter, &ideal(&spec.filter), None);
    let ring = Loop {
        inductance_h: 8e-9,
        resistance_ohm: 0.0,
        diodes: 2,
        blocking_f: None,
        choke_ohm: 1e9,
        shunt_f: Some(0.9e-12),
        shunt_ohm: None,
        shunt_h: None,
        neighbours: None,
        fringe_f: Some(0.1e-12),
        across_f: None,
        tracking: None,
    };
    circuit.tune(&diode, [(ring, 0.01)]);
    let response = circuit.response(bias);
    let loss = |hz: &f64| loss_db(response.at(*hz).s21);
    let deepest = evenly(3.5e9, 4.5e9, 1001).max_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap();
    // Two halves in parallel, each of 4 nH and a diode, in series with 1 pF.
    let (henries, farads) =
        ((4.0 + diode.inductance.nh()) / 2e9, 1e-12 / (1.0 + 0.5 / diode.capacitance(bias).pf()));
    let expected = 1.0 / (std::f64::consts::TAU * (henries * farads).sqrt());
    assert!((deepest / expected - 1.0).abs() < 2e-3 && loss(&deepest) > 3.0, "{deepest} for {expected}");
}

/// Reactances X in series, and B across the diodes, look from those like X / (1 − B X). The track carries 1 − B x times
/// their current, if their own reactance is x.
#[test]
fn capacitance_across_the_diodes_keeps_the_tuning_curve_and_steepens_the_loss() {
    let yaml = "filter: {type: bandstop, centre: 3.22 GHz, bandwidth: 3 MHz, response: butterworth, order: 1}
tuning: {varactor: SMV1405, tuner: loop, range: 5 MHz}";
    let spec = Spec::from_yaml(yaml).unwrap();
    let diode = Varactor { resistance: Resistance::from_ohms(0.0), ..spec.tuning.unwrap().varactor };
    let (henries, omega) = (100e-9, std::f64::consts::TAU * 3.22e9);
    let ring = Loop {
        inductance_h: henries,
        resistance_ohm: 1.0,
        diodes: 2,
        blocking_f: None,
        choke_ohm: 1e9,
        shunt_f: None,
        shunt_ohm: None,
        shunt_h: None,
        neighbours: None,
        fringe_f: None,
        across_f: None,
        tracking: None,
    };
    let mut plain = circuit(&spec.filter, &ideal(&spec.filter), None);
    plain.tune(&diode, [(ring, 0.02)]);
    let [low, high] = [0.0, 30.0].map(Voltage::from_volts);
    let across =
        plain.adjusted([(Value::Across(0), 5f64.ln())], Scale { fractional_bandwidth: 1e-3, bias: low });
    let range = |circuit: &Circuit| circuit.tuned_hz(0, high) - circuit.tuned_hz(0, low);
    assert!((range(&across) / range(&plain) - 1.0).abs() < 0.01, "{} for {}", range(&across), range(&plain));
    for bias in [low, high] {
        let x = 2.0 * (omega * diode.inductance.nh() * 1e-9 - 1e12 / (omega * diode.capacitance(bias).pf()));
        let (found, expected) = (
            across.dampings(0, bias)[1] / plain.dampings(0, bias)[1],
            (1.0 - 4.0 * x / (omega * henries)).powi(2),
        );
        assert!((found / expected - 1.0).abs() < 0.01, "{found} for {expected}");
    }
}

#[test]
fn a_list_of_frequencies_gives_the_chebyshev_response_at_each() {
    for filter in [bandpass(14, "order: 5"), bandstop(20, 3)] {
        let network = ideal(&filter);
        let (response, centre) = (response(&filter, &network, None), filter.centre.hz());
        // More than are solved at once, and no multiple of that.
        let hz: Vec<f64> = evenly(centre - 21e6, centre + 23e6, 19).collect();
        for (sample, &hz) in response.at_each(hz.clone()).iter().zip(&hz) {
            let omega = (hz / centre - centre / hz) / network.fractional_bandwidth;
            let omega = if filter.kind == FilterKind::Bandpass { omega } else { omega.recip() };
            let exact = Prototype::new(filter.response, network.order).attenuation_db(omega);
            assert!((sample.s21.norm() - 10f64.powf(-exact / 20.0)).abs() < 0.02, "at {hz}");
            assert!((sample.s11 - response.at(hz).s11).norm() < 1e-9 && sample.hz == hz, "at {hz}");
        }
    }
}
