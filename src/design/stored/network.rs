//! The network and the circuit as `design.json` has them. `docs/network.md` gives the keys.

use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use serde::{Deserialize, Serialize};

use crate::network::circuit::{Edge, Hybrid, Line, Loop, Node, Resonator};
use crate::network::graph::{Coupling, Feed, SteppedLine};
use crate::network::{Circuit, Network};
use crate::parts::Varactor;
use crate::spec::{Filter, LumpedForm};

/// One row of pucks, with a port at each end and any junction in it.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredNetwork {
    order: usize,
    g: Vec<f64>,
    fractional_bandwidth: f64,
    /// Of each puck to the next, with zero across a junction.
    couplings: Vec<f64>,
    /// At the two ends, or of each puck on a uniform line.
    external_q: Vec<f64>,
    line: Option<StoredLine>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    zeros: Option<StoredZeros>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    junction: Option<StoredJunction>,
}

#[derive(Serialize, Deserialize)]
struct StoredLine {
    external_q: Vec<f64>,
    impedances_ohm: Vec<f64>,
}

#[derive(Default, Serialize, Deserialize)]
struct StoredZeros {
    hz: Vec<f64>,
    cross_couplings: Vec<(usize, usize, f64)>,
    detunings: Vec<f64>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct StoredJunction {
    /// How many pucks come before it in the row.
    after: usize,
    external_q: [f64; 2],
    half_waves: usize,
}

impl StoredNetwork {
    pub fn of(network: &Network) -> Self {
        let Network { order, ref g, fractional_bandwidth, ref feeds, half_waves, .. } = *network;
        let junction = match feeds[..] {
            [_, _, first, second] => Some(StoredJunction {
                after: second.puck,
                external_q: [first.external_q, second.external_q],
                half_waves,
            }),
            _ => None,
        };
        let zeros = (network.has_zeros() || junction.is_some()).then(|| StoredZeros {
            hz: network.zeros_hz.clone(),
            cross_couplings: network.cross_couplings().map(|it| (it.pucks[0], it.pucks[1], it.k)).collect(),
            detunings: network.detunings.clone(),
        });
        let (couplings, external_q) = if feeds.is_empty() {
            (Vec::new(), g[1..=order].iter().map(|g| 2.0 / (fractional_bandwidth * g)).collect())
        } else {
            let along = (1..order).map(|next| network.coupling(next - 1, next));
            (along.collect(), feeds[..2].iter().map(|feed| feed.external_q).collect())
        };
        let line = network
            .line
            .clone()
            .map(|SteppedLine { external_q, impedances_ohm }| StoredLine { external_q, impedances_ohm });
        Self { order, g: g.clone(), fractional_bandwidth, couplings, external_q, line, zeros, junction }
    }

