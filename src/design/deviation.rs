//! The ways in which a built filter may differ from its drawing, and what each does to its circuit.
//!
//! The effects are read from the same coupling matrix and the same field slopes as the design loop's steps.

use serde::{Deserialize, Serialize};

use super::Design;
use crate::Result;
use crate::network::{Resonances, Value};
use crate::refine::Field;
use crate::structure::curve::xy;
use crate::structure::{Geometry, Point, Shape, Structure};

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
    CavityHeight,
    CavityWidth,
    /// Of a puck along x or y.
    Shift(usize),
    /// A screw's depth as it is first set, and after it is tuned.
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
    deviated: Vec<(Quantity, Option<usize>, Vec<Resonances>)>,
}

fn shapes(structure: &mut Structure) -> impl Iterator<Item = &mut Shape> {
    let gaps = structure.ports.iter_mut().map(|port| &mut port.gap);
    structure.copper.iter_mut().chain(gaps).chain(structure.lumped.iter_mut().map(|part| &mut part.gap))
}

/// Moves the long walls apart, and with them the ends of the tracks that meet them.
fn widen(structure: &mut Structure, by: f64) {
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
    structure.housing.width += by;
}

impl Quantity {
    const OF_A_PUCK: [Self; 8] = [
        Self::Permittivity,
        Self::Diameter,
        Self::Height,
        Self::Spacer,
        Self::Shift(0),
        Self::Shift(1),
        Self::Screw,
        Self::Capacitance,
    ];
    const OF_THE_WHOLE: [Self; 5] =
        [Self::CavityHeight, Self::CavityWidth, Self::Etch, Self::BoardPermittivity, Self::BoardThickness];

    /// Changes it in a structure, for one puck if each has its own.
    pub(super) fn deviate(self, structure: &mut Structure, puck: usize, by: f64) {
        let (axes, screw): (Vec<_>, _) = (
            structure.pucks.iter().map(|puck| xy(puck.at)).collect(),
            structure.screw_over(&structure.pucks[puck]),
        );
        let own = &mut structure.pucks[puck];
        match self {
            Self::Permittivity => own.body.permittivity *= 1.0 + by,
            Self::Diameter => own.body.diameter += by,
            Self::Height => own.body.height += by,
            Self::Spacer => own.spacer.iter_mut().for_each(|spacer| spacer.height += by),
            Self::Shift(axis) => own.at[axis] += by,
            Self::Screw | Self::Trim => {
                screw.into_iter().for_each(|screw| structure.screws[screw].depth += by)
            }
            Self::Capacitance => {
                for part in structure.lumped.iter_mut().filter(|part| part.varactor) {
                    let away = |axis: &num_complex::Complex64| (axis - part.gap.middle()).norm();
                    if axes.iter().all(|axis| away(axis) >= away(&axes[puck])) {
                        part.c_pf = part.c_pf.map(|pf| pf * (1.0 + by));
                    }
                }
            }
            Self::CavityHeight => structure.housing.height += by,
            Self::CavityWidth => widen(structure, by),
            Self::Etch => shapes(structure).for_each(|shape| {
                if let Shape::Line { width, .. } | Shape::Arc { width, .. } = shape {
                    *width += by;
                }
            }),
            Self::BoardPermittivity => structure.substrate.permittivity *= 1.0 + by,
            Self::BoardThickness => {
                // The cover stands on the board.
                structure.housing.height += by * structure.substrate.thickness;
                structure.substrate.thickness *= 1.0 + by;
            }
        }
    }
}

/// `states` are the centre setting, and then both ends of any range.
pub(super) fn read(field: &impl Field, states: &[Geometry], centre_hz: f64) -> Result<Readings> {
    let (structure, hz) = (&states[0].structure, Resonances::either_side(centre_hz));
    let each = (0..structure.pucks.len())
        .flat_map(|puck| Quantity::OF_A_PUCK.map(|quantity| (quantity, Some(puck))));
    let all: Vec<_> = each.chain(Quantity::OF_THE_WHOLE.map(|quantity| (quantity, None))).collect();
    let change = |&(quantity, puck): &(Quantity, Option<usize>)| {
        let mut states = states.to_vec();
        states.iter_mut().for_each(|state| quantity.deviate(&mut state.structure, puck.unwrap_or(0), NUDGE));
        states
    };
    let slopes = field.slopes(states, &hz, &all.iter().map(change).collect::<Vec<_>>())?;
    let solved: Vec<_> = states.iter().map(|state| field.matrices(state, &hz)).collect();
    let resonances = |pair: &Vec<_>| Resonances::new(structure.ports.len(), centre_hz, [&pair[0], &pair[1]]);
    let mut deviated = Vec::new();
    for ((quantity, puck), slopes) in all.into_iter().zip(slopes) {
        let mut moved = solved.clone();
        let pairs = moved.iter_mut().flatten().zip(slopes.iter().flat_map(|slope| &slope.matrices));
        pairs.for_each(|(matrix, change)| matrix.add_scaled(1.0, change));
        deviated.push((quantity, puck, moved.iter().map(resonances).collect()));
    }
    Ok(Readings { solved: solved.iter().map(resonances).collect(), deviated })
}

/// The same in terms of the design's circuit.
pub(super) fn effects(design: &Design, readings: &Readings) -> Vec<Effect> {
    let effect = |(quantity, puck, after): &(Quantity, Option<usize>, Vec<Resonances>)| {
        let per_unit = |(value, by): (Value, f64)| (value, (by / NUDGE * 1e5).round() / 1e5);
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
        changes.extend([0, 1].map(|port| (Value::Feed(port), 2.0 * wave(port * (order - 1), port).re)));
        for next in 1..order {
            // Only the product of the two entries is free of each puck's scale.
            let product = |state: &Resonances| state.poles[(next - 1, next)] * state.poles[(next, next - 1)];
            let (share, k) =
                ((product(b) / product(a)).ln().re / 2.0, design.circuit.coupling(next - 1, next));
            changes
                .push((Value::Coupling(next - 1, next), share * k * design.spec.filter.centre.hz() / width));
        }
    }
    changes
}
