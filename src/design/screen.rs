//! Chooses a housing, a tuner, a span of bias and a travel for the screws that keep spurious modes away from the band.
//!
//! The closed forms know nothing of these modes, so each candidate gets a draft field solution with all its adjusters at
//! the deep end of their travel, where the modes above the band are lowest.

use std::cmp::Reverse;

use super::Design;
use super::drawing::Realised;
use super::ends::{DRAFT_CLEARANCE, at_end};
use super::estimate::choice::with_order;
use super::outfit::Outfit;
use super::probe::Probe;
use super::session::Session;
use crate::Result;
use crate::fullwave::{self, Accuracy, Settings};
use crate::layout::Layout;
use crate::numeric::extremes;
use crate::realisation::Chosen;
use crate::spec::{Spec, Tuning};
use crate::synthesis::Synthesised;
use crate::topology::Tuner;
use crate::topology::tuners::Family;
use crate::units::{Length, Voltage};

/// How far to look below the band and above it.
const SPAN: [f64; 2] = [0.16, 0.075];
/// How many other spans of bias to try.
const MOST_SPANS: usize = 3;
/// A mode of the housing moves by less than this share of the centre, whatever the bias.
const TUNED: f64 = 0.01;

/// The estimate for a spec with some open choices made, if it is new and can be built. It keeps the spec of `first`,
/// apart from the tuning.
fn redesigned(first: &Design, varied: &Spec) -> Option<Design> {
    let is_new = |design: &Design| design.dimensions != first.dimensions && Layout::new(design).is_ok();
    let design = with_order(varied).ok().filter(is_new)?;
    let spec = Spec { tuning: design.spec.tuning.clone(), ..first.spec.clone() };
    let Design { warnings, choices, given, synthesised, .. } = first.clone();
    let guard_hz = synthesised.map_or(0.0, |built| built.guard_hz);
    let synthesised = design.synthesised.clone().map(|built| Synthesised { guard_hz, ..built });
    Some(Design { spec, warnings, choices, given, synthesised, ..design })
}

/// The estimates with other housings and spacers, as far as the spec leaves those open.
///
/// A higher lid or a narrower housing raises the modes whose electric field is upright. A higher spacer does that
/// too, and by weakening the coupling lets a line pass nearer to the pucks, in a narrower housing.
fn housings(first: &Design, has_trimmers: bool) -> impl Iterator<Item = Design> + '_ {
    let (spec, dimensions) = (&first.spec, &first.dimensions);
    let diameter = dimensions.puck.diameter;
    let tidy = |mm: f64| Length::from_mm((mm * 100.0).round() / 100.0);
    // The spacer's and the lid's rise, and the housing's narrowing, over the puck's diameter.
    let mut changes: [(f64, f64, f64); 6] = [
        (0.0, 0.12, 0.0),
        (0.08, 0.12, 0.0),
        (0.0, 0.1, 0.15),
        (0.16, 0.22, 0.0),
        (0.0, 0.25, 0.0),
        (0.0, -0.08, 0.0),
    ];
    // A trimmer hangs from the lid, and loses its reach as that draws away from the puck.
    changes.sort_by_key(|(spacer, ..)| has_trimmers && *spacer == 0.0);
    let vary = move |(spacer, lid, narrowing): (f64, f64, f64)| {
        let mut varied: Spec = spec.clone();
        varied.spacer.height =
            spec.spacer.height.or(Some(tidy(dimensions.spacer.height + spacer * diameter)));
        varied.housing.height = spec.housing.height.or(Some(tidy(dimensions.height + lid * diameter)));
        varied.housing.width =
            spec.housing.width.or((narrowing > 0.0).then(|| tidy(dimensions.width - narrowing * diameter)));
        redesigned(first, &varied)
    };
    changes.into_iter().filter_map(vary)
}

/// The estimates with each other tuner that holds the band, if the spec leaves the tuner open.
fn tuners(first: &Design) -> impl Iterator<Item = Design> + '_ {
    let open =
        first.given.as_ref().and_then(|given| given.tuning.as_ref()).filter(|given| given.is_tuner_open());
    let with = move |family: Family| {
        let own = first.spec.as_given().tuning.filter(|own| open.is_some() && own.tuner != family.name())?;
        let (tuner, spares_range) = (family.name().to_owned(), first.spec.tuning.as_ref()?.spares_range);
        let tuning = Some(Tuning { tuner, open: Default::default(), spares_range, ..own });
        redesigned(first, &Spec { tuning, ..first.spec.clone() })
            .filter(|design| !design.strain().is_hopeless())
    };
    Family::QUIETEST.into_iter().filter_map(with)
}

/// How far the nearest spurious mode is from the band, below it and above it, at each of the spec's bias points.
struct Clearances(Vec<(Voltage, [f64; 2])>);

impl Clearances {
    /// The least over the bias that a design uses.
    fn least(&self, design: &Design) -> [f64; 2] {
        let used = design.spec.tuning.as_ref().map(Tuning::used_points);
        let is_used = |bias: Voltage| used.as_ref().is_none_or(|points| points.contains(&bias));
        [0, 1].map(|side| extremes(self.0.iter().filter(|at| is_used(at.0)).map(|at| at.1[side]))[0])
    }

    /// Whether the nearest mode moves with the bias, and so is the tuners' own.
    fn is_tuned(&self) -> bool {
        let [least, most] = extremes(self.0.iter().map(|(_, [below, above])| below.min(*above)));
        most - least > TUNED
    }

