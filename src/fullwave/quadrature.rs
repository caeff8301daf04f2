//! Gauss rules on the unit interval and the reference triangle.

/// The Legendre polynomial of a degree, and its derivative.
pub(super) fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let (mut before, mut value, mut slope) = (0.0, 1.0, 0.0);
    for n in (0..degree).map(|n| n as f64) {
        slope = x * slope + (n + 1.0) * value;
        (before, value) = (value, ((2.0 * n + 1.0) * x * value - n * before) / (n + 1.0));
    }
    (value, slope)
}

/// Points and weights on 0..1, exact below degree 2 × `count`.
pub(super) fn gauss(count: usize) -> Vec<(f64, f64)> {
    let root = |i: usize| {
        let mut x = (std::f64::consts::PI * (i as f64 + 0.75) / (count as f64 + 0.5)).cos();
        for _ in 0..5 {
            let (value, slope) = legendre(count, x);
            x -= value / slope;
        }
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(count, x).1.powi(2)))
    };
    (0..count).map(root).collect()
}

/// A Gauss rule in log(x + `scale`), for integrands with a pole at −`scale`.
fn graded(count: usize, scale: f64) -> Vec<(f64, f64)> {
    let span = (1.0 + 1.0 / scale).ln();
    gauss(count)
        .into_iter()
        .map(|(u, w)| (scale * (u * span).exp_m1(), w * scale * span * (u * span).exp()))
        .collect()
}

pub(super) type Rule = Vec<([f64; 2], f64)>;

/// Exact below degree 2 × `count` − 1.
pub(super) fn triangle(count: usize) -> Rule {
    let line = gauss(count);
    line.iter()
        .flat_map(|&(x, u)| line.iter().map(move |&(y, v)| ([x, y * (1.0 - x)], u * v * (1.0 - x))))
        .collect()
}

/// One quadrilateral at each corner, graded toward the sides at those corners that are `sharp`.
pub(super) fn graded_triangle(count: usize, sharp: [bool; 3], scale: f64) -> Rule {
    let mut rule = Rule::new();
    for (corner, sharp) in sharp.into_iter().enumerate() {
        let line = if sharp { graded(count + 4, 3.0 * scale) } else { gauss(count) };
        for (&(x, u), &(y, v)) in line.iter().flat_map(|x| line.iter().map(move |y| (x, y))) {
            let (b, c) = (x * (3.0 - y) / 6.0, y * (3.0 - x) / 6.0);
            let mut lambda = [1.0 - b - c, b, c];
            lambda.rotate_right(corner);
            rule.push(([lambda[1], lambda[2]], u * v * (3.0 - x - y) / 12.0));
        }
    }
    rule
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangle_rules_integrate_a_monomial() {
        let exact = 6.0 * 24.0 / 362_880.0; // 3! 4! / 9!
        for rule in [triangle(5), graded_triangle(7, [true, false, true], 0.02)] {
            let sum: f64 = rule.iter().map(|([x, y], w)| w * x.powi(3) * y.powi(4)).sum();
            assert!((sum / exact - 1.0).abs() < 1e-6, "{sum} against {exact}");
        }
    }

    #[test]
    fn the_graded_rule_integrates_a_near_pole() {
        let s: f64 = 0.02;
        let exact = 1.0 / s - (1.0 + 1.0 / s).ln();
        let sum: f64 =
            graded_triangle(7, [true, true, false], s).iter().map(|([_, y], w)| w / (y + s).powi(2)).sum();
        assert!((sum / exact - 1.0).abs() < 1e-5, "{sum} against {exact}");
    }
}
