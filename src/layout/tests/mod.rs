//! Layouts of a small plan drawn here, whose faults are put in one at a time.

pub(crate) mod fitted;

use super::region::union;
use super::*;
use crate::ErrorKind;
use crate::design::Design;
use crate::structure::{Cylinder, Geometry, Housing, Point, Port, Shape, Substrate, Via};
use crate::topology::plan::{BIAS, Component, ComponentKind, Exit};

fn line(from: Point, to: Point, width: f64) -> Shape {
    Shape::Line { from, to, width }
}

fn spec(extra: &str) -> Spec {
    let filter =
        "filter: {type: bandstop, response: butterworth, centre: 3.3 GHz, bandwidth: 15 MHz, order: 1}";
    Spec::from_yaml(&format!("name: test\n{filter}\n{extra}")).unwrap()
}

/// A through line, and on each side of it a diode from a bias track to a grounded pad.
fn plan() -> Plan {
    let body = Cylinder { diameter: 12.0, height: 5.0, permittivity: 36.0, loss_tangent: 0.0 };
    let structure = Geometry {
        housing: Housing { length: 40.0, width: 30.0, height: 15.0, conductivity: None },
        substrate: Substrate {
            thickness: 0.8,
            permittivity: 2.2,
            loss_tangent: 0.0,
            conductivity: None,
            copper_thickness: 0.035,
        },
        pucks: vec![crate::structure::Puck { at: [28.0, 23.0], body, spacer: None }],
        screws: Vec::new(),
        copper: vec![line([0.3, 15.0], [39.7, 15.0], 2.4)],
        vias: Vec::new(),
        ports: Vec::new(),
        lumped: Vec::new(),
        bodies: Vec::new(),
        screw_adjusters: Vec::new(),
    };
    let mut plan = Plan::new(structure, Design::quick(&spec("")).unwrap().plan.row);
    plan.nets.push("RF".to_owned());
    for (kind, wall, track) in [(ExitKind::Input, 0.0, 0.3), (ExitKind::Output, 40.0, 39.7)] {
        plan.structure.ports.push(Port { gap: line([wall, 15.0], [track, 15.0], 2.4), impedance: 50.0 });
        plan.exits.push(Exit { kind, net: "RF".to_owned(), at: [wall, 15.0], width: 2.4 });
    }
    for (x, wall, inwards) in [(10.0, 30.0, -1.0), (14.0, 0.0, 1.0)] {
        let at = |distance: f64| [x, wall + inwards * distance];
        add(&mut plan, BIAS, line(at(0.0), at(4.0), 0.25));
        add(&mut plan, BIAS, line(at(3.7), at(4.3), 0.7));
        add(&mut plan, GROUND, line(at(5.1), at(7.0), 0.7));
        plan.structure.vias.push(Via { at: at(6.5), diameter: 0.3 });
        plan.exits.push(Exit { kind: ExitKind::Bias, net: BIAS.to_owned(), at: at(0.0), width: 0.25 });
        plan.components.push(Component {
            kind: ComponentKind::Varactor,
            value: "diode".to_owned(),
            part_number: None,
            package: "SC-79".to_owned(),
            pads: [at(4.0), at(5.4)],
            pad_size: [0.6, 0.7],
            body: [1.2, 0.8, 0.7],
            nets: [BIAS, GROUND].map(str::to_owned),
        });
    }
    plan
}

fn add(plan: &mut Plan, net: &str, shape: Shape) {
    plan.structure.copper.push(shape);
    plan.nets.push(net.to_owned());
}

fn layout() -> Layout {
    Layout::draw(&spec(""), &plan(), None).unwrap()
}

fn refusal(extra: &str, fault: impl FnOnce(&mut Plan)) -> Error {
    let mut plan = plan();
    fault(&mut plan);
    let error = Layout::draw(&spec(extra), &plan, None).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible, "{error}");
    assert!(error.hint().is_some(), "{error}");
    error
}

fn area(regions: &[Region]) -> f64 {
    regions.iter().map(Region::area).sum()
}

fn copper(face: &Face, wanted: impl Fn(&str) -> bool) -> Vec<Region> {
    face.copper.iter().filter(|piece| wanted(&piece.net)).map(|piece| piece.region.clone()).collect()
}

