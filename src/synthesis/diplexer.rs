//! The simplest pair of channels that meets a diplexer's two masks.

use super::demand::{Demand, Requirement};
use super::search::{Proposal, proposals};
use crate::network::{CouplingMatrix, Ideal, Level};
use crate::numeric::extremes;
use crate::spec::Filter;
use crate::units::Decibels;

/// Where the other channel takes the power, the junction has about half the voltage that a lone filter's reflection would
/// give it. These are the decibels of attenuation that a channel is first taken to gain by that, and then to be sure of.
const CREDITS: [f64; 4] = [6.0, 4.0, 2.0, 0.0];

/// A channel's demand, with less asked of each stopband that the other channel passes.
fn credited(demand: &Demand, other: &Filter, db: f64) -> Demand {
    let (mut demand, pass) = (demand.clone(), other.pass[0]);
    for stop in demand.filter.stop.iter_mut().filter(|stop| pass.from <= stop.from && stop.to <= pass.to) {
        stop.at_least = Decibels::from_db(stop.at_least.db() - db);
    }
    demand
}

/// The least by which a channel of a matrix is inside its stopbands, in decibels.
fn spare_db(demand: &Demand, matrix: &CouplingMatrix, port: usize) -> f64 {
    let stops = Requirement::all(&demand.filter).into_iter().filter(|each| each.level == Level::Attenuation);
    let margins = stops.flat_map(|each| {
        let frequencies =
            each.widened(demand.guard_hz()).frequencies(demand.filter.centre.hz(), matrix.order());
        let through = move |hz: f64| matrix.clamped(hz).schur(matrix.ports)[(port, 0)].norm_sqr();
        frequencies.into_iter().map(move |hz| demand.margin(&each, each.figure([0.0, through(hz)])))
    });
    extremes(margins)[0]
}

/// Why no pair serves.
pub(crate) enum Shortfall {
    /// No order does for one channel. These are its best of each.
    Channel(usize, Vec<Proposal>),
    /// The two need these orders, which are too many together.
    Pucks([usize; 2]),
}

/// The diplexer with the response of each channel chosen. Each has at least some number of pucks.
pub(crate) fn simplest(
    filter: &Filter,
    demands: &[Demand; 2],
    least: [usize; 2],
) -> Result<Filter, Shortfall> {
    let mut credits = [0; 2];
    loop {
        let mut joined = filter.clone();
        for (index, demand) in demands.iter().enumerate() {
            let demand = credited(demand, &filter.channels[1 - index], CREDITS[credits[index]]);
            let open = least[index].max(Filter::LEAST_CHANNEL_ORDER)
                ..=Filter::MAX_ORDER - Filter::LEAST_CHANNEL_ORDER;
            let (orders, mut short) = (demand.filter.order.map_or(open, |order| order..=order), Vec::new());
            let mut tried = orders
                .flat_map(|order| proposals(&demand, order, false))
                .inspect(|each| short.push(each.clone()));
            let Some(found) = tried.find(|each| each.margin >= 0.0) else {
                return Err(Shortfall::Channel(index, short));
            };
            joined.channels[index] = Filter { stop: filter.channels[index].stop.clone(), ..found.filter };
        }
        let orders = [0, 1].map(|index| joined.channels[index].order.unwrap_or_default());
        if orders.iter().sum::<usize>() > Filter::MAX_ORDER {
            return Err(Shortfall::Pucks(orders));
        }
        let matrix = CouplingMatrix::new(&joined, &Ideal::diplexer(&joined, 2), demands[0].unloaded_q);
        let is_short = |index: usize| {
            credits[index] + 1 < CREDITS.len() && spare_db(&demands[index], &matrix, 1 + index) < 0.0
        };
        let short = [0, 1].map(is_short);
        if short == [false; 2] {
            return Ok(joined);
        }
        credits = [0, 1].map(|index| credits[index] + usize::from(short[index]));
    }
}
