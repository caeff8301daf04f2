//! Generalised Chebyshev responses, which have transmission zeros, and their matrices as triplets and quadruplets.
//!
//! The polynomials are Cameron's (IEEE Trans. MTT, 1999). Frequencies are the low-pass prototype's, with the ripple band
//! from −1 to 1.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};
use num_complex::Complex64;

use crate::numeric::root;

/// Resonators in a row whose first and last are also coupled.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Section {
    /// Three, with a zero at some frequency.
    Triplet(f64),
    /// Four, with zeros at some frequency and at its negative. Every other section must be a quadruplet too, or this
    /// one would need a diagonal coupling.
    Quadruplet(f64),
}

impl Section {
    pub fn zeros(self) -> Vec<f64> {
        match self {
            Self::Triplet(zero) => vec![zero],
            Self::Quadruplet(zero) => vec![-zero, zero],
        }
    }

    pub fn resonators(self) -> usize {
        self.zeros().len() + 2
    }

    /// The same kind, with another zero.
    pub fn at(self, zero: f64) -> Self {
        match self {
            Self::Triplet(_) => Self::Triplet(zero),
            Self::Quadruplet(_) => Self::Quadruplet(zero),
        }
    }
}

/// A response by its characteristic function, S11 / S21 = F / P.
#[derive(Debug, Clone)]
pub(crate) struct Characteristic {
    sections: Vec<Section>,
    /// The coefficients of F, which is monic, and of P, each from its constant term up.
    reflection: Vec<f64>,
    transmission: Vec<f64>,
    /// Of F + jP. Those above the real axis are the even mode's poles, and the conjugates of the rest the odd mode's.
    roots: Vec<Complex64>,
}

/// A synthesised network.
#[derive(Debug, Clone)]
pub(crate) struct Normalised {
    /// Between the resonators. Each coupling to the next is positive.
    pub matrix: Mat<f64>,
    /// Of each port to its end resonator.
    pub feed: f64,
    /// The first and the last resonator of each section.
    pub sections: Vec<[usize; 2]>,
}

fn value(coefficients: &[f64], at: Complex64) -> Complex64 {
    coefficients.iter().rev().fold(Complex64::ZERO, |sum, c| sum * at + c)
}

/// The sum of the products of some pairs of polynomials.
fn combined(pairs: &[(&[f64], &[f64])]) -> Vec<f64> {
    let mut sum = vec![0.0; pairs.iter().map(|(a, b)| a.len() + b.len() - 1).max().unwrap_or(0)];
    for (a, b) in pairs {
        a.iter().enumerate().for_each(|(i, a)| b.iter().enumerate().for_each(|(j, b)| sum[i + j] += a * b));
    }
    sum
}

/// |S11 / S21| at a return loss.
fn ripple_factor(return_loss_db: f64) -> f64 {
    (10f64.powf(return_loss_db / 10.0) - 1.0).powf(-0.5)
}

impl Characteristic {
    /// Equal ripple, with the zeros of some sections, which must lie outside the band and fit in the order.
    pub fn chebyshev(order: usize, return_loss_db: f64, sections: &[Section]) -> Self {
        let zeros: Vec<f64> = sections.iter().flat_map(|section| section.zeros()).collect();
        // The product of (ω − 1/z) + √(1 − 1/z²) √(ω² − 1) over every zero, as u + v √(ω² − 1).
        let (mut u, mut v, mut transmission) = (vec![1.0], vec![0.0], vec![1.0]);
        for inverse in (0..order).map(|i| zeros.get(i).map_or(0.0, |zero| zero.recip())) {
            let (plain, d) = ([-inverse, 1.0], (1.0 - inverse * inverse).sqrt());
            (u, v) = (combined(&[(&u, &plain), (&v, &[-d, 0.0, d])]), combined(&[(&v, &plain), (&u, &[d])]));
        }
        zeros.iter().for_each(|zero| transmission = combined(&[(&transmission, &[1.0, -zero.recip()])]));
        let (epsilon, leading, n) = (ripple_factor(return_loss_db), u[order], order as f64);
        let reflection: Vec<f64> = u[..=order].iter().map(|c| c / leading).collect();
        transmission.iter_mut().for_each(|c| *c /= epsilon * leading);
        let all_pole = |k: usize| {
            let side = if k.is_multiple_of(2) { 1.0 } else { -1.0 };
            Complex64::new((k as f64 + 0.5) * PI / n, side * epsilon.recip().asinh() / n).cos()
        };
        let mut this = Self {
            sections: sections.to_vec(),
            reflection,
            transmission,
            roots: (0..order).map(all_pole).collect(),
        };
        this.polish();
        this
    }