    /// Why its lists cannot be those of one network, if they cannot.
    fn fault(&self) -> Option<&'static str> {
        let (order, zeros) = (self.order, self.zeros.as_ref());
        let has_its_order = match &self.line {
            Some(line) => {
                [line.external_q.len(), line.impedances_ohm.len() + 1] == [order; 2]
                    && self.junction.is_none()
            }
            None => self.couplings.len() + 1 == order && self.external_q.len() == 2,
        };
        let is_across =
            |&(first, last, _): &(usize, usize, f64)| first < order && first + 1 < last && last < order;
        let rules = [
            (order <= Filter::MAX_ORDER, "it has too many pucks"),
            (has_its_order, "its network's lists disagree on the number of pucks"),
            (self.g.len().checked_sub(2) == Some(order), "its prototype is of another order"),
            (
                zeros
                    .is_none_or(|it| it.cross_couplings.iter().all(is_across) && it.detunings.len() == order),
                "its zeros are of another order",
            ),
            (self.junction.is_none_or(|it| (1..order).contains(&it.after)), "its junction is not in its row"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map(|(_, fault)| fault)
    }

    pub fn open(self) -> Result<Network, String> {
        if let Some(fault) = self.fault() {
            return Err(fault.to_owned());
        }
        let (order, split) = (self.order, self.junction.map(|junction| junction.after));
        let zeros = self
            .zeros
            .unwrap_or_else(|| StoredZeros { detunings: vec![0.0; order], ..StoredZeros::default() });
        let along = self.couplings.iter().enumerate().filter(|(puck, _)| split != Some(puck + 1));
        let along = along.map(|(puck, &k)| Coupling { pucks: [puck, puck + 1], k });
        let across =
            zeros.cross_couplings.iter().map(|&(first, last, k)| Coupling { pucks: [first, last], k });
        let feed = |(puck, port, external_q)| Feed { puck, port, external_q };
        let feeds = match (&self.line, self.junction, &self.external_q[..]) {
            (None, None, &[first, last]) => [(0, 0, first), (order - 1, 1, last)].map(feed).into(),
            (None, Some(StoredJunction { after, external_q: [before, beyond], .. }), &[first, last]) => {
                [(0, 1, first), (order - 1, 2, last), (after - 1, 0, before), (after, 0, beyond)]
                    .map(feed)
                    .into()
            }
            _ => Vec::new(),
        };
        let bounds: Vec<usize> = [0].into_iter().chain(split).chain([order]).collect();
        Ok(Network {
            order,
            channels: bounds.windows(2).map(|ends| ends[0]..ends[1]).collect(),
            couplings: along.chain(across).collect(),
            detunings: zeros.detunings,
            feeds,
            line: self
                .line
                .map(|StoredLine { external_q, impedances_ohm }| SteppedLine { external_q, impedances_ohm }),
            zeros_hz: zeros.hz,
            half_waves: self.junction.map_or(0, |junction| junction.half_waves),
            g: self.g,
            fractional_bandwidth: self.fractional_bandwidth,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredCircuit {
    impedance_ohm: f64,
    centre_hz: f64,
    form: LumpedForm,
    varactor: Option<Varactor>,
    nodes: Vec<StoredNode>,
    edges: Vec<StoredEdge>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    hybrids: Vec<[Hybrid; 2]>,
    /// Whether port 2 is turned over, and whether port 3 is.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    inverted: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    third_inverted: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dispersions: Vec<(usize, usize, f64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bypass_f: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    port_lines: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum StoredNode {
    Input,
    Output,
    Third,
    Junction,
    Tap,
    Resonator(Resonator),
    Tuner(Loop),
}

#[derive(Serialize, Deserialize)]
struct StoredEdge {
    from: usize,
    to: usize,
    #[serde(flatten)]
    edge: Edge,
}

impl StoredCircuit {
    pub fn of(circuit: &Circuit) -> Self {
        let Circuit {
            impedance_ohm,
            centre_hz,
            form,
            varactor,
            graph,
            hybrids,
            inverted,
            dispersions,
            bypass_f,
            port_lines,
            ports: _,
        } = circuit.clone();
        let node = |node: &Node| match *node {
            Node::Port(0) => StoredNode::Input,
            Node::Port(1) => StoredNode::Output,
            Node::Port(_) => StoredNode::Third,
            Node::Junction => StoredNode::Junction,
            Node::Tap => StoredNode::Tap,
            Node::Resonator(resonator) => StoredNode::Resonator(resonator),
            Node::Tuner(tuner) => StoredNode::Tuner(tuner),
        };
        let edges = graph.edge_references();
        Self {
            impedance_ohm,
            centre_hz,
            form,
            varactor,
            nodes: graph.node_weights().map(node).collect(),
            edges: edges
                .map(|it| StoredEdge {
                    from: it.source().index(),
                    to: it.target().index(),
                    edge: *it.weight(),
                })
                .collect(),
            hybrids,
            inverted: inverted.contains(&1),
            third_inverted: inverted.contains(&2),
            dispersions,
            bypass_f,
            port_lines,
        }
    }

    pub fn open(self) -> Result<Circuit, String> {
        let Self {
            impedance_ohm,
            centre_hz,
            form,
            varactor,
            nodes,
            edges,
            hybrids,
            inverted,
            third_inverted,
            dispersions,
            bypass_f,
            port_lines,
        } = self;
        let node = |node: StoredNode| match node {
            StoredNode::Input => Node::Port(0),
            StoredNode::Output => Node::Port(1),
            StoredNode::Third => Node::Port(2),
            StoredNode::Junction => Node::Junction,
            StoredNode::Tap => Node::Tap,
            StoredNode::Resonator(resonator) => Node::Resonator(resonator),
            StoredNode::Tuner(tuner) => Node::Tuner(tuner),
        };
        let mut graph = DiGraph::new();
        let indices: Vec<_> = nodes.into_iter().map(|each| graph.add_node(node(each))).collect();
        for StoredEdge { from, to, edge } in edges {
            let (Some(&a), Some(&b)) = (indices.get(from), indices.get(to)) else {
                return Err(format!(
                    "the circuit has an edge from node {from} to {to}, but {} nodes",
                    indices.len()
                ));
            };
            graph.add_edge(a, b, edge);
        }
        let inverted = [(1, inverted), (2, third_inverted)]
            .into_iter()
            .filter_map(|(port, is)| is.then_some(port))
            .collect();
        let circuit = Circuit {
            impedance_ohm,
            centre_hz,
            form,
            varactor,
            graph,
            ports: [0, 1],
            hybrids,
            inverted,
            dispersions,
            bypass_f,
            port_lines,
        };
        circuit.fault().map_or(Ok(circuit), Err)
    }
}
