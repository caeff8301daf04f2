//! Looks parts up, fills in the defaults that depend on other keys, and refuses values that contradict
//! each other.

use serde::Deserialize;

use super::board::{GivenFab, GivenSubstrate, connector, mismatch};
use super::filter::GivenFilter;
use super::refusal::{built_in, refuse};
use super::resonator::GivenResonator;
use super::tuning::GivenTuning;
use super::unused::check_used;
use super::*;
use crate::parts::Metal;
use crate::units::{Conductivity, Length};

/// A spec whose values have each passed `read`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Given {
    name: String,
    filter: GivenFilter,
    resonator: GivenResonator,
    substrate: GivenSubstrate,
    tuning: Option<GivenTuning>,
    housing: GivenHousing,
    spacer: Spacer,
    screws: Screws,
    #[serde(default)]
    adjusters: Adjusters,
    feed: Feed,
    r#yield: Option<f64>,
    connector: Option<String>,
    fab: GivenFab,
}

impl Given {
    /// Whether the file has its upper passband first.
    pub fn passes_fall(&self) -> bool {
        self.filter.passes_fall()
    }

    pub fn resolve(self, sheet: Sheet, warnings: &mut Vec<Error>) -> Result<Spec> {
        let lacks = |place: &str| sheet.get(place).is_none();
        let open = Open {
            thickness: lacks("/substrate/thickness"),
            connector: lacks("/connector"),
            // A puck that the user has is of whatever composition it is.
            temperature_coefficient: lacks("/resonator/temperature_coefficient")
                && lacks("/resonator/diameter"),
            varactor: lacks("/tuning/varactor"),
            tuner: lacks("/tuning/tuner"),
        };
        let stated = self.filter.stated();
        let filter = self.filter.resolve(warnings)?;
        if filter.is_diplexer() && self.tuning.is_some() {
            return Err(refuse("tuning", "a diplexer cannot be tuned by varactors", "remove the section"));
        }
        let substrate = self.substrate.resolve(filter.centre, built_in(&self.fab.rules)?, warnings)?;
        let fab = self.fab.resolve(warnings)?;
        let resonator = self.resonator.resolve(filter.centre, warnings)?;
        let tuning = self.tuning.map(|tuning| tuning.resolve(filter.centre, &fab, warnings)).transpose()?;
        let connector =
            connector(self.connector.as_deref(), substrate.thickness, &filter, tuning.as_ref(), warnings)?;
        warnings.extend(mismatch(&connector, &filter));
        let spec = Spec {
            name: self.name,
            resonator,
            tuning,
            housing: self.housing.resolve()?,
            spacer: self.spacer,
            screws: self.screws,
            adjusters: self.adjusters,
            feed: self.feed,
            least_yield: self.r#yield,
            connector,
            filter,
            substrate,
            fab,
            origin: Origin { open, values: Some(sheet.0) },
        };
        check_used(&spec, stated)?;
        check_room(&spec)?;
        Ok(spec)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenHousing {
    width: Option<Length>,
    height: Option<Length>,
    wall_thickness: Option<Length>,
    metal: String,
    conductivity: Option<Conductivity>,
}

impl GivenHousing {
    fn resolve(self) -> Result<Housing> {
        let metal: &Metal = built_in(&self.metal)?;
        let metal = Metal { conductivity: self.conductivity.unwrap_or(metal.conductivity), ..metal.clone() };
        Ok(Housing { width: self.width, height: self.height, wall_thickness: self.wall_thickness, metal })
    }
}

/// What the user has fixed must fit in the housing that the user has fixed.
fn check_room(spec: &Spec) -> Result<()> {
    let puck = spec.resonator.size;
    let across = [
        ("puck", puck.map(|puck| puck.diameter)),
        ("spacer", spec.spacer.diameter),
        ("screw", spec.screws.diameter),
    ];
    let remedy = "increase it, or leave it out to have it chosen";
    for (part, diameter) in across {
        if let (Some(width), Some(diameter)) = (spec.housing.width, diameter)
            && width <= diameter
        {
            let cause = format!("{width} leaves no room for a {part} {diameter} across");
            return Err(refuse("housing.width", cause, remedy));
        }
    }
    let stack = [Some(spec.substrate.thickness), spec.spacer.height, puck.map(|puck| puck.height)];
    let stack = Length::from_mm(stack.into_iter().flatten().map(Length::mm).sum());
    match spec.housing.height {
        Some(height) if height <= stack => {
            let cause =
                format!("{height} does not clear the board, spacer and puck, which take at least {stack}");
            Err(refuse("housing.height", cause, remedy))
        }
        _ => Ok(()),
    }
}
