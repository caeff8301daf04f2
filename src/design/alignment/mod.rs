//! Where to set the adjusters of a filter that is not as it was drawn. `tune` advises this, and `tolerance` does it.
//!
//! Each adjuster first puts its own value back. What none of them sets may still be out, so they then give way to each
//! other until every requirement keeps the margin that it needs, or else until they share the shortfall.

mod judge;

use num_complex::Complex64;

pub(crate) use judge::{Judge, Reading, Verdict};

use super::Design;
use super::adjuster::{Adjuster, trimmers};
use crate::network::{Scale, Value};
use crate::numeric::{extremes, solve_positive};

/// The margin that a point needs, as a share of its limit: the first of these, and this many times what the adjusters' last
/// errors may take, but no more than the second.
const MARGIN: [f64; 2] = [0.06, 0.6];
const TRIMS: f64 = 1.3;
/// The change in a value that costs as much as the whole margin of a requirement.
const TETHER: f64 = 0.3;
/// Nothing gives way if the band must slide by more than this many bandwidths, over which slopes say nothing.
const FURTHEST_SLIDE: f64 = 0.05;
const MOST_STEPS: usize = 8;

/// One point of one requirement, which is met if its size is no more than 1.
struct Point {
    drawn: Complex64,
    aim: f64,
    by_value: Vec<Complex64>,
    by_adjuster: Vec<Complex64>,
}

pub(crate) struct Alignment {
    /// Those of the pucks come first.
    pub adjusters: Vec<Adjuster>,
    /// Those of the circuit that may be out. The first are those that the adjusters set.
    pub values: Vec<Value>,
    /// Each adjuster's side effects, by place in `values`.
    sides: Vec<Vec<(usize, [f64; 2])>>,
    reaches: Vec<[f64; 2]>,
    order: usize,
    points: Vec<Point>,
}

/// Where the adjusters should be.
pub(crate) struct Setting {
    pub amounts: Vec<f64>,
    /// Whether some puck cannot be brought to the centre.
    pub out_of_travel: bool,
}

impl Alignment {
    /// For errors in the adjusters' own values, and in some `others`.
    pub fn new(
        design: &Design,
        judge: &Judge,
        adjusters: Vec<Adjuster>,
        others: impl IntoIterator<Item = Value>,
    ) -> Self {
        const STEP: f64 = 2e-3;
        let mut values: Vec<Value> = adjusters.iter().map(|adjuster| adjuster.sets).collect();
        let mut place = |value: Value| {
            values.iter().position(|&known| known == value).unwrap_or_else(|| {
                values.push(value);
                values.len() - 1
            })
        };
        let sides: Vec<Vec<_>> = adjusters
            .iter()
            .map(|each| each.travel.sides.iter().map(|&(value, by)| (place(value), by)).collect())
            .collect();
        others.into_iter().for_each(|value| _ = place(value));

        let scale = Scale {
            fractional_bandwidth: design.ideal_width() / design.spec.filter.centre.hz(),
            bias: design.bias(None),
        };
        let read = |value: Value, by: f64| {
            judge.shares(&design.circuit.adjusted([(value, by)], scale)).unwrap_or_default()
        };
        let slopes: Vec<[Vec<Complex64>; 2]> =
            values.iter().map(|&value| [-STEP, STEP].map(|by| read(value, by))).collect();
        let trims: Vec<f64> = adjusters.iter().map(Adjuster::trim).collect();
        let point = |(index, drawn): (usize, Complex64)| {
            let slope = |[below, above]: &[Vec<Complex64>; 2]| {
                Some((above.get(index)? - below.get(index)?) / (2.0 * STEP))
            };
            let by_value: Vec<Complex64> =
                slopes.iter().map(|pair| slope(pair).unwrap_or_default()).collect();
            let whole = |(own, sides): (usize, &Vec<(usize, [f64; 2])>)| {
                sides.iter().fold(by_value[own], |sum, &(place, [by, _])| sum + by * by_value[place])
            };
            let by_adjuster: Vec<Complex64> = sides.iter().enumerate().map(whole).collect();
            let noise = by_adjuster
                .iter()
                .zip(&trims)
                .map(|(slope, trim)| (slope * trim).norm_sqr())
                .sum::<f64>()
                .sqrt();
            let aim = 1.0 - (MARGIN[0] + TRIMS * noise).min(MARGIN[1]);
            // What the design itself misses is only kept from getting worse.
            let scale = if drawn.norm() > 1.0 { 0.999 * aim / drawn.norm() } else { 1.0 };
            let [by_value, by_adjuster] =
                [by_value, by_adjuster].map(|slopes| slopes.iter().map(|slope| slope * scale).collect());
            Point { drawn: drawn * scale, aim, by_adjuster, by_value }
        };
        let points =
            judge.shares(&design.circuit).unwrap_or_default().into_iter().enumerate().map(point).collect();
        Self {
            reaches: adjusters.iter().map(Adjuster::reach).collect(),
            adjusters,
            values,
            sides,
            order: design.network.order,
            points,
        }
    }

    /// The adjusters, and then their trimmers.
    pub fn all(&self) -> impl Iterator<Item = &Adjuster> {
        self.adjusters.iter().chain(trimmers(&self.adjusters).map(|(_, trimmer)| trimmer))
    }

    /// Each adjuster's amount, its trimmer's included, after a move of each of [`Self::all`].
    pub fn amounts(&self, moves: &[f64]) -> Vec<f64> {
        let mut amounts: Vec<f64> =
            self.adjusters.iter().zip(moves).map(|(each, &by)| each.travel.amount(by)).collect();
        for ((own, trimmer), &by) in trimmers(&self.adjusters).zip(&moves[self.adjusters.len()..]) {
            amounts[own] += trimmer.travel.amount(by);
        }
        amounts
    }

