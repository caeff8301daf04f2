//! Root finding, quadrature and least squares for smooth functions.

mod least_squares;
mod square;

pub(crate) use least_squares::{least_squares, least_squares_along, least_squares_from, least_squares_steps};
pub(crate) use square::Square;

/// Where `f` crosses zero between two points, or `None` if its sign is the same at both.
///
/// False position with the Anderson–Björck correction. It stops when a step is below `tolerance`.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, from: f64, to: f64, tolerance: f64) -> Option<f64> {
    let (mut a, mut b) = (from, to);
    let (mut fa, mut fb) = (f(a), f(b));
    if (fa * fb).is_nan() || fa * fb > 0.0 {
        return None;
    }
    for _ in 0..200 {
        if fa == 0.0 || fb == 0.0 {
            return Some(if fb == 0.0 { b } else { a });
        }
        // A step that hugs one end says little, and would pass for convergence.
        let share = fb / (fb - fa);
        let far_from_done = (a - b).abs() > 1e-2 * (from - to).abs();
        let x = b + (a - b) * if far_from_done { share.clamp(0.02, 0.98) } else { share };
        let fx = f(x);
        if fx.is_nan() {
            return None;
        }
        if (x - b).abs() <= tolerance && !far_from_done {
            return Some(x);
        }
        if fx * fb < 0.0 {
            (a, fa) = (b, fb);
        } else {
            fa *= if fx / fb < 1.0 { 1.0 - fx / fb } else { 0.5 };
        }
        (b, fb) = (x, fx);
    }
    Some(b)
}

/// The five-point Gauss–Legendre rule on 0 to 1: positions and weights.
pub(crate) const GAUSS: [(f64, f64); 5] = [
    (0.046_910_077_030_668, 0.118_463_442_528_095),
    (0.230_765_344_947_158, 0.239_314_335_249_683),
    (0.5, 0.284_444_444_444_444),
    (0.769_234_655_052_842, 0.239_314_335_249_683),
    (0.953_089_922_969_332, 0.118_463_442_528_095),
];

/// The positions and weights of a composite Gauss rule.
pub(crate) fn quadrature(from: f64, to: f64, panels: usize) -> impl Iterator<Item = (f64, f64)> {
    let width = (to - from) / panels as f64;
    (0..panels).flat_map(move |panel| GAUSS.map(|(t, w)| (from + (panel as f64 + t) * width, w * width)))
}

/// The integral of `f`, by a composite Gauss rule.
pub(crate) fn integral(f: impl Fn(f64) -> f64, from: f64, to: f64, panels: usize) -> f64 {
    quadrature(from, to, panels).map(|(x, weight)| weight * f(x)).sum()
}

/// The cubic through the four of some rising points that are nearest to an abscissa, or the curve through all of fewer.
pub(crate) fn cubic(points: &[[f64; 2]], x: f64) -> f64 {
    let first =
        points.partition_point(|point| point[0] < x).saturating_sub(2).min(points.len().saturating_sub(4));
    let near = || points.iter().skip(first).take(4);
    let weight = |at: f64| near().filter(|p| p[0] != at).map(|p| (x - p[0]) / (at - p[0])).product::<f64>();
    near().map(|&[at, y]| y * weight(at)).sum()
}

/// Solves a small positive definite system by Cholesky's method, given its lower triangle within whole rows.
pub(crate) fn solve_positive(mut matrix: Vec<f64>, mut right: Vec<f64>) -> Option<Vec<f64>> {
    let size = right.len();
    for i in 0..size {
        for j in 0..=i {
            let rest = matrix[i * size + j]
                - (0..j).map(|k| matrix[i * size + k] * matrix[j * size + k]).sum::<f64>();
            matrix[i * size + j] = if i == j { rest.sqrt() } else { rest / matrix[j * size + j] };
        }
        right[i] =
            (right[i] - (0..i).map(|k| matrix[i * size + k] * right[k]).sum::<f64>()) / matrix[i * size + i];
    }
    for i in (0..size).rev() {
        right[i] = (right[i] - (i + 1..size).map(|k| matrix[k * size + i] * right[k]).sum::<f64>())
            / matrix[i * size + i];
    }
    right.iter().all(|x| x.is_finite()).then_some(right)
}

/// `count` evenly spaced values, both ends included.
pub(crate) fn evenly(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    let last = (count.max(2) - 1) as f64;
    (0..count).map(move |i| if i as f64 == last { to } else { from + (to - from) * i as f64 / last })
}

/// The least and the greatest of some values.
pub(crate) fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], x| [low.min(x), high.max(x)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_of_gentle_and_steep_functions() {
        assert!((root(|x| x * x - 2.0, 0.0, 5.0, 1e-13).unwrap() - 2f64.sqrt()).abs() < 1e-12);
        assert!((root(|x| x.exp() - 3.0, 60.0, -40.0, 1e-12).unwrap() - 3f64.ln()).abs() < 1e-10);
        assert_eq!(root(|x| x * x + 1.0, -1.0, 1.0, 1e-9), None);
        assert_eq!(root(|_| f64::NAN, -1.0, 1.0, 1e-9), None);
    }

    #[test]
    fn one_panel_integrates_the_ninth_power_exactly() {
        assert!((integral(|x| x.powi(9), 0.0, 2.0, 1) - 102.4).abs() < 1e-10);
    }
}
