//! Sizes the plates and the trimmers, and finds room for them.

use std::f64::consts::TAU;

use super::drawing::Realised;
use super::{Design, Estimate, deviation};
use crate::Result;
use crate::models::microstrip::Microstrip;
use crate::models::wavenumber;
use crate::network::{Resonances, Scale, Value};
use crate::numeric::{evenly, extremes};
use crate::parts::{threads, tolerances};
use crate::realisation::Parameter;
use crate::realisation::sizing::frame::tidy;
use crate::refine::{Drawing, Field};
use crate::topology::adjusters::{Disc, Plate, Seat, Trimmer, headroom};
use crate::topology::clearance::AIR;

/// The least and the greatest diameter of a plate between two pucks, over theirs. Its effect goes as the cube of that.
const BETWEEN: [f64; 2] = [0.2, 0.55];
/// The share of a window that it may take up. The window narrows to make up for it.
const IN_WINDOW: f64 = 0.8;
/// Its middle travels between these shares of the cavity's height below the lid. It does most halfway down.
const TRAVEL: [f64; 2] = [0.14, 0.48];
/// A plate over a feed is at least so many times as wide as the line, and so many radians of it long. That gives a
/// susceptance of about a quarter at the least gap.
const OVER_FEED: [f64; 2] = [2.0, 0.55];
/// The least, the usual and the greatest gap under it, over the board's thickness.
const FEED_GAP: [f64; 3] = [0.25, 0.6, 1.6];
/// A susceptance changes an external Q as the sine of twice its distance from the line's open end. A quarter wave more of
/// housing must raise that sine by this much.
const WORTH_A_QUARTER_WAVE: f64 = 0.5;
/// In radians: the change in an arc that undoes a plate at mid-travel, which changes the external Q by about a tenth.
const ARC_CHANGE: f64 = 0.1;
/// A plate's thickness and its rod's diameter, over its diameter, and the thinnest that can be turned in millimetres.
const PROPORTIONS: [f64; 2] = [0.1, 0.35];
const THINNEST: f64 = 0.25;

/// A trimmer's least, usual and greatest diameter, over the puck's.
const TRIMMER: [f64; 3] = [0.16, 0.2, 0.5];
/// How far it moves its puck each way, as a share, over the square of that ratio.
const TRIMMER_REACH: f64 = 0.0055;
/// How far a disc moves its puck when it is a little past mid-travel, as a share, for each diameter that it goes in.
const DISC_SLOPE: f64 = 0.22;
/// Its least, usual and greatest depth, over the puck's diameter. Deeper, its own resonance falls toward the band.
const TRIMMER_DEPTH: [f64; 3] = [0.04, 0.2, 0.3];

/// One of some diameter that hangs at a depth within a travel. `None` if no rod is thin enough to carry it.
fn plate(seat: Seat, diameter: f64, depths: impl Fn(f64) -> [f64; 3]) -> Option<Plate> {
    let (thickness, rod_diameter) =
        (tidy((PROPORTIONS[0] * diameter).max(THINNEST)), threads::nearest(PROPORTIONS[1] * diameter));
    let [shallow, depth, deep] = depths(thickness).map(|mm| (mm * 1e3).round() / 1e3);
    let disc = Disc { diameter, thickness, depth, travel: [shallow, deep], rod_diameter };
    (rod_diameter < diameter && thickness < shallow && shallow < depth && depth < deep)
        .then_some(Plate { seat, disc })
}

impl Design {
    /// A plate for each coupling that has room for one. It stays above the pucks, so only their adjusters and the walls
    /// limit it.
    pub(super) fn coupling_plates(&self) -> Vec<Plate> {
        let (structure, fittings, puck) = (&self.plan.structure, &self.plan, self.plan.row.puck.diameter);
        let beside = fittings.discs.first().map_or(self.plan.row.screw_diameter, |disc| disc.diameter);
        let between = |(first, second): (usize, usize)| {
            let (seat, pair) =
                (Seat::Between(first, second), [first, second].map(|puck| &structure.pucks[puck]));
            let at = seat.at(structure)?;
            let pitch = 2.0 * (pair[0].at[0] - at[0]).hypot(pair[0].at[1] - at[1]);
            let walls = fittings
                .partitions
                .iter()
                .map(|wall| wall.distance(at))
                .chain([at[1], structure.housing.width - at[1]]);
            let room = (pitch - beside - 2.0 * (AIR + tolerances::CAVITY))
                .min(2.0 * IN_WINDOW * extremes(walls)[0] - 2.0 * AIR);
            let diameter = (room.min(BETWEEN[1] * puck) * 20.0).floor() / 20.0;
            let depths = |thickness: f64| {
                let [shallow, deep] = TRAVEL.map(|share| share * structure.housing.height + thickness / 2.0);
                let deep = pair.iter().fold(deep, |deep, puck| deep.min(headroom(structure, puck) - AIR));
                let shallow = shallow.max(thickness + AIR);
                [shallow, (shallow + deep) / 2.0, deep]
            };
            plate(seat, diameter, depths).filter(|_| diameter >= BETWEEN[0] * puck)
        };
        let is_coupled = |&(first, second): &(usize, usize)| self.network.coupling(first, second) != 0.0;
        self.network.coupled_pairs().filter(is_coupled).filter_map(between).collect()
    }

