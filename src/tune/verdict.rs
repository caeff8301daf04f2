//! Holds the measured points themselves to the spec. A fitted circuit has no spurious mode, no leak and no bad joint, so
//! it cannot be the only judge.

use super::data::NEAR;
use super::levels::{Curve, Levels};
use crate::design::{Channel, Design, Outcome};
use crate::measure::Sweep;
use crate::network::{Band, Circuit, Level, Response, Sample, loss_db};
use crate::numeric::{evenly, extremes};
use crate::requirements::{Evidence, Place, Point, Quantity, Requirement, States, amplitude};
use crate::units::{Frequency, Voltage, round};

/// A point that is this many standard deviations of the noise beyond a limit is not there by chance, in any sweep.
const BEYOND_NOISE: f64 = 6.0;
/// A step covers what lies between its points if it is no more than this share of the bandwidth, or of the distance from
/// the centre.
const STEP_IN_WIDTHS: f64 = 0.21;
const STEP_IN_OFFSETS: f64 = 0.03;
/// A bias within this many volts of a setting's is taken for it.
const SAME_BIAS: f64 = 0.005;
/// A spurious mode shows as a narrow departure of |S21| from the fitted circuit's. It counts if it stands out from both its
/// sides by this much, and by this share of the level. That is about −42 dB on a stopband, and 0.5 dB on a passband.
const MODE_HEIGHT: f64 = 0.008;
const MODE_SHARE: f64 = 0.05;
/// Its sides are sought within this share of its frequency.
const SIDES: f64 = 0.003;
/// The points of an interval from which a quantity other than a level is read.
const POINTS: usize = 101;

/// What the measured points say. Each line names a requirement.
#[derive(Debug, Default)]
pub(super) struct Verdict {
    pub missed: Vec<String>,
    /// Those that may be met or missed, for all that the sweep and the design can tell.
    pub doubtful: Vec<String>,
    /// Those that the sweep leaves out, in whole or in part.
    pub uncovered: Vec<String>,
    /// Whether something is missed far from the band, where the adjusters' moves are not meant to mend it.
    pub misses_far_off: bool,
}

impl Verdict {
    /// `sweeps` has one of each channel, taken at `bias`, to which a circuit was `fitted`.
    pub fn new(design: &Design, fitted: &Circuit, bias: Voltage, sweeps: &[Sweep]) -> Self {
        let (mut verdict, channels) = (Self::default(), design.channels());
        let is_at = |step: Option<usize>| (bias.volts() - design.bias(step).volts()).abs() <= SAME_BIAS;
        for (index, (own, sweep)) in channels.iter().zip(sweeps).enumerate() {
            let circuit = fitted.channel(&design.network, index);
            let (order, width_hz) = (own.network.order, own.ideal_width());
            let near_hz = (0..order).map(|puck| circuit.tuned_hz(puck, bias)).sum::<f64>() / order as f64;
            let fitted = circuit.response(bias);
            let levels = Levels::new(sweep, &fitted, [-NEAR, NEAR].map(|by| near_hz + by * width_hz));
            let steps = design.settings().skip(1).flatten();
            let (is_centred, step) = (is_at(None), steps.into_iter().find(|&step| is_at(Some(step))));
            let mut measured =
                Measured { channel: own, levels, fitted, near_hz, is_centred, step, band: None };
            measured.band = measured.find_band();
            measured.judge(&mut verdict);
        }
        if design.tuning.is_some() {
            verdict.uncovered.push(format!("the tuning range, and every bias but {bias}"));
        }
        verdict
    }

    /// Casts doubt on whatever is missed only by stray points, which may be a narrow spurious mode's.
    pub fn with_strays(mut self, unmended: Self) -> Self {
        if self.missed.is_empty() {
            self.doubtful.extend(unmended.missed.iter().map(|miss| format!("{miss}, at a stray point")));
        }
        self
    }

    /// Adds a figure that exceeds its limit by some amount, and may be out by another.
    fn add(&mut self, words: String, excess: f64, doubt: f64) {
        if excess > doubt {
            self.missed.push(words);
        } else if excess > -doubt {
            self.doubtful.push(format!("{words}, too near its limit to tell"));
        }
    }
}

/// A limit on one level over some bands.
struct Limit {
    name: String,
    level: Level,
    db: f64,
    spans_hz: Vec<[f64; 2]>,
    /// Whether the design is known to hold it, where the sweep does not go.
    is_assured: bool,
}

