//! What to tell the user of a design that misses its spec, or meets it only just.

use super::channels::Channel;
use super::figures::lot_in_words;
use super::outcome::{Gap, Judged, Outcome};
use super::{Design, Fidelity};
use crate::Error;
use crate::network::Level;
use crate::requirements::Sense;
use crate::requirements::errors::{
    CENTRE_ERROR, LOSS_ERROR, PEAK_ERROR_DB, REJECTION_ERROR_DB, reflection_error,
};
use crate::requirements::{Evidence, Finding, Quantity, Requirement, Source, States, amplitude};
use crate::topology::plan::ExitKind;
use crate::units::Frequency;

/// A passband with no limit on its loss gets a warning beyond this many decibels.
const NOT_PASSED_DB: f64 = 3.0;
/// Where the resonators' own linewidth is this share of the band, their loss spoils its shape.
const LOSSY: f64 = 0.08;

/// Whether the closed forms size a filter for a requirement. They only predict the others, which the design loop may yet meet.
pub(crate) fn is_sized_for(requirement: &Requirement) -> bool {
    let is_of_band = matches!(requirement.quantity, Quantity::Centre | Quantity::Width);
    requirement.quantity == Quantity::Range
        || requirement.states == States::Centre
            && (is_of_band || matches!(requirement.source, Source::Rejection(_)))
}

impl Design {
    /// The requirements that it misses. A filter that misses with perfect parts has a poor yield for that reason alone, so
    /// the yield is then left out.
    pub(crate) fn misses(&self) -> Vec<Judged> {
        let mut missed = self.judged();
        missed.retain(|each| each.outcome == Outcome::Misses);
        if missed.len() > 1 {
            missed.retain(|each| each.requirement.quantity != Quantity::Yield);
        }
        missed
    }

    /// By how much the design misses its spec and what to relax, if it misses so that it should not be used.
    pub(crate) fn miss(&self) -> Option<Error> {
        let mut missed = self.misses();
        missed.retain(|each| self.fidelity == Fidelity::FullWave || is_sized_for(&each.requirement));
        self.missing("the design misses its spec", &missed)
    }

    /// An error that lists some misses after a heading, with their remedies; `None` if there are none.
    pub(crate) fn missing(&self, heading: &str, missed: &[Judged]) -> Option<Error> {
        let (channels, mut gaps, mut remedies) = (self.channels(), Vec::new(), Vec::new());
        let key = missed.first()?.requirement.key(&self.spec.filter);
        for (index, each) in missed.iter().enumerate() {
            let (requirement, channel) =
                (&each.requirement, &channels[each.requirement.channel.unwrap_or(0)]);
            let figure = channel.figure(each);
            gaps.push(format!(
                "{} is {}, for {}",
                figure.name,
                figure.predicted,
                figure.asked.unwrap_or_default()
            ));
            // Each stated level has a remedy of its own, which serves for it at every setting.
            let identity = |it: &Requirement| (it.channel, it.quantity, it.source);
            let is_new =
                missed[..index].iter().all(|other| identity(&other.requirement) != identity(requirement));
            if index == 0 || is_new && requirement.is_stated() {
                remedies.push(channel.remedy(each));
            }
        }
        let error =
            Error::infeasible(format!("{heading}: {}", gaps.join("; "))).with_hint(remedies.join("; "));
        Some(key.into_iter().fold(error, Error::at_key))
    }

    /// The warning for bias lines that have no termination, as in a design of format 1.
    pub(crate) fn unsolved_feed(&self) -> Option<&'static str> {
        let mut lines = self.plan.exits.iter().filter(|exit| exit.kind == ExitKind::Bias);
        lines.any(|exit| self.plan.termination(exit).is_none()).then_some(
            "this design takes its bias lines to end at the wall, but they run on to their capacitors and may \
             resonate near the band; build it again with --fresh to have them terminated",
        )
    }

    /// A warning for each requirement that lies where an estimate's circuit does not hold.
    pub(crate) fn beyond_the_estimate(&self) -> Vec<String> {
        let (verb, mut warnings) = (Sense::of(&self.spec.filter).words.verb, Vec::new());
        for each in self
            .requirements()
            .iter()
            .filter(|it| it.is_stated() && it.bound.is_some() && it.states == States::Centre)
        {
            let channel = self.channel(each.channel.unwrap_or(0));
            let top_hz = each.spans_hz(&channel.place(None)).into_iter().flatten().fold(0.0, f64::max);
            let (clean_to, again) =
                (channel.known_hz()[1], self.next_modes().from * channel.filter.asked_centre().hz());
            if top_hz > clean_to {
                let (name, place) =
                    (each.name(&self.spec.filter), if top_hz > again { "inside" } else { "near" });
                let [clean_to, again] = [clean_to, again].map(Frequency::from_hz);
                warnings.push(format!(
                    "the {name}, is not judged above {clean_to:.3}: the filter will {verb} again from about {again:.3}, \
                     {place} that band; end the band lower, or build in full to find its true limit"
                ));
            }
        }
        warnings
    }

    /// A warning for each level of the user's own, and for a notch's depth, that is met by less than the solver's error. A
    /// passband that does not pass has one too.
    pub(super) fn narrow_passes(&self) -> Vec<String> {
        let (channels, mut warnings) = (self.channels(), Vec::new());
        for Judged { requirement, finding, .. } in self.judged() {
            let (Some(found), channel) = (finding, &channels[requirement.channel.unwrap_or(0)]) else {
                continue;
            };
            let phrase = requirement.phrase(&self.spec.filter);
            let at = found
                .point
                .map(|it| format!(" at {:.5}", Frequency::from_hz(it.sample.hz)))
                .unwrap_or_default();
            if requirement.bound.is_none()
                && requirement.level() == Some(Level::Loss)
                && found.value > NOT_PASSED_DB
            {
                let db = found.value;
                warnings.push(format!(
                    "{phrase} reaches {db:.1} dB{at}; give that band a `loss` to have it held"
                ));
            } else if found.is_met() && channel.is_barely_met(&requirement, found) {
                let spare = found.margin;
                warnings.push(format!(
                    "{phrase} is met by only {spare:.2} dB{at}, which the solver's error could take away"
                ));
            }
        }
        warnings
    }

    /// What the mean puck, and what its tuner, add to the reciprocal of the unloaded Q at a step.
    pub(crate) fn dampings(&self, step: Option<usize>) -> [f64; 2] {
        let order = self.network.order;
        let each = (0..order).map(|puck| self.circuit.dampings(puck, self.bias(step)));
        each.fold([0.0; 2], |sum, own| [0, 1].map(|i| sum[i] + own[i] / order as f64))
    }

    /// Whether the resonators' loss at a step is enough to spoil the shape of the band.
    pub(crate) fn is_lossy(&self, step: Option<usize>) -> bool {
        self.dampings(step).iter().sum::<f64>() * self.spec.filter.centre.hz() > LOSSY * self.ideal_width()
    }
}

