//! Each closed form against the field solutions in `tests/reference`. With `--nocapture`, the test prints the
//! errors, of which `docs/figures.md` has each model's worst.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::can::Mode;
use super::housing::{Source, Walls};
use super::iris::{Iris, Room};
use super::ring::Ring;
use super::track::{End, Loading, Strip, extent, loading, via_reactance};
use super::{Stack, classic, hertz, wavenumber};
use crate::structure::{Geometry, Screw, Shape};

/// A reference structure, and the frequency in GHz and the Q of each of its TE01δ modes.
struct Case {
    name: &'static str,
    structure: Geometry,
    modes: Vec<(f64, f64)>,
    stack: Stack,
    walls: Walls,
}

impl Case {
    fn new(name: &'static str) -> Self {
        let read = |file: String| {
            std::fs::read(format!("{}/tests/reference/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        };
        let structure = Geometry::from_yaml(&read(format!("{name}.yaml"))).unwrap();
        let expected: serde_json::Value = serde_json::from_slice(&read("expected.json".to_owned())).unwrap();
        let modes = expected[name]["modes"].as_array().unwrap().iter().filter(|mode| mode["te01d"] == true);
        let modes = modes
            .map(|mode| (mode["ghz"].as_f64().unwrap(), mode["q"].as_f64().unwrap_or(f64::INFINITY)))
            .collect();
        let (housing, stack) = (structure.housing, Stack::of(&structure, structure.pucks[0]));
        Self { name, structure, modes, stack, walls: Walls::closed(housing.length, housing.width) }
    }

    /// The field of a puck, and its frequency in GHz between the real walls.
    fn puck(&self, i: usize) -> (Source, f64) {
        let at = self.structure.pucks[i].at;
        let mode = Mode::new(
            &self.stack,
            self.structure.screws.get(i).copied(),
            self.walls.can_radius(&self.stack, at),
        );
        let source = Source::new(mode).unwrap();
        let ghz = hertz(source.mode.k0) / 1e9 * (1.0 + source.wall_pull(&self.walls, at));
        (source, ghz)
    }

    /// What one of the copper shapes does to the first puck.
    fn track(&self, source: &Source, shape: usize, far: End) -> Loading {
        let mut shape = self.structure.copper[shape].clone();
        if let Shape::Arc { from, .. } = &mut shape {
            *from = 180.0;
        }
        let strip = Strip::new(&self.stack, extent(&shape).1, source.mode.k0);
        loading(source, &self.walls, self.stack.puck.at, &[shape], &[strip], [End::Load(50.0), far])
    }

    /// The frequency in GHz and the Q of a puck with a loop.
    fn tuned(&self) -> (f64, f64) {
        let ((source, bare), diode) = (self.puck(0), &self.structure.lumped[0]);
        let Shape::Arc { radius, width, from, to, .. } = diode.gap else { panic!("the diode is in an arc") };
        (0..6).fold((bare, 0.0), |(ghz, _), _| {
            let (k0, omega) = (wavenumber(ghz * 1e9), TAU * ghz);
            let ring = Ring::new(
                &source.mode,
                &Strip::new(&self.stack, width, k0),
                radius,
                2,
                (to - from).to_radians(),
                k0,
            );
            let (factor, damping) = ring.effect(
                1.0,
                2.0 * Complex64::new(diode.r_ohm, omega * diode.l_nh - 1e3 / (omega * diode.c_pf.unwrap())),
            );
            (bare * (1.0 + ring.pull) * factor, 1.0 / damping)
        })
    }
}

/// Rows of a table, and those whose error is beyond its bound.
#[derive(Default)]
struct Table {
    rows: Vec<String>,
    faults: Vec<String>,
    /// Each model's greatest error, and the row that the manual has for it.
    worst: BTreeMap<String, (f64, String)>,
}

impl Table {
    /// `bound` is the greatest error allowed, in per cent.
    fn row(&mut self, model: &str, case: &str, [ours, theirs]: [f64; 2], digits: usize, bound: f64) {
        let error = 100.0 * (ours / theirs - 1.0);
        let places = if error.abs() < 0.1 { 3 } else { 1 };
        let row = format!("| {model} | {case} | {ours:.digits$} | {theirs:.digits$} | {error:+.places$} % |");
        if error.is_nan() || error.abs() > bound {
            self.faults.push(row.clone());
        }
        self.rows.push(row);
        let worst = self.worst.entry(model.to_owned()).or_default();
        if error.abs() >= worst.0 {
            *worst = (error.abs(), format!("| {model} | {error:+.places$} % |"));
        }
    }
}

fn frequencies(table: &mut Table) {
    for case in ["puck-large-box", "puck"].map(Case::new) {
        let mut row = |model, k0: Option<f64>, bound| {
            table.row(model, case.name, [hertz(k0.unwrap()) / 1e9, case.modes[0].0], 4, bound)
        };
        row("Cohn, first order, GHz", Some(classic::cohn_first(&case.stack)), 20.0);
        row("Cohn, second order, GHz", classic::cohn_second(&case.stack), 10.0);
        row("Itoh and Rudokas, GHz", classic::itoh_rudokas(&case.stack), 5.0);
        row("Eight regions, GHz", classic::eight_regions(&case.stack).map(|found| found.0), 2.0);
    }
    for case in ["puck-large-box", "puck", "screw-5", "screw-7"].map(Case::new) {
        table.row("Ritz with images, GHz", case.name, [case.puck(0).1, case.modes[0].0], 4, 0.02);
    }
    let case = Case::new("puck");
    let shield = classic::eight_regions(&case.stack).unwrap().1;
    let regions = 1.0 / (shield + case.stack.puck.body.loss_tangent);
    table.row("Eight regions and the ceramic, unloaded Q", case.name, [regions, case.modes[0].1], 0, 5.0);
    table.row("Ritz, unloaded Q", case.name, [1.0 / case.puck(0).0.mode.damping, case.modes[0].1], 0, 1.0);
}

fn couplings(table: &mut Table) {
    for case in ["pair-20", "pair-26", "pair-34"].map(Case::new) {
        let [low, high] = [0, 1].map(|i| case.modes[i].0.powi(2));
        let k = case.puck(0).0.coupling(&case.walls, case.structure.pucks[0].at, case.structure.pucks[1].at);
        table.row("Puck to puck, k", case.name, [k, (high - low) / (high + low)], 5, 3.0);
    }
    let cases: [(_, &[usize], _); 5] = [
        ("line-6.5", &[0], End::Load(50.0)),
        ("line-12", &[0], End::Load(50.0)),
        ("arc-70", &[1], End::Open),
        ("arc-100", &[1], End::Open),
        ("x-band", &[0, 1], End::Open),
    ];
    let mut pulled = Vec::new();
    for (name, shapes, far) in cases {
        let case = Case::new(name);
        let (source, ghz) = case.puck(0);
        let tracks: Vec<_> = shapes.iter().map(|&shape| case.track(&source, shape, far)).collect();
        let q = 1.0 / tracks.iter().map(|track| 1.0 / track.external_q).sum::<f64>();
        table.row("Flux integral, external Q", name, [q, case.modes[0].1], 0, 10.0);
        pulled.push((
            name,
            [ghz * (1.0 + tracks.iter().map(|track| track.pull).sum::<f64>()), case.modes[0].0],
        ));
    }
    for (name, ghz) in pulled {
        table.row("With the tracks' pull, GHz", name, ghz, 4, 0.05);
    }
}

fn loops(table: &mut Table) {
    let cases = ["loop-1.83pf", "loop-0.52pf", "loop-biased"].map(Case::new);
    let found = cases.each_ref().map(Case::tuned);
    for (case, found) in cases.iter().zip(found) {
        table.row("With a loop, GHz", case.name, [found.0, case.modes[0].0], 4, 0.05);
    }
    for (case, found) in cases.iter().zip(found) {
        table.row("The diodes' share of Q", case.name, [found.1, case.modes[0].1], 0, 5.0);
    }
    let ranges = [found[1].0 - found[0].0, cases[1].modes[0].0 - cases[0].modes[0].0];
    table.row("Tuning range, MHz", "loop-1.83pf to loop-0.52pf", ranges.map(|ghz| 1e3 * ghz), 1, 5.0);
}

/// Three pucks with their screws, feeds and losses: the natural frequencies of the coupled modes.
fn whole_filter(table: &mut Table) {
    let case = Case::new("bandpass-3");
    let [(end, end_ghz), (middle, middle_ghz)] = [0, 1].map(|i| case.puck(i));
    let feed = case.track(&end, 1, End::Open);
    let outer = end_ghz * Complex64::new(1.0 + feed.pull, (end.mode.damping + 1.0 / feed.external_q) / 2.0);
    let inner = middle_ghz * Complex64::new(1.0, middle.mode.damping / 2.0);
    let k = middle.coupling(&case.walls, case.structure.pucks[0].at, case.structure.pucks[1].at);
    let split = (((outer - inner) / 2.0).powi(2) + (k * middle_ghz).powi(2) / 2.0).sqrt();
    let modes = [(outer + inner) / 2.0 - split, outer, (outer + inner) / 2.0 + split];
    table.row("Whole filter: middle mode, GHz", case.name, [modes[1].re, case.modes[1].0], 4, 0.05);
    table.row("Whole filter: its Q", case.name, [modes[1].re / (2.0 * modes[1].im), case.modes[1].1], 0, 5.0);
    let spans = [modes[2].re - modes[0].re, case.modes[2].0 - case.modes[0].0];
    table.row("Whole filter: span of the modes, MHz", case.name, spans.map(|ghz| 1e3 * ghz), 2, 3.0);
}

#[test]
fn closed_forms_are_as_near_the_field_solutions_as_the_manual_says() {
    let mut table = Table::default();
    for part in [frequencies, couplings, loops, whole_filter] {
        part(&mut table);
    }
    println!("{}", table.rows.join("\n"));
    assert!(table.faults.is_empty(), "beyond their bounds:\n{}", table.faults.join("\n"));
    let manual = include_str!("../../docs/figures.md");
    let stale: Vec<_> =
        table.worst.values().map(|(_, row)| row).filter(|row| !manual.contains(*row)).collect();
    assert!(stale.is_empty(), "docs/figures.md lacks {stale:#?}");
}

#[test]
fn itoh_and_rudokas_put_the_thesis_puck_at_3_44_ghz() {
    let k0 = classic::itoh_rudokas(&Case::new("puck-large-box").stack).unwrap();
    assert!((hertz(k0) - 3.44e9).abs() < 0.005e9, "{}", hertz(k0));
}

/// The first puck of a reference structure with bodies, in a cavity of some length.
fn in_cavity(
    yaml: &[u8],
    length: f64,
    fitted: impl Fn(Stack) -> (Stack, Option<Screw>),
) -> (Geometry, Walls, Source) {
    let structure = Geometry::from_yaml(yaml).unwrap();
    let (stack, screw) = fitted(Stack::of(&structure, structure.pucks[0]));
    let walls = Walls::closed(length, structure.housing.width);
    let mode = Mode::new(&stack, screw, walls.can_radius(&stack, stack.puck.at));
    (structure, walls, Source::new(mode).unwrap())
}

/// The expected values are the independent solver's, from the head of each file.
#[test]
fn a_ring_under_a_disc_and_a_printed_link_are_near_their_field_solutions() {
    let rod = Screw { at: [0.0; 2], diameter: 4.0, depth: 17.1 - 10.254 };
    let ring = |stack: Stack| (stack.with(Some(7.0), Some([16.0, 2.2])), Some(rod));
    let (_, walls, source) = in_cavity(include_bytes!("../../tests/reference/ring-disc.yaml"), 28.1, ring);
    let ghz = hertz(source.mode.k0) / 1e9 * (1.0 + source.wall_pull(&walls, [14.05; 2]));
    assert!((ghz / 3.2345 - 1.0).abs() < 2e-3, "{ghz}");

    let (structure, walls, source) =
        in_cavity(include_bytes!("../../tests/reference/link.yaml"), 27.05, |stack| (stack, None));
    let (k0, line) = (source.mode.k0, |from, to| Shape::Line { from, to, width: 1.0 });
    let half = [line([23.05, 20.05], [23.05, 14.05]), line([23.05, 14.05], [28.05, 14.05])];
    let (strip, via) =
        (Strip::new(&source.mode.stack, 1.0, k0), End::Coil(via_reactance(&structure.substrate, 0.5, k0)));
    let [joined, cut] = [End::Load(0.0), End::Gap]
        .map(|middle| loading(&source, &walls, [14.05; 2], &half, &[strip], [via, middle]).pull);
    assert!(((joined - cut) / (3.28016 / 3.27885 - 1.0) - 1.0).abs() < 0.3, "{}", joined - cut);

    // The same pucks 24 mm apart, through a window of 14 mm in a wall of 2 mm, couple by 0.017.
    let room = Room { sides: [0.0, 28.1], axis: 14.05, distance: 11.0, depth: 25.05 };
    let (k, _) = source.through(&Iris { rooms: [room; 2], window: [7.05, 21.05], thickness: 2.0 });
    assert!((k / 0.017 - 1.0).abs() < 0.15, "{k}");
}
