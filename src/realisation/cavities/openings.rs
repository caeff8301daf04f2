//! The pitches, windows and links that give the couplings between cavities.

use std::f64::consts::FRAC_PI_2;

use crate::models::housing::Walls;
use crate::models::track::{End, Strip, loading, via_reactance};
use crate::numeric::{evenly, root};
use crate::realisation::Cell;
use crate::realisation::sizing::frame::tidy;
use crate::realisation::sizing::pucks::highest_stop;
use crate::structure::Shape;
use crate::topology::cavities::{Cavities, Cavity, Dimension, Gap, Link, LinkForm, Opening, Span};
use crate::topology::clearance::AIR;
use crate::{Error, Refusal, Result};

/// The least pitch with and without a wall, over the puck's diameter. Each leaves the design loop a little room.
const CLOSEST: [f64; 2] = [1.07, 1.04];
/// How a span's couplings are weakened, stage by stage. Each has a window's width over its limit, the way from the least
/// pitch to the usual, and the thickness added to the wall, over the puck's diameter.
///
/// Close pucks and a narrow window couple as hard as the reverse, and keep the housing's modes further off. So the
/// window narrows first.
const STAGES: [[f64; 3]; 5] =
    [[0.92, 0.0, 0.0], [0.6, 0.0, 0.0], [0.5, 1.0, 0.0], [0.35, 1.0, 0.0], [0.35, 1.0, 3.0]];
/// The stage beyond which the wall thickens.
const THICKENS: f64 = 3.0;
/// A link's radius, and the widths to try, over the puck's diameter.
const LINK_RADIUS: f64 = 0.42;
const LINK_WIDTHS: [f64; 4] = [0.06, 0.1, 0.15, 0.22];
/// The least and the greatest angle of a link's arcs, and the angle that parts one from the end of a feed.
const LINK_ANGLES: [f64; 2] = [12.0, 90.0];
const APART: f64 = 25.0;
/// How far above the highest stopband a link must resonate, over the centre, and the least and the most that this asks.
const LINK_CLEARANCE: f64 = 0.06;
const LINK_RESONANCE: [f64; 2] = [1.18, 1.36];

/// Sizes the gaps of some cavities.
pub(super) struct Openings<'a> {
    pub cell: &'a Cell<'a>,
    pub cavities: Cavities,
    /// For each gap.
    pub wanted: Vec<f64>,
    /// The thinnest wall.
    pub wall: f64,
}

fn walls(cavity: &Cavity) -> Walls {
    Walls { x: cavity.walls[0], y: cavity.walls[1] }
}

