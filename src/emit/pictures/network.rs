//! The circuit's graph: resonators in a row, any through line above them, and their tuners below.

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use svg::node::element::Group;
use svg::{Document, Node as _};

use super::{BLUE, ORANGE, picture};
use crate::emit::canvas::{At, INK, disc, line, number, rectangle, text};
use crate::network::Circuit;
use crate::network::circuit::{Edge, Node};
use crate::topology::tee::NETS;

/// From one column or row to the next.
const PITCH: At = [132.0, 92.0];
/// The columns between the two pucks at a junction.
const TEE: f64 = 3.5;
const RADIUS: f64 = 19.0;
const SMALL: f64 = 11.5;
/// A coupling past a neighbour is left out if it is less than this share of the strongest.
const SLIGHT: f64 = 0.01;

/// The column and the row of each node. The resonators are in row 0, from column 0.
fn places(circuit: &Circuit) -> Vec<At> {
    let (graph, pucks) = (&circuit.graph, circuit.resonators().map(|puck| puck.0).collect::<Vec<_>>());
    let column = |node: NodeIndex| pucks.iter().position(|&puck| puck == node).map(|index| index as f64);
    let has = |wanted: Node| graph.node_weights().any(|&node| node == wanted);
    let (last, row) = (pucks.len() as f64 - 1.0, if has(Node::Tap) { -1.0 } else { 0.0 });
    let lead = if has(Node::Junction) { 1.85 } else { 1.0 };
    let next_to =
        |node: NodeIndex, wanted: Node| graph.neighbors_undirected(node).any(|other| graph[other] == wanted);
    // A diplexer's row has a gap for its junction, under the common port.
    let tee = graph.node_indices().find(|&node| has(Node::Port(2)) && next_to(node, Node::Port(0)));
    let arms = tee
        .into_iter()
        .flat_map(|tee| graph.neighbors(tee))
        .filter_map(|end| graph.neighbors(end).find_map(column));
    let split = arms.reduce(f64::min);
    let in_diplexer = |node: NodeIndex, split: f64| {
        let spaced = |column: f64| if column > split { column + TEE - 1.0 } else { column };
        let beside = graph.neighbors_undirected(node).find_map(column).unwrap_or(0.0);
        match (graph[node], column(node)) {
            (_, Some(column)) => [spaced(column), 0.0],
            (Node::Port(0), _) => [split + TEE / 2.0, -1.0],
            (Node::Port(1), _) => [-lead, 0.0],
            (Node::Port(2), _) => [spaced(last) + lead, 0.0],
            _ if Some(node) == tee => [split + TEE / 2.0, 0.0],
            _ if next_to(node, Node::Port(1)) || beside > split && !next_to(node, Node::Port(2)) => {
                [spaced(beside) - 0.85, 0.0]
            }
            _ => [spaced(beside) + 0.85, 0.0],
        }
    };
    let place = |node: NodeIndex| {
        if let Some(split) = split {
            return in_diplexer(node, split);
        }
        let beside = graph.neighbors_undirected(node).find_map(column).unwrap_or(0.0);
        let after_input = next_to(node, Node::Port(0));
        match graph[node] {
            Node::Port(0) => [-lead, row],
            Node::Port(1) => [last + lead, row],
            Node::Junction => [if after_input { -0.85 } else { last + 0.85 }, row],
            Node::Tap => [beside, row],
            _ => column(node).map_or([beside, 1.0], |column| [column, 0.0]),
        }
    };
    graph.node_indices().map(place).collect()
}

fn label(circuit: &Circuit, edge: Edge) -> String {
    let words = match edge {
        Edge::Line(line) => {
            format!("{:.1} Ω, {:.0}°", line.impedance_ohm, 360.0 * line.delay_s * circuit.centre_hz)
        }
        Edge::Feed { external_q } => format!("Qe {external_q:.0}"),
        Edge::Coupling { k } if k.abs() < 1e-4 => format!("k {k:.1e}"),
        Edge::Coupling { k } => format!("k {k:.5}"),
        Edge::Mutual { k } => format!("k {k:.3}"),
        Edge::Pickup { henries } => format!("{:.0} pH", henries * 1e12),
    };
    words.replace('-', "−")
}

