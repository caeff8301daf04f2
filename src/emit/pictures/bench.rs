//! What someone who is tuning a filter looks at: the trace over its target, and the cover with each adjuster's turns.

use num_complex::Complex64;
use serde::Serialize;
use svg::node::element::{Group, Path};
use svg::{Document, Node};

use super::legend::Legend;
use super::mask::shaded;
use super::{BLUE, GREEN, GREY, ORANGE, diplexer, frame, picture};
use crate::Result;
use crate::design::Design;
use crate::emit::canvas::{ALERT, At, INK, chain, disc, line, number, rectangle, text};
use crate::emit::chart::{Chart, decibels, floor, thinned};
use crate::emit::shading::forbidden;
use crate::layout::{Layout, PartKind, Rect, Xy, mm};
use crate::network::{Level, Sample};
use crate::numeric::{evenly, extremes};
use crate::units::Voltage;

/// Of the trace's picture, which has half of a page.
const SIZE: At = [520.0, 360.0];
/// The least width of the cover's picture, the most height of the cover in it, and the size of an adjuster's label.
const WIDTH: f64 = 960.0;
const TALLEST: f64 = 340.0;
const LABEL: At = [150.0, 104.0];

/// What to do with one adjuster.
pub(crate) struct Turn<'a> {
    pub adjuster: &'a str,
    /// Positive is in, which is clockwise from above. `None` is no advice.
    pub turns: Option<f64>,
    /// Whether the filter meets its spec without it.
    pub is_optional: bool,
}

impl Turn<'_> {
    pub fn is_move(&self) -> bool {
        self.turns.is_some_and(|turns| turns != 0.0)
    }

    pub fn in_words(&self) -> String {
        match self.turns {
            None => "no advice".to_owned(),
            Some(0.0) => "leave it".to_owned(),
            Some(turns) => format!("{} {:.2}", if turns > 0.0 { "in" } else { "out" }, turns.abs()),
        }
    }

    fn colour(&self) -> &'static str {
        match self.turns {
            None => GREY,
            Some(0.0) => GREEN,
            Some(_) if self.is_optional => GREY,
            Some(turns) if turns > 0.0 => BLUE,
            Some(_) => ORANGE,
        }
    }
}