#[test]
fn the_cavity_holds_the_plans_copper_and_the_port_gaps_over_a_whole_ground_plane() {
    let layout = layout();
    let cavity = [Region::from(layout.cover.cavity)];
    let expected = 40.0 * 2.4 + 2.0 * (3.7 * 0.25 + 0.6 * 0.7 + 1.9 * 0.7);
    assert!((area(&intersection(&copper(&layout.top, |_| true), &cavity)) - expected).abs() < 1e-9);
    assert_eq!(area(&intersection(&copper(&layout.bottom, |net| net == GROUND), &cavity)), 1200.0);
}

#[test]
fn the_fence_touches_the_wall_and_has_no_gap_but_the_mouse_holes() {
    let layout = layout();
    let cavity = Region::from(layout.cover.cavity);
    let vias: Vec<_> = layout.holes.iter().filter(|hole| !cavity.contains(hole.at)).collect();
    assert!(vias.iter().all(|via| -cavity.depth(via.at) >= via.pad / 2));
    let inner: Vec<_> = vias
        .iter()
        .filter(|via| layout.cover.cavity.grown(via.pad / 2).meets(Rect::new(via.at, via.at)))
        .collect();
    let along = (0..=400).flat_map(|i| [[i as f64 / 10.0, 0.0], [i as f64 / 10.0, 30.0]]);
    let across = (0..=300).flat_map(|i| [[0.0, i as f64 / 10.0], [40.0, i as f64 / 10.0]]);
    for at in along.chain(across).map(Xy::from_mm) {
        let in_slot = layout.cover.mouse_holes.iter().any(|hole| hole.slot.meets(Rect::new(at, at)));
        // Half of a 1.5 mm pitch along the wall, and half of a 0.9 mm pad behind it.
        assert!(in_slot || inner.iter().any(|via| via.at.distance(at) <= nm(0.875)), "{at:?}");
    }
}

#[test]
fn no_mask_or_ink_lies_on_the_rf_path_or_under_the_cover() {
    let layout = layout();
    assert_eq!(difference(&copper(&layout.top, |net| net == "RF"), &layout.top.bare), []);
    // Each diode's pads span 2 by 0.7 mm, and its dam ends 0.2 mm beyond them.
    let dams =
        [[10.0, 25.3], [14.0, 4.7]].map(|at| Rect::centred(Xy::from_mm(at), [nm(1.1), nm(2.4)]).into());
    let allowed = union(&layout.top.bare, &dams);
    assert_eq!(difference(&[layout.cover.outline.into()], &allowed), []);
    assert!(layout.labels.len() >= 8);
    for (index, label) in layout.labels.iter().enumerate() {
        assert!(layout.outline.holds(label.bounds()), "{label:?}");
        assert_eq!(intersection(&[label.bounds().into()], &layout.top.bare), [], "{label:?}");
        assert!(
            layout.labels[..index].iter().all(|other| !other.bounds().meets(label.bounds())),
            "{label:?}"
        );
    }
}

#[test]
fn the_cover_stands_on_no_mask_at_the_limits_of_its_drawing() {
    let layout = layout();
    // ISO 2768-m on 30 to 120 mm, the holes' places, and an M2.5 screw in a hole of 2.7 mm.
    let farthest = layout.cover.outline.grown(nm(0.3 + 0.05 + 0.1));
    let foot = difference(&[farthest.into()], &[layout.cover.cavity.into()]);
    for face in [&layout.top, &layout.bottom] {
        assert_eq!(difference(&foot, &face.bare), []);
    }
}

#[test]
fn no_mask_opening_lets_solder_from_a_pad_to_another_net() {
    let layout = layout();
    for part in &layout.parts {
        for pad in part.pads.iter().filter(|pad| pad.mount != Mount::Bottom) {
            let near = intersection(&layout.top.bare, &[part.pad_outline(pad, nm(0.9)).into()]);
            let opening: Vec<_> =
                near.into_iter().filter(|region| region.contains(part.place(pad.at))).collect();
            assert_eq!(opening.len(), 1, "{}", part.designator);
            assert_eq!(
                intersection(&opening, &copper(&layout.top, |net| net != pad.net)),
                [],
                "{}",
                part.designator
            );
        }
    }
}

