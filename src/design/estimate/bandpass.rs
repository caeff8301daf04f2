//! Spacings from the couplings, and feed arcs from the external Q.

use super::frame::tidy;
use super::refusal::no_room_for_line;
use super::surroundings::Surroundings;
use super::{ARC_RADIUS, Cell, Draft, SPARE_COUPLING};
use crate::models::housing::Walls;
use crate::models::pickup::Current;
use crate::models::track::{End, Loading, Strip, extent, loading};
use crate::network::Ideal;
use crate::network::circuit::Line;
use crate::numeric::{evenly, root};
use crate::structure::{Point, Shape};
use crate::topology::Dimensions;
use crate::topology::bandpass::{BETWEEN_ARCS, arc_limits, longest_head};
use crate::topology::dimensions::Feed;
use crate::topology::tuners::Family;
use crate::{Error, Result};

/// The arcs to try in turn: the radius over the usual, and the width over the line's. The wide ones are
/// quarter-wave transformers for a wide band or a thin board, and the last are for a very narrow band.
const ARCS: [(f64, f64); 9] = [
    (1.0, 1.0),
    (1.0, 1.5),
    (1.0, 2.2),
    (1.0, 3.3),
    (1.0, 5.0),
    (1.0, 7.5),
    (1.15, 1.0),
    (1.3, 1.0),
    (1.5, 1.0),
];

/// The heads to try for the arcs of a single puck that has a tuner. The last puts one arc on each side.
const HEADS: [Option<f64>; 5] = [Some(0.0), Some(15.0), Some(30.0), Some(45.0), None];

/// An arc, and the housing that it needs.
#[derive(Clone, Copy)]
pub(super) struct Fed {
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

pub(super) fn draft(cell: &Cell, network: &Ideal) -> Result<Draft> {
    let (order, frame) = (network.order, cell.frame);
    if order == 1 && cell.tuned.is_some_and(|tuned| tuned.family == Family::Line) {
        return Err(no_room_for_line("the two feed arcs of a single puck"));
    }
    let fed @ Fed { feed, loading, width, end } = fed(cell, network, &ARCS)?;
    let facing =
        if order == 2 && feed.angle > 90.0 { 2.0 * feed.radius + feed.width + cell.margin() } else { 0.0 };
    let least =
        frame.least_spacing().max(facing).max(feed.radius + feed.width / 2.0 + cell.margin() + cell.inside);
    let least = least.max(2.0 * cell.beside_tuner());
    let mut spacings = Vec::new();
    for (i, &k) in network.couplings.iter().enumerate() {
        let mirror = spacings.get(order - 2 - i).copied();
        spacings
            .push(mirror.map_or_else(|| spacing(cell, width, end, [i == 0, i + 2 == order], least, k), Ok)?);
    }
    let mut dimensions = frame.dimensions(width, [end; 2], spacings);
    dimensions.feeds = [Some(feed); 2];
    let walls = Walls::closed(dimensions.length(), width);
    let pull = |(i, x): (usize, f64)| {
        let arcs = f64::from(u8::from(i == 0) + u8::from(i + 1 == order));
        cell.source.wall_pull(&walls, [x, width / 2.0]) + arcs * loading.pull
    };
    let pulls = dimensions.axes().into_iter().enumerate().map(pull).collect();
    // Each feed is taken as the input is drawn. One on the far side of a lone puck has the bias line behind it.
    let outs =
        if order == 1 && feed.head.is_none() { [BETWEEN_ARCS, BETWEEN_ARCS - 180.0] } else { [90.0; 2] };
    let walls = Walls { x: [-end, dimensions.length() - end], ..Walls::guide(width) };
    let pickups = outs
        .into_iter()
        .filter_map(|out| cell.pickup(&walls, ([0.0; 2], out), || standing(cell, &walls, &feed)));
    Ok(Draft {
        pickups: pickups.collect(),
        dimensions,
        pulls,
        lines: vec![fed.line(cell); 2],
        strays: Vec::new(),
    })
}

/// The distance that gives a coupling. `at_end` says which of the two pucks has an end wall behind it.
fn spacing(cell: &Cell, width: f64, end: f64, at_end: [bool; 2], least: f64, k: f64) -> Result<f64> {
    let behind = at_end.map(|at_end| if at_end { end } else { f64::INFINITY });
    let coupling = |d: f64| {
        cell.source.coupling(
            &Walls { x: [-behind[0], d + behind[1]], ..Walls::guide(width) },
            [0.0; 2],
            [d, 0.0],
        )
    };
    root(|d| (coupling(d) / k).ln(), least, 12.0 * least, 1e-7).ok_or_else(|| {
        let (most, bandwidth) = (coupling(least), cell.spec.filter.bandwidth.hz() / 1e6);
        let error = if most < k {
            Error::infeasible(format!(
                "the band needs a coupling of {k:.4}, and pucks as close as they can stand give {most:.4}"
            ))
            .with_hint(format!(
                "narrow filter.bandwidth to under {:.3} MHz, or lower resonator.permittivity",
                bandwidth * most / k
            ))
        } else {
            Error::infeasible(format!(
                "the band needs a coupling of {k:.1e}, less than this housing gives at any sensible spacing"
            ))
            .with_hint("widen filter.bandwidth, or lower housing.height")
        };
        error.at_key("filter.bandwidth")
    })
}

/// The first arc that gives the external Q with some length to spare, or else the first that gives it.
pub(super) fn fed(cell: &Cell, network: &Ideal, arcs: &[(f64, f64)]) -> Result<Fed> {
    let (spec, frame, wanted) = (cell.spec, cell.frame, network.external_q[0]);
    let (mut barely, mut reached) = (None, Vec::new());
    let heads = if network.order == 1 && cell.tuned.is_some() { &HEADS[..] } else { &[None] };
    for ((radius, width), head) in arcs.iter().flat_map(|&arc| heads.iter().map(move |&head| (arc, head))) {
        let width = if width == 1.0 { frame.line_width } else { tidy(width * frame.line_width) };
        let least = cell.inside + width / 2.0;
        let free = tidy((radius * ARC_RADIUS * frame.puck.diameter).max(least));
        let radius = spec.feed.arc_radius.map_or(free, |radius| radius.mm());
        let needs = radius + width / 2.0 + cell.margin();
        let housing = cell.housing_width(2.0 * needs.max(cell.wall_distance(network.order == 1)));
        // Only the plain arc may widen the housing, which lowers its spurious modes.
        let roomy = width == frame.line_width || needs <= frame.width / 2.0;
        let (true, Some(housing)) = (roomy && radius >= least, housing) else { continue };
        let end = tidy(frame.end.max(needs + frame.port_gap()).max(cell.wall_distance(network.order == 1)));
        let end = end.max(tidy(cell.beside_tuner()));
        let walls = Walls {
            x: [-end, if network.order == 1 { end } else { f64::INFINITY }],
            ..Walls::guide(housing)
        };
        let strip = Strip::new(&frame.stack, width, cell.k0);
        let feed = Feed { radius, angle: 0.0, width, head };
        if head.is_some_and(|head| head > longest_head(spec, frame.line_width, &feed)) {
            continue;
        }
        let at = |angle: f64| arc_loading(cell, &walls, [0.0; 2], &strip, &Feed { angle, ..feed });
        let [shortest, longest] = arc_limits(spec, network.order, frame.line_width, &feed);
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
            let reach = crate::numeric::extremes(reached);
            return match spec.feed.arc_radius {
                Some(radius) if reach[0] > wanted => Error::infeasible(format!(
                    "a feed arc of radius {radius} cannot couple as hard as the band needs: an external Q of {wanted:.0}"
                ))
                .with_hint("leave feed.arc_radius out, or narrow filter.bandwidth")
                .at_key("feed.arc_radius"),
                _ => cell.out_of_reach("a feed arc", wanted, reach),
            };
        }
        let least = cell.inside + frame.line_width / 2.0;
        match spec.feed.arc_radius {
            Some(radius) if radius.mm() < least => Error::infeasible(format!(
                "a feed arc of radius {radius} does not clear the spacer or the tuning loop"
            ))
            .with_hint(format!("raise feed.arc_radius to {} mm, or leave it out", tidy(least)))
            .at_key("feed.arc_radius"),
            _ => cell.too_narrow("the feed arcs and any bias lines"),
        }
    })
}

