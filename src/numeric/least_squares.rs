//! Levenberg and Marquardt's method, within bounds.

use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

/// The point within `bounds`, reached from the origin, at which the sum of the squared residuals is least.
///
/// The unknowns must be scaled so that 1 is a large change in each.
pub(crate) fn least_squares(residuals: impl Fn(&[f64]) -> Vec<f64> + Sync, bounds: &[[f64; 2]]) -> Vec<f64> {
    least_squares_from(&vec![0.0; bounds.len()], residuals, bounds)
}

/// The same, reached from another point.
pub(crate) fn least_squares_from(
    start: &[f64],
    residuals: impl Fn(&[f64]) -> Vec<f64> + Sync,
    bounds: &[[f64; 2]],
) -> Vec<f64> {
    least_squares_steps(start, residuals, bounds, 60)
}

/// The point that at most some steps toward that reach.
pub(crate) fn least_squares_steps(
    start: &[f64],
    residuals: impl Fn(&[f64]) -> Vec<f64> + Sync,
    bounds: &[[f64; 2]],
    steps: usize,
) -> Vec<f64> {
    const STEP: f64 = 1e-6;
    /// The fewest slopes that are worth handing to another thread.
    const WORTH_A_THREAD: usize = 3;
    let differences = |x: &[f64], now: &[f64]| {
        let slope = |i: usize| {
            let mut moved = x.to_vec();
            moved[i] += STEP;
            residuals(&moved).iter().zip(now).map(|(a, b)| (a - b) / STEP).collect::<Vec<f64>>()
        };
        (0..x.len()).into_par_iter().with_min_len(WORTH_A_THREAD).map(slope).collect()
    };
    least_squares_along(start, &residuals, differences, bounds, steps)
}

/// The same, given the slopes of the residuals against each unknown, from a point and its residuals.
pub(crate) fn least_squares_along(
    start: &[f64],
    residuals: impl Fn(&[f64]) -> Vec<f64>,
    slopes: impl Fn(&[f64], &[f64]) -> Vec<Vec<f64>>,
    bounds: &[[f64; 2]],
    steps: usize,
) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut x: Vec<f64> = start.iter().zip(bounds).map(|(x, &[low, high])| x.max(low).min(high)).collect();
    let (mut now, mut damping) = (residuals(&x), 1e-3);
    for _ in 0..steps {
        let slopes = slopes(&x, &now);
        let gradient: Vec<f64> = slopes.iter().map(|column| dot(column, &now)).collect();
        let is_free = |&i: &usize| if gradient[i] > 0.0 { x[i] > bounds[i][0] } else { x[i] < bounds[i][1] };
        let free: Vec<usize> = (0..x.len()).filter(is_free).collect();
        let lower = Mat::from_fn(free.len(), free.len(), |i, j| {
            if j <= i { dot(&slopes[free[i]], &slopes[free[j]]) } else { 0.0 }
        });
        let normal = Mat::from_fn(free.len(), free.len(), |i, j| lower[(i.max(j), i.min(j))]);
        let downhill = Mat::from_fn(free.len(), 1, |i, _| -gradient[free[i]]);
        let scale = (0..free.len()).map(|i| normal[(i, i)]).sum::<f64>() / free.len() as f64;
        let cost = dot(&now, &now);
        let better = (0..12).find_map(|_| {
            let damped = Mat::from_fn(free.len(), free.len(), |i, j| {
                normal[(i, j)] + f64::from(i == j) * damping * scale
            });
            let (step, mut moved) = (damped.partial_piv_lu().solve(&downhill), x.clone());
            for (row, &i) in free.iter().enumerate() {
                moved[i] = (x[i] + step[(row, 0)]).max(bounds[i][0]).min(bounds[i][1]);
            }
            let found = residuals(&moved);
            let improved = dot(&found, &found) < cost;
            damping *= if improved { 0.15 } else { 6.0 };
            improved.then_some((moved, found))
        });
        let Some(better) = better else { break };
        (x, now) = better;
        if damping < 1e-5 && dot(&now, &now) > cost * (1.0 - 1e-3) {
            break;
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_rosenbrocks_valley_to_its_end_or_to_a_bound() {
        let valley = |x: &[f64]| vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]];
        for (limit, end) in [(9.0, 1.0), (0.5, 0.5)] {
            let x = least_squares(valley, &[[-9.0, limit], [-9.0, 9.0]]);
            assert!((x[0] - end).abs() < 1e-4 && (x[1] - end * end).abs() < 1e-3, "{x:?}");
        }
    }
}
