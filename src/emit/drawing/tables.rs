//! The words on the sheet: tables, notes and the title block.

use svg::Node;
use svg::node::element::Group;

use super::view::{Area, TEXT, THIN};
use crate::emit::canvas::{ALERT, At, INK, fitted, length, line, rectangle, text};
use crate::emit::{GENERATOR, Job};
use crate::layout::{FeatureSize, Layout, mm, rounded};

/// A table whose first row is its heading. Each column has a right edge; the first is set left and the rest right.
fn table(rows: &[Vec<String>], [left, top]: At, edges: &[f64], pitch: f64) -> Group {
    let (mut group, size) = (Group::new(), (pitch * 0.72).min(TEXT));
    for (index, row) in rows.iter().enumerate() {
        let y = top + pitch * (index + 1) as f64;
        let mut cells = Group::new().set("font-weight", if index == 0 { "bold" } else { "normal" });
        for (column, (words, edge)) in row.iter().zip(edges).enumerate() {
            cells.append(match column {
                0 => text(&fitted(words, size, *edge), [left, y - pitch * 0.25], size, "start"),
                _ => text(words, [left + edge, y - pitch * 0.25], size, "end"),
            });
        }
        let (colour, right) = (if index == 0 { INK } else { "#c9ced4" }, left + edges[edges.len() - 1]);
        group = group.add(cells).add(line(&[[left, y], [right, y]], colour, THIN));
    }
    group
}

/// Where each puck stands, and every dimension of the plan.
pub(super) fn figures(layout: &Layout, [[left, top], [right, bottom]]: Area) -> Group {
    let fixed = |nm| format!("{:.3}", mm(nm));
    let discs = layout.tuning_screws.iter().any(|tuner| tuner.disc.is_some_and(|disc| !disc.is_metal));
    let unlike = layout.pucks.windows(2).any(|pair| pair[0].height != pair[1].height);
    let depth = if unlike {
        "Depth"
    } else if discs {
        "Disc depth"
    } else {
        "Screw depth"
    };
    let headings = ["Puck", "x", "y"].into_iter().chain(unlike.then_some("Height")).chain([depth]);
    let mut pucks = vec![headings.map(String::from).collect::<Vec<_>>()];
    pucks.extend(layout.pucks.iter().map(|puck| {
        let depth = layout.screw_over(puck).map(|screw| fixed(screw.depth)).unwrap_or_default();
        let sizes = [puck.at.x, puck.at.y].into_iter().chain(unlike.then_some(puck.height)).map(fixed);
        [puck.designator.clone()].into_iter().chain(sizes).chain([depth]).collect()
    }));
    let edges: &[f64] = if unlike { &[9.0, 22.0, 35.0, 48.0, 60.0] } else { &[10.0, 24.0, 39.0, 60.0] };
    let mut group = table(&pucks, [left, top], edges, 4.2);
    let datum = if discs {
        "Depth is from the lid to the disc's underside."
    } else {
        "Screw depth is from the inside of the lid."
    };
    let y = top + 4.2 * pucks.len() as f64 + 4.0;
    for (row, words) in ["Origin: the cavity's inside corner, lower left.", datum].iter().enumerate() {
        group.append(text(words, [left, y + 3.4 * row as f64], 2.3, "start"));
    }

    let windows = layout.cover.features().into_iter().filter_map(|feature| match feature.size {
        FeatureSize::Width(width) => Some(vec![format!("window {}", feature.tag), fixed(width)]),
        FeatureSize::Solid | FeatureSize::Height(_) => None,
    });
    let plates = layout.other_adjusters();
    let rows: Vec<_> = layout
        .dimensions
        .iter()
        .map(|each| vec![each.name.clone(), fixed(each.length)])
        .chain(windows)
        .chain(plates.map(|plate| vec![format!("depth of {}", plate.designator), fixed(plate.depth)]))
        .collect();
    let columns = if rows.len() > 18 { 2 } else { 1 };
    let (per_column, width) =
        (rows.len().div_ceil(columns).max(1), ((right - left - 62.0) / columns as f64).min(60.0));
    let pitch = ((bottom - top) / (per_column + 1) as f64).min(4.2);
    for (index, rows) in rows.chunks(per_column).enumerate() {
        let rows = [&[vec!["Dimension".to_owned(), "mm".to_owned()]], rows].concat();
        group.append(table(
            &rows,
            [left + 66.0 + width * index as f64, top],
            &[width - 15.0, width - 4.0],
            pitch,
        ));
    }
    group
}

