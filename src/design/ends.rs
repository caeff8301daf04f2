//! Solves a filter with its adjusters at each end of their travel, in the lot of ceramic that would put them there.

use super::Design;
use super::channels::SPURIOUS_SPAN;
use super::deviation::{self, Quantity, Readings};
use super::session::Session;
use super::travel::{Changes, Travel};
use crate::Result;
use crate::fullwave::{Accuracy, Settings};
use crate::network::Value;
use crate::numeric::extremes;
use crate::parts::tolerances;
use crate::refine::{Field, Solver};
use crate::requirements::SPURIOUS_CLEARANCE;
use crate::structure::Geometry;
use crate::topology::Plan;

/// The clearance to ask of a draft solution, whose modes may be a few tenths of a percent out, and which the
/// corrections have yet to move.
pub(super) const DRAFT_CLEARANCE: f64 = SPURIOUS_CLEARANCE + 0.006;

/// The discs, the plates and the trimmers: the value that each sets, its depth, and its travel.
fn movable(plan: &Plan) -> impl Iterator<Item = (Value, f64, [f64; 2])> {
    let discs = plan.discs.iter().enumerate().map(|(puck, disc)| (Value::Frequency(puck), disc));
    let rods = discs.chain(plan.plates.iter().map(|plate| (plate.seat.sets(), &plate.disc)));
    let trimmers = plan.trimmers.iter().map(|it| (Value::Frequency(it.puck), it.depth, it.travel));
    rods.map(|(sets, disc)| (sets, disc.depth, disc.travel)).chain(trimmers)
}

/// A geometry with all the discs, plates and trimmers at the shallow (0) or the deep (1) end.
pub(super) fn at_end(geometry: &Geometry, plan: &Plan, end: usize) -> Geometry {
    let (mut moved, screws) = (geometry.clone(), geometry.screws.len());
    for ((designator, depth), (.., travel)) in geometry.adjusters().iter().skip(screws).zip(movable(plan)) {
        moved.deepen(designator, travel[end] - depth);
    }
    for puck in 0..plan.discs.len() {
        Quantity::Permittivity.deviate(&mut moved, puck, [1.0, -1.0][end] * tolerances::LOT / 100.0);
    }
    moved
}

/// Gives a solved design the travel of each adjuster, and says whether a spurious mode may come near on the way.
///
/// `states` are the design's own, and `middle` was read near them.
pub(super) fn explore(
    session: &Session,
    design: &mut Design,
    states: &[Geometry],
    middle: &Readings,
) -> Result<bool> {
    let (plan, centre) = (&design.plan, design.spec.filter.centre);
    let Some(known) = design.sensitivities.as_ref().filter(|_| movable(plan).count() > 0) else {
        // Screws were tried at the ends of their travel only before the design was refined.
        return Ok(design.solved.as_ref().is_some_and(|solved| solved.nearest_spurious_hz.is_some()));
    };
    let solver =
        session.applied(&design.spec, Settings { span: SPURIOUS_SPAN, ..Settings::near(centre.ghz()) });
    let all: Vec<_> = (0..states[0].adjusters().len()).map(|index| (Quantity::Screw, Some(index))).collect();
    let solved = |end: usize, told: &(dyn Fn(f64) + Sync)| -> Result<(Readings, f64)> {
        let states: Vec<_> = states.iter().map(|state| at_end(state, plan, end)).collect();
        let field = solver.solve(&states[0], Accuracy::Draft, told)?;
        let spurious = states.iter().map(|state| field.spurious_hz(state)).collect::<Result<Vec<_>>>()?;
        let nearest = extremes(spurious.iter().flatten().map(|hz| (hz / centre.hz() - 1.0).abs()))[0];
        Ok((deviation::read(&field, &states[..1], centre.hz(), &all)?, nearest))
    };
    // Two drafts at once take less memory than the full solution did, and keep the cores busier than one does.
    let (shallow, deep) = rayon::join(
        || solved(0, &|_| ()),
        || solved(1, &|done| (session.progress)("the adjusters' travel", done)),
    );
    let (shallow, deep) = (shallow?, deep?);
    let nearest = shallow.1.min(deep.1);
    let [shallow, middle, deep] = [&shallow.0, middle, &deep.0].map(|readings| readings.moves(design));
    let (mut travels, screws) = (design.closed_form_travels(known)?, states[0].screws.len());
    let mut explored = Vec::new();
    for (index, (sets, depth, _)) in (screws..).zip(movable(plan)) {
        let nodes = [&shallow, &middle, &deep].map(|moves| (moves[index].0 - depth, &moves[index].1));
        let idle = || Travel::in_proportion(nodes.map(|node| [node.0, 0.0]).into(), sets, &Changes::new());
        // A draft mesh gives a disc's own slope only to several per cent, and the closed form gives it to one.
        explored.push(match (Travel::from_slopes(sets, nodes), travels.get(index)) {
            (Some(solved), Some(closed)) => solved.along(closed),
            (solved, closed) => solved.or(closed.cloned()).unwrap_or_else(idle),
        });
    }
    travels.truncate(screws);
    travels.extend(explored);
    if let Some(known) = &mut design.sensitivities {
        known.travels = travels;
    }
    Ok(nearest < DRAFT_CLEARANCE)
}
