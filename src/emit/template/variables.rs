//! What a template is given. `docs/plug-ins.md` lists these names, and users' templates rely on them.

use minijinja::Value;
use minijinja::value::Serde;
use serde_json::{Value as Json, json};

use crate::emit::chart::decibels;
use crate::emit::pictures::{self, Setting};
use crate::emit::{GENERATOR, Job};
use crate::layout::{Feature, FeatureSize, HoleKind, Layout, Nm, Part, Puck, Rect, TuningScrew, mm};

/// Millimetres, to a tenth of a micrometre.
fn length(nm: Nm) -> f64 {
    mm((nm + 50).div_euclid(100) * 100)
}

fn list<T>(items: impl IntoIterator<Item = T>, each: impl Fn(T) -> Json) -> Json {
    items.into_iter().map(each).collect()
}

fn part(part: &Part) -> Json {
    let at = part.place(part.body.centre());
    json!({
        "designator": part.designator, "value": part.value, "package": part.package, "part_number": part.part_number,
        "x": length(at.x), "y": length(at.y), "rotation": part.rotation,
        "side": if part.kind.is_underneath() { "bottom" } else { "top" }, "reflowed": part.kind.is_reflowed(),
        "pads": list(&part.pads, |pad| json!({"number": pad.number, "net": pad.net})),
    })
}

fn adjuster(layout: &Layout, tuner: &TuningScrew) -> Json {
    json!({
        "designator": tuner.designator, "x": length(tuner.at.x), "y": length(tuner.at.y),
        "thread": tuner.screw.thread(), "pitch": length(tuner.screw.pitch),
        "depth": length(tuner.depth), "length": length(tuner.screw.length),
        "proud": length(tuner.screw.length - tuner.thread_depth() - (layout.cover.height - layout.cover.depth)),
        "disc": tuner.disc.map(|disc| json!({"diameter": length(disc.diameter), "thickness": length(disc.thickness)})),
    })
}

fn puck(layout: &Layout, puck: &Puck) -> Json {
    let screw = layout.screw_over(puck).map(|tuner| adjuster(layout, tuner));
    json!({
        "designator": puck.designator, "x": length(puck.at.x), "y": length(puck.at.y),
        "diameter": length(puck.diameter), "height": length(puck.height), "bore": length(puck.bore),
        "spacer_diameter": length(puck.spacer_diameter), "spacer_height": length(puck.spacer_height), "screw": screw,
    })
}

fn wall(Feature { tag, outline, size }: Feature) -> Json {
    let (kind, size) = match size {
        FeatureSize::Solid => ("partition", None),
        FeatureSize::Width(width) => ("window", Some(length(width))),
        FeatureSize::Height(height) => ("mouse hole", Some(length(height))),
    };
    let (x, y) = ([outline.min.x, outline.max.x].map(length), [outline.min.y, outline.max.y].map(length));
    json!({"tag": tag, "kind": kind, "x": x, "y": y, "size": size})
}

fn setting(job: &Job, setting: &Setting) -> Json {
    let own = job.paths().zip(setting.channel).map(|(paths, channel)| &paths[channel][..]);
    let sweep = list(own.unwrap_or(job.sweep(setting.step)), |sample| {
        json!([sample.hz, decibels(sample.s21), decibels(sample.s11)])
    });
    json!({
        "channel": setting.channel.map(|index| index + 1), "bias_v": setting.bias_v, "is_centre": setting.step.is_none(), "depth_db": setting.depth_db,
        "centre_hz": setting.band.map(|band| band.centre_hz), "bandwidth_hz": setting.band.map(|band| band.width_hz),
        "loss_db": setting.band.map(|band| band.loss_db), "sweep": sweep,
    })
}

pub(super) fn of(job: &Job) -> Value {
    let (design, layout, cover) = (job.design, job.layout, &job.layout.cover);
    let (settings, physics) = (pictures::settings(job), pictures::physics(design));
    let size = |rect: Rect, height| json!({"length": length(rect.length()), "width": length(rect.width()), "height": length(height)});
    let data = json!({
        "name": design.spec.name, "stem": job.stem(), "summary": layout.summary, "mark": job.mark(),
        "generator": GENERATOR, "ports": design.ports(), "reference_planes": design.reference_planes(), "design": design.to_value(), "notes": layout.notes, "finish": design.spec.fab.finish.name,
        "figures": list(design.figures(), |figure| json!({
            "name": figure.name, "asked": figure.asked, "achieved": figure.predicted, "met": figure.met,
            "unjudged": figure.is_unjudged(),
        })),
        "settings": list(&settings, |each| setting(job, each)),
        "losses": list(&physics.losses, |(name, share)| json!({"name": name, "share": share})),
        "operating": design.operating(),
        "losses_method": physics.method,
        "board": size(layout.outline, layout.thickness),
        "cover": size(cover.outline, cover.height),
        "cavity": size(cover.cavity, cover.depth),
        "walls": list(cover.features(), wall),
        "fixings": {
            "thread": cover.screw.thread(), "length": length(cover.screw.length),
            "holes": list(layout.holes.iter().filter(|hole| hole.kind == HoleKind::Screw), |hole| {
                json!({"x": length(hole.at.x), "y": length(hole.at.y), "diameter": length(hole.drill)})
            }),
        },
        "dimensions": list(&layout.dimensions, |each| json!({"name": each.name, "length": length(each.length)})),
        "pucks": list(&layout.pucks, |each| puck(layout, each)),
        "other_adjusters": list(layout.other_adjusters(), |each| adjuster(layout, each)),
        "parts": list(&layout.parts, part),
        "bill": list(&layout.bill, |item| json!({
            "designators": item.designators, "value": item.value, "package": item.package,
            "description": item.description, "manufacturer": item.manufacturer, "part_number": item.part_number,
        })),
        "copper": list(&layout.top.copper, |piece| json!({
            "net": piece.net,
            "polygons": list(piece.region.simple_polygons(), |corners| list(corners, |at| json!([mm(at.x), mm(at.y)]))),
        })),
    });
    let pictures = pictures::all(job, &settings, &physics.field)
        .map(|(name, html)| (name, Value::from_safe_string(html)));
    let plain = data
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| (name.as_str(), Value::from(Serde(value))));
    Value::from_pairs(plain.chain([("pictures", Value::from_pairs(pictures))]))
}
