//! Integration tests, as one binary so that the crate is linked once.

mod cli;
mod fullwave;
mod outputs;
mod structure;
mod validation;