impl Channel<'_> {
    /// Whether the solver's error could take away what a requirement has to spare.
    fn is_barely_met(&self, requirement: &Requirement, found: Finding) -> bool {
        let Some(limit) = requirement.limit() else { return false };
        // The worst with each edge moved out by the error in the centre.
        let shifted = |level: Level| {
            let (shift, spans) =
                (CENTRE_ERROR * self.filter.centre.hz(), requirement.spans_hz(&self.place(found.step)));
            let each = spans
                .into_iter()
                .filter_map(|[from, to]| self.worst(level, [from - shift, to + shift], found.step));
            level.worst(each).map_or(found.value, |worst| level.db(&worst))
        };
        match requirement.quantity {
            Quantity::Level(Level::Loss) => shifted(Level::Loss) * (1.0 + LOSS_ERROR) > limit,
            Quantity::Level(Level::ReturnLoss)
                if requirement.is_stated() || self.filter.return_loss.is_some() =>
            {
                amplitude(found.value) + reflection_error(self.filter) > amplitude(limit)
            }
            Quantity::Level(Level::Attenuation) => {
                let error =
                    if self.is_spurious(requirement, found) { PEAK_ERROR_DB } else { REJECTION_ERROR_DB };
                shifted(Level::Attenuation) - error < limit
            }
            Quantity::Depth => found.margin < REJECTION_ERROR_DB,
            _ => false,
        }
    }

    /// What may mend a miss. The search's own hints are of specs that it has tried, and take the place of these.
    fn remedy(&self, Judged { requirement, finding, gap, .. }: &Judged) -> String {
        let (design, key) = (self.design, requirement.key(&self.design.spec.filter).unwrap_or_default());
        let Some(found) = finding.filter(|found| !found.is_met()) else {
            let [low, high] = self.known_hz().map(Frequency::from_hz);
            return match gap {
                Some(Gap::Lots) => format!("keep {key} further from the spurious modes"),
                _ => format!("keep {key} within the {low:.4} to {high:.4} that was solved"),
            };
        };
        if let Some(point) = found.point.filter(|_| self.is_spurious(requirement, found)) {
            let cause = format!(
                "a spurious mode spoils {:.4}{}",
                Frequency::from_hz(point.sample.hz),
                lot_in_words(point)
            );
            return match self.met_as_far_as(requirement) {
                Some(edge) => format!("{cause}: set `{}` of {key} to {}", edge.key(), edge.at),
                None => format!("{cause}: keep {key} clear of it"),
            };
        }
        let is_tuned = design.tuning.is_some();
        let remedy = match requirement.quantity {
            Quantity::Yield => return design.yield_remedy(),
            _ if requirement.is_stated() => {
                let by_order =
                    design.asked_order(self.index).map(|_| ", or leave out `order`").unwrap_or_default();
                let by_range = found.step.map(|_| ", or lower tuning.range").unwrap_or_default();
                return format!("relax {key}, or leave more room between the bands{by_range}{by_order}");
            }
            Quantity::Power => {
                "lower tuning.power or tuning.range, or keep tuning.bias away from the diode's limits"
            }
            Quantity::Range => "lower tuning.range, or widen tuning.bias",
            Quantity::Clearance if is_tuned => {
                "lower tuning.range, or leave out the tuner, the diode and the bias"
            }
            Quantity::Clearance => {
                "lower substrate.thickness, raise resonator.permittivity, or leave the housing's size out"
            }
            Quantity::Centre if design.spec.resonator.size.is_some() => {
                "leave out resonator.diameter and resonator.height"
            }
            _ if found.step.is_some() => "lower tuning.range, or widen filter.bandwidth",
            _ if design.is_lossy(None) => {
                let q = design.dampings(None).iter().sum::<f64>().recip();
                let other =
                    if is_tuned { "lower tuning.range" } else { "choose a resonator.material of higher Qf" };
                return format!(
                    "the resonators, whose unloaded Q is {q:.0}, lose too much: widen filter.bandwidth, or {other}"
                );
            }
            Quantity::Level(_) if self.filter.return_loss.is_some() => {
                "lower filter.return_loss, or give the band that must be matched, with `bandwidth_at: ripple`"
            }
            _ => "narrow filter.bandwidth, or change substrate.thickness",
        };
        remedy.to_owned()
    }
}
