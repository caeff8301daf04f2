//! Plug-ins that place pucks, feeds and tuners: dimensions in, a [`Plan`] out.

pub mod plan;

pub use plan::Plan;
