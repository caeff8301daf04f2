//! What was asked, against what the design gives.

use super::limits::{END_WIDTH, Limits, SPURIOUS_CLEARANCE, SPURIOUS_SPAN};
use super::solved::Solved;
use super::{Design, Schedule};
use crate::Error;
use crate::network::{Band, Sample, loss_db};
use crate::numeric::extremes;
use crate::spec::{BandwidthAt, FilterKind, Rejection};
use crate::units::Frequency;

/// One line of a design's summary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// What it is, such as `3 dB bandwidth`.
    pub name: String,
    /// What the spec asks, with its unit.
    pub asked: Option<String>,
    /// What the design gives, with its unit.
    pub predicted: String,
    /// Whether the design meets a requirement; `None` where the figure is not one.
    pub met: Option<bool>,
}

impl Figure {
    fn new(name: impl Into<String>, predicted: String) -> Self {
        Self { name: name.into(), asked: None, predicted, met: None }
    }

    fn against(self, asked: String, met: Option<bool>) -> Self {
        Self { asked: Some(asked), met, ..self }
    }
}

fn hertz(hz: f64, digits: usize) -> String {
    format!("{:.digits$}", Frequency::from_hz(hz))
}

impl Design {
    /// The summary, at the centre setting unless a figure says otherwise.
    pub fn figures(&self) -> Vec<Figure> {
        let filter = &self.spec.filter;
        let mut order = Figure::new("order", self.network.order.to_string());
        order.asked = filter.order.map(|order| order.to_string());
        let mut figures = vec![order];
        match self.band(None) {
            Some(band) => figures.extend(self.band_figures(band)),
            None => figures.push(
                Figure::new("centre", "no band".to_owned()).against(filter.centre.to_string(), Some(false)),
            ),
        }
        for rejection in &filter.rejection {
            let (got, least) = (self.rejection_db(rejection), rejection.at_least);
            let figure = Figure::new(format!("rejection at ±{}", rejection.offset), format!("{got:.1} dB"));
            figures.push(figure.against(format!("≥ {least}"), Some(got >= least.db())));
        }
        figures.extend(self.solved.as_ref().map(|solved| self.spurious_figure(solved)));
        if let (Some(schedule), Some(tuning)) = (&self.tuning, &self.spec.tuning) {
            let range = Figure::new("tuning range", hertz(schedule.range_hz(), 3));
            figures.push(
                range.against(format!("≥ {}", tuning.range), Some(schedule.range_hz() >= tuning.range.hz())),
            );
            figures.extend(self.tuning_figures(schedule));
        }
        figures
    }

    /// The band at a step, or with `None` at the centre setting.
    pub(crate) fn band(&self, step: Option<usize>) -> Option<Band> {
        let tuned = self.tuning.as_ref().zip(step).and_then(|(tuning, i)| tuning.steps.get(i));
        let near = tuned.map_or(self.spec.filter.centre.hz(), |step| step.centre_hz);
        self.response(step).band(self.spec.filter.kind, near, self.ideal_width())
    }

    /// The least attenuation at an offset either side of the centre, and for a bandstop between the two.
    pub(crate) fn rejection_db(&self, rejection: &Rejection) -> f64 {
        let (response, centre) = (self.response(None), self.spec.filter.centre.hz());
        let [low, high] = [-1.0, 1.0].map(|side| (centre + side * rejection.offset.hz()).max(1e-3 * centre));
        match self.spec.filter.kind {
            FilterKind::Bandpass => extremes([low, high].map(|hz| loss_db(response.at(hz).s21)))[0],
            FilterKind::Bandstop => response.loss_range(|s| s.s21, low, high)[0],
        }
    }

