//! Two bandpass channels on one port, as a network and as a circuit.
//!
//! ```text
//!                              port 1
//!                                |
//!   port 2 -- 0 -- 1 -- 2 --arm--+--arm-- 3 -- 4 -- 5 -- port 3
//! ```
//!
//! The pucks count along the row, so those of the first channel count toward the junction. Each arm is an open line of
//! whole half waves that passes under its puck. Off that puck's resonance it looks open, and leaves the other channel alone.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::CouplingMatrix;
use super::circuit::{Circuit, Edge, Line, Node, Resonator};
use super::ideal::{Ideal, Junction, Zeros};
use crate::numeric::{evenly, least_squares};
use crate::spec::Filter;

/// How firmly the synthesis holds each value to that of the lone channel.
const STIFFNESS: f64 = 0.003;
/// The other channel is brought in by so many stages, since its whole load may be far from a small change.
const STAGES: usize = 4;

/// Where a puck meets a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Feed {
    pub puck: usize,
    /// Counted from 0.
    pub port: usize,
}

impl Ideal {
    /// The pucks of each channel. A filter is its own one channel.
    pub fn channels(&self) -> Vec<Range<usize>> {
        let split = self.junction.map(|junction| junction.after);
        let bounds: Vec<usize> = [0].into_iter().chain(split).chain([self.order]).collect();
        bounds.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    /// Those of a bandpass or a diplexer, in the order of its circuit's: the ends of the row, and then any junction's.
    pub fn feeds(&self) -> Vec<Feed> {
        let (last, feed) = (self.order - 1, |(puck, port)| Feed { puck, port });
        match self.junction {
            None => [(0, 0), (last, 1)].map(feed).into(),
            Some(Junction { after, .. }) => [(0, 1), (last, 2), (after - 1, 0), (after, 0)].map(feed).into(),
        }
    }

    /// The external Q of each of those.
    pub fn feed_qs(&self) -> impl Iterator<Item = f64> {
        self.external_q
            .iter()
            .copied()
            .chain(self.junction.into_iter().flat_map(|junction| junction.external_q))
    }

    /// The channels of a diplexer as they would be alone, on a junction whose arms have some half waves in all.
    fn side_by_side(filter: &Filter, half_waves: usize) -> Self {
        let [first, second] = [0, 1].map(|index| &filter.channels[index]);
        let [a, b] =
            [first, second].map(|own| Self::of_order(own, own.order.unwrap_or(Filter::LEAST_CHANNEL_ORDER)));
        let detunings = [(first, &a), (second, &b)]
            .map(|(own, it)| vec![own.centre.hz() / filter.centre.hz() - 1.0; it.order]);
        Self {
            fractional_bandwidth: a.fractional_bandwidth.min(b.fractional_bandwidth),
            couplings: a.couplings.iter().rev().chain(&[0.0]).chain(&b.couplings).copied().collect(),
            external_q: vec![a.external_q[1], b.external_q[1]],
            junction: Some(Junction {
                after: a.order,
                external_q: [a.external_q[0], b.external_q[0]],
                half_waves,
            }),
            zeros: Zeros { detunings: detunings.concat(), ..Zeros::default() },
            ..Self::of_order(filter, a.order + b.order)
        }
    }

    /// The diplexer in which each channel has, across its own band, the response that it would have alone.
    ///
    /// Each is loaded by the other and by the arms, which its first pucks and their couplings take up. Every value is
    /// fitted so that the ratio of reflection to transmission is the lone channel's, but for a phase and a delay.
    pub fn diplexer(filter: &Filter, half_waves: usize) -> Self {
        let alone = Self::side_by_side(filter, half_waves);
        let (order, channels) = (alone.order, alone.channels());
        let ratio = |matrix: &CouplingMatrix, port: usize, hz: f64| {
            let s = matrix.clamped(hz).schur(matrix.ports);
            s[(0, 0)] / s[(port, 0)]
        };
        // The matrix with the other channel and the arms at some share of their load.
        let loaded = |network: &Self, channel: usize, share: f64| {
            let mut matrix = CouplingMatrix::new(filter, network, f64::INFINITY);
            let other = matrix.ports + network.feeds()[3 - channel].puck;
            let coupling = matrix.couplings[(0, other)] * share.sqrt();
            (matrix.couplings[(0, other)], matrix.couplings[(other, 0)]) = (coupling, coupling);
            matrix.junction_slope *= share;
            matrix
        };
        let wanted = |(channel, own): (usize, &Filter)| {
            let matrix = loaded(&alone, channel, 0.0);
            let point = |x: f64| {
                let hz = own.centre.hz() + x * own.bandwidth.hz() / 2.0;
                (x, hz, ratio(&matrix, 1 + channel, hz))
            };
            evenly(0.0, PI, 1 + 4 * channels[channel].len())
                .map(|angle| point(angle.cos()))
                .collect::<Vec<_>>()
        };
        let wanted: Vec<_> = filter.channels.iter().enumerate().map(wanted).collect();
        let width =
            |puck: usize| filter.channels[usize::from(!channels[0].contains(&puck))].fractional_bandwidth();
        // The unknowns are each puck's detuning, each coupling, each feed, and each channel's phase and delay.
        let moved = |network: &Self, x: &[f64]| {
            let mut network = network.clone();
            network
                .zeros
                .detunings
                .iter_mut()
                .zip(x)
                .enumerate()
                .for_each(|(puck, (it, by))| *it += by * width(puck));
            network.couplings.iter_mut().zip(&x[order..]).for_each(|(k, by)| *k *= by.exp());
            let inner = network.junction.iter_mut().flat_map(|junction| &mut junction.external_q);
            network
                .external_q
                .iter_mut()
                .chain(inner)
                .zip(&x[2 * order..])
                .for_each(|(q, by)| *q *= by.exp());
            network
        };
        let (mut network, mut phases, values) = (alone.clone(), [0.0; 4], 2 * order + 4);
        for share in evenly(0.0, 1.0, 1 + STAGES).skip(1) {
            let residuals = |x: &[f64]| {
                let (network, mut residuals) =
                    (moved(&network, x), Vec::from_iter(x.iter().map(|by| STIFFNESS * by)));
                for (channel, points) in wanted.iter().enumerate() {
                    let matrix = loaded(&network, channel, share);
                    let [phase, delay] =
                        [0, 1].map(|i| phases[2 * channel + i] + x[values + 2 * channel + i]);
                    for &(at, hz, wanted) in points {
                        let miss =
                            ratio(&matrix, 1 + channel, hz) - wanted * Complex64::cis(phase + delay * at);
                        residuals.extend([miss.re, miss.im]);
                    }
                }
                residuals
            };
            let best = least_squares(residuals, &vec![[-1.0, 1.0]; values + phases.len()]);
            network = moved(&network, &best);
            phases.iter_mut().zip(&best[values..]).for_each(|(phase, by)| *phase += by);
        }
        network
    }
}

impl Circuit {
    /// The circuit of a diplexer's network. The lines are those from ports 1, 2 and 3, and then the two arms.
    pub fn diplexer(filter: &Filter, network: &Ideal, unloaded_q: f64, lines: [Line; 5]) -> Self {
        // Capacitors that are sized at the centre couple harder at a higher frequency.
        let ratio = |puck: usize| 1.0 + network.detuning(puck);
        let resonator =
            |puck| Node::Resonator(Resonator { hz: filter.centre.hz() * ratio(puck), q: Some(unloaded_q) });
        let mut graph = DiGraph::new();
        let pucks: Vec<_> = (0..network.order).map(|puck| graph.add_node(resonator(puck))).collect();
        for (puck, &k) in network.couplings.iter().enumerate().filter(|(_, k)| **k != 0.0) {
            graph.add_edge(
                pucks[puck],
                pucks[puck + 1],
                Edge::Coupling { k: k / (ratio(puck) * ratio(puck + 1)) },
            );
        }
        let [input, output, third, tee] =
            [Node::Input, Node::Output, Node::Third, Node::Junction].map(|node| graph.add_node(node));
        let fed = |(Feed { puck, .. }, q): (Feed, f64)| {
            let node = graph.add_node(Node::Junction);
            graph.add_edge(node, pucks[puck], Edge::Feed { external_q: q * ratio(puck).powi(3) });
            node
        };
        let ends: Vec<_> = network.feeds().into_iter().zip(network.feed_qs()).map(fed).collect();
        let spans = [(input, tee), (ends[0], output), (ends[1], third), (tee, ends[2]), (tee, ends[3])];
        for ((from, to), line) in spans.into_iter().zip(lines) {
            graph.add_edge(from, to, Edge::Line(line));
        }
        let mut circuit = Self::of_graph(filter, graph);
        // Each feed's capacitor lengthens its arm. In its own channel the arm is not quite whole half waves, which pulls its puck.
        let (omega, z0) = (TAU * circuit.centre_hz, circuit.impedance_ohm);
        let tank_ohm = omega * super::netlist::inductance(&circuit);
        let arms: Vec<_> = circuit.graph.edges(tee).map(|edge| (edge.id(), edge.target())).collect();
        for (arm, end) in arms {
            let Some((&Edge::Feed { external_q }, puck)) =
                circuit.graph.edges(end).next().map(|it| (it.weight(), it.target()))
            else {
                continue;
            };
            let (Edge::Line(mut line), Node::Resonator(mut own)) = (circuit.graph[arm], circuit.graph[puck])
            else {
                continue;
            };
            own.hz *= 1.0 + line.delay_s * (TAU * own.hz - omega) / (2.0 * external_q);
            line.delay_s -= (z0 / tank_ohm / external_q).sqrt() / omega;
            (circuit.graph[arm], circuit.graph[puck]) = (Edge::Line(line), Node::Resonator(own));
        }
        circuit
    }

