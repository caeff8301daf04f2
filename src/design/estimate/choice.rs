//! Chooses what the spec leaves open of the order, the ceramic and the spacer, by what each estimate achieves.

use super::frame::tidy;
use super::strain::Best;
use super::{Design, cavities, dimensioned};
use crate::layout::Layout;
use crate::network::Ideal;
use crate::spec::{Filter, Rejection, Resonator, Spec};
use crate::synthesis::limits::{EASY_DEPTH_DB, REJECTION_ERROR_DB, reflection, reflection_error};
use crate::units::Length;
use crate::{Error, ErrorKind, Result};

/// How much higher a spacer may be than usual, over the puck's diameter. It about halves the ground plane's loss.
pub(super) const LIFT: f64 = 0.15;
/// The least fall in |S11| that is worth a dearer ceramic or a taller cover.
const WORTHWHILE: f64 = 0.003;
/// No choice here raises the unloaded Q more than this many times.
const MOST_GAIN: f64 = 3.0;

/// The estimate of a spec that has no mask: a plain row, or if that cannot be built, cavities or another board.
pub(in crate::design) fn by_band(spec: &Spec) -> Result<Design> {
    let row = |spec: &Spec| {
        let (mut design, note) = with_low_loss(spec)?;
        design.notes.extend(note);
        Ok(design)
    };
    on_first_board(spec, |spec| {
        row(spec).or_else(|error: Error| {
            // Cavities couple harder, give each puck a height of its own, and can pull a stock puck down.
            let may_help = matches!(error.key(), Some("filter.bandwidth" | "resonator.diameter"));
            let order = Ideal::new(&spec.filter).map_or(0, |network| network.order);
            if may_help && cavities::suit(spec, order) {
                least_order(spec, cavities::dimensioned)
            } else {
                Err(error)
            }
        })
    })
}

/// The estimate on the first board that the spec allows, that can carry it, and on which it holds its shape. The error is that of the thickest,
/// and of the next one if that fails in another way.
pub(super) fn on_first_board(spec: &Spec, estimate: impl Fn(&Spec) -> Result<Design>) -> Result<Design> {
    // A tuner loses more on a thinner board, and reaches less far.
    let mut boards = spec.on_each_board();
    boards
        .retain(|(other, _)| spec.tuning.is_none() || other.substrate.thickness >= spec.substrate.thickness);
    let (mut errors, mut best): (Vec<(f64, Error)>, _) = (Vec::new(), Best::default());
    for (spec, warnings) in &boards {
        let is_made = |design: Design| Layout::new(&design).map(|_| design);
        match estimate(spec).and_then(|design| {
            if boards.len() > 1 || design.cavities.is_some() { is_made(design) } else { Ok(design) }
        }) {
            Ok(mut design) => {
                let (usual, thickness) = (boards[0].0.substrate.thickness, spec.substrate.thickness);
                if thickness != usual {
                    let refusal = errors.first().filter(|(mm, _)| *mm == usual.mm());
                    let why = refusal.map_or("the estimate has less to spare", |(_, error)| error.message());
                    design.choices.push(format!(
                        "a board {thickness} thick, since with the usual {} mm {why}",
                        usual.mm()
                    ));
                }
                design.notes.extend(warnings.iter().cloned());
                if best.offer(design) {
                    break;
                }
            }
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                errors.push((spec.substrate.thickness.mm(), error))
            }
            Err(error) => return Err(error),
        }
    }
    if let Some(design) = best.take() {
        return Ok(design);
    }
    // An error that blames something else is the same on every board.
    let is_of_band = |key: &str| key == "filter.bandwidth" || key.starts_with("filter.channels");
    if errors.iter().any(|(_, error)| !error.key().is_some_and(is_of_band)) {
        return Err(errors.swap_remove(0).1);
    }
    errors.sort_by(|a, b| b.0.total_cmp(&a.0));
    let wording = |error: &Error| error.message().replace(|c: char| c.is_ascii_digit() || c == '.', "");
    let (thickest, first) = errors.remove(0);
    let Some((thinner, other)) = errors.iter().find(|(_, other)| wording(other) != wording(&first)) else {
        return Err(first);
    };
    let both = Error::infeasible(format!(
        "on a {thinner} mm board {}, and on a {thickest} mm board {}",
        other.message(),
        first.message()
    ));
    Err(other.hint().into_iter().fold(both, Error::with_hint).at_key("filter.bandwidth"))
}

/// What the pucks' loss leaves of the requirement that it threatens most.
struct Headroom {
    /// How far inside its limit the reflection is, or what leaks through a notch.
    spare: f64,
    /// The estimate's error in that.
    error: f64,
    figure: &'static str,
    db: f64,
}

impl Headroom {
    /// `None` if neither a match nor a depth is required.
    fn of(design: &Design) -> Option<Self> {
        let limits = design.limits();
        let new = |figure, least: f64, db: f64, error| Self {
            spare: reflection(least) - reflection(db),
            error,
            figure,
            db,
        };
        let matched = limits.return_loss_db.map(|least| {
            new("return loss", least, design.return_loss_db(None), reflection_error(&design.spec.filter))
        });
        let error = reflection(limits.depth_db) - reflection(limits.depth_db + EASY_DEPTH_DB);
        let deep = design.depth_db().map(|db| new("depth", limits.depth_db, db, error));
        matched.into_iter().chain(deep).min_by(|a, b| (a.spare - a.error).total_cmp(&(b.spare - b.error)))
    }

