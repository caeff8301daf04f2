//! The junction of a diplexer: a line from the far wall, and an arm from it to an arc under each of two pucks.
//!
//! ```text
//!   +----------+-----------||-----------+----------+
//!   |          |           ||           |          |
//!   |==( 1 )      ( 2 ))===++===(( 3 )      ( 4 )==|
//!   |          |    =='          `==    |          |
//!   +----------+------------------------+----------+
//! ```

use super::dimensions::Feed;
use super::plan::{Exit, ExitKind};
use super::{Dimensions, Plan, towards};
use crate::spec::Spec;
use crate::structure::{Point, Port, Shape};

/// The nets of ports 1, 2 and 3.
pub(crate) const NETS: [&str; 3] = ["COM", "CH1", "CH2"];

/// The arm on the side of less x comes first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tee {
    pub arms: [Arm; 2],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Arm {
    /// From the middle of the common line to the puck's axis.
    pub reach: f64,
    pub feed: Feed,
}

impl Tee {
    pub fn pitch(&self) -> f64 {
        self.arms[0].reach + self.arms[1].reach
    }

    /// Draws it between two pucks of a bandpass, whose input and output become ports 2 and 3.
    pub(super) fn draw(&self, spec: &Spec, row: &Dimensions, pucks: [Point; 2], plan: &mut Plan) {
        for (exit, name) in plan.exits.iter_mut().zip(&NETS[1..]) {
            plan.nets.iter_mut().filter(|net| **net == exit.net).for_each(|net| *net = (*name).to_owned());
            (exit.kind, exit.net) = (ExitKind::Output, (*name).to_owned());
        }
        plan.has_straight_feeds = false;
        let (net, width, wall) = (NETS[0], row.line_width, plan.structure.housing.width);
        let [x, y] = [pucks[0][0] + self.arms[0].reach, pucks[0][1]];
        let [at, inside] = [wall, wall - row.port_gap].map(|y| [x, y]);
        let gap = Shape::Line { from: at, to: inside, width };
        plan.structure.ports.insert(0, Port { gap, impedance: spec.filter.impedance.ohms() });
        plan.exits.insert(0, Exit { kind: ExitKind::Input, net: net.to_owned(), at, width });
        plan.copper(net, Shape::Line { from: inside, to: [x, y], width });

        let sides = [(0.0, -1.0), (180.0, 1.0)];
        let [from, to] = [0, 1].map(|side| towards(pucks[side], self.arms[side].feed.radius, sides[side].0));
        plan.copper(net, Shape::Line { from, to, width });
        for ((centre, arm), (start, turn)) in pucks.into_iter().zip(self.arms).zip(sides) {
            plan.copper(net, arm.feed.arc(centre, width, start, turn));
        }
        plan.dimension("wall to junction", [0.0, at[1]], at);
    }
}
