//! What each topology's closed forms give for a set of dimensions.

/// What the walls and tracks do.
#[derive(Default)]
pub(crate) struct Surroundings {
    /// The fraction by which each puck's frequency is raised.
    pub pulls: Vec<f64>,
    pub external_q: Vec<f64>,
    /// Between the neighbours of a bandpass.
    pub couplings: Vec<f64>,
    /// Between the neighbours of a bandstop, in radians.
    pub phases: Vec<f64>,
    /// Of each section of a bandstop's line, its two leads included.
    pub impedances: Vec<f64>,
}
