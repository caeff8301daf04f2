//! The coupling of two closed rooms through a window that runs from the board to the lid, by mode matching.
//!
//! Each of the housing's evanescent waves obeys (∇² − γ²) G = −δ in plan, with no flux into a wall. The flux through
//! each face of the window is a short cosine series, and the field is matched there by Galerkin's method.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::numeric::Square;

/// The terms of the flux across the window.
const TERMS: usize = 3;
/// The room's modes for each of those, if the window were as wide as the room.
const MODES: f64 = 4.0;

/// One side of a window. Places along its wall are measured from any origin.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Room {
    /// Its two side walls, and the puck's axis.
    pub sides: [f64; 2],
    pub axis: f64,
    /// From the window's wall to the puck's axis, and to the far wall.
    pub distance: f64,
    pub depth: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Iris {
    pub rooms: [Room; 2],
    /// The window's two edges.
    pub window: [f64; 2],
    pub thickness: f64,
}

/// The wavenumber and the amplitude of one of the orthonormal cosines between two places.
fn cosine(number: usize, [from, to]: [f64; 2]) -> [f64; 2] {
    [number as f64 * PI / (to - from), (if number == 0 { 1.0 } else { 2.0 } / (to - from)).sqrt()]
}

impl Iris {
    /// The integral across the window of one of its terms times one of a room's modes.
    fn overlap(&self, term: usize, room: &Room, mode: usize) -> f64 {
        let ([a, own], [b, other]) = (cosine(term, self.window), cosine(mode, room.sides));
        let (half, middle) =
            ((self.window[1] - self.window[0]) / 2.0, (self.window[0] + self.window[1]) / 2.0);
        let beat = |side: f64| {
            let x = (a + side * b) * half;
            (term as f64 * FRAC_PI_2 + side * b * (middle - room.sides[0])).cos()
                * if x.abs() < 1e-9 { 1.0 } else { x.sin() / x }
        };
        own * other * half * (beat(1.0) + beat(-1.0))
    }

    /// What opening the window adds to G for a wave of some decay: at each puck from itself, and then between the two.
    pub fn opened(&self, decay: f64) -> [f64; 3] {
        // The two pucks, and then the terms on each face.
        let (mut system, place) =
            (Square::zeros(2 + 2 * TERMS), |face: usize, term: usize| 2 + face * TERMS + term);
        let width = self.window[1] - self.window[0];
        for (face, room) in self.rooms.iter().enumerate() {
            for mode in
                0..(MODES * TERMS as f64 * ((room.sides[1] - room.sides[0]) / width).min(8.0)) as usize
            {
                let [number, amplitude] = cosine(mode, room.sides);
                let gamma = decay.hypot(number);
                let echo = |distance: f64| {
                    (-gamma * distance).exp() + (-gamma * (2.0 * room.depth - distance)).exp()
                };
                let green =
                    |distance: f64| echo(distance) / (gamma * (1.0 - (-2.0 * gamma * room.depth).exp()));
                let source = amplitude * (number * (room.axis - room.sides[0])).cos() * green(room.distance);
                let overlaps: [f64; TERMS] = std::array::from_fn(|term| self.overlap(term, room, mode));
                for (i, a) in overlaps.iter().enumerate() {
                    system[(face, place(face, i))] += a * source;
                    system[(place(face, i), face)] += a * source;
                    overlaps
                        .iter()
                        .enumerate()
                        .for_each(|(j, b)| system[(place(face, i), place(face, j))] += a * b * green(0.0));
                }
            }
            for term in 0..TERMS {
                let gamma = decay.hypot(cosine(term, self.window)[0]);
                system[(place(face, term), place(face, term))] +=
                    1.0 / (gamma * (gamma * self.thickness).tanh());
                system[(place(face, term), place(1 - face, term))] +=
                    1.0 / (gamma * (gamma * self.thickness).sinh());
            }
        }
        let change = system.schur(2);
        [(0, 0), (1, 1), (0, 1)].map(|entry| change[entry].re)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::bessel;

    #[test]
    fn a_window_as_wide_as_the_rooms_leaves_the_images_of_a_plain_guide() {
        let room = Room { sides: [2.0, 30.0], axis: 13.0, distance: 12.0, depth: 200.0 };
        let found = Iris { rooms: [room; 2], window: room.sides, thickness: 2.0 }.opened(0.15)[2];
        let images = (-6..=6).flat_map(|turn| [0.0, 22.0].map(|offset| offset + 56.0 * f64::from(turn)));
        let exact = images.map(|y| bessel::k(0, 0.15 * y.hypot(26.0))).sum::<f64>() / (2.0 * PI);
        assert!((found / exact - 1.0).abs() < 5e-3, "{found} against {exact}");
    }
}
