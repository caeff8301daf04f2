//! Turns the requirements into the design loop's target: how far inside each limit to aim, and the slack, which is
//! the excess over that aim that matters little.

use super::Synthesised;
use super::demand::frequencies;
use super::responses::{best_reflection, guarded_reflection, offsets_hz};
use super::target::{Band, Bound, Limit, Measure, Target};
use crate::network::{self, CouplingMatrix, Level, Prototype, Response, Sample, loss_db};
use crate::numeric::evenly;
use crate::requirements::errors::EASY_DEPTH_DB;
use crate::requirements::{
    self, Place, Quantity, Requirement, Requirements, SPURIOUS_CLEARANCE, Span, States, amplitude,
};
use crate::spec::{Filter, Spec};

/// The tuning range to aim for, over that asked, before any allowance for the diodes' spread.
pub(crate) const SPARE_RANGE: f64 = 1.03;

/// The slack in one state of a filter that is held to its prototype.
struct Slack {
    /// The shift of the band and the error in its width, over its width.
    shift: f64,
    width: f64,
    /// The mean error in S across the band.
    shape: f64,
}

const AT_CENTRE: Slack = Slack { shift: 0.015, width: 0.015, shape: 0.06 };
const AT_AN_END: Slack = Slack { shift: 0.02, width: 0.08, shape: 0.15 };
/// Where only levels are asked, these keep the loop near its matrix.
const BY_LEVELS: Slack = Slack { shift: 0.08, width: 0.08, shape: 0.25 };

/// The slack in overshooting an end of the range, over the range. It costs loss.
const SLACK_OVERSHOOT: f64 = 0.05;
/// The slack in reflection if a prototype's aim is at least twice that inside the limit. Nearer to the
/// limit only the peaks matter, and the slack is less, down to the second.
const SLACK_REFLECTION: [f64; 2] = [0.015, 0.001];
/// How far inside its limit to aim, and the slack: for a notch's depth and its passband's ripple in
/// decibels, and for the distance of a spurious mode as a fraction.
const DEPTH: [f64; 2] = [3.0, 2.0];
const RIPPLE: [f64; 2] = [0.2, 0.04];
const SPURIOUS: [f64; 2] = [0.015, 0.01];
/// The aim and the excess for a depth that the pucks' loss only just allows. It is worth what the width and the range can spare.
const BARE_DEPTH: [f64; 2] = [0.3, 0.1];
/// The least and the most decibels inside its limit at which a stated return loss is aimed, and a stated attenuation.
const RETURN_LOSS: [f64; 2] = [1.0, 3.5];
const ATTENUATION: [f64; 2] = [0.75, 3.0];
/// The least and the greatest share of its limit at which a stated loss is aimed.
const LOSS: [f64; 2] = [0.85, 0.96];
/// What a drawn filter loses beyond its matrix, as a ratio and then in decibels.
const MORE_LOSS: [f64; 2] = [1.1, 0.1];
/// A stated level's slack, as a share of the way from its aim to its limit.
const SLACK_SHARE: f64 = 0.4;

fn inside(limit: f64, [spare, slack]: [f64; 2]) -> Bound {
    Bound::new(limit - spare, slack, limit)
}

/// What a target is made from.
pub(crate) struct Aims<'a> {
    pub spec: &'a Spec,
    pub synthesised: &'a Synthesised,
    /// Multiplies the range that is aimed for.
    pub diode_allowance: f64,
    /// No level is judged outside these frequencies.
    pub solved_hz: [f64; 2],
}

impl Aims<'_> {
    /// The states of a tunable filter are its centre setting, and then the low and the high end of its range. `None` if
    /// the matrix has no band.
    pub fn target(&self) -> Option<Target> {
        let (filter, network) = (&self.spec.filter, &self.synthesised.network);
        let (matrix, requirements) =
            (self.synthesised.matrix(filter), Requirements::new(self.spec, &network.orders()));
        let places =
            self.synthesised.bands(filter)?.into_iter().zip(self.synthesised.wanted_bands(self.spec)?);
        let mut bands = Vec::new();
        for (index, (own, wanted)) in places.enumerate() {
            let filter = &filter.each_channel()[index];
            let (matrix, requirements, centre_hz) = (&matrix, &requirements, wanted.centre_hz);
            let channel = Channel { aims: self, requirements, matrix, index, filter, own, centre_hz };
            bands.push(channel.band(None));
            if self.spec.tuning.is_some() {
                bands.extend([0, 1].map(|end| channel.band(Some(end))));
            }
        }
        let clearance = requirements.find(0, Quantity::Clearance).and_then(Requirement::limit);
        let spurious =
            Bound { limit: clearance.map(|least| -least), ..inside(-SPURIOUS_CLEARANCE, SPURIOUS) };
        Some(Target { matrix, bands, spurious })
    }
}

