//! The coupling of two closed rooms through a window that runs from the board to the lid, by mode matching.
//!
//! Each of the housing's evanescent waves obeys (∇² − γ²) G = −δ in plan, with no flux into a wall. The flux through
//! each face of the window is a short cosine series, and the field is matched there by Galerkin's method.

use std::f64::consts::PI;

use num_complex::Complex64;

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
    /// The integral across the window of each of its terms times one of a room's modes.
    fn overlaps(&self, room: &Room, mode: usize) -> [f64; TERMS] {
        let [number, amplitude] = cosine(mode, room.sides);
        let (half, middle) =
            ((self.window[1] - self.window[0]) / 2.0, (self.window[0] + self.window[1]) / 2.0);
        let [to_middle, to_edge] = [middle - room.sides[0], half].map(|by| Complex64::cis(number * by));
        std::array::from_fn(|term| {
            // Each term turns by one more right angle from the window's edge to its middle.
            let ([own_number, own], turn) = (cosine(term, self.window), Complex64::I.powu(term as u32));
            let beat = |number: f64, to_middle: Complex64, to_edge: Complex64| {
                let x = (own_number + number) * half;
                (turn * to_middle).re * if x.abs() < 1e-6 { 1.0 } else { (turn * to_edge).im / x }
            };
            let beats = beat(number, to_middle, to_edge) + beat(-number, to_middle.conj(), to_edge.conj());
            own * amplitude * half * beats
        })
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
                let gamma = (decay * decay + number * number).sqrt();
                // The wave's fall to the puck, from there to the far wall, and back to the window.
                let [near, far] = [room.distance, room.depth - room.distance].map(|by| (-gamma * by).exp());
                let round_trip = (near * far).powi(2);
                let [at_window, at_puck] = [1.0 + round_trip, near * (1.0 + far * far)]
                    .map(|echoes| echoes / (gamma * (1.0 - round_trip)));
                let source = amplitude * (number * (room.axis - room.sides[0])).cos() * at_puck;
                let overlaps = self.overlaps(room, mode);
                for (i, a) in overlaps.iter().enumerate() {
                    system[(face, place(face, i))] += a * source;
                    system[(place(face, i), face)] += a * source;
                    for (j, b) in overlaps.iter().enumerate() {
                        system[(place(face, i), place(face, j))] += a * b * at_window;
                    }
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
