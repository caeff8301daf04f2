//! What the user asks for: YAML in, a checked [`Spec`] out.

mod types;

pub use types::*;
