//! Refuses a structure that could not exist, naming the item at fault.

use std::ops::RangeInclusive;

use super::curve::{Curve, Xy, cross, xy};
use super::solid::{Solid, holder};
use super::{Cylinder, Footprint, Geometry, Shape};
use crate::{Error, Result};

/// Outlines are compared in pairs, and far fewer than this already fill any machine's memory.
pub(super) const MOST_EDGES: usize = 5000;
/// From a micrometre to ten metres.
const LENGTH: RangeInclusive<f64> = 1e-3..=1e4;
const CONDUCTIVITY: RangeInclusive<f64> = 1e4..=1e30;

/// An item, as a message names it and as the file keys it.
pub(super) struct Item {
    name: String,
    key: String,
}

impl Item {
    pub fn new(name: &str, key: &str) -> Self {
        Self { name: name.into(), key: key.into() }
    }

    pub fn listed(name: &str, list: &str, index: usize) -> Self {
        Self { name: format!("{name} {}", index + 1), key: format!("{list}[{index}]") }
    }

    fn of(solid: &Solid) -> Self {
        Self { name: solid.item.to_string(), key: solid.item.key() }
    }

    pub fn refuse(&self, fault: impl AsRef<str>, remedy: impl Into<String>) -> Result<()> {
        Err(Error::input(format!("{} {}", self.name, fault.as_ref())).with_hint(remedy).at_key(&self.key))
    }

    pub fn within(&self, field: &str, value: f64, range: RangeInclusive<f64>) -> Result<()> {
        let remedy = format!("`{field}` must be from {:?} to {:?}", range.start(), range.end());
        let at_field = |error: Error| error.at_key(format!("{}.{field}", self.key));
        if range.contains(&value) {
            Ok(())
        } else {
            self.refuse(format!("has `{field}` {value}"), remedy).map_err(at_field)
        }
    }

    pub fn dielectric(&self, permittivity: f64, loss_tangent: f64) -> Result<()> {
        self.within("permittivity", permittivity, 1.0..=1e4)?;
        self.within("loss_tangent", loss_tangent, 0.0..=0.1)
    }

    fn cylinder(&self, cylinder: &Cylinder) -> Result<()> {
        self.within("diameter", cylinder.diameter, LENGTH)?;
        self.within("height", cylinder.height, LENGTH)?;
        self.dielectric(cylinder.permittivity, cylinder.loss_tangent)
    }
}

/// A point just inside or outside a strip: `along` runs from 0 to 1 and `across` from −1/2 to 1/2, and `beyond`
/// adds millimetres along it.
fn on_strip(shape: &Shape, along: f64, across: f64, beyond: f64) -> Xy {
    match *shape {
        Shape::Line { from, to, width } => {
            let run = xy(to) - xy(from);
            xy(from) + run * along + run / run.norm() * Xy::new(beyond, across * width)
        }
        Shape::Arc { centre, radius, from, to, width } => {
            let angle = (from + (to - from) * along).to_radians();
            xy(centre) + Xy::cis(angle) * Xy::new(radius + across * width, beyond * (to - from).signum())
        }
        Shape::Polygon(_) => Xy::ZERO,
    }
}

impl Geometry {
    pub(super) fn check_parts(&self, solids: &[Solid]) -> Result<()> {
        self.check_solids()?;
        let copper = self
            .copper
            .iter()
            .enumerate()
            .map(|(i, shape)| (Item::listed("copper shape", "copper", i), shape));
        let ports = (0..self.ports.len()).map(|i| Item::listed("port", "ports", i));
        let parts = (0..self.lumped.len()).map(|i| Item::listed("lumped part", "lumped", i));
        let gaps: Vec<(Item, &Shape)> = ports.chain(parts).zip(self.gaps()).collect();
        copper.into_iter().try_for_each(|(item, shape)| self.check_shape(&item, shape))?;
        gaps.iter().try_for_each(|(item, shape)| self.check_shape(item, shape))?;
        (0..gaps.len()).try_for_each(|index| self.check_gap(&gaps, index, solids))
    }

