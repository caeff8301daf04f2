//! Small changes to a circuit's values, each scaled so that 1 is a large change, for fitting and for tolerances.

use std::f64::consts::TAU;

use num_complex::Complex64;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use serde::{Deserialize, Serialize};

use super::Circuit;
use super::circuit::{Edge, Line, Loop, Node};
use super::tuner::Diode;
use crate::units::Voltage;

/// A large change of a coupling for each unit of f / f₀ − f₀ / f.
const DISPERSION: f64 = 0.1;
/// A large susceptance between the feeds, over the ports' conductance.
const BYPASS: f64 = 0.1;
/// A large coupling of a tuner to the next puck, over that to its own.
const NEIGHBOUR: f64 = 0.03;

/// A value that can change. Pucks, feeds and lines count from 0 at the input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Value {
    /// A puck's frequency, in bandwidths.
    Frequency(usize),
    /// The logarithm of a puck's loss.
    Damping(usize),
    /// The logarithm of the reciprocal of an external Q.
    Feed(usize),
    /// The coupling of two pucks, in fractional bandwidths.
    Coupling(usize, usize),
    /// How fast that coupling changes with frequency, in units of [`DISPERSION`].
    Dispersion(usize, usize),
    /// The susceptance between the feeds, in units of [`BYPASS`].
    Bypass,
    /// A line's length, in radians.
    Phase(usize),
    /// The logarithm of a line's impedance.
    Impedance(usize),
    /// The logarithm of a line's loss.
    Attenuation(usize),
    /// The logarithm of a tuner's pull. This and the next leave the puck's frequency at the centre bias alone.
    Pull(usize),
    /// The logarithm of a tuner's inductance, which bends its tuning curve.
    Inductance(usize),
    /// A tuner's resistance, in ohms.
    Resistance(usize),
    /// A tuner's capacitance to ground, over that which would bring its other resonance into the band.
    Shunt(usize),
    /// The logarithm of its capacitance to a through line, which is taken from that to ground.
    Fringe(usize),
    /// How much of a tuner's reactance is due to capacitance across its diodes: the logarithm of the reactance that
    /// they see, over that of its inductance. It changes how the loss goes with the bias, and not the tuning curve.
    Across(usize),
    /// The resistance in series with a tuner's capacitance to ground, in ohms.
    Leak(usize),
    /// The coupling of a puck's tuner to the next puck, and of the next one's tuner to it, in units of [`NEIGHBOUR`].
    Neighbour(usize),
    /// What a feed takes from its puck's tuner, over ten times what it would take through the puck.
    Pickup(usize),
    /// The logarithm of the strength of one of a puck's two hybrid modes.
    HybridStrength(usize, usize),
    /// The logarithm of how far that mode lies from the centre.
    HybridDistance(usize, usize),
}

/// What the changes are measured against.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    pub fractional_bandwidth: f64,
    pub bias: Voltage,
}

/// A feed of a puck that has a tuner.
struct Fed {
    /// Where its pickup is.
    from: NodeIndex,
    tuner: NodeIndex,
    /// The mutual inductance that the tuner has with the line by way of the puck.
    unit: f64,
}

impl Circuit {
    fn puck(&self, index: usize) -> Option<NodeIndex> {
        self.resonators().nth(index).map(|(node, _)| node)
    }

    fn nth_edge(&self, index: usize, kind: impl Fn(&Edge) -> bool) -> Option<EdgeIndex> {
        self.graph.edge_indices().filter(|&edge| kind(&self.graph[edge])).nth(index)
    }

    /// A puck's edge to its tuner, that edge's coupling, and the tuner.
    fn tuner(&self, puck: usize) -> Option<(EdgeIndex, f64, NodeIndex, Loop)> {
        self.graph.edges(self.puck(puck)?).find_map(|edge| {
            match (*edge.weight(), self.graph[edge.target()]) {
                (Edge::Mutual { k }, Node::Tuner(ring)) => Some((edge.id(), k, edge.target(), ring)),
                _ => None,
            }
        })
    }

