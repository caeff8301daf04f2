//! What a filter does to its own band and to the rest. Whatever words, draws or measures a response reads this table.

use super::Quantity;
use crate::network::Level;
use crate::spec::{Filter, FilterKind};

pub(crate) struct Sense {
    /// The level that is wanted of the transmission in its own band.
    pub inside: Level,
    /// What can go wrong away from that band. The first makes its spurious peaks.
    pub outside: &'static [Level],
    /// What the resonators' loss spoils in its band.
    pub merit: Quantity,
    /// What shows a poorly tuned band.
    pub leaks: &'static [Quantity],
    /// A spurious peak is named if it passes the first of these many decibels, and so is the first to pass the second.
    pub spurious_db: [f64; 2],
    pub words: Words,
}

pub(crate) struct Words {
    /// Its own band, what it does there, and a spurious one.
    pub band: &'static str,
    pub verb: &'static str,
    pub spurious: &'static str,
    pub least_loss: &'static str,
    /// As the titles of axes: its merit, the worst of that over a range, and a `rejection`.
    pub merit: &'static str,
    pub worst_merit: &'static str,
    pub rejection: &'static str,
}

const BANDPASS: Sense = Sense {
    inside: Level::Loss,
    outside: &[Level::Attenuation],
    merit: Quantity::Level(Level::Loss),
    leaks: &[Quantity::Level(Level::ReturnLoss)],
    spurious_db: [40.0, 10.0],
    words: Words {
        band: "passband",
        verb: "pass",
        spurious: "passband",
        least_loss: "insertion loss",
        merit: "Insertion loss",
        worst_merit: "Worst loss",
        rejection: "Rejection",
    },
};

const BANDSTOP: Sense = Sense {
    inside: Level::Attenuation,
    outside: &[Level::Loss, Level::ReturnLoss],
    merit: Quantity::Depth,
    // A mask asks for an attenuation in place of a depth.
    leaks: &[Quantity::Depth, Quantity::Level(Level::Attenuation)],
    spurious_db: [1.0, 10.0],
    words: Words {
        band: "stopband",
        verb: "stop",
        spurious: "notch",
        least_loss: "passband loss",
        merit: "Depth",
        worst_merit: "Least depth",
        rejection: "Depth",
    },
};

impl Sense {
    pub fn of(filter: &Filter) -> &'static Self {
        match filter.kind {
            FilterKind::Bandpass => &BANDPASS,
            FilterKind::Bandstop => &BANDSTOP,
        }
    }
}
