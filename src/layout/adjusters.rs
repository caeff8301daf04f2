//! What is screwed through the lid: metal screws, and plastic rods that carry ceramic discs or metal plates.

use super::geometry::{Nm, Xy, nm, round_up, rounded};
use super::hardware::{Disc, Screw, TuningScrew};
use crate::parts::threads;
use crate::structure::Point;
use crate::topology::Plan;
use crate::topology::adjusters::{self, headroom, tuning_designator};
use crate::topology::clearance::AIR;
use crate::{Error, Result};

/// The diameters of ISO 261 up to 52 mm, first and second choice.
const THREADS: [f64; 34] = [
    1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0, 14.0,
    16.0, 18.0, 20.0, 22.0, 24.0, 27.0, 30.0, 33.0, 36.0, 39.0, 42.0, 45.0, 48.0, 52.0,
];
/// The least thickness of the lid.
const LID: Nm = nm(3.0);
/// The least room for a lock nut.
const NUT: Nm = nm(2.0);

/// A rod, with its designator, its axis, and whether what it carries is metal.
type Rod<'a> = (String, Point, &'a adjusters::Disc, bool);

fn rods(plan: &Plan) -> impl Iterator<Item = Rod<'_>> {
    let structure = &plan.structure;
    let discs = plan.discs.iter().zip(&structure.pucks).enumerate();
    let plates = plan.seated().map(|(designator, at, plate)| (designator, at, &plate.disc, true));
    discs.map(|(index, (disc, puck))| (tuning_designator(index), puck.at, disc, false)).chain(plates)
}

/// The diameter and the pitch of each thread.
fn threads(plan: &Plan) -> impl Iterator<Item = [Nm; 2]> {
    let structure = &plan.structure;
    let metal =
        structure.screws.iter().map(|screw| screw.diameter).chain(plan.trimmers.iter().map(|it| it.diameter));
    let screws = metal.map(|diameter| [diameter, threads::screw_pitch(diameter)]);
    let rods = rods(plan).map(|(_, _, disc, _)| [disc.rod_diameter, threads::rod_pitch(disc.rod_diameter)]);
    screws.chain(rods).map(|sizes| sizes.map(nm))
}

/// The least lid that holds five turns of each.
pub(super) fn lid(plan: &Plan) -> Nm {
    threads(plan).map(|[_, pitch]| 5 * pitch).fold(LID, Nm::max)
}

/// A warning of a thread that cannot be bought.
pub(super) fn note(plan: &Plan) -> Option<String> {
    let [odd, _] = threads(plan).find(|[diameter, _]| !THREADS.map(nm).contains(diameter))?;
    Some(format!("M{} is not a preferred thread: the tuning screws may have to be made.", rounded(odd)))
}

/// The axis and the diameter of each disc, plate and trimmer.
pub(super) fn carried(plan: &Plan) -> impl Iterator<Item = (Point, f64)> {
    let trimmers = plan.placed().map(|(_, at, trimmer)| (at, trimmer.diameter));
    rods(plan).map(|(_, at, disc, _)| (at, disc.diameter)).chain(trimmers)
}

