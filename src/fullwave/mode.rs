//! A resonance of a structure.

use num_complex::Complex64;
use serde::Serialize;

use super::loss::Sink;

/// A natural resonance, with the ports matched and the lumped parts fitted.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Mode {
    /// Its frequency.
    pub ghz: f64,
    /// Its loaded Q; `None` if it is lossless.
    pub q: Option<f64>,
    /// Whether its electric field circles the axes of the pucks.
    pub te01d: bool,
    /// Where its power goes; `None` if it is lossless.
    pub losses: Option<Losses>,
    /// Its overlap with an azimuthal field in each puck.
    #[serde(skip)]
    pub(crate) overlaps: Vec<Complex64>,
    /// Its amplitudes in the reduced model.
    #[serde(skip)]
    pub(super) field: Vec<Complex64>,
    /// The unknowns of its gaps there.
    #[serde(skip)]
    pub(super) currents: Vec<Complex64>,
}

/// The share of a mode's loss that each part takes. The shares sum to 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Losses {
    /// The ceramic.
    pub pucks: f64,
    /// The supports under the pucks.
    pub spacers: f64,
    /// The bodies that are not metal.
    pub bodies: f64,
    /// The board's dielectric.
    pub substrate: f64,
    /// Walls, lid, screws, vias and metal bodies.
    pub housing: f64,
    /// The ground plane.
    pub ground: f64,
    /// The copper on top of the board.
    pub tracks: f64,
    /// The resistance of the lumped parts.
    pub lumped: f64,
    /// Power that leaves through the ports.
    pub ports: f64,
}

impl Losses {
    pub(super) fn of(&mut self, sink: Sink) -> &mut f64 {
        match sink {
            Sink::Pucks => &mut self.pucks,
            Sink::Spacers => &mut self.spacers,
            Sink::Bodies => &mut self.bodies,
            Sink::Substrate => &mut self.substrate,
            Sink::Housing => &mut self.housing,
            Sink::Ground => &mut self.ground,
            Sink::Tracks => &mut self.tracks,
        }
    }

    /// Each share with its name.
    pub(crate) fn named(&self) -> [(&'static str, f64); 9] {
        [
            ("pucks", self.pucks),
            ("spacers", self.spacers),
            ("bodies", self.bodies),
            ("substrate", self.substrate),
            ("housing", self.housing),
            ("ground", self.ground),
            ("tracks", self.tracks),
            ("lumped", self.lumped),
            ("ports", self.ports),
        ]
    }

    pub(super) fn total(&self) -> f64 {
        self.named().iter().map(|(_, power)| power).sum()
    }

    pub(super) fn shares(&self) -> Self {
        let total = self.total();
        let [pucks, spacers, bodies, substrate, housing, ground, tracks, lumped, ports] =
            self.named().map(|(_, p)| p / total);
        Self { pucks, spacers, bodies, substrate, housing, ground, tracks, lumped, ports }
    }
}
