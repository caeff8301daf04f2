//! Shorthand for the SVG elements that drawings and plots share. y points down.

use svg::node::element::{Circle, Path, Rectangle, Text, Title};
use svg::{Document, Node};

use super::one_line;

/// A position on the page.
pub(super) type At = [f64; 2];

pub(super) const INK: &str = "#1b1f24";
/// The colour of a mark.
pub(super) const ALERT: &str = "#c4161c";

/// A coordinate to a thousandth.
pub(super) fn number(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 1e3).round() / 1e3 + 0.0
}

/// A white page, whose size is given in some unit such as `mm`.
pub(super) fn page([width, height]: At, unit: &str, title: &str) -> Document {
    Document::new()
        .set("width", format!("{width}{unit}"))
        .set("height", format!("{height}{unit}"))
        .set("viewBox", format!("0 0 {width} {height}"))
        .set("font-family", "Helvetica, Arial, 'DejaVu Sans Condensed', sans-serif")
        .set("fill", INK)
        .add(Title::new(one_line(title)))
        .add(rectangle([0.0; 2], [width, height]).set("fill", "white"))
}

/// The text of a page's file.
pub(super) fn file(page: &impl Node) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{page}\n")
}

pub(super) fn rectangle(a: At, b: At) -> Rectangle {
    Rectangle::new()
        .set("x", number(a[0].min(b[0])))
        .set("y", number(a[1].min(b[1])))
        .set("width", number((b[0] - a[0]).abs()))
        .set("height", number((b[1] - a[1]).abs()))
}

pub(super) fn disc(at: At, diameter: f64) -> Circle {
    Circle::new().set("cx", number(at[0])).set("cy", number(at[1])).set("r", number(diameter / 2.0))
}

/// The path data of an open chain of points.
pub(super) fn chain(points: &[At]) -> String {
    let pairs: Vec<_> = points.iter().map(|at| format!("{},{}", number(at[0]), number(at[1]))).collect();
    format!("M{}", pairs.join(" "))
}

pub(super) fn line(points: &[At], colour: &str, width: f64) -> Path {
    Path::new()
        .set("d", chain(points))
        .set("fill", "none")
        .set("stroke", colour)
        .set("stroke-width", number(width))
}

/// Text whose baseline has its `start`, `middle` or `end` at a point.
pub(super) fn text(words: &str, at: At, size: f64, anchor: &str) -> Text {
    Text::new(one_line(words))
        .set("x", number(at[0]))
        .set("y", number(at[1]))
        .set("font-size", number(size))
        .set("text-anchor", anchor)
}

/// Text that reads upwards, centred on a point of its baseline.
pub(super) fn upright(words: &str, at: At, size: f64) -> Text {
    text(words, at, size, "middle")
        .set("transform", format!("rotate(-90 {} {})", number(at[0]), number(at[1])))
}

/// About how long some text is, whichever font the viewer finds.
pub(super) fn length(words: &str, size: f64) -> f64 {
    let em = |c: char| match c {
        'm' | 'w' | 'M' | 'W' | '\u{2000}'.. => 1.0,
        'A'..='Z' => 0.68,
        _ => 0.54,
    };
    words.chars().map(em).sum::<f64>() * size
}

/// One line of text, cut short if it is longer than `room`.
pub(super) fn fitted(words: &str, size: f64, room: f64) -> String {
    let mut words: String = one_line(words).chars().take(400).collect();
    if length(&words, size) > room {
        while length(&words, size) + size > room && words.pop().is_some() {}
        words.push('…');
    }
    words
}
