//! The response as SVG: transmission above reflection, with one trace for each bias step.

use svg::Node;
use svg::node::element::{Group, Path};

use super::canvas::{self, ALERT, At, INK, chain, fitted, line, text};
use super::chart::{Chart, decibels as db, floor, thinned};
use super::pictures::diplexer;
use super::pictures::mask::shaded;
use super::shading::{forbidden, swatch};
use super::{Artifact, Emitter, Job};
use crate::Result;
use crate::network::Level;
use crate::numeric::extremes;
use crate::requirements::Sense;

pub(super) struct Plot;

const PAGE: At = [960.0, 680.0];
const LEFT: f64 = 70.0;
const RIGHT: f64 = 770.0;

/// One setting of the filter.
struct Trace {
    label: String,
    colour: String,
    /// Frequency in GHz, then S21 and S11 in dB.
    points: Vec<[f64; 3]>,
}

/// From blue through green to orange, dark enough for a white page.
fn colour(share: f64) -> String {
    let stops = [[31.0, 78.0, 170.0], [16.0, 150.0, 120.0], [222.0, 120.0, 10.0]];
    let index = usize::from(share > 0.5);
    let within = 2.0 * share - index as f64;
    let [r, g, b] =
        [0, 1, 2].map(|i| (stops[index][i] * (1.0 - within) + stops[index + 1][i] * within) as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

fn traces(job: &Job) -> Vec<Trace> {
    let sweep = |step| job.sweep(step).iter().map(|s| [s.hz / 1e9, db(s.s21), db(s.s11)]).collect();
    let Some(tuning) = &job.design.tuning else {
        return vec![Trace { label: String::new(), colour: colour(0.0), points: sweep(None) }];
    };
    let traces = tuning.steps.iter().enumerate().map(|(index, step)| Trace {
        label: format!("{:.1} V, {:.4} GHz", step.bias_v, step.centre_hz / 1e9),
        colour: colour(index as f64 / (tuning.steps.len() as f64 - 1.0).max(1.0)),
        points: sweep(Some(index)),
    });
    traces.collect()
}

/// The chart between two heights of the page, over a span in GHz and down to a level in dB.
fn chart([top, bottom]: [f64; 2], band: [f64; 2], floor: f64) -> Chart {
    Chart { frame: [[LEFT, top], [RIGHT, bottom]], spans: [band, [floor, 0.0]] }
}

/// One column of the traces.
fn panel(chart: &Chart, name: &str, traces: &[Trace], column: usize) -> Group {
    traces.iter().fold(chart.axes(["", name]), |group, trace| {
        let points: Vec<_> = trace.points.iter().map(|point| [point[0], point[column]]).collect();
        group.add(chart.trace(&points, &trace.colour))
    })
}

/// A triangle whose tip is the level that the trace must not rise above.
fn limit([x, y]: At) -> Path {
    Path::new().set("d", chain(&[[x, y], [x - 5.0, y - 9.0], [x + 5.0, y - 9.0]]) + "Z").set("fill", INK)
}

/// Names the traces from a height down, and gives the height of the next line.
fn key(page: &mut svg::Document, traces: &[Trace], mut y: f64) -> f64 {
    let spacing = (500.0 / traces.len() as f64).min(20.0);
    for trace in traces.iter().filter(|trace| !trace.label.is_empty()) {
        page.append(line(&[[RIGHT + 14.0, y], [RIGHT + 36.0, y]], &trace.colour, 2.4));
        page.append(text(
            &fitted(&trace.label, 12.0, PAGE[0] - RIGHT - 48.0),
            [RIGHT + 43.0, y + 4.0],
            spacing.min(12.0),
            "start",
        ));
        y += spacing;
    }
    y
}

/// Measured responses, each a label and points as in [`Trace`]. A level that was not measured is NaN.
pub(crate) fn measured(title: &str, subtitle: &str, responses: Vec<(String, &[[f64; 3]])>) -> String {
    let last = (responses.len() as f64 - 1.0).max(1.0);
    let trace = |(index, (label, points))| Trace {
        label,
        colour: colour(index as f64 / last),
        points: thinned(points),
    };
    let traces: Vec<_> = responses.into_iter().enumerate().map(trace).collect();
    let range =
        |column: usize| extremes(traces.iter().flat_map(|trace| &trace.points).map(|point| point[column]));
    let width = if traces.len() > 1 { PAGE[0] } else { RIGHT + 30.0 };
    let mut page = canvas::page([width, PAGE[1]], "", title)
        .add(text(&fitted(title, 18.0, RIGHT - LEFT), [LEFT, 30.0], 18.0, "start").set("font-weight", "bold"))
        .add(text(subtitle, [LEFT, 50.0], 13.0, "start"))
        .add(text("Frequency (GHz)", [(LEFT + RIGHT) / 2.0, 665.0], 13.0, "middle"));
    let mut shown = vec![(1, "Transmission (dB)"), (2, "Reflection (dB)")];
    shown.retain(|&(column, _)| range(column)[0].is_finite());
    let places: &[At] = if shown.len() == 2 { &[[80.0, 400.0], [440.0, 625.0]] } else { &[[80.0, 625.0]] };
    for ((column, name), &heights) in shown.into_iter().zip(places) {
        let depth = -range(column)[0];
        let floor =
            -[2.0, 5.0].into_iter().find(|&floor| depth < floor).unwrap_or((depth / 10.0).ceil() * 10.0);
        page.append(panel(&chart(heights, range(0), floor.max(-120.0)), name, &traces, column));
    }
    key(&mut page, &traces, 90.0);
    canvas::file(&page)
}

/// A page with the design's name, a line under it, and any mark.
fn headed(job: &Job, width: f64, subtitle: &str) -> svg::Document {
    let name = &job.design.spec.name;
    let page = canvas::page([width, PAGE[1]], "", name)
        .add(text(&fitted(name, 18.0, RIGHT - LEFT), [LEFT, 30.0], 18.0, "start").set("font-weight", "bold"))
        .add(text(subtitle, [LEFT, 50.0], 13.0, "start"));
    let marked = |mark| text(mark, [LEFT, 69.0], 13.0, "start").set("fill", ALERT).set("font-weight", "bold");
    job.mark().into_iter().fold(page, |page, mark| page.add(marked(mark)))
}

impl Emitter for Plot {
    fn name(&self) -> &str {
        "plot"
    }

    fn description(&self) -> &str {
        "The response as an SVG plot, with one trace for each bias step"
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let (spec, traces) = (&job.design.spec, traces(job));
        if let Some(paths) = job.paths() {
            let page = headed(job, PAGE[0], &job.layout.summary).add(diplexer::chart(
                spec,
                paths,
                [[LEFT, 110.0], [PAGE[0] - 30.0, 625.0]],
            ));
            return Ok(vec![Artifact::new("response.svg", canvas::file(&page))]);
        }
        let frequencies = traces.iter().flat_map(|trace| &trace.points).map(|point| point[0]);
        let band = frequencies.fold([f64::MAX, f64::MIN], |band, ghz| [band[0].min(ghz), band[1].max(ghz)]);
        let (upper, lower) = (chart([80.0, 400.0], band, floor(spec)), chart([440.0, 625.0], band, -40.0));

        let masks = [(&upper, &[Level::Loss, Level::Attenuation][..]), (&lower, &[Level::ReturnLoss])]
            .map(|(chart, levels)| (chart, forbidden(&spec.filter, levels, 0.0)));
        let has_mask = masks.iter().any(|(_, regions)| !regions.is_empty());
        let legend = job.design.tuning.is_some() || !spec.filter.rejection.is_empty() || has_mask;
        let width = job.design.given().filter.asked_bandwidth();
        let subtitle = format!("{}, {width} wide", job.layout.summary);
        let mut page = headed(job, if legend { PAGE[0] } else { RIGHT + 30.0 }, &subtitle)
            .add(panel(&upper, "|S21| (dB)", &traces, 1))
            .add(panel(&lower, "|S11| (dB)", &traces, 2))
            .add(text("Frequency (GHz)", [(LEFT + RIGHT) / 2.0, 665.0], 13.0, "middle"));

        let mut y = key(&mut page, &traces, 90.0);
        if has_mask {
            masks.iter().for_each(|(chart, regions)| page.append(shaded(chart, regions, ALERT)));
            let what = if job.design.tuning.is_some() { "Mask, at centre bias" } else { "Mask" };
            page.append(swatch([RIGHT + 14.0, y], 22.0));
            page.append(text(what, [RIGHT + 43.0, y + 4.0], 12.0, "start"));
            y += 20.0;
        }
        let mut limits = Vec::new();
        // The limits move with a tunable filter's centre, so no one place would be true of all its traces.
        for rejection in spec.filter.rejection.iter().filter(|_| job.design.tuning.is_none()) {
            let ends =
                [-1.0, 1.0].map(|side| spec.filter.asked_centre().ghz() + side * rejection.offset.ghz());
            let shown = ends.into_iter().filter(|ghz| (band[0]..=band[1]).contains(ghz));
            limits.extend(shown.map(|ghz| upper.at([ghz, -rejection.at_least.db()])));
        }
        if !limits.is_empty() {
            let what = &format!("{} asked", Sense::of(&spec.filter).words.rejection);
            page.append(text(what, [RIGHT + 43.0, y + 4.0], 12.0, "start"));
            limits.into_iter().chain([[RIGHT + 25.0, y + 4.0]]).for_each(|at| page.append(limit(at)));
        }
        Ok(vec![Artifact::new("response.svg", canvas::file(&page))])
    }
}
