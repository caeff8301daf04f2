//! A diagnosis in millimetres and turns.

use std::fmt;

use serde::Serialize;

use super::couplings::{self, Coupling, Shift};
use super::diagnosis::Diagnosis;
use super::position::Position;
use super::verdict::Verdict;
use crate::Result;
use crate::design::Design;
use crate::design::adjuster::Adjuster;
use crate::design::alignment::{Alignment, Judge};
use crate::network::{Scale, Value};

/// An adjuster changes the couplings too, so they are judged only once every puck is within this many bandwidths.
const TUNED: f64 = 0.15;
/// A band that is this many bandwidths from its place no longer holds the design's centre.
const ASTRAY: f64 = 0.5;
/// A puck that its adjuster leaves more than this many bandwidths out is beyond its reach.
const REACHED: f64 = 0.02;
/// Less than this many turns cannot be made.
pub(super) const LEAST_TURN: f64 = 0.005;

#[derive(Debug, Serialize)]
pub(crate) struct Advice {
    /// The mean detuning of the pucks, which is known even where their own are not.
    pub band_offset_hz: f64,
    pub moves: Vec<Move>,
    pub screws: Vec<Screw>,
    pub couplings: Vec<Coupling>,
    pub shifts: Vec<Shift>,
    /// By both the fitted circuit and the measured points. `None` if some puck is not known, or something is `doubtful`.
    pub meets_spec: Option<bool>,
    /// By the fitted circuit after the moves, unless the points miss in a way that it does not.
    pub will_meet_spec: Option<bool>,
    /// The requirements that the measured points miss, those that cannot be told, and those that the sweep leaves out.
    pub missed: Vec<String>,
    pub doubtful: Vec<String>,
    pub uncovered: Vec<String>,
    /// What to do about the pucks that the sweep cannot tell.
    pub next: Option<String>,
    /// The value of `--depths` once the moves are made.
    pub depths: String,
    /// The value of `--depths` before they are made, as the measurement shows it.
    pub depths_now: String,
    /// The root mean square difference between the measured and the fitted S-parameters.
    pub misfit: f64,
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Move {
    pub adjuster: String,
    /// Positive is deeper. `None` if its value is not known, or if it would run out of travel.
    pub move_mm: Option<f64>,
    pub turns: Option<f64>,
    /// What the text calls it.
    #[serde(skip)]
    label: String,
}

impl Move {
    /// Its turns, or zero if they are too few to make.
    pub fn turns_to_make(&self) -> Option<f64> {
        self.turns.map(|turns| if turns.abs() < LEAST_TURN { 0.0 } else { turns })
    }
}

/// A puck, and the move of its screw or its disc.
#[derive(Debug, Serialize)]
pub(crate) struct Screw {
    pub puck: usize,
    /// `None` if the data cannot tell this puck from another.
    pub detuning_hz: Option<f64>,
    /// How far out the detuning may be.
    pub uncertainty_hz: Option<f64>,
    pub move_mm: Option<f64>,
    pub turns: Option<f64>,
}

/// Such as `40.0 MHz high`.
pub(super) fn high_or_low(offset_hz: f64) -> String {
    format!("{:.1} MHz {}", offset_hz.abs() / 1e6, if offset_hz > 0.0 { "high" } else { "low" })
}

/// Why a puck's adjuster gets no move, when the puck would be left some way out.
fn out_of_travel(adjuster: &Adjuster, left: f64) -> String {
    let end = if (left > 0.0) == adjuster.is_screw { "fully out" } else { "at the end of its travel" };
    let size = if left > 0.0 { "larger" } else { "smaller" };
    format!(
        "{} runs out of travel: {end}, it does not bring its puck in; fit a {size} puck",
        adjuster.designator
    )
}

impl Advice {
    pub(super) fn new(
        design: &Design,
        judge: &Judge,
        alignment: &Alignment,
        position: &mut Position,
        diagnosis: &Diagnosis,
    ) -> Result<Self> {
        let (order, unit) = (design.network.order, diagnosis.scale.fractional_bandwidth);
        let (pucks, hertz) = (&diagnosis.findings[..order], |change: f64| {
            (change * unit).exp_m1() * design.spec.filter.centre.hz()
        });
        let measured: Vec<Option<f64>> =
            alignment.values.iter().map(|&value| diagnosis.known(&design.circuit, value)).collect();
        let errors = position.errors(alignment, &measured);
        let is_within = |widths: f64| {
            measured[..order].iter().all(|change| change.is_some_and(|change| change.abs() < widths))
        };
        let meets = |changes: Vec<(Value, f64)>| {
            let circuit =
                || design.circuit.adjusted(changes, Scale { bias: design.bias(None), ..diagnosis.scale });
            is_within(f64::INFINITY).then(|| judge.verdict(&circuit()).missed.is_none())
        };
        let after = |amounts: &[f64]| {
            alignment.values.iter().copied().zip(alignment.changes(&errors, amounts)).collect()
        };

        // From far off the couplings are too roughly known to trade one against another.
        let (setting, restored) = (alignment.setting(&errors), alignment.amounts_for(&errors, |_| 0.0));
        let is_rescued = setting.out_of_travel && meets(after(&setting.amounts)) == Some(true);
        let amounts = if is_rescued || !setting.out_of_travel && is_within(ASTRAY) {
            setting.amounts
        } else {
            restored.clone()
        };
        let left = alignment.changes(&errors, &restored);

        let mean = pucks.iter().map(|finding| finding.change).sum::<f64>() / order as f64;
        let mut warnings = Vec::from_iter(
            (mean.abs() > ASTRAY).then(|| format!("the band is {}", high_or_low(hertz(mean)))),
        );
        let is_short =
            |own: usize| own < order && measured[own].is_some() && !is_rescued && left[own].abs() > REACHED;
        warnings.extend(
            (0..order)
                .filter(|&own| is_short(own))
                .map(|own| out_of_travel(&alignment.adjusters[own], left[own])),
        );
        let advised: Vec<_> = amounts
            .iter()
            .enumerate()
            .map(|(own, &amount)| measured[own].filter(|_| !is_short(own)).map(|_| amount))
            .collect();
        let mut moves = Vec::new();
        for (own, (adjuster, move_mm)) in
            alignment.all().zip(position.moves_to(alignment, &advised)).enumerate()
        {
            let [least, most] = adjuster.reach();
            if adjuster.is_screw
                && !position.is_given
                && move_mm.is_some()
                && !(least..=most).contains(&-pucks[own].change)
            {
                let (name, now) = (&adjuster.designator, adjuster.depth + position.moves[own]);
                warnings.push(format!("{name} has room for its move only if it is now about {now:.1} mm deep; give --depths to be sure"));
            }
            let label =
                if adjuster.is_screw { format!("screw {}", own + 1) } else { adjuster.designator.clone() };
            moves.push(Move {
                adjuster: adjuster.designator.clone(),
                move_mm,
                turns: move_mm.map(|mm| mm / adjuster.pitch),
                label,
            });
        }
        let screw = |(puck, Move { move_mm, turns, .. }): (usize, &Move)| Screw {
            puck: puck + 1,
            detuning_hz: measured[puck].map(hertz),
            uncertainty_hz: measured[puck].map(|_| hertz(pucks[puck].doubt)),
            move_mm: *move_mm,
            turns: *turns,
        };
        let totals = moves
            .iter()
            .zip(&position.moves)
            .map(|(each, now)| format!("{}={:+.4}", each.adjuster, now + each.move_mm.unwrap_or(0.0)));
        let so_far = moves.iter().zip(&position.moves).map(|(each, now)| {
            // Towards the drawn depth, since rounding must not put an adjuster past the end of its travel.
            format!("{}={:+.4}", each.adjuster, (now * 1e4).trunc() / 1e4 + 0.0)
        });
        let (couplings, shifts) = couplings::judge(design, diagnosis, is_within(TUNED))?;
        let mut this = Self {
            band_offset_hz: hertz(mean),
            screws: moves.iter().take(order).enumerate().map(screw).collect(),
            depths: totals.collect::<Vec<_>>().join(","),
            depths_now: so_far.collect::<Vec<_>>().join(","),
            meets_spec: meets(
                diagnosis.findings.iter().map(|finding| (finding.value, finding.change)).collect(),
            ),
            will_meet_spec: meets(after(&amounts)),
            missed: Vec::new(),
            doubtful: Vec::new(),
            uncovered: Vec::new(),
            moves,
            couplings,
            shifts,
            next: None,
            misfit: diagnosis.misfit,
            warnings,
        };
        this.lead(&alignment.adjusters, position, diagnosis);
        Ok(this)
    }

