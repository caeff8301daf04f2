//! Finds the response of one order and one arrangement of zeros that best meets a channel's requirements.

use num_complex::Complex64;

use super::demand::frequencies;
use super::zeros::FARTHEST;
use super::{AMPLE_DB, Demand, Ideal};
use crate::network::{Characteristic, Level, Prototype, Sample, Section, dispersion};
use crate::numeric::{extremes, least_squares_steps};
use crate::requirements::{Bound, Evidence, Place, Point, Quantity, Requirement, Source, Span, States};
use crate::spec::{BandwidthAt, Filter, FilterKind, Response};
use crate::units::{Decibels, Frequency};

/// A margin beyond the first of these many decibels is not worth a wider band. The second is all that the gentlest
/// network keeps.
const MARGINS_DB: [f64; 2] = [AMPLE_DB + 1.4, 0.2];
/// The least margin to aim for, which rounding leaves a little of.
const BARE_DB: f64 = 0.03;
/// Where ample margin cannot be had, so much more than the last margin is tried for, so many times.
const CLIMB: (f64, usize) = (0.6, 3);
/// The steps of a first look, and of each further descent.
const FIRST_LOOK: usize = 8;
const STEPS: usize = 30;
/// The shortfalls in decibels beyond which the first look is all, and the first descent.
const HOPELESS: [f64; 2] = [8.0, 3.0];
/// A shortfall in a passband counts this many times one in a stopband, so that a compromise keeps the passband.
const PASS_WEIGHT: f64 = 3.0;
/// The return loss that is designed for in a bandpass whose mask states none, and the loss in such a bandstop.
const USUAL_RETURN_LOSS: f64 = 12.0;
const USUAL_LOSS: f64 = 3.0;
/// The least and the most return loss of the lossless prototype.
const RETURN_LOSS: [f64; 2] = [8.0, 32.0];
/// The least distance of a zero from the band's edge, in half widths.
const NEAREST_ZERO: f64 = 0.04;
/// A band that is this much wider than it need be, over the centre, costs a decibel: wide bands are hard to couple.
/// The second serves where nothing narrower meets the requirements.
const DEAR_WIDTH: [f64; 2] = [0.01, 0.1];
/// A fit whose unknown for the width has passed this is held back by that cost.
const WIDENED: f64 = 0.5;
/// Nor may it be over so many times as wide, unless it stays under this share of the centre.
const WIDEST: [f64; 2] = [1.5, 0.015];
/// The error in a stated 3 dB point, in decibels, that costs as much.
const DEAR_EDGE: f64 = 0.02;
/// A notch with room to spare starts at this share of the centre, which a line couples with ease, or at so many times
/// the width of its stopband if that is more.
const ROOMY_NOTCH: [f64; 2] = [0.012, 4.0];
/// In the gentlest network, what the feeds' coupling costs, and the share by which a decibel of return loss raises that
/// of a Chebyshev bandpass.
const DEAR_FEED: f64 = 0.7;
const FEED_PER_DB: f64 = 0.045;

/// What a network is chosen for, of all that meet the requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aim {
    Margin,
    /// The weakest couplings.
    Gentlest,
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
    if demand.is_free() { Fit::new(demand, order, sections).best(aim) } else { prototype(demand, order) }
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

/// What a fit weighs against its margins.
#[derive(Clone, Copy)]
enum Cost {
    /// So much more width than it started with, over the centre, costs a decibel.
    Width(f64),
    Feeds,
}

/// The free numbers of a response.
#[derive(Clone)]
struct Shape {
    centre_hz: f64,
    /// Of the ripple band, over the centre.
    width: f64,
    return_loss_db: f64,
    sections: Vec<Section>,
}

/// A level that is asked, and the frequencies at which it is judged.
struct Sampled {
    requirement: Requirement,
    level: Level,
    limit_db: f64,
    hz: Vec<f64>,
}

struct Fit<'a> {
    demand: &'a Demand<'a>,
    order: usize,
    levels: Vec<Sampled>,
    start: Shape,
}

/// A shape's response, with the resonators' loss.
struct Trial<'a> {
    fit: &'a Fit<'a>,
    shape: &'a Shape,
    characteristic: Characteristic,
}

/// A value to some significant figures of another.
fn rounded(value: f64, of: f64, figures: i32) -> f64 {
    let power = of.log10().floor() as i32 + 1 - figures;
    let scale = 10f64.powi(power.abs());
    if power < 0 { (value * scale).round() / scale } else { (value / scale).round() * scale }
}

/// The centre and the fractional width from which a fit starts.
fn first_band(filter: &Filter) -> [f64; 2] {
    let (centre, half) = (filter.centre.hz(), filter.bandwidth.hz() / 2.0);
    if filter.kind == FilterKind::Bandpass || filter.pass.is_empty() {
        return [centre, filter.fractional_bandwidth()];
    }
    let edges = filter.stop.iter().flat_map(|stop| [stop.from.hz(), stop.to.hz()]);
    let [low, high] = extremes(edges.filter(|hz| (hz - centre).abs() < half));
    let middle = (low + high) / 2.0;
    let roomy = (ROOMY_NOTCH[0] * middle).max(ROOMY_NOTCH[1] * (high - low));
    // A notch is deepest about its stopbands' middle, where the nearer passband limits its width.
    [middle, roomy.min(2.0 * (half - (middle - centre).abs())) / middle]
}

