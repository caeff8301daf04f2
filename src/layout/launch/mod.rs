//! The line from a port of the cavity to its jack, at the port's impedance all the way.
//!
//! ```text
//!   board edge                          wall        cavity
//!      | o o o o o o o o o o o o  o o |o o o o|
//!      |=========== ==== ===========>==========|=====
//!      | o o o o o o o o o o o o  o o |o o o o|
//!         jack's pad  line    twin  taper  mouse hole
//! ```
//!
//! On a thin board the jack's pad is too wide for the impedance. A twin of the pad then follows it, at the
//! distance where the two reflections cancel at the centre frequency.
//!
//! Between the posts of a jack that has them, the line may be too narrow instead. It then runs on for a whole number of
//! half waves, which reflect nothing.

mod jack;
mod matching;

use std::f64::consts::PI;

use num_complex::Complex64;

use super::geometry::{Nm, Rect, Xy, mm, nm, round_up, rounded};
use super::hardware::MouseHole;
use super::sketch::Sketch;
use super::types::Label;
use crate::models::coplanar::{Coplanar, root};
use crate::parts::{Connector, Posts};
use crate::spec::Spec;
use crate::structure::Substrate;
use crate::topology::plan::{Exit, ExitKind};
use crate::{Error, Result};
use jack::jack;

/// The diameter of an SMA's dielectric, in millimetres. The grounds meet the jack's face no farther apart.
const SMA_BORE: f64 = 4.1;
/// The reflection of a jack's pad, 26 dB down, above which it is cancelled.
const TOLERATED_REFLECTION: f64 = 0.05;
/// The share of the power, 20 dB down, whose reflection from a whole port line earns a note.
const POOR_MATCH: f64 = 0.01;
/// The least ratio of a mouse hole's cut-off as a waveguide to the centre frequency.
const CUT_OFF_MARGIN: f64 = 1.25;
/// From a jack's pads to the cover's seat, which solder must not reach.
const SOLDER_GAP: Nm = nm(1.0);
/// The length of matched line, in millimetres, between the wall's taper and a change of impedance.
const LEAD: f64 = 0.5;
/// The uniform lines that stand for a taper.
const SLICES: u32 = 8;
/// How many lengths are tried in each half wave.
const TRIALS: u32 = 100;

/// A port's line as the closed forms have it, in millimetres.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PortLine {
    /// Under the wall.
    pub hole: Coplanar,
    /// Of the inner and the outer part of the hole, in each of which the track may have another width.
    pub lengths: [f64; 2],
    /// The least and the greatest such width.
    pub width_limits: [f64; 2],
    /// Uniform lines with their lengths, from the wall to the edge of the board.
    pub outside: Vec<(Coplanar, f64)>,
}

/// A uniform line: its phase constant in radians per millimetre and its impedance over the port's, and its length.
type Piece = ((f64, f64), f64);

/// A cross-section of the line, at a distance from the inside of the wall. Straight edges join the stations.
#[derive(Debug, Clone, Copy)]
struct Station {
    distance: Nm,
    width: Nm,
    opening: Nm,
}

/// A uniform line, and the taper to it from the one before. Lengths are millimetres.
#[derive(Debug, Clone, Copy)]
struct Section {
    taper: f64,
    line: Coplanar,
    length: f64,
}

impl Section {
    fn abrupt(line: Coplanar, length: f64) -> Self {
        Self { taper: 0.0, line, length }
    }
}

/// The shortest taper between two lines, whose edges slant by one in two.
fn taper(a: Coplanar, b: Coplanar) -> f64 {
    (a.width - b.width).abs().max((a.opening - b.opening).abs())
}

struct Designer<'a> {
    spec: &'a Spec,
    board: &'a Substrate,
    /// The least gap, with room for the slant of a taper.
    least_gap: f64,
}

