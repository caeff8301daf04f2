//! The couplings that were found, and how to mend those that no adjuster sets.

use serde::Serialize;

use super::diagnosis::{Diagnosis, Finding};
use crate::Result;
use crate::design::Design;
use crate::network::Value;

/// A coupling that is out by less than this fraction is not worth moving a puck for.
const TOLERABLE: f64 = 0.03;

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

/// None is `off` unless the pucks are `tuned`.
pub(super) fn judge(
    design: &Design,
    diagnosis: &Diagnosis,
    tuned: bool,
) -> Result<(Vec<Coupling>, Vec<Shift>)> {
    let (order, fed) = (design.network.order, design.network.fed_pucks());
    let (mut couplings, mut excesses) = (Vec::new(), Vec::new());
    for &Finding { value, change, doubt, .. } in &diagnosis.findings {
        let (pucks, error, doubt) = match value {
            Value::Coupling(a, b) if design.network.coupling(a, b) != 0.0 => {
                let share = diagnosis.scale.fractional_bandwidth / design.circuit.coupling(a, b);
                (vec![a + 1, b + 1], change * share, doubt * share.abs())
            }
            Value::Feed(i) => (vec![1 + fed[i]], change.exp_m1(), change.exp() * doubt.exp_m1()),
            _ => continue,
        };
        let off = tuned && error.abs() > TOLERABLE.max(doubt);
        excesses.extend(off.then_some((value, error.max(-0.9).ln_1p())));
        couplings.push(Coupling { pucks, error, uncertainty: doubt, off });
    }
    // Behind an iris or beside a link, a puck that is moved changes more than the one coupling.
    if excesses.is_empty() || !design.plan.is_open_row() || design.network.has_zeros() {
        return Ok((couplings, Vec::new()));
    }
    let (known, mut moves) = (design.sensitivities()?, vec![[0.0; 2]; order]);
    for (value, excess) in excesses {
        match (value, &design.plan.row.line) {
            (Value::Coupling(a, b), _) if a < known.spacings.len() => {
                moves[b..].iter_mut().for_each(|m| m[0] -= excess / known.spacings[a])
            }
            (Value::Feed(i), Some(line)) if i < known.offsets.len() => {
                moves[i][1] = -excess / known.offsets[i] * line.passes[i].side()
            }
            _ => {}
        }
    }
    // Moving the whole row changes no gap, so take the version that leaves most pucks where they are.
    let mut along: Vec<f64> = moves.iter().map(|m| m[0]).collect();
    along.sort_by(f64::total_cmp);
    let shift =
        |(i, [x, y_mm]): (usize, [f64; 2])| Shift { puck: i + 1, x_mm: x - along[(order - 1) / 2], y_mm };
    Ok((
        couplings,
        moves
            .into_iter()
            .enumerate()
            .map(shift)
            .filter(|shift| shift.x_mm.hypot(shift.y_mm) >= 0.005)
            .collect(),
    ))
}
