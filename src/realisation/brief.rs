//! What a realisation is given, and the parts that every filter has.

use std::any::Any;
use std::sync::Arc;

use super::Parameter;
use crate::network::Network;
use crate::spec::Spec;
use crate::structure::Point;
use crate::topology::adjusters::Equipment;
use crate::topology::bandpass::{arc_limits, draw_feeds};
use crate::topology::plan::ExitKind;
use crate::topology::{self, Dimensions, Plan, Site};
use crate::units::Voltage;

/// A disc's travel is for the lot of ceramic, so the design should use no more than this share of it either way.
const DISC_PLAY: f64 = 0.02;

/// The filter to realise, with what the closed forms know of it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Brief {
    /// What was asked, with every default filled in.
    pub spec: Spec,
    /// The row that the realisation [sized](super::Realisation::size), or else the plain one. Its puck, housing, spacings and
    /// feeds are the seeds.
    pub row: Dimensions,
    /// The bias at which to draw any varactors.
    pub bias: Voltage,
    pub(crate) network: Network,
    /// Of each puck, unless all have the row's.
    pub(crate) heights: Option<Vec<f64>>,
    pub(crate) equipment: Equipment,
    pub(crate) own: Option<Arc<dyn Any + Send + Sync>>,
}

impl Brief {
    /// The number of pucks.
    pub fn order(&self) -> usize {
        self.network.order
    }

    /// The coupling wanted between two pucks, counted from 0.
    pub fn coupling(&self, first: usize, second: usize) -> f64 {
        self.network.coupling(first, second)
    }

    /// The dimensions that the realisation kept with [`Sizing::with`](super::Sizing::with), if they are of this type.
    pub fn own<T: Any>(&self) -> Option<&T> {
        self.own.as_deref()?.downcast_ref()
    }

    /// The length of the arc at one end of the row, in degrees: 0 is the input's, and 1 the output's.
    pub fn feed_angle(&self, end: usize) -> Parameter {
        let feed = self.row.feeds[end];
        let limits =
            feed.map_or([0.0; 2], |feed| arc_limits(&self.spec, self.order(), self.row.line_width, &feed));
        let angle = Parameter::new(
            format!("feed angle {}", end + 1),
            feed.map_or(0.0, |feed| feed.angle),
            limits,
            30.0,
        );
        Parameter { is_feed: end == 0, ..angle }
    }

    /// Adds both ports to a plan, each with its line and an arc of some angle under the first or the last puck.
    pub fn feeds(&self, plan: &mut Plan, angles: [f64; 2]) {
        for (feed, angle) in plan.row.feeds.iter_mut().flatten().zip(angles) {
            feed.angle = angle;
        }
        draw_feeds(&self.spec, &plan.row.clone(), &plan.sites.clone(), plan);
    }

    /// The depth of a puck's tuning screw or disc, which keeps travel both ways if it can.
    pub fn screw(&self, puck: usize) -> Parameter {
        let [shallow, deep] = self.row.screw_travel;
        let within = |share: f64| [shallow + share * (deep - shallow), deep - share * (deep - shallow)];
        let (name, seed) = (format!("screw {}", puck + 1), self.row.stations[puck].screw_depth);
        let (preferred, unit) = match self.equipment.disc.is_none() {
            true => (within(0.2), (deep - shallow) / 2.0),
            false => {
                ([-DISC_PLAY, DISC_PLAY].map(|play| seed + play * (deep - shallow)), (deep - shallow) / 8.0)
            }
        };
        // At X band, a micrometre is a tenth of a megahertz.
        Parameter { preferred, grid: 1e-4, ..Parameter::new(name, seed, within(0.05), unit) }
            .with_stiffness(0.02)
    }

    /// The diameter of every puck, which takes up what the screws cannot. It is fixed if the spec gives it.
    pub fn puck_diameter(&self) -> Parameter {
        let seed = self.row.puck.diameter;
        let play = if self.spec.resonator.size.is_some() { 0.0 } else { 0.02 * seed };
        Parameter::new("puck diameter", seed, [seed - play, seed + play], 0.01 * seed).in_steps_of(1e-3)
    }

    /// A housing of a length and a width, with a puck of some diameter at each place, and over each a screw of some
    /// depth. It has no copper yet.
    pub fn plan(&self, [length, width]: [f64; 2], diameter: f64, pucks: &[(Point, f64)]) -> Plan {
        let mut row = Dimensions { width, ..self.row.clone() };
        row.puck.diameter = diameter;
        for (station, &(_, depth)) in row.stations.iter_mut().zip(pucks) {
            station.screw_depth = depth;
        }
        let sites: Vec<Site> =
            pucks.iter().zip(1..).map(|(puck, number)| Site::new(number, puck.0, 90.0)).collect();
        let mut plan = topology::bare_plan(&self.spec, &row, &sites);
        plan.structure.housing.length = length;
        plan
    }

    /// Adds the input or the output at some y, and returns where its track begins. That is `row.line_width` wide.
    pub fn port(&self, plan: &mut Plan, kind: ExitKind, y: f64, net: &str) -> Point {
        topology::port(&self.spec, &self.row, kind, y, net, plan)
    }
}