impl Designer<'_> {
    fn matched(&self, opening: f64, lid: Option<f64>) -> Coplanar {
        let (impedance, track) = (self.spec.filter.impedance.ohms(), self.spec.fab.min_track.mm());
        Coplanar { width: 0.0, opening, lid }.matched(self.board, impedance, track, self.least_gap)
    }

    /// The line under the wall, in the widest slot that does not guide waves of its own.
    fn mouse_hole(&self, track: f64, depth: f64, via_pad: f64) -> Result<Coplanar> {
        let floor = self.board.thickness;
        let lid = mm(round_up(nm((2.0 * floor).max(1.0)), nm(0.1))).min(depth);
        let filling = ((floor + lid) / (floor / self.board.permittivity + lid)).sqrt();
        let widest = self.spec.filter.centre.wavelength().mm() / (2.0 * filling * CUT_OFF_MARGIN) - via_pad;
        let openings = [0.75, 0.5, 0.25].map(|share| {
            mm(round_up(nm(track + 2.0 * (share * floor).max(self.least_gap).max(0.25)), nm(0.1)))
        });
        let opening = openings.into_iter().find(|&opening| opening <= widest).ok_or_else(|| {
            Error::infeasible(format!(
                "the {track:.2} mm line needs a {:.1} mm hole in the wall, but one over {widest:.1} mm leaks at {}",
                openings[2], self.spec.filter.centre
            ))
            .with_hint("use a thinner board, which has a narrower line")
            .at_key("substrate.thickness")
        })?;
        Ok(self.matched(opening, Some(lid)))
    }

    /// The line under the jack's pin: no narrower than the maker's pad, and inside the jack's bore and legs.
    fn pad(&self) -> Coplanar {
        let jack = &self.spec.connector;
        let between_legs = 2.0 * jack.ground_offset.mm() - jack.ground_pad[1].mm();
        let (land, widest) = (jack.signal_pad[1].mm(), SMA_BORE.min(between_legs - 0.5));
        let gap = self.board.thickness.max(self.least_gap).max(0.3);
        let with_gap = |width: f64| Coplanar { width, opening: width + 2.0 * gap, lid: None };
        let width = root(land, widest.max(land), |width| {
            with_gap(width).line(self.board).0 - self.spec.filter.impedance.ohms()
        });
        let opening = (width + 2.0 * gap).min(widest).max(land + 2.0 * self.least_gap);
        Coplanar { width: self.matched(opening, None).width.max(land), opening, lid: None }
    }

    /// The phase constant in radians per millimetre, and the impedance over the port's.
    fn wave(&self, line: Coplanar) -> (f64, f64) {
        let (impedance, permittivity) = line.line(self.board);
        let filter = &self.spec.filter;
        (
            2.0 * PI * permittivity.sqrt() / filter.centre.wavelength().mm(),
            impedance / filter.impedance.ohms(),
        )
    }

    /// The wave and the length of each uniform piece of some sections.
    fn pieces(&self, sections: &[Section]) -> Vec<Piece> {
        let (mut pieces, mut last) = (Vec::new(), sections[0].line);
        for &Section { taper, line, length } in sections {
            for slice in (0..SLICES).filter(|_| taper > 0.0) {
                let blend = |a: f64, b: f64| a + (b - a) * (f64::from(slice) + 0.5) / f64::from(SLICES);
                let (width, opening) = (blend(last.width, line.width), blend(last.opening, line.opening));
                pieces.push((self.wave(Coplanar { width, opening, lid: None }), taper / f64::from(SLICES)));
            }
            pieces.push((self.wave(line), length));
            last = line;
        }
        pieces
    }

    /// The share of the power that some lines reflect at the centre frequency, with the jack and a matched load after the last.
    fn reflected(&self, sections: &[Section]) -> f64 {
        reflected(&self.pieces_with_jack(sections))
    }

    /// The lines from the wall's taper to the edge of the board, under a jack with posts.
    fn between_posts(&self, posts: Posts, hole: Coplanar) -> Vec<Section> {
        let (jack, fab) = (&self.spec.connector, &self.spec.fab);
        let ring = fab.min_via_pad.mm() - fab.min_drill.mm();
        // Whole micrometres, so that rounding the opening up takes nothing from the posts' rings.
        let widest = mm(nm(2.0 * posts.offset.mm() - posts.diameter.mm() - ring) / 1000 * 1000);
        let (impedance, least) =
            (self.spec.filter.impedance.ohms(), jack.signal_pad[1].mm().max(fab.min_track.mm()));
        // The jack's bore is small, so the grounds come as near as they may.
        let close = |width: f64| Coplanar { width, opening: width + 2.0 * self.least_gap, lid: None };
        let most = (widest - 2.0 * self.least_gap).max(least);
        let pad = close(root(least, most, |width| close(width).line(self.board).0 - impedance));
        let length = jack.signal_pad[0].mm().max(jack.ground_pad[0].mm());
        if self.jack_line().is_some() {
            return self.matched_to_jack(hole, Section::abrupt(pad, length));
        }
        let (beta, z) = self.wave(pad);
        if (z - 1.0 / z).abs() / 2.0 <= TOLERATED_REFLECTION {
            return vec![Section::abrupt(pad, length)];
        }
        let line = self.matched(hole.opening, None);
        let mut sections =
            vec![Section::abrupt(line, LEAD), Section { taper: taper(line, pad), line: pad, length }];
        let pieces = self.pieces(&sections);
        let with = |more: f64| reflected(&[&pieces[..], &[((beta, z), more)]].concat());
        let trials = (0..TRIALS).map(|trial| PI / beta * f64::from(trial) / f64::from(TRIALS));
        let tolerated = trials.clone().take(1).find(|&more| with(more).sqrt() <= TOLERATED_REFLECTION / 2.0);
        sections[1].length +=
            tolerated.or(trials.min_by(|&a, &b| with(a).total_cmp(&with(b)))).unwrap_or(0.0);
        sections
    }

    /// The lines from the wall's taper to the edge of the board. The last is the jack's pad.
    fn sections(&self, hole: Coplanar) -> Vec<Section> {
        let jack = &self.spec.connector;
        if let Some(posts) = jack.posts {
            return self.between_posts(posts, hole);
        }
        // The taper starts beyond the jack's legs, which may be longer than its pin.
        let (pad, length) = (self.pad(), jack.signal_pad[0].mm().max(jack.ground_pad[0].mm()));
        if self.jack_line().is_some() {
            return self.matched_to_jack(hole, Section::abrupt(pad, length));
        }
        let (beta, z) = self.wave(pad);
        let (sin, cos) = libm::sincos(beta * length);
        let mismatch = (z - 1.0 / z) / 2.0 * sin;
        if mismatch.abs() / (1.0 + mismatch * mismatch).sqrt() <= TOLERATED_REFLECTION {
            return vec![Section::abrupt(pad, length)];
        }
        // Two like lossless obstacles cancel when the delay through one and the line between make 90 degrees,
        // or that and a multiple of 180.
        let line = self.matched(pad.opening, None);
        let delay = libm::atan2((z + 1.0 / z) / 2.0 * sin, cos);
        let between = (PI / 2.0 - delay).rem_euclid(PI) / self.wave(line).0;
        let lines = [(line, LEAD), (pad, length), (line, between), (pad, length)];
        lines.map(|(line, length)| Section::abrupt(line, length)).into()
    }
}

