//! The limits that a spec's `pass` and `stop` put on the design loop.

use super::demand::Requirement;
use super::limits::reflection;
use super::target::{Bound, Limit, Measure};
use crate::network::{CouplingMatrix, Level};
use crate::spec::Filter;

/// The least and the most decibels inside its limit at which a return loss is aimed, and likewise an attenuation.
const RETURN_LOSS: [f64; 2] = [1.0, 3.5];
const ATTENUATION: [f64; 2] = [1.0, 3.0];
/// Likewise the shares of its limit at which a loss is aimed.
const LOSS: [f64; 2] = [0.85, 0.96];
/// What a drawn filter loses beyond its matrix, as a ratio and then in decibels.
const MORE_LOSS: [f64; 2] = [1.1, 0.1];
/// The share of the way from an aim to its limit that can be borne.
const BEARABLE: f64 = 0.4;

pub(super) struct Stated<'a> {
    pub filter: &'a Filter,
    pub matrix: &'a CouplingMatrix,
    /// The port that the band leads to from the first, and the number of pucks on the way.
    pub port: usize,
    pub order: usize,
    /// Where the band's centre should be, from which the offsets count.
    pub centre_hz: f64,
    /// The frequencies that the loop can judge.
    pub solved_hz: [f64; 2],
    pub guard_hz: f64,
}

impl Stated<'_> {
    /// Each is aimed at what the matrix itself gives, and is also wished for out to the guard.
    pub fn limits(&self, follows_band: bool) -> Vec<Limit> {
        let own = Filter { rejection: Vec::new(), ..self.filter.clone() };
        let mut limits = Vec::new();
        for each in Requirement::all(&own) {
            let Some((near, guarded)) =
                each.within(self.solved_hz).zip(each.widened(self.guard_hz).within(self.solved_hz))
            else {
                continue;
            };
            let frequencies = near.frequencies(self.centre_hz, self.order);
            let figure = |&hz: &f64| {
                let s = self.matrix.clamped(hz).schur(self.matrix.ports);
                each.figure([s[(0, 0)].norm_sqr(), s[(self.port, 0)].norm_sqr()])
            };
            let given = each.worst(frequencies.iter().map(figure));
            let inside = |[least, most]: [f64; 2]| given.clamp(each.db + least, each.db + most);
            let (paths, measure, aim, limit): (&[_], _, _, _) = match each.level {
                Level::Loss => {
                    let aim =
                        (MORE_LOSS[0] * given + MORE_LOSS[1]).clamp(LOSS[0] * each.db, LOSS[1] * each.db);
                    (&[(self.port, 0)], Measure::Loss, aim, each.db)
                }
                Level::ReturnLoss => (
                    &[(0, 0), (self.port, self.port)],
                    Measure::Magnitude,
                    reflection(inside(RETURN_LOSS)),
                    reflection(each.db),
                ),
                Level::Attenuation => (&[(self.port, 0)], Measure::Gain, -inside(ATTENUATION), -each.db),
            };
            let bearable = BEARABLE * (limit - aim);
            for (frequencies, bound) in [
                (frequencies, Bound::new(aim, bearable, limit)),
                (guarded.band_hz.to_vec(), Bound::wish((aim + limit) / 2.0, bearable)),
            ] {
                let offsets_hz: Vec<f64> = frequencies.iter().map(|hz| hz - self.centre_hz).collect();
                limits.extend(paths.iter().map(|&path| Limit {
                    path,
                    offsets_hz: offsets_hz.clone(),
                    follows_band,
                    measure,
                    bound,
                }));
            }
        }
        limits
    }
}
