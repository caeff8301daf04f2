//! The options that a spec leaves for each decision, and what follows from each before anything is sized.

use std::rc::Rc;

use super::Fault;
use super::choice::{Choice, Decision};
use super::memo::Memo;
use crate::Result;
use crate::design::AdjusterSet;
use crate::network::Network;
use crate::realisation::sizing::frame::{Change, Form};
use crate::realisation::sizing::passes::Latitude;
use crate::realisation::sizing::pucks::{Pucks, may_be_rings, needs_rings};
use crate::realisation::sizing::tuner_pairs::{self, Pair};
use crate::realisation::{self, Realisation};
use crate::spec::{Board, Open, OverPucks, Resonator, Spec, Tuning};
use crate::synthesis::{Aim, Demand, Ideal, Proposal, Zeros};
use crate::topology;
use crate::units::Voltage;

/// How much higher a spacer may be than usual, over the puck's diameter. It about halves the ground plane's loss.
const LIFTS: [f64; 2] = [0.0, 0.15];
/// The room for a tuner, over the usual.
const ROOMS: [f64; 4] = [1.0, 0.8, 0.65, 1.3];
/// A higher lid or a narrower housing raises the modes whose electric field is upright. A higher spacer does that too, and
/// by weakening the coupling lets a line pass nearer to the pucks, in a narrower housing.
const HOUSINGS: [Change; 7] = [
    Change { lift: 0.0, headroom: 0.0, narrowing: 0.0 },
    Change { lift: 0.0, headroom: 0.12, narrowing: 0.0 },
    Change { lift: 0.08, headroom: 0.04, narrowing: 0.0 },
    Change { lift: 0.0, headroom: 0.1, narrowing: 0.15 },
    Change { lift: 0.16, headroom: 0.06, narrowing: 0.0 },
    Change { lift: 0.0, headroom: 0.25, narrowing: 0.0 },
    Change { lift: 0.0, headroom: -0.08, narrowing: 0.0 },
];
/// The options for the bias before the field offers any: the best span, and all of it.
pub(super) const USUAL_SPANS: usize = 2;
/// The decisions that make a puck, but for its ring.
const HARDWARE: [Decision; 4] = [Decision::Adjusters, Decision::Ceramic, Decision::Lift, Decision::Board];

#[derive(Clone, Copy)]
pub(super) struct Arrangement {
    pub realisation: &'static dyn Realisation,
    pub is_ring: bool,
}

/// The zeros of each channel, and the arrangements that can make them.
pub(super) struct Shape {
    pub zeros: Vec<Zeros>,
    pub arrangements: Vec<Arrangement>,
}

pub(super) struct Options<'a> {
    pub spec: &'a Spec,
    pub open: Open,
    orders: Vec<Vec<usize>>,
    adjusters: Vec<OverPucks>,
    ceramics: Vec<Resonator>,
    boards: Vec<Board>,
    /// The one diode and tuner to try, of those that the spec leaves open.
    kept_tuning: Option<Tuning>,
    housings: Vec<Change>,
    realisations: Vec<&'static dyn Realisation>,
    /// The field offers these, after the first.
    clear_spans: Vec<[Voltage; 2]>,
    adjuster_sets: Vec<Option<AdjusterSet>>,
    pub demands: Vec<Demand<'a>>,
    shapes: Memo<usize, Rc<Vec<Shape>>>,
    pucks: Memo<(Choice, bool, Option<usize>), Result<Pucks>>,
    pairs: Memo<Choice, Rc<Vec<Pair>>>,
    spans: Memo<Choice, Result<(Tuning, f64)>>,
}

