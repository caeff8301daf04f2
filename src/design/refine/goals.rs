//! What the response should be, as residuals. Each is scaled so that 1 is about as much as the spec can bear.

use super::super::Design;
use super::super::limits::Limits;
use crate::network::{Prototype, Response, Sample, loss_db};
use crate::numeric::{evenly, extremes};
use crate::spec::{BandwidthAt, FilterKind};

const HALF_POWER_DB: f64 = 3.0103;

/// The goals at one bias.
pub(super) struct Goals {
    kind: FilterKind,
    /// The frequencies to look at: the two 3 dB points, then each of the lists below in turn.
    pub frequencies: Vec<f64>,
    /// Across the band, with the response that a perfect filter of the same loss has there.
    shape: Vec<Sample>,
    /// Where a bandpass must be matched, or where a bandstop must pass.
    passband: usize,
    /// How many of the last of those only set the passband's level.
    levels: usize,
    /// The least loss wanted at each of the last frequencies, and whether it counts from the passband's.
    stops: Vec<(f64, bool)>,
    /// The loss of the perfect filter rises by this many decibels for each half bandwidth at its edge.
    slope: f64,
    /// The shift, in half bandwidths, and the fractional error in width that count as 1.
    bearable: [f64; 2],
    /// The greatest reflection of a bandpass, or ripple of a bandstop, to aim for.
    limit: f64,
    weight: f64,
}

impl Goals {
    /// For a band centred `shift_hz` from the spec's. Away from the centre of a tuning range, less is asked.
    pub fn new(estimate: &Design, shift_hz: f64) -> Self {
        let (filter, order) = (&estimate.spec.filter, estimate.network.order);
        let (limits, at_centre, perfect) = (Limits::of(estimate), shift_hz == 0.0, estimate.response(None));
        let (middle, centre) = (filter.centre.hz(), filter.centre.hz() + shift_hz);
        let width = match filter.bandwidth_at {
            BandwidthAt::ThreeDb => filter.bandwidth.hz(),
            BandwidthAt::Ripple => estimate.band(None).map_or(estimate.ideal_width(), |band| band.width_hz),
        };
        let across = if filter.kind == FilterKind::Bandpass { 0.6 } else { 0.9 } * width;
        let shape: Vec<Sample> =
            evenly(middle - across, middle + across, 9 + 4 * order).map(|hz| perfect.at(hz)).collect();
        let mut frequencies = vec![centre - width / 2.0, centre + width / 2.0];
        frequencies.extend(shape.iter().map(|sample| sample.hz + shift_hz));
        let (passband, limit, mut stops) = match filter.kind {
            FilterKind::Bandpass => {
                let ideal = Prototype::new(filter.response, order).return_loss_db();
                let aim = if at_centre {
                    ideal.min(limits.return_loss_db + 5.0)
                } else {
                    limits.end_return_loss_db + 2.0
                };
                let offsets = evenly(-limits.matched_hz, limits.matched_hz, 5 + 6 * order);
                (offsets.collect::<Vec<_>>(), 10f64.powf(-aim / 20.0), Vec::new())
            }
            FilterKind::Bandstop => {
                let offsets = evenly(limits.passband_hz[0], limits.passband_hz[1], 10)
                    .flat_map(|offset| [-offset, offset]);
                let offsets = offsets.chain([-1.0, 1.0].map(|side| side * Response::farthest(middle, width)));
                (offsets.collect(), limits.ripple_db - 0.2, vec![(0.0, limits.depth_db + 3.0, true)])
            }
        };
        for rejection in filter.rejection.iter().filter(|_| at_centre) {
            let shares: &[f64] =
                if filter.kind == FilterKind::Bandpass { &[-1.0, 1.0] } else { &[-1.0, -0.5, 0.0, 0.5, 1.0] };
            stops.extend(
                shares
                    .iter()
                    .map(|share| (share * rejection.offset.hz(), rejection.at_least.db() + 0.5, false)),
            );
        }
        frequencies.extend(
            passband
                .iter()
                .chain(stops.iter().map(|stop| &stop.0))
                .map(|offset| (centre + offset).max(1e-3 * centre)),
        );
        let edge = |share: f64| {
            [-1.0, 1.0]
                .map(|side| loss_db(perfect.at(middle + side * share * width / 2.0).s21))
                .iter()
                .sum::<f64>()
                / 2.0
        };
        // A tuner's own resonance may lie at the farthest points, and at the ends of a range ripple is not judged.
        let levels = match (filter.kind, &estimate.tuning) {
            (FilterKind::Bandstop, Some(_)) if at_centre => 2,
            (FilterKind::Bandstop, Some(_)) => passband.len(),
            _ => 0,
        };
        let shift = (limits.centre * middle / width).min(0.03);
        Self {
            kind: filter.kind,
            frequencies,
            shape,
            passband: passband.len(),
            levels,
            stops: stops.into_iter().map(|(_, least, relative)| (least, relative)).collect(),
            slope: (edge(1.02) - edge(0.98)) / 0.04,
            bearable: if at_centre { [shift, 0.015] } else { [0.04, 0.08] },
            limit,
            weight: if at_centre { 1.0 } else { 0.4 },
        }
    }

    /// `samples` are the response at [`Self::frequencies`].
    pub fn residuals(&self, samples: &[Sample]) -> Vec<f64> {
        let (edges, rest) = samples.split_at(2);
        let (shape, rest) = rest.split_at(self.shape.len());
        let (passband, stops) = rest.split_at(self.passband);
        let level = extremes(shape.iter().chain(passband).map(|sample| loss_db(sample.s21)))[0];
        let [low, high] = [0, 1].map(|i| (loss_db(edges[i].s21) - level - HALF_POWER_DB) / self.slope);
        let mut residuals =
            vec![(high - low) / 2.0 / self.bearable[0], (high + low) / 2.0 / self.bearable[1]];

        // S11 / S21 of a symmetric filter does not depend on the lengths of its leads, apart from its sign.
        let products = |(a, b): (&Sample, &Sample)| (a.s11 * b.s21, a.s21 * b.s11);
        let pairs: Vec<_> = shape.iter().zip(&self.shape).map(products).collect();
        let sign = pairs.iter().map(|(a, b)| (a * b.conj()).re).sum::<f64>().signum();
        let weight = self.weight / 0.06 / (shape.len() as f64).sqrt();
        for ((a, b), perfect) in pairs.into_iter().zip(&self.shape) {
            let miss = (a - b * sign) * weight / (perfect.s11.norm_sqr() + perfect.s21.norm_sqr());
            residuals.extend([miss.re, miss.im]);
        }
        let weight = 1.0 / (passband.len() as f64).sqrt();
        residuals.extend(passband[..self.passband - self.levels].iter().map(|sample| match self.kind {
            FilterKind::Bandpass => weight * (sample.s11.norm() - self.limit).max(0.0) / 0.015,
            FilterKind::Bandstop => weight * (loss_db(sample.s21) - level - self.limit).max(0.0) / 0.04,
        }));
        let short = |(sample, &(least, relative)): (&Sample, &(f64, bool))| {
            (least + if relative { level } else { 0.0 } - loss_db(sample.s21)).max(0.0)
                / if relative { 2.0 } else { 0.3 }
        };
        residuals.extend(stops.iter().zip(&self.stops).map(short));
        residuals
    }
}
