//! One solved set of values, and what can be learnt from it without solving again.

use super::Drawing;
use super::field::{Field, Slope};
use super::merit::{Judge, Merit};
use super::model::{Model, Reading, frequencies};
use super::step::{Search, Step};
use crate::numeric::Square;
use crate::realisation::Parameter;
use crate::structure::Geometry;
use crate::synthesis::target::Target;
use crate::{Error, Result};

/// The change from which a slope is taken, in units. It is far below the size of any feature, and far above rounding.
const NUDGE: f64 = 1e-4;
/// The most times that the settings are moved on one field solution, and the move, in units, that is not worth another.
const MOST_SETTINGS: usize = 6;
const SET: f64 = 0.002;
/// The most times that a step is cut back to what can be built.
const MOST_CUTS: usize = 6;

/// What stays the same from one trial to the next.
pub(super) struct Problem<'a> {
    pub judge: Judge<'a>,
    pub drawing: &'a dyn Drawing,
    pub hz: Vec<f64>,
}

pub(crate) struct Trial<F> {
    pub values: Vec<f64>,
    pub field: F,
    pub(super) merit: Merit,
    slides: Vec<f64>,
    states: Vec<Geometry>,
    readings: Vec<Reading>,
    /// For each parameter that is a setting, its slope in each state.
    settings: Vec<Vec<Option<Slope>>>,
}

/// The slopes of the parameters that change the shape. They serve any trial that is near enough.
pub(super) struct Slopes {
    pub values: Vec<f64>,
    each: Vec<Vec<Slope>>,
}

impl Slope {
    fn scaled(mut self, factor: f64) -> Self {
        self.matrices.iter_mut().for_each(|matrix| matrix.add_scaled(factor - 1.0, &matrix.clone()));
        self.spurious_hz.iter_mut().for_each(|[_, rise]| *rise *= factor);
        self
    }
}

impl<'a> Problem<'a> {
    pub fn new(target: &'a Target, drawing: &'a dyn Drawing, band_hz: [f64; 2]) -> Self {
        Self { judge: Judge::new(target), drawing, hz: frequencies(band_hz) }
    }

    /// The states with one parameter nudged to whichever side can be drawn, and the units that it moved.
    fn nudged(&self, values: &[f64], index: usize) -> Result<(Vec<Geometry>, f64)> {
        let parameter = &self.drawing.parameters()[index];
        let by = |units: f64| {
            let mut values = values.to_vec();
            values[index] += units * parameter.unit;
            Ok((self.drawing.states(&values)?, units))
        };
        let inward = if values[index] >= parameter.bounds[1] { -NUDGE } else { NUDGE };
        by(inward).or_else(|_: Error| by(-inward))
    }

    /// The longest move of any parameter between two sets of values, in units.
    pub fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        let moves =
            self.drawing.parameters().iter().zip(from.iter().zip(to)).filter(|(each, _)| !each.is_setting);
        moves.map(|(parameter, (a, b))| (a - b).abs() / parameter.unit).fold(0.0, f64::max)
    }
}

impl<F: Field> Trial<F> {
    /// Judges a solved field with its settings at their best.
    pub(super) fn new(problem: &Problem, values: Vec<f64>, field: F) -> Result<Self> {
        let merit = Merit { misses_spec: true, miss: f64::INFINITY, is_marginal: true };
        let slides = vec![0.0; problem.judge.target.bands.len()];
        let mut this = Self {
            values,
            field,
            merit,
            slides,
            states: Vec::new(),
            readings: Vec::new(),
            settings: Vec::new(),
        };
        for round in 1.. {
            this.read(problem)?;
            let last = round == MOST_SETTINGS;
            let step = this.search(problem, None, |search| {
                search.best(&search.region(|parameter| f64::from(parameter.is_setting && !last)))
            });
            let moves = problem.drawing.parameters().iter().zip(step.values.iter().zip(&this.values));
            let is_set =
                moves.map(|(parameter, (a, b))| (a - b).abs() / parameter.unit).all(|units| units < SET);
            (this.merit, this.slides) = (step.merit, step.slides);
            if is_set {
                break;
            }
            this.values = step.values;
        }
        Ok(this)
    }

