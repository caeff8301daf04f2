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
//! The arcs mirror each other. Two long ones round one puck would meet, so there the output's takes the other side. If that
//! puck has a tuner, they face each other where they can: both then run away from the tuner's middle, where it hides most.

use super::clearance::margin;
use super::plan::ExitKind;
use super::tuners::bias_width;
use super::{Dimensions, Feed, Plan, Site, Topology, port, towards};
use crate::spec::{FilterKind, Spec};
use crate::structure::Shape;

/// Where the bias line of a puck with two arcs leaves: between the input line and the output arc's end.
pub(crate) const BETWEEN_ARCS: f64 = 140.0;
/// The longest arc in degrees. A longer one would point at the next puck.
const LONGEST: f64 = 160.0;
/// With a longer head, the port's line would run back beside the arc and undo its coupling.
const LONGEST_HEAD: f64 = 50.0;

pub(crate) struct Bandpass;

/// The radius of the outer of two arcs that share a puck, one on each side.
fn shared_radius(dimensions: &Dimensions) -> Option<f64> {
    match dimensions.feeds {
        [Some(input), Some(output)] if dimensions.spacings.is_empty() && input.head.is_none() => {
            Some(input.radius.max(output.radius))
        }
        _ => None,
    }
}

/// The angle that some length takes beside the inner edge of an arc.
fn beside(feed: &Feed, length: f64) -> f64 {
    (length / (feed.radius - feed.width / 2.0)).min(1.0).asin().to_degrees()
}

/// Half the room that a bias line needs between two arcs.
fn bias_room(spec: &Spec) -> f64 {
    bias_width(spec).max(0.64) / 2.0 + margin(spec)
}

/// The least and the greatest angle of an arc.
pub(crate) fn arc_limits(spec: &Spec, order: usize, line_width: f64, feed: &Feed) -> [f64; 2] {
    // The open end must clear the port's line; on a lone puck, the other arc or its line too, or the bias line.
    let shortest = beside(feed, line_width / 2.0).min(60.0) + 5.0;
    let longest = match (order, &spec.tuning) {
        _ if feed.head.is_some() => 90.0 - beside(feed, margin(spec) / 2.0),
        (1, Some(_)) => BETWEEN_ARCS - beside(feed, bias_room(spec)),
        (1, None) => 180.0 - beside(feed, line_width / 2.0 + margin(spec)),
        _ => LONGEST,
    };
    [shortest, longest]
}

/// The greatest head that leaves room for the bias line.
pub(crate) fn longest_head(spec: &Spec, line_width: f64, feed: &Feed) -> f64 {
    let overlap = (line_width / 2.0 / feed.radius).min(1.0).asin().to_degrees();
    (90.0 - overlap - beside(feed, bias_room(spec))).min(LONGEST_HEAD)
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
        // Where the sites' bias lines leave is for a topology that builds on this one to change.
        let usual: Vec<Site> =
            sites.iter().map(|site| Site { way_out: site.way_out.abs(), ..*site }).collect();
        draw_feeds(spec, dimensions, &usual, plan);
    }
}

/// Which way the arcs of a puck turn from the input's side: 1 toward less y, which leaves the far wall to a bias line, or
/// −1 where that line makes for the near wall.
pub(super) fn arc_turn(site: &Site) -> f64 {
    site.way_out.signum()
}

/// Adds the ports, each with its line and its arc under the first or the last of some sites.
pub(crate) fn draw_feeds(spec: &Spec, dimensions: &Dimensions, sites: &[Site], plan: &mut Plan) {
    let output_turn = if shared_radius(dimensions).is_some() { 1.0 } else { -1.0 };
    let ends = [
        (ExitKind::Input, "IN", sites.first(), 180.0, 1.0),
        (ExitKind::Output, "OUT", sites.last(), 0.0, output_turn),
    ];
    plan.has_straight_feeds = true;
    for ((kind, net, site, start, turn), feed) in ends.into_iter().zip(dimensions.feeds) {
        let (Some(site), Some(feed)) = (site, feed) else { continue };
        let (centre, radius, width, turn) =
            (site.at, feed.radius, dimensions.line_width, turn * arc_turn(site));
        let to = towards(centre, radius, feed.joint(start, turn));
        let from = port(spec, dimensions, kind, to[1], net, plan);
        plan.copper(net, Shape::Line { from, to, width });
        plan.copper(net, feed.arc(centre, width, start, turn));
        if kind == ExitKind::Input {
            plan.dimension("feed radius", centre, towards(centre, radius, start + turn * feed.angle / 2.0));
        }
    }
}
