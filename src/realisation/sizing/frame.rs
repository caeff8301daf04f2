//! The puck, and the spacer, housing and screw that go with it.
//!
//! Whatever the spec leaves free is a ratio of the puck's diameter, so that a filter at any frequency is a
//! scale model of one whose spurious modes are known to be clear of the band.

use super::tracks::{track_loss, track_width};
use crate::models::can::Mode;
use crate::models::housing::{Source, Walls};
use crate::models::{Stack, hertz};
use crate::numeric::{evenly, extremes, root};
use crate::parts::{threads, tolerances};
use crate::spec::Spec;
use crate::structure::Screw;
use crate::topology::adjusters::{Disc, Equipment, GLUE_LINE};
use crate::topology::clearance::AIR;
use crate::topology::dimensions::Size;
use crate::topology::{self, Dimensions, tuners};
use crate::units::{Frequency, Length};
use crate::{Error, Refusal, Result};

/// A puck's height. The nearest other mode is farthest from TE01δ at about 0.4.
const ASPECT: f64 = 0.44;
/// From the ground plane to the puck, and the least of that which is spacer.
const RAISE: f64 = 0.1;
const SPACER_HEIGHT: f64 = 0.055;
const SPACER_DIAMETER: f64 = 1.0 / 3.0;
/// From the puck to the lid: the least, the usual and the most. Only a stock puck leaves the usual.
const HEADROOM: [f64; 3] = [0.15, 0.4, 0.6];
/// The least, the usual and the greatest width of the housing. It is cut to `WIDTH_IN_WAVES`, which keeps the guide's own lowest mode
/// above the band, but not below `NARROWEST`.
const WIDTH: [f64; 3] = [1.55, 1.55, 1.8];
const WIDTH_IN_WAVES: f64 = 0.305;
const NARROWEST: f64 = 1.35;
/// From an end wall to a puck's axis.
const END: f64 = 0.83;
const SCREW_DIAMETER: f64 = 0.55;
/// A screw's depth, as shares of the headroom. Deeper, its own resonance falls toward the band.
const TRAVEL: [f64; 2] = [0.05, 0.65];

/// A ring's height, bore and spacer, and the distance from an end wall to its axis. Its next mode is some 35 % above
/// TE01δ, and the short end keeps the cavity's own modes as far.
const RING: [f64; 4] = [0.36, 0.4, 0.55, 0.7];
/// Its screw and its headroom. A thinner screw and a higher lid keep those modes off too.
const RING_SCREW: f64 = 0.45;
const RING_HEADROOM: f64 = 0.48;
/// A tuning disc's diameter over a solid puck, and over a ring, whose field reaches further up.
const DISC: [f64; 2] = [0.88, 0.8];
/// Its least, usual and greatest thickness. The usual tunes a little further than a lot of ceramic can be out, and no
/// more, since a steeper disc is harder to set. Only a stock puck or a small one leaves it.
const DISC_THICKNESS: [f64; 3] = [0.04, 0.11, 0.3];
/// The least and the greatest gap under it, and the least to which a low lid may cut the second.
const DISC_GAP: [f64; 3] = [0.03, 0.27, 0.18];
/// Over it at the top of its travel.
const DISC_HEADROOM: f64 = 0.04;
/// Its rod's diameter, and the most that this may be in order to reach `STURDY_ROD` millimetres.
const ROD: [f64; 2] = [0.25, 0.45];
const STURDY_ROD: f64 = 2.0;
/// The square of the field over a puck falls by e this many times in a diameter: twice the decay of a mode whose first
/// radial zero is at the rim.
const DISC_DECAY: f64 = 9.3;

/// A puck's shape, what tunes it, and how its housing departs from the usual.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Form {
    pub is_ring: bool,
    /// The thickness of a ceramic disc, over the puck's diameter. `None` is a metal screw.
    pub disc: Option<f64>,
    pub change: Change,
}

/// Over the puck's diameter. A size that the spec gives does not change.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Change {
    /// How much higher the spacer is.
    pub lift: f64,
    /// How much more room there is over the puck.
    pub headroom: f64,
    /// How much narrower the housing is.
    pub narrowing: f64,
}

