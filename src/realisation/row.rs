//! Pucks in an open row: spacings from the couplings, and feed arcs from the external Q.

use super::feed::{Fed, arc_loading, fed, standing};
use super::sizing::refusal::no_room_for_line;
use super::sizing::surroundings::Surroundings;
use super::{Brief, Cell, Parameter, Realisation, Sizing, row_parameters};
use crate::Result;
use crate::models::housing::Walls;
use crate::models::track::Strip;
use crate::network::Network;
use crate::numeric::root;
use crate::structure::Point;
use crate::topology::bandpass::{BETWEEN_ARCS, Bandpass};
use crate::topology::tuners::Family;
use crate::topology::{Dimensions, Plan};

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

/// A housing wider than this many wavelengths has its lowest mode within about 5 % of the band.
const WIDEST_IN_WAVES: f64 = 0.35;

pub(super) struct Row;

impl Realisation for Row {
    fn name(&self) -> &'static str {
        "row"
    }

    fn supports(&self, network: &Network) -> bool {
        network.ports() == 2 && !network.has_zeros() && !network.has_line()
    }

    fn size(&self, cell: &Cell, network: &Network) -> Result<Sizing> {
        size(cell, network)
    }

    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>> {
        row_parameters::parameters(brief)
    }

    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan> {
        row_parameters::draw(brief, &Bandpass, values)
    }
}

/// The warning for an open housing that is so wide as to have modes near the band.
pub(super) fn doubt_of_width(cell: &Cell, width: f64) -> Vec<String> {
    let is_wide = width > WIDEST_IN_WAVES * cell.spec.filter.centre.wavelength().mm();
    Vec::from_iter(
        is_wide.then(|| format!("a housing {width} mm wide may have modes of its own near the band")),
    )
}

fn size(cell: &Cell, network: &Network) -> Result<Sizing> {
    let (order, frame) = (network.order, cell.frame);
    if order == 1 && cell.tuned.is_some_and(|tuned| tuned.family == Family::Line) {
        return Err(no_room_for_line("the two feed arcs of a single puck"));
    }
    let fed @ Fed { feed, loading, width, end } = fed(cell, order, network.feeds[0].external_q, &ARCS)?;
    let facing =
        if order == 2 && feed.angle > 90.0 { 2.0 * feed.radius + feed.width + cell.margin() } else { 0.0 };
    let least =
        frame.least_spacing().max(facing).max(feed.radius + feed.width / 2.0 + cell.margin() + cell.inside);
    let least = least.max(2.0 * cell.beside_tuner());
    let mut spacings = Vec::new();
    for (i, k) in network.couplings.iter().map(|coupling| coupling.k).enumerate() {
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
    let (pickups, doubts) = (pickups.collect(), doubt_of_width(cell, width));
    Ok(Sizing { pickups, doubts, ..Sizing::new(dimensions, pulls, vec![fed.line(cell); 2]) })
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
    root(|d| (coupling(d) / k).ln(), least, 12.0 * least, 1e-7)
        .ok_or_else(|| cell.coupling_out_of_reach(k, coupling(least)))
}

/// What the walls and the feeds of some dimensions do, with each puck shifted from its place.
pub(crate) fn surroundings(cell: &Cell, dimensions: &Dimensions, shifts: &[Point]) -> Surroundings {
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