    fn read(&mut self, problem: &Problem) -> Result<()> {
        let states = problem.drawing.states(&self.values)?;
        let reading = |(i, state): (usize, &Geometry)| match self.states.get(i) {
            Some(known) if known == state => Ok(self.readings[i].clone()),
            _ => Ok(Reading {
                matrices: self.field.matrices(state, &problem.hz),
                spurious_hz: self.field.spurious_hz(state)?,
            }),
        };
        self.readings = states.iter().enumerate().map(reading).collect::<Result<_>>()?;
        self.states = states;
        let setting = |(index, parameter): (usize, &Parameter)| {
            if !parameter.is_setting {
                return Ok(Vec::new());
            }
            let (nudged, units) = problem.nudged(&self.values, index)?;
            let slope = |((after, before), reading): ((&Geometry, &Geometry), &Reading)| {
                let mut matrices: Vec<Square> =
                    (after != before).then(|| self.field.matrices(after, &problem.hz))?;
                matrices
                    .iter_mut()
                    .zip(&reading.matrices)
                    .for_each(|(after, before)| after.add_scaled(-1.0, before));
                Some(Slope { matrices, spurious_hz: Vec::new() }.scaled(units.recip()))
            };
            Ok(nudged.iter().zip(&self.states).zip(&self.readings).map(slope).collect())
        };
        self.settings =
            problem.drawing.parameters().iter().enumerate().map(setting).collect::<Result<_>>()?;
        Ok(())
    }

    pub(super) fn slopes(&self, problem: &Problem) -> Result<Slopes> {
        let parameters = problem.drawing.parameters();
        let shapes = (0..parameters.len())
            .filter(|&i| !parameters[i].is_setting && parameters[i].bounds[0] < parameters[i].bounds[1]);
        // One that cannot be drawn either way is hemmed in, and stays where it is.
        let (moved, changes): (Vec<(usize, f64)>, Vec<_>) = shapes
            .filter_map(|i| problem.nudged(&self.values, i).ok().map(|(states, units)| ((i, units), states)))
            .unzip();
        let mut each = vec![Vec::new(); parameters.len()];
        for ((index, units), slopes) in
            moved.into_iter().zip(self.field.slopes(&self.states, &problem.hz, &changes)?)
        {
            each[index] = slopes.into_iter().map(|slope| slope.scaled(units.recip())).collect();
        }
        Ok(Slopes { values: self.values.clone(), each })
    }

    fn search<T>(&self, problem: &Problem, shapes: Option<&Slopes>, run: impl FnOnce(&Search) -> T) -> T {
        let of = |i: usize| {
            let shape = shapes.iter().flat_map(|shapes| &shapes.each[i]).map(Some);
            shape.chain(self.settings[i].iter().map(Option::as_ref)).collect()
        };
        let model = Model {
            ports: problem.judge.target.matrix.ports,
            hz: &problem.hz,
            readings: &self.readings,
            slopes: (0..self.values.len()).map(of).collect(),
        };
        let (parameters, values, slides) = (problem.drawing.parameters(), &self.values, &self.slides);
        run(&Search { judge: &problem.judge, model: &model, parameters, values, slides })
    }

    /// The best step of at most `radius` units that can be built, if any can.
    pub(super) fn step(&self, problem: &Problem, slopes: &Slopes, radius: f64) -> Option<Step> {
        let is_buildable = |values: &[f64]| problem.drawing.check(values).is_ok();
        self.search(problem, Some(slopes), |search| {
            let mut region = search.region(|parameter| if parameter.is_setting { 1.0 } else { radius });
            for _ in 0..MOST_CUTS {
                let step = search.best(&region);
                if step.values == self.values || is_buildable(&step.values) {
                    return Some(step);
                }
                self.cut_back(&mut region, &step.values, search.parameters, is_buildable);
            }
            None
        })
    }

    /// Narrows a region to keep out some values that cannot be built.
    ///
    /// Each parameter that breaks a rule by itself is stopped short of that. If none does, those that break one
    /// together are found by adding the moves one at a time, and the last is stopped.
    fn cut_back(
        &self,
        region: &mut [[f64; 2]],
        to: &[f64],
        parameters: &[Parameter],
        is_buildable: impl Fn(&[f64]) -> bool,
    ) {
        let mut stop = |from: &[f64], index: usize| {
            let fits = |share: f64| {
                let mut values = from.to_vec();
                values[index] += share * (to[index] - from[index]);
                is_buildable(&values)
            };
            if to[index] == from[index] || fits(1.0) {
                return false;
            }
            let share = [0.5, 0.25, 0.125, 0.0625]
                .into_iter()
                .fold(0.0, |share, more| if fits(share + more) { share + more } else { share });
            let units = (to[index] - from[index]) / parameters[index].unit;
            region[index][usize::from(units > 0.0)] = share * units;
            true
        };
        if (0..to.len()).filter(|&index| stop(&self.values, index)).count() == 0 {
            (0..to.len()).any(|index| stop(&[&to[..index], &self.values[index..]].concat(), index));
        }
    }
}
