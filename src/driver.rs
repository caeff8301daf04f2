//! A whole design, from its spec. Start here to follow a build.

use crate::design::{Candidate, Design, Estimate, Outcome, Session, check_reach};
use crate::search::{Choice, Fault, Search, eased_for, offer, within_reach};
use crate::spec::{Sheet, Spec};
use crate::{Error, Result};

/// The most choices to solve in full for one spec, and the most to look at for spurious modes before each.
const MOST_DESIGNS: usize = 4;
const MOST_SCREENINGS: usize = 8;
/// The most specs to design in full in place of one that is not met.
const MOST_NEARER_SPECS: usize = 3;

/// How far a build goes.
#[derive(Clone, Copy)]
pub(crate) enum Effort<'a> {
    /// The closed forms alone.
    Estimate,
    /// With the field solver in the loop. With `keep_failing`, even a hopeless estimate is solved, and no nearer spec is
    /// sought for a design that misses.
    FullWave { session: &'a Session<'a>, keep_failing: bool },
}

/// What a build gives.
pub(crate) struct Built {
    /// It may miss its spec.
    pub design: Result<Design>,
    /// Why it must not be used, if so.
    pub miss: Option<Error>,
    /// What was tried, a line each.
    pub attempts: Vec<String>,
}

impl Design {
    /// Designs a filter with the closed-form models, as `drfilter build --quick` does.
    ///
    /// The result is a starting point: `docs/figures.md` gives each model's error.
    ///
    /// # Errors
    ///
    /// If the filter cannot be built, with the requirement to relax and the [nearest](Error::nearest) spec that builds.
    pub fn quick(spec: &Spec) -> Result<Self> {
        build(spec, Effort::Estimate).design
    }

    /// Designs a filter with the field solver in the loop, as `drfilter build` does.
    ///
    /// `memory` limits the bytes that a solve may take, and `progress` is told the step in hand and the fraction of it
    /// that is done. A design that misses its spec is still returned: see [`Design::figures`].
    ///
    /// # Errors
    ///
    /// If the filter cannot be built at all, with the requirement to relax and the [nearest](Error::nearest) spec that builds.
    pub fn build(spec: &Spec, memory: Option<u64>, progress: &(dyn Fn(&str, f64) + Sync)) -> Result<Self> {
        build(spec, Effort::FullWave { session: &Session { memory, progress }, keep_failing: true }).design
    }
}

pub(crate) fn build(spec: &Spec, effort: Effort) -> Built {
    let open = spec.with_open_values();
    let mut searches = match Search::in_turn(spec, &open) {
        Ok(searches) => searches,
        Err(error) => return Built { design: Err(error), miss: None, attempts: Vec::new() },
    };
    let design = match effort {
        Effort::Estimate => estimate(&mut searches[0]),
        Effort::FullWave { session, keep_failing } => match check_reach(spec) {
            Ok(()) => full_wave(&mut searches, session, keep_failing),
            Err(error) if keep_failing => Err(error),
            Err(error) => Err(with_nearest(spec, error, |sheet| Some(within_reach(spec, sheet)), session)),
        },
    };
    let mut miss = design.as_ref().ok().and_then(Design::miss);
    if let (Ok(design), Effort::FullWave { session, keep_failing: false }) = (&design, effort) {
        miss = miss.map(|miss| with_nearest(spec, miss, |sheet| as_reached(sheet, design), session));
    }
    Built { design, miss, attempts: searches.iter().flat_map(Search::explain).collect() }
}

fn estimate(search: &mut Search) -> Result<Design> {
    let (_, estimate) = search.best()?.ok_or_else(|| search.refusal())?;
    let mut design = estimate.into_design()?;
    design.warnings.extend(search.caveats());
    if let Some(miss) = design.missing("the estimate misses its spec", &design.misses()) {
        let remedy =
            Some(search.refusal()).filter(|refusal| refusal.nearest().is_some()).unwrap_or(miss.clone());
        design.warnings.push(format!("{}; {}", miss.message(), remedy.hint().unwrap_or_default()));
    }
    Ok(design)
}

/// Solves the best choice, and tells the search what the field shows, until a design has no fault or none is left to try.
fn full_wave(searches: &mut [Search], session: &Session, keep_failing: bool) -> Result<Design> {
    (session.progress)("the estimate", 0.0);
    match searches[0].best()? {
        Some((choice, _)) if keep_failing || !searches[0].is_hopeless(choice) => {}
        _ => return Err(searches[0].refusal()),
    }
    let (mut candidates, mut failures) = (Vec::new(), Vec::new());
    for search in searches.iter_mut() {
        if solve_in_turn(search, session, &mut candidates, &mut failures)? {
            break;
        }
    }
    let Some(mut best) = best_of(candidates, session, &mut failures) else {
        return Err(failures.into_iter().next().unwrap_or_else(|| searches[0].refusal()));
    };
    best.warnings.extend(
        failures.iter().map(|error| format!("another choice could not be solved: {}", error.message())),
    );
    Ok(best)
}

