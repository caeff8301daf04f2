//! Designs dielectric-resonator microstrip filters.

pub mod diagnostics;

pub mod structure;

pub mod topology;

pub use diagnostics::{Error, ErrorKind, Result};
