//! What an adjuster does over its travel, which is far from in proportion to its move.

use serde::{Deserialize, Serialize};

use crate::network::Value;
use crate::numeric::{cubic, evenly, integral, root};

/// How many points a curve has.
pub(super) const POINTS: usize = 13;
/// The least slope that is believed at an end of the travel, over that in the middle.
const FLATTEST: f64 = 0.03;
/// An adjuster is of no use if it changes something else by this many times what it is there for.
const WORST_SIDE: f64 = 3.0;

/// Changes to a circuit's values.
pub(crate) type Changes = Vec<(Value, f64)>;

/// The change in one of them; zero if it has none.
pub(super) fn change_in(changes: &Changes, value: Value) -> f64 {
    changes.iter().filter(|change| change.0 == value).map(|change| change.1).sum()
}

/// A *move* is in millimetres from the drawn depth, and its *amount* is the change in the value that the adjuster sets.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Travel {
    /// Moves, rising, each with its amount.
    points: Vec<[f64; 2]>,
    /// What else changes: by the amount and by its square, times these.
    pub sides: Vec<(Value, [f64; 2])>,
}

impl Travel {
    /// From a curve, and the changes that go with any one amount of the value that it `sets`.
    pub(super) fn in_proportion(points: Vec<[f64; 2]>, sets: Value, changes: &Changes) -> Self {
        let own = change_in(changes, sets);
        let others = changes.iter().filter(|change| change.0 != sets && own.is_normal());
        Self { points, sides: others.map(|&(value, by)| (value, [by / own, 0.0])).collect() }
    }

    /// From the changes for each millimetre at three moves: the ends, and one between. `None` if it is of no use.
    ///
    /// A field that is not guided dies away exponentially, so the logarithm of the slope is taken as a parabola.
    pub(super) fn from_slopes(sets: Value, known: [(f64, &Changes); 3]) -> Option<Self> {
        let (moves, middle) = (known.map(|node| node.0), change_in(known[1].1, sets));
        let is_chief = known[1].1.iter().all(|change| change.1.abs() <= WORST_SIDE * middle.abs());
        if !(middle.is_normal() && is_chief && moves.is_sorted_by(|a, b| a < b)) {
            return None;
        }
        let shares = known.map(|(_, changes)| (change_in(changes, sets) / middle).max(FLATTEST));
        let logarithms: Vec<[f64; 2]> =
            moves.into_iter().zip(shares).map(|(at, share)| [at, share.ln()]).collect();
        let amount = |to: f64| middle * integral(|at| cubic(&logarithms, at).exp(), 0.0, to, 2);
        let amounts = moves.map(amount);
        let side = |&(value, by): &(Value, f64)| {
            // The line that passes through the middle ratio, as steeply as that from end to end.
            let [shallow, deep] = [0, 2].map(|end| change_in(known[end].1, value) / (middle * shares[end]));
            let growth = (deep - shallow) / (amounts[2] - amounts[0]);
            (value, [by / middle - growth * amounts[1], growth / 2.0].map(|term| (term * 1e6).round() / 1e6))
        };
        let point = |at: f64| [at, amount(at)].map(|x| (x * 1e7).round() / 1e7);
        Some(Self {
            points: evenly(moves[0], moves[2], POINTS).map(point).collect(),
            sides: known[1].1.iter().filter(|change| change.0 != sets).map(side).collect(),
        })
    }

    /// Its side effects, with the curve of another.
    pub(super) fn along(self, other: &Self) -> Self {
        Self { points: other.points.clone(), ..self }
    }

    /// The least and the greatest move that is known.
    pub fn known(&self) -> [f64; 2] {
        [self.points.first(), self.points.last()].map(|point| point.map_or(0.0, |point| point[0]))
    }

    pub fn amount(&self, move_mm: f64) -> f64 {
        cubic(&self.points, move_mm) - cubic(&self.points, 0.0)
    }

    /// The move that gives an amount, or comes nearest to it.
    pub fn move_for(&self, amount: f64) -> f64 {
        // One that is of no use stays as drawn.
        if self.points.iter().all(|point| point[1] == 0.0) {
            return 0.0;
        }
        let ([least, most], wanted) = (self.known(), amount + cubic(&self.points, 0.0));
        let miss = |at: f64| cubic(&self.points, at) - wanted;
        root(miss, least, most, 1e-6)
            .unwrap_or_else(|| if miss(least).abs() < miss(most).abs() { least } else { most })
    }

    pub(super) fn is_sound(&self) -> bool {
        (2..=POINTS).contains(&self.points.len()) && self.points.is_sorted_by(|a, b| a[0] < b[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_slopes_give_an_exponential_and_a_side_effect_that_goes_as_its_square() {
        let (sets, side) = (Value::Frequency(0), Value::Feed(0));
        let own = |mm: f64| -2.0 * (0.6 * mm).exp_m1();
        let slopes = |mm: f64| {
            let slope = -1.2 * (0.6 * mm).exp();
            (mm, vec![(sets, slope), (side, (0.05 + 0.02 * own(mm)) * slope)])
        };
        let known = [-3.0, 0.1, 1.2].map(slopes);
        let travel = Travel::from_slopes(sets, known.each_ref().map(|(mm, changes)| (*mm, changes))).unwrap();
        for mm in [-2.5, -0.4, 0.0, 0.9] {
            assert!((travel.amount(mm) - own(mm)).abs() < 1e-3, "at {mm}");
            assert!((travel.move_for(own(mm)) - mm).abs() < 1e-3, "at {mm}");
        }
        let [linear, square] = travel.sides[0].1;
        assert!((linear - 0.05).abs() < 1e-5 && (square - 0.01).abs() < 1e-5, "{travel:?}");
        assert_eq!([9.0, -9.0].map(|amount| travel.move_for(amount)), [-3.0, 1.2]);
    }

    #[test]
    fn an_adjuster_that_mostly_changes_something_else_is_left_as_drawn() {
        let (sets, changes) = (Value::Feed(0), vec![(Value::Feed(0), 0.01), (Value::Frequency(0), 0.14)]);
        assert!(Travel::from_slopes(sets, [-1.0, 0.0, 1.0].map(|mm| (mm, &changes))).is_none());
        let idle = Travel::in_proportion(vec![[-1.0, 0.0], [1.0, 0.0]], sets, &Changes::new());
        assert_eq!([0.0, 0.1].map(|amount| idle.move_for(amount)), [0.0; 2]);
    }
}
