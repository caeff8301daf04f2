//! Cuts a wide sweep into bands that one factorisation each can serve.

use std::f64::consts::PI;

use super::{LIGHT, wavenumber_at_ghz};
use crate::structure::Geometry;

/// The highest frequency of a piece over its lowest. In a wider one, the static fields crowd the lowest resonances.
const WIDEST: f64 = 2.0;
/// The most resonances to expect in a piece. The Lanczos iteration keeps about six vectors for each.
const MOST_RESONANCES: f64 = 40.0;
/// No piece is narrower than this, however crowded.
const NARROWEST: f64 = 1.05;

/// What decides how wide a structure's pieces may be.
pub(super) struct Spectrum {
    /// The number of resonances below a wavenumber, over its cube: Weyl's law.
    density: f64,
    /// Below this many gigahertz the whole structure is short against a wave, and its fields are static.
    pub quasi_static: f64,
}

impl Spectrum {
    pub fn of(geometry: &Geometry) -> Self {
        let (housing, board) = (geometry.housing, geometry.substrate);
        let extra = |permittivity: f64| permittivity.powf(1.5) - 1.0;
        let solids = geometry.solids().into_iter().filter_map(|solid| {
            Some(solid.footprint.area() * (solid.top - solid.bottom) * extra(solid.fill?.permittivity))
        });
        let volume =
            housing.length * housing.width * (housing.height + board.thickness * extra(board.permittivity));
        let longest = (housing.length + housing.width).max(housing.height) * board.permittivity.sqrt();
        Self {
            density: (volume + solids.sum::<f64>()) / (3.0 * PI * PI),
            quasi_static: LIGHT / (8.0 * longest),
        }
    }

    /// The lowest frequency of the widest piece that ends at some frequency.
    fn start(&self, high: f64) -> f64 {
        let below = (wavenumber_at_ghz(high).powi(3) - MOST_RESONANCES / self.density).cbrt()
            / wavenumber_at_ghz(1.0);
        below.clamp(high / WIDEST, high / NARROWEST)
    }

    /// Whether a band may be one piece.
    pub fn is_one_piece(&self, [low, high]: [f64; 2]) -> bool {
        low >= self.start(high)
    }

    /// Pieces that cover a band, from its top down. The last stands for all that is quasi-static below it.
    pub fn pieces(&self, [low, high]: [f64; 2]) -> Vec<[f64; 2]> {
        let (mut pieces, mut top) = (Vec::new(), high);
        while top > low && (pieces.is_empty() || top > self.quasi_static) {
            let bottom = self.start(top).max(low);
            pieces.push([bottom, top]);
            top = bottom;
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_join_end_to_end_and_stop_where_the_fields_are_static() {
        let structure = Geometry::from_yaml(include_bytes!("../../tests/reference/bandpass-3.yaml")).unwrap();
        let spectrum = Spectrum::of(&structure);
        let pieces = spectrum.pieces([1e-6, 7.0]);
        assert!(pieces[0][1] == 7.0 && pieces.windows(2).all(|pair| pair[0][0] == pair[1][1]));
        assert!(pieces.iter().all(|&piece| spectrum.is_one_piece(piece)));
        let [bottom, top] = pieces[pieces.len() - 1];
        assert!(bottom <= spectrum.quasi_static && spectrum.quasi_static < top);
        assert!(spectrum.pieces([3.0, 3.0]).is_empty());
    }
}
