//! The lumped parts that stand for a [`Circuit`]. Node 0 is ground.
//!
//! Every resonator is a grounded tank, and all have one impedance level. A bandpass has two forms:
//!
//! ```text
//! inverters   o--C--+--C--+--C--+--C--o      norton   o--C--+--C--+--L--+--C--o
//!                  LC    LC    LC                          LC    LC    LC
//! ```
//!
//! The first puts a π of capacitors for each admittance inverter. The second starts from the band-pass
//! ladder and steps the node inside each series arm down with a pair of transformers. Norton's equivalents
//! of those, one with the arm's capacitor and one with its inductor, turn that node into a tank and change
//! nothing else. Both forms meet the ports through a series capacitor. A tap is an ideal transformer.

use std::f64::consts::TAU;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::circuit::{Circuit, Edge, Line, Loop, Node};
use crate::spec::LumpedForm;

/// The numbers of the nodes that every netlist has.
pub(crate) const GROUND: usize = 0;
pub(crate) const INPUT: usize = 1;
pub(crate) const OUTPUT: usize = 2;

/// The tanks' inductance unless a feed needs less. Any value gives the same band; this is the thesis's.
const INDUCTANCE: f64 = 45e-9;

/// Less than this does nothing, and would take an infinite inductor.
const LEAST_DISPERSION: f64 = 1e-12;

/// A part between two nodes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Part {
    /// Unique among parts of its kind: `3` belongs to resonator 3, and `2_3` joins two. Ports are 0 and
    /// n + 1.
    pub label: String,
    pub nodes: [usize; 2],
    pub kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a netlist has few parts, and a box would cost `Copy`")]
