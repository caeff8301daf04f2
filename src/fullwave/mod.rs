//! The field solver: a [`Geometry`] in; its modes, S-parameters and their slopes out. It knows nothing of filters.
//!
//! High-order edge elements on curved prisms, one real factorisation, and a reduced model. `docs/solver.md` has
//! the method and its limits.

mod assembly;
mod clamped;
mod column;
mod dense;
mod dissection;
mod dual;
mod element;
mod frontal;
mod krylov;
mod lanes;
mod loads;
mod loss;
mod memory;
mod mesh;
mod mirror;
mod mode;
mod motion;
mod picture;
mod pieces;
mod plane;
mod quadrature;
mod reduced;
mod resolution;
mod ridges;
mod ritz;
mod scene;
mod settings;
mod slopes;
mod solution;
mod space;
mod strain;
mod substitution;
mod term;

use std::sync::Mutex;

use assembly::Assembly;
use dissection::Tree;
use mesh::Mesh;
pub use mode::{Losses, Mode};
use pieces::Spectrum;
use reduced::Reduced;
use resolution::Resolution;
use scene::Scene;
pub use settings::{Accuracy, Settings};
pub(crate) use slopes::{Probe, Slope};
use solution::Piece;
pub use solution::Solution;
use space::Space;

use crate::structure::Geometry;
use crate::{Error, Result};

/// The speed of light in mm/ns.
const LIGHT: f64 = 299.792_458;
/// The impedance of free space in ohms.
const ETA: f64 = 376.730_313;

/// The free-space wavenumber in rad/mm.
fn wavenumber_at_ghz(ghz: f64) -> f64 {
    std::f64::consts::TAU * ghz / LIGHT
}

/// How many times a piece of a sweep that does not converge is halved.
const MOST_HALVINGS: usize = 2;

/// Solves a geometry. `progress` is told the fraction done, from any thread.
///
/// A wide sweep is solved in pieces, each of which costs about as much as a narrow one.
pub fn solve(geometry: &Geometry, settings: &Settings, progress: &(dyn Fn(f64) + Sync)) -> Result<Solution> {
    geometry.check()?;
    settings.check()?;
    let (spectrum, span) = (Spectrum::of(geometry), Settings { sweep: None, ..*settings });
    let ([low, high], [span_low, span_high]) = (settings.limits(), span.limits());
    let is_whole = settings.seamless || [low, high] == [span_low, span_high];
    if is_whole || spectrum.is_one_piece([low, high]) {
        match solve_band(geometry, settings, progress) {
            Err(Failure::Diverged(_)) if !is_whole => {}
            whole => return Ok(whole?),
        }
    }
    // The highest piece comes first, since it is the one that may be refused for its size.
    let bands = [spectrum.pieces([span_high, high]), spectrum.pieces([low, span_low])].concat();
    let count = (bands.len() + 1) as f64;
    let mut pieces = Vec::new();
    for (i, &band) in bands.iter().enumerate() {
        let progress = |done: f64| progress((i as f64 + done) / count);
        pieces.extend(solve_piece(geometry, settings, band, MOST_HALVINGS, &progress)?);
    }
    if let Some(lowest) = pieces.last_mut().filter(|piece| low < piece.ghz[0] && piece.ghz[0] < span_low) {
        lowest.reduced.reach_down_to_dc(wavenumber_at_ghz(lowest.ghz[0]));
        lowest.ghz[0] = low;
    }
    let middle = solve_band(geometry, &span, &|done| progress((count - 1.0 + done) / count))?;
    Ok(Solution { limits: [low, high], pieces, ..middle })
}

enum Failure {
    /// No narrower band would do better.
    Refused(Error),
    Diverged(Error),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let (Failure::Refused(error) | Failure::Diverged(error)) = failure;
        error
    }
}

