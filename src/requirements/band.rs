//! Reads a filter's centre and its 3 dB width from a response.

use crate::network::{Band, Response, loss_db};
use crate::numeric::{evenly, extremes, root};
use crate::spec::{Filter, FilterKind};

impl Response<'_> {
    /// The farthest offset at which a notch's passband level is sought. The skirts of a single notch reach far.
    pub fn farthest(near_hz: f64, width_hz: f64) -> f64 {
        (20.0 * width_hz).min(near_hz / 10.0)
    }

    /// A filter's band near a frequency and of roughly a width, if there is one.
    pub fn band(&self, filter: &Filter, near_hz: f64, width_hz: f64) -> Option<Band> {
        let reach = if filter.kind == FilterKind::Bandpass { 1.5 } else { 5.0 };
        self.scan(filter.kind, [near_hz, width_hz], reach, 151, 1e-7)
    }

    /// That band from a tenth of the frequencies, if it is near enough to be found so.
    pub fn rough_band(&self, filter: &Filter, near_hz: f64, width_hz: f64) -> Option<Band> {
        let rough = |(reach, points)| self.scan(filter.kind, [near_hz, width_hz], reach, points, 1e-3);
        [(0.7, 7), (1.5, 21)].into_iter().find_map(rough).or_else(|| self.band(filter, near_hz, width_hz))
    }

    /// `reach` and `tolerance` are in widths.
    fn scan(
        &self,
        kind: FilterKind,
        [near_hz, width_hz]: [f64; 2],
        reach: f64,
        points: usize,
        tolerance: f64,
    ) -> Option<Band> {
        let loss = |hz: f64| loss_db(self.at(hz).s21);
        let reach = (reach * width_hz).min(near_hz / 2.0);
        let hz: Vec<f64> = evenly(near_hz - reach, near_hz + reach, points).collect();
        let scan: Vec<_> =
            hz.iter().zip(self.at_each(hz.iter().copied())).map(|(&hz, at)| (hz, loss_db(at.s21))).collect();
        let [near, deepest] = extremes(scan.iter().map(|point| point.1));
        let far = Self::farthest(near_hz, width_hz);
        let loss_db = match kind {
            FilterKind::Bandpass => near,
            FilterKind::Bandstop => near.min(loss(near_hz - far)).min(loss(near_hz + far)),
        };
        let edge = loss_db + 10.0 * 2f64.log10();
        let passes = |point: &(f64, f64)| point.1 < edge;
        // The last point before each edge.
        let (low, high) = match kind {
            FilterKind::Bandpass => {
                (scan.iter().position(passes)?.checked_sub(1)?, scan.iter().rposition(passes)?)
            }
            FilterKind::Bandstop => {
                let notch = scan.iter().position(|point| point.1 == deepest)?;
                (scan[..notch].iter().rposition(passes)?, notch + scan[notch + 1..].iter().position(passes)?)
            }
        };
        let crossing = |i: usize| {
            let ends = scan.get(i..i + 2)?;
            let over =
                |hz: f64| ends.iter().find(|end| end.0 == hz).map_or_else(|| loss(hz), |end| end.1) - edge;
            root(over, ends[0].0, ends[1].0, tolerance * width_hz)
        };
        let (low, high) = (crossing(low)?, crossing(high)?);
        Some(Band { centre_hz: (low + high) / 2.0, width_hz: high - low, loss_db })
    }
}
