//! Designs dielectric-resonator microstrip filters.
//!
//! A [`Spec`](spec::Spec) becomes a [`Design`](design::Design), and that becomes files in memory:
//!
//! ```
//! use drfilter::{design::Design, emit, spec::Spec};
//!
//! let spec = Spec::from_yaml("filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 14 MHz, order: 3}")?;
//! let design = Design::quick(&spec)?;
//! let files = emit::emit_all(&design)?;
//! assert!(files.iter().any(|file| file.path() == "layout.gds"));
//! # Ok::<(), drfilter::Error>(())
//! ```

pub mod cli;

pub mod diagnostics;

mod digest;

mod registry;

pub mod emit;

pub mod layout;

pub mod parts;

pub mod spec;

mod text;

mod touchstone;

pub mod units;

mod yaml;

pub mod structure;

pub mod fullwave;

pub mod topology;

mod numeric;

mod network;

mod requirements;

mod synthesis;

mod models;

pub mod realisation;

mod refine;

pub mod design;

mod search;

mod driver;

mod measure;

mod tune;

#[cfg(test)]
mod random;

#[cfg(fuzzing)]
pub mod fuzzing;

pub use diagnostics::{Error, ErrorKind, Refusal, Result};
