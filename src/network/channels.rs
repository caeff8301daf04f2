//! The circuit of several channels on one port, and each channel's view of it.

use std::borrow::Cow;
use std::f64::consts::TAU;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Network;
use super::circuit::{Circuit, Edge, Node};

impl Circuit {
    /// Each feed's capacitor lengthens its arm of a junction. In its own channel the arm is not quite whole half waves,
    /// which pulls its puck. This makes up for both.
    pub(super) fn compensate_arms(&mut self, junction: NodeIndex) {
        let (omega, z0) = (TAU * self.centre_hz, self.impedance_ohm);
        let tank_ohm = omega * super::netlist::inductance(self);
        let arms: Vec<_> = self.graph.edges(junction).map(|edge| (edge.id(), edge.target())).collect();
        for (arm, end) in arms {
            let Some((&Edge::Feed { external_q }, puck)) =
                self.graph.edges(end).next().map(|it| (it.weight(), it.target()))
            else {
                continue;
            };
            let (Edge::Line(mut line), Node::Resonator(mut own)) = (self.graph[arm], self.graph[puck]) else {
                continue;
            };
            own.hz *= 1.0 + line.delay_s * (TAU * own.hz - omega) / (2.0 * external_q);
            line.delay_s -= (z0 / tank_ohm / external_q).sqrt() / omega;
            (self.graph[arm], self.graph[puck]) = (Edge::Line(line), Node::Resonator(own));
        }
    }

    /// This circuit, analysed between two of its ports with any other matched. They count from 0.
    pub fn between(&self, ports: [usize; 2]) -> Cow<'_, Self> {
        if ports == self.ports { Cow::Borrowed(self) } else { Cow::Owned(Self { ports, ..self.clone() }) }
    }

    /// This circuit as one of a network's channels sees it. That channel's pucks and feeds come first, and count
    /// from the common port.
    pub fn channel(&self, network: &Network, index: usize) -> Cow<'_, Self> {
        if network.ports() == 2 {
            return Cow::Borrowed(self);
        }
        let channels = [index].into_iter().chain((0..network.channels.len()).filter(|&other| other != index));
        let pucks: Vec<NodeIndex> = self.resonators().map(|(node, _)| node).collect();
        let in_turn = channels.clone().flat_map(|channel| network.outward(channel)).map(|puck| pucks[puck]);
        let others = self.graph.node_indices().filter(|node| !pucks.contains(node));
        let mut graph = DiGraph::with_capacity(self.graph.node_count(), self.graph.edge_count());
        let mut renamed = vec![NodeIndex::end(); self.graph.node_count()];
        for node in in_turn.chain(others) {
            renamed[node.index()] = graph.add_node(self.graph[node]);
        }
        let (feeds, rest): (Vec<_>, Vec<_>) =
            self.graph.edge_references().partition(|edge| matches!(edge.weight(), Edge::Feed { .. }));
        let feeds =
            channels.flat_map(|channel| network.feeds_of(channel)).filter_map(|place| feeds.get(place));
        for edge in feeds.chain(&rest) {
            let mut ends = [edge.source(), edge.target()].map(|node| renamed[node.index()]);
            if matches!(edge.weight(), Edge::Coupling { .. }) {
                ends.sort();
            }
            graph.add_edge(ends[0], ends[1], *edge.weight());
        }
        Cow::Owned(Self { graph, ports: [0, 1 + index], ..self.clone() })
    }
}
