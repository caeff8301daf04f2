//! Chooses the diode and the tuner, where the spec leaves them open.
//!
//! A coarse search ranks every pair by the loss of its best span of bias. Only the first few get a whole estimate.

use rayon::prelude::*;

use super::strain::least_strained;
use super::tuner_size::{Grid, Search};
use super::{Design, Site, bias};
use crate::Result;
use crate::network::Ideal;
use crate::parts::{Part, VaractorPart};
use crate::spec::{Spec, Tuning};
use crate::topology::Tuner;
use crate::topology::tuners::Family;

/// So many of the cheapest pairs may get a whole estimate, and so may the cheapest with each other tuner.
const CHEAPEST: usize = 3;
/// A pair must lose this many times less than the usual one to be worth it: for another diode, and for one with a caveat.
const FOR_A_DIODE: [f64; 2] = [1.05, 1.25];
/// Likewise for how well a tuner keeps its own resonance off the band, from the worst to the best.
const FOR_A_RESONANCE: [f64; 4] = [4.0, 1.5, 1.1, 1.0];
/// The full search may reach this many times as far as the coarse one.
const FINER: f64 = 1.2;

/// Likewise for each tuner.
fn handicap(family: Family) -> f64 {
    match family {
        Family::Loop => 1.0,
        // These take more room, or more diodes.
        Family::Arc | Family::FourDiodeLoop => 1.15,
        // The first has a strong second harmonic, and the second is long.
        Family::OneDiodeLoop | Family::Line => 1.3,
    }
}

/// A diode and a tuner, with nothing left open but the bias.
struct Pair {
    spec: Spec,
    /// What the pucks would lose, with every handicap; `None` if it cannot cover the range.
    cost: Option<f64>,
    /// The greatest range that it could be asked for.
    reach_hz: f64,
}

impl Pair {
    fn tuner(&self) -> Option<&str> {
        self.spec.tuning.as_ref().map(|tuning| tuning.tuner.as_str())
    }
}

/// Every pair that a spec allows, the cheapest first, and then those that reach furthest.
fn ranked(spec: &Spec, tuning: &Tuning, network: &Ideal) -> Result<Vec<Pair>> {
    let site = Site::new(spec, spec.filter.centre.hz(), None, 1.0)?;
    let families = Family::ALL.into_iter().filter(|_| tuning.is_tuner_open());
    let mut tuners: Vec<_> = families.map(|family| (family.name(), handicap(family))).collect();
    if tuners.is_empty() {
        tuners.push((&tuning.tuner, 1.0));
    }
    let assessed = |(diode, &(tuner, handicap)): (&Tuning, &(&str, f64))| {
        let own = Tuning { tuner: tuner.to_owned(), open: Default::default(), ..diode.clone() };
        let spec = Spec { tuning: Some(own.clone()), ..spec.clone() };
        let spans = bias::spans(&own, Grid::Coarse);
        let search = Search::new(&spec, &own, network, &site, Grid::Coarse).ok()?;
        let found: Vec<_> = spans.iter().map(|span| search.candidates(span)).collect();
        let best = found.iter().filter_map(|all| search.pick(all));
        let cost =
            best.map(|tuned| bias::cost(&site, &tuned) * FOR_A_RESONANCE[tuned.clear]).reduce(f64::min);
        let reach_hz = found.iter().map(|all| search.reach_hz(all)).fold(0.0, f64::max);
        let is_other = own.varactor != tuning.varactor;
        let for_diode = if is_other { FOR_A_DIODE[usize::from(caveat(&own).is_some())] } else { 1.0 };
        Some(Pair { spec: spec.clone(), cost: cost.map(|cost| cost * handicap * for_diode), reach_hz })
    };
    let diodes = tuning.with_each_diode(&spec.fab);
    let all: Vec<_> =
        diodes.iter().flat_map(|diode| tuners.iter().map(move |tuner| (diode, tuner))).collect();
    let mut pairs: Vec<Pair> = all.into_par_iter().filter_map(assessed).collect();
    let cost = |pair: &Pair| pair.cost.unwrap_or(f64::INFINITY);
    pairs.sort_by(|a, b| cost(a).total_cmp(&cost(b)).then(b.reach_hz.total_cmp(&a.reach_hz)));
    Ok(pairs)
}

