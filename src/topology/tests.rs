use super::dimensions::{Feed, Pass, Size, Station, ThroughLine, TunerSize};
use super::plan::ComponentKind;
use super::*;
use crate::structure::curve::{Xy, xy};

const LOOP: TunerSize = TunerSize { radius: 5.0, width: 1.0, stub: 0.3, arm: 0.0 };

fn spec(kind: &str) -> Spec {
    let filter = format!("filter: {{type: {kind}, centre: 3.26 GHz, bandwidth: 14 MHz, order: 3}}");
    Spec::from_yaml(&format!("{filter}\ntuning: {{range: 10 MHz}}\nsubstrate: {{thickness: 0.794 mm}}"))
        .unwrap()
}

/// The dimensions of `tests/reference/bandpass-3.yaml`.
fn three_poles() -> Dimensions {
    Dimensions {
        puck: Size { diameter: 18.07, height: 8.0 },
        spacer: Size { diameter: 6.0, height: 1.0 },
        width: 28.0,
        height: 17.0,
        ends: [15.0; 2],
        spacings: vec![34.069; 2],
        screw_diameter: 10.0,
        screw_travel: [0.4, 4.7],
        stations: [2.6, 3.082, 2.6].map(|screw_depth| Station { screw_depth, tuner: None }).into(),
        line_width: 2.45,
        port_gap: 0.3,
        feeds: [Some(Feed { radius: 8.8, angle: 101.068, width: 2.45, head: None }); 2],
        line: None,
    }
}

fn draw(spec: &Spec, dimensions: &Dimensions, bias: Voltage) -> Result<Plan> {
    let topology = TOPOLOGIES.all().into_iter().find(|each| each.kind() == spec.filter.kind).unwrap();
    let mut plan = sketch(spec, topology, dimensions);
    fit_tuners(spec, bias, &mut plan)?;
    complete(spec, plan)
}

fn drawn(kind: &str, change: impl FnOnce(&mut Dimensions)) -> Result<Plan> {
    let mut dimensions = three_poles();
    change(&mut dimensions);
    draw(&spec(kind), &dimensions, Voltage::from_volts(4.0))
}

fn with_loops(dimensions: &mut Dimensions) {
    dimensions.stations.iter_mut().for_each(|station| station.tuner = Some(LOOP));
}

#[test]
fn a_bandpass_is_drawn_as_the_reference_filter_is() {
    let reference = Geometry::from_yaml(include_bytes!("../../tests/reference/bandpass-3.yaml")).unwrap();
    let structure = drawn("bandpass", |_| ()).unwrap().structure;
    let shapes = |s: &Geometry| {
        s.copper.iter().chain(s.ports.iter().map(|port| &port.gap)).cloned().collect::<Vec<_>>()
    };
    assert_eq!(shapes(&structure).len(), shapes(&reference).len());
    for (ours, theirs) in shapes(&structure).iter().zip(shapes(&reference)) {
        for (a, b) in ours.edges().iter().zip(theirs.edges()) {
            assert!((a.from - b.from).norm() < 1e-4, "{ours:?} against {theirs:?}");
        }
    }
}

#[test]
fn a_cell_may_have_one_puck_and_any_feeds() {
    for ports in 0..=2 {
        let plan = drawn("bandpass", |d| {
            (d.spacings, d.stations) = (Vec::new(), vec![Station { screw_depth: 0.0, tuner: Some(LOOP) }]);
            d.feeds[ports..].fill(None);
        });
        let structure = plan.unwrap().structure;
        structure.check().unwrap();
        assert_eq!((structure.pucks.len(), structure.screws.len(), structure.ports.len()), (1, 0, ports));
    }
}

