//! What was asked against what is predicted, as a table for the terminal.

use crate::design::{Design, Fidelity, Figure};
use crate::diagnostics::Printable;

pub(super) fn summary(design: &Design, figures: &[Figure]) -> String {
    let (method, column) = match design.fidelity {
        Fidelity::Estimate => {
            ("estimate from closed forms; build without --quick before ordering", "predicted")
        }
        Fidelity::FullWave => ("full-wave design", "achieved"),
    };
    let mut rows = vec![["", "asked", column, ""]];
    rows.extend(figures.iter().map(|figure| {
        let verdict = if figure.met == Some(false) { "MISSED" } else { "" };
        [figure.name.as_str(), figure.asked.as_deref().unwrap_or("-"), figure.predicted.as_str(), verdict]
    }));
    let [first, second] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let mut text = format!("{}: {method}\n", Printable(&design.spec.name));
    for [name, asked, predicted, verdict] in rows {
        text += Printable(&format!("  {name:first$}  {asked:second$}  {predicted}  {verdict}"))
            .to_string()
            .trim_end();
        text.push('\n');
    }
    text.extend(design.choices.iter().map(|choice| format!("  chosen: {}\n", Printable(choice))));
    text
}
