//! The pictures and figures of the report, which any template may use, and of the page. Each picture is an element for an HTML page.

mod bench;
pub(super) mod diplexer;
mod legend;
pub(super) mod mask;
mod network;
mod physics;
mod preview;
mod response;
mod trade;
mod wide;

use svg::Document;

use super::canvas::{self, At};
use super::{Job, drawing};
pub(crate) use bench::{BenchView, Turn};
pub(super) use physics::physics;
pub(crate) use preview::Preview;
pub(super) use response::{Setting, settings};

const BLUE: &str = "#1f4eaa";
const ORANGE: &str = "#c96a08";
const GREEN: &str = "#0b6b45";
const GREY: &str = "#7a828c";

/// A picture that takes the width that its page gives it.
fn picture(size: At, title: &str) -> Document {
    let mut picture = canvas::page(size, "", title).set("role", "img");
    picture.get_attributes_mut().retain(|key, _| key != "width" && key != "height");
    picture
}

/// The frame of a chart that fills a picture, under one row of legend.
fn frame([width, height]: At) -> [At; 2] {
    [[62.0, 34.0], [width - 16.0, height - 50.0]]
}

/// An SVG file as an image, in which a browser runs no script and fetches nothing.
fn image(svg: &str, description: &str) -> String {
    let byte = |byte: u8| match byte {
        b'%' | b'#' | b'"' | b'&' | b'<' | b'>' | ..b' ' | 0x7f.. => format!("%{byte:02X}"),
        _ => char::from(byte).to_string(),
    };
    let encoded: String = svg.bytes().map(byte).collect();
    format!("<img alt=\"{description}\" src=\"data:image/svg+xml,{encoded}\">")
}

/// Each picture, by its name in a template. Those that a design has nothing for are empty.
pub(super) fn all(job: &Job, settings: &[Setting], field: &str) -> [(&'static str, String); 8] {
    let [board, section] =
        drawing::views(job.layout).map(|(size, title, view)| picture(size, title).add(view));
    [
        ("response", response::response(job, settings, response::SIZE).to_string()),
        ("wide", wide::wide(job).map(|picture| picture.to_string()).unwrap_or_default()),
        ("tuning", response::tuning(job, settings).map(|picture| picture.to_string()).unwrap_or_default()),
        ("trade", trade::trade(job, settings).map(|picture| picture.to_string()).unwrap_or_default()),
        ("layout", board.to_string()),
        ("section", section.to_string()),
        ("network", network::graph(&job.design.circuit, &job.design.network).to_string()),
        ("field", image(field, "The electric field")),
    ]
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stored_picture_cannot_leave_its_image() {
        let image = super::image("\"><script>#é", "a");
        assert_eq!(image, "<img alt=\"a\" src=\"data:image/svg+xml,%22%3E%3Cscript%3E%23%C3%A9\">");
    }
}
