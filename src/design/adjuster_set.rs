//! Chooses the cheapest set of adjusters with which enough filters, built from real parts, can be tuned into spec.

use super::adjuster::Adjuster;
use super::drawing::Realised;
use super::sensitivity::Sensitivities;
use super::session::Session;
use super::tolerance::tuned_yields;
use super::{Design, Estimate, deviation};
use crate::fullwave::{Accuracy, Solution};
use crate::layout::Layout;
use crate::network::Value;
use crate::refine::{Drawing, Solver};
use crate::spec::Extra;
use crate::structure::Geometry;
use crate::topology::adjusters::Seat;
use crate::{Error, Refusal, Result};

/// A forecast must beat the wanted yield by the first of these, and a finished design by the second, which is its sampling error.
const MARGINS: [f64; 2] = [0.03, 0.007];
/// All the filters of an order share one lot, so the yield should also come near that if its permittivity is out by this
/// many per cent, either way.
const POOR_LOT: f64 = 2.0;
const NEAR: f64 = 0.05;
/// A dearer set that falls short too must gain this much over a cheaper.
const WORTHWHILE: f64 = 0.015;
/// How many filters are drawn for a forecast, and to weigh a finished design's set.
const SAMPLES: [usize; 2] = [600, 3000];
/// About how far a plate changes an external Q each way, as a logarithm.
const FEED_REACH: f64 = 0.08;

/// What may be fitted beside the pucks' own adjusters, in the order of the spec's keys.
const EXTRAS: [&str; 3] = ["plates between the pucks", "plates over the feeds", "trimmers"];

/// A set of adjusters.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct AdjusterSet {
    pub discs: bool,
    /// Whether it has each of [`EXTRAS`].
    pub extras: [bool; 3],
}

impl AdjusterSet {
    pub fn of(design: &Design) -> Self {
        let fittings = &design.plan;
        let has = |between: bool| {
            fittings.plates.iter().any(|plate| matches!(plate.seat, Seat::Between(..)) == between)
        };
        Self {
            discs: !fittings.discs.is_empty(),
            extras: [has(true), has(false), !fittings.trimmers.is_empty()],
        }
    }

    /// That of an estimate, with what its spec asks for.
    pub fn asked(estimate: &Design) -> Self {
        Self {
            extras: estimate.spec.adjusters.extras().map(|(asked, _)| asked == Some(Extra::Fitted)),
            ..Self::of(estimate)
        }
    }

    pub fn name(self) -> String {
        let own = if self.discs { "ceramic discs" } else { "plain screws" };
        let extras =
            EXTRAS.into_iter().zip(self.extras).filter_map(|(name, is_fitted)| is_fitted.then_some(name));
        match &[own].into_iter().chain(extras).collect::<Vec<_>>()[..] {
            [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
            _ => own.to_owned(),
        }
    }
}

impl Design {
    /// The sets that the spec allows and the design has room for, the cheapest first.
    fn adjuster_sets(&self) -> Result<Vec<AdjusterSet>> {
        let (spec, has_discs) = (&self.spec, !self.plan.discs.is_empty());
        let counts = [
            self.coupling_plates().len(),
            2 * usize::from(self.feed_plates().is_some()),
            self.trimmers().len(),
        ];
        let mut all = vec![AdjusterSet { discs: has_discs, ..AdjusterSet::asked(self) }];
        for (kind, (asked, key)) in spec.adjusters.extras().into_iter().enumerate() {
            if asked == Some(Extra::Fitted) && counts[kind] == 0 {
                let cause = format!("this filter has no room for {}", EXTRAS[kind]);
                return Err(Error::refused(Refusal::NoRoom, cause)
                    .with_hint("remove the key; trimmers also need discs")
                    .at_key(key));
            }
            let mut with =
                if asked.is_none() && has_discs && counts[kind] > 0 { all.clone() } else { Vec::new() };
            with.iter_mut().for_each(|set| set.extras[kind] = true);
            all.extend(with);
        }
        all.sort_by_key(|set| {
            set.extras.into_iter().zip(counts).map(|(has, count)| usize::from(has) * count).sum::<usize>()
        });
        Ok(all)
    }

