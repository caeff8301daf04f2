//! Joins bandpass channels at one port.
//!
//! ```text
//!                              port 1
//!                                |
//!   port 2 -- 0 -- 1 -- 2 --arm--+--arm-- 3 -- 4 -- 5 -- port 3
//! ```
//!
//! Each arm is an open line of whole half waves that passes under its puck. Off that puck's resonance it looks open, and
//! leaves the other channels alone.

use std::f64::consts::PI;

use faer::Mat;
use num_complex::Complex64;

use super::Ideal;
use crate::network::graph::{Coupling, Feed};
use crate::network::{CouplingMatrix, Network};
use crate::numeric::{evenly, least_squares_along};
use crate::spec::Filter;

/// How firmly the synthesis holds each value to that of the lone channel.
const STIFFNESS: f64 = 0.003;
/// The other channels are brought in by so many stages, since their whole load may be far from a small change.
const STAGES: usize = 4;
/// The most steps in one stage.
const STEPS: usize = 60;

impl Network {
    /// A filter's channels as they would be alone, on a junction whose arms have some half waves in all.
    pub(crate) fn side_by_side(filter: &Filter, ideals: &[Ideal], half_waves: usize) -> Self {
        if let [only] = ideals {
            return only.into();
        }
        let order = ideals.iter().map(|ideal| ideal.order).sum();
        let mut whole = Self {
            channels: Vec::new(),
            couplings: Vec::new(),
            feeds: Vec::new(),
            half_waves,
            fractional_bandwidth: ideals
                .iter()
                .map(|it| it.fractional_bandwidth)
                .fold(f64::INFINITY, f64::min),
            ..(&Ideal::of_order(filter, order)).into()
        };
        let mut inner_feeds = Vec::new();
        for (channel, (asked, ideal)) in filter.each_channel().iter().zip(ideals).enumerate() {
            let (own, first) = (Self::from(ideal), whole.channels.last().map_or(0, |pucks| pucks.end));
            let place = |puck: usize| first + if channel == 0 { own.order - 1 - puck } else { puck };
            whole.channels.push(first..first + own.order);
            for (puck, detuning) in own.detunings.iter().enumerate() {
                whole.detunings[place(puck)] =
                    asked.centre.hz() * (1.0 + detuning) / filter.centre.hz() - 1.0;
            }
            for coupling in &own.couplings {
                let [a, b] = coupling.pucks.map(place);
                whole.couplings.push(Coupling { pucks: [a.min(b), a.max(b)], ..*coupling });
            }
            let [inner, outer] =
                [0, 1].map(|end| Feed { puck: place(own.feeds[end].puck), ..own.feeds[end] });
            whole.feeds.push(Feed { port: 1 + channel, ..outer });
            inner_feeds.push(inner);
            whole.zeros_hz.extend(&own.zeros_hz);
        }
        whole.feeds.extend(inner_feeds);
        whole.couplings.sort_by_key(|each| (each.is_across(), each.pucks));
        whole.zeros_hz.sort_by(f64::total_cmp);
        whole
    }

    /// The network in which each channel has, across its own band, the response that it would have alone.
    ///
    /// Each is loaded by the others and by the arms, which its first pucks and their couplings take up. Every value is
    /// fitted so that the ratio of reflection to transmission is the lone channel's, but for a phase and a delay.
    pub(crate) fn joined(filter: &Filter, ideals: &[Ideal], half_waves: usize) -> Self {
        let alone = Self::side_by_side(filter, ideals, half_waves);
        if ideals.len() == 1 {
            return alone;
        }
        let mut wanted = Vec::new();
        for (channel, own) in filter.each_channel().iter().enumerate() {
            let matrix = alone.loaded(filter, channel, 0.0);
            let point = |angle: f64| {
                let (across, hz) = (angle.cos(), own.centre.hz() + angle.cos() * own.bandwidth.hz() / 2.0);
                Point { across, hz, ratio: ratio(&matrix.driven(hz, [0, 1 + channel]), channel) }
            };
            wanted.push(evenly(0.0, PI, 1 + 4 * ideals[channel].order).map(point).collect());
        }

        let mut stage = Stage { filter, network: alone, wanted, share: 0.0 };
        let unknowns = stage.values() + 2 * ideals.len();
        for share in evenly(0.0, 1.0, 1 + STAGES).skip(1) {
            stage.share = share;
            let (start, bounds) = (vec![0.0; unknowns], vec![[-1.0, 1.0]; unknowns]);
            let best =
                least_squares_along(&start, |x| stage.residuals(x), |x, _| stage.slopes(x), &bounds, STEPS);
            stage.wanted = (0..ideals.len()).map(|channel| stage.turned(channel, &best).collect()).collect();
            stage.network = stage.network.moved(filter, &best);
        }
        stage.network
    }

