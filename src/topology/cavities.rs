//! A bandpass with a cavity for each puck. Irises join them, and the row folds for each triplet or quadruplet.
//!
//! ```text
//!   +-------------+-------+-------+-------------+
//!   |#############| ( 3 )   ( 4 ) |#############|
//!   |#############+--   --+--   --+#############|
//!   |==( 1 )        ( 2 )=====( 5 )      ( 6 )==|     a link or an iris closes the fold
//!   +-----------+---------+---------+-----------+
//! ```

use super::bandpass::draw_feeds;
use super::clearance::AIR;
use super::dimensions::Feed;
use super::plan::{GROUND, Partition};
use super::tee::Tee;
use super::{Dimensions, Plan, Site, bare_plan, towards};
use crate::spec::Spec;
use crate::structure::{Point, Shape, Via};
use crate::{Error, Refusal, Result};

/// The least wall beside a window, over a cavity's width. It leaves room for a cutter's radius.
const JAMB: f64 = 0.1;
/// The length of a triplet's middle cavity, over its width. It has a window to each of the two below.
const STRADDLE: f64 = 1.2;
/// The width of the slot by which a junction's line crosses the upper row, over the line's own. Narrower walls would
/// lower its impedance.
const SLOT: f64 = 3.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cavities {
    /// Its `width` is that of one cavity, and its `spacings` are not used.
    pub row: Dimensions,
    /// Of each puck.
    pub heights: Vec<f64>,
    /// From each puck to the next, and then across each fold.
    pub gaps: Vec<Gap>,
    pub spans: Vec<Span>,
    /// Whether it is its own mirror image, so that each dimension is set together with its twin.
    pub mirrored: bool,
}

/// What joins two pucks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Gap {
    pub pucks: [usize; 2],
    /// Its place in the list of spans, which gaps in one wall share.
    pub span: usize,
    pub opening: Opening,
}

/// The distance between two lines of pucks, and the thickness of the wall that stands midway.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub pitch: f64,
    pub wall: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Opening {
    /// No wall at all, which only a straight row can have.
    Clear,
    /// A window of some width, from the board to the lid.
    Iris(f64),
    Link(Link),
    /// No wall, and the junction of a diplexer, whose channels are the row on each side.
    Tee(Tee),
}

/// A track through a mouse hole, with an arc under each puck.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Link {
    pub form: LinkForm,
    pub radius: f64,
    pub width: f64,
    /// From its straight part to the middle of each end.
    pub angle: f64,
    /// The diameter of any vias.
    pub via: f64,
}

/// Each is under half a wave long.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkForm {
    /// Grounded at both ends, which turn the same way. It couples as an iris does.
    U,
    /// Grounded at both ends, which turn opposite ways, so that the coupling is negative.
    Z,
    /// A U whose ends are open, which also makes the coupling negative. It is weaker than a Z, but symmetric.
    Open,
}

impl Link {
    /// The angle that half of its width takes up.
    pub fn overlap(&self) -> f64 {
        (self.width / 2.0 / self.radius).asin().to_degrees()
    }
}

/// A number that can be set. Pucks, gaps, spans and ports count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dimension {
    Diameter,
    Height(usize),
    Depth(usize),
    Pitch(usize),
    Wall(usize),
    /// The width of a window, or the angle of a link.
    Opening(usize),
    FeedAngle(usize),
    /// Of an arm of the junction, and of its arc.
    Reach(usize),
    ArmAngle(usize),
}

/// A puck's axis and its cavity.
#[derive(Debug, Clone, Copy)]
pub struct Cavity {
    /// The puck's axis.
    pub at: Point,
    /// The least and the greatest x, and then y.
    pub walls: [[f64; 2]; 2],
}

/// Where a gap's window may go.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Doorway {
    /// The axis that it leads along: 0 for x.
    pub through: usize,
    /// Of the window, along the other axis.
    pub middle: f64,
    pub widest: f64,
}

