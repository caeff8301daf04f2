//! Where the adjusters are now, which sets how far a turn goes and how much travel is left.

use std::str::FromStr;

use crate::design::adjuster::{Adjuster, trimmers};
use crate::design::alignment::Alignment;
use crate::units::{Length, parse_number};
use crate::{Error, Result};

/// What the user says of that, in millimetres.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Depths {
    #[default]
    Unknown,
    /// The depth of each puck's adjuster, in order.
    Each(Vec<f64>),
    /// Some designators, each with its whole move from the drawn depth. The others have not moved.
    Moves(Vec<(String, f64)>),
}

impl FromStr for Depths {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let millimetres =
            |text: &str| parse_number(text.trim()).or_else(|_| text.trim().parse().map(Length::mm));
        let items = text.split(',').filter(|item| !item.trim().is_empty());
        if !text.contains('=') {
            return items.map(millimetres).collect::<Result<_>>().map(Self::Each);
        }
        let moved = |item: &str| match item.split_once('=') {
            Some((name, by)) => Ok((name.trim().to_ascii_uppercase(), millimetres(by)?)),
            None => Err(Error::input(format!("{item:?} names no adjuster; write each as TS1=+0.2"))),
        };
        items.map(moved).collect::<Result<_>>().map(Self::Moves)
    }
}

pub(super) struct Position {
    /// Of each adjuster from its drawn depth, and then of each trimmer.
    pub moves: Vec<f64>,
    /// For each value that is set, the place among those of what was last to be turned for it.
    turning: Vec<usize>,
    /// Whether the user gave them.
    pub is_given: bool,
    /// The filter's errors with its adjusters as drawn, as far as earlier sweeps have shown them.
    errors: Vec<Option<f64>>,
}

impl Position {
    pub fn new(alignment: &Alignment, order: usize, depths: &Depths) -> Result<Self> {
        let adjusters: Vec<&Adjuster> = alignment.all().collect();
        let mut moves = vec![0.0; adjusters.len()];
        match depths {
            Depths::Unknown => {}
            Depths::Each(depths) if depths.len() == order => {
                moves
                    .iter_mut()
                    .zip(&adjusters)
                    .zip(depths)
                    .for_each(|((moved, adjuster), depth)| *moved = depth - adjuster.depth);
            }
            Depths::Each(_) => {
                return Err(Error::input(format!(
                    "--depths needs {order} depths, one for each puck, or moves such as TS1=+0.2"
                )));
            }
            Depths::Moves(given) => {
                for (place, (name, by)) in given.iter().enumerate() {
                    let Some(index) = adjusters.iter().position(|adjuster| adjuster.designator == *name)
                    else {
                        let names: Vec<&str> =
                            adjusters.iter().map(|adjuster| adjuster.designator.as_str()).collect();
                        return Err(Error::input(format!(
                            "--depths names {name:?}, but the adjusters are {}",
                            names.join(", ")
                        )));
                    };
                    if given[..place].iter().any(|earlier| earlier.0 == *name) {
                        return Err(Error::input(format!(
                            "--depths names {name} twice; give its whole move once"
                        )));
                    }
                    moves[index] = *by;
                }
            }
        }
        for (adjuster, moved) in adjusters.iter().zip(&moves) {
            // A little past the end of its travel is still on its curve.
            let [least, most] = adjuster.travel.known();
            let [least, most] =
                if adjuster.is_screw { [-adjuster.depth, most] } else { [1.1 * least, 1.1 * most] };
            if !(least..=most).contains(moved) {
                let (name, [shallow, deep]) =
                    (&adjuster.designator, [least, most].map(|by| adjuster.depth + by));
                return Err(Error::input(format!(
                    "--depths needs {name} from {shallow:.2} to {deep:.2} mm deep, which is a move of {least:+.2} to {most:+.2} mm"
                )));
            }
        }
        Ok(Self {
            moves,
            turning: (0..alignment.adjusters.len()).collect(),
            is_given: *depths != Depths::Unknown,
            errors: vec![None; alignment.values.len()],
        })
    }

    /// The moves from here that give some amounts. A trimmer takes what is within its reach, and leaves its disc alone.
    pub fn moves_to(&mut self, alignment: &Alignment, amounts: &[Option<f64>]) -> Vec<Option<f64>> {
        let (adjusters, now) = (&alignment.adjusters, alignment.amounts(&self.moves));
        let further = |adjuster: &Adjuster, from: f64, own: usize| {
            Some(adjuster.travel.amount(from) + amounts[own]? - now[own])
        };
        let moved = |adjuster: &Adjuster, from: f64, own: usize| {
            Some(adjuster.move_for(further(adjuster, from, own)?) - from)
        };
        let mut moves: Vec<_> = adjusters
            .iter()
            .zip(&self.moves)
            .enumerate()
            .map(|(own, (each, &from))| moved(each, from, own))
            .collect();
        for (own, trimmer) in trimmers(adjusters) {
            let (index, [least, most]) = (moves.len(), trimmer.reach());
            let serves = further(trimmer, self.moves[index], own)
                .is_some_and(|amount| (least..=most).contains(&amount));
            moves.push(if serves {
                moved(trimmer, self.moves[index], own)
            } else {
                amounts[own].map(|_| 0.0)
            });
            (moves[own], self.turning[own]) = if serves { (Some(0.0), index) } else { (moves[own], own) };
        }
        moves
    }

    /// The errors of a filter whose values are now measured to have some changes; `None` is one that the sweep cannot
    /// tell. An adjuster whose value was seen before, and has changed, is taken to have been turned.
    pub fn errors(&mut self, alignment: &Alignment, measured: &[Option<f64>]) -> Vec<f64> {
        let (all, nothing): (Vec<&Adjuster>, _) = (alignment.all().collect(), vec![0.0; measured.len()]);
        for _ in 0..3 {
            let added = alignment.changes(&nothing, &alignment.amounts(&self.moves));
            for (own, &turned) in self.turning.iter().enumerate() {
                // With no word of its depth, a screw is taken to be the cause, as far as it can be.
                let (travel, error) = (
                    &all[turned].travel,
                    self.errors[own].or((all[own].is_screw && !self.is_given).then_some(0.0)),
                );
                if let Some((now, error)) = measured[own].zip(error) {
                    self.moves[turned] =
                        travel.move_for(travel.amount(self.moves[turned]) + now - error - added[own]);
                }
            }
        }
        let amounts = alignment.amounts(&self.moves);
        let added = alignment.changes(&nothing, &amounts);
        for ((error, now), added) in self.errors.iter_mut().zip(measured).zip(&added) {
            *error = error.or(now.map(|now| now - added));
        }
        measured.iter().zip(added).map(|(now, added)| now.unwrap_or(0.0) - added).collect()
    }
}
