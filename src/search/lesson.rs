//! What a choice's faults say of other choices.
//!
//! The choices form a tree, with a level for each decision. What the closed forms find in one branch decides only whether
//! the branches beside it are entered, and each that is entered starts afresh. So what happens within a branch is the same
//! whether or not the spec allows the others. What the field finds is dear, and holds for the whole tree.

use super::choice::{Choice, Decision};
use super::fault::Fault;
use super::grade::{Grade, network_tightness};
use super::networks::{Allowance, LOSSLESS_DOUBT_DB, Networks, PUCKS_DOUBT_DB, TUNERS_DOUBT_DB};
use super::options::USUAL_SPANS;
use super::remedies::{MOST_BY_PARTS, Remedy, remedies};
use crate::network::Network;
use crate::synthesis::Aim;

/// A tight figure is worth other parts only if they raise the Q so many times.
const WORTHWHILE_Q: f64 = 1.1;
/// The closed forms' reach changes by up to the first factor with a network's values, and the second with its order or zeros.
const LEEWAY: [f64; 2] = [1.05, 1.4];

/// A choice that did not serve, or not with ease.
#[derive(Clone)]
pub(super) struct Lesson {
    pub choice: Choice,
    pub faults: Vec<Fault>,
    /// The choice that was tried: this one, or one whose faults it is known to share.
    tried: Choice,
}

/// Whether a branch is worth entering. Its first choice is `next`, and it parts from the last at some decision. Each
/// earlier branch beside it must hold a lesson that it may mend.
pub(super) fn is_worth_entering(
    networks: &Networks,
    lessons: &[Lesson],
    next: Choice,
    decision: Decision,
) -> bool {
    let beside =
        lessons.iter().rev().take_while(|lesson| lesson.choice.first_difference(next) == Some(decision));
    let beside: Vec<&Lesson> = beside.collect();
    let mut branches = beside.chunk_by(|a, b| a.choice[decision] == b.choice[decision]);
    branches.all(|branch| branch.iter().any(|lesson| lesson.is_mended(networks, next, decision)))
}

impl Lesson {
    pub fn new(choice: Choice, faults: Vec<Fault>) -> Self {
        Self { choice, faults, tried: choice }
    }

    /// The lesson of the `next` choice, if it need not be tried: it has the parts that were refused, and its network is no remedy.
    pub fn foretold(&self, networks: &Networks, next: Choice) -> Option<Self> {
        let is_alike = matches!(self.faults[..], [Fault::Refused(_)])
            && networks.options.have_same_parts(self.tried, next);
        let by_network = [Decision::Orders, Decision::Zeros, Decision::Aim];
        let mut changed = by_network.into_iter().filter(|&decision| self.tried[decision] != next[decision]);
        let is_known = is_alike && !changed.any(|decision| self.is_mended(networks, next, decision));
        is_known.then(|| Self { choice: next, ..self.clone() })
    }

    fn remedies(&self, networks: &Networks) -> Vec<Remedy> {
        self.faults.iter().flat_map(|fault| remedies(&networks.options, self.tried, fault)).collect()
    }

    /// Whether the option that the `next` choice has for one decision may mend it.
    pub fn is_mended(&self, networks: &Networks, next: Choice, decision: Decision) -> bool {
        let mut remedies =
            self.remedies(networks).into_iter().filter(|remedy| remedy.decisions().contains(&decision));
        remedies.any(|remedy| self.is_taken(networks, remedy, next, decision))
    }

    /// If a choice takes none of its remedies: the last decision that has any bearing on that. All the choices that differ
    /// only after it can be passed over too.
    pub fn rules_out(&self, networks: &Networks, next: Choice) -> Option<Decision> {
        let remedies = self.remedies(networks);
        let depth = |remedy: &Remedy| remedy.decisions().last().copied().unwrap_or(Decision::Orders);
        let is_mended = remedies.iter().any(|remedy| self.is_taken(networks, *remedy, next, depth(remedy)));
        let is_ruled_out = !self.faults.is_empty() && !is_mended;
        is_ruled_out.then(|| remedies.iter().map(depth).max().unwrap_or(Decision::Orders))
    }