    fn fed(&self, index: usize) -> Option<Fed> {
        self.varactor.as_ref()?;
        let edge = self.nth_edge(index, |edge| matches!(edge, Edge::Feed { .. }))?;
        let (Edge::Feed { external_q }, (source, puck)) =
            (self.graph[edge], self.graph.edge_endpoints(edge)?)
        else {
            return None;
        };
        let (_, k, tuner, ring) = self.tuner(self.resonators().position(|(node, _)| node == puck)?)?;
        let port = Node::Port(index.min(1));
        let at_port = self.graph.neighbors_undirected(source).find(|&node| self.graph[node] == port);
        let from = at_port.filter(|&node| self.graph.contains_edge(node, tuner)).unwrap_or(source);
        let unit = k * (ring.inductance_h * self.impedance_ohm / (external_q * TAU * self.centre_hz)).sqrt();
        Some(Fed { from, tuner, unit })
    }

    /// Multiplies a feed's pickup, if it has one.
    fn scale_pickup(&mut self, feed: usize, factor: f64) {
        let edge = self.fed(feed).and_then(|fed| self.graph.find_edge(fed.from, fed.tuner));
        if let Some(Edge::Pickup { henries }) = edge.map(|edge| &mut self.graph[edge]) {
            *henries *= factor;
        }
    }

    /// Multiplies every pickup of a tuner.
    fn scale_pickups_into(&mut self, tuner: NodeIndex, factor: f64) {
        let mut edges = self.graph.neighbors_undirected(tuner).detach();
        while let Some(edge) = edges.next_edge(&self.graph) {
            if let Edge::Pickup { henries } = &mut self.graph[edge] {
                *henries *= factor;
            }
        }
    }

    /// The puck of a feed, and a port that it leads to.
    pub(super) fn ends_of(&self, feed: usize) -> Option<(usize, usize)> {
        let edge = self.nth_edge(feed, |edge| matches!(edge, Edge::Feed { .. }))?;
        let (source, puck) = self.graph.edge_endpoints(edge)?;
        let port = if self.graph[source] == Node::Tap { 0 } else { feed };
        Some((self.resonators().position(|(node, _)| node == puck)?, port))
    }

