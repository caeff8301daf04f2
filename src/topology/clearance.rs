//! The checks in three dimensions, which a board's rules cannot see.

use super::Plan;
use crate::spec::Spec;
use crate::structure::curve::{Xy, distance_to, xy};
use crate::structure::{Puck, Shape};
use crate::{Error, Refusal, Result};

/// The least air between two solids, in mm. Over a component it also allows for the solder under it.
pub(crate) const AIR: f64 = 0.1;

/// Lengths that should be equal may differ by rounding.
const SLACK: f64 = 1e-6;

/// The space between tracks, or from a track to a wall, that keeps them from coupling much.
pub(crate) fn margin(spec: &Spec) -> f64 {
    spec.substrate.thickness.mm().max(2.0 * spec.fab.min_space.mm())
}

/// Refuses a plan whose solids touch.
pub(super) fn check(spec: &Spec, plan: &Plan) -> Result<()> {
    let structure = &plan.structure;
    let housing = structure.housing;
    let to_wall = |[x, y]: [f64; 2]| x.min(y).min(housing.length - x).min(housing.width - y);
    let wider = ("housing.width", "raise housing.width, or leave it out");
    for (i, puck) in structure.pucks.iter().enumerate() {
        let name = format!("puck {}", i + 1);
        let radius = puck.body.diameter.max(puck.spacer.map_or(0.0, |spacer| spacer.diameter)) / 2.0;
        require(to_wall(puck.at) - radius, &name, "the wall", wider)?;
        for (j, other) in structure.pucks[..i].iter().enumerate() {
            let gap = (xy(puck.at) - xy(other.at)).norm() - 2.0 * radius;
            require(gap, &name, &format!("puck {}", j + 1), ("filter.bandwidth", "narrow filter.bandwidth"))?;
        }
        let top = structure.substrate.thickness + puck.lift() + puck.body.height;
        let taller = ("housing.height", "raise housing.height, or leave it out");
        require(housing.height - top, &name, "the lid", taller)?;
        for screw in &structure.screws {
            if (xy(screw.at) - xy(puck.at)).norm() < radius + screw.diameter / 2.0 {
                require(housing.height - screw.depth - top, &name, "the screw over it", taller)?;
            }
        }
        under_puck(plan, puck, &name)?;
    }
    let thinner = ("screws.diameter", "lower screws.diameter, or leave it out");
    for (i, screw) in structure.screws.iter().enumerate() {
        let name = format!("screw {}", i + 1);
        require(to_wall(screw.at) - screw.diameter / 2.0, &name, "the wall", thinner)?;
        for other in &structure.screws[..i] {
            require((xy(screw.at) - xy(other.at)).norm() - screw.diameter, &name, "its neighbour", thinner)?;
        }
    }
    for component in &plan.components {
        let room = component.pads.map(to_wall).into_iter().fold(f64::INFINITY, f64::min);
        require(
            room - component.pad_size[0].max(component.pad_size[1]) / 2.0,
            &component.value,
            "the wall",
            wider,
        )?;
    }
    check_walls(spec, plan)
}

/// Refuses a wall that is too near to a puck or a track.
fn check_walls(spec: &Spec, plan: &Plan) -> Result<()> {
    let room = |point: Xy| {
        let walls = plan.partitions.iter().filter(|wall| wall.underside.is_none());
        walls.map(|wall| wall.distance([point.re, point.im])).fold(f64::INFINITY, f64::min)
    };
    let widest = plan.row.puck.diameter.max(plan.row.spacer.diameter).max(plan.row.screw_diameter);
    let beside_tracks = (margin(spec) / 2.0).max(spec.fab.min_space.mm());
    let edges = plan.structure.copper.iter().filter(|_| !plan.partitions.is_empty()).flat_map(Shape::edges);
    let mut outline = edges.flat_map(|edge| (0..16).map(move |i| edge.at(f64::from(i) / 16.0)));
    let what = if plan.structure.pucks.iter().any(|puck| room(xy(puck.at)) < widest / 2.0 + AIR - SLACK) {
        "a puck"
    } else if outline.any(|point| room(point) < beside_tracks) {
        "a track"
    } else {
        return Ok(());
    };
    Err(Error::refused(Refusal::NoRoom, format!("the walls between the pucks leave no room for {what}")))
}

/// Components must be lower than the spacer, and the spacer must stand on bare board.
fn under_puck(plan: &Plan, puck: &Puck, name: &str) -> Result<()> {
    let axis = xy(puck.at);
    let distance = |shape: &Shape| if shape.contains(axis) { 0.0 } else { distance_to(&shape.edges(), axis) };
    let foot = puck.spacer.unwrap_or(puck.body).diameter / 2.0;
    let spacer = format!("the spacer of {name}");
    let narrower = ("spacer.diameter", "lower spacer.diameter, or leave it out");
    for shape in &plan.structure.copper {
        require(distance(shape) - foot, &spacer, "a track", narrower)?;
    }
    for component in &plan.components {
        let [a, b] = component.pads.map(xy);
        let [length, width, height] = component.body;
        let end = |sign: f64| (a + b) / 2.0 + Xy::from_polar(sign * length / 2.0, (b - a).arg());
        let [from, to] = [end(-1.0), end(1.0)].map(|end| [end.re, end.im]);
        let nearest = distance(&Shape::Line { from, to, width });
        require(nearest - foot, &spacer, &component.value, narrower)?;
        if nearest < puck.body.diameter / 2.0 + AIR {
            let hint = format!("raise spacer.height to {:.2} mm, or leave it out", height + AIR);
            require(
                puck.lift() - height,
                name,
                &format!("the {} under it", component.value),
                ("spacer.height", &hint),
            )?;
        }
    }
    Ok(())
}

fn require(gap: f64, one: &str, other: &str, (key, hint): (&str, &str)) -> Result<()> {
    if gap >= AIR - SLACK {
        return Ok(());
    }
    let message = format!("{one} does not clear {other}: the gap is {gap:.2} mm, and the least is {AIR} mm");
    Err(Error::refused(Refusal::NoRoom, message).with_hint(hint).at_key(key))
}
