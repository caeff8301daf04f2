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

/// A failure, with its remedy where one is known.
#[derive(Debug, Clone, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    key: Option<String>,
    line: Option<usize>,
    file: Option<Box<Path>>,
}

impl Error {
    /// Bad input or usage.
    pub fn input(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Input,
            message: message.into(),
            hint: None,
            key: None,
            line: None,
            file: None,
        }
    }

    /// Sound input that cannot be satisfied.
    pub fn infeasible(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Infeasible, ..Self::input(message) }
    }

    /// Adds the remedy.
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Blames a key of the input, such as `filter.bandwidth`; whoever holds the source turns it into a line.
    pub fn at_key(self, key: impl Into<String>) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    /// Blames a line of the input, counted from 1.
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Blames a file, unless one is blamed already.
    pub fn in_file(self, file: &Path) -> Self {
        Self { file: self.file.or_else(|| Some(file.into())), ..self }
    }

    /// With no file or line, for input that the user never saw as text.
    pub(crate) fn without_place(self) -> Self {
        Self { file: None, line: None, ..self }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The remedy.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The key to blame.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The line to blame, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            let separator = if self.line.is_some() { "," } else { ":" };
            write!(f, "{}{separator} ", Printable(&file.to_string_lossy()))?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if let Some(key) = &self.key {
            write!(f, "{}: ", Printable(key))?;
        }
        write!(f, "{}", Printable(&self.message))?;
        self.hint.iter().try_for_each(|hint| write!(f, "\n  hint: {}", Printable(hint)))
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