impl<'a> Options<'a> {
    pub fn new(spec: &'a Spec) -> Result<Self> {
        let (open, mut housings) = (spec.open(), Vec::new());
        for change in HOUSINGS {
            let kept = |by: f64, is_given: bool| if is_given { 0.0 } else { by };
            let change = Change {
                lift: kept(change.lift, spec.spacer.height.is_some()),
                headroom: kept(change.headroom, spec.housing.height.is_some()),
                narrowing: kept(change.narrowing, spec.housing.width.is_some()),
            };
            if !housings.contains(&change) {
                housings.push(change);
            }
        }
        let mut realisations = realisation::allowed(spec)?;
        if let Some(tuner) = spec.tuning.as_ref().filter(|_| !open.tuner).map(topology::tuner).transpose()? {
            realisations.retain(|each| each.takes_tuner(tuner));
        }
        let options = Self {
            spec,
            open,
            orders: spec.filter.orders(),
            adjusters: spec.over_pucks().map_or(vec![OverPucks::Discs, OverPucks::Screws], |only| vec![only]),
            ceramics: spec.ceramics(),
            boards: spec.boards(open),
            kept_tuning: None,
            housings,
            realisations,
            clear_spans: Vec::new(),
            adjuster_sets: vec![None],
            demands: (0..spec.filter.each_channel().len())
                .map(|channel| Demand::new(spec, channel))
                .collect(),
            shapes: Memo::new(),
            pucks: Memo::new(),
            pairs: Memo::new(),
            spans: Memo::new(),
        };
        options.first().map(|_| options).ok_or_else(|| realisation::does_not_make(spec))
    }

    /// Keeps to the ceramic, the diode and the tuner that were chosen for a spec much like this one.
    pub fn keep_to(&mut self, settled: &Spec) {
        if let Some(own) = self.ceramics.iter().find(|ceramic| ceramic.material == settled.resonator.material)
        {
            self.ceramics = vec![own.clone()];
        }
        let Some(chosen) = &settled.tuning else { return };
        self.kept_tuning =
            self.spec.diodes(self.open).into_iter().find(|own| own.varactor == chosen.varactor);
        if let Some(kept) = self.kept_tuning.as_mut().filter(|_| self.open.tuner) {
            kept.tuner = chosen.tuner.clone();
        }
    }

    /// Adds the options that a fault brings with it.
    pub fn extend_for(&mut self, fault: &Fault) {
        match fault {
            Fault::NearMode(mode) if self.spec.tuning.as_ref().is_some_and(|it| it.bias_limits.is_some()) => {
                let new: Vec<_> =
                    mode.clear_spans.iter().filter(|span| !self.clear_spans.contains(span)).collect();
                self.clear_spans.extend(new);
            }
            Fault::LowYield { better: Some(adjuster_set) } | Fault::Unasked(adjuster_set)
                if !self.adjuster_sets.contains(&Some(*adjuster_set)) =>
            {
                self.adjuster_sets.push(Some(*adjuster_set));
            }
            _ => {}
        }
    }

    /// The places, among the options for the bias, of the spans that a fault has brought with it.
    pub fn clear_spans_of(&self, fault: &Fault) -> Vec<usize> {
        let Fault::NearMode(mode) = fault else { return Vec::new() };
        let place = |span| self.clear_spans.iter().position(|known| known == span);
        mode.clear_spans.iter().filter_map(place).map(|place| USUAL_SPANS + place).collect()
    }

    /// How many options a decision has, given those before it.
    pub fn count(&self, decision: Decision, choice: Choice) -> usize {
        let (tuning, if_tuned) =
            (self.spec.tuning.as_ref(), |count: usize| if self.spec.tuning.is_some() { count } else { 1 });
        match decision {
            Decision::Orders => self.orders.len(),
            Decision::Adjusters => self.adjusters.len(),
            Decision::Ceramic => self.ceramics.len(),
            // Under a higher puck a tuner would have to grow, and lose more than that saves.
            Decision::Lift if self.spec.spacer.height.is_some() || tuning.is_some() => 1,
            Decision::Lift => LIFTS.len(),
            Decision::Zeros => self.shapes(choice).len(),
            Decision::Board => self.boards.len(),
            Decision::Arrangement => self.shapes(choice)[choice[Decision::Zeros]].arrangements.len(),
            Decision::Pair => self.pairs(choice).len().max(1),
            Decision::Aim => self.aims().len(),
            Decision::Room => if_tuned(ROOMS.len()),
            Decision::MakeUp => if_tuned(2),
            Decision::Bias if tuning.is_some_and(|it| it.bias_limits.is_some()) => {
                USUAL_SPANS + self.clear_spans.len()
            }
            Decision::Bias => 1,
            Decision::Housing => self.housings.len(),
            Decision::Extras => self.adjuster_sets.len(),
        }
    }

