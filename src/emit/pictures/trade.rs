//! What a tuning range costs.

use svg::{Document, Node};

use super::response::Setting;
use super::{BLUE, ORANGE, picture};
use crate::emit::Job;
use crate::emit::canvas::{disc, line, text};
use crate::emit::chart::Chart;
use crate::numeric::extremes;
use crate::requirements::{Quantity, Sense};

/// The worst loss or the least depth against the range, with the design's own. `None` if it has no such curve.
pub(super) fn trade(job: &Job, settings: &[Setting]) -> Option<Document> {
    let (design, sense) = (job.design, Sense::of(&job.design.spec.filter));
    let curve: Vec<[f64; 2]> = design.trade.iter().map(|&[hz, db]| [hz / 1e6, db]).collect();
    let levels =
        settings.iter().filter_map(|setting| setting.depth_db.or(setting.band.map(|band| band.loss_db)));
    let own = [
        design.tuning.as_ref()?.range_hz() / 1e6,
        extremes(levels)[usize::from(sense.merit != Quantity::Depth)],
    ];
    if curve.is_empty() || !own[1].is_finite() {
        return None;
    }
    let [range, level] =
        [0, 1].map(|axis| 1.08 * extremes(curve.iter().chain([&own]).map(|point| point[axis]))[1]);
    let chart = Chart { frame: [[76.0, 34.0], [944.0, 254.0]], spans: [[0.0, range], [0.0, level.max(0.1)]] };
    let name = &format!("{} (dB)", sense.words.worst_merit);
    let mut picture = picture([960.0, 304.0], "What a tuning range costs");
    picture.append(chart.axes(["Tuning range (MHz)", name]).add(chart.trace(&curve, BLUE)));
    picture.append(line(&[[76.0, 16.0], [102.0, 16.0]], BLUE, 2.4));
    picture.append(text("The best tuner for each range", [108.0, 20.5], 13.0, "start"));
    picture.append(text("This design", [346.0, 20.5], 13.0, "start"));
    for at in [[334.0, 16.0], chart.at(own)] {
        picture.append(disc(at, 9.0).set("fill", ORANGE));
    }
    Some(picture)
}
