//! One puck in its frame, and the room that it leaves for a tuner and for tracks.

use std::f64::consts::{LN_10, TAU};

use super::Sizing;
use super::frame::{Form, Frame, tidy};
use super::refusal::unreachable;
use super::tuned::Tuned;
use crate::models::can::Mode;
use crate::models::housing::{Source, Walls};
use crate::models::iris::{Iris, Room};
use crate::models::microstrip::Microstrip;
use crate::models::pickup::Current;
use crate::models::track::Strip;
use crate::models::{hertz, wavenumber};
use crate::network::circuit::Line;
use crate::spec::Spec;
use crate::structure::Point;
use crate::topology::Cavity;
use crate::topology::clearance::AIR;
use crate::topology::clearance::margin;
use crate::topology::tuners::{Family, bias_width};
use crate::{Error, Refusal, Result};

/// The usual radius of an arc, over the puck's diameter: just inside the rim.
pub(crate) const ARC_RADIUS: f64 = 0.487;
/// The thinnest wall, over the puck's diameter.
const WALL: f64 = 0.06;

/// A puck that has its frequency, and the room under it for a tuner.
pub(crate) struct Seat {
    pub frame: Frame,
    pub mode: Mode,
    /// How far from its axis a tuner may reach.
    pub outermost: f64,
}

impl Seat {
    pub fn new(spec: &Spec, form: Form, hz: f64, guess: Option<&Frame>, tuner_room: f64) -> Result<Self> {
        let (frame, mode) = Frame::tuned_to(spec, form, hz, guess)?;
        // No loop or track moves a puck this far, and the models would only mislead.
        if (hertz(mode.k0) / hz - 1.0).abs() > 0.08 {
            return Err(unreachable(spec, &frame, [hz; 2]));
        }
        Ok(Self::around(spec, frame, mode, tuner_room))
    }

    pub fn around(spec: &Spec, frame: Frame, mode: Mode, tuner_room: f64) -> Self {
        let arc = spec.feed.arc_radius.map_or(tuner_room * ARC_RADIUS * frame.puck.diameter, |r| r.mm());
        Self { outermost: arc - frame.line_width / 2.0 - margin(spec), frame, mode }
    }
}

/// One puck that is sized for a filter, with its spacer, its adjuster and any tuner. Its methods are the closed forms from
/// which a [`Realisation`](crate::realisation::Realisation) sizes the rest, in millimetres.
pub struct Cell<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) frame: &'a Frame,
    pub(crate) source: &'a Source,
    pub(crate) tuned: Option<Tuned<'a>>,
    /// At the centre frequency.
    pub(crate) k0: f64,
    /// Of the ports' impedance.
    pub(crate) strip: Strip,
    /// No track may come nearer than this to the puck's axis.
    pub(crate) inside: f64,
    /// The realisation's sizing in the pass before, so that successive ones can settle.
    pub(crate) earlier: Option<&'a Sizing>,
}

impl<'a> Cell<'a> {
    pub(crate) fn new(
        spec: &'a Spec,
        frame: &'a Frame,
        source: &'a Source,
        tuned: Option<Tuned<'a>>,
    ) -> Self {
        let k0 = wavenumber(spec.filter.centre.hz());
        let round = tuned.filter(|tuned| tuned.family != Family::Line);
        let round_loop = round.map(|tuned| tuned.reach()[0] + margin(spec));
        let inside = round_loop.unwrap_or(frame.spacer.diameter / 2.0 + 2.0 * AIR);
        Self {
            spec,
            frame,
            source,
            tuned,
            k0,
            strip: Strip::new(&frame.stack, frame.line_width, k0),
            inside,
            earlier: None,
        }
    }

    /// The puck's diameter.
    pub fn diameter(&self) -> f64 {
        self.frame.puck.diameter
    }

    /// The thinnest wall that can be made. It stands on a row of vias, whose holes must not be too deep to plate.
    pub fn thinnest_wall(&self) -> f64 {
        let (fab, board) = (&self.spec.fab, self.spec.substrate.thickness.mm());
        let pad = fab.min_via_pad.mm() + (board / 8.0 - fab.min_drill.mm()).max(0.0);
        tidy((WALL * self.diameter()).max(pad + AIR / 2.0))
    }

    /// The fraction by which the walls of a closed cavity raise the puck's frequency.
    pub fn wall_pull(&self, cavity: &Cavity) -> f64 {
        self.source.wall_pull(&Walls { x: cavity.walls[0], y: cavity.walls[1] }, cavity.at)
    }

    /// The coupling through a window in the wall that parts two cavities, and the fraction by which the window raises each
    /// puck's frequency. The window runs from the board to the lid, between two places along that wall.
    pub fn window(&self, cavities: [Cavity; 2], window: [f64; 2]) -> (f64, [f64; 2]) {
        let apart = |axis: usize| {
            let [a, b] = cavities.map(|cavity| cavity.walls[axis]);
            (b[0] - a[1]).max(a[0] - b[1])
        };
        let through = usize::from(apart(1) > apart(0));
        let room = |own: usize| {
            let Cavity { at, walls } = cavities[own];
            let facing = walls[through][usize::from(cavities[1 - own].at[through] > at[through])];
            Room {
                sides: walls[1 - through],
                axis: at[1 - through],
                distance: (facing - at[through]).abs(),
                depth: walls[through][1] - walls[through][0],
            }
        };
        self.source.through(&Iris { rooms: [room(0), room(1)], window, thickness: apart(through).max(0.0) })
    }

