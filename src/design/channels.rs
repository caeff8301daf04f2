//! One channel of a design, and what its response shows the judge. A plain filter is its own one channel.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::Design;
use super::solved::Path;
use crate::network::{Band, Circuit, Fineness, Level, Network, Response, Sample};
use crate::numeric::evenly;
use crate::requirements::{self, Evidence, Place, Point, Quantity, Requirement, held_to_range};
use crate::spec::Filter;

/// What every full-wave design solves, over its centre.
pub(super) const USUAL_SPAN: [f64; 2] = [0.7, 1.5];
/// The highest that is solved, over the centre, which takes in the second harmonic of a wide band. The modes grow in number
/// as the cube of the frequency.
pub(crate) const HIGHEST_SOLVED: f64 = 2.2;
/// Spurious modes are sought within this fraction of the centre.
pub(super) const SPURIOUS_SPAN: f64 = 0.08;
/// Stored frequencies are rounded by less than this.
pub(super) const ROUNDING_HZ: f64 = 1.0;
/// The points of an interval from which a ripple is read.
const RIPPLE_POINTS: usize = 101;

/// How far above its centre an estimate's circuit is trusted, and about where the next modes let power through, over the
/// centre. The first allows for the skirts of those modes, and for the lot of ceramic.
pub(super) struct NextModes {
    pub clean_to: f64,
    pub from: f64,
}

const SOLID_PUCKS: NextModes = NextModes { clean_to: 1.1, from: 1.15 };
const RINGS: NextModes = NextModes { clean_to: 1.27, from: 1.3 };

/// The two-port from the first port to one of the others. Its pucks count from the first port.
#[derive(Clone)]
pub(crate) struct Channel<'a> {
    pub design: &'a Design,
    pub index: usize,
    pub filter: &'a Filter,
    pub network: Network,
    /// Any other channels' pucks come after its own.
    pub circuit: Cow<'a, Circuit>,
    /// The steps of the bias that the judge is shown.
    steps: Vec<usize>,
    /// At the centre setting, and then at each step.
    bands: Vec<OnceLock<Option<Band>>>,
}

impl Design {
    pub(crate) fn ports(&self) -> usize {
        self.network.ports()
    }

    pub(crate) fn channel(&self, index: usize) -> Channel<'_> {
        let steps = self.tuning.as_ref().map_or(0, |tuning| tuning.steps.len());
        Channel {
            design: self,
            index,
            filter: &self.spec.filter.each_channel()[index],
            network: self.network.channel(index),
            circuit: self.circuit.channel(&self.network, index),
            steps: (0..steps).collect(),
            bands: vec![OnceLock::new(); 1 + steps],
        }
    }

    pub(crate) fn channels(&self) -> Vec<Channel<'_>> {
        (0..self.network.channels.len()).map(|index| self.channel(index)).collect()
    }

    /// What an estimate, which solves no spurious mode, expects of them.
    pub(super) fn next_modes(&self) -> NextModes {
        if self.plan.bore.is_some() { RINGS } else { SOLID_PUCKS }
    }
}

impl<'a> Channel<'a> {
    /// This channel, with only the two ends of any range shown to the judge.
    pub(super) fn at_ends(mut self) -> Self {
        self.steps = self.steps.first().into_iter().chain(self.steps.last()).copied().collect();
        self
    }