    /// A trimmer for each disc that has room beside it, with or without plates. They keep any symmetry of the filter,
    /// unless that of a middle puck must stand in a corner.
    pub(super) fn trimmers(&self) -> Vec<Trimmer> {
        let (structure, fittings, size) = (&self.plan.structure, &self.plan, self.plan.row.puck.diameter);
        let plates = self.coupling_plates();
        let discs = structure.pucks.iter().zip(&fittings.discs).map(|(puck, disc)| (puck.at, disc.diameter));
        let round: Vec<_> = plates
            .iter()
            .filter_map(|plate| Some((plate.seat.at(structure)?, plate.disc.diameter)))
            .chain(discs)
            .collect();
        // A small puck needs more than the usual, to reach over what a hand leaves of its disc.
        let enough = (DISC_SLOPE * tolerances::TRIM / size / TRIMMER_REACH).sqrt().max(TRIMMER[1]);
        let diameters: Vec<f64> = threads::between(TRIMMER[0] * size, enough * size).rev().collect();
        let beside = |(puck, disc): (usize, &Disc)| {
            let (axis, housing) = (structure.pucks[puck].at, structure.housing);
            let [shallow, depth, deep] = TRIMMER_DEPTH.map(|share| tidy(share * size));
            let (travel, outward) = (
                [shallow, deep.min(headroom(structure, &structure.pucks[puck]) - 2.0 * AIR)],
                (axis[0] - housing.length / 2.0).signum(),
            );
            let tried = |(diameter, degrees): (f64, f64)| {
                let (away, (sin, cos)) = (
                    (disc.diameter + diameter) / 2.0 + AIR + tolerances::CAVITY,
                    degrees.to_radians().sin_cos(),
                );
                let offset = [outward * cos, sin].map(|part| (part * away * 100.0).round() / 100.0 + 0.0);
                let at = [0, 1].map(|i| axis[i] + offset[i]);
                let others =
                    round.iter().map(|(other, size)| (other[0] - at[0]).hypot(other[1] - at[1]) - size / 2.0);
                let walls = fittings.partitions.iter().map(|wall| wall.distance(at)).chain([
                    at[0],
                    at[1],
                    housing.length - at[0],
                    housing.width - at[1],
                ]);
                let fits = others.chain(walls).all(|gap| gap >= diameter / 2.0 + AIR) && depth < travel[1];
                (fits && diameter < TRIMMER[2] * size).then_some(Trimmer {
                    puck,
                    offset,
                    diameter,
                    depth,
                    travel,
                })
            };
            let places = [-90.0, 90.0, -55.0, 55.0, -45.0, 45.0]
                .into_iter()
                .flat_map(|degrees| diameters.iter().map(move |&diameter| (diameter, degrees)));
            places.filter_map(tried).next()
        };
        fittings.discs.iter().enumerate().filter_map(beside).collect()
    }

    /// About how far a trimmer moves its puck each way, as a share. The field's own figure replaces this.
    pub(super) fn trimmer_reach(&self, trimmer: &Trimmer) -> f64 {
        TRIMMER_REACH * (trimmer.diameter / self.plan.row.puck.diameter).powi(2)
    }

    /// About how far a plate changes its coupling each way, as a share of it. The field's own figure replaces this.
    pub(super) fn coupling_reach(&self, plate: &Plate) -> f64 {
        0.7 * (plate.disc.diameter / self.plan.row.puck.diameter).powi(3)
    }

