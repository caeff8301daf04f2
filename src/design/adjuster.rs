//! What a person can turn on a built filter, and what each does to its circuit.

use super::Design;
use super::deviation::Quantity;
use super::predict::{Predictor, share};
use super::sensitivity::Sensitivities;
use super::travel::{Changes, Travel, change_in};
use crate::Result;
use crate::network::Value;
use crate::numeric::extremes;
use crate::parts::{threads, tolerances};
use crate::topology::adjusters::{Disc, Seat, tuning_designator};

#[derive(Debug, Clone)]
pub(crate) struct Adjuster {
    pub designator: String,
    /// The value of the circuit that it is there for.
    pub sets: Value,
    /// Whether it is a puck's own metal screw, which may be found anywhere in its thread.
    pub is_screw: bool,
    /// As drawn.
    pub depth: f64,
    pub pitch: f64,
    /// The least and the greatest move that it is meant to make.
    pub limits: [f64; 2],
    pub travel: Travel,
    /// The fine screw that sets the same value.
    pub trimmer: Option<Box<Adjuster>>,
}

impl Adjuster {
    fn on_rod(designator: String, sets: Value, disc: &Disc, travel: Travel) -> Self {
        let (pitch, limits) =
            (threads::rod_pitch(disc.rod_diameter), disc.travel.map(|end| end - disc.depth));
        Self { designator, sets, is_screw: false, depth: disc.depth, pitch, limits, travel, trimmer: None }
    }

    /// One that is not in the design, and would change nothing but its own value, between two amounts, over a length.
    pub(super) fn ideal(sets: Value, [least, most]: [f64; 2], length: f64) -> Self {
        let limits = [least, most].map(|amount| amount * length / (most - least));
        let travel =
            Travel::in_proportion(vec![[limits[0], least], [limits[1], most]], sets, &Changes::new());
        Self {
            designator: String::new(),
            sets,
            is_screw: false,
            depth: 0.0,
            pitch: 1.0,
            limits,
            travel,
            trimmer: None,
        }
    }

    /// How far out its value may be once it has been tuned, with any trimmer's help.
    pub fn trim(&self) -> f64 {
        let own = self.travel.amount(tolerances::TRIM).abs();
        self.trimmer.as_ref().map_or(own, |trimmer| trimmer.trim().max(own - trimmer.reach()[1]))
    }

    /// The move within its limits that comes nearest to an amount.
    pub fn move_for(&self, amount: f64) -> f64 {
        self.travel.move_for(amount).max(self.limits[0]).min(self.limits[1])
    }

    /// The least and the greatest amount within its limits.
    pub fn reach(&self) -> [f64; 2] {
        extremes(self.limits.map(|end| self.travel.amount(end)))
    }
}

/// The trimmers of some adjusters, each with the place of its own.
pub(crate) fn trimmers(adjusters: &[Adjuster]) -> impl Iterator<Item = (usize, &Adjuster)> {
    adjusters.iter().enumerate().filter_map(|(own, adjuster)| Some((own, adjuster.trimmer.as_deref()?)))
}

impl Seat {
    /// The value that a plate there sets.
    pub(super) fn sets(self) -> Value {
        match self {
            Self::Between(first, second) => Value::Coupling(first, second),
            Self::OverFeed { port, .. } => Value::Feed(port),
        }
    }
}