    /// Over all lots, and in a poor one.
    fn yields(&self, set: AdjusterSet, samples: usize) -> Option<[f64; 2]> {
        let lots = [(None, samples), (Some(POOR_LOT), samples / 3), (Some(-POOR_LOT), samples / 3)];
        let yields = tuned_yields(self, self.adjusters_of(set)?, &lots).ok()?;
        Some([yields[0], yields[1].min(yields[2])])
    }

    /// The yield over all lots, less what a poor lot falls short of being near it.
    fn merit(&self, set: AdjusterSet, samples: usize) -> Option<f64> {
        self.yields(set, samples).map(|[all, poor]| all.min(poor + NEAR))
    }

    /// Those of a set. Any that the design lacks are taken as ideal.
    fn adjusters_of(&self, set: AdjusterSet) -> Option<Vec<Adjuster>> {
        let (own, unit) = (AdjusterSet::of(self), self.ideal_width() / self.spec.filter.centre.hz());
        let (mut adjusters, lacks) =
            (self.adjusters().ok()?, |kind: usize| set.extras[kind] && !own.extras[kind]);
        adjusters.retain(|adjuster| match adjuster.sets {
            Value::Coupling(..) => set.extras[0],
            Value::Feed(_) => set.extras[1],
            _ => true,
        });
        adjusters.iter_mut().filter(|_| !set.extras[2]).for_each(|adjuster| adjuster.trimmer = None);
        let length = |[shallow, deep]: [f64; 2]| deep - shallow;
        if own.discs && !set.discs {
            let reach = self.frame().screw_reach(&self.spec)?;
            let screw = |sets| {
                Adjuster::ideal(sets, reach.map(|share| share / unit), length(self.plan.row.screw_travel))
            };
            adjusters[..self.network.order].iter_mut().for_each(|each| *each = screw(each.sets));
        }
        for plate in lacks(0).then(|| self.coupling_plates()).iter().flatten() {
            let sets @ Value::Coupling(first, second) = plate.seat.sets() else { continue };
            let reach = self.coupling_reach(plate) * self.circuit.coupling(first, second).abs() / unit;
            adjusters.push(Adjuster::ideal(sets, [-reach, reach], length(plate.disc.travel)));
        }
        for plate in lacks(1).then(|| self.feed_plates()).flatten().iter().flat_map(|found| &found.0) {
            adjusters.push(Adjuster::ideal(
                plate.seat.sets(),
                [-FEED_REACH, FEED_REACH],
                length(plate.disc.travel),
            ));
        }
        for trimmer in lacks(2).then(|| self.trimmers()).iter().flatten() {
            let (reach, sets) = (self.trimmer_reach(trimmer) / unit, Value::Frequency(trimmer.puck));
            adjusters[trimmer.puck].trimmer =
                Some(Box::new(Adjuster::ideal(sets, [-reach, reach], length(trimmer.travel))));
        }
        Some(adjusters)
    }

    /// The first of some sets that should reach the yield, or else the cheapest that does about as well as any.
    fn cheapest(&self, adjuster_sets: &[AdjusterSet]) -> Option<AdjusterSet> {
        let mut best: Option<(AdjusterSet, f64)> = None;
        for &set in adjuster_sets {
            let share = self.merit(set, SAMPLES[0])?;
            if share >= self.wanted_yield() + MARGINS[0] {
                return Some(set);
            }
            let least = self.requirements().least_yield();
            if best.is_none_or(|(_, most)| share > most + WORTHWHILE || (most..share).contains(&least)) {
                best = Some((set, share));
            }
        }
        best.map(|(set, _)| set)
    }

    /// A set with more in it that should do better, if this finished design falls short.
    pub(crate) fn better_adjuster_set(&self) -> Option<AdjusterSet> {
        let own = AdjusterSet::of(self);
        if self.merit(own, SAMPLES[1])? >= self.wanted_yield() + MARGINS[1] {
            return None;
        }
        let includes = |other: &AdjusterSet| {
            other.discs == own.discs && (0..EXTRAS.len()).all(|kind| other.extras[kind] >= own.extras[kind])
        };
        self.cheapest(&self.adjuster_sets().ok()?.into_iter().filter(includes).collect::<Vec<_>>())
            .filter(|other| *other != own)
    }