    fn band_figures(&self, band: Band) -> Vec<Figure> {
        let (filter, response, limits) = (&self.spec.filter, self.response(None), Limits::of(self));
        let within = |got: f64, asked: f64, tolerance| Some((got / asked - 1.0).abs() <= tolerance);
        let centre = Figure::new("centre", hertz(band.centre_hz, 6))
            .against(filter.centre.to_string(), within(band.centre_hz, filter.centre.hz(), limits.centre));
        let width = Figure::new("3 dB bandwidth", hertz(band.width_hz, 4));
        let width = match filter.bandwidth_at {
            BandwidthAt::ThreeDb => width.against(
                filter.bandwidth.to_string(),
                within(band.width_hz, filter.bandwidth.hz(), limits.width),
            ),
            BandwidthAt::Ripple => {
                width.against(format!("{} if lossless", hertz(self.ideal_width(), 4)), None)
            }
        };
        let loss = format!("{:.2} dB", band.loss_db);
        match filter.kind {
            FilterKind::Bandpass => {
                let matched =
                    self.at_least("return loss", self.return_loss_db(None, band), limits.return_loss_db);
                vec![centre, width, Figure::new("insertion loss", loss), matched]
            }
            FilterKind::Bandstop => {
                let depth = loss_db(response.at(band.centre_hz).s21) - band.loss_db;
                let found = limits.ripple(&response, band.centre_hz);
                let ripple = Figure::new("passband ripple", format!("{found:.2} dB")).against(
                    format!("≤ {:.2} dB", limits.ripple_db),
                    self.verdict(found <= limits.ripple_db),
                );
                vec![
                    centre,
                    width,
                    Figure::new("passband loss", loss),
                    ripple,
                    self.at_least("depth", depth, limits.depth_db),
                ]
            }
        }
    }

    /// The closed forms make no correction toward the finer requirements, so only a field solution is held to them.
    fn verdict(&self, met: bool) -> Option<bool> {
        self.solved.is_some().then_some(met)
    }

    fn at_least(&self, name: &str, got: f64, least: f64) -> Figure {
        Figure::new(name, format!("{got:.1} dB"))
            .against(format!("≥ {least:.1} dB"), self.verdict(got >= least))
    }

    /// The worst over the band in which a bandpass must be matched, at either port.
    fn return_loss_db(&self, step: Option<usize>, band: Band) -> f64 {
        let half = Limits::of(self).matched_hz;
        let worse = |s: Sample| if s.s11.norm_sqr() > s.s22.norm_sqr() { s.s11 } else { s.s22 };
        self.response(step).loss_range(worse, band.centre_hz - half, band.centre_hz + half)[0]
    }

    fn spurious_figure(&self, solved: &Solved) -> Figure {
        let centre = self.spec.filter.centre.hz();
        let offset = solved.nearest_spurious_hz.map(|hz| hz / centre - 1.0);
        let found = offset.map_or(format!("beyond {:.0} %", 100.0 * SPURIOUS_SPAN), |offset| {
            format!("{}, {:+.1} %", hertz(centre * (1.0 + offset), 4), 100.0 * offset)
        });
        let clear = offset.is_none_or(|offset| offset.abs() >= SPURIOUS_CLEARANCE);
        Figure::new("nearest spurious mode", found)
            .against(format!("beyond {:.0} %", 100.0 * SPURIOUS_CLEARANCE), Some(clear))
    }

    /// By how much the design misses its spec and what to relax, if any of its figures is missed.
    pub(crate) fn miss(&self, figures: &[Figure]) -> Option<Error> {
        let missed: Vec<&Figure> = figures.iter().filter(|figure| figure.met == Some(false)).collect();
        let gap = |figure: &&Figure| {
            format!("{} is {}, for {}", figure.name, figure.predicted, figure.asked.as_deref().unwrap_or("-"))
        };
        let gaps: Vec<String> = missed.iter().map(gap).collect();
        let remedy = self.remedy(missed.first()?);
        Some(Error::infeasible(format!("the design misses its spec: {}", gaps.join("; "))).with_hint(remedy))
    }