/// Refuses bores and discs that are not parts of these pucks, and plates or trimmers that would strike something.
pub(super) fn check(plan: &Plan) -> Result<()> {
    let structure = &plan.structure;
    let (pucks, discs) = (&structure.pucks, &plan.discs);
    let bored = |bore: f64| {
        let carried = |puck: &crate::structure::Puck| puck.spacer.is_none_or(|spacer| bore < spacer.diameter);
        nm(bore) > 0 && pucks.iter().all(|puck| bore < puck.body.diameter && carried(puck))
    };
    if !plan.bore.is_none_or(bored) {
        return Err(Error::input("the design's bore must be narrower than its pucks and their spacers"));
    }
    let is_carried = |(_, _, disc, _): Rod| {
        disc.rod_diameter > threads::rod_pitch(disc.rod_diameter)
            && disc.diameter >= disc.rod_diameter
            && (1..=nm(disc.depth)).contains(&nm(disc.thickness))
    };
    let hangs = discs.iter().zip(pucks).all(|(disc, puck)| nm(disc.depth) <= nm(headroom(structure, puck)));
    let is_whole = discs.is_empty() || discs.len() == pucks.len() && structure.screws.is_empty();
    if !(hangs && is_whole && rods(plan).all(is_carried)) {
        return Err(Error::input(
            "the design's discs must hang between the lid and the pucks, one over each, with no screws",
        ));
    }
    let plates = plan
        .seated()
        .map(|(name, at, it)| (name, at, it.disc.diameter, it.disc.travel[1].max(it.disc.depth)));
    let trimmers = plan.placed().map(|(name, at, it)| (name, at, it.diameter, it.travel[1].max(it.depth)));
    for (designator, at, size, deepest) in plates.chain(trimmers) {
        let housing = structure.housing;
        let beside = pucks
            .iter()
            .filter(|puck| headroom(structure, puck) < deepest)
            .map(|puck| (puck.at, puck.body.diameter));
        let screws = structure.screws.iter().map(|screw| (screw.at, screw.diameter));
        let round = beside.chain(screws).chain(carried(plan).filter(|other| other.0 != at));
        let gaps = round.map(|(other, diameter)| (other[0] - at[0]).hypot(other[1] - at[1]) - diameter / 2.0);
        let walls = plan.partitions.iter().map(|wall| wall.distance(at));
        let mut gaps = gaps.chain(walls).chain([at[0], at[1], housing.length - at[0], housing.width - at[1]]);
        if size <= threads::screw_pitch(size) || gaps.any(|gap| gap < (size + AIR) / 2.0) {
            let cause = format!("the adjuster {designator} does not clear what is round it");
            return Err(Error::infeasible(cause).with_hint("ask for none of its kind").at_key("adjusters"));
        }
    }
    Ok(())
}

/// The screws and the rods, for a lid of some thickness. Those of one kind have one length.
///
/// A screw has enough for twice the deepest setting, the lid and a lock nut. A rod has enough for its whole travel, and
/// its own diameter more to turn it by.
pub(super) fn draw(plan: &Plan, lid: Nm) -> Vec<TuningScrew> {
    let structure = &plan.structure;
    let thread = |diameter: f64, pitch: f64, reach: Nm| {
        let length = round_up(reach + lid + (4 * nm(pitch)).max(NUT), nm(1.0));
        Screw { diameter: nm(diameter), pitch: nm(pitch), length }
    };
    let deepest = structure.screws.iter().map(|screw| nm(screw.depth)).max().unwrap_or(0);
    let screws = structure.screws.iter().enumerate().map(|(index, it)| {
        (
            tuning_designator(index),
            it.at,
            it.depth,
            thread(it.diameter, threads::screw_pitch(it.diameter), 2 * deepest),
            None,
        )
    });
    let hung = rods(plan).map(|(designator, at, it, is_metal)| {
        let alike = rods(plan).filter(|other| other.0[..2] == designator[..2]);
        let reach = alike
            .map(|(_, _, disc, _)| nm(disc.travel[1].max(disc.depth) - disc.thickness))
            .max()
            .unwrap_or(0);
        let screw = thread(it.rod_diameter, threads::rod_pitch(it.rod_diameter), reach + nm(it.rod_diameter));
        (
            designator,
            at,
            it.depth,
            screw,
            Some(Disc { diameter: nm(it.diameter), thickness: nm(it.thickness), is_metal }),
        )
    });
    let trimmers = plan.placed().map(|(designator, at, it)| {
        (
            designator,
            at,
            it.depth,
            thread(it.diameter, threads::screw_pitch(it.diameter), nm(it.travel[1].max(it.depth))),
            None,
        )
    });
    let mut all: Vec<TuningScrew> = Vec::new();
    for (designator, at, depth, screw, disc) in screws.chain(hung).chain(trimmers) {
        let (at, turning) = (Xy::from_mm(at), |screw: &Screw| {
            nm(threads::nut_across_corners(super::geometry::mm(screw.diameter)))
        });
        let is_clear = |other: &TuningScrew| {
            2 * other.at.distance(at)
                > turning(&screw) + if other.has_nut { turning(&other.screw) } else { other.screw.diameter }
        };
        // A puck's own screw has a slim nut, on its fine thread.
        let has_nut = all.len() < structure.screws.len() || all.iter().all(is_clear);
        all.push(TuningScrew { designator, at, depth: nm(depth), screw, disc, has_nut });
    }
    all
}