#[test]
fn each_bias_track_is_bypassed_and_a_wire_joins_the_two_sides() {
    let layout = layout();
    let nets = |name: &str| -> Vec<&str> {
        let part = layout.parts.iter().find(|part| part.designator == name).unwrap();
        part.pads.iter().map(|pad| pad.net.as_str()).collect()
    };
    for name in ["D1", "C1", "J3"] {
        assert_eq!(nets(name), [BIAS, GROUND]);
    }
    for name in ["D2", "C2"] {
        assert_eq!(nets(name), ["BIAS_LINKED", GROUND]);
    }
    assert_eq!(nets("W1"), [BIAS, "BIAS_LINKED"]);
}

#[test]
fn the_legend_gives_the_bias_to_a_fraction_of_a_volt() {
    let layout = Layout::draw(
        &spec("tuning: {varactor: SMV1405, tuner: loop, range: 5 MHz, bias: [0.3 V, 7.6 V]}"),
        &plan(),
        None,
    )
    .unwrap();
    assert!(layout.labels.iter().any(|label| label.text == "J3 BIAS 0.3-7.6V"));
}

#[test]
fn the_bill_names_every_piece_once() {
    let layout = layout();
    let mut names: Vec<_> =
        layout.bill.iter().flat_map(|item| &item.designators).map(String::as_str).collect();
    let screws = layout.holes.iter().filter(|hole| hole.kind == HoleKind::Screw).count();
    assert!(screws >= 8 && names.iter().filter(|name| name.starts_with('H')).count() == screws);
    names.retain(|name| !name.starts_with('H'));
    assert_eq!(names, ["D1", "D2", "C1", "C2", "J1", "J2", "J3", "W1", "DR1", "G1", "MP1", "PCB1"]);
}

#[test]
fn a_size_under_the_fabs_limit_names_the_rule_and_both_sizes() {
    let narrow = |plan: &mut Plan| add(plan, "X", line([20.0, 5.0], [25.0, 9.0], 0.12));
    let close = |plan: &mut Plan| add(plan, "X", line([20.0, 13.43], [25.0, 13.43], 0.5));
    let errors = [
        (refusal("", narrow), "fab.min_track", "0.12 mm"),
        (refusal("", close), "fab.min_space", "0.12 mm"),
        (refusal("", |plan| plan.structure.vias[0].diameter = 0.2), "fab.min_drill", "0.2 mm"),
        (refusal("", |plan| plan.structure.vias[0].diameter = 0.5), "fab.min_via_pad", "0.1 mm"),
        (refusal("housing: {wall_thickness: 2 mm}", |_| ()), "housing.wall_thickness", "2 mm"),
        (refusal("", |plan| plan.structure.housing.length = 1500.0), "filter.order", "1512 mm"),
        (refusal("", |plan| plan.exits[0].width = 40.0), "substrate.thickness", "40.00 mm"),
    ];
    for (error, key, size) in errors {
        assert_eq!(error.key(), Some(key), "{error}");
        assert!(error.message().contains(size), "{error}");
    }
    for fault in [&narrow as &dyn Fn(&mut Plan), &close] {
        let mut plan = plan();
        fault(&mut plan);
        Layout::draw(&spec("fab: jlcpcb-rogers"), &plan, None).unwrap();
    }
}

