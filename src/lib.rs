//! Designs dielectric-resonator microstrip filters.

pub mod diagnostics;

pub mod parts;

pub mod spec;

pub mod units;

pub mod structure;

pub mod topology;

pub use diagnostics::{Error, ErrorKind, Result};
