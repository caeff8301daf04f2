//! Sizes the tuner: the least loss that covers the range and bears the power, with the tuner's own resonances clear.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Seat;
use super::frame::{Frame, tidy};
use super::tuned::{Tuned, half, strips, via_ohm};
use crate::models::can::Mode;
use crate::models::microstrip::Microstrip;
use crate::models::track::Strip;
use crate::models::wavenumber;
use crate::network::{CouplingMatrix, Network};
use crate::numeric::{cubic, evenly, extremes};
use crate::requirements::ideal_width;
use crate::spec::{Spec, Tuning};
use crate::topology::bias_feed::RESISTOR_PF;
use crate::topology::dimensions::TunerSize;
use crate::topology::tuners::ended::{bypass_room, fold};
use crate::topology::tuners::{self, Family, bias_width, chip, span};
use crate::units::{Frequency, Voltage};
use crate::{Error, Refusal, Result};

/// The least range to size for, over that asked. The allowance for the diodes' spread comes on top, where it can be had.
const SPARE_RANGE: f64 = 1.04;
/// The least power to size for, over that asked, in decibels.
const SPARE_POWER_DB: f64 = 1.0;
/// How far from the band, as a fraction, the tuner's own resonances must stay at every bias.
const CLEAR: f64 = 0.12;
/// How far from the band the resonance through the vias should stay, from the least to the best. Its model leaves out the pads and the
/// coupling between tuners, which lower it by up to 7 % of the centre.
const COMMON_CLEAR: [f64; 3] = [0.12, 0.15, 0.18];
/// The longest section of a ring or an arc, in radians. At a quarter wave it resonates whatever the diodes do.
const LONGEST: f64 = 1.2;
/// The widest track, over the puck's diameter, and the ratio of each width tried to the one before. A wider
/// track has less inductance, so it tunes further and loses more.
const WIDEST: f64 = 0.2;
const WIDTH_STEP: f64 = 1.06;
/// No notch is wider than this share of its centre, however far apart its passbands are.
const WIDEST_NOTCH: f64 = 0.03;
/// The shortest stub, in mm.
const STUB: f64 = 0.25;
/// The angles to try from the middle of an arc to the end of its land, in degrees.
const ARC_ENDS: [f64; 4] = [155.0, 135.0, 115.0, 95.0];

/// How closely the sizes are tried. A coarse search has a ninth as many.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Grid {
    Coarse,
    Fine,
}

/// What the fullest puck holds at the worst frequency in the band, against the logarithm of what its tuner and it
/// add to the reciprocal of its Q. Both are as [`CouplingMatrix::most_stored`] has them.
fn stored(spec: &Spec, network: &Network, own_damping: f64) -> Vec<[f64; 2]> {
    let (filter, width) = (&spec.filter, ideal_width(&spec.filter, network.order));
    let at = |log_damping: f64| {
        let matrix = CouplingMatrix::new(filter, network, (-log_damping).exp());
        let band = evenly(-0.75, 0.75, 13 + 6 * network.order).map(|by| filter.centre.hz() + by * width);
        [log_damping, extremes(band.map(|hz| matrix.most_stored(hz)))[1]]
    };
    evenly(own_damping.ln(), own_damping.ln() + 4.0, 9).map(at).collect()
}

/// The tuners that fit under a puck.
pub(crate) struct Tuners<'a, 'b> {
    spec: &'a Spec,
    family: Family,
    pucks: usize,
    /// Whether range is spared for the diodes' spread.
    spares_range: bool,
    /// The range that a puck needs, over that of the band.
    spare: f64,
    frame: &'b Frame,
    mode: &'b Mode,
    /// The least radius of the track's inner edge.
    inside: f64,
    /// Every size that can be built, with the first span of bias.
    sizes: Vec<Tuned<'a>>,
    stub: Microstrip,
    /// Empty unless a power is asked.
    stored: Vec<[f64; 2]>,
}

impl<'a, 'b> Tuners<'a, 'b> {
    /// Those that lie within a seat, or as nearly as any can.
    pub fn new(
        spec: &'a Spec,
        tuning: &'a Tuning,
        network: &Network,
        seat: &'b Seat,
        grid: Grid,
    ) -> Result<Self> {
        let (family, Seat { frame, mode, outermost }) = (Family::of(tuning)?, seat);
        let inside = family.innermost(spec, frame.spacer.diameter, frame.line_width);
        let stub =
            Microstrip::new(&frame.stack.substrate, bias_width(spec), wavenumber(spec.filter.centre.hz()));
        let stored = tuning.power.map(|_| stored(spec, network, mode.damping)).unwrap_or_default();
        // A through line does not tune. Each section holds the band back by about half its length in radians times the
        // fractional bandwidth.
        let held_back =
            if network.has_line() { 4.0 * spec.filter.fractional_bandwidth().min(WIDEST_NOTCH) } else { 0.0 };
        let (pucks, spare, sizes) = (network.order, SPARE_RANGE + held_back, Vec::new());
        let mut search = Self {
            spec,
            family,
            pucks,
            spares_range: false,
            spare,
            frame,
            mode,
            inside,
            sizes,
            stub,
            stored,
        };
        let (widths, stride) = (search.widths(tuning)?, if grid == Grid::Coarse { 3 } else { 1 });
        let radii = usize::div_ceil(if family.is_ring() { 20 } else { 8 }, stride);
        let outermost = outermost.max(1.2 * (inside + widths[0])).min(0.9 * mode.radius);
        for width in widths.into_iter().step_by(stride).filter(|width| inside + width < outermost) {
            let strips = strips(spec, tuning, family, mode, width);
            for radius in evenly(inside + width / 2.0, outermost - width / 2.0, radii).map(tidy) {
                let sized = search.at(tuning, &strips, TunerSize { radius, width, stub: STUB, arm: 0.0 });
                search.sizes.extend(sized);
            }
        }
        Ok(search)
    }

