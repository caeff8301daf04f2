//! The one search: from a spec, which never changes, to the best estimate that nothing known rules out.
//!
//! It counts through every [`Choice`] in a fixed order, the fewest pucks and the most usual parts first. Each attempt that
//! has a [`Fault`] is a lesson, and the table in `remedies` says which other choices may mend that fault. The rest are passed
//! over, as `lesson` tells.

mod account;
mod attempt;
mod cause;
mod choice;
mod easing;
mod fault;
mod grade;
mod lesson;
mod memo;
mod nearest;
mod networks;
mod offer;
mod options;
mod remedies;
mod words;

use std::collections::HashMap;

use attempt::Attempt;
pub(crate) use choice::Choice;
use choice::Decision;
pub(crate) use easing::{eased_for, within_reach};
pub(crate) use fault::Fault;
use grade::Grade;
use lesson::{Lesson, is_worth_entering};
use networks::Networks;
pub(crate) use offer::offer;
use options::Options;

use crate::design::{AdjusterSet, Estimate};
use crate::spec::Spec;
use crate::{Error, Result};

/// The most choices to size for one spec.
const MOST_SIZINGS: usize = 400;
/// Where estimates miss their spec, so many more pucks are tried.
const MOST_EXTRA_PUCKS: usize = 2;

pub(crate) struct Search<'a> {
    networks: Networks<'a>,
    /// In the order in which they were made.
    attempts: Vec<Attempt>,
    places: HashMap<Choice, usize>,
    /// What the field has shown, with its words. These hold from the start of each count.
    from_field: Vec<(Lesson, String)>,
    /// An estimate of this grade ends a count.
    enough: Grade,
    most_sizings: usize,
    /// The spec that states values which this search leaves open. It gives only estimates that have them.
    stated: Option<&'a Spec>,
}

impl<'a> Search<'a> {
    pub fn new(spec: &'a Spec) -> Result<Self> {
        Ok(Self {
            networks: Networks::new(Options::new(spec)?),
            attempts: Vec::new(),
            places: HashMap::new(),
            from_field: Vec::new(),
            enough: Grade::EASY,
            most_sizings: MOST_SIZINGS,
            stated: None,
        })
    }

    /// The searches to consult for a spec, in turn. The last is its own.
    ///
    /// Stating an option of a decision leaves a branch of the same tree, but stating a value that follows from the choices
    /// changes every branch. So if a spec that leaves those `open` leads to the very values that are stated, its search
    /// comes first.
    pub fn in_turn(spec: &'a Spec, open: &'a [Spec]) -> Result<Vec<Self>> {
        let own = Self::new(spec)?;
        for open in open {
            let mut search = Self { stated: Some(spec), ..Self::new(open)? };
            if search.best()?.is_some() {
                return Ok(vec![search, own]);
            }
        }
        Ok(vec![own])
    }

    /// The best estimate that the field has not ruled out, with the reasons for its choices. It may miss its spec.
    ///
    /// # Errors
    ///
    /// If the spec itself is at fault, as when it names no known tuner.
    pub fn best(&mut self) -> Result<Option<(Choice, Estimate)>> {
        let place = match self.with_clear_span()? {
            None => self.count()?,
            mended => mended,
        };
        let Some(place) = place else { return Ok(None) };
        // A later count need not look for a better grade than the best that there was.
        self.enough = self.enough.max(self.attempts[place].grade().unwrap_or(self.enough));
        let place = self.with_spare_range(place)?;
        let Attempt { choice, estimate: Some((estimate, grade)), .. } = &self.attempts[place] else {
            return Ok(None);
        };
        let mut estimate = estimate.clone();
        self.account_for(*choice, &mut estimate.design);
        let estimate = match self.stated {
            Some(_) if grade.misses => None,
            Some(spec) => estimate.stated_by(spec),
            None => Some(estimate),
        };
        Ok(estimate.map(|estimate| (*choice, estimate)))
    }

    /// Takes in what the field has shown of a choice.
    pub fn learn(&mut self, choice: Choice, faults: Vec<Fault>, words: String) {
        for fault in &faults {
            self.networks.options.extend_for(fault);
        }
        self.from_field.push((Lesson::new(choice, faults), words));
    }

    /// Takes in that the field of a choice's estimate could not be solved.
    pub fn learn_failure(&mut self, choice: Choice, estimate: &Estimate, error: &Error) {
        let faults = [Fault::Unsolved].into_iter().chain(Fault::unasked(&estimate.design)).collect();
        self.learn(choice, faults, error.message().to_owned());
    }

    /// Lets choices be made again that were ruled out only by a mode near the band, since none was found clear of it.
    pub fn bear_near_modes(&mut self) {
        for (lesson, _) in &mut self.from_field {
            lesson.faults.retain(|fault| !matches!(fault, Fault::NearMode(_)));
        }
    }

    /// The adjusters of a choice, unless they are left to the forecast.
    pub fn adjuster_set(&self, choice: Choice) -> Option<AdjusterSet> {
        self.options().adjuster_set(choice)
    }