impl Form {
    /// A solid puck under a screw.
    pub const PLAIN: Self =
        Self { is_ring: false, disc: None, change: Change { lift: 0.0, headroom: 0.0, narrowing: 0.0 } };

    /// A solid puck under the usual disc.
    pub fn with_disc(spec: &Spec) -> Self {
        Self { disc: Some(disc_thickness(rough_diameter(spec, spec.filter.centre.hz()))), ..Self::PLAIN }
    }

    /// The share of its adjuster's reach that a design may use to make up for unlike surroundings. A disc's is for the lot.
    pub fn design_share(&self) -> f64 {
        if self.disc.is_some() { 0.08 } else { 0.3 }
    }

    /// The share of its adjuster's reach that lies below the frequency at mid-travel.
    pub fn share_below_mid_travel(&self) -> f64 {
        if self.disc.is_some() { 0.5 } else { 0.2 }
    }
}

/// A puck is about one wavelength across, in its own ceramic.
fn rough_diameter(spec: &Spec, hz: f64) -> f64 {
    1.1 * (Frequency::from_hz(hz).wavelength().mm() / spec.resonator.permittivity.sqrt())
}

/// A small puck needs more than the usual disc, which cannot come as near to it, and has its sizes to make up for too.
fn disc_thickness(diameter: f64) -> f64 {
    let lost = (DISC_DECAY * (AIR / diameter - DISC_GAP[0]).max(0.0)).exp();
    let (by_lot, by_sizes) = (tolerances::LOT / 200.0, 2.0 * tolerances::GROUND / diameter);
    let share = DISC_THICKNESS[1] * lost * by_lot.hypot(by_sizes) / by_lot;
    ((share * 200.0).round() / 200.0).min(DISC_THICKNESS[2])
}

/// What all the pucks of a filter have in common.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub form: Form,
    pub puck: Size,
    pub spacer: Size,
    /// Of the housing, before the tracks ask for more.
    pub width: f64,
    pub end: f64,
    pub screw_diameter: f64,
    pub travel: [f64; 2],
    /// Of a track with the ports' impedance.
    pub line_width: f64,
    pub stack: Stack,
}

/// A length to three or four figures, as a drawing would give it.
pub(crate) fn tidy(mm: f64) -> f64 {
    let scale = if mm < 10.0 { 100.0 } else { 10.0 };
    (mm * scale - 1e-6).ceil() / scale
}

fn stack(spec: &Spec, puck: Size, spacer: Size, height: f64) -> Stack {
    let conductivity = Some(spec.housing.metal.conductivity.siemens_per_metre());
    Stack {
        substrate: topology::substrate(spec),
        puck: topology::puck(spec, puck, spacer, [0.0; 2]),
        height,
        conductivity,
        track_loss: track_loss(spec),
        bore: 0.0,
        disc: None,
    }
}

