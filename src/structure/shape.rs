//! Flat shapes on top of the board.

use serde::{Deserialize, Serialize};

/// A position on the board: x and y in millimetres.
pub type Point = [f64; 2];

/// A track, a pad or a gap.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// A straight strip with square-cut ends.
    Line {
        /// The middle of one end.
        from: Point,
        /// The middle of the other.
        to: Point,
        /// Across the strip.
        width: f64,
    },
    /// A circular strip with radial ends.
    Arc {
        /// The centre of curvature.
        centre: Point,
        /// To the middle of the strip.
        radius: f64,
        /// One end, in degrees anticlockwise from +x.
        from: f64,
        /// The other end; the strip covers the angles between the two numbers.
        to: f64,
        /// Across the strip.
        width: f64,
    },
    /// A simple polygon, not closed by a repeated point.
    Polygon(Vec<Point>),
}