    /// The changes to the values once the adjusters have added some amounts to some errors.
    pub fn changes(&self, errors: &[f64], amounts: &[f64]) -> Vec<f64> {
        let mut changes = errors.to_vec();
        for (own, (&amount, sides)) in amounts.iter().zip(&self.sides).enumerate() {
            changes[own] += amount;
            sides
                .iter()
                .for_each(|&(place, [by, by_square])| changes[place] += amount * (by + by_square * amount));
        }
        changes
    }

    /// The amounts that bring the adjusters' own values to some changes, as far as they reach.
    pub fn amounts_for(&self, errors: &[f64], wanted: impl Fn(usize) -> f64) -> Vec<f64> {
        // A side effect is a small share of its cause, so this soon settles.
        (0..4).fold(vec![0.0; self.adjusters.len()], |amounts, _| {
            let changes = self.changes(errors, &amounts);
            let next = |(own, &[least, most]): (usize, &[f64; 2])| {
                (amounts[own] + wanted(own) - changes[own]).max(least).min(most)
            };
            self.reaches.iter().enumerate().map(next).collect()
        })
    }

    /// The best setting for a filter that has some errors with its adjusters as drawn.
    pub fn setting(&self, errors: &[f64]) -> Setting {
        let mut amounts = self.amounts_for(errors, |_| 0.0);
        let changes = self.changes(errors, &amounts);
        // If some puck cannot reach the centre, all go as near as they can together.
        let end = |side: usize| {
            extremes((0..self.order).map(|puck| changes[puck] + self.reaches[puck][side] - amounts[puck]))
        };
        let (lowest, highest) = (end(0)[1], end(1)[0]);
        let slide = lowest.max(0.0) + highest.min(0.0);
        if slide != 0.0 {
            amounts = self.amounts_for(errors, |own| if own < self.order { slide } else { 0.0 });
        }
        if slide.abs() < FURTHEST_SLIDE {
            self.give_way(&self.changes(errors, &amounts), &mut amounts);
        }
        Setting { amounts, out_of_travel: lowest > 0.0 || highest < 0.0 }
    }

    /// Minimises the sum of the fourth powers of the margin that each point has lost, by Newton's method within the reaches.
    fn give_way(&self, changes: &[f64], amounts: &mut [f64]) {
        let dot = |slopes: &[Complex64], by: &[f64]| {
            slopes.iter().zip(by).map(|(slope, by)| slope * by).sum::<Complex64>()
        };
        let lost = |point: &Point, share: Complex64| {
            ((share.norm_sqr().sqrt() - point.aim) / (1.0 - point.aim)).max(0.0)
        };
        let start: Vec<Complex64> =
            self.points.iter().map(|point| point.drawn + dot(&point.by_value, changes)).collect();
        if self.points.iter().zip(&start).all(|(point, &share)| lost(point, share) == 0.0) {
            return;
        }
        let assess = |steps: Vec<f64>| {
            let shares: Vec<_> = self
                .points
                .iter()
                .zip(&start)
                .map(|(point, share)| share + dot(&point.by_adjuster, &steps))
                .collect();
            let harm: f64 =
                self.points.iter().zip(&shares).map(|(point, &share)| lost(point, share).powi(4)).sum();
            (harm + steps.iter().map(|step| (step / TETHER).powi(2)).sum::<f64>(), steps, shares)
        };
        let size = amounts.len();
        let room = |i: usize| self.reaches[i].map(|end| end - amounts[i]);
        let (mut cost, mut steps, mut shares) = assess(vec![0.0; size]);
        for _ in 0..MOST_STEPS {
            let mut downhill: Vec<f64> = steps.iter().map(|step| -2.0 * step / TETHER.powi(2)).collect();
            let mut curvature: Vec<f64> =
                (0..size * size).map(|i| f64::from(i % (size + 1) == 0) * 2.0 / TETHER.powi(2)).collect();
            for (point, &share) in
                self.points.iter().zip(&shares).filter(|(point, share)| lost(point, **share) > 0.0)
            {
                let (t, margin, length) = (lost(point, share), 1.0 - point.aim, share.norm_sqr().sqrt());
                // The real part of each is along the share, and the imaginary part across it.
                let slopes: Vec<Complex64> =
                    point.by_adjuster.iter().map(|slope| slope * share.conj() / length).collect();
                let (pull, along) = (4.0 * t.powi(3) / margin, 8.0 * (t / margin).powi(2));
                for (i, (a, row)) in slopes.iter().zip(curvature.chunks_mut(size)).enumerate() {
                    downhill[i] -= pull * a.re;
                    row[..=i]
                        .iter_mut()
                        .zip(&slopes)
                        .for_each(|(entry, b)| *entry += along * a.re * b.re + pull / length * a.im * b.im);
                }
            }
            for i in (0..size)
                .filter(|&i| if downhill[i] > 0.0 { steps[i] >= room(i)[1] } else { steps[i] <= room(i)[0] })
            {
                curvature[i * (size + 1)] = 1e30;
            }
            let Some(step) = solve_positive(curvature, downhill) else { break };
            let tried = |part: f64| {
                assess(
                    (0..size).map(|i| (steps[i] + part * step[i]).max(room(i)[0]).min(room(i)[1])).collect(),
                )
            };
            let Some(better) = [1.0, 0.3, 0.1].into_iter().map(tried).find(|trial| trial.0 < cost) else {
                break;
            };
            let is_settled = better.0 > 0.97 * cost;
            (cost, steps, shares) = better;
            if is_settled {
                break;
            }
        }
        amounts.iter_mut().zip(steps).for_each(|(amount, step)| *amount += step);
    }
}
