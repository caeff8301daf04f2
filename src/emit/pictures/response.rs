//! The response at each bias with the spec's mask, and how the band follows the bias.

use svg::node::element::Group;
use svg::{Document, Node};

use super::legend::Legend;
use super::mask::shaded;
use super::{BLUE, ORANGE, diplexer, frame, picture};
use crate::emit::Job;
use crate::emit::canvas::{ALERT, At, INK, disc, line};
use crate::emit::chart::{Chart, decibels, floor};
use crate::emit::shading::{Region, forbidden};
use crate::network::{Band, Level};
use crate::numeric::extremes;
use crate::requirements::{Evidence, Quantity, Sense};
use crate::spec::{BandwidthAt, Filter};

/// The filter at one bias, or one channel of a diplexer.
pub(in crate::emit) struct Setting {
    /// Which channel of a diplexer it is, from 0.
    pub channel: Option<usize>,
    /// `None` at the centre setting.
    pub step: Option<usize>,
    /// `None` for a fixed filter.
    pub bias_v: Option<f64>,
    pub band: Option<Band>,
    /// Of a bandstop, below its passband.
    pub depth_db: Option<f64>,
}

/// The centre setting and the bias steps, in rising order of bias.
pub(in crate::emit) fn settings(job: &Job) -> Vec<Setting> {
    let (design, mut settings) = (job.design, Vec::new());
    for own in design.channels() {
        let channel = (design.ports() > 2).then_some(own.index);
        for step in design.settings().skip(1).chain([None]) {
            let (bias_v, band) = (design.tuning.as_ref().map(|_| design.bias(step).volts()), own.band(step));
            let notch = band.filter(|_| Sense::of(own.filter).merit == Quantity::Depth);
            let depth_db =
                notch.map(|band| -decibels(own.response(step).at(band.centre_hz).s21) - band.loss_db);
            settings.push(Setting { channel, step, bias_v, band, depth_db });
        }
    }
    settings.sort_by(|a, b| a.bias_v.unwrap_or(0.0).total_cmp(&b.bias_v.unwrap_or(0.0)));
    settings
}

/// Where a spec's bandwidth and rejections keep the transmission out of.
fn mask(filter: &Filter, centre: f64, loss_db: Option<f64>) -> Vec<Region> {
    let within = |offset: f64, [a, b]: [f64; 2]| vec![[[centre - offset, a], [centre + offset, b]]];
    let beyond = |offset: f64, [a, b]: [f64; 2]| {
        [-1.0, 1.0].map(|side| [[centre + side * offset, a], [side * f64::MAX, b]]).to_vec()
    };
    let (stops, passes): (&dyn Fn(_, _) -> _, &dyn Fn(_, _) -> _) =
        if Sense::of(filter).inside == Level::Loss { (&beyond, &within) } else { (&within, &beyond) };
    let rejections =
        filter.rejection.iter().flat_map(|each| stops(each.offset.ghz(), [0.0, -each.at_least.db()]));
    // Loss rounds off the edges of a ripple band, so the spec sets no level there.
    let loss_db = loss_db.filter(|_| filter.bandwidth_at == BandwidthAt::ThreeDb);
    let passband = loss_db.map(|loss| passes(filter.bandwidth.ghz() / 2.0, [-loss - 3.0, f64::MIN]));
    rejections.chain(passband.into_iter().flatten()).collect()
}

pub(super) const SIZE: At = [960.0, 464.0];
/// Of the traces at the lowest and the highest bias.
const RANGE_COLOURS: [&str; 2] = ["#0f8b8d", "#8e44ad"];