#[test]
fn shorts_breaks_and_stray_parts_are_refused() {
    let errors = [
        (refusal("", |plan| add(plan, "X", line([20.0, 10.0], [20.0, 20.0], 0.5))), "X touches RF"),
        (refusal("", |plan| add(plan, "X", line([20.0, 15.0], [21.0, 15.0], 0.5))), "X touches RF"),
        (refusal("", |plan| add(plan, "RF", line([20.0, 5.0], [25.0, 5.0], 0.5))), "RF is broken"),
        (refusal("", |plan| plan.structure.vias.truncate(1)), "GND is broken"),
        (refusal("", |plan| plan.components[0].pads[1][0] += 0.3), "of D1 is off the copper"),
        (refusal("", |plan| plan.components.push(plan.components[0].clone())), "D3 hits D1"),
        (refusal("", |plan| add(plan, "X", line([20.0, 5.0], [20.0, -1.0], 0.5))), "outside the cavity"),
    ];
    for (error, words) in errors {
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn strips_that_meet_end_to_end_are_one_piece_at_any_angle() {
    for step in 0..12 {
        let (mut plan, angle) = (plan(), 11.0 + 7.3 * f64::from(step));
        let (sin, cos) = angle.to_radians().sin_cos();
        let arc = |centre, radius, from, to, width| Shape::Arc { centre, radius, from, to, width };
        add(&mut plan, "X", arc([25.0, 4.0], 3.1, 0.0, angle, 1.0));
        add(&mut plan, "X", arc([25.0 + 5.3 * cos, 4.0 + 5.3 * sin], 2.2, angle + 120.0, angle + 180.0, 0.6));
        let layout = Layout::draw(&spec(""), &plan, None).unwrap();
        let pieces = copper(&layout.top, |net| net == "X");
        let expected = 3.1 * angle.to_radians() + 2.2 * 0.6 * 60f64.to_radians();
        assert!(pieces.len() == 1 && (area(&pieces) - expected).abs() < 2e-3);
    }
}

#[test]
fn a_cover_standing_on_the_copper_puts_the_lid_where_the_structure_has_it() {
    assert_eq!(layout().cover.depth, nm(15.0 - 0.8 - 0.035));
}

#[test]
fn a_jack_whose_legs_outreach_its_pin_keeps_its_ground_on_a_thick_board() {
    let mut plan = plan();
    plan.structure.substrate.thickness = 3.0;
    let layout = Layout::draw(&spec("connector: SMA-J-P-X-ST-EM1"), &plan, None).unwrap();
    assert!(layout.outline.min.x + nm(4.2 + 1.0) <= layout.cover.outline.min.x);
}

#[test]
fn a_port_line_that_cannot_be_matched_is_noted() {
    let noted = |layout: Layout| layout.notes.iter().any(|note| note.contains("return loss of only"));
    // No track of 0.15 mm or more on this board comes near 150 ohms.
    let mut high = spec("");
    high.filter.impedance = crate::units::Resistance::from_ohms(150.0);
    let mut thin = plan();
    thin.structure.substrate.thickness = 0.1;
    assert!(noted(Layout::draw(&high, &thin, None).unwrap()) && !noted(layout()));
}

#[test]
fn the_covers_corners_are_relieved_if_a_track_is_in_one() {
    let mut plan = plan();
    let corners = |plan: &Plan| Layout::draw(&spec(""), plan, None).unwrap().cover.corners;
    // The cavity is 14.2 mm deep, which a 3 mm cutter reaches.
    let rounded = Corners { cutter: nm(3.0), radius: nm(1.75), relieved: false };
    assert_eq!(corners(&plan), rounded);
    add(&mut plan, GROUND, line([0.8, 1.2], [3.0, 1.2], 0.8));
    plan.structure.vias.push(Via { at: [2.0, 1.2], diameter: 0.3 });
    assert_eq!(corners(&plan), Corners { relieved: true, ..rounded });
}

#[test]
fn each_bias_line_passes_the_resistor_that_was_solved_before_it_meets_the_bus() {
    let yaml = "filter: {type: bandstop, centre: 3.3 GHz, bandwidth: 20 MHz, order: 3, sides: alternate}
tuning: {varactor: SMV1405, tuner: loop, range: 8 MHz}";
    let design = Design::quick(&Spec::from_yaml(yaml).unwrap()).unwrap();
    let layout = Layout::new(&design).unwrap();
    let lines = layout.cover.mouse_holes.iter().filter(|hole| hole.kind == ExitKind::Bias);
    assert_eq!(lines.clone().count(), 3);
    for line in lines {
        let exits = design.plan.exits.iter();
        let exit = exits.min_by_key(|exit| Xy::from_mm(exit.at).distance(line.slot.centre())).unwrap();
        let outside =
            layout.parts.iter().filter(|part| !layout.cover.outline.meets(Rect::new(part.at, part.at)));
        let joined: Vec<_> = outside.filter(|part| part.pads.iter().any(|pad| pad.net == line.net)).collect();
        let solved = design.plan.termination(exit).unwrap().r_ohm;
        assert_eq!(joined.iter().map(|part| part.value.clone()).collect::<Vec<_>>(), [format!("{solved}R")]);
    }
}
