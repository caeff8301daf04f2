//! Pads as Gerber flashes.
//!
//! A board house finds the pads by their flashes, for its test probes and its checks of rings and mask. So each
//! pad is flashed even where it lies inside other copper.

use super::escape::escaped;
use crate::layout::{HoleKind, Layout, Mount, Nm, Pad, Part, Rect, Xy, decimal};
use crate::topology::plan::GROUND;

#[derive(PartialEq)]
enum Shape {
    Circle(Nm),
    Rectangle([Nm; 2]),
    /// A rectangle that is turned from the axes, as its corners from its middle.
    Outline(Vec<Xy>),
}

#[derive(PartialEq)]
struct Aperture {
    shape: Shape,
    /// What a pad of copper is for, in the format's own words.
    function: Option<&'static str>,
}

pub(super) struct Flash {
    aperture: Aperture,
    at: Xy,
    /// Each object attribute's name and values.
    attributes: Vec<String>,
}

impl Flash {
    /// A part's pad, grown by a margin.
    pub fn of(part: &Part, pad: &Pad, margin: Nm) -> Self {
        let (at, corners) = (part.place(pad.at), part.pad_outline(pad, margin));
        let shape = if pad.round {
            Shape::Circle(pad.size[0] + 2 * margin)
        } else if part.rotation % 90.0 == 0.0 {
            let bounds = Rect::around(&corners);
            Shape::Rectangle([bounds.length(), bounds.width()])
        } else {
            Shape::Outline(corners.into_iter().map(|corner| corner - at).collect())
        };
        let attributes = vec![format!("C,{}", part.designator)];
        Self { aperture: Aperture { shape, function: None }, at, attributes }
    }
}

/// The parts' pads that are not on the other face alone.
pub(super) fn pads(layout: &Layout, other: Mount) -> impl Iterator<Item = (&Part, &Pad)> {
    let all = layout.parts.iter().flat_map(|part| part.pads.iter().map(move |pad| (part, pad)));
    all.filter(move |(_, pad)| pad.mount != other)
}

/// The copper of every hole, and of the parts' pads that are not on the other face alone.
pub(super) fn copper(layout: &Layout, other: Mount) -> Vec<Flash> {
    let holes = layout.holes.iter().map(|hole| {
        let function = Some(if hole.kind == HoleKind::Via { "ViaPad" } else { "OtherPad,Screw" });
        let aperture = Aperture { shape: Shape::Circle(hole.pad), function };
        Flash { aperture, at: hole.at, attributes: vec![format!("N,{GROUND}")] }
    });
    let parts = pads(layout, other).map(|(part, pad)| {
        let mut flash = Flash::of(part, pad, 0);
        let through = matches!(pad.mount, Mount::Through(_));
        flash.aperture.function = Some(if through { "ComponentPad" } else { "SMDPad,CuDef" });
        flash.attributes =
            vec![format!("P,{},{}", part.designator, pad.number), format!("N,{}", escaped(&pad.net))];
        flash
    });
    holes.chain(parts).collect()
}

impl Aperture {
    fn definition(&self, code: usize) -> String {
        let shape = match &self.shape {
            Shape::Circle(diameter) => format!("%ADD{code}C,{}*%\n", decimal(*diameter)),
            Shape::Rectangle([x, y]) => format!("%ADD{code}R,{}X{}*%\n", decimal(*x), decimal(*y)),
            // Readers disagree on a macro's rotation, but not on its corners.
            Shape::Outline(corners) => {
                let closed = corners.iter().chain(corners.first());
                let points: String =
                    closed.map(|at| format!("{},{},", decimal(at.x), decimal(at.y))).collect();
                format!("%AMPAD{code}*4,1,{},{points}0*%\n%ADD{code}PAD{code}*%\n", corners.len())
            }
        };
        match self.function {
            Some(function) => format!("G04 #@! TA.AperFunction,{function}*\n{shape}G04 #@! TD*\n"),
            None => shape,
        }
    }
}

/// The definitions of the apertures, numbered from `first`, and the commands that flash them.
pub(super) fn write(flashes: &[Flash], first: usize) -> [String; 2] {
    let mut apertures: Vec<&Aperture> = Vec::new();
    let (mut definitions, mut commands) = (String::new(), String::new());
    for run in flashes.chunk_by(|a, b| a.aperture == b.aperture && a.attributes == b.attributes) {
        let Flash { aperture, attributes, .. } = &run[0];
        let index = apertures.iter().position(|&known| known == aperture).unwrap_or_else(|| {
            definitions += &aperture.definition(first + apertures.len());
            apertures.push(aperture);
            apertures.len() - 1
        });
        commands += &format!("D{}*\n", first + index);
        commands.extend(attributes.iter().map(|attribute| format!("G04 #@! TO.{attribute}*\n")));
        commands.extend(run.iter().map(|flash| format!("X{}Y{}D03*\n", flash.at.x, flash.at.y)));
        commands += "G04 #@! TD*\n";
    }
    [definitions, commands]
}
