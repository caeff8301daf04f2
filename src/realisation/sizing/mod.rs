//! Dimensions from the closed forms alone: the puck and its tuner here, and the rest by the realisation.

mod cell;
pub(crate) mod drift;
pub(crate) mod frame;
mod heights;
pub(crate) mod passes;
pub(crate) mod pucks;
pub(crate) mod refusal;
pub(crate) mod surroundings;
pub(crate) mod tracks;
pub(crate) mod tuned;
pub(crate) mod tuner_pairs;
pub(crate) mod tuner_sizes;

use std::any::Any;
use std::sync::Arc;

pub use cell::Cell;
pub(crate) use cell::{ARC_RADIUS, Seat};

use crate::network::circuit::Line;
use crate::topology::Dimensions;

/// A track should be able to couple this much harder than it must, so that it can be corrected either way.
pub(crate) const SPARE_COUPLING: f64 = 1.25;

/// A realisation's first dimensions for a network, and what they do beyond it.
#[derive(Debug, Clone)]
pub struct Sizing {
    /// The straight row that is most like it. It comes back as [`Brief::row`](super::Brief::row), with the depth of each
    /// puck's adjuster and the size of any tuner.
    pub row: Dimensions,
    /// The fraction by which walls and tracks raise each puck's frequency.
    pub pulls: Vec<f64>,
    /// Those of the circuit.
    pub(crate) lines: Vec<Line>,
    /// Couplings that the network does not have, between pucks counted from 0.
    pub(crate) strays: Vec<(usize, usize, f64)>,
    /// The share that its puck's tuner adds to the wave of each feed, at the centre bias. A fixed filter has none.
    pub(crate) pickups: Vec<f64>,
    /// In all the arms of any junction.
    pub(crate) half_waves: usize,
    /// Whether it can draw each puck with a height of its own.
    pub(crate) takes_heights: bool,
    /// What it chose, and what it fears: a sentence each.
    pub(crate) choices: Vec<String>,
    pub(crate) doubts: Vec<String>,
    pub(crate) own: Option<Arc<dyn Any + Send + Sync>>,
}

impl Sizing {
    pub(crate) fn new(row: Dimensions, pulls: Vec<f64>, lines: Vec<Line>) -> Self {
        Self {
            row,
            pulls,
            lines,
            strays: Vec::new(),
            pickups: Vec::new(),
            half_waves: 0,
            takes_heights: false,
            choices: Vec::new(),
            doubts: Vec::new(),
            own: None,
        }
    }

    /// With dimensions of the realisation's own, which [`Brief::own`](super::Brief::own) gives back.
    pub fn with(self, own: impl Any + Send + Sync) -> Self {
        Self { own: Some(Arc::new(own)), ..self }
    }
}
