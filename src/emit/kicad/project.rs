//! The project file, which gives KiCad's design-rule check the fab's limits, and the table of libraries.

use serde_json::json;

use super::syntax::quoted;
use crate::emit::Job;
use crate::layout::mm;

pub(super) fn settings(job: &Job) -> String {
    let rules = &job.layout.rules;
    let via_pad = mm(rules.drill + 2 * rules.ring);
    let variables = job.mark().map_or(json!({}), |mark| json!({ "MARK": mark }));
    let project = json!({
        "board": {"design_settings": {
            "meta": {"version": 2},
            "rules": {
                "min_clearance": mm(rules.space),
                "min_copper_edge_clearance": mm(rules.edge),
                "min_hole_clearance": mm(rules.space + rules.ring),
                "min_hole_to_hole": mm(rules.hole_gap),
                "min_silk_clearance": 0.0,
                "min_through_hole_diameter": mm(rules.drill),
                "min_track_width": mm(rules.track),
                "min_via_annular_width": mm(rules.ring),
                "min_via_diameter": via_pad,
            },
        }},
        "meta": {"filename": format!("{}.kicad_pro", job.stem()), "version": 1},
        "net_settings": {
            "classes": [{
                "name": "Default",
                "clearance": mm(rules.space),
                "track_width": mm(2 * rules.track),
                "via_diameter": via_pad,
                "via_drill": mm(rules.drill),
            }],
            "meta": {"version": 2},
        },
        "text_variables": variables,
    });
    format!("{project:#}\n")
}

/// The table of the `fp` or the `sym` libraries, which lists the one with some extension.
pub(super) fn library_table(job: &Job, kind: &str, extension: &str) -> String {
    let (stem, note) = (job.stem(), quoted(job.mark().unwrap_or_default()));
    format!(
        "({kind}_lib_table\n  (lib (name \"{stem}\")(type \"KiCad\")(uri \"${{KIPRJMOD}}/{stem}.{extension}\")(options \"\")(descr {note}))\n)\n"
    )
}
