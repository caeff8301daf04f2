//! Integration tests, as one binary so that the crate is linked once.

mod cli;
mod consumers;
mod design_loop;
mod formats;
mod fullwave;
mod imports;
mod measure;
mod outputs;
mod platforms;
mod stored;
mod structure;
mod validation;
