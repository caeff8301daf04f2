//! How a built filter answers to its adjusters and to the places of its pucks.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Design;
use super::deviation::{self, Effect, Quantity, Readings};
use super::predict::Predictor;
use super::travel::{Changes, Travel};
use crate::Result;
use crate::models::housing::decay;
use crate::models::{hertz, wavenumber};
use crate::network::Value;
use crate::numeric::{cubic, evenly};
use crate::realisation::sizing::surroundings::Surroundings;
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
    /// One for each adjuster, if any was solved at the ends of its travel.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub travels: Vec<Travel>,
}

impl Sensitivities {
    pub(super) fn new(design: &Design) -> Result<Self> {
        const STEP: f64 = 0.02;
        let (spec, dimensions) = (&design.spec, &design.plan.row);
        let frame = design.frame();
        // Well past a screw's travel, since that is where one may be found.
        let headroom = dimensions.height - frame.stack.faces()[1];
        let [least, most] = match design.plan.discs.first() {
            Some(_) => frame.travel,
            None => [0.01 * headroom, 0.85 * headroom],
        };
        let hz: Vec<[f64; 2]> =
            evenly(least, most, 13).map(|depth| [depth, hertz(frame.mode(depth).k0)]).collect();
        let scale = spec.filter.centre.hz() / hertz(frame.mode(frame.mid_travel()).k0);

        let screw = hz.iter().map(|&[depth, own]| [depth, (own - hz[0][1]) * scale]).collect();
        if !design.plan.is_open_row() {
            // The row's closed forms know nothing of irises. A coupling falls about as the slowest wave does.
            let decay = decay(&frame.stack, 1, wavenumber(spec.filter.centre.hz())).unwrap_or(0.0);
            return Ok(Self {
                screw,
                spacings: vec![-decay; dimensions.spacings.len()],
                offsets: Vec::new(),
                effects: Vec::new(),
                travels: Vec::new(),
            });
        }

        let predictor = Predictor::new(spec, &design.network, dimensions, &design.plan)?;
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
            travels: Vec::new(),
        })
    }

    /// The same, with all but the screws' curve taken from the field.
    pub(super) fn solved(design: &Design, readings: &Readings) -> Result<Self> {
        let mut this = Self::new(design)?;
        let effects = deviation::effects(design, readings, |depth| this.steepness(depth));
        let shifted = |puck: usize, axis: usize, value: Value| {
            let own = effects
                .iter()
                .filter(|effect| (effect.quantity, effect.puck) == (Quantity::Shift(axis), Some(puck)));
            own.flat_map(|effect| &effect.changes).find(|change| change.0 == value).map(|change| change.1)
        };
        let unit = design.ideal_width() / design.spec.filter.centre.hz();
        for (gap, slope) in this.spacings.iter_mut().enumerate() {
            let found = shifted(gap + 1, 0, Value::Coupling(gap, gap + 1));
            *slope = found.map_or(*slope, |by| by * unit / design.circuit.coupling(gap, gap + 1));
        }
        let passes = design.plan.row.line.iter().flat_map(|line| &line.passes);
        for (puck, (slope, pass)) in this.offsets.iter_mut().zip(passes).enumerate() {
            *slope = shifted(puck, 1, Value::Feed(puck)).map_or(*slope, |by| by * pass.side());
        }
        Ok(Self { effects, ..this })
    }

    /// What the field says of one puck's quantity, or with `None` of all the pucks' together.
    pub(super) fn effect(&self, quantity: Quantity, puck: Option<usize>) -> Changes {
        let own = self
            .effects
            .iter()
            .filter(|each| each.quantity == quantity && (puck.is_none() || each.puck == puck));
        own.flat_map(|each| each.changes.iter().copied()).collect()
    }

    /// Whether it is of a filter with so many pucks, and so many adjusters besides theirs.
    pub(super) fn suits(&self, order: usize, extras: usize) -> bool {
        let exists = |&(value, by): &(Value, f64)| match value {
            _ if !by.is_finite() => false,
            Value::Frequency(puck) | Value::Pull(puck) | Value::Phase(puck) => puck < order,
            Value::Feed(feed) => feed < order.max(2),
            Value::Coupling(first, second) => first < second && second < order,
            _ => false,
        };
        let is_sound =
            |effect: &Effect| effect.changes.len() <= 5 * order + 1 && effect.changes.iter().all(exists);
        let has_sides = |travel: &Travel| {
            travel.sides.len() <= 5 * order
                && travel.sides.iter().all(|&(value, [by, _])| exists(&(value, by)))
        };
        self.effects.len() <= 20 * order
            && self.effects.iter().all(is_sound)
            && self.screw.len() > 1
            && (self.travels.len() == order + extras || self.travels.is_empty() && extras == 0)
            && self.travels.iter().all(|travel| travel.is_sound() && has_sides(travel))
    }

    /// Depths of the pucks' adjusters, each with how far it raises a puck in hertz.
    pub(super) fn curve(&self) -> &[[f64; 2]] {
        &self.screw
    }

    /// The slope of that, in hertz for each millimetre.
    pub(super) fn steepness(&self, depth: f64) -> f64 {
        const STEP: f64 = 0.01;
        (cubic(&self.screw, depth + STEP) - cubic(&self.screw, depth - STEP)) / (2.0 * STEP)
    }
}

impl Design {
    /// Those that are stored, or for an estimate, which stores none, new ones.
    pub(crate) fn sensitivities(&self) -> Result<Cow<'_, Sensitivities>> {
        self.sensitivities
            .as_ref()
            .map_or_else(|| Sensitivities::new(self).map(Cow::Owned), |stored| Ok(Cow::Borrowed(stored)))
    }
}
