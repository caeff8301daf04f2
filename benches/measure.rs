//! Time of `drfilter measure` against the number of points: `cargo bench --bench measure`.
//!
//! The time is that of the whole process: it reads a two-port, fits its resonator and prints the figures.
//! On Linux it also gives the mean CPU time, which other work on the machine disturbs less.

use std::process::Command;
use std::time::Instant;

use num_complex::Complex64;

const RUNS: usize = 11;
const FORMS: [(&str, &str, &str); 2] = [
    ("s2p", "# Hz S RI R 50", " "),
    ("csv", "Hz,S11 re,S11 im,S21 re,S21 im,S12 re,S12 im,S22 re,S22 im", ","),
];

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    println!("form   points     MB  median ms  CPU ms  CPU µs per point");
    for (extension, heading, separator) in FORMS {
        for points in [25_000, 50_000, 100_000, 200_000, 400_000] {
            let path = folder.path().join(format!("sweep.{extension}"));
            let rows: String =
                (0..points).map(|i| row(f64::from(i) / f64::from(points), separator)).collect();
            std::fs::write(&path, format!("{heading}\n{rows}")).expect("room for the file");
            let before = children_cpu_ms();
            let mut times = [(); RUNS].map(|()| {
                let start = Instant::now();
                let output = Command::new(env!("CARGO_BIN_EXE_drfilter")).arg("measure").arg(&path).output();
                assert!(
                    String::from_utf8_lossy(&output.expect("the program starts").stdout)
                        .contains("unloaded Q")
                );
                start.elapsed().as_secs_f64() * 1e3
            });
            let cpu =
                children_cpu_ms().zip(before).map_or(f64::NAN, |(now, then)| (now - then) / RUNS as f64);
            times.sort_by(f64::total_cmp);
            let (megabytes, median) = (rows.len() as f64 / 1e6, times[RUNS / 2]);
            println!(
                "{extension:4} {points:8} {megabytes:6.1} {median:10.1} {cpu:7.1} {:17.2}",
                1e3 * cpu / f64::from(points)
            );
        }
    }
}

/// The user and system time of all finished children, which Linux counts in ticks of 10 ms.
fn children_cpu_ms() -> Option<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.skip(13).take(2).map(|ticks| ticks.parse().ok().map(|ticks: f64| 10.0 * ticks)).sum()
}

/// A resonator of loaded Q 1000, some share of the way through a sweep of ten bandwidths.
fn row(share: f64, separator: &str) -> String {
    let s21 = 0.5 / Complex64::new(1.0, 20.0 * (share - 0.5));
    let cells =
        [s21 - 1.0, s21, s21, s21 - 1.0].map(|s| format!("{separator}{:.9e}{separator}{:.9e}", s.re, s.im));
    format!("{:.1}{}\n", 3e9 + 3e7 * (share - 0.5), cells.concat())
}
