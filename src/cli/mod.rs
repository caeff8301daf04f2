//! The command line: arguments, files and streams. Nothing else in the crate does I/O.

mod files;
mod folder;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::files::{print, report};
use crate::{Error, ErrorKind, Result, spec};

/// Designs dielectric-resonator microstrip filters, from a YAML spec to artwork, netlist and bill of materials.
#[derive(Parser)]
#[command(name = "drfilter", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
To start:
  drfilter init filter.yaml
  drfilter build filter.yaml -o out

Exit status:
  0  done
  1  a stale folder, or a design that misses its spec or cannot be built
  2  bad input or usage";

#[derive(Subcommand)]
enum Command {
    /// Gives a commented spec to start from
    Init {
        /// A new file to write it to, in place of standard output
        file: Option<PathBuf>,
    },
    /// Prints the JSON Schema of a spec, for editors
    Schema {
        /// Prints the keys and the built-in parts as a Markdown reference
        #[arg(long)]
        markdown: bool,
    },
    /// Prints a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let Err(error) = run(Arguments::parse().command) else { return ExitCode::SUCCESS };
    report("error", &error);
    ExitCode::from(match error.kind() {
        ErrorKind::Infeasible => 1,
        ErrorKind::Input => 2,
    })
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Init { file: None } => print(spec::STARTER),
        Command::Init { file: Some(path) } => {
            files::create_file(&path, spec::STARTER.as_bytes())?;
            print(format_args!("Wrote {0}. Edit it, then run: drfilter build {0} -o out\n", path.display()))
        }
        Command::Schema { markdown: true } => print(spec::reference()),
        Command::Schema { markdown: false } => print_json(&spec::json_schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "drfilter", &mut script);
            print(String::from_utf8_lossy(&script))
        }
    }
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(|error| Error::input(error.to_string()))? + "\n")
}