    pub fn first(&self) -> Option<Choice> {
        let usual = Choice::default();
        if self.shapes(usual).is_empty() { self.after(usual, Decision::Orders) } else { Some(usual) }
    }

    /// The next choice that differs in some decision or in one before it. Every later decision has its first option.
    pub fn after(&self, choice: Choice, last: Decision) -> Option<Choice> {
        for decision in Decision::ALL.into_iter().rev().filter(|&decision| decision <= last) {
            if choice[decision] + 1 < self.count(decision, choice) {
                let mut next = choice.only(&Decision::ALL[..decision as usize]);
                next[decision] = choice[decision] + 1;
                return if self.shapes(next).is_empty() {
                    self.after(next, Decision::Orders)
                } else {
                    Some(next)
                };
            }
        }
        None
    }

    pub fn orders(&self, choice: Choice) -> &[usize] {
        &self.orders[choice[Decision::Orders]]
    }

    pub fn pucks(&self, choice: Choice) -> usize {
        self.orders(choice).iter().sum()
    }

    /// Whether the networks are fitted to the requirements, and are not the spec's own prototype.
    pub fn has_free_networks(&self) -> bool {
        self.demands.iter().any(Demand::is_free)
    }

    /// Whether the spec allows more pucks than a choice has.
    pub fn may_grow(&self, choice: Choice) -> bool {
        self.orders.last().is_some_and(|most| most.iter().sum::<usize>() > self.pucks(choice))
    }

    /// The zeros that a choice's orders could have and that some realisation can make, the fewest first.
    pub fn shapes(&self, choice: Choice) -> Rc<Vec<Shape>> {
        self.shapes.get(choice[Decision::Orders], || {
            let mut all: Vec<Vec<Zeros>> = vec![Vec::new()];
            for (demand, &order) in self.demands.iter().zip(self.orders(choice)) {
                let own = Zeros::ALL.into_iter().filter(|zeros| zeros.sections(demand, order).is_some());
                all = own
                    .flat_map(|zeros| all.iter().map(move |before| [before, &[zeros][..]].concat()))
                    .collect();
            }
            all.sort_by_key(|zeros| zeros.iter().map(|each| each.count()).sum::<usize>());
            let shape = |zeros: Vec<Zeros>| Shape {
                arrangements: self.arrangements(&self.outline(choice, &zeros)),
                zeros,
            };
            Rc::new(all.into_iter().map(shape).filter(|shape| !shape.arrangements.is_empty()).collect())
        })
    }

    /// A network that has a choice's pucks, ports and zeros, though not yet its values.
    fn outline(&self, choice: Choice, zeros: &[Zeros]) -> Network {
        let channels = self.spec.filter.each_channel().iter().zip(self.orders(choice));
        let ideals: Vec<Ideal> = channels.map(|(own, &order)| Ideal::of_order(own, order)).collect();
        let mut network = Network::side_by_side(&self.spec.filter, &ideals, 0);
        network.zeros_hz = vec![self.spec.filter.centre.hz(); zeros.iter().map(|each| each.count()).sum()];
        network
    }

    fn arrangements(&self, network: &Network) -> Vec<Arrangement> {
        let (may, must, mut all) =
            (may_be_rings(self.spec), needs_rings(self.spec), Vec::<Arrangement>::new());
        for &realisation in self.realisations.iter().filter(|each| each.supports(network)) {
            let takes_rings = may && realisation.takes_rings();
            // Solid pucks that the spec would spoil are for a realisation that was preferred, or for want of any other.
            if !must || !takes_rings && all.iter().all(|earlier| !earlier.is_ring) {
                all.push(Arrangement { realisation, is_ring: false });
            }
            all.extend(takes_rings.then_some(Arrangement { realisation, is_ring: true }));
        }
        all
    }