/// What was measured of one channel, at one bias.
struct Measured<'a> {
    channel: &'a Channel<'a>,
    levels: Levels,
    fitted: Response<'a>,
    /// The mean frequency of its pucks.
    near_hz: f64,
    /// Whether it was measured at the centre setting.
    is_centred: bool,
    /// The bias step at which it was measured, if it was at one.
    step: Option<usize>,
    band: Option<Band>,
}

fn hertz(hz: f64) -> String {
    format!("{:.5}", Frequency::from_hz(hz))
}

/// To the judge, a bias other than the centre's is the only step there is, and the design stands for the centre setting.
impl Evidence for Measured<'_> {
    fn steps(&self) -> Vec<usize> {
        Vec::from_iter(self.setting())
    }

    fn place(&self, step: Option<usize>) -> Place {
        if step != self.setting() {
            return self.channel.place(step);
        }
        let centre_hz = self.band.map_or(self.near_hz, |band| band.centre_hz);
        let slide_hz = match self.step {
            _ if self.is_centred => 0.0,
            Some(_) => self.channel.slide_hz(self.step, centre_hz),
            None => self.tuned_by_hz(centre_hz),
        };
        Place { band: self.band, centre_hz, slide_hz }
    }

    fn points(&self, requirement: &Requirement, step: Option<usize>) -> Vec<Point> {
        let hz = requirement
            .spans_hz(&self.place(step))
            .into_iter()
            .flat_map(|[from, to]| evenly(from, to, POINTS));
        self.response().at_each(hz).into_iter().map(Point::from).collect()
    }
}