fn caveat(tuning: &Tuning) -> Option<&'static str> {
    VaractorPart::find(&tuning.varactor.name)?.caveat.as_deref()
}

/// About the greatest range that a spec could ask for.
pub(super) fn reach_hz(spec: &Spec) -> Option<f64> {
    let pairs = ranked(spec, spec.tuning.as_ref()?, &Ideal::of_order(&spec.filter, 2)).ok()?;
    pairs.iter().map(|pair| pair.reach_hz).reduce(f64::max)
}

/// A tunable filter's spec with each board and each tuner that it allows. A fixed filter has none.
pub(in crate::design) fn each_board_and_tuner(spec: &Spec) -> Vec<Spec> {
    let Some(tuning) = &spec.tuning else { return Vec::new() };
    let open = Family::QUIETEST.into_iter().filter(|_| tuning.is_tuner_open()).map(|family| family.name());
    let tuners: Vec<&str> = open.chain((!tuning.is_tuner_open()).then_some(tuning.tuner.as_str())).collect();
    let boards = spec.on_each_board().into_iter().map(|(board, _)| board);
    let boards: Vec<Spec> =
        boards.filter(|board| board.substrate.thickness >= spec.substrate.thickness).collect();
    let with = |tuner: &str, board: &Spec| {
        let (mut own, mut tuning) = (board.clone(), Tuning { tuner: tuner.to_owned(), ..tuning.clone() });
        (own.substrate.open.thickness, tuning.open.tuner) = (false, false);
        Spec { tuning: Some(tuning), ..own }
    };
    tuners.into_iter().flat_map(|tuner| boards.iter().map(move |board| with(tuner, board))).collect()
}

/// The estimate with the first pair that holds its shape with ease, or else with the one that comes nearest.
pub(super) fn with_best_tuner(
    spec: &Spec,
    network: &Ideal,
    estimate: impl Fn(&Spec) -> Result<Design> + Sync,
) -> Result<Design> {
    let Some(tuning) = spec.tuning.as_ref().filter(|it| it.is_diode_open() || it.is_tuner_open()) else {
        return estimate(spec);
    };
    let pairs = ranked(spec, tuning, network)?;
    let Some(first) = pairs.first().filter(|first| first.reach_hz > 0.0) else { return estimate(spec) };
    let mut tried = vec![first];
    for pair in pairs[1..].iter().filter(|pair| FINER * pair.reach_hz >= tuning.range.hz()) {
        // The ranking knows the loss, but not how a tuner's shape disturbs the feeds.
        if tried.len() < CHEAPEST || tried.iter().all(|other| other.tuner() != pair.tuner()) {
            tried.push(pair);
        }
    }
    let others =
        std::iter::once_with(|| tried[1..].par_iter().map(|pair| estimate(&pair.spec)).collect::<Vec<_>>());
    least_strained([estimate(&first.spec)].into_iter().chain(others.flatten()))
        .unwrap_or_else(|| estimate(spec))
}

impl Design {
    /// Says which diode and tuner it has, if a spec left either open.
    pub(in crate::design) fn account_for_tuner(&mut self, spec: &Spec) {
        let asked = spec.tuning.as_ref().filter(|it| it.is_diode_open() || it.is_tuner_open());
        let Some((asked, (tuning, family))) = asked.zip(Family::with(&self.spec).ok().flatten()) else {
            return;
        };
        let (name, and) = (&tuning.varactor.name, if tuning.power.is_some() { " and the power" } else { "" });
        self.choices.push(format!(
            "the `{}` tuner with {} {name} for each puck, for a low loss within the range{and}",
            tuning.tuner,
            family.diodes()
        ));
        self.warnings.extend(
            caveat(tuning).filter(|_| asked.is_diode_open()).map(|caveat| format!("{name}: {caveat}")),
        );
    }
}