    pub(super) fn path(&self) -> Option<&'a Path> {
        self.design.solved.as_ref().map(|solved| &solved.paths[self.index])
    }

    /// The 3 dB width of its lossless ideal, in hertz.
    pub fn ideal_width(&self) -> f64 {
        requirements::ideal_width(self.filter, self.network.order)
    }

    /// The response at a step, or with `None` at the centre setting.
    pub fn response(&self, step: Option<usize>) -> Response<'a> {
        self.design.response_along(self.index, step)
    }

    pub fn band(&self, step: Option<usize>) -> Option<Band> {
        let near_hz = self.stepped_hz(step).unwrap_or(self.filter.centre.hz());
        let find = || self.response(step).band(self.filter, near_hz, self.ideal_width());
        *self.bands[step.map_or(0, |step| 1 + step)].get_or_init(find)
    }

    /// The centre that the schedule lists for a step.
    fn stepped_hz(&self, step: Option<usize>) -> Option<f64> {
        Some(self.design.tuning.as_ref()?.steps.get(step?)?.centre_hz)
    }

    /// How far its fixed spans slide at a step, for a band whose centre is somewhere.
    pub fn slide_hz(&self, step: Option<usize>, centre_hz: f64) -> f64 {
        let (Some(tuning), Some(step)) = (&self.design.spec.tuning, step) else { return 0.0 };
        let tuned_by = centre_hz - self.band(None).map_or(self.filter.centre.hz(), |band| band.centre_hz);
        held_to_range(tuned_by, tuning.range.hz(), step, tuning.steps)
    }

    /// The frequencies between which the response is known.
    pub(super) fn known_hz(&self) -> [f64; 2] {
        match self.path() {
            Some(path) => path.wide.as_ref().map_or(path.response.band_hz(), |wide| wide.span_hz()),
            None => [USUAL_SPAN[0], self.design.next_modes().clean_to]
                .map(|ratio| ratio * self.filter.centre.hz()),
        }
    }

    /// Whether the response is known all through a requirement's span at a step.
    pub fn knows(&self, requirement: &Requirement, step: Option<usize>) -> bool {
        let [low, high] = self.known_hz();
        let is_known = |[from, to]: [f64; 2]| {
            let has_spot = || {
                self.path()
                    .is_some_and(|it| it.at(step).spots().any(|it| (it.hz - from).abs() <= ROUNDING_HZ))
            };
            low - ROUNDING_HZ <= from && to <= high + ROUNDING_HZ || from == to && has_spot()
        };
        !requirement.is_stated()
            || self.design.solved.as_ref().is_some_and(|solved| solved.awaits_wide)
            || requirement.spans_hz(&self.place(step)).into_iter().all(is_known)
    }

    /// The worst known point between two frequencies at a step, in the design's own lot of ceramic.
    pub(super) fn worst(&self, level: Level, [from, to]: [f64; 2], step: Option<usize>) -> Option<Sample> {
        let (response, near) = (self.response(step), self.path().map(|path| path.at(step)));
        let [low, high] = near.map_or(self.known_hz(), |near| near.band_hz());
        let found = match near {
            _ if from == to => (low..=high).contains(&from).then(|| response.at(from)),
            Some(_) => response.worst(level, [from.max(low), to.min(high)], Fineness::SEARCHING),
            None => response.worst(level, [from.max(low), to.min(high)], Fineness::FOLLOWING),
        };
        let spots = near.into_iter().flat_map(|near| near.spots());
        level.worst(
            spots.filter(|spot| (from - ROUNDING_HZ..=to + ROUNDING_HZ).contains(&spot.hz)).chain(found),
        )
    }

    /// What other lots of ceramic give between two frequencies at a step.
    pub(super) fn in_other_lots(&self, [from, to]: [f64; 2], step: Option<usize>) -> Vec<Point> {
        let spots = self.design.solved.iter().flat_map(|solved| &solved.lots);
        let own = spots.filter(|spot| spot.channel == self.index && spot.step == step);
        let within = own.filter(|spot| (from - ROUNDING_HZ..=to + ROUNDING_HZ).contains(&spot.hz));
        within.map(|spot| Point { sample: spot.sample(), lot: spot.lot }).collect()
    }
}

impl Evidence for Channel<'_> {
    fn steps(&self) -> Vec<usize> {
        self.steps.clone()
    }

    fn place(&self, step: Option<usize>) -> Place {
        // The centre bias puts a tunable band on the spec's centre.
        let band = self.band(step);
        let found = band.filter(|_| self.design.tuning.is_none()).map(|band| band.centre_hz);
        let centre_hz = self.stepped_hz(step).or(found).unwrap_or(self.filter.centre.hz());
        Place { band, centre_hz, slide_hz: self.slide_hz(step, centre_hz) }
    }

    fn points(&self, requirement: &Requirement, step: Option<usize>) -> Vec<Point> {
        let mut points = Vec::new();
        for [from, to] in requirement.spans_hz(&self.place(step)) {
            match requirement.level().filter(|_| requirement.is_stated()) {
                Some(level) => {
                    points.extend(self.worst(level, [from, to], step).map(Point::from));
                    points.extend(self.in_other_lots([from, to], step));
                }
                // A prototype's own spans lie within every sweep, and have no narrow peaks.
                None => {
                    let hz = evenly(from, to, if from == to { 1 } else { RIPPLE_POINTS });
                    points.extend(self.response(step).at_each(hz).into_iter().map(Point::from));
                }
            }
        }
        points
    }

    fn fact(&self, quantity: Quantity) -> Option<f64> {
        let (design, centre) = (self.design, self.design.spec.filter.centre.hz());
        match quantity {
            Quantity::Clearance => Some(
                design
                    .solved
                    .as_ref()?
                    .nearest_spurious_hz
                    .map_or(SPURIOUS_SPAN, |hz| (hz / centre - 1.0).abs()),
            ),
            Quantity::Power => Some(design.power_limit_dbm().unwrap_or(f64::NEG_INFINITY)),
            Quantity::Yield => design.tuned_yield(),
            _ => None,
        }
    }
}
