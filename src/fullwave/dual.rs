//! A value on the reference triangle with its two derivatives, so that no gradient is written by hand.

use std::ops::{Add, Mul, Sub};

#[derive(Debug, Clone, Copy)]
pub(super) struct Dual {
    pub value: f64,
    pub slope: [f64; 2],
}

impl Dual {
    pub const ONE: Self = Self { value: 1.0, slope: [0.0; 2] };

    /// The barycentric coordinates of the point whose second and third are given.
    pub fn barycentric([x, y]: [f64; 2]) -> [Self; 3] {
        [
            Self { value: 1.0 - x - y, slope: [-1.0, -1.0] },
            Self { value: x, slope: [1.0, 0.0] },
            Self { value: y, slope: [0.0, 1.0] },
        ]
    }

    pub fn recip(self) -> Self {
        let value = self.value.recip();
        Self { value, slope: self.slope.map(|s| -s * value * value) }
    }

    /// The cross product of the two gradients.
    pub fn wedge(self, other: Self) -> f64 {
        self.slope[0] * other.slope[1] - self.slope[1] * other.slope[0]
    }
}

impl Add for Dual {
    type Output = Self;
    fn add(self, b: Self) -> Self {
        Self { value: self.value + b.value, slope: [self.slope[0] + b.slope[0], self.slope[1] + b.slope[1]] }
    }
}

impl Sub for Dual {
    type Output = Self;
    fn sub(self, b: Self) -> Self {
        Self { value: self.value - b.value, slope: [self.slope[0] - b.slope[0], self.slope[1] - b.slope[1]] }
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, b: Self) -> Self {
        Self { value: self.value * b.value, ..self * b.value + b * self.value }
    }
}

impl Add<f64> for Dual {
    type Output = Self;
    fn add(self, b: f64) -> Self {
        Self { value: self.value + b, ..self }
    }
}

impl Mul<f64> for Dual {
    type Output = Self;
    fn mul(self, b: f64) -> Self {
        Self { value: self.value * b, slope: self.slope.map(|s| s * b) }
    }
}
