//! Finds the nearest spec that builds.
//!
//! The spec is eased for the faults of the attempt that came nearest, and searched again, until it builds. Each change that
//! proves needless is then taken back, and the rest are narrowed down by halving.

use serde_json::json;

use super::Search;
use super::easing::eased_for;
use super::fault::Fault;
use super::grade::Grade;
use super::offer::{changes, is_edge, offer};
use crate::Error;
use crate::requirements::easing::{companions, edge_step, without_means};
use crate::spec::{Sheet, Spec};
use crate::units::round;

/// The most steps of easing, and the halvings of the way back.
const MOST_STEPS: usize = 12;
const HALVINGS: usize = 4;
/// A spec that takes more sizings than this to build is too near the edge to offer.
const MOST_SIZINGS: usize = 40;

/// A spec that does not build, and why.
#[derive(Clone)]
struct Step {
    sheet: Sheet,
    faults: Vec<Fault>,
    cause: Error,
}

/// A spec that builds with margin to spare.
struct Found {
    sheet: Sheet,
    /// With all that was chosen for it.
    settled: Spec,
}

/// There is no step for a sheet that is not a spec.
type Tried = Result<Found, Option<Step>>;

impl Search<'_> {
    /// The refusal of a spec that has no estimate, or none that meets it.
    pub fn refusal(&self) -> Error {
        let spec = self.options().spec;
        let found = spec.sheet().and_then(|sheet| way_out(self.step(sheet)));
        let Some((steps, far)) = found else {
            let cause = self.cause();
            let hint = cause
                .hint()
                .unwrap_or("no nearer spec was found that builds; `--explain` lists what was tried");
            return cause.clone().with_hint(hint);
        };
        let asked = &steps[0].sheet;
        let nearest = tightened(spec, asked, far);
        let (step, place) = blamed(&steps, &changes(asked, &nearest));
        offer(spec, step.cause.clone(), [asked, &nearest], place.as_ref())
    }

    fn step(&self, sheet: Sheet) -> Step {
        let faults = self.closest().map(|attempt| self.faults_behind(attempt)).unwrap_or_default();
        Step { sheet, faults, cause: self.cause() }
    }
}

/// The step whose cause to give, and the place to blame, once only some changes are `kept`.
///
/// That is the spec as asked, unless the parts were later refused for something which no step before had touched. That
/// limit stands whatever else is eased.
fn blamed<'a>(steps: &'a [Step], kept: &[String]) -> (&'a Step, Option<String>) {
    let made: Vec<Vec<String>> =
        steps.windows(2).map(|pair| changes(&pair[0].sheet, &pair[1].sheet)).collect();
    let first_kept = |index: usize| made.get(index)?.iter().find(|place| kept.contains(place)).cloned();
    let is_fresh = |index: usize| made[..index].iter().flatten().all(|place| !made[index].contains(place));
    let stands = |&index: &usize| {
        steps[index].cause.refusal().is_some() && is_fresh(index) && first_kept(index).is_some()
    };
    let index = (0..made.len()).rfind(stands).unwrap_or(0);
    (&steps[index], first_kept(index))
}

/// Searches for a sheet's filter. With `like`, it keeps to that one's parts, which is far quicker.
fn tried(sheet: Sheet, like: Option<&Spec>) -> Tried {
    let spec = sheet.spec().map_err(|_| None)?;
    let mut search = Search::new(&spec).map_err(|_| None)?;
    (search.enough, search.most_sizings) = (Grade::COMFORTABLE, MOST_SIZINGS);
    if let Some(like) = like {
        search.networks.options.keep_to(like);
    }
    let best = search.count().map_err(|_| None)?.and_then(|place| search.attempts[place].estimate.as_ref());
    match best.filter(|(_, grade)| grade.is_comfortable()) {
        Some((estimate, _)) => Ok(Found { sheet, settled: estimate.design.spec.clone() }),
        None => Err(Some(search.step(sheet))),
    }
}

