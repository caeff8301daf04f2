//! Words the search's record: why a design is as it is, and what else was tried.

use super::Search;
use super::attempt::Attempt;
use super::choice::{Choice, Decision};
use super::fault::Fault;
use super::networks::KELVIN;
use super::words::listed;
use crate::design::Design;
use crate::realisation::has_plug_in;
use crate::realisation::sizing::tuner_pairs::caveat;
use crate::spec::{OverPucks, Resonator};
use crate::synthesis::Aim;
use crate::topology::tuners::Family;
use crate::units::Frequency;

impl Search<'_> {
    /// A line for each attempt, and then for each thing that the field showed.
    pub fn explain(&self) -> Vec<String> {
        let closed =
            self.attempts.iter().map(|it| format!("{}: {}", self.described(it.choice), self.outcome(it)));
        let field = self
            .from_field
            .iter()
            .map(|(lesson, words)| format!("{}: in the field, {words}", self.described(lesson.choice)));
        let mut lines: Vec<String> = closed.chain(field).collect();
        let mut seen = std::collections::HashSet::new();
        lines.retain(|line| seen.insert(line.clone()));
        lines
    }

    fn described(&self, choice: Choice) -> String {
        let (options, arrangement) = (self.options(), self.options().arrangement(choice));
        let response = |(channel, order): (usize, &usize)| {
            format!("order {order} with {}", options.zeros(choice, channel).name())
        };
        let mut words = vec![
            listed(&options.orders(choice).iter().enumerate().map(response).collect::<Vec<_>>()),
            arrangement.realisation.name().to_owned(),
            options.ceramic(choice).material.clone().unwrap_or_else(|| "the spec's ceramic".to_owned()),
            format!("a {} board", options.board(choice).substrate.thickness),
        ];
        words.extend(
            options.pair(choice).map(|it| format!("`{}` with {}", it.tuning.tuner, it.tuning.varactor.name)),
        );
        let departures = [
            (arrangement.is_ring, "rings"),
            (options.adjusters(choice) == OverPucks::Screws, "screws"),
            (choice[Decision::Lift] > 0, "high spacers"),
            (options.aim(choice) == Aim::Gentlest, "the gentlest couplings"),
            (options.aim(choice) == Aim::Match, "the best match"),
            (options.aim(choice) == Aim::FarZeros, "the farthest zeros"),
            (choice[Decision::Room] > 0, "other room for the tuners"),
            (choice[Decision::MakeUp] > 0, "feeds that do not make up for the tuners"),
            (choice[Decision::Bias] > 0, "another span of bias"),
            (choice[Decision::Housing] > 0, "another housing"),
            (choice.spares_range, "range to spare"),
        ];
        words.extend(departures.into_iter().filter(|(is_so, _)| *is_so).map(|(_, words)| words.to_owned()));
        words.extend(options.adjuster_set(choice).map(|adjuster_set| adjuster_set.name()));
        words.join(", ")
    }

    /// What became of an attempt, as a clause.
    fn outcome(&self, attempt: &Attempt) -> String {
        let filter = &self.options().spec.filter;
        let words = |fault: &Fault| match fault {
            Fault::NoNetwork { shortfalls, .. } => {
                let reached = |it: &super::fault::Shortfall| {
                    format!("{} is at best {:.1} dB", it.requirement.phrase(filter), it.value.max(0.0))
                };
                let all: Vec<String> = shortfalls.iter().map(reached).collect();
                if all.is_empty() { "its network has too poor a passband".to_owned() } else { listed(&all) }
            }
            Fault::ThinMargin => "its network has little to spare".to_owned(),
            Fault::Tight(shortfall) => format!("{} is tight", shortfall.requirement.phrase(filter)),
            Fault::NoJack => "no jack takes its board".to_owned(),
            Fault::Doubt => {
                attempt.estimate.iter().flat_map(|(it, _)| it.doubts.clone()).collect::<Vec<_>>().join("; ")
            }
            _ => attempt.refusal.as_ref().map(|error| error.message().to_owned()).unwrap_or_default(),
        };
        let all: Vec<String> = attempt.faults.iter().map(words).filter(|words| !words.is_empty()).collect();
        if all.is_empty() { "it serves".to_owned() } else { all.join("; ") }
    }

    /// Why a choice does not have the first option of a decision: what became of the last attempt that had.
    fn reason(&self, choice: Choice, decision: Decision) -> Option<String> {
        let has_first =
            |other: Choice| other[decision] == 0 && other[Decision::Orders] <= choice[Decision::Orders];
        let in_field = self
            .from_field
            .iter()
            .rfind(|(lesson, _)| has_first(lesson.choice))
            .map(|(_, words)| words.clone());
        let earlier = self.attempts.iter().take_while(|attempt| attempt.choice != choice);
        let last = earlier.filter(|attempt| has_first(attempt.choice) && !attempt.faults.is_empty()).last();
        (choice[decision] > 0).then(|| in_field.or(last.map(|attempt| self.outcome(attempt))))?
    }

    /// Gives a choice's design the reasons for it, and the warnings that come with it.
    pub(super) fn account_for(&self, choice: Choice, design: &mut Design) {
        let (options, asked, ceramic) = (self.options(), self.options().spec, design.spec.resonator.clone());
        let mut choices = Vec::new();
        if options.has_free_networks() {
            choices.extend(
                design.channels().iter().map(|channel| self.response_in_words(design, channel.index)),
            );
            if let Ok(allowance) = self.networks.allowance(choice) {
                let guard = Frequency::from_hz(allowance.guard_hz());
                choices.push(format!(
                    "a guard of {guard:.2} at each edge of the mask, for ±{KELVIN} K and the solver's error"
                ));
            }
        }
        if let (true, Some(name), Some(ppm)) =
            (options.open.temperature_coefficient, &ceramic.material, ceramic.temperature_coefficient)
        {
            choices.push(format!("{name} of {ppm:+} ppm/K, which best cancels the drift of the housing"));
        }
        choices.append(&mut design.choices);

        let (name, row) = (ceramic.material.as_deref().unwrap_or_default(), &design.plan.row);
        let (thickness, usual) = (design.spec.substrate.thickness, asked.substrate.thickness.mm());
        for (decision, what, instead) in [
            (Decision::Ceramic, format!("pucks of {name}"), "the usual ceramic".to_owned()),
            (Decision::Lift, format!("spacers {} mm high", row.spacer.height), "the usual ones".to_owned()),
            (Decision::Board, format!("a board {thickness} thick"), format!("the usual {usual} mm")),
            (
                Decision::Housing,
                format!("a housing {} mm wide and {} mm high", row.width, row.height),
                "the usual one".to_owned(),
            ),
        ] {
            choices.extend(
                self.reason(choice, decision).map(|why| format!("{what}, since with {instead} {why}")),
            );
        }
        if let Some(why) = self.reason(choice, Decision::Adjusters) {
            design
                .warnings
                .push(format!("the pucks have plain screws, which reach less far, since with discs {why}"));
        }
        if let (Ok(Some((tuning, family))), true) =
            (Family::with(&design.spec), options.open.tuner || options.open.varactor)
        {
            let (diode, and) =
                (&tuning.varactor.name, if tuning.power.is_some() { " and the power" } else { "" });
            let (tuner, count) = (&tuning.tuner, family.diodes());
            choices.push(format!(
                "the `{tuner}` tuner with {count} {diode} for each puck, for a low loss within the range{and}"
            ));
            let caveat =
                caveat(tuning).filter(|_| options.open.varactor).map(|caveat| format!("{diode}: {caveat}"));
            design.warnings.extend(caveat);
        }
        design.choices = choices;

        design.warnings.extend(options.board(choice).warnings.iter().cloned());
        let is_oversized =
            Resonator::oversized(asked.filter.centre).is_some_and(|it| it.material == ceramic.material);
        if is_oversized && choice[Decision::Ceramic] > 0 {
            let warning = "this ceramic is not listed for so low a frequency: ask the maker whether it comes in this size";
            design.warnings.push(warning.to_owned());
        }
    }

    /// Why a channel has its order and its zeros.
    fn response_in_words(&self, design: &Design, channel: usize) -> String {
        let filters = design.spec.filter.each_channel();
        let nearest = |hz: f64| {
            (0..filters.len()).min_by(|&a, &b| {
                (filters[a].centre.hz() - hz).abs().total_cmp(&(filters[b].centre.hz() - hz).abs())
            })
        };
        let has_zeros = design.network.channel(channel).has_zeros();
        let is_alone = design.channels().iter().filter(|each| each.network.has_zeros()).count() == 1;
        let own = design
            .network
            .zeros_hz
            .iter()
            .filter(|&&hz| has_zeros && (is_alone || nearest(hz) == Some(channel)));
        let places: Vec<String> = own.map(|&hz| format!("{:.5}", Frequency::from_hz(hz))).collect();
        let zeros = match places.len() {
            0 => "no zeros".to_owned(),
            1 => format!("a zero planned at {}", places[0]),
            _ => format!("zeros planned at {}", listed(&places)),
        };
        let why = match design.asked_order(channel) {
            Some(_) => "the fewest zeros that meet the mask at this order",
            None if self
                .from_field
                .iter()
                .any(|(lesson, _)| self.options().pucks(lesson.choice) < design.network.order) =>
            {
                "fewer pucks fell short in the field"
            }
            None => "the simplest that can be built to meet the mask",
        };
        format!(
            "{}order {} with {zeros}: {why}",
            design.spec.filter.channel_prefix(channel),
            design.network.channels[channel].len()
        )
    }

    /// What to tell the user of an estimate, which a full design would settle.
    pub fn caveats(&self) -> Vec<String> {
        let spec = self.options().spec;
        let mut caveats = Vec::new();
        if has_plug_in(spec) {
            caveats.push(
                "a plug-in drew this filter, but the estimated response is that of the closed forms"
                    .to_owned(),
            );
        }
        if let Some((_, key)) =
            spec.adjusters.extras().into_iter().find(|(asked, _)| *asked == Some(crate::spec::Extra::Fitted))
        {
            caveats.push(format!("an estimate leaves out {key}, which only the field can size"));
        }
        caveats
    }
}
