//! What the page shows of a design or an error, as JSON.

use serde_json::{Value, json};

use crate::design::{Design, Fidelity};
use crate::emit::Preview;
use crate::spec::{SpecFile, bands};
use crate::{Error, Result};

pub(super) fn problem(error: &Error) -> Value {
    json!({
        "message": error.message(), "hint": error.hint(), "key": error.key(), "line": error.line(),
        "text": error.to_string(),
    })
}

/// A design, with any miss that makes it unfit for use.
pub(super) fn design(design: &Design, file: Option<&SpecFile>) -> Result<Value> {
    let (preview, figures) = rayon::join(|| Preview::of(design), || design.figures());
    let miss = design.miss(&figures).map(|error| file.iter().fold(error, |error, file| file.locate(error)));
    let figures = figures
        .iter()
        .map(|it| json!({"name": it.name, "asked": it.asked, "achieved": it.predicted, "met": it.met}));
    Ok(json!({
        "name": design.spec.name, "is_estimate": design.fidelity == Fidelity::Estimate,
        "preview": preview?, "figures": figures.collect::<Vec<_>>(), "choices": design.choices,
        "warnings": design.warnings, "miss": miss.as_ref().map(problem),
    }))
}

/// The bands of a text, and either its estimate or why it has none.
pub(super) fn estimate(text: &str) -> Value {
    let mut shown = json!({"bands": bands::bands(text)});
    let estimated = SpecFile::parse(text.as_bytes()).and_then(|file| {
        shown["warnings"] = file.warnings().iter().map(problem).collect();
        let estimate = Design::quick(file.spec()).and_then(|estimate| design(&estimate, Some(&file)));
        estimate.map_err(|error| {
            shown["mask"] = json!(Preview::mask_alone(file.spec()));
            file.locate(error)
        })
    });
    match estimated {
        Ok(design) => shown["design"] = design,
        Err(error) => shown["error"] = problem(&error),
    }
    shown
}
