//! The transmission far from the band, under the spec's mask.

use svg::{Document, Node};

use super::mask::shaded;
use super::{BLUE, diplexer, picture};
use crate::emit::Job;
use crate::emit::canvas::{ALERT, line, text};
use crate::emit::chart::{Chart, decibels, floor};
use crate::emit::shading::{forbidden, swatch};
use crate::network::Level;
use crate::numeric::extremes;
use crate::requirements::Sense;

/// A bandpass's chart goes at least this far down, in dB, to show what lies between its spurious peaks.
const FLOOR: f64 = -100.0;

/// `None` for a design that has no wide response.
pub(super) fn wide(job: &Job) -> Option<Document> {
    let (spec, filter) = (&job.design.spec, &job.design.spec.filter);
    if job.paths().is_some() {
        let paths = job.design.path_sweeps(None, true)?;
        return Some(diplexer::response(spec, &paths, [960.0, 384.0], "Both channels far from their bands"));
    }
    let samples = job.design.wide_sweep(0, job.sweep(None))?;
    let points: Vec<_> = samples.iter().map(|sample| [sample.hz / 1e9, decibels(sample.s21)]).collect();
    let stops_outside = Sense::of(filter).outside.contains(&Level::Attenuation);
    let floor = if stops_outside { floor(spec).min(FLOOR) } else { floor(spec) };
    let spans = [extremes(points.iter().map(|point| point[0])), [floor, 0.0]];
    let chart = Chart { frame: [[62.0, 34.0], [944.0, 334.0]], spans };
    let mut picture =
        picture([960.0, 384.0], "Transmission far from the band").add(chart.axes(["Frequency (GHz)", "dB"]));
    picture.append(line(&[[62.0, 16.0], [88.0, 16.0]], BLUE, 2.4));
    picture.append(text("|S21|", [94.0, 20.5], 13.0, "start"));

    let mut regions = forbidden(filter, &[Level::Loss, Level::Attenuation], 0.0);
    // A bandpass's rejection holds only at its offset.
    for rejection in filter.rejection.iter().filter(|_| stops_outside) {
        let ends = [-1.0, 1.0].map(|side| filter.asked_centre().ghz() + side * rejection.offset.ghz());
        regions.extend(ends.map(|ghz| [[ghz, 0.0], [ghz, -rejection.at_least.db()]]));
    }
    if !regions.is_empty() {
        picture.append(swatch([152.0, 16.0], 26.0));
        picture.append(text("Where |S21| must not go", [184.0, 20.5], 13.0, "start"));
        picture.append(shaded(&chart, &regions, ALERT));
    }
    Some(picture.add(chart.trace(&points, BLUE)))
}
