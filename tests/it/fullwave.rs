//! The field solver against exact solutions and the laws that any solution must obey.

use std::f64::consts::{PI, TAU};

use drfilter::fullwave::{Accuracy, Settings, Solution, solve};
use drfilter::structure::Geometry;
use num_complex::Complex64;

const LIGHT: f64 = 299.792_458;
const ETA: f64 = 376.730_313;

fn solved(yaml: &str, near: f64, span: f64, accuracy: Accuracy) -> Solution {
    let mut settings = Settings::near(near);
    (settings.span, settings.accuracy) = (span, accuracy);
    solve(&Geometry::from_yaml(yaml.as_bytes()).unwrap(), &settings, &|_| ()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} is not within {tolerance} of {expected}");
}

fn surface_resistance(ghz: f64, conductivity: f64) -> f64 {
    (PI * ghz * 1e9 * 4e-7 * PI / conductivity).sqrt()
}

const EMPTY: &str = "housing: {length: 40, width: 30, height: 20, conductivity: 5.8e7}
substrate: {thickness: 2, permittivity: 1, conductivity: 5.8e7}";

#[test]
fn an_empty_cavity_has_exactly_its_modes() {
    let mut exact = Vec::new();
    for [l, m, n] in (0..125).map(|i| [i % 5, i / 5 % 5, i / 25]) {
        let ghz = LIGHT / 2.0 * (f64::from(l) / 40.0).hypot(f64::from(m) / 30.0).hypot(f64::from(n) / 20.0);
        // Three non-zero indices give a TE and a TM mode, and two give one mode.
        let count = [l, m, n].iter().filter(|&&i| i > 0).count().saturating_sub(1);
        exact.extend(std::iter::repeat_n(ghz, count).filter(|ghz| (ghz / 10.0 - 1.0).abs() < 0.2));
    }
    exact.sort_by(f64::total_cmp);
    let solution = solved(EMPTY, 10.0, 0.2, Accuracy::Default);
    assert_eq!(solution.modes().len(), exact.len());
    solution.modes().iter().zip(exact).for_each(|(mode, ghz)| assert_near(mode.ghz, ghz, 1e-4));
}

/// Pozar's Q of the lowest mode. It lies 15 % from `near`, so the skin depth must be the mode's own.
#[test]
fn an_empty_cavity_has_the_exact_q_and_shares_of_loss() {
    let solution = solved(EMPTY, 5.4, 0.2, Accuracy::Default);
    let [mode] = solution.modes() else { panic!("{:?}", solution.modes()) };
    let (a, d, b): (f64, f64, f64) = (40.0, 30.0, 20.0);
    let (sides, ends) = (2.0 * b * (a.powi(3) + d.powi(3)), a * d * (a * a + d * d));
    let k = TAU * mode.ghz / LIGHT;
    let q = (k * a * d).powi(3) * b * ETA
        / (2.0 * PI * PI * surface_resistance(mode.ghz, 5.8e7) * (sides + ends));
    assert_near(mode.q.unwrap(), q, 5e-3);
    assert_near(mode.losses.unwrap().ground, ends / 2.0 / (sides + ends), 5e-3);
    assert!(!mode.te01d);
}

/// The lowest mode is TM to z: (β/ε) tan βh in the board balances α tanh α(H − h) in the air.
#[test]
fn a_layered_cavity_meets_its_transverse_resonance() {
    let root = |permittivity: f64| {
        let across = (PI / 30.0).hypot(PI / 22.0);
        let (mut low, mut high) = (across / permittivity.sqrt(), across);
        for _ in 0..60 {
            let k = (low + high) / 2.0;
            let (beta, alpha) =
                ((permittivity * k * k - across * across).sqrt(), (across * across - k * k).sqrt());
            let above = beta / permittivity * (beta * 3.0).tan() > alpha * (alpha * 7.0).tanh();
            *(if above { &mut high } else { &mut low }) = k;
        }
        low * LIGHT / TAU
    };
    let yaml = "housing: {length: 30, width: 22, height: 10}
substrate: {thickness: 3, permittivity: 6, loss_tangent: 0.001}";
    let solution = solved(yaml, 7.0, 0.1, Accuracy::Default);
    let [mode] = solution.modes() else { panic!("{:?}", solution.modes()) };
    assert_near(mode.ghz, root(6.0), 2e-5);
    // The share of the electric energy in the board is −2 d ln f / d ln ε.
    let filling = -2.0 * (root(6.0006) / root(6.0)).ln() / 1.0001f64.ln();
    assert_near(mode.q.unwrap(), 1.0 / (filling * 0.001), 2e-3);
}

