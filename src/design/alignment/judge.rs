//! Holds a circuit to the design's requirements, with few enough frequencies to do so ten thousand times.
//!
//! The design's own worst points are among them, and each has what the design's circuit misses of the field added to
//! it. So perfect parts get the design's own verdict.

use num_complex::Complex64;

use crate::design::{Channel, Design};
use crate::network::{Band, Circuit, Network, Response, Sample};
use crate::numeric::evenly;
use crate::requirements::Sense;
use crate::requirements::{Evidence, Place, Point, Requirement, Span};

/// Where a band on the skirts is sampled: bandwidths beyond its nearer edge. Lobes between zeros lie within these.
const SKIRT: [f64; 10] = [0.0, 0.04, 0.09, 0.16, 0.25, 0.4, 0.6, 0.9, 1.4, 2.2];
/// The samples across the filter's own band, for each puck and besides.
const ACROSS: usize = 4;

/// One channel at the centre setting.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub centre_hz: f64,
    pub width_hz: f64,
    /// The worst return loss of a passband, or the depth of a notch.
    pub leak_db: f64,
}

pub(crate) struct Verdict {
    /// Of each channel; `None` if it has no band.
    pub readings: Vec<Option<Reading>>,
    /// The first kind of requirement that is missed.
    pub missed: Option<&'static str>,
}

pub(crate) struct Judge<'a> {
    network: &'a Network,
    gauges: Vec<Gauge<'a>>,
}

impl<'a> Judge<'a> {
    /// `None` if the design itself has no band.
    pub fn new(design: &'a Design) -> Option<Self> {
        let gauges = design.channels().into_iter().map(Gauge::new).collect::<Option<_>>()?;
        Some(Self { network: &design.network, gauges })
    }

    /// Each requirement at each of its points, as a share of its limit. Unlike a verdict, these are smooth in the circuit.
    pub(super) fn shares(&self, circuit: &Circuit) -> Option<Vec<Complex64>> {
        let mut shares = Vec::new();
        for (index, gauge) in self.gauges.iter().enumerate() {
            let built = gauge.read(&circuit.channel(self.network, index))?;
            shares.extend(gauge.requirements.iter().flat_map(|each| each.smooth_shares(&built)));
        }
        Some(shares)
    }

    pub fn verdict(&self, circuit: &Circuit) -> Verdict {
        let mut verdict = Verdict { readings: Vec::new(), missed: None };
        for (index, gauge) in self.gauges.iter().enumerate() {
            let built = gauge.read(&circuit.channel(self.network, index));
            verdict.readings.push(built.as_ref().map(Built::reading));
            verdict.missed = verdict.missed.or_else(|| built.map_or(Some("a band"), |built| built.missed()));
        }
        verdict
    }
}

/// One channel's requirements, and the design's own response at the points that stand for them.
struct Gauge<'a> {
    channel: Channel<'a>,
    requirements: Vec<Requirement>,
    /// The first whose span the design itself was not solved all through.
    unknown: Option<&'static str>,
    /// The centre setting, and then any ends of the range.
    settings: Vec<Setting>,
}

struct Setting {
    step: Option<usize>,
    /// As the design has it.
    place: Place,
    /// As the design has it, and as its circuit does.
    bands: [Band; 2],
    probes: Vec<Probe>,
    /// For each requirement, the places of its probes. A passband's loss and its return loss share most of theirs.
    uses: Vec<Vec<usize>>,
}

/// A frequency of a requirement.
struct Probe {
    /// What the design gives.
    own: Sample,
    /// What its circuit gives; `None` beyond the sweep, where errors in the circuit say nothing.
    drawn: Option<Sample>,
    follows_band: bool,
}

/// The band of a channel's circuit at a step, and its response.
fn rough_band(
    channel: &Channel,
    circuit: &Circuit,
    step: Option<usize>,
) -> Option<(Band, Response<'static>)> {
    let (order, bias) = (channel.network.order, channel.design.bias(step));
    let mean = (0..order).map(|puck| circuit.tuned_hz(puck, bias)).sum::<f64>() / order as f64;
    let response = circuit.response(bias);
    Some((response.rough_band(channel.filter, mean, channel.ideal_width())?, response))
}

impl<'a> Gauge<'a> {
    fn new(channel: Channel<'a>) -> Option<Self> {
        let channel = channel.at_ends();
        let requirements: Vec<Requirement> =
            channel.design.requirements().of_channel(channel.index).cloned().collect();
        let is_unknown = |each: &&Requirement| {
            let is_known = each.settings(&channel).into_iter().all(|step| channel.knows(each, step));
            each.bound.is_some() && channel.path().is_some() && !is_known
        };
        let unknown = requirements.iter().find(is_unknown).map(Requirement::noun);
        let steps = [None].into_iter().chain(channel.steps().into_iter().map(Some));
        let settings =
            steps.map(|step| Setting::new(&channel, &requirements, step)).collect::<Option<_>>()?;
        Some(Self { channel, requirements, unknown, settings })
    }

    /// What a circuit shows; `None` if it has no band at some setting.
    fn read(&self, circuit: &Circuit) -> Option<Built<'_>> {
        let states = self
            .settings
            .iter()
            .map(|setting| setting.read(&self.channel, circuit))
            .collect::<Option<_>>()?;
        Some(Built { gauge: self, states })
    }
}

