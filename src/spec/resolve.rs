//! Looks parts up, fills in the defaults that depend on other keys, and refuses values that contradict
//! each other.

use serde::Deserialize;

use super::tuning::GivenTuning;
use super::*;
use crate::parts::{Ceramic, Connector, FabRules, Laminate, Metal, Part};
use crate::units::{Conductivity, Decibels, Frequency, Length, Resistance};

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
    feed: Feed,
    connector: Option<String>,
    fab: GivenFab,
}

pub(super) fn refuse(key: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::input(cause).with_hint(remedy).at_key(key)
}

pub(super) fn built_in<T: Part>(name: &str) -> Result<&'static T> {
    T::find(name).ok_or_else(|| Error::input(format!("`{name}` is not a built-in {}", T::NOUN)))
}

impl Given {
    pub fn resolve(self, warnings: &mut Vec<Error>) -> Result<Spec> {
        let filter = self.filter.resolve(warnings)?;
        let substrate = self.substrate.resolve(filter.centre, warnings)?;
        let fab = self.fab.resolve()?;
        let spec = Spec {
            name: self.name,
            resonator: self.resonator.resolve(filter.centre, warnings)?,
            tuning: self.tuning.map(|tuning| tuning.resolve(filter.centre, &fab, warnings)).transpose()?,
            housing: self.housing.resolve()?,
            spacer: self.spacer,
            screws: self.screws,
            feed: self.feed,
            connector: connector(self.connector.as_deref(), substrate.thickness, warnings)?,
            filter,
            substrate,
            fab,
        };
        check_room(&spec)?;
        Ok(spec)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenFilter {
    r#type: FilterKind,
    response: String,
    centre: Frequency,
    bandwidth: Frequency,
    bandwidth_at: BandwidthAt,
    ripple: Option<Decibels>,
    return_loss: Option<Decibels>,
    order: Option<usize>,
    #[serde(default)]
    rejection: Vec<Rejection>,
    impedance: Resistance,
    lumped_form: LumpedForm,
    sides: Option<Sides>,
    topology: Option<String>,
}

impl GivenFilter {
    fn resolve(mut self, warnings: &mut Vec<Error>) -> Result<Filter> {
        if self.bandwidth >= self.centre {
            let cause = format!("{} is not less than the centre, {}", self.bandwidth, self.centre);
            return Err(refuse(
                "filter.bandwidth",
                cause,
                "check the unit: these filters are about 0.2 to 1 % wide",
            ));
        }
        if self.order.is_none() && self.rejection.is_empty() {
            let remedy =
                "add `order: 3`, or `rejection: [{offset: 35 MHz, at_least: 25 dB}]` to have it chosen";
            return Err(refuse("filter", "neither `order` nor `rejection` is given", remedy));
        }
        self.rejection
            .iter()
            .enumerate()
            .try_for_each(|(i, rejection)| self.check_offset(i, rejection.offset))?;
        if self.r#type == FilterKind::Bandpass && self.sides.take().is_some() {
            warnings.push(refuse("filter.sides", "a bandpass filter ignores this", "remove the key"));
        }
        if self.r#type == FilterKind::Bandstop && self.lumped_form != LumpedForm::Inverters {
            warnings.push(refuse("filter.lumped_form", "a bandstop filter ignores this", "remove the key"));
            self.lumped_form = LumpedForm::Inverters;
        }
        Ok(Filter {
            kind: self.r#type,
            response: self.response(warnings)?,
            centre: self.centre,
            bandwidth: self.bandwidth,
            bandwidth_at: self.bandwidth_at,
            order: self.order,
            rejection: self.rejection,
            impedance: self.impedance,
            lumped_form: self.lumped_form,
            sides: self.sides,
            topology: self.topology.map(|name| name.to_lowercase()),
        })
    }

