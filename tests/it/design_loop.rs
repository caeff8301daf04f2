//! The design loop, against a filter that was dimensioned with the independent solver, and against a spec.

use drfilter::design::{Fidelity, full_wave};
use drfilter::spec::Spec;
use drfilter::structure::{Shape, Structure};

/// The spec and the fixed choices of `tests/reference/bandpass-3.yaml`.
const SPEC: &str = "name: reference
filter: {type: bandpass, response: chebyshev, centre: 3.26 GHz, bandwidth: 14 MHz, ripple: 0.01 dB, order: 3}
resonator: {permittivity: 36, qf: 40750 GHz, diameter: 18.07 mm, height: 8 mm}
substrate: {permittivity: 2.17, thickness: 0.794 mm, loss_tangent: 0.0009}
housing: {width: 28 mm, height: 17 mm}
spacer: {diameter: 6 mm, height: 1 mm, permittivity: 2.2}
screws: {diameter: 10 mm}
feed: {arc_radius: 8.8 mm}
";

#[test]
fn it_finds_the_dimensions_that_the_independent_solver_did() {
    let design = full_wave(&Spec::from_yaml(SPEC).unwrap(), None, &|_, _| ()).unwrap();
    assert_eq!(design.fidelity, Fidelity::FullWave);
    assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());

    let reference = Structure::from_yaml(include_bytes!("../reference/bandpass-3.yaml")).unwrap();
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
tuning: {varactor: SMV2019, range: 14 MHz}
";
    let design = full_wave(&Spec::from_yaml(spec).unwrap(), None, &|_, _| ()).unwrap();
    assert!(design.figures().iter().all(|figure| figure.met != Some(false)), "{:#?}", design.figures());
    let ([first, .., last], [low, high]) =
        (&design.tuning.as_ref().unwrap().steps[..], design.spec.tuning.as_ref().unwrap().bias)
    else {
        panic!("no steps")
    };
    assert!((first.bias_v - low.volts()).abs() + (last.bias_v - high.volts()).abs() < 1e-9);
    assert!((14e6..16e6).contains(&(last.centre_hz - first.centre_hz)), "{first:?} to {last:?}");
}