/// Frequencies in hertz, and each measured wave with its ports, as `[2, 1]` for S21.
type Measured<'a> = (&'a [f64], Vec<([usize; 2], &'a [Complex64])>);

/// Each picture is an SVG element.
#[derive(Serialize)]
pub(crate) struct BenchView {
    pub trace: String,
    pub cover: String,
}

impl BenchView {
    /// `measured` has the two-port of each channel.
    pub fn of(design: &Design, bias: Voltage, measured: &[Measured], turns: &[Turn]) -> Result<Self> {
        let cover = cover(&Layout::new(design)?, turns).to_string();
        Ok(Self { trace: trace(design, bias, measured).to_string(), cover })
    }
}

fn trace(design: &Design, bias: Voltage, measured: &[Measured]) -> Document {
    let ((from, to, count), filter) = (design.grid(), &design.spec.filter);
    // A band that is far out must show, but not a sweep of many octaves.
    let waves = measured.iter().flat_map(|(hz, waves)| waves.iter().flat_map(|wave| hz.iter().zip(wave.1)));
    let on_skirts = waves.filter(|(_, wave)| (-30.0..-3.0).contains(&decibels(**wave)));
    let (ends, most) = (extremes(on_skirts.map(|(hz, _)| *hz)), 0.04 * filter.centre.hz());
    let span = [ends[0].clamp(from - most, from), ends[1].clamp(to, to + most)];
    let (dashed, mut legend) =
        (|path: Path| path.set("stroke-dasharray", "5 4").set("opacity", 0.6), Legend::over(frame(SIZE)));
    // Each curve's points and colour, and whether it was measured.
    let mut curves: Vec<(Vec<[f64; 2]>, &str, bool)> = Vec::new();
    for (index, (channel, (hz, waves))) in design.channels().iter().zip(measured).enumerate() {
        let target = design.response_at(channel.index, bias).0.at_each(evenly(from, to, count));
        // The channels share the common port's reflection.
        for (is_path, colour) in [(false, ORANGE), (true, diplexer::COLOURS[index])].into_iter().skip(index) {
            let level = |s: &Sample| [s.hz / 1e9, decibels(if is_path { s.s21 } else { s.s11 })];
            curves.push((target.iter().map(level).collect(), colour, false));
            let own = waves.iter().filter(|([to, from], _)| (to != from) == is_path);
            let Some((ports, values)) = own.min_by_key(|([to, from], _)| (from, to)) else { continue };
            let shown = hz.iter().zip(*values).filter(|(hz, _)| (span[0]..=span[1]).contains(hz));
            let points: Vec<_> = shown.map(|(hz, &wave)| [hz / 1e9, decibels(wave), f64::NAN]).collect();
            curves.push((thinned(&points).into_iter().map(|[ghz, db, _]| [ghz, db]).collect(), colour, true));
            let [to, from] = ports.map(|port| if port == 1 { 1 } else { port + index });
            legend.trace(&format!("|S{to}{from}|"), colour);
        }
    }
    legend.styled("Target", INK, dashed);
    let (legend, frame) = legend.finish();
    let chart = Chart { frame, spans: [span.map(|hz| hz / 1e9), [floor(&design.spec), 0.0]] };
    let mut picture = picture(SIZE, "The measurement over its target")
        .add(chart.axes(["Frequency (GHz)", "dB"]))
        .add(legend);
    if bias == design.bias(None) {
        picture.append(shaded(&chart, &forbidden(filter, &[Level::Loss, Level::Attenuation], 0.0), ALERT));
        picture.append(diplexer::masks(&chart, filter));
    }
    for (points, colour, is_measured) in curves {
        let curve = chart.trace(&points, colour);
        picture.append(if is_measured {
            curve.set("stroke-width", 2).set("class", "trace measured")
        } else {
            dashed(curve)
        });
    }
    picture
}

/// Three quarters of a circle with an arrowhead, clockwise or not.
fn swirl([x, y]: At, radius: f64, is_clockwise: bool, colour: &str) -> Group {
    let side = if is_clockwise { 1.0 } else { -1.0 };
    let [start, end] = [[x + side * radius, y], [x, y - radius]].map(|at| at.map(number));
    let arc = format!(
        "M{},{} A{radius},{radius} 0 1 {} {},{}",
        start[0],
        start[1],
        u8::from(is_clockwise),
        end[0],
        end[1]
    );
    let head = [[x + side * 0.8 * radius, end[1]], [x, end[1] - 0.5 * radius], [x, end[1] + 0.5 * radius]];
    Group::new()
        .add(line(&[], colour, 0.28 * radius).set("d", arc))
        .add(Path::new().set("d", chain(&head) + "Z").set("fill", colour))
}

/// Places near to some rising ones, a label's width apart and within a page's width.
fn spread(wanted: &[f64], width: f64) -> Vec<f64> {
    let pushed = |ahead: &mut f64, x: f64| {
        *ahead = x.max(*ahead + LABEL[0]);
        Some(*ahead)
    };
    let rightward = |places: Vec<f64>| places.into_iter().scan(-LABEL[0] / 2.0, pushed).collect::<Vec<_>>();
    let mirrored = |places: Vec<f64>| places.into_iter().rev().map(|x| width - x).collect::<Vec<_>>();
    let leftward = |places: Vec<f64>| mirrored(rightward(mirrored(places)));
    let (a, b) = (leftward(rightward(wanted.to_vec())), rightward(leftward(wanted.to_vec())));
    a.into_iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect()
}

/// The lid from above, with a label for each adjuster in a row over or under it.
fn cover(layout: &Layout, turns: &[Turn]) -> Document {
    let (board, lid) = (layout.outline, layout.cover.outline);
    let mut screws: Vec<_> = layout.tuning_screws.iter().collect();
    screws.sort_by_key(|screw| (screw.at.x, screw.at.y));
    // Those on the lid's middle line take the rows in turn.
    let (mut rows, middle) = ([Vec::new(), Vec::new()], lid.centre().y);
    for screw in screws {
        let is_clear = (screw.at.y - middle).abs() > lid.width() / 8;
        let row = if is_clear {
            usize::from(screw.at.y < middle)
        } else {
            usize::from(rows[1].len() < rows[0].len())
        };
        rows[row].push(screw);
    }
    let width = WIDTH.max(LABEL[0] * rows[0].len().max(rows[1].len()) as f64);
    let scale = ((width - 20.0) / mm(board.length())).min(TALLEST * width / WIDTH / mm(lid.width()));
    let (top, height) = (LABEL[1] + 14.0, scale * mm(lid.width()));
    let at = |point: Xy| {
        [width / 2.0 + scale * mm(point.x - board.centre().x), top + scale * mm(lid.max.y - point.y)]
    };
    let block = |rect: Rect| rectangle(at(rect.min), at(rect.max));
    let mut picture =
        picture([width, 2.0 * top + height], "The cover from above, with each adjuster's turns")
            .add(block(lid).set("fill", "#e9ecef").set("stroke", INK).set("stroke-width", 2).set("rx", 6));
    for jack in layout.parts.iter().filter(|part| part.kind == PartKind::Jack) {
        let inside =
            Xy { x: jack.at.x.clamp(lid.min.x, lid.max.x), y: jack.at.y.clamp(lid.min.y, lid.max.y) };
        let ([x, y], [outer_x, outer_y]) = (at(inside), at(jack.at));
        let inward = [x - outer_x, y - outer_y].map(|by| if by.abs() < 1.0 { 0.0 } else { by.signum() });
        picture.append(line(&[[x - 16.0 * inward[0], y - 16.0 * inward[1]], [x, y]], "#b08a2e", 20.0));
        picture.append(text(
            &jack.designator,
            [x + 26.0 * inward[0], y + 7.0 + 18.0 * inward[1]],
            24.0,
            "middle",
        ));
    }
    for (row, screws) in rows.iter().enumerate() {
        let places = spread(&screws.iter().map(|screw| at(screw.at)[0]).collect::<Vec<_>>(), width);
        for (screw, x) in screws.iter().zip(places) {
            let unknown = Turn { adjuster: &screw.designator, turns: None, is_optional: false };
            let turn = turns.iter().find(|turn| turn.adjuster == screw.designator).unwrap_or(&unknown);
            let (colour, y) = (turn.colour(), if row == 0 { 2.0 } else { top + height + 12.0 });
            let corners = [[x - LABEL[0] / 2.0 + 4.0, y], [x + LABEL[0] / 2.0 - 4.0, y + LABEL[1]]];
            let mut group = Group::new()
                .set("class", "adjuster")
                .add(line(&[at(screw.at), [x, y + LABEL[1] * (1 - row) as f64]], colour, 2.0))
                .add(disc(at(screw.at), (scale * mm(screw.screw.diameter)).max(12.0)).set("fill", colour))
                .add(
                    rectangle(corners[0], corners[1])
                        .set("fill", "white")
                        .set("stroke", colour)
                        .set("stroke-width", 2)
                        .set("rx", 8),
                );
            let moving = turn.turns.filter(|&turns| turns != 0.0);
            let (name_x, size) = if moving.is_some() { (x - 22.0, 32.0) } else { (x, 27.0) };
            let is_optional = turn.is_move() && turn.is_optional;
            if is_optional {
                group.append(text("optional", [x, y + 97.0], 24.0, "middle").set("fill", colour));
            }
            let [name_y, words_y] = if is_optional { [y + 36.0, y + 71.0] } else { [y + 42.0, y + 86.0] };
            group
                .append(text(&screw.designator, [name_x, name_y], 30.0, "middle").set("font-weight", "bold"));
            group.append(
                text(&turn.in_words(), [x, words_y], size, "middle")
                    .set("font-weight", "bold")
                    .set("fill", colour),
            );
            moving
                .into_iter()
                .for_each(|turns| group.append(swirl([x + 38.0, name_y - 9.0], 15.0, turns > 0.0, colour)));
            picture.append(group);
        }
    }
    picture
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_labels_part_and_stay_on_the_page() {
        let places = spread(&[10.0, 20.0, 30.0, 500.0, 950.0, 955.0], WIDTH);
        assert!(places.windows(2).all(|pair| pair[1] - pair[0] >= LABEL[0] - 1e-9), "{places:?}");
        assert!(places[0] >= LABEL[0] / 2.0 && places[5] <= WIDTH - LABEL[0] / 2.0, "{places:?}");
        assert_eq!(spread(&[200.0, 700.0], WIDTH), [200.0, 700.0]);
    }
}
