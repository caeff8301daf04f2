//! Looks for spurious modes near the band, of which the closed forms know nothing.
//!
//! An estimate gets a draft field solution with all its adjusters at the deep end of their travel, where the modes above
//! the band are lowest.

use std::cmp::Reverse;

use super::ends::{DRAFT_CLEARANCE, at_end};
use super::probe::Probe;
use super::{Estimate, Session};
use crate::Result;
use crate::fullwave::{self, Accuracy, Settings};
use crate::numeric::extremes;
use crate::spec::Tuning;
use crate::units::Voltage;

/// How far to look below the band and above it.
const SPAN: [f64; 2] = [0.16, 0.075];
/// A mode of the housing moves by less than this share of the centre, whatever the bias.
const TUNED: f64 = 0.01;

/// A spurious mode that is too near the band.
#[derive(Debug, Clone)]
pub(crate) struct NearMode {
    /// From the centre, as a share of it, at the worst bias.
    pub clearance: f64,
    /// Whether it moves with the bias, and so is the tuners' own.
    pub is_tuned: bool,
    /// The spans of bias over which it keeps away, the longest first.
    pub clear_spans: Vec<[Voltage; 2]>,
}

/// How far the nearest spurious mode is from the band, below it and above it, at each of the spec's bias points.
struct Clearances {
    at: Vec<(Voltage, [f64; 2])>,
    /// The least on each side, over the bias that the design uses.
    least: [f64; 2],
}

impl Clearances {
    fn near_mode(&self) -> Option<NearMode> {
        let nearer = |(_, [below, above]): &(Voltage, [f64; 2])| below.min(*above);
        let clearance = Some(self.least[0].min(self.least[1])).filter(|&least| least < DRAFT_CLEARANCE)?;
        let [least, most] = extremes(self.at.iter().map(nearer));
        let mut runs: Vec<_> =
            self.at.split(|at| nearer(at) < DRAFT_CLEARANCE).filter(|run| run.len() > 1).collect();
        runs.sort_by_key(|run| Reverse(run.len()));
        let clear_spans = runs.into_iter().map(|run| [run[0].0, run[run.len() - 1].0]).collect();
        Some(NearMode { clearance, is_tuned: most - least > TUNED, clear_spans })
    }
}

impl Estimate {
    /// The mode that is too near the band, if one is even once any screws' travel is cut.
    pub fn screen(&mut self, session: &Session) -> Result<Option<NearMode>> {
        let plan = &self.design.plan;
        // Irises and rings were chosen to keep the housing's and the pucks' modes away.
        if self.design.tuning.is_none() && (!plan.partitions.is_empty() || plan.bore.is_some()) {
            return Ok(None);
        }
        if !plan.discs.is_empty() {
            // A disc moves the other modes as it does the band, and needs all its travel.
            return Ok(self.clearances(session, 0.0)?.near_mode());
        }
        let depths = extremes(plan.row.stations.iter().map(|station| station.screw_depth));
        for end in [1, 0] {
            let depth = self.design.plan.row.screw_travel[end];
            let mut found = self.clearances(session, depth)?;
            if found.least[end] < DRAFT_CLEARANCE {
                let shorter = (depth + depths[end]) / 2.0;
                found = self.clearances(session, shorter)?;
                self.redraw(|brief| brief.row.screw_travel[end] = shorter)?;
            }
            // Only a mode below the band can rise toward it as the screws come out.
            let mode = found.near_mode();
            if mode.is_some() || found.least[0] >= SPAN[0] {
                return Ok(mode);
            }
        }
        Ok(None)
    }

    /// With every screw at a depth, and all else at its deepest.
    fn clearances(&self, session: &Session, depth: f64) -> Result<Clearances> {
        let (design, spec, mut plan) = (&self.design, &self.design.spec, self.design.plan.clone());
        for screw in &mut plan.structure.screws {
            screw.depth = depth;
        }
        let (centre, middle) = (spec.filter.centre, 1.0 + (SPAN[1] - SPAN[0]) / 2.0);
        let settings = Settings {
            span: (SPAN[0] + SPAN[1]) / 2.0 / middle,
            accuracy: Accuracy::Draft,
            ..Settings::near(middle * centre.ghz())
        };
        let told = |done| (session.progress)("looking for spurious modes", done);
        let solution =
            fullwave::solve(&at_end(&plan.geometry(), &plan, 1), &session.applied(spec, settings), &told)?;

        let (mut probe, mut at) = (Probe::new(solution, &design.circuit, None), Vec::new());
        for bias in spec.tuning.as_ref().map_or(vec![design.bias(None)], Tuning::bias_points) {
            probe.set_bias(bias)?;
            let mut offsets = vec![-SPAN[0], SPAN[1]];
            offsets.extend(probe.spurious_hz()?.iter().map(|hz| hz / centre.hz() - 1.0));
            let nearest = |side: f64| {
                extremes(offsets.iter().map(|offset| side * offset).filter(|&offset| offset >= 0.0))[0]
            };
            at.push((bias, [-1.0, 1.0].map(nearest)));
        }
        let used = spec.tuning.as_ref().map(Tuning::used_points);
        let is_used = |bias: Voltage| used.as_ref().is_none_or(|points| points.contains(&bias));
        let least = [0, 1].map(|side| extremes(at.iter().filter(|at| is_used(at.0)).map(|at| at.1[side]))[0]);
        Ok(Clearances { at, least })
    }
}
