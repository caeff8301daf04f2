//! The design loop, against a filter that was dimensioned with the independent solver, and against a spec.

use drfilter::design::{Design, Fidelity};
use drfilter::fullwave::{Settings, solve};
use drfilter::spec::Spec;
use drfilter::structure::{Geometry, Shape};

/// The spec and the fixed choices of `tests/reference/bandpass-3.yaml`.
const SPEC: &str = "name: reference
filter: {type: bandpass, response: chebyshev, centre: 3.26 GHz, bandwidth: 14 MHz, ripple: 0.01 dB, order: 3}
resonator: {permittivity: 36, qf: 40750 GHz, diameter: 18.07 mm, height: 8 mm}
substrate: {permittivity: 2.17, thickness: 0.794 mm, loss_tangent: 0.0009}
housing: {width: 28 mm, height: 17 mm}
spacer: {diameter: 6 mm, height: 1 mm, permittivity: 2.2}
screws: {diameter: 10 mm}
feed: {arc_radius: 8.8 mm}
yield: 40 %
";

#[test]
fn it_finds_the_dimensions_that_the_independent_solver_did() {
    let design = Design::build(&Spec::from_yaml(SPEC).unwrap(), None, &|_, _| ()).unwrap();
    assert_eq!(design.fidelity, Fidelity::FullWave);
    assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());

    let reference = Geometry::from_yaml(include_bytes!("../reference/bandpass-3.yaml")).unwrap();
    let [ours, theirs] = [&design.plan.structure, &reference].map(|structure| {
        let Shape::Arc { to, .. } = structure.copper[1] else { panic!("no feed arc") };
        [
            structure.pucks[1].at[0] - structure.pucks[0].at[0],
            to,
            structure.screws[0].depth,
            structure.screws[1].depth,
        ]
    });
    // In turn: 2.5 % of coupling, 5 % of external Q, and twice 0.4 MHz. The reference made no allowance for loss.
    for ((ours, theirs), tolerance) in ours.into_iter().zip(theirs).zip([0.15, 1.5, 0.06, 0.06]) {
        assert!((ours - theirs).abs() < tolerance, "{ours} against {theirs}");
    }
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_bias_that_is_left_out_is_cut_to_the_range_and_a_loop_stays_clear_of_its_spacer() {
    let spec = "filter: {type: bandpass, centre: 4.417 GHz, bandwidth: 29.1 MHz, ripple: 0.5 dB, order: 3}
resonator: {material: '(Zr,Sn)TiO4'}
substrate: {laminate: Alumina 96 %, thickness: 1 mm}
tuning: {tuner: loop, varactor: SMV2019, range: 14 MHz}
adjusters: screws
yield: 20 %
";
    let design = Design::build(&Spec::from_yaml(spec).unwrap(), None, &|_, _| ()).unwrap();
    assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());
    let ([first, .., last], [low, high]) =
        (&design.tuning.as_ref().unwrap().steps[..], design.spec.tuning.as_ref().unwrap().bias)
    else {
        panic!("no steps")
    };
    assert!((first.bias_v - low.volts()).abs() + (last.bias_v - high.volts()).abs() < 1e-9);
    assert!((14e6..16e6).contains(&(last.centre_hz - first.centre_hz)), "{first:?} to {last:?}");
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_notch_that_its_loss_leaves_barely_deep_enough_spends_its_spare_width_on_depth() {
    let spec =
        "filter: {type: bandstop, response: butterworth, centre: 2.03 GHz, bandwidth: 5.1 MHz, order: 1}
tuning: {range: 17.7 MHz}
yield: 0 %";
    let design = Design::build(&Spec::from_yaml(spec).unwrap(), None, &|_, _| ()).unwrap();
    assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());
    assert!(design.warnings.iter().any(|warning| warning.starts_with("the depth is met by only")));
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_notch_whose_first_drawing_tunes_far_too_little_gets_its_range() {
    let spec = "filter: {type: bandstop, centre: 2.096 GHz, bandwidth: 18.5 MHz, ripple: 0.5 dB, order: 1}
tuning: {range: 36.6 MHz}
yield: 0 %";
    let design = Design::build(&Spec::from_yaml(spec).unwrap(), None, &|_, _| ()).unwrap();
    assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_mask_with_one_steep_side_gets_a_triplet_and_the_thesis_puck_gets_discs() {
    for yaml in
        [include_str!("../../examples/mask-triplet.yaml"), include_str!("../../examples/thesis-puck.yaml")]
    {
        let design = Design::build(&Spec::from_yaml(yaml).unwrap(), None, &|_, _| ()).unwrap();
        assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());
        assert_eq!(design.plan.structure.pucks.len(), 3);
    }
}

