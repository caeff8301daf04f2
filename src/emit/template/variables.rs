//! What a template is given. `docs/plug-ins.md` lists these names, and users' templates rely on them.

use minijinja::Value;
use minijinja::value::Serde;
use serde_json::json;

use crate::emit::{GENERATOR, Job};
use crate::layout::{Layout, Nm, mm};

/// Millimetres, to a tenth of a micrometre.
fn length(nm: Nm) -> f64 {
    mm((nm + 50).div_euclid(100) * 100)
}

fn parts(layout: &Layout) -> Vec<serde_json::Value> {
    let parts = layout.parts.iter().map(|part| {
        let at = part.place(part.body.centre());
        let pads: Vec<_> =
            part.pads.iter().map(|pad| json!({"number": pad.number, "net": pad.net})).collect();
        json!({
            "designator": part.designator, "value": part.value, "package": part.package,
            "part_number": part.part_number, "x": length(at.x), "y": length(at.y), "rotation": part.rotation,
            "side": if part.kind.is_underneath() { "bottom" } else { "top" },
            "reflowed": part.kind.is_reflowed(), "pads": pads,
        })
    });
    parts.collect()
}

pub(super) fn of(job: &Job) -> Value {
    let (design, layout) = (job.design, job.layout);
    let plain = json!({
        "name": design.spec.name, "stem": job.stem(), "summary": layout.summary, "mark": job.mark(),
        "generator": GENERATOR, "parts": parts(layout), "notes": layout.notes,
    });
    Value::from(Serde(&plain))
}
