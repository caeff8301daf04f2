//! Holds the requirements far from the band in every lot of ceramic that the order sheet allows.
//!
//! The adjusters put a lot's band back, but not its spurious modes: a low lot needs deep discs, and those pull the other
//! modes down further than the lot raised them. So a design whose requirements such a mode could reach is solved again
//! in the lowest and the highest lot, tuned as `tune` would advise. Near the band, the tolerance study is the judge.

use super::Design;
use super::channels::{Channel, HIGHEST_SOLVED, SPURIOUS_SPAN};
use super::launch::Launch;
use super::session::Session;
use super::solved::LotSpot;
use super::survey::{Piece, Survey};
use super::tolerance::in_extreme_lots;
use crate::Result;
use crate::network::{Level, Sample};
use crate::numeric::extremes;
use crate::refine::sort_out;
use crate::requirements::errors::PEAK_ERROR_DB;
use crate::requirements::{Evidence, Point, Quantity, Requirement, SPURIOUS_CLEARANCE};

/// The most that a spurious mode moves from the design's lot to either limit, as a share of its frequency.
const MODE_SHIFT: f64 = 0.05;
/// A response that is far from any mode changes by less than this factor in amplitude, from lot to lot.
const DRIFT: f64 = 1.4;
/// The band's own skirts end this many bandwidths from its centre.
const SKIRTS: f64 = 4.0;

/// The part of a requirement that lies beyond the band's own skirts, at one setting.
#[derive(Debug, Clone, Copy)]
pub(super) struct FarBand {
    level: Level,
    limit_db: f64,
    pub step: Option<usize>,
    pub span_hz: [f64; 2],
    /// 1 if it lies above the band, and −1 if below.
    away: f64,
    /// Where the skirt ends on its side.
    skirt_hz: f64,
}

impl FarBand {
    pub fn contains(&self, hz: f64) -> bool {
        (self.span_hz[0]..=self.span_hz[1]).contains(&hz)
    }

    pub fn margin_db(&self, sample: &Sample) -> f64 {
        self.level.margin_db(self.level.db(sample), self.limit_db)
    }

    /// Whether a sample is so far inside the limit that no [`DRIFT`] could take it out.
    fn is_safe(&self, sample: &Sample) -> bool {
        match self.level {
            Level::Loss => DRIFT * self.level.db(sample) <= self.limit_db,
            Level::Attenuation | Level::ReturnLoss => self.margin_db(sample) >= 20.0 * DRIFT.log10(),
        }
    }

    /// The frequencies from which a mode could move into it.
    fn surroundings_hz(&self) -> [f64; 2] {
        let [low, high] = [self.span_hz[0] * (1.0 - MODE_SHIFT), self.span_hz[1] * (1.0 + MODE_SHIFT)];
        if self.away > 0.0 { [low.max(self.skirt_hz), high] } else { [low, high.min(self.skirt_hz)] }
    }

    /// Whether a mode could be on one side of it in one lot that is solved, and on the other in the next.
    fn can_be_crossed(&self) -> bool {
        self.span_hz[1] < self.span_hz[0] * (1.0 + MODE_SHIFT)
    }

    /// The frequencies to solve for it.
    fn solved_hz(&self) -> [f64; 2] {
        if self.can_be_crossed() { self.surroundings_hz() } else { self.span_hz }
    }

    /// The points to keep of some rising samples: the worst, and the nearest to the band that has no margin.
    fn telling(&self, samples: &[Sample]) -> impl Iterator<Item = Sample> {
        let inside = || samples.iter().copied().filter(|sample| self.contains(sample.hz));
        // What starts with little margin is the band's own skirt.
        let is_marginal = |sample: &Sample| self.margin_db(sample) < PEAK_ERROR_DB;
        let first = match self.away > 0.0 {
            true => inside().skip_while(is_marginal).find(is_marginal),
            false => inside().rev().skip_while(is_marginal).find(is_marginal),
        };
        self.level.worst(inside()).into_iter().chain(first)
    }

    /// A peak that fails the limit and passes through this band between two lots, placed in the band's middle.
    fn crossing(&self, lots: [&[Sample]; 2]) -> Option<Sample> {
        let failing_peaks = |samples: &[Sample]| -> Vec<Sample> {
            let peaks = samples.windows(3).filter(|three| self.level.peaks_in(three)).map(|three| three[1]);
            peaks.filter(|peak| self.margin_db(peak) < 0.0).collect()
        };
        let ([first, second], [from, to]) = (lots.map(failing_peaks), self.span_hz);
        let straddle = |(a, b): &(&Sample, &Sample)| {
            let [low, high] = extremes([a.hz, b.hz]);
            low < from && to < high && high < low * (1.0 + MODE_SHIFT)
        };
        let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (a, b)));
        let worst = self.level.worst(pairs.filter(straddle).map(|(a, _)| *a))?;
        Some(Sample { hz: (from + to) / 2.0, ..worst })
    }
}

