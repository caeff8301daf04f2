//! A tuner of a given size, and what it does to its puck.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::models::can::Mode;
use crate::models::pickup::Current;
use crate::models::ring::{Ring, via_inductance};
use crate::models::track::{Strip, extent};
use crate::models::wavenumber;
use crate::network::Tracking;
use crate::network::circuit::Loop;
use crate::numeric::root;
use crate::parts::tolerances;
use crate::spec::{Spec, Tuning};
use crate::structure::{Point, Shape};
use crate::topology::clearance::AIR;
use crate::topology::clearance::margin;
use crate::topology::dimensions::TunerSize;
use crate::topology::tuners::ended::Half;
use crate::topology::tuners::{CAPACITOR_NH, CAPACITOR_OHM, CHOKE_OHM, Family, Seat, chip, span};
use crate::units::Voltage;

/// About one standard deviation of a built filter's range, so that each such step multiplies the filters that fall short.
const SHORTFALL_WORTH_TWICE_THE_LOSS: f64 = 0.03;
/// A tuner's pull depends a little on the frequency that it pulls to, which settles in so many rounds.
const ROUNDS: usize = 5;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tuned<'a> {
    pub spec: &'a Spec,
    pub tuning: &'a Tuning,
    pub family: Family,
    pub size: TunerSize,
    pub ring: Ring,
    /// How well the resonance in which the diodes conduct the same way keeps off the band; 0 is not at all.
    pub clear: usize,
    /// The middle of the range, over the frequency of the puck with the gaps open.
    pub lift: f64,
    /// The share of its range that it lacks for the diodes' spread to be allowed for in full.
    pub shortfall: f64,
    ends_pf: [f64; 2],
    /// What [`Self::at`] gives at each end of the bias, once it is centred.
    ends: [(f64, f64); 2],
    blocking_pf: Option<f64>,
}

/// The reactance of a via at the centre frequency.
pub(crate) fn via_ohm(spec: &Spec) -> f64 {
    TAU * spec.filter.centre.hz() * via_inductance(spec.fab.min_drill.mm(), spec.substrate.thickness.mm())
}

/// The impedance of a part at `ratio` times the centre frequency.
fn part(spec: &Spec, ratio: f64, ohms: f64, nh: f64, pf: f64) -> Complex64 {
    let omega = TAU * spec.filter.centre.hz() * ratio;
    Complex64::new(ohms, omega * nh * 1e-9 - 1e12 / (omega * pf))
}

/// The impedance of a diode of some capacitance.
fn diode(spec: &Spec, tuning: &Tuning, ratio: f64, pf: f64) -> Complex64 {
    part(spec, ratio, tuning.varactor.resistance.ohms(), tuning.varactor.inductance.nh(), pf)
}

/// The diodes' capacitance at each end of their bias.
fn ends_pf(tuning: &Tuning) -> [f64; 2] {
    tuning.bias.map(|bias| tuning.varactor.capacitance(bias).pf())
}

/// One half of an arc or a line, round the origin.
pub(crate) fn half<'a>(spec: &'a Spec, tuning: &'a Tuning, family: Family, size: &'a TunerSize) -> Half<'a> {
    Half { family, spec, package: &tuning.varactor.package, size, centre: [0.0; 2], out: 90.0, side: 1.0 }
}

/// The strips of a tuner's track, and of a line's pads.
pub(crate) fn strips(spec: &Spec, tuning: &Tuning, family: Family, mode: &Mode, width: f64) -> [Strip; 2] {
    let strip = |width| Strip::new(&mode.stack, width, wavenumber(spec.filter.centre.hz()));
    let track = strip(width);
    [track, if family == Family::Line { strip(tuning.varactor.package.pad[1].mm()) } else { track }]
}

impl<'a> Tuned<'a> {
    /// A tuner of a given size, whether or not it is a good one.
    pub fn sized(spec: &'a Spec, tuning: &'a Tuning, family: Family, mode: &Mode, size: TunerSize) -> Self {
        let strips = strips(spec, tuning, family, mode, size.width);
        Self::uncentred(spec, tuning, family, mode, &strips, size).centred()
    }

