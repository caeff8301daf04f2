//! The functions of z from which the field is built: piecewise polynomials on a stack of layers.
//!
//! Every function of x and y has a column of its own. Fine detail near the copper is thus paid for only in the
//! layers near the copper, although the plan mesh runs from floor to lid.

use super::quadrature::legendre;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Layer {
    pub low: f64,
    pub high: f64,
    /// Zero where the function is absent.
    pub order: usize,
}

/// Layers from the floor to the lid.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Column(pub Vec<Layer>);

/// A function of z. The first two multiply the horizontal field, and the last the vertical field.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Profile {
    /// One at the middle height, falling to zero at the outer two.
    Hat([f64; 3]),
    /// The integral over a layer of the Legendre polynomial of a degree.
    Bubble([f64; 2], usize),
    Upright([f64; 2], usize),
}

impl Profile {
    pub fn is_upright(self) -> bool {
        matches!(self, Self::Upright(..))
    }

    pub fn degree(self) -> usize {
        match self {
            Self::Hat(_) => 1,
            Self::Bubble(_, n) | Self::Upright(_, n) => n + 1,
        }
    }

    pub fn knots(&self) -> &[f64] {
        match self {
            Self::Hat(knots) => knots,
            Self::Bubble(knots, _) | Self::Upright(knots, _) => knots,
        }
    }

    /// The value at a height that is not a knot, and the factor of the planar vector in the horizontal part of
    /// the curl: the slope of a horizontal field, or minus the value of a vertical one.
    pub fn at(self, z: f64) -> (f64, f64) {
        let local = |[low, high]: [f64; 2]| (2.0 * z - low - high) / (high - low);
        match self {
            Self::Hat([low, peak, _]) if low < z && z <= peak => {
                ((z - low) / (peak - low), 1.0 / (peak - low))
            }
            Self::Hat([_, peak, high]) if peak < z && z < high => {
                ((high - z) / (high - peak), 1.0 / (peak - high))
            }
            Self::Bubble(span, n) if local(span).abs() < 1.0 => {
                let (x, (value, slope)) = (local(span), legendre(n, local(span)));
                ((x * x - 1.0) * slope / (n * (n + 1)) as f64, 2.0 * value / (span[1] - span[0]))
            }
            Self::Upright(span, n) if local(span).abs() < 1.0 => {
                let value = legendre(n, local(span)).0 / (span[1] - span[0]);
                (value, -value)
            }
            _ => (0.0, 0.0),
        }
    }
}

impl Column {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|layer| layer.order == 0)
    }

    /// The least column that holds every function of both.
    pub fn union(&self, other: &Self) -> Self {
        let (mut layers, mut low, mut i, mut j) = (Vec::new(), 0.0, 0, 0);
        while let (Some(a), Some(b)) = (self.0.get(i), other.0.get(j)) {
            let high = a.high.min(b.high);
            layers.push(Layer { low, high, order: a.order.max(b.order) });
            (low, i, j) = (high, i + usize::from(a.high == high), j + usize::from(b.high == high));
        }
        Self(layers)
    }

    /// The horizontal and the vertical functions that vanish on the given ranges of metal.
    pub fn profiles(&self, metal: &[[f64; 2]]) -> (Vec<Profile>, Vec<Profile>) {
        let is_free = |low: f64, high: f64| metal.iter().all(|m| high < m[0] || low > m[1]);
        let (mut flat, mut upright) = (Vec::new(), Vec::new());
        for (i, &Layer { low, high, order }) in self.0.iter().enumerate() {
            let middle = (low + high) / 2.0;
            if order == 0 || !is_free(middle, middle) {
                continue;
            }
            flat.extend((1..order).map(|n| Profile::Bubble([low, high], n)));
            upright.extend((0..order).map(|n| Profile::Upright([low, high], n)));
            if let Some(next) = self.0.get(i + 1).filter(|next| next.order > 0 && is_free(high, high)) {
                flat.push(Profile::Hat([low, high, next.high]));
            }
        }
        (flat, upright)
    }
}
