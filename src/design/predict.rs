//! The closed forms run forward: what a set of dimensions would do.
//!
//! Their differences stand in for the field's slopes in a design that has none: an estimate, or one of format 1.

use super::Design;
use crate::Result;
use crate::models::hertz;
use crate::models::housing::Source;
use crate::network::{Network, Value};
use crate::realisation::sizing::frame::{self, Frame};
use crate::realisation::sizing::surroundings::Surroundings;
use crate::realisation::sizing::tuned::Tuned;
use crate::realisation::{self, Cell};
use crate::spec::{Spec, Tuning};
use crate::structure::Point;
use crate::topology::tuners::Family;
use crate::topology::{Dimensions, Plan, TunerSize};
use crate::units::Voltage;

pub(super) struct Prediction {
    /// Of each puck, at the centre bias.
    pub hz: Vec<f64>,
    /// Of each puck's tuner, in hertz.
    pub ranges: Vec<f64>,
    pub surroundings: Surroundings,
}

impl Prediction {
    /// How the values of a circuit differ in another.
    pub fn changes(&self, to: &Self, fractional_bandwidth: f64) -> Vec<(Value, f64)> {
        let (a, b) = (&self.surroundings, &to.surroundings);
        let mut changes = Vec::new();
        let mut add = |from: &[f64], to: &[f64], change: &dyn Fn(usize, f64, f64) -> (Value, f64)| {
            changes.extend(from.iter().zip(to).enumerate().map(|(i, (&from, &to))| change(i, from, to)));
        };
        add(&self.hz, &to.hz, &|i, from, to| (Value::Frequency(i), (to / from).ln() / fractional_bandwidth));
        add(&self.ranges, &to.ranges, &|i, from, to| (Value::Pull(i), (to / from).ln()));
        add(&a.external_q, &b.external_q, &|i, from, to| (Value::Feed(i), (from / to).ln()));
        add(&a.couplings, &b.couplings, &|i, from, to| {
            (Value::Coupling(i, i + 1), (to - from) / fractional_bandwidth)
        });
        // The lead comes before the first section.
        add(&a.phases, &b.phases, &|i, from, to| (Value::Phase(i + 1), to - from));
        add(&a.impedances, &b.impedances, &|i, from, to| (Value::Impedance(i), (to / from).ln()));
        changes
    }
}

/// One puck's part in changes that all the pucks made together.
pub(super) fn share(design: &Design, changes: &[(Value, f64)], puck: usize) -> Vec<(Value, f64)> {
    let fed = design.network.fed_pucks();
    let part = |value: Value| match value {
        Value::Feed(feed) => f64::from(fed.get(feed) == Some(&puck)),
        Value::Frequency(i) | Value::Pull(i) => f64::from(i == puck),
        Value::Coupling(a, b) => f64::from(a == puck || b == puck) / 2.0,
        Value::Phase(line) => f64::from(line == puck || line == puck + 1) / 2.0,
        _ => 0.0,
    };
    changes.iter().map(|&(value, by)| (value, by * part(value))).filter(|(_, by)| *by != 0.0).collect()
}

/// The models of one puck in one housing.
pub(super) struct Predictor<'a> {
    spec: &'a Spec,
    network: &'a Network,
    tuner: Option<(&'a Tuning, Family)>,
    frame: Frame,
    source: Source,
    screw: Box<dyn Fn(f64) -> f64 + Sync>,
}

impl<'a> Predictor<'a> {
    pub fn new(spec: &'a Spec, network: &'a Network, dimensions: &Dimensions, plan: &Plan) -> Result<Self> {
        let frame = Frame::of(spec, dimensions).fitted(&plan.equipment());
        let source = frame::source(spec, frame.mode(frame.mid_travel()))?;
        Ok(Self {
            spec,
            network,
            tuner: Family::with(spec)?,
            source,
            screw: Box::new(frame.screw_curve()),
            frame,
        })
    }

    /// One that takes every screw to have the same depth, whatever the dimensions say. It is quicker to make.
    pub fn at_depth(
        spec: &'a Spec,
        network: &'a Network,
        dimensions: &Dimensions,
        plan: &Plan,
        depth: f64,
    ) -> Result<Self> {
        let frame = Frame::of(spec, dimensions).fitted(&plan.equipment());
        let source = frame::source(spec, frame.mode(depth))?;
        let hz = hertz(source.mode.k0);
        Ok(Self { spec, network, tuner: Family::with(spec)?, source, screw: Box::new(move |_| hz), frame })
    }

    /// The dimensions must have the puck and the section of housing that the predictor was made for.
    pub fn predict(&self, dimensions: &Dimensions, bias: Voltage) -> Prediction {
        self.shifted(dimensions, bias, &vec![[0.0; 2]; dimensions.stations.len()])
    }

    /// What some dimensions would do with each puck a little off its place, while the tracks stay where they are.
    pub fn shifted(&self, dimensions: &Dimensions, bias: Voltage, shifts: &[Point]) -> Prediction {
        let cell = Cell::new(self.spec, &self.frame, &self.source, None);
        let surroundings = realisation::surroundings(&cell, self.network, dimensions, shifts);
        let (mut hz, mut ranges) = (Vec::new(), Vec::new());
        for (i, (station, pull)) in dimensions.stations.iter().zip(&surroundings.pulls).enumerate() {
            let outward = shifts[i][1] * dimensions.line.as_ref().map_or(1.0, |line| line.passes[i].side());
            let sized = |((tuning, family), size): ((_, Family), TunerSize)| {
                // The mean share of that shift which brings the puck nearer to the track.
                let nearer = match family {
                    Family::Line => 1.0,
                    Family::Arc => (size.arm / size.radius).sin() * size.radius / size.arm,
                    _ => 0.0,
                };
                let size = TunerSize { radius: size.radius - nearer * outward, ..size };
                Tuned::sized(self.spec, tuning, family, &self.source.mode, size)
            };
            let tuned = self.tuner.zip(station.tuner).map(sized);
            let lift = tuned.map_or(1.0, |tuned| tuned.lift * tuned.at(bias).0 * (1.0 + tuned.ring.pull));
            hz.push((self.screw)(station.screw_depth) * (1.0 + pull) * lift);
            ranges.extend(tuned.map(|tuned| tuned.range_hz()));
        }
        Prediction { hz, ranges, surroundings }
    }
}