    /// Whether the `next` choice, as far as it is `settled`, differs from this one as a remedy asks.
    fn is_taken(&self, networks: &Networks, remedy: Remedy, next: Choice, settled: Decision) -> bool {
        let (options, tried) = (&networks.options, self.tried);
        let both = [tried, next];
        let channels =
            |own: Option<usize>| own.map_or(0..options.demands.len(), |channel| channel..channel + 1);
        let thickness = || both.map(|choice| options.board(choice).substrate.thickness);
        match remedy {
            Remedy::Other(Decision::Pair) => options.pair(next).is_some_and(|pair| pair.covers_its_range()),
            Remedy::Other(decision) => self.choice[decision] != next[decision],
            Remedy::OtherResponse(own) => channels(own).any(|channel| {
                let [a, b] =
                    both.map(|choice| (options.orders(choice)[channel], options.zeros(choice, channel)));
                a != b
            }),
            Remedy::MorePucks(None) => options.pucks(next) > options.pucks(tried),
            Remedy::MorePucks(Some(channel)) => {
                options.orders(next)[channel] > options.orders(tried)[channel]
            }
            Remedy::Aimed(aim) => options.aim(next) == aim && options.aim(tried) != aim,
            Remedy::GentlerFeeds(_) | Remedy::GentlerCouplings(_)
                if !matches!(options.aim(next), Aim::Margin | Aim::Gentlest) =>
            {
                false
            }
            Remedy::GentlerFeeds(times) => self.may_be_gentler(networks, next, times, |[feeds, _]| feeds),
            Remedy::GentlerCouplings(times) => {
                self.may_be_gentler(networks, next, times, |[_, couplings]| couplings)
            }
            Remedy::LessToAllowFor => self.may_have_more_margin(networks, next, settled),
            Remedy::HigherQ => {
                let Some([puck, tuner]) = networks.dampings(tried) else { return false };
                // Until its tuner is settled, it is taken to be like this one in all else.
                let other = match settled {
                    Decision::Pair => networks.dampings(next).map(|[puck, tuner]| puck + tuner),
                    _ => options
                        .bare_pucks(tried.with(settled, next[settled]))
                        .ok()
                        .map(|pucks| pucks.damping + tuner),
                };
                other.is_some_and(|other| WORTHWHILE_Q * other <= puck + tuner)
            }
            Remedy::ThickerBoard => thickness()[1] > thickness()[0],
            Remedy::ThinnerBoard => thickness()[1] < thickness()[0],
            Remedy::OtherTuner => match both.map(|choice| options.pair(choice)) {
                [Some(own), Some(other)] => {
                    other.covers_its_range() && other.tuning.tuner != own.tuning.tuner
                }
                _ => false,
            },
            Remedy::ClearSpan => {
                next[Decision::Bias] >= USUAL_SPANS && next[Decision::Bias] != tried[Decision::Bias]
            }
            Remedy::NoSpareRange => tried.spares_range && !next.spares_range,
        }
    }

    /// Whether the gentlest network of the next choice couples some times less hard than this one's.
    fn may_be_gentler(
        &self,
        networks: &Networks,
        next: Choice,
        times: f64,
        strength: fn([f64; 2]) -> f64,
    ) -> bool {
        let (options, tried) = (&networks.options, self.tried);
        let strongest = |choice: Choice, aim: Aim, allowance: Allowance| {
            let proposals = networks.proposals(choice, aim, allowance);
            proposals.iter().map(|each| strength(Network::from(&each.ideal).strengths())).fold(0.0, f64::max)
        };
        // A prototype is matched for its loss only when it is sized, which may be all that was too much.
        if !options.has_free_networks() && tried.first_difference(next) == Some(Decision::Aim) {
            return times < MOST_BY_PARTS;
        }
        let Ok(allowance) = networks.allowance(tried) else { return true };
        let leeway = LEEWAY[usize::from(tried.first_difference(next) < Some(Decision::Aim))];
        times * strongest(next, Aim::Gentlest, allowance)
            <= leeway * strongest(tried, options.aim(tried), allowance)
    }

    /// Whether the best parts that are left to the next choice give its network a better grade of margin than this one's.
    fn may_have_more_margin(&self, networks: &Networks, next: Choice, settled: Decision) -> bool {
        let step = |choice: Choice, allowance: Allowance, doubt_db: f64| {
            let margin_db = networks.margin_db(choice, allowance) + doubt_db;
            if margin_db < 0.0 { u32::MAX } else { Grade::step(network_tightness(margin_db)) }
        };
        let own =
            networks.allowance(self.choice).map_or(u32::MAX, |allowance| step(self.choice, allowance, 0.0));
        let is_better = |allowance: Option<Allowance>, doubt_db: f64| {
            allowance.is_some_and(|least| step(next, least, doubt_db) < own)
        };
        // The earlier ones are quicker to find, and rule out most.
        is_better(Some(Allowance::none()), LOSSLESS_DOUBT_DB)
            && is_better(networks.least_without_tuners(next, Decision::Zeros), PUCKS_DOUBT_DB)
            && is_better(networks.least_without_tuners(next, settled), PUCKS_DOUBT_DB)
            && (networks.options.spec.tuning.is_none()
                || is_better(networks.least(next, settled), TUNERS_DOUBT_DB))
    }
}
