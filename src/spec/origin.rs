//! What a spec remembers of its file.

use std::sync::Arc;

/// Whether the file lacks each key that always has a value in a spec.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Open {
    pub thickness: bool,
    pub connector: bool,
    pub temperature_coefficient: bool,
    pub varactor: bool,
    pub tuner: bool,
}

/// It is not stored, so it is no part of a spec's identity.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub open: Open,
    /// Those of its sheet.
    pub values: Option<Arc<serde_json::Value>>,
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
