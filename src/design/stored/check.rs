//! Refuses a stored design that no version could have made.
//!
//! The checksum catches accidents, but another program can write one. Later stages index by these counts and
//! size their work by these lengths, so they are checked once, here.

use serde_json::Value;

use super::file::File;
use crate::design::Design;
use crate::network::circuit::Node;
use crate::network::paths;
use crate::spec::check_limits;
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

/// The design of a file, which was read from the JSON that is `stored`.
pub(super) fn opened(file: File, stored: &Value) -> Result<Design> {
    let sound = || {
        for spec in ["spec", "given"] {
            let worded =
                |error: Error| format!("{spec}.{}: {}", error.key().unwrap_or_default(), error.message());
            check_limits(&stored[spec]).map_err(worded)?;
        }
        let design = file.open()?;
        let geometry = |pointer: &&str| impossible(pointer, stored.pointer(pointer)?);
        design
            .miscount()
            .map(str::to_owned)
            .or_else(|| GEOMETRY.iter().find_map(geometry))
            .map_or(Ok(design), Err)
    };
    sound().map_err(|fault: String| {
        Error::input(format!("this design is not possible: {fault}"))
            .with_hint("build it again from its spec")
    })
}

impl Design {
    /// Whether the network, the circuit and the solution agree on the number of ports and of feeds.
    fn agrees_on_ports(&self) -> bool {
        let network = &self.network;
        self.circuit.port_count() == network.ports()
            && self.circuit.feed_count() == network.fed_pucks().len()
            && self.solved.as_ref().is_none_or(|solved| solved.paths.len() == paths(network.ports()).len())
    }

    /// The first list whose length disagrees with the rest of the design.
    fn miscount(&self) -> Option<&'static str> {
        let (order, sizes, structure) = (self.network.order, &self.plan.row, &self.plan.structure);
        let pucks = [sizes.stations.len(), sizes.spacings.len() + 1, self.circuit.resonators().count()];
        let line = sizes.line.as_ref().map(|line| [line.passes.len(), line.widths.len() + 1]);
        let steps = self.tuning.as_ref().map(|tuning| tuning.steps.len());
        let tunable = self.spec.tuning.is_some();
        let rules = [
            (pucks == [order; 3] && !structure.pucks.is_empty(), "its lists disagree on the number of pucks"),
            (
                self.sensitivities.as_ref().is_none_or(|known| {
                    known.suits(order, self.plan.plates.len() + self.plan.trimmers.len())
                }),
                "its sensitivities are of another filter",
            ),
            (
                self.solved
                    .iter()
                    .flat_map(|solved| &solved.paths)
                    .flat_map(|path| &path.wide)
                    .all(|wide| wide.is_sound()),
                "its wide response is not one of a filter",
            ),
            ([0, order].contains(&self.plan.discs.len()), "its discs are of another order"),
            (
                self.plan.plates.len() <= 2 * order + 2
                    && self.plan.seated().count() == self.plan.plates.len()
                    && self.plan.trimmers.is_sorted_by(|a, b| a.puck < b.puck)
                    && self.plan.trimmers.iter().all(|trimmer| trimmer.puck < self.plan.discs.len()),
                "its plates or its trimmers are of another filter",
            ),
            (self.agrees_on_ports(), "its lists disagree on the number of ports"),
            (line.is_none_or(|counts| counts == [order; 2]), "its line does not pass each puck once"),
            (
                self.network.is_for(&self.spec) && self.network.line.is_some() == line.is_some(),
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
