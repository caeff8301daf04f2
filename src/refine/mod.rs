//! The design loop: one trust-region search that drives any drawing to any target.
//!
//! Each round solves the filter as drawn, reads its coupling matrix from the field, and takes the step that a model of
//! that matrix says is best. The model's slopes come from the same field. Draft solutions bring it near, and full ones
//! finish. What is returned is always the best that was solved in full, never a last step.

mod field;
mod merit;
mod model;
mod step;
#[cfg(test)]
mod tests;
mod trial;

use std::rc::Rc;

pub(crate) use field::{Field, Solver, sort_out};
use step::{Step, gain};
pub(crate) use trial::Trial;
use trial::{Problem, Slopes};

use crate::fullwave::Accuracy;
use crate::realisation::Parameter;
use crate::structure::Geometry;
use crate::synthesis::target::Target;
use crate::{Error, Result};

const MOST_DRAFTS: usize = 12;
const MOST_SOLUTIONS: usize = 6;
/// After a step of fewer units than this, the model's error is no more than a draft solution's.
const NEAR: f64 = 0.12;
/// Slopes serve for this many units round where they were found.
const STALE: f64 = 0.3;
/// The loop stops when a step would gain less than this share of what the spec can bear. Remeshing alone moves a
/// narrow filter by about as much.
const SETTLED: f64 = 0.25;
/// The same while a limit is missed, or only just met.
const SETTLED_IF_SHORT: f64 = 0.1;
/// The same for draft solutions, which are out by at least this much.
const SETTLED_IN_DRAFT: f64 = 0.6;
/// Nor is a step worth a solution if it would gain less than this share of the miss. A gain of 1 always is,
/// so that a figure which no step can mend does not hide the rest.
const LEAST_SHARE: f64 = 0.25;
/// The trust region shrinks if a step kept less than the first share of its promise, and grows above the second.
const KEPT: [f64; 2] = [0.25, 0.75];

/// What the loop drives.
pub(crate) trait Drawing {
    fn parameters(&self) -> &[Parameter];

    /// The geometry in each of the target's states, given a value for each parameter.
    fn states(&self, values: &[f64]) -> Result<Vec<Geometry>>;

    /// Refuses values that could not be built.
    fn check(&self, values: &[f64]) -> Result<()>;
}

pub(crate) struct Refined<F> {
    pub best: Trial<F>,
    /// A draft solution near to it, from which more slopes are cheap.
    pub draft: Trial<F>,
    /// The error that ended the search early, and how many full solutions came before it.
    pub failure: Option<(usize, Error)>,
}

/// Drives a drawing from its seeds to a target. The solver's fields hold between two frequencies, and `progress` is
/// told the step in hand and the fraction of it that is done.
pub(crate) fn refine<S: Solver>(
    target: &Target,
    drawing: &dyn Drawing,
    (solver, band_hz): (&S, [f64; 2]),
    progress: &(dyn Fn(&str, f64) + Sync),
) -> Result<Refined<S::Field>> {
    let mut run =
        Run { problem: Problem::new(target, drawing, band_hz), solver, progress, slopes: None, radius: 1.0 };
    let seeds: Vec<f64> = drawing.parameters().iter().map(|parameter| parameter.seed).collect();
    drawing.check(&seeds)?;
    let drafts = run.descend(Accuracy::Draft, seeds)?;
    run.radius = run.radius.max(STALE);
    let full = run.descend(Accuracy::Default, drafts.next)?;
    Ok(Refined { best: full.best, draft: drafts.best, failure: full.failure })
}

impl<F: Field> Refined<F> {
    /// Tries another drawing of the same shape, which has more settings, on the field that is solved. If those bring
    /// a design that misses its spec into it, they are kept. `widened` gives that drawing's values for the present one's.
    pub fn is_mended_by(
        &mut self,
        (target, band_hz): (&Target, [f64; 2]),
        drawing: &dyn Drawing,
        widened: impl Fn(&[f64]) -> Vec<f64>,
    ) -> bool {
        let (values, problem) = (widened(&self.best.values), Problem::new(target, drawing, band_hz));
        if !self.best.merit.misses_spec || drawing.check(&values).is_err() {
            return false;
        }
        let Ok(Trial { values, merit, .. }) = Trial::new(&problem, values, &self.best.field) else {
            return false;
        };
        if !merit.misses_spec {
            (self.best.values, self.best.merit, self.draft.values) =
                (values, merit, widened(&self.draft.values));
        }
        !merit.misses_spec
    }
}

struct Run<'a, S> {
    problem: Problem<'a>,
    solver: &'a S,
    progress: &'a (dyn Fn(&str, f64) + Sync),
    slopes: Option<Slopes>,
    /// Of the trust region, in units.
    radius: f64,
}