impl Setting {
    fn new(channel: &Channel, requirements: &[Requirement], step: Option<usize>) -> Option<Self> {
        let (place, (drawn_band, drawn)) =
            (channel.place(step), rough_band(channel, &channel.circuit, step)?);
        let (response, (low, high, _)) = (channel.response(step), channel.design.grid());
        let (mut probes, mut uses) = (Vec::<Probe>::new(), Vec::new());
        for requirement in requirements {
            let (follows_band, mut own) = (matches!(requirement.span, Span::AboutBand(_)), Vec::new());
            let is_swept = |hz: &f64| follows_band && !requirement.is_stated() || (low..=high).contains(hz);
            let spans = requirement
                .spans_hz(&place)
                .into_iter()
                .filter(|_| requirement.settings(channel).contains(&step));
            for span in spans {
                let near = frequencies(channel, span, &place, follows_band).into_iter().filter(is_swept);
                let worst = requirement.level().and_then(|level| channel.worst(level, span, step));
                for sample in near.map(|hz| response.at(hz)).chain(worst) {
                    let known = probes
                        .iter()
                        .position(|it| it.own.hz == sample.hz && it.follows_band == follows_band);
                    own.push(known.unwrap_or_else(|| {
                        probes.push(Probe {
                            own: sample,
                            drawn: is_swept(&sample.hz).then(|| drawn.at(sample.hz)),
                            follows_band,
                        });
                        probes.len() - 1
                    }));
                }
            }
            uses.push(own);
        }
        Some(Self { step, place, bands: [place.band?, drawn_band], probes, uses })
    }

    fn read(&self, channel: &Channel, circuit: &Circuit) -> Option<State> {
        let ((now, response), [own, drawn]) = (rough_band(channel, circuit, self.step)?, self.bands);
        let band = Band {
            centre_hz: own.centre_hz + now.centre_hz - drawn.centre_hz,
            width_hz: own.width_hz + now.width_hz - drawn.width_hz,
            loss_db: own.loss_db + now.loss_db - drawn.loss_db,
        };
        let place = Place {
            band: Some(band),
            centre_hz: band.centre_hz,
            slide_hz: channel.slide_hz(self.step, band.centre_hz),
        };
        let moved = |probe: &Probe| {
            probe.own.hz
                + if probe.follows_band {
                    band.centre_hz - own.centre_hz
                } else {
                    place.slide_hz - self.place.slide_hz
                }
        };
        let mut found =
            response.at_each(self.probes.iter().filter(|it| it.drawn.is_some()).map(moved)).into_iter();
        let sample =
            |&Probe { own, drawn, .. }: &Probe| match drawn.and_then(|drawn| Some((drawn, found.next()?))) {
                Some((drawn, now)) => Sample {
                    s11: own.s11 + now.s11 - drawn.s11,
                    s21: own.s21 + now.s21 - drawn.s21,
                    s22: own.s22 + now.s22 - drawn.s22,
                    ..own
                },
                None => own,
            };
        Some(State { place, samples: self.probes.iter().map(sample).collect() })
    }
}

/// The few frequencies that stand for an interval.
fn frequencies(channel: &Channel, [from, to]: [f64; 2], place: &Place, follows_band: bool) -> Vec<f64> {
    let (width, is_above) = (channel.ideal_width(), from > place.centre_hz);
    if from == to {
        vec![from]
    } else if follows_band || from < place.centre_hz + width / 2.0 && to > place.centre_hz - width / 2.0 {
        evenly(from, to, ACROSS * (channel.network.order + 1) + 1).collect()
    } else {
        let (edge, away) = if is_above { (from, 1.0) } else { (to, -1.0) };
        SKIRT.map(|widths| (edge + away * widths * width).clamp(from, to)).into()
    }
}

/// What one circuit shows of one channel.
struct Built<'a> {
    gauge: &'a Gauge<'a>,
    /// At each of the gauge's settings.
    states: Vec<State>,
}

struct State {
    place: Place,
    /// At each probe.
    samples: Vec<Sample>,
}

impl Built<'_> {
    fn setting(&self, step: Option<usize>) -> usize {
        self.gauge.settings.iter().position(|setting| setting.step == step).unwrap_or(0)
    }

    fn missed(&self) -> Option<&'static str> {
        let is_missed = |each: &&Requirement| each.judge(self).is_some_and(|found| !found.is_met());
        self.gauge.unknown.or_else(|| self.gauge.requirements.iter().find(is_missed).map(Requirement::noun))
    }

    fn reading(&self) -> Reading {
        let (gauge, state) = (self.gauge, &self.states[0]);
        let is_leak = |each: &&Requirement| Sense::of(gauge.channel.filter).leaks.contains(&each.quantity);
        let mut leaks =
            gauge.requirements.iter().filter(is_leak).filter_map(|each| each.judge_at(self, None));
        Reading {
            centre_hz: state.place.centre_hz,
            width_hz: state.place.band.map_or(0.0, |band| band.width_hz),
            leak_db: leaks.next().map_or(0.0, |found| found.value),
        }
    }
}

impl Evidence for Built<'_> {
    fn steps(&self) -> Vec<usize> {
        self.gauge.settings.iter().filter_map(|setting| setting.step).collect()
    }

    fn place(&self, step: Option<usize>) -> Place {
        self.states[self.setting(step)].place
    }

    fn points(&self, requirement: &Requirement, step: Option<usize>) -> Vec<Point> {
        let (setting, own) =
            (self.setting(step), self.gauge.requirements.iter().position(|each| each == requirement));
        let places = own.into_iter().flat_map(|own| &self.gauge.settings[setting].uses[own]);
        places.map(|&place| self.states[setting].samples[place].into()).collect()
    }
}
