//! Housings with partitions, rings and discs, drawn here from room sizes.

use super::super::pocket::{self, Side};
use super::super::{flank, partitions};
use super::*;
use crate::structure::{Puck as Resonator, Screw as Plunger};
use crate::topology::adjusters::Disc as Hung;
use crate::topology::plan::Partition as Block;

pub(crate) struct Sample {
    pub name: &'static str,
    pub spec: Spec,
    pub plan: Plan,
    /// Counted from the sketch: the whole fillets, the reliefs, and the height of each step too low for a fillet.
    pub fillets: usize,
    pub reliefs: usize,
    pub steps: Vec<f64>,
}

/// A cavity with four fillets.
pub(crate) fn rounded(cavity: Rect, radius: Nm) -> Pocket {
    let faces = flank::round(&cavity.corners());
    let corners: Vec<Side> = (0..4).map(|i| Side::rounded(faces[(i + 3) % 4], faces[i], radius)).collect();
    Pocket { boundaries: pocket::boundary(&faces, &corners).into_iter().collect() }
}

impl Sample {
    /// Ring pucks for square rooms of some size, with a feed at a height in each end wall.
    fn new(
        name: &'static str,
        ghz: f64,
        room: f64,
        size: Point,
        board: f64,
        pucks: &[Point],
        port: f64,
    ) -> Self {
        let yaml = format!(
            "name: {name}\nfilter: {{type: bandpass, response: butterworth, centre: {ghz} GHz, bandwidth: {} MHz, order: {}}}\n\
             substrate: {{laminate: RT/duroid 5880, thickness: {board} mm}}",
            10.0 * ghz,
            pucks.len()
        );
        let mut plan = plan();
        (plan.nets, plan.components, plan.exits) = Default::default();
        let solid = |diameter: f64, height: f64, permittivity| Cylinder {
            diameter: diameter * room,
            height: height * room,
            permittivity,
            loss_tangent: 0.0,
        };
        let puck = |(index, &at): (usize, &Point)| Resonator {
            at,
            body: solid(0.64, 0.25 + 0.02 * (index % 2) as f64, 36.0),
            spacer: Some(solid(0.35, 0.04, 2.1)),
        };
        plan.structure = Geometry {
            housing: Housing {
                length: size[0],
                width: size[1],
                height: 0.6 * room + board,
                conductivity: None,
            },
            substrate: Substrate { thickness: board, ..plan.structure.substrate },
            pucks: pucks.iter().enumerate().map(puck).collect(),
            copper: Vec::new(),
            vias: Vec::new(),
            ports: Vec::new(),
            ..plan.structure
        };
        let width = 3.0 * board;
        for (kind, net, wall, way) in
            [(ExitKind::Input, "IN", 0.0, 1.0), (ExitKind::Output, "OUT", size[0], -1.0)]
        {
            let at = |share: f64| [wall + way * share * room, port];
            plan.structure.ports.push(Port { gap: line(at(0.0), at(0.02), width), impedance: 50.0 });
            add(&mut plan, net, line(at(0.02), at(0.3), width));
            plan.exits.push(Exit { kind, net: net.to_owned(), at: at(0.0), width });
        }
        let disc = Hung {
            diameter: 0.55 * room,
            thickness: 0.07 * room,
            depth: 0.15 * room,
            travel: [0.1 * room, 0.2 * room],
            rod_diameter: (room / 7.0).ceil(),
        };
        (plan.bore, plan.discs) = (Some(0.25 * room), vec![disc; pucks.len()]);
        Self { name, spec: Spec::from_yaml(&yaml).unwrap(), plan, fillets: 0, reliefs: 0, steps: Vec::new() }
    }

    fn with(mut self, blocks: &[[f64; 4]]) -> Self {
        let block = |&[x0, x1, y0, y1]: &[f64; 4]| Block { min: [x0, y0], max: [x1, y1], underside: None };
        self.plan.partitions.extend(blocks.iter().map(block));
        self
    }

    /// A roof from x = 28 to 30, and a grounded U that passes under it.
    fn linked(mut self) -> Self {
        self.plan.partitions.push(Block { min: [28.0, 12.0], max: [30.0, 16.0], underside: Some(2.8) });
        add(&mut self.plan, GROUND, line([22.5, 14.0], [35.5, 14.0], 1.0));
        for x in [23.0, 35.0] {
            add(&mut self.plan, GROUND, line([x, 14.0], [x, 20.6], 1.0));
            self.plan.structure.vias.push(Via { at: [x, 20.0], diameter: 0.5 });
        }
        self
    }

    pub fn layout(&self) -> Result<Layout> {
        Layout::draw(&self.spec, &self.plan, None)
    }
}

