//! How the couplings of a real row of pucks change with frequency.

/// The ratios to the centre beyond which a row's couplings are taken to change no more.
const DISPERSIVE: [f64; 2] = [0.8, 1.2];

/// The couplings of a bandpass at some ratio to its centre, over those at the centre.
///
/// Above the centre they grow as the power 3.5 of the frequency. Field solutions of rows from 0.5 to 4 % wide give 3 to
/// 3.8, which costs a wide band's upper skirt some decibels. The lower skirt gains as much, but is credited only with
/// the first power, which the estimate's circuit gains too.
pub(crate) fn dispersion(ratio: f64) -> f64 {
    let ratio = ratio.clamp(DISPERSIVE[0], DISPERSIVE[1]);
    if ratio > 1.0 { ratio.powi(3) * ratio.sqrt() } else { ratio }
}
