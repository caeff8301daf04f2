//! The bill of materials as CSV (RFC 4180).

use super::{Artifact, Emitter, Job, one_line};
use crate::Result;

pub(super) struct Bom;

/// A spreadsheet runs a cell that starts with one of these as a formula, even in quotes.
const FORMULA: [char; 4] = ['=', '+', '-', '@'];

pub(super) fn cell(text: &str) -> String {
    let text = one_line(text);
    let guard = if text.starts_with(FORMULA) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

impl Emitter for Bom {
    fn name(&self) -> &str {
        "bom"
    }

    fn description(&self) -> &str {
        "The bill of materials as CSV, with pucks, spacers, screws and cover"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let mut text =
            "Designators,Quantity,Value,Package,Description,Manufacturer,Part number,Note\r\n".to_owned();
        for item in &job.layout.bill {
            let cells = [
                cell(&item.designators.join(", ")),
                item.designators.len().to_string(),
                cell(&item.value),
                cell(&item.package),
                cell(&item.description),
                cell(item.manufacturer.as_deref().unwrap_or_default()),
                cell(item.part_number.as_deref().unwrap_or_default()),
                // On every row, because a comment line is not CSV and rows get pasted into orders.
                cell(job.mark().unwrap_or_default()),
            ];
            text += &(cells.join(",") + "\r\n");
        }
        Ok(vec![Artifact::new("bom.csv", text)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_never_a_formula_or_a_second_row() {
        assert_eq!(cell("\t=SUM(A1)\r\n\"x\",y"), "\"'=SUM(A1) \"\"x\"\",y\"");
        assert_eq!(["+1", "-1", "@a", "0402"].map(cell), ["\"'+1\"", "\"'-1\"", "\"'@a\"", "\"0402\""]);
    }
}
