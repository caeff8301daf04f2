//! The two files that the program reads back.

use super::numerals::{map_decimals, tidy};
use super::{Artifact, Emitter, Job};
use crate::Result;
use crate::design::track_loss;

/// `design.json`, whose `fidelity` is its mark.
pub(super) struct DesignFile;

impl Emitter for DesignFile {
    fn name(&self) -> &str {
        "design"
    }

    fn description(&self) -> &str {
        "The whole design as JSON, from which every other file can be made again"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        Ok(vec![Artifact::new("design.json", job.design.to_json())])
    }
}

/// `structure.yaml`.
pub(super) struct StructureFile;

/// A value without its last, meaningless digits. Nine decimals of a millimetre or a degree are far finer than the
/// distance within which the solver joins two edges. A smaller value is a loss tangent, or noise about zero.
fn readable(value: f64) -> f64 {
    let scale = if value.abs() < 1e-2 { 1e12 } else { 1e9 };
    tidy((value * scale).round() / scale)
}

impl Emitter for StructureFile {
    fn name(&self) -> &str {
        "structure"
    }

    fn description(&self) -> &str {
        "The inside of the cavity, for a field solver"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let mark = job.mark().map(|mark| format!("# {mark}\n")).unwrap_or_default();
        let header = format!("# {}: {}. Millimetres and degrees.\n{mark}", job.name(), job.layout.summary);
        let body = map_decimals(&job.design.geometry().to_yaml(), readable);
        let finish = match track_loss(&job.design.spec) {
            1.0 => String::new(),
            factor => format!("# The finish multiplies the tracks' loss: solve with --track-loss {factor}\n"),
        };
        Ok(vec![Artifact::new("structure.yaml", header + &finish + &body)])
    }
}
