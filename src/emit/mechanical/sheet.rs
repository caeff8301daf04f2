//! A drawing as plain figures, from which both its SVG and its DXF are written. y points down.

use svg::Node;
use svg::node::element::{Group, Path};

use crate::emit::canvas::{self, ALERT, At, INK, chain, disc, length, line, number, text};
use crate::layout::{Nm, rounded};

pub(super) const A3: At = [420.0, 297.0];
pub(super) const A2: At = [594.0, 420.0];
/// The size of most lettering.
pub(super) const TEXT: f64 = 2.8;

/// A kind of line, which is a layer of the DXF.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pen {
    Outline,
    Hidden,
    Thread,
    Centre,
    Hatch,
    Dimensions,
    Notes,
    Mark,
}

impl Pen {
    /// The lengths of its dashes and gaps.
    pub fn dashes(self) -> &'static [f64] {
        match self {
            Self::Hidden => &[2.0, 1.0],
            Self::Centre => &[6.0, 1.0, 1.0, 1.0],
            _ => &[],
        }
    }
}

/// Which point of its baseline places some text.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) enum Figure {
    Line(At, At),
    Circle(At, f64),
    /// A centre, a radius, and from one angle anticlockwise to another, in degrees.
    Arc(At, f64, [f64; 2]),
    Arrowhead([At; 3]),
    Text {
        words: String,
        at: At,
        size: f64,
        anchor: Anchor,
        upright: bool,
    },
    /// A distance along an axis, drawn as some figures at a level on the other axis.
    Dimension {
        ends: [At; 2],
        axis: usize,
        level: f64,
        figures: Vec<Figure>,
    },
}

/// An arrowhead whose tip is at a point, pointing along a unit vector.
pub(super) fn arrowhead([x, y]: At, [dx, dy]: At) -> Figure {
    let barb = |side: f64| [x - 2.2 * dx - side * dy, y - 2.2 * dy + side * dx];
    Figure::Arrowhead([[x, y], barb(0.45), barb(-0.45)])
}

pub(super) struct Sheet {
    /// [`A3`] or [`A2`].
    pub page: At,
    /// Of the views.
    pub scale: f64,
    /// Where the origin of the hole table lies.
    pub datum: At,
    pub figures: Vec<(Pen, Figure)>,
}

impl Sheet {
    /// Where a point of an A3 sheet lies on this one, if it keeps its distance from the lower right corner.
    pub fn anchored(&self, at: At) -> At {
        [0, 1].map(|axis| at[axis] + (self.page[axis] - A3[axis]))
    }

    pub fn add(&mut self, pen: Pen, figure: Figure) {
        self.figures.push((pen, figure));
    }

    pub fn path(&mut self, pen: Pen, points: &[At]) {
        points.windows(2).for_each(|pair| self.add(pen, Figure::Line(pair[0], pair[1])));
    }

    pub fn rectangle(&mut self, pen: Pen, a: At, b: At) {
        self.path(pen, &[a, [b[0], a[1]], b, [a[0], b[1]], a]);
    }

    pub fn text(&mut self, pen: Pen, words: &str, at: At, size: f64, anchor: Anchor) {
        self.add(pen, Figure::Text { words: words.to_owned(), at, size, anchor, upright: false });
    }

    /// Dimensions the distance along an axis between two points, which is `value` on the part.
    pub fn dimension(&mut self, ends: [At; 2], axis: usize, level: f64, value: Nm) {
        let place = |along: f64, across: f64| if axis == 0 { [along, across] } else { [across, along] };
        let (low, high) = (ends[0][axis].min(ends[1][axis]), ends[0][axis].max(ends[1][axis]));
        let words = rounded(value);
        // Where there is no room between the ends, the arrows stand outside them, and the figure beyond those.
        let room = length(&words, TEXT) + 1.0;
        let (outwards, overhang) = if high - low > 6.0 { (1.0, 0.0) } else { (-1.0, 3.5) };
        let beyond = if high - low > room { 0.0 } else { room };
        let middle = if beyond > 0.0 { low - overhang - room / 2.0 } else { (low + high) / 2.0 };
        let mut figures = vec![
            Figure::Line(place(low - overhang - beyond, level), place(high + overhang, level)),
            arrowhead(place(low, level), place(-outwards, 0.0)),
            arrowhead(place(high, level), place(outwards, 0.0)),
            Figure::Text {
                words,
                at: place(middle, level - 0.9),
                size: TEXT,
                anchor: Anchor::Middle,
                upright: axis == 1,
            },
        ];
        for end in ends {
            let way = (level - end[1 - axis]).signum();
            figures.push(Figure::Line(
                place(end[axis], end[1 - axis] + 0.8 * way),
                place(end[axis], level + 1.2 * way),
            ));
        }
        self.add(Pen::Dimensions, Figure::Dimension { ends, axis, level, figures });
    }

    pub fn svg(&self, title: &str) -> String {
        let mut page = canvas::page(self.page, "mm", title);
        self.figures.iter().for_each(|(pen, figure)| page.append(element(*pen, figure)));
        canvas::file(&page)
    }
}

fn element(pen: Pen, figure: &Figure) -> Box<dyn Node> {
    let colour = if pen == Pen::Mark { ALERT } else { INK };
    let stroked = |mut node: Box<dyn Node>| {
        let attributes = node.get_attributes_mut().expect("an element has attributes");
        let width = if matches!(pen, Pen::Outline | Pen::Mark) { 0.35 } else { 0.13 };
        let dashes: Vec<_> = pen.dashes().iter().map(f64::to_string).collect();
        let style =
            [("fill", "none".to_owned()), ("stroke", colour.to_owned()), ("stroke-width", width.to_string())];
        let dashes = (!dashes.is_empty()).then(|| ("stroke-dasharray", dashes.join(" ")));
        attributes.extend(style.into_iter().chain(dashes).map(|(key, value)| (key.to_owned(), value.into())));
        node
    };
    match figure {
        Figure::Line(a, b) => stroked(line(&[*a, *b], colour, 0.0).into()),
        Figure::Circle(at, radius) => stroked(disc(*at, 2.0 * radius).into()),
        Figure::Arc([x, y], radius, angles) => {
            let [from, to] = angles.map(|degrees| {
                let (sin, cos) = libm::sincos(degrees.to_radians());
                format!("{},{}", number(x + radius * cos), number(y - radius * sin))
            });
            let (radius, large) = (number(*radius), u8::from(angles[1] - angles[0] > 180.0));
            stroked(Path::new().set("d", format!("M{from}A{radius},{radius} 0 {large} 0 {to}")).into())
        }
        Figure::Arrowhead(corners) => Path::new().set("d", chain(corners) + "Z").into(),
        Figure::Text { words, at, size, upright: true, .. } => canvas::upright(words, *at, *size).into(),
        Figure::Text { words, at, size, anchor, .. } => {
            text(words, *at, *size, ["start", "middle", "end"][*anchor as usize]).set("fill", colour).into()
        }
        Figure::Dimension { figures, .. } => {
            figures.iter().fold(Group::new(), |group, figure| group.add(element(pen, figure))).into()
        }
    }
}
