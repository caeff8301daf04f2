//! Ranks the diodes and tuners that a spec allows, and chooses how much of a diode's bias to use.
//!
//! The whole of the bias may carry a tuner's own resonance across the band, tune much further than asked at a cost in
//! loss, or leave the diodes no room for their swing.

use rayon::prelude::*;

use super::Seat;
use super::frame::Form;
use super::tuned::Tuned;
use super::tuner_sizes::{Grid, Tuners};
use crate::Result;
use crate::network::Network;
use crate::parts::{Part, VaractorPart};
use crate::spec::{Open, Spec, Tuning};
use crate::synthesis::Ideal;
use crate::topology::Tuner;
use crate::topology::tuners::Family;

/// Multiplies the loss of another diode than the usual one when pairs are ranked, and that of one with a caveat.
const FOR_A_DIODE: [f64; 2] = [1.05, 1.25];
/// Multiplies a tuner's loss when pairs are ranked, since a self-resonance near the band makes a spurious mode. It runs
/// from the nearest resonance to the furthest.
const FOR_A_RESONANCE: [f64; 4] = [4.0, 1.5, 1.1, 1.0];
/// The fine sizes may reach this many times as far as the coarse ones.
const FINER: f64 = 1.2;
/// A span of half as many volts must leave the pucks no more than this share of their loss, since it needs a steadier supply.
const WORTH_HALVING: f64 = 0.9;

/// Multiplies a kind of tuner's loss when pairs are ranked.
fn handicap(family: Family) -> f64 {
    match family {
        Family::Loop => 1.0,
        // These take more room, or more diodes.
        Family::Arc | Family::FourDiodeLoop => 1.15,
        // The first has a strong second harmonic, and the second is long.
        Family::OneDiodeLoop | Family::Line => 1.3,
    }
}

/// A diode and a tuner.
#[derive(Debug, Clone)]
pub(crate) struct Pair {
    /// With all the bias that it may use.
    pub tuning: Tuning,
    /// What it adds to the reciprocal of a puck's Q at the worse end of the range, roughly. It is infinite if it falls short.
    pub damping: f64,
    /// What the pucks would lose, with every handicap.
    cost: f64,
    /// The greatest range that it could be asked for.
    reach_hz: f64,
}

impl Pair {
    pub fn covers_its_range(&self) -> bool {
        self.damping.is_finite()
    }
}

/// What a diode's buyer should know, if there is anything.
pub(crate) fn caveat(tuning: &Tuning) -> Option<&'static str> {
    VaractorPart::find(&tuning.varactor.name)?.caveat.as_deref()
}

/// The network for which tuners are compared. It is the same for every order, so that a stated order changes no choice.
fn reference(spec: &Spec) -> Network {
    (&Ideal::of_order(&spec.filter, 2)).into()
}

/// The pairs that cover the range, the cheapest first. Of each kind of tuner that cannot, the nearest follows them.
pub(crate) fn ranked(spec: &Spec, open: Open, form: Form) -> Vec<Pair> {
    let Some(asked) = &spec.tuning else { return Vec::new() };
    let network = reference(spec);
    let with_diode = |diode: Tuning| {
        let is_usual = diode.varactor == asked.varactor;
        let for_diode = if is_usual { 1.0 } else { FOR_A_DIODE[usize::from(caveat(&diode).is_some())] };
        // A spacer is as high as its diode's package needs.
        let mut spec = spec.clone();
        spec.tuning = Some(diode.clone());
        let Ok(seat) = Seat::new(&spec, form, spec.filter.centre.hz(), None, 1.0) else { return Vec::new() };
        if !open.tuner {
            return vec![assessed(&spec, diode, for_diode, &network, &seat)];
        }
        let with_tuner = |family: Family| {
            let tuning = Tuning { tuner: family.name().to_owned(), ..diode.clone() };
            assessed(&spec, tuning, for_diode * handicap(family), &network, &seat)
        };
        Family::ALL.into_par_iter().map(with_tuner).collect()
    };
    let mut pairs: Vec<Pair> = spec.diodes(open).into_par_iter().flat_map_iter(with_diode).collect();
    pairs.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(b.reach_hz.total_cmp(&a.reach_hz)));

    let mut kept: Vec<Pair> = Vec::new();
    for pair in pairs {
        if pair.covers_its_range() || kept.iter().all(|other| other.tuning.tuner != pair.tuning.tuner) {
            kept.push(pair);
        }
    }
    kept
}

