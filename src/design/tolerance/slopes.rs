//! What each error does to the circuit: by the slopes of the solved field, or else by the closed forms.

use rayon::prelude::*;

use super::super::Design;
use super::super::estimate::predict::{Prediction, Predictor};
use super::causes::{Cause, Quantity};
use crate::design::sensitivity::Sensitivities;
use crate::network::Value;
use crate::spec::FilterKind;
use crate::{Error, Result};

/// Changes to a circuit's values.
pub(super) type Effect = Vec<(Value, f64)>;

/// One random variable.
pub(super) struct Variable {
    /// Its place in the list of causes.
    pub cause: usize,
    pub quantity: Quantity,
    /// `None` if all the pucks share it.
    pub puck: Option<usize>,
    /// Of one unit. A screw has none, since its curve is not straight.
    pub effect: Effect,
}

pub(super) struct Slopes {
    pub variables: Vec<Variable>,
    /// What each screw does besides tuning its puck, for each hertz that it raises it.
    pub screws: Vec<Effect>,
}

/// One puck's part in an effect that all the pucks had together.
fn share(design: &Design, effect: &Effect, puck: usize) -> Effect {
    let (last, bandpass) = (design.network.order - 1, design.spec.filter.kind == FilterKind::Bandpass);
    let part = |value: Value| match value {
        Value::Feed(end) if bandpass => f64::from(end * last == puck),
        Value::Frequency(i) | Value::Pull(i) | Value::Feed(i) => f64::from(i == puck),
        Value::Coupling(a, b) => f64::from(a == puck || b == puck) / 2.0,
        Value::Phase(line) => f64::from(line == puck || line == puck + 1) / 2.0,
        _ => 0.0,
    };
    effect.iter().map(|&(value, by)| (value, by * part(value))).filter(|(_, by)| *by != 0.0).collect()
}

/// What the field says of one puck's quantity, or with `None` of all the pucks' together.
fn stored(curve: &Sensitivities, quantity: Quantity, puck: Option<usize>) -> Effect {
    let own = curve
        .effects
        .iter()
        .filter(|each| each.quantity == quantity && (puck.is_none() || each.puck == puck));
    own.flat_map(|each| each.changes.iter().copied()).collect()
}

/// An effect by the closed forms, with the field's in its place if the design has that. The coupling matrix does not
/// show the impedance of a line, for which the closed form is exact enough.
fn solved(curve: &Sensitivities, quantity: Quantity, puck: Option<usize>, mut effect: Effect) -> Effect {
    if !curve.effects.is_empty() && quantity != Quantity::Screw {
        effect.retain(|(value, _)| matches!(value, Value::Impedance(_)));
        effect.extend(stored(curve, quantity, puck));
    }
    effect
}

/// What the field says that a puck's screw does, for each hertz that it raises the puck.
fn solved_screw(design: &Design, curve: &Sensitivities, puck: usize) -> Option<Effect> {
    let own = stored(curve, Quantity::Screw, Some(puck));
    let &(_, rise) = own.iter().find(|(value, _)| *value == Value::Frequency(puck))?;
    Some(own.iter().map(|&(value, by)| (value, by / (rise * design.ideal_width()))).collect())
}

/// Each puck if it has its own error, or else `None` for them all.
fn pucks(design: &Design, cause: &Cause) -> Vec<Option<usize>> {
    if cause.each { (0..design.network.order).map(Some).collect() } else { vec![None] }
}

impl Slopes {
    pub fn new(design: &Design, curve: &Sensitivities, causes: &[Cause]) -> Result<Self> {
        if design.fittings.is_empty() && design.network.zeros.is_empty() {
            Self::of_row(design, curve, causes)
        } else {
            Self::of_field(design, curve, causes)
        }
    }

    /// For a filter that the closed forms do not describe.
    fn of_field(design: &Design, curve: &Sensitivities, causes: &[Cause]) -> Result<Self> {
        if curve.effects.is_empty() {
            let cause =
                "an estimate cannot say what errors do to a filter with irises, rings, discs or links";
            return Err(Error::infeasible(cause).with_hint("build it without --quick, and study that design"));
        }
        let mut variables = Vec::new();
        for (index, cause) in causes.iter().enumerate() {
            for &quantity in cause.quantities {
                let effect = |puck| {
                    if quantity == Quantity::Screw { Effect::new() } else { stored(curve, quantity, puck) }
                };
                let variable = |puck| Variable { cause: index, quantity, puck, effect: effect(puck) };
                variables.extend(pucks(design, cause).into_iter().map(variable));
            }
        }
        let screws =
            (0..design.network.order).map(|puck| solved_screw(design, curve, puck).unwrap_or_default());
        Ok(Self { variables, screws: screws.collect() })
    }

    fn of_row(design: &Design, curve: &Sensitivities, causes: &[Cause]) -> Result<Self> {
        let (spec, dimensions, network) = (&design.spec, &design.dimensions, &design.network);
        let (bias, order) = (design.bias(None), network.order);
        let depth = dimensions.stations.iter().map(|station| station.screw_depth).sum::<f64>() / order as f64;
        let predictor = Predictor::at_depth(spec, network, dimensions, depth)?;
        let (nominal, unit) =
            (predictor.predict(dimensions, bias), design.ideal_width() / spec.filter.centre.hz());
        let per = |step: f64, found: &Prediction| -> Effect {
            nominal.changes(found, unit).into_iter().map(|(value, by)| (value, by / step)).collect()
        };
        // Each is far above the closed forms' own roughness, and small enough to be in proportion.
        let length = 0.003 * dimensions.puck.diameter;

        let variables = |(index, cause): (usize, &Cause), quantity: Quantity| -> Result<Vec<Variable>> {
            let step = if cause.unit == "%" { 0.01 } else { length };
            let mut whole = Effect::new();
            if !matches!(quantity, Quantity::Shift(_) | Quantity::Screw | Quantity::Trim) {
                let (mut spec, mut moved) = (spec.clone(), dimensions.clone());
                quantity.apply(step, &mut spec, &mut moved);
                whole = per(step, &Predictor::at_depth(&spec, network, &moved, depth)?.predict(&moved, bias));
            }
            let effect = |puck: Option<usize>| match (quantity, puck) {
                (Quantity::Shift(axis), Some(puck)) => {
                    let mut shifts = vec![[0.0; 2]; order];
                    shifts[puck][axis] = step / 10.0;
                    per(step / 10.0, &predictor.shifted(dimensions, bias, &shifts))
                }
                (_, Some(puck)) => share(design, &whole, puck),
                (_, None) => whole.clone(),
            };
            let variable = |puck| Variable {
                cause: index,
                quantity,
                puck,
                effect: solved(curve, quantity, puck, effect(puck)),
            };
            Ok(pucks(design, cause).into_iter().map(variable).collect())
        };
        let each =
            causes.iter().enumerate().flat_map(|cause| cause.1.quantities.iter().map(move |&q| (cause, q)));
        let found: Vec<_> = each
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(|(cause, q)| variables(cause, q))
            .collect::<Result<_>>()?;

        let shallower =
            Predictor::at_depth(spec, network, dimensions, depth / 2.0)?.predict(dimensions, bias);
        let screw = per(curve.rise_hz(depth / 2.0) - curve.rise_hz(depth), &shallower);
        let screw = |puck| solved_screw(design, curve, puck).unwrap_or_else(|| share(design, &screw, puck));
        Ok(Self { variables: found.into_iter().flatten().collect(), screws: (0..order).map(screw).collect() })
    }
}