    /// The lines, from the input to the output.
    pub fn lines(&self) -> impl Iterator<Item = Line> + '_ {
        self.graph
            .edge_weights()
            .filter_map(|edge| if let Edge::Line(line) = edge { Some(*line) } else { None })
    }

    /// The coupling of two pucks; zero if they have none.
    pub fn coupling(&self, first: usize, second: usize) -> f64 {
        let edge = self.puck(first).zip(self.puck(second)).and_then(|(a, b)| self.graph.find_edge(a, b));
        if let Some(Edge::Coupling { k }) = edge.map(|edge| self.graph[edge]) { k } else { 0.0 }
    }

    /// The bias of a puck, when the first has one.
    pub fn own_bias(&self, puck: usize, bias: Voltage) -> Voltage {
        self.tuner(puck).map_or(bias, |(.., ring)| ring.bias(bias))
    }

    /// The diode of each puck. A fixed filter has none.
    pub(super) fn diodes(&self, bias: Voltage) -> Vec<Diode> {
        let Some(varactor) = &self.varactor else { return Vec::new() };
        (0..self.resonators().count()).map(|puck| Diode::new(varactor, self.own_bias(puck, bias))).collect()
    }

    /// The capacitance of each of those.
    pub fn varactors_pf(&self, bias: Voltage) -> Vec<f64> {
        let Some(varactor) = &self.varactor else { return Vec::new() };
        (0..self.resonators().count())
            .map(|puck| varactor.capacitance(self.own_bias(puck, bias)).pf())
            .collect()
    }

    /// The frequency of a puck with its tuner.
    pub fn tuned_hz(&self, puck: usize, bias: Voltage) -> f64 {
        let own = self.resonators().nth(puck).map_or(self.centre_hz, |(_, resonator)| resonator.hz);
        let Some(((_, k, _, ring), diode)) = self.tuner(puck).zip(self.varactor.as_ref()) else { return own };
        let diode = Diode::new(diode, ring.bias(bias));
        (0..4).fold(self.centre_hz, |hz, _| {
            let whole = ring.impedance(diode, Complex64::new(0.0, TAU * hz)).im / (TAU * hz);
            own / (1.0 - k * k * ring.inductance_h / whole).max(0.25).sqrt()
        })
    }

    /// What a puck and its tuner each add to the reciprocal of its unloaded Q.
    pub fn dampings(&self, puck: usize, bias: Voltage) -> [f64; 2] {
        let own = self.resonators().nth(puck).and_then(|(_, resonator)| resonator.q).map_or(0.0, f64::recip);
        let tuner = self.tuner(puck).zip(self.varactor.as_ref()).map_or(0.0, |((_, k, _, ring), diode)| {
            let omega = TAU * self.tuned_hz(puck, bias);
            let whole = ring.impedance(Diode::new(diode, ring.bias(bias)), Complex64::new(0.0, omega));
            k * k * omega * ring.inductance_h * whole.inv().re
        });
        [own, tuner]
    }

    /// A copy with several values changed. The netlist's fit, `tune` and `tolerance` all move a circuit so.
    pub fn adjusted(&self, changes: impl IntoIterator<Item = (Value, f64)>, scale: Scale) -> Self {
        let mut circuit = self.clone();
        changes.into_iter().for_each(|(value, by)| circuit.adjust(value, by, scale));
        circuit
    }

    /// Changes one value. One that the circuit lacks is ignored, except that a coupling, a dispersion, a bypass or a pickup is made.
    pub fn adjust(&mut self, value: Value, by: f64, scale: Scale) {
        match value {
            Value::Frequency(puck) | Value::Damping(puck) => {
                let Some(Node::Resonator(resonator)) = self.puck(puck).map(|node| &mut self.graph[node])
                else {
                    return;
                };
                match value {
                    Value::Frequency(_) => resonator.hz *= (by * scale.fractional_bandwidth).exp(),
                    _ => resonator.q = resonator.q.map(|q| q * (-by).exp()),
                }
            }
            Value::Feed(index) => {
                let edge = self.nth_edge(index, |edge| matches!(edge, Edge::Feed { .. }));
                if let Some(Edge::Feed { external_q }) = edge.map(|edge| &mut self.graph[edge]) {
                    *external_q *= (-by).exp();
                }
                self.scale_pickup(index, (by / 2.0).exp());
            }
            Value::Pickup(index) => {
                let Some(Fed { from, tuner, unit }) = self.fed(index) else { return };
                let edge = self.graph.find_edge(from, tuner).map(|edge| self.graph[edge]);
                let before = if let Some(Edge::Pickup { henries }) = edge { henries } else { 0.0 };
                self.graph.update_edge(from, tuner, Edge::Pickup { henries: before + 10.0 * unit * by });
            }
            Value::Neighbour(first) => {
                for (puck, side) in [(first, 1), (first + 1, 0)] {
                    let Some((_, _, node, mut ring)) = self.tuner(puck) else { return };
                    ring.neighbours.get_or_insert_default()[side] += by * NEIGHBOUR;
                    self.graph[node] = Node::Tuner(ring);
                }
            }
            Value::HybridStrength(puck, which) | Value::HybridDistance(puck, which) => {
                let Some(mode) = self.hybrids.get_mut(puck).map(|pair| &mut pair[which]) else { return };
                match value {
                    Value::HybridStrength(..) => mode.strength *= by.exp(),
                    _ => mode.hz = self.centre_hz + (mode.hz - self.centre_hz) * by.exp(),
                }
            }
            Value::Coupling(a, b) => self.couple(a, b, self.coupling(a, b) + by * scale.fractional_bandwidth),
            Value::Dispersion(a, b) => {
                match self.dispersions.iter_mut().find(|each| (each.0, each.1) == (a, b)) {
                    Some((.., slope)) => *slope += by * DISPERSION,
                    None => self.dispersions.push((a, b, by * DISPERSION)),
                }
            }
            Value::Bypass => {
                *self.bypass_f.get_or_insert(0.0) +=
                    by * BYPASS / (TAU * self.centre_hz * self.impedance_ohm);
            }
            Value::Phase(index) | Value::Impedance(index) | Value::Attenuation(index) => {
                let (edge, omega) =
                    (self.nth_edge(index, |edge| matches!(edge, Edge::Line(_))), TAU * self.centre_hz);
                let Some(Edge::Line(line)) = edge.map(|edge| &mut self.graph[edge]) else { return };
                match value {
                    Value::Phase(_) => line.delay_s = (line.delay_s + by / omega).max(0.01 / omega),
                    Value::Impedance(_) => line.impedance_ohm *= by.exp(),
                    _ => line.loss_db *= by.exp(),
                }
            }
            Value::Pull(puck)
            | Value::Inductance(puck)
            | Value::Resistance(puck)
            | Value::Shunt(puck)
            | Value::Fringe(puck)
            | Value::Leak(puck)
            | Value::Across(puck) => {
                let Some((edge, mut k, node, mut ring)) = self.tuner(puck) else { return };
                let before = self.tuned_hz(puck, scale.bias);
                match value {
                    Value::Pull(_) => k *= (by / 2.0).exp(),
                    Value::Inductance(_) => {
                        ring.inductance_h *= by.exp();
                        ring.across_f = ring.across_f.map(|farads| farads / by.exp());
                    }
                    Value::Leak(_) => {
                        ring.shunt_ohm = Some(ring.shunt_ohm.unwrap_or(0.0) + by).filter(|&ohms| ohms > 0.0);
                    }
                    Value::Across(_) => {
                        let before = self.unmagnified(ring);
                        let after = (before / by.exp()).min(1.0);
                        ring.inductance_h *= after / before;
                        k *= (after / before).sqrt();
                        self.scale_pickups_into(node, after / before);
                        ring.across_f = (after < 1.0).then(|| (1.0 - after) * self.resonant_across(ring));
                    }
                    Value::Shunt(_) | Value::Fringe(_) => {
                        let resonant = self.resonant_shunt(ring, self.centre_hz, scale.bias);
                        let moved = |farads: Option<f64>, by: f64| {
                            Some((farads.unwrap_or(0.0) / resonant + by).clamp(1e-9, 0.85) * resonant)
                        };
                        match value {
                            Value::Shunt(_) => ring.shunt_f = moved(ring.shunt_f, by),
                            _ => {
                                let by = ring.fringe_f.unwrap_or(0.0) * by.exp_m1() / resonant;
                                (ring.shunt_f, ring.fringe_f) =
                                    (moved(ring.shunt_f, -by), moved(ring.fringe_f, by))
                            }
                        }
                    }
                    _ => ring.resistance_ohm = (ring.resistance_ohm + by).max(0.0),
                }
                (self.graph[edge], self.graph[node]) = (Edge::Mutual { k }, Node::Tuner(ring));
                self.tune_to(puck, before, scale);
            }
        }
    }

    /// Gives a puck, with its tuner at the scale's bias, a frequency.
    pub fn tune_to(&mut self, puck: usize, hz: f64, scale: Scale) {
        for _ in 0..3 {
            let by = (hz / self.tuned_hz(puck, scale.bias)).ln() / scale.fractional_bandwidth;
            self.adjust(Value::Frequency(puck), by, scale);
        }
    }

    /// The capacitance across each diode with which a tuner would resonate at the centre, were the diodes open.
    fn resonant_across(&self, ring: Loop) -> f64 {
        ring.diodes as f64 / ((TAU * self.centre_hz).powi(2) * ring.inductance_h)
    }

    /// The reactance of a tuner's inductance, over that which its diodes see.
    fn unmagnified(&self, ring: Loop) -> f64 {
        1.0 - ring.across_f.unwrap_or(0.0) / self.resonant_across(ring)
    }

    /// The change that would take a value to zero, if it cannot go below that.
    pub fn least_change(&self, value: Value) -> Option<f64> {
        let ring = |puck: usize| self.tuner(puck).map(|(.., ring)| ring);
        match value {
            Value::Resistance(puck) => Some(-ring(puck)?.resistance_ohm),
            Value::Across(puck) => Some(self.unmagnified(ring(puck)?).ln()),
            Value::Leak(puck) => Some(-ring(puck)?.shunt_ohm.unwrap_or(0.0)),
            _ => None,
        }
    }

    /// The capacitance at its cathodes with which a tuner's diodes would resonate in parallel.
    fn resonant_shunt(&self, ring: Loop, hz: f64, bias: Voltage) -> f64 {
        let (open, omega) = (Loop { shunt_f: None, ..ring }, TAU * hz);
        let farads = |diode| 4.0 / (omega * open.impedance(diode, Complex64::I * omega).norm());
        self.varactor.as_ref().map_or(0.0, |varactor| farads(Diode::new(varactor, ring.bias(bias))))
    }

    /// Makes the diodes of each tuner resonate in parallel at some frequency and bias, with a share of the
    /// capacitance that it takes going to the through line.
    pub fn place_common_mode(&mut self, hz: f64, bias: Voltage, share: f64) {
        for puck in 0..self.resonators().count() {
            let Some((_, _, node, ring)) = self.tuner(puck) else { continue };
            let whole = self.resonant_shunt(ring, hz, bias);
            let [shunt_f, fringe_f] = [1.0 - share, share].map(|part| Some(part * whole));
            self.graph[node] = Node::Tuner(Loop { shunt_f, fringe_f, ..ring });
        }
    }
}
