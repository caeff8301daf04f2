//! Drives the loop with a coupling matrix in place of the field solver.
//!
//! The stand-in's pucks follow their screws, and its couplings their spacings, by exponential laws. So the dimensions
//! that meet a target are known in closed form.

use std::cell::{Cell, RefCell};

use super::field::Slope;
use super::*;
use crate::network::{CouplingMatrix, Network};
use crate::numeric::Square;
use crate::spec::Spec;
use crate::structure::{Geometry, Screw};
use crate::synthesis::Ideal;
use crate::synthesis::{Aims, Synthesised};

const CENTRE: f64 = 3e9;
const BAND: [f64; 2] = [0.92 * CENTRE, 1.08 * CENTRE];
const UNLOADED_Q: f64 = 8000.0;

/// Three depths, two spacings and two feeds, which ride in the depths of a structure's screws.
fn numbers(geometry: &Geometry) -> Vec<f64> {
    geometry.screws.iter().map(|screw| screw.depth).collect()
}

/// The fractional detuning of a puck.
fn detuning(depth: f64) -> f64 {
    0.01 * ((depth / 2.0 - 1.0).exp() - 1.0)
}

fn coupling(spacing: f64) -> f64 {
    0.1 * (-spacing / 10.0).exp()
}

#[derive(Default)]
struct StandIn {
    /// Every set of numbers that it was asked to solve.
    solved: RefCell<Vec<(Accuracy, Vec<f64>)>>,
    /// It fails after so many full solutions.
    lasts: Option<usize>,
    /// The error in its slopes, as a factor.
    misleads: Cell<Option<f64>>,
}

struct Matrix {
    /// A draft solution's error in frequency.
    bias: f64,
    slope_factor: f64,
}

impl Solver for StandIn {
    type Field = Matrix;

    fn solve(&self, geometry: &Geometry, accuracy: Accuracy, _: &(dyn Fn(f64) + Sync)) -> Result<Matrix> {
        if accuracy == Accuracy::Default && self.lasts == Some(self.count(accuracy)) {
            return Err(Error::infeasible("out of memory"));
        }
        self.solved.borrow_mut().push((accuracy, numbers(geometry)));
        let bias = if accuracy == Accuracy::Draft { 3e-4 } else { 0.0 };
        Ok(Matrix { bias, slope_factor: self.misleads.get().unwrap_or(1.0) })
    }
}

impl StandIn {
    fn count(&self, accuracy: Accuracy) -> usize {
        self.solved.borrow().iter().filter(|solved| solved.0 == accuracy).count()
    }
}

impl Field for Matrix {
    fn matrices(&self, state: &Geometry, hz: &[f64]) -> Vec<Square> {
        let (x, mut couplings) = (numbers(state), Square::zeros(5));
        let own = (0..3).map(|i| (2 + i, 2 + i, 2.0 * (detuning(x[i]) + self.bias)));
        let links = [
            (2, 3, coupling(x[3])),
            (3, 4, coupling(x[4])),
            (0, 2, x[5].sin() / 5.0),
            (1, 4, x[6].sin() / 5.0),
        ];
        for (a, b, value) in own.chain(links) {
            (couplings[(a, b)], couplings[(b, a)]) = (value.into(), value.into());
        }
        let matrix = CouplingMatrix {
            junction_slope: 0.0,
            ports: 2,
            centre_hz: CENTRE,
            couplings,
            unloaded_q: UNLOADED_Q,
            is_dispersive: false,
        };
        hz.iter().map(|&hz| matrix.clamped(hz)).collect()
    }

    fn spurious_hz(&self, _: &Geometry) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    fn slopes(&self, states: &[Geometry], hz: &[f64], changes: &[Vec<Geometry>]) -> Result<Vec<Vec<Slope>>> {
        let slope = |change: &Vec<Geometry>| {
            let pairs = self.matrices(&change[0], hz).into_iter().zip(self.matrices(&states[0], hz));
            let difference = |(after, before): (Square, Square)| {
                Square::from_fn(after.size(), |i, j| (after[(i, j)] - before[(i, j)]) * self.slope_factor)
            };
            vec![Slope { matrices: pairs.map(difference).collect(), spurious_hz: Vec::new() }]
        };
        Ok(changes.iter().map(slope).collect())
    }
}

struct Numbers {
    parameters: Vec<Parameter>,
    rule: fn(&[f64]) -> bool,
}

