//! Copies what the plan puts inside the cavity. The only copper added is that across the port gaps, and the ground
//! that the partitions stand on.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::bias::net_at;
use super::chips::Chip;
use super::geometry::{Rect, Xy, nm, polygon, rounded, welds};
use super::hardware::Puck;
use super::sketch::Sketch;
use super::types::{Dimension, Hole, HoleKind, Pad, Part, PartKind, Rules};
use crate::spec::Spec;
use crate::structure::{Lumped, Shape};
use crate::topology::plan::{Component, ComponentKind, ExitKind, Plan};
use crate::topology::tuners::rating;
use crate::{Error, Result};

/// Draws the copper and places the components.
pub(super) fn draw(sketch: &mut Sketch, spec: &Spec, plan: &Plan) -> Result<()> {
    let structure = &plan.structure;
    let count = |kind| plan.exits.iter().filter(|exit| exit.kind == kind).count();
    if plan.nets.len() != structure.copper.len()
        || [ExitKind::Input, ExitKind::Output].map(count) != [1, spec.filter.each_channel().len()]
    {
        return Err(Error::input(
            "the design's plan needs a net for each shape, one input and one output for each channel",
        ));
    }
    let ports = || plan.exits.iter().filter(|exit| exit.kind != ExitKind::Bias);
    let gaps = structure.ports.iter().filter_map(|port| {
        let at = Rect::around(&polygon(&port.gap)).centre();
        Some((&port.gap, &ports().min_by_key(|exit| Xy::from_mm(exit.at).distance(at))?.net))
    });
    let exits = plan.exits.iter().map(|exit| Rect::centred(Xy::from_mm(exit.at), [0; 2]));
    let mut extent = exits.fold(sketch.cavity, Rect::joined);
    for (shape, net) in structure.copper.iter().zip(&plan.nets).chain(gaps) {
        let outline = polygon(shape);
        let bounds = Rect::around(&outline);
        extent = extent.joined(bounds);
        sketch.top.add(&net_at(plan, net, bounds.centre()), outline);
    }
    for net in plan.nets.iter().collect::<BTreeSet<_>>() {
        let own: Vec<_> =
            structure.copper.iter().zip(&plan.nets).filter(|s| s.1 == net).map(|s| s.0).collect();
        for weld in welds(&own) {
            sketch.top.add(&net_at(plan, net, weld[0]), weld);
        }
    }
    if !sketch.cavity.grown(1).holds(extent) {
        return Err(Error::infeasible("a track lies outside the cavity")
            .with_hint("make `housing.width` larger")
            .at_key("housing.width"));
    }
    sketch.notes.push(lines(plan));
    sketch.top.clear.extend(sketch.floor.clone());
    for (index, component) in plan.components.iter().enumerate() {
        let mut part = part(sketch, spec, plan, component);
        if let Some(chip) = structure.lumped.get(index).and_then(|gap| chip(spec, component.kind, gap)) {
            chip.specify(&mut part);
        }
        sketch.parts.push(part);
    }
    Ok(())
}

/// The widths of the RF lines and the sweep of the feed arcs, which no straight dimension shows.
fn lines(plan: &Plan) -> String {
    let mut nets: Vec<_> =
        plan.exits.iter().filter(|exit| exit.kind != ExitKind::Bias).map(|exit| &exit.net).collect();
    nets.dedup();
    let describe = |net: &String| {
        let (mut widths, mut arcs) = (Vec::new(), Vec::new());
        for (shape, _) in plan.structure.copper.iter().zip(&plan.nets).filter(|shape| shape.1 == net) {
            if let Shape::Line { width, .. } | Shape::Arc { width, .. } = *shape {
                widths.push(rounded(nm(width)));
            }
            if let Shape::Arc { from, to, .. } = shape {
                arcs.push(format!("{:.2}", (to - from).abs()));
            }
        }
        widths.dedup();
        let arcs = match &arcs[..] {
            [arc] => format!(", its arc {arc} degrees from end to end"),
            [first, second] if plan.structure.ports.len() > 2 => {
                format!(", its arcs {first} and {second} degrees from end to end")
            }
            _ => String::new(),
        };
        format!("{net} {} wide{arcs}", widths.join(", then "))
    };
    format!("Lines in the cavity: {}.", nets.into_iter().map(describe).collect::<Vec<_>>().join("; "))
}

