//! The walls inside the cavity, and the air that they leave.

use super::flank::{Flank, flanks, round};
use super::geometry::{Nm, Rect, Xy, nm, polygon, rounded};
use super::hardware::{Partition, Window};
use super::region::{Region, difference};
use super::rules::{gap, place};
use super::types::Rules;
use crate::topology::plan::{GROUND, Plan};
use crate::{Error, Result};

/// Faces that are nearer than this are one plane, which rounding has parted.
const SAME_PLANE: Nm = 10;

/// The cavity less some partitions.
pub(super) fn air<'a>(cavity: Rect, partitions: impl IntoIterator<Item = &'a Partition>) -> Vec<Region> {
    let metal: Vec<Region> = partitions.into_iter().map(|partition| partition.outline.into()).collect();
    if metal.is_empty() { vec![cavity.into()] } else { difference(&[cavity.into()], &metal) }
}

/// The board that no metal stands on: the rooms, the windows and the mouse holes between rooms.
pub(super) fn floor(cavity: Rect, partitions: &[Partition]) -> Vec<Region> {
    air(cavity, partitions.iter().filter(|partition| !partition.is_roof()))
}

/// The thinnest wall that stands on the board with air on both sides.
pub(super) fn thinnest(floor: &[Region]) -> Option<Nm> {
    let all = flanks(floor);
    all.iter().filter_map(|flank| flank.thickness(&all)).min()
}

/// The narrowest place that a cutter must pass, square or aslant.
pub(super) fn narrowest(air: &[Region]) -> Nm {
    let all = flanks(air);
    let passage = |a: Flank, b: Flank| {
        let (distance, [start, end]) = a.opposite(b).filter(|it| it.0 > 0)?;
        let middle = a.between(distance, [start, end]).centre();
        (start < end || air.iter().any(|region| region.contains(middle)))
            .then(|| Xy::new(distance, (start - end).max(0)).distance(Xy::default()))
    };
    all.iter().flat_map(|&a| all.iter().filter_map(move |&b| passage(a, b))).min().unwrap_or(0)
}

/// The gaps between two faces that widen at both ends.
pub(super) fn windows(air: &[Region], plan: &Plan) -> Vec<Window> {
    let rings = air.iter().flat_map(Region::boundaries).map(round);
    let tips = |ring: Vec<Flank>| -> Vec<Xy> {
        let turns = ring.iter().zip(ring.iter().cycle().skip(1));
        turns.filter(|(a, b)| a.outwards() != b.along()).map(|(a, _)| a.to).collect()
    };
    let (all, tips): (_, Vec<Xy>) = (flanks(air), rings.flat_map(tips).collect());
    let window = &|a: Flank, b: Flank| {
        let (width, span) = a.opposite(b).filter(|&(distance, [start, end])| distance > 0 && start < end)?;
        let widens = |at: Nm| a.between(width, [at; 2]).corners().iter().any(|corner| tips.contains(corner));
        let gap = a.between(width, span);
        let is_clear = || !all.iter().any(|other| gap.grown(-1).meets(Rect::new(other.from, other.to)));
        (span.into_iter().all(widens) && is_clear()).then_some(Window { gap, width })
    };
    let mut windows: Vec<Window> =
        all.iter().flat_map(|&a| all.iter().filter_map(move |&b| window(a, b))).collect();
    // The end of a wall may look across a whole room.
    let pucks = || plan.structure.pucks.iter().map(|puck| (Xy::from_mm(puck.at), nm(puck.body.diameter)));
    windows.retain(|window| pucks().all(|(at, diameter)| window.gap.nearest(at).distance(at) > diameter / 4));
    windows.sort_by_key(|window| (window.gap.min, window.gap.max));
    windows.dedup();
    windows
}

pub(super) fn unmakeable(what: String) -> Error {
    Error::infeasible(what).with_hint("make `housing.width` larger").at_key("housing.width")
}

/// The partitions on the grid, with their heights from the cover's foot. `depth` is that of its cavity.
pub(super) fn read(plan: &Plan, cavity: Rect, depth: Nm) -> Result<Vec<Partition>> {
    let board = &plan.structure.substrate;
    let mut planes = [vec![cavity.min.x, cavity.max.x], vec![cavity.min.y, cavity.max.y]];
    let mut snap = |axis: usize, millimetres: f64| {
        let wanted = nm(millimetres);
        let known = planes[axis].iter().copied().find(|plane| (plane - wanted).abs() <= SAME_PLANE);
        known.unwrap_or_else(|| {
            planes[axis].push(wanted);
            wanted
        })
    };
    let mut partitions: Vec<Partition> = Vec::new();
    for given in &plan.partitions {
        let [min, max] = [given.min, given.max].map(|[x, y]| Xy::new(snap(0, x), snap(1, y)));
        let underside = given.underside.map(|height| nm(height - board.thickness - board.copper_thickness));
        let outline = Rect { min, max };
        // A row of rooms may leave a block of no size at its end.
        if outline.length() == 0 || outline.width() == 0 {
            continue;
        }
        let overlaps = partitions.iter().any(|other| other.outline.grown(-1).meets(outline));
        if outline != Rect::new(min, max) || !cavity.holds(outline) || overlaps {
            let fault = "is inside out, outside the cavity or inside another";
            return Err(Error::input(format!("the design's partition at {} {fault}", place(min))));
        }
        if underside.is_some_and(|height| !(1..depth).contains(&height)) {
            let fault = "does not end between the board and the lid";
            return Err(Error::input(format!("the design's mouse hole at {} {fault}", place(min))));
        }
        partitions.push(Partition { outline, underside: underside.unwrap_or(0) });
    }
    Ok(partitions)
}

/// Refuses partitions that stand on something, or that make no one solid.
pub(super) fn check(partitions: &[Partition], cavity: Rect, plan: &Plan, rules: &Rules) -> Result<()> {
    let floor = floor(cavity, partitions);
    if floor.len() != 1 {
        return Err(Error::input("the design's partitions close off a part of the cavity"));
    }
    for air in [floor, air(cavity, partitions)] {
        let mut corners: Vec<Xy> = air.iter().flat_map(Region::boundaries).flatten().copied().collect();
        corners.sort();
        if let Some(pair) = corners.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(unmakeable(format!("two partitions meet only at an edge, at {}", place(pair[0]))));
        }
    }
    // The fab's rules part the other nets from the ground under a wall. A link is ground itself.
    let shapes = plan.structure.copper.iter().zip(&plan.nets).filter(|shape| shape.1 == GROUND);
    for link in shapes.map(|shape| Region::from(polygon(shape.0))) {
        let mut feet = partitions.iter().filter(|partition| !partition.is_roof());
        if let Some((size, at)) = feet.find_map(|foot| gap(&link, &foot.outline.into(), rules.space - 1)) {
            return Err(unmakeable(format!(
                "a grounded track at {} is {} mm from a partition, under the fab's limit of {} mm",
                place(at),
                rounded(size),
                rounded(rules.space)
            )));
        }
    }
    Ok(())
}
