//! The ways in which a built filter may differ from its drawing, and what each does to its circuit.
//!
//! The effects are read from the same coupling matrix and the same field slopes as the design loop's steps.

use serde::{Deserialize, Serialize};

use super::Design;
use crate::Result;
use crate::network::{Resonances, Value};
use crate::refine::Field;
use crate::structure::curve::xy;
use crate::structure::{Body, Footprint, Geometry, Material, Point, Shape};

/// The change from which each slope is taken, in millimetres or as a fraction.
const NUDGE: f64 = 1e-5;

/// Something about a filter that may be out. Lengths are in millimetres, and the rest are fractions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Quantity {
    Permittivity,
    Diameter,
    Height,
    Spacer,
    /// The diameter and the thickness of a tuning disc.
    Disc,
    CavityHeight,
    CavityWidth,
    /// The width of every iris.
    Windows,
    /// Of a puck along x or y.
    Shift(usize),
    /// An adjuster's depth as it is first set, and after it is tuned. The other adjusters count on from the pucks'.
    Screw,
    Trim,
    Etch,
    BoardPermittivity,
    BoardThickness,
    Capacitance,
}

/// What one unit of a quantity does to the circuit's values.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Effect {
    pub quantity: Quantity,
    /// Counted from 0; `None` if it is of the whole filter.
    pub puck: Option<usize>,
    pub changes: Vec<(Value, f64)>,
}

/// The resonators in each state of a filter: as solved, and after each deviation.
pub(super) struct Readings {
    solved: Vec<Resonances>,
    /// Of each adjuster, as it was solved.
    depths: Vec<f64>,
    deviated: Vec<(Quantity, Option<usize>, Vec<Resonances>)>,
}

fn shapes(structure: &mut Geometry) -> impl Iterator<Item = &mut Shape> {
    let gaps = structure.ports.iter_mut().map(|port| &mut port.gap);
    structure.copper.iter_mut().chain(gaps).chain(structure.lumped.iter_mut().map(|part| &mut part.gap))
}

/// Moves the long walls apart, and with them the ends of the tracks and the partitions that meet them.
fn widen(structure: &mut Geometry, by: f64) {
    let (width, snap) = (structure.housing.width, structure.snap());
    let shift = |[_, y]: &mut Point| {
        *y += if *y < snap {
            0.0
        } else if *y > width - snap {
            by
        } else {
            by / 2.0
        }
    };
    for shape in shapes(structure) {
        match shape {
            Shape::Line { from, to, .. } => [from, to].into_iter().for_each(shift),
            Shape::Arc { centre, .. } => shift(centre),
            Shape::Polygon(corners) => corners.iter_mut().for_each(shift),
        }
    }
    let (pucks, screws) = (structure.pucks.iter_mut(), structure.screws.iter_mut());
    let axes = pucks.map(|puck| &mut puck.at).chain(screws.map(|screw| &mut screw.at));
    axes.chain(structure.vias.iter_mut().map(|via| &mut via.at)).for_each(shift);
    for body in &mut structure.bodies {
        match &mut body.footprint {
            Footprint::Circle { at, .. } => shift(at),
            Footprint::Polygon(corners) => corners.iter_mut().for_each(shift),
        }
    }
    structure.housing.width += by;
}

/// Raises the lid, and with it what hangs from it or reaches up to it.
fn raise_lid(structure: &mut Geometry, by: f64) {
    let lid = structure.housing.height - structure.snap();
    for body in &mut structure.bodies {
        if body.adjuster.is_some() {
            lift(body, by);
        } else if body.top > lid {
            body.top += by;
        }
    }
    structure.housing.height += by;
}

/// Thickens the board, on which the cover and everything else stands.
fn thicken_board(structure: &mut Geometry, by: f64) {
    let snap = structure.snap();
    let faces = structure.bodies.iter_mut().flat_map(|body| [&mut body.bottom, &mut body.top]);
    faces.filter(|height| **height > snap).for_each(|height| *height += by);
    structure.housing.height += by;
    structure.substrate.thickness += by;
}