/// The end of the search at one accuracy.
struct Descent<F> {
    best: Trial<F>,
    /// The values to solve next.
    next: Vec<f64>,
    failure: Option<(usize, Error)>,
}

/// A step that has been taken.
struct Promise {
    before: f64,
    after: f64,
    length: f64,
}

impl<S: Solver> Run<'_, S> {
    fn descend(&mut self, accuracy: Accuracy, mut values: Vec<f64>) -> Result<Descent<S::Field>> {
        let is_draft = accuracy == Accuracy::Draft;
        let mut best = Rc::new(self.solve(accuracy, 1, values.clone())?);
        let (mut newest, mut failure) = (Rc::clone(&best), None);
        for count in 1..if is_draft { MOST_DRAFTS } else { MOST_SOLUTIONS } {
            let next = self.next(&newest, &best, is_draft).and_then(|step| {
                let Some((step, promise)) = step else {
                    values = best.values.clone();
                    return Ok(None);
                };
                values = step.values;
                if is_draft && promise.length < NEAR {
                    return Ok(None);
                }
                // The last trial makes room for the next.
                newest = Rc::clone(&best);
                Ok(Some((self.solve(accuracy, count + 1, values.clone())?, promise)))
            });
            match next {
                Ok(Some((trial, promise))) => {
                    self.learn(&promise, trial.merit.miss);
                    newest = Rc::new(trial);
                    let is_gain = newest.merit < best.merit;
                    if is_gain {
                        best = Rc::clone(&newest);
                    }
                    values = best.values.clone();
                    // A step that loses shows that remeshing alone moves the response by as much as is left to gain.
                    if !(is_gain || best.merit.misses_spec || best.merit.is_marginal) {
                        break;
                    }
                }
                Ok(None) => break,
                Err(error) => {
                    (values, failure) = (best.values.clone(), Some((count, error)));
                    break;
                }
            }
        }
        drop(newest);
        let best = Rc::into_inner(best).expect("no other trial is left");
        Ok(Descent { best, next: values, failure })
    }

    fn solve(&self, accuracy: Accuracy, number: usize, values: Vec<f64>) -> Result<Trial<S::Field>> {
        let doing =
            format!("{} solution {number}", if accuracy == Accuracy::Draft { "draft" } else { "field" });
        let (progress, states) = (self.progress, self.problem.drawing.states(&values)?);
        let field = self.solver.solve(&states[0], accuracy, &|done| progress(&doing, done))?;
        progress("choosing steps", 0.0);
        let trial = Trial::new(&self.problem, values, field)?;
        Ok(trial)
    }

    /// Sizes the trust region by how much of its promise a step kept.
    fn learn(&mut self, promise: &Promise, miss: f64) {
        let kept = (promise.before - miss) / (promise.before - promise.after);
        if kept.is_nan() || kept < KEPT[0] {
            (self.radius, self.slopes) = (promise.length / 2.0, None);
        } else if kept > KEPT[1] {
            self.radius = self.radius.max(2.0 * promise.length).min(1.0);
        }
    }

    /// The next step that is worth a solution, if there is one.
    ///
    /// A step along a curved valley may land a little way up its side, so the search goes on from the newest trial if
    /// that promises to beat the best.
    fn next(
        &mut self,
        newest: &Trial<S::Field>,
        best: &Trial<S::Field>,
        is_draft: bool,
    ) -> Result<Option<(Step, Promise)>> {
        let merit = best.merit;
        let settled = match (is_draft, merit.misses_spec || merit.is_marginal) {
            (true, _) => SETTLED_IN_DRAFT,
            (false, true) => SETTLED_IF_SHORT,
            (false, false) => SETTLED,
        };
        let is_worthwhile = |step: &Step| {
            let is_better =
                gain(merit.miss, step.merit.miss) > settled.max((LEAST_SHARE * merit.miss).min(1.0));
            is_better || (merit.misses_spec && !step.merit.misses_spec)
        };
        let starts = [newest, best].into_iter().take(if std::ptr::eq(newest, best) { 1 } else { 2 });
        for from in starts.filter(|_| merit.miss > settled || merit.misses_spec) {
            let reach = if is_draft { 0.0 } else { STALE };
            let slopes = match self
                .slopes
                .take()
                .filter(|old| self.problem.distance(&old.values, &from.values) <= reach)
            {
                Some(slopes) => slopes,
                None => {
                    (self.progress)("finding slopes", 0.0);
                    from.slopes(&self.problem)?
                }
            };
            (self.progress)("choosing steps", 0.0);
            let step = from.step(&self.problem, self.slopes.insert(slopes), self.radius);
            if let Some(step) = step.filter(is_worthwhile) {
                let length = self.problem.distance(&from.values, &step.values);
                let promise = Promise { before: from.merit.miss, after: step.merit.miss, length };
                return Ok((length > 0.0).then_some((step, promise)));
            }
        }
        Ok(None)
    }
}
