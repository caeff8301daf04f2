//! The parts that a circuit gains when it is fitted to a field solution.
//!
//! ```text
//!   line --+--+-- tap -- pickup -- stopper --+--+-- line      The stopper and the traps are the puck's hybrid modes.
//!          |  |                              |  |
//!       trap  '--fringe--+--fringe-----------'  trap
//!                    cathodes
//! ```

use std::f64::consts::TAU;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::circuit::{Circuit, Edge, Hybrid, Line, Loop, Node};
use super::netlist::{GROUND, Kind, Netlist, Rlc, cathode_name};

/// The unloaded Q that is given to a hybrid mode. It matters only in that a transient run then settles.
const HYBRID_Q: f64 = 2000.0;
/// From a feed's open end to its pickup: in wavelengths, and the most as a share of the line.
const TO_PICKUP: [f64; 2] = [0.25, 0.9];

impl Netlist {
    /// Adds the pickup of a node, if it has one, from a node of the netlist to a new one, which it returns.
    fn add_pickup(&mut self, circuit: &Circuit, of: NodeIndex, from: usize) -> Option<usize> {
        let graph = &circuit.graph;
        let (mutual, tuner, ring) =
            graph.edges(of).find_map(|edge| match (edge.weight(), graph[edge.target()]) {
                (&Edge::Pickup { henries }, Node::Tuner(ring)) => Some((henries, edge.target(), ring)),
                _ => None,
            })?;
        let puck = circuit.resonators().position(|(puck, _)| graph.contains_edge(puck, tuner))?;
        Some(self.add_coil(from, puck + 1, ring, mutual).0)
    }

    /// Adds a small coil from a node to a new one, with a mutual inductance to the tuner of the puck of some number.
    /// Returns the new node and the coil's inductance.
    pub(super) fn add_coil(&mut self, from: usize, puck: usize, ring: Loop, mutual: f64) -> (usize, f64) {
        let label = format!("pickup_{}", self.nodes[from]);
        self.nodes.push(label.clone());
        // As small as it can be with room to spare: a coupling of a half at most.
        let henries = 1e-12 + 4.0 * mutual * mutual / ring.inductance_h;
        let k = mutual / (henries * ring.inductance_h).sqrt();
        self.add(label, [from, self.nodes.len() - 1], Kind::Pickup { henries, puck, k });
        (self.nodes.len() - 1, henries)
    }

    /// Puts the pickup of each tap or port in series with its line, and returns where edges then arrive and leave.
    pub(super) fn add_pickups(
        &mut self,
        circuit: &Circuit,
        mut terminals: Vec<[usize; 2]>,
    ) -> Vec<[usize; 2]> {
        let graph = &circuit.graph;
        let pickups = graph.edge_references().filter(|edge| matches!(edge.weight(), Edge::Pickup { .. }));
        for node in pickups.map(|edge| edge.source()).filter(|&node| graph[node] != Node::Junction) {
            let terminal = &mut terminals[node.index()][usize::from(graph[node] != Node::Port(1))];
            *terminal = self.add_pickup(circuit, node, *terminal).unwrap_or(*terminal);
        }
        terminals
    }

    /// Adds the line of some number between two nodes of the graph, which has some ends in the netlist.
    ///
    /// A feed's line is open at its junction, and has no current there. So the pickup stands a quarter wave before it.
    pub(super) fn add_line(
        &mut self,
        circuit: &Circuit,
        number: usize,
        nodes: [NodeIndex; 2],
        ends: [usize; 2],
        line: Line,
    ) {
        let graph = &circuit.graph;
        let picks_up = |node: &NodeIndex| {
            graph[*node] == Node::Junction
                && graph.edges(*node).any(|edge| matches!(edge.weight(), Edge::Pickup { .. }))
        };
        let Some(side) = nodes.iter().position(picks_up) else {
            return self.add(number.to_string(), ends, Kind::Line(line));
        };
        let near = (TO_PICKUP[0] / circuit.centre_hz / line.delay_s).min(TO_PICKUP[1]);
        let part = |share: f64| {
            Kind::Line(Line { delay_s: share * line.delay_s, loss_db: share * line.loss_db, ..line })
        };
        self.nodes.push(format!("lead{number}_end"));
        let outer = self.nodes.len() - 1;
        self.add(number.to_string(), [ends[1 - side], outer], part(1.0 - near));
        let inner = self.add_pickup(circuit, nodes[side], outer).unwrap_or(outer);
        self.add(format!("{number}_feed"), [inner, ends[side]], part(near));
    }

    /// Puts each puck's hybrid modes at its tap, and returns where edges then arrive and leave.
    pub(super) fn add_hybrids(
        &mut self,
        circuit: &Circuit,
        mut terminals: Vec<[usize; 2]>,
    ) -> Vec<[usize; 2]> {
        let (graph, z0) = (&circuit.graph, circuit.impedance_ohm);
        let taps = graph.edge_references().filter_map(|edge| match (*edge.weight(), graph[edge.source()]) {
            (Edge::Feed { external_q }, Node::Tap) => Some((edge.source().index(), external_q)),
            _ => None,
        });
        for (puck, ((tap, external_q), [series, shunt])) in (1..).zip(taps.zip(&circuit.hybrids)) {
            let parts = |mode: &Hybrid, reactance: f64, q: f64| {
                let omega = TAU * mode.hz;
                Rlc { ohms: reactance * q, henries: reactance / omega, farads: 1.0 / (reactance * omega) }
            };
            let inner = std::mem::replace(&mut terminals[tap][1], self.nodes.len());
            self.nodes.push(format!("tap{puck}c"));
            let stopper = parts(series, 2.0 * z0 * series.strength / external_q, HYBRID_Q);
            self.add(format!("hybrid{puck}"), [inner, terminals[tap][1]], Kind::Stopper(stopper));
            // Half goes on each side, which keeps the filter its own mirror image.
            let trap = parts(shunt, z0 * external_q / shunt.strength, 1.0 / HYBRID_Q);
            for (side, node) in ['a', 'b'].into_iter().zip(terminals[tap]) {
                self.add(format!("hybrid{puck}{side}"), [node, GROUND], Kind::Trap(trap));
            }
        }
        terminals
    }

    /// Joins the cathodes of a puck's tuner to both sides of its tap, or to both its feeds.
    pub(super) fn add_fringe(&mut self, puck: usize, tap: [usize; 2], farads: f64) {
        let cathodes = self.nodes.len();
        self.nodes.push(cathode_name(&puck.to_string()));
        self.cathodes.push((puck, cathodes));
        for (side, node) in ['a', 'b'].into_iter().zip(tap) {
            self.add(format!("fringe{puck}{side}"), [node, cathodes], Kind::Capacitor(farads / 2.0));
        }
    }
}
