//! Time of `drfilter emit`, all formats, on the four-pole examples: `cargo bench --bench emit`.
//!
//! The time is that of the whole process, writing to a new folder.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 21;

/// The milliseconds that a command takes.
fn run(verb: &[&str], input: &Path, output: &Path) -> f64 {
    let start = Instant::now();
    let result =
        Command::new(env!("CARGO_BIN_EXE_drfilter")).args(verb).arg(input).arg("-o").arg(output).output();
    let result = result.expect("the program starts");
    assert!(result.status.success(), "{}", String::from_utf8_lossy(&result.stderr));
    start.elapsed().as_secs_f64() * 1e3
}

fn main() {
    println!("{:20} {:>10} {:>11}", "example", "median ms", "slowest ms");
    for example in ["bandpass-4", "bandpass-4-tunable", "bandstop-4", "bandstop-4-tunable"] {
        let scratch = tempfile::tempdir().expect("a scratch folder");
        let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{example}.yaml"));
        run(&["build", "--quick"], &spec, scratch.path());
        let design = scratch.path().join("design.json");
        let mut times: [f64; RUNS] =
            std::array::from_fn(|i| run(&["emit"], &design, &scratch.path().join(i.to_string())));
        times.sort_by(f64::total_cmp);
        println!("{example:20} {:10.1} {:11.1}", times[RUNS / 2], times[RUNS - 1]);
    }
}
