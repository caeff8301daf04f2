//! The `drfilter` command.

fn main() -> std::process::ExitCode {
    drfilter::cli::main()
}