    pub fn sparing(self, spares_range: bool) -> Self {
        Self { spares_range, ..self }
    }

    /// Of some that cover the range, the one that keeps its common mode farthest off, and then best trades its loss against
    /// the allowance for the diodes' spread.
    pub fn pick(&self, all: &[Tuned<'a>]) -> Option<Tuned<'a>> {
        let mut enough = Vec::new();
        for one in all {
            let surplus = one.range_hz() / (self.spare * one.tuning.range.hz());
            if surplus >= 1.0 {
                let allowance = if self.spares_range { one.diode_allowance(self.pucks) } else { 1.0 };
                let shortfall = (allowance / surplus - 1.0).max(0.0);
                let mut one = *one;
                one.shortfall = shortfall;
                enough.push((one.worst_damping() * one.shortfall_handicap(), one));
            }
        }
        enough.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<Tuned> = None;
        for one in enough.into_iter().map(|(_, one)| self.with_stub(one)) {
            best = best.filter(|best| best.clear >= one.clear).or(Some(one));
            if one.clear == COMMON_CLEAR.len() {
                break;
            }
        }
        best
    }

    /// The greatest range that some could be asked for.
    pub fn reach_hz(&self, all: &[Tuned]) -> f64 {
        all.iter().map(Tuned::range_hz).fold(0.0, f64::max) / self.spare
    }

    /// Those for a span of bias that bear the power.
    pub fn candidates(&self, tuning: &'a Tuning) -> Vec<Tuned<'a>> {
        let mut all = self.buildable(tuning);
        all.retain(|one| tuning.power.is_none_or(|power| self.limit_dbm(one) >= power.dbm()));
        all
    }

    /// The power that a tuner may be asked to bear.
    fn limit_dbm(&self, tuned: &Tuned) -> f64 {
        let at = |bias: Voltage| {
            let log_damping = (self.mode.damping + tuned.at(bias).1).ln();
            let stored = cubic(&self.stored, log_damping.min(self.mode.damping.ln() + 4.0));
            let room = extremes(tuned.tuning.varactor.room(bias))[0];
            20.0 * (room / (tuned.swing(bias) * (1e-3 * stored).sqrt())).log10()
        };
        extremes(tuned.tuning.bias.map(at))[0] - SPARE_POWER_DB
    }

    /// The best of them. `tuning` may differ from the first in its bias.
    pub fn best(&self, tuning: &'a Tuning) -> Result<Tuned<'a>> {
        let all = self.candidates(tuning);
        self.pick(&all).ok_or_else(|| self.refusal(tuning, self.reach_hz(&all)))
    }

    fn refusal(&self, tuning: &'a Tuning, reach_hz: f64) -> Error {
        let (name, noun) = (&tuning.varactor.name, self.family.noun());
        if reach_hz > 0.0 {
            let (most, at) =
                (Frequency::from_hz(reach_hz), tuning.power.map(|power| format!(" at {power:.3}")));
            let cause = format!(
                "the best {noun} with the {name} tunes this puck over {most:.3}{}, short of {}",
                at.unwrap_or_default(),
                tuning.range
            );
            let times = tuning.range.hz() / reach_hz;
            return Error::refused(Refusal::ShortRange { times }, cause).at_key("tuning.range");
        }
        if let Some(power) = tuning.power.filter(|_| !self.buildable(tuning).is_empty()) {
            let [low, high] = tuning.bias;
            let cause =
                format!("no {noun} with the {name} bears {power:.3} at every bias from {low} to {high}");
            return Error::refused(Refusal::ShortPower, cause).at_key("tuning.power");
        }
        let cause = format!(
            "with the {name}, no {noun} both fits under the puck and keeps its own resonance off the band"
        );
        Error::refused(Refusal::TunerMisfit, cause).at_key("tuning.varactor")
    }

    fn widths(&self, tuning: &Tuning) -> Result<Vec<f64>> {
        let (package, fab) = (&tuning.varactor.package, &self.spec.fab);
        let mut for_pads = tuners::Seat::new(package, self.inside + package.pad[1].mm()).least_width;
        if self.family == Family::OneDiodeLoop {
            for_pads =
                for_pads.max(tuners::Seat::new(chip(), self.inside + chip().pad[1].mm() / 2.0).least_width);
        }
        let least = tidy(for_pads.max(fab.min_via_pad.mm() + 0.02).max(fab.min_track.mm()));
        match tuning.track_width {
            Some(width) if width.mm() < least => Err(Error::refused(
                Refusal::TunerMisfit,
                format!("a track {width} wide cannot hold its diodes' pads and its via"),
            )
            .with_hint(format!("raise tuning.track_width to {least} mm, or leave it out"))
            .at_key("tuning.track_width")),
            Some(width) => Ok(vec![width.mm()]),
            None => {
                let widest = WIDEST * self.frame.puck.diameter;
                let wider = |width: &f64| Some(tidy(width * WIDTH_STEP)).filter(|&next| next < widest);
                Ok(std::iter::successors(Some(least), wider).collect())
            }
        }
    }

    /// Those that keep off their own resonance over a span of bias.
    fn buildable(&self, tuning: &'a Tuning) -> Vec<Tuned<'a>> {
        Tuned::with_span(&self.sizes, tuning).filter(Tuned::off_resonance).map(Tuned::centred).collect()
    }

    /// The tuners of one radius and width that can be built.
    fn at(&self, tuning: &'a Tuning, strips: &[Strip; 2], size: TunerSize) -> Vec<Tuned<'a>> {
        let (spec, package) = (self.spec, &tuning.varactor.package);
        let with = |size| Tuned::uncentred(spec, tuning, self.family, self.mode, strips, size);
        let [to_via, to_end] = half(spec, tuning, self.family, &size).tail();
        if self.family == Family::Line {
            let ([run, stub], phase) = (bypass_room(spec), strips[0].bare.phase);
            let bare = TunerSize { arm: FRAC_PI_2 / phase - to_via, stub: tidy(stub), ..size };
            // The puck slows the line, which shortens its quarter wave.
            let slowed = with(bare).ring.angle / phase - bare.arm;
            let size = TunerSize { arm: tidy(bare.arm - slowed), ..bare };
            return (fold(package, &size)[0] >= run).then(|| with(size)).into_iter().collect();
        }
        let seat = tuners::Seat::new(package, size.radius);
        let fits = seat.least_width <= size.width
            && seat.distance - package.body[1].mm() / 2.0 >= self.inside
            && (2.0 * size.radius - size.width) * seat.half_gap.to_radians().sin() > spec.fab.min_space.mm();
        let arms = match self.family {
            Family::Arc => {
                let arms = ARC_ENDS.into_iter().map(|angle| tidy(angle.to_radians() * size.radius - to_end));
                arms.filter(|&arm| arm > span(package)).collect()
            }
            _ => vec![0.0],
        };
        let sized = arms.into_iter().filter(|_| fits).map(|arm| with(TunerSize { arm, ..size }));
        sized.filter(|one| one.ring.angle <= LONGEST).collect()
    }

    /// With the length of bias stub that keeps the common mode farthest from the band.
    pub fn with_stub(&self, mut one: Tuned<'a>) -> Tuned<'a> {
        let (TunerSize { radius, width, .. }, stub) = (one.size, &self.stub);
        if self.family == Family::Line {
            // Its bypass capacitor sees to that.
            one.clear = COMMON_CLEAR.len();
            return one;
        }
        let run = self.frame.width / 2.0 - radius - width / 2.0 - span(chip()) - STUB;
        // The length of stub that has the capacitance of the choke, which leads to a matched line.
        let choke = TAU * self.spec.filter.centre.hz() * RESISTOR_PF * 1e-12 * stub.impedance / stub.phase;
        // Half of a link hangs on the same null.
        let link = if self.family == Family::FourDiodeLoop { FRAC_PI_2 * radius } else { 0.0 };
        let (gaps, via) = (self.family.diodes().max(2) as f64, via_ohm(self.spec));
        let kept = |length: f64| {
            let whole = length + width / 2.0 + link + choke;
            let mode = |ratio, all: f64| {
                one.ring.common_mode(ratio, [all / gaps, ratio * via], self.family.is_ring(), stub, whole)
            };
            (COMMON_CLEAR.into_iter().take_while(|&clear| one.keeps_its_sign(clear, mode)).count(), length)
        };
        // The two nulls of a four-diode loop resonate apart, and a long stub would only lower one of them.
        let longest = if link > 0.0 { STUB } else { run.max(STUB) };
        (one.clear, one.size.stub) =
            evenly(longest, STUB, 4).map(tidy).map(kept).max_by_key(|kept| kept.0).unwrap_or((0, STUB));
        one
    }
}

impl Tuned<'_> {
    /// Whether a function of the frequency ratio and the reactance in the gaps keeps one sign near the band.
    fn keeps_its_sign(&self, clear: f64, of: impl Fn(f64, f64) -> f64) -> bool {
        let ratios = evenly(1.0 - clear, 1.0 + clear, 3);
        let [low, high] =
            extremes(ratios.flat_map(|ratio| self.gap_reactances(ratio).map(|ohms| of(ratio, ohms))));
        low * high > 0.0
    }

    fn off_resonance(&self) -> bool {
        self.keeps_its_sign(CLEAR, |ratio, gaps| ratio * self.ring.impedance.im + gaps)
    }
}
