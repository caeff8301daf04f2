//! Two-ports as chain matrices, in units of the ports' impedance.

use std::ops::Mul;

use num_complex::Complex64;

use crate::numeric::Square;

/// A, B, C and D.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Chain(pub [Complex64; 4]);

impl Mul for Chain {
    type Output = Self;

    fn mul(self, Self([e, f, g, h]): Self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h])
    }
}

impl Chain {
    pub const THROUGH: Self = Self([Complex64::ONE, Complex64::ZERO, Complex64::ZERO, Complex64::ONE]);

    /// A line of some impedance, whose length is nepers and radians.
    pub fn line(impedance: f64, length: Complex64) -> Self {
        Self([length.cosh(), impedance * length.sinh(), length.sinh() / impedance, length.cosh()])
    }

    /// From S11, S21 and S22 of a reciprocal two-port that passes something.
    pub fn from_waves([s11, s21, s22]: [Complex64; 3]) -> Self {
        let entry = |a: f64, b: f64| ((1.0 + a * s11) * (1.0 - b * s22) + a * b * s21 * s21) / (2.0 * s21);
        Self([entry(1.0, 1.0), entry(1.0, -1.0), entry(-1.0, 1.0), entry(-1.0, -1.0)])
    }

    /// S11, S21 and S22.
    pub fn waves(self) -> [Complex64; 3] {
        let [a, b, c, d] = self.0;
        [a + b - c - d, 2.0.into(), b + d - a - c].map(|wave| wave / (a + b + c + d))
    }

    pub fn inverse(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([d, -b, -c, a])
    }

    /// That which, twice over, gives this. It must be near to a through.
    pub fn half(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a + 1.0, b, c, d + 1.0].map(|entry| entry / (a + d + 2.0).sqrt()))
    }

    /// The scattering matrix of a network that has this at each of its ports, port 2 inward.
    pub fn around(self, s: Square) -> Square {
        let [outer, through, inner] = self.waves();
        (0..s.size()).fold(s, |s, port| {
            let echoes = (1.0 - inner * s[(port, port)]).inv();
            Square::from_fn(s.size(), |i, j| match (i == port, j == port) {
                (true, true) => outer + through * through * s[(i, j)] * echoes,
                (false, false) => s[(i, j)] + s[(i, port)] * inner * s[(port, j)] * echoes,
                _ => through * s[(i, j)] * echoes,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Sample;

    #[test]
    fn quarter_waves_at_both_ports_match_a_line_of_the_square_of_their_impedance() {
        let middle = Chain::line(4.0, Complex64::new(0.0, 0.7));
        let [s11, s21, s22] = Chain::from_waves((middle.half() * middle.half()).waves()).waves();
        let quarter = Chain::line(2.0, Complex64::new(0.0, std::f64::consts::FRAC_PI_2));
        let whole =
            Sample::between([0, 1], 1.0, &quarter.around(Square::from_fn(2, |i, j| [s11, s21, s22][i + j])));
        assert!(whole.reflection() < 1e-12 && (whole.s21 + Complex64::cis(-0.7)).norm() < 1e-12, "{whole:?}");
        assert!((middle * middle.inverse()).waves()[0].norm() < 1e-12);
    }
}
