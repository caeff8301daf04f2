//! The one error type: a cause, a remedy, and where in the user's file it arose.

use std::fmt::{self, Write};
use std::path::Path;

/// The result of any step that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an error is, which sets the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or usage: exit status 2.
    Input,
    /// Sound input that cannot be satisfied, such as a filter that cannot be built: exit status 1.
    Infeasible,
}

/// Why one way of making a filter does not serve. The search tries next whatever may mend that.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Refusal {
    /// A port must couple to its puck harder than it can.
    WeakFeed {
        /// The coupling that is needed, over the most that there is.
        times: f64,
    },
    /// Two neighbours must couple harder than they can.
    WeakCoupling {
        /// The coupling that is needed, over the most that there is.
        times: f64,
    },
    /// No printed link gives a zero's cross coupling.
    WeakLink,
    /// The feeds could couple hard enough, but for what the tuners hide from them.
    HiddenFeed,
    /// The band is so narrow that a feed or a coupling cannot be made weak enough.
    TooNarrow,
    /// The resonators lose too much to hold the band.
    TooLossy,
    /// The housing and the adjusters cannot bring every puck to its frequency.
    OutOfTravel {
        /// How far out of reach that is, over the frequency.
        share: f64,
    },
    /// The lid is too low for the pucks' adjusters.
    NoHeadroom,
    /// The parts do not fit, or break the board house's rules.
    NoRoom,
    /// The tuners do not cover the range.
    ShortRange {
        /// The range that is needed, over the most that there is.
        times: f64,
    },
    /// The diodes do not bear the power.
    ShortPower,
    /// This diode or this kind of tuner does not fit under this puck, or resonates near the band.
    TunerMisfit,
}

/// A failure, with its remedy where one is known.
#[derive(Debug, Clone, PartialEq)]
pub struct Error(Box<Report>);

#[derive(Debug, Clone, PartialEq)]
struct Report {
    kind: ErrorKind,
    refusal: Option<Refusal>,
    message: String,
    hint: Option<String>,
    nearest: Option<String>,
    key: Option<String>,
    line: Option<usize>,
    file: Option<Box<Path>>,
}

impl Error {
    fn new(kind: ErrorKind, refusal: Option<Refusal>, message: String) -> Self {
        let (hint, nearest, key, line, file) = (None, None, None, None, None);
        Self(Box::new(Report { kind, refusal, message, hint, nearest, key, line, file }))
    }

    /// Bad input or usage.
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, None, message.into())
    }

    /// Sound input that cannot be satisfied.
    pub fn infeasible(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Infeasible, None, message.into())
    }

    /// One way of making a filter does not serve, though another may.
    pub fn refused(refusal: Refusal, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Infeasible, Some(refusal), message.into())
    }

    /// Gives the cause in other words.
    pub(crate) fn with_message(mut self, message: impl Into<String>) -> Self {
        self.0.message = message.into();
        self
    }

    /// Adds the remedy.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds the text of the nearest spec that builds.
    pub(crate) fn with_nearest(mut self, yaml: String) -> Self {
        self.0.nearest = Some(yaml);
        self
    }

    /// Blames a key of the input, such as `filter.bandwidth`; whoever holds the source turns it into a line.
    pub fn at_key(mut self, key: impl Into<String>) -> Self {
        self.0.key = Some(key.into());
        self
    }

    /// Blames a line of the input, counted from 1.
    pub fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Blames a file, unless one is blamed already.
    pub fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.into());
        self
    }

    /// With no file or line, for input that the user never saw as text.
    pub(crate) fn without_place(mut self) -> Self {
        (self.0.file, self.0.line) = (None, None);
        self
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause as data, if it is a way of making a filter that does not serve.
    pub(crate) fn refusal(&self) -> Option<Refusal> {
        self.0.refusal
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The remedy.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// For a spec that is refused: the nearest one that was tried and builds, as YAML.
    pub fn nearest(&self) -> Option<&str> {
        self.0.nearest.as_deref()
    }

    /// The key to blame.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// The line to blame, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            let separator = if self.0.line.is_some() { "," } else { ":" };
            write!(f, "{}{separator} ", Printable(&file.to_string_lossy()))?;
        }
        if let Some(line) = self.0.line {
            write!(f, "line {line}: ")?;
        }
        if let Some(key) = &self.0.key {
            write!(f, "{}: ", Printable(key))?;
        }
        write!(f, "{}", Printable(&self.0.message))?;
        self.0.hint.iter().try_for_each(|hint| write!(f, "\n  hint: {}", Printable(hint)))
    }
}

impl std::error::Error for Error {}

/// Text that may quote a user's file, made safe for a terminal: one line, with no control characters, and
/// with its middle cut out if it is very long.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const KEPT_AT_EACH_END: usize = 300;
        let cut = KEPT_AT_EACH_END..self.0.chars().count().saturating_sub(KEPT_AT_EACH_END);
        self.0.chars().enumerate().try_for_each(|(i, c)| match c {
            _ if cut.contains(&i) => f.write_str(if i == cut.start { "..." } else { "" }),
            _ if c.is_control() => write!(f, "{}", c.escape_default()),
            _ => f.write_char(c),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_shows_its_place_cause_and_remedy() {
        let error = Error::input("cause").with_hint("remedy").at_key("a.b").at_line(3);
        let shown = error.in_file(Path::new("x.yaml")).to_string();
        assert_eq!(shown, "x.yaml, line 3: a.b: cause\n  hint: remedy");
    }

    #[test]
    fn quoted_text_cannot_drive_or_flood_the_terminal() {
        assert_eq!(Error::input("a\n\x1b[2J").to_string(), "a\\n\\u{1b}[2J");
        let shown = Error::input(format!("`{}` is bad", "é".repeat(9999))).to_string();
        assert!(shown.chars().count() == 603 && shown.ends_with("` is bad"));
    }
}