impl<'a> Fit<'a> {
    fn new(demand: &'a Demand, order: usize, sections: Vec<Section>) -> Self {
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

    /// The unknowns are the shift of the centre, the logarithm of the width, the rise in the return loss, and the
    /// logarithm of each zero's distance from the band. Each is scaled so that 1 is a large change.
    fn shape(&self, x: &[f64]) -> Shape {
        let start = &self.start;
        let moved = |(section, x): (&Section, &f64)| {
            let zero = section.zeros().into_iter().next_back().unwrap_or_default();
            section.at(zero.signum() * (1.0 + ((zero.abs() - 1.0) * x.exp()).clamp(NEAREST_ZERO, FARTHEST)))
        };
        Shape {
            centre_hz: start.centre_hz * (1.0 + 0.1 * start.width * x[0]),
            width: start.width * (0.2 * x[1]).exp(),
            return_loss_db: start.return_loss_db + 5.0 * x[2],
            sections: start.sections.iter().zip(&x[3..]).map(moved).collect(),
        }
    }

    fn bounds(&self) -> Vec<[f64; 2]> {
        let filter = self.demand.filter;
        let edges = if filter.pass.is_empty() && !self.fixes_half_power() { [0.0; 2] } else { [-12.0, 12.0] };
        let ripple = RETURN_LOSS.map(|db| (db - self.start.return_loss_db) / 5.0);
        let ripple = if Self::fixes_ripple(filter) { [0.0; 2] } else { ripple };
        let widest = (WIDEST[0] * filter.fractional_bandwidth()).max(WIDEST[1]) / self.start.width;
        let zeros = self.start.sections.iter().map(|_| [-3.0, 3.0]);
        [edges, [edges[0], (widest.ln() / 0.2).min(edges[1])], ripple].into_iter().chain(zeros).collect()
    }

    fn trial(&'a self, shape: &'a Shape) -> Trial<'a> {
        let characteristic = match self.demand.filter.response {
            Response::Butterworth => Characteristic::butterworth(self.order, shape.return_loss_db),
            Response::Chebyshev { .. } => {
                Characteristic::chebyshev(self.order, shape.return_loss_db, &shape.sections)
            }
        };
        Trial { fit: self, shape, characteristic }
    }

    fn residuals(&self, x: &[f64], margin_db: f64, cost: Cost) -> Vec<f64> {
        let (shape, filter) = (self.shape(x), self.demand.filter);
        let trial = self.trial(&shape);
        let mut residuals = match cost {
            Cost::Width(dear) => vec![(shape.width - self.start.width).max(0.0) / dear, 0.05 * x[2]],
            Cost::Feeds => {
                // A notch's couplings go as its prototype's elements, and a bandpass's as their reciprocals.
                let per_db = if filter.kind == FilterKind::Bandpass { FEED_PER_DB } else { -FEED_PER_DB };
                let by_ripple = (per_db * (shape.return_loss_db - self.start.return_loss_db)).exp();
                vec![DEAR_FEED * by_ripple * shape.width / self.start.width]
            }
        };
        for &Sampled { level, limit_db, ref hz, .. } in &self.levels {
            for &hz in hz {
                let short =
                    (margin_db - self.demand.margin(level, limit_db, level.db(&trial.at(hz)))).max(0.0);
                // A stopband that is far out of reach must not drag the passband after it.
                residuals.push(if level == Level::Attenuation { short.asinh() } else { PASS_WEIGHT * short });
            }
        }
        if self.fixes_half_power() {
            let loss =
                |widths: f64| Level::Loss.db(&trial.at(filter.centre.hz() + widths * filter.bandwidth.hz()));
            let least = match filter.kind {
                FilterKind::Bandpass => extremes([-0.1, 0.0, 0.1].map(loss))[0],
                FilterKind::Bandstop => 0.0,
            };
            residuals.extend([-0.5, 0.5].map(|edge| (loss(edge) - least - 10.0 * 2f64.log10()) / DEAR_EDGE));
        }
        residuals
    }