/// A strip 2 mm wide, midway between planes 2 mm apart, in air.
fn stripline(length: f64, metal: &str) -> String {
    let end = length - 0.1;
    format!(
        "housing: {{length: {length}, width: 12, height: 2}}
substrate: {{thickness: 1, permittivity: 1{metal}}}
copper: [line: {{from: [0.1, 6], to: [{end}, 6], width: 2}}]
ports:
- line: {{from: [0, 6], to: [0.1, 6], width: 2}}
- line: {{from: [{length}, 6], to: [{end}, 6], width: 2}}"
    )
}

/// Cohn's conformal map: Z = (η/4) K(k)/K(k′), with k = sech(πw/2b).
fn stripline_impedance() -> f64 {
    let mean = |k: f64| (0..8).fold((1.0, k), |(a, g): (f64, f64), _| ((a + g) / 2.0, (a * g).sqrt())).0;
    ETA / 4.0 * mean(1.0 / (PI / 2.0).cosh()) / mean((PI / 2.0).tanh())
}

/// The chain matrix [A, B, C, D] of a two-port between 50 Ω ports.
fn chain(solution: &Solution, ghz: f64) -> [Complex64; 4] {
    let s = solution.s_parameters(ghz).unwrap();
    let entry = |a: f64, b: f64| {
        ((1.0 + a * s[0][0]) * (1.0 + b * s[1][1]) - a * b * s[0][1] * s[1][0]) / (2.0 * s[1][0])
    };
    [entry(1.0, -1.0), entry(1.0, 1.0) * 50.0, entry(-1.0, -1.0) / 50.0, entry(-1.0, 1.0)]
}

/// The propagation constant and impedance of the stripline, from two lengths so that the ports drop out.
fn line_constants(metal: &str, accuracy: Accuracy) -> (Complex64, f64) {
    let [a, b] =
        [10.0, 30.0].map(|length| chain(&solved(&stripline(length, metal), 0.5, 0.05, accuracy), 0.5));
    // The longer line times the inverse of the shorter is 20 mm of bare line, seen through a port that is small.
    let extra = [
        b[0] * a[3] - b[1] * a[2],
        b[1] * a[0] - b[0] * a[1],
        b[2] * a[3] - b[3] * a[2],
        b[3] * a[0] - b[2] * a[1],
    ];
    let gamma = ((extra[0] + extra[3]) / 2.0).acosh() / 20.0;
    (gamma, (extra[1] / extra[2]).sqrt().re)
}

#[test]
fn a_uniform_line_converges_to_its_exact_impedance_and_speed() {
    let errors = [Accuracy::Draft, Accuracy::Default, Accuracy::Fine].map(|accuracy| {
        let (gamma, impedance) = line_constants("", accuracy);
        assert_near(gamma.im.abs(), TAU * 0.5 / LIGHT, 2e-3);
        (impedance / stripline_impedance() - 1.0).abs()
    });
    assert!(errors[0] > errors[1] && errors[1] > errors[2], "{errors:?}");
    assert!(errors[1] < 0.01 && errors[2] < 0.005, "{errors:?}");
}

