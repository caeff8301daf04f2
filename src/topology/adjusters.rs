//! The discs, plates and trimmers by which a built filter is tuned.

use serde::{Deserialize, Serialize};

use crate::structure::{Geometry, Point, Puck};

/// The thickness of a glue line, where the spacer is high enough.
pub(crate) const GLUE_LINE: f64 = 0.02;

/// What every drawing of a design is fitted with, whichever realisation drew it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Equipment {
    /// The diameter of a hole through every puck.
    pub bore: Option<f64>,
    /// It takes the place of the screw over each puck.
    pub disc: Option<Disc>,
    pub glue: Option<f64>,
    pub plates: Vec<Plate>,
    pub trimmers: Vec<Trimmer>,
}

/// A disc that is glued to the end of a threaded plastic rod, which passes through the lid. Over a puck it is of the
/// puck's ceramic.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Disc {
    pub diameter: f64,
    pub thickness: f64,
    /// From the lid to its underside.
    pub depth: f64,
    /// The least and the greatest depth that it is meant to take.
    pub travel: [f64; 2],
    pub rod_diameter: f64,
}

/// A metal disc. It touches no other metal, so unlike a deep screw it has no resonance near the band.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plate {
    pub seat: Seat,
    pub disc: Disc,
}

/// A thin metal screw beside a puck's disc. It moves the puck so little that it can take out what a hand leaves of the disc.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trimmer {
    /// Counted from 0.
    pub puck: usize,
    /// From that puck's axis.
    pub offset: Point,
    pub diameter: f64,
    pub depth: f64,
    pub travel: [f64; 2],
}

/// Where a plate hangs. Pucks and ports count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Seat {
    /// Midway between two pucks, which couple harder as it goes deeper.
    Between(usize, usize),
    /// Over a port's line, some way from its wall. It loads the line, and so changes the external Q.
    OverFeed { port: usize, inset: f64 },
}

impl Seat {
    /// Its axis, if the structure has its pucks or its port.
    pub fn at(self, structure: &Geometry) -> Option<Point> {
        match self {
            Self::Between(first, second) => {
                let [a, b] = [structure.pucks.get(first)?.at, structure.pucks.get(second)?.at];
                Some([0, 1].map(|i| (a[i] + b[i]) / 2.0))
            }
            Self::OverFeed { port, inset } => {
                let x = if port == 0 { inset } else { structure.housing.length - inset };
                Some([x, structure.ports.get(port)?.gap.middle().im])
            }
        }
    }
}

/// From the lid to the top of a puck.
pub(crate) fn headroom(structure: &Geometry, puck: &Puck) -> f64 {
    structure.housing.height - structure.substrate.thickness - puck.lift() - puck.body.height
}

/// The designator of the screw or the disc at a place in its list.
pub(crate) fn tuning_designator(index: usize) -> String {
    format!("TS{}", index + 1)
}