/// The share of the power that a chain reflects.
fn reflected(pieces: &[Piece]) -> f64 {
    reflection(pieces).norm_sqr()
}

/// The reflection coefficient of a chain that ends in a matched load.
fn reflection(pieces: &[Piece]) -> Complex64 {
    let load = pieces.iter().rev().fold(Complex64::ONE, |load, &((beta, z), length)| {
        let t = Complex64::new(0.0, libm::tan(beta * length));
        z * (load + z * t) / (z + load * t)
    });
    (load - 1.0) / (load + 1.0)
}

/// `seat` is how far from the inside of the wall the mask leaves the ground bare.
fn stations(wall: Nm, seat: Nm, hole: Coplanar, sections: &[Section]) -> Vec<Station> {
    // Sizes are whole micrometres, and each gap is rounded upwards.
    let station = |distance: Nm, line: Coplanar| Station {
        distance,
        width: nm(line.width) / 1000 * 1000,
        opening: round_up(nm(line.opening), 1000),
    };
    let taper = taper(sections[0].line, hole);
    let mut distance = wall + round_up(nm(taper).max(seat - wall + SOLDER_GAP), nm(0.5));
    let mut stations = vec![station(0, hole), station(wall, hole)];
    for &Section { taper, line, length } in sections {
        distance += round_up(nm(taper), nm(0.01));
        stations.push(station(distance, line));
        distance += round_up(nm(length), nm(0.01));
        stations.push(station(distance, line));
    }
    stations
}