impl Cavities {
    /// With some folds, each given by its first and last puck, and with every span and window alike.
    pub fn new(row: Dimensions, folds: &[[usize; 2]], span: Span) -> Self {
        let order = row.stations.len();
        let pairs = (1..order).map(|next| [next - 1, next]).chain(folds.iter().copied());
        // Span 0 is between the rows. Any other is numbered by the last puck of the lower row that it reaches.
        let place = |[a, b]: [usize; 2]| match folds.iter().find(|&&[first, last]| first <= a && b <= last) {
            Some(&[first, last]) if (a == first) != (b == last) => 0,
            Some(&[_, last]) => last,
            None => b,
        };
        let gap = |pucks| Gap { pucks, span: place(pucks), opening: Opening::Iris(row.width / 2.0) };
        let (gaps, heights) = (pairs.map(gap).collect(), vec![row.puck.height; order]);
        Self { row, heights, gaps, spans: vec![span; order], mirrored: false }
    }

    pub fn order(&self) -> usize {
        self.heights.len()
    }

    /// The straight row that is most like it.
    pub fn as_row(&self) -> Dimensions {
        let spacings = self.gaps[..self.order() - 1].iter().map(|gap| self.spans[gap.span].pitch).collect();
        Dimensions { spacings, ..self.row.clone() }
    }

    pub fn folds(&self) -> &[Gap] {
        &self.gaps[self.order() - 1..]
    }

    /// Puts a junction in a gap of the row.
    pub fn join(&mut self, gap: usize, tee: Tee) {
        self.gaps[gap].opening = Opening::Tee(tee);
        self.spans[self.gaps[gap].span].pitch = tee.pitch();
    }

    /// Any junction, with the puck on each side.
    pub fn tee(&self) -> Option<(Tee, [usize; 2])> {
        self.gaps
            .iter()
            .find_map(|gap| if let Opening::Tee(tee) = gap.opening { Some((tee, gap.pucks)) } else { None })
    }

    /// The arc under a puck, from its port or from the junction.
    pub fn feed(&self, puck: usize) -> Option<Feed> {
        let ends = [0, self.order() - 1].into_iter().zip(self.row.feeds);
        let arms = self
            .tee()
            .into_iter()
            .flat_map(|(tee, pucks)| pucks.into_iter().zip(tee.arms.map(|arm| Some(arm.feed))));
        ends.chain(arms).find(|(own, _)| *own == puck)?.1
    }

    /// The dimension that must have the same value.
    pub fn twin(&self, dimension: Dimension) -> Dimension {
        let image = |puck: usize| self.order() - 1 - puck;
        let gap = |gap: usize| {
            let [a, b] = self.gaps[gap].pucks;
            self.gaps.iter().position(|other| other.pucks == [image(b), image(a)]).unwrap_or(gap)
        };
        let span = |span: usize| {
            self.gaps.iter().position(|each| each.span == span).map_or(span, |own| self.gaps[gap(own)].span)
        };
        match dimension {
            _ if !self.mirrored => dimension,
            Dimension::Diameter | Dimension::Reach(_) | Dimension::ArmAngle(_) => dimension,
            Dimension::Height(puck) => Dimension::Height(image(puck)),
            Dimension::Depth(puck) => Dimension::Depth(image(puck)),
            Dimension::Pitch(own) => Dimension::Pitch(span(own)),
            Dimension::Wall(own) => Dimension::Wall(span(own)),
            Dimension::Opening(own) => Dimension::Opening(gap(own)),
            Dimension::FeedAngle(port) => Dimension::FeedAngle(1 - port),
        }
    }

    pub fn set(&mut self, dimension: Dimension, value: f64) {
        for dimension in [dimension, self.twin(dimension)] {
            match dimension {
                Dimension::Diameter => self.row.puck.diameter = value,
                Dimension::Height(puck) => self.heights[puck] = value,
                Dimension::Depth(puck) => self.row.stations[puck].screw_depth = value,
                Dimension::Pitch(span) => self.spans[span].pitch = value,
                Dimension::Wall(span) => self.spans[span].wall = value,
                Dimension::FeedAngle(port) => {
                    self.row.feeds[port].iter_mut().for_each(|feed| feed.angle = value)
                }
                Dimension::Reach(side) | Dimension::ArmAngle(side) => {
                    for Gap { span, opening, .. } in &mut self.gaps {
                        let Opening::Tee(tee) = opening else { continue };
                        let arm = &mut tee.arms[side];
                        *if dimension == Dimension::Reach(side) {
                            &mut arm.reach
                        } else {
                            &mut arm.feed.angle
                        } = value;
                        self.spans[*span].pitch = tee.pitch();
                    }
                }
                Dimension::Opening(gap) => match &mut self.gaps[gap].opening {
                    Opening::Link(link) => link.angle = value,
                    opening => {
                        *opening = if value.is_finite() { Opening::Iris(value) } else { Opening::Clear }
                    }
                },
            }
        }
    }

