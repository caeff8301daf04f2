//! A mask as a list of limits, and the worst that a design does against each.

use super::Design;
use crate::network::{Fineness, Level, Sample};
use crate::spec::{Filter, FilterKind};
use crate::units::{Decibels, Frequency};

/// What every full-wave design solves, over its centre. An estimate's circuit is trusted no further.
pub(super) const USUAL_SPAN: [f64; 2] = [0.7, 1.5];
/// What is solved at most, which takes in the second harmonic of a wide band. The modes grow in number as the cube of
/// the frequency. The lower end stands for all below it.
pub(super) const GREATEST_SPAN: [f64; 2] = [1e-3, 2.2];
/// Stored frequencies are rounded by less than this.
pub(super) const ROUNDING_HZ: f64 = 1.0;

/// One level in one band of a mask.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Clause {
    pub level: Level,
    /// The band's place in the spec's `pass` or `stop`.
    pub band: usize,
    pub edges: [Frequency; 2],
    /// `None` if the level is only reported.
    pub limit: Option<Decibels>,
}

impl Clause {
    /// Those of the passbands, and then those of the stopbands.
    pub fn all(filter: &Filter) -> Vec<Self> {
        let passes = filter.pass.iter().enumerate().flat_map(|(band, pass)| {
            let matched = pass
                .return_loss
                .into_iter()
                .chain(filter.return_loss)
                .max_by(|a, b| a.db().total_cmp(&b.db()));
            [(Level::Loss, pass.loss), (Level::ReturnLoss, matched)].map(|(level, limit)| Self {
                level,
                band,
                edges: [pass.from, pass.to],
                limit,
            })
        });
        let stops = filter.stop.iter().enumerate().map(|(band, stop)| Self {
            level: Level::Attenuation,
            band,
            edges: [stop.from, stop.to],
            limit: Some(stop.at_least),
        });
        passes.chain(stops).collect()
    }

    /// Whether it is about the filter's own band, and not what lies to either side.
    pub fn is_in_band(&self, filter: &Filter) -> bool {
        (filter.kind == FilterKind::Bandpass) != (self.level == Level::Attenuation)
    }

    /// The path of its band in the spec.
    pub fn key(&self) -> String {
        format!("filter.{}[{}]", if self.level == Level::Attenuation { "stop" } else { "pass" }, self.band)
    }

    /// Such as `loss, 3.5 GHz to 3.6 GHz`.
    pub fn name(&self) -> String {
        format!("{}, {} to {}", self.noun(), self.edges[0], self.edges[1])
    }

    pub fn noun(&self) -> &'static str {
        match self.level {
            Level::Loss => "loss",
            Level::ReturnLoss => "return loss",
            Level::Attenuation => "attenuation",
        }
    }

    /// By how much a sample is inside the limit, if there is one.
    pub fn margin_db(&self, sample: &Sample) -> Option<f64> {
        Some(self.level.margin_db(self.level.db(sample), self.limit?.db()))
    }
}

/// The worst point of a band.
#[derive(Debug, Clone, Copy)]
pub(super) struct Finding {
    pub sample: Sample,
    /// `None` for the centre setting.
    pub step: Option<usize>,
}

impl Design {
    /// How far the band, and with it the mask, has moved at a step.
    pub(crate) fn slide_hz(&self, step: Option<usize>) -> f64 {
        let tuned = self.tuning.as_ref().zip(step).and_then(|(tuning, i)| tuning.steps.get(i));
        tuned.map_or(0.0, |step| {
            step.centre_hz - self.band(None).map_or(self.spec.filter.centre.hz(), |band| band.centre_hz)
        })
    }

    /// Where a clause holds at a step.
    pub(super) fn span_hz(&self, clause: &Clause, step: Option<usize>) -> [f64; 2] {
        let (slide, lowest) = (self.slide_hz(step), GREATEST_SPAN[0] * self.spec.filter.centre.hz());
        clause.edges.map(|edge| (edge.hz() + slide).max(lowest))
    }

    /// The frequencies between which the response is known.
    pub(super) fn known_hz(&self) -> [f64; 2] {
        match &self.solved {
            Some(solved) => solved.wide.as_ref().map_or(solved.response.band_hz(), |wide| wide.span_hz()),
            None => USUAL_SPAN.map(|ratio| ratio * self.spec.filter.centre.hz()),
        }
    }

    /// Whether the response is known all through a clause's band at a step.
    pub(super) fn knows(&self, clause: &Clause, step: Option<usize>) -> bool {
        let ([from, to], [low, high]) = (self.span_hz(clause, step), self.known_hz());
        self.awaits_wide || low - ROUNDING_HZ <= from && to <= high + ROUNDING_HZ
    }

    /// The worst known point of a clause's band at any of some settings, with each edge moved out by `wider_hz`.
    pub(super) fn find(&self, clause: &Clause, settings: &[Option<usize>], wider_hz: f64) -> Option<Finding> {
        let level = clause.level;
        let at = |&step: &Option<usize>| {
            let [from, to] = self.span_hz(clause, step);
            let [from, to] = [from - wider_hz, to + wider_hz];
            let within = |[low, high]: [f64; 2], fineness| {
                self.response(step).worst(level, [from.max(low), to.min(high)], fineness)
            };
            let sample = match self.solved.as_ref().map(|solved| solved.at(step)) {
                Some(near) => {
                    let spots = near
                        .spots()
                        .filter(|spot| (from - ROUNDING_HZ..=to + ROUNDING_HZ).contains(&spot.hz));
                    level.worst(spots.chain(within(near.band_hz(), Fineness::SEARCHING)))
                }
                None => within(self.known_hz(), Fineness::FOLLOWING),
            };
            Some(Finding { sample: sample?, step })
        };
        settings
            .iter()
            .filter_map(at)
            .max_by(|a, b| level.badness(&a.sample).total_cmp(&level.badness(&b.sample)))
    }

    /// The wide response, with every point of the near one among its own. `None` for an estimate, or a design of format 1.
    pub(crate) fn wide_sweep(&self, near: &[Sample]) -> Option<Vec<Sample>> {
        // Frequencies are written to the hertz, and must rise.
        let is_new = |sample: &Sample| {
            let next = near.partition_point(|other| other.hz < sample.hz - 2.0 * ROUNDING_HZ);
            near.get(next).is_none_or(|other| other.hz > sample.hz + 2.0 * ROUNDING_HZ)
        };
        let wide = self.solved.as_ref()?.wide.as_ref()?;
        let mut all: Vec<Sample> = wide.samples().filter(is_new).chain(near.iter().copied()).collect();
        all.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        Some(all)
    }
}
