//! The cover, and the screws that hold it.

use super::geometry::{Nm, Rect, Xy, nm, round_up, rounded};
use super::hardware::{Cover, Screw};
use super::pocket::{Pocket, Side};
use super::region::Region;
use super::sketch::Sketch;
use super::types::{Hole, HoleKind};
use super::{adjusters, corners, partitions};
use crate::topology::plan::{ExitKind, Plan};
use crate::{Error, Result};

/// Cap screws, largest first: diameter, coarse pitch (ISO 261), close clearance hole (ISO 273) and head (ISO 4762).
const CAP_SCREWS: [[f64; 4]; 4] =
    [[3.0, 0.5, 3.2, 5.5], [2.5, 0.45, 2.7, 4.5], [2.0, 0.4, 2.2, 3.8], [1.6, 0.35, 1.7, 3.0]];
const STOCK_LENGTHS: [f64; 8] = [3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0];
const WASHER: Nm = nm(0.5);

/// A wall that holds screws in proportion to the cavity.
pub(super) fn default_wall(cavity: Rect) -> Nm {
    nm(if cavity.width() < nm(20.0) { 5.0 } else { 6.0 })
}

/// The cover, and the holes in the board for its screws. `depth` is that of the cover's cavity.
pub(super) fn draw(
    sketch: &mut Sketch,
    plan: &Plan,
    depth: Nm,
    wavelength: Nm,
) -> Result<(Cover, Vec<Hole>)> {
    let structure = &plan.structure;
    // A screw leaves metal on each side of its thread, and room for the fence between its hole and the cavity.
    let beside_hole = sketch.via_pad() - sketch.rules.ring + sketch.rules.hole_gap;
    let wall_for = |size: &[f64; 4]| nm(2.4 * size[0]).max(nm(size[2]) + 2 * beside_hole);
    let size = CAP_SCREWS.iter().find(|size| wall_for(size) <= sketch.wall).ok_or_else(|| {
        let least = round_up(wall_for(&CAP_SCREWS[3]), nm(0.1));
        Error::infeasible(format!(
            "a wall of {} mm has no room for a screw and the via fence",
            rounded(sketch.wall)
        ))
        .with_hint(format!("make `housing.wall_thickness` at least {} mm", rounded(least)))
        .at_key("housing.wall_thickness")
    })?;
    let [diameter, pitch, drill, head] = size.map(nm);
    let below = nm(structure.substrate.thickness + 2.0 * structure.substrate.copper_thickness) + WASHER;
    let needed = below + diameter * 3 / 2;
    let length = STOCK_LENGTHS.map(nm).into_iter().find(|&length| length >= needed).unwrap_or(needed);

    let height = round_up(depth + adjusters::lid(plan), nm(0.5));
    let tapped_depth = round_up(length - below + nm(1.0), nm(0.5)).min(height);
    // A tap needs some turns of room beyond its thread.
    let drilled_depth = round_up(tapped_depth + 4 * pitch, nm(0.5));
    let (corners, pockets) = corners::choose(sketch, structure, round_parts(plan), depth, wavelength)?;
    let cover = Cover {
        outline: sketch.cover(),
        cavity: sketch.cavity,
        corners,
        depth,
        height,
        mouse_holes: sketch.mouse_holes.clone(),
        screw: Screw { diameter, pitch, length },
        tapped_depth,
        drilled_depth: if drilled_depth + nm(1.5) > height { height } else { drilled_depth },
        partitions: sketch.partitions.clone(),
        windows: partitions::windows(&partitions::air(sketch.cavity, &sketch.partitions), plan),
        pockets,
    };
    let keep_off = (drill / 2 + beside_hole + nm(0.1)).max(head / 2);
    let spacing = (wavelength / 4).clamp(nm(12.0), nm(25.0));
    let apart = head + nm(1.0);
    let mut places = screw_places(&cover, sketch.wall, spacing, keep_off, apart);
    for at in cover.feet().flat_map(|foot| grid(foot, spacing)) {
        if sketch.floor.iter().all(|floor| -floor.depth(at) >= keep_off.max(wall_for(size) / 2))
            && places.iter().all(|other| other.distance(at) >= apart.max(spacing / 2))
        {
            places.push(at);
        }
    }
    sketch.notes.push(format!(
        "Cover: {} holes of {} in the board, for M{} screws from below.",
        places.len(),
        rounded(drill),
        rounded(diameter)
    ));
    sketch.notes.extend(adjusters::note(plan));
    let holes = places.into_iter().map(|at| Hole { kind: HoleKind::Screw, at, drill, pad: head });
    Ok((cover, holes.collect()))
}