    fn response(&self, warnings: &mut Vec<Error>) -> Result<Response> {
        if self.ripple.is_some() && self.return_loss.is_some() {
            return Err(refuse(
                "filter.return_loss",
                "this and `ripple` set the same thing",
                "keep one of the two",
            ));
        }
        if self.response == "chebyshev" {
            let return_loss = self.return_loss.map_or(20.0, Decibels::db);
            let ripple = -10.0 * (1.0 - 10f64.powf(-return_loss / 10.0)).log10();
            // Rounded, so that `check` agrees across maths libraries that differ in the last bit.
            let ripple = Decibels::from_db((ripple * 1e12).round() / 1e12);
            return Ok(Response::Chebyshev { ripple: self.ripple.unwrap_or(ripple) });
        }
        let remedy = "remove the key, or set `response: chebyshev`";
        if self.bandwidth_at == BandwidthAt::Ripple {
            return Err(refuse("filter.bandwidth_at", "a Butterworth response has no ripple band", remedy));
        }
        for (key, given) in [("filter.ripple", self.ripple), ("filter.return_loss", self.return_loss)] {
            warnings.extend(given.map(|_| refuse(key, "a Butterworth response ignores this", remedy)));
        }
        Ok(Response::Butterworth)
    }

    fn check_offset(&self, index: usize, offset: Frequency) -> Result<()> {
        let edge = Frequency::from_hz(self.bandwidth.hz() / 2.0);
        let (cause, remedy) = match self.r#type {
            _ if offset >= self.centre => (
                format!("{offset} is not less than the centre, {}", self.centre),
                "give the distance from the centre, not the frequency itself",
            ),
            FilterKind::Bandpass if offset <= edge => (
                format!("{offset} is in the passband, which reaches {edge} from the centre"),
                "increase the offset, or narrow the bandwidth",
            ),
            FilterKind::Bandstop if offset >= edge => (
                format!("{offset} is outside the stopband, which reaches {edge} from the centre"),
                "reduce the offset, or widen the bandwidth",
            ),
            _ => return Ok(()),
        };
        Err(refuse(&format!("filter.rejection[{index}].offset"), cause, remedy))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenResonator {
    material: Option<String>,
    permittivity: Option<f64>,
    qf: Option<Frequency>,
    temperature_coefficient: Option<f64>,
    diameter: Option<Length>,
    height: Option<Length>,
}

impl GivenResonator {
    fn resolve(self, centre: Frequency, warnings: &mut Vec<Error>) -> Result<Resonator> {
        let remedy = "give both for a stock puck, or neither to have it sized";
        let size = match (self.diameter, self.height) {
            (Some(diameter), Some(height)) => Some(PuckSize { diameter, height }),
            (None, None) => None,
            (Some(_), None) => return Err(refuse("resonator.diameter", "`height` is missing", remedy)),
            (None, Some(_)) => return Err(refuse("resonator.height", "`diameter` is missing", remedy)),
        };
        let usual: &Ceramic = built_in("(Zr,Sn)TiO4")?;
        let ceramic = match (&self.material, self.permittivity) {
            (Some(name), _) => built_in(name)?,
            (None, Some(permittivity)) => {
                if self.qf.is_none() {
                    let cause = format!("`qf` is not given, so {} is assumed", usual.qf);
                    warnings.push(refuse("resonator", cause, "give your ceramic's: it sets the loss"));
                }
                let (qf, temperature_coefficient) =
                    (self.qf.unwrap_or(usual.qf), self.temperature_coefficient);
                return Ok(Resonator { material: None, permittivity, qf, temperature_coefficient, size });
            }
            (None, None) if size.is_some() => {
                return Err(refuse(
                    "resonator",
                    "the stock puck has no ceramic",
                    "add `material` or `permittivity`",
                ));
            }
            (None, None) if centre < usual.band[0] => built_in("(Ba,Pb)Nd2Ti5O14")?,
            (None, None) => usual,
        };
        let [low, high] = ceramic.band;
        if !(low..=high).contains(&centre) {
            let cause = format!("{} is listed for {low} to {high}, not for {centre}", ceramic.name);
            warnings.push(refuse("resonator.material", cause, "ask the maker whether it comes in this size"));
        }
        let [least, most] = ceramic.temperature_coefficient;
        Ok(Resonator {
            material: Some(ceramic.name.clone()),
            permittivity: self.permittivity.unwrap_or(ceramic.permittivity),
            qf: self.qf.unwrap_or(ceramic.qf),
            temperature_coefficient: self.temperature_coefficient.or(Some(0f64.clamp(least, most))),
            size,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenSubstrate {
    laminate: Option<String>,
    permittivity: Option<f64>,
    loss_tangent: Option<f64>,
    thickness: Option<Length>,
    copper_thickness: Length,
    conductivity: Conductivity,
}

impl GivenSubstrate {
    fn resolve(self, centre: Frequency, warnings: &mut Vec<Error>) -> Result<Substrate> {
        let (laminate, permittivity) = match (&self.laminate, self.permittivity) {
            (None, Some(permittivity)) => (None, permittivity),
            (name, permittivity) => {
                let laminate: &Laminate = built_in(name.as_deref().unwrap_or("RT/duroid 5880"))?;
                (Some(laminate), permittivity.unwrap_or(laminate.permittivity))
            }
        };
        let thickness = self.thickness.or_else(|| usual_thickness(laminate?, centre)).ok_or_else(|| {
            refuse("substrate", "`thickness` is missing", "add it, or name a `laminate` to have one chosen")
        })?;
        if let Some(Laminate { name, thicknesses, .. }) = laminate
            && !thicknesses.iter().any(|stock| (stock.mm() / thickness.mm() - 1.0).abs() < 0.02)
        {
            let stock: Vec<_> = thicknesses.iter().map(Length::to_string).collect();
            let cause = format!("{name} is not listed in {thickness}");
            warnings.push(refuse("substrate.thickness", cause, format!("it comes in {}", stock.join(", "))));
        }
        let loss_tangent = self.loss_tangent.or(laminate.map(|l| l.loss_tangent)).unwrap_or_else(|| {
            let cause = "`loss_tangent` is not given, so 0.001 is assumed";
            warnings.push(refuse("substrate", cause, "give your board's, or name a `laminate`"));
            0.001
        });
        Ok(Substrate {
            laminate: laminate.map(|laminate| laminate.name.clone()),
            permittivity,
            thickness,
            loss_tangent,
            copper_thickness: self.copper_thickness,
            conductivity: self.conductivity,
        })
    }
}

/// A board that scales with the pucks, and is neither too limp to handle nor too thick for a connector.
fn usual_thickness(laminate: &Laminate, centre: Frequency) -> Option<Length> {
    let misfit = |thickness: &Length| (100.0 * thickness.mm() / centre.wavelength().mm()).ln().abs();
    let usable = laminate.thicknesses.iter().copied().filter(|t| (0.25..=1.6).contains(&t.mm()));
    usable.min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
}

fn connector(name: Option<&str>, board: Length, warnings: &mut Vec<Error>) -> Result<Connector> {
    // A slot is cut wider than its nominal board, to take the copper and the laminate's tolerance.
    let takes_board =
        |connector: &Connector| connector.board.is_none_or(|made_for| board.mm() <= 1.1 * made_for.mm());
    let thin: &Connector = built_in("142-0701-881")?;
    let connector = match name {
        Some(name) => built_in(name)?,
        None if takes_board(thin) => thin,
        None => built_in("142-0701-801")?,
    };
    if let (Some(made_for), false) = (connector.board, takes_board(connector)) {
        let cause = format!("{} is made for a board of {made_for}, and this one is {board}", connector.name);
        let key = if name.is_some() { "connector" } else { "substrate.thickness" };
        warnings.push(refuse(key, cause, "use a thinner board, or a jack with a wider slot"));
    }
    Ok(connector.clone())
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenFab {
    rules: String,
    min_track: Option<Length>,
    min_space: Option<Length>,
    min_drill: Option<Length>,
    min_via_pad: Option<Length>,
}

impl GivenFab {
    fn resolve(self) -> Result<FabRules> {
        let base: &FabRules = built_in(&self.rules)?;
        let min_drill = self.min_drill.unwrap_or(base.min_drill);
        let min_via_pad = self.min_via_pad.unwrap_or(base.min_via_pad);
        if min_via_pad <= min_drill {
            let key = if self.min_via_pad.is_some() { "fab.min_via_pad" } else { "fab.min_drill" };
            let cause = format!("a pad of {min_via_pad} leaves no ring round a hole of {min_drill}");
            return Err(refuse(key, cause, "make `min_via_pad` larger than `min_drill`"));
        }
        Ok(FabRules {
            name: base.name.clone(),
            min_track: self.min_track.unwrap_or(base.min_track),
            min_space: self.min_space.unwrap_or(base.min_space),
            min_drill,
            min_via_pad,
        })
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
