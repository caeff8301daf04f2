//! The field solver: a [`Structure`] in, its modes and S-parameters out. It knows nothing of filters.
//!
//! High-order edge elements on curved prisms, one real factorisation, and a reduced model. `docs/solver.md` has
//! the method and its limits.

mod assembly;
mod column;
mod dense;
mod dissection;
mod dual;
mod element;
mod frontal;
mod krylov;
mod loss;
mod memory;
mod mesh;
mod mode;
mod picture;
mod plane;
mod quadrature;
mod reduced;
mod resolution;
mod scene;
mod settings;
mod solution;
mod space;

use std::sync::Mutex;

use assembly::Assembly;
use dissection::Tree;
use frontal::Factors;
use mesh::Mesh;
pub use mode::{Losses, Mode};
use reduced::Reduced;
use resolution::Resolution;
use scene::Scene;
pub use settings::{Accuracy, Settings};
pub use solution::Solution;
use space::Space;

use crate::Result;
use crate::structure::Structure;

/// The speed of light in mm/ns.
const LIGHT: f64 = 299.792_458;
/// The impedance of free space in ohms.
const ETA: f64 = 376.730_313;

/// The free-space wavenumber in rad/mm.
fn wavenumber(ghz: f64) -> f64 {
    std::f64::consts::TAU * ghz / LIGHT
}

/// Solves a structure. `progress` is told the fraction done, from any thread.
pub fn solve(
    structure: &Structure,
    settings: &Settings,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Solution> {
    structure.check()?;
    let band = settings.band()?;
    let (level, highest) = (settings.accuracy.level(), settings.mesh_wavenumber());
    let scene = Scene::new(structure);
    let mesh = Mesh::new(&scene, highest, level.size)?;
    memory::check_mesh(mesh.triangles.len(), settings.memory)?;
    let resolution = Resolution::new(&scene, &mesh, highest, level.tolerance, level.steep);
    let mut space = Space::new(&scene, &mesh, &resolution);
    let tree = Tree::new(&mesh, &mut space);
    let block = structure.gaps().count() + structure.pucks.len() + krylov::STIRS;
    let most_vectors = memory::check_tree(&tree, mesh.triangles.len(), block, settings.memory)?;

    let assembly = Assembly::new(&scene, &mesh, &space, resolution.copper(), band.shift.sqrt());
    let (work, done) = (tree.fold(&frontal::work, |a, b| a + b), Mutex::new(0.0));
    let factors = Factors::new(&tree, &assembly, band.shift, &|part| {
        if let Ok(mut done) = done.lock() {
            *done += part;
            progress(0.5 * *done / work);
        }
    })?;
    let (fields, resonances) = krylov::fields(&assembly, &factors, &band, most_vectors, &|part| {
        progress(0.5 + 0.4 * part.max(0.0))
    })?;
    drop(factors);

    let (reduced, fields) = Reduced::new(structure, &assembly, &fields, &band, &resonances)?;
    let modes = reduced.modes(settings.near, settings.span)?;
    progress(1.0);
    let elements = assembly.cells.into_iter().map(|cell| cell.element).collect();
    Ok(Solution { structure: structure.clone(), settings: *settings, reduced, modes, elements, fields })
}
