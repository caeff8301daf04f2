//! The filter as a graph of resonators, couplings, lines and tuners.
//!
//! ```text
//! bandpass   Port -line- Junction -feed- R1 -coupling- R2 -feed- Junction -line- Port
//!
//! bandstop   Port  -line-> Tap -line-> Tap -line-> Port
//!                           | feed      | feed
//!                           R1 - - - -  R2     a coupling may join any two resonators
//!                           | mutual    | mutual
//!                          Tuner       Tuner
//! ```

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use serde::{Deserialize, Serialize};

use super::Network;
pub(crate) use super::tuner::Loop;
use crate::parts::Varactor;
use crate::spec::{Filter, LumpedForm};

/// A place in the circuit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Node {
    /// Counted from 0.
    Port(usize),
    /// The far end of a port's line, or where a diplexer's arms meet.
    Junction,
    /// A cut in a through line, where a resonator stands in series. Lines arrive on one side of it and
    /// leave on the other.
    Tap,
    Resonator(Resonator),
    Tuner(Loop),
}

/// A connection.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Edge {
    /// Between ports, junctions and taps.
    Line(Line),
    /// From a port, a junction or a tap to a resonator, whose external Q it sets if the port's impedance
    /// ends the line (at both ends, for a tap).
    Feed { external_q: f64 },
    /// Between resonators. If k is positive, the mode in which they swing together is the higher.
    Coupling { k: f64 },
    /// From a resonator to its tuner: M / √(L₁ L₂).
    Mutual { k: f64 },
    /// From a junction or a tap to a tuner: the mutual inductance of the two tracks, by which a feed changes with the bias.
    /// Format 1 has it from a port instead of a junction.
    Pickup { henries: f64 },
}

/// A puck's mode, without its tuner.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Resonator {
    pub hz: f64,
    /// Unloaded; `None` is lossless.
    pub q: Option<f64>,
}

/// A puck's next mode above the band. A line that bends round the puck couples to it as hard as to the wanted mode,
/// so its skirt tilts the passband and lengthens the line.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hybrid {
    pub hz: f64,
    /// The external Q of the puck's feed, over that of this mode.
    pub strength: f64,
}

/// A TEM line.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Line {
    pub impedance_ohm: f64,
    pub delay_s: f64,
    /// The same at every frequency.
    pub loss_db: f64,
}

/// A filter's equivalent circuit.
#[derive(Debug, Clone)]
pub(crate) struct Circuit {
    /// Of every port.
    pub impedance_ohm: f64,
    /// The frequency at which couplings and feeds have their stated values.
    pub centre_hz: f64,
    /// Which lumped parts stand for the couplings.
    pub form: LumpedForm,
    /// The diode of every tuner.
    pub varactor: Option<Varactor>,
    pub graph: DiGraph<Node, Edge>,
    /// For each puck of a fitted bandstop: the mode that the line's current drives, and that which its voltage does.
    pub hybrids: Vec<[Hybrid; 2]>,
    /// The ports whose waves are turned over, as the way that their feeds turn may have it.
    pub inverted: Vec<usize>,
    /// The ports between which it is analysed, counted from 0. Any other is matched.
    pub ports: [usize; 2],
    /// Two pucks, and what their coupling gains for each unit of f / f₀ − f₀ / f. A printed link resonates not far away.
    pub dispersions: Vec<(usize, usize, f64)>,
    /// The signed capacitance between a bandpass's feeds, from a link that passes them both or from their own ends.
    pub bypass_f: Option<f64>,
    /// Lines that stand between each port and the graph, from the outside in.
    pub port_lines: Vec<Line>,
}

