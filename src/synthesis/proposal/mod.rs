//! Finds the response of one order and one arrangement of zeros that best meets a channel's requirements.

mod fit;
mod shape;
#[cfg(test)]
mod tests;

use fit::{Cost, Fit};

use super::{AMPLE_DB, Demand, Ideal};
use crate::network::{Network, Section};
use crate::numeric::extremes;
use crate::requirements::Requirement;
use crate::spec::Filter;

/// A margin beyond this many decibels is not worth a wider band.
const ENOUGH_DB: f64 = AMPLE_DB + 1.4;
/// The margin that a network keeps if it is chosen for something else.
const SLIGHT_DB: f64 = 0.2;
/// The least margin to aim for. Rounding leaves a little of it.
const BARE_DB: f64 = 0.03;
/// Where ample margin cannot be had, so much more than the last margin is tried for, so many times.
const CLIMB: (f64, usize) = (0.6, 3);
/// A first descent that falls short by more decibels than this is not followed up.
const HOPELESS_DB: f64 = 10.0;
/// A band that is this much wider than it need be, over the centre, costs a decibel: wide bands are hard to couple.
const DEAR_WIDTH: f64 = 0.01;
/// That width where nothing narrower meets the requirements.
const CHEAP_WIDTH: f64 = 1.0;

/// What a network is chosen for, of all that meet the requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aim {
    Margin,
    /// The weakest couplings.
    Gentlest,
    /// The least reflection.
    Match,
    /// The weakest cross couplings, with feeds that leave them room.
    FarZeros,
}

/// A network for one channel.
#[derive(Debug, Clone)]
pub(crate) struct Proposal {
    /// With its order, and whatever else was left open.
    pub filter: Filter,
    pub ideal: Ideal,
    /// The least over the requirements, in decibels. Below zero, they are not safely met.
    pub margin: f64,
    /// That margin, with a shortfall in a passband counted as dearer.
    pub nearness: f64,
    /// The stated requirements that it does not safely meet, each with the level that can be promised.
    pub shortfalls: Vec<(Requirement, f64)>,
}

/// The best network of an order that has some sections.
pub(crate) fn propose(demand: &Demand, order: usize, sections: Vec<Section>, aim: Aim) -> Proposal {
    if demand.is_free() { fitted(&Fit::new(demand, order, sections), aim) } else { prototype(demand, order) }
}

/// The spec's own prototype, which leaves nothing to choose. It is judged here without loss, and with it once it is sized.
fn prototype(demand: &Demand, order: usize) -> Proposal {
    let (ideal, mut shortfalls) = (Ideal::of_order(demand.filter, order), Vec::new());
    let mut margin = f64::INFINITY;
    for requirement in &demand.requirements {
        let edges = demand.spans_hz(requirement).into_iter().flatten();
        let db = extremes(edges.map(|hz| ideal.attenuation_db(demand.filter, hz)))[0];
        if let Some(short) = requirement.bound.map(|bound| bound.margin(db)).filter(|&margin| margin < 0.0) {
            margin = margin.min(short);
            shortfalls.push((requirement.clone(), db));
        }
    }
    Proposal { filter: demand.filter.clone(), ideal, margin, nearness: margin, shortfalls }
}

fn fitted(fit: &Fit, aim: Aim) -> Proposal {
    let (x, best) = with_most_margin(fit);
    let cost = match aim {
        Aim::Gentlest if best.margin > SLIGHT_DB => Cost::Feeds,
        Aim::Match if best.margin > SLIGHT_DB => Cost::Reflection(fit.feeds(&x)),
        Aim::FarZeros if best.margin > SLIGHT_DB => Cost::FeedsAndLinks,
        _ => return best,
    };
    let other = fit.proposal(&fit.descend(&x, SLIGHT_DB, cost));
    // The fit knows the feeds' coupling only roughly.
    let feeds = |proposal: &Proposal| Network::from(&proposal.ideal).strengths()[0];
    let is_better = aim != Aim::Gentlest || feeds(&other) < feeds(&best);
    if other.margin >= 0.0 && is_better { other } else { best }
}

/// That network, with its unknowns.
fn with_most_margin(fit: &Fit) -> (Vec<f64>, Proposal) {
    let descend = |x: &[f64], margin_db: f64, dear: f64| {
        let x = fit.descend(x, margin_db, Cost::Width(dear));
        let proposal = fit.proposal(&x);
        (x, proposal)
    };
    let mut best = descend(&fit.first_look(ENOUGH_DB, Cost::Width(DEAR_WIDTH)), ENOUGH_DB, DEAR_WIDTH);
    if best.1.margin < -HOPELESS_DB && !fit.is_widened(&best.0) {
        return best;
    }
    // Least squares shares out a shortfall. An aim just over the least margin evens the margins instead.
    for _ in 0..CLIMB.1 {
        if best.1.margin >= AMPLE_DB {
            break;
        }
        let next = descend(&best.0, (best.1.margin + CLIMB.0).max(SLIGHT_DB), DEAR_WIDTH);
        if next.1.margin <= best.1.margin {
            break;
        }
        best = next;
    }
    // A wide band is dear, and so is a bare margin, but another puck is dearer.
    let mut from = best.0.clone();
    for margin_db in [AMPLE_DB, BARE_DB] {
        if best.1.margin < 0.0 {
            let next = descend(&from, margin_db, CHEAP_WIDTH);
            from.clone_from(&next.0);
            if next.1.margin > best.1.margin {
                best = next;
            }
        }
    }
    best
}