/// Text broken into lines no longer than `room`.
pub(in crate::emit) fn wrapped(words: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        match lines.last_mut() {
            Some(last) if length(last, size) + length(word, size) + size < room => {
                *last += &format!(" {word}")
            }
            _ => lines.push(fitted(word, size, room)),
        }
    }
    lines
}

pub(super) fn notes(layout: &Layout, [[left, top], [right, bottom]]: Area) -> Group {
    let numbered = layout.notes.iter().enumerate().map(|(index, note)| format!("{}. {note}", index + 1));
    let lines: Vec<String> = numbered.flat_map(|note| wrapped(&note, TEXT, right - left)).collect();
    let pitch = ((bottom - top) / (lines.len() as f64 + 1.5)).min(3.6);
    let size = (pitch * 0.8).min(TEXT);
    let mut group =
        Group::new().add(text("NOTES", [left, top + pitch], size, "start").set("font-weight", "bold"));
    for (index, words) in lines.iter().enumerate() {
        group.append(text(words, [left, top + pitch * (index + 2) as f64], size, "start"));
    }
    group
}

pub(super) fn title_block(job: &Job, [[left, top], [right, bottom]]: Area) -> Group {
    let (layout, spec) = (job.layout, &job.design.spec);
    let border = |a, b| rectangle(a, b).set("fill", "none").set("stroke", INK).set("stroke-width", 0.25);
    let name = text(&fitted(&spec.name, 5.0, right - left - 14.0), [left + 3.0, top + 7.0], 5.0, "start");
    let mut group =
        Group::new().add(border([left, top], [right, bottom])).add(name.set("font-weight", "bold"));
    let laminate =
        spec.substrate.laminate.clone().unwrap_or_else(|| format!("εr {}", spec.substrate.permittivity));
    let asked = job.design.given();
    let widths: Vec<_> =
        asked.filter.each_channel().iter().map(|own| own.asked_bandwidth().to_string()).collect();
    let fields = [
        ("FILTER", layout.summary.clone()),
        ("BANDWIDTH", widths.join(", ")),
        ("POLES", layout.pucks.len().to_string()),
        ("BOARD", format!("{laminate}, {} mm", rounded(layout.thickness))),
        ("UNITS AND SHEET", "mm, A3".to_owned()),
        ("DRAWN BY", GENERATOR.to_owned()),
    ];
    let edges = [left, left + 70.0, left + 112.0, right];
    for (index, (heading, value)) in fields.iter().enumerate() {
        let (x, end, y) = (edges[index % 3], edges[index % 3 + 1], top + 10.0 + 9.5 * (index / 3) as f64);
        group.append(border([x, y], [end, y + 9.5]));
        group.append(text(heading, [x + 3.0, y + 3.0], 1.9, "start").set("fill", "#59626d"));
        group.append(text(&fitted(value, 3.2, end - x - 4.0), [x + 3.0, y + 7.5], 3.2, "start"));
    }
    if let Some(mark) = job.mark() {
        group.append(rectangle([left, top + 29.0], [right, bottom]).set("fill", ALERT));
        let words = text(mark, [(left + right) / 2.0, top + 34.7], 3.3, "middle");
        group.append(words.set("fill", "white").set("font-weight", "bold"));
    }
    group
}
