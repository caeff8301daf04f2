//! The response as Touchstone 1.1, at the centre setting, far from the band, and at each bias step.

use super::{Artifact, Emitter, GENERATOR, Job};
use crate::Result;
use crate::design::points;
use crate::network::Sample;

pub(super) struct Touchstone;

impl Emitter for Touchstone {
    fn name(&self) -> &str {
        "touchstone"
    }

    fn description(&self) -> &str {
        "S-parameters near the band and far from it, with one more file for each bias step"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let design = job.design;
        let file = |stem: &str, step: Option<usize>, paths: &[Vec<Sample>]| {
            let mut comments = vec![format!("Filter \"{}\", from {GENERATOR}", job.title())];
            comments.extend(job.mark().map(str::to_owned));
            comments.extend(design.tuning.as_ref().map(|_| format!("Bias: {}", design.bias(step))));
            let biases = design.biases(step).into_iter().zip(1..);
            comments.extend(biases.map(|(bias, puck)| format!("Supply {puck}: {bias}")));
            comments.extend(job.paths().map(|_| {
                "Port 1 is common, and ports 2 and 3 are the channels in the spec's order.".to_owned()
            }));
            comments.push(format!("The reference planes are {}.", design.reference_planes()));
            let text = text(&comments, design.spec.filter.impedance.ohms(), paths);
            Artifact::new(format!("{stem}.s{}p", design.ports()), text)
        };
        let near =
            |step: Option<usize>| job.paths().map_or_else(|| vec![job.sweep(step).to_vec()], <[_]>::to_vec);
        let steps = design.tuning.iter().flat_map(|tuning| tuning.steps.iter().enumerate());
        let stepped = steps.map(|(i, step)| {
            file(&format!("bias/step-{:02}-{:.2}V", i + 1, step.bias_v), Some(i), &near(Some(i)))
        });
        let wide = design.path_sweeps(None, true).map(|paths| file("filter-wide", None, &paths));
        Ok([file("filter", None, &near(None))].into_iter().chain(wide).chain(stepped).collect())
    }
}

fn text(comments: &[String], ohms: f64, paths: &[Vec<Sample>]) -> String {
    let points: Vec<_> = points(paths).into_iter().map(|(hz, s)| (hz / 1e9, s)).collect();
    crate::touchstone::write(comments, &vec![ohms; points.first().map_or(2, |point| point.1.len())], &points)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn s21_comes_before_s12() {
        let [s11, s21, s12, s22] = [1.0, 2.0, 3.0, 4.0].map(|x| Complex64::new(x / 10.0, -x / 100.0));
        let text = text(&["a".to_owned()], 75.0, &[vec![Sample { hz: 3.26e9, s11, s21, s12, s22 }]]);
        let lines: Vec<_> = text.lines().filter(|line| !line.starts_with('!')).collect();
        let numbers: Vec<f64> = lines[1].split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!(lines[0], "# GHz S RI R 75");
        assert_eq!(numbers, [3.26, 0.1, -0.01, 0.2, -0.02, 0.3, -0.03, 0.4, -0.04]);
    }
}
