//! The tuning loops: rings under a puck, cut into biased and grounded parts with a varactor in each gap.
//!
//! ```text
//!          | to the wall          |                     |
//!         [R]  choke             [R]                   [R]
//!          |   stub               |                  .--+--.
//!       .--+--.                .--+--.             [D]  '-. [D]
//!      /       \              /       \            /       \  \
//!    [D]   s   [D]          [D]   s   [C]         o     s  [R] o      s: spacer
//!      \       /              \       /            \       /  /       o: via
//!       '--o--'                '--o--'             [D]  .-' [D]
//!                                                    '--+--'
//!         loop                  loop-1                loop-4
//! ```
//!
//! The ring is wide enough to hold the diodes' pads and the vias', so it needs no other copper.

use super::{Family, Fitted, GROUND, Pen, Seat, bias_width, chip, space, span, towards};
use crate::spec::Spec;
use crate::structure::Shape;

/// The width of the pads of the resistor in a link, over those that it needs on a straight track.
const LINK_PADS: f64 = 1.25;

/// The room inside a ring for the link that biases its far side.
pub(super) fn link_room(spec: &Spec) -> f64 {
    space(spec) + LINK_PADS * chip().pad[1].mm()
}

impl Pen<'_> {
    fn arc(&self, radius: f64, width: f64, from: f64, to: f64) -> Shape {
        Shape::Arc { centre: self.site.at, radius, from, to, width }
    }

    /// Fits a part across a circle at an angle. Its pad 1 is on the side of greater angles if `turn` is 1.
    fn across(&mut self, part: Fitted, [radius, width]: [f64; 2], angle: f64, turn: f64, nets: [&str; 2]) {
        let seat = Seat::new(self.package(part), radius);
        let gap = self.arc(radius, width, angle - seat.half_gap, angle + seat.half_gap);
        self.fit(part, gap, towards(self.site.at, seat.distance, angle), angle + 90.0 * turn, nets);
    }

    pub(super) fn ring(&mut self) {
        let (out, radius, width) = (self.site.way_out, self.size.radius, self.size.width);
        let far_net = format!("{}B", self.net);
        // Each part of the ring, counterclockwise from the way out, and what bridges the gap after it.
        let mut parts = vec![(self.net, Fitted::Diode), (GROUND, Fitted::Diode)];
        if self.family == Family::FourDiodeLoop {
            parts.extend([(far_net.as_str(), Fitted::Diode), (GROUND, Fitted::Diode)]);
        } else if let Some(pf) = self.family.blocking_pf(self.spec, self.tuning) {
            parts[usize::from(self.inward() > 0.0)].1 = Fitted::Capacitor(pf);
        }
        let (count, step) = (parts.len(), 360.0 / parts.len() as f64);
        for (i, &(net, after)) in parts.iter().enumerate() {
            let (middle, before) = (out + step * i as f64, parts[(i + count - 1) % count].1);
            let half = |part| step / 2.0 - Seat::new(self.package(part), radius).half_gap;
            let track = self.arc(radius, width, middle - half(before), middle + half(after));
            self.plan.copper(net, track);
            if net == GROUND {
                self.via(towards(self.site.at, radius, middle));
            }
        }
        for (i, &(net, part)) in parts.iter().enumerate() {
            let (turn, cathode) = if net == GROUND { (1.0, parts[(i + 1) % count].0) } else { (-1.0, net) };
            let angle = out + step * (i as f64 + 0.5) - if i + 1 == count { 360.0 } else { 0.0 };
            self.across(part, [radius, width], angle, turn, [cathode, GROUND]);
        }
        if self.family == Family::FourDiodeLoop {
            self.link(&far_net);
        }
    }

    /// Joins the two biased parts from null to null, inside the ring, through a second choke.
    fn link(&mut self, far_net: &str) {
        let (width, pads) = (bias_width(self.spec), LINK_PADS * chip().pad[1].mm());
        let radius = self.size.radius - self.size.width / 2.0 - space(self.spec) - pads / 2.0;
        let (side, seat) = (self.inward(), Seat::new(chip(), radius));
        let (middle, degrees) = (self.site.way_out - 90.0 * side, |mm: f64| (mm / radius).to_degrees());
        let pad_end = (span(chip()) / 2.0).atan2(seat.distance - pads / 2.0).to_degrees();
        for (net, turn) in [(self.net, side), (far_net, -side)] {
            let angle = |from_middle: f64| middle + turn * from_middle;
            let [from, to] = [self.size.radius, radius].map(|r| towards(self.site.at, r, angle(90.0)));
            let track = self.arc(radius, width, angle(pad_end), angle(90.0 + degrees(width)));
            let pad = self.arc(radius, pads, angle(seat.half_gap), angle(pad_end));
            for shape in [Shape::Line { from, to, width }, track, pad] {
                self.plan.copper(net, shape);
            }
        }
        self.across(Fitted::Choke, [radius, pads], middle, side, [self.net, far_net]);
    }
}