/// One iris as thin as a via's pad, and one thick enough for screws.
fn row() -> Sample {
    let pucks = [[14.0, 14.0], [42.6, 14.0], [86.6, 14.0]];
    let stubs =
        [[28.0, 28.6, 0.0, 2.8], [28.0, 28.6, 25.2, 28.0], [56.6, 72.6, 0.0, 11.0], [56.6, 72.6, 17.0, 28.0]];
    Sample { fillets: 12, ..Sample::new("row", 3.3, 28.0, [100.6, 28.0], 0.787, &pucks, 6.0).with(&stubs) }
}

/// The upper room's windows are in a wall along x. One of them stops 0.4 mm short of that room's side.
fn triplet() -> Sample {
    let pucks = [[14.0, 14.0], [29.0, 44.0], [44.0, 14.0]];
    let blocks = [
        [28.0, 30.0, 0.0, 12.0],
        [28.0, 30.0, 16.0, 30.0],
        [0.0, 15.0, 28.0, 58.0],
        [43.0, 58.0, 28.0, 58.0],
        [42.6, 43.0, 28.0, 30.0],
    ];
    let sample = Sample::new("triplet", 3.3, 28.0, [58.0, 58.0], 0.787, &pucks, 6.0).with(&blocks).linked();
    Sample { fillets: 8, steps: vec![0.4], ..sample }
}

/// The cross in the middle is joined to the outer wall only by the roof of the link.
fn quadruplet() -> Sample {
    let pucks = [[14.0, 14.0], [14.0, 44.0], [44.0, 44.0], [44.0, 14.0]];
    let blocks = [
        [28.0, 30.0, 0.0, 12.0],
        [28.0, 30.0, 16.0, 38.0],
        [28.0, 30.0, 50.0, 58.0],
        [0.0, 7.0, 28.0, 30.0],
        [21.0, 28.0, 28.0, 30.0],
        [30.0, 37.0, 28.0, 30.0],
        [51.0, 58.0, 28.0, 30.0],
    ];
    let sample =
        Sample::new("quadruplet", 3.3, 28.0, [58.0, 58.0], 0.787, &pucks, 6.0).with(&blocks).linked();
    Sample { fillets: 16, ..sample }
}

/// Its ports leave no room for a fillet beside them.
fn tiny() -> Sample {
    let stubs = [[3.4, 4.0, 0.0, 0.34], [3.4, 4.0, 3.06, 3.4]];
    let mut sample =
        Sample::new("tiny", 26.0, 3.4, [7.4, 3.4], 0.254, &[[1.7, 1.7], [5.7, 1.7]], 0.75).with(&stubs);
    let screw = |puck: &Resonator| Plunger { at: puck.at, diameter: 1.2, depth: 0.3 };
    sample.plan.structure.screws = sample.plan.structure.pucks.iter().map(screw).collect();
    sample.plan.discs.clear();
    Sample { fillets: 6, reliefs: 2, ..sample }
}

/// A free-standing post parts its window in two.
fn large() -> Sample {
    let blocks = [[110.0, 113.0, 0.0, 20.0], [110.0, 113.0, 45.0, 65.0], [110.0, 113.0, 90.0, 110.0]];
    let sample =
        Sample::new("large", 0.85, 110.0, [223.0, 110.0], 3.175, &[[55.0, 55.0], [168.0, 55.0]], 25.0);
    Sample { fillets: 8, ..sample.with(&blocks) }
}

pub(crate) fn samples() -> [Sample; 5] {
    [row(), triplet(), quadruplet(), tiny(), large()]
}

#[test]
fn the_cavity_gains_the_feet_of_the_partitions_and_no_other_copper() {
    for sample in samples() {
        let (layout, name) = (sample.layout().unwrap(), sample.name);
        let feet = sample.plan.partitions.iter().filter(|block| block.underside.is_none());
        let feet: f64 = feet.map(|Block { min, max, .. }| (max[0] - min[0]) * (max[1] - min[1])).sum();
        // The U is three strips, which overlap by half a square millimetre at each corner.
        let link = if sample.plan.structure.vias.is_empty() { 0.0 } else { 13.0 + 2.0 * 6.6 - 1.0 };
        let inside = intersection(&copper(&layout.top, |net| net == GROUND), &[layout.cover.cavity.into()]);
        assert!((area(&inside) - feet - link).abs() < 1e-9, "{name}");
        assert_eq!(difference(&inside, &layout.top.bare), [], "{name}");
        for via in &sample.plan.structure.vias {
            let piece =
                layout.top.copper.iter().find(|piece| piece.region.contains(Xy::from_mm(via.at))).unwrap();
            assert!((piece.region.area() - link).abs() < 1e-9, "{name}");
        }
    }
}