/// A sheet that builds, and the steps that lead to it from one that does not.
///
/// Another way of making the filter is nearer than another filter. Failing that, the spec's own ways are kept if they
/// can be, and then its own parts.
fn way_out(asked: Step) -> Option<(Vec<Step>, Found)> {
    let start = |and_parts: bool| {
        let freed = without_means(&asked.sheet, and_parts);
        (freed.to_yaml() != asked.sheet.to_yaml()).then(|| tried(freed, None))
    };
    let from = |freed: Option<Tried>| match freed? {
        Ok(found) => Some((vec![asked.clone()], found)),
        Err(step) => eased(vec![asked.clone(), step?]),
    };
    match start(false) {
        freed @ Some(Ok(_)) => from(freed),
        freed => eased(vec![asked.clone()]).or_else(|| from(freed)).or_else(|| from(start(true))),
    }
}

/// Eases the last of some steps until it builds, and adds each step on the way.
fn eased(mut steps: Vec<Step>) -> Option<(Vec<Step>, Found)> {
    let (mut last_made, mut repeats) = (Vec::new(), 0);
    for _ in 0..MOST_STEPS {
        let last = steps.last()?.clone();
        let sheet = eased_for(&last.sheet, &last.faults, repeats)?;
        let made = changes(&last.sheet, &sheet);
        repeats = if made.iter().any(|place| last_made.contains(place)) { repeats + 1 } else { 1 };
        last_made = made;
        match tried(sheet, None) {
            Ok(found) => {
                steps.push(Step { sheet: found.sheet.clone(), ..last });
                return Some((steps, found));
            }
            Err(step) => steps.push(step?),
        }
    }
    None
}

/// The sheet nearest to the one `asked` that still builds, on the way from one that is `far` off.
fn tightened(spec: &Spec, asked: &Sheet, far: Found) -> Sheet {
    let builds = |sheet: &Sheet| tried(sheet.clone(), Some(&far.settled)).is_ok();
    let widths = spec.filter.each_channel().iter().map(|own| own.bandwidth.hz());
    let step_hz = edge_step(widths.fold(f64::INFINITY, f64::min));
    let mut nearer = taken_back(asked, far.sheet.clone(), builds);
    for group in groups(asked, &nearer) {
        nearer = halved(with_values_of(asked, &group, &nearer), nearer, step_hz, builds);
    }
    // What is offered must build as the user will give it, with every part open.
    if nearer == far.sheet || tried(nearer.clone(), None).is_ok() { nearer } else { far.sheet }
}

/// The places at which a sheet differs from the one `asked`, in groups that go back together.
fn groups(asked: &Sheet, sheet: &Sheet) -> Vec<Vec<String>> {
    let mut groups: Vec<Vec<String>> = Vec::new();
    for place in changes(asked, sheet) {
        let group = match place.rsplit_once('/').filter(|_| is_edge(&place)) {
            Some((band, _)) => vec![format!("{band}/from"), format!("{band}/to")],
            None => companions(&place),
        };
        if !groups.contains(&group) {
            groups.push(group);
        }
    }
    groups
}

/// A sheet with another's values at some places.
fn with_values_of(other: &Sheet, places: &[String], sheet: &Sheet) -> Sheet {
    let mut changed = sheet.clone();
    places.iter().for_each(|place| changed.set(place, other.get(place).cloned()));
    changed
}

/// A sheet without each change that it builds without.
fn taken_back(asked: &Sheet, mut sheet: Sheet, builds: impl Fn(&Sheet) -> bool) -> Sheet {
    for group in groups(asked, &sheet) {
        let back = with_values_of(asked, &group, &sheet);
        if back != *asked && builds(&back) {
            sheet = back;
        }
    }
    sheet
}

/// The last sheet that builds on the way from one that does to a `near` one that does not. Edges are rounded to a step.
fn halved(mut near: Sheet, mut far: Sheet, step_hz: f64, builds: impl Fn(&Sheet) -> bool) -> Sheet {
    for _ in 0..HALVINGS {
        let mut middle = far.clone();
        for place in changes(&near, &far) {
            let (Some(a), Some(b)) = (near.number(&place), far.number(&place)) else { continue };
            let mean = if a > 0.0 && b > 0.0 { (a * b).sqrt() } else { (a + b) / 2.0 };
            let rounded = if is_edge(&place) { (mean / step_hz).round() * step_hz } else { round(mean, 3) };
            middle.set(&place, Some(json!(rounded)));
        }
        if middle == far || middle == near {
            break;
        }
        if builds(&middle) {
            far = middle;
        } else {
            near = middle;
        }
    }
    far
}
