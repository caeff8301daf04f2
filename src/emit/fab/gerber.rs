//! The layers as RS-274X, in the 4.6 format, whose unit is the layout's nanometre.
//!
//! Areas are dark regions with no holes, cut-ins or macros, and X2 attributes are in their comment form: that is
//! what old readers and new ones agree on.

use super::Sheet;
use crate::emit::{GENERATOR, Job};
use crate::layout::{Face, Label, Nm, Region, Xy, mm, nm, plain};

/// Text for a comment or an attribute, with the format's own characters as its Unicode escapes.
fn escaped(text: &str) -> String {
    let letter = |c: char| if "*%\\,".contains(c) { format!("\\u{:04X}", c as u32) } else { c.to_string() };
    plain(text).chars().take(200).map(letter).collect()
}

fn path<'a>(points: impl IntoIterator<Item = &'a Xy>) -> String {
    let step =
        |(index, at): (usize, &Xy)| format!("X{}Y{}D0{}*\n", at.x, at.y, if index == 0 { 2 } else { 1 });
    points.into_iter().enumerate().map(step).collect()
}

fn closed(polygon: &[Xy]) -> String {
    path(polygon.iter().chain(polygon.first()))
}

fn areas<'a>(regions: impl IntoIterator<Item = &'a Region>) -> String {
    let polygons = regions.into_iter().flat_map(Region::simple_polygons);
    polygons.map(|polygon| format!("G36*\n{}G37*\n", closed(&polygon))).collect()
}

fn copper(face: &Face) -> String {
    let pieces = face.copper.iter().map(|piece| {
        format!("G04 #@! TO.N,{}*\n{}G04 #@! TD*\n", escaped(&piece.net), areas([&piece.region]))
    });
    pieces.collect()
}

/// A whole file, whose lines are drawn with a round pen of some width.
fn file(job: &Job, function: &str, pen: Nm, body: &str) -> String {
    let mut text = format!("G04 #@! TF.GenerationSoftware,drfilter,{}*\n", GENERATOR.replace(' ', ","));
    text += &format!("G04 #@! TF.SameCoordinates,Original*\nG04 #@! TF.FileFunction,{function}*\n");
    if !function.starts_with("Profile") {
        // A mask's image is its openings.
        let polarity = if function.starts_with("Soldermask") { "Negative" } else { "Positive" };
        text += &format!("G04 #@! TF.FilePolarity,{polarity}*\n");
    }
    text += &format!("G04 Filter: {}*\n", escaped(&job.title()));
    text.extend(job.mark().map(|mark| format!("G04 {mark}*\n")));
    text + &format!("%FSLAX46Y46*%\n%MOMM*%\n%LPD*%\nG01*\n%ADD10C,{:.6}*%\nD10*\n{body}M02*\n", mm(pen))
}

/// The layers, from the top down, under the names and extensions that board houses' upload forms know.
pub(super) fn layers(job: &Job) -> Vec<Sheet> {
    let layout = job.layout;
    let reflowed = layout.parts.iter().filter(|part| part.kind.is_reflowed());
    let paste: Vec<Region> =
        reflowed.flat_map(|part| part.pads.iter().map(|pad| part.pad_outline(pad, 0).into())).collect();
    let lettering: String =
        layout.labels.iter().flat_map(Label::strokes).map(|stroke| path(&stroke)).collect();
    let layers = [
        ("F_Paste.gtp", "Paste,Top", "Top paste, for the stencil", areas(&paste)),
        ("F_Silkscreen.gto", "Legend,Top", "Top silkscreen", lettering),
        ("F_Mask.gts", "Soldermask,Top", "Top mask openings", areas(&layout.top.bare)),
        ("F_Cu.gtl", "Copper,L1,Top", "Top copper", copper(&layout.top)),
        ("B_Cu.gbl", "Copper,L2,Bot", "Bottom copper", copper(&layout.bottom)),
        ("B_Mask.gbs", "Soldermask,Bot", "Bottom mask openings", areas(&layout.bottom.bare)),
        (
            "Edge_Cuts.gm1",
            "Profile,NP",
            "Outline, on the middle of the line",
            closed(&layout.outline.corners()),
        ),
    ];
    // Readers take a layer with nothing on it for a damaged one.
    let sheets =
        layers.into_iter().filter(|layer| !layer.3.is_empty()).map(|(name, function, purpose, body)| {
            let pen = if function.starts_with("Legend") { Label::STROKE } else { nm(0.05) };
            Sheet { name: format!("{}-{name}", job.stem()), purpose, text: file(job, function, pen, &body) }
        });
    sheets.collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_cannot_end_a_comment_or_start_a_command() {
        assert_eq!(super::escaped("a*\n%M02,\\"), "a\\u002A \\u0025M02\\u002C\\u005C");
    }
}
