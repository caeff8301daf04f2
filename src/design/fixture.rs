//! A puck in the ceramics maker's test fixture: a closed round cavity, in whose middle it stands on a post of PTFE.

use super::Design;
use crate::models::can::Mode;
use crate::models::{Stack, hertz};
use crate::parts::tolerances;
use crate::structure::{Cylinder, Puck, Substrate};

/// The cavity's diameter and height, over the puck's diameter. Its walls then hardly move the puck.
const CAVITY: [f64; 2] = [3.0, 1.5];
pub(crate) const POST_PERMITTIVITY: f64 = 2.05;

/// Lengths are millimetres.
pub(crate) struct Fixture {
    pub diameter: f64,
    pub height: f64,
    /// The diameter and the height of the post.
    pub post: [f64; 2],
    /// Of TE01δ.
    pub hz: f64,
    /// How far the tolerances let that be out, as a share: for a whole lot, and for one puck against its lot.
    pub spreads: [f64; 2],
}

impl Design {
    /// That of a puck, counted from 0. All of a filter's pucks share the cavity and the post.
    pub(crate) fn fixture(&self, puck: usize) -> Fixture {
        let (structure, sizes) = (&self.plan.structure, self.plan.row.puck);
        let [diameter, height] = CAVITY.map(|ratio| (ratio * sizes.diameter).ceil());
        let own = structure.pucks[puck];
        let post = [own.spacer.unwrap_or(own.body).diameter, (height - sizes.height) / 2.0]
            .map(|mm| (mm * 10.0).ceil() / 10.0);
        let hz = |grown: f64, permittivity: f64| {
            let body = Cylinder {
                diameter: own.body.diameter + grown,
                height: own.body.height + grown,
                permittivity: own.body.permittivity * (1.0 + permittivity / 100.0),
                ..own.body
            };
            let spacer = Cylinder {
                diameter: post[0],
                height: post[1],
                permittivity: POST_PERMITTIVITY,
                loss_tangent: 0.0,
            };
            let stack = Stack {
                substrate: Substrate { thickness: 0.0, ..structure.substrate },
                height,
                bore: self.plan.bore.map_or(0.0, |bore| bore - grown),
                ..Stack::of(structure, Puck { body, spacer: Some(spacer), ..own })
            };
            hertz(Mode::new(&stack, None, diameter / 2.0).k0)
        };
        let drawn = hz(0.0, 0.0);
        let spreads = [hz(0.0, -tolerances::LOT), hz(-tolerances::GROUND, -tolerances::WITHIN_LOT)]
            .map(|hz| hz / drawn - 1.0);
        Fixture { diameter, height, post, hz: drawn, spreads }
    }
}
