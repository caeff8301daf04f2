//! One puck in its frame, and the room that it leaves for a tuner and for tracks.

use std::f64::consts::{LN_10, TAU};

use super::ARC_RADIUS;
use super::frame::{Form, Frame, tidy};
use super::refusal::unreachable;
use super::tuner::Tuned;
use crate::models::can::Mode;
use crate::models::housing::{Source, Walls};
use crate::models::microstrip::Microstrip;
use crate::models::pickup::Current;
use crate::models::track::Strip;
use crate::models::{hertz, wavenumber};
use crate::network::circuit::Line;
use crate::spec::Spec;
use crate::structure::Point;
use crate::topology::clearance::AIR;
use crate::topology::tuners::{Family, bias_width, margin};
use crate::units::Frequency;
use crate::{Error, Result};

/// A puck that has its frequency, and the room under it for a tuner.
pub(super) struct Site {
    pub frame: Frame,
    pub mode: Mode,
    /// How far from its axis a tuner may reach.
    pub outermost: f64,
}

impl Site {
    pub fn new(spec: &Spec, hz: f64, guess: Option<&Frame>, loop_room: f64) -> Result<Self> {
        let (frame, mode) = Frame::tuned_to(spec, Form::solid(spec), hz, guess)?;
        // No loop or track moves a puck this far, and the models would only mislead.
        if (hertz(mode.k0) / hz - 1.0).abs() > 0.08 {
            return Err(unreachable(spec, &frame, [hz; 2]));
        }
        Ok(Self::around(spec, frame, mode, loop_room))
    }

    pub fn around(spec: &Spec, frame: Frame, mode: Mode, loop_room: f64) -> Self {
        let arc = spec.feed.arc_radius.map_or(loop_room * ARC_RADIUS * frame.puck.diameter, |r| r.mm());
        Self { outermost: arc - frame.line_width / 2.0 - margin(spec), frame, mode }
    }
}

/// A puck in its frame, for a topology to draw tracks round.
pub(super) struct Cell<'a> {
    pub spec: &'a Spec,
    pub frame: &'a Frame,
    pub source: &'a Source,
    pub tuned: Option<Tuned<'a>>,
    /// At the centre frequency.
    pub k0: f64,
    /// Of the ports' impedance.
    pub strip: Strip,
    /// No track may come nearer than this to the puck's axis.
    pub inside: f64,
}

impl<'a> Cell<'a> {
    pub fn new(spec: &'a Spec, frame: &'a Frame, source: &'a Source, tuned: Option<Tuned<'a>>) -> Self {
        let k0 = wavenumber(spec.filter.centre.hz());
        let round = tuned.filter(|tuned| tuned.family != Family::Line);
        let round_loop = round.map(|tuned| tuned.reach()[0] + margin(spec));
        let inside = round_loop.unwrap_or(frame.spacer.diameter / 2.0 + 2.0 * AIR);
        Self { spec, frame, source, tuned, k0, strip: Strip::new(&frame.stack, frame.line_width, k0), inside }
    }

    /// The same, but if the tuner has less than its usual room, so has the margin round it.
    pub fn within(self, loop_room: f64) -> Self {
        let is_round = self.tuned.is_some_and(|tuned| tuned.family != Family::Line);
        let margin = (self.margin() * loop_room.min(1.0).powi(2)).max(2.0 * self.spec.fab.min_space.mm());
        Self { inside: self.inside - if is_round { self.margin() - margin } else { 0.0 }, ..self }
    }

    pub fn margin(&self) -> f64 {
        margin(self.spec)
    }

    /// How near a wall may come to a puck's axis. A bias line that `turns` needs more room.
    pub fn wall_distance(&self, turns: bool) -> f64 {
        let solids =
            self.frame.screw_diameter.max(self.frame.spacer.diameter).max(self.frame.puck.diameter) / 2.0;
        let turn = if turns { 4.0 * bias_width(self.spec) } else { 0.0 };
        (solids + AIR).max(self.tuned.map_or(0.0, |tuned| tuned.bias_reach() + turn))
    }

    /// How near, along x, an end wall or the middle between two pucks may come to a puck's axis, for its tuner.
    pub fn beside_tuner(&self) -> f64 {
        let line = self.tuned.filter(|tuned| tuned.family == Family::Line);
        line.map_or(0.0, |line| line.reach()[0] + self.margin())
    }

    /// The width of a housing that must be at least so wide; `None` if the spec fixes a narrower one.
    pub fn housing_width(&self, least: f64) -> Option<f64> {
        match self.spec.housing.width {
            Some(width) => Some(width.mm()).filter(|&width| width >= least - 1e-9),
            None => Some(tidy(least).max(self.frame.width)),
        }
    }

    pub fn too_narrow(&self, what: &str) -> Error {
        Error::infeasible(format!("a housing {} mm wide has no room for {what}", self.frame.width))
            .with_hint("raise housing.width, or leave it out")
            .at_key("housing.width")
    }

    /// The refusal of an external Q outside the least and the most that a track gives.
    pub fn out_of_reach(&self, track: &str, wanted: f64, [least, most]: [f64; 2]) -> Error {
        let needs = format!("the band needs an external Q of {wanted:.0}, and {track} on this board gives");
        let error = if wanted < most {
            let widest = Frequency::from_hz(self.spec.filter.bandwidth.hz() * wanted / least);
            Error::infeasible(format!("{needs} no less than {least:.0}")).with_hint(format!(
                "narrow filter.bandwidth to under {widest:.3}, or raise substrate.thickness"
            ))
        } else {
            Error::infeasible(format!("{needs} no more than {most:.0}"))
                .with_hint("widen filter.bandwidth, or lower substrate.thickness")
        };
        error.at_key("filter.bandwidth")
    }

    /// The share that any tuner adds at the centre bias to what a puck at a point sends along a track. The track has the
    /// current that a wave from its port would give it, and the tuner's bias line leaves in some direction.
    pub fn pickup(
        &self,
        walls: &Walls,
        (at, out): (Point, f64),
        track: impl FnOnce() -> Current,
    ) -> Option<f64> {
        let (tuned, field) = (self.tuned?, self.source.on_board(walls, at));
        let (tuner, track) = (tuned.current(at, out), track());
        let amps = tuner.driven_by(&field) / (tuned.ring.impedance + tuned.gaps(tuned.centre_bias(), 1.0));
        Some(
            -(amps * tuner.reaction(&track, &self.frame.stack.substrate, self.k0) / track.driven_by(&field))
                .re,
        )
    }

    /// The circuit's line for an electrical length of a track.
    pub fn line(&self, track: &Microstrip, impedance_ohm: f64, phase: f64) -> Line {
        let nepers = (track.metal_loss + track.dielectric_loss) * phase / track.phase;
        Line {
            impedance_ohm,
            delay_s: phase / (TAU * self.spec.filter.centre.hz()),
            loss_db: nepers * 20.0 / LN_10,
        }
    }
}
