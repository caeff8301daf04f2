//! The low-pass ladder, with its band edge at 1 rad/s (Matthaei, Young and Jones, 1964, §4.05).

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::spec::Response;

/// A Butterworth or Chebyshev low-pass prototype. Its edge is the 3 dB point or the end of the ripple.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Prototype {
    pub order: usize,
    /// ε, where the ripple is 10 log(1 + ε²); `None` is maximally flat.
    ripple_factor: Option<f64>,
}

impl Prototype {
    pub fn new(response: Response, order: usize) -> Self {
        let ripple_factor = match response {
            Response::Butterworth => None,
            Response::Chebyshev { ripple } => Some((10f64.powf(ripple.db() / 10.0) - 1.0).sqrt()),
        };
        Self { order, ripple_factor }
    }

    /// g₀ to gₙ₊₁.
    pub fn elements(&self) -> Vec<f64> {
        let n = self.order as f64;
        let a = |k: usize| ((2 * k - 1) as f64 * PI / (2.0 * n)).sin();
        let mut g = vec![1.0];
        let Some(epsilon) = self.ripple_factor else {
            g.extend((1..=self.order).map(|k| 2.0 * a(k)).chain([1.0]));
            return g;
        };
        let gamma = (epsilon.recip().asinh() / n).sinh();
        g.push(2.0 * a(1) / gamma);
        for k in 2..=self.order {
            let b = gamma * gamma + ((k - 1) as f64 * PI / n).sin().powi(2);
            g.push(4.0 * a(k - 1) * a(k) / (b * g[k - 1]));
        }
        g.push(if self.order % 2 == 1 { 1.0 } else { (epsilon + epsilon.hypot(1.0)).powi(2) });
        g
    }

    /// The half-power frequency.
    pub fn half_power(&self) -> f64 {
        self.ripple_factor
            .map_or(1.0, |epsilon| (epsilon.recip().max(1.0).acosh() / self.order as f64).cosh())
    }

    /// How far the band reaches in which the match is judged: the ripple band, or half the 3 dB band.
    pub fn matched_band(&self) -> f64 {
        if self.ripple_factor.is_some() { 1.0 } else { 0.5 }
    }

    /// The worst return loss within [`Self::matched_band`], in dB.
    pub fn return_loss_db(&self) -> f64 {
        10.0 * self.characteristic(self.matched_band()).powi(-2).ln_1p() / 10f64.ln()
    }

    /// The lossless attenuation in dB.
    pub fn attenuation_db(&self, omega: f64) -> f64 {
        10.0 * self.characteristic(omega).powi(2).ln_1p() / 10f64.ln()
    }

    /// |S11 / S21|, apart from its sign.
    fn characteristic(&self, omega: f64) -> f64 {
        let (n, omega) = (self.order as f64, omega.abs());
        match self.ripple_factor {
            None => omega.powf(n),
            Some(epsilon) if omega <= 1.0 => epsilon * (n * omega.acos()).cos(),
            Some(epsilon) => epsilon * (n * omega.acosh()).cosh(),
        }
    }
}

/// |S21|² of the ladder `g`, where element `i` (from 0) has the immittance `g[i + 1] * s(i)`.
pub(crate) fn ladder_gain(g: &[f64], s: impl Fn(usize) -> Complex64) -> f64 {
    let order = g.len() - 2;
    // Voltage and current trade places at each element, since the arms alternate.
    let (mut across, mut through) = (Complex64::from(g[order + 1]), Complex64::ONE);
    for i in (0..order).rev() {
        (across, through) = (through + g[i + 1] * s(i) * across, across);
    }
    4.0 * g[order + 1] / (across + through).norm_sqr()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Decibels;

    fn chebyshev(db: f64, order: usize) -> Prototype {
        Prototype::new(Response::Chebyshev { ripple: Decibels::from_db(db) }, order)
    }

    #[test]
    fn elements_match_the_published_tables() {
        let cases: [(Prototype, &[f64]); 4] = [
            (Prototype::new(Response::Butterworth, 3), &[1.0, 1.0, 2.0, 1.0, 1.0]),
            (chebyshev(0.01, 2), &[1.0, 0.4488, 0.4077, 1.1007]),
            (chebyshev(0.01, 3), &[1.0, 0.6291, 0.9702, 0.6291, 1.0]),
            (chebyshev(0.5, 4), &[1.0, 1.6703, 1.1926, 2.3661, 0.8419, 1.9841]),
        ];
        for (prototype, table) in cases {
            let g = prototype.elements();
            assert_eq!(g.len(), table.len());
            assert!(g.iter().zip(table).all(|(g, table)| (g - table).abs() < 1.5e-4), "{g:?}");
        }
    }

    #[test]
    fn every_ladder_has_the_attenuation_of_its_polynomial() {
        for order in 1..=12 {
            for prototype in [Prototype::new(Response::Butterworth, order), chebyshev(0.2, order)] {
                let g = prototype.elements();
                let gain = |omega| ladder_gain(&g, |_| Complex64::new(0.0, omega));
                for omega in [0.0, 0.3, 0.99, 1.7] {
                    assert!((-10.0 * gain(omega).log10() - prototype.attenuation_db(omega)).abs() < 1e-9);
                }
                assert!((gain(prototype.half_power()) - 0.5).abs() < 1e-10);
            }
        }
    }
}
