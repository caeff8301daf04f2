//! The errors that every section of a spec may give.

use crate::parts::Part;
use crate::{Error, Result};

pub(super) fn refuse(key: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::input(cause).with_hint(remedy).at_key(key)
}

pub(super) fn built_in<T: Part>(name: &str) -> Result<&'static T> {
    T::find(name).ok_or_else(|| Error::input(format!("`{name}` is not a built-in {}", T::NOUN)))
}
