//! Bias against centre frequency as CSV, for the controller of a tunable filter.

use super::{Artifact, Emitter, Job, bom};
use crate::Result;
use crate::units::show_number;

pub(super) struct BiasTable;

/// The table of some pairs of volts and hertz. The note is on every row, because a comment line is not CSV.
pub(crate) fn csv(rows: impl Iterator<Item = (f64, f64)>, note: &str) -> String {
    let note = bom::cell(note);
    let rows = rows.map(|(volts, hz)| format!("{},{hz:.0},{note}\r\n", show_number(volts, 7)));
    "bias_v,centre_hz,note\r\n".to_owned() + &rows.collect::<String>()
}

impl Emitter for BiasTable {
    fn name(&self) -> &str {
        "bias"
    }

    fn description(&self) -> &str {
        "A tunable filter's bias against its centre frequency, as CSV"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let Some(tuning) = &job.design.tuning else { return Ok(Vec::new()) };
        let rows = tuning.steps.iter().map(|step| (step.bias_v, step.centre_hz));
        Ok(vec![Artifact::new("bias.csv", csv(rows, job.mark().unwrap_or("predicted")))])
    }
}
