use num_complex::Complex64;

use super::*;
use crate::network::{Response, Sample};
use crate::numeric::evenly;
use crate::spec::Spec;

/// A lossless Butterworth pair 20 MHz wide, whose |S21|² is 1 / (1 + x⁴), at each of some centres.
struct Pair {
    centre_hz: f64,
    steps_hz: Vec<f64>,
}

impl Pair {
    fn response(&self, step: Option<usize>) -> Response<'static> {
        let centre_hz = step.map_or(self.centre_hz, |step| self.steps_hz[step]);
        Response::new(move |hz: f64| {
            let x = (hz - centre_hz) / 10e6;
            let s21 = Complex64::new(1.0 - x * x, 2f64.sqrt() * x).inv();
            Sample { hz, s11: s21 * x * x, s21, s12: s21, s22: s21 * x * x }
        })
    }
}

impl Evidence for Pair {
    fn steps(&self) -> Vec<usize> {
        (0..self.steps_hz.len()).collect()
    }

    fn place(&self, step: Option<usize>) -> Place {
        let centre_hz = step.map_or(self.centre_hz, |step| self.steps_hz[step]);
        let slide_hz = step.map_or(0.0, |step| held_to_range(centre_hz - self.centre_hz, 30e6, step, 2));
        let spec =
            Spec::from_yaml("filter: {type: bandpass, centre: 3 GHz, bandwidth: 20 MHz, order: 2}").unwrap();
        Place { band: self.response(step).band(&spec.filter, centre_hz, 20e6), centre_hz, slide_hz }
    }

    fn points(&self, requirement: &Requirement, step: Option<usize>) -> Vec<Point> {
        let hz =
            requirement.spans_hz(&self.place(step)).into_iter().flat_map(|[from, to]| evenly(from, to, 21));
        self.response(step).at_each(hz).into_iter().map(Point::from).collect()
    }
}

fn found(yaml: &str, pair: &Pair) -> Vec<(String, f64, bool)> {
    let spec = Spec::from_yaml(yaml).unwrap();
    let requirements = Requirements::new(&spec, &[2]);
    let row =
        |each: &Requirement| each.judge(pair).map(|it| (each.name(&spec.filter), it.value, it.is_met()));
    requirements.iter().filter_map(row).collect()
}

fn attenuation_db(x: f64) -> f64 {
    10.0 * x.powi(4).ln_1p() / std::f64::consts::LN_10
}

#[test]
fn a_mask_is_read_at_its_worst_point() {
    let yaml = "filter: {pass: {from: 2995 MHz, to: 3005 MHz, loss: 0.2 dB}, stop: {from: 3030 MHz, to: 3100 MHz, at_least: 19 dB}}";
    let rows = found(yaml, &Pair { centre_hz: 3e9, steps_hz: Vec::new() });
    let expected = [(attenuation_db(0.5), false), (attenuation_db(2.0), true), (attenuation_db(3.0), true)];
    assert_eq!(rows.len(), expected.len());
    for ((name, value, is_met), (db, holds)) in rows.into_iter().zip(expected) {
        assert!((value - db).abs() < 1e-9 && is_met == holds, "{name}: {value}");
    }
}

#[test]
fn a_band_that_falls_short_of_its_range_leaves_its_mask_behind() {
    let yaml =
        "filter: {pass: {from: 2995 MHz, to: 3005 MHz, loss: 1 dB}, order: 2}\ntuning: {range: 30 MHz}";
    let rows = found(yaml, &Pair { centre_hz: 3e9, steps_hz: vec![2980e6, 3010e6] });
    let row =
        |name: &str| rows.iter().find(|row| row.0.starts_with(name) && row.0.ends_with("range")).unwrap();
    assert!((row("tuning range").1 - 30e6).abs() < 1.0 && row("tuning range").2);
    // At the top, the mask reaches 3020 MHz, and the band's centre only 3010.
    assert!((row("loss").1 - attenuation_db(1.0)).abs() < 1e-9 && !row("loss").2);
}

#[test]
fn a_prototype_must_tune_round_its_centre() {
    let yaml = "filter: {type: bandpass, response: butterworth, centre: 3 GHz, bandwidth: 20 MHz, order: 2}\n\
                tuning: {range: 30 MHz}";
    let range = |steps_hz: [f64; 2]| {
        let rows = found(yaml, &Pair { centre_hz: 3e9, steps_hz: steps_hz.into() });
        rows.into_iter().find(|row| row.0 == "tuning range").unwrap()
    };
    assert!(range([2983e6, 3014e6]).2);
    // The middle may be 0.1 % low, so 2997 MHz, which leaves 8 MHz each way.
    let (_, value, is_met) = range([2970e6, 3005e6]);
    assert!((value - 16e6).abs() < 1.0 && !is_met);
}
