//! Plug-ins that give a filter its shape. Each owns its parameters and their bounds, seeds them, and draws them.
//!
//! The design loop finds what each parameter does from the solved field, so a new shape needs no formula.
//! `examples/zigzag.rs` is a whole one.

mod brief;
mod cavities;
mod parameter;
mod row;

pub use brief::Brief;
pub use parameter::Parameter;

use crate::registry::Registry;
use crate::spec::{FilterKind, Spec};
use crate::topology::{self, Dimensions, Fittings, Plan};
use crate::{Error, Result};

/// An arrangement of pucks and tracks, with parameters of its own.
pub trait Realisation: Sync {
    /// Its name in a spec's `filter.topology`.
    fn name(&self) -> &'static str;

    /// Its parameters for a filter, or why it cannot make that one.
    ///
    /// The seeds may be rough, but must leave each puck within a few per cent of the centre.
    fn parameters(&self, brief: &Brief) -> Result<Vec<Parameter>>;

    /// Draws it, given a value for each parameter. The pucks come in their order from the input. Where the design has
    /// discs, one takes the place of the screw over each puck.
    ///
    /// The drawing must be continuous in each value. One that is its own mirror image along x solves twice as fast.
    fn draw(&self, brief: &Brief, values: &[f64]) -> Result<Plan>;
}

static REALISATIONS: Registry<dyn Realisation> = Registry::new("topology", |each| each.name(), &[]);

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

/// The realisation that a spec asks for.
#[derive(Clone, Copy)]
pub(crate) struct Chosen(Option<&'static dyn Realisation>);

impl Chosen {
    pub fn by(spec: &Spec) -> Result<Self> {
        let Some(name) = spec.filter.topology.as_deref() else { return Ok(Self(None)) };
        match (REALISATIONS.find(name), topology::find_topology(name)) {
            (Ok(found), _) => Ok(Self(Some(found))),
            (_, Ok(_)) => Ok(Self(None)),
            (_, Err(error)) => {
                let others: String =
                    REALISATIONS.all().iter().map(|each| format!(", {}", each.name())).collect();
                let hint = error.hint().unwrap_or_default().to_owned() + &others;
                Err(error.with_hint(hint).at_key("filter.topology"))
            }
        }
    }

    /// Whether the closed forms describe what it draws.
    pub fn is_row(self) -> bool {
        self.0.is_none()
    }

    /// The spec for which the closed forms size a row.
    pub fn for_row(self, spec: &Spec) -> Spec {
        let mut spec = spec.clone();
        if !self.is_row() {
            let own = if spec.filter.kind == FilterKind::Bandpass { "bandpass" } else { "bandstop" };
            spec.filter.topology = Some(own.to_owned());
        }
        spec
    }

    pub fn parameters(self, brief: &Brief) -> Result<Vec<Parameter>> {
        let parameters = match &brief.cavities {
            Some(seed) => cavities::parameters(brief, seed),
            None => self.0.unwrap_or(&row::Row).parameters(brief)?,
        };
        parameters.iter().try_for_each(Parameter::check)?;
        Ok(parameters)
    }

    /// Draws it, and checks that its solids clear each other.
    pub fn draw(self, brief: &Brief, values: &[f64]) -> Result<(Plan, Fittings)> {
        let realisation = self.0.unwrap_or(&row::Row);
        let (mut plan, fittings) = match &brief.cavities {
            Some(seed) => cavities::dimensions(brief, seed, values).draw(&brief.spec)?,
            None => (realisation.draw(brief, values)?, Fittings::default()),
        };
        let drawn = [plan.structure.pucks.len(), plan.structure.ports.len()];
        if drawn != [brief.order(), brief.matrix.ports] {
            let (name, [pucks, ports]) = (realisation.name(), drawn);
            let wanted = format!("{} and {}", brief.order(), brief.matrix.ports);
            let message = format!("the topology {name:?} drew {pucks} pucks and {ports} ports, for {wanted}");
            return Err(Error::input(message).at_key("filter.topology"));
        }
        let fittings = fittings.equipped(&brief.fittings, &brief.row, &mut plan.structure);
        Ok((topology::complete(&brief.spec, plan)?, fittings))
    }

    /// The row that is most like what it drew.
    pub fn row(self, brief: &Brief, values: &[f64], plan: &Plan, fittings: &Fittings) -> Result<Dimensions> {
        if let Some(seed) = &brief.cavities {
            return Ok(cavities::dimensions(brief, seed, values).as_row());
        }
        if self.is_row() {
            return row::dimensions(brief, values);
        }
        let (mut row, structure) = (brief.row.clone(), &plan.structure);
        for (index, (station, puck)) in row.stations.iter_mut().zip(&structure.pucks).enumerate() {
            let screw = structure.screw_over(puck).map(|screw| structure.screws[screw].depth);
            let disc =
                fittings.discs.get(index).map(|disc| disc.depth + puck.body.height - brief.row.puck.height);
            station.screw_depth = screw.or(disc).unwrap_or(0.0);
            row.puck.diameter = puck.body.diameter;
        }
        Ok(row)
    }
}