/// The line's chain matrix is cos θ, jZ sin θ, j sin θ / Z and cos θ, if its ports are left out.
#[test]
fn a_sweep_over_five_decades_follows_the_exact_line() {
    let swept = |length: f64| {
        let mut settings = Settings::near(1.0);
        (settings.sweep, settings.accuracy) = (Some([2e-5, 2.0]), Accuracy::Draft);
        solve(&Geometry::from_yaml(stripline(length, "").as_bytes()).unwrap(), &settings, &|_| ()).unwrap()
    };
    let (short, long) = (swept(10.0), swept(30.0));
    for ghz in [2e-5, 1e-3, 0.1, 0.3, 0.7, 1.0, 1.5, 2.0] {
        let ([a, b], theta) = ([&short, &long].map(|line| chain(line, ghz)), TAU * ghz * 20.0 / LIGHT);
        assert_near((b[1] * a[0] - b[0] * a[1]).im, stripline_impedance() * theta.sin(), 0.04);
        assert_near((b[2] * a[3] - b[3] * a[2]).im, theta.sin() / stripline_impedance(), 0.04);
    }
}

#[test]
fn a_finish_multiplies_the_loss_in_the_tracks_alone() {
    let structure = Geometry::from_yaml(include_bytes!("../reference/arc-100.yaml")).unwrap();
    let [bare, plated] = [1.0, 3.0].map(|track_loss| {
        let mut settings = Settings::near(3.3);
        (settings.span, settings.accuracy, settings.track_loss) = (0.05, Accuracy::Draft, track_loss);
        let mut lossy = structure.clone();
        lossy.substrate.conductivity = Some(5.8e7);
        let solution = solve(&lossy, &settings, &|_| ()).unwrap();
        let losses = solution.modes().iter().find(|mode| mode.te01d).unwrap().losses.unwrap();
        losses.tracks / losses.ground
    });
    // The loss moves the mode itself a little.
    assert_near(plated, 3.0 * bare, 5e-3);
}

/// Hammerstad and Jensen's impedance of a microstrip of no thickness, from its width over its height.
fn microstrip_impedance(u: f64, permittivity: f64) -> f64 {
    let f = 6.0 + (TAU - 6.0) * (-(30.666 / u).powf(0.7528)).exp();
    let a = 1.0
        + ((u.powi(4) + (u / 52.0).powi(2)) / (u.powi(4) + 0.432)).ln() / 49.0
        + (u / 18.1).powi(3).ln_1p() / 18.7;
    let b = 0.564 * ((permittivity - 0.9) / (permittivity + 3.0)).powf(0.053);
    let effective = (permittivity + 1.0) / 2.0 + (permittivity - 1.0) / 2.0 * (1.0 + 10.0 / u).powf(-a * b);
    ETA / TAU * (f / u + (1.0 + 4.0 / (u * u)).sqrt()).ln() / effective.sqrt()
}

#[test]
fn a_long_track_on_a_thin_board_in_a_tall_housing_has_its_impedance() {
    for (width, board, tolerance) in [(1.424, 0.794, 0.01), (0.75, 0.254, 0.01)] {
        // Three quarters of a wavelength, where the chain matrix gives the impedance best.
        let yaml = format!(
            "housing: {{length: 50, width: 28, height: 17}}
substrate: {{thickness: {board}, permittivity: 2.2}}
copper: [line: {{from: [0.1, 17], to: [49.9, 17], width: {width}}}]
ports:
- line: {{from: [0, 17], to: [0.1, 17], width: {width}}}
- line: {{from: [50, 17], to: [49.9, 17], width: {width}}}"
        );
        let [_, b, c, _] = chain(&solved(&yaml, 3.3, 0.02, Accuracy::Default), 3.3);
        assert_near((b / c).sqrt().re, microstrip_impedance(width / board, 2.2), tolerance);
    }
}

/// Wheeler's rule on Cohn's impedance of a wide, thick strip: R = Rs/η × dZ/dn as the metal recedes by n.
#[test]
fn a_track_loses_what_a_strip_of_its_thickness_does() {
    let impedance = |w: f64, b: f64, t: f64| {
        let x = 1.0 / (1.0 - t / b);
        ETA / 4.0 / (w / b * x + (2.0 * x * (x + 1.0).ln() - (x - 1.0) * (x * x - 1.0).ln()) / PI)
    };
    for t in [0.009, 0.035] {
        let n = 1e-6;
        // The strip and the ground plane are lossy, and the lid is perfect.
        let slope = (impedance(2.0 - 2.0 * n, 2.0 + n, t - 2.0 * n) - impedance(2.0, 2.0, t)) / n;
        let exact = surface_resistance(0.5, 5.8e7) / ETA * slope / (2.0 * impedance(2.0, 2.0, t));
        let (gamma, _) =
            line_constants(&format!(", conductivity: 5.8e7, copper_thickness: {t}"), Accuracy::Default);
        assert_near(gamma.re.abs(), exact, 0.05);
    }
}