impl Numbers {
    /// The pucks start up to two bandwidths out, and the couplings up to 40 %.
    fn new() -> Self {
        let depths = [3.3, 0.4, 2.5].map(|seed| Parameter::new("depth", seed, [0.0, 4.0], 2.0));
        let spacings = [27.0, 34.0].map(|seed| Parameter::new("spacing", seed, [10.0, 50.0], 5.0));
        let feeds = [0.3, 0.5].map(|seed| Parameter::new("feed", seed, [0.1, 1.2], 0.3));
        Self { parameters: [&depths[..], &spacings, &feeds].concat(), rule: |_| true }
    }
}

impl Drawing for Numbers {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn states(&self, values: &[f64]) -> Result<Vec<Geometry>> {
        let empty =
            b"{housing: {length: 9, width: 9, height: 9}, substrate: {thickness: 1, permittivity: 1}}";
        let screws = values.iter().map(|&depth| Screw { at: [0.0; 2], diameter: 1.0, depth }).collect();
        Ok(vec![Geometry { screws, ..Geometry::from_yaml(empty)? }])
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        if (self.rule)(values) { Ok(()) } else { Err(Error::infeasible("it breaks a rule")) }
    }
}

/// A three-pole Chebyshev of 0.1 dB, whose ripple band is 0.5 % wide.
fn target() -> Target {
    let filter =
        "type: bandpass, centre: 3 GHz, bandwidth: 15 MHz, bandwidth_at: ripple, ripple: 0.1 dB, order: 3";
    let spec = Spec::from_yaml(&format!("filter: {{{filter}}}")).unwrap();
    let network = Network::from(&Ideal::of_order(&spec.filter, 3));
    let synthesised = Synthesised { network, unloaded_q: UNLOADED_Q, guard_hz: 0.0 };
    Aims { spec: &spec, synthesised: &synthesised, diode_allowance: 1.0, solved_hz: BAND }.target().unwrap()
}

fn run(drawing: &Numbers, solver: &StandIn) -> Result<Refined<Matrix>> {
    refine(&target(), drawing, (solver, BAND), &|_, _| ())
}

/// Its coupling and external Q. Matthaei, Young and Jones give g₁ = 1.0315 and g₂ = 1.1474.
fn published() -> (f64, f64) {
    (0.005 / (1.0315f64 * 1.1474).sqrt(), 1.0315 / 0.005)
}

fn assert_chebyshev(values: &[f64]) {
    let (k, external_q) = published();
    assert!(values[..3].iter().all(|&depth| detuning(depth).abs() < 5e-5), "{values:?}");
    assert!(values[3..5].iter().all(|&spacing| (coupling(spacing) / k - 1.0).abs() < 0.01), "{values:?}");
    assert!(
        values[5..].iter().all(|feed| (25.0 / feed.sin().powi(2) / external_q - 1.0).abs() < 0.02),
        "{values:?}"
    );
}

#[test]
fn it_finds_the_published_filter_from_far_off_in_two_full_solutions() {
    let solver = StandIn::default();
    let refined = run(&Numbers::new(), &solver).unwrap();
    assert_chebyshev(&refined.best.values);
    assert!(!refined.best.merit.misses_spec && refined.failure.is_none());
    assert!(
        solver.count(Accuracy::Default) <= 2 && solver.count(Accuracy::Draft) <= 4,
        "{:?}",
        solver.solved
    );
}

/// The same, with one more parameter: a setting that adds to the middle depth.
struct Trimmed(Numbers);

impl Drawing for Trimmed {
    fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    fn states(&self, values: &[f64]) -> Result<Vec<Geometry>> {
        let mut shape = values[..7].to_vec();
        shape[1] += values[7];
        self.0.states(&shape)
    }

    fn check(&self, _: &[f64]) -> Result<()> {
        Ok(())
    }
}

#[test]
fn one_more_setting_mends_a_puck_that_no_dimension_reaches_and_needs_no_solution() {
    let (mut stuck, solver) = (Numbers::new(), StandIn::default());
    // All is held at the published filter's values, but for the middle puck.
    let (k, external_q) = published();
    let (spacing, feed) = (-10.0 * (10.0 * k).ln(), (25.0 / external_q).sqrt().asin());
    for (parameter, value) in stuck.parameters.iter_mut().zip([2.0, 2.3, 2.0, spacing, spacing, feed, feed]) {
        (parameter.seed, parameter.bounds) = (value, [value; 2]);
    }
    let mut refined = run(&stuck, &solver).unwrap();
    let solved = solver.solved.borrow().len();
    assert!(refined.best.merit.misses_spec);

    stuck.parameters.push(Parameter { is_setting: true, ..Parameter::new("trim", 0.0, [-1.0, 1.0], 0.5) });
    let (trimmed, widened) = (Trimmed(stuck), |values: &[f64]| [&values[..7], &[0.0]].concat());
    assert!(refined.is_mended_by((&target(), BAND), &trimmed, widened));
    assert!((refined.best.values[7] + 0.3).abs() < 0.03, "{:?}", refined.best.values);
    assert!(
        solver.solved.borrow().len() == solved && !refined.is_mended_by((&target(), BAND), &trimmed, widened)
    );
}

