//! The response as Touchstone 1.1, at the centre setting, far from the band, and at each bias step.

use super::{Artifact, Emitter, GENERATOR, Job};
use crate::Result;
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
        let file = |path: String, step: Option<usize>, samples: &[Sample]| {
            let mut comments = vec![format!("Filter \"{}\", from {GENERATOR}", job.title())];
            comments.extend(job.mark().map(str::to_owned));
            comments.extend(design.tuning.as_ref().map(|_| format!("Bias: {}", design.bias(step))));
            comments.push("The reference planes are the inside of the end walls.".to_owned());
            Artifact::new(path, text(&comments, design.spec.filter.impedance.ohms(), samples))
        };
        let steps = design.tuning.iter().flat_map(|tuning| tuning.steps.iter().enumerate());
        let stepped = steps.map(|(i, step)| {
            file(format!("bias/step-{:02}-{:.2}V.s2p", i + 1, step.bias_v), Some(i), job.sweep(Some(i)))
        });
        let wide = design
            .wide_sweep(job.sweep(None))
            .map(|samples| file("filter-wide.s2p".to_owned(), None, &samples));
        Ok([file("filter.s2p".to_owned(), None, job.sweep(None))]
            .into_iter()
            .chain(wide)
            .chain(stepped)
            .collect())
    }
}

fn text(comments: &[String], ohms: f64, samples: &[Sample]) -> String {
    let point = |s: &Sample| (s.hz / 1e9, vec![vec![s.s11, s.s12], vec![s.s21, s.s22]]);
    crate::touchstone::write(comments, &[ohms; 2], &samples.iter().map(point).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn s21_comes_before_s12() {
        let [s11, s21, s12, s22] = [1.0, 2.0, 3.0, 4.0].map(|x| Complex64::new(x / 10.0, -x / 100.0));
        let text = text(&["a".to_owned()], 75.0, &[Sample { hz: 3.26e9, s11, s21, s12, s22 }]);
        let lines: Vec<_> = text.lines().filter(|line| !line.starts_with('!')).collect();
        let numbers: Vec<f64> = lines[1].split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!(lines[0], "# GHz S RI R 75");
        assert_eq!(numbers, [3.26, 0.1, -0.01, 0.2, -0.02, 0.3, -0.03, 0.4, -0.04]);
    }
}
