//! What the page shows of a design, whichever text it came from.

use serde_json::{Value, json};

use super::wording::worded;
use crate::design::{Design, Fidelity, Figure, Outcome};
use crate::emit::Preview;
use crate::{Error, Result};

pub(super) struct Shown {
    pub json: Value,
    /// What makes it unfit for use. It has no line, since that depends on the text.
    pub miss: Option<Error>,
}

fn verdict(design: &Design, figures: &[Figure]) -> Value {
    let (words, tone) = match (Outcome::of(figures), design.fidelity) {
        (Outcome::Misses, _) => ("Misses its spec", "missed"),
        (Outcome::Unjudged, _) => ("Not all judged", "unjudged"),
        (Outcome::Meets, Fidelity::Estimate) => ("Within spec, as estimated", "estimated"),
        (Outcome::Meets, Fidelity::FullWave) => ("Meets its spec", "met"),
    };
    json!({"words": words, "tone": tone})
}

fn row(figure: &Figure) -> Value {
    let (verdict, tone) = match figure.met {
        Some(true) => ("met", "met"),
        Some(false) => ("MISSED", "missed"),
        None if figure.is_unjudged() => ("not judged", "unjudged"),
        None => ("", ""),
    };
    json!({
        "name": figure.name, "asked": figure.asked, "achieved": figure.predicted, "verdict": verdict, "tone": tone,
    })
}

impl Shown {
    pub fn of(design: &Design) -> Result<Self> {
        let (preview, figures) = rayon::join(|| Preview::for_page(design), || design.figures());
        let warnings = design.warnings.iter().map(String::as_str).chain(design.unsolved_feed());
        let json = json!({
            "is_estimate": design.fidelity == Fidelity::Estimate, "verdict": verdict(design, &figures),
            "preview": preview?, "figures": figures.iter().map(row).collect::<Vec<_>>(),
            "choices": design.choices, "warnings": warnings.map(worded).collect::<Vec<_>>(),
        });
        Ok(Self { json, miss: design.miss() })
    }
}