impl Frame {
    /// The frame of a puck. `room` runs from −1, the tightest housing, through 0, the usual, to 1.
    pub fn around(spec: &Spec, form: Form, puck: Size, room: f64) -> Result<Self> {
        let (d, substrate) = (puck.diameter, topology::substrate(spec));
        let given = |length: Option<Length>, otherwise: f64| length.map_or(tidy(otherwise), Length::mm);
        let between = |[least, usual, most]: [f64; 3]| {
            usual + room.abs() * (if room < 0.0 { least } else { most } - usual)
        };
        let parts = spec.tuning.iter().flat_map(|tuning| [&tuning.varactor.package, tuners::chip()]);
        let over_parts = parts.map(|package| package.body[2].mm() + AIR).fold(0.0, f64::max);
        let lift =
            (RAISE * d - substrate.thickness).max(SPACER_HEIGHT * d).max(over_parts) + form.change.lift * d;
        let (stand, end, thread, headroom) = match form.is_ring {
            false => (SPACER_DIAMETER * d, END, SCREW_DIAMETER, between(HEADROOM)),
            true => ((RING[2] * d).max(tidy(RING[1] * d) + 3.0 * AIR), RING[3], RING_SCREW, RING_HEADROOM),
        };
        let (thread, headroom) = match form.disc {
            None => (thread * d, headroom * d),
            Some(thickness) => (
                (ROD[0] * d).max(STURDY_ROD.min(ROD[1] * d)),
                headroom.max(thickness + DISC_GAP[1] + DISC_HEADROOM) * d,
            ),
        };
        let spacer =
            Size { diameter: given(spec.spacer.diameter, stand), height: given(spec.spacer.height, lift) };
        let top = substrate.thickness + spacer.height + puck.height;
        let height = given(spec.housing.height, top + (headroom + form.change.headroom * d).max(3.0 * AIR));
        let cut =
            (WIDTH_IN_WAVES * spec.filter.centre.wavelength().mm() / d).clamp(NARROWEST, WIDTH[1]) / WIDTH[1];
        let width = given(spec.housing.width, (between(WIDTH) * cut - form.change.narrowing) * d);
        let screw_diameter = given(spec.screws.diameter, threads::nearest(thread));

        let refuse = |refusal: Refusal, message: String, key: &str| {
            Err(Error::refused(refusal, message)
                .with_hint(format!("change {key}, or leave it out"))
                .at_key(key))
        };
        let needed = |what: &str, size: f64, room: &str, has: f64| {
            format!("{what} needs a housing over {size:.2} mm {room}, and it is {has:.2} mm")
        };
        if height < top + 3.0 * AIR - 1e-9 {
            return refuse(
                Refusal::NoRoom,
                needed("the puck with its screw", top + 3.0 * AIR, "high", height),
                "housing.height",
            );
        }
        for (what, diameter, key) in [
            ("the puck", 1.05 * d, "housing.width"),
            ("the spacer", spacer.diameter, "spacer.diameter"),
            ("the screw", screw_diameter, "screws.diameter"),
        ] {
            if width < diameter + 2.0 * AIR {
                return refuse(Refusal::NoRoom, needed(what, diameter + 2.0 * AIR, "wide", width), key);
            }
        }
        let (mut stack, mut travel) =
            (stack(spec, puck, spacer, height), TRAVEL.map(|share| share * (height - top)));
        if form.is_ring {
            stack.bore = tidy(RING[1] * d);
        }
        if let Some(share) = form.disc {
            let (diameter, thickness) = (tidy(DISC[usize::from(form.is_ring)] * d), tidy(share * d));
            let least = top + DISC_GAP[2] * d + thickness + AIR / 2.0;
            if height < least {
                return refuse(
                    Refusal::NoHeadroom,
                    needed("the puck with its disc", least, "high", height),
                    "housing.height",
                );
            }
            if screw_diameter > diameter {
                return refuse(
                    Refusal::NoRoom,
                    format!("a rod of {screw_diameter} mm is wider than its disc"),
                    "screws.diameter",
                );
            }
            stack.disc = Some([diameter, thickness]);
            let shallow = (height - top - DISC_GAP[1] * d).max(thickness + AIR / 2.0);
            travel = [shallow, height - top - (DISC_GAP[0] * d).max(AIR)];
        }
        if spacer.diameter < stack.bore + 2.0 * AIR {
            let message = format!(
                "a spacer of {} mm would not carry a ring whose bore is {} mm",
                spacer.diameter, stack.bore
            );
            return refuse(Refusal::NoRoom, message, "spacer.diameter");
        }
        Ok(Self {
            form,
            puck,
            spacer,
            width,
            end: tidy((end * d).max(screw_diameter.max(spacer.diameter) / 2.0 + 2.0 * AIR)),
            screw_diameter,
            travel,
            line_width: track_width(spec, spec.filter.impedance.ohms(), "filter.impedance")?,
            stack,
        })
    }

    /// The frame that some dimensions have.
    pub fn of(spec: &Spec, dimensions: &Dimensions) -> Self {
        let Dimensions {
            puck, spacer, width, height, screw_diameter, screw_travel: travel, line_width, ..
        } = *dimensions;
        let stack = stack(spec, puck, spacer, height);
        Self {
            form: Form::PLAIN,
            puck,
            spacer,
            width,
            end: dimensions.ends[0],
            screw_diameter,
            travel,
            line_width,
            stack,
        }
    }