impl Openings<'_> {
    /// The coupling through a gap, and the fraction by which its opening raises each of its pucks.
    pub fn effect(&self, gap: &Gap) -> (f64, [f64; 2]) {
        let all = self.cavities.cavities();
        let (door, pair) = (self.cavities.doorway(&all, gap), gap.pucks.map(|puck| all[puck]));
        let across = 1 - door.through;
        let window = match gap.opening {
            Opening::Clear | Opening::Tee(_) => pair[0].walls[across],
            Opening::Iris(width) => [-0.5, 0.5].map(|side| door.middle + side * width),
            Opening::Link(link) => {
                let (k, pull, _) = self.through_link(&link, gap);
                return (k, [pull; 2]);
            }
        };
        self.cell.window(pair, window)
    }

    /// A link's coupling, its pull on each puck, and its own resonance over the centre.
    ///
    /// Half of it is solved twice: joined to the ground at its middle, which is how one mode of the pair sees it, and
    /// cut there, as the other does.
    fn through_link(&self, link: &Link, gap: &Gap) -> (f64, f64, f64) {
        let (cell, cavity) = (self.cell, self.cavities.cavities()[gap.pucks[0]]);
        let (&Link { radius, width, angle, .. }, [x, y]) = (link, cavity.at);
        let strip = Strip::new(&cell.frame.stack, width, cell.k0);
        let (end, beyond, angle) = if link.form == LinkForm::Open {
            (End::Open, strip.bare.phase * strip.bare.open_end, angle + link.overlap())
        } else {
            let ohms = via_reactance(&cell.frame.stack.substrate, link.via, cell.k0);
            (End::Coil(ohms), (ohms / strip.bare.impedance).atan(), angle)
        };
        let half = [
            Shape::Arc { centre: cavity.at, radius, from: angle, to: 0.0, width },
            Shape::Line {
                from: [x + radius, y],
                to: [x + self.cavities.spans[gap.span].pitch / 2.0, y],
                width,
            },
        ];
        let [joined, cut] = [End::Load(0.0), End::Gap]
            .map(|middle| loading(cell.source, &walls(&cavity), cavity.at, &half, &[strip], [end, middle]));
        let sign = if link.form == LinkForm::Z { -1.0 } else { 1.0 };
        (sign * (joined.pull - cut.pull), (joined.pull + cut.pull) / 2.0, FRAC_PI_2 / (joined.phase + beyond))
    }

    fn members(&self, span: usize) -> Vec<usize> {
        let gaps = &self.cavities.gaps;
        (0..gaps.len())
            .filter(|&gap| {
                gaps[gap].span == span && !matches!(gaps[gap].opening, Opening::Link(_) | Opening::Tee(_))
            })
            .collect()
    }

    /// The logarithm of a gap's coupling over that wanted.
    fn excess(&self, gap: usize) -> f64 {
        (self.effect(&self.cavities.gaps[gap]).0 / self.wanted[gap].abs()).ln()
    }

    fn widest(&self, gap: usize) -> f64 {
        self.cavities.doorway(&self.cavities.cavities(), &self.cavities.gaps[gap]).widest
    }

    /// From a puck's axis to the outer edge of its arc, if it has one that turns past its side toward the next puck.
    fn reach_of_arc(&self, puck: usize) -> Option<f64> {
        self.cavities.feed(puck).filter(|feed| feed.angle > 90.0).map(|feed| feed.radius + feed.width / 2.0)
    }

    /// The least pitch of a span, with a wall or without.
    fn closest(&self, span: usize, walled: bool) -> f64 {
        let (row, gaps) = (&self.cavities.row, &self.cavities.gaps[..self.cavities.order() - 1]);
        let facing = gaps.iter().find(|gap| gap.span == span).and_then(|gap| {
            let [first, second] = gap.pucks.map(|puck| self.reach_of_arc(puck));
            Some(first? + second? + self.cell.margin())
        });
        // Only a wide window that is centred on the pucks lets them stand in it.
        let whole = span == 0 || self.cavities.folds().iter().any(|fold| fold.span == span);
        (CLOSEST[usize::from(!walled)] * row.puck.diameter + 2.0 * AIR + f64::from(whole) * self.wall)
            .max(facing.unwrap_or(0.0))
    }

    /// The narrowest window in whose wall a gap's pucks, and any feed's arc, can stand.
    fn narrowest(&self, gap: usize) -> f64 {
        let (Gap { pucks, span, .. }, row) = (self.cavities.gaps[gap], &self.cavities.row);
        let arcs = pucks.into_iter().filter(|_| span != 0).filter_map(|puck| self.reach_of_arc(puck));
        let arc = arcs.reduce(f64::max).map(|reach| reach + self.cell.margin());
        let (radius, Span { pitch, wall }) =
            (arc.unwrap_or(0.0).max(0.52 * row.puck.diameter + AIR), self.cavities.spans[span]);
        2.0 * (radius.powi(2) - ((pitch - wall) / 2.0).powi(2)).max(0.0).sqrt()
    }

    /// Weakens the couplings across a span, to some place among the [`STAGES`].
    fn slacken(&mut self, span: usize, slack: f64) {
        let (row, least, stage) =
            (&self.cavities.row, self.closest(span, true), (slack as usize).min(STAGES.len() - 2));
        let [share, parted, thicker] = [0, 1, 2]
            .map(|i| STAGES[stage][i] + (slack - stage as f64) * (STAGES[stage + 1][i] - STAGES[stage][i]));
        let (usual, more) = ((row.width + self.wall).max(least), thicker * row.puck.diameter);
        self.cavities.set(Dimension::Pitch(span), least + parted * (usual - least) + more);
        self.cavities.set(Dimension::Wall(span), self.wall + more);
        for gap in self.members(span) {
            let widest = self.widest(gap);
            self.cavities.set(
                Dimension::Opening(gap),
                (share * widest).max(self.narrowest(gap)).min(STAGES[0][0] * widest),
            );
        }
    }

    /// Sets a span for the strongest of its couplings, and returns its slack. A straight row may lose its wall.
    fn fit_span(&mut self, span: usize) -> Result<f64> {
        let members = self.members(span);
        let Some(&first) = members.first() else { return Ok(0.0) };
        let mut least = |slack: f64| {
            self.slacken(span, slack);
            members.iter().map(|&gap| self.excess(gap)).fold(f64::INFINITY, f64::min)
        };
        let (tightest, slack) = (least(0.0), root(&mut least, 0.0, (STAGES.len() - 1) as f64, 1e-4));
        if let Some(slack) = slack {
            self.slacken(span, slack);
            let Span { pitch, wall } = self.cavities.spans[span];
            self.cavities.set(Dimension::Pitch(span), (pitch * 100.0).round() / 100.0);
            self.cavities.set(Dimension::Wall(span), tidy(wall));
            return Ok(slack);
        }
        if tightest > 0.0 || !self.cavities.folds().is_empty() {
            return Err(self.out_of_reach(first, tightest));
        }
        self.slacken(span, 0.0);
        self.cavities.set(Dimension::Opening(first), f64::INFINITY);
        let closest = self.closest(span, false);
        let mut at = |pitch: f64| {
            self.cavities.set(Dimension::Pitch(span), pitch);
            self.excess(first)
        };
        let (most, pitch) = (at(closest), root(&mut at, closest, 2.0 * closest, 1e-4));
        let pitch = pitch.ok_or_else(|| self.out_of_reach(first, most))?;
        self.cavities.set(Dimension::Pitch(span), (pitch * 1e3).round() / 1e3);
        Ok(0.0)
    }

    fn fit_window(&mut self, gap: usize) -> Result<()> {
        let widest = self.widest(gap);
        let mut at = |width: f64| {
            self.cavities.set(Dimension::Opening(gap), width);
            self.excess(gap)
        };
        let (most, width) = (at(widest), root(&mut at, 0.5 * STAGES[3][0] * widest, widest, 1e-4));
        let width = width.ok_or_else(|| self.out_of_reach(gap, most))?;
        self.cavities.set(Dimension::Opening(gap), (width * 1e3).round() / 1e3);
        Ok(())
    }

    /// `excess` is that of the tightest setting.
    fn out_of_reach(&self, gap: usize, excess: f64) -> Error {
        let k = self.wanted[gap].abs();
        self.cell.coupling_out_of_reach(k, k * excess.exp())
    }

    /// Closes a fold with the narrowest link that gives its coupling and resonates far enough away.
    fn fit_link(&mut self, gap: usize) -> Result<()> {
        let (cell, k, Gap { span, pucks, .. }) = (self.cell, self.wanted[gap], self.cavities.gaps[gap]);
        let (fab, diameter, shared) =
            (&cell.spec.fab, cell.frame.puck.diameter, self.members(span).len() > 1);
        let before = if shared { self.cavities.spans[span] } else { Span { pitch: 0.0, wall: self.wall } };
        let clear_to = (highest_stop(cell.spec) + LINK_CLEARANCE).clamp(LINK_RESONANCE[0], LINK_RESONANCE[1]);
        let forms: &[LinkForm] = match cell.tuned {
            _ if k > 0.0 => &[LinkForm::U],
            // One end of a Z would cross its puck's bias line.
            Some(_) => &[LinkForm::Open],
            None => &[LinkForm::Open, LinkForm::Z],
        };
        for (&form, share) in forms.iter().flat_map(|form| LINK_WIDTHS.map(|share| (form, share))) {
            let ring = fab.min_via_pad.mm() - fab.min_drill.mm();
            let via = tidy(
                fab.min_drill
                    .mm()
                    .max(0.4 * share * diameter)
                    .max(cell.frame.stack.substrate.thickness / 8.0),
            );
            let width = tidy((share * diameter).max(if form == LinkForm::Open {
                fab.min_track.mm()
            } else {
                1.1 * (via + ring)
            }));
            let radius = tidy((LINK_RADIUS * diameter).max(cell.inside + width / 2.0));
            let clear = 2.0 * radius + width + 1.5 * cell.margin() + before.wall;
            self.cavities.spans[span] =
                Span { pitch: tidy(before.pitch.max(clear).max(self.closest(span, true))), ..before };
            let link = |angle| Link { form, radius, width, angle, via };
            let at = |angle| self.through_link(&link(angle), &self.cavities.gaps[gap]);
            // A feed's arc turns toward the end of a Z, and under a tuned puck toward the end of any link.
            let meets = |puck: usize| cell.tuned.is_some() || form == LinkForm::Z && puck == pucks[1];
            let feeds =
                pucks.into_iter().filter(|&puck| meets(puck)).filter_map(|puck| self.cavities.feed(puck));
            let room =
                feeds.map(|feed| 180.0 - feed.angle - APART - link(0.0).overlap()).fold(180.0, f64::min);
            // The coupling grows with the arcs, until the link itself resonates at the centre.
            let mut below_resonance =
                evenly(LINK_ANGLES[0], LINK_ANGLES[1], 27).take_while(|&angle| at(angle).2 > 1.0);
            let enough = below_resonance.find(|&angle| at(angle).0 / k >= 1.0);
            let angle =
                enough.and_then(|most| root(|angle| at(angle).0 / k - 1.0, LINK_ANGLES[0] / 2.0, most, 1e-3));
            if let Some(angle) = angle.filter(|&angle| angle < room && at(angle).2 >= clear_to) {
                self.cavities.gaps[gap].opening = Opening::Link(link((angle * 1e3).round() / 1e3));
                self.cavities.mirrored &= form != LinkForm::Z;
                return Ok(());
            }
        }
        let message =
            format!("a zero needs a cross coupling of {k:.4}, which no printed link on this board gives");
        Err(Error::refused(Refusal::WeakLink, message).at_key("filter.stop"))
    }

    /// Each span depends a little on its neighbours, so all are set twice before the windows are.
    pub fn fit(&mut self) -> Result<()> {
        let (order, count) = (self.cavities.order(), self.cavities.gaps.len());
        for fold in order - 1..count {
            let span = self.cavities.gaps[fold].span;
            // A quadruplet's span is set for its inner pair, and a weak iris would part a triplet's pucks too far.
            let inner = self.members(span).into_iter().find(|&gap| gap != fold);
            let own = self.wanted[fold];
            self.wanted[fold] = if inner.is_some() { f64::MIN_POSITIVE } else { own };
            let slack = self.fit_span(span);
            self.wanted[fold] = own;
            if inner.is_some() || own < 0.0 || slack? > THICKENS {
                self.fit_link(fold)?;
            }
        }
        let folded: Vec<usize> = self.cavities.folds().iter().map(|fold| fold.span).collect();
        for span in (0..2).flat_map(|_| (0..order).rev()).filter(|span| !folded.contains(span)) {
            self.fit_span(span)?;
        }
        let windows: Vec<usize> =
            (0..count).filter(|&gap| matches!(self.cavities.gaps[gap].opening, Opening::Iris(_))).collect();
        windows.into_iter().try_for_each(|gap| self.fit_window(gap))
    }
}
