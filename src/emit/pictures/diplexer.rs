//! Both channels of a diplexer under their masks, with its reflection and the isolation between them.

use svg::node::element::Group;
use svg::{Document, Node};

use super::{BLUE, GREEN, GREY, ORANGE, picture};
use crate::emit::canvas::{At, line, text};
use crate::emit::chart::{Chart, decibels, floor};
use crate::emit::shading::{forbidden, shade, swatch};
use crate::network::{Level, Sample};
use crate::numeric::extremes;
use crate::spec::{Filter, Spec};

/// Of each channel's trace and mask.
pub(super) const COLOURS: [&str; 2] = [BLUE, GREEN];
/// A chart goes at least this far down, in dB, since the isolation is usually that good.
const FLOOR: f64 = -80.0;

/// Where each channel's transmission must not go.
pub(super) fn masks(chart: &Chart, filter: &Filter) -> Group {
    let own = |(own, colour)| shade(chart, &forbidden(own, &[Level::Loss, Level::Attenuation], 0.0), colour);
    filter.channels.iter().zip(COLOURS).map(own).fold(Group::new(), Group::add)
}

/// The chart in a frame, with its legend over it. `paths` has the samples along each of the design's.
pub(in crate::emit) fn chart(spec: &Spec, paths: &[Vec<Sample>], frame: [At; 2]) -> Group {
    let spans = [extremes(paths[0].iter().map(|sample| sample.hz / 1e9)), [floor(spec).min(FLOOR), 0.0]];
    let chart = Chart { frame, spans };
    let mut group = chart.axes(["Frequency (GHz)", "dB"]).add(masks(&chart, &spec.filter));
    for [from, to] in spec.filter.channels.iter().flat_map(|own| forbidden(own, &[Level::ReturnLoss], 0.0)) {
        group.append(
            line(&[from, [to[0], from[1]]].map(|end| chart.at(end)), ORANGE, 2.0)
                .set("stroke-dasharray", "6 3"),
        );
    }
    let traces = [
        ("|S21|", 0, BLUE, 2.0),
        ("|S31|", 1, GREEN, 2.0),
        ("|S11|", 0, ORANGE, 1.3),
        ("|S32|, isolation", 2, GREY, 1.3),
    ];
    let y = frame[0][1] - 18.0;
    for (index, (name, path, colour, width)) in traces.into_iter().enumerate().rev() {
        let level = |sample: &Sample| {
            [sample.hz / 1e9, decibels(if colour == ORANGE { sample.s11 } else { sample.s21 })]
        };
        group.append(
            chart
                .trace(&paths[path].iter().map(level).collect::<Vec<_>>(), colour)
                .set("stroke-width", width)
                .set("data-parameter", &name[1..4]),
        );
        let x = frame[0][0] + 90.0 * index as f64;
        group.append(line(&[[x, y], [x + 26.0, y]], colour, 2.4));
        group.append(text(name, [x + 32.0, y + 4.5], 13.0, "start"));
    }
    let x = frame[0][0] + 430.0;
    COLOURS
        .into_iter()
        .zip([0.0, 20.0])
        .for_each(|(colour, by)| group.append(swatch([x + by, y], 18.0).set("fill", colour)));
    group.add(text("Where the channel of that colour must not go", [x + 44.0, y + 4.5], 13.0, "start"))
}

/// That as a picture of some size.
pub(super) fn response(spec: &Spec, paths: &[Vec<Sample>], [width, height]: At, title: &str) -> Document {
    picture([width, height], title).add(chart(spec, paths, [[62.0, 34.0], [width - 16.0, height - 50.0]]))
}
