//! What gives a filter its shape. A realisation says which networks it can make, sizes itself from closed forms, lists
//! its parameters, and draws its pucks, tracks and walls. Tuners and adjusters are then fitted to whatever it drew.
//!
//! The design loop finds what each parameter does from the solved field, so a new shape needs no formula for that.
//! `examples/zigzag.rs` is a whole one that borrows a plain row's sizes, and `examples/fins.rs` one with walls and sizes of
//! its own.

mod brief;
mod cavities;
pub(crate) mod equivalent;
mod feed;
mod fitted;
pub(crate) mod notch;
mod parameter;
pub(crate) mod row;
mod row_parameters;
pub(crate) mod sizing;
#[cfg(test)]
mod tests;

pub use crate::network::Network;
pub use brief::Brief;
pub(crate) use fitted::Fitted;
pub use parameter::Parameter;
pub use sizing::{Cell, Sizing};

use sizing::surroundings::Surroundings;

use crate::registry::Registry;
use crate::spec::Spec;
use crate::structure::Point;
use crate::topology::{self, Dimensions, Plan, Tuner};
use crate::{Error, Result};

/// An arrangement of pucks, tracks and walls, with parameters of its own.
pub trait Realisation: Sync {
    /// Its name in a spec's `filter.topology`.
    fn name(&self) -> &'static str;

    /// Whether it can make a network. Unless it says otherwise, it makes two-ports that have no transmission zeros.
    fn supports(&self, network: &Network) -> bool {
        network.ports() == 2 && !network.has_zeros()
    }

    /// Whether it has room at each puck for a tuner, and a way out for its bias line.
    fn takes_tuner(&self, _tuner: &dyn Tuner) -> bool {
        true
    }

    /// Whether its pucks may be rings, whose next mode is further off. That helps only if its own modes are as far.
    fn takes_rings(&self) -> bool {
        false
    }

    /// Its first dimensions for a network, round one puck that is already sized. Unless it has a way of its own, they are
    /// those of a plain row.
    ///
    /// # Errors
    ///
    /// With a [`Refusal`](crate::Refusal) if it cannot be built so. The search then tries what may mend that.
    fn size(&self, cell: &Cell, network: &Network) -> Result<Sizing> {
        if network.has_line() { notch::Notch.size(cell, network) } else { row::Row.size(cell, network) }
    }

    /// Its parameters for a filter, or why it cannot make that one.
    ///
    /// The seeds may be rough, but must leave each puck within a few per cent of the centre.
    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>>;

    /// Draws it, given a value for each parameter. The pucks come in their order from the input. Where the design has
    /// discs, one takes the place of the screw over each puck, and where it has tuners, one is fitted at each site.
    ///
    /// The drawing must be continuous in each value. One that is its own mirror image along x solves twice as fast.
    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan>;
}

const ROW: &dyn Realisation = &row::Row;
const NOTCH: &dyn Realisation = &notch::Notch;
const CAVITIES: &dyn Realisation = &cavities::InCavities;

static REALISATIONS: Registry<dyn Realisation> =
    Registry::new("topology", |each| each.name(), &[ROW, NOTCH, CAVITIES]);

/// Lets specs name a realisation, for the rest of the process.
///
/// # Errors
///
/// If its name is taken, or holds anything but lower-case letters, digits, `-` and `_`.
pub fn register(realisation: impl Realisation + 'static) -> Result<()> {
    if topology::find_topology(realisation.name()).is_ok() {
        return Err(Error::input(format!("there is already a topology called {:?}", realisation.name())));
    }
    REALISATIONS.add(Box::leak(Box::new(realisation)))
}

/// The realisations that a spec allows, the most usual first. Which of them serves depends on the network.
pub(crate) fn allowed(spec: &Spec) -> Result<Vec<&'static dyn Realisation>> {
    // Irises keep the housing's modes out of a mask's stopbands. A tuner has more room in an open row.
    let has_irises_first = spec.filter.has_mask() && spec.tuning.is_none();
    let usual = if has_irises_first { vec![CAVITIES, ROW, NOTCH] } else { vec![ROW, CAVITIES, NOTCH] };
    let Some(name) = spec.filter.topology.as_deref() else { return Ok(usual) };
    let added = topology::added_topologies();
    match (REALISATIONS.find(name), topology::find_topology(name)) {
        (Ok(named), _) => Ok(vec![named]),
        (_, Ok(named)) if named.kind() != spec.filter.kind => Err(does_not_make(spec)),
        // A topology draws in place of the built-in one, from the same dimensions.
        (_, Ok(_)) if added.contains(&name) => Ok(vec![ROW, NOTCH]),
        (_, Ok(_)) => Ok(usual),
        (Err(error), _) => {
            let others: String = added.iter().map(|name| format!(", {name}")).collect();
            let hint = error.hint().unwrap_or_default().to_owned() + &others;
            Err(error.with_hint(hint).at_key("filter.topology"))
        }
    }
}

/// What the walls and tracks of a plain row do to its pucks, with each a little off its place.
pub(crate) fn surroundings(
    cell: &Cell,
    network: &Network,
    row: &Dimensions,
    shifts: &[Point],
) -> Surroundings {
    if network.has_line() {
        notch::surroundings(cell, network, row, shifts)
    } else {
        row::surroundings(cell, row, shifts)
    }
}

/// The error of a spec whose topology makes none of the networks that it could have.
pub(crate) fn does_not_make(spec: &Spec) -> Error {
    let tuned = if spec.tuning.is_some() { " with this tuner" } else { "" };
    Error::input(format!("this topology does not make this type of filter{tuned}"))
        .with_hint("leave out filter.topology, or change filter.type")
        .at_key("filter.topology")
}

/// Whether a spec names a plug-in, whose shapes the closed forms may not describe.
pub(crate) fn has_plug_in(spec: &Spec) -> bool {
    let is_added = |name: &str| {
        topology::added_topologies().contains(&name)
            || REALISATIONS.find(name).is_ok() && !REALISATIONS.is_built_in(name)
    };
    spec.filter.topology.as_deref().is_some_and(is_added) || topology::has_added_tuner(spec)
}