    pub(super) fn check_values(&self) -> Result<()> {
        let (housing, board) = (Item::new("the housing", "housing"), Item::new("the substrate", "substrate"));
        let super::Housing { length, width, height, conductivity } = self.housing;
        for (field, value) in [("length", length), ("width", width), ("height", height)] {
            housing.within(field, value, LENGTH)?;
        }
        board.within("thickness", self.substrate.thickness, *LENGTH.start()..=0.99 * height)?;
        board.within("copper_thickness", self.substrate.copper_thickness, 1e-4..=1.0)?;
        board.dielectric(self.substrate.permittivity, self.substrate.loss_tangent)?;
        for (item, value) in [(housing, conductivity), (board, self.substrate.conductivity)] {
            value.map_or(Ok(()), |value| item.within("conductivity", value, CONDUCTIVITY))?;
        }
        for (i, puck) in self.pucks.iter().enumerate() {
            Item::listed("puck", "pucks", i).cylinder(&puck.body)?;
            let spacer = Item::new(&format!("the spacer of puck {}", i + 1), &format!("pucks[{i}].spacer"));
            puck.spacer.map_or(Ok(()), |cylinder| spacer.cylinder(&cylinder))?;
        }
        for (i, screw) in self.screws.iter().enumerate() {
            Item::listed("screw", "screws", i).within(
                "depth",
                screw.depth,
                0.0..=height - self.substrate.thickness,
            )?;
        }
        for (i, port) in self.ports.iter().enumerate() {
            Item::listed("port", "ports", i).within("impedance", port.impedance, 1e-3..=1e9)?;
        }
        for (i, part) in self.lumped.iter().enumerate() {
            let item = Item::listed("lumped part", "lumped", i);
            item.within("r_ohm", part.r_ohm, 0.0..=1e12)?;
            item.within("l_nh", part.l_nh, 0.0..=1e9)?;
            part.c_pf.map_or(Ok(()), |value| item.within("c_pf", value, 1e-6..=1e12))?;
        }
        let sides = |shape: &Shape| if let Shape::Polygon(corners) = shape { corners.len() } else { 4 };
        let edges = self.copper.iter().chain(self.gaps()).map(sides).sum::<usize>()
            + 4 * (self.solids().len() - self.bodies.len());
        if edges > MOST_EDGES {
            let fault = format!("has {edges} edges, and the limit is {MOST_EDGES}");
            return Item::new("the structure", "copper")
                .refuse(fault, "draw curves as arcs, not as polygons");
        }
        Ok(())
    }

    pub(super) fn holds(&self, point: Xy, margin: f64) -> bool {
        let within = |x: f64, most: f64| x >= margin - self.snap() && x <= most - margin + self.snap();
        within(point.re, self.housing.length) && within(point.im, self.housing.width)
    }

    pub(super) fn outside(&self, item: &Item) -> Result<()> {
        let (length, width) = (self.housing.length, self.housing.width);
        item.refuse(
            "reaches outside the housing",
            format!("keep it within x 0 to {length} and y 0 to {width} mm"),
        )
    }

    fn check_solids(&self) -> Result<()> {
        // A body may overlap anything, and takes its place.
        let (mut solids, snap) = (self.solids(), self.snap());
        solids.retain(|solid| solid.item.body().is_none());
        for (i, solid) in solids.iter().enumerate() {
            let item = Item::of(solid);
            let Footprint::Circle { at, diameter } = solid.footprint else { continue };
            item.within("diameter", diameter, 10.0 * snap..=*LENGTH.end())?;
            if !self.holds(xy(at), diameter / 2.0) {
                return self.outside(&item);
            }
            if solid.top > self.housing.height + snap / 10.0 {
                let fault = format!(
                    "reaches {:.3} mm high, through the lid at {} mm",
                    solid.top, self.housing.height
                );
                return item.refuse(fault, "raise the lid, or lower the part");
            }
            for other in &solids[..i] {
                let sideways = diameter / 2.0 - other.footprint.distance(xy(at));
                let upright = solid.top.min(other.top) - solid.bottom.max(other.bottom);
                if sideways > snap && upright > snap / 10.0 {
                    let remedy =
                        format!("move them {sideways:.3} mm apart sideways, or {upright:.3} mm in height");
                    return item.refuse(format!("overlaps {}", other.item), remedy);
                }
            }
        }
        Ok(())
    }

