//! `drfilter tune`: what to adjust on a built filter.

use std::path::PathBuf;

use super::files::{print, read_design, report};
use super::measure::{Reading, volts};
use crate::tune::{State, tune};
use crate::units::{Length, parse_number};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The design.json that the filter was built from
    design: PathBuf,
    /// Its measured response: Touchstone, CITIfile, CSV or column text
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// The bias during the measurement; by default the file's own, or else the centre bias
    #[arg(long, value_name = "VOLTS", allow_hyphen_values = true, value_parser = volts)]
    bias: Option<f64>,
    /// How deep each screw is now, as in 2.6,3.1,2.6; bare numbers are in mm
    #[arg(long, value_name = "MM", value_delimiter = ',', allow_hyphen_values = true, value_parser = millimetres)]
    depths: Vec<f64>,
    /// Prints JSON
    #[arg(long)]
    json: bool,
}

fn millimetres(text: &str) -> Result<f64> {
    parse_number(text).or_else(|_| text.parse().map(Length::mm))
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let design = read_design(&arguments.design)?;
    let sweep = arguments.reading.sweep(&arguments.file, None)?;
    let state = State { bias_v: arguments.bias.or(sweep.bias_v), depths: arguments.depths.clone() };
    let advice = tune(&design, &sweep, &state).map_err(|error| error.in_file(&arguments.file))?;
    advice.warnings.iter().for_each(|warning| report("warning", warning));
    if arguments.json { super::print_json(&advice) } else { print(&advice) }?;
    if advice.is_whole() { Ok(()) } else { Err(Error::infeasible("not every screw can be advised")) }
}
