//! What a spec asks of the adjusters.

use serde::{Deserialize, Serialize};

use super::Spec;
use super::refusal::refuse;
use super::types::FilterKind;
use crate::Result;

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
    pub(super) fn is_open(&self) -> bool {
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

impl Spec {
    /// What must be over the pucks, if that is fixed. To give a screw's size is to ask for screws.
    pub(crate) fn over_pucks(&self) -> Option<OverPucks> {
        self.adjusters.pucks.or(self.screws.diameter.map(|_| OverPucks::Screws))
    }

    pub(crate) fn with_screws(&self) -> Self {
        Self { adjusters: Adjusters { pucks: Some(OverPucks::Screws), ..self.adjusters }, ..self.clone() }
    }

    /// Whether the built-in shapes of a bandpass draw it, which are those that have places for plates.
    pub(crate) fn takes_plates(&self) -> bool {
        self.filter.kind == FilterKind::Bandpass
            && self.filter.topology.as_deref().is_none_or(|name| name == "bandpass")
    }

    pub(super) fn check_adjusters(&self) -> Result<()> {
        let mut plates = self.adjusters.extras().into_iter().take(2).filter(|_| !self.takes_plates());
        match plates.find(|(asked, _)| *asked == Some(Extra::Fitted)) {
            Some((_, key)) => {
                Err(refuse(key, "only the built-in bandpass has places for plates", "remove the key"))
            }
            None => Ok(()),
        }
    }
}
