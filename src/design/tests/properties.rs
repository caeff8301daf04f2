//! Seeded property tests of the estimate.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::ErrorKind;
use crate::design::*;
use crate::layout::Layout;
use crate::network::circuit::{Edge, Node};
use crate::network::{Prototype, loss_db};
use crate::numeric::evenly;
use crate::spec::{Filter, FilterKind};

/// Ordinary runs draw this many specs of each sort. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` draw others.
const CASES: u32 = 24;

fn logarithmic(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

fn one_of(choices: &'static [&'static str]) -> impl Strategy<Value = &'static str> {
    proptest::sample::select(choices)
}

fn filter(ghz: [f64; 2], per_cent: [f64; 2], orders: [usize; 2]) -> impl Strategy<Value = (String, f64)> {
    let kind =
        one_of(&["bandpass", "bandpass, lumped_form: norton", "bandstop", "bandstop, sides: alternate"]);
    let shape = one_of(&[
        "response: butterworth",
        "ripple: 0.01 dB",
        "return_loss: 20 dB",
        "ripple: 0.5 dB",
        "ripple: 0.1 dB, bandwidth_at: ripple",
    ]);
    let numbers = (logarithmic(ghz[0], ghz[1]), logarithmic(per_cent[0], per_cent[1]), orders[0]..=orders[1]);
    (kind, shape, numbers).prop_map(|(kind, shape, (ghz, per_cent, order))| {
        let mhz = ghz * per_cent * 10.0;
        (format!("type: {kind}, {shape}, centre: {ghz:.4} GHz, bandwidth: {mhz:.4} MHz, order: {order}"), ghz)
    })
}

/// What the product is for: the built-in materials and the usual tuner, with everything else left free.
fn ordinary() -> impl Strategy<Value = String> {
    let ceramic = one_of(&["ZST", "BaTi4O9", "Ba2Ti9O20", "BZT", "BZZT", "BMT"]);
    let laminate = one_of(&["RO4003C", "RO4350B", "RT/duroid 5880", "RO3003", "CuClad 217", "TLY-5"]);
    let tuning = proptest::option::weighted(0.3, 0.1..0.5);
    (filter([1.5, 12.0], [0.2, 1.0], [2, 6]), ceramic, laminate, tuning).prop_map(|((filter, ghz), ceramic, laminate, tuning)| {
        let tuning = tuning.map(|per_cent| format!("tuning: {{varactor: SMV1405, tuner: loop, range: {:.3} MHz}}\n", ghz * per_cent * 10.0));
        format!("filter: {{{filter}}}\nresonator: {{material: {ceramic}}}\nsubstrate: {{laminate: {laminate}}}\n{}", tuning.unwrap_or_default())
    })
}

/// Anything that the spec reader accepts, sensible or not.
fn wild() -> impl Strategy<Value = String> {
    let materials = (logarithmic(10.0, 150.0), logarithmic(2e3, 3e5), 1.0..12.0, logarithmic(0.002, 0.03));
    let diode = one_of(&[
        "SMV1405",
        "SMV1231",
        "SMV2019",
        "SMV2020",
        "SMV1400-04",
        "{part: SMV1405, package: SOD-882}",
    ]);
    let tuner = one_of(&["loop", "loop", "loop-1", "loop-4", "arc", "line"]);
    let tuning = proptest::option::weighted(0.4, (diode, tuner, logarithmic(0.02, 2.0)));
    // A key, and its value in puck diameters.
    let keys: &[_] = &[
        ("housing: {width", 1.6),
        ("housing: {height", 1.0),
        ("spacer: {height", 0.1),
        ("spacer: {diameter", 0.4),
        ("screws: {diameter", 0.6),
        ("feed: {arc_radius", 0.5),
        ("stock", 1.0),
    ];
    let fixed = proptest::option::weighted(0.6, (proptest::sample::select(keys), logarithmic(0.5, 2.0)));
    let ohms = one_of(&["50", "50", "50", "75", "25"]);
    (filter([0.8, 20.0], [0.02, 4.0], [1, Filter::MAX_ORDER]), ohms, materials, tuning, fixed).prop_map(
        |((filter, ghz), ohms, (permittivity, qf, board, thickness), tuning, fixed)| {
            let (wavelength, mut size) = (300.0 / ghz, String::new());
            let diameter = 1.17 * wavelength / f64::sqrt(permittivity);
            let mut yaml = format!("filter: {{{filter}, impedance: {ohms} ohm}}\n");
            yaml += &format!(
                "substrate: {{permittivity: {board:.2}, thickness: {:.3} mm}}\n",
                (thickness * wavelength).clamp(0.05, 6.5)
            );
            match fixed {
                Some((("stock", _), scale)) => {
                    let diameter = diameter * scale.powf(0.08);
                    size = format!(", diameter: {diameter:.3} mm, height: {:.3} mm", 0.44 * diameter);
                }
                Some(((key, ratio), scale)) => {
                    yaml += &format!("{key}: {:.3} mm}}\n", ratio * scale * diameter)
                }
                None => {}
            }
            if let Some((diode, tuner, per_cent)) = tuning {
                yaml += &format!(
                    "tuning: {{varactor: {diode}, tuner: {tuner}, range: {:.3} MHz, steps: 3}}\n",
                    ghz * per_cent * 10.0
                );
            }
            yaml + &format!("resonator: {{permittivity: {permittivity:.2}, qf: {qf:.0} GHz{size}}}\n")
        },
    )
}

