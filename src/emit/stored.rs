//! The two files that the program reads back.

use super::{Artifact, Emitter, Job};
use crate::Result;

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

impl Emitter for StructureFile {
    fn name(&self) -> &str {
        "structure"
    }

    fn description(&self) -> &str {
        "The inside of the cavity, for a field solver"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let mark = job.mark().map(|mark| format!("# {mark}\n")).unwrap_or_default();
        let header = format!("# {}: {}. Millimetres and degrees.\n{mark}", job.title(), job.layout.summary);
        Ok(vec![Artifact::new("structure.yaml", header + &job.design.plan.structure.to_yaml())])
    }
}