/// The axis and the diameter of each puck, spacer, and adjuster.
fn round_parts(plan: &Plan) -> Vec<(Xy, Nm)> {
    let structure = &plan.structure;
    let pucks = structure.pucks.iter().flat_map(|puck| {
        [Some(puck.body), puck.spacer].into_iter().flatten().map(|solid| (puck.at, solid.diameter))
    });
    let screws = structure.screws.iter().map(|screw| (screw.at, screw.diameter));
    let discs = adjusters::carried(plan);
    pucks.chain(screws).chain(discs).map(|(at, diameter)| (Xy::from_mm(at), nm(diameter))).collect()
}

/// The middles of equal cells of an area, none longer than a spacing, on the grid of the other screws.
fn grid(area: Rect, spacing: Nm) -> impl Iterator<Item = Xy> {
    let middles = move |from: Nm, size: Nm| {
        let count = round_up(size, spacing) / spacing;
        (0..count).map(move |cell| round_up(from + size * (2 * cell + 1) / (2 * count), nm(0.01)))
    };
    middles(area.min.x, area.length())
        .flat_map(move |x| middles(area.min.y, area.width()).map(move |y| Xy::new(x, y)))
}

/// Places on the middle of the wall: the corners, each side of a port, and evenly between, clear of the mouse holes.
fn screw_places(cover: &Cover, wall: Nm, spacing: Nm, keep_off: Nm, apart: Nm) -> Vec<Xy> {
    let path = cover.cavity.grown(wall / 2);
    let slots: Vec<Region> = cover.mouse_holes.iter().map(|hole| hole.slot.into()).collect();
    let reliefs: Vec<Region> =
        cover.pockets.iter().flat_map(Pocket::sides).filter_map(Side::relief).map(Region::from).collect();
    let mut places: Vec<Xy> = Vec::new();
    let mut offer = |choices: &mut dyn Iterator<Item = Xy>, apart: Nm| {
        let free = |at: &Xy| {
            path.holds(Rect::new(*at, *at))
                && slots.iter().all(|slot| -slot.depth(*at) >= keep_off)
                && reliefs.iter().all(|relief| -relief.depth(*at) >= cover.screw.diameter * 3 / 4)
                && places.iter().all(|other| other.distance(*at) >= apart)
        };
        let found = choices.filter(free).take(1).last();
        places.extend(found);
    };
    for corner in path.corners() {
        offer(&mut std::iter::once(corner), apart);
    }
    for hole in cover.mouse_holes.iter().filter(|hole| hole.kind != ExitKind::Bias) {
        let is_in_end = hole.slot.centre().y < cover.cavity.max.y;
        let half = if is_in_end { hole.slot.width() } else { hole.slot.length() } / 2;
        let beside = round_up(half + keep_off + nm(0.3), nm(0.5));
        for side in [-1, 1] {
            let along = if is_in_end { Xy::new(0, side * beside) } else { Xy::new(side * beside, 0) };
            offer(&mut std::iter::once(hole.slot.centre() + along), apart);
        }
    }
    let corners = path.corners();
    for (from, to) in [(0, 1), (3, 2), (0, 3), (1, 2)].map(|(a, b)| (corners[a], corners[b])) {
        let (length, along) =
            (from.distance(to), Xy::new((to.x - from.x).signum(), (to.y - from.y).signum()));
        let count = round_up(length, spacing) / spacing;
        for step in 1..count {
            let nominal = round_up(length * step / count, nm(0.01));
            let shifts = (0..=12).flat_map(|half_mm| [-half_mm * nm(0.5), half_mm * nm(0.5)]);
            let mut choices =
                shifts.map(|shift| from + Xy::new(along.x * (nominal + shift), along.y * (nominal + shift)));
            offer(&mut choices, apart.max(spacing / 2));
        }
    }
    places.sort();
    places
}