    pub(super) fn check_shape(&self, item: &Item, shape: &Shape) -> Result<()> {
        let least = 5.0 * self.snap();
        let degenerate = |fault: &str| {
            item.refuse(
                format!("is degenerate: {fault}"),
                format!("every feature must be at least {least:.4} mm across"),
            )
        };
        let is_long = |length: f64| (least..=*LENGTH.end()).contains(&length);
        match *shape {
            Shape::Line { width, .. } | Shape::Arc { width, .. } if !is_long(width) => {
                return degenerate(&format!("its width is {width} mm"));
            }
            Shape::Line { from, to, .. } if !is_long((xy(to) - xy(from)).norm()) => {
                return degenerate("it has no length");
            }
            Shape::Arc { radius, width, .. } if !is_long(radius - width / 2.0) => {
                return degenerate("its inner edge has no radius");
            }
            Shape::Arc { from, to, .. } if (to - from).abs() > 360.0 || from.abs() > 1e4 => {
                return item
                    .refuse(format!("runs from {from}° to {to}°"), "an arc may turn through at most 360°");
            }
            Shape::Arc { radius, from, to, .. } if !is_long(radius * (to - from).abs().to_radians()) => {
                return degenerate("it has no length");
            }
            _ => {}
        }
        let edges = shape.edges();
        let extremes = |edge: &Curve| {
            let (centre, radius) = edge.carrier().unwrap_or((edge.from, 0.0));
            [Xy::ONE, Xy::I, -Xy::ONE, -Xy::I]
                .map(|side| if radius > 0.0 { edge.at(edge.nearest(centre + side * radius)) } else { centre })
        };
        if !edges
            .iter()
            .flat_map(|edge| extremes(edge).into_iter().chain([edge.from]))
            .all(|p| self.holds(p, 0.0))
        {
            return self.outside(item);
        }
        if matches!(shape, Shape::Polygon(_)) {
            for (i, edge) in edges.iter().enumerate() {
                let apart = edges[..i.saturating_sub(1)].iter().skip(usize::from(i + 1 == edges.len()));
                if let Some(p) = apart.flat_map(|other| edge.crossings(other, 1e-9)).next() {
                    let fault = format!("crosses itself at x = {:.3}, y = {:.3}", p.re, p.im);
                    return item.refuse(fault, "list the corners in order round the outline");
                }
            }
            let area: f64 = edges.iter().map(|edge| cross(edge.from, edge.to) / 2.0).sum();
            if edges.len() < 3 || area.abs() <= least * edges.iter().map(Curve::length).sum::<f64>() / 4.0 {
                return degenerate("it has no area");
            }
        }
        Ok(())
    }

    fn check_gap(&self, gaps: &[(Item, &Shape)], index: usize, solids: &[Solid]) -> Result<()> {
        let ((item, shape), snap) = (&gaps[index], self.snap());
        if matches!(shape, Shape::Polygon(_)) {
            return item.refuse("is a polygon, which has no direction", "make it a line or an arc");
        }
        let across = || (0..9).map(|i| f64::from(i - 4) / 9.0);
        let covers = |a: &Shape, b: &Shape| {
            let inside = |x: f64| {
                [(0.0, 2.0), (0.5, 0.0), (1.0, -2.0)].map(|(t, step)| on_strip(b, t, x, step * snap))
            };
            across().flat_map(inside).any(|point| a.contains(point))
        };
        if let Some((other, _)) =
            gaps[..index].iter().find(|(_, other)| covers(other, shape) || covers(shape, other))
        {
            return item.refuse(format!("overlaps {}", other.name), "give each its own gap");
        }
        let is_metal = |point: Xy, side: f64| {
            holder(solids, point, self.substrate.thickness + side * snap / 2.0)
                .is_some_and(|s| s.fill.is_none())
        };
        let conducts = |point: Xy| {
            !self.holds(point, snap)
                || self.copper.iter().any(|copper| copper.contains(point))
                || is_metal(point, -1.0)
                || is_metal(point, 1.0)
                || gaps.iter().any(|(_, other)| other.contains(point))
        };
        for (end, along, outward) in [("from", 0.0, -1.0), ("to", 1.0, 1.0)] {
            if !across().any(|x| conducts(on_strip(shape, along, x, outward * snap))) {
                let at = on_strip(shape, along, 0.0, 0.0);
                let fault =
                    format!("touches no metal at its `{end}` end, x = {:.3}, y = {:.3}", at.re, at.im);
                return item.refuse(fault, "each end must meet a wall or the edge of a track");
            }
        }
        Ok(())
    }
}