    /// Adds what the measured points say to what the fitted circuit does.
    pub(super) fn hold_to(&mut self, Verdict { missed, doubtful, uncovered, misses_far_off }: Verdict) {
        if !missed.is_empty() {
            if misses_far_off || self.meets_spec == Some(true) {
                self.will_meet_spec = Some(false);
            }
            self.meets_spec = Some(false);
        } else if !doubtful.is_empty() && self.meets_spec == Some(true) {
            self.meets_spec = None;
        }
        (self.missed, self.doubtful, self.uncovered) = (missed, doubtful, uncovered);
    }

    /// Says how to bring the next hidden puck into view. A puck shows through those between it and a port, and best
    /// when they are in tune.
    fn lead(&mut self, adjusters: &[Adjuster], position: &Position, diagnosis: &Diagnosis) {
        let hidden: Vec<usize> =
            (0..self.screws.len()).filter(|&puck| self.screws[puck].detuning_hz.is_none()).collect();
        let Some(&first) = hidden.first() else { return };
        let numbers: Vec<String> = hidden.iter().map(|puck| (puck + 1).to_string()).collect();
        self.warnings.push(format!("the data cannot tell the frequency of puck {}", numbers.join(", ")));
        let shown = || (0..self.screws.len()).filter_map(|puck| Some((puck, self.screws[puck].move_mm?)));
        let name = &adjusters[first].designator;
        self.next = Some(if !diagnosis.is_complete {
            "measure S11, S21 and S22 with their phases".to_owned()
        } else if shown().any(|(puck, _)| diagnosis.findings[puck].change.abs() > TUNED) {
            format!("make the moves that are given, and measure again: the puck of {name} will then show")
        } else if shown().count() > 0 {
            // Pucks of one lot need about the same.
            let usual =
                shown().map(|(puck, by)| position.moves[puck] + by).sum::<f64>() / shown().count() as f64;
            let turns = (usual - position.moves[first]) / adjusters[first].pitch;
            match turns.abs() > 0.1 {
                true => format!(
                    "turn {name} {} {:.2} turns, to where the others are, and measure again",
                    if turns > 0.0 { "in" } else { "out" },
                    turns.abs()
                ),
                false => format!(
                    "turn {name} slowly each way until the reflection in the band changes most, and measure again"
                ),
            }
        } else {
            "measure with more points and less noise, over the whole reach of the adjusters".to_owned()
        });
    }