/// Adds a candidate or a failure for each of a search's choices. Returns whether no better one need be sought.
fn solve_in_turn(
    search: &mut Search,
    session: &Session,
    candidates: &mut Vec<Candidate>,
    failures: &mut Vec<Error>,
) -> Result<bool> {
    while candidates.len() + failures.len() < MOST_DESIGNS {
        let Some((choice, estimate)) = screened(search, session, failures)? else { break };
        match solved(&estimate, session) {
            Ok((candidate, faults)) => {
                // Once a design meets its spec, another is worth trying only while each has a better yield.
                let is_no_worse = |known: &Candidate| {
                    meets(&known.design) && known.design.tuned_yield() >= candidate.design.tuned_yield()
                };
                let is_last = faults.is_empty() || candidates.iter().any(is_no_worse);
                if !faults.is_empty() {
                    search.learn(choice, faults, shortcoming(&candidate.design));
                }
                candidates.push(candidate);
                if is_last {
                    return Ok(true);
                }
            }
            Err(error) => {
                search.learn_failure(choice, &estimate, &error);
                failures.push(error);
            }
        }
    }
    Ok(false)
}

/// The best of some candidates, once it is complete. Completing one can only lower its rank, so the others may wait.
fn best_of(mut candidates: Vec<Candidate>, session: &Session, failures: &mut Vec<Error>) -> Option<Design> {
    loop {
        let place = (0..candidates.len()).min_by_key(|&place| rank(&candidates[place].design))?;
        if candidates[place].is_complete() {
            return Some(candidates.swap_remove(place).design);
        }
        if let Err(error) = candidates[place].complete(session) {
            candidates.remove(place);
            failures.push(error);
        }
    }
}

/// The best estimate that has no spurious mode near its band, or else the one that comes nearest, with its adjusters.
fn screened(
    search: &mut Search,
    session: &Session,
    failures: &mut Vec<Error>,
) -> Result<Option<(Choice, Estimate)>> {
    let mut clearest: Option<(f64, Choice, Estimate)> = None;
    for _ in 0..MOST_SCREENINGS {
        (session.progress)("the estimate", 0.0);
        let Some((choice, mut estimate)) = search.best()? else { break };
        let screening =
            estimate.fit(session, search.adjuster_set(choice)).and_then(|()| estimate.screen(session));
        match screening {
            Ok(None) => return Ok(Some((choice, estimate))),
            Ok(Some(mode)) => {
                let (clearance, words) = (
                    mode.clearance,
                    format!("a spurious mode lies {:.1} % from the centre", 100.0 * mode.clearance),
                );
                search.learn(choice, vec![Fault::NearMode(mode)], words);
                if clearest.as_ref().is_none_or(|(most, ..)| clearance > *most) {
                    clearest = Some((clearance, choice, estimate));
                }
            }
            Err(error) => {
                search.learn_failure(choice, &estimate, &error);
                failures.push(error);
            }
        }
    }
    search.bear_near_modes();
    Ok(clearest.map(|(_, choice, estimate)| (choice, estimate)))
}

/// The design of an estimate, with its faults. It is solved far from its band only if it has none near it.
fn solved(estimate: &Estimate, session: &Session) -> Result<(Candidate, Vec<Fault>)> {
    let mut candidate = estimate.solve(session)?;
    let mut faults = Fault::of_design(&candidate.design);
    if faults.is_empty() {
        candidate.complete(session)?;
        faults = Fault::of_design(&candidate.design);
    }
    Ok((candidate, faults))
}

fn meets(design: &Design) -> bool {
    Outcome::of(&design.figures()) == Outcome::Meets
}

/// The less, the better. A design is ranked by its misses, by whether it has the yield that is wanted, by its pucks, and then by
/// its yield.
fn rank(design: &Design) -> impl Ord + use<> {
    let misses = design.judged().into_iter().filter(|judged| judged.outcome == Outcome::Misses).count();
    let share = design.tuned_yield().unwrap_or(0.0);
    let lacks_yield = share < design.wanted_yield();
    let pucks = if misses == 0 { design.network.order } else { 0 };
    (misses, lacks_yield, pucks, (1e4 * (1.0 - share)) as u32)
}

/// What is wrong with a solved design, in words.
fn shortcoming(design: &Design) -> String {
    let per_cent = (100.0 * design.tuned_yield().unwrap_or(0.0)).floor();
    design.miss().map_or(format!("its yield is {per_cent} %"), |miss| miss.message().to_owned())
}

/// A sheet that asks no more than a design reached.
fn as_reached(sheet: &Sheet, design: &Design) -> Option<Sheet> {
    eased_for(sheet, &Fault::of_misses(design), 0)
}

/// An error, with a nearer spec that is met in full if one is found. The first to try is the spec's own sheet with some `ease`.
fn with_nearest(
    spec: &Spec,
    error: Error,
    ease: impl Fn(&Sheet) -> Option<Sheet>,
    session: &Session,
) -> Error {
    let progress = |doing: &str, done: f64| (session.progress)(&format!("the nearest spec: {doing}"), done);
    let session = Session { progress: &progress, ..*session };
    let Some(asked) = spec.sheet() else { return error };
    let mut next = ease(&asked);
    for _ in 0..MOST_NEARER_SPECS {
        let Some(eased) = next else { break };
        let built = eased.spec().and_then(|nearer| {
            let open = nearer.with_open_values();
            full_wave(&mut Search::in_turn(&nearer, &open)?, &session, false)
        });
        match built {
            Ok(design) if meets(&design) => return offer(spec, error, [&asked, &eased], None),
            Ok(design) => next = as_reached(&eased, &design),
            Err(refusal) => next = refusal.nearest().and_then(|yaml| Spec::from_yaml(yaml).ok()?.sheet()),
        }
    }
    error
}