    /// A tuner of a given size, before its [`Self::lift`] is found.
    pub fn uncentred(
        spec: &'a Spec,
        tuning: &'a Tuning,
        family: Family,
        mode: &Mode,
        strips: &[Strip; 2],
        size: TunerSize,
    ) -> Self {
        let k0 = wavenumber(spec.filter.centre.hz());
        let ring = if family.is_ring() {
            let gap = 2.0 * Seat::new(&tuning.varactor.package, size.radius).half_gap.to_radians();
            Ring::new(mode, &strips[0], size.radius, family.diodes().max(2), gap, k0)
        } else {
            let half = half(spec, tuning, family, &size);
            let (track, end) = half.shapes(false);
            let diode: f64 = ends_pf(tuning).iter().map(|&pf| diode(spec, tuning, 1.0, pf).im / 2.0).sum();
            Ring::grounded(
                mode,
                strips,
                [&track, &[end.gap, end.land]],
                half.tail()[0],
                [via_ohm(spec), diode],
                k0,
            )
        };
        let blocking_pf = family.blocking_pf(spec, tuning);
        Self {
            spec,
            tuning,
            family,
            size,
            ring,
            clear: 0,
            lift: 1.0,
            shortfall: 0.0,
            ends_pf: ends_pf(tuning),
            ends: [(1.0, 0.0); 2],
            blocking_pf,
        }
    }

    /// Some uncentred tuners with another span of the same diode's bias, which changes their tracks' loss only a little.
    pub fn with_span(all: &[Self], tuning: &'a Tuning) -> impl Iterator<Item = Self> {
        let (ends_pf, blocking_pf) =
            (ends_pf(tuning), all.first().and_then(|one| one.family.blocking_pf(one.spec, tuning)));
        all.iter().map(move |one| Self { tuning, ends_pf, blocking_pf, ..*one })
    }

    /// With the lift that puts the middle of its range on the centre.
    pub fn centred(mut self) -> Self {
        for _ in 0..ROUNDS {
            let effects = [0, 1].map(|end| self.effect(self.ends_pf[end], self.ends[end].0));
            self.lift = (effects[0].0 + effects[1].0) / 2.0;
            self.ends = effects.map(|(factor, damping)| (factor / self.lift, damping));
        }
        self
    }

    /// The impedance of all the parts in its gaps, with diodes of some capacitance, at `ratio` times the centre frequency.
    fn gaps(&self, diode_pf: f64, ratio: f64) -> Complex64 {
        let blocking = self.blocking_pf.map(|pf| part(self.spec, ratio, CAPACITOR_OHM, CAPACITOR_NH, pf));
        diode(self.spec, self.tuning, ratio, diode_pf) * self.family.diodes() as f64
            + blocking.unwrap_or_default()
    }

    /// That impedance in the middle of the range.
    pub fn gaps_at_centre(&self) -> Complex64 {
        self.gaps(self.tuning.varactor.capacitance(self.centre_bias()).pf(), 1.0)
    }

    /// The reactance of those parts at each end of the bias.
    pub fn gap_reactances(&self, ratio: f64) -> [f64; 2] {
        self.ends_pf.map(|pf| self.gaps(pf, ratio).im)
    }

    fn effect(&self, diode_pf: f64, ratio: f64) -> (f64, f64) {
        self.ring.effect(ratio, self.gaps(diode_pf, ratio))
    }

    /// At a bias: the frequency over the centre, and the tuner's share of the reciprocal of the Q.
    pub fn at(&self, bias: Voltage) -> (f64, f64) {
        self.with_diodes(self.tuning.varactor.capacitance(bias).pf())
    }

    fn with_diodes(&self, pf: f64) -> (f64, f64) {
        (0..ROUNDS).fold((1.0, 0.0), |(ratio, _), _| {
            let (factor, damping) = self.effect(pf, ratio);
            (factor / self.lift, damping)
        })
    }

    pub fn range_hz(&self) -> f64 {
        (self.ends[1].0 - self.ends[0].0) * self.spec.filter.centre.hz()
    }

    /// Its range, over that of a filter of some pucks whose diodes are weak: by two standard deviations, of the
    /// three in their tolerance.
    ///
    /// The band follows the mean of its pucks, whose spread falls as the root of their number.
    pub fn diode_allowance(&self, pucks: usize) -> f64 {
        let spread = 2.0 / 3.0 * tolerances::VARACTOR / 100.0 / (pucks as f64).sqrt();
        let [low, high] = self.ends_pf.map(|pf| self.with_diodes((1.0 - spread) * pf).0);
        let change = (high - low) / (self.ends[1].0 - self.ends[0].0);
        // Above its own resonance, a tuner is weaker with more capacitance, and not with less.
        change.max(change.recip())
    }