impl Channel<'_> {
    /// The parts of a stated level's span that lie beyond the band's own skirts at a step.
    pub(super) fn far_bands_of(&self, requirement: &Requirement, step: Option<usize>) -> Vec<FarBand> {
        let (Some(level), Some(limit_db), true) =
            (requirement.level(), requirement.limit(), requirement.is_stated())
        else {
            return Vec::new();
        };
        let place = self.place(step);
        let centre = self.filter.centre.hz() + place.slide_hz;
        let beyond = |[from, to]: [f64; 2]| {
            let away = if from > centre { 1.0 } else { -1.0 };
            let skirt_hz = centre + away * (SKIRTS * self.ideal_width()).min(SPURIOUS_CLEARANCE * centre);
            let span_hz = if away > 0.0 { [from.max(skirt_hz), to] } else { [from, to.min(skirt_hz)] };
            (span_hz[0] <= span_hz[1]).then_some(FarBand { level, limit_db, step, span_hz, away, skirt_hz })
        };
        requirement.spans_hz(&place).into_iter().filter_map(beyond).collect()
    }

    fn far_bands(&self) -> Vec<FarBand> {
        let mut bands = Vec::new();
        for requirement in self.design.requirements().of_channel(self.index) {
            bands.extend(
                requirement.settings(self).into_iter().flat_map(|step| self.far_bands_of(requirement, step)),
            );
        }
        bands
    }

    /// Whether another lot could spoil a band: if a mode is within reach of it, or it has little to spare where the
    /// tolerance study does not look.
    fn is_exposed(&self, band: &FarBand) -> bool {
        let Some(wide) = self.path().and_then(|path| path.wide.as_ref()) else { return false };
        let ([low, high], (studied_from, studied_to, _)) = (band.surroundings_hz(), self.design.grid());
        let is_near = |hz: f64| (low..=high).contains(&hz);
        let is_unstudied = |hz: f64| is_near(hz) && !(studied_from..=studied_to).contains(&hz);
        high > wide.span_hz()[1]
            || wide.spurious.iter().any(|peak| is_near(peak.hz))
            || wide.samples().any(|sample| is_unstudied(sample.hz) && !band.is_safe(&sample))
    }

    /// Whether another lot could spoil a requirement at a step, and none was solved.
    pub(super) fn lacks_a_lot(&self, requirement: &Requirement, step: Option<usize>) -> bool {
        let is_unsolved =
            |band: &FarBand| self.in_other_lots(band.span_hz, step).is_empty() && self.is_exposed(band);
        self.far_bands_of(requirement, step).iter().any(is_unsolved)
    }
}

impl Design {
    /// The errors in the lot's permittivity, in per cent, between which every far band holds. A margin in decibels is
    /// taken to fall evenly towards each lot that was solved, which understates it on the way.
    pub(super) fn clean_lots(&self) -> [f64; 2] {
        let mut clean = [f64::NEG_INFINITY, f64::INFINITY];
        for channel in
            self.channels().iter().filter(|_| self.solved.as_ref().is_some_and(|it| !it.lots.is_empty()))
        {
            let drawn: Vec<Sample> = self.wide_sweep(channel.index, &[]).unwrap_or_default();
            for band in channel.far_bands() {
                let inside = drawn.iter().filter(|sample| band.contains(sample.hz));
                let spare =
                    inside.map(|sample| band.margin_db(sample)).reduce(f64::min).unwrap_or(0.0).max(0.0);
                for Point { sample, lot } in channel.in_other_lots(band.span_hz, band.step) {
                    let lack = -band.margin_db(&sample);
                    if lack > 0.0 {
                        let last = lot * spare / (spare + lack);
                        clean = if lot < 0.0 {
                            [clean[0].max(last), clean[1]]
                        } else {
                            [clean[0], clean[1].min(last)]
                        };
                    }
                }
            }
        }
        clean
    }
}

/// A band that another lot could spoil, and its samples in the lot that is being solved.
struct Exposed<'a> {
    channel: &'a Channel<'a>,
    band: FarBand,
    samples: Vec<Sample>,
}

/// What the other lots give: the telling points of each exposed band, and any spurious modes near the centre.
#[derive(Default)]
struct Found {
    spots: Vec<LotSpot>,
    spurious_hz: Vec<f64>,
}

/// Solves the other lots, if they could spoil a requirement. `has_near_mode` is whether a spurious mode comes near the band
/// at an end of the adjusters' travel. If they cannot be solved, a warning says why, and those requirements are not met.
pub(super) fn solve(session: &Session, design: &mut Design, launch: &Launch, has_near_mode: bool) {
    // A mask says for itself where a mode may not be.
    let seeks_modes = has_near_mode && design.requirements().find(0, Quantity::Clearance).is_some();
    let centre = design.spec.filter.centre.hz();
    match in_other_lots(session, design, launch, seeks_modes) {
        Ok(Found { spots, spurious_hz }) => {
            let Some(solved) = &mut design.solved else { return };
            let modes = spurious_hz.into_iter().chain(solved.nearest_spurious_hz);
            solved.nearest_spurious_hz =
                modes.min_by(|a, b| (a - centre).abs().total_cmp(&(b - centre).abs()));
            solved.lots = spots;
        }
        Err(error) => {
            design.warnings.push(format!("other lots of ceramic could not be solved: {}", error.message()))
        }
    }
}

