//! The report's pictures, for a page or a notebook that shows a design before any file is written.

use serde::Serialize;

use super::mask::shaded;
use super::response::{self, Setting};
use super::{diplexer, frame, picture, wide};
use crate::Result;
use crate::design::Design;
use crate::emit::canvas::{ALERT, At};
use crate::emit::chart::{Chart, floor};
use crate::emit::shading::forbidden;
use crate::emit::{Job, drawing};
use crate::layout::mm;
use crate::network::Level;
use crate::numeric::extremes;
use crate::spec::Spec;

/// Of the response on the page, where it shares the width with the spec.
const PAGE_SIZE: At = [600.0, 340.0];
/// A mask with no filter is shown to this many of its bandwidths on each side.
const BARE_REACH: f64 = 4.0;

/// Each picture is an SVG element.
#[derive(Serialize)]
pub(crate) struct Preview {
    /// Such as `3.26 GHz tunable bandpass`.
    pub summary: String,
    pub response: String,
    pub wide: Option<String>,
    /// The band against the bias.
    pub tuning: Option<String>,
    pub layout: String,
    /// The figures to see at a glance, each with its name.
    pub headline: Vec<[String; 2]>,
    /// Of a tunable filter: what it does at each setting that the response has, and which of them is the centre.
    pub settings: Vec<String>,
    pub centre_setting: Option<usize>,
}

/// The least and the greatest of some values, or one where they read the same.
fn span(values: impl Iterator<Item = f64>, decimals: usize, unit: &str) -> String {
    match extremes(values).map(|value| value.is_finite().then(|| format!("{value:.decimals$}"))) {
        [Some(low), Some(high)] if low == high => format!("{low} {unit}"),
        [Some(low), Some(high)] => format!("{low} to {high} {unit}"),
        _ => "–".to_owned(),
    }
}

fn headline(job: &Job, settings: &[Setting]) -> Vec<[String; 2]> {
    let (layout, bands) = (job.layout, || settings.iter().filter_map(|setting| setting.band));
    let height = layout.thickness + 2 * layout.copper_thickness + layout.cover.height;
    let size = [layout.outline.length(), layout.outline.width(), height].map(|nm| format!("{:.0}", mm(nm)));
    let losses = || bands().map(|band| band.loss_db);
    let mut figures = vec![("Pucks", layout.pucks.len().to_string())];
    if job.design.tuning.is_some() {
        figures.push(("Least loss, by bias", span(losses(), 2, "dB")));
        figures.push(("Tunes from", span(bands().map(|band| band.centre_hz / 1e6), 1, "MHz")));
    } else if job.paths().is_some() {
        let each: Vec<_> = losses().map(|db| format!("{db:.2}")).collect();
        figures.push(("Least loss, by channel", format!("{} dB", each.join(", "))));
    } else {
        figures.push(("Least loss", span(losses(), 2, "dB")));
    }
    figures.push(("Size, mm", size.join(" × ")));
    figures.into_iter().map(|(name, value)| [name.to_owned(), value]).collect()
}

/// `None` for a fixed filter's.
fn reading(setting: &Setting) -> Option<String> {
    let band = setting.band.map_or("no band".to_owned(), |band| {
        let level = match setting.depth_db {
            Some(db) => format!("{db:.1} dB deep"),
            None => format!("{:.2} dB of loss", band.loss_db),
        };
        format!("{:.1} MHz, {level}", band.centre_hz / 1e6)
    });
    Some(format!("{:.1} V: {band}", setting.bias_v?))
}

impl Preview {
    /// As wide as a report.
    pub fn of(design: &Design) -> Result<Self> {
        Self::with_response_of(response::SIZE, design)
    }

    pub fn for_page(design: &Design) -> Result<Self> {
        Self::with_response_of(PAGE_SIZE, design)
    }

    fn with_response_of(size: At, design: &Design) -> Result<Self> {
        Job::run(design, |job| {
            let settings = response::settings(job);
            let (board_size, title, board) = drawing::board_view(job.layout);
            Self {
                summary: job.layout.summary.clone(),
                response: response::response(job, &settings, size).to_string(),
                wide: wide::wide(job).map(|picture| picture.to_string()),
                tuning: response::tuning(job, &settings).map(|picture| picture.to_string()),
                layout: picture(board_size, title).add(board).to_string(),
                headline: headline(job, &settings),
                settings: settings.iter().filter_map(reading).collect(),
                centre_setting: settings.iter().position(|setting| setting.step.is_none()),
            }
        })
    }

    /// The axes of a response on the page, with only the mask on them.
    pub fn mask_alone(spec: &Spec) -> String {
        let filter = &spec.filter;
        let widths = if filter.each_channel().len() > 1 { 1.0 } else { BARE_REACH };
        let (centre, reach) = (filter.asked_centre().ghz(), widths * filter.asked_bandwidth().ghz());
        let spans = [[(centre - reach).max(0.0), centre + reach], [floor(spec), 0.0]];
        let chart = Chart { frame: frame(PAGE_SIZE), spans };
        picture(PAGE_SIZE, "The mask")
            .add(chart.axes(["Frequency (GHz)", "dB"]))
            .add(shaded(&chart, &forbidden(filter, &[Level::Loss, Level::Attenuation], 0.0), ALERT))
            .add(diplexer::masks(&chart, filter))
            .to_string()
    }
}