pub(crate) enum Kind {
    Resistor(f64),
    Capacitor(f64),
    Inductor(f64),
    /// The inductor of the puck of some number, and a loop with its coupling to it.
    Tuned {
        henries: f64,
        puck: usize,
        k: f64,
        ring: Loop,
    },
    /// A small inductor in a line or in another puck's tank, and its coupling to the loop of the puck of some number.
    Pickup {
        henries: f64,
        puck: usize,
        k: f64,
    },
    Line(Line),
    /// Three parts in parallel.
    Stopper(Rlc),
    /// Three parts in series.
    Trap(Rlc),
    /// The voltage across the part is `ratio` times that of the node `tank`.
    Transformer {
        tank: usize,
        ratio: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rlc {
    pub ohms: f64,
    pub henries: f64,
    pub farads: f64,
}

/// Parts, and the names of the nodes that they join.
#[derive(Debug, Clone)]
pub(crate) struct Netlist {
    pub impedance_ohm: f64,
    pub nodes: Vec<String>,
    pub parts: Vec<Part>,
    /// The number of each puck whose tuner's cathodes are a node, and that node.
    pub(super) cathodes: Vec<(usize, usize)>,
    /// The node of each puck, and the reactance at the centre on which all their parts are based.
    pub(super) tanks: Vec<usize>,
    pub(super) tank_ohm: f64,
    /// The node of a third port, which the analysis takes to be matched.
    pub spares: Vec<usize>,
}

/// A resonator on its way to becoming parts: what is left to connect from its node to ground.
#[derive(Clone, Copy, Default)]
struct Tank {
    /// From 1.
    number: usize,
    capacitance: f64,
    /// The reciprocal of the inductance.
    reluctance: f64,
    tuner: Option<(Loop, f64)>,
}

/// What tells the nodes of one output from another's: nothing for the first, and then its number.
fn output_suffix(port: usize) -> String {
    if port == 1 { String::new() } else { port.to_string() }
}

impl Netlist {
    pub fn new(circuit: &Circuit) -> Self {
        let graph = &circuit.graph;
        let (omega, z0) = (TAU * circuit.centre_hz, circuit.impedance_ohm);
        let inductance = inductance(circuit);
        let slope = 1.0 / (omega * inductance);
        let mut netlist = Self {
            impedance_ohm: z0,
            nodes: ["ref", "in", "out"].map(String::from).into(),
            parts: Vec::new(),
            cathodes: Vec::new(),
            tanks: Vec::new(),
            tank_ohm: omega * inductance,
            spares: Vec::new(),
        };
        let mut own = netlist.name_nodes(circuit);
        netlist.add_port_lines(circuit, &mut own);
        let terminals = netlist.add_pickups(circuit, own.clone());
        let terminals = netlist.add_hybrids(circuit, terminals);
        let node = |index: NodeIndex| terminals[index.index()];

        netlist.tanks = circuit.resonators().map(|(index, _)| node(index)[0]).collect();
        let mut tanks = vec![Tank::default(); graph.node_count()];
        for (i, (index, resonator)) in circuit.resonators().enumerate() {
            let capacitance = 1.0 / ((TAU * resonator.hz).powi(2) * inductance);
            tanks[index.index()] =
                Tank { number: i + 1, capacitance, reluctance: 1.0 / inductance, tuner: None };
        }
        let order = circuit.resonators().count();
        let mut lines = 0;
        let mut feeds = Vec::new();
        for edge in graph.edge_references() {
            let (a, b) = (edge.source(), edge.target());
            let (first, second) = (tanks[a.index()].number, tanks[b.index()].number);
            let ends = [node(a)[1], node(b)[0]];
            match (*edge.weight(), graph[a], graph[b]) {
                (Edge::Line(line), ..) => {
                    lines += 1;
                    netlist.add_line(circuit, lines, [a, b], ends, line);
                }
                (Edge::Feed { external_q }, Node::Tap, _) => {
                    let ratio = (2.0 * z0 * slope / external_q).sqrt();
                    netlist.add(
                        second.to_string(),
                        own[a.index()],
                        Kind::Transformer { tank: ends[1], ratio },
                    );
                }
                (Edge::Feed { external_q }, ..) => {
                    // (J / G)², for the inverter J that the capacitor and the port stand for.
                    let (share, fed) = (slope * z0 / external_q, feeds.len());
                    let series = (share / (1.0 - share)).sqrt() / (omega * z0);
                    tanks[b.index()].capacitance -= series * (1.0 - share);
                    let label =
                        if fed == 0 { format!("0_{second}") } else { format!("{second}_{}", order + fed) };
                    let leads_to =
                        |port: &&usize| graph.neighbors(a).any(|other| graph[other] == Node::Port(**port));
                    let from = match circuit.inverted.iter().find(leads_to) {
                        Some(&port) => netlist.add_inversion(ends[0], &output_suffix(port)),
                        None => ends[0],
                    };
                    feeds.push(from);
                    netlist.add(label, [from, ends[1]], Kind::Capacitor(series));
                }
                (Edge::Coupling { k }, ..) => {
                    let label = format!("{first}_{second}");
                    let ladder = circuit.form == LumpedForm::Norton && first.abs_diff(second) == 1 && k > 0.0;
                    let inductive = ladder && first.min(second) % 2 == 0;
                    let value = if inductive { k / inductance } else { k * slope / omega };
                    for tank in [a, b].map(NodeIndex::index) {
                        // A shunt arm of the ladder keeps the series arm's own element, which is k² of its.
                        let kept = if ladder && tanks[tank].number % 2 == 1 { k } else { 0.0 };
                        let tank = &mut tanks[tank];
                        *if inductive { &mut tank.reluctance } else { &mut tank.capacitance } -=
                            value * (1.0 - kept);
                    }
                    netlist.add(
                        label,
                        ends,
                        if inductive { Kind::Inductor(1.0 / value) } else { Kind::Capacitor(value) },
                    );
                }
                (Edge::Mutual { k }, _, Node::Tuner(ring)) => tanks[a.index()].tuner = Some((ring, k)),
                (Edge::Mutual { .. } | Edge::Pickup { .. }, ..) => {}
            }
        }
        if let (Some(farads), &[first, last]) = (circuit.bypass_f, &feeds[..]) {
            // Across a single puck, a negative capacitor would have no others to keep a transient run stable.
            let kind = match farads < 0.0 && order == 1 {
                true => Kind::Inductor(-1.0 / (omega * omega * farads)),
                false => Kind::Capacitor(farads),
            };
            netlist.add("bypass".to_owned(), [first, last], kind);
        }
        // A capacitor and an inductor that cancel at the centre, each as a π that leaves the tanks in tune.
        let pucks: Vec<_> = circuit.resonators().map(|(index, _)| index).collect();
        for &(first, last, share) in circuit.dispersions.iter().filter(|each| each.2.abs() > LEAST_DISPERSION)
        {
            let (farads, reluctance, ends) =
                (share * slope / omega, share / inductance, [pucks[first], pucks[last]]);
            for puck in ends {
                tanks[puck.index()].capacitance -= farads;
                tanks[puck.index()].reluctance -= reluctance;
            }
            for kind in [Kind::Capacitor(farads), Kind::Inductor(1.0 / reluctance)] {
                netlist.add(format!("slope{}_{}", first + 1, last + 1), ends.map(|puck| node(puck)[0]), kind);
            }
        }
        for (index, resonator) in circuit.resonators() {
            let (tank, ends) = (tanks[index.index()], [node(index)[0], GROUND]);
            let tap = graph.neighbors_undirected(index).find(|&other| graph[other] == Node::Tap);
            match (tank.tuner.and_then(|(ring, _)| ring.fringe_f), tap, &feeds[..]) {
                (Some(farads), Some(tap), _) => netlist.add_fringe(tank.number, node(tap), farads),
                // The puck's field is odd between two feeds that face each other, and that of the cathodes is even.
                (Some(farads), None, &[first, last]) if order == 1 => {
                    let turned = netlist.add_inversion(last, "_fringe");
                    netlist.add_fringe(tank.number, [first, turned], farads);
                }
                _ => {}
            }
            // A sliver of the coil is given to each neighbour's tuner.
            let (whole, mut top) = (1.0 / tank.reluctance, ends[0]);
            let mut henries = whole;
            for other in
                pucks.iter().map(|puck| tanks[puck.index()]).filter(|it| it.number.abs_diff(tank.number) == 1)
            {
                let Some((ring @ Loop { neighbours: Some(shares), .. }, k)) = other.tuner else { continue };
                let turns = shares[usize::from(other.number < tank.number)]
                    * k
                    * (ring.inductance_h / inductance).sqrt();
                let (end, sliver) = netlist.add_coil(top, other.number, ring, turns * whole);
                (top, henries) = (end, henries - sliver);
            }
            // The tuner sees only this coil, so it must couple harder by the share that other coils took.
            let tuned = |(ring, k): (Loop, f64)| Kind::Tuned {
                henries,
                puck: tank.number,
                k: k * (whole / inductance).sqrt() * (whole / henries).sqrt(),
                ring,
            };
            let label = tank.number.to_string();
            netlist.add(label.clone(), ends, Kind::Capacitor(tank.capacitance));
            netlist.add(label.clone(), [top, GROUND], tank.tuner.map_or(Kind::Inductor(henries), tuned));
            if let Some(q) = resonator.q {
                netlist.add(label, ends, Kind::Resistor(q * TAU * resonator.hz * inductance));
            }
        }
        netlist
    }

    /// For each node of the graph, where edges arrive and where they leave. These differ only at a tap.
    fn name_nodes(&mut self, circuit: &Circuit) -> Vec<[usize; 2]> {
        let mut add = |name: String| {
            self.nodes.push(name);
            self.nodes.len() - 1
        };
        let next = |count: &mut usize| {
            *count += 1;
            *count
        };
        let (mut junctions, mut taps, mut resonators, mut spares) = (0, 0, 0, Vec::new());
        let terminals = circuit.graph.node_weights().map(|node| match node {
            _ if *node == Node::Port(circuit.ports[0]) => [INPUT; 2],
            _ if *node == Node::Port(circuit.ports[1]) => [OUTPUT; 2],
            Node::Port(_) => {
                spares.push(add(format!("out{}", output_suffix(2 + spares.len()))));
                [spares[spares.len() - 1]; 2]
            }
            Node::Tuner(_) => [GROUND; 2],
            Node::Junction => [add(format!("feed{}", next(&mut junctions))); 2],
            Node::Resonator(_) => [add(format!("puck{}", next(&mut resonators))); 2],
            Node::Tap => {
                let tap = next(&mut taps);
                [add(format!("tap{tap}a")), add(format!("tap{tap}b"))]
            }
        });
        let terminals = terminals.collect();
        self.spares = spares;
        terminals
    }

    /// Puts the circuit's port lines at each port, whose terminals move to their inner end.
    fn add_port_lines(&mut self, circuit: &Circuit, terminals: &mut [[usize; 2]]) {
        for (node, terminal) in circuit.graph.node_weights().zip(terminals) {
            let Node::Port(port) = *node else { continue };
            for (index, &line) in circuit.port_lines.iter().enumerate() {
                let label = format!("port{}_{}", port + 1, index + 1);
                self.nodes.push(label.clone());
                let inner = self.nodes.len() - 1;
                self.add(label, [terminal[0], inner], Kind::Line(line));
                *terminal = [inner; 2];
            }
        }
    }

    /// Adds a node whose voltage is minus that of another.
    fn add_inversion(&mut self, of: usize, suffix: &str) -> usize {
        self.nodes.push(format!("turned{suffix}"));
        let node = self.nodes.len() - 1;
        self.add(format!("sign{suffix}"), [node, GROUND], Kind::Transformer { tank: of, ratio: -1.0 });
        node
    }

    /// The node of the cathodes of the tuner of the puck of some number, if any other part joins them.
    pub(super) fn cathodes(&self, number: usize) -> Option<usize> {
        self.cathodes.iter().find_map(|&(puck, node)| (puck == number).then_some(node))
    }

    /// The loop of the puck of some number.
    pub fn tuner(&self, number: usize) -> Option<&Loop> {
        self.parts.iter().find_map(|part| match &part.kind {
            Kind::Tuned { puck, ring, .. } if *puck == number => Some(ring),
            _ => None,
        })
    }

    pub(super) fn add(&mut self, label: String, nodes: [usize; 2], kind: Kind) {
        self.parts.push(Part { label, nodes, kind });
    }
}

/// The name of the node where the diodes of the tuner of some label meet.
pub(crate) fn cathode_name(label: &str) -> String {
    format!("cathode{label}")
}

/// The tanks' inductance: low enough that feed capacitors leave each tank a positive one of its own, and
/// high enough that a capacitor can make each feed.
pub(super) fn inductance(circuit: &Circuit) -> f64 {
    let graph = &circuit.graph;
    let feeds = graph.edge_references().filter_map(|edge| match (*edge.weight(), graph[edge.source()]) {
        (Edge::Feed { external_q }, source) if source != Node::Tap => Some(external_q),
        _ => None,
    });
    let least_q = feeds.fold(f64::INFINITY, f64::min);
    // A feed takes at most √(X / (Z₀ Q)) of the capacitance of a tank whose reactance is X.
    let matched = circuit.impedance_ohm / (TAU * circuit.centre_hz);
    INDUCTANCE.min(matched * least_q / 5.0).max(matched)
}