fn in_other_lots(session: &Session, design: &Design, launch: &Launch, seeks_modes: bool) -> Result<Found> {
    let (channels, centre, mut exposed) = (design.channels(), design.spec.filter.centre.hz(), Vec::new());
    for channel in &channels {
        let bands = channel.far_bands().into_iter().filter(|band| channel.is_exposed(band));
        exposed.extend(bands.map(|band| Exposed { channel, band, samples: Vec::new() }));
    }
    let round_the_centre =
        seeks_modes.then(|| [-SPURIOUS_SPAN, SPURIOUS_SPAN].map(|share| centre * (1.0 + share)));
    let spans: Vec<[f64; 2]> =
        exposed.iter().map(|each| each.band.solved_hz()).chain(round_the_centre).collect();
    let mut found = Found::default();
    if spans.is_empty() {
        return Ok(found);
    }
    let [low, high] = extremes(spans.into_iter().flatten());
    let span_hz = [low, high.min(HIGHEST_SOLVED * centre)];

    for (lot, geometry) in in_extreme_lots(design)? {
        let doing = if lot < 0.0 { "the lowest lot of ceramic" } else { "the highest lot of ceramic" };
        let survey = Survey { session, doing, spec: &design.spec, geometry: &geometry, launch: Some(launch) };
        survey.cover(span_hz, &mut |mut piece: Piece| {
            for step in design.settings() {
                if step.is_some() {
                    piece.solution.set_varactors_of_pucks(&design.circuit.varactors_pf(design.bias(step)))?;
                }
                if seeks_modes && piece.covers(centre) {
                    let modes = piece.solution.modes();
                    let [_, spurious] = sort_out(modes, design.network.order)?;
                    let all = spurious.into_iter().map(|mode| 1e9 * modes[mode].ghz);
                    found.spurious_hz.extend(all.filter(|hz| (hz / centre - 1.0).abs() < SPURIOUS_SPAN));
                }
                for each in exposed.iter_mut().filter(|each| each.band.step == step) {
                    let path = (each.channel.filter, [0, 1 + each.channel.index]);
                    each.samples.extend(piece.trace(
                        path,
                        each.band.solved_hz(),
                        &each.band.span_hz,
                        None,
                    )?);
                }
            }
            Ok(())
        })?;
        for Exposed { channel, band, samples } in &mut exposed {
            let spot = |lot: f64, sample: Sample| LotSpot::new(lot, channel.index, band.step, &sample);
            samples.sort_by(|a, b| a.hz.total_cmp(&b.hz));
            found.spots.extend(band.telling(samples).map(|sample| spot(lot, sample)));
            if band.can_be_crossed() {
                let drawn = design.wide_sweep(channel.index, &[]).unwrap_or_default();
                found.spots.extend(band.crossing([samples, &drawn]).map(|sample| spot(lot / 2.0, sample)));
            }
            samples.clear();
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::numeric::evenly;

    const SPOT: FarBand = FarBand {
        level: Level::Attenuation,
        limit_db: 30.0,
        step: None,
        span_hz: [4.6e9, 4.61e9],
        away: 1.0,
        skirt_hz: 3.6e9,
    };

    /// A resonance of Q 2000 that passes half the wave.
    fn mode_at(ghz: f64) -> Vec<Sample> {
        let sample = |hz: f64| {
            let s21 = 0.5 / Complex64::new(1.0, 4000.0 * (hz / (1e9 * ghz) - 1.0));
            Sample { hz, s11: Complex64::ONE, s21, s12: s21, s22: Complex64::ONE }
        };
        evenly(4.3e9, 4.9e9, 601).map(sample).collect()
    }

    #[test]
    fn a_mode_that_passes_through_a_narrow_stop_between_two_lots_spoils_it() {
        let [below, above, further] = [4.54, 4.67, 4.78].map(mode_at);
        assert!([&below, &above].iter().all(|lot| SPOT.telling(lot).all(|it| SPOT.margin_db(&it) > 0.0)));
        let crossing = SPOT.crossing([&below, &above]).unwrap();
        assert!(SPOT.contains(crossing.hz) && (SPOT.margin_db(&crossing) - (6.02 - 30.0)).abs() < 0.01);
        assert_eq!(SPOT.crossing([&above, &further]), None);
    }

    #[test]
    fn a_lot_keeps_its_worst_point_and_the_first_with_no_margin() {
        let band = FarBand { span_hz: [4.3e9, 4.9e9], ..SPOT };
        let samples = mode_at(4.7);
        let [worst, first] = band.telling(&samples).collect::<Vec<_>>()[..] else { panic!() };
        // The skirt is at 31 dB where 4000 times the offset is 17.7, which is 20.8 MHz from the peak.
        assert!((worst.hz - 4.7e9).abs() < 1.0 && (first.hz - 4.68e9).abs() < 1.0, "{worst:?} {first:?}");
    }
}
