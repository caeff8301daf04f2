//! A network analyser, swept over SCPI.
//!
//! It is only swept and read: never preset, and its calibration is never named. Each setting is read before it is
//! changed, and [`Analyser::close`] puts them all back.

mod family;
mod link;

use std::time::Duration;

pub(super) use family::Family;

use super::files::report;
use crate::measure::{Sweep, Trace};
use crate::{Error, Result};
use link::Link;

/// The fewest and the most points that are set, and the most that are read.
const POINTS: [usize; 3] = [201, 1601, 100_001];

const USUAL_TIMEOUT: Duration = Duration::from_secs(20);

/// How to reach one.
#[derive(Clone)]
pub(super) struct Address {
    /// With any port.
    pub host: String,
    pub family: Option<Family>,
    pub timeout: Option<Duration>,
}

impl Address {
    /// Makes the analyser ready to sweep a span with some step, does a job with it, and puts it back however that ends.
    pub fn session(
        &self,
        span_hz: [f64; 2],
        step_hz: f64,
        job: impl FnOnce(&mut Analyser) -> Result<()>,
    ) -> Result<()> {
        let mut analyser = Analyser::open(&self.host, self.family, self.timeout.unwrap_or(USUAL_TIMEOUT))?;
        let outcome = analyser.prepare(span_hz, step_hz).and_then(|()| job(&mut analyser));
        match (outcome, analyser.close()) {
            (Err(cause), Err(left)) => {
                report("warning", left);
                Err(cause)
            }
            (outcome, closed) => outcome.and(closed),
        }
    }
}

pub(super) struct Analyser {
    link: Link,
    identity: String,
    family: Family,
    /// The commands that undo what has been changed, the last first.
    undo: Vec<String>,
}

/// Whether a reply can be sent back as a value, and could not be a command of its own.
fn is_plain(reply: &str) -> bool {
    reply.len() <= 80 && reply.chars().all(|c| c.is_ascii_alphanumeric() || " +-.,_'\"[]".contains(c))
}

impl Analyser {
    /// Asks it only who it is.
    fn open(address: &str, family: Option<Family>, timeout: Duration) -> Result<Self> {
        let mut link = Link::open(address, timeout)?;
        let identity = link.ask("*IDN?")?;
        let family = family.or(Family::of(&identity)).ok_or_else(|| {
            Error::input(format!("the instrument at {address} is {identity:?}, which is no known analyser"))
                .with_hint("check the address, or name the --family whose commands it takes")
        })?;
        Ok(Self { link, identity, family, undo: Vec::new() })
    }

    fn present(&mut self, query: &str) -> Result<String> {
        let reply = self.link.ask(query)?;
        if is_plain(&reply) { Ok(reply) } else { Err(self.link.odd_reply(query, "what is not a setting")) }
    }

    /// Makes it ready to sweep. Its span is kept if it covers the one wanted with no larger a step.
    fn prepare(&mut self, [low, high]: [f64; 2], step_hz: f64) -> Result<()> {
        let [start, stop, points] = self.family.span().map(|header| format!("{header}?"));
        let (start, stop, points) =
            (self.link.number(&start)?, self.link.number(&stop)?, self.link.number(&points)?);
        let mut changes: Vec<(&str, String)> =
            self.family.settings().iter().map(|&[header, value]| (header, value.to_owned())).collect();
        if start > low || stop < high || stop - start > step_hz * points || points > POINTS[2] as f64 {
            let points = (2 * ((high - low) / step_hz).ceil() as usize + 1).clamp(POINTS[0], POINTS[1]);
            changes.extend(
                self.family
                    .span()
                    .into_iter()
                    .zip([low.floor(), high.ceil(), points as f64].map(|value| value.to_string())),
            );
        }
        // One end of a span may push the other, so all is read before anything is set.
        let mut undo = Vec::new();
        if let Some([query, before, after]) = self.family.selection() {
            undo.push(format!("{before}{}{after}", self.present(query)?.trim_start_matches('+')));
        }
        for (header, _) in &changes {
            undo.push(format!("{header} {}", self.present(&format!("{header}?"))?));
        }
        self.undo = undo.into_iter().rev().collect();
        changes.iter().try_for_each(|(header, value)| self.link.send(&format!("{header} {value}")))
    }

    pub fn sweep(&mut self) -> Result<Sweep> {
        self.family.trigger(&mut self.link)?;
        let query = format!("{}?", self.family.span()[2]);
        let points = self.link.number(&query)? as usize;
        if !(2..=POINTS[2]).contains(&points) {
            return Err(self.link.odd_reply(&query, &format!("{points} points")));
        }
        let (hz, mut traces) = self.family.read(&mut self.link, points)?;
        // What was not measured is filled in with one value.
        traces.retain(|trace: &Trace| trace.values.iter().any(|value| *value != trace.values[0]));
        traces.sort_by_key(|trace| trace.ports);
        traces.dedup_by_key(|trace| trace.ports);
        if traces.is_empty() || hz[0] < 0.0 || !hz.is_sorted_by(|a, b| a < b) {
            return Err(Error::input(format!(
                "the analyser at {} gives no S-parameter against rising frequency",
                self.link.address
            ))
            .with_hint("show S11, S21 and S22 on its channel 1, with a linear sweep"));
        }
        Ok(Sweep { hz, ports: 2, traces, ohms: None, bias_v: None, warnings: Vec::new() })
    }

    /// Puts back what was changed, over a new link if the old one has failed. The error lists what is left to do by hand.
    fn close(self) -> Result<()> {
        let Self { mut link, identity, undo, .. } = self;
        let restore = |link: &mut Link| {
            let is_it = |link: &mut Link| link.ask("*IDN?").is_ok_and(|reply| reply == identity);
            // The first question shows that no old reply is on its way, and the second that the commands have arrived.
            is_it(link) && undo.iter().all(|command| link.send(command).is_ok()) && is_it(link)
        };
        if undo.is_empty() || restore(&mut link) {
            return Ok(());
        }
        let (address, timeout) = (link.address.clone(), link.timeout);
        drop(link);
        if Link::open(&address, timeout).is_ok_and(|mut link| restore(&mut link)) {
            return Ok(());
        }
        Err(Error::input(format!("the settings of the analyser at {address} could not be put back"))
            .with_hint(format!("they were: {}", undo.join("; "))))
    }
}