    /// Whether every puck's adjuster has its advice.
    pub fn is_whole(&self) -> bool {
        self.screws.iter().all(|screw| screw.move_mm.is_some())
    }

    /// What is wrong that no adjuster mends, and how well the circuit fits.
    pub fn findings(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for coupling in self.couplings.iter().filter(|coupling| coupling.off) {
            let what = match coupling.pucks[..] {
                [a, b] => format!("pucks {a} and {b}"),
                _ => format!("puck {} and its track", coupling.pucks[0]),
            };
            let how = if coupling.error > 0.0 { "strongly" } else { "weakly" };
            lines.push(format!("{what} couple {:.0} % too {how}", 100.0 * coupling.error.abs()));
        }
        // A puck is glued down, so this is a last resort.
        for shift in self.shifts.iter().filter(|_| self.will_meet_spec != Some(true)) {
            lines.push(format!(
                "shift puck {} by {:+.2} mm in x and {:+.2} mm in y",
                shift.puck, shift.x_mm, shift.y_mm
            ));
        }
        lines.push(format!("the circuit fits the measurement within {:.4} in S", self.misfit));
        lines
    }

    /// The state of the filter, in a few words.
    pub fn outlook(&self) -> Option<&'static str> {
        Some(match (self.meets_spec, self.will_meet_spec) {
            (Some(true), _) if self.uncovered.is_empty() => "it meets its spec",
            (Some(true), _) => "it meets its spec, as far as the sweep shows",
            (Some(false), Some(true)) => "it misses its spec, and these moves should mend that",
            (Some(false), Some(false)) => "it misses its spec, and may still do so after these moves",
            (Some(false), None) => "it misses its spec",
            (None, Some(_)) => "this sweep cannot tell whether it is in spec",
            (None, None) => return None,
        })
    }

    /// The lines that go with its outlook. What is in doubt is of no account while something is missed.
    pub fn reasons(&self) -> Vec<String> {
        let named =
            |heading: &str, lines: &[String]| lines.iter().map(|line| format!("{heading}: {line}")).collect();
        let uncovered: Vec<String> = named("not covered by the sweep", &self.uncovered);
        match self.meets_spec {
            Some(false) => [named("missed", &self.missed), uncovered].concat(),
            _ => [named("in doubt", &self.doubtful), uncovered].concat(),
        }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (own, Move { label, move_mm, turns, .. }) in self.moves.iter().enumerate() {
            let detuning = self.screws.get(own).map_or(String::new(), |screw| {
                screw.detuning_hz.zip(screw.uncertainty_hz).map_or("cannot tell".to_owned(), |(hz, doubt)| {
                    // The uncertainty takes in the rounding of the value, and is itself rounded up.
                    format!("{:+.2} ± {:.2} MHz", hz / 1e6, (doubt / 1e4 + 0.5).ceil() / 100.0)
                })
            });
            let action = match move_mm.zip(*turns) {
                None => "no advice".to_owned(),
                Some((_, turns)) if turns.abs() < LEAST_TURN => "leave it".to_owned(),
                Some((mm, turns)) => format!(
                    "{} {:.3} mm, {:.2} turns",
                    if mm > 0.0 { "in " } else { "out" },
                    mm.abs(),
                    turns.abs()
                ),
            };
            writeln!(f, "{label:<8}  {detuning:>17}  {action}")?;
        }
        self.findings().iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        self.outlook().into_iter().try_for_each(|outlook| writeln!(f, "{outlook}"))?;
        self.reasons().iter().try_for_each(|reason| writeln!(f, "  {reason}"))?;
        self.next.iter().try_for_each(|next| writeln!(f, "next: {next}"))?;
        writeln!(f, "after these moves, give --depths {}", self.depths)
    }
}
