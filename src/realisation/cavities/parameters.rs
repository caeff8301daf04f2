//! The parameters of a bandpass or a diplexer that has a cavity for each puck.

use crate::realisation::{Brief, Parameter};
use crate::topology::bandpass::arc_limits;
use crate::topology::cavities::{Cavities, Dimension, Opening};
use crate::topology::clearance::AIR;
use crate::topology::tee::Arm;

/// Pucks that are nearer than this many diameters, besides the wall, leave their window little room, so they may move too.
const CLOSE: f64 = 1.1;
/// The nearest that a junction may come to a puck's axis, over its diameter.
const SHORTEST_ARM: f64 = 0.7;

pub(super) fn listed(brief: &Brief, seed: &Cavities) -> Vec<(Dimension, Parameter)> {
    let (row, order, diameter, cavities) = (&seed.row, seed.order(), seed.row.puck.diameter, seed.cavities());
    let mut list = Vec::new();
    if brief.heights.is_none() {
        list.push((Dimension::Diameter, brief.puck_diameter()));
    } else {
        for (puck, &height) in seed.heights.iter().enumerate() {
            let bounds = [0.8, 1.2].map(|share| share * height);
            let parameter =
                Parameter::new(format!("puck height {}", puck + 1), height, bounds, 0.08 * height);
            list.push((Dimension::Height(puck), parameter.in_steps_of(1e-3)));
        }
    }
    for puck in 0..order {
        let depth = brief.screw(puck);
        // A puck with a height of its own has no need of its disc's travel.
        let bounds = if brief.heights.is_some() && brief.equipment.disc.is_some() {
            depth.preferred
        } else {
            depth.bounds
        };
        list.push((Dimension::Depth(puck), Parameter { bounds, ..depth }));
    }
    list.extend([0, 1].map(|end| (Dimension::FeedAngle(end), brief.feed_angle(end))));
    for (index, gap) in seed.gaps.iter().enumerate() {
        let (name, widest) = (
            |what: &str| format!("{what} {}-{}", gap.pucks[0] + 1, gap.pucks[1] + 1),
            seed.doorway(&cavities, gap).widest,
        );
        let (opening, may_move) = match gap.opening {
            Opening::Clear => (None, true),
            Opening::Tee(tee) => {
                for (side, Arm { reach, feed }) in tee.arms.into_iter().enumerate() {
                    let limits = arc_limits(&brief.spec, order, row.line_width, &feed);
                    let angle = Parameter::new(format!("arm angle {}", side + 1), feed.angle, limits, 20.0);
                    let bounds =
                        [(reach - 0.4 * diameter).max(SHORTEST_ARM * diameter), reach + 0.4 * diameter];
                    let reach = Parameter::new(format!("arm {}", side + 1), reach, bounds, 0.15 * diameter);
                    list.extend([(Dimension::ArmAngle(side), angle), (Dimension::Reach(side), reach)]);
                }
                (None, false)
            }
            Opening::Iris(width) => (
                Some(Parameter::new(name("window"), width, [0.6 * width, widest], 0.25 * width)),
                seed.spans[gap.span].pitch - seed.spans[gap.span].wall < CLOSE * diameter,
            ),
            Opening::Link(link) => {
                let bounds = [0.4 * link.angle, 1.3 * link.angle + 5.0];
                (Some(Parameter::new(name("link angle"), link.angle, bounds, 0.15 * link.angle + 2.0)), false)
            }
        };
        list.extend(opening.map(|parameter| (Dimension::Opening(index), parameter)));
        if may_move {
            let pitch = seed.spans[gap.span].pitch;
            let bounds = [(pitch - 0.15 * diameter).max(1.02 * diameter + AIR), pitch + 0.15 * diameter];
            let parameter = Parameter::new(name("pitch"), pitch, bounds, 0.08 * diameter);
            list.push((Dimension::Pitch(gap.span), parameter.with_stiffness(0.2)));
        }
    }
    let mut kept: Vec<(Dimension, Parameter)> = Vec::new();
    for (dimension, parameter) in list {
        if kept.iter().all(|(other, _)| ![dimension, seed.twin(dimension)].contains(other)) {
            kept.push((dimension, parameter));
        }
    }
    kept
}