/// A puck between unequal ports, with a lumped part and a via, and no symmetry.
fn lopsided(loss: f64, picofarads: f64) -> String {
    let metal = if loss > 0.0 { ", conductivity: 1e7" } else { "" };
    format!(
        "housing: {{length: 14, width: 12, height: 7{metal}}}
substrate: {{thickness: 0.6, permittivity: 3, loss_tangent: {loss}{metal}}}
pucks: [{{x: 7.5, y: 6.2, diameter: 6, height: 2.5, permittivity: 38, loss_tangent: {loss}}}]
copper:
- line: {{from: [0.2, 2], to: [9, 2], width: 1.2}}
- line: {{from: [13.8, 10], to: [6, 10], width: 0.8}}
- line: {{from: [5.5, 10], to: [4, 10], width: 0.8}}
vias: [{{x: 4.5, y: 10, diameter: 0.4}}]
ports:
- line: {{from: [0, 2], to: [0.2, 2], width: 1.2}}
- {{line: {{from: [14, 10], to: [13.8, 10], width: 0.8}}, impedance: 75}}
lumped: [{{line: {{from: [6, 10], to: [5.5, 10], width: 0.8}}, r_ohm: {}, l_nh: 0.4, c_pf: {picofarads}}}]",
        1e3 * loss
    )
}

/// At each frequency, I − SᴴS as its two eigenvalues, once S is seen to be reciprocal and not trivial.
fn absorbed(solution: &Solution) -> Vec<[f64; 2]> {
    let matrices: Vec<_> =
        (0..=100).map(|i| solution.s_parameters(8.6 + 0.018 * f64::from(i)).unwrap()).collect();
    assert!(matrices.iter().any(|s| s[1][0].norm() > 0.2));
    let eigenvalues = |s: Vec<Vec<Complex64>>| {
        assert!((s[0][1] - s[1][0]).norm() < 1e-9);
        let [a, d] = [0, 1].map(|j| 1.0 - s[0][j].norm_sqr() - s[1][j].norm_sqr());
        let spread = ((a - d) / 2.0).hypot((s[0][0].conj() * s[0][1] + s[1][0].conj() * s[1][1]).norm());
        [(a + d) / 2.0 - spread, (a + d) / 2.0 + spread]
    };
    matrices.into_iter().map(eigenvalues).collect()
}

#[test]
fn a_lossless_structure_is_reciprocal_and_conserves_energy() {
    let solution = solved(&lopsided(0.0, 1.0), 9.5, 0.1, Accuracy::Draft);
    assert!(absorbed(&solution).iter().flatten().all(|power| power.abs() < 1e-9));
    assert!(solution.modes().iter().any(|mode| mode.te01d && mode.losses.unwrap().ports == 1.0));
    assert!(solution.s_parameters(11.0).unwrap_err().message().contains("outside"));
}

#[test]
fn a_lossy_structure_is_passive_and_retunes_as_a_fresh_solve_does() {
    let mut solution = solved(&lopsided(1e-3, 1.0), 9.5, 0.1, Accuracy::Draft);
    assert!(absorbed(&solution).iter().flatten().all(|&power| power > 0.0));
    let before = solution.s_parameters(9.3).unwrap()[1][1];
    solution.set_varactors(0.2).unwrap();
    // Factorised at another frequency, so that the two reduced models share nothing.
    let fresh = solved(&lopsided(1e-3, 0.2), 9.2, 0.05, Accuracy::Draft).s_parameters(9.3).unwrap()[1][1];
    let after = solution.s_parameters(9.3).unwrap()[1][1];
    assert!((after - fresh).norm() < 0.02 && (before - fresh).norm() > 0.3, "{before} {after} {fresh}");
}

