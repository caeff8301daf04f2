//! Which attempt came nearest, and what stood in its way.

use super::Search;
use super::attempt::Attempt;
use super::choice::{Choice, Decision};
use super::fault::Fault;
use crate::{Error, Refusal};

impl Attempt {
    /// How far it is from serving. One that got further through the attempt is nearer, and then one with fewer pucks.
    fn distance(&self, pucks: usize) -> (u8, usize, f64) {
        match (&self.estimate, &self.faults[..]) {
            (Some((_, grade)), _) => (0, 0, f64::from(grade.tightness)),
            // The pucks are set last of all.
            (_, [Fault::Refused(Refusal::OutOfTravel { share })]) => (1, pucks, *share),
            (_, [Fault::Refused(Refusal::WeakFeed { times } | Refusal::WeakCoupling { times })]) => {
                (2, pucks, *times)
            }
            _ if self.is_sized => (2, pucks, f64::INFINITY),
            (_, [Fault::NoNetwork { .. }, ..]) => (3, 0, -self.margin_db.unwrap_or_default()),
            // These had no pucks or no tuner to find a network for.
            (_, [Fault::Refused(Refusal::ShortRange { times })]) => (4, 0, *times),
            _ => (5, 0, 0.0),
        }
    }
}

impl Search<'_> {
    pub(super) fn closest(&self) -> Option<&Attempt> {
        let made = self.attempts.iter().filter(|attempt| !attempt.is_beaten);
        let distance = |attempt: &Attempt| attempt.distance(self.options().pucks(attempt.choice));
        made.min_by(|a, b| distance(a).partial_cmp(&distance(b)).unwrap_or(std::cmp::Ordering::Equal))
    }

    /// The faults to ease for. The gentlest network is tried only since that of most margin had some fault, and has little
    /// margin by design.
    pub(super) fn faults_behind(&self, attempt: &Attempt) -> Vec<Fault> {
        let boldest = self.places.get(&attempt.choice.only(&Decision::ALL[..Decision::Aim as usize]));
        let boldest =
            boldest.filter(|_| attempt.choice[Decision::Aim] > 0).map(|&place| &self.attempts[place]);
        boldest.unwrap_or(attempt).faults.clone()
    }

    /// What the nearest attempt was refused for, or what its estimate misses.
    pub(super) fn cause(&self) -> Error {
        let closest = self.closest();
        let design =
            closest.and_then(|attempt| attempt.estimate.as_ref()).map(|(estimate, _)| &estimate.design);
        let missed =
            design.and_then(|design| design.missing("the estimate misses its spec", &design.misses()));
        let Some(cause) = closest.and_then(|attempt| attempt.refusal.clone()).or(missed) else {
            return Error::infeasible("no filter was found that has margin to spare");
        };
        let is_of_one_tuner =
            matches!(cause.refusal(), Some(Refusal::ShortRange { .. } | Refusal::TunerMisfit));
        if self.options().open.tuner && is_of_one_tuner {
            let message = format!("no tuner both fits and covers the range: {}", cause.message());
            return cause.with_message(message);
        }
        cause
    }

    /// Whether an estimate is so far from its spec that no field design would meet that.
    pub fn is_hopeless(&self, choice: Choice) -> bool {
        self.places.get(&choice).is_some_and(|&place| self.attempts[place].is_hopeless)
    }
}
