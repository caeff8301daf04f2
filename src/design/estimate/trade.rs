//! What a tuning range costs, and the greatest that can be had.

use rayon::prelude::*;

use super::choice::with_order;
use super::frame::Frame;
use super::tuner_size::{Grid, Search};
use super::{Design, Site, bias, tuner_choice};
use crate::network::{CouplingMatrix, loss_db};
use crate::numeric::evenly;
use crate::spec::{FilterKind, Spec, Tuning};
use crate::units::{Frequency, round};
use crate::{Error, Result};

/// How many ranges the curve has.
const POINTS: usize = 24;
/// The shares of the tuners' reach that are tried for an offer.
const OFFERS: [f64; 5] = [0.97, 0.85, 0.7, 0.5, 0.3];
/// The least share of a range that is offered in its place, and how often the search for one is halved.
const LEAST_OFFER: f64 = 0.1;
const HALVINGS: usize = 5;

impl Design {
    /// With its own diode, tuner and network: some ranges in hertz, each with the worst loss of a bandpass or the least
    /// depth of a bandstop. The lines' loss is left out.
    pub(in crate::design) fn loss_against_range(&self) -> Option<Vec<[f64; 2]>> {
        let (spec, filter, own) = (&self.spec, &self.spec.filter, self.spec.tuning.as_ref()?);
        let frame = Frame::of(spec, &self.dimensions).fitted(&self.fittings);
        let site = Site::around(spec, frame, frame.mode(frame.mid_travel()), 1.0);
        let whole = Tuning { bias: own.bias_limits.unwrap_or(own.bias), ..own.clone() };
        let mut spans = bias::spans(&whole, Grid::Coarse);
        spans.push(own.clone());
        spans.dedup();
        let search = Search::new(spec, own, &self.network, &site, Grid::Fine).ok()?;
        let tuners = spans.par_iter().flat_map_iter(|span| search.candidates(span));
        let rated =
            tuners.map(|tuned| (tuned.range_hz(), search.with_stub(tuned).clear, tuned.worst_damping()));
        let all: Vec<(f64, usize, f64)> = rated.collect();

        let (most, network) = (all.iter().map(|one| one.0).reduce(f64::max)?, self.synthesised().network);
        let point = |range: f64| {
            // As in a design, keeping the tuner's own resonance away comes before the loss.
            let enough = all.iter().filter(|one| one.0 >= range);
            let &(.., damping) = enough.min_by(|a, b| b.1.cmp(&a.1).then(a.2.total_cmp(&b.2)))?;
            let matrix = CouplingMatrix::new(filter, &network, 1.0 / (site.mode.damping + damping));
            let band = matrix.band(filter, matrix.order(), 1)?;
            let level = match filter.kind {
                FilterKind::Bandpass => band.loss_db,
                FilterKind::Bandstop => loss_db(matrix.clamped(band.centre_hz).schur(2)[(1, 0)]),
            };
            Some([range, level].map(|value| round(value, 3)))
        };
        Some(evenly(most / POINTS as f64, most, POINTS).filter_map(point).collect())
    }
}

/// About the greatest range for which a strained estimate would hold its shape with ease, with the parts that it has.
pub(in crate::design) fn offer(design: &Design) -> Option<Frequency> {
    let mut spec = design.spec.as_given();
    let tuning = spec.tuning.take().filter(|_| design.strain().is_hopeless())?;
    spec.resonator = design.spec.resonator.clone();
    let (mut span, mut offer) = ([LEAST_OFFER, 1.0].map(|share| share * tuning.range.hz()), None);
    for _ in 0..HALVINGS {
        let range = Frequency::from_hz(round((span[0] * span[1]).sqrt(), 2));
        let estimate = with_order(&Spec { tuning: Some(Tuning { range, ..tuning.clone() }), ..spec.clone() });
        let serves = estimate.is_ok_and(|design| design.strain().is_easy());
        span[usize::from(!serves)] = range.hz();
        offer = serves.then_some(range).or(offer);
    }
    offer
}

/// A refusal that blames the range, with one for which an `estimate` meets the rest of the spec. Its own hint is of what
/// else would help.
pub(in crate::design) fn with_offer(
    error: Error,
    spec: &Spec,
    estimate: impl Fn(&Spec) -> Result<Design>,
) -> Error {
    let Some(tuning) = spec.tuning.as_ref().filter(|_| error.key() == Some("tuning.range")) else {
        return error;
    };
    let boards = spec.on_each_board();
    let reach = boards.iter().filter_map(|(spec, _)| tuner_choice::reach_hz(spec)).fold(0.0, f64::max);
    let served = |range: Frequency| {
        let design =
            estimate(&Spec { tuning: Some(Tuning { range, ..tuning.clone() }), ..spec.clone() }).ok()?;
        if design.strain().is_easy() { Some(range) } else { offer(&design) }
    };
    let offers = OFFERS.map(|share| Frequency::from_hz(round(share * reach.min(tuning.range.hz()), 2)));
    let found = offers.into_iter().filter(|range| range.hz() > 0.0).find_map(served);
    let to = found.map(|range| format!(" to {range}")).unwrap_or_default();
    let others = error.hint().map(|hint| format!(", or {hint}")).unwrap_or_default();
    error.with_hint(format!("lower tuning.range{to}{others}"))
}
