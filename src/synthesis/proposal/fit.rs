//! Moves a response's shape until its levels have some margin.

use super::Proposal;
use super::shape::{EDGE_UNIT, Lossy, RETURN_LOSS_UNIT, Shape, first_band};
use crate::network::{Level, Prototype, Section};
use crate::numeric::{extremes, least_squares_steps, root};
use crate::requirements::{Bound, Evidence, Place, Point, Quantity, Requirement, Source, Span, States};
use crate::spec::{BandwidthAt, Filter, FilterKind};
use crate::synthesis::demand::frequencies;
use crate::synthesis::{Demand, Ideal};

/// The most steps of a first look, and of a descent.
const FIRST_LOOK: usize = 8;
const STEPS: usize = 50;
/// A shortfall in a passband counts this many times one in a stopband, so that a compromise keeps the passband.
const PASS_WEIGHT: f64 = 3.0;
/// The return loss that is designed for in a bandpass whose mask states none, and the loss in such a bandstop.
const USUAL_RETURN_LOSS: f64 = 12.0;
const USUAL_LOSS: f64 = 3.0;
/// The least and the most return loss of the lossless prototype.
const RETURN_LOSS: [f64; 2] = [8.0, 32.0];
/// An edge of the band may lie this share of the centre from the middle, or this many of the asked widths if that is more.
const FARTHEST_EDGE: [f64; 2] = [0.0125, 0.8];
/// The most by which an edge may come in, as an unknown.
const NEAREST_EDGE: f64 = -12.0;
/// A band that has grown so many times is held back by the cost of its width.
const WIDENED: f64 = 1.1;
/// The error in a stated 3 dB point, in decibels, that costs as much.
const DEAR_EDGE: f64 = 0.02;
/// In the gentlest network, what the feeds' coupling costs, and the share by which a decibel of return loss raises that
/// of a Chebyshev bandpass.
const DEAR_FEED: f64 = 0.7;
const FEED_PER_DB: f64 = 0.045;
/// What each decibel of the prototype's return loss is worth in the network that reflects least.
const MATCH_PER_DB: f64 = 0.02;

/// What a fit weighs against its margins.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    /// So much more width than it started with, over the centre, costs a decibel.
    Width(f64),
    Feeds,
    FeedsAndLinks,
    /// It starts from a network whose feeds couple this hard, as [`Fit::feeds`] has it.
    Reflection(f64),
}

/// A level that is asked, and the frequencies at which it is judged.
struct Sampled {
    requirement: Requirement,
    level: Level,
    limit_db: f64,
    hz: Vec<f64>,
}

pub(super) struct Fit<'a> {
    demand: &'a Demand<'a>,
    order: usize,
    levels: Vec<Sampled>,
    start: Shape,
}

impl<'a> Fit<'a> {
    pub fn new(demand: &'a Demand, order: usize, sections: Vec<Section>) -> Self {
        let (filter, mut all) = (demand.filter, demand.requirements.clone());
        let (level, bound) = match filter.kind {
            FilterKind::Bandpass => (Level::ReturnLoss, Bound::AtLeast(USUAL_RETURN_LOSS)),
            FilterKind::Bandstop => (Level::Loss, Bound::AtMost(USUAL_LOSS)),
        };
        for (index, pass) in filter.pass.iter().enumerate() {
            if !all.iter().any(|each| each.level() == Some(level) && each.source == Source::Pass(index)) {
                all.push(Requirement {
                    channel: None,
                    quantity: Quantity::Level(level),
                    span: Span::Fixed(vec![[pass.from.hz(), pass.to.hz()]]),
                    states: States::Centre,
                    bound: Some(bound),
                    source: Source::Response,
                });
            }
        }
        let matches = all.iter().filter(|each| each.level() == Some(Level::ReturnLoss));
        let matched = extremes(matches.filter_map(Requirement::limit))[1];
        let return_loss_db = match filter.return_loss {
            _ if !Self::fixes_ripple(filter) => (matched + 4.0).clamp(USUAL_RETURN_LOSS, RETURN_LOSS[1]),
            Some(least) if !filter.ripple_stated => {
                least.db() - 2.0 * demand.promised(Level::ReturnLoss, 0.0)
            }
            _ => Prototype::new(filter.response, order).return_loss_db(),
        };

        let [centre_hz, width] = first_band(filter);
        let sampled = |requirement: Requirement| {
            let guarded = |[low, high]: [f64; 2]| [low - demand.guard_hz, high + demand.guard_hz];
            let spans = demand.spans_hz(&requirement).into_iter().map(guarded);
            let hz = spans.flat_map(|span| frequencies(span, centre_hz, order)).collect();
            Some(Sampled { level: requirement.level()?, limit_db: requirement.limit()?, hz, requirement })
        };
        let levels = all.into_iter().filter_map(sampled).collect();
        Self { demand, order, levels, start: Shape { centre_hz, width, return_loss_db, sections } }
    }