impl Design {
    /// The screw or the disc of each puck with any trimmer, and then any plates.
    pub(crate) fn adjusters(&self) -> Result<Vec<Adjuster>> {
        let (known, order) = (self.sensitivities()?, self.network.order);
        let travels =
            if known.travels.is_empty() { self.closed_form_travels(&known)? } else { known.travels.clone() };
        let mut all = Vec::new();
        for (puck, travel) in travels.iter().cloned().enumerate().take(order) {
            let (designator, sets) = (tuning_designator(puck), Value::Frequency(puck));
            all.push(match self.plan.discs.get(puck) {
                Some(disc) => Adjuster::on_rod(designator, sets, disc, travel),
                None => {
                    let (sizes, depth) = (&self.plan.row, self.plan.row.stations[puck].screw_depth);
                    let (pitch, limits) = (
                        threads::screw_pitch(sizes.screw_diameter),
                        [travel.known()[0], sizes.screw_travel[1] - depth],
                    );
                    Adjuster { designator, sets, is_screw: true, depth, pitch, limits, travel, trimmer: None }
                }
            });
        }
        for ((designator, _, plate), travel) in self.plan.seated().zip(&travels[order..]) {
            all.push(Adjuster::on_rod(designator, plate.seat.sets(), &plate.disc, travel.clone()));
        }
        let fine = travels.iter().skip(all.len());
        for ((designator, _, it), travel) in self.plan.placed().zip(fine) {
            let (pitch, limits, travel) =
                (threads::screw_pitch(it.diameter), it.travel.map(|end| end - it.depth), travel.clone());
            let trimmer =
                Adjuster { designator, depth: it.depth, pitch, limits, travel, ..all[it.puck].clone() };
            all[it.puck].trimmer = Some(Box::new(trimmer));
        }
        Ok(all)
    }

    /// Those of the pucks, from the one curve of them all.
    pub(super) fn closed_form_travels(&self, known: &Sensitivities) -> Result<Vec<Travel>> {
        let (sizes, width) = (&self.plan.row, self.ideal_width());
        let together = match known.effects.is_empty() && self.plan.is_open_row() {
            true => self.predicted_move()?,
            false => Changes::new(),
        };
        let travel = |puck: usize| {
            let (sets, depth) = (Value::Frequency(puck), sizes.stations[puck].screw_depth);
            let solved = known.effect(Quantity::Screw, Some(puck));
            // Pucks of unlike heights, or in unlike rooms, differ from the curve by a nearly constant factor.
            let gain = Some(change_in(&solved, sets) * width / known.steepness(depth));
            let gain = gain.filter(|gain| !self.plan.is_open_row() && gain.is_normal() && *gain > 0.0);
            let gain = self.disc_gain(puck).or(gain).unwrap_or(1.0);
            let points = known.curve().iter().map(|&[at, hz]| [at - depth, gain * hz / width]).collect();
            Travel::in_proportion(
                points,
                sets,
                &if solved.is_empty() { share(self, &together, puck) } else { solved },
            )
        };
        Ok((0..self.network.order).map(travel).collect())
    }

    /// How far a puck's disc moves it, over what it would move one of the usual height. `None` if it has a screw.
    fn disc_gain(&self, puck: usize) -> Option<f64> {
        let frame = self.frame();
        let swing = |taller: f64| {
            let mut own = frame;
            own.stack.puck.body.height += taller;
            let [middle, deep] =
                [frame.mid_travel(), frame.travel[1]].map(|depth| own.mode(depth - taller).k0);
            (deep / middle).ln()
        };
        let taller = self.plan.structure.pucks[puck].body.height - frame.puck.height;
        frame.form.disc.map(|_| if taller == 0.0 { 1.0 } else { swing(taller) / swing(0.0) })
    }

    /// What the closed forms say that some small move of all the pucks' adjusters does.
    fn predicted_move(&self) -> Result<Changes> {
        let (sizes, unit) = (&self.plan.row, self.ideal_width() / self.spec.filter.centre.hz());
        let depth =
            sizes.stations.iter().map(|station| station.screw_depth).sum::<f64>() / self.network.order as f64;
        let at = |depth: f64| {
            Predictor::at_depth(&self.spec, &self.network, sizes, &self.plan, depth)
                .map(|models| models.predict(sizes, self.bias(None)))
        };
        Ok(at(depth)?.changes(&at(depth - (sizes.screw_travel[1] - sizes.screw_travel[0]) / 4.0)?, unit))
    }
}
