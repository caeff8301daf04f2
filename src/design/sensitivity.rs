//! How a built filter answers to its screws and to the places of its pucks.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Design;
use super::deviation::{Effect, Quantity};
use super::estimate::frame::Frame;
use super::estimate::predict::Predictor;
use super::estimate::surroundings::Surroundings;
use crate::Result;
use crate::models::housing::decay;
use crate::models::{hertz, wavenumber};
use crate::network::Value;
use crate::numeric::{evenly, root};
use crate::topology::Dimensions;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Sensitivities {
    /// Depths of a screw in mm, rising, each with how far it raises its puck in hertz.
    screw: Vec<[f64; 2]>,
    /// For each gap of a bandpass, the change in the logarithm of its coupling when it widens by 1 mm.
    pub spacings: Vec<f64>,
    /// For each puck of a bandstop, likewise for its coupling to the line when it moves 1 mm away.
    pub offsets: Vec<f64>,
    /// From the field solution. Without them, the closed forms serve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<Effect>,
}

impl Sensitivities {
    pub(super) fn new(design: &Design) -> Result<Self> {
        const STEP: f64 = 0.02;
        let (spec, dimensions) = (&design.spec, &design.dimensions);
        let frame = Frame::of(spec, dimensions).fitted(&design.fittings);
        // Well past the screws' travel, since that is where a screw may be found.
        let headroom = dimensions.height - frame.stack.faces()[1];
        let [least, most] = match design.fittings.discs.first() {
            Some(disc) => [disc.thickness + 0.01 * headroom, (headroom + frame.travel[1]) / 2.0],
            None => [0.01 * headroom, 0.85 * headroom],
        };
        let hz: Vec<[f64; 2]> =
            evenly(least, most, 13).map(|depth| [depth, hertz(frame.mode(depth).k0)]).collect();
        let scale = spec.filter.centre.hz() / hertz(frame.mode(frame.mid_travel()).k0);

        let screw = hz.iter().map(|&[depth, own]| [depth, (own - hz[0][1]) * scale]).collect();
        if !design.fittings.is_empty() {
            // The row's closed forms know nothing of irises. A coupling falls about as the slowest wave does.
            let decay = decay(&frame.stack, 1, wavenumber(spec.filter.centre.hz())).unwrap_or(0.0);
            return Ok(Self {
                screw,
                spacings: vec![-decay; dimensions.spacings.len()],
                offsets: Vec::new(),
                effects: Vec::new(),
            });
        }

        let predictor = Predictor::new(spec, &design.network, dimensions)?;
        let at = |dimensions: &Dimensions| predictor.predict(dimensions, design.bias(None)).surroundings;
        let slopes = |moved: &Dimensions, values: fn(Surroundings) -> Vec<f64>| -> Vec<f64> {
            values(at(moved))
                .iter()
                .zip(values(at(dimensions)))
                .map(|(after, before)| (after / before).ln() / STEP)
                .collect()
        };
        let (mut wider, mut farther) = (dimensions.clone(), dimensions.clone());
        wider.spacings.iter_mut().for_each(|spacing| *spacing += STEP);
        farther.line.iter_mut().flat_map(|line| &mut line.passes).for_each(|pass| pass.offset += STEP);
        let feeds = |found: Surroundings| found.external_q.iter().map(|q| q.recip()).collect();
        Ok(Self {
            screw,
            spacings: slopes(&wider, |found| found.couplings),
            offsets: if dimensions.line.is_some() { slopes(&farther, feeds) } else { Vec::new() },
            effects: Vec::new(),
        })
    }

