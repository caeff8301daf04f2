//! The one error type: a cause, a remedy, and where in the user's file it arose.

use std::fmt;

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
}

impl Error {
    /// Bad input or usage.
    pub fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, message: message.into(), hint: None, key: None, line: None }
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
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, "\n  hint: {hint}"))
    }
}

impl std::error::Error for Error {}
