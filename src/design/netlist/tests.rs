//! The fit and its unknowns, against textbook responses.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use num_complex::Complex64;

use super::*;
use crate::network::circuit::Resonator;
use crate::network::{Network, Rational};
use crate::spec::Spec;
use crate::synthesis::ideal::{Ideal, Zeros};
use crate::units::Frequency;

const CENTRE: f64 = 3.26e9;
const WIDTH: f64 = 0.05;
const Q: f64 = 6000.0;

/// The textbook response of a coupling matrix, behind open-ended leads of so many wavelengths.
fn textbook(
    couplings: &[(usize, usize, f64)],
    external_q: [f64; 2],
    leads: [f64; 2],
    sign: f64,
    hz: f64,
) -> Sample {
    let mut matrix =
        Mat::from_fn(4, 4, |i, j| f64::from(i == j) * Complex64::new(1.0 / Q, hz / CENTRE - CENTRE / hz));
    for &(a, b, k) in couplings {
        matrix[(a, b)] -= Complex64::I * k;
        matrix[(b, a)] -= Complex64::I * k;
    }
    matrix[(0, 0)] += 1.0 / external_q[0];
    matrix[(3, 3)] += 1.0 / external_q[1];
    let inverse = matrix.partial_piv_lu().inverse();
    let s = |a: usize, b: usize| {
        let delay = Complex64::cis(-2.0 * PI * (leads[a] + leads[b]) * hz / CENTRE);
        (f64::from(a == b) - 2.0 * inverse[(3 * a, 3 * b)] / (external_q[a] * external_q[b]).sqrt()) * delay
    };
    Sample { hz, s11: s(0, 0), s21: sign * s(1, 0), s12: sign * s(1, 0), s22: s(1, 1) }
}

#[test]
fn a_tuner_that_reaches_the_next_puck_couples_the_two_in_proportion_to_its_pull() {
    let spec = Spec::from_yaml(include_str!("../../../examples/tuner-line.yaml")).unwrap();
    let plain = Design::quick(&spec).unwrap().circuit;
    for bias in spec.tuning.unwrap().bias {
        let mut reaching =
            plain.adjusted([(Value::Neighbour(0), 0.3)], Scale { fractional_bandwidth: 1.0, bias });
        let share = reaching.tuners_mut().next().unwrap().neighbours.unwrap()[1];
        let [before, after] = [&plain, &reaching].map(|circuit| circuit.clamped(bias)(CENTRE)[(2, 3)]);
        // A tuner adds twice its pull to its own puck's entry, and each of the two adds a share of that between them.
        let pull = plain.tuned_hz(0, bias) / plain.resonators().next().unwrap().1.hz - 1.0;
        let ratio = (after - before).norm() / (4.0 * share * pull.abs());
        assert!((ratio - 1.0).abs() < 0.1, "{ratio} at {bias}");
    }
}

#[test]
fn a_wide_lopsided_filter_with_a_zero_is_fitted_with_its_own_couplings_and_signs() {
    let mut design =
        Design::quick(&Spec::from_yaml(include_str!("../../../examples/bandpass-4.yaml")).unwrap()).unwrap();
    let lines: Vec<_> = design.circuit.lines().collect();
    let filter = &mut design.spec.filter;
    (filter.centre, filter.bandwidth) =
        (Frequency::from_hz(CENTRE), Frequency::from_hz(1.2 * WIDTH * CENTRE));
    for (side, sign) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
        // A triplet of the last three pucks, which is not quite as it was designed.
        let (main, cross) = ([0.91, 0.62, 0.83].map(|m| m * WIDTH), side * 0.35 * WIDTH);
        let detunings = [0.05, 0.1, -0.45, 0.05].map(|m| side * m * WIDTH / 2.0);
        let ideal = Ideal {
            couplings: main.map(|k| 1.04 * k).into(),
            external_q: vec![18.0; 2],
            zeros: Zeros {
                hz: vec![CENTRE],
                cross_couplings: vec![(1, 3, 0.9 * cross)],
                detunings: detunings.into(),
            },
            ..Ideal::of_order(&design.spec.filter, 4)
        };
        design.network = Network::from(&ideal);
        design.circuit = Circuit::new(
            &design.spec.filter,
            &design.network,
            &[Resonator { hz: CENTRE, q: Some(Q) }; 4],
            &lines,
        );

        let mut all: Vec<_> = (0..3).map(|i| (i, i + 1, main[i])).chain([(1, 3, cross)]).collect();
        all.extend((0..4).map(|i| (i, i, detunings[i])));
        let exact = |hz: f64| textbook(&all, [18.5, 19.5], [0.31, 0.87], sign, hz);
        let samples: Vec<_> = evenly(0.88 * CENTRE, 1.12 * CENTRE, 201).map(exact).collect();
        let (bias, pucks_hz) = (design.bias(None), detunings.map(|by| CENTRE * (1.0 + by)).into());
        let setting = Setting {
            bias,
            ports: [0, 1],
            width_hz: design.ideal_width(),
            first_puck: 0,
            pucks_hz,
            spurious_hz: Vec::new(),
            response: Rational::fit(&samples).unwrap(),
        };
        let scale = Scale { fractional_bandwidth: design.ideal_width() / CENTRE, bias };
        let circuit = Fitted::circuit(&design, &[setting], scale);

        // The matrix's couplings are constant and the circuit's are not, which a slightly other matrix makes up for.
        for (a, b, k) in all.iter().copied().filter(|(a, b, _)| a != b) {
            assert!((circuit.coupling(a, b) - k).abs() < 0.1 * WIDTH, "{a} to {b}: {circuit:?}");
        }
        let response = circuit.response(bias);
        for exact in samples.iter().filter(|sample| loss_db(sample.s21) < 3.0) {
            let found = response.at(exact.hz);
            let misses =
                [found.s11 - exact.s11, found.s21 - exact.s21, found.s22 - exact.s22].map(Complex64::norm);
            assert!(extremes(misses)[1] < 0.02, "{misses:?} at {}: {circuit:?}", exact.hz);
        }
    }
}
