//! The warning that every output of an unproven design carries.

/// Why a design should not be sent to a fab as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// Its dimensions come from closed forms alone.
    Estimate,
    /// A field solution shows that it misses its spec.
    Failing,
}

impl Mark {
    /// One word in capitals.
    pub fn word(self) -> &'static str {
        self.line().split(':').next().unwrap_or_default()
    }

    /// One line of ASCII, which starts with the word.
    pub fn line(self) -> &'static str {
        match self {
            Self::Estimate => "ESTIMATE: dimensions from closed forms, not confirmed by a field solve",
            Self::Failing => "FAILING: a field solve shows that this design misses its spec",
        }
    }
}
