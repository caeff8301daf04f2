//! What the response should be, as residuals. Each is scaled so that 1 is about as much as the spec can bear.

use super::super::Design;
use crate::network::{Prototype, Response, Sample, loss_db};
use crate::numeric::{evenly, extremes};
use crate::spec::{BandwidthAt, FilterKind, Rejection};
use crate::synthesis::limits::{guarded, guarded_rejection, reflection};

const HALF_POWER_DB: f64 = 3.0103;

/// The match is judged about the band's own centre. It is followed this far from the wanted one, in half bandwidths.
const NUDGE: f64 = 0.03;
/// An excess of reflection that the spec can bear, if the aim is at least twice that inside the limit.
const BEARABLE_REFLECTION: f64 = 0.015;
/// Nearer to the limit only the peaks matter, and less can be borne, down to this.
const LEAST_BEARABLE: f64 = 0.001;

/// The reflection to aim for where a return loss is required, and the excess over that which the spec can bear.
fn reflection_goal(estimate: &Design, least_db: f64, at_centre: bool) -> [f64; 2] {
    let filter = &estimate.spec.filter;
    let ideal = Prototype::new(filter.response, estimate.network.order).return_loss_db();
    let ample = if at_centre { ideal.min(least_db + 5.0) } else { least_db + 2.0 };
    let wanted = guarded(filter, least_db).min(reflection(ample));
    let aim = wanted
        .max(estimate.best_reflection(1.0 / estimate.dampings(None).iter().sum::<f64>()).unwrap_or(0.0));
    let spare = (reflection(least_db) - aim) / (2.0 * BEARABLE_REFLECTION);
    // What is out of reach is not worth the other goals.
    let share = if spare > 0.0 { spare.min(1.0).powi(2) } else { 1.0 };
    [aim, LEAST_BEARABLE.max(share * BEARABLE_REFLECTION)]
}

/// The goals at one bias.
pub(super) struct Goals {
    /// The frequencies to look at: the two 3 dB points, then each of the lists below in turn.
    pub frequencies: Vec<f64>,
    /// Across the band, with the response that a perfect filter of the same loss has there.
    shape: Vec<Sample>,
    /// Where a bandstop must pass.
    passband: usize,
    /// How many of the last of those only set the passband's level.
    levels: usize,
    /// Where the filter must be matched, in pairs that are [`NUDGE`] apart.
    matched: usize,
    /// The least loss wanted at each of the last frequencies, and whether it counts from the passband's.
    stops: Vec<(f64, bool)>,
    /// The loss of the perfect filter rises by this many decibels for each half bandwidth at its edge.
    slope: f64,
    /// The shift, in half bandwidths, and the fractional error in width that count as 1.
    bearable: [f64; 2],
    /// The greatest ripple of a bandstop to aim for.
    ripple_db: f64,
    /// The greatest reflection to aim for, and the excess over that which counts as 1.
    reflection: [f64; 2],
    weight: f64,
}

