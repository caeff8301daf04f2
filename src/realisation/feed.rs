//! Sizes the open-ended arc by which a port feeds a puck.

use super::sizing::frame::tidy;
use super::sizing::{ARC_RADIUS, Cell, SPARE_COUPLING, Sizing};
use crate::models::housing::Walls;
use crate::models::pickup::Current;
use crate::models::track::{End, Loading, Strip, extent, loading};
use crate::network::Network;
use crate::network::circuit::Line;
use crate::numeric::{evenly, extremes, root};
use crate::structure::{Point, Shape};
use crate::topology::bandpass::{arc_limits, longest_head};
use crate::topology::dimensions::Feed;
use crate::{Error, Refusal, Result};

/// The arcs to try in a cavity: the radius over the usual, and the width over the line's. They start well under the puck,
/// where they couple hardest and keep clear of the walls.
pub(super) const IN_A_CAVITY: [(f64, f64); 8] =
    [(0.9, 1.0), (0.9, 1.5), (0.9, 2.2), (0.9, 3.3), (0.9, 5.0), (0.9, 7.5), (1.1, 1.0), (1.25, 1.0)];
/// The closed forms understate a long arc's coupling to a ring in a close cavity, by about a quarter. So an arc that they
/// give this share of its coupling is still worth refining.
const RING_SHORTFALL: f64 = 0.8;

/// The heads to try for the arcs of a single puck that has a tuner. The last puts one arc on each side.
const HEADS: [Option<f64>; 5] = [Some(0.0), Some(15.0), Some(30.0), Some(45.0), None];

/// An arc, and the housing that it needs.
#[derive(Clone, Copy)]
pub(crate) struct Fed {
    pub feed: Feed,
    pub loading: Loading,
    pub width: f64,
    pub end: f64,
}

impl Fed {
    /// The circuit's line from a port to its puck.
    pub fn line(&self, cell: &Cell) -> Line {
        let straight = cell.strip.bare;
        let length = if is_bent(&self.feed) { cell.frame.port_gap() } else { self.end - self.feed.radius };
        let phase = straight.phase * (length + straight.open_end) + self.loading.phase;
        cell.line(&straight, cell.spec.filter.impedance.ohms(), phase)
    }
}

impl Cell<'_> {
    /// A straight row of a network's pucks, with the usual arc from each port. The pucks stand a housing's width apart,
    /// and their `pulls` are the feeds' alone: a realisation sets the spacings, and adds what its walls do.
    ///
    /// # Errors
    ///
    /// If no arc gives the external Q.
    pub fn fed_row(&self, network: &Network) -> Result<Sizing> {
        let (order, mut doubts) = (network.order, Vec::new());
        let mut ends: Vec<Fed> = Vec::new();
        for feed in network.feeds.iter().take(2) {
            let twin = ends.first().filter(|_| feed.external_q == network.feeds[0].external_q).copied();
            ends.push(twin.map_or_else(|| self.fed_in_a_cavity(order, feed.external_q, &mut doubts), Ok)?);
        }
        let Ok(ends) = <[Fed; 2]>::try_from(ends) else {
            return Err(Error::input("pucks beside a line have no feed arcs").at_key("filter.topology"));
        };
        let width = ends[0].width.max(ends[1].width);
        let mut row = self.frame.dimensions(width, ends.map(|fed| fed.end), vec![width; order - 1]);
        row.feeds = ends.map(|fed| Some(fed.feed));
        let mut pulls = vec![0.0; order];
        pulls[0] += ends[0].loading.pull;
        pulls[order - 1] += ends[1].loading.pull;
        let pickup = |fed: &Fed| {
            let walls = Walls { x: [-fed.end, width / 2.0], ..Walls::guide(width) };
            self.pickup(&walls, ([0.0; 2], 90.0), || standing(self, &walls, &fed.feed))
        };
        let (lines, pickups) =
            (ends.map(|fed| fed.line(self)).into(), ends.iter().filter_map(pickup).collect());
        Ok(Sizing { pickups, doubts, ..Sizing::new(row, pulls, lines) })
    }

    pub(super) fn fed_in_a_cavity(
        &self,
        order: usize,
        external_q: f64,
        doubts: &mut Vec<String>,
    ) -> Result<Fed> {
        let error = match fed(self, order, external_q, &IN_A_CAVITY) {
            Err(error) if self.frame.form.is_ring => error,
            found => return found,
        };
        let Some(Refusal::WeakFeed { .. }) = error.refusal() else { return Err(error) };
        let nearly = fed(self, order, external_q / RING_SHORTFALL, &IN_A_CAVITY)?;
        *doubts = vec!["the feed arcs may not couple as hard as the band needs".to_owned()];
        Ok(nearly)
    }
}

