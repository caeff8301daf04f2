//! A whole design, from its spec. Start here to follow a build.

use super::Design;
use super::drawing::Realised;
use super::estimate::choice::with_low_loss;
use super::finish::finish;
use super::probe::Session;
use super::screen::screen;
use crate::Result;
use crate::layout::Layout;
use crate::realisation::Chosen;
use crate::refine::refine;
use crate::spec::Spec;

/// Designs a filter with the closed-form models, in a few hundredths of a second.
///
/// The result is a starting point: `docs/figures.md` gives each model's error.
///
/// # Errors
///
/// If the filter cannot be built, with the requirement to relax.
pub fn estimate(spec: &Spec) -> Result<Design> {
    let mut design = seed(spec, Chosen::by(spec)?)?;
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

    // The closed forms choose the order, the puck and the housing. Their warnings guess at what the solver will settle.
    progress("the estimate", 0.0);
    let mut first = seed(spec, chosen)?;
    first.warnings = first.notes.clone();
    // A board that cannot be made should be refused before any field is solved.
    Layout::new(&first)?;
    let estimate = screen(&session, chosen, &first)?;

    // The loop drives the realisation's parameters to the target that was synthesised for that puck's loss.
    let (target, drawing) = (estimate.target(), Realised::new(chosen, &estimate)?);
    let solver = session.settings_for(&estimate);
    let refined = refine(&target, &drawing, (&solver, solver.limits().map(|ghz| ghz * 1e9)), progress)?;

    // The best solution gives the response at every bias, the netlist, and the slopes for `tune` and `tolerance`.
    finish(&session, &estimate, &drawing, refined)
}

/// The estimate, as its realisation draws it from its seeds.
fn seed(spec: &Spec, chosen: Chosen) -> Result<Design> {
    let (mut design, note) = with_low_loss(&chosen.for_row(spec))?;
    design.notes.extend(note);
    design.warnings.extend(design.notes.clone());
    design.spec.filter.topology.clone_from(&spec.filter.topology);
    if !chosen.is_row() {
        let drawing = Realised::new(chosen, &design)?;
        design.plan = drawing.plan(&drawing.seeds(), design.bias(None))?;
    }
    Ok(design)
}
