//! Integration tests, as one binary so that the crate is linked once.

mod cli;
mod consumers;
mod design_loop;
mod diplexer;
mod formats;
mod fullwave;
mod imports;
mod measure;
mod outputs;
mod platforms;
mod search;
mod serve;
mod stored;
mod structure;
mod validation;
mod verdicts;