/// With screws, which bring in few lots of ceramic, but are solved several times as fast as discs and leave the plan's structure whole.
fn designed(filter: &str) -> Design {
    let yaml = format!("filter: {{type: bandpass, {filter}}}\nadjusters: screws\nyield: 1 %");
    Design::build(&Spec::from_yaml(&yaml).unwrap(), None, &|_, _| ()).unwrap()
}

/// The rows of the design's Touchstone file: hertz, |S11| and |S21|.
fn swept(design: &Design) -> Vec<[f64; 3]> {
    let files = drfilter::emit::emit_all(design).unwrap();
    let file = files.iter().find(|file| file.path() == "filter.s2p").unwrap();
    let text = String::from_utf8_lossy(file.bytes());
    assert!(text.contains("# GHz S RI"));
    let rows = text.lines().filter(|line| !line.starts_with(['!', '#']));
    let rows =
        rows.map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>());
    rows.map(|row| [row[0] * 1e9, row[1].hypot(row[2]), row[3].hypot(row[4])]).collect()
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_return_loss_holds_over_the_ripple_band_or_is_reported_as_missed() {
    for (centre, width, order, key, least, must_meet) in [
        (3.5e9, 20e6, 3, ", return_loss: 25 dB", 25.0, true),
        (10e9, 40e6, 3, ", return_loss: 30 dB", 30.0, false),
        (9.9e9, 10e6, 2, "", 17.0, true),
    ] {
        let design = designed(&format!("centre: {centre} Hz, bandwidth: {width} Hz, order: {order}{key}"));
        let rows = swept(&design);
        let peak = rows.iter().map(|row| row[2]).fold(0.0, f64::max);
        let passed: Vec<f64> =
            rows.iter().filter(|row| row[2] > peak / 2f64.sqrt()).map(|row| row[0]).collect();
        let middle = (passed[0] + passed[passed.len() - 1]) / 2.0;
        // A Chebyshev's 3 dB band is cosh(acosh(1 / ε) / n) times its ripple band.
        let ideal: f64 = if key.is_empty() { 20.0 } else { least };
        let stretch = ((10f64.powf(ideal / 10.0) - 1.0).sqrt().acosh() / f64::from(order)).cosh();
        let step = rows[1][0] - rows[0][0];
        let inside = rows.iter().filter(|row| (row[0] - middle).abs() <= (width / stretch - step) / 2.0);
        let got = -20.0 * inside.map(|row| row[1]).fold(0.0, f64::max).log10();

        let figures = design.figures();
        let figure = figures.iter().find(|figure| figure.name == "return loss").unwrap();
        assert_eq!(figure.asked, Some(format!("≥ {least:.1} dB")));
        assert!(got >= least || figure.met == Some(false), "{got} dB, {figure:?}");
        assert!(!must_meet || figures.iter().all(|figure| figure.met != Some(false)), "{figures:#?}");
    }
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_rejection_far_from_the_band_is_solved_at_its_own_frequency() {
    let design = designed(
        "centre: 5 GHz, bandwidth: 30 MHz, order: 2, rejection: [{offset: 3.5 GHz, at_least: 10 dB}]",
    );
    let loss = |ghz: f64| {
        let mut settings = Settings::near(ghz);
        settings.span = 0.01;
        let solution = solve(&design.plan.structure, &settings, &|_| ()).unwrap();
        -20.0 * solution.s_parameters(ghz).unwrap()[1][0].norm().log10()
    };
    let figures = Design::from_json(&design.to_json()).unwrap().figures();
    let figure = figures.iter().find(|figure| figure.name.starts_with("rejection")).unwrap();
    let (got, alone) =
        (figure.predicted.trim_end_matches(" dB").parse::<f64>().unwrap(), loss(1.5).min(loss(8.5)));
    assert!((got - alone).abs() < 1.5, "{got} dB, and {alone} dB from a solution there");
}
