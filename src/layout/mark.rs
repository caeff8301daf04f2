//! The warning that every output of an unproven design carries.

use crate::design::{Design, Fidelity};

/// Why a design should not be sent to a fab as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// Its dimensions come from closed forms alone.
    Estimate,
}

impl Mark {
    /// The mark that a design needs, if any.
    pub fn of(design: &Design) -> Option<Self> {
        (design.fidelity == Fidelity::Estimate).then_some(Self::Estimate)
    }

    /// One word in capitals.
    pub fn word(self) -> &'static str {
        self.line().split(':').next().unwrap_or_default()
    }

    /// One line of ASCII, which starts with the word.
    pub fn line(self) -> &'static str {
        match self {
            Self::Estimate => "ESTIMATE: dimensions from closed forms, not confirmed by a field solve",
        }
    }
}