    /// This frame, with any bore and disc of some equipment.
    pub fn fitted(mut self, equipment: &Equipment) -> Self {
        if let Some(bore) = equipment.bore {
            (self.form.is_ring, self.stack.bore) = (true, bore);
        }
        if let Some(disc) = equipment.disc {
            (self.form.disc, self.stack.disc) =
                (Some(disc.thickness / self.puck.diameter), Some([disc.diameter, disc.thickness]));
        }
        self
    }

    /// Its bore, its glue, and its disc at mid-travel.
    pub fn equipment(&self) -> Equipment {
        let (depth, travel, rod_diameter) = (self.mid_travel(), self.travel, self.screw_diameter);
        let disc = self.stack.disc.map(|[diameter, thickness]| Disc {
            diameter,
            thickness,
            depth,
            travel,
            rod_diameter,
        });
        Equipment {
            bore: Some(self.stack.bore).filter(|&bore| bore > 0.0),
            disc,
            glue: Some(GLUE_LINE.min(self.spacer.height / 5.0)),
            ..Equipment::default()
        }
    }

    /// The frame whose puck resonates as near to a frequency as it can with its screw at mid-travel, and
    /// that mode. A free puck is sized, starting from `guess`; a stock puck has its housing or its disc chosen.
    pub fn tuned_to(spec: &Spec, form: Form, hz: f64, guess: Option<&Self>) -> Result<(Self, Mode)> {
        let formed = |form, puck, room| {
            Self::around(spec, form, puck, room).map(|frame| (frame, frame.mode(frame.mid_travel())))
        };
        let solved = |puck, room| formed(form, puck, room);
        if let (Some(puck), Some(_)) = (stock(spec), form.disc) {
            let under = |thickness| formed(Form { disc: Some(thickness), ..form }, puck, 0.0);
            let excess =
                |thickness| under(thickness).map_or(f64::NAN, |(_, mode)| (hertz(mode.k0) / hz).ln());
            let [thin, _, mut thick] = DISC_THICKNESS;
            // A lid that the spec fixes may have no room for the thickest.
            let (thinnest, _) = under(thin)?;
            if spec.housing.height.is_some() {
                let spare =
                    thinnest.stack.height - thinnest.stack.faces()[1] - DISC_GAP[2] * puck.diameter - AIR;
                thick = thick.min(spare / puck.diameter - 0.005).max(thin);
            }
            let nearer = || if excess(thin) < 0.0 { thin } else { thick };
            return under(root(excess, thin, thick, 1e-3 * thick).unwrap_or_else(nearer));
        }
        if let Some(puck) = stock(spec) {
            let excess = |room| solved(puck, room).map_or(f64::NAN, |(_, mode)| (hertz(mode.k0) / hz).ln());
            let usual = solved(puck, 0.0)?;
            let limit = if hertz(usual.1.k0) > hz { 1.0 } else { -1.0 };
            return solved(puck, root(excess, 0.0, limit, 5e-3).unwrap_or(limit));
        }
        let mut diameter = guess.map_or(rough_diameter(spec, hz), |frame| frame.puck.diameter);
        let mut tries = 0;
        loop {
            let scale = if diameter < 10.0 { 1e3 } else { 1e2 };
            let [d, height] = [diameter, if form.is_ring { RING[0] } else { ASPECT } * diameter]
                .map(|mm| (mm * scale).round() / scale);
            let (frame, mode) = solved(Size { diameter: d, height }, 0.0)?;
            let ratio = hertz(mode.k0) / hz;
            tries += 1;
            if (ratio - 1.0).abs() < 4e-4 || tries == 10 {
                return Ok((frame, mode));
            }
            diameter *= ratio;
        }
    }