#[test]
fn a_through_line_is_unbroken_and_passes_each_puck_at_its_offset() {
    for bend in [0.0, 0.01, 45.0, 90.0, 120.0] {
        let passes: Vec<_> = [true, false, true].map(|above| Pass { offset: 8.0, bend, above }).into();
        let plan = drawn("bandstop", |d| {
            (d.width, d.spacings, d.feeds) = (44.0, vec![50.0; 2], [None; 2]);
            d.line = Some(ThroughLine { y: 22.0, turn_radius: 3.0, passes, widths: vec![2.45, 1.4] });
        });
        let structure = plan.unwrap().structure;
        let along = |shape: &Shape, t: f64| match *shape {
            Shape::Line { from, to, .. } => xy(from) + (xy(to) - xy(from)) * t,
            Shape::Arc { centre, radius, from, to, .. } => {
                xy(towards(centre, radius, from + t * (to - from)))
            }
            Shape::Polygon(_) => unreachable!(),
        };
        for pair in structure.copper.windows(2) {
            let heading = |shape, t: f64| Xy::cis((along(shape, t + 1e-3) - along(shape, t - 1e-3)).arg());
            assert!((along(&pair[0], 1.0) - along(&pair[1], 0.0)).norm() < 1e-9, "a break at {bend}°");
            assert!((heading(&pair[0], 1.0) - heading(&pair[1], 0.0)).norm() < 1e-5, "a kink at {bend}°");
        }
        for puck in &structure.pucks {
            let points = structure
                .copper
                .iter()
                .flat_map(|shape| (0..=2000).map(move |i| along(shape, f64::from(i) / 2000.0)));
            let nearest = points.map(|point| (point - xy(puck.at)).norm()).fold(f64::INFINITY, f64::min);
            assert!((nearest - 8.0).abs() < 1e-3, "{nearest} mm at {bend}°");
        }
    }
}

#[test]
fn every_tuner_has_its_parts_on_their_nets_and_only_a_middle_pucks_lone_parts_lack_a_mirror_image() {
    use ComponentKind::{Capacitor, Resistor, Varactor};
    let tuners: [(_, _, _, _, &[_]); 5] = [
        ("loop", 2, 3, 0.0, &[]),
        ("loop-1", 1, 3, 0.0, &[Varactor, Capacitor]),
        ("loop-4", 4, 6, 0.0, &[Resistor]),
        ("arc", 2, 3, 9.0, &[]),
        ("line", 2, 4, 13.0, &[Capacitor]),
    ];
    for (order, (name, diodes, parts, arm, lone)) in
        [3, 4].into_iter().flat_map(|n| tuners.map(|each| (n, each)))
    {
        let (mut spec, mut dimensions) = (spec("bandpass"), three_poles());
        dimensions.stations.resize(order, dimensions.stations[0]);
        dimensions.spacings.resize(order - 1, dimensions.spacings[0]);
        spec.tuning.as_mut().unwrap().tuner = name.to_owned();
        let tuner = Some(TunerSize { arm, stub: 1.6, ..LOOP });
        dimensions.stations.iter_mut().for_each(|station| station.tuner = tuner);
        let plan = draw(&spec, &dimensions, Voltage::from_volts(4.0)).unwrap();
        plan.structure.check().unwrap();
        let varactors = plan.structure.lumped.iter().filter(|part| part.varactor).count();
        assert_eq!((plan.components.len(), varactors), (order * parts, order * diodes), "{name}");
        pads_lie_on_their_nets_and_cathodes_are_biased(&plan);
        let is_mirrored = |part: &plan::Component| {
            let images = part.pads.map(|[x, y]| Xy::new(dimensions.length() - x, y));
            let mirrors =
                |other: &plan::Component| (0..2).all(|i| (xy(other.pads[i]) - images[i]).norm() < 1e-9);
            plan.components.iter().any(|other| other.kind == part.kind && mirrors(other))
        };
        let unmirrored = plan.components.iter().enumerate().filter(|(_, part)| !is_mirrored(part));
        let mut found: Vec<_> = unmirrored.map(|(i, part)| (i / parts, part.kind)).collect();
        found.sort_by_key(|(_, kind)| *kind as u8);
        let expected: Vec<_> = lone.iter().filter(|_| order == 3).map(|&kind| (1, kind)).collect();
        assert_eq!(found, expected, "{name}, order {order}");
    }
}

