//! Shades the parts of a chart where a mask forbids a trace to go.

use svg::Node;
use svg::node::element::Group;

use super::canvas::{ALERT, At, rectangle};
use super::chart::Chart;
use crate::network::Level;
use crate::requirements::{Requirement, Source, Span, stated};
use crate::spec::Filter;

/// Opposite corners, in GHz and dB.
pub(super) type Region = [[f64; 2]; 2];

const OPACITY: f64 = 0.13;
/// How many pixels wide a limit at a single frequency is drawn.
const SPOT: f64 = 4.0;

/// What a mask's bands forbid of some levels, once it has slid by some gigahertz.
pub(super) fn forbidden(filter: &Filter, levels: &[Level], slide: f64) -> Vec<Region> {
    let region = |each: &Requirement| {
        let (Span::Fixed(spans), Source::Pass(_) | Source::Stop(_)) = (&each.span, each.source) else {
            return None;
        };
        let ([from, to], level) =
            (spans[0].map(|hz| hz / 1e9 + slide), each.level().filter(|it| levels.contains(it))?);
        Some([[from, -each.limit()?], [to, if level == Level::Loss { f64::MIN } else { 0.0 }]])
    };
    stated(filter).iter().filter_map(region).collect()
}

pub(super) fn shade(chart: &Chart, regions: &[Region], colour: &str) -> Group {
    let mut group = Group::new().set("class", "mask").set("fill", colour).set("opacity", OPACITY);
    for corners in regions {
        let [a, b] = corners.map(|corner| chart.at(corner));
        let spread = if corners[0][0] == corners[1][0] { SPOT / 2.0 } else { 0.0 };
        group.append(rectangle([a[0] - spread, a[1]], [b[0] + spread, b[1]]));
    }
    group
}

/// A patch of it for a legend, from the middle of its left side.
pub(super) fn swatch([x, y]: At, width: f64) -> svg::node::element::Rectangle {
    rectangle([x, y - 7.0], [x + width, y + 7.0]).set("fill", ALERT).set("opacity", OPACITY)
}