    pub fn cavities(&self) -> Vec<Cavity> {
        let (width, rise, order) = (self.row.width, self.spans[0], self.order());
        let inside = |span: Span| (span.pitch - span.wall) / 2.0;
        let lower = [0.0, width / 2.0 + if self.folds().is_empty() { width / 2.0 } else { inside(rise) }];
        let (upper, raised) = ([lower[1] + rise.wall, width + rise.pitch], width / 2.0 + rise.pitch);
        let first = Cavity { at: [self.row.ends[0], width / 2.0], walls: [[0.0; 2], lower] };
        let (mut all, mut puck) = (vec![first; order], 0);
        while puck + 1 < order {
            let fold = self.folds().iter().find(|fold| fold.pucks[0] == puck);
            let (next, x) = (fold.map_or(puck + 1, |fold| fold.pucks[1]), all[puck].at[0]);
            let span = self.spans[next];
            all[puck].walls[0][1] = x + inside(span);
            (all[next].at[0], all[next].walls[0][0]) = (x + span.pitch, x + span.pitch - inside(span));
            puck = next;
        }
        all[order - 1].walls[0][1] = all[order - 1].at[0] + self.row.ends[1];
        for &Gap { pucks: [first, last], .. } in self.folds() {
            let over = |x: f64, walls: [f64; 2]| Cavity { at: [x, raised], walls: [walls, upper] };
            let middle = (all[first].at[0] + all[last].at[0]) / 2.0;
            let straddling = over(middle, [-0.5, 0.5].map(|side| middle + side * STRADDLE * width));
            for (inner, below) in [(first + 1, all[first]), (last - 1, all[last])] {
                all[inner] = if last - first == 2 { straddling } else { over(below.at[0], below.walls[0]) };
            }
        }
        all
    }

    pub fn doorway(&self, cavities: &[Cavity], gap: &Gap) -> Doorway {
        let ([a, b], through) = (gap.pucks.map(|puck| cavities[puck]), usize::from(gap.span == 0));
        let across = 1 - through;
        let [low, high] =
            [a.walls[across][0].max(b.walls[across][0]), a.walls[across][1].min(b.walls[across][1])];
        let middle = if a.at[across] == b.at[across] { a.at[across] } else { (low + high) / 2.0 };
        Doorway { through, middle, widest: 2.0 * ((middle - low).min(high - middle) - JAMB * self.row.width) }
    }

    /// The walls between the cavities, and the solid that fills the upper row where it has none.
    fn partitions(&self, spec: &Spec, cavities: &[Cavity]) -> Vec<Partition> {
        let (board, length) = (spec.substrate.thickness.mm(), cavities[self.order() - 1].walls[0][1]);
        let block =
            |[x, y]: [[f64; 2]; 2], underside| Partition { min: [x[0], y[0]], max: [x[1], y[1]], underside };
        let (mut partitions, mut windows) = (Vec::new(), Vec::new());
        for gap in &self.gaps {
            let ([a, b], door) = (gap.pucks.map(|puck| cavities[puck]), self.doorway(cavities, gap));
            let (width, roof) = match gap.opening {
                Opening::Clear | Opening::Tee(_) => continue,
                Opening::Iris(width) => (width, None),
                Opening::Link(link) => {
                    // To tidy sizes, since the cover has them.
                    let up = |mm: f64| (mm * 10.0).ceil() / 10.0;
                    let copper = spec.substrate.copper_thickness.mm();
                    (
                        up(link.width + 2.0 * super::clearance::margin(spec)),
                        Some(board + copper + up(1.3 * board + AIR)),
                    )
                }
            };
            let window = [-0.5, 0.5].map(|side| door.middle + side * width);
            if door.through == 1 {
                windows.push(window);
                continue;
            }
            let (x, y) = ([a.walls[0][1], b.walls[0][0]], a.walls[1]);
            partitions.extend([block([x, [y[0], window[0]]], None), block([x, [window[1], y[1]]], None)]);
            partitions.extend(roof.map(|_| block([x, window], roof)));
        }
        let Some(fold) = self.folds().first() else { return partitions };
        let upper = cavities[fold.pucks[0] + 1].walls[1];
        let slot = self.tee().map(|(tee, [first, _])| {
            let half = SLOT * self.row.line_width / 2.0;
            [-half, half].map(|by| cavities[first].at[0] + tee.arms[0].reach + by)
        });
        let reach =
            |fold: &Gap| [cavities[fold.pucks[0] + 1].walls[0][0], cavities[fold.pucks[1] - 1].walls[0][1]];
        for (y, mut openings) in [
            ([cavities[0].walls[1][1], upper[0]], windows),
            (upper, self.folds().iter().map(reach).collect()),
        ] {
            openings.extend(slot);
            openings.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let edges: Vec<f64> =
                [0.0].into_iter().chain(openings.into_iter().flatten()).chain([length]).collect();
            let solid = edges.chunks_exact(2).filter(|x| x[1] - x[0] > 1e-9);
            partitions.extend(solid.map(|x| block([[x[0], x[1]], y], None)));
        }
        partitions
    }