    fn remedy(&self, figure: &Figure) -> &'static str {
        let (name, tunable) = (figure.name.as_str(), self.spec.tuning.is_some());
        let given = self.spec.tuning.as_ref().filter(|tuning| tuning.bias_limits.is_none());
        let overshoots = given
            .zip(self.tuning.as_ref())
            .is_some_and(|(tuning, schedule)| schedule.range_hz() > 1.5 * tuning.range.hz());
        match name {
            _ if name.starts_with("rejection") => "raise filter.order, or relax filter.rejection",
            _ if overshoots => "the band tunes much further than asked: narrow tuning.bias, or leave it out",
            _ if name.ends_with("over the range") => "lower tuning.range, or narrow tuning.bias",
            "tuning range" => "lower tuning.range, or widen tuning.bias",
            "nearest spurious mode" if given.is_some() => {
                "narrow tuning.bias or leave it out, lower substrate.thickness, or raise resonator.permittivity"
            }
            "nearest spurious mode" if tunable => {
                "lower tuning.range or substrate.thickness, or choose another tuning.varactor or tuning.tuner"
            }
            "nearest spurious mode" => {
                "lower substrate.thickness, raise resonator.permittivity, or leave the housing's size out"
            }
            "centre" if self.spec.resonator.size.is_some() => {
                "leave out resonator.diameter and resonator.height"
            }
            "depth" => "widen filter.bandwidth, raise filter.order, or raise resonator.qf",
            "passband ripple" => "lower substrate.thickness, raise resonator.qf, or narrow filter.bandwidth",
            "return loss" => {
                "widen filter.bandwidth if the loss is high and narrow it if not, or allow more ripple"
            }
            _ => "narrow filter.bandwidth, or change substrate.thickness",
        }
    }

    fn tuning_figures(&self, schedule: &Schedule) -> Vec<Figure> {
        let (Some(first), Some(last)) = (schedule.steps.first(), schedule.steps.last()) else {
            return Vec::new();
        };
        let sensitivity = (last.centre_hz - first.centre_hz) / (last.bias_v - first.bias_v);
        let mut figures = vec![
            Figure::new("bias", format!("{:.2} V to {:.2} V", first.bias_v, last.bias_v)),
            Figure::new("centre bias", format!("{:.2} V", schedule.centre_bias_v)),
            Figure::new("tuning sensitivity", format!("{}/V", hertz(sensitivity, 3))),
        ];
        if schedule.steps.len() > 2 {
            figures.push(Figure::new("tuning non-linearity", hertz(schedule.non_linearity_hz(), 3)));
        }
        if let (Some(low), Some(high)) = (self.band(Some(0)), self.band(Some(schedule.steps.len() - 1))) {
            let widths = format!("{} to {}", hertz(low.width_hz, 4), hertz(high.width_hz, 4));
            let filter = &self.spec.filter;
            let middle = self.band(None).filter(|_| filter.bandwidth_at == BandwidthAt::Ripple);
            let wanted = middle.map_or(filter.bandwidth.hz(), |band| band.width_hz);
            let kept = [low, high].iter().all(|band| (band.width_hz / wanted - 1.0).abs() <= END_WIDTH);
            let asked = format!("within {:.0} %", 100.0 * END_WIDTH);
            figures.push(Figure::new("bandwidth over the range", widths).against(asked, self.verdict(kept)));
            if self.spec.filter.kind == FilterKind::Bandpass {
                figures.push(Figure::new(
                    "loss over the range",
                    format!("{:.2} dB to {:.2} dB", low.loss_db, high.loss_db),
                ));
                let worst = self
                    .return_loss_db(Some(0), low)
                    .min(self.return_loss_db(Some(schedule.steps.len() - 1), high));
                figures.push(self.at_least(
                    "return loss over the range",
                    worst,
                    Limits::of(self).end_return_loss_db,
                ));
            }
        }
        figures
    }
}

impl Schedule {
    /// From the lowest centre to the highest.
    pub(crate) fn range_hz(&self) -> f64 {
        let [low, high] = extremes(self.steps.iter().map(|step| step.centre_hz));
        high - low
    }

    /// How far the steps stray from their least-squares line.
    fn non_linearity_hz(&self) -> f64 {
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            self.steps.iter().map(|step| of(step.bias_v, step.centre_hz)).sum::<f64>()
                / self.steps.len() as f64
        };
        let (v0, f0) = (mean(&|v, _| v), mean(&|_, f| f));
        let slope = mean(&|v, f| (v - v0) * (f - f0)) / mean(&|v, _| (v - v0).powi(2));
        extremes(self.steps.iter().map(|step| (step.centre_hz - f0 - slope * (step.bias_v - v0)).abs()))[1]
    }
}