/// Metal that fills one end and the top of a box leaves a smaller box, and a later body takes an earlier one's place.
#[test]
fn bodies_of_metal_make_a_smaller_cavity_with_its_modes_and_its_losses() {
    let larger = EMPTY.replace("length: 40", "length: 47").replace("height: 20", "height: 24");
    let bodies = "
bodies:
- {polygon: [[0, 0], [47, 0], [47, 30], [0, 30]], bottom: 20, top: 24, metal: true}
- {polygon: [[33, 0], [47, 0], [47, 30], [33, 30]], bottom: 0, top: 22, metal: true}
- {polygon: [[30, 0], [40, 0], [40, 30], [30, 30]], bottom: 0, top: 20, permittivity: 1}";
    let [carved, plain] = [&(larger + bodies), EMPTY].map(|yaml| solved(yaml, 7.2, 0.2, Accuracy::Default));
    assert_eq!(carved.modes().len(), plain.modes().len());
    assert_near(carved.modes()[0].ghz, LIGHT / 2.0 * (1.0 / 40.0f64).hypot(1.0 / 30.0), 1e-4);
    for (carved, plain) in carved.modes().iter().zip(plain.modes()) {
        assert_near(carved.ghz, plain.ghz, 2e-4);
        assert_near(carved.q.unwrap(), plain.q.unwrap(), 0.02);
    }
}

/// Only the shapes need be symmetric. A via that is moved by a hair makes the solver take the whole.
#[test]
fn half_of_a_symmetric_structure_gives_the_whole_with_unlike_ports_and_parts() {
    let line = |via: f64| {
        format!(
            "housing: {{length: 20, width: 8, height: 4}}
substrate: {{thickness: 0.6, permittivity: 3}}
copper: [line: {{from: [0.2, 3], to: [19.8, 3], width: 1.4}}, line: {{from: [10, 3], to: [10, 7], width: 0.8}}]
vias: [{{x: {via}, y: 6.6, diameter: 0.4}}]
ports: [line: {{from: [0, 3], to: [0.2, 3], width: 1.4}}, {{line: {{from: [20, 3], to: [19.8, 3], width: 1.4}}, impedance: 30}}]
lumped:
- {{line: {{from: [5, 3], to: [5.5, 3], width: 1.4}}, c_pf: 1}}
- {{line: {{from: [14.5, 3], to: [15, 3], width: 1.4}}, l_nh: 1}}
- {{line: {{from: [10, 5], to: [10, 5.4], width: 0.8}}, r_ohm: 20}}"
        )
    };
    let [half, whole] = [10.0, 10.005].map(|via| solved(&line(via), 6.0, 0.1, Accuracy::Draft));
    assert!(3 * half.unknowns() < 2 * whole.unknowns());
    let [half, whole] = [half, whole].map(|solution| solution.s_parameters(6.2).unwrap().concat());
    assert!((half[0] - half[3]).norm() > 0.2 && half[1].norm() > 0.2, "{half:?}");
    assert!(half.iter().zip(&whole).all(|(a, b)| (a - b).norm() < 0.02), "{half:?} against {whole:?}");
}

/// A filter as built, whose rims almost touch the edges of its tracks. Single-precision factors alone fail on it.
#[test]
fn slivers_between_outlines_invent_no_mode() {
    let solution = solved(include_str!("slivers.yaml"), 3.260027350592604, 0.1, Accuracy::Default);
    assert!(solution.modes().len() == 3 && solution.modes().iter().all(|mode| mode.te01d));
}

/// A long line has modes on both sides of the band, whose blends must not pass for modes in it.
#[test]
fn a_long_bandstop_has_no_sharp_mode_but_those_of_its_pucks() {
    let solution = solved(include_str!("long-bandstop.yaml"), 4.311, 0.08, Accuracy::Draft);
    let sharp: Vec<_> = solution.modes().iter().filter(|mode| mode.q.unwrap() > 25.0).collect();
    assert!(sharp.len() == 5 && sharp.iter().all(|mode| mode.te01d), "{sharp:#?}");
    // Each puck alone makes a notch of over 25 dB, and these share one frequency.
    assert!(solution.s_parameters(4.311).unwrap()[1][0].norm() < 1e-4);
}
