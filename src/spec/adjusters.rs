//! What a spec asks of the adjusters.

use serde::{Deserialize, Serialize};

/// `None` leaves a choice to the designer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Adjusters {
    pub pucks: Option<OverPucks>,
    pub couplings: Option<Extra>,
    pub feeds: Option<Extra>,
    pub trimmers: Option<Extra>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum OverPucks {
    Screws,
    Discs,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Extra {
    None,
    Fitted,
}

impl Adjusters {
    pub fn is_open(&self) -> bool {
        *self == Self::default()
    }

    /// Each kind that may be fitted beside those over the pucks, with its key.
    pub fn extras(&self) -> [(Option<Extra>, &'static str); 3] {
        [
            (self.couplings, "adjusters.couplings"),
            (self.feeds, "adjusters.feeds"),
            (self.trimmers, "adjusters.trimmers"),
        ]
    }
}
