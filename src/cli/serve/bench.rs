//! The bench: advice on a dropped measurement, or on each sweep of an analyser.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};

use super::view::problem;
use crate::cli::analyser::Address;
use crate::cli::files::report;
use crate::cli::measure::{Reading, volts};
use crate::cli::task::{Report, Task};
use crate::design::Design;
use crate::emit::{BenchView, Turn};
use crate::measure::Sweep;
use crate::tune::{Bench, Depths, of_each_channel};
use crate::{Error, Result};

/// An analyser is put back as it was if no page has asked for a sweep for this long. A browser may let a hidden page
/// ask only once a minute.
const UNWATCHED: Duration = Duration::from_secs(90);

/// What the user says of the filter on the bench, as on the command line.
#[derive(Deserialize, Default)]
#[serde(default)]
pub(super) struct Setup {
    /// The name and the size of each dropped file, as JSON. Only a name's extension is read, and no file is opened.
    files: String,
    depths: String,
    bias: String,
}

impl Setup {
    fn bench<'a>(&self, design: &'a Design) -> Result<(Bench<'a>, Option<f64>)> {
        let given = |text: &str| !text.trim().is_empty();
        let depths = if given(&self.depths) { self.depths.parse()? } else { Depths::Unknown };
        let bias = given(&self.bias).then(|| volts(self.bias.trim())).transpose()?;
        let bench = Bench::new(design, &depths)?;
        bench.bias(bias)?;
        Ok((bench, bias))
    }
}

fn advise(design: &Design, bench: &mut Bench, sweeps: &[Sweep], bias_v: Option<f64>) -> Result<Value> {
    let (own, advice) = (of_each_channel(design, sweeps)?, bench.advise(sweeps, bias_v));
    let bias = bench.bias(bias_v.or(own[0].bias_v))?;
    let turns = advice.iter().flat_map(|advice| &advice.moves);
    let turns: Vec<Turn> =
        turns.map(|each| Turn { adjuster: &each.adjuster, turns: each.turns_to_make() }).collect();
    let measured = own
        .iter()
        .map(|sweep| (&sweep.hz[..], sweep.traces.iter().map(|it| (it.ports, &it.values[..])).collect()));
    let mut shown = json!({
        "pictures": BenchView::of(design, bias, &measured.collect::<Vec<_>>(), &turns)?,
        "warnings": sweeps.iter().flat_map(|sweep| &sweep.warnings).map(problem).collect::<Vec<_>>(),
    });
    match &advice {
        Ok(advice) => {
            (shown["advice"], shown["outlook"]) = (json!(advice), json!(advice.outlook()));
            shown["actions"] = turns.iter().map(|turn| json!([turn.adjuster, turn.in_words()])).collect();
        }
        Err(error) => shown["error"] = problem(error),
    }
    Ok(shown)
}

pub(super) fn dropped(design: &Design, setup: &Setup, mut bytes: &[u8]) -> Result<Value> {
    let (mut bench, bias) = setup.bench(design)?;
    let garbled = || Error::input("the files did not arrive whole").with_hint("drop them again");
    let files: Vec<(PathBuf, usize)> = serde_json::from_str(&setup.files).map_err(|_| garbled())?;
    let read = |(name, size): &(PathBuf, usize)| {
        Reading::default().parse_quietly(bytes.split_off(..*size).ok_or_else(garbled)?, name, None)
    };
    let sweeps = files.iter().map(read).collect::<Result<Vec<_>>>()?;
    advise(design, &mut bench, &sweeps, bias)
}

/// An analyser that is being swept.
pub(super) struct Following {
    task: Task<()>,
    latest: Arc<Mutex<Latest>>,
}

struct Latest {
    count: u64,
    shown: Value,
    is_stopped: bool,
    watched: Instant,
}

impl Following {
    pub fn start(design: Design, setup: Setup, address: Address) -> Result<Self> {
        let latest = Latest { count: 0, shown: Value::Null, is_stopped: false, watched: Instant::now() };
        let latest = Arc::new(Mutex::new(latest));
        let own = Arc::clone(&latest);
        // It is stopped by a flag, and not cancelled, so that the analyser is put back.
        let job = move |_: Report| {
            let (latest, (mut bench, bias)) =
                (|| own.lock().unwrap_or_else(PoisonError::into_inner), setup.bench(&design)?);
            let is_wanted =
                || Some(latest()).is_some_and(|it| !it.is_stopped && it.watched.elapsed() < UNWATCHED);
            address.session(bench.span_hz()?, bench.step_hz(), |analyser| {
                while is_wanted() {
                    let shown = advise(&design, &mut bench, &[analyser.sweep()?], bias)?;
                    let mut latest = latest();
                    (latest.count, latest.shown) = (latest.count + 1, shown);
                }
                Ok(())
            })
        };
        Ok(Self { task: Task::start(job)?, latest })
    }

    pub fn has_ended(&self) -> bool {
        self.task.has_ended()
    }

    pub fn status(&self) -> Value {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.watched = Instant::now();
        json!({"state": "following", "count": latest.count, "sweep": latest.shown})
    }

    /// Waits for the sweep in hand, and for the analyser to be put back.
    pub fn stop(self) -> Value {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner).is_stopped = true;
        let error = self.task.join().and_then(Result::err);
        error.iter().for_each(|error| report("warning", error));
        json!({"state": "stopped", "error": error.as_ref().map(problem)})
    }
}
