//! Estimates the memory of a solve before it is taken.

use super::dissection::Tree;
use crate::{Error, Result};

/// The integrals of one prism.
const PRISM: f64 = 4e5;
/// A prism with its share of the factors, in the lightest meshes.
const LEAST_PER_PRISM: f64 = 1.2e6;
/// The Lanczos steps to allow for.
const STEPS: f64 = 10.0;

pub(super) fn too_large(triangles: f64) -> Error {
    refusal(format!("over {}", gigabytes(LEAST_PER_PRISM * triangles)), "the solver can take")
}

fn gigabytes(bytes: f64) -> String {
    format!("{:.*} GB", if bytes < 1e9 { 2 } else { 1 }, bytes / 1e9)
}

fn refusal(needed: String, limit: &str) -> Error {
    Error::infeasible(format!("the structure needs {needed} of memory, more than {limit}"))
        .with_hint("use draft accuracy, a lower frequency or a smaller housing, or simplify the copper")
}

fn check(bytes: f64, bound: &str, limit: Option<u64>) -> Result<()> {
    match limit.map(|limit| limit as f64).filter(|&limit| bytes > limit) {
        Some(limit) => Err(refusal(
            format!("{bound} {}", gigabytes(bytes)),
            &format!("the {} available", gigabytes(limit)),
        )),
        None => Ok(()),
    }
}

/// Refuses a mesh so large that even numbering its unknowns, for the exact estimate, would be a burden.
pub(super) fn check_mesh(triangles: usize, limit: Option<u64>) -> Result<()> {
    if triangles < 2000 { Ok(()) } else { check(LEAST_PER_PRISM * triangles as f64, "over", limit) }
}

/// Returns how many Lanczos vectors there is room for, when they come in blocks of `block`.
pub(super) fn check_tree(tree: &Tree, triangles: usize, block: usize, limit: Option<u64>) -> Result<usize> {
    let stored = 8.0 * tree.fold(&|pivots, border| pivots * (pivots + border), |a, b| a + b)
        + PRISM * triangles as f64;
    // The fronts are freed before the vectors are made.
    let in_work = (2 + rayon::current_num_threads().min(8)) as f64;
    let fronts = 8.0 * in_work * tree.fold(&|_, border| border * border, f64::max);
    let vector = 16.0 * tree.inside.len() as f64;
    check(stored + fronts.max(vector * STEPS * block as f64), "about", limit)?;
    Ok(limit.map_or(usize::MAX, |limit| ((limit as f64 - stored) / vector) as usize).min(tree.inside.len()))
}
