//! The result of a study, as JSON and as tables. Shares are fractions of all the samples.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::super::Fidelity;
use super::super::alignment::{Reading, Verdict};
use super::Cause;
use crate::design::Design;
use crate::requirements::{self, Sense};

#[derive(Debug, Serialize)]
pub(crate) struct Study {
    pub fidelity: Fidelity,
    pub samples: usize,
    pub seed: u64,
    pub as_assembled: Stage,
    pub after_tuning: Stage,
    /// The share in which some adjuster cannot bring its puck in.
    pub out_of_travel: f64,
    /// The worst first.
    pub causes: Vec<Blame>,
    /// The requirements that the design itself leaves unjudged, and so the yields do too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub not_judged: Vec<String>,
}

/// The 5th, 50th and 95th percentiles, among the samples that have a band.
type Percentiles = Option<[f64; 3]>;

#[derive(Debug, Serialize)]
pub(crate) struct Stage {
    /// The share that meets every requirement.
    #[serde(rename = "yield")]
    pub passed: f64,
    /// The rest, by the first requirement that each misses.
    pub misses: BTreeMap<&'static str, f64>,
    /// Those of a filter; a diplexer has `channels` instead.
    #[serde(flatten)]
    pub own: Spreads,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub channels: Vec<Spreads>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Spreads {
    pub centre_hz: Percentiles,
    pub bandwidth_3db_hz: Percentiles,
    pub return_loss_db: Percentiles,
    pub depth_db: Percentiles,
}

/// What one cause does alone.
#[derive(Debug, Serialize)]
pub(crate) struct Blame {
    #[serde(flatten)]
    pub cause: Cause,
    /// The root mean square error of a puck's frequency.
    pub detuning_hz: f64,
    /// The root mean square error of the couplings and the reciprocals of the external Qs, as a fraction, after tuning.
    pub coupling: f64,
    pub fails_as_assembled: f64,
    pub fails_after_tuning: f64,
}

impl Stage {
    pub(super) fn new<'a>(
        design: &Design,
        verdicts: impl ExactSizeIterator<Item = &'a Verdict> + Clone,
    ) -> Self {
        let (count, mut misses) = (verdicts.len(), BTreeMap::<_, usize>::new());
        verdicts
            .clone()
            .filter_map(|verdict| verdict.missed)
            .for_each(|name| *misses.entry(name).or_default() += 1);
        let percentiles = |channel: usize, of: fn(&Reading) -> f64| {
            let mut all: Vec<f64> =
                verdicts.clone().filter_map(|verdict| verdict.readings[channel].as_ref().map(of)).collect();
            all.sort_by(f64::total_cmp);
            let last = all.len().checked_sub(1)?;
            Some([0.05, 0.5, 0.95].map(|share| all[(share * last as f64).round() as usize]))
        };
        let is_depth = Sense::of(&design.spec.filter).leaks.contains(&requirements::Quantity::Depth);
        let spreads = |channel: usize| {
            let leak = percentiles(channel, |reading| reading.leak_db);
            Spreads {
                centre_hz: percentiles(channel, |reading| reading.centre_hz),
                bandwidth_3db_hz: percentiles(channel, |reading| reading.width_hz),
                return_loss_db: leak.filter(|_| !is_depth),
                depth_db: leak.filter(|_| is_depth),
            }
        };
        let has_channels = design.network.channels.len() > 1;
        Self {
            passed: (count - misses.values().sum::<usize>()) as f64 / count as f64,
            misses: misses.into_iter().map(|(name, times)| (name, times as f64 / count as f64)).collect(),
            own: if has_channels { Spreads::default() } else { spreads(0) },
            channels: (0..design.network.channels.len()).filter(|_| has_channels).map(spreads).collect(),
        }
    }
}

impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (stages, per_cent) =
            ([&self.as_assembled, &self.after_tuning], |x: f64| format!("{:.1} %", 100.0 * x));
        let of = if self.fidelity == Fidelity::Estimate { " of an estimate from closed forms" } else { "" };
        writeln!(
            f,
            "{} samples{of}, seed {}; a range holds the middle 90 % of them",
            self.samples, self.seed
        )?;
        for name in &self.not_judged {
            writeln!(f, "not judged in full, so the true yield may be lower: {name}")?;
        }
        let mut row =
            |name: &str, [before, after]: [String; 2]| writeln!(f, "  {name:<34}{before:<24}{after}");
        row("", ["as assembled", "after tuning"].map(String::from))?;
        row("yield", stages.map(|stage| per_cent(stage.passed)))?;
        let names: std::collections::BTreeSet<_> =
            stages.iter().flat_map(|stage| stage.misses.keys()).collect();
        for name in names {
            let share = |stage: &Stage| per_cent(stage.misses.get(name).copied().unwrap_or(0.0));
            row(&format!("misses {name}"), stages.map(share))?;
        }
        row("an adjuster runs out of travel", ["-".to_owned(), per_cent(self.out_of_travel)])?;
        for channel in [None].into_iter().chain((0..self.as_assembled.channels.len()).map(Some)) {
            let prefix = channel.map_or(String::new(), |index| format!("channel {}: ", index + 1));
            let mut range = |name: &str, of: fn(&Spreads) -> Percentiles, unit: f64, digits: usize| {
                let show =
                    |[low, _, high]: [f64; 3]| format!("{:.digits$} to {:.digits$}", low / unit, high / unit);
                let cells = stages
                    .map(|stage| of(channel.map_or(&stage.own, |index| &stage.channels[index])).map(show));
                let known = cells.iter().any(Option::is_some);
                if known {
                    row(&(prefix.clone() + name), cells.map(|cell| cell.unwrap_or("-".to_owned())))
                } else {
                    Ok(())
                }
            };
            range("centre, MHz", |spreads| spreads.centre_hz, 1e6, 1)?;
            range("3 dB bandwidth, MHz", |spreads| spreads.bandwidth_3db_hz, 1e6, 2)?;
            range("return loss, dB", |spreads| spreads.return_loss_db, 1.0, 1)?;
            range("depth, dB", |spreads| spreads.depth_db, 1.0, 1)?;
        }

        writeln!(f, "\nEach cause alone, the worst first")?;
        let mut line = |[name, spread, detuning, coupling, before, after]: [String; 6]| {
            writeln!(f, "  {name:<16}{spread:>11}{detuning:>15}{coupling:>14}{before:>20}{after:>14}")
        };
        line(
            ["", "spread", "rms detuning", "rms coupling", "fails as assembled", "after tuning"]
                .map(String::from),
        )?;
        self.causes.iter().try_for_each(|blame| {
            line([
                blame.cause.name.to_owned(),
                format!("±{} {}", blame.cause.spread, blame.cause.unit),
                format!("{:.2} MHz", blame.detuning_hz / 1e6),
                format!("{:.2} %", 100.0 * blame.coupling),
                per_cent(blame.fails_as_assembled),
                per_cent(blame.fails_after_tuning),
            ])
        })
    }
}
