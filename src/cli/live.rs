//! `drfilter tune` while the user turns the adjusters: a sweep, the gauges, and again.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::TERM_SIGNALS;

use super::files::{print, read_bytes, report};
use super::measure::Reading;
use crate::measure::{MAX_BYTES, Sweep};
use crate::tune::{Advice, Bench, Gauges};
use crate::{Error, Result};

const BETWEEN_LOOKS: Duration = Duration::from_millis(150);
/// Moves to the top of a terminal, and clears it.
const CLEAR: &str = "\x1b[H\x1b[J";

/// Whether the user has asked to stop.
pub(super) struct Stop(Arc<AtomicBool>);

impl Stop {
    /// The first Ctrl-C then lets the sweep in hand end and the analyser be put back. A second ends the program.
    pub fn listen() -> Result<Self> {
        let asked = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&asked))
                .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&asked)))
                .map_err(|error| Error::input(format!("cannot listen for Ctrl-C: {error}")))?;
        }
        Ok(Self(asked))
    }

    pub fn is_asked(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A file that an analyser keeps saving.
pub(super) struct Watched<'a> {
    pub path: &'a Path,
    pub reading: &'a Reading,
    /// What it held when it was last read.
    pub last: Vec<u8>,
}

impl Watched<'_> {
    /// Waits until it is new and has stopped changing. `None` if the user stops first.
    pub fn next(&mut self, stop: &Stop) -> Option<Result<Sweep>> {
        let (mut before, mut is_told) = (Vec::new(), false);
        while !stop.is_asked() {
            match read_bytes(self.path, MAX_BYTES) {
                Ok(now) if now == before && now != self.last && !now.is_empty() => {
                    self.last = now;
                    return Some(self.reading.parse(&self.last, self.path, None));
                }
                Ok(now) => before = now,
                // It may be gone for a moment while it is replaced.
                Err(error) if self.last.is_empty() && !std::mem::replace(&mut is_told, true) => {
                    report("waiting", error)
                }
                Err(_) => {}
            }
            std::thread::sleep(BETWEEN_LOOKS);
        }
        None
    }
}

pub(super) struct Live<'a> {
    pub bench: Bench<'a>,
    pub bias_v: Option<f64>,
    /// `None` runs until it is stopped.
    pub sweeps: Option<u32>,
    pub json: bool,
}

impl Live<'_> {
    /// `next` gives each sweep, or why there is none this time, until it ends or fails. One that cannot be fitted is no
    /// reason to stop, since a filter that is being turned changes as it is swept.
    pub fn follow(&mut self, mut next: impl FnMut() -> Result<Option<Result<Sweep>>>) -> Result<()> {
        for _ in 0..self.sweeps.unwrap_or(u32::MAX) {
            let Some(sweep) = next()? else { break };
            let advice = sweep.and_then(|sweep| self.bench.advise(&[sweep], self.bias_v));
            self.show(&advice)?;
        }
        Ok(())
    }

    fn show(&self, advice: &Result<Advice>) -> Result<()> {
        let (before, after) = if io::stdout().is_terminal() { (CLEAR, "Ctrl-C stops.") } else { ("", "") };
        match advice {
            Ok(advice) if self.json => print(format_args!("{}\n", serde_json::json!(advice))),
            Err(error) if self.json => {
                print(format_args!("{}\n", serde_json::json!({"error": error.to_string()})))
            }
            Ok(advice) => print(format_args!("{before}{}{after}\n", Gauges(advice))),
            Err(error) => print(format_args!("{before}no advice: {error}\n{after}\n")),
        }
    }
}
