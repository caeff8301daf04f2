//! The cover, the screws that hold it, and the tuning screws in its lid.

use super::corners;
use super::geometry::{Nm, Rect, Xy, mm, nm, round_up, rounded};
use super::region::Region;
use super::sketch::Sketch;
use super::types::{Cover, Hole, HoleKind, Screw, TuningScrew};
use crate::structure::Structure;
use crate::topology::plan::ExitKind;
use crate::{Error, Result};

/// Cap screws, largest first: diameter, coarse pitch (ISO 261), close clearance hole (ISO 273) and head (ISO 4762).
const CAP_SCREWS: [[f64; 4]; 4] =
    [[3.0, 0.5, 3.2, 5.5], [2.5, 0.45, 2.7, 4.5], [2.0, 0.4, 2.2, 3.8], [1.6, 0.35, 1.7, 3.0]];
const STOCK_LENGTHS: [f64; 8] = [3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0];
/// The finest pitch of ISO 261, for diameters up to each limit.
const FINE_PITCHES: [[f64; 2]; 6] =
    [[1.8, 0.2], [2.2, 0.25], [3.5, 0.35], [5.5, 0.5], [11.0, 0.75], [30.0, 1.0]];
/// The diameters of ISO 261 up to 52 mm, first and second choice.
const THREADS: [f64; 34] = [
    1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0, 14.0,
    16.0, 18.0, 20.0, 22.0, 24.0, 27.0, 30.0, 33.0, 36.0, 39.0, 42.0, 45.0, 48.0, 52.0,
];
const WASHER: Nm = nm(0.5);

/// A wall that holds screws in proportion to the cavity.
pub(super) fn default_wall(cavity: Rect) -> Nm {
    nm(if cavity.width() < nm(20.0) { 5.0 } else { 6.0 })
}

/// The cover, and the holes in the board for its screws. `depth` is that of the cover's cavity.
pub(super) fn draw(
    sketch: &mut Sketch,
    structure: &Structure,
    depth: Nm,
    wavelength: Nm,
) -> Result<(Cover, Vec<Hole>)> {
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

    // The lid holds five turns of a tuning screw.
    let finest = structure.screws.iter().map(|screw| fine_pitch(screw.diameter)).max().unwrap_or(0);
    let height = round_up(depth + (5 * finest).max(nm(3.0)), nm(0.5));
    let tapped_depth = round_up(length - below + nm(1.0), nm(0.5)).min(height);
    // A tap needs some turns of room beyond its thread.
    let drilled_depth = round_up(tapped_depth + 4 * pitch, nm(0.5));
    let cover = Cover {
        outline: sketch.cover(),
        cavity: sketch.cavity,
        corners: corners::choose(sketch, structure, depth)?,
        depth,
        height,
        mouse_holes: sketch.mouse_holes.clone(),
        screw: Screw { diameter, pitch, length },
        tapped_depth,
        drilled_depth: if drilled_depth + nm(1.5) > height { height } else { drilled_depth },
    };
    let keep_off = (drill / 2 + beside_hole + nm(0.1)).max(head / 2);
    let spacing = (wavelength / 4).clamp(nm(12.0), nm(25.0));
    let places = screw_places(&cover, sketch.wall, spacing, keep_off, head + nm(1.0));
    sketch.notes.push(format!(
        "Cover: {} holes of {} in the board, for M{} screws from below.",
        places.len(),
        rounded(drill),
        rounded(diameter)
    ));
    if let Some(odd) = structure.screws.iter().find(|screw| !THREADS.map(nm).contains(&nm(screw.diameter))) {
        let diameter = rounded(nm(odd.diameter));
        sketch
            .notes
            .push(format!("M{diameter} is not a preferred thread: the tuning screws may have to be made."));
    }
    let holes = places.into_iter().map(|at| Hole { kind: HoleKind::Screw, at, drill, pad: head });
    Ok((cover, holes.collect()))
}

/// Places on the middle of the wall: the corners, each side of a port, and evenly between, clear of the mouse holes.
fn screw_places(cover: &Cover, wall: Nm, spacing: Nm, keep_off: Nm, apart: Nm) -> Vec<Xy> {
    let path = cover.cavity.grown(wall / 2);
    let slots: Vec<Region> = cover.mouse_holes.iter().map(|hole| hole.slot.into()).collect();
    let reliefs = cover.corners.reliefs(cover.cavity);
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
        let beside = round_up(hole.slot.width() / 2 + keep_off + nm(0.3), nm(0.5));
        for side in [-1, 1] {
            offer(&mut std::iter::once(hole.slot.centre() + Xy::new(0, side * beside)), apart);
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

fn fine_pitch(diameter: f64) -> Nm {
    nm(FINE_PITCHES.iter().find(|row| diameter <= row[0]).map_or(1.5, |row| row[1]))
}

/// The pitch of a tuning screw of some diameter, both in millimetres.
pub(crate) fn tuning_pitch_mm(diameter: f64) -> f64 {
    mm(fine_pitch(diameter))
}

/// The tuning screws: all one length, enough for twice the deepest setting, the lid and a lock nut.
pub(super) fn tuning_screws(structure: &Structure, cover: &Cover) -> Vec<TuningScrew> {
    let deepest = structure.screws.iter().map(|screw| nm(screw.depth)).max().unwrap_or(0);
    let screws = structure.screws.iter().enumerate().map(|(index, screw)| {
        let pitch = fine_pitch(screw.diameter);
        let length = round_up(2 * deepest + cover.height - cover.depth + (4 * pitch).max(nm(2.0)), nm(1.0));
        TuningScrew {
            designator: format!("TS{}", index + 1),
            at: Xy::from_mm(screw.at),
            depth: nm(screw.depth),
            screw: Screw { diameter: nm(screw.diameter), pitch, length },
        }
    });
    screws.collect()
}
