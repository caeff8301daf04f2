//! One quantity at several frequencies, laid out so that the processor works on them together.

use std::array::from_fn;
use std::ops::{AddAssign, Mul, Neg, SubAssign};

use num_complex::Complex64;

#[derive(Clone, Copy)]
pub(super) struct Phasors<const N: usize> {
    re: [f64; N],
    im: [f64; N],
}

impl<const N: usize> Phasors<N> {
    pub const ZERO: Self = Self { re: [0.0; N], im: [0.0; N] };

    #[inline(always)]
    fn from_fn(lane: impl Fn(usize) -> Complex64) -> Self {
        let mut all = Self::ZERO;
        for i in 0..N {
            Complex64 { re: all.re[i], im: all.im[i] } = lane(i);
        }
        all
    }

    /// j ω at each of some frequencies.
    pub fn of_hertz(hz: [f64; N]) -> Self {
        Self { re: [0.0; N], im: from_fn(|i| std::f64::consts::TAU * hz[i]) }
    }

    #[inline(always)]
    pub fn lane(&self, i: usize) -> Complex64 {
        Complex64::new(self.re[i], self.im[i])
    }

    #[inline(always)]
    pub fn map(&self, f: impl Fn(Complex64) -> Complex64) -> Self {
        Self::from_fn(|i| f(self.lane(i)))
    }

    /// The least of their sizes, roughly.
    #[inline(always)]
    pub fn weakest(&self) -> f64 {
        (0..N).map(|i| self.lane(i).l1_norm()).fold(f64::INFINITY, |a, b| if b < a { b } else { a })
    }
}

impl<const N: usize> From<f64> for Phasors<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { re: [value; N], im: [0.0; N] }
    }
}

impl<const N: usize> Mul for Phasors<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::from_fn(|i| self.lane(i) * other.lane(i))
    }
}

impl<const N: usize> Neg for Phasors<N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(|value| -value)
    }
}

impl<const N: usize> AddAssign for Phasors<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = Self::from_fn(|i| self.lane(i) + other.lane(i));
    }
}

impl<const N: usize> SubAssign for Phasors<N> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = Self::from_fn(|i| self.lane(i) - other.lane(i));
    }
}
