//! A cut across the filter through one puck. Its x is the layout's y, and its y the height above the cover's foot.

use svg::Node;
use svg::node::element::{Group, Pattern, Rectangle};

use super::board::{CERAMIC, COPPER, SUBSTRATE};
use super::view::{Area, TEXT, THIN, View, projected};
use crate::emit::canvas::{INK, disc, line, number, rectangle, text};
use crate::layout::{Layout, Nm, Puck, Rect, Region, TuningScrew, Xy, intersection, nm, rounded};

const STEEL: &str = "#b9c0c9";
const PLASTIC: &str = "#f7f7f7";

fn hatching() -> Pattern {
    Pattern::new()
        .set("id", "hatch")
        .set("width", 1.6)
        .set("height", 1.6)
        .set("patternUnits", "userSpaceOnUse")
        .set("patternTransform", "rotate(45)")
        .add(rectangle([0.0; 2], [1.6; 2]).set("fill", "#e4e7eb"))
        .add(line(&[[0.8, 0.0], [0.8, 1.6]], "#6b7480", THIN))
}

/// The spans of y in which some regions cross the cut.
fn spans(regions: &[Region], layout: &Layout, x: Nm) -> Vec<[Nm; 2]> {
    let blade =
        Rect::new(Xy::new(x - 1, layout.cover.outline.min.y), Xy::new(x + 1, layout.cover.outline.max.y));
    intersection(regions, &[blade.into()])
        .iter()
        .map(|cut| [cut.bounds().min.y, cut.bounds().max.y])
        .collect()
}

/// The span of y in which something round crosses the cut, if it does.
fn chord(at: Xy, diameter: Nm, x: Nm) -> Option<[Nm; 2]> {
    let (radius, off) = ((diameter / 2) as f64, (at.x - x) as f64);
    let half = (radius * radius - off * off).sqrt().round() as Nm;
    (off.abs() < radius || off == 0.0).then_some([at.y - half, at.y + half])
}