impl Circuit {
    /// The circuit of a network, with given resonators and lines.
    ///
    /// A through line's `lines` run from port to port. Any other network has one from each port, and then the arms of
    /// any junction.
    pub fn new(filter: &Filter, network: &Network, resonators: &[Resonator], lines: &[Line]) -> Self {
        // Capacitors that are sized at the centre couple harder at a higher frequency.
        let ratio = |puck: usize| 1.0 + network.detunings[puck];
        let mut graph = DiGraph::new();
        let pucks: Vec<_> = resonators.iter().map(|&r| graph.add_node(Node::Resonator(r))).collect();
        for coupling in &network.couplings {
            let [a, b] = coupling.pucks;
            graph.add_edge(pucks[a], pucks[b], Edge::Coupling { k: coupling.k / (ratio(a) * ratio(b)) });
        }
        let ports: Vec<_> = (0..network.ports()).map(|port| graph.add_node(Node::Port(port))).collect();
        let junction = (ports.len() > 2).then(|| graph.add_node(Node::Junction));
        let mut fed = |node: Node, puck: usize, external_q: f64| {
            let node = graph.add_node(node);
            graph.add_edge(node, pucks[puck], Edge::Feed { external_q });
            node
        };

        let mut spans = Vec::from_iter(junction.map(|junction| (ports[0], junction)));
        if let Some(line) = &network.line {
            let taps = line.external_q.iter().enumerate().map(|(puck, &q)| fed(Node::Tap, puck, q));
            let stops: Vec<_> = [ports[0]].into_iter().chain(taps).chain([ports[1]]).collect();
            spans.extend(stops.windows(2).map(|pair| (pair[0], pair[1])));
        }
        for feed in &network.feeds {
            let end = fed(Node::Junction, feed.puck, feed.external_q * ratio(feed.puck).powi(3));
            spans.push(if feed.port == 0 {
                (junction.unwrap_or(ports[0]), end)
            } else {
                (end, ports[feed.port])
            });
        }
        for ((from, to), &line) in spans.into_iter().zip(lines) {
            graph.add_edge(from, to, Edge::Line(line));
        }

        let mut circuit = Self::of_graph(filter, graph);
        if let Some(junction) = junction {
            circuit.compensate_arms(junction);
        } else if !network.has_zeros() {
            // Norton's inductors couple with the other sign, which would move a zero to the other side of the band.
            circuit.form = filter.lumped_form;
        }
        circuit
    }

    fn of_graph(filter: &Filter, graph: DiGraph<Node, Edge>) -> Self {
        Self {
            impedance_ohm: filter.impedance.ohms(),
            centre_hz: filter.centre.hz(),
            form: LumpedForm::Inverters,
            varactor: None,
            graph,
            hybrids: Vec::new(),
            inverted: Vec::new(),
            ports: [0, 1],
            dispersions: Vec::new(),
            bypass_f: None,
            port_lines: Vec::new(),
        }
    }

    pub fn port_count(&self) -> usize {
        self.graph.node_weights().filter(|node| matches!(node, Node::Port(_))).count()
    }

    pub fn feed_count(&self) -> usize {
        self.graph.edge_weights().filter(|edge| matches!(edge, Edge::Feed { .. })).count()
    }

    /// The places among its lines of those that end at a port.
    pub fn leads(&self) -> Vec<usize> {
        let lines = self.graph.edge_references().filter(|edge| matches!(edge.weight(), Edge::Line(_)));
        let is_port = |node: NodeIndex| matches!(self.graph[node], Node::Port(_));
        lines
            .enumerate()
            .filter(|(_, edge)| is_port(edge.source()) || is_port(edge.target()))
            .map(|it| it.0)
            .collect()
    }