    /// Maximally flat, with some return loss at the band's edges.
    pub fn butterworth(order: usize, return_loss_db: f64) -> Self {
        let (level, n) = (ripple_factor(return_loss_db).recip(), order as f64);
        let root = |k: usize| Complex64::from_polar(level.powf(n.recip()), (TAU * k as f64 - FRAC_PI_2) / n);
        Self {
            sections: Vec::new(),
            reflection: (0..=order).map(|power| f64::from(power == order)).collect(),
            transmission: vec![level],
            roots: (0..order).map(root).collect(),
        }
    }

    /// Weierstrass's iteration, which moves every root at once.
    fn polish(&mut self) {
        for _ in 0..200 {
            let mut longest = 0f64;
            for i in 0..self.roots.len() {
                let at = self.roots[i];
                let others = self.roots.iter().enumerate().filter(|other| other.0 != i);
                let step = (value(&self.reflection, at) + Complex64::I * value(&self.transmission, at))
                    / others.map(|(_, other)| at - other).product::<Complex64>();
                self.roots[i] -= step;
                longest = longest.max(step.norm_sqr());
            }
            // The convergence is quadratic.
            if longest < 1e-18 {
                break;
            }
        }
    }

    /// |S11|² and |S21|². Resonators that all have one loss move the frequency below the real axis.
    pub fn powers(&self, at: Complex64) -> [f64; 2] {
        let distance = |root: &Complex64| (at - Complex64::new(root.re, root.im.abs())).norm_sqr();
        let poles: f64 = self.roots.iter().map(distance).product();
        [&self.reflection, &self.transmission].map(|coefficients| value(coefficients, at).norm_sqr() / poles)
    }

    /// The transversal network: each mode's frequency, and its couplings to the two ports.
    ///
    /// The even or the odd half is an all-pass, which resonates each time that its phase passes an odd right angle.
    fn transversal(&self) -> Vec<(f64, [f64; 2])> {
        let mut modes = Vec::new();
        for side in [1.0, -1.0] {
            let poles =
                || self.roots.iter().filter(|root| root.im * side > 0.0).map(|root| (root.re, root.im.abs()));
            let reach = 1.0 + 2.0 * poles().map(|(re, im)| re.abs() + im).sum::<f64>();
            for k in 0..poles().count() {
                let phase =
                    |at: f64| poles().map(|(re, im)| im.atan2(at - re)).sum::<f64>() - (k as f64 + 0.5) * PI;
                let at = root(phase, -reach, reach, 1e-14).unwrap_or(f64::NAN);
                let delay: f64 = poles().map(|(re, im)| im / ((at - re).powi(2) + im * im)).sum();
                let feed = (2.0 * delay).powf(-0.5);
                modes.push((at, [feed, side * feed]));
            }
        }
        modes
    }

    /// The network whose sections are spread evenly along it.
    ///
    /// Lanczos's process turns the transversal network into a row. A section's inner resonators are what its first
    /// one drives in the rest of the network at each zero, since none of that reaches the output.
    pub fn network(&self) -> Normalised {
        let modes = self.transversal();
        let order = modes.len();
        let whole = Mat::from_fn(order, order, |i, j| f64::from(i == j) * modes[i].0);
        let input = Col::from_fn(order, |i| modes[i].1[0]);
        let spare = order - self.sections.iter().map(|section| section.resonators()).sum::<usize>();
        let (mut basis, mut sections) = (vec![&input / input.norm_l2()], Vec::new());
        let mut taken = 0;
        for (index, section) in self.sections.iter().enumerate() {
            let share = (index as f64 + 0.5) / self.sections.len() as f64;
            let first = taken + (share * spare as f64).round() as usize;
            extend_row(&whole, &mut basis, first + 1);
            let driven = beyond(&basis, &whole * &basis[first]);
            let outer = Mat::from_fn(order, order, |i, j| {
                f64::from(i == j) - basis.iter().map(|e| e[i] * e[j]).sum::<f64>()
            });
            let mut inner = Vec::new();
            for zero in section.zeros() {
                let shifted = &outer * &whole * &outer - Mat::<f64>::identity(order, order) * zero;
                inner.push(unit(beyond(&inner, shifted.partial_piv_lu().solve(&driven))));
            }
            let last = beyond(&inner, driven.clone());
            basis.push(unit(&driven - &last));
            if let [a, b] = &inner[..] {
                let [along_a, along_b] = [a, b].map(|e| e.transpose() * &basis[first + 1]);
                basis.push(b * along_a - a * along_b);
            }
            basis.push(unit(last));
            sections.push([first, basis.len() - 1]);
            taken += section.resonators();
        }
        extend_row(&whole, &mut basis, order);
        for next in 1..order {
            let sign = (basis[next - 1].transpose() * &whole * &basis[next]).signum();
            basis[next] = &basis[next] * sign;
        }
        let matrix = Mat::from_fn(order, order, |i, j| basis[i].transpose() * &whole * &basis[j]);
        Normalised { matrix, feed: input.norm_l2(), sections }
    }
}