/// What the walls and the feeds of some dimensions do, with each puck shifted from its place.
pub(super) fn surroundings(cell: &Cell, dimensions: &Dimensions, shifts: &[Point]) -> Surroundings {
    let (axes, y) = (dimensions.axes(), dimensions.width / 2.0);
    let places: Vec<Point> = axes.iter().zip(shifts).map(|(x, shift)| [x + shift[0], y + shift[1]]).collect();
    let walls = Walls::closed(dimensions.length(), dimensions.width);
    let mut found = Surroundings {
        pulls: places.iter().map(|&at| cell.source.wall_pull(&walls, at)).collect(),
        couplings: places.windows(2).map(|pair| cell.source.coupling(&walls, pair[0], pair[1])).collect(),
        ..Surroundings::default()
    };
    // The output is the input's mirror image, or on a lone puck it may be the input turned half round.
    let is_turned = axes.len() == 1 && dimensions.feeds[0].is_some_and(|feed| feed.head.is_none());
    let ends = [(0, [1.0, 1.0]), (axes.len() - 1, [-1.0, if is_turned { -1.0 } else { 1.0 }])];
    for (feed, (puck, signs)) in dimensions.feeds.iter().flatten().zip(ends) {
        let walls = Walls { x: [-axes[0], dimensions.length() - axes[0]], ..Walls::guide(dimensions.width) };
        let strip = Strip::new(&cell.frame.stack, feed.width, cell.k0);
        let at = [0, 1].map(|axis| signs[axis] * shifts[puck][axis]);
        let loading = arc_loading(cell, &walls, at, &strip, feed);
        found.pulls[puck] += loading.pull;
        found.external_q.push(loading.external_q);
    }
    found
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

/// The standing wave on that.
fn standing(cell: &Cell, walls: &Walls, feed: &Feed) -> Current {
    let (stack, path) = (&cell.frame.stack, path(cell, walls, feed));
    let (phase, mut current) =
        (Strip::new(stack, feed.width, cell.k0).at(stack, feed.radius).phase, Current::default());
    let length: f64 = path.iter().map(|shape| extent(shape).0).sum();
    current.add(&path, |along| (phase * (length - along)).sin().into());
    current
}

/// The loading by that of a puck at a point.
fn arc_loading(cell: &Cell, walls: &Walls, at: Point, strip: &Strip, feed: &Feed) -> Loading {
    let ends = [End::Load(cell.spec.filter.impedance.ohms()), End::Open];
    loading(cell.source, walls, at, &path(cell, walls, feed), &[*strip, cell.strip], ends)
}