#[test]
fn a_choke_has_its_capacitance_and_a_bias_track_ends_in_its_own_impedance() {
    let plan = drawn("bandpass", with_loops).unwrap();
    plan.structure.check().unwrap();
    let omega = std::f64::consts::TAU * 3.26e9;
    let choke = &plan.structure.lumped[2];
    let admittance = Xy::new(choke.r_ohm, -1e12 / (omega * choke.c_pf.unwrap())).inv();
    assert!((admittance / Xy::new(1e-4, omega * 39e-15) - 1.0).norm() < 1e-9 && !choke.varactor);
    assert_eq!(plan.choke_ohm(crate::units::Frequency::from_hz(3.26e9)), Some(10e3));

    for exit in plan.exits.iter().filter(|exit| exit.kind == ExitKind::Bias) {
        // The mouse hole brings ground nearer than an open microstrip of this width has it, which is of 147 ohms.
        assert!((100.0..147.0).contains(&plan.termination(exit).unwrap().r_ohm));
        assert!(plan.termination(exit).unwrap().gap.contains(Xy::new(exit.at[0], exit.at[1] - 0.01)));
    }
    assert_eq!(plan.structure.lumped.len(), plan.components.len() + 3);
}

#[test]
fn an_unknown_tuner_is_not_taken_for_a_loop() {
    let mut tuning = spec("bandpass").tuning.unwrap();
    tuning.tuner = "spiral".to_owned();
    let error = Family::of(&tuning).unwrap_err();
    assert!(error.message().contains("spiral") && error.key() == Some("tuning.tuner"), "{error}");
}

fn pads_lie_on_their_nets_and_cathodes_are_biased(plan: &Plan) {
    for part in &plan.components {
        let heading = Xy::cis((xy(part.pads[0]) - xy(part.pads[1])).arg());
        for (pad, net) in part.pads.iter().zip(&part.nets) {
            for corner in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                let point = xy(*pad)
                    + heading * Xy::new(corner.0 * part.pad_size[0], corner.1 * part.pad_size[1]) * 0.4999;
                let mut copper = plan.structure.copper.iter().zip(&plan.nets);
                assert!(copper.any(|(shape, on)| on == net && shape.contains(point)), "{part:?}");
            }
        }
        assert!(
            part.kind != ComponentKind::Varactor
                || part.nets[0].starts_with("TUNE") && part.nets[1] == plan::GROUND
        );
    }
}

#[test]
fn solids_that_touch_are_refused_with_the_key_to_change() {
    let refusal = |change: fn(&mut Dimensions)| {
        let error = drawn("bandpass", |d| (with_loops(d), change(d)).1).unwrap_err();
        format!("{}: {}", error.key().unwrap(), error.message())
    };
    assert!(
        refusal(|d| d.spacer.height = 0.7)
            .starts_with("spacer.height: puck 1 does not clear the SMV1405 under it")
    );
    assert!(
        refusal(|d| d.stations[1].screw_depth = 7.2)
            .starts_with("housing.height: puck 2 does not clear the screw")
    );
    assert!(
        refusal(|d| d.spacer.diameter = 9.2)
            .starts_with("spacer.diameter: the spacer of puck 1 does not clear a track")
    );
    assert!(refusal(|d| d.width = 18.0).starts_with("housing.width: puck 1 does not clear the wall"));
    assert!(refusal(|d| d.spacings[1] = 18.0).starts_with("filter.bandwidth: puck 3 does not clear puck 2"));
    assert!(
        refusal(|d| d.screw_diameter = 28.0).starts_with("screws.diameter: screw 1 does not clear the wall")
    );
}
