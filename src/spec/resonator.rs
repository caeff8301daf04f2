//! Resolves the `resonator` section: a ceramic from the table or from the user, and a stock puck's size.

use serde::Deserialize;

use super::refusal::{built_in, refuse};
use super::{PuckSize, Resonator};
use crate::parts::{Ceramic, Part};
use crate::units::{Frequency, Length};
use crate::{Error, Result};

#[derive(Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenResonator {
    material: Option<String>,
    permittivity: Option<f64>,
    qf: Option<Frequency>,
    temperature_coefficient: Option<f64>,
    diameter: Option<Length>,
    height: Option<Length>,
}

impl GivenResonator {
    pub fn resolve(self, centre: Frequency, warnings: &mut Vec<Error>) -> Result<Resonator> {
        let remedy = "give both for a stock puck, or neither to have it sized";
        let size = match (self.diameter, self.height) {
            (Some(diameter), Some(height)) => Some(PuckSize { diameter, height }),
            (None, None) => None,
            (Some(_), None) => return Err(refuse("resonator.diameter", "`height` is missing", remedy)),
            (None, Some(_)) => return Err(refuse("resonator.height", "`diameter` is missing", remedy)),
        };
        let open = self == Self::default();
        let ceramic = match (&self.material, self.permittivity) {
            (Some(name), _) => built_in(name)?,
            (None, Some(permittivity)) => {
                let qf = self.qf.unwrap_or(named(USUAL).qf);
                if self.qf.is_none() {
                    let cause = format!("`qf` is not given, so {qf} is assumed");
                    warnings.push(refuse("resonator", cause, "give your ceramic's: it sets the loss"));
                }
                let temperature_coefficient = self.temperature_coefficient;
                return Ok(Resonator {
                    material: None,
                    permittivity,
                    qf,
                    temperature_coefficient,
                    size,
                    open,
                });
            }
            (None, None) if size.is_some() => {
                return Err(refuse(
                    "resonator",
                    "the stock puck has no ceramic",
                    "add `material` or `permittivity`",
                ));
            }
            (None, None) => default_ceramic(centre),
        };
        if !is_listed(ceramic, centre) {
            let [low, high] = ceramic.band;
            let cause = format!("{} is listed for {low} to {high}, not for {centre}", ceramic.name);
            warnings.push(refuse("resonator.material", cause, "ask the maker whether it comes in this size"));
        }
        let listed = Resonator::of(ceramic);
        Ok(Resonator {
            permittivity: self.permittivity.unwrap_or(listed.permittivity),
            qf: self.qf.unwrap_or(listed.qf),
            temperature_coefficient: self.temperature_coefficient.or(listed.temperature_coefficient),
            size,
            open,
            ..listed
        })
    }
}

impl Resonator {
    /// What a spec with no `resonator` gets.
    pub(super) fn usual(centre: Frequency) -> Self {
        Self::of(default_ceramic(centre))
    }

    /// The built-in ceramics for this frequency that have less loss than the default, in rising order of Qf.
    pub(crate) fn alternatives(centre: Frequency) -> Vec<Self> {
        let usual = default_ceramic(centre);
        let ceramics = Ceramic::table().iter().map(|entry| &entry.part);
        let mut better: Vec<_> = ceramics
            .filter(|ceramic| ceramic.qf > usual.qf && is_listed(ceramic, centre))
            .map(Self::of)
            .collect();
        better.sort_by(|a, b| a.qf.hz().total_cmp(&b.qf.hz()));
        better
    }

    /// The usual ceramic, at a frequency below those that it is listed for.
    pub(crate) fn oversized(centre: Frequency) -> Option<Self> {
        (centre < named(USUAL).band[0]).then(|| Self::of(named(USUAL)))
    }

    /// In the composition that drifts least.
    fn of(ceramic: &Ceramic) -> Self {
        let [least, most] = ceramic.temperature_coefficient;
        Self {
            material: Some(ceramic.name.clone()),
            permittivity: ceramic.permittivity,
            qf: ceramic.qf,
            temperature_coefficient: Some(0f64.clamp(least, most)),
            size: None,
            open: true,
        }
    }
}

const USUAL: &str = "(Zr,Sn)TiO4";
/// For frequencies at which a puck of the usual ceramic is too large to be sold.
const COMPACT: &str = "(Ba,Pb)Nd2Ti5O14";

fn named(name: &str) -> &'static Ceramic {
    Ceramic::find(name).expect("a test resolves each default ceramic")
}

fn default_ceramic(centre: Frequency) -> &'static Ceramic {
    named(if centre < named(USUAL).band[0] { COMPACT } else { USUAL })
}

fn is_listed(ceramic: &Ceramic, centre: Frequency) -> bool {
    (ceramic.band[0]..=ceramic.band[1]).contains(&centre)
}