    /// The resonators, from the input to the output.
    pub fn resonators(&self) -> impl Iterator<Item = (NodeIndex, Resonator)> + '_ {
        self.graph.node_indices().filter_map(|index| match self.graph[index] {
            Node::Resonator(resonator) => Some((index, resonator)),
            _ => None,
        })
    }

    /// Couples two resonators, counted from 0.
    pub fn couple(&mut self, first: usize, second: usize, k: f64) {
        let pucks: Vec<_> = self.resonators().map(|(index, _)| index).collect();
        self.graph.update_edge(pucks[first], pucks[second], Edge::Coupling { k });
    }

    /// Gives each resonator, in order, a tuner and its coupling.
    pub fn tune(&mut self, varactor: &Varactor, tuners: impl IntoIterator<Item = (Loop, f64)>) {
        self.varactor = Some(varactor.clone());
        let pucks: Vec<_> = self.resonators().map(|(index, _)| index).collect();
        for (puck, (ring, k)) in pucks.into_iter().zip(tuners) {
            let tuner = self.graph.add_node(Node::Tuner(ring));
            self.graph.add_edge(puck, tuner, Edge::Mutual { k });
        }
    }

    pub fn tuners_mut(&mut self) -> impl Iterator<Item = &mut Loop> {
        self.graph
            .node_weights_mut()
            .filter_map(|node| if let Node::Tuner(ring) = node { Some(ring) } else { None })
    }

    /// Why the graph is not a circuit, if it is not.
    pub fn fault(&self) -> Option<String> {
        let positive = |x: f64| x > 0.0 && x.is_finite();
        let count = |wanted: Node| self.graph.node_weights().filter(|&&node| node == wanted).count();
        if (0..self.port_count().max(2)).any(|port| count(Node::Port(port)) != 1) {
            return Some("a circuit has one input, and one output for each channel".to_owned());
        }
        if !positive(self.impedance_ohm) || !positive(self.centre_hz) || self.graph.node_count() > MAX_NODES {
            return Some("the circuit's impedance, centre or size is out of range".to_owned());
        }
        if !self.hybrids.iter().flatten().all(|mode| positive(mode.hz) && positive(mode.strength)) {
            return Some("a hybrid mode of the circuit has an impossible value".to_owned());
        }
        let is_sound =
            |line: &Line| positive(line.impedance_ohm) && positive(line.delay_s) && line.loss_db >= 0.0;
        if self.port_lines.len() > MAX_NODES || !self.port_lines.iter().all(is_sound) {
            return Some("a port line of the circuit has an impossible value".to_owned());
        }
        let order = self.resonators().count();
        if !self
            .dispersions
            .iter()
            .all(|&(first, last, slope)| first < last && last < order && slope.abs() < 1.0)
        {
            return Some("a dispersion of the circuit has an impossible value".to_owned());
        }
        let node = self.graph.node_weights().position(|node| match *node {
            Node::Resonator(r) => !positive(r.hz) || !r.q.is_none_or(positive),
            Node::Tuner(ring) => {
                let mut values = [ring.inductance_h, ring.choke_ohm]
                    .into_iter()
                    .chain(ring.blocking_f)
                    .chain(ring.shunt_f)
                    .chain(ring.shunt_ohm)
                    .chain(ring.shunt_h)
                    .chain(ring.fringe_f)
                    .chain(ring.across_f);
                let counted = matches!((ring.diodes, ring.blocking_f), (1, Some(_)) | (2 | 4, None));
                ring.tracking.is_some_and(|it| !it.is_sound())
                    || self.varactor.is_none()
                    || !counted
                    || !ring.neighbours.iter().flatten().all(|share| share.abs() < 1.0)
                    || !values.all(positive)
                    || ring.resistance_ohm < 0.0
            }
            _ => false,
        });
        let edge = self.graph.edge_references().position(|edge| {
            let on_line = |node| matches!(node, Node::Port(_) | Node::Junction | Node::Tap);
            let sound = match (self.graph[edge.source()], *edge.weight(), self.graph[edge.target()]) {
                (a, Edge::Line(line), b) => on_line(a) && on_line(b) && is_sound(&line),
                (a, Edge::Feed { external_q }, Node::Resonator(_)) => on_line(a) && external_q > 1.0,
                (Node::Resonator(_), Edge::Coupling { k }, Node::Resonator(_))
                | (Node::Resonator(_), Edge::Mutual { k }, Node::Tuner(_)) => k.abs() < 1.0,
                (a, Edge::Pickup { henries }, Node::Tuner(_)) => on_line(a) && henries.is_finite(),
                _ => false,
            };
            !sound || edge.source() == edge.target()
        });
        let place = node.map(|i| format!("node {i}")).or(edge.map(|i| format!("edge {i}")));
        place.map(|place| format!("{place} of the circuit has an impossible value or joins the wrong nodes"))
    }
}

/// Each puck brings a resonator, a tuner and a tap; the rest is room for ports and spurious modes.
const MAX_NODES: usize = 8 * Filter::MAX_ORDER;