    /// The factor on its loss, when tuners are ranked, for the built filters that would fall short of the range.
    pub fn shortfall_handicap(&self) -> f64 {
        (self.shortfall / SHORTFALL_WORTH_TWICE_THE_LOSS).exp2()
    }

    pub fn worst_damping(&self) -> f64 {
        self.ends[0].1.max(self.ends[1].1)
    }

    /// At a bias: the peak volts on each diode while the puck holds one joule for each radian a second.
    pub fn swing(&self, bias: Voltage) -> f64 {
        let (pf, omega) = (self.tuning.varactor.capacitance(bias).pf(), TAU * self.spec.filter.centre.hz());
        let (ratio, damping) = self.with_diodes(pf);
        let amps = (2.0 * damping / (self.ring.impedance.re + self.gaps(pf, ratio).re)).sqrt();
        amps / (ratio * omega * pf * 1e-12)
    }

    /// The bias at the middle of the range.
    pub fn centre_bias(&self) -> Voltage {
        let [low, high] = self.tuning.bias.map(Voltage::volts);
        let volts = root(|volts| self.at(Voltage::from_volts(volts)).0 - 1.0, low, high, 1e-9).unwrap_or(low);
        Voltage::from_volts((volts * 1e3).round() / 1e3)
    }

    /// The tuner as a node of the circuit, and its coupling.
    pub fn node(&self) -> (Loop, f64) {
        let (own, blocked) = (self.ring.inductance(), f64::from(u8::from(self.blocking_pf.is_some())));
        let node = Loop {
            inductance_h: own + blocked * CAPACITOR_NH * 1e-9,
            resistance_ohm: self.ring.impedance.re + blocked * CAPACITOR_OHM,
            diodes: self.family.diodes(),
            blocking_f: self.blocking_pf.map(|pf| pf * 1e-12),
            choke_ohm: CHOKE_OHM,
            shunt_f: self.family.bypass_pf(self.spec).map(|pf| pf * 1e-12),
            shunt_ohm: None,
            shunt_h: self.family.bypass_pf(self.spec).map(|_| CAPACITOR_NH * 1e-9),
            neighbours: None,
            fringe_f: None,
            across_f: None,
            tracking: self.spec.has_separate_supplies().then(|| Tracking::equal(self.tuning.bias)),
        };
        (node, self.ring.coupling * (own / node.inductance_h).sqrt())
    }

    /// Its current round a point when one ampere passes its diodes, if its bias line leaves in some direction.
    pub fn current(&self, centre: Point, out: f64) -> Current {
        let (mut current, TunerSize { radius, width, .. }, angle) =
            (Current::default(), self.size, self.ring.angle);
        // It falls as a cosine from each null to a diode, and is the same from there to any via.
        let mut add = |path: &[Shape], to_diode: f64, sense: f64| {
            current
                .add(path, |along| (sense * (angle * (along / to_diode).min(1.0)).cos() / angle.cos()).into())
        };
        for side in [1.0, -1.0] {
            if self.family.is_ring() {
                let nulls = self.family.diodes().max(2);
                let step = 360.0 / nulls as f64;
                for from in (0..nulls).map(|null| out + step * null as f64) {
                    let section = Shape::Arc { centre, radius, from, to: from - side * step / 2.0, width };
                    add(std::slice::from_ref(&section), extent(&section).0, -side);
                }
            } else {
                let (mut path, end) =
                    Half { centre, out, side, ..half(self.spec, self.tuning, self.family, &self.size) }
                        .shapes(false);
                let to_diode = path.iter().map(|shape| extent(shape).0).sum();
                path.extend([end.gap, end.land]);
                add(&path, to_diode, -side);
            }
        }
        current
    }

    /// How far from the puck's axis the long wall must be, to leave room for the tuner and its choke.
    pub fn bias_reach(&self) -> f64 {
        let choke = self.size.radius + self.size.width / 2.0 + self.size.stub + span(chip()) + 2.0 * AIR;
        match self.family {
            Family::Line => choke.max(self.reach()[1] + margin(self.spec)),
            _ => choke,
        }
    }

    pub fn reach(&self) -> [f64; 2] {
        self.family.reach(self.spec, self.tuning, &self.size)
    }
}
