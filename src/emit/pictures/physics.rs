//! The field of a puck, and where its power goes.

use std::f64::consts::TAU;

use num_complex::Complex64;
use petgraph::visit::EdgeRef;
use svg::Node as _;
use svg::node::element::{Group, Path};

use super::BLUE;
use crate::design::Design;
use crate::emit::canvas::{self, INK, line, number, rectangle, text};
use crate::models::Stack;
use crate::models::can::Mode;
use crate::models::housing::Walls;
use crate::network::circuit::{Edge, Node};
use crate::network::tuner::Diode;
use crate::structure::{Cylinder, Screw};

/// The field's picture: its half width in cells, the pixels in each, and its shades.
const CELLS: usize = 150;
const CELL: f64 = 2.0;
const SHADES: usize = 10;

#[derive(Default)]
pub(in crate::emit) struct Physics {
    /// The text of an SVG file.
    pub field: String,
    /// Each cause of loss and its share, largest first.
    pub losses: Vec<(String, f64)>,
    /// Where both came from, in a sentence.
    pub method: &'static str,
}

/// What the field solution gave, or else what the closed forms give. Both are at the centre setting.
pub(in crate::emit) fn physics(design: &Design) -> Physics {
    let Some(solved) = &design.solved else { return estimated(design) };
    let name = |part: &str| if part == "lumped" { "diodes and other parts" } else { part }.to_owned();
    let mut losses: Vec<_> = solved.losses.iter().map(|loss| (name(&loss.part), loss.share)).collect();
    losses.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (field, method) = match &solved.field_svg {
        Some(field) => (field.clone(), "From the field solution of the whole filter."),
        None => (
            estimated(design).field,
            "The losses are from the field solution, and the picture from closed forms for the first puck.",
        ),
    };
    Physics { field, losses, method }
}

/// For the first puck alone.
fn estimated(design: &Design) -> Physics {
    let structure = &design.plan.structure;
    let Some(&puck) = structure.pucks.first() else { return Physics::default() };
    let (housing, disc) = (structure.housing, design.plan.discs.first());
    let stack =
        Stack::of(structure, puck).with(design.plan.bore, disc.map(|disc| [disc.diameter, disc.thickness]));
    let screw = structure.screws.iter().copied().find(|screw| screw.at == puck.at);
    let screw =
        screw.or(disc.map(|disc| Screw { at: puck.at, diameter: disc.rod_diameter, depth: disc.depth }));
    let mode = Mode::new(
        &stack,
        screw,
        Walls::guide(housing.width.min(design.plan.row.width)).can_radius(&stack, [0.0; 2]),
    );

    let mut losses = [dampings(&mode, screw), tuner_dampings(design)].concat();
    let total: f64 = losses.iter().map(|loss| loss.1).sum();
    losses.retain(|loss| loss.1 > 1e-9 * total);
    losses.sort_by(|a, b| b.1.total_cmp(&a.1));
    Physics {
        field: field(&mode, screw),
        losses: losses.into_iter().map(|(name, damping)| (name.to_owned(), damping / total)).collect(),
        method: "From closed forms, for the first puck in a round can that stands for the walls. The feed lines are left out.",
    }
}

/// Each material's part of 1/Q: what is saved by making it lossless, one after another.
fn dampings(mode: &Mode, screw: Option<Screw>) -> Vec<(&'static str, f64)> {
    let names = ["Ceramic", "Spacer", "Laminate", "Ground plane", "Cover and screw"];
    let (mut stack, mut before) = (mode.stack, mode.damping);
    let saved = names.into_iter().enumerate().map(|(index, name)| {
        match index {
            0 => stack.puck.body.loss_tangent = 0.0,
            1 => stack.puck.spacer.iter_mut().for_each(|spacer| spacer.loss_tangent = 0.0),
            2 => stack.substrate.loss_tangent = 0.0,
            3 => stack.substrate.conductivity = None,
            _ => return (name, before),
        }
        let after = Mode::new(&stack, screw, mode.radius).damping;
        (name, std::mem::replace(&mut before, after) - after)
    });
    saved.collect()
}

/// A loop of impedance Z adds k² ωL R / |Z|² to its puck's 1/Q for each resistance R in it.
fn tuner_dampings(design: &Design) -> Vec<(&'static str, f64)> {
    let (circuit, omega) = (&design.circuit, TAU * design.circuit.centre_hz);
    let first = circuit.graph.edge_references().find_map(|edge| {
        match (edge.weight(), circuit.graph[edge.target()]) {
            (&Edge::Mutual { k }, Node::Tuner(ring)) => Some((k, ring)),
            _ => None,
        }
    });
    let Some(((k, ring), diode)) = first.zip(circuit.varactor.as_ref()) else { return Vec::new() };
    let diode = Diode::new(diode, ring.bias(design.bias(None)));
    let per_ohm = k * k * omega * ring.inductance_h / ring.impedance(diode, Complex64::I * omega).norm_sqr();
    let diodes = ring.diodes as f64 * diode.ohms;
    vec![("Varactors", per_ohm * diodes), ("Tuner's track", per_ohm * ring.resistance_ohm)]
}

