//! Tries one choice with the closed forms: its pucks, its networks, its sizes, and then the judge.

use std::rc::Rc;

use super::choice::Choice;
use super::fault::{Fault, Shortfall};
use super::grade::{Grade, Standing, network_tightness};
use super::networks::Networks;
use super::words::listed;
use crate::design::{Design, Estimate, is_sized_for};
use crate::realisation::sizing::passes::Sizer;
use crate::requirements::{Quantity, States};
use crate::synthesis::{Proposal, Responses};
use crate::{Error, ErrorKind, Result};

/// A tunable estimate that exceeds a limit so many times misses it by more than the closed forms' error.
const BEYOND_DOUBT: f64 = 1.45;
/// So does one whose width, even if it were right in the middle, would be out by this share at both ends of its range.
const WIDTH_BEYOND_DOUBT: f64 = 0.14;
/// Spare range is tried where no limit is exceeded so many times.
const WITHIN_REACH: f64 = 1.2;

pub(super) struct Attempt {
    pub choice: Choice,
    /// There are none if it is easy.
    pub faults: Vec<Fault>,
    pub estimate: Option<(Estimate, Grade)>,
    /// The grade that it had before it was sized, and how many of its faults were known by then.
    unsized_as: Option<(Grade, usize)>,
    /// Why it has no estimate, or one that must not be used.
    pub refusal: Option<Error>,
    /// How many decibels its networks have to spare, or how near they come.
    pub margin_db: Option<f64>,
    pub is_sized: bool,
    /// Whether it was left unsized because its networks could not beat an earlier estimate.
    pub is_beaten: bool,
    /// Whether it is tunable, and more range might cost no requirement.
    pub has_room: bool,
    /// Whether it is tunable, and so far from its spec that no field design would meet that.
    pub is_hopeless: bool,
}

