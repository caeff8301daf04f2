//! The closed forms run forward: what a set of dimensions would do.
//!
//! The field solution says where a filter is; the differences of these say which way to move it.

use super::frame::{self, Frame};
use super::tuner::Tuned;
use super::{Cell, bandpass, bandstop};
use crate::Result;
use crate::models::housing::Source;
use crate::network::Ideal;
use crate::spec::{FilterKind, Spec};
use crate::topology::Dimensions;
use crate::units::Voltage;

/// What the walls and tracks do.
#[derive(Default)]
pub(in crate::design) struct Surroundings {
    /// The fraction by which each puck's frequency is raised.
    pub pulls: Vec<f64>,
    pub external_q: Vec<f64>,
    /// Between the neighbours of a bandpass.
    pub couplings: Vec<f64>,
    /// Between the neighbours of a bandstop, in radians.
    pub phases: Vec<f64>,
}

pub(in crate::design) struct Prediction {
    /// Of each puck, at the centre bias.
    pub hz: Vec<f64>,
    /// Of each puck's tuner, in hertz.
    pub ranges: Vec<f64>,
    pub surroundings: Surroundings,
}

/// The models of one puck in one housing.
pub(in crate::design) struct Predictor<'a> {
    spec: &'a Spec,
    network: &'a Ideal,
    frame: Frame,
    source: Source,
    screw: Box<dyn Fn(f64) -> f64>,
}

impl<'a> Predictor<'a> {
    pub fn new(spec: &'a Spec, network: &'a Ideal, dimensions: &Dimensions) -> Result<Self> {
        let frame = Frame::of(spec, dimensions);
        let source = frame::source(spec, frame.mode(frame.mid_travel()))?;
        Ok(Self { spec, network, source, screw: Box::new(frame.screw_curve()), frame })
    }

    /// The dimensions must have the puck and the section of housing that the predictor was made for.
    pub fn predict(&self, dimensions: &Dimensions, bias: Voltage) -> Prediction {
        let cell = Cell::new(self.spec, &self.frame, &self.source, None);
        let surroundings = match self.spec.filter.kind {
            FilterKind::Bandpass => bandpass::surroundings(&cell, dimensions),
            FilterKind::Bandstop => bandstop::surroundings(&cell, self.network, dimensions),
        };
        let (mut hz, mut ranges) = (Vec::new(), Vec::new());
        for (station, pull) in dimensions.stations.iter().zip(&surroundings.pulls) {
            let sized = |(tuning, size)| Tuned::sized(self.spec, tuning, &self.source.mode, size);
            let tuned = self.spec.tuning.as_ref().zip(station.tuner).map(sized);
            let lift = tuned.map_or(1.0, |tuned| tuned.lift * tuned.at(bias).0 * (1.0 + tuned.ring.pull));
            hz.push((self.screw)(station.screw_depth) * (1.0 + pull) * lift);
            ranges.extend(tuned.map(|tuned| tuned.range_hz()));
        }
        Prediction { hz, ranges, surroundings }
    }
}
