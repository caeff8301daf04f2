//! What is screwed through the lid: metal screws, and plastic rods that carry ceramic discs.

use super::geometry::{Nm, Xy, mm, nm, round_up, rounded};
use super::types::{Disc, Screw, TuningScrew};
use crate::structure::Structure;
use crate::topology::Fittings;
use crate::{Error, Result};

/// The finest pitch of ISO 261, for diameters up to each limit.
const FINE_PITCHES: [[f64; 2]; 6] =
    [[1.8, 0.2], [2.2, 0.25], [3.5, 0.35], [5.5, 0.5], [11.0, 0.75], [30.0, 1.0]];
/// The diameters of ISO 261 up to 52 mm, first and second choice.
const THREADS: [f64; 34] = [
    1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0, 14.0,
    16.0, 18.0, 20.0, 22.0, 24.0, 27.0, 30.0, 33.0, 36.0, 39.0, 42.0, 45.0, 48.0, 52.0,
];
/// The least thickness of the lid.
const LID: Nm = nm(3.0);
/// The least room for a lock nut.
const NUT: Nm = nm(2.0);

fn fine_pitch(diameter: f64) -> Nm {
    nm(FINE_PITCHES.iter().find(|row| diameter <= row[0]).map_or(1.5, |row| row[1]))
}

/// The pitch of a tuning screw of some diameter, both in millimetres.
pub(crate) fn tuning_pitch_mm(diameter: f64) -> f64 {
    mm(fine_pitch(diameter))
}

fn diameters<'a>(structure: &'a Structure, fittings: &'a Fittings) -> impl Iterator<Item = f64> {
    let screws = structure.screws.iter().map(|screw| screw.diameter);
    screws.chain(fittings.discs.iter().map(|disc| disc.rod_diameter))
}

/// The least lid that holds five turns of each.
pub(super) fn lid(structure: &Structure, fittings: &Fittings) -> Nm {
    diameters(structure, fittings).map(|diameter| 5 * fine_pitch(diameter)).fold(LID, Nm::max)
}

/// A warning of a thread that cannot be bought.
pub(super) fn note(structure: &Structure, fittings: &Fittings) -> Option<String> {
    let odd = diameters(structure, fittings).map(nm).find(|diameter| !THREADS.map(nm).contains(diameter))?;
    Some(format!("M{} is not a preferred thread: the tuning screws may have to be made.", rounded(odd)))
}

/// Refuses bores and discs that are not parts of these pucks.
pub(super) fn check(structure: &Structure, fittings: &Fittings) -> Result<()> {
    let (pucks, discs) = (&structure.pucks, &fittings.discs);
    let bored = |bore: f64| {
        let carried = |puck: &crate::structure::Puck| puck.spacer.is_none_or(|spacer| bore < spacer.diameter);
        nm(bore) > 0 && pucks.iter().all(|puck| bore < puck.body.diameter && carried(puck))
    };
    if !fittings.bore.is_none_or(bored) {
        return Err(Error::input("the design's bore must be narrower than its pucks and their spacers"));
    }
    let hangs = discs.iter().zip(pucks).all(|(disc, puck)| {
        let top = structure.substrate.thickness + puck.lift() + puck.body.height;
        nm(disc.rod_diameter) > fine_pitch(disc.rod_diameter)
            && disc.diameter >= disc.rod_diameter
            && (1..=nm(disc.depth)).contains(&nm(disc.thickness))
            && nm(disc.depth) <= nm(structure.housing.height - top)
    });
    if discs.is_empty() || (hangs && discs.len() == pucks.len() && structure.screws.is_empty()) {
        return Ok(());
    }
    Err(Error::input(
        "the design's discs must hang between the lid and the pucks, one over each, with no screws",
    ))
}

/// The screws or the rods, all of one length, for a lid of some thickness.
///
/// A screw has enough for twice the deepest setting, the lid and a lock nut. A rod has enough to lower its disc on to the
/// puck, and its own diameter more to turn it by.
pub(super) fn draw(structure: &Structure, fittings: &Fittings, lid: Nm) -> Vec<TuningScrew> {
    let thread = |diameter: f64, reach: Nm| {
        let pitch = fine_pitch(diameter);
        Screw { diameter: nm(diameter), pitch, length: round_up(reach + lid + (4 * pitch).max(NUT), nm(1.0)) }
    };
    let deepest = structure.screws.iter().map(|screw| nm(screw.depth)).max().unwrap_or(0);
    let screws = structure.screws.iter().map(|it| (it.at, it.depth, thread(it.diameter, 2 * deepest), None));

    let carried = || fittings.discs.iter().zip(&structure.pucks);
    let headroom = structure.housing.height - structure.substrate.thickness;
    let travels =
        carried().map(|(disc, puck)| nm(headroom - puck.lift() - puck.body.height - disc.thickness));
    let travel = travels.max().unwrap_or(0);
    let rods = carried().map(|(it, puck)| {
        let disc = Disc { diameter: nm(it.diameter), thickness: nm(it.thickness) };
        (puck.at, it.depth, thread(it.rod_diameter, travel + nm(it.rod_diameter)), Some(disc))
    });
    let all = screws.chain(rods).zip(1..).map(|((at, depth, screw, disc), number)| TuningScrew {
        designator: format!("TS{number}"),
        at: Xy::from_mm(at),
        depth: nm(depth),
        screw,
        disc,
    });
    all.collect()
}