    /// Says what the adjusters buy, and warns if that is too little.
    pub(super) fn account_for_adjuster_set(&mut self) {
        let (own, Some(share)) = (AdjusterSet::of(self), self.tuned_yield()) else {
            return;
        };
        if self.solved.as_ref().is_some_and(|solved| !solved.meets_spec) {
            return self.choices.push(own.name());
        }
        let mut cheaper =
            vec![AdjusterSet::default(), AdjusterSet { discs: own.discs, ..AdjusterSet::default() }, own];
        cheaper.dedup();
        cheaper.pop();
        let per_cent = |share: f64| format!("{} %", (100.0 * share).floor());
        let told = |set: AdjusterSet| {
            // Screws are taken to have their whole travel, and to change nothing else.
            let (bound, alone) = if set.discs { ("about", " alone") } else { ("at most", "") };
            let [all, poor] = self.yields(set, SAMPLES[0])?;
            let but = match all >= self.wanted_yield() && poor + NEAR < all {
                true => format!(" ({} if the lot is {POOR_LOT} % out)", per_cent(poor)),
                false => String::new(),
            };
            Some(format!("{bound} {} with {}{alone}{but}", per_cent(all), set.name()))
        };
        let others: Vec<String> = cheaper.into_iter().filter_map(told).collect();
        let against =
            if others.is_empty() { String::new() } else { format!(", against {}", others.join(" and ")) };
        self.choices.push(format!(
            "{}: {} of filters built from real parts can be tuned into spec{against}",
            own.name(),
            per_cent(share)
        ));
        if share < self.wanted_yield() {
            let share = per_cent(share);
            self.warnings.push(format!(
                "only {share} of built filters can be tuned into spec; `drfilter tolerance` ranks the causes"
            ));
        }
    }
}

impl Estimate {
    /// A draft solution of its seeds, and the states that they draw.
    fn draft(&self, session: &Session) -> Result<(Solution, Vec<Geometry>)> {
        let drawing = Realised::new(self)?;
        let (states, told) =
            (drawing.states(&drawing.seeds())?, |done| (session.progress)("choosing adjusters", done));
        Ok((session.settings_for(&self.design).solve(&states[0], Accuracy::Draft, &told)?, states))
    }

    /// Fits a set of adjusters, or with `None` the set that is forecast to reach the yield. The pucks' own stay as they are.
    pub fn fit(&mut self, session: &Session, set: Option<AdjusterSet>) -> Result<()> {
        let adjuster_sets = self.design.adjuster_sets()?;
        let known = set.or(Some(adjuster_sets[0]).filter(|_| adjuster_sets.len() == 1));
        // The closed forms give the slopes of an open row. Any other's come from a draft, which also corrects the leads.
        let (mut forecast, mut has_leads) = (self.design.clone(), false);
        if known.is_none() && !self.design.plan.is_open_row() {
            let ((field, states), centre) = (self.draft(session)?, self.design.spec.filter.centre.hz());
            let readings = deviation::read(&field, &states, centre, &deviation::all(&states[0]))?;
            forecast.sensitivities = Some(Sensitivities::solved(&self.design, &readings)?);
            self.correct_leads(&field)?;
            has_leads = true;
        }
        let [couplings, feeds, trimmers] =
            known.or_else(|| forecast.cheapest(&adjuster_sets)).unwrap_or(adjuster_sets[0]).extras;
        if feeds && !has_leads {
            self.correct_leads(&self.draft(session)?.0)?;
        }

        let (mut equipment, mut ends) = (self.fitted.brief.equipment.clone(), self.fitted.brief.row.ends);
        equipment.trimmers = if trimmers { self.design.trimmers() } else { Vec::new() };
        equipment.plates = if couplings { self.design.coupling_plates() } else { Vec::new() };
        if let Some((plates, end)) = self.design.feed_plates().filter(|_| feeds) {
            equipment.plates.extend(plates);
            self.lengthen_leads(end);
            ends = [end; 2];
        }
        self.redraw(|brief| (brief.equipment, brief.row.ends) = (equipment, ends))?;
        Layout::new(&self.design).map(drop)
    }
}