    /// The way out of a cavity for a bias line: to the far wall, unless the upper row is in the way.
    fn way_out(&self, spec: &Spec, cavity: &Cavity) -> f64 {
        let is_under_a_fold = !self.folds().is_empty() && cavity.walls[1][0] == 0.0;
        if is_under_a_fold && spec.tuning.is_some() { -90.0 } else { 90.0 }
    }

    pub fn draw(&self, spec: &Spec) -> Result<Plan> {
        let cavities = self.cavities();
        let site =
            |(cavity, number): (&Cavity, usize)| Site::new(number, cavity.at, self.way_out(spec, cavity));
        let sites: Vec<Site> = cavities.iter().zip(1..).map(site).collect();
        let mut plan = bare_plan(spec, &self.as_row(), &sites);
        plan.dimensions.retain(|dimension| dimension.from != dimension.to);
        let (structure, far) =
            (&mut plan.structure, |axis: usize| cavities.iter().map(move |each| each.walls[axis][1]));
        [structure.housing.length, structure.housing.width] =
            [0, 1].map(|axis| far(axis).fold(0.0, f64::max));
        structure.pucks.iter_mut().zip(&self.heights).for_each(|(puck, &height)| puck.body.height = height);
        draw_feeds(spec, &self.row, &sites, &mut plan);
        if let Some((tee, pucks)) = self.tee() {
            tee.draw(spec, &self.row, pucks.map(|puck| cavities[puck].at), &mut plan);
        }
        for (index, fold) in self.folds().iter().enumerate() {
            let ends = fold.pucks.map(|puck| cavities[puck].at);
            if index == 0 {
                let [x, y] = cavities[fold.pucks[0] + 1].at;
                plan.dimension("row to row", [x, ends[0][1]], [x, y]);
            }
            if let Opening::Link(link) = fold.opening {
                draw_link(&link, ends, index + 1, &mut plan);
            }
        }
        let is_cut = |gap: &Gap| match gap.opening {
            Opening::Iris(width) => width > self.doorway(&cavities, gap).widest + JAMB * self.row.width / 4.0,
            _ => false,
        };
        if self.gaps.iter().any(is_cut) {
            return Err(Error::refused(
                Refusal::NoRoom,
                "the walls between the pucks leave no room for a window",
            ));
        }
        plan.partitions = self.partitions(spec, &cavities);
        Ok(plan)
    }
}

fn draw_link(link: &Link, [first, last]: [Point; 2], number: usize, plan: &mut Plan) {
    let &Link { form, radius, width, angle, via } = link;
    let net = if form == LinkForm::Open { format!("LINK{number}") } else { GROUND.to_owned() };
    plan.copper(
        &net,
        Shape::Line { from: towards(first, radius, 0.0), to: towards(last, radius, 180.0), width },
    );
    for (centre, start, turn) in
        [(first, 0.0, 1.0), (last, 180.0, if form == LinkForm::Z { 1.0 } else { -1.0 })]
    {
        let [from, to] = [-link.overlap(), angle + link.overlap()].map(|degrees| start + turn * degrees);
        plan.copper(&net, Shape::Arc { centre, radius, from, to, width });
        let at = towards(centre, radius, start + turn * angle);
        plan.structure.vias.extend((form != LinkForm::Open).then_some(Via { at, diameter: via }));
    }
}
