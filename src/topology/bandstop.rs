//! Pucks beside a through line, which bends round those that must couple hard.
//!
//! ```text
//!            ___                       ___
//!           /   \                     /   \
//!          (  +  )        =====.     (  +  )     .=====      turn radius
//!           \_|_/               `\    \_|_/    /'
//!             | offset            `=.   | offset
//!   ==========+==========            `==+=='                 2 x bend
//! ```
//!
//! A section keeps one width from the nearest point of one puck to that of the next.

use super::dimensions::Pass;
use super::plan::ExitKind;
use super::{Dimensions, Plan, Site, Topology, port, towards};
use crate::spec::{FilterKind, Spec};
use crate::structure::Shape;

const NET: &str = "RF";

pub(crate) struct Bandstop;

impl Topology for Bandstop {
    fn name(&self) -> &'static str {
        "bandstop"
    }

    fn kind(&self) -> FilterKind {
        FilterKind::Bandstop
    }

    fn sites(&self, dimensions: &Dimensions) -> Vec<Site> {
        let site = |(i, x): (usize, f64)| {
            let beside = dimensions.line.as_ref().and_then(|line| {
                let pass = line.passes.get(i)?;
                Some((line.y + pass.rise(line.turn_radius), pass.side()))
            });
            let (y, side) = beside.unwrap_or((dimensions.width / 2.0, 1.0));
            Site::new(i + 1, [x, y], 90.0 * side)
        };
        dimensions.axes().into_iter().enumerate().map(site).collect()
    }

    fn draw(&self, spec: &Spec, dimensions: &Dimensions, sites: &[Site], plan: &mut Plan) {
        let Some(line) = &dimensions.line else { return };
        let ends = [ExitKind::Input, ExitKind::Output]
            .map(|kind| port(spec, dimensions, kind, line.y, NET, plan)[0]);
        let passes: Vec<_> = sites.iter().zip(&line.passes).map(|(site, &pass)| (site.at[0], pass)).collect();
        let widths = [&[dimensions.line_width], &line.widths[..], &[dimensions.line_width]].concat();
        for shape in route(line.y, line.turn_radius, ends, &passes, &widths) {
            plan.copper(NET, shape);
        }
        for (site, pass) in sites.iter().zip(&line.passes) {
            plan.dimension(
                format!("offset {}", site.number),
                site.at,
                towards(site.at, pass.offset, -site.way_out),
            );
        }
    }
}

/// The line between two values of x, as shapes that join end to end, each running toward the output.
///
/// `passes` holds each puck's x, and `widths` has one more entry than it.
pub(crate) fn route(
    y: f64,
    turn_radius: f64,
    ends: [f64; 2],
    passes: &[(f64, Pass)],
    widths: &[f64],
) -> Vec<Shape> {
    let straight = |from: f64, to: f64, width| Shape::Line { from: [from, y], to: [to, y], width };
    let mut shapes = Vec::new();
    let (mut start, mut last_width) = (ends[0], widths[0]);
    for (&(x, pass), pair) in passes.iter().zip(widths.windows(2)) {
        let (before, after) = (pair[0], pair[1]);
        let (side, bend, reach) = (pass.side(), pass.bend, pass.reach(turn_radius));
        if bend > 0.0 || before != after {
            shapes.push(straight(start, x - reach, before));
            (start, last_width) = (x + reach, after);
        }
        if bend > 0.0 {
            // Angles are those of a puck above the line, mirrored for one below.
            let arc = |centre, radius, from: f64, to: f64, width| Shape::Arc {
                centre,
                radius,
                from: side * from,
                to: side * to,
                width,
            };
            let round = |from: f64, to: f64, width| {
                arc([x, y + pass.rise(turn_radius)], pass.offset, from - 90.0, to - 90.0, width)
            };
            shapes.push(arc([x - reach, y - side * turn_radius], turn_radius, 90.0, 90.0 - bend, before));
            if before == after {
                shapes.push(round(-bend, bend, before));
            } else {
                shapes.extend([round(-bend, 0.0, before), round(0.0, bend, after)]);
            }
            shapes.push(arc([x + reach, y - side * turn_radius], turn_radius, 90.0 + bend, 90.0, after));
        }
    }
    shapes.push(straight(start, ends[1], last_width));
    shapes
}