    pub fn zeros(&self, choice: Choice, channel: usize) -> Zeros {
        self.shapes(choice)[choice[Decision::Zeros]].zeros[channel]
    }

    pub fn arrangement(&self, choice: Choice) -> Arrangement {
        self.shapes(choice)[choice[Decision::Zeros]].arrangements[choice[Decision::Arrangement]]
    }

    pub fn adjusters(&self, choice: Choice) -> OverPucks {
        self.adjusters[choice[Decision::Adjusters]]
    }

    pub fn ceramic(&self, choice: Choice) -> &Resonator {
        &self.ceramics[choice[Decision::Ceramic]]
    }

    pub fn board(&self, choice: Choice) -> &Board {
        &self.boards[choice[Decision::Board]]
    }

    /// A prototype is matched as well as it can be already, and has no zeros to move.
    fn aims(&self) -> &'static [Aim] {
        match self.has_free_networks() {
            true => &[Aim::Margin, Aim::Match, Aim::Gentlest, Aim::FarZeros],
            false => &[Aim::Margin, Aim::Gentlest],
        }
    }

    pub fn aim(&self, choice: Choice) -> Aim {
        self.aims()[choice[Decision::Aim]]
    }

    pub fn adjuster_set(&self, choice: Choice) -> Option<AdjusterSet> {
        self.adjuster_sets[choice[Decision::Extras]]
    }

    /// The spec with a choice's ceramic, board and adjusters.
    fn with_parts(&self, choice: Choice) -> Spec {
        let (mut spec, board) = (self.spec.clone(), self.board(choice));
        (spec.substrate, spec.connector) = (board.substrate.clone(), board.connector.clone());
        spec.resonator = self.ceramic(choice).clone();
        if choice[Decision::Adjusters] > 0 {
            spec.adjusters.pucks = Some(self.adjusters(choice));
        }
        spec
    }

    /// That spec with the choice's diode and tuner too.
    fn with_tuner(&self, choice: Choice) -> Spec {
        let mut spec = self.with_parts(choice);
        spec.tuning = self.pair(choice).map(|pair| pair.tuning).or(spec.tuning);
        spec
    }

    fn form(&self, spec: &Spec, choice: Choice, is_ring: bool) -> Form {
        let usual =
            if self.adjusters(choice) == OverPucks::Discs { Form::with_disc(spec) } else { Form::PLAIN };
        let mut change = self.housings[choice[Decision::Housing]];
        change.lift += LIFTS[choice[Decision::Lift]];
        Form { is_ring, change, ..usual }
    }

    /// A choice's pucks, before any diode is chosen. They are quick to find.
    pub fn bare_pucks(&self, choice: Choice) -> Result<Pucks> {
        self.pucks_of(choice, false)
    }

    /// Its pucks on spacers that clear its diodes.
    pub fn seated_pucks(&self, choice: Choice) -> Result<Pucks> {
        self.pucks_of(choice, self.spec.tuning.is_some())
    }

    fn pucks_of(&self, choice: Choice, has_diodes: bool) -> Result<Pucks> {
        let (own, is_ring) = (choice.only(&HARDWARE), self.arrangement(choice).is_ring);
        let pair = has_diodes.then_some(choice[Decision::Pair]);
        self.pucks.get((own, is_ring, pair), || {
            let spec = if has_diodes { self.with_tuner(choice) } else { self.with_parts(choice) };
            Pucks::new(&spec, self.form(&spec, own, is_ring))
        })
    }

    /// The diodes and tuners that are worth trying with a choice's pucks.
    pub fn pairs(&self, choice: Choice) -> Rc<Vec<Pair>> {
        let own = choice.only(&HARDWARE);
        self.pairs.get(own, || {
            let mut spec = self.with_parts(own);
            spec.tuning = self.kept_tuning.clone().or(spec.tuning);
            let open = if self.kept_tuning.is_some() { Open::default() } else { self.open };
            Rc::new(tuner_pairs::ranked(&spec, open, self.form(&spec, own, false)))
        })
    }

    pub fn pair(&self, choice: Choice) -> Option<Pair> {
        self.pairs(choice).get(choice[Decision::Pair]).cloned()
    }

    /// Whether two choices differ only in their networks.
    pub fn have_same_parts(&self, first: Choice, second: Choice) -> bool {
        let [a, b] = [first, second].map(|choice| self.arrangement(choice));
        let parts = |choice: Choice| {
            let by_network = [Decision::Orders, Decision::Zeros, Decision::Arrangement, Decision::Aim];
            by_network.into_iter().fold(choice, |choice, decision| choice.with(decision, 0))
        };
        parts(first) == parts(second)
            && a.is_ring == b.is_ring
            && a.realisation.name() == b.realisation.name()
    }

    /// Whether a choice's realisation has room for its tuner.
    pub fn has_room_for_tuner(&self, choice: Choice) -> bool {
        let tuner = self.pair(choice).and_then(|pair| topology::tuner(&pair.tuning).ok());
        tuner.is_none_or(|tuner| self.arrangement(choice).realisation.takes_tuner(tuner))
    }

    /// A choice's tuning with its span of bias, and what its tuner adds to the reciprocal of a puck's Q.
    pub fn tuning(&self, choice: Choice) -> Result<Option<(Tuning, f64)>> {
        let Some(Pair { mut tuning, .. }) = self.pair(choice) else { return Ok(None) };
        let own = choice.only(&[&HARDWARE[..], &[Decision::Pair, Decision::Room, Decision::Bias]].concat());
        let found = self.spans.get(own, || {
            let (spec, limits) = (self.with_tuner(own), tuning.bias_limits);
            match own[Decision::Bias] {
                0 => {}
                1 => tuning.bias_limits = None,
                offered => {
                    let [low, high] = self.clear_spans[offered - USUAL_SPANS].map(Voltage::volts);
                    let [least, most] = tuning.bias.map(Voltage::volts);
                    tuning.bias = [low, high].map(|volts| Voltage::from_volts(volts.clamp(least, most)));
                }
            }
            let (best, damping) = tuner_pairs::best_span(
                &spec,
                &tuning,
                self.form(&spec, own, false),
                ROOMS[own[Decision::Room]],
            )?;
            Ok((Tuning { bias_limits: limits, ..best }, damping))
        });
        found.map(Some)
    }

    /// The temperature coefficient of a choice's ceramic: the one that best cancels the rest, if that is open.
    pub fn coefficient(&self, choice: Choice, pucks: &Pucks) -> Option<f64> {
        let ceramic = self.ceramic(choice);
        let chosen = ceramic.cancelling(pucks.structural_drift).filter(|_| self.open.temperature_coefficient);
        chosen.or(ceramic.temperature_coefficient)
    }

    /// The spec with all of a choice filled in, and how it is to be sized.
    pub fn settled(&self, choice: Choice, proposals: &[Rc<Proposal>]) -> Result<(Spec, Latitude)> {
        let (mut spec, is_ring) = (self.with_tuner(choice), self.arrangement(choice).is_ring);
        let form = self.form(&spec, choice, is_ring);
        spec.resonator.temperature_coefficient = self.coefficient(choice, &self.seated_pucks(choice)?);
        spec.tuning = self.tuning(choice)?.map(|(tuning, _)| tuning).or(spec.tuning);
        spec.filter =
            spec.filter.with_channels(proposals.iter().map(|proposal| proposal.filter.clone()).collect());
        let (tuner_room, makes_up) = (ROOMS[choice[Decision::Room]], choice[Decision::MakeUp] == 0);
        Ok((spec, Latitude { form, tuner_room, makes_up, spares_range: choice.spares_range }))
    }
}