/// Cuts back each end of a partition that stands free.
fn open_windows(structure: &mut Geometry, by: f64) {
    let (housing, snap, all) = (structure.housing, structure.snap(), structure.bodies.clone());
    let is_free = |[x, y]: Point| {
        let touching = all.iter().filter(|body| {
            body.adjuster.is_none()
                && body.material == Material::Metal
                && body.footprint.distance(xy([x, y])) < snap
        });
        x.min(y).min(housing.length - x).min(housing.width - y) > snap && touching.count() == 1
    };
    for body in structure.bodies.iter_mut().filter(|body| body.material == Material::Metal) {
        let Footprint::Polygon(corners) = &mut body.footprint else { continue };
        let (drawn, count) = (corners.clone(), corners.len());
        for (from, to) in (0..count)
            .map(|i| (i, (i + 1) % count))
            .filter(|&(from, to)| is_free(drawn[from]) && is_free(drawn[to]))
        {
            let along = xy(drawn[to]) - xy(drawn[from]);
            let inward = along * num_complex::Complex64::I * (by / 2.0 / along.norm());
            [from, to]
                .into_iter()
                .for_each(|i| corners[i] = [corners[i][0] + inward.re, corners[i][1] + inward.im]);
        }
    }
}

fn lift(body: &mut Body, by: f64) {
    body.bottom += by;
    body.top += by;
}

impl Quantity {
    const OF_A_PUCK: [Self; 6] =
        [Self::Permittivity, Self::Diameter, Self::Height, Self::Spacer, Self::Shift(0), Self::Shift(1)];
    const OF_THE_WHOLE: [Self; 5] =
        [Self::CavityHeight, Self::CavityWidth, Self::Etch, Self::BoardPermittivity, Self::BoardThickness];

    /// Changes the bodies on a puck's axis: its bore, which goes with it, and its disc and that disc's rod.
    fn deviate_bodies(self, structure: &mut Geometry, puck: usize, by: f64) {
        let (own, snap, lid) = (&structure.pucks[puck], structure.snap(), structure.housing.height);
        let board = structure.substrate.thickness;
        for body in &mut structure.bodies {
            let Footprint::Circle { at, diameter } = &mut body.footprint else { continue };
            if (xy(*at) - xy(own.at)).norm() > own.body.diameter / 4.0 {
                continue;
            }
            let (is_fixed, is_rod) = (body.adjuster.is_none(), body.top > lid - snap);
            match (self, &mut body.material) {
                (Self::Permittivity, Material::Dielectric { permittivity, .. })
                    if (*permittivity / own.body.permittivity - 1.0).abs() < 1e-9 =>
                {
                    *permittivity *= 1.0 + by
                }
                (Self::Height, _) if is_fixed && body.top > board + own.lift() + snap => body.top += by,
                (Self::Spacer, _) if is_fixed && body.bottom > board + snap => lift(body, by),
                (Self::Shift(axis), _) if is_fixed => at[axis] += by,
                (Self::Disc, _) if !is_fixed && is_rod => body.bottom += by,
                (Self::Disc, _) if !is_fixed => (*diameter, body.top) = (*diameter + by, body.top + by),
                _ => {}
            }
        }
    }