/// The strength of the electric field in a cut through the puck's axis.
fn field(mode: &Mode, screw: Option<Screw>) -> String {
    let (stack, step) = (&mode.stack, mode.radius / CELLS as f64);
    let rows = ((stack.height / step) as usize).min(8 * CELLS);
    let row = |j: usize| {
        (0..CELLS).map(|i| mode.field((i as f64 + 0.5) * step, (j as f64 + 0.5) * step).abs()).collect()
    };
    let grid: Vec<Vec<f64>> = (0..rows).map(row).collect();
    let peak = grid.iter().flatten().copied().fold(0.0, f64::max);
    let (axis, foot) = (10.0 + CELL * CELLS as f64, 10.0 + CELL * rows as f64);
    let at = |radius: f64, z: f64| [axis + CELL * radius / step, foot - CELL * z / step];

    let mut shades = vec![String::new(); SHADES];
    for (j, row) in grid.iter().enumerate() {
        let levels: Vec<usize> =
            row.iter().map(|e| ((e / peak * SHADES as f64) as usize).min(SHADES - 1)).collect();
        let mut i = 0;
        for run in levels.chunk_by(|a, b| a == b) {
            let length = run.len();
            shades[run[0]] += &format!("M{i} {j}h{length}v1h-{length}zM-{i} {j}h-{length}v1h{length}z");
            i += length;
        }
    }
    let mut picture = canvas::page([2.0 * axis, foot + 46.0], "", "The electric field");
    let mut map = Group::new().set("transform", format!("matrix({CELL} 0 0 -{CELL} {axis} {foot})"));
    for (level, data) in shades.into_iter().enumerate().skip(1) {
        let (opacity, x) = (number(level as f64 / (SHADES - 1) as f64), axis - 100.0 + 20.0 * level as f64);
        map.append(Path::new().set("d", data).set("opacity", opacity));
        picture.append(
            rectangle([x, foot + 18.0], [x + 20.0, foot + 32.0]).set("fill", BLUE).set("opacity", opacity),
        );
    }
    let outline = |a, b| rectangle(a, b).set("fill", "none").set("stroke", INK);
    let solid = |solid: Cylinder, z: f64| {
        outline(at(-solid.diameter / 2.0, z), at(solid.diameter / 2.0, z + solid.height))
    };
    let board = stack.substrate.thickness;
    picture = picture
        .add(map.set("fill", BLUE).set("shape-rendering", "crispEdges"))
        .add(outline([10.0, 10.0], [2.0 * axis - 10.0, foot]).set("stroke-width", 2))
        .add(line(&[at(-mode.radius, board), at(mode.radius, board)], INK, 1.0))
        .add(solid(stack.puck.body, stack.faces()[0]))
        .add(outline([axis - 100.0, foot + 18.0], [axis + 100.0, foot + 32.0]))
        .add(text("|E|:  0", [axis - 106.0, foot + 30.0], 14.0, "end"))
        .add(text("peak", [axis + 106.0, foot + 30.0], 14.0, "start"));
    stack.puck.spacer.into_iter().for_each(|spacer| picture.append(solid(spacer, board)));
    if stack.bore > 0.0 {
        picture.append(solid(Cylinder { diameter: stack.bore, ..stack.puck.body }, stack.faces()[0]));
    }
    if let Some(([diameter, height], screw)) = stack.disc.zip(screw) {
        picture.append(solid(Cylinder { diameter, height, ..stack.puck.body }, stack.height - screw.depth));
    } else if let Some(Screw { diameter, depth, .. }) = screw {
        let (tip, [x, _]) = (at(-diameter / 2.0, stack.height - depth), at(diameter / 2.0, 0.0));
        picture.append(outline(tip, [x, 10.0]).set("fill", "#b9c0c9"));
    }
    canvas::file(&picture)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Spec;

    #[test]
    fn the_budget_explains_the_insertion_loss() {
        let spec = Spec::from_yaml(include_str!("../../../examples/bandpass-2-tunable.yaml")).unwrap();
        let tunable = Design::quick(&spec).unwrap();
        let losses = physics(&tunable).losses;
        let share = |name: &str| losses.iter().find(|loss| loss.0 == name).unwrap().1;
        assert!((losses.iter().map(|loss| loss.1).sum::<f64>() - 1.0).abs() < 1e-6);
        // Nearly all the electric energy is in the ceramic, whose own part is then its loss tangent. Cohn's formula
        // gives the loss from the total, and leaves out the feed lines.
        let damping = spec.resonator.loss_tangent(spec.filter.centre) / share("Ceramic");
        let network = &tunable.network;
        let cohn =
            4.343 * network.g[1..=network.order].iter().sum::<f64>() * damping / network.fractional_bandwidth;
        let loss = tunable.band(None).unwrap().loss_db;
        assert!((cohn / loss - 1.0).abs() < 0.15, "{cohn} dB against {loss} dB");
    }
}
