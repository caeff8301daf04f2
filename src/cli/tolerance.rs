//! `drfilter tolerance`: whether a design survives real parts.

use std::path::PathBuf;

use super::files::{print, read_design, report};
use crate::Result;
use crate::design::tolerance::{Cause, USUAL_SAMPLES, USUAL_SEED, study};

pub(super) const MOST_SAMPLES: u32 = 1_000_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The design.json of a build
    design: PathBuf,
    /// How many filters to draw
    #[arg(long, value_name = "N", default_value_t = USUAL_SAMPLES as u32, value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_SAMPLES)))]
    samples: u32,
    /// Of the random draws
    #[arg(long, value_name = "N", default_value_t = USUAL_SEED)]
    seed: u64,
    /// Replaces a usual spread, as in ceramic-lot=0.5% or placement=0.05mm; may be repeated
    #[arg(long, value_name = "CAUSE=LIMIT", value_parser = Cause::parse)]
    spread: Vec<Cause>,
    /// Prints JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let design = read_design(&arguments.design)?;
    if let Some(miss) = design.miss() {
        report("warning", miss.in_file(&arguments.design));
    }
    let found = study(&design, &arguments.spread, arguments.samples as usize, arguments.seed, &|_| ())
        .map_err(|error| error.in_file(&arguments.design))?;
    if arguments.json { super::print_json(&found) } else { print(&found) }
}