    /// Changes it in a geometry, for one puck if each has its own.
    pub(super) fn deviate(self, structure: &mut Geometry, puck: usize, by: f64) {
        if matches!(self, Self::Screw | Self::Trim) {
            return structure
                .adjusters()
                .get(puck)
                .into_iter()
                .for_each(|(designator, _)| structure.deepen(designator, by));
        }
        self.deviate_bodies(structure, puck, by);
        let own = &mut structure.pucks[puck];
        match self {
            Self::Permittivity => own.body.permittivity *= 1.0 + by,
            Self::Diameter => own.body.diameter += by,
            Self::Height => own.body.height += by,
            Self::Spacer => own.spacer.iter_mut().for_each(|spacer| spacer.height += by),
            Self::Shift(axis) => own.at[axis] += by,
            Self::Screw | Self::Trim | Self::Disc => {}
            Self::Windows => open_windows(structure, by),
            Self::Capacitance => {
                let pucks: Vec<usize> = structure.lumped.iter().map(|part| structure.puck_of(part)).collect();
                for (part, _) in
                    structure.lumped.iter_mut().zip(pucks).filter(|(it, of)| it.varactor && *of == puck)
                {
                    part.c_pf = part.c_pf.map(|pf| pf * (1.0 + by));
                }
            }
            Self::CavityHeight => raise_lid(structure, by),
            Self::CavityWidth => widen(structure, by),
            Self::Etch => shapes(structure).for_each(|shape| {
                if let Shape::Line { width, .. } | Shape::Arc { width, .. } = shape {
                    *width += by;
                }
            }),
            Self::BoardPermittivity => structure.substrate.permittivity *= 1.0 + by,
            Self::BoardThickness => {
                let thicker = by * structure.substrate.thickness;
                thicken_board(structure, thicker);
            }
        }
    }
}

/// Every way in which a geometry may be out.
pub(super) fn all(structure: &Geometry) -> Vec<(Quantity, Option<usize>)> {
    let mut own = Vec::from(Quantity::OF_A_PUCK);
    own.extend(structure.screws.is_empty().then_some(Quantity::Disc));
    own.extend(structure.lumped.iter().any(|part| part.varactor).then_some(Quantity::Capacitance));
    let each =
        (0..structure.pucks.len()).flat_map(|puck| own.iter().map(move |&quantity| (quantity, Some(puck))));
    let moves = (0..structure.adjusters().len()).map(|index| (Quantity::Screw, Some(index)));
    let has_walls = structure.bodies.iter().any(|body| matches!(body.footprint, Footprint::Polygon(_)));
    let whole = Quantity::OF_THE_WHOLE.into_iter().chain(has_walls.then_some(Quantity::Windows));
    each.chain(moves).chain(whole.map(|quantity| (quantity, None))).collect()
}

/// `states` are the centre setting, and then both ends of any range.
pub(super) fn read(
    field: &impl Field,
    states: &[Geometry],
    centre_hz: f64,
    all: &[(Quantity, Option<usize>)],
) -> Result<Readings> {
    let change = |&(quantity, puck): &(Quantity, Option<usize>)| {
        let mut states = states.to_vec();
        states.iter_mut().for_each(|state| quantity.deviate(state, puck.unwrap_or(0), NUDGE));
        states
    };
    let (solved, nudged) = resonances(field, states, centre_hz, &all.iter().map(change).collect::<Vec<_>>())?;
    let deviated = all.iter().zip(nudged).map(|(&(quantity, puck), after)| (quantity, puck, after)).collect();
    let depths = states[0].adjusters().into_iter().map(|(_, depth)| depth).collect();
    Ok(Readings { solved, depths, deviated })
}

/// The resonators in each state that was solved, and then in each of some that are `nudged` from those.
pub(super) fn resonances(
    field: &impl Field,
    states: &[Geometry],
    centre_hz: f64,
    nudged: &[Vec<Geometry>],
) -> Result<(Vec<Resonances>, Vec<Vec<Resonances>>)> {
    let (ports, hz) = (states[0].ports.len(), Resonances::either_side(centre_hz));
    let solved: Vec<_> = states.iter().map(|state| field.matrices(state, &hz)).collect();
    let read = |pair: &Vec<_>| Resonances::new(ports, centre_hz, [&pair[0], &pair[1]]);
    let mut after = Vec::new();
    for slopes in field.slopes(states, &hz, nudged)? {
        let mut moved = solved.clone();
        let pairs = moved.iter_mut().flatten().zip(slopes.iter().flat_map(|slope| &slope.matrices));
        pairs.for_each(|(matrix, change)| matrix.add_scaled(1.0, change));
        after.push(moved.iter().map(read).collect());
    }
    Ok((solved.iter().map(read).collect(), after))
}

