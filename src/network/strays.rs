//! The parts that a circuit gains when it is fitted to a field solution.
//!
//! ```text
//!   line --+--+-- tap -- pickup -- stopper --+--+-- line      The stopper and the traps are the puck's hybrid modes.
//!          |  |                              |  |
//!       trap  '--fringe--+--fringe-----------'  trap
//!                    cathodes
//! ```

use std::f64::consts::TAU;

use petgraph::visit::EdgeRef;

use super::circuit::{Circuit, Edge, Hybrid, Node};
use super::netlist::{GROUND, Kind, Netlist, Rlc, cathode_name};

/// The unloaded Q that is given to a hybrid mode. It matters only in that a transient run then settles.
const HYBRID_Q: f64 = 2000.0;

impl Netlist {
    /// Puts each pickup in series with its line, and returns where edges then arrive and leave.
    pub(super) fn add_pickups(
        &mut self,
        circuit: &Circuit,
        mut terminals: Vec<[usize; 2]>,
    ) -> Vec<[usize; 2]> {
        let graph = &circuit.graph;
        for edge in graph.edge_references() {
            let (&Edge::Pickup { henries: mutual }, Node::Tuner(ring)) =
                (edge.weight(), graph[edge.target()])
            else {
                continue;
            };
            let mut pucks = circuit.resonators().map(|(index, _)| index);
            let Some(puck) = pucks.position(|puck| graph.contains_edge(puck, edge.target())) else {
                continue;
            };
            let side = usize::from(graph[edge.source()] != Node::Output);
            let inner = std::mem::replace(&mut terminals[edge.source().index()][side], self.nodes.len());
            let label = format!("pickup_{}", self.nodes[inner]);
            self.nodes.push(label.clone());
            // As small as it can be with room to spare: a coupling of a half at most.
            let henries = 1e-12 + 4.0 * mutual * mutual / ring.inductance_h;
            let k = mutual / (henries * ring.inductance_h).sqrt();
            self.add(label, [inner, self.nodes.len() - 1], Kind::Pickup { henries, puck: puck + 1, k });
        }
        terminals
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

    /// Joins the cathodes of a puck's tuner to both sides of its tap.
    pub(super) fn add_fringe(&mut self, puck: usize, tap: [usize; 2], farads: f64) {
        let cathodes = self.nodes.len();
        self.nodes.push(cathode_name(&puck.to_string()));
        self.cathodes.push((puck, cathodes));
        for (side, node) in ['a', 'b'].into_iter().zip(tap) {
            self.add(format!("fringe{puck}{side}"), [node, cathodes], Kind::Capacitor(farads / 2.0));
        }
    }
}