/// The resistor or the capacitor that a gap was solved with.
fn chip(spec: &Spec, kind: ComponentKind, gap: &Lumped) -> Option<Chip> {
    match kind {
        ComponentKind::Resistor => {
            // The gap holds the series equivalent, at the centre, of the resistor and its own capacitance.
            let reactance = gap.c_pf.map_or(0.0, |pf| 1e12 / (TAU * spec.filter.centre.hz() * pf));
            Some(Chip::Resistor { ohms: gap.r_ohm + reactance * reactance / gap.r_ohm })
        }
        ComponentKind::Capacitor => {
            let highest = spec.tuning.as_ref().map_or(0.0, |tuning| tuning.bias[1].volts());
            Some(Chip::Capacitor { pf: gap.c_pf?, volts: rating(highest) })
        }
        ComponentKind::Varactor | ComponentKind::Inductor => None,
    }
}

fn part(sketch: &Sketch, spec: &Spec, plan: &Plan, component: &Component) -> Part {
    let kind = match component.kind {
        ComponentKind::Varactor => PartKind::Varactor,
        ComponentKind::Resistor => PartKind::Resistor,
        ComponentKind::Inductor => PartKind::Inductor,
        ComponentKind::Capacitor => PartKind::Capacitor,
    };
    let ends = component.pads.map(Xy::from_mm);
    let (along, half) = (ends[1] - ends[0], ends[0].distance(ends[1]) / 2);
    let pad = |index: usize, x| {
        let net = net_at(plan, &component.nets[index], ends[index]);
        Pad::on_top(index + 1, &net, Xy::new(x, 0), component.pad_size.map(nm))
    };
    let degrees = libm::atan2(along.y as f64, along.x as f64).to_degrees();
    let diode = spec.tuning.as_ref().filter(|_| kind == PartKind::Varactor).map(|tuning| &tuning.varactor);
    Part {
        designator: sketch.designator(kind),
        kind,
        value: component.value.clone(),
        package: component.package.clone(),
        manufacturer: diode.and_then(|diode| diode.manufacturer.clone()),
        part_number: component.part_number.clone(),
        at: ends[0].midway(ends[1]),
        rotation: ((degrees * 1e3).round() / 1e3 + 360.0) % 360.0,
        body: Rect::centred(Xy::default(), [nm(component.body[0]), nm(component.body[1])]),
        pads: vec![pad(0, -half), pad(1, half)],
    }
}

pub(super) fn vias(plan: &Plan, rules: &Rules) -> Vec<Hole> {
    let vias = plan.structure.vias.iter().map(|via| (Xy::from_mm(via.at), nm(via.diameter)));
    vias.map(|(at, drill)| Hole { kind: HoleKind::Via, at, drill, pad: drill + 2 * rules.ring }).collect()
}

pub(super) fn pucks(plan: &Plan) -> Vec<Puck> {
    let pucks = plan.structure.pucks.iter().enumerate().map(|(index, puck)| Puck {
        designator: format!("DR{}", index + 1),
        at: Xy::from_mm(puck.at),
        diameter: nm(puck.body.diameter),
        height: nm(puck.body.height),
        spacer_diameter: puck.spacer.map_or(0, |spacer| nm(spacer.diameter)),
        spacer_height: nm(puck.lift()),
        bore: plan.bore.map_or(0, nm),
        glue: plan.glue.map_or(0, nm),
    });
    pucks.collect()
}

pub(super) fn dimensions(plan: &Plan) -> Vec<Dimension> {
    let dimensions = plan.dimensions.iter().map(|dimension| {
        let (from, to) = (Xy::from_mm(dimension.from), Xy::from_mm(dimension.to));
        Dimension { name: dimension.name.clone(), from, to, length: from.distance(to) }
    });
    dimensions.collect()
}