    fn fixes_ripple(filter: &Filter) -> bool {
        filter.ripple_stated || filter.pass.is_empty()
    }

    /// Whether the spec gives the 3 dB points, and not the ripple band or a mask's passband.
    fn fixes_half_power(&self) -> bool {
        self.demand.filter.pass.is_empty() && self.demand.filter.bandwidth_at == BandwidthAt::ThreeDb
    }

    fn bounds(&self) -> Vec<[f64; 2]> {
        let filter = self.demand.filter;
        let farthest = FARTHEST_EDGE[0].max(FARTHEST_EDGE[1] * filter.fractional_bandwidth());
        let edge = [NEAREST_EDGE, (2.0 * farthest / self.start.width).ln() / EDGE_UNIT];
        let edge = if filter.pass.is_empty() && !self.fixes_half_power() { [0.0; 2] } else { edge };
        let ripple = RETURN_LOSS.map(|db| (db - self.start.return_loss_db) / RETURN_LOSS_UNIT);
        let ripple = if Self::fixes_ripple(filter) { [0.0; 2] } else { ripple };
        let zeros = self.start.sections.iter().map(|_| [-3.0, 3.0]);
        [edge, edge, ripple].into_iter().chain(zeros).collect()
    }

    /// Where a few steps lead with the zeros held. Each starts near its best place, and a first long step would throw it
    /// into a false minimum.
    pub fn first_look(&self, margin_db: f64, cost: Cost) -> Vec<f64> {
        let mut bounds = self.bounds();
        bounds[3..].fill([0.0; 2]);
        least_squares_steps(&vec![0.0; bounds.len()], self.residuals(margin_db, cost), &bounds, FIRST_LOOK)
    }

    /// The unknowns, reached from others, that come nearest to some margin.
    pub fn descend(&self, from: &[f64], margin_db: f64, cost: Cost) -> Vec<f64> {
        least_squares_steps(from, self.residuals(margin_db, cost), &self.bounds(), STEPS)
    }

    pub fn is_widened(&self, x: &[f64]) -> bool {
        self.start.moved(x).width > WIDENED * self.start.width
    }

    /// Roughly how hard the feeds couple at some unknowns, against those of the start.
    pub fn feeds(&self, x: &[f64]) -> f64 {
        self.feeds_of(&self.start.moved(x))
    }

    fn feeds_of(&self, shape: &Shape) -> f64 {
        // A notch's couplings go as its prototype's elements, and a bandpass's as their reciprocals.
        let per_db = if self.demand.filter.kind == FilterKind::Bandpass { FEED_PER_DB } else { -FEED_PER_DB };
        (per_db * (shape.return_loss_db - self.start.return_loss_db)).exp() * shape.width / self.start.width
    }

    fn residuals(&self, margin_db: f64, cost: Cost) -> impl Fn(&[f64]) -> Vec<f64> {
        let short = move |own: &Sampled, db: f64| margin_db - self.demand.margin(own.level, own.limit_db, db);
        // The power at which each level has just that margin. Most points are beyond it, and need no logarithm.
        let just_enough = |own| root(|db| short(own, db), 0.0, 400.0, 1e-9).map(|db| 10f64.powf(-db / 10.0));
        let thresholds: Vec<Option<f64>> = self.levels.iter().map(just_enough).collect();
        move |x| {
            let response = Lossy::new(self.demand, self.order, self.start.moved(x));
            let mut residuals = self.costs(&response, cost);
            for (own, threshold) in self.levels.iter().zip(&thresholds) {
                residuals.extend(own.hz.iter().map(|&hz| {
                    let power = response.powers(hz)[usize::from(own.level != Level::ReturnLoss)];
                    if threshold.is_some_and(|enough| (power > enough) == (own.level == Level::Loss)) {
                        return 0.0;
                    }
                    let short = short(own, -10.0 * power.log10()).max(0.0);
                    // A stopband that is far out of reach must not drag the passband after it.
                    if own.level == Level::Attenuation { short.asinh() } else { PASS_WEIGHT * short }
                }));
            }
            residuals
        }
    }

