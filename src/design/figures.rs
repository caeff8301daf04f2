//! What was asked, against what the design gives.

use super::{Design, Schedule};
use crate::network::{Band, Prototype, loss_db};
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

/// How far the centre and the bandwidth may be from the spec's, as fractions of each.
const CENTRE_TOLERANCE: f64 = 5e-4;
const WIDTH_TOLERANCE: f64 = 0.03;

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
        let (filter, response) = (&self.spec.filter, self.response(None));
        let within = |got: f64, asked: f64, tolerance| Some((got / asked - 1.0).abs() <= tolerance);
        let centre = Figure::new("centre", hertz(band.centre_hz, 6))
            .against(filter.centre.to_string(), within(band.centre_hz, filter.centre.hz(), CENTRE_TOLERANCE));
        let width = Figure::new("3 dB bandwidth", hertz(band.width_hz, 4));
        let width = match filter.bandwidth_at {
            BandwidthAt::ThreeDb => width.against(
                filter.bandwidth.to_string(),
                within(band.width_hz, filter.bandwidth.hz(), WIDTH_TOLERANCE),
            ),
            BandwidthAt::Ripple => {
                width.against(format!("{} if lossless", hertz(self.ideal_width(), 4)), None)
            }
        };
        let loss = format!("{:.2} dB", band.loss_db);
        match filter.kind {
            FilterKind::Bandpass => {
                let prototype = Prototype::new(filter.response, self.network.order);
                let half = self.ideal_width() / 2.0 * prototype.matched_band() / prototype.half_power();
                let worst = response.loss_range(|s| s.s11, band.centre_hz - half, band.centre_hz + half)[0];
                let matched = Figure::new("return loss", format!("{worst:.1} dB"))
                    .against(format!("{:.1} dB if lossless", prototype.return_loss_db()), None);
                vec![centre, width, Figure::new("insertion loss", loss), matched]
            }
            FilterKind::Bandstop => {
                let depth = loss_db(response.at(band.centre_hz).s21) - band.loss_db;
                vec![
                    centre,
                    width,
                    Figure::new("passband loss", loss),
                    Figure::new("depth", format!("{depth:.1} dB")),
                ]
            }
        }
    }

    fn tuning_figures(&self, schedule: &Schedule) -> Vec<Figure> {
        let (Some(first), Some(last)) = (schedule.steps.first(), schedule.steps.last()) else {
            return Vec::new();
        };
        let sensitivity = (last.centre_hz - first.centre_hz) / (last.bias_v - first.bias_v);
        let mut figures = vec![
            Figure::new("centre bias", format!("{:.2} V", schedule.centre_bias_v)),
            Figure::new("tuning sensitivity", format!("{}/V", hertz(sensitivity, 3))),
        ];
        if schedule.steps.len() > 2 {
            figures.push(Figure::new("tuning non-linearity", hertz(schedule.non_linearity_hz(), 3)));
        }
        if let (Some(low), Some(high)) = (self.band(Some(0)), self.band(Some(schedule.steps.len() - 1))) {
            let widths = format!("{} to {}", hertz(low.width_hz, 4), hertz(high.width_hz, 4));
            figures.push(Figure::new("bandwidth over the range", widths));
            if self.spec.filter.kind == FilterKind::Bandpass {
                figures.push(Figure::new(
                    "loss over the range",
                    format!("{:.2} dB to {:.2} dB", low.loss_db, high.loss_db),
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