/// A part that is round about an upright axis: its diameter, the heights of its faces, and its colour.
type Turned = (Nm, [Nm; 2], &'static str);

/// A spacer, its puck and any bore. `seat` is the height of the bare board.
fn stack(puck: &Puck, seat: Nm) -> Vec<Turned> {
    let faces = [seat + puck.spacer_height, seat + puck.spacer_height + puck.height];
    let mut parts = vec![(puck.spacer_diameter, [seat, faces[0]], PLASTIC), (puck.diameter, faces, CERAMIC)];
    parts.extend((puck.bore > 0).then_some((puck.bore, faces, "white")));
    parts
}

/// A screw, or a rod and its disc. `lid` is the height of the lid's underside.
fn adjuster(tuner: &TuningScrew, lid: Nm) -> Vec<Turned> {
    let tip = lid - tuner.thread_depth();
    let colour = if tuner.disc.is_some() { PLASTIC } else { STEEL };
    let disc = tuner.disc.map(|disc| {
        (disc.diameter, [tip - disc.thickness, tip], if disc.is_metal { STEEL } else { CERAMIC })
    });
    [(tuner.screw.diameter, [tip, tip + tuner.screw.length], colour)].into_iter().chain(disc).collect()
}

pub(super) fn draw(layout: &Layout, puck: &Puck, area: Area) -> Group {
    let (cover, axis) = (&layout.cover, puck.at.y);
    let (outer, rooms) = ([cover.outline.min.y, cover.outline.max.y], spans(&cover.air(), layout, puck.at.x));
    let walls = || rooms.iter().flatten().copied();
    let inner = [walls().min().unwrap_or(axis), walls().max().unwrap_or(axis)];
    let tuner = layout.screw_over(puck);
    let cut = || {
        layout.tuning_screws.iter().filter(|tuner| chord(tuner.at, tuner.screw.diameter, puck.at.x).is_some())
    };
    let summit = cut()
        .map(|tuner| cover.depth - tuner.thread_depth() + tuner.screw.length)
        .fold(cover.height, Nm::max);
    let extent = Rect::new(Xy::new(outer[0], -layout.thickness), Xy::new(outer[1], summit));
    let view = View::fit(extent, area, [12.0, 0.0, 32.0, 13.0]);
    let at = |y: Nm, z: Nm| view.at(Xy::new(y, z));
    let solid = |[from, to]: [Nm; 2], low: Nm, high: Nm, colour: &str| -> Rectangle {
        rectangle(at(from, low), at(to, high))
            .set("fill", colour)
            .set("stroke", INK)
            .set("stroke-width", number(THIN * 1.5))
    };
    let turned = |group: &mut Group, axis: Xy, parts: Vec<Turned>| {
        for (diameter, [low, high], colour) in parts {
            chord(axis, diameter, puck.at.x)
                .into_iter()
                .for_each(|span| group.append(solid(span, low, high, colour)));
        }
    };

    let (seat, plane) = (-layout.copper_thickness, -layout.copper_thickness - layout.thickness);
    let top = seat + puck.spacer_height + puck.height;
    let mut group = Group::new().add(hatching()).add(solid(outer, 0, cover.height, "url(#hatch)"));
    for &span in &rooms {
        group.append(solid(span, seat, cover.depth, "white"));
    }
    group.append(solid(outer, plane, seat, SUBSTRATE));
    layout.pucks.iter().for_each(|each| turned(&mut group, each.at, stack(each, seat)));
    group.append(view.caption("SECTION A–A", area));
    for (slot, height) in cover.slots() {
        spans(&[slot.into()], layout, puck.at.x)
            .into_iter()
            .for_each(|span| group.append(solid(span, 0, height, "white")));
    }
    for (face, z) in [(&layout.top, 0), (&layout.bottom, plane)] {
        let copper: Vec<Region> = face.copper.iter().map(|piece| piece.region.clone()).collect();
        for [from, to] in spans(&copper, layout, puck.at.x) {
            group.append(line(&[at(from, z), at(to, z)], COPPER, 0.5));
        }
    }

    let size = |diameter: Nm, height: Nm| format!("Ø{} × {}", rounded(diameter), rounded(height));
    let mut callouts = Vec::new();
    layout.tuning_screws.iter().for_each(|each| turned(&mut group, each.at, adjuster(each, cover.depth)));
    let named = |tuner: &TuningScrew| {
        let (tip, thread) = (cover.depth - tuner.thread_depth(), tuner.screw.thread());
        let words = if tuner.disc.is_some() {
            format!("{thread} plastic rod")
        } else {
            format!("{thread}, {} deep", rounded(tuner.depth))
        };
        let side = tuner.at.y + tuner.screw.diameter / 2 - tuner.screw.diameter / 8;
        (at(side, tip + tuner.screw.length - nm(0.8)), tuner.designator.clone(), words)
    };
    callouts.extend(cut().map(named));
    callouts.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]));
    if let Some(tuner) = tuner {
        let (tip, depth) = (cover.depth - tuner.thread_depth(), rounded(tuner.depth));
        callouts.extend(tuner.disc.map(|disc| {
            let target = at(axis + disc.diameter * 3 / 8, tip - disc.thickness / 2);
            (target, format!("Disc, {depth} deep"), size(disc.diameter, disc.thickness))
        }));
    }
    let bore = if puck.bore > 0 { format!(", bore Ø{}", rounded(puck.bore)) } else { String::new() };
    callouts.push((
        at(axis + puck.diameter * 3 / 8, top - puck.height / 3),
        puck.designator.clone() + &bore,
        size(puck.diameter, puck.height),
    ));
    if puck.spacer_height > 0 {
        let words = size(puck.spacer_diameter, puck.spacer_height);
        callouts.push((
            at(axis + puck.spacer_diameter / 4, puck.spacer_height / 2),
            if puck.bare_spacer_height() < puck.spacer_height { "Spacer with glue" } else { "Spacer" }
                .to_owned(),
            words,
        ));
    }
    callouts.push((
        at(outer[1] - nm(1.0), -layout.thickness / 2),
        "Board".to_owned(),
        rounded(layout.thickness),
    ));
    let ([left, floor], [right, _]) = (at(outer[0], -layout.thickness), at(outer[1], 0));
    // The labels stand at the height of what they name, pushed upwards where they would meet.
    let mut lowest = floor + 4.0;
    for (target, name, words) in callouts.into_iter().rev() {
        let y = (if name == "Board" { lowest } else { target[1] }).min(lowest);
        lowest = y - 7.0;
        group.append(line(&[target, [right + 3.0, y], [right + 5.0, y]], INK, THIN));
        group.append(disc(target, 0.7));
        group.append(text(&name, [right + 6.0, y - 0.4], TEXT, "start").set("font-weight", "bold"));
        group.append(text(&words, [right + 6.0, y + TEXT], TEXT, "start"));
    }

    group.append(
        line(&[at(axis, -layout.thickness - nm(0.5)), at(axis, summit)], INK, THIN * 0.7)
            .set("stroke-dasharray", "4 1 1 1"),
    );
    group.append(projected(at(inner[0], 0), at(inner[1], 0), 0, floor + 6.0, &rounded(inner[1] - inner[0])));
    group.append(projected(at(outer[0], 0), at(inner[0], cover.depth), 1, left - 4.0, &rounded(cover.depth)));
    group.append(projected(
        at(outer[0], 0),
        at(outer[0], cover.height),
        1,
        left - 9.0,
        &rounded(cover.height),
    ));
    group
}
