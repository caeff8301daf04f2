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
        let common = csv(rows, job.mark().unwrap_or("predicted"));
        // Separate supplies add a column each, after those that every table has.
        let headings = (1..=job.design.biases(None).len()).map(|puck| format!(",bias_{puck}_v")).collect();
        let volts = (0..tuning.steps.len()).map(|step| {
            job.design
                .biases(Some(step))
                .iter()
                .map(|bias| format!(",{}", show_number(bias.volts(), 7)))
                .collect()
        });
        let lines = common.lines().zip([headings].into_iter().chain(volts));
        let text: String = lines.map(|(line, more): (&str, String)| format!("{line}{more}\r\n")).collect();
        Ok(vec![Artifact::new("bias.csv", text)])
    }
}