/// The response is passive and reciprocal, meets what it was sized for, warns of any other miss, and has the shape of
/// its prototype.
fn check_response(design: &Design) -> std::result::Result<(), TestCaseError> {
    let (filter, width) = (&design.spec.filter, design.ideal_width());
    let figures = design.figures();
    prop_assert_eq!(design.miss(), None);
    let is_warned_of = |figure: &Figure| design.warnings.iter().any(|warning| warning.contains(&figure.name));
    prop_assert!(
        figures.iter().all(|figure| figure.met != Some(false) || is_warned_of(figure)),
        "{figures:?}"
    );
    let last = design.tuning.as_ref().map(|tuning| tuning.steps.len() - 1);
    for step in [None, last.map(|_| 0), last] {
        let (response, (from, to, _)) = (design.response(step), design.grid());
        for s in evenly(from, to, 41).map(|hz| response.at(hz)) {
            // I − SᴴS has no negative eigenvalue.
            let lost = [1.0 - s.s11.norm_sqr() - s.s21.norm_sqr(), 1.0 - s.s12.norm_sqr() - s.s22.norm_sqr()];
            let cross = (s.s11.conj() * s.s12 + s.s21.conj() * s.s22).norm_sqr();
            prop_assert!(
                lost[0] > -1e-9 && lost[1] > -1e-9 && lost[0] * lost[1] >= cross - 1e-9,
                "gain: {s:?}"
            );
            prop_assert!((s.s21 - s.s12).norm() < 1e-8, "not reciprocal: {s:?}");
        }
    }

    // The prototype holds for a narrow band with little loss, so take the loss out and judge the shape
    // against the width that is left.
    let mut circuit = design.circuit.clone();
    for node in circuit.graph.node_weights_mut() {
        match node {
            Node::Resonator(resonator) => resonator.q = None,
            Node::Tuner(ring) => ring.resistance_ohm = 0.0,
            _ => {}
        }
    }
    for edge in circuit.graph.edge_weights_mut() {
        if let Edge::Line(line) = edge {
            line.loss_db = 0.0;
        }
    }
    circuit.varactor.iter_mut().for_each(|diode| diode.resistance = crate::units::Resistance::from_ohms(0.0));
    let (response, prototype) =
        (circuit.response(design.bias(None)), Prototype::new(filter.response, design.network.order));
    let band = [1.0, 2.0, 0.5]
        .into_iter()
        .find_map(|scale| response.band(filter, filter.centre.hz(), scale * width));
    let band = band.ok_or_else(|| TestCaseError::fail("the lossless circuit has no band"))?;
    for x in evenly(-2.0, 2.0, 40) {
        let omega = prototype.half_power() * if filter.kind == FilterKind::Bandpass { x } else { 1.0 / x };
        let ideal = 10f64.powf(-prototype.attenuation_db(omega) / 10.0);
        let found = 10f64
            .powf((band.loss_db - loss_db(response.at(band.centre_hz + x * band.width_hz / 2.0).s21)) / 10.0);
        // A bandstop's sections are several quarter waves long, and only at the centre exactly so.
        let allowed = if filter.kind == FilterKind::Bandpass { 0.01 } else { 0.05 }
            + 10.0 * filter.fractional_bandwidth();
        prop_assert!(
            (found - ideal).abs() < allowed,
            "|S21|² is {found:.3} for {ideal:.3} at {x:.2} half-widths"
        );
    }
    Ok(())
}

/// Runs specs, and gives the share of them that were built.
fn built_or_refused(specs: impl Strategy<Value = String>) -> f64 {
    let mut config = Config { failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = CASES;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1996);
    }
    let (cases, built) = (config.cases, std::cell::Cell::new(0));
    let result = TestRunner::new(config).run(&specs, |yaml| {
        let spec = Spec::from_yaml(&yaml).map_err(|error| TestCaseError::reject(error.to_string()))?;
        match Design::quick(&spec) {
            Ok(design) => {
                check_response(&design)?;
                prop_assert_eq!(design.plan.structure.check(), Ok(()));
                // The layout may find the board longer than a sheet of laminate, but no broken rule.
                let fault = Layout::new(&design).err().filter(|error| error.key() != Some("filter.order"));
                prop_assert!(fault.is_none(), "{fault:?}");
                built.set(built.get() + 1);
            }
            Err(error) => {
                let clear =
                    error.kind() == ErrorKind::Infeasible && error.key().is_some() && error.hint().is_some();
                prop_assert!(
                    clear && !error.to_string().contains("NaN") && !error.to_string().contains(" inf"),
                    "{error:?}"
                );
            }
        }
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    f64::from(built.get()) / f64::from(cases)
}

#[test]
fn most_ordinary_specs_are_built_and_all_that_are_meet_their_spec() {
    let share = built_or_refused(ordinary());
    assert!(share >= 0.75, "{share}");
}

#[test]
fn every_tuner_is_built_on_some_ordinary_specs_and_clearly_refused_on_the_rest() {
    let tuner = one_of(&["loop-1", "loop-4, bias: [0 V, 6 V]", "arc", "line"]);
    let laminate = one_of(&["RO4003C", "RT/duroid 5880", "RO3003"]);
    let parts = (filter([1.5, 6.0], [0.2, 0.8], [1, 4]), tuner, laminate, 0.05..0.25);
    let share = built_or_refused(parts.prop_map(|((filter, ghz), tuner, laminate, per_cent)| {
        let tuning = format!("tuning: {{tuner: {tuner}, range: {:.3} MHz, steps: 3}}", ghz * per_cent * 10.0);
        format!("filter: {{{filter}}}\nsubstrate: {{laminate: {laminate}}}\n{tuning}\n")
    }));
    assert!(share >= 0.4, "{share}");
}

#[test]
fn any_valid_spec_is_built_or_clearly_refused() {
    let share = built_or_refused(wild());
    assert!(share >= 0.2, "{share}");
}