/// A pair is assessed from a few sizes, unless only others may cover its range.
fn assessed(spec: &Spec, tuning: Tuning, handicap: f64, network: &Network, seat: &Seat) -> Pair {
    let spans = spans(&tuning, Grid::Coarse);
    let with = |grid: Grid| {
        let (mut cost, mut damping, mut reach_hz) = (f64::INFINITY, f64::INFINITY, 0.0_f64);
        if let Ok(tuners) = Tuners::new(spec, &tuning, network, seat, grid) {
            for span in &spans {
                let all = tuners.candidates(span);
                reach_hz = reach_hz.max(tuners.reach_hz(&all));
                if let Some(best) = tuners.pick(&all) {
                    cost = cost.min(handicap * loss(seat, &best) * FOR_A_RESONANCE[best.clear]);
                    damping = damping.min(best.worst_damping());
                }
            }
        }
        Pair { tuning: tuning.clone(), damping, cost, reach_hz }
    };
    let pair = with(Grid::Coarse);
    let is_near = FINER * pair.reach_hz >= tuning.range.hz();
    if is_near && !pair.covers_its_range() { with(Grid::Fine) } else { pair }
}

/// Each span between two of the bias points that lie within the present one. A bias that is given is the only one.
pub(crate) fn spans(tuning: &Tuning, grid: Grid) -> Vec<Tuning> {
    if tuning.bias_limits.is_none() {
        return vec![tuning.clone()];
    }
    let points = tuning.used_points();
    // A tuner changes least with the low end of its bias.
    let lows = (0..points.len()).step_by(if grid == Grid::Coarse { 2 } else { 1 });
    let pairs = lows.flat_map(|low| points[low + 1..].iter().map(move |&high| (low, high)));
    pairs.map(|(low, high)| Tuning { bias: [points[low], high], ..tuning.clone() }).collect()
}

/// The pucks' loss at the worse end of the range, with the handicaps of a short span and of too little range to spare.
fn loss(seat: &Seat, tuned: &Tuned) -> f64 {
    let [low, high] = tuned.tuning.bias;
    let for_span = WORTH_HALVING.powf((high.volts() - low.volts()).log2());
    (seat.mode.damping + tuned.worst_damping()) * for_span * tuned.shortfall_handicap()
}

/// A spec's tuning with the best span within its bias, and what its tuner then adds to the reciprocal of a puck's Q.
///
/// The span leaves room to spare range in, whether or not that is done, so that stating it changes nothing.
pub(crate) fn best_span(spec: &Spec, tuning: &Tuning, form: Form, tuner_room: f64) -> Result<(Tuning, f64)> {
    let seat = Seat::new(spec, form, spec.filter.centre.hz(), None, tuner_room)?;
    let spans = spans(tuning, Grid::Fine);
    let tuners = Tuners::new(spec, tuning, &reference(spec), &seat, Grid::Fine)?.sparing(true);
    let tried = |span| {
        let all = tuners.candidates(span);
        (span, tuners.pick(&all), tuners.reach_hz(&all))
    };
    let found: Vec<_> = spans.par_iter().map(tried).collect();
    // The span that keeps the resonance through the vias farthest off wins, and then the one with the least loss.
    let covering = found.iter().filter_map(|found| found.1);
    let best = covering.min_by(|a, b| b.clear.cmp(&a.clear).then(loss(&seat, a).total_cmp(&loss(&seat, b))));
    let nearest = found.iter().filter(|found| found.2 > 0.0).max_by(|a, b| a.2.total_cmp(&b.2));
    let span = best.map(|tuned| tuned.tuning).or(nearest.map(|found| found.0)).unwrap_or(tuning);
    Ok((span.clone(), tuners.sparing(false).best(span)?.worst_damping()))
}