struct Channel<'a> {
    aims: &'a Aims<'a>,
    requirements: &'a Requirements,
    matrix: &'a CouplingMatrix,
    index: usize,
    filter: &'a Filter,
    /// As the matrix has it, with loss. It may be a little wider than the spec's, for the sake of the match.
    own: network::Band,
    /// Where the band should be.
    centre_hz: f64,
}

impl Channel<'_> {
    fn order(&self) -> usize {
        self.aims.synthesised.network.channels[self.index].len()
    }

    fn sample(&self, hz: f64) -> Sample {
        Sample::between([0, 1 + self.index], hz, &self.matrix.clamped(hz).schur(self.matrix.ports))
    }

    /// At the centre setting, or at the low (0) or the high (1) end of the range.
    fn band(&self, end: Option<usize>) -> Band {
        let mut band = self.wished_for(end);
        let holds = |each: &&Requirement| (each.states == States::Centre) == end.is_none();
        for requirement in self.requirements.of_channel(self.index).filter(holds) {
            if let Some(bound) = requirement.bound {
                self.hold(&mut band, requirement, bound, end);
            }
        }
        band
    }

    /// The range that the band is to tune through.
    fn aim_hz(&self) -> f64 {
        let range_hz = self.aims.spec.tuning.as_ref().map_or(0.0, |tuning| tuning.range.hz());
        SPARE_RANGE * self.aims.diode_allowance * range_hz
    }

    fn slack(&self, end: Option<usize>) -> Slack {
        match (self.requirements.find(self.index, Quantity::Centre), end) {
            (None, _) => BY_LEVELS,
            (Some(_), None) => AT_CENTRE,
            (Some(_), Some(_)) => AT_AN_END,
        }
    }

    /// The matrix's own band, before any requirement is put on it.
    fn wished_for(&self, end: Option<usize>) -> Band {
        let (network, slack, width_hz) = (&self.aims.synthesised.network, self.slack(end), self.own.width_hz);
        let tuned_hz = end.map_or(0.0, |end| (end as f64 - 0.5) * self.aim_hz());
        let (across, mut level_hz) = (if network.has_line() { 0.9 } else { 0.6 } * width_hz, Vec::new());
        if network.has_line() {
            let passband = evenly(1.5 * width_hz, 5.0 * width_hz, 5)
                .chain([Response::farthest(self.centre_hz, width_hz)]);
            level_hz.extend(passband.flat_map(|offset| [-offset, offset]));
        }
        Band {
            state: end.map_or(0, |end| 1 + end),
            tuned_hz: tuned_hz + self.centre_hz - self.own.centre_hz,
            path: (1 + self.index, 0),
            resonators: network.channels[self.index].clone(),
            centre_hz: self.centre_hz + tuned_hz,
            width_hz,
            centre: [Bound::wish(0.0, slack.shift * width_hz); 2],
            width: [Bound::wish(0.0, slack.width); 2],
            shape_hz: evenly(-across, across, 9 + 4 * self.order()).collect(),
            shape_error: slack.shape,
            level_hz,
            mask: Vec::new(),
        }
    }

    /// Puts one requirement on a band.
    fn hold(
        &self,
        band: &mut Band,
        requirement: &Requirement,
        bound: requirements::Bound,
        end: Option<usize>,
    ) {
        let (limit, slack, through) = (bound.value(), self.slack(end), band.path);
        let tolerance = bound.margin(limit) / limit;
        let about_band = |path, count: usize, measure, bound| {
            let [near, far] = offsets_hz(requirement);
            let mut offsets_hz: Vec<f64> = evenly(near, far, count).collect();
            offsets_hz.extend(evenly(near, far, count).filter(|&offset| offset > 0.0).map(|offset| -offset));
            Limit { path, offsets_hz, follows_band: true, measure, bound }
        };
        match requirement.quantity {
            Quantity::Centre => {
                let most = tolerance * limit;
                band.centre = [Bound::new(0.0, (slack.shift * band.width_hz).min(most / 2.0), most); 2];
            }
            Quantity::Width | Quantity::WidthRatio => {
                let widening =
                    if requirement.quantity == Quantity::Width { band.width_hz / limit - 1.0 } else { 0.0 };
                let own_slack =
                    if end.is_some() { slack.width } else { slack.width.min((tolerance - widening) / 2.0) };
                band.width = [1.0, -1.0]
                    .map(|side| Bound::new(0.0, own_slack, (tolerance + side * widening) / (1.0 + widening)));
            }
            Quantity::Range => {
                let (spare, for_diodes) =
                    ((self.aim_hz() - limit) / 2.0, (self.aim_hz() - SPARE_RANGE * limit) / 2.0);
                // What is kept for the diodes gives way sooner than a requirement does.
                let own_slack = (AT_AN_END.shift * band.width_hz).max(for_diodes / 2.0).min(spare);
                band.centre = [Bound::wish(0.0, SLACK_OVERSHOOT * limit); 2];
                band.centre[usize::from(end == Some(0))] = Bound::new(0.0, own_slack, spare);
            }
            Quantity::Level(level) if requirement.is_stated() => {
                band.mask.extend(self.stated(requirement, level, limit, band))
            }
            Quantity::Level(_) => {
                let (bound, count) = (self.reflection_bound(limit, end.is_none()), 3 + 3 * self.order());
                band.mask.extend(
                    [0, through.0].map(|port| about_band((port, port), count, Measure::Magnitude, bound)),
                );
            }
            Quantity::Ripple => {
                band.mask.push(about_band(through, 10, Measure::Ripple, inside(limit, RIPPLE)))
            }
            Quantity::Depth => {
                // What is out of reach is not worth the other goals.
                let spare_db = loss_db(self.sample(self.own.centre_hz).s21) - limit;
                let aim =
                    if (-BARE_DEPTH[0]..EASY_DEPTH_DB).contains(&spare_db) { BARE_DEPTH } else { DEPTH };
                let (offsets_hz, measure) = (vec![0.0], Measure::GainOverBand);
                band.mask.push(Limit {
                    path: through,
                    offsets_hz,
                    follows_band: true,
                    measure,
                    bound: inside(-limit, aim),
                });
            }
            // The target has a bound of its own for the first, and the others follow from the parts.
            Quantity::Clearance | Quantity::Power | Quantity::Yield => {}
        }
    }

    /// A stated level is aimed at what the matrix itself gives, and is also wished for out to the guard.
    fn stated(&self, requirement: &Requirement, level: Level, limit_db: f64, band: &Band) -> Vec<Limit> {
        let ([low, high], port) =
            (self.aims.solved_hz.map(|hz| hz - (band.centre_hz - self.centre_hz)), band.path.0);
        let follows_band = band.state > 0 || matches!(requirement.span, Span::AboutBand(_));
        let (guard_hz, mut limits) = (self.aims.synthesised.guard_hz, Vec::new());
        for [from, to] in requirement.spans_hz(&Place::nominal(self.centre_hz)) {
            if to < low || high < from {
                continue;
            }
            let near = frequencies([from.max(low), to.min(high)], self.centre_hz, self.order());
            let guarded = vec![(from - guard_hz).max(low), (to + guard_hz).min(high)];
            let given = level
                .worst(near.iter().map(|&hz| self.sample(hz)))
                .map_or(limit_db, |worst| level.db(&worst));
            let inside = |[least, most]: [f64; 2]| given.clamp(limit_db + least, limit_db + most);
            let (paths, measure, aim, limit) = match level {
                Level::Loss => {
                    let aim =
                        (MORE_LOSS[0] * given + MORE_LOSS[1]).clamp(LOSS[0] * limit_db, LOSS[1] * limit_db);
                    (vec![(port, 0)], Measure::Loss, aim, limit_db)
                }
                Level::ReturnLoss => (
                    vec![(0, 0), (port, port)],
                    Measure::Magnitude,
                    amplitude(inside(RETURN_LOSS)),
                    amplitude(limit_db),
                ),
                Level::Attenuation => (vec![(port, 0)], Measure::Gain, -inside(ATTENUATION), -limit_db),
            };
            let slack = SLACK_SHARE * (limit - aim);
            for (hz, bound) in
                [(near, Bound::new(aim, slack, limit)), (guarded, Bound::wish((aim + limit) / 2.0, slack))]
            {
                let offsets_hz: Vec<f64> = hz.iter().map(|hz| hz - self.centre_hz).collect();
                for &path in &paths {
                    limits.push(Limit { path, offsets_hz: offsets_hz.clone(), follows_band, measure, bound });
                }
            }
        }
        limits
    }

    /// The bound on a prototype's reflection.
    fn reflection_bound(&self, least_db: f64, at_centre: bool) -> Bound {
        let ([usual, least], limit) = (SLACK_REFLECTION, amplitude(least_db));
        let ideal = Prototype::new(self.filter.response, self.order()).return_loss_db();
        let ample = if at_centre { ideal.min(least_db + 5.0) } else { least_db + 2.0 };
        let best =
            best_reflection(self.filter, self.requirements, self.order(), self.aims.synthesised.unloaded_q);
        let aim = guarded_reflection(self.filter, least_db).min(amplitude(ample)).max(best.unwrap_or(0.0));
        let spare = (limit - aim) / (2.0 * usual);
        if spare <= 0.0 {
            // What is out of reach is not worth the other goals.
            return Bound::wish(aim, usual);
        }
        let slack = least.max(spare.min(1.0).powi(2) * usual);
        Bound::new(aim, if at_centre { slack } else { 2.0 * slack }, limit)
    }
}