/// The first arc that gives an external Q with some length to spare, or else the first that gives it.
pub(crate) fn fed(cell: &Cell, order: usize, wanted: f64, arcs: &[(f64, f64)]) -> Result<Fed> {
    let (spec, frame) = (cell.spec, cell.frame);
    let (mut barely, mut reached) = (None, Vec::new());
    let heads = if order == 1 && cell.tuned.is_some() { &HEADS[..] } else { &[None] };
    for ((radius, width), head) in arcs.iter().flat_map(|&arc| heads.iter().map(move |&head| (arc, head))) {
        let width = if width == 1.0 { frame.line_width } else { tidy(width * frame.line_width) };
        let least = cell.inside + width / 2.0;
        let free = tidy((radius * ARC_RADIUS * frame.puck.diameter).max(least));
        let radius = spec.feed.arc_radius.map_or(free, |radius| radius.mm());
        let needs = radius + width / 2.0 + cell.margin();
        let housing = cell.housing_width(2.0 * needs.max(cell.wall_distance(order == 1)));
        // Only the plain arc may widen the housing, which lowers its spurious modes.
        let roomy = width == frame.line_width || needs <= frame.width / 2.0;
        let (true, Some(housing)) = (roomy && radius >= least, housing) else { continue };
        let end = tidy(frame.end.max(needs + frame.port_gap()).max(cell.wall_distance(order == 1)));
        let end = end.max(tidy(cell.beside_tuner()));
        let walls =
            Walls { x: [-end, if order == 1 { end } else { f64::INFINITY }], ..Walls::guide(housing) };
        let strip = Strip::new(&frame.stack, width, cell.k0);
        let feed = Feed { radius, angle: 0.0, width, head };
        if head.is_some_and(|head| head > longest_head(spec, frame.line_width, &feed)) {
            continue;
        }
        let at = |angle: f64| arc_loading(cell, &walls, [0.0; 2], &strip, &Feed { angle, ..feed });
        let [shortest, longest] = arc_limits(spec, order, frame.line_width, &feed);
        let scan: Vec<_> =
            evenly(shortest, longest.max(shortest), 15).map(|angle| (angle, at(angle).external_q)).collect();
        reached.extend(scan.iter().map(|point| point.1));
        let Some(first) = scan.iter().position(|point| point.1 <= wanted).filter(|&i| i > 0) else {
            continue;
        };
        let Some(angle) =
            root(|angle| (at(angle).external_q / wanted).ln(), scan[first - 1].0, scan[first].0, 1e-6)
        else {
            continue;
        };
        let fed = Fed { feed: Feed { angle, ..feed }, loading: at(angle), width: housing, end };
        if scan.iter().any(|point| point.1 <= wanted / SPARE_COUPLING) {
            return Ok(fed);
        }
        barely = barely.or(Some(fed));
    }
    barely.ok_or_else(|| {
        if !reached.is_empty() {
            let reach = extremes(reached);
            return match spec.feed.arc_radius {
                Some(radius) if reach[0] > wanted => Error::refused(Refusal::WeakFeed { times: reach[0] / wanted }, format!(
                    "a feed arc of radius {radius} cannot couple as hard as the band needs: an external Q of {wanted:.0}"
                ))
                .at_key("feed.arc_radius"),
                _ => cell.out_of_reach("a feed arc", wanted, reach),
            };
        }
        let least = cell.inside + frame.line_width / 2.0;
        match spec.feed.arc_radius {
            Some(radius) if radius.mm() < least => Error::refused(Refusal::NoRoom, format!(
                "a feed arc of radius {radius} does not clear the spacer or the tuning loop"
            ))
            .with_hint(format!("raise feed.arc_radius to {} mm, or leave it out", tidy(least)))
            .at_key("feed.arc_radius"),
            _ => cell.too_narrow("the feed arcs and any bias lines"),
        }
    })
}

/// Whether a feed's line misses the puck's axis, and so couples too.
fn is_bent(feed: &Feed) -> bool {
    feed.head.is_some_and(|head| head > 0.0)
}

/// What couples of an open-ended feed that circles the origin, starting on its left.
fn path(cell: &Cell, walls: &Walls, feed: &Feed) -> Vec<Shape> {
    let (Feed { radius, angle, width, .. }, from) = (*feed, feed.joint(180.0, 1.0));
    let to = [from.to_radians().cos(), from.to_radians().sin()].map(|share| radius * share);
    let line =
        Shape::Line { from: [walls.x[0] + cell.frame.port_gap(), to[1]], to, width: cell.frame.line_width };
    let arc = Shape::Arc { centre: [0.0; 2], radius, from, to: 180.0 + angle, width };
    is_bent(feed).then_some(line).into_iter().chain([arc]).collect()
}

/// The standing wave on a feed.
pub(super) fn standing(cell: &Cell, walls: &Walls, feed: &Feed) -> Current {
    let (stack, path) = (&cell.frame.stack, path(cell, walls, feed));
    let (phase, mut current) =
        (Strip::new(stack, feed.width, cell.k0).at(stack, feed.radius).phase, Current::default());
    let length: f64 = path.iter().map(|shape| extent(shape).0).sum();
    current.add(&path, |along| (phase * (length - along)).sin().into());
    current
}

/// The loading by a feed of a puck at a point.
pub(super) fn arc_loading(cell: &Cell, walls: &Walls, at: Point, strip: &Strip, feed: &Feed) -> Loading {
    let ends = [End::Load(cell.spec.filter.impedance.ohms()), End::Open];
    loading(cell.source, walls, at, &path(cell, walls, feed), &[*strip, cell.strip], ends)
}
