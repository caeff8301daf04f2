//! From a network to a circuit, and from a circuit to its response.
//!
//! ```text
//! Network (N ports) -> Circuit -> Netlist (lumped parts) -> S-parameters, SPICE
//! ```
//!
//! Values are in SI units. The S-parameters are those of the very parts that the SPICE file lists.

mod adjust;
mod analysis;
mod band;
mod chain;
mod channels;
pub(crate) mod circuit;
mod coupling;
mod dispersion;
mod generalised;
pub(crate) mod graph;
pub(crate) mod netlist;
mod phasors;
mod prototype;
mod rational;
mod scan;
mod strays;
mod swing;
#[cfg(test)]
mod tests;
mod tracking;
pub(crate) mod tuner;

pub(crate) use adjust::{Scale, Value};
pub(crate) use band::{Band, Response, Sample, loss_db};
pub(crate) use chain::Chain;
pub(crate) use circuit::Circuit;
pub(crate) use coupling::{CouplingMatrix, Resonances};
pub(crate) use dispersion::dispersion;
pub(crate) use generalised::{Characteristic, Normalised, Section};
pub use graph::Network;
pub(crate) use graph::paths;
pub(crate) use prototype::{Prototype, ladder_gain};
pub(crate) use rational::Rational;
pub(crate) use scan::{Fineness, Level};
pub(crate) use swing::Swing;
pub(crate) use tracking::{Tracking, evened};
