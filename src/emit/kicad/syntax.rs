//! The pieces of KiCad's S-expressions. KiCad's y points down, so every y is negated here and nowhere else.

use crate::layout::{Label, Nm, Xy, decimal, plain};

/// The file format of KiCad 6. Later versions read it.
pub(super) const VERSION: &str = "(version 20211014) (generator drfilter)";

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", plain(text).replace('\\', "\\\\").replace('"', "\\\""))
}

pub(super) fn xy(at: Xy) -> String {
    format!("{} {}", decimal(at.x), decimal(-at.y))
}

pub(super) fn size(size: [Nm; 2]) -> String {
    format!("(size {} {})", decimal(size[0]), decimal(size[1]))
}

/// The corners of a polygon, from an origin. Their order is reversed along with y: KiCad connects nothing to a
/// filled zone that winds the other way.
pub(super) fn points(polygon: &[Xy], origin: Xy) -> String {
    let corner = |&at: &Xy| format!(" (xy {})", xy(at - origin));
    let rows: String = polygon
        .rchunks(4)
        .map(|row| format!("\n     {}", row.iter().rev().map(corner).collect::<String>()))
        .collect();
    format!("(pts{rows})")
}

pub(super) fn font(height: Nm, justify: &str) -> String {
    format!(
        "(effects (font {} (thickness {})){justify})",
        size([height; 2]),
        decimal(Label::STROKE.min(height / 5))
    )
}

/// The identity of an item, which depends on its key alone so that files do not change from run to run.
pub(super) fn stamp(key: &str) -> String {
    // 128-bit FNV-1a, in the form of a UUID of version 8. The second pass spreads a change in the last letter.
    let step = |hash: u128, byte: u8| (hash ^ u128::from(byte)).wrapping_mul(0x1000000000000000000013b);
    let hash = key.bytes().fold(0x6c62272e07bb014262b821756295c58d, step);
    let hex = format!("{:032x}", hash.to_le_bytes().into_iter().fold(hash, step));
    format!("(tstamp {}-{}-8{}-a{}-{})", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}

/// Nets count from 1; KiCad keeps 0 for no net.
pub(super) fn net_number(nets: &[&str], net: &str) -> usize {
    nets.iter().position(|name| *name == net).map_or(0, |index| index + 1)
}