    /// Its matrix as one channel has it, with the others and the arms at some share of their load.
    fn loaded(&self, filter: &Filter, channel: usize, share: f64) -> CouplingMatrix {
        let mut matrix = CouplingMatrix::new(filter, self, f64::INFINITY);
        for feed in self.feeds.iter().filter(|feed| feed.port == 0 && self.channel_of(feed.puck) != channel) {
            let other = matrix.ports + feed.puck;
            let coupling = matrix.couplings[(0, other)] * share.sqrt();
            (matrix.couplings[(0, other)], matrix.couplings[(other, 0)]) = (coupling, coupling);
        }
        matrix.junction_slope *= share;
        matrix
    }

    /// With each puck detuned by some of its channel's widths, and then each coupling and feed changed by a logarithm.
    fn moved(&self, filter: &Filter, changes: &[f64]) -> Self {
        let (mut moved, mut changes) = (self.clone(), changes.iter());
        for ((puck, detuning), by) in moved.detunings.iter_mut().enumerate().zip(&mut changes) {
            *detuning += by * filter.each_channel()[self.channel_of(puck)].fractional_bandwidth();
        }
        for (coupling, by) in moved.couplings.iter_mut().zip(&mut changes) {
            coupling.k *= by.exp();
        }
        for (feed, by) in moved.feeds.iter_mut().zip(changes) {
            feed.external_q *= by.exp();
        }
        moved
    }
}

/// One frequency of a channel's band.
#[derive(Clone, Copy)]
struct Point {
    /// From -1 at the lower edge to 1 at the upper.
    across: f64,
    hz: f64,
    /// The reflection that is wanted, over the transmission.
    ratio: Complex64,
}

/// A channel's reflection over its transmission, from [`CouplingMatrix::driven`].
fn ratio(driven: &Mat<Complex64>, channel: usize) -> Complex64 {
    (driven[(0, 0)] - Complex64::I / 2.0) / driven[(1 + channel, 0)]
}

/// The fit of a network to some share of its channels' load on each other.
///
/// The unknowns are the changes in the network's values, and then each channel's phase and delay.
struct Stage<'a> {
    filter: &'a Filter,
    network: Network,
    wanted: Vec<Vec<Point>>,
    share: f64,
}

