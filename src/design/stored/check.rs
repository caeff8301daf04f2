//! Refuses a stored design that no version could have made.
//!
//! The checksum catches accidents, but another program can write one. Later stages index by these counts and
//! size their work by these lengths, so they are checked once, here.

use serde_json::Value;

use crate::design::Design;
use crate::design::solved::Solved;
use crate::network::circuit::Node;
use crate::spec::{Filter, FilterKind};
use crate::{Error, Result};

/// No length in millimetres, angle in degrees or permittivity of a filter comes near this.
const LARGEST: f64 = 2000.0;
/// The sections whose numbers are all of those kinds, but for keys that end in one of [`ELECTRICAL`].
const GEOMETRY: [&str; 5] =
    ["/plan", "/fittings", "/dimensions", "/spec/connector", "/spec/tuning/varactor/package"];
const ELECTRICAL: [&str; 5] = ["conductivity", "_ohm", "_pf", "_nh", "_hz"];
/// The keys that end so hold sizes, not places.
const SIZES: [&str; 9] =
    ["diameter", "radius", "length", "width", "height", "thickness", "permittivity", "size", "_pad"];

impl Design {
    /// `stored` is the JSON that it was read from.
    pub(super) fn check(&self, stored: &Value) -> Result<()> {
        let geometry = |pointer: &&str| impossible(pointer, stored.pointer(pointer)?);
        let fault = match self.spec.check_limits() {
            Err(error) => Some(format!("spec.{}: {}", error.key().unwrap_or_default(), error.message())),
            Ok(()) => self.miscount().map(str::to_owned).or_else(|| GEOMETRY.iter().find_map(geometry)),
        };
        fault.map_or(Ok(()), |fault| {
            Err(Error::input(format!("this design is not possible: {fault}"))
                .with_hint("build it again from its spec"))
        })
    }

    /// Whether the spec, the network, the circuit and the solution agree on having two channels, or on having one.
    fn is_diplexer_throughout(&self) -> bool {
        let (channels, ideal) = (&self.spec.filter.channels, &self.network);
        let has_third = self.circuit.graph.node_weights().any(|&node| node == Node::Third);
        let others = self.solved.as_ref().map(|solved| solved.others.len());
        let Some(junction) = ideal.junction else {
            return channels.is_empty() && !has_third && others.is_none_or(|count| count == 0);
        };
        let is_bandpass =
            |own: &Filter| own.kind == FilterKind::Bandpass && own.pass.len() == 1 && !own.is_diplexer();
        (1..ideal.order).contains(&junction.after)
            && channels.len() == 2
            && channels.iter().all(is_bandpass)
            && has_third
            && self.circuit.feed_count() == 4
            && others.is_none_or(|count| count == 2)
            && self.spec.tuning.is_none()
            && ideal.line.is_none()
    }

    /// The first list whose length disagrees with the rest of the design.
    fn miscount(&self) -> Option<&'static str> {
        let (order, sizes, structure) = (self.network.order, &self.dimensions, &self.plan.structure);
        let pucks = [sizes.stations.len(), sizes.spacings.len() + 1, self.circuit.resonators().count()];
        let line = sizes.line.as_ref().map(|line| [line.passes.len(), line.widths.len() + 1]);
        let ideal = &self.network;
        let steps = self.tuning.as_ref().map(|tuning| tuning.steps.len());
        let tunable = self.spec.tuning.is_some();
        let rules = [
            (pucks == [order; 3] && !structure.pucks.is_empty(), "its lists disagree on the number of pucks"),
            (
                self.sensitivities.as_ref().is_none_or(|known| {
                    known.suits(order, self.fittings.plates.len() + self.fittings.trimmers.len())
                }),
                "its sensitivities are of another filter",
            ),
            (
                self.solved
                    .iter()
                    .flat_map(Solved::paths)
                    .flat_map(|(_, wide)| wide)
                    .all(|wide| wide.is_sound()),
                "its wide response is not one of a filter",
            ),
            (
                ideal.zeros.cross_couplings.iter().all(|&(first, last, _)| first < last && last < order)
                    && [ideal.zeros.detunings.len(), self.fittings.discs.len()]
                        .iter()
                        .all(|count| [0, order].contains(count)),
                "its zeros or its discs are of another order",
            ),
            (
                self.fittings.plates.len() <= 2 * order + 2
                    && self.fittings.seated(structure).count() == self.fittings.plates.len()
                    && self.fittings.trimmers.is_sorted_by(|a, b| a.puck < b.puck)
                    && self.fittings.trimmers.iter().all(|trimmer| trimmer.puck < self.fittings.discs.len()),
                "its plates or its trimmers are of another filter",
            ),
            (self.is_diplexer_throughout(), "it is a diplexer only in part"),
            (order <= Filter::MAX_ORDER, "it has too many pucks"),
            (line.is_none_or(|counts| counts == [order; 2]), "its line does not pass each puck once"),
            (ideal.g.len().checked_sub(2) == Some(order), "its prototype is of another order"),
            (
                match &ideal.line {
                    Some(line) => [line.external_q.len(), line.impedances_ohm.len() + 1] == [order; 2],
                    None => ideal.couplings.len() + 1 == order && ideal.external_q.len() == 2,
                },
                "its network is of another order",
            ),
            (
                [ideal.line.is_some(), line.is_some()] == [self.spec.filter.kind == FilterKind::Bandstop; 2],
                "it is not of the type that its spec asks for",
            ),
            (
                steps == self.spec.tuning.as_ref().map(|tuning| tuning.steps)
                    && self.circuit.varactor.is_some() == tunable
                    && self.circuit.graph.node_weights().all(|node| match node {
                        Node::Tuner(ring) => ring.tracking.is_some() == self.spec.has_separate_supplies(),
                        _ => true,
                    })
                    && sizes.stations.iter().all(|station| station.tuner.is_some() == tunable),
                "its tuning is not what its spec asks for",
            ),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map(|(_, fault)| fault)
    }
}

/// The first number under a JSON pointer that no filter could have.
fn impossible(pointer: &str, value: &Value) -> Option<String> {
    let ends_in = |endings: &[&str]| endings.iter().any(|ending| pointer.ends_with(ending));
    match value {
        _ if ends_in(&ELECTRICAL) => None,
        Value::Object(entries) => {
            entries.iter().find_map(|(key, it)| impossible(&format!("{pointer}/{key}"), it))
        }
        Value::Array(items) => items.iter().find_map(|item| impossible(pointer, item)),
        _ => {
            let least = if ends_in(&SIZES) { 0.0 } else { -LARGEST };
            let number = value.as_f64().filter(|number| !(least..=LARGEST).contains(number))?;
            Some(format!("{} is {number:?}", pointer[1..].replace('/', ".")))
        }
    }
}
