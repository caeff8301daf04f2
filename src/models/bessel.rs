//! Bessel functions of a positive real argument. Where one cannot be computed it is NaN.

use complex_bessel::{besseli, besselj, besselk};

pub(super) fn j(order: u8, x: f64) -> f64 {
    besselj(f64::from(order), x.into()).map_or(f64::NAN, |value| value.re)
}

pub(super) fn i(order: u8, x: f64) -> f64 {
    besseli(f64::from(order), x.into()).map_or(f64::NAN, |value| value.re)
}

pub(super) fn k(order: u8, x: f64) -> f64 {
    besselk(f64::from(order), x.into()).map_or(f64::NAN, |value| value.re)
}

/// The first zeros of J₀ and J₁.
pub(super) const ZEROS: [f64; 2] = [2.404_825_557_695_773, 3.831_705_970_207_512];