    /// The same circuit, analysed between two of its ports with any other matched. They count from 0.
    pub fn between(&self, ports: [usize; 2]) -> Cow<'_, Self> {
        if ports == self.ports { Cow::Borrowed(self) } else { Cow::Owned(Self { ports, ..self.clone() }) }
    }

    /// The same circuit as one of a network's channels sees it: a bandpass whose pucks and feeds count from the common
    /// port, and after them those of the other channel.
    pub fn channel(&self, network: &Ideal, index: usize) -> Cow<'_, Self> {
        let Some(Junction { after, .. }) = network.junction else { return Cow::Borrowed(self) };
        let pucks: Vec<NodeIndex> = self.resonators().map(|(node, _)| node).collect();
        let mut sides = [pucks[..after].iter().rev().copied().collect(), pucks[after..].to_vec()];
        sides.rotate_left(index);
        let others = self.graph.node_indices().filter(|node| !pucks.contains(node));
        let mut graph = DiGraph::with_capacity(self.graph.node_count(), self.graph.edge_count());
        let mut renamed = vec![NodeIndex::end(); self.graph.node_count()];
        for node in sides.concat().into_iter().chain(others) {
            renamed[node.index()] = graph.add_node(self.graph[node]);
        }
        let (feeds, rest): (Vec<_>, Vec<_>) =
            self.graph.edge_references().partition(|edge| matches!(edge.weight(), Edge::Feed { .. }));
        for edge in
            [2 + index, index, 3 - index, 1 - index].iter().filter_map(|&feed| feeds.get(feed)).chain(&rest)
        {
            let mut ends = [edge.source(), edge.target()].map(|node| renamed[node.index()]);
            if matches!(edge.weight(), Edge::Coupling { .. }) {
                ends.sort();
            }
            graph.add_edge(ends[0], ends[1], *edge.weight());
        }
        Cow::Owned(Self { graph, ports: [0, 1 + index], ..self.clone() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Prototype, loss_db};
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
            let worst = |network: &Ideal, own: &Filter| {
                let matrix = CouplingMatrix::new(&filter, network, f64::INFINITY);
                across(own)
                    .map(|hz| loss_db(matrix.clamped(hz).schur(3)[(0, 0)]))
                    .fold(f64::INFINITY, f64::min)
            };
            let (apart, together) = (Ideal::side_by_side(&filter, 2), Ideal::diplexer(&filter, 2));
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
        let network = Ideal::diplexer(&filter, 2);
        let line =
            |waves: f64| Line { impedance_ohm: 50.0, delay_s: waves / filter.centre.hz(), loss_db: 0.0 };
        let circuit = Circuit::diplexer(&filter, &network, 5000.0, [0.3, 0.2, 0.4, 0.5, 0.5].map(line));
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
