//! Pucks in a row, coupled through the housing, with a feed arc under each end one.
//!
//! ```text
//!   +------------------------------------------+
//!   |       ___          ___          ___      |
//!   | in   /   \        /   \        /   \  out|
//!   |====((  1  )      (  2  )      (  3  ))===|
//!   |     \\___/        \___/        \___//    |
//!   |      `==  angle                 =='      |
//!   +------------------------------------------+
//!   |<-end->|<-spacing->|
//! ```
//!
//! The arcs mirror each other. Two round one puck would meet, so there the output's takes the other side.

use super::plan::ExitKind;
use super::tuners::{bias_width, margin};
use super::{Dimensions, Plan, Site, Topology, port, towards};
use crate::spec::{FilterKind, Spec};
use crate::structure::Shape;

/// Where the bias line of a puck with two arcs leaves: between the input line and the output arc's end.
const BETWEEN_ARCS: f64 = 140.0;
/// The longest arc in degrees. A longer one would point at the next puck.
const LONGEST: f64 = 160.0;

pub(super) struct Bandpass;

/// The radius of the outer of two arcs that share a puck.
fn shared_radius(dimensions: &Dimensions) -> Option<f64> {
    match dimensions.feeds {
        [Some(input), Some(output)] if dimensions.spacings.is_empty() => {
            Some(input.radius.max(output.radius))
        }
        _ => None,
    }
}

/// The least and the greatest angle of an arc whose inner edge has some radius.
pub(crate) fn arc_limits(spec: &Spec, order: usize, line_width: f64, inner: f64) -> [f64; 2] {
    // The open end must clear the port's line; on a lone puck, the other port's too, or the bias line.
    let beside = |half: f64| (half / inner).min(1.0).asin().to_degrees();
    let shortest = beside(line_width / 2.0).min(60.0) + 5.0;
    let longest = match (order, &spec.tuning) {
        (1, Some(_)) => BETWEEN_ARCS - beside(bias_width(spec).max(0.64) / 2.0 + margin(spec)),
        (1, None) => 180.0 - beside(line_width / 2.0 + margin(spec)),
        _ => LONGEST,
    };
    [shortest, longest]
}

impl Topology for Bandpass {
    fn name(&self) -> &'static str {
        "bandpass"
    }

    fn kind(&self) -> FilterKind {
        FilterKind::Bandpass
    }

    fn sites(&self, dimensions: &Dimensions) -> Vec<Site> {
        let (way_out, clear_at) =
            shared_radius(dimensions).map_or((90.0, 0.0), |radius| (BETWEEN_ARCS, radius));
        let site = |(i, x)| Site { number: i + 1, at: [x, dimensions.width / 2.0], way_out, clear_at };
        dimensions.axes().into_iter().enumerate().map(site).collect()
    }

    fn draw(&self, spec: &Spec, dimensions: &Dimensions, sites: &[Site], plan: &mut Plan) {
        let output_turn = if shared_radius(dimensions).is_some() { 1.0 } else { -1.0 };
        let ends = [
            (ExitKind::Input, "IN", sites.first(), 180.0, 1.0),
            (ExitKind::Output, "OUT", sites.last(), 0.0, output_turn),
        ];
        for ((kind, net, site, start, turn), feed) in ends.into_iter().zip(dimensions.feeds) {
            let (Some(site), Some(feed)) = (site, feed) else { continue };
            let (centre, radius, width) = (site.at, feed.radius, dimensions.line_width);
            let from = port(spec, dimensions, kind, centre[1], net, plan);
            plan.copper(net, Shape::Line { from, to: towards(centre, radius, start), width });
            plan.copper(net, feed.arc(centre, width, start, turn));
            if kind == ExitKind::Input {
                plan.dimension("feed radius", centre, towards(centre, radius, start + feed.angle / 2.0));
            }
        }
    }
}
