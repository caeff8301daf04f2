//! What each error does to the circuit: by the slopes of the solved field, or else by the closed forms.

use rayon::prelude::*;

use super::super::Design;
use super::super::predict::{Prediction, Predictor, share};
use super::super::travel::Changes;
use super::causes::{Cause, Quantity};
use crate::network::Value;
use crate::{Error, Result};

/// One random variable.
pub(super) struct Variable {
    /// Its place in the list of causes.
    pub cause: usize,
    pub quantity: Quantity,
    /// The puck, or for a depth the adjuster. `None` if all share it.
    pub puck: Option<usize>,
    /// Of one unit. A depth has none, since its curve is not straight.
    pub effect: Changes,
}

/// The closed forms of a row, and what they say of it as drawn.
struct Row<'a> {
    design: &'a Design,
    depth: f64,
    predictor: Predictor<'a>,
    drawn: Prediction,
}

impl<'a> Row<'a> {
    fn new(design: &'a Design) -> Result<Self> {
        let sizes = &design.plan.row;
        let depth = sizes.stations.iter().map(|station| station.screw_depth).sum::<f64>()
            / design.network.order as f64;
        let predictor = Predictor::at_depth(&design.spec, &design.network, sizes, &design.plan, depth)?;
        Ok(Self { design, depth, drawn: predictor.predict(sizes, design.bias(None)), predictor })
    }

    /// What one unit of a quantity does, for each of some pucks.
    fn effects(&self, quantity: Quantity, pucks: &[Option<usize>]) -> Result<Vec<Changes>> {
        let (Design { spec, network, plan, .. }, dimensions) = (self.design, &self.design.plan.row);
        let (bias, unit) = (self.design.bias(None), self.design.ideal_width() / spec.filter.centre.hz());
        let per = |step: f64, found: &Prediction| -> Changes {
            self.drawn.changes(found, unit).into_iter().map(|(value, by)| (value, by / step)).collect()
        };
        // Each is far above the closed forms' own roughness, and small enough to be in proportion.
        let step = if quantity.is_fraction() { 0.01 } else { 0.003 * dimensions.puck.diameter };
        let mut whole = Changes::new();
        if !matches!(quantity, Quantity::Shift(_) | Quantity::Disc | Quantity::Windows) {
            let (mut spec, mut moved) = (spec.clone(), dimensions.clone());
            quantity.apply(step, &mut spec, &mut moved);
            whole = per(
                step,
                &Predictor::at_depth(&spec, network, &moved, plan, self.depth)?.predict(&moved, bias),
            );
        }
        let effect = |&puck: &Option<usize>| match (quantity, puck) {
            (Quantity::Shift(axis), Some(puck)) => {
                let mut shifts = vec![[0.0; 2]; network.order];
                shifts[puck][axis] = step / 10.0;
                per(step / 10.0, &self.predictor.shifted(dimensions, bias, &shifts))
            }
            (_, Some(puck)) => share(self.design, &whole, puck),
            (_, None) => whole.clone(),
        };
        Ok(pucks.iter().map(effect).collect())
    }
}

/// Those of some causes, in a design that has so many adjusters.
pub(super) fn variables(design: &Design, causes: &[Cause], adjusters: usize) -> Result<Vec<Variable>> {
    let known = design.sensitivities()?;
    let (is_solved, is_row) =
        (!known.effects.is_empty(), design.plan.is_open_row() && !design.network.has_zeros());
    if !is_solved && !is_row {
        let cause = "an estimate cannot say what errors do to a filter with irises, rings or links";
        return Err(Error::infeasible(cause).with_hint("build it without --quick, and study that design"));
    }
    // The coupling matrix does not show the impedance of a through line, for which the closed form is exact enough.
    let row = (!is_solved || design.plan.row.line.is_some()).then(|| Row::new(design)).transpose()?;
    let of = |(index, cause, quantity): (usize, &Cause, Quantity)| -> Result<Vec<Variable>> {
        let is_depth = matches!(quantity, Quantity::Screw | Quantity::Trim);
        let count = if is_depth { adjusters } else { design.network.order };
        let pucks: Vec<_> = if cause.each { (0..count).map(Some).collect() } else { vec![None] };
        let mut effects = vec![Changes::new(); pucks.len()];
        if let Some(row) = row.as_ref().filter(|_| !is_depth) {
            effects = row.effects(quantity, &pucks)?;
        }
        for (effect, &puck) in effects.iter_mut().zip(&pucks).filter(|_| is_solved && !is_depth) {
            effect.retain(|(value, _)| matches!(value, Value::Impedance(_)));
            effect.extend(known.effect(quantity, puck));
        }
        Ok(pucks
            .into_iter()
            .zip(effects)
            .map(|(puck, effect)| Variable { cause: index, quantity, puck, effect })
            .collect())
    };
    let each = causes
        .iter()
        .enumerate()
        .flat_map(|(index, cause)| cause.quantities.iter().map(move |&quantity| (index, cause, quantity)));
    let found: Vec<_> = each.collect::<Vec<_>>().into_par_iter().map(of).collect::<Result<_>>()?;
    Ok(found.into_iter().flatten().collect())
}