    /// The residuals that are not of its levels.
    fn costs(&self, response: &Lossy, cost: Cost) -> Vec<f64> {
        let (shape, start, filter) = (&response.shape, &self.start, self.demand.filter);
        let more_db = shape.return_loss_db - start.return_loss_db;
        let by_width = |dear: f64| (shape.width - start.width).max(0.0) / dear;
        let by_feeds = DEAR_FEED * self.feeds_of(shape);
        // A section's cross coupling goes as the feeds' coupling over the product of its zeros.
        let by_link = |(own, first): (&Section, &Section)| {
            let [own, first] = [own, first].map(|section| section.zeros().into_iter().product::<f64>());
            by_feeds * first / own
        };
        let mut costs = match cost {
            // The second only settles a return loss that nothing else does.
            Cost::Width(dear) => vec![by_width(dear), 1e-4 * more_db / dear],
            Cost::Feeds => vec![by_feeds],
            Cost::FeedsAndLinks => {
                shape.sections.iter().zip(&start.sections).map(by_link).chain([by_feeds]).collect()
            }
            Cost::Reflection(first_feeds) => {
                // A band that is wide already pays only for coupling harder than it did.
                let by_harder = DEAR_FEED * (self.feeds_of(shape) / first_feeds).ln().max(0.0);
                let by_match = MATCH_PER_DB * (RETURN_LOSS[1] - shape.return_loss_db);
                vec![by_width(super::DEAR_WIDTH).min(by_harder), by_match]
            }
        };
        if self.fixes_half_power() {
            let loss = |widths: f64| {
                Level::Loss.db(&response.at(filter.centre.hz() + widths * filter.bandwidth.hz()))
            };
            let least = match filter.kind {
                FilterKind::Bandpass => extremes([-0.1, 0.0, 0.1].map(loss))[0],
                FilterKind::Bandstop => 0.0,
            };
            costs.extend([-0.5, 0.5].map(|edge| (loss(edge) - least - 10.0 * 2f64.log10()) / DEAR_EDGE));
        }
        costs
    }

    pub fn proposal(&self, x: &[f64]) -> Proposal {
        let mut shape = self.start.moved(x);
        let filter = shape.settle(self.demand.filter, self.order);
        let trial = Trial { levels: &self.levels, response: Lossy::new(self.demand, self.order, shape) };
        let (mut margin, mut nearness, mut shortfalls) = (f64::INFINITY, f64::INFINITY, Vec::new());
        for &Sampled { ref requirement, level, limit_db, .. } in &self.levels {
            let figure = requirement.judge(&trial).map_or(f64::NAN, |found| found.value);
            let own =
                if figure.is_nan() { f64::NEG_INFINITY } else { self.demand.margin(level, limit_db, figure) };
            margin = margin.min(own);
            nearness = nearness.min(if level == Level::Attenuation { own } else { PASS_WEIGHT * own });
            if own < 0.0 && requirement.is_stated() {
                shortfalls.push((requirement.clone(), self.demand.promised(level, figure)));
            }
        }
        let Lossy { shape, characteristic, .. } = &trial.response;
        let zeros: Vec<f64> = shape.sections.iter().flat_map(|section| section.zeros()).collect();
        let ideal = if zeros.is_empty() {
            Ideal::of_order(&filter, self.order)
        } else {
            Ideal::with_zeros(&filter, [shape.centre_hz, shape.width], &characteristic.network(), &zeros)
        };
        Proposal { filter, ideal, margin, nearness, shortfalls }
    }
}

/// A response at the frequencies at which its levels are judged.
struct Trial<'a> {
    levels: &'a [Sampled],
    response: Lossy<'a>,
}

impl Evidence for Trial<'_> {
    fn steps(&self) -> Vec<usize> {
        Vec::new()
    }

    fn place(&self, _: Option<usize>) -> Place {
        Place::nominal(self.response.shape.centre_hz)
    }

    fn points(&self, requirement: &Requirement, _: Option<usize>) -> Vec<Point> {
        let own = self.levels.iter().filter(|each| each.requirement == *requirement);
        own.flat_map(|each| &each.hz).map(|&hz| self.response.at(hz).into()).collect()
    }
}