impl Stage<'_> {
    fn values(&self) -> usize {
        self.network.order + self.network.couplings.len() + self.network.feeds.len()
    }

    fn matrix(&self, channel: usize, x: &[f64]) -> CouplingMatrix {
        self.network.moved(self.filter, x).loaded(self.filter, channel, self.share)
    }

    /// A channel's points, with its phase and its delay.
    fn turned(&self, channel: usize, x: &[f64]) -> impl Iterator<Item = Point> {
        let [phase, delay] = [0, 1].map(|which| x[self.values() + 2 * channel + which]);
        let turned =
            move |it: &Point| Point { ratio: it.ratio * Complex64::cis(phase + delay * it.across), ..*it };
        self.wanted[channel].iter().map(turned)
    }

    fn residuals(&self, x: &[f64]) -> Vec<f64> {
        let mut residuals: Vec<f64> = x.iter().map(|by| STIFFNESS * by).collect();
        for channel in 0..self.wanted.len() {
            let matrix = self.matrix(channel, x);
            for point in self.turned(channel, x) {
                let miss = ratio(&matrix.driven(point.hz, [0, 1 + channel]), channel) - point.ratio;
                residuals.extend([miss.re, miss.im]);
            }
        }
        residuals
    }

    /// The entries of a channel's `matrix` that one unknown changes, each with its slope.
    fn changes(
        &self,
        channel: usize,
        matrix: &CouplingMatrix,
        x: &[f64],
        unknown: usize,
    ) -> Vec<(usize, usize, f64)> {
        const STEP: f64 = 1e-6;
        let mut moved = x.to_vec();
        moved[unknown] += STEP;
        let (before, after) = (&matrix.couplings, self.matrix(channel, &moved).couplings);
        let entries = (0..before.size()).flat_map(|i| (0..before.size()).map(move |j| (i, j)));
        let changed = entries.filter(|&entry| after[entry] != before[entry]);
        changed.map(|(i, j)| (i, j, (after[(i, j)] - before[(i, j)]).re / STEP)).collect()
    }

    /// Those of the residuals against each unknown.
    fn slopes(&self, x: &[f64]) -> Vec<Vec<f64>> {
        let held = |own: usize| (0..x.len()).map(|other| STIFFNESS * f64::from(own == other)).collect();
        let mut slopes: Vec<Vec<f64>> = (0..x.len()).map(held).collect();
        for channel in 0..self.wanted.len() {
            let (matrix, phase) = (self.matrix(channel, x), self.values() + 2 * channel);
            let changes: Vec<_> =
                (0..self.values()).map(|it| self.changes(channel, &matrix, x, it)).collect();
            for point in self.turned(channel, x) {
                let driven = matrix.driven(point.hz, [0, 1 + channel]);
                let (found, through) = (ratio(&driven, channel), driven[(1 + channel, 0)]);
                let by_entry = |&(i, j, slope): &(usize, usize, f64)| {
                    slope * (driven[(i, 0)] - found * driven[(i, 1)]) * driven[(j, 0)] / through
                };
                let mut row: Vec<Complex64> =
                    changes.iter().map(|it| it.iter().map(by_entry).sum()).collect();
                row.resize(x.len(), Complex64::ZERO);
                row[phase] = -Complex64::I * point.ratio;
                row[phase + 1] = point.across * row[phase];
                for (column, slope) in slopes.iter_mut().zip(row) {
                    column.extend([slope.re, slope.im]);
                }
            }
        }
        slopes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::circuit::{Line, Resonator};
    use crate::network::{Circuit, Prototype, loss_db};
    use crate::spec::Spec;
    use crate::units::Voltage;

    fn filter(passes: [[u32; 2]; 2], orders: [usize; 2]) -> Filter {
        let [a, b] = [0, 1].map(|i| {
            format!(
                "{{pass: {{from: {} MHz, to: {} MHz}}, order: {}}}",
                passes[i][0], passes[i][1], orders[i]
            )
        });
        Spec::from_yaml(&format!("filter: {{return_loss: 20 dB, channels: [{a}, {b}]}}")).unwrap().filter
    }

    fn ideals(filter: &Filter) -> Vec<Ideal> {
        filter.channels.iter().map(|own| Ideal::of_order(own, own.order.unwrap())).collect()
    }

    /// The band of equal ripple, whose edges have the centre as their geometric mean.
    fn across(own: &Filter) -> impl Iterator<Item = f64> {
        let half = own.bandwidth.hz() / 2.0;
        let middle = own.centre.hz().hypot(half);
        evenly(middle - half, middle + half, 81)
    }

    #[test]
    fn each_channel_keeps_its_chebyshev_return_loss_beside_the_other() {
        for (passes, orders) in [
            ([[5730, 5760], [5840, 5870]], [3, 3]),
            ([[3090, 3102], [2900, 2945]], [2, 4]),
            ([[2000, 2030], [2040, 2070]], [6, 5]),
        ] {
            let filter = filter(passes, orders);
            let worst = |network: &Network, own: &Filter| {
                let matrix = CouplingMatrix::new(&filter, network, f64::INFINITY);
                across(own)
                    .map(|hz| loss_db(matrix.clamped(hz).schur(3)[(0, 0)]))
                    .fold(f64::INFINITY, f64::min)
            };
            let (apart, together) = (
                Network::side_by_side(&filter, &ideals(&filter), 2),
                Network::joined(&filter, &ideals(&filter), 2),
            );
            for own in &filter.channels {
                let exact = Prototype::new(own.response, 3).return_loss_db();
                assert!((worst(&together, own) - exact).abs() < 0.7, "{passes:?}: {}", worst(&together, own));
            }
            assert!(filter.channels.iter().any(|own| worst(&apart, own) < 18.0), "{passes:?}");
        }
    }

    #[test]
    fn the_circuit_responds_as_the_matrix_does_from_any_port_and_in_either_channel_s_order() {
        let filter = filter([[5730, 5760], [5840, 5870]], [3, 4]);
        let network = Network::joined(&filter, &ideals(&filter), 2);
        let line =
            |waves: f64| Line { impedance_ohm: 50.0, delay_s: waves / filter.centre.hz(), loss_db: 0.0 };
        let resonator =
            |detuning: &f64| Resonator { hz: filter.centre.hz() * (1.0 + detuning), q: Some(5000.0) };
        let resonators: Vec<Resonator> = network.detunings.iter().map(resonator).collect();
        let circuit = Circuit::new(&filter, &network, &resonators, &[0.3, 0.2, 0.4, 0.5, 0.5].map(line));
        let (matrix, bias) = (CouplingMatrix::new(&filter, &network, 5000.0), Voltage::from_volts(0.0));
        let mut worst: f64 = 0.0;
        for hz in filter.channels.iter().flat_map(across) {
            let s = matrix.clamped(hz).schur(3);
            let circuits = [[0, 1], [0, 2], [1, 2]].map(|ports| circuit.between(ports));
            for seen in circuits.into_iter().chain([0, 1].map(|index| circuit.channel(&network, index))) {
                let ([a, b], found) = (seen.ports, seen.response(bias).at(hz));
                for (found, exact) in [(found.s11, s[(a, a)]), (found.s21, s[(b, a)]), (found.s22, s[(b, b)])]
                {
                    worst = worst.max((found.norm() - exact.norm()).abs());
                }
            }
        }
        // The circuit's capacitors match the matrix's couplings at one frequency, and the channels are 1 % from it.
        assert!(worst < 0.02, "{worst}");
    }
}
