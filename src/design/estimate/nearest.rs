//! The refusal of a mask that no network meets, with the nearest mask that one does.

use rayon::prelude::*;

use crate::Error;
use crate::network::{CouplingMatrix, Level, loss_db};
use crate::numeric::evenly;
use crate::spec::Filter;
use crate::synthesis::demand::{Demand, Requirement};
use crate::synthesis::search::Proposal;
use crate::units::Frequency;

/// The least return loss or attenuation that is worth offering. Below that, the stopband's edge is moved instead.
const LEAST_LEVEL_DB: f64 = 10.0;
/// A decibel given up in a passband counts as so many more in a stopband.
const PASS_DEARER: f64 = 4.0;
/// How many of the nearest networks are tried, and as many again that have no zeros and so are easier to build.
const TRIES: usize = 2;

/// The edge nearer to the centre to which a stopband must retreat, and its key.
fn retreat(asked: &Requirement, proposal: &Proposal, demand: &Demand) -> Option<(&'static str, Frequency)> {
    let (matrix, centre) = (
        CouplingMatrix::new(&proposal.filter, &proposal.network, demand.unloaded_q),
        proposal.filter.centre.hz(),
    );
    let [from, to] = asked.band_hz.map(|hz| hz.max(centre / 2.0) - centre);
    let (key, near, far) =
        if from > 0.0 { ("from", from, to) } else { Some(("to", to, from)).filter(|_| to < 0.0)? };
    let holds =
        |offset: &f64| demand.margin(asked, loss_db(matrix.clamped(centre + offset).schur(2)[(1, 0)])) >= 0.5;
    let last = evenly(1.0, 0.0, 200).map(|t| near * (far / near).powf(t)).take_while(holds).skip(1).last()?;
    let tenths = (centre + last + last.signum() * demand.guard_hz()) / 1e5;
    Some((key, Frequency::from_hz(1e5 * if last > 0.0 { tenths.ceil() } else { tenths.floor() })))
}

/// What must change in a mask for a network to meet it; `None` if nothing sensible would do.
fn changes(proposal: &Proposal, demand: &Demand) -> Option<Vec<String>> {
    let mut changes = Vec::new();
    for (asked, promised) in Requirement::all(&demand.filter).iter().zip(&proposal.promises) {
        let ([from, to], whole) = (asked.band_hz.map(Frequency::from_hz), (promised.db - 0.1).floor());
        let change = match asked.level {
            Level::Loss if promised.db <= asked.db => continue,
            Level::Loss => format!("loss: {} dB", (promised.db * 10.1).ceil() / 10.0),
            _ if promised.db >= asked.db => continue,
            Level::ReturnLoss => format!(
                "return_loss: {} dB",
                Some(whole).filter(|&db| db >= LEAST_LEVEL_DB.min(asked.db / 2.0))?
            ),
            Level::Attenuation if whole >= LEAST_LEVEL_DB => format!("at_least: {whole} dB"),
            Level::Attenuation => {
                retreat(asked, proposal, demand).map(|(key, edge)| format!("{key}: {edge}"))?
            }
        };
        changes.push(format!("`{change}` in the band from {from} to {to}"));
    }
    Some(changes).filter(|changes| !changes.is_empty())
}

/// The nearest mask that one of some networks meets, in words, and the key that it changes most.
pub(super) fn offer(
    demand: &Demand,
    mut short: Vec<Proposal>,
    can_be_built: impl Fn(&Proposal) -> bool + Sync,
) -> Option<(String, &'static str)> {
    let nearness = |each: &Proposal| each.margin + PASS_DEARER * each.pass_margin.min(0.0);
    short.retain(|each| each.margin.is_finite());
    short.sort_by(|a, b| nearness(b).total_cmp(&nearness(a)));
    let offers = |with_zeros: bool| {
        let some = short.iter().filter(move |each| with_zeros || each.network.zeros.is_empty());
        some.filter_map(|each| Some((each, changes(each, demand)?))).take(TRIES)
    };
    let offers: Vec<_> = offers(true).chain(offers(false)).collect();
    let (proposal, changes) = offers.into_par_iter().find_first(|(proposal, _)| can_be_built(proposal))?;
    Some((
        format!(
            "the nearest mask that can be met, at order {}, has {}",
            proposal.network.order,
            changes.join(", and ")
        ),
        if proposal.pass_margin < 0.0 { "filter.pass" } else { "filter.stop" },
    ))
}

pub(super) fn refusal(demand: &Demand, offer: Option<(String, &'static str)>) -> Error {
    let (orders, freer) = match demand.filter.order {
        Some(order) => (format!("of order {order}"), "; or leave out filter.order"),
        None => (format!("up to order {}", Filter::MAX_ORDER), ""),
    };
    let (hint, key) = offer.unwrap_or((
        "leave more room between the passband and the stopbands, or allow more loss".to_owned(),
        "filter",
    ));
    Error::infeasible(format!(
        "no filter {orders} meets this mask, with pucks whose unloaded Q is {:.0}",
        demand.unloaded_q
    ))
    .with_hint(hint + freer)
    .at_key(key)
}
