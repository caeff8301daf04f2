//! Solves a geometry over a wide span, a piece at a time, and samples each piece on every peak.

use super::channels::USUAL_SPAN;
use super::launch::{Launch, scattering};
use super::session::Session;
use crate::Result;
use crate::fullwave::{self, Mode, Settings, Solution};
use crate::network::{Fineness, Rational, Response, Sample};
use crate::numeric::{Square, evenly};
use crate::requirements::Sense;
use crate::spec::{Filter, Spec};
use crate::structure::Geometry;

/// The highest frequency of a piece over its lowest, up to which one factorisation serves.
const WIDEST_PIECE: f64 = 2.2;
/// The highest frequency of a piece over its lowest, above the usual span, where the modes crowd.
const CROWDED_PIECE: f64 = 1.22;
/// How often a piece that cannot be solved is halved.
const MOST_HALVINGS: usize = 2;
/// From one sample to the next where there is no mode, over the centre.
const STEP: f64 = 0.002;
/// Where each mode is sampled, in its linewidths.
const ON_A_MODE: [f64; 5] = [-1.5, -0.5, 0.0, 0.5, 1.5];
/// A mode that circles the pucks is one of the band's if it is within this share of the centre.
const OWN_MODES: f64 = 0.1;
/// A peak is a mode's if it is within that mode's linewidth, or within the first of these shares of its frequency. A mode
/// that is wider than the second is only the ripple of a line.
const LINEWIDTHS: [f64; 2] = [0.005, 0.04];

/// A band that one solve serves.
pub(super) struct Piece {
    pub solution: Solution,
    span_hz: [f64; 2],
    launch: Option<Launch>,
}

/// As a share of its frequency.
fn linewidth(mode: &Mode) -> f64 {
    mode.q.map_or(0.0, f64::recip)
}

impl Piece {
    pub fn covers(&self, hz: f64) -> bool {
        (self.span_hz[0]..=self.span_hz[1]).contains(&hz)
    }

    /// Between two ports. Where `near` holds, that gives the values.
    pub fn sample(&self, ports: [usize; 2], near: Option<&Rational>, hz: f64) -> Result<Sample> {
        match near.filter(|near| near.covers(hz)) {
            Some(near) => Ok(near.at(hz)),
            None => Ok(Sample::between(ports, hz, &scattering(&self.solution, self.launch.as_ref(), hz)?)),
        }
    }

    /// The band round each mode that is not one of the filter's own.
    pub fn spurious_hz(&self, filter: &Filter) -> Vec<[f64; 2]> {
        let is_own = |mode: &Mode| mode.te01d && (mode.ghz / filter.centre.ghz() - 1.0).abs() < OWN_MODES;
        let others =
            self.solution.modes().iter().filter(|mode| !is_own(mode) && linewidth(mode) < LINEWIDTHS[1]);
        let round = |mode: &Mode| {
            [-1.0, 1.0].map(|side| 1e9 * mode.ghz * (1.0 + side * linewidth(mode).max(LINEWIDTHS[0])))
        };
        others.map(round).collect()
    }

    /// Its part of a band, sampled on every peak and at some `edges`.
    pub fn trace(
        &self,
        (filter, ports): (&Filter, [usize; 2]),
        band: [f64; 2],
        edges: &[f64],
        near: Option<&Rational>,
    ) -> Result<Vec<Sample>> {
        let [from, to] = [band[0].max(self.span_hz[0]), band[1].min(self.span_hz[1])];
        let on_modes = self
            .solution
            .modes()
            .iter()
            .flat_map(|mode| ON_A_MODE.map(|widths| 1e9 * mode.ghz * (1.0 + widths * linewidth(mode))));
        let steps = ((to - from) / (STEP * filter.centre.hz())).ceil() as usize;
        let mut hz: Vec<f64> =
            evenly(from, to, steps + 1).chain(on_modes).chain(edges.iter().copied()).collect();
        hz.retain(|hz| (from..=to).contains(hz));
        hz.sort_by(f64::total_cmp);
        hz.dedup();

        let failure = std::cell::OnceCell::new();
        let at = |hz: f64| {
            self.sample(ports, near, hz).unwrap_or_else(|error| {
                failure.get_or_init(|| error);
                Sample::between([0, 1], hz, &Square::zeros(2))
            })
        };
        let samples = Response::new(at).trace(&hz, Sense::of(filter).outside, Fineness::FOLLOWING);
        failure.into_inner().map_or(Ok(samples), Err)
    }
}

/// Solves a geometry piece by piece. It holds one at a time, which is all the memory that the design loop takes.
///
/// A draft would take two fifths of the time, but is several decibels out on a weak peak.
pub(super) struct Survey<'a> {
    pub session: &'a Session<'a>,
    /// The step, as it is told to the user.
    pub doing: &'a str,
    pub spec: &'a Spec,
    pub geometry: &'a Geometry,
    pub launch: Option<&'a Launch>,
}

type Visit<'a> = &'a mut dyn FnMut(Piece) -> Result<()>;

impl Survey<'_> {
    /// From the usual span outward, so that what is solved before any failure has no gap.
    pub fn cover(&self, [from, to]: [f64; 2], visit: Visit) -> Result<()> {
        let [low, high] = USUAL_SPAN.map(|ratio| (ratio * self.spec.filter.centre.hz()).clamp(from, to));
        // A little more is cheaper than another piece.
        let low = if high / from <= WIDEST_PIECE { from } else { low };
        let high = if low < high && to / low <= WIDEST_PIECE { to } else { high };
        if low < high {
            self.solve([low, high], MOST_HALVINGS, visit)?;
        }
        if from < low {
            self.solve([from, low], 0, visit)?;
        }
        let count = (to / high).log(CROWDED_PIECE).ceil() as usize;
        let joints: Vec<f64> = evenly(high, to, count + 1).collect();
        joints.windows(2).try_for_each(|ends| self.solve([ends[0], ends[1]], MOST_HALVINGS, visit))
    }

    fn solve(&self, span_hz: [f64; 2], halvings: usize, visit: Visit) -> Result<()> {
        let [low, high] = span_hz.map(|hz| hz / 1e9);
        // Below the modes that are sought, the solver cuts the sweep up itself, down to the static field.
        let lowest_mode = low.max(high / WIDEST_PIECE);
        let settings = Settings {
            span: (high - lowest_mode) / (high + lowest_mode),
            sweep: Some([low, high]),
            seamless: lowest_mode == low,
            ..Settings::near((high + lowest_mode) / 2.0)
        };
        let progress = self.session.progress;
        let told = |done| progress(self.doing, done);
        match fullwave::solve(self.geometry, &self.session.applied(self.spec, settings), &told) {
            Err(_) if halvings > 0 => {
                let middle = (span_hz[0] * span_hz[1]).sqrt();
                self.solve([span_hz[0], middle], halvings - 1, visit)?;
                self.solve([middle, span_hz[1]], halvings - 1, visit)
            }
            solution => visit(Piece { solution: solution?, span_hz, launch: self.launch.cloned() }),
        }
    }
}