    /// The least and the greatest frequency to which a stock puck can be brought, by its housing and what tunes it.
    pub fn reach(&self, spec: &Spec) -> [f64; 2] {
        let lowest = match self.form.disc {
            Some(_) => (Form { disc: Some(DISC_THICKNESS[2]), ..Form::PLAIN }, 0.0),
            None => (Form::PLAIN, 1.0),
        };
        let ends = [lowest, (Form::PLAIN, -1.0)]
            .map(|(form, room)| Self::around(spec, form, self.puck, room).unwrap_or(*self));
        extremes(ends.iter().flat_map(|frame| frame.travel.map(|depth| hertz(frame.mode(depth).k0))))
    }

    /// The middle of a screw's travel, or the depth from which a disc can tune as far each way.
    pub fn mid_travel(&self) -> f64 {
        let ([shallow, deep], decay) = (self.travel, DISC_DECAY / self.puck.diameter);
        match self.form.disc {
            None => (shallow + deep) / 2.0,
            Some(_) => deep + ((1.0 + (decay * (shallow - deep)).exp()) / 2.0).ln() / decay,
        }
    }

    /// The logarithm of how far a plain screw would lower and raise this puck from mid-travel.
    pub fn screw_reach(&self, spec: &Spec) -> Option<[f64; 2]> {
        let plain = Self::around(spec, Form { disc: None, ..self.form }, self.puck, 0.0).ok()?;
        let middle = plain.mode(plain.mid_travel()).k0;
        Some(plain.travel.map(|depth| (plain.mode(depth).k0 / middle).ln()))
    }

    /// The mode of a puck in a long housing of this width.
    pub fn mode(&self, depth: f64) -> Mode {
        let radius = Walls::guide(self.width).can_radius(&self.stack, [0.0; 2]);
        Mode::new(&self.stack, Some(Screw { at: [0.0; 2], diameter: self.screw_diameter, depth }), radius)
    }

    /// The frequency of [`Self::mode`] against the screw's depth: a quartic through five solutions.
    pub fn screw_curve(&self) -> impl Fn(f64) -> f64 + use<> {
        let known: Vec<_> =
            evenly(self.travel[0], self.travel[1], 5).map(|d| (d, hertz(self.mode(d).k0))).collect();
        move |depth| {
            let weight = |at: f64| {
                known.iter().filter(|k| k.0 != at).map(|k| (depth - k.0) / (at - k.0)).product::<f64>()
            };
            known.iter().map(|&(at, hz)| hz * weight(at)).sum()
        }
    }

    /// The least distance between two pucks' axes.
    pub fn least_spacing(&self) -> f64 {
        (1.05 * self.puck.diameter).max(self.screw_diameter).max(self.spacer.diameter) + 2.0 * AIR
    }

    /// From a port's wall to its track.
    pub fn port_gap(&self) -> f64 {
        tidy((self.line_width / 8.0).clamp(0.05, 0.3).max(self.puck.diameter / 200.0))
    }

    /// The dimensions of a row of pucks with no tracks and no screws.
    pub fn dimensions(&self, width: f64, ends: [f64; 2], spacings: Vec<f64>) -> Dimensions {
        Dimensions {
            puck: self.puck,
            spacer: self.spacer,
            width,
            height: self.stack.height,
            ends,
            spacings,
            screw_diameter: self.screw_diameter,
            screw_travel: self.travel,
            stations: Vec::new(),
            line_width: self.line_width,
            port_gap: self.port_gap(),
            feeds: [None; 2],
            line: None,
        }
    }
}

/// The user's own puck.
pub(crate) fn stock(spec: &Spec) -> Option<Size> {
    spec.resonator.size.map(|size| Size { diameter: size.diameter.mm(), height: size.height.mm() })
}

/// A mode's field in its housing.
pub(crate) fn source(spec: &Spec, mode: Mode) -> Result<Source> {
    let (height, hz) = (mode.stack.height, Frequency::from_hz(hertz(mode.k0)));
    Source::new(mode).ok_or_else(|| {
        let key = if spec.housing.height.is_some() { "housing.height" } else { "substrate.thickness" };
        Error::refused(
            Refusal::NoRoom,
            format!("a housing {height:.1} mm high carries a wave at {hz:.4}, which would bypass the pucks"),
        )
        .with_hint(format!("lower {key}, or raise resonator.permittivity"))
        .at_key(key)
    })
}