impl Measured<'_> {
    fn setting(&self) -> Option<usize> {
        (!self.is_centred).then_some(0)
    }

    fn tuned_by_hz(&self, centre_hz: f64) -> f64 {
        centre_hz - self.channel.band(None).map_or(self.channel.filter.centre.hz(), |own| own.centre_hz)
    }

    fn find_band(&self) -> Option<Band> {
        self.response().band(self.channel.filter, self.near_hz, self.channel.ideal_width())
    }

    fn judge(&self, verdict: &mut Verdict) {
        let (requirements, place) = (self.channel.design.requirements(), self.place(self.setting()));
        let tuned_by = self.tuned_by_hz(place.centre_hz);
        if !self.is_centred && place.slide_hz != tuned_by {
            // One sweep cannot tell weak diodes from pucks that are a little off.
            let (reached, wanted) =
                (hertz(place.centre_hz), hertz(place.centre_hz + place.slide_hz - tuned_by));
            verdict.doubtful.push(format!("the tuning range, since this end is at {reached}, for {wanted}"));
        }
        let mut of_shape = Vec::new();
        for requirement in requirements.of_channel(self.channel.index) {
            let Some(db) = requirement.limit() else { continue };
            // A spurious mode must keep away at every bias.
            if (requirement.states == States::Centre) != self.is_centred
                && requirement.quantity != Quantity::Clearance
            {
                continue;
            }
            match requirement.quantity {
                Quantity::Level(level) => {
                    let name = Requirement { states: States::Centre, ..requirement.clone() }
                        .name(&self.channel.design.spec.filter);
                    let is_assured = !requirement.is_stated()
                        || self
                            .channel
                            .judged(requirement)
                            .is_some_and(|judged| judged.outcome == Outcome::Meets);
                    self.hold(
                        &Limit { name, level, db, spans_hz: requirement.spans_hz(&place), is_assured },
                        verdict,
                    );
                }
                Quantity::Range | Quantity::Power | Quantity::Yield => {}
                _ => of_shape.push(requirement),
            }
        }
        match (self.band, &self.levels.stopped) {
            _ if of_shape.is_empty() => {}
            (_, None) => verdict.uncovered.push("the centre and the bandwidth, for want of S21".to_owned()),
            (None, _) => verdict.missed.push("there is no band".to_owned()),
            (Some(band), Some(curve)) => {
                of_shape.into_iter().for_each(|each| self.hold_shape(each, band, curve, verdict))
            }
        }
    }

    /// The measured transmission, and beyond the sweep the fitted circuit's.
    fn response(&self) -> Response<'_> {
        Response::new(move |hz| {
            let (fitted, measured) =
                (self.fitted.at(hz), self.levels.stopped.as_ref().and_then(|it| it.at(hz)));
            measured.map_or(fitted, |[size, _]| Sample { s21: size.into(), ..fitted })
        })
    }

    fn is_fine(&self, [before, after]: [f64; 2]) -> bool {
        let offset = (before - self.near_hz).abs().min((after - self.near_hz).abs());
        after - before <= (STEP_IN_WIDTHS * self.channel.ideal_width()).max(STEP_IN_OFFSETS * offset)
    }

    /// The magnitude at the edge of a band and how far out it may be, if the sweep is fine enough there to tell.
    fn at_edge(&self, curve: &Curve, hz: f64) -> Option<[f64; 2]> {
        curve.either_side(hz).filter(|[before, after]| self.is_fine([before[0], after[0]]))?;
        curve.at(hz)
    }

    /// Why a curve does not cover a limit's bands, if it does not.
    fn gap(&self, curve: &Curve, limit: &Limit) -> Option<String> {
        let [low, high] = extremes(limit.spans_hz.iter().flatten().copied());
        let [first, last] = [curve.points[0][0], curve.points[curve.points.len() - 1][0]];
        let ends = [(low < first, "below", first), (high > last, "above", last)];
        let beyond: Vec<String> =
            ends.iter().filter(|end| end.0).map(|(_, side, hz)| format!("{side} {}", hertz(*hz))).collect();
        if !beyond.is_empty() {
            return Some(beyond.join(" and "));
        }
        let is_covered = |&span: &[f64; 2]| {
            span.iter().all(|&hz| self.at_edge(curve, hz).is_some())
                && curve.between(span).windows(2).all(|pair| self.is_fine([pair[0][0], pair[1][0]]))
        };
        (!limit.spans_hz.iter().all(is_covered)).then(|| "where the steps are too coarse".to_owned())
    }

    fn hold(&self, limit: &Limit, verdict: &mut Verdict) {
        let (levels, name) = (&self.levels, &limit.name);
        let curves = match limit.level {
            Level::Loss => vec![("S21", &levels.passed)],
            Level::Attenuation => vec![("S21", &levels.stopped)],
            Level::ReturnLoss => vec![("S11", &levels.reflected[0]), ("S22", &levels.reflected[1])],
        };
        let gap = curves.iter().find_map(|(trace, curve)| match curve {
            Some(curve) => self.gap(curve, limit),
            None => Some(format!("for want of {trace}")),
        });
        if let Some(gap) = gap {
            if !limit.is_assured {
                verdict.doubtful.push(format!("{name}, which the design is not known to hold {gap}"));
            }
            verdict.uncovered.push(format!("{name}, {gap}"));
        }

        // Each point is a frequency, a magnitude and its doubt. Among many points, noise only makes the worst worse.
        let (sign, most) = (if limit.level == Level::Loss { -1.0 } else { 1.0 }, amplitude(limit.db));
        let (mut points, mut noise) = (Vec::new(), 0.0_f64);
        for curve in curves.iter().filter_map(|(_, curve)| curve.as_ref()) {
            for &span in &limit.spans_hz {
                let inside = curve.between(span).iter().map(|&[hz, size]| [hz, size, 0.0]);
                let edges = span
                    .into_iter()
                    .filter_map(|hz| self.at_edge(curve, hz).map(|[size, doubt]| [hz, size, doubt]));
                points.extend(
                    inside.chain(edges).map(|[hz, size, doubt]| [hz, size, doubt + size * curve.scale_error]),
                );
            }
            noise = noise.max(curve.noise);
        }
        let excess = |[_, size, doubt]: &[f64; 3], side: f64| sign * (size - most) + side * doubt;
        let worst = |side: f64| points.iter().max_by(|a, b| excess(a, side).total_cmp(&excess(b, side)));
        let (Some(surest), Some(nearest)) = (worst(-1.0), worst(1.0)) else { return };
        let words = |&[hz, size, _]: &[f64; 3]| {
            format!(
                "{name}, is {:.2} dB at {}, for {} dB",
                loss_db(size.into()),
                hertz(hz),
                round(limit.db, 4)
            )
        };
        if excess(surest, -1.0) > BEYOND_NOISE * noise {
            verdict.missed.push(words(surest));
            verdict.misses_far_off |= self.is_unexplained(limit, surest[0]);
        } else if excess(nearest, 1.0) > 0.0 {
            verdict.doubtful.push(format!("{}, too near its limit to tell", words(nearest)));
        }
    }

    /// Whether the fitted circuit has no part in a miss at some frequency, beyond the points that it was fitted to.
    fn is_unexplained(&self, limit: &Limit, hz: f64) -> bool {
        (hz - self.near_hz).abs() > NEAR * self.channel.ideal_width()
            && limit.level.margin_db(limit.level.db(&self.fitted.at(hz)), limit.db) >= 0.0
    }

    /// A requirement on the band's place or shape, with the doubt that the noise leaves of it.
    fn hold_shape(&self, requirement: &Requirement, band: Band, curve: &Curve, verdict: &mut Verdict) {
        let limit = requirement.limit().unwrap_or_default();
        if requirement.quantity == Quantity::Clearance {
            return self.seek_spurious_mode(curve, limit, verdict);
        }
        let Some(found) = requirement.judge_at(self, self.setting()) else { return };
        // A skirt falls by about the order times the passband's level in one bandwidth.
        let (value, noise) = (found.value, BEYOND_NOISE * curve.noise / amplitude(band.loss_db));
        let doubt_hz = noise * band.width_hz / self.channel.network.order as f64;
        let noise_db = loss_db((1.0 - noise / 2.0).max(0.0).into());
        let width = |wanted_hz: f64| {
            format!("the 3 dB bandwidth is {}, for {}", hertz(band.width_hz), hertz(wanted_hz))
        };
        let (words, excess, doubt) = match requirement.quantity {
            Quantity::Centre => (
                format!("the centre is {}, for {}", hertz(value), Frequency::from_hz(limit)),
                -found.margin,
                doubt_hz / 2.0,
            ),
            Quantity::Width => (width(limit), -found.margin, doubt_hz),
            Quantity::WidthRatio => (width(band.width_hz / value), -found.margin, doubt_hz / band.width_hz),
            Quantity::Depth => (
                format!("the depth is {value:.1} dB, for {limit} dB"),
                amplitude(value) - amplitude(limit),
                noise / 2.0,
            ),
            // Noise can only add to a spread of levels.
            _ => {
                let name = requirement.name(&self.channel.design.spec.filter);
                (
                    format!("the {name} is {value:.2} dB, for {limit:.2} dB"),
                    -found.margin - noise_db,
                    noise_db,
                )
            }
        };
        verdict.add(words, excess, doubt);
    }

    /// A resonance beside the band that is nearer to the centre than a spurious mode may be.
    fn seek_spurious_mode(&self, curve: &Curve, clearance: f64, verdict: &mut Verdict) {
        let span = [-1.0, 1.0].map(|side| self.channel.filter.centre.hz() * (1.0 + side * clearance));
        let points = curve.between([span[0] * (1.0 - SIDES), span[1] * (1.0 + SIDES)]);
        let fitted = self.fitted.at_each(points.iter().map(|point| point[0]));
        let departures: Vec<f64> =
            points.iter().zip(&fitted).map(|(point, own)| point[1] - own.s21.norm()).collect();
        let height = |index: usize| {
            let [from, to] =
                [-SIDES, SIDES].map(|by| points.partition_point(|it| it[0] < points[index][0] * (1.0 + by)));
            let [before, after] =
                [from..=index, index..=to - 1].map(|side| extremes(departures[side].iter().copied()));
            let (peak, dip) =
                (departures[index] - before[0].max(after[0]), before[1].min(after[1]) - departures[index]);
            peak.max(dip) - MODE_SHARE * fitted[index].s21.norm()
        };
        let is_beside = |&index: &usize| {
            let hz = points[index][0];
            (span[0]..=span[1]).contains(&hz) && (hz - self.near_hz).abs() > self.channel.ideal_width()
        };
        let heights = (0..points.len()).filter(is_beside).map(|index| (points[index][0], height(index)));
        let Some((hz, height)) = heights.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        // The height is the difference of two points, and noise may take both its way.
        if height > MODE_HEIGHT + 1.5 * BEYOND_NOISE * curve.noise {
            let per_cent = 100.0 * clearance;
            verdict
                .missed
                .push(format!("a spurious mode lies at {}, within {per_cent} % of the centre", hertz(hz)));
            verdict.misses_far_off = true;
        }
    }
}