    /// This cell, but if the tuner has less than its usual room, so has the margin round it.
    pub(crate) fn within(self, tuner_room: f64) -> Self {
        let is_round = self.tuned.is_some_and(|tuned| tuned.family != Family::Line);
        let margin = (self.margin() * tuner_room.min(1.0).powi(2)).max(2.0 * self.spec.fab.min_space.mm());
        Self { inside: self.inside - if is_round { self.margin() - margin } else { 0.0 }, ..self }
    }

    pub(crate) fn margin(&self) -> f64 {
        margin(self.spec)
    }

    /// How near a wall may come to a puck's axis. A bias line that `turns` needs more room.
    pub(crate) fn wall_distance(&self, turns: bool) -> f64 {
        let solids =
            self.frame.screw_diameter.max(self.frame.spacer.diameter).max(self.frame.puck.diameter) / 2.0;
        let turn = if turns { 4.0 * bias_width(self.spec) } else { 0.0 };
        (solids + AIR).max(self.tuned.map_or(0.0, |tuned| tuned.bias_reach() + turn))
    }

    /// How near, along x, an end wall or the middle between two pucks may come to a puck's axis, for its tuner.
    pub(crate) fn beside_tuner(&self) -> f64 {
        let line = self.tuned.filter(|tuned| tuned.family == Family::Line);
        line.map_or(0.0, |line| line.reach()[0] + self.margin())
    }

    /// The width of a housing that must be at least so wide; `None` if the spec fixes a narrower one.
    pub(crate) fn housing_width(&self, least: f64) -> Option<f64> {
        match self.spec.housing.width {
            Some(width) => Some(width.mm()).filter(|&width| width >= least - 1e-9),
            None => Some(tidy(least).max(self.frame.width)),
        }
    }

    pub(crate) fn too_narrow(&self, what: &str) -> Error {
        let message = format!("a housing {} mm wide has no room for {what}", self.frame.width);
        Error::refused(Refusal::NoRoom, message).at_key("housing.width")
    }

    /// The refusal of an external Q outside the least and the most that a track gives.
    pub(crate) fn out_of_reach(&self, track: &str, wanted: f64, [least, most]: [f64; 2]) -> Error {
        let board = self.spec.substrate.thickness;
        let needs =
            format!("the band needs an external Q of {wanted:.0}, and {track} on a {board} board gives");
        let error = if wanted < most {
            Error::refused(
                Refusal::WeakFeed { times: least / wanted },
                format!("{needs} no less than {least:.0}"),
            )
        } else {
            Error::refused(Refusal::TooNarrow, format!("{needs} no more than {most:.0}"))
        };
        error.at_key("filter.bandwidth")
    }

    /// The refusal of a coupling between neighbours, given the nearest that they can have.
    pub fn coupling_out_of_reach(&self, wanted: f64, nearest: f64) -> Error {
        let error = if nearest < wanted {
            let message = format!(
                "the band needs a coupling of {wanted:.4}, and pucks as close as they can stand give {nearest:.4}"
            );
            Error::refused(Refusal::WeakCoupling { times: wanted / nearest }, message)
        } else {
            let message = format!(
                "the band needs a coupling of {wanted:.1e}, less than any sensible spacing or iris gives"
            );
            Error::refused(Refusal::TooNarrow, message)
        };
        error.at_key("filter.bandwidth")
    }

    /// The share that any tuner adds at the centre bias to what a puck at a point sends along a track. The track has the
    /// current that a wave from its port would give it, and the tuner's bias line leaves in some direction.
    pub(crate) fn pickup(
        &self,
        walls: &Walls,
        (at, out): (Point, f64),
        track: impl FnOnce() -> Current,
    ) -> Option<f64> {
        let (tuned, field) = (self.tuned?, self.source.on_board(walls, at));
        let (tuner, track) = (tuned.current(at, out), track());
        let amps = tuner.driven_by(&field) / (tuned.ring.impedance + tuned.gaps_at_centre());
        Some(
            -(amps * tuner.reaction(&track, &self.frame.stack.substrate, self.k0) / track.driven_by(&field))
                .re,
        )
    }

    /// The circuit's line for an electrical length of a track.
    pub(crate) fn line(&self, track: &Microstrip, impedance_ohm: f64, phase: f64) -> Line {
        let nepers = (track.metal_loss + track.dielectric_loss) * phase / track.phase;
        Line {
            impedance_ohm,
            delay_s: phase / (TAU * self.spec.filter.centre.hz()),
            loss_db: nepers * 20.0 / LN_10,
        }
    }
}
