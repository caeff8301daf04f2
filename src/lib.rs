//! Designs dielectric-resonator microstrip filters.

pub mod cli;

pub mod diagnostics;

mod digest;

pub mod emit;

pub mod layout;

pub mod parts;

pub mod spec;

mod text;

pub mod units;

mod yaml;

pub mod structure;

pub mod topology;

mod numeric;

mod network;

mod models;

pub mod design;

pub use diagnostics::{Error, ErrorKind, Result};
