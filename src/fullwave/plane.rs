//! The functions of x and y from which the field is built: hierarchical edge elements on a triangle, after
//! Schöberl and Zaglmayr, and rational functions that steepen toward a sharp metal edge.
//!
//! A scalar function φ serves twice: as φ for the vertical field and as ∇φ for the horizontal one. Keeping the
//! two together keeps every gradient in the space, which is what rules out false modes.

use super::dual::Dual;
use super::quadrature::legendre;

/// A function on one triangle. Corners are numbered within the triangle, and a pair of them runs in the
/// direction of the mesh edge, so that neighbours agree along it.
#[derive(Debug, Clone, Copy)]
pub(super) enum Planar {
    /// λa. Its gradient is a sum of `Whitney` functions, so it serves only the vertical field.
    Corner(usize),
    Whitney([usize; 2]),
    /// λa λb P(λb − λa).
    Side([usize; 2], usize),
    /// The product of `Side` on the first two corners and λc P(2λc − 1).
    Face(usize, usize),
    /// The same two factors u and v, as v∇u − u∇v.
    Rotor(usize, usize),
    /// `Whitney` on the first two corners times λc P(2λc − 1).
    Twist(usize),
    /// λa λc / (d + scale) on an edge that leaves a sharp corner a. The distance d from the metal's edge is λc
    /// if the triangle lies `beside` that edge, and otherwise 1 − λa.
    SteepSide {
        sharp: usize,
        far: usize,
        beside: bool,
        scale: f64,
    },
    /// λa λb on a sharp side, times λc / (λc + scale).
    SteepFace([usize; 2], f64),
    /// `Whitney` on a sharp side, times P(λb − λa) λc / (λc + scale): the field along the metal's edge.
    SteepTwist([usize; 2], usize, f64),
    /// `Whitney` on the side opposite a sharp corner a, times λa / (1 − λa + scale)²: the steep part of the magnetic
    /// field in a triangle that touches the metal's edge at that corner alone.
    SteepFan(usize, f64),
}

/// A function's values, with the vector in components along the reference axes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub scalar: f64,
    pub vector: [f64; 2],
    pub curl: f64,
}

impl Planar {
    pub fn is_scalar(self) -> bool {
        !matches!(
            self,
            Self::Whitney(_) | Self::Rotor(..) | Self::Twist(_) | Self::SteepTwist(..) | Self::SteepFan(..)
        )
    }

    /// The polynomial degree, taking a rational factor as constant.
    pub fn degree(self) -> usize {
        match self {
            Self::Corner(_) | Self::Whitney(_) | Self::SteepSide { .. } | Self::SteepFan(..) => 1,
            Self::SteepFace(..) => 2,
            Self::Side(_, n) | Self::Twist(n) => n + 2,
            Self::Face(i, j) => i + j + 3,
            Self::Rotor(i, j) => i + j + 2,
            Self::SteepTwist(_, n, _) => n + 1,
        }
    }

    /// The width of a steep function.
    pub fn scale(self) -> Option<f64> {
        match self {
            Self::SteepSide { scale, .. }
            | Self::SteepFace(_, scale)
            | Self::SteepTwist(.., scale)
            | Self::SteepFan(_, scale) => Some(scale),
            _ => None,
        }
    }

    pub fn sample(self, lambda: &[Dual; 3]) -> Sample {
        let poly = |degree: usize, x: Dual| {
            let (value, slope) = legendre(degree, x.value);
            Dual { value, slope: x.slope.map(|s| s * slope) }
        };
        let along = |[a, b]: [usize; 2], n: usize| poly(n, lambda[b] - lambda[a]);
        let side = |[a, b]: [usize; 2], n: usize| lambda[a] * lambda[b] * along([a, b], n);
        let inward = |n: usize| lambda[2] * poly(n, lambda[2] * 2.0 + -1.0);
        let steep = |[a, b]: [usize; 2], scale: f64| lambda[3 - a - b] * (lambda[3 - a - b] + scale).recip();
        let scalar = |f: Dual| Sample { scalar: f.value, vector: f.slope, curl: 0.0 };
        // f (u∇v − v∇u)
        let rotor = |f: Dual, u: Dual, v: Dual| {
            let w = Dual { value: 0.0, slope: [0, 1].map(|i| u.value * v.slope[i] - v.value * u.slope[i]) };
            Sample { scalar: 0.0, vector: (w * f.value).slope, curl: 2.0 * f.value * u.wedge(v) + f.wedge(w) }
        };
        match self {
            Self::Corner(a) => scalar(lambda[a]),
            Self::Whitney([a, b]) => rotor(Dual::ONE, lambda[a], lambda[b]),
            Self::Side(ends, n) => scalar(side(ends, n)),
            Self::Face(i, j) => scalar(side([0, 1], i) * inward(j)),
            Self::Rotor(i, j) => rotor(Dual::ONE, inward(j), side([0, 1], i)),
            Self::Twist(n) => rotor(inward(n), lambda[0], lambda[1]),
            Self::SteepSide { sharp, far, beside, scale } => {
                let distance = if beside { lambda[far] } else { Dual::ONE - lambda[sharp] };
                scalar(lambda[sharp] * lambda[far] * (distance + scale).recip())
            }
            Self::SteepFan(a, scale) => {
                let inverse = (Dual::ONE - lambda[a] + scale).recip();
                rotor(lambda[a] * inverse * inverse, lambda[(a + 1) % 3], lambda[(a + 2) % 3])
            }
            Self::SteepFace(ends, scale) => scalar(side(ends, 0) * steep(ends, scale)),
            Self::SteepTwist([a, b], n, scale) => {
                rotor(along([a, b], n) * steep([a, b], scale), lambda[a], lambda[b])
            }
        }
    }

    /// The functions inside a triangle that raise its order to `level`, which is at least 2.
    pub fn interior(level: usize) -> Vec<Self> {
        let faces = (3..=level).map(|n| Self::Face(n - 3, level - n));
        let rotors = (2..=level).map(|n| Self::Rotor(n - 2, level - n));
        faces.chain(rotors).chain([Self::Twist(level - 2)]).collect()
    }
}
