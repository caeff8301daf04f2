//! The partitions, windows and inner mouse holes on the cover's drawing: a table of their faces, and their tags.

use super::sheet::{Anchor, Pen, Sheet};
use crate::emit::canvas::{At, length};
use crate::layout::{Feature, FeatureSize, Nm, Xy, mm};

/// The room for the table.
pub(super) const HEIGHT: f64 = 63.0;
/// The most blocks of the table side by side, and how far apart they start.
const BLOCKS: usize = 5;
const BLOCK_PITCH: f64 = 113.0;
/// The rows that a block has before another is started.
const ROWS: usize = 12;
const ROW_PITCH: f64 = 3.9;
/// The right edge of each column of figures, from the left of its block.
const EDGES: [f64; 5] = [24.0, 41.0, 58.0, 75.0, 103.0];

/// `top` is on the sheet, and `origin` is the corner that the figures are from.
pub(super) fn table(sheet: &mut Sheet, features: &[Feature], origin: Xy, [margin, top]: At) {
    let figure = |length: Nm| format!("{:.3}", mm(length));
    let row = |feature: &Feature| {
        let (min, max) = (feature.outline.min - origin, feature.outline.max - origin);
        let size = match feature.size {
            FeatureSize::Solid => "solid".to_owned(),
            FeatureSize::Width(width) => format!("{} wide", figure(width)),
            FeatureSize::Height(height) => format!("{} deep", figure(height)),
        };
        (feature.tag.clone(), [figure(min.x), figure(max.x), figure(min.y), figure(max.y), size])
    };
    let rows: Vec<_> = features.iter().map(row).collect();
    let per_block = rows.len().div_ceil(BLOCKS).max(ROWS);
    let pitch = (HEIGHT / (per_block + 2) as f64).min(ROW_PITCH);
    let heading = ("TAG".to_owned(), ["FROM X", "TO X", "FROM Y", "TO Y", "SIZE"].map(String::from));
    for (block, rows) in rows.chunks(per_block).enumerate() {
        let (left, size) = (margin + BLOCK_PITCH * block as f64, (0.72 * pitch).min(2.6));
        for (index, (tag, cells)) in std::iter::once(&heading).chain(rows).enumerate() {
            let rule = top + pitch * (index + 1) as f64;
            sheet.text(Pen::Notes, tag, [left, rule - 0.25 * pitch], size, Anchor::Start);
            for (words, edge) in cells.iter().zip(EDGES) {
                sheet.text(Pen::Notes, words, [left + edge, rule - 0.25 * pitch], size, Anchor::End);
            }
            let pen = if index == 0 { Pen::Outline } else { Pen::Notes };
            sheet.path(pen, &[[left, rule], [left + EDGES[EDGES.len() - 1], rule]]);
        }
    }
}

/// Writes a tag in a rectangle of the sheet or, if that is too small or holds one of some holes, beside it.
pub(super) fn tag(sheet: &mut Sheet, tag: &str, [low, high]: [At; 2], holes: &[(At, f64)]) {
    let is_inside = |(at, _): &(At, f64)| (0..2).all(|axis| (low[axis]..high[axis]).contains(&at[axis]));
    let size = (2.3 * sheet.scale).clamp(1.4, 2.3);
    let [x, y] = [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0);
    let (at, anchor) = if high[0] - low[0] < length(tag, size) + 0.6 {
        // Below and beside any hole, whose own tag is above it.
        match holes.iter().find(|hole| is_inside(hole)) {
            Some((at, radius)) => ([high[0].max(at[0] + radius) + 0.5, y + 1.4 * size], Anchor::Start),
            None => ([high[0] + 0.5, y + size / 3.0], Anchor::Start),
        }
    } else if high[1] - low[1] < size + 0.4 || holes.iter().any(is_inside) {
        ([x, high[1] + size], Anchor::Middle)
    } else {
        // Clear of a screw or a cutting plane through the middle.
        ([x, (y + size / 3.0).min(low[1] + 1.3 * size)], Anchor::Middle)
    };
    sheet.text(Pen::Notes, tag, at, size, anchor);
}