    fn options(&self) -> &Options<'a> {
        &self.networks.options
    }

    /// The place of the choice that the field last tested, with a span of bias that it showed to be clear, if one serves.
    /// Such a span is known to be clear only for that choice, so it is tried before any other.
    fn with_clear_span(&mut self) -> Result<Option<usize>> {
        let Some((lesson, _)) = self.from_field.last() else { return Ok(None) };
        let tested = Choice { spares_range: false, ..lesson.choice };
        let places: Vec<usize> =
            lesson.faults.iter().flat_map(|fault| self.options().clear_spans_of(fault)).collect();
        for choice in places.into_iter().map(|place| tested.with(Decision::Bias, place)) {
            if self.ruled_out(choice).is_none()
                && let Some(place) = self.attempted(choice, None)?
                && self.attempts[place].grade().is_some_and(|grade| !grade.misses)
            {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// Counts through the choices, and gives the place of the best attempt.
    fn count(&mut self) -> Result<Option<usize>> {
        let (mut lessons, mut best, mut most_pucks) = (Vec::new(), None::<(Grade, usize)>, usize::MAX);
        let mut next = self.options().first();
        while let Some(choice) = next {
            if let Some(decision) = self.ruled_out(choice) {
                next = self.after(choice, decision, &lessons, most_pucks);
                continue;
            }
            if let Some(lesson) =
                lessons.iter().find_map(|lesson: &Lesson| lesson.foretold(&self.networks, choice))
            {
                lessons.push(lesson);
                next = self.after(choice, Decision::LAST, &lessons, most_pucks);
                continue;
            }
            let Some(place) = self.attempted(choice, best.map(|(grade, _)| grade))? else { break };
            let attempt = &self.attempts[place];
            if let Some(grade) = attempt.grade() {
                if best.is_none_or(|(known, _)| grade < known) {
                    best = Some((grade, place));
                    most_pucks =
                        self.options().pucks(choice) + if grade.misses { MOST_EXTRA_PUCKS } else { 0 };
                }
                if grade <= self.enough {
                    break;
                }
            }
            lessons.push(Lesson::new(choice, attempt.steering_faults().to_vec()));
            next = self.after(choice, Decision::LAST, &lessons, most_pucks);
        }
        Ok(best.map(|(_, place)| place))
    }

    /// The next choice that is worth trying, of those that differ in some decision or in one before it.
    fn after(
        &self,
        mut choice: Choice,
        mut last: Decision,
        lessons: &[Lesson],
        most_pucks: usize,
    ) -> Option<Choice> {
        loop {
            let next = self
                .options()
                .after(choice, last)
                .filter(|&next| self.options().pucks(next) <= most_pucks)?;
            let decision = next.first_difference(choice)?;
            let is_called_for = |(lesson, _): &(Lesson, String)| {
                lesson.choice.first_difference(next) == Some(decision)
                    && lesson.is_mended(&self.networks, next, decision)
            };
            if self.from_field.iter().any(is_called_for)
                || is_worth_entering(&self.networks, lessons, next, decision)
            {
                return Some(next);
            }
            (choice, last) = (next, decision);
        }
    }

    /// If a choice is known not to serve: the last decision that has any bearing on that.
    fn ruled_out(&self, choice: Choice) -> Option<Decision> {
        let by_field =
            self.from_field.iter().find_map(|(lesson, _)| lesson.rules_out(&self.networks, choice));
        by_field.or_else(|| (!self.options().has_room_for_tuner(choice)).then_some(Decision::Pair))
    }

    /// The place of the attempt at a choice, which is made unless it was before. `None` once the budget is spent.
    fn attempted(&mut self, choice: Choice, to_beat: Option<Grade>) -> Result<Option<usize>> {
        if let Some(&place) = self.places.get(&choice) {
            return Ok(Some(place));
        }
        if self.attempts.iter().filter(|attempt| attempt.is_sized).count() >= self.most_sizings {
            return Ok(None);
        }
        let attempt = Attempt::new(&self.networks, choice, to_beat)?;
        // One that was left unsized only because another was better may be wanted once that other is ruled out.
        if !attempt.is_beaten {
            self.places.insert(choice, self.attempts.len());
        }
        self.attempts.push(attempt);
        Ok(Some(self.attempts.len() - 1))
    }

    /// The place of an attempt's choice with range to spare for the diodes' spread, if its requirements leave room for that.
    fn with_spare_range(&mut self, bare: usize) -> Result<usize> {
        let choice = Choice { spares_range: true, ..self.attempts[bare].choice };
        let Some(grade) = self.attempts[bare].grade().filter(|_| self.attempts[bare].has_room) else {
            return Ok(bare);
        };
        if self.ruled_out(choice).is_some() {
            return Ok(bare);
        }
        let is_sound = |attempt: &Attempt| {
            attempt.has_room && attempt.grade().is_some_and(|own| own.misses <= grade.misses)
        };
        Ok(self.attempted(choice, None)?.filter(|&place| is_sound(&self.attempts[place])).unwrap_or(bare))
    }
}
