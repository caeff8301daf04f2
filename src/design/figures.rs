//! A design's summary: what was asked, against what the design gives.

use super::channels::{Channel, SPURIOUS_SPAN};
use super::outcome::{Gap, Judged, Outcome};
use super::{Design, Schedule};
use crate::network::{self, Level, loss_db};
use crate::numeric::{evenly, extremes};
use crate::requirements::Sense;
use crate::requirements::{Evidence, Finding, Point, Quantity, Source, States};
use crate::spec::Response;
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
    /// Whether the design meets a requirement; `None` where the figure is not one, or it could not be judged.
    pub met: Option<bool>,
    is_requirement: bool,
}

impl Figure {
    pub(super) fn new(name: impl Into<String>, predicted: String) -> Self {
        Self { name: name.into(), asked: None, predicted, met: None, is_requirement: false }
    }

    /// Beside a value that a filter with loss cannot be held to.
    fn beside(self, asked: String) -> Self {
        Self { asked: Some(format!("{asked} if lossless")), ..self }
    }

    /// Whether it is a requirement that is neither known to be met nor known to be missed.
    pub(crate) fn is_unjudged(&self) -> bool {
        self.is_requirement && self.met.is_none()
    }
}

impl Outcome {
    pub fn of(figures: &[Figure]) -> Self {
        if figures.iter().any(|figure| figure.met == Some(false)) {
            Self::Misses
        } else if figures.iter().any(Figure::is_unjudged) {
            Self::Unjudged
        } else {
            Self::Meets
        }
    }
}

pub(super) fn hertz(hz: f64, digits: usize) -> String {
    format!("{:.digits$}", Frequency::from_hz(hz))
}

/// Such as ` in a lot 2.8 % low`, and nothing for the design's own lot.
pub(super) fn lot_in_words(Point { lot, .. }: Point) -> String {
    if lot == 0.0 {
        return String::new();
    }
    format!(" in a lot {:.1} % {}", lot.abs(), if lot < 0.0 { "low" } else { "high" })
}

/// A finding to some decimals. A miss is rounded away from its limit, so that it cannot read as met.
fn shown(Finding { value, margin, .. }: Finding, limit: f64, decimals: i32) -> String {
    let scale = 10f64.powi(decimals);
    let value = match margin < 0.0 {
        true if value > limit => (scale * value).ceil() / scale,
        true => (scale * value).floor() / scale,
        false => value,
    };
    format!("{value:.*}", decimals as usize)
}

impl Design {
    /// The summary, at the centre setting unless a figure says otherwise.
    pub fn figures(&self) -> Vec<Figure> {
        let (judged, channels, mut figures) = (self.judged(), self.channels(), Vec::new());
        for channel in &channels {
            let own = |is_tuned: bool| {
                let own = judged.iter().filter(|each| each.requirement.channel == Some(channel.index));
                own.filter(move |each| (each.requirement.states != States::Centre) == is_tuned)
            };
            let named = |figure: Figure| Figure {
                name: self.spec.filter.channel_prefix(channel.index) + &figure.name,
                ..figure
            };
            figures.extend(channel.heading(own(false)).into_iter().map(named));
            for each in own(false) {
                figures.push(channel.figure(each));
                figures.extend(channel.beside(each));
            }
            figures.extend(channel.spurious_band_figures().into_iter().map(named));
            for each in own(true) {
                figures.push(channel.figure(each));
                figures.extend(channel.beside(each));
            }
        }
        figures.extend(self.isolation_figures());
        figures.extend(
            judged
                .iter()
                .filter(|each| each.requirement.channel.is_none())
                .map(|each| channels[0].figure(each)),
        );
        figures
    }

