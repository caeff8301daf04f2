//! The report's pictures, for a page or a notebook that shows a design before any file is written.

use serde::Serialize;

use super::response::{self, FRAME, SIZE};
use super::{diplexer, picture, wide};
use crate::Result;
use crate::design::Design;
use crate::emit::canvas::ALERT;
use crate::emit::chart::{Chart, floor};
use crate::emit::shading::{forbidden, shade};
use crate::emit::{Job, drawing};
use crate::layout::mm;
use crate::network::Level;
use crate::spec::Spec;

/// A mask with no filter is shown to this many of its bandwidths on each side.
const BARE_REACH: f64 = 4.0;

/// Each picture is an SVG element.
#[derive(Serialize)]
pub(crate) struct Preview {
    /// Such as `3.26 GHz tunable bandpass`.
    pub summary: String,
    pub response: String,
    pub wide: Option<String>,
    pub layout: String,
    /// The board's length and width, and the height of the board and its cover.
    pub size_mm: [f64; 3],
    pub pucks: usize,
    /// The least in the passband, at the worst bias or in the worse channel.
    pub loss_db: Option<f64>,
}

impl Preview {
    pub fn of(design: &Design) -> Result<Self> {
        Job::run(design, |job| {
            let (layout, settings) = (job.layout, response::settings(job));
            let (size, title, board) = drawing::board_view(layout);
            let height = layout.thickness + 2 * layout.copper_thickness + layout.cover.height;
            Self {
                summary: layout.summary.clone(),
                response: response::response(job, &settings).to_string(),
                wide: wide::wide(job).map(|picture| picture.to_string()),
                layout: picture(size, title).add(board).to_string(),
                size_mm: [layout.outline.length(), layout.outline.width(), height].map(mm),
                pucks: layout.pucks.len(),
                loss_db: settings.iter().filter_map(|setting| Some(setting.band?.loss_db)).reduce(f64::max),
            }
        })
    }

    /// The axes of a response, with only the mask on them.
    pub fn mask_alone(spec: &Spec) -> String {
        let (centre, reach) = (
            spec.filter.centre.ghz(),
            if spec.filter.is_diplexer() { 1.0 } else { BARE_REACH } * spec.filter.bandwidth.ghz(),
        );
        let chart =
            Chart { frame: FRAME, spans: [[(centre - reach).max(0.0), centre + reach], [floor(spec), 0.0]] };
        let regions = forbidden(&spec.filter, &[Level::Loss, Level::Attenuation], 0.0);
        picture(SIZE, "The mask")
            .add(chart.axes(["Frequency (GHz)", "dB"]))
            .add(shade(&chart, &regions, ALERT))
            .add(diplexer::masks(&chart, &spec.filter))
            .to_string()
    }
}
