//! How closely each part is made and fitted. The order sheets and the drawing ask for these, and `tolerance` draws its
//! filters within them. Each holds either way, and lengths are millimetres.
//!
//! The lot's is second-hand from Skyworks' note 202803. The rest are nominal.

/// The ceramic's permittivity from lot to lot, and within one, in per cent.
pub(crate) const LOT: f64 = 2.8;
pub(crate) const WITHIN_LOT: f64 = 0.2;
/// Its temperature coefficient, in ppm/K.
pub(crate) const COEFFICIENT: f64 = 1.0;
/// Every ground size of a puck or a disc.
pub(crate) const GROUND: f64 = 0.01;
/// A spacer's height, and each of its two glue lines.
pub(crate) const SPACER: f64 = 0.015;
pub(crate) const GLUE: f64 = 0.005;
/// The inside of the cover.
pub(crate) const CAVITY: f64 = 0.05;
/// The other sizes of a turned part, whose effect the adjusters take out.
pub(crate) const TURNED: f64 = 0.05;
/// A puck's place.
pub(crate) const PLACEMENT: f64 = 0.1;
/// An adjuster's depth as it is first set, and as it is tuned.
pub(crate) const SETTING: f64 = 0.05;
pub(crate) const TRIM: f64 = 0.01;
/// A track's width.
pub(crate) const ETCH: f64 = 0.025;
/// The laminate's permittivity and thickness, and a diode's capacitance, in per cent.
pub(crate) const LAMINATE: f64 = 1.0;
pub(crate) const BOARD_THICKNESS: f64 = 3.0;
pub(crate) const VARACTOR: f64 = 5.0;