/// The uniform lines that stand for those between some stations.
fn sliced(stations: &[Station]) -> Vec<(Coplanar, f64)> {
    let pairs = stations.windows(2).filter(|pair| pair[1].distance > pair[0].distance);
    let slices = |pair: &[Station]| {
        let [a, b] = [pair[0], pair[1]];
        let count = if (a.width, a.opening) == (b.width, b.opening) { 1 } else { SLICES };
        (0..count).map(move |slice| {
            let blend = |a: Nm, b: Nm| mm(a) + mm(b - a) * (f64::from(slice) + 0.5) / f64::from(count);
            let line =
                Coplanar { width: blend(a.width, b.width), opening: blend(a.opening, b.opening), lid: None };
            (line, mm(b.distance - a.distance) / f64::from(count))
        })
    };
    pairs.flat_map(slices).collect()
}

/// Draws the line and the jack of one port. `depth` is that of the cover's cavity, and `widths` are the track's in the
/// two parts of the hole, if not the closed form's.
pub(super) fn draw(
    sketch: &mut Sketch,
    spec: &Spec,
    board: &Substrate,
    exit: &Exit,
    depth: Nm,
    widths: Option<[f64; 2]>,
) -> Result<PortLine> {
    let designer = Designer { spec, board, least_gap: 1.2 * spec.fab.min_space.mm() };
    let hole = designer.mouse_hole(exit.width, mm(depth), mm(sketch.via_pad()))?;
    let sections = designer.sections(hole);
    let seat = -super::mask::seat(sketch.cover()).min.x;
    let stations = stations(sketch.wall, seat, hole, &sections);
    let inner = (sketch.wall / 2).min(round_up(nm(PI / 4.0 / designer.wave(hole).0), nm(0.1)));
    let port_line = PortLine {
        hole: Coplanar { width: mm(stations[0].width), ..hole },
        lengths: [inner, sketch.wall - inner].map(mm),
        width_limits: [
            spec.fab.min_track.mm().max(hole.width / 2.0),
            hole.width.max(hole.opening - 2.0 * designer.least_gap),
        ],
        outside: sliced(&stations[1..]),
    };
    let [mouth, width] = widths.map_or([stations[0].width; 2], |widths| widths.map(nm));
    let (under_wall, at_jack) = (Station { width, ..stations[0] }, stations[stations.len() - 1]);
    let mut track = stations.clone();
    if widths.is_some() {
        let steps = [(0, mouth), (inner, mouth), (inner, width), (sketch.wall, width)];
        track.splice(..1, steps.map(|(distance, width)| Station { distance, width, ..under_wall }));
        track.dedup_by_key(|station| (station.distance, station.width));
    }

    let input = exit.kind == ExitKind::Input;
    let origin = Xy::from_mm(exit.at);
    // The way out of the cavity, the way across the line, and the turn of the jack. A diplexer has a port in the far wall.
    let (outwards, across, rotation) = match origin {
        Xy { x, .. } if x <= 1 => ([-1, 0], [0, 1], 0.0),
        Xy { x, .. } if x >= sketch.cavity.max.x - 1 => ([1, 0], [0, 1], 180.0),
        _ => ([0, 1], [1, 0], 270.0),
    };
    let by = |distance: Nm, offset: Nm| {
        Xy::new(outwards[0] * distance + across[0] * offset, outwards[1] * distance + across[1] * offset)
    };
    let point = |distance: Nm, offset: Nm| origin + by(distance, offset);
    let edge = |along: &[Station], side: Nm, end: Nm, size: &dyn Fn(&Station) -> Nm| -> Vec<Xy> {
        along.iter().map(|s| point(s.distance.min(end), side * size(s) / 2)).collect()
    };
    let band = |along: &[Station], end: Nm, size: &dyn Fn(&Station) -> Nm| -> Vec<Xy> {
        edge(along, 1, end, size).into_iter().chain(edge(along, -1, end, size).into_iter().rev()).collect()
    };
    let (reach, via_pad) = (at_jack.distance, sketch.via_pad());
    sketch.top.add(&exit.net, band(&track, reach - sketch.rules.edge, &|s| s.width));
    sketch.top.clear.push(band(&stations, reach, &|s| s.opening).into());
    sketch.top.bare.push(band(&stations, reach, &|s| s.opening).into());
    for side in [1, -1] {
        if let Some(posts) = spec.connector.posts {
            // An even row would miss the only places that the posts leave: at the edge, and between them.
            let between = nm((posts.along[0].mm() + posts.along[1].mm()) / 2.0);
            for inset in [sketch.rules.edge + via_pad / 2, between] {
                sketch
                    .via_rows
                    .push(vec![point(reach - inset, side * (at_jack.opening + via_pad * 6 / 5) / 2)]);
            }
        }
        let mut row =
            edge(&stations, side, reach - sketch.rules.edge - via_pad / 2, &|s| s.opening + via_pad * 6 / 5);
        // The row carries on from the fence's last via.
        row[0] = row[0] + by(via_pad / 2, 0);
        sketch.via_rows.push(row);
    }
    let under = |from: Nm, size: Nm| Rect::new(point(from, -size / 2), point(sketch.wall, size / 2));
    sketch.mouse_holes.push(MouseHole {
        slot: under(0, under_wall.opening),
        height: nm(hole.lid.unwrap_or_default()),
        net: exit.net.clone(),
        terminal: under(sketch.wall - Sketch::TERMINAL, under_wall.width),
        kind: exit.kind,
    });

    let jack = jack(sketch, spec, &exit.net, point(reach, 0), rotation, at_jack);
    let legs = nm(spec.connector.ground_offset.mm() + spec.connector.ground_pad[1].mm() / 2.0);
    let name = if spec.filter.each_channel().len() > 1 {
        &exit.net
    } else if input {
        "IN"
    } else {
        "OUT"
    };
    let text = format!("{} {name}", jack.designator);
    let aside = legs + nm(1.3) + across[0] * Label::length(&text, nm(0.8)) / 2;
    sketch.label(Label::new(text, point((reach + seat) / 2, aside), nm(0.8)));
    sketch.outline = sketch.outline.joined(Rect::new(jack.at, point(0, -legs - nm(1.0))));
    sketch.parts.push(jack);
    if input {
        let twin = match (sections.len() > 1, spec.connector.posts) {
            (false, _) => "",
            _ if designer.jack_line().is_some() => " The steps in its width match it to the jack.",
            (true, None) => " A twin of each jack's pad cancels its reflection.",
            (true, Some(_)) => " The length of the narrow line at each jack cancels its reflection.",
        };
        sketch.notes.push(format!(
            "Port lines: {} ohm grounded coplanar, {} wide in a {} slot under the wall and {} in {} at the jack.{twin}",
            spec.filter.impedance.ohms(),
            rounded(under_wall.width),
            rounded(under_wall.opening),
            rounded(at_jack.width),
            rounded(at_jack.opening),
        ));
        if mouth != width {
            let (size, length) = (rounded(mouth), rounded(inner));
            sketch.notes.push(format!("Each port line is {size} wide for its last {length} under the wall, which matches it to the cavity."));
        }
        let reflected =
            designer.reflected(&[&[Section::abrupt(hole, mm(sketch.wall))], &sections[..]].concat());
        if reflected > POOR_MATCH {
            let loss = -10.0 * libm::log10(reflected);
            sketch
                .notes
                .push(format!("The fab's limits leave each port line a return loss of only {loss:.0} dB."));
        }
        if spec.connector.posts.is_some() {
            let seating = "The jacks' pins are short: rout the board's ends true to the holes for their posts, and \
                solder each jack flat on the top, hard against the edge.";
            sketch.notes.push(seating.to_owned());
        }
        if spec.filter.impedance != Connector::IMPEDANCE {
            sketch.notes.push(format!("The jacks are {} parts, unlike the filter.", Connector::IMPEDANCE));
        }
    }
    Ok(port_line)
}

#[cfg(test)]
mod tests;