    /// The estimate for the longest run of clear biases that has one, if the spec leaves the bias open.
    fn avoided(&self, design: &Design) -> Option<Design> {
        design.spec.tuning.as_ref()?.bias_limits?;
        let mut runs: Vec<_> =
            self.0.split(|(_, [below, above])| below.min(*above) < DRAFT_CLEARANCE).collect();
        runs.sort_by_key(|run| Reverse(run.len()));
        runs.into_iter().find_map(|run| {
            let [(low, _), .., (high, _)] = run else { return None };
            let mut varied = design.spec.clone();
            varied.tuning.as_mut()?.bias = [*low, *high];
            redesigned(design, &varied)
                .filter(|other| design.strain().is_hopeless() || !other.strain().is_hopeless())
        })
    }
}

/// The first candidate that is clear with a set of adjusters, or else the clearest. It is returned with them fitted.
pub(super) fn screen(session: &Session, chosen: Chosen, first: &Design, outfit: Outfit) -> Result<Design> {
    // The irises and rings of cavities were chosen to keep those modes away.
    if first.cavities.is_some() {
        return outfit.fit(session, chosen, first);
    }
    Screen { session, chosen, outfit, asked: &first.spec }
        .clearest(&Design { spec: chosen.for_row(&first.spec), ..first.clone() })
}

struct Screen<'a> {
    session: &'a Session<'a>,
    chosen: Chosen,
    outfit: Outfit,
    /// With its own topology. The candidates are rows.
    asked: &'a Spec,
}

impl Screen<'_> {
    /// With every screw at a depth, and all else at its deepest.
    fn clearances(&self, design: &Design, depth: f64) -> Result<Clearances> {
        let (spec, drawing) = (&design.spec, Realised::new(self.chosen, design)?);
        let (mut plan, fittings) = drawing.plan(&drawing.seeds(), design.bias(None))?;
        plan.structure.screws.iter_mut().for_each(|screw| screw.depth = depth);
        let geometry = at_end(&fittings.geometry(&plan.structure), &fittings, 1);
        let (centre, middle) = (spec.filter.centre, 1.0 + (SPAN[1] - SPAN[0]) / 2.0);
        let settings = Settings {
            span: (SPAN[0] + SPAN[1]) / 2.0 / middle,
            accuracy: Accuracy::Draft,
            ..Settings::near(middle * centre.ghz())
        };
        let told = |done| (self.session.progress)("looking for spurious modes", done);
        let solution = fullwave::solve(&geometry, &self.session.applied(spec, settings), &told)?;
        let mut probe = Probe::new(solution, &design.circuit, None);
        let at = |bias: Voltage| {
            probe.set_bias(bias)?;
            let mut offsets = vec![-SPAN[0], SPAN[1]];
            offsets.extend(probe.spurious_hz()?.iter().map(|hz| hz / centre.hz() - 1.0));
            let nearest = |side: f64| {
                extremes(offsets.iter().map(|offset| side * offset).filter(|&offset| offset >= 0.0))[0]
            };
            Ok((bias, [-1.0, 1.0].map(nearest)))
        };
        let points = spec.tuning.as_ref().map_or(vec![design.bias(None)], Tuning::bias_points);
        points.into_iter().map(at).collect::<Result<_>>().map(Clearances)
    }

    /// The least clearance of a design, once its screws' travel is cut to what keeps the modes away, and the last
    /// that were found.
    fn limit_travel(&self, design: &mut Design) -> Result<(f64, Clearances)> {
        let depths = extremes(design.dimensions.stations.iter().map(|station| station.screw_depth));
        let (mut least, mut all) = (f64::INFINITY, Clearances(Vec::new()));
        if !design.fittings.discs.is_empty() {
            // A disc moves the other modes as it does the band, and needs all its travel.
            all = self.clearances(design, 0.0)?;
            return Ok((extremes(all.least(design))[0], all));
        }
        for end in [1, 0] {
            let mut depth = design.dimensions.screw_travel[end];
            all = self.clearances(design, depth)?;
            if all.least(design)[end] < DRAFT_CLEARANCE {
                depth = (depth + depths[end]) / 2.0;
                all = self.clearances(design, depth)?;
                design.dimensions.screw_travel[end] = depth;
            }
            let found = all.least(design);
            least = least.min(found[0]).min(found[1]);
            // Only a mode below the band can rise toward it as the screws come out.
            if least < DRAFT_CLEARANCE || found[0] >= SPAN[0] {
                break;
            }
        }
        Ok((least, all))
    }

    /// A candidate with its adjusters, its least clearance, and the last that were found.
    fn tried(&self, candidate: &Design) -> Result<(Design, f64, Clearances)> {
        let mut design = candidate.clone();
        design.spec.filter.topology.clone_from(&self.asked.filter.topology);
        let mut design = self.outfit.fit(self.session, self.chosen, &design)?;
        let (clearance, all) = self.limit_travel(&mut design)?;
        Ok((design, clearance, all))
    }

    fn clearest(&self, first: &Design) -> Result<Design> {
        let (mut best, mut housings) = ((f64::MIN, first.clone()), housings(first, self.outfit.extras[2]));
        let (mut next, mut retries, mut tuners) = (Some(first.clone()), 0..MOST_SPANS, tuners(first));
        while let Some(candidate) = next {
            let (fitted, clearance, all) = match self.tried(&candidate) {
                // One that cannot be solved does not spoil those that were.
                Err(_) if best.0 > f64::MIN => {
                    next = housings.next();
                    continue;
                }
                found => found?,
            };
            if clearance >= DRAFT_CLEARANCE {
                return Ok(fitted);
            }
            next = retries.next().and_then(|_| all.avoided(&candidate));
            next =
                next.or_else(|| all.is_tuned().then(|| tuners.next()).flatten()).or_else(|| housings.next());
            if clearance > best.0 {
                best = (clearance, fitted);
            }
        }
        Ok(best.1)
    }
}
