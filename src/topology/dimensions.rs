//! Every number that a topology needs, in millimetres and degrees. Materials come from the spec.

use serde::{Deserialize, Serialize};

use crate::structure::{Point, Shape};

/// The geometry of a filter, or of a cell cut from one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dimensions {
    /// The ceramic of every puck.
    pub puck: Size,
    /// The support under each.
    pub spacer: Size,
    /// Of the cavity, along y.
    pub width: f64,
    /// Of the cavity, from the ground plane.
    pub height: f64,
    /// From each end wall to the nearest puck's axis.
    pub ends: [f64; 2],
    /// Along x, from each puck's axis to the next.
    pub spacings: Vec<f64>,
    /// Of every tuning screw.
    pub screw_diameter: f64,
    /// The least and the greatest depth that a screw is meant to take.
    pub screw_travel: [f64; 2],
    /// One for each puck.
    pub stations: Vec<Station>,
    /// Of a track with the ports' impedance.
    pub line_width: f64,
    /// From a wall to a port's track.
    pub port_gap: f64,
    /// The input and the output of a bandpass. A cell may lack either.
    pub feeds: [Option<Feed>; 2],
    /// The line of a bandstop. Without it, the pucks stand on the centre line.
    pub line: Option<ThroughLine>,
}

impl Dimensions {
    /// Of the cavity, along x.
    pub fn length(&self) -> f64 {
        self.ends[0] + self.spacings.iter().sum::<f64>() + self.ends[1]
    }

    /// The x of each puck's axis.
    pub fn axes(&self) -> Vec<f64> {
        (0..=self.spacings.len()).map(|i| self.ends[0] + self.spacings[..i].iter().sum::<f64>()).collect()
    }
}

/// An upright cylinder.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// Its diameter.
    pub diameter: f64,
    /// Its height.
    pub height: f64,
}

/// What sets one puck's frequency.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Station {
    /// Below the lid; zero is no screw.
    pub screw_depth: f64,
    /// `None` for a fixed filter.
    pub tuner: Option<TunerSize>,
}

/// A tuner, measured from a puck's axis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TunerSize {
    /// To the middle of its track, where the bias line joins it.
    pub radius: f64,
    /// Of its track.
    pub width: f64,
    /// The bias line between the track's outer edge and the choke.
    pub stub: f64,
    /// Along an arc or a line, from the bias line to each diode. Zero for a loop.
    pub arm: f64,
}

/// An open-ended arc round an end puck.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Feed {
    /// From the puck's axis to the middle of the arc.
    pub radius: f64,
    /// From the axis of the port's line to the open end.
    pub angle: f64,
    /// Of the arc. One wider than the port's line couples harder.
    pub width: f64,
    /// Two arcs round one puck face each other if they have this. It is the angle by which each starts before the axis
    /// along x, where its port's line then joins it. `angle` counts from that axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) head: Option<f64>,
}

impl Feed {
    /// The direction from the axis to where its line joins it, for the arguments of [`Self::arc`].
    pub(crate) fn joint(&self, start: f64, turn: f64) -> f64 {
        start - turn * self.head.unwrap_or(0.0)
    }

    /// Its arc round an axis, from a line of some width that comes in at an angle. `turn` is 1 for anticlockwise, or −1.
    pub(super) fn arc(&self, centre: Point, line_width: f64, start: f64, turn: f64) -> Shape {
        // The arc starts at the far edge of the line, so that it covers the line's end.
        let overlap = (line_width / 2.0 / self.radius).min(1.0).asin().to_degrees();
        let (from, to) = (self.joint(start, turn) - turn * overlap, start + turn * self.angle);
        Shape::Arc { centre, radius: self.radius, from, to, width: self.width }
    }
}

/// A line from wall to wall that passes every puck.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ThroughLine {
    /// Of its straight runs.
    pub y: f64,
    /// Of the turns into and out of a bend, to the middle of the track.
    pub turn_radius: f64,
    /// One for each puck.
    pub passes: Vec<Pass>,
    /// Of each section between two pucks.
    pub widths: Vec<f64>,
}

/// How the line passes a puck.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pass {
    /// From the puck's axis to the middle of the track, where they are nearest.
    pub offset: f64,
    /// Half the angle for which the track circles the puck; zero is a straight line.
    pub bend: f64,
    /// Whether the puck is on the side of greater y.
    pub above: bool,
}

impl Pass {
    /// 1 above the line, and −1 below.
    pub(crate) fn side(&self) -> f64 {
        if self.above { 1.0 } else { -1.0 }
    }

    /// The y of the puck's axis, less that of the straight runs.
    pub(crate) fn rise(&self, turn_radius: f64) -> f64 {
        self.side() * ((self.offset + turn_radius) * self.bend.to_radians().cos() - turn_radius)
    }

    /// Along x, from the puck's axis to where the line runs straight again.
    pub(crate) fn reach(&self, turn_radius: f64) -> f64 {
        (self.offset + turn_radius) * self.bend.to_radians().sin()
    }
}
