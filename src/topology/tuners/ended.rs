//! Tracks with a varactor to ground at each end, so that the ground plane closes the loop.
//!
//! ```text
//!          | to the wall        o        |          o
//!         [R]                  [D]      [R]        [D]
//!          |                    |        +-[C]-o    |     From the middle of the line
//!       .--+--.                 '--------+----------'     to each via is a quarter wave.
//!      /       \
//!     |    s    |                        s                s: spacer
//!    [D]       [D]                                        o: via
//!      o       o
//!         arc                           line
//! ```

use std::f64::consts::FRAC_PI_2;

use super::{Family, Fitted, Pen, Seat, TunerSize, chip, space, towards};
use crate::parts::Package;
use crate::spec::Spec;
use crate::structure::{Point, Shape};
use crate::units::Length;

/// From a pad to the pad of its via, which leaves room for a dam of solder mask.
const DAM: f64 = 0.25;

/// A part from the end of a track to a land with a via. Its shapes run away from the track.
pub(crate) struct End {
    pub gap: Shape,
    pub land: Shape,
    pub via: Point,
    /// The part's centre, and the direction of its pad 1.
    pub at: Point,
    pub heading: f64,
}

/// Along a land, to its via and to its end.
fn land_lengths(spec: &Spec, package: &Package) -> [f64; 2] {
    let via = spec.fab.min_via_pad.mm();
    [via / 2.0, via + 0.05].map(|beyond| package.pad[0].mm() + DAM + beyond)
}

/// The length of the gap between a part's pads.
fn gap_length(package: &Package) -> f64 {
    package.pitch.mm() - package.pad[0].mm()
}

impl End {
    fn straight(spec: &Spec, package: &Package, from: Point, direction: f64) -> Self {
        let (gap, width) = (gap_length(package), package.pad[1].mm());
        let ([via, end], along) = (land_lengths(spec, package), |mm: f64| towards(from, mm, direction));
        let land = width.max(spec.fab.min_via_pad.mm() + 0.02);
        Self {
            gap: Shape::Line { from, to: along(gap), width },
            land: Shape::Line { from: along(gap), to: along(gap + end), width: land },
            via: along(gap + via),
            at: along(gap / 2.0),
            heading: direction + 180.0,
        }
    }
}

/// The straight run from the middle of a line, and the radius of the turn that folds it toward the wall.
pub(crate) fn fold(package: &Package, size: &TunerSize) -> [f64; 2] {
    let turn = size.width.max(size.arm / 4.0);
    [size.arm - FRAC_PI_2 * turn - package.pad[0].mm(), turn]
}

/// How far a line reaches from the puck's axis: sideways, and toward the wall.
pub(super) fn line_reach(spec: &Spec, package: &Package, size: &TunerSize) -> [f64; 2] {
    let [run, turn] = fold(package, size);
    [run + turn + size.width / 2.0, size.radius + turn + package.pitch.mm() + land_lengths(spec, package)[1]]
}

/// What the bypass capacitor needs: a straight run beside it, and a length of the bias line before the choke.
pub(crate) fn bypass_room(spec: &Spec) -> [f64; 2] {
    let beside = chip().pitch.mm() + land_lengths(spec, chip())[1];
    [beside, space(spec) + chip().pad[1].mm().max(spec.fab.min_via_pad.mm()) + 0.6]
}

/// Half of a tuner round a point.
#[derive(Clone, Copy)]
pub(crate) struct Half<'a> {
    pub family: Family,
    pub spec: &'a Spec,
    pub package: &'a Package,
    pub size: &'a TunerSize,
    pub centre: Point,
    /// The direction of the tuner's middle.
    pub out: f64,
    /// 1 for the half that runs clockwise from there, and −1 for the other.
    pub side: f64,
}

impl Half<'_> {
    /// The track from the middle, as shapes that join end to end, and its end. If `whole`, the first shape also
    /// covers its own mirror image.
    pub fn shapes(&self, whole: bool) -> (Vec<Shape>, End) {
        let (Self { spec, package, centre, out, side, .. }, TunerSize { radius, width, arm, .. }) =
            (*self, *self.size);
        let start = |length: f64| if whole { -length } else { 0.0 };
        if self.family == Family::Arc {
            let (seat, gap, [via, end]) = (Seat::new(package, radius), self.gap(), self.tail());
            let angle = |mm: f64| out - side * (mm / radius).to_degrees();
            let arc = |from, to| Shape::Arc { centre, radius, from: angle(from), to: angle(to), width };
            let middle = angle(arm + gap / 2.0);
            let end = End {
                gap: arc(arm, arm + gap),
                land: arc(arm + gap, arm + end),
                via: towards(centre, radius, angle(arm + via)),
                at: towards(centre, seat.distance, middle),
                heading: middle + 90.0 * side,
            };
            return (vec![arc(start(arm), arm)], end);
        }
        let ([run, turn], pad) = (fold(package, self.size), package.pad[0].mm());
        let point = |along, up| towards(towards(centre, radius + up, out), along, out - 90.0 * side);
        let (from, to) = (out + 180.0, out + 180.0 + 90.0 * side);
        let track = vec![
            Shape::Line { from: point(start(run), 0.0), to: point(run, 0.0), width },
            Shape::Arc { centre: point(run, turn), radius: turn, from, to, width },
            Shape::Line { from: point(run + turn, turn), to: point(run + turn, turn + pad), width },
        ];
        (track, End::straight(spec, package, point(run + turn, turn + pad), out))
    }

    fn gap(&self) -> f64 {
        let radius = self.size.radius;
        match self.family {
            Family::Arc => 2.0 * Seat::new(self.package, radius).half_gap.to_radians() * radius,
            _ => gap_length(self.package),
        }
    }

    /// From the end of the track: to the via, and to the end of the land.
    pub fn tail(&self) -> [f64; 2] {
        land_lengths(self.spec, self.package).map(|land| self.gap() + land)
    }
}

impl Pen<'_> {
    pub(super) fn ended(&mut self) {
        let (family, spec, size, centre, out) =
            (self.family, self.spec, self.size, self.site.at, self.site.way_out);
        for (skipped, side) in [1.0, -1.0].into_iter().enumerate() {
            let half = Half { family, spec, package: self.package(Fitted::Diode), size, centre, out, side };
            let (track, end) = half.shapes(true);
            track.into_iter().skip(skipped).for_each(|shape| self.plan.copper(self.net, shape));
            self.ground(Fitted::Diode, end);
        }
        if let Some(pf) = family.bypass_pf(spec) {
            let ([pad, width], direction) = (chip().pad.map(Length::mm), out - 90.0 * self.inward());
            let across = width.max(spec.fab.min_via_pad.mm());
            let on_stub = towards(centre, size.radius + size.width / 2.0 + space(spec) + across / 2.0, out);
            let [from, to] = [-0.5, 0.5].map(|share| towards(on_stub, share * pad, direction));
            self.plan.copper(self.net, Shape::Line { from, to, width });
            self.ground(Fitted::Capacitor(pf), End::straight(spec, chip(), to, direction));
        }
    }
}
