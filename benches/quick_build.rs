//! Time and peak memory of `drfilter build --quick` on the four-pole examples: `cargo bench --bench quick_build`.
//!
//! The time is that of the whole process, writing to a new folder. For the memory, this program runs the same
//! command in a fresh copy of itself and reads the peak that Linux kept.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const RUNS: usize = 21;
const AS_CHILD: &str = "DRFILTER_BENCH_CHILD";

fn main() -> ExitCode {
    if std::env::var_os(AS_CHILD).is_some() {
        let status = drfilter::cli::main();
        print!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
        return status;
    }
    println!("{:20} {:>10} {:>11} {:>8}", "example", "median ms", "slowest ms", "peak MB");
    for example in ["bandpass-4", "bandpass-4-tunable", "bandstop-4", "bandstop-4-tunable"] {
        let mut times =
            [(); RUNS].map(|()| build(&mut Command::new(env!("CARGO_BIN_EXE_drfilter")), example).0);
        times.sort_by(f64::total_cmp);
        let peak = peak_mb(example).map_or("-".to_owned(), |mb| format!("{mb:.1}"));
        println!("{example:20} {:10.1} {:11.1} {peak:>8}", times[RUNS / 2], times[RUNS - 1]);
    }
    ExitCode::SUCCESS
}

/// The milliseconds that one build takes, and what it prints.
fn build(command: &mut Command, example: &str) -> (f64, String) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{example}.yaml"));
    command.arg("build").arg(spec).arg("--quick").arg("-o").arg(folder.path());
    let start = Instant::now();
    let output = command.output().expect("the program starts");
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (milliseconds, String::from_utf8_lossy(&output.stdout).into_owned())
}

fn peak_mb(example: &str) -> Option<f64> {
    let (_, status) = build(Command::new(std::env::current_exe().ok()?).env(AS_CHILD, "1"), example);
    let kib: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kib * 1024.0 / 1e6)
}
