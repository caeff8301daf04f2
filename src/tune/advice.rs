//! A diagnosis in millimetres and turns.

use std::fmt;

use serde::Serialize;

use super::diagnosis::{Diagnosis, Finding};
use crate::design::Design;
use crate::design::sensitivity::Sensitivities;
use crate::layout::tuning_pitch_mm;
use crate::network::Value;
use crate::spec::FilterKind;

/// A coupling that is out by less than this fraction is not worth moving a puck for.
const TOLERABLE: f64 = 0.03;
/// A screw changes the couplings too, so they are judged only once every puck is within this many bandwidths.
const TUNED: f64 = 0.15;
/// A band that is this many bandwidths from its place no longer holds the design's centre.
const ASTRAY: f64 = 0.5;

#[derive(Debug, Serialize)]
pub(crate) struct Advice {
    /// The mean detuning of the pucks, which is known even where their own are not.
    pub band_offset_hz: f64,
    pub screws: Vec<Screw>,
    pub couplings: Vec<Coupling>,
    pub shifts: Vec<Shift>,
    /// The root mean square difference between the measured and the fitted S-parameters.
    pub misfit: f64,
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Screw {
    pub puck: usize,
    /// `None` if the data cannot tell this puck from another.
    pub detuning_hz: Option<f64>,
    /// How far out the detuning may be.
    pub uncertainty_hz: Option<f64>,
    /// Positive is deeper. `None` if the detuning is, or if the screw would run out of travel.
    pub move_mm: Option<f64>,
    pub turns: Option<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Coupling {
    /// Two pucks, or one for its coupling to the port or the line.
    pub pucks: Vec<usize>,
    /// The coupling found over that designed, less 1. To a port or the line, the coupling is 1 / Qe.
    pub error: f64,
    /// How far out the error may be.
    pub uncertainty: f64,
    /// Whether it is surely out by enough to matter.
    pub off: bool,
}

/// A move of a puck on the board, in the coordinates of the structure.
#[derive(Debug, Serialize)]
pub(crate) struct Shift {
    pub puck: usize,
    pub x_mm: f64,
    pub y_mm: f64,
}

impl Advice {
    /// `depths` are where the screws are, if that is known.
    pub(super) fn new(
        design: &Design,
        sensitivities: &Sensitivities,
        diagnosis: &Diagnosis,
        depths: &[f64],
    ) -> Self {
        let (frequencies, others) = diagnosis.findings.split_at(design.network.order);
        let (unit, centre) = (diagnosis.scale.fractional_bandwidth, design.spec.filter.centre.hz());
        let hertz = |change: f64| (change * unit).exp_m1() * centre;
        let mean = frequencies.iter().map(|finding| finding.change).sum::<f64>() / frequencies.len() as f64;
        let mut this = Self {
            band_offset_hz: hertz(mean),
            screws: Vec::new(),
            couplings: Vec::new(),
            shifts: Vec::new(),
            misfit: diagnosis.misfit,
            warnings: Vec::new(),
        };
        if mean.abs() > ASTRAY {
            this.warnings.push(format!("the band is {}", super::high_or_low(this.band_offset_hz)));
        }
        for (i, finding) in frequencies.iter().enumerate() {
            let detuning_hz = finding.is_sure_frequency().then(|| hertz(finding.change));
            let uncertainty_hz = detuning_hz.map(|_| hertz(finding.doubt));
            let move_mm = detuning_hz
                .and_then(|hz| this.screw_move(design, sensitivities, i, hz, depths.get(i).copied()));
            let turns = move_mm.map(|mm| mm / tuning_pitch_mm(design.dimensions.screw_diameter));
            this.screws.push(Screw { puck: i + 1, detuning_hz, uncertainty_hz, move_mm, turns });
        }
        let unsure: Vec<String> =
            this.screws.iter().filter(|s| s.detuning_hz.is_none()).map(|s| s.puck.to_string()).collect();
        if !unsure.is_empty() {
            this.warnings.push(format!(
                "the data cannot tell the frequency of puck {}; measure S11, S21 and S22 with their phases and little noise, or set the other screws first",
                unsure.join(", ")
            ));
        }
        let tuned = unsure.is_empty() && frequencies.iter().all(|finding| finding.change.abs() < TUNED);
        this.judge_couplings(design, sensitivities, others, unit, tuned);
        this
    }

    fn screw_move(
        &mut self,
        design: &Design,
        curve: &Sensitivities,
        puck: usize,
        detuning_hz: f64,
        depth: Option<f64>,
    ) -> Option<f64> {
        let (drawn, [least, most]) = (design.dimensions.stations[puck].screw_depth, curve.depths());
        let detuning_hz = detuning_hz / design.screw_gain(curve, puck);
        // A metal screw raises its puck as it goes deeper, and a ceramic disc lowers it.
        let must_go_out = (detuning_hz > 0.0) == (curve.rise_hz(most) > curve.rise_hz(least));
        // With no depth given, the screw is taken to be the cause, as far as it can be.
        let blamed = || {
            curve.depth_for(curve.rise_hz(drawn) + detuning_hz).unwrap_or(if must_go_out {
                most
            } else {
                least
            })
        };
        let (now, deepest) = (depth.unwrap_or_else(blamed), design.dimensions.screw_travel[1]);
        let target_from =
            |now| curve.depth_for(curve.rise_hz(now) - detuning_hz).filter(|&target| target <= deepest);
        let end = if must_go_out { "fully out" } else { "at the end of its travel" };
        let remedy = if detuning_hz > 0.0 { "a larger puck" } else { "a smaller puck" };
        let target = target_from(now);
        if target.is_some() && depth.is_none() && target_from(drawn).is_none() {
            self.warnings.push(format!("screw {} has room for its move only if it is now about {now:.1} mm deep; if it is at the drawing's {drawn:.1} mm, fit {remedy}, or give --depths to be sure", puck + 1));
        }
        if target.is_none() {
            self.warnings.push(format!(
                "screw {} runs out of travel: {end}, it does not bring its puck in; fit {remedy}",
                puck + 1
            ));
        }
        Some(target? - now)
    }

    fn judge_couplings(
        &mut self,
        design: &Design,
        sensitivities: &Sensitivities,
        findings: &[Finding],
        unit: f64,
        tuned: bool,
    ) {
        let (order, bandpass) = (design.network.order, design.spec.filter.kind == FilterKind::Bandpass);
        // Behind an iris or beside a link, a puck that is moved changes more than the one coupling.
        let is_open_row = design.fittings.partitions.is_empty()
            && design.network.zeros.is_empty()
            && sensitivities.spacings.len() + 1 == order;
        let mut moves = vec![[0.0; 2]; order];
        for &Finding { value, change, doubt } in findings {
            let (pucks, error, doubt) = match value {
                Value::Coupling(a, b) if bandpass => {
                    let share = unit / design.circuit.coupling(a, b);
                    (vec![a + 1, b + 1], change * share, doubt * share.abs())
                }
                Value::Feed(i) => (
                    vec![if bandpass { 1 + i * (order - 1) } else { i + 1 }],
                    change.exp_m1(),
                    change.exp() * doubt.exp_m1(),
                ),
                _ => continue,
            };
            let (off, excess) = (tuned && error.abs() > TOLERABLE.max(doubt), error.max(-0.9).ln_1p());
            match (value, &design.dimensions.line) {
                (Value::Coupling(a, b), _) if off && is_open_row => {
                    moves[b..].iter_mut().for_each(|m| m[0] -= excess / sensitivities.spacings[a])
                }
                (Value::Feed(i), Some(line)) if off => {
                    moves[i][1] = -excess / sensitivities.offsets[i] * line.passes[i].side()
                }
                _ => {}
            }
            self.couplings.push(Coupling { pucks, error, uncertainty: doubt, off });
        }
        // Moving the whole row changes no gap, so take the version that leaves most pucks where they are.
        let mut along: Vec<f64> = moves.iter().map(|m| m[0]).collect();
        along.sort_by(f64::total_cmp);
        let shift =
            |(i, [x, y_mm]): (usize, [f64; 2])| Shift { puck: i + 1, x_mm: x - along[(order - 1) / 2], y_mm };
        self.shifts = moves
            .into_iter()
            .enumerate()
            .map(shift)
            .filter(|shift| shift.x_mm.hypot(shift.y_mm) >= 0.005)
            .collect();
    }

    /// Whether every screw has its advice.
    pub fn is_whole(&self) -> bool {
        self.screws.iter().all(|screw| screw.move_mm.is_some())
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Screw { puck, detuning_hz, uncertainty_hz, move_mm, turns } in &self.screws {
            let detuning =
                detuning_hz.zip(*uncertainty_hz).map_or("cannot tell".to_owned(), |(hz, doubt)| {
                    // The uncertainty takes in the rounding of the value, and is itself rounded up.
                    format!("{:+.2} ± {:.2} MHz", hz / 1e6, (doubt / 1e4 + 0.5).ceil() / 100.0)
                });
            let action = match move_mm.zip(*turns) {
                None => "no advice".to_owned(),
                Some((_, turns)) if turns.abs() < 0.005 => "leave it".to_owned(),
                Some((mm, turns)) => format!(
                    "{} {:.3} mm, {:.2} turns",
                    if mm > 0.0 { "in " } else { "out" },
                    mm.abs(),
                    turns.abs()
                ),
            };
            writeln!(f, "screw {puck:<2}  {detuning:>17}  {action}")?;
        }
        for Coupling { pucks, error, .. } in self.couplings.iter().filter(|coupling| coupling.off) {
            let what = match pucks[..] {
                [a, b] => format!("pucks {a} and {b}"),
                _ => format!("puck {} and its track", pucks[0]),
            };
            writeln!(
                f,
                "{what} couple {:.0} % too {}",
                100.0 * error.abs(),
                if *error > 0.0 { "strongly" } else { "weakly" }
            )?;
        }
        for Shift { puck, x_mm, y_mm } in &self.shifts {
            writeln!(f, "shift puck {puck} by {x_mm:+.2} mm in x and {y_mm:+.2} mm in y")?;
        }
        writeln!(f, "the circuit fits the measurement within {:.4} in S", self.misfit)
    }
}