    /// The same, with all but the screws' curve taken from the field.
    pub(super) fn with_field(mut self, design: &Design, effects: Vec<Effect>) -> Self {
        let shifted = |puck: usize, axis: usize, value: Value| {
            let own = effects
                .iter()
                .filter(|effect| (effect.quantity, effect.puck) == (Quantity::Shift(axis), Some(puck)));
            own.flat_map(|effect| &effect.changes).find(|change| change.0 == value).map(|change| change.1)
        };
        let unit = design.ideal_width() / design.spec.filter.centre.hz();
        for (gap, slope) in self.spacings.iter_mut().enumerate() {
            let found = shifted(gap + 1, 0, Value::Coupling(gap, gap + 1));
            *slope = found.map_or(*slope, |by| by * unit / design.circuit.coupling(gap, gap + 1));
        }
        let passes = design.dimensions.line.iter().flat_map(|line| &line.passes);
        for (puck, (slope, pass)) in self.offsets.iter_mut().zip(passes).enumerate() {
            *slope = shifted(puck, 1, Value::Feed(puck)).map_or(*slope, |by| by * pass.side());
        }
        Self { effects, ..self }
    }

    /// Whether its effects are those of a filter of some order.
    pub(super) fn suits(&self, order: usize) -> bool {
        let exists = |&(value, by): &(Value, f64)| match value {
            _ if !by.is_finite() => false,
            Value::Frequency(puck) | Value::Pull(puck) | Value::Phase(puck) => puck < order,
            Value::Feed(feed) => feed < order.max(2),
            Value::Coupling(first, second) => first < second && second < order,
            _ => false,
        };
        let is_sound =
            |effect: &Effect| effect.changes.len() <= 5 * order + 1 && effect.changes.iter().all(exists);
        self.effects.len() <= 13 * order && self.effects.iter().all(is_sound)
    }

    /// The least and the greatest depth that is known.
    pub fn depths(&self) -> [f64; 2] {
        [self.screw.first(), self.screw.last()].map(|point| point.map_or(0.0, |point| point[0]))
    }

    /// How far a screw at some depth raises its puck: a cubic through the four nearest points.
    pub fn rise_hz(&self, depth: f64) -> f64 {
        let first = self
            .screw
            .partition_point(|point| point[0] < depth)
            .saturating_sub(2)
            .min(self.screw.len().saturating_sub(4));
        let near = || self.screw.iter().skip(first).take(4);
        let weight =
            |at: f64| near().filter(|p| p[0] != at).map(|p| (depth - p[0]) / (at - p[0])).product::<f64>();
        near().map(|&[at, hz]| hz * weight(at)).sum()
    }

    /// The slope of that, in hertz for each millimetre.
    pub(super) fn steepness(&self, depth: f64) -> f64 {
        const STEP: f64 = 0.01;
        (self.rise_hz(depth + STEP) - self.rise_hz(depth - STEP)) / (2.0 * STEP)
    }

    /// The depth for a rise, if the screw can give it.
    pub fn depth_for(&self, rise_hz: f64) -> Option<f64> {
        let [least, most] = self.depths();
        root(|depth| self.rise_hz(depth) - rise_hz, least, most, 1e-6)
    }
}

impl Design {
    /// How much faster a puck answers to its screw or disc than the one curve of them all says.
    ///
    /// Pucks of unlike heights, or in unlike rooms, differ by a nearly constant factor, which the field's slope gives.
    pub(crate) fn screw_gain(&self, curve: &Sensitivities, puck: usize) -> f64 {
        let own = curve
            .effects
            .iter()
            .filter(|effect| (effect.quantity, effect.puck) == (Quantity::Screw, Some(puck)));
        let solved = own.flat_map(|effect| &effect.changes).find(|change| change.0 == Value::Frequency(puck));
        let slope = curve.steepness(self.dimensions.stations[puck].screw_depth);
        let gain = solved.map(|(_, widths)| widths * self.ideal_width() / slope);
        gain.filter(|gain| !self.fittings.is_empty() && gain.is_normal() && *gain > 0.0).unwrap_or(1.0)
    }

    /// Those that are stored, or for an estimate, which stores none, new ones.
    pub(crate) fn sensitivities(&self) -> Result<Cow<'_, Sensitivities>> {
        self.sensitivities
            .as_ref()
            .map_or_else(|| Sensitivities::new(self).map(Cow::Owned), |stored| Ok(Cow::Borrowed(stored)))
    }
}