#[test]
fn vias_line_every_face_and_stay_under_the_metal() {
    for sample in samples() {
        let (layout, name) = (sample.layout().unwrap(), sample.name);
        let floor = partitions::floor(layout.cover.cavity, &layout.cover.partitions).remove(0);
        let fence = &layout.holes[sample.plan.structure.vias.len()..];
        assert!(fence.iter().all(|hole| -floor.depth(hole.at) >= hole.pad / 2), "{name}");
        let via = fence.iter().find(|hole| hole.kind == HoleKind::Via).unwrap();
        // Two vias with no room for a third between them, in a row that may be in the middle of a wall.
        let tight = via.drill + layout.rules.hole_gap;
        let farthest = Xy::new(tight, (via.pad + tight) / 2).distance(Xy::default());
        for (from, to) in floor.sides() {
            for at in (0..=50).map(|i| from + Xy::new((to.x - from.x) * i / 50, (to.y - from.y) * i / 50)) {
                let in_slot = layout.cover.mouse_holes.iter().any(|hole| hole.slot.meets(Rect::new(at, at)));
                assert!(in_slot || fence.iter().any(|via| via.at.distance(at) <= farthest), "{name}: {at:?}");
            }
        }
    }
}

#[test]
fn a_large_block_is_screwed_down_and_a_thin_wall_is_not() {
    let screws = |sample: Sample| {
        let layout = sample.layout().unwrap();
        let inside = |hole: &&Hole| layout.cover.cavity.meets(Rect::new(hole.at, hole.at));
        layout.holes.iter().filter(|hole| hole.kind == HoleKind::Screw).filter(inside).count()
    };
    assert!(screws(triplet()) >= 2 && screws(quadruplet()) == 0);
}

#[test]
fn the_cutter_passes_the_narrowest_window_and_fits_the_shortest_stub() {
    let cutter = |sample: &Sample| mm(sample.layout().unwrap().cover.corners.cutter);
    // The rooms are 16.8 and 2 mm deep, which cutters of 4 and 0.5 mm reach.
    assert_eq!([cutter(&row()), cutter(&tiny())], [4.0, 0.5]);
    let (mut narrow, mut short) = (row(), row());
    narrow.plan.partitions[3].min[1] = 14.9;
    short.plan.partitions[0].max[1] = 2.0;
    assert_eq!([cutter(&narrow), cutter(&short)], [3.0, 3.0]);
    narrow.plan.partitions[3].min[1] = 12.0;
    assert!(narrow.layout().unwrap_err().message().contains("window, of 1 mm"));
}

#[test]
fn each_window_is_listed_once_with_its_width() {
    let widths = |sample: Sample| -> Vec<f64> {
        sample.layout().unwrap().cover.windows.iter().map(|window| mm(window.width)).collect()
    };
    assert_eq!(widths(row()), [22.4, 6.0]);
    assert_eq!(widths(quadruplet()), [14.0, 12.0, 14.0]);
    assert_eq!(widths(triplet()), [13.0, 12.6]);
}

#[test]
fn the_bill_has_a_line_for_each_size_of_ring_and_a_rod_that_reaches_the_lowest() {
    let layout = row().layout().unwrap();
    let line = |name: &str| {
        let item = layout.bill.iter().find(|item| item.designators[0] == name).unwrap();
        (item.designators.join(" "), item.value.as_str())
    };
    assert_eq!(line("DR1"), ("DR1 DR3".to_owned(), "17.92 x 7 x 7 mm"));
    assert_eq!(line("DR2"), ("DR2".to_owned(), "17.92 x 7 x 7.56 mm"));
    assert_eq!(line("TD1"), ("TD1 TD2 TD3".to_owned(), "15.4 x 1.96 mm"));
    // 5.6 - 1.96 of travel, a lid of 3.235, a nut of 2.8 and 4 to hold.
    assert_eq!(line("TS1").1, "M4x0.7 x 15 mm");
}

#[test]
fn fittings_that_cannot_be_made_are_refused() {
    type Fault = fn(&mut Sample);
    let faults: [(Fault, &str); 9] = [
        (|it| it.plan.partitions[0].max[0] = 28.5, "no room for a via"),
        (|it| it.plan.partitions[0].max[1] = 13.0, "inside another"),
        (|it| it.plan.partitions[2].max[1] = 59.0, "outside the cavity"),
        (|it| it.plan.partitions[0].max[1] = 8.0, "reaches a corner or a window"),
        (|it| it.plan.partitions[7].underside = None, "a grounded track"),
        (|it| it.plan.partitions[7].underside = Some(0.5), "between the board and the lid"),
        (|it| it.plan.structure.pucks[1].at[0] = 24.0, "hits a wall"),
        (|it| it.plan.bore = Some(10.0), "narrower than"),
        (|it| it.plan.discs[0].depth = 9.0, "between the lid and the pucks"),
    ];
    for (fault, words) in faults {
        let mut sample = quadruplet();
        fault(&mut sample);
        let error = sample.layout().map(drop).expect_err(words);
        assert!(error.message().contains(words), "{words}: {error}");
    }
}