impl Readings {
    /// Each adjuster's depth as it was solved, and what a millimetre more does there.
    pub fn moves(&self, design: &Design) -> Vec<(f64, Vec<(Value, f64)>)> {
        let moves =
            effects(design, self, |_| 1.0).into_iter().filter(|effect| effect.quantity == Quantity::Screw);
        self.depths.iter().copied().zip(moves.map(|effect| effect.changes)).collect()
    }
}

/// The same in terms of the design's circuit. `steepness` is that of the screws' curve at any depth.
pub(super) fn effects(design: &Design, readings: &Readings, steepness: impl Fn(f64) -> f64) -> Vec<Effect> {
    // The loop may have moved a screw since the solution that was read, and its curve is far from straight.
    let since = |puck: usize| {
        let now = design.plan.row.stations.get(puck)?.screw_depth;
        let drawn = design.plan.discs.get(puck).map_or(now, |disc| disc.depth);
        Some(steepness(now) / steepness(now + readings.depths.get(puck)? - drawn))
            .filter(|ratio| ratio.is_normal() && *ratio > 0.0)
    };
    let effect = |(quantity, puck, after): &(Quantity, Option<usize>, Vec<Resonances>)| {
        let factor = puck.filter(|_| *quantity == Quantity::Screw).and_then(since).unwrap_or(1.0);
        let per_unit = |(value, by): (Value, f64)| (value, (factor * by / NUDGE * 1e5).round() / 1e5);
        let changes = changes(design, &readings.solved, after).into_iter().map(per_unit);
        Effect {
            quantity: *quantity,
            puck: *puck,
            changes: changes.filter(|(_, by)| by.is_normal()).collect(),
        }
    };
    readings.deviated.iter().map(effect).collect()
}