    fn best(&self, aim: Aim) -> Proposal {
        let bounds = self.bounds();
        let descend = |x: &mut Vec<f64>, margin_db: f64, cost: Cost, steps: usize, bounds: &[[f64; 2]]| {
            *x = least_squares_steps(x, |x| self.residuals(x, margin_db, cost), bounds, steps);
            self.proposal(self.shape(x))
        };
        let (x, [usual, cheap]) = (&mut vec![0.0; bounds.len()], DEAR_WIDTH.map(Cost::Width));
        let wants_width = |x: &[f64]| x[1] > WIDENED;

        // Each zero starts near its best place, and a first long step would throw it into a false minimum.
        let mut held = bounds.clone();
        held[3..].fill([0.0; 2]);
        let look = descend(x, MARGINS_DB[0], usual, FIRST_LOOK, &held);
        if look.margin < -HOPELESS[0] && !wants_width(x) {
            return look;
        }
        // Least squares shares out a shortfall. An aim just over the least margin evens the margins instead.
        let mut best = descend(x, MARGINS_DB[0], usual, STEPS, &bounds);
        for _ in 0..CLIMB.1 {
            if !(-HOPELESS[1]..AMPLE_DB).contains(&best.margin) {
                break;
            }
            let next = descend(x, (best.margin + CLIMB.0).max(MARGINS_DB[1]), usual, STEPS, &bounds);
            if next.margin <= best.margin {
                break;
            }
            best = next;
        }
        // A wide band is dear, and so is a bare margin, but another puck is dearer.
        for margin_db in [AMPLE_DB, BARE_DB] {
            if best.margin < 0.0 && (wants_width(x) || best.margin > -HOPELESS[1]) {
                let last = descend(x, margin_db, cheap, STEPS, &bounds);
                best = if last.margin > best.margin { last } else { best };
            }
        }
        if aim == Aim::Gentlest && best.margin > MARGINS_DB[1] {
            let gentlest = descend(x, MARGINS_DB[1], Cost::Feeds, 2 * STEPS, &bounds);
            if gentlest.margin >= 0.0 {
                return gentlest;
            }
        }
        best
    }

    /// The filter of a shape, with what the spec leaves open in round numbers. The shape is rounded with it.
    fn settled(&self, shape: &mut Shape) -> Filter {
        let mut filter = Filter { order: Some(self.order), ..self.demand.filter.clone() };
        if filter.pass.is_empty() {
            return filter;
        }
        let width_hz = rounded(shape.width * shape.centre_hz, shape.width * shape.centre_hz / 3.0, 4);
        shape.centre_hz = rounded(shape.centre_hz, width_hz / 15.0, 3);
        shape.width = width_hz / shape.centre_hz;
        (filter.centre, filter.bandwidth) =
            (Frequency::from_hz(shape.centre_hz), Frequency::from_hz(width_hz));

        let reflected = 10f64.powf(-shape.return_loss_db / 10.0);
        if filter.response == Response::Butterworth {
            let power = if filter.kind == FilterKind::Bandpass { 0.5 } else { -0.5 };
            let stretch = (reflected.recip() - 1.0).powf(power / self.order as f64);
            filter.bandwidth = Frequency::from_hz(rounded(stretch * width_hz, width_hz, 4));
        } else if !filter.ripple_stated {
            let ripple = -10.0 * (1.0 - reflected).log10();
            let ripple = rounded(ripple, ripple, 3);
            shape.return_loss_db = -10.0 * (1.0 - 10f64.powf(-ripple / 10.0)).log10();
            filter.response = Response::Chebyshev { ripple: Decibels::from_db(ripple) };
        }
        filter
    }

    fn proposal(&self, mut shape: Shape) -> Proposal {
        let filter = self.settled(&mut shape);
        let trial = self.trial(&shape);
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
        let zeros: Vec<f64> = shape.sections.iter().flat_map(|section| section.zeros()).collect();
        let ideal = if zeros.is_empty() {
            Ideal::of_order(&filter, self.order)
        } else {
            Ideal::with_zeros(
                &filter,
                [shape.centre_hz, shape.width],
                &trial.characteristic.network(),
                &zeros,
            )
        };
        Proposal { filter, ideal, margin, nearness, shortfalls }
    }
}

impl Trial<'_> {
    /// It has no phases.
    fn at(&self, hz: f64) -> Sample {
        let (demand, &Shape { centre_hz, width, .. }) = (self.fit.demand, self.shape);
        let at = Complex64::new(hz / centre_hz - centre_hz / hz, -demand.unloaded_q.recip()) / width;
        let [back, through] = self.characteristic.powers(match demand.filter.kind {
            FilterKind::Bandpass => at / dispersion(hz / centre_hz),
            FilterKind::Bandstop => -at.inv(),
        });
        // In its own band a channel is matched with the others' load, and loses nothing by it.
        let is_outside = 2.0 * (hz - centre_hz).abs() > width * centre_hz;
        let through = if is_outside { through * demand.junction_share(hz) } else { through };
        let [back, through] = [back, through].map(|power| Complex64::from(power.sqrt()));
        Sample { hz, s11: back, s21: through, s12: through, s22: back }
    }
}

impl Evidence for Trial<'_> {
    fn steps(&self) -> Vec<usize> {
        Vec::new()
    }

    fn place(&self, _: Option<usize>) -> Place {
        Place::nominal(self.shape.centre_hz)
    }

    fn points(&self, requirement: &Requirement, _: Option<usize>) -> Vec<Point> {
        let own = self.fit.levels.iter().filter(|each| each.requirement == *requirement);
        own.flat_map(|each| &each.hz).map(|&hz| self.at(hz).into()).collect()
    }
}

#[cfg(test)]
mod tests;