/// One group of class `setting` for each setting, of which that of the centre is shown. The two ends of a tuning range
/// always are.
pub(super) fn response(job: &Job, settings: &[Setting], size: At) -> Document {
    let spec = &job.design.spec;
    if let Some(paths) = job.paths() {
        return diplexer::response(spec, paths, size, "Both channels, the reflection and the isolation");
    }
    let (mut legend, has_centre) =
        (Legend::over(frame(size)), job.design.requirements().find(0, Quantity::Centre).is_some());
    legend.trace("|S21|", BLUE);
    legend.trace("|S11|", ORANGE);
    legend.shading("Where |S21| must not go", ALERT);
    if has_centre {
        legend.styled("Band asked", INK, |it| it.set("stroke-width", 1).set("stroke-dasharray", 4));
    } else if !forbidden(&spec.filter, &[Level::ReturnLoss], 0.0).is_empty() {
        legend.styled("Limit of |S11|", ORANGE, |it| it.set("stroke-dasharray", "6 3"));
    }
    let ends = [settings.first(), settings.last()].into_iter().zip(RANGE_COLOURS);
    let ends: Vec<_> = ends.filter_map(|(end, colour)| Some((end?.step, end?.bias_v?, colour))).collect();
    for (_, bias_v, colour) in &ends {
        legend.styled(&format!("|S21| at {bias_v:.1} V"), colour, |it| it.set("stroke-width", 1.4));
    }
    let ((legend, frame), band) = (legend.finish(), extremes(job.sweep(None).iter().map(|it| it.hz / 1e9)));
    let chart = Chart { frame, spans: [band, [floor(spec), 0.0]] };
    let mut picture =
        picture(size, "Transmission and reflection").add(chart.axes(["Frequency (GHz)", "dB"])).add(legend);
    for (step, _, colour) in ends {
        let points: Vec<_> = job.sweep(step).iter().map(|s| [s.hz / 1e9, decibels(s.s21)]).collect();
        picture.append(chart.trace(&points, colour).set("stroke-width", 1.2).set("class", "range-end"));
    }

    for setting in settings {
        let tuned = setting.step.and(setting.band).map(|band| band.centre_hz / 1e9);
        let centre = tuned.unwrap_or(spec.filter.centre.ghz());
        let slide = job.design.channel(0).place(setting.step).slide_hz / 1e9;
        let centre = if has_centre { centre } else { spec.filter.asked_centre().ghz() + slide };
        let mut regions =
            mask(&spec.filter, centre, setting.band.filter(|_| has_centre).map(|band| band.loss_db));
        regions.extend(forbidden(&spec.filter, &[Level::Loss, Level::Attenuation], slide));
        let mut group = Group::new().set("class", "setting").add(shaded(&chart, &regions, ALERT));
        for [from, to] in forbidden(&spec.filter, &[Level::ReturnLoss], slide) {
            let ends = [from, [to[0], from[1]]].map(|end| chart.at(end));
            group.append(line(&ends, ORANGE, 2.0).set("stroke-dasharray", "6 3"));
        }
        for side in [-0.5, 0.5].into_iter().filter(|_| has_centre) {
            let [x, _] = chart.at([centre + side * spec.filter.bandwidth.ghz(), 0.0]);
            group.append(line(&[[x, frame[0][1]], [x, frame[1][1]]], INK, 0.7).set("stroke-dasharray", 4));
        }
        let levels =
            job.sweep(setting.step).iter().map(|s| [s.s11, s.s21].map(|wave| [s.hz / 1e9, decibels(wave)]));
        let (reflected, passed): (Vec<_>, Vec<_>) = levels.map(|[s11, s21]| (s11, s21)).unzip();
        group.append(chart.trace(&reflected, ORANGE).set("stroke-width", 1.3));
        group.append(chart.trace(&passed, BLUE).set("stroke-width", 2).set("class", "trace s21"));
        picture.append(if setting.step.is_some() { group.set("display", "none") } else { group });
    }
    picture
}

/// The centre, the width, and the loss or the depth, against the bias.
pub(super) fn tuning(job: &Job, settings: &[Setting]) -> Option<Document> {
    job.design.tuning.as_ref()?;
    let merit = format!("{} (dB)", Sense::of(&job.design.spec.filter).words.merit);
    let names = ["Centre (GHz)", "3 dB bandwidth (MHz)", &merit];
    let mut picture = picture([960.0, 260.0], "The band against the bias");
    for (index, name) in names.into_iter().enumerate() {
        let point = |setting: &Setting| {
            let band = setting.band?;
            let values =
                [band.centre_hz / 1e9, band.width_hz / 1e6, setting.depth_db.unwrap_or(band.loss_db)];
            Some([setting.bias_v?, values[index]])
        };
        let points: Vec<_> = settings.iter().filter_map(point).collect();
        let [bias, [low, high]] = [0, 1].map(|axis| extremes(points.iter().map(|point| point[axis])));
        // A width or a loss that hardly moves should look flat.
        let margin = (0.1 * (high - low)).max(if index == 0 { 1e-5 } else { 0.05 * high.abs() });
        let left = 320.0 * index as f64 + 76.0;
        let chart = Chart {
            frame: [[left, 10.0], [left + 230.0, 210.0]],
            spans: [bias, [low - margin, high + margin]],
        };
        picture.append(chart.axes(["Bias (V)", name]).add(chart.trace(&points, BLUE)));
        points.iter().for_each(|&point| picture.append(disc(chart.at(point), 6.0).set("fill", BLUE)));
    }
    Some(picture)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Spec;

    #[test]
    fn the_mask_guards_the_skirts_of_a_bandpass_and_the_middle_of_a_bandstop() {
        let mask = |kind: &str, offset: u32| {
            let yaml = format!(
                "filter: {{type: {kind}, centre: 4 GHz, bandwidth: 500 MHz, rejection: [{{offset: {offset} MHz, at_least: 30 dB}}]}}"
            );
            mask(&Spec::from_yaml(&yaml).unwrap().filter, 4.0, Some(1.0))
        };
        let (far, deep) = (f64::MAX, f64::MIN);
        let skirts = [[[3.0, 0.0], [-far, -30.0]], [[5.0, 0.0], [far, -30.0]], [[3.75, -4.0], [4.25, deep]]];
        assert_eq!(mask("bandpass", 1000), skirts);
        let notch =
            [[[3.875, 0.0], [4.125, -30.0]], [[3.75, -4.0], [-far, deep]], [[4.25, -4.0], [far, deep]]];
        assert_eq!(mask("bandstop", 125), notch);
    }
}