fn changes(design: &Design, before: &[Resonances], after: &[Resonances]) -> Vec<(Value, f64)> {
    let (order, width, [a, b]) = (design.network.order, design.ideal_width(), [&before[0], &after[0]]);
    let own = |state: &Resonances, puck: usize| state.poles[(puck, puck)].re;
    let mut changes: Vec<_> =
        (0..order).map(|puck| (Value::Frequency(puck), (own(b, puck) - own(a, puck)) / width)).collect();
    if let ([_, low, high], [_, new_low, new_high]) = (before, after) {
        let pull =
            |puck| ((own(new_high, puck) - own(new_low, puck)) / (own(high, puck) - own(low, puck))).ln();
        changes.extend((0..order).map(|puck| (Value::Pull(puck), pull(puck))));
    }
    // The logarithm of the change in the wave that a puck sends into a port.
    let wave = |puck: usize, port: usize| (b.waves[puck][port] / a.waves[puck][port]).ln();
    if design.network.line.is_some() {
        changes.extend((0..order).map(|puck| (Value::Feed(puck), (wave(puck, 0) + wave(puck, 1)).re)));
        // A longer section delays the later puck's wave to the input, and the earlier one's to the output.
        let phase =
            |next: usize| (wave(next - 1, 0) - wave(next, 0) + wave(next, 1) - wave(next - 1, 1)).im / 2.0;
        changes.extend((1..order).map(|next| (Value::Phase(next), phase(next))));
    } else {
        let feeds = design.network.feeds.iter().enumerate();
        changes.extend(feeds.map(|(index, feed)| (Value::Feed(index), 2.0 * wave(feed.puck, feed.port).re)));
        for (first, next) in design.network.coupled_pairs() {
            // Only the product of the two entries is free of each puck's scale.
            let product = |state: &Resonances| state.poles[(first, next)] * state.poles[(next, first)];
            let (share, k) = ((product(b) / product(a)).ln().re / 2.0, design.circuit.coupling(first, next));
            changes.push((Value::Coupling(first, next), share * k * design.spec.filter.centre.hz() / width));
        }
    }
    changes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Spec;
    use crate::topology::Plan;
    use crate::topology::adjusters::Disc;
    use crate::topology::plan::Partition;

    #[test]
    fn bodies_move_as_they_would_if_they_were_drawn_again() {
        const BY: f64 = 0.0625;
        let spec = Spec::from_yaml(include_str!("../../examples/bandpass-2.yaml")).unwrap();
        let Plan { mut structure, row, .. } = Design::quick(&spec).unwrap().plan;
        structure.screws.clear();
        let (x, width, board) =
            (structure.housing.length / 2.0, structure.housing.width, structure.substrate.thickness);
        let plan = Plan {
            partitions: vec![
                Partition { min: [x - 1.0, 0.0], max: [x + 1.0, 5.0], underside: Some(board + 2.0) },
                Partition { min: [x - 1.0, width - 5.0], max: [x + 1.0, width], underside: None },
            ],
            bore: Some(5.0),
            discs: vec![
                Disc {
                    diameter: 14.0,
                    thickness: 2.0,
                    depth: 3.0,
                    travel: [2.5, 5.0],
                    rod_diameter: 4.0
                };
                2
            ],
            ..Plan::new(structure, row)
        };
        let numbers = |body: &Body| {
            let mut numbers = match &body.footprint {
                Footprint::Circle { at, diameter } => vec![at[0], at[1], *diameter],
                Footprint::Polygon(corners) => corners.concat(),
            };
            numbers.extend([body.bottom, body.top]);
            numbers.extend(if let Material::Dielectric { permittivity, .. } = body.material {
                Some(permittivity)
            } else {
                None
            });
            numbers
        };
        for quantity in Quantity::OF_A_PUCK.into_iter().chain(Quantity::OF_THE_WHOLE).chain([
            Quantity::Screw,
            Quantity::Disc,
            Quantity::Windows,
        ]) {
            let (mut moved, mut redrawn) = (plan.geometry(), plan.clone());
            quantity.deviate(&mut moved, 1, BY);
            match (quantity, &mut redrawn.partitions[..]) {
                (Quantity::Screw, _) => redrawn.discs[1].depth += BY,
                (Quantity::Disc, _) => {
                    (redrawn.discs[1].diameter, redrawn.discs[1].thickness) = (14.0 + BY, 2.0 + BY)
                }
                (Quantity::Windows, [near, far]) => {
                    (near.max[1], far.min[1]) = (5.0 - BY / 2.0, width - 5.0 + BY / 2.0)
                }
                (Quantity::BoardThickness, [roof, _]) => roof.underside = Some(board * (1.0 + BY) + 2.0),
                (Quantity::CavityWidth, [near, far]) => {
                    (near.max[1], far.min[1], far.max[1]) =
                        (5.0 + BY / 2.0, width - 5.0 + BY / 2.0, width + BY)
                }
                _ => {}
            }
            assert!((moved.adjusters()[1].1 - redrawn.discs[1].depth).abs() < 1e-9, "{quantity:?}");
            let mut drawn =
                Plan { structure: Geometry { bodies: Vec::new(), ..moved.clone() }, ..redrawn.clone() }
                    .geometry()
                    .bodies;
            if matches!(quantity, Quantity::Shift(_)) {
                // A disc hangs from the lid, wherever its puck is put.
                let hanging =
                    drawn.iter_mut().zip(plan.geometry().bodies).filter(|pair| pair.1.adjuster.is_some());
                hanging.for_each(|(body, unmoved)| *body = unmoved);
            }
            for (a, b) in moved.bodies.iter().zip(&drawn) {
                assert!(
                    numbers(a).iter().zip(numbers(b)).all(|(a, b)| (a - b).abs() < 1e-9),
                    "{quantity:?}: {a:?}, {b:?}"
                );
            }
        }
    }
}
