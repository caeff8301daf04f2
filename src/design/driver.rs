//! A whole design, from its spec. Start here to follow a build.

use super::Design;
use super::drawing::Realised;
use super::estimate::{choice, masked};
use super::finish::finish;
use super::probe::Session;
use super::screen::screen;
use crate::Result;
use crate::layout::Layout;
use crate::realisation::Chosen;
use crate::refine::refine;
use crate::spec::{Filter, Spec};

/// The most filters to refine for one mask, each with more pucks than the last.
const MOST_ATTEMPTS: usize = 3;

/// Designs a filter with the closed-form models, in a few hundredths of a second.
///
/// The result is a starting point: `docs/figures.md` gives each model's error.
///
/// # Errors
///
/// If the filter cannot be built, with the requirement to relax.
pub fn estimate(spec: &Spec) -> Result<Design> {
    let mut design = seed(spec, Chosen::by(spec)?, 1)?;
    design.warnings.extend(design.predicted_miss());
    Ok(design)
}

/// Designs a filter with the field solver in the loop.
///
/// `memory` limits the bytes that a solve may take, and `progress` is told the step in hand and the fraction of it
/// that is done. A design that misses its spec is still returned: see [`Design::figures`].
///
/// # Errors
///
/// If the filter cannot be built at all, with the requirement to relax.
pub fn full_wave(spec: &Spec, memory: Option<u64>, progress: &(dyn Fn(&str, f64) + Sync)) -> Result<Design> {
    let (chosen, session) = (Chosen::by(spec)?, Session { memory, progress });
    super::wide::check_reach(spec)?;

    // The closed forms choose the network, the board, the puck and the housing.
    progress("the estimate", 0.0);
    let mut best = refined(&session, chosen, seed(spec, chosen, 1)?)?;

    // They know little of a wide band's skirts or a link's resonance. Where the order is open, more pucks may serve.
    let misses = |design: &Design| design.figures().iter().filter(|figure| figure.met == Some(false)).count();
    let (mut order, is_open) =
        (best.network.order, spec.filter.order.is_none() && !spec.filter.stop.is_empty());
    for _ in 1..MOST_ATTEMPTS {
        // A link has a resonance of its own, which a filter with no zeros is rid of.
        let is_hopeless = best.network.zeros.is_empty() && best.is_spoilt_by_a_spurious_mode();
        if misses(&best) == 0 || !is_open || is_hopeless || order == Filter::MAX_ORDER {
            break;
        }
        progress("the estimate", 0.0);
        let Ok(next) = seed(spec, chosen, order + 1).and_then(|next| refined(&session, chosen, next)) else {
            break;
        };
        order = next.network.order;
        if misses(&next) < misses(&best) {
            best = next;
        }
    }
    Ok(best)
}

fn refined(session: &Session, chosen: Chosen, mut first: Design) -> Result<Design> {
    // The estimate's other warnings guess at what the solver will settle.
    first.warnings = first.notes.clone();
    // A board that cannot be made should be refused before any field is solved.
    Layout::new(&first)?;
    let estimate = screen(session, chosen, &first)?;

    // The loop drives the realisation's parameters to the target that was synthesised for that puck's loss.
    let (solver, drawing) = (session.settings_for(&estimate), Realised::new(chosen, &estimate)?);
    let solved_hz = solver.limits().map(|ghz| ghz * 1e9);
    let refined = refine(&estimate.target(solved_hz), &drawing, (&solver, solved_hz), session.progress)?;

    // The best solution gives the response at every bias, the netlist, and the slopes for `tune` and `tolerance`.
    finish(session, &estimate, &drawing, refined)
}

/// The estimate, as its realisation draws it from its seeds. For a mask it has at least some number of pucks.
fn seed(spec: &Spec, chosen: Chosen, least_order: usize) -> Result<Design> {
    let (row, by_band) = (chosen.for_row(spec), spec.filter.pass.is_empty() && spec.filter.stop.is_empty());
    let mut design = if by_band { choice::by_band(&row)? } else { masked::simplest(&row, least_order)? };
    design.warnings.extend(design.notes.clone());
    design.spec.filter.topology.clone_from(&spec.filter.topology);
    design.given = (!by_band || design.spec.substrate != spec.substrate).then(|| Box::new(spec.clone()));
    if !chosen.is_row() {
        let drawing = Realised::new(chosen, &design)?;
        (design.plan, design.fittings) = drawing.plan(&drawing.seeds(), design.bias(None))?;
    }
    Ok(design)
}
