//! What was asked against what is predicted: a table for the terminal, and the same as JSON.

use serde_json::{Value, json};

use crate::Error;
use crate::design::{Design, Fidelity, Figure, Outcome};
use crate::diagnostics::Printable;
use crate::layout::{Layout, mm};

pub(super) fn summary(design: &Design, figures: &[Figure]) -> String {
    let (method, column) = match design.fidelity {
        Fidelity::Estimate => {
            ("estimate from closed forms; build without --quick before ordering", "predicted")
        }
        Fidelity::FullWave => ("full-wave design", "achieved"),
    };
    let mut rows = vec![["", "asked", column, ""]];
    rows.extend(figures.iter().map(|figure| {
        let verdict = match figure.met {
            Some(false) => "MISSED",
            _ if figure.is_unjudged() => "NOT JUDGED",
            _ => "",
        };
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

/// What stands between a design that is not refused and "meets its spec", in a sentence each.
pub(super) fn reservations(design: &Design, figures: &[Figure]) -> Vec<String> {
    let mut sentences = Vec::new();
    if design.fidelity == Fidelity::Estimate {
        sentences
            .push("this is an estimate from closed forms; build without --quick before ordering".to_owned());
    }
    let missed = names(figures, |figure| figure.met == Some(false));
    for (verdict, names) in [("missed", missed), ("not judged", names(figures, Figure::is_unjudged))] {
        if !names.is_empty() {
            sentences.push(format!("{verdict}: {}", names.join("; ")));
        }
    }
    sentences
}

fn names(figures: &[Figure], is_wanted: impl Fn(&Figure) -> bool) -> Vec<&str> {
    figures.iter().filter(|figure| is_wanted(figure)).map(|figure| figure.name.as_str()).collect()
}

/// What `build --json` prints of a design.
pub(super) fn facts(design: &Design, figures: &[Figure]) -> Value {
    let row =
        |it: &Figure| json!({"name": it.name, "asked": it.asked, "achieved": it.predicted, "met": it.met});
    let warnings = design.warnings.iter().map(String::as_str).chain(design.unsolved_feed());
    json!({
        "name": design.spec.name,
        "fidelity": design.fidelity,
        "meets_spec": Outcome::of(figures) == Outcome::Meets,
        "pucks": design.plan.structure.pucks.len(),
        "size_mm": Layout::new(design).ok().as_ref().map(size_mm),
        "yield": design.tuned_yield(),
        "figures": figures.iter().map(row).collect::<Vec<_>>(),
        "unjudged": names(figures, Figure::is_unjudged),
        "choices": design.choices,
        "warnings": warnings.collect::<Vec<_>>(),
    })
}

/// Adds an error to what `build --json` prints: the [`facts`] of a design, or an empty object if there is none.
pub(super) fn refusal(error: &Error, mut result: Value) -> Value {
    // The place and the cause are one line, and the hint is the next.
    result["error"] = json!(error.to_string().lines().next());
    result["hint"] = json!(error.hint());
    if let Some(nearest) = error.nearest() {
        result["nearest"] = json!(nearest);
    }
    result["key"] = json!(error.key());
    result["line"] = json!(error.line());
    result["meets_spec"] = json!(result["meets_spec"] == true);
    result
}

/// The length, width and height of the assembled filter, without its jacks. The height runs from the heads of the
/// cover's screws, under the board, to the top of the highest adjuster at its design depth.
fn size_mm(layout: &Layout) -> [f64; 3] {
    const WASHER_MM: f64 = 0.5;
    let cover = &layout.cover;
    let tops = layout.tuning_screws.iter().map(|it| cover.depth - it.thread_depth() + it.screw.length);
    let above = tops.fold(cover.height, Ord::max);
    // A cap screw's head is as high as its thread is wide (ISO 4762).
    let below = layout.thickness + 2 * layout.copper_thickness + cover.screw.diameter;
    let outline = layout.outline.joined(cover.outline);
    [mm(outline.length()), mm(outline.width()), mm(above + below) + WASHER_MM]
        .map(|mm| (100.0 * mm).round() / 100.0)
}
