//! How the couplings of a real row of pucks change with frequency.

/// Below the centre and above it, the power of the frequency as which a row's couplings are taken to grow, and the
/// ratios to the centre beyond which they grow no more.
///
/// Field solutions of rows from 0.5 to 4 % wide give 3 to 3.8, which costs a wide band's upper skirt some decibels. The
/// lower skirt gains as much, but is credited only with what the estimate's circuit gains too.
const DISPERSION: [f64; 2] = [1.0, 3.5];
const DISPERSIVE: [f64; 2] = [0.8, 1.2];

/// The couplings of a bandpass at some ratio to its centre, over those at the centre.
pub(crate) fn dispersion(ratio: f64) -> f64 {
    ratio.clamp(DISPERSIVE[0], DISPERSIVE[1]).powf(DISPERSION[usize::from(ratio > 1.0)])
}