/// The models of one piece of a sweep, from its top down: one, or more if it has to be halved.
fn solve_piece(
    geometry: &Geometry,
    settings: &Settings,
    ghz: [f64; 2],
    halvings: usize,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Piece>> {
    match solve_band(geometry, &settings.for_piece(ghz), progress) {
        Err(Failure::Diverged(_)) if halvings > 0 => {
            let middle = (ghz[0] * ghz[1]).sqrt();
            let half = |ghz| solve_piece(geometry, settings, ghz, halvings - 1, progress);
            Ok([half([middle, ghz[1]])?, half([ghz[0], middle])?].concat())
        }
        solved => Ok(vec![Piece { ghz, reduced: solved?.reduced }]),
    }
}

/// Solves the whole band of some settings with one factorisation, and more precisely if rounding spoils that.
///
/// A wide band comes so near the static fields that it usually does, so that is solved precisely from the start if
/// there is the memory.
fn solve_band(
    geometry: &Geometry,
    settings: &Settings,
    progress: &(dyn Fn(f64) + Sync),
) -> std::result::Result<Solution, Failure> {
    const WIDE_SPAN: f64 = 0.3;
    let is_wide = settings.span > WIDE_SPAN;
    match attempt(geometry, settings, is_wide, progress) {
        Err(Failure::Refused(_)) if is_wide => attempt(geometry, settings, false, progress),
        Err(Failure::Diverged(error)) if !is_wide && error == dense::breakdown() => {
            attempt(geometry, settings, true, progress)
        }
        solved => solved,
    }
}

fn attempt(
    geometry: &Geometry,
    settings: &Settings,
    precise: bool,
    progress: &(dyn Fn(f64) + Sync),
) -> std::result::Result<Solution, Failure> {
    use Failure::{Diverged, Refused};
    let (band, level, highest) = (settings.band(), settings.accuracy.level(), settings.mesh_wavenumber());
    let scene = Scene::new(geometry);
    let mesh = Mesh::new(&scene, highest, level.size).map_err(Refused)?;
    memory::check_mesh(mesh.triangles.len(), settings.memory).map_err(Refused)?;
    let resolution = Resolution::new(&scene, &mesh, highest, &level);
    let mut space = Space::new(&scene, &mesh, &resolution);
    let tree = Tree::new(&mesh, &mut space);
    let structure = &geometry;
    let demand = memory::Demand {
        triangles: mesh.triangles.len(),
        unknowns: tree.inside.len(),
        factors: (1.0 + f64::from(precise))
            * tree.fold(&|pivots, border| pivots * (pivots / 2.0 + border), |a, b| a + b),
        front: tree.fold(&|pivots, border| (pivots + border) * pivots.max(border), f64::max),
        block: structure.gaps().count() + structure.pucks.len() + 2 * krylov::RANDOM_STARTS[1],
    };
    let most_vectors = demand.check(settings.memory).map_err(Refused)?;

    let assembly = Assembly::new(&scene, &mesh, &space, resolution.copper(), band.shift.sqrt());
    let (work, done) = (tree.fold(&frontal::work, |a, b| a + b), Mutex::new(0.0));
    let factored = |part: f64| {
        if let Ok(mut done) = done.lock() {
            *done += part;
            progress(0.5 * *done / work);
        }
    };
    let factors = frontal::factorise(&tree, &assembly, band.shift, precise, &factored).map_err(Diverged)?;
    let converged = |part: f64| progress(0.5 + 0.4 * part.max(0.0));
    let fields = krylov::fields(&assembly, factors, &band, most_vectors, &converged).map_err(Diverged)?;

    let (mut reduced, fields) = Reduced::new(structure, &assembly, fields, &band).map_err(Diverged)?;
    reduced.scale_track_loss(settings.track_loss);
    let modes = reduced.modes(settings.near, settings.span).map_err(Diverged)?;
    progress(1.0);
    Ok(Solution {
        scene,
        mesh,
        settings: *settings,
        limits: settings.limits(),
        reduced,
        pieces: Vec::new(),
        modes,
        cells: assembly.cells,
        fields,
    })
}