    /// In each passband, the least loss from one channel's port to another's.
    fn isolation_figures(&self) -> Vec<Figure> {
        let (paths, mut figures) = (network::paths(self.ports()), Vec::new());
        let between = (0..paths.len()).filter(|&path| paths[path][0] > 0);
        let responses: Vec<_> = between.map(|path| self.response_along(path, None)).collect();
        for pass in self.spec.filter.each_channel().iter().flat_map(|own| &own.pass) {
            let samples =
                responses.iter().flat_map(|it| it.at_each(evenly(pass.from.hz(), pass.to.hz(), 201)));
            if let Some(worst) = Level::Attenuation.worst(samples) {
                let found = format!("{:.1} dB at {}", loss_db(worst.s21), hertz(worst.hz, 5));
                figures.push(Figure::new(format!("isolation, {} to {}", pass.from, pass.to), found));
            }
        }
        figures
    }
}

impl Channel<'_> {
    /// The order, and the band unless a requirement gives it.
    fn heading<'a>(&self, mut judged: impl Iterator<Item = &'a Judged>) -> Vec<Figure> {
        let mut figures = vec![Figure::new("order", self.network.order.to_string())];
        figures[0].asked = self.design.asked_order(self.index).map(|order| order.to_string());
        if let (Some(band), false) =
            (self.band(None), judged.any(|each| each.requirement.quantity == Quantity::Centre))
        {
            figures.push(Figure::new("centre", hertz(band.centre_hz, 6)));
            figures.push(Figure::new("3 dB bandwidth", hertz(band.width_hz, 4)));
        }
        figures
    }

    /// The line of one requirement.
    pub(super) fn figure(&self, judged: &Judged) -> Figure {
        let Judged { requirement, finding, gap, outcome } = judged;
        let mut words = Vec::from_iter(finding.map(|found| self.achieved(judged, found)));
        words.extend(gap.map(|gap| match gap {
            Gap::Span => {
                let ([low, high], how) =
                    (self.known_hz(), if self.path().is_some() { "solved" } else { "estimated" });
                format!("{how} only from {} to {}", hertz(low, 4), hertz(high, 4))
            }
            Gap::Lots => "other lots of ceramic were not solved".to_owned(),
            Gap::Estimate => "found only by a full design".to_owned(),
            Gap::Format => "it was designed before a yield was required".to_owned(),
        }));
        let figure = Figure::new(requirement.name(&self.design.spec.filter), words.join("; "));
        match requirement.asked() {
            None if requirement.quantity == Quantity::Width => figure.beside(hertz(self.ideal_width(), 4)),
            None => figure,
            asked => {
                let met = (*outcome != Outcome::Unjudged).then_some(*outcome == Outcome::Meets);
                Figure { asked, met, is_requirement: true, ..figure }
            }
        }
    }

    /// The bands at the two ends of a tuning range.
    pub(crate) fn ends(&self) -> Option<[network::Band; 2]> {
        let steps = self.steps();
        Some([self.band(Some(*steps.first()?))?, self.band(Some(*steps.last()?))?])
    }

    fn achieved(&self, Judged { requirement, .. }: &Judged, found: Finding) -> String {
        let (design, value, limit) = (self.design, found.value, requirement.limit().unwrap_or_default());
        let decimals = if matches!(requirement.quantity, Quantity::Ripple | Quantity::Level(Level::Loss)) {
            2
        } else {
            1
        };
        match (requirement.quantity, requirement.source, found.point) {
            _ if value.is_nan() => "no band".to_owned(),
            (_, Source::Pass(_) | Source::Stop(_), Some(point)) => {
                let bias = found.step.map(|_| format!(" and {:.2} V", design.bias(found.step).volts()));
                let (level, at) = (shown(found, limit, decimals), hertz(point.sample.hz, 5));
                format!("{level} dB at {at}{}{}", bias.unwrap_or_default(), lot_in_words(point))
            }
            (Quantity::Level(_) | Quantity::Ripple | Quantity::Depth, ..) => {
                shown(found, limit, decimals) + " dB"
            }
            (Quantity::Centre, ..) => hertz(value, 6),
            (Quantity::Width | Quantity::WidthRatio, ..) => {
                match self.ends().filter(|_| found.step.is_some()) {
                    Some([low, high]) => format!("{} to {}", hertz(low.width_hz, 4), hertz(high.width_hz, 4)),
                    None => hertz(value, 4),
                }
            }
            (Quantity::Clearance, ..) => {
                match design.solved.as_ref().and_then(|solved| solved.nearest_spurious_hz) {
                    Some(hz) => format!(
                        "{}, {:+.1} %",
                        hertz(hz, 4),
                        100.0 * (hz / design.spec.filter.centre.hz() - 1.0)
                    ),
                    None => format!("beyond {:.0} %", 100.0 * SPURIOUS_SPAN),
                }
            }
            (Quantity::Range, ..) => hertz(value, 3),
            (Quantity::Power, ..) if value.is_infinite() => "none".to_owned(),
            // These are rounded down, so that a miss cannot read as met.
            (Quantity::Power, ..) => format!("{:.1} dBm", (10.0 * value).floor() / 10.0),
            (Quantity::Yield, ..) => format!("{:.1} %", (1000.0 * value + 1e-9).floor() / 10.0),
        }
    }

    /// What is reported after a requirement's line, and is not itself required.
    fn beside(&self, Judged { requirement, .. }: &Judged) -> Vec<Figure> {
        let (design, sense, mut figures) = (self.design, Sense::of(self.filter), Vec::new());
        match (requirement.quantity, requirement.states) {
            (Quantity::Width, States::Centre) => {
                let name = sense.words.least_loss;
                figures
                    .extend(self.band(None).map(|band| Figure::new(name, format!("{:.2} dB", band.loss_db))));
            }
            (Quantity::Level(Level::ReturnLoss), States::Centre)
                if sense.inside == Level::Loss && !requirement.is_stated() =>
            {
                if let (Response::Chebyshev { ripple }, true) =
                    (self.filter.response, self.filter.ripple_stated)
                {
                    let [least, most] =
                        extremes(self.points(requirement, None).iter().map(|it| loss_db(it.sample.s21)));
                    figures.push(
                        Figure::new("passband ripple", format!("{:.2} dB", most - least))
                            .beside(format!("{ripple:.3}")),
                    );
                }
            }
            (Quantity::Width | Quantity::WidthRatio, _) if sense.inside == Level::Loss => {
                let losses = |[low, high]: [network::Band; 2]| {
                    format!("{:.2} dB to {:.2} dB", low.loss_db, high.loss_db)
                };
                figures.extend(self.ends().map(|ends| Figure::new("loss over the range", losses(ends))));
            }
            (Quantity::Range, _) => {
                figures.extend(design.tuning.iter().flat_map(Schedule::figures));
                let biases: Vec<_> =
                    design.biases(None).iter().map(|bias| format!("{:.2}", bias.volts())).collect();
                if !biases.is_empty() {
                    figures.push(Figure::new("centre bias of each puck", biases.join(", ") + " V"));
                }
            }
            _ => {}
        }
        figures
    }
}

impl Schedule {
    fn figures(&self) -> Vec<Figure> {
        let (Some(first), Some(last)) = (self.steps.first(), self.steps.last()) else { return Vec::new() };
        let sensitivity = (last.centre_hz - first.centre_hz) / (last.bias_v - first.bias_v);
        let mut figures = vec![
            Figure::new("bias", format!("{:.2} V to {:.2} V", first.bias_v, last.bias_v)),
            Figure::new("centre bias", format!("{:.2} V", self.centre_bias_v)),
            Figure::new("tuning sensitivity", format!("{}/V", hertz(sensitivity, 3))),
        ];
        if self.steps.len() > 2 {
            figures.push(Figure::new("tuning non-linearity", hertz(self.non_linearity_hz(), 3)));
        }
        figures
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