#[test]
fn it_converges_though_the_slopes_are_a_third_out() {
    for factor in [0.7, 1.4] {
        let solver = StandIn { misleads: Some(factor).into(), ..Default::default() };
        let refined = run(&Numbers::new(), &solver).unwrap();
        assert!(!refined.best.merit.misses_spec, "{factor}: {:?}", refined.best.merit);
    }
}

#[test]
fn slopes_that_point_the_wrong_way_leave_the_best_that_was_solved() {
    let (drawing, solver) = (Numbers::new(), StandIn { misleads: Some(-1.0).into(), ..Default::default() });
    let refined = run(&drawing, &solver).unwrap();
    let solved = solver.solved.borrow();
    let first = solved.iter().find(|solved| solved.0 == Accuracy::Default).unwrap();
    assert!(solver.count(Accuracy::Default) > 1 && refined.best.merit.misses_spec);
    assert!(solved.contains(&(Accuracy::Default, refined.best.values.clone())));
    let problem = Problem {
        judge: merit::Judge::new(Box::leak(Box::new(target()))),
        drawing: &drawing,
        hz: model::frequencies(BAND),
    };
    let start = Trial::new(&problem, first.1.clone(), Matrix { bias: 0.0, slope_factor: 1.0 }).unwrap();
    assert!(refined.best.merit <= start.merit);
}

#[test]
fn no_solved_step_breaks_a_bound_or_a_rule() {
    // The filter needs both spacings at 30.8, and both feeds at 0.356.
    let mut drawing = Numbers { rule: |x| x[3] < 30.5 && x[5] + x[3] / 100.0 < 0.655, ..Numbers::new() };
    drawing.parameters[4].bounds[0] = 31.0;
    let solver = StandIn::default();
    let refined = run(&drawing, &solver).unwrap();
    assert!(solver.solved.borrow().iter().all(|(_, x)| (drawing.rule)(x) && x[4] >= 31.0));
    // It ends hard against the second rule, and against the bound.
    let x = &refined.best.values;
    assert!(x[5] + x[3] / 100.0 > 0.652 && x[3] > 30.0 && x[4] < 31.1, "{x:?}");
}

#[test]
fn a_stepped_parameter_takes_whole_steps_and_the_others_make_up_for_it() {
    let mut drawing = Numbers::new();
    drawing.parameters[3] = drawing.parameters[3].clone().in_steps_of(1.0);
    let refined = run(&drawing, &StandIn::default()).unwrap();
    assert_eq!(refined.best.values[3], 31.0);
    assert!(!refined.best.merit.misses_spec);
}

#[test]
fn an_error_in_a_later_solution_keeps_the_best_so_far_and_in_the_first_is_returned() {
    let refined = run(&Numbers::new(), &StandIn { lasts: Some(1), ..Default::default() }).unwrap();
    assert_eq!(
        refined.failure.map(|(count, error)| (count, error.message().to_owned())),
        Some((1, "out of memory".into()))
    );
    assert!(run(&Numbers::new(), &StandIn { lasts: Some(0), ..Default::default() }).is_err());
}

#[test]
fn the_model_keeps_a_longer_line_lossless() {
    let line = |phase: num_complex::Complex64| Square::from_fn(2, |i, j| phase * f64::from(i != j));
    let (solved, hz) = (num_complex::Complex64::cis(-1.0), model::frequencies([CENTRE, 1.001 * CENTRE]));
    let slope =
        Slope { matrices: vec![line(-solved * num_complex::Complex64::I); 4], spurious_hz: Vec::new() };
    let readings = [model::Reading { matrices: vec![line(solved); 4], spurious_hz: Vec::new() }];
    let model = model::Model { ports: 2, hz: &hz, readings: &readings, slopes: vec![vec![Some(&slope)]] };
    let through = model.after(&[0.3])[0].scattering(CENTRE)[(1, 0)];
    assert!((through.norm() - 1.0).abs() < 1e-12 && (through.arg() + 1.3).abs() < 3e-3, "{through}");
}