    /// A plate over each feed, and the distance that the end walls then need from their pucks.
    pub(super) fn feed_plates(&self) -> Option<([Plate; 2], f64)> {
        let (sizes, board, centre) =
            (&self.plan.row, &self.plan.structure.substrate, self.spec.filter.centre.hz());
        let (feed, phase) = (
            sizes.feeds[0].filter(|_| self.plan.has_straight_feeds)?,
            Microstrip::new(board, sizes.line_width, wavenumber(centre)).phase,
        );
        let widest = extremes(self.plan.structure.pucks.iter().map(|puck| puck.at[1]))[0];
        let diameter = tidy((OVER_FEED[0] * sizes.line_width).max(OVER_FEED[1] / phase).min(1.4 * widest));
        let copper = self
            .plan
            .structure
            .copper
            .iter()
            .zip(&self.plan.nets)
            .filter(|(_, net)| !["IN", "OUT"].contains(&net.as_str()));
        let (axis, clear) = (self.plan.structure.pucks[0].at, AIR + tolerances::PLACEMENT + diameter / 2.0);
        let tuners = copper.flat_map(|(shape, _)| shape.edges()).map(|edge| axis[0] - edge.at(0.5).re);
        let nearest =
            extremes(tuners.chain([sizes.puck.diameter / 2.0, feed.radius + feed.width / 2.0]))[1] + clear;

        let at_wall = TAU * centre * self.circuit.lines().next()?.delay_s;
        let worth = |away: &f64| {
            let sine = (2.0 * (at_wall + phase * (away - sizes.ends[0]))).sin();
            // Where the plate strengthens the feed, the arc will be cut to make up for it, and elsewhere lengthened.
            let sine = (2.0 * (at_wall + phase * (away - sizes.ends[0]) + ARC_CHANGE * sine)).sin();
            sine.abs() - WORTH_A_QUARTER_WAVE * phase * (away - nearest) / (TAU / 4.0)
        };
        let away =
            evenly(nearest, nearest + TAU / 4.0 / phase, 37).max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
        let end = tidy(away + diameter / 2.0 + sizes.port_gap + board.thickness).max(sizes.ends[0]);
        let over = sizes.height - board.thickness - board.copper_thickness;
        let depths = |_| {
            let least = (FEED_GAP[0] * board.thickness).max(AIR / 2.0);
            [2, 1, 0].map(|i| over - least - (FEED_GAP[i] - FEED_GAP[0]) * board.thickness)
        };
        let inset = ((end - away) * 100.0).floor() / 100.0;
        let [input, output] = [0, 1].map(|port| plate(Seat::OverFeed { port, inset }, diameter, depths));
        Some(([input?, output?], end))
    }
}

impl Estimate {
    /// Gives its leads the phase that they will have once the loop has cut the arcs to length, by the field of
    /// its seeds. A plate over a feed must be placed by that, and the closed form is some 20° out for a long arc.
    pub(super) fn correct_leads(&mut self, field: &impl Field) -> Result<()> {
        const NUDGE: f64 = 1e-3;
        let drawing = Realised::new(self)?;
        let (parameters, mut values, centre) =
            (drawing.parameters(), drawing.seeds(), self.design.spec.filter.centre.hz());
        let arc = parameters.iter().position(|each| each.is_feed);
        let Some(arc) = arc.filter(|_| self.design.plan.has_straight_feeds) else {
            return Ok(());
        };
        let states = drawing.states(&values)?;
        values[arc] -= NUDGE;
        let (solved, shorter) = deviation::resonances(field, &states, centre, &[drawing.states(&values)?])?;
        let scale = Scale { fractional_bandwidth: 1.0, bias: self.design.bias(None) };
        let wanted = Resonances::of(2, centre, self.design.circuit.clamped(scale.bias));
        // Only the square of a wave is free of its puck's sign.
        let over = |a: &Resonances, b: &Resonances| (a.waves[0][0] / b.waves[0][0]).powi(2).ln() / 2.0;
        let (excess, slope) = (over(&solved[0], &wanted), over(&solved[0], &shorter[0][0]) / NUDGE);
        let Parameter { seed, bounds: [least, most], unit, .. } = parameters[arc];
        let longer = (-excess.re / slope.re.abs()).max(least - seed).min(most - seed).clamp(-unit, unit);
        let delay = -(excess + slope * longer).im;
        for lead in 0..2 {
            self.design.circuit.adjust(Value::Phase(lead), delay, scale);
        }
        Ok(())
    }
}