impl Goals {
    /// For a band centred `shift_hz` from the spec's. Away from the centre of a tuning range, less is asked.
    pub fn new(estimate: &Design, shift_hz: f64) -> Self {
        let (filter, order) = (&estimate.spec.filter, estimate.network.order);
        let (limits, at_centre, perfect) = (estimate.limits(), shift_hz == 0.0, estimate.response(None));
        let (middle, centre) = (filter.centre.hz(), filter.centre.hz() + shift_hz);
        // The estimate may have widened the band a little, for the sake of its match.
        let width = estimate.band(None).map_or(estimate.ideal_width(), |band| band.width_hz);
        let widened = match filter.bandwidth_at {
            BandwidthAt::ThreeDb => width / filter.bandwidth.hz() - 1.0,
            BandwidthAt::Ripple => 0.0,
        };
        let across = if filter.kind == FilterKind::Bandpass { 0.6 } else { 0.9 } * width;
        let shape: Vec<Sample> =
            evenly(middle - across, middle + across, 9 + 4 * order).map(|hz| perfect.at(hz)).collect();
        let mut frequencies = vec![centre - width / 2.0, centre + width / 2.0];
        frequencies.extend(shape.iter().map(|sample| sample.hz + shift_hz));
        let (passband, mut stops) = match filter.kind {
            FilterKind::Bandpass => (Vec::new(), Vec::new()),
            FilterKind::Bandstop => {
                let offsets = evenly(limits.passband_hz[0], limits.passband_hz[1], 10)
                    .flat_map(|offset| [-offset, offset]);
                let offsets = offsets.chain([-1.0, 1.0].map(|side| side * Response::farthest(middle, width)));
                (offsets.collect(), vec![(0.0, limits.depth_db + 3.0, true)])
            }
        };
        let least = if at_centre { limits.return_loss_db } else { limits.end_return_loss_db };
        let pair = |offset: f64| [offset, offset + NUDGE * width / 2.0];
        let matched: Vec<f64> =
            least.iter().flat_map(|_| limits.matched_offsets(3 + 3 * order)).flat_map(pair).collect();
        let is_near = |rejection: &&Rejection| super::is_near(filter, rejection);
        for rejection in filter.rejection.iter().filter(is_near).map(|asked| guarded_rejection(filter, asked))
        {
            let shares: &[f64] =
                if filter.kind == FilterKind::Bandpass { &[-1.0, 1.0] } else { &[-1.0, -0.5, 0.0, 0.5, 1.0] };
            stops.extend(
                shares.iter().map(|share| (share * rejection.offset.hz(), rejection.at_least.db(), false)),
            );
        }
        let offsets = passband.iter().chain(&matched).chain(stops.iter().map(|stop| &stop.0));
        frequencies.extend(offsets.map(|offset| (centre + offset).max(1e-3 * centre)));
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
            frequencies,
            shape,
            passband: passband.len(),
            levels,
            matched: matched.len(),
            stops: stops.into_iter().map(|(_, least, relative)| (least, relative)).collect(),
            slope: (edge(1.02) - edge(0.98)) / 0.04,
            bearable: if at_centre {
                [shift, 0.015f64.min((limits.width - widened) / 2.0)]
            } else {
                [0.04, 0.08]
            },
            ripple_db: limits.ripple_db - 0.2,
            reflection: least.map_or([1.0; 2], |least| reflection_goal(estimate, least, at_centre)),
            weight: if at_centre { 1.0 } else { 0.4 },
        }
    }

    /// `samples` are the response at [`Self::frequencies`].
    pub fn residuals(&self, samples: &[Sample]) -> Vec<f64> {
        let (edges, rest) = samples.split_at(2);
        let (shape, rest) = rest.split_at(self.shape.len());
        let (passband, rest) = rest.split_at(self.passband);
        let (matched, stops) = rest.split_at(self.matched);
        let level =
            extremes(shape.iter().chain(passband).chain(matched).map(|sample| loss_db(sample.s21)))[0];
        let [low, high] = [0, 1].map(|i| (loss_db(edges[i].s21) - level - HALF_POWER_DB) / self.slope);
        let mut residuals =
            vec![(high - low) / 2.0 / self.bearable[0], (high + low) / 2.0 / self.bearable[1]];

        // S11 / S21 of a symmetric filter does not depend on the lengths of its leads, apart from its sign.
        let products = |(a, b): (&Sample, &Sample)| ((a.s11 + a.s22) / 2.0 * b.s21, a.s21 * b.s11);
        let pairs: Vec<_> = shape.iter().zip(&self.shape).map(products).collect();
        let sign = pairs.iter().map(|(a, b)| (a * b.conj()).re).sum::<f64>().signum();
        let weight = self.weight / 0.06 / (shape.len() as f64).sqrt();
        for ((a, b), perfect) in pairs.into_iter().zip(&self.shape) {
            let miss = (a - b * sign) * weight / (perfect.s11.norm_sqr() + perfect.s21.norm_sqr());
            residuals.extend([miss.re, miss.im]);
        }
        let rippled = |sample: &Sample| (loss_db(sample.s21) - level - self.ripple_db).max(0.0) / 0.04;
        let weight = 1.0 / (passband.len() as f64).sqrt();
        residuals
            .extend(passband[..self.passband - self.levels].iter().map(|sample| weight * rippled(sample)));
        let ([aim, bearable], weight) = (self.reflection, (2.0 / matched.len() as f64).sqrt());
        let moved = ((low - high) / 2.0 / NUDGE).clamp(-1.0, 1.0);
        residuals.extend(matched.chunks(2).map(|pair| {
            let [here, beside] = [pair[0], pair[1]].map(Sample::reflection);
            weight * (here + moved * (beside - here) - aim).max(0.0) / bearable
        }));
        let short = |(sample, &(least, relative)): (&Sample, &(f64, bool))| {
            (least + if relative { level } else { 0.0 } - loss_db(sample.s21)).max(0.0)
                / if relative { 2.0 } else { 0.3 }
        };
        residuals.extend(stops.iter().zip(&self.stops).map(short));
        residuals
    }
}