fn unit(vector: Col<f64>) -> Col<f64> {
    &vector / vector.norm_l2()
}

/// The part of a vector that is square to some orthonormal ones.
fn beyond(basis: &[Col<f64>], vector: Col<f64>) -> Col<f64> {
    basis.iter().chain(basis).fold(vector, |rest, e| &rest - e * (e.transpose() * &rest))
}

/// Adds resonators that couple to the one before and to no earlier one, until there are `count`.
fn extend_row(whole: &Mat<f64>, basis: &mut Vec<Col<f64>>, count: usize) {
    while basis.len() < count {
        basis.push(unit(beyond(basis, whole * &basis[basis.len() - 1])));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Square, evenly};

    /// |S11| and |S21| of the couplings that would be built, by nodal analysis.
    fn built(network: &Normalised, at: Complex64) -> [f64; 2] {
        let order = network.matrix.nrows();
        let is_built =
            |i: usize, j: usize| i.abs_diff(j) < 2 || network.sections.contains(&[i.min(j), i.max(j)]);
        let ends = [0, order - 1];
        let entry = |i: usize, j: usize| match (i.checked_sub(2), j.checked_sub(2)) {
            (None, None) => Complex64::ZERO,
            (None, Some(k)) => (network.feed * f64::from(k == ends[i])).into(),
            (Some(k), None) => (network.feed * f64::from(k == ends[j])).into(),
            (Some(i), Some(j)) => {
                let load = network.feed.powi(2) * ends.iter().filter(|&&end| end == i).count() as f64;
                f64::from(i == j) * (at - Complex64::I * load)
                    - f64::from(is_built(i, j)) * network.matrix[(i, j)]
            }
        };
        let s = Square::from_fn(order + 2, entry).schur(2);
        [(1.0 - 2.0 * Complex64::I * s[(0, 0)]).norm(), 2.0 * s[(1, 0)].norm()]
    }

    #[test]
    fn every_matrix_has_the_return_loss_and_the_zeros_asked_of_it() {
        let mut chance = fastrand::Rng::with_seed(13);
        for _ in 0..300 {
            let (order, return_loss) = (chance.usize(1..=12), 10.0 + 20.0 * chance.f64());
            let kind = if chance.bool() { Section::Triplet(2.0) } else { Section::Quadruplet(2.0) };
            let count = chance.usize(0..=order / kind.resonators());
            let mut zero =
                || (1.0 + 0.05 * 100f64.powf(chance.f64())) * if chance.bool() { 1.0 } else { -1.0 };
            let sections: Vec<Section> = (0..count).map(|_| kind.at(zero())).collect();
            let response = Characteristic::chebyshev(order, return_loss, &sections);
            let (network, case) = (response.network(), format!("{order} {return_loss} {sections:?}"));

            let most = 10f64.powf(-return_loss / 20.0);
            let band: Vec<f64> =
                evenly(0.0, PI, 1201).map(|angle| built(&network, angle.cos().into())[0]).collect();
            assert!(band.iter().all(|s11| *s11 < most * (1.0 + 1e-5)), "{case}");
            let peaks = band.windows(3).filter(|s| s[1] > s[0] && s[1] >= s[2] && s[1] > 0.99 * most);
            assert_eq!(peaks.count(), order - 1, "{case}");
            assert!([band[0], band[1200]].iter().all(|edge| (edge / most - 1.0).abs() < 1e-5), "{case}");
            for zero in sections.iter().flat_map(|section| section.zeros()) {
                let [at, beside] = [1.0, 1.01].map(|ratio| built(&network, (ratio * zero).into())[1]);
                assert!(at < 1e-3 * beside + 1e-14, "{case}: {at} at {zero}");
            }
            let lossy = Complex64::new(0.7, -0.05);
            let pairs = built(&network, lossy).into_iter().zip(response.powers(lossy));
            assert!(pairs.into_iter().all(|(wave, power)| (wave - power.sqrt()).abs() < 1e-6), "{case}");
        }
    }

    #[test]
    fn with_no_zeros_it_has_the_published_ladders() {
        // Matthaei, Young and Jones: 0.1 dB of ripple at order 5, and the Butterworth of order 3.
        let ripple = Characteristic::chebyshev(5, -10.0 * (1.0 - 10f64.powf(-0.01)).log10(), &[]);
        let flat = Characteristic::butterworth(3, 10.0 * 2f64.log10());
        for (response, g) in
            [(ripple, vec![1.1468, 1.3712, 1.9750, 1.3712, 1.1468]), (flat, vec![1.0f64, 2.0, 1.0])]
        {
            let network = response.network();
            assert!((network.feed.powi(-2) - g[0]).abs() < 1e-4);
            assert!(
                (1..g.len())
                    .all(|i| (network.matrix[(i - 1, i)] - (g[i - 1] * g[i]).powf(-0.5)).abs() < 1e-4)
            );
        }
    }
}