/// `ports` are the names of the ports, and `number` is that of any resonator.
fn symbol(node: Node, [x, y]: At, ports: [&str; 3], number: usize) -> Group {
    let named =
        |name: &str| text(name, [x, y + 4.5], 13.0, "middle").set("fill", "white").set("font-weight", "bold");
    let block =
        |colour: &str| rectangle([x - 22.0, y - 13.0], [x + 22.0, y + 13.0]).set("rx", 4).set("fill", colour);
    let aside = |words: String, row: f64| text(&words, [x + 7.0, y + RADIUS + 13.0 * row], SMALL, "start");
    match node {
        Node::Port(port) => Group::new().add(block(INK)).add(named(ports[port])),
        Node::Resonator(puck) => Group::new()
            .add(disc([x, y], 2.0 * RADIUS).set("fill", BLUE))
            .add(named(&number.to_string()))
            .add(aside(format!("{:.4} GHz", puck.hz / 1e9), 1.0))
            .add(aside(puck.q.map_or("lossless".to_owned(), |q| format!("Q {q:.0}")), 2.0)),
        Node::Tuner(_) => Group::new().add(block(ORANGE)).add(named("tuner").set("font-size", 12)),
        _ => Group::new().add(disc([x, y], 8.0)),
    }
}

/// Those of its couplings that are `designed` to make zeros stand out from the stray ones.
pub(super) fn graph(circuit: &Circuit, designed: &crate::network::Network) -> Document {
    let (graph, places) = (&circuit.graph, places(circuit));
    let [[left, right], [top, bottom]] =
        [0, 1].map(|axis| crate::numeric::extremes(places.iter().map(|at| at[axis])));
    let width = ((right - left) * PITCH[0] + 60.0).max(960.0);
    let at = |node: NodeIndex| {
        let [column, row] = places[node.index()];
        [width / 2.0 + (column - (left + right) / 2.0) * PITCH[0], 66.0 + (row - top) * PITCH[1]]
    };
    let mut picture = picture([number(width), 122.0 + (bottom - top) * PITCH[1]], "The network");
    // A long one scrolls before its lettering gets too small.
    picture.assign("style", format!("min-width: {:.0}px", 0.75 * width));
    let strength = |edge: &Edge| if let Edge::Coupling { k } = edge { k.abs() } else { 0.0 };
    let strongest = graph.edge_weights().map(strength).fold(0.0, f64::max);
    // A pickup is a small correction, and would cross the picture.
    for edge in graph.edge_references().filter(|edge| !matches!(edge.weight(), Edge::Pickup { .. })) {
        let (a, b, words) = (at(edge.source()), at(edge.target()), label(circuit, *edge.weight()));
        let [x, y] = [0, 1].map(|axis| (a[axis] + b[axis]) / 2.0);
        let stroke = line(&[a, b], INK, if matches!(edge.weight(), Edge::Line(_)) { 3.0 } else { 1.2 });
        let columns = [edge.source(), edge.target()].map(|node| places[node.index()][0] as usize);
        let is_designed = designed.cross_couplings().any(|it| it.pucks == columns);
        if a[0] == b[0] {
            picture = picture.add(stroke).add(text(&words, [x - 6.0, y + 4.0], SMALL, "end"));
        } else if (a[0] - b[0]).abs() < 1.5 * PITCH[0] {
            picture = picture.add(stroke).add(text(&words, [x, y - 8.0], SMALL, "middle"));
        } else if is_designed || strength(edge.weight()) >= SLIGHT * strongest {
            let [ax, bx, x] = [a[0], b[0], x].map(number);
            let arch =
                stroke.set("d", format!("M{ax},{y}Q{x},{} {bx},{y}", y - 90.0)).set("stroke-dasharray", 4);
            let words = text(&words, [x, y - 50.0], SMALL, "middle");
            picture = if is_designed {
                picture
                    .add(arch.set("stroke", BLUE).set("stroke-width", 2.4))
                    .add(words.set("font-weight", "bold"))
            } else {
                picture.add(arch).add(words)
            };
        }
    }
    let ports = if circuit.leads().len() > 2 { NETS } else { ["IN", "OUT", ""] };
    for node in graph.node_indices() {
        let number = circuit.resonators().position(|(puck, _)| puck == node).map_or(0, |place| place + 1);
        picture.append(symbol(graph[node], at(node), ports, number));
    }
    picture
}