    fn is_short(&self) -> bool {
        self.spare < self.error
    }
}

/// The usual estimate, or if its loss leaves too little of the match or the depth, the first that loses little enough. A
/// change of ceramic comes with a note.
fn with_low_loss(spec: &Spec) -> Result<(Design, Option<String>)> {
    let first = with_order(spec)?;
    let Some(usual) = Headroom::of(&first) else { return Ok((first, None)) };
    let spare = |design: &Design| Headroom::of(design).map_or(-1.0, |own| own.spare);
    // A match may be held back by the band's shape instead.
    let may_gain = || {
        let q = 1.0 / first.dampings(None).iter().sum::<f64>();
        let gain = first.best_reflection(q).zip(first.best_reflection(MOST_GAIN * q));
        gain.is_some_and(|(now, best)| now - best >= WORTHWHILE || usual.spare < 0.0)
    };
    let is_shallow = first.depth_db().is_some_and(|db| db < first.limits().depth_db + EASY_DEPTH_DB);
    if !(is_shallow || usual.is_short() && may_gain()) {
        return Ok((first, None));
    }
    let others = if spec.resonator.open { Resonator::alternatives(spec.filter.centre) } else { Vec::new() };
    // Another ceramic would have much the same tuner.
    let tuning = first.spec.as_given().tuning;
    let with = |resonator| with_order(&Spec { resonator, tuning: tuning.clone(), ..spec.clone() }).ok();
    let others = others.into_iter().filter_map(with);
    let candidates = [first.clone()].into_iter().chain(others).flat_map(|usual| {
        let higher = std::iter::once(usual.clone()).filter_map(|usual| lifted(spec, &usual));
        [usual].into_iter().chain(higher)
    });
    let mut best = first.clone();
    for design in candidates.skip(1) {
        if spare(&design) >= 0.0 && (spare(&best) < 0.0 || spare(&design) > spare(&best) + WORTHWHILE) {
            best = design;
        }
        if Headroom::of(&best).is_some_and(|own| !own.is_short()) {
            break;
        }
    }
    let chosen =
        best.spec.resonator.material.as_ref().filter(|_| best.spec.resonator != first.spec.resonator);
    let note = chosen.map(|name| {
        let (Headroom { figure, db, .. }, verdict) = (&usual, if usual.spare < 0.0 { "miss" } else { "barely meet" });
        format!(
            "the pucks are of {name}: the default ceramic loses more, and with a {figure} of {db:.1} dB would \
             {verdict} the spec"
        )
    });
    Ok((best, note))
}

/// The estimate with its pucks further from the ground plane, if the spec leaves the spacer open. A tuner would have to
/// grow, and lose more than that saves.
fn lifted(spec: &Spec, usual: &Design) -> Option<Design> {
    if spec.spacer.height.is_some() || spec.tuning.is_some() {
        return None;
    }
    let mut higher = usual.spec.clone();
    let height = usual.dimensions.spacer.height + LIFT * usual.dimensions.puck.diameter;
    higher.spacer.height = Some(Length::from_mm(tidy(height)));
    Some(Design { spec: usual.spec.clone(), ..with_order(&higher).ok()? })
}

/// The estimate of the spec's order, or of the least whose rejection holds with loss and with the solver's error.
pub(in crate::design) fn with_order(spec: &Spec) -> Result<Design> {
    least_order(spec, dimensioned)
}

fn least_order(spec: &Spec, dimensioned: fn(&Spec, &Ideal) -> Result<Design>) -> Result<Design> {
    let (filter, mut network) = (&spec.filter, Ideal::new(&spec.filter)?);
    let mut barely = None;
    loop {
        let design = match dimensioned(spec, &network) {
            Ok(design) => design,
            Err(error) => return barely.ok_or(error),
        };
        let (order, short) = (network.order, shortfall(&design));
        // The error in the centre is no reason for another puck, since the screws remove it.
        let holds = |rejection: &Rejection| {
            let least = rejection.at_least.db() + REJECTION_ERROR_DB;
            design.settings().all(|step| design.rejection_db(rejection, step) >= least)
        };
        if short.is_none() && filter.rejection.iter().all(holds) {
            return Ok(design);
        }
        // A margin is worth one puck more, and no more than one.
        if filter.order.is_some() || order == Filter::MAX_ORDER || barely.is_some() {
            return match short {
                None => Ok(barely.unwrap_or(design)),
                Some((missed, got)) => barely.ok_or_else(|| refusal(order, &missed, got)),
            };
        }
        barely = short.is_none().then_some(design);
        network = Ideal::of_order(filter, order + 1);
    }
}

/// The first rejection that a design misses at its centre setting, and what it gives there.
pub(super) fn shortfall(design: &Design) -> Option<(Rejection, f64)> {
    let asked = design.spec.filter.rejection.iter();
    asked
        .map(|&asked| (asked, design.rejection_db(&asked, None)))
        .find(|(asked, got)| *got < asked.at_least.db())
}

fn refusal(order: usize, missed: &Rejection, got: f64) -> Error {
    let (offset, least) = (missed.offset, missed.at_least);
    let message =
        format!("with loss, order {order} gives {got:.1} dB at {offset} from the centre, short of {least}");
    let hint = if order < Filter::MAX_ORDER { "raise filter.order" } else { "raise resonator.qf" };
    Error::infeasible(message)
        .with_hint(format!("{hint}, or relax filter.rejection"))
        .at_key("filter.rejection")
}