impl Attempt {
    pub fn new(networks: &Networks, choice: Choice, to_beat: Option<Grade>) -> Result<Self> {
        let mut attempt = Self {
            choice,
            faults: Vec::new(),
            estimate: None,
            unsized_as: None,
            refusal: None,
            margin_db: None,
            is_sized: false,
            is_beaten: false,
            has_room: false,
            is_hopeless: false,
        };
        match attempt.make(networks, to_beat) {
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                attempt.faults = vec![Fault::of_error(&error)];
                attempt.refusal = Some(error);
            }
            made => made?,
        }
        Ok(attempt)
    }

    /// That of its estimate, if it has one.
    pub fn grade(&self) -> Option<Grade> {
        self.estimate.as_ref().map(|(_, grade)| *grade)
    }

    /// The faults that the search steers by. Where sizing did not lower its grade, they are those that it would have had
    /// unsized. So what is tried next does not depend on whether an earlier branch had beaten it.
    pub fn steering_faults(&self) -> &[Fault] {
        match self.unsized_as {
            Some((grade, known)) if self.grade() == Some(grade) => &self.faults[..known],
            _ => &self.faults,
        }
    }

    fn make(&mut self, networks: &Networks, to_beat: Option<Grade>) -> Result<()> {
        let (options, choice) = (&networks.options, self.choice);
        let (realisation, allowance) = (options.arrangement(choice).realisation, networks.allowance(choice)?);
        let proposals = networks.proposals(choice, options.aim(choice), allowance);
        if self.lacks_a_network(networks, &proposals, allowance.unloaded_q()) {
            return Ok(());
        }
        let margin_db = proposals.iter().map(|each| each.margin).fold(f64::INFINITY, f64::min);
        let lacks_a_jack = !options.board(choice).warnings.is_empty();
        let mut grade =
            Grade { misses: false, lacks_a_jack, tightness: Grade::step(network_tightness(margin_db)) };
        self.margin_db = Some(margin_db).filter(|margin| margin.is_finite());
        self.faults.extend((grade.tightness > 0).then_some(Fault::ThinMargin));
        self.faults.extend(lacks_a_jack.then_some(Fault::NoJack));
        self.is_beaten = to_beat.is_some_and(|known| known <= grade);
        if self.is_beaten {
            return Ok(());
        }

        (self.is_sized, self.unsized_as) = (true, Some((grade, self.faults.len())));
        let (spec, latitude) = options.settled(choice, &proposals)?;
        let ideals = proposals.iter().map(|each| each.ideal.clone()).collect();
        let responses = Responses { ideals, aim: options.aim(choice), guard_hz: allowance.guard_hz() };
        let estimate = Estimate::new(
            options.spec,
            &Sizer { spec: &spec, realisation, responses: &responses, latitude },
        )?;
        if !estimate.doubts.is_empty() {
            self.faults.push(Fault::Doubt);
            grade.tightness = grade.tightness.max(Grade::step(1.0));
        }
        self.judge(&estimate, &mut grade);
        if self.refusal.is_none() {
            self.estimate = Some((estimate, grade));
        }
        Ok(())
    }

    /// Whether some channel's network falls short. Each that does is then a fault of this attempt, unless other parts may
    /// mend it and cannot mend another.
    fn lacks_a_network(&mut self, networks: &Networks, proposals: &[Rc<Proposal>], unloaded_q: f64) -> bool {
        let mut short: Vec<usize> = (0..proposals.len()).filter(|&own| proposals[own].margin < 0.0).collect();
        if short.len() > 1
            && let Some(&hopeless) = short.iter().find(|&&own| networks.is_beyond_any_parts(self.choice, own))
        {
            short = vec![hopeless];
        }
        let Some(&channel) = short.first() else { return false };
        let is_by_tuners = networks.dampings(self.choice).is_some_and(|[puck, tuner]| tuner > puck);
        let shortfall = |(requirement, value): &(_, f64)| Shortfall {
            requirement: Clone::clone(requirement),
            value: *value,
            is_lossy: true,
            is_by_tuners,
            clear_to: None,
        };
        let fault = |channel: usize| Fault::NoNetwork {
            channel,
            shortfalls: proposals[channel].shortfalls.iter().map(shortfall).collect(),
        };
        self.faults = short.into_iter().map(fault).collect();
        let proposal = &proposals[channel];
        self.margin_db = proposals.iter().map(|each| each.nearness).reduce(f64::min);

        let (filter, order) = (&networks.options.spec.filter, proposal.ideal.order);
        let orders = match filter.each_channel()[channel].order {
            Some(_) => format!("of order {order}"),
            None => format!("of up to {} pucks", crate::spec::Filter::MAX_ORDER),
        };
        let phrases: Vec<String> = proposal.shortfalls.iter().map(|(each, _)| each.phrase(filter)).collect();
        let what = if phrases.is_empty() { "this mask".to_owned() } else { listed(&phrases) };
        let error = Error::infeasible(format!(
            "no filter {orders} with an unloaded Q of {unloaded_q:.0} meets {what}"
        ));
        let key = proposal.shortfalls.first().and_then(|(requirement, _)| requirement.key(filter));
        self.refusal = Some(error.at_key(key.unwrap_or_else(|| "filter".to_owned())));
        true
    }

    /// Takes the estimate's own figures into its grade and its faults.
    fn judge(&mut self, Estimate { design, .. }: &Estimate, grade: &mut Grade) {
        let (mut unmet, is_tuned) = (Vec::new(), design.tuning.is_some());
        self.has_room = is_tuned;
        for judged in design.judged_at_ends() {
            let (Some(standing), Some(found), requirement) =
                (Standing::of(design, &judged), judged.finding, &judged.requirement)
            else {
                continue;
            };
            if standing.tightness <= 0.0 {
                continue;
            }
            self.faults.push(Fault::Tight(Shortfall::of(design, requirement, found.value, found.step)));
            grade.misses |= standing.misses;
            grade.tightness = grade.tightness.max(Grade::step(standing.tightness));
            let is_width = matches!(requirement.quantity, Quantity::Width | Quantity::WidthRatio);
            self.is_hopeless |= is_tuned
                && if is_width {
                    width_spread(design) > WIDTH_BEYOND_DOUBT
                } else {
                    standing.share > BEYOND_DOUBT
                };
            // More range makes more loss, for which a notch with little depth to spare has no room.
            let is_shallow = requirement.quantity == Quantity::Depth && requirement.states == States::Centre;
            self.has_room &= standing.share <= WITHIN_REACH && !is_shallow;
            if !found.is_met() && is_sized_for(requirement) {
                unmet.push(judged);
            }
        }
        self.refusal = design.missing("with loss, the estimate misses its spec", &unmet);
    }
}

/// Half the change in a tunable design's width from one end of its range to the other, over the mean.
fn width_spread(design: &Design) -> f64 {
    let Some([low, high]) = design.channel(0).ends() else { return f64::INFINITY };
    (low.width_hz - high.width_hz).abs() / (low.width_hz + high.width_hz)
}
