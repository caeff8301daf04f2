//! A pair of axes with a grid, for the plots.

use num_complex::Complex64;
use svg::Node;
use svg::node::element::{Group, Path};

use super::canvas::{At, chain, line, rectangle, text, upright};
use crate::numeric::extremes;
use crate::spec::Spec;

const GRID: &str = "#dde1e6";

/// The level of a wave.
pub(super) fn decibels(wave: Complex64) -> f64 {
    10.0 * libm::log10(wave.norm_sqr().max(1e-30))
}

/// A few points to a pixel, among them every peak and notch.
pub(super) fn thinned(points: &[[f64; 3]]) -> Vec<[f64; 3]> {
    let outermost = |group: &[[f64; 3]]| {
        let ranges = [0, 1, 2].map(|column| extremes(group.iter().map(|point| point[column])));
        let kept = |point: &&[f64; 3]| (0..3).any(|column| ranges[column].contains(&point[column]));
        group.iter().filter(kept).copied().collect::<Vec<_>>()
    };
    points.chunks(points.len() / 1000 + 1).flat_map(outermost).collect()
}

/// The lowest level to show of a filter's transmission, in dB.
pub(super) fn floor(spec: &Spec) -> f64 {
    let rejections = spec.filter.rejection.iter().map(|rejection| rejection.at_least.db());
    let stops = spec.filter.stop.iter().chain(spec.filter.channels.iter().flat_map(|own| &own.stop));
    let asked = rejections.chain(stops.map(|stop| stop.at_least.db())).fold(0.0, f64::max);
    -((asked / 10.0).ceil() * 10.0 + 10.0).clamp(60.0, 160.0)
}

/// The round step that divides a span into at most `most` parts, and the decimals that show it.
fn tick(span: f64, most: f64) -> (f64, usize) {
    let steps = (-7..=3).flat_map(|power: i32| {
        [1.0, 2.0, 5.0].map(|m| (m * libm::exp10(power.into()), (-power).max(0) as usize))
    });
    steps.into_iter().find(|step| span <= step.0 * most).unwrap_or((span, 0))
}

pub(super) struct Chart {
    /// The top left and bottom right of the plotted area.
    pub frame: [At; 2],
    /// The least and the greatest value of x, then of y.
    pub spans: [[f64; 2]; 2],
}

impl Chart {
    /// Where a point lies on the page. One beyond the axes lies on the frame.
    pub fn at(&self, point: [f64; 2]) -> At {
        let share = |axis: usize| {
            let [low, high] = self.spans[axis];
            ((point[axis] - low) / (high - low)).clamp(0.0, 1.0)
        };
        let [[left, top], [right, bottom]] = self.frame;
        [left + share(0) * (right - left), bottom + share(1) * (top - bottom)]
    }

    /// The round values along an axis, at least `apart` pixels from each other, with their labels.
    fn ticks(&self, axis: usize, apart: f64) -> impl Iterator<Item = (f64, String)> {
        let [low, high] = self.spans[axis];
        let (step, decimals) = tick(high - low, (self.frame[1][axis] - self.frame[0][axis]) / apart);
        let values = (0..40).map(move |i| ((low / step - 1e-6).ceil() + f64::from(i)) * step + 0.0);
        let shown = values.take_while(move |&value| value <= high + step * 1e-6);
        shown.map(move |value| (value, format!("{value:.decimals$}").replace('-', "−")))
    }

    /// The grid, the frame, and the names of the axes; that of x may be empty.
    pub fn axes(&self, [x_name, y_name]: [&str; 2]) -> Group {
        let (mut group, [[left, top], [right, bottom]]) = (Group::new(), self.frame);
        for (value, label) in self.ticks(0, 60.0) {
            let [x, _] = self.at([value, 0.0]);
            group.append(line(&[[x, top], [x, bottom]], GRID, 1.0));
            group.append(text(&label, [x, bottom + 17.0], 12.0, "middle"));
        }
        let mut longest = 0;
        for (value, label) in self.ticks(1, 28.0) {
            let [_, y] = self.at([0.0, value]);
            group.append(line(&[[left, y], [right, y]], GRID, 1.0));
            group.append(text(&label, [left - 8.0, y + 4.0], 12.0, "end"));
            longest = longest.max(label.chars().count());
        }
        if !x_name.is_empty() {
            group.append(text(x_name, [(left + right) / 2.0, bottom + 40.0], 13.0, "middle"));
        }
        // A page that lets a mask be dragged finds the scale here.
        let [[x0, x1], [y0, y1]] = self.spans.map(|span| span.map(|end| (end * 1e6).round() / 1e6));
        let frame = rectangle(self.frame[0], self.frame[1]).set("data-spans", format!("{x0} {x1} {y0} {y1}"));
        group
            .add(upright(y_name, [left - 21.0 - 7.0 * longest.max(3) as f64, (top + bottom) / 2.0], 13.0))
            .add(frame.set("fill", "none").set("stroke", "#7a828c"))
    }

    /// A curve, which leaves the chart at its floor and does not run along it.
    pub fn trace(&self, points: &[[f64; 2]], colour: &str) -> Path {
        let runs = points.chunk_by(|a, b| a[1].max(b[1]) > self.spans[1][0]).filter(|run| run.len() > 1);
        let data: String =
            runs.map(|run| chain(&run.iter().map(|&p| self.at(p)).collect::<Vec<_>>())).collect();
        line(&[], colour, 1.6).set("d", data).set("class", "trace").set("stroke-linejoin", "round")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_show_their_last_digit() {
        let (step, decimals) = tick(0.14, 10.0);
        assert!((step - 0.02).abs() < 1e-15 && decimals == 2);
        assert_eq!(tick(7.0, 10.0), (1.0, 0));
    }

    #[test]
    fn a_level_lands_on_its_grid_line() {
        let chart = Chart { frame: [[50.0, 100.0], [750.0, 400.0]], spans: [[3.0, 4.0], [-60.0, 0.0]] };
        assert_eq!(chart.at([3.5, -20.0]), [400.0, 200.0]);
        assert_eq!(chart.ticks(1, 90.0).map(|tick| tick.1).collect::<Vec<_>>(), ["−60", "−40", "−20", "0"]);
    }
}
