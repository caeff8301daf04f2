//! Resolves the board: a laminate and a finish that the fab sells, and jacks that fit it.

use serde::Deserialize;

use super::refusal::{built_in, refuse};
use super::{Filter, Substrate, Tuning};
use crate::parts::{Connector, Fab, FabRules, Finish, Jack, Laminate, Part};
use crate::units::{Conductivity, Frequency, Length};
use crate::{Error, Result};

/// The share by which a thickness may differ from a stock one: fabs round 0.508 mm to 0.51, or to 0.5.
const SAME_THICKNESS: f64 = 0.02;
/// The same for a permittivity: RO4350B is quoted as both 3.48 and 3.66.
const SAME_PERMITTIVITY: f64 = 0.06;
/// Typical of microwave laminates.
const USUAL_LOSS_TANGENT: f64 = 0.001;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenSubstrate {
    laminate: Option<String>,
    permittivity: Option<f64>,
    loss_tangent: Option<f64>,
    thickness: Option<Length>,
    copper_thickness: Length,
    conductivity: Conductivity,
}

impl GivenSubstrate {
    pub fn resolve(self, centre: Frequency, fab: &Fab, warnings: &mut Vec<Error>) -> Result<Substrate> {
        let (laminate, permittivity) = match (&self.laminate, self.permittivity) {
            (None, Some(permittivity)) => (None, permittivity),
            (name, permittivity) => {
                let usual =
                    fab.laminates.iter().flatten().next().map_or("RT/duroid 5880", |stock| &stock.name);
                let laminate: &Laminate = built_in(name.as_deref().unwrap_or(usual))?;
                (Some(laminate), permittivity.unwrap_or(laminate.permittivity))
            }
        };
        warnings.extend(unsold_laminate(fab, laminate, permittivity));
        let stock = laminate.map(|laminate| (laminate, sold_thicknesses(fab, laminate)));
        let usual =
            stock.and_then(|(laminate, sold)| usual_thickness(sold.unwrap_or(&laminate.thicknesses), centre));
        let thickness = self.thickness.or(usual).ok_or_else(|| {
            refuse("substrate", "`thickness` is missing", "add it, or name a `laminate` to have one chosen")
        })?;
        warnings.extend(laminate.and_then(|laminate| unsold_thickness(fab, laminate, thickness)));
        let loss_tangent = self.loss_tangent.or(laminate.map(|l| l.loss_tangent)).unwrap_or_else(|| {
            let cause = format!("`loss_tangent` is not given, so {USUAL_LOSS_TANGENT} is assumed");
            warnings.push(refuse("substrate", cause, "give your board's, or name a `laminate`"));
            USUAL_LOSS_TANGENT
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

fn unsold_laminate(fab: &Fab, laminate: Option<&Laminate>, permittivity: f64) -> Option<Error> {
    let sold: Vec<&str> = fab.laminates.as_ref()?.iter().map(|stock| stock.name.as_str()).collect();
    let alike = |other: &Laminate| (other.permittivity / permittivity - 1.0).abs() < SAME_PERMITTIVITY;
    let (key, asked) = match laminate {
        Some(laminate) if sold.contains(&laminate.name.as_str()) => return None,
        Some(laminate) => ("substrate.laminate", laminate.name.clone()),
        None if sold.iter().filter_map(|name| Laminate::find(name)).any(alike) => return None,
        None => ("substrate.permittivity", format!("a laminate of permittivity {permittivity}")),
    };
    Some(unsold(key, fab, &asked, &sold))
}

/// `None` where the fab has no list of its own.
pub(super) fn sold_thicknesses<'a>(fab: &'a Fab, laminate: &Laminate) -> Option<&'a [Length]> {
    fab.laminates.as_ref()?.iter().find(|stock| stock.name == laminate.name)?.thicknesses.as_deref()
}

fn unsold_thickness(fab: &Fab, laminate: &Laminate, thickness: Length) -> Option<Error> {
    let sold = sold_thicknesses(fab, laminate);
    let stock = sold.unwrap_or(&laminate.thicknesses);
    if stock.iter().any(|stock| (stock.mm() / thickness.mm() - 1.0).abs() < SAME_THICKNESS) {
        return None;
    }
    let (key, name) = ("substrate.thickness", &laminate.name);
    let stock: Vec<_> = stock.iter().map(Length::to_string).collect();
    Some(match sold {
        Some(_) => unsold(key, fab, &format!("{name} in {thickness}"), &stock),
        None => refuse(
            key,
            format!("{name} is not listed in {thickness}"),
            format!("it comes in {}", stock.join(", ")),
        ),
    })
}

fn unsold(key: &str, fab: &Fab, asked: &str, sold: &[impl std::borrow::Borrow<str>]) -> Error {
    let remedy = format!("choose one that it sells ({}), or another `fab`", sold.join(", "));
    refuse(key, format!("the fab `{}` does not sell {asked}", fab.name), remedy)
}

/// A board that scales with the pucks, and is neither too limp to handle nor too thick for a connector.
fn usual_thickness(stock: &[Length], centre: Frequency) -> Option<Length> {
    let misfit = |thickness: &Length| (100.0 * thickness.mm() / centre.wavelength().mm()).ln().abs();
    let usable = stock.iter().copied().filter(|t| (0.25..=1.6).contains(&t.mm()));
    usable.min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenFab {
    pub rules: String,
    finish: Option<String>,
    min_track: Option<Length>,
    min_space: Option<Length>,
    min_drill: Option<Length>,
    min_via_pad: Option<Length>,
}

impl GivenFab {
    pub fn resolve(self, warnings: &mut Vec<Error>) -> Result<FabRules> {
        let base: &Fab = built_in(&self.rules)?;
        let min_drill = self.min_drill.unwrap_or(base.min_drill);
        let min_via_pad = self.min_via_pad.unwrap_or(base.min_via_pad);
        if min_via_pad <= min_drill {
            let key = if self.min_via_pad.is_some() { "fab.min_via_pad" } else { "fab.min_drill" };
            let cause = format!("a pad of {min_via_pad} leaves no ring round a hole of {min_drill}");
            return Err(refuse(key, cause, "make `min_via_pad` larger than `min_drill`"));
        }
        let finish = match self.finish.as_ref().or(base.finishes.iter().flatten().next()) {
            Some(name) => built_in::<Finish>(name)?.clone(),
            None => Finish::default(),
        };
        if let Some(sold) = base.finishes.as_ref().filter(|sold| !sold.contains(&finish.name)) {
            warnings.push(unsold("fab.finish", base, &finish.name, sold));
        }
        Ok(FabRules {
            name: base.name.clone(),
            min_track: self.min_track.unwrap_or(base.min_track),
            min_space: self.min_space.unwrap_or(base.min_space),
            min_drill,
            min_via_pad,
            finish,
        })
    }
}

/// The jack that is named, or else the first in the table that suits the board and the band.
pub(super) fn connector(
    name: Option<&str>,
    board: Length,
    filter: &Filter,
    tuning: Option<&Tuning>,
    warnings: &mut Vec<Error>,
) -> Result<Connector> {
    let span = filter.asked_bandwidth().hz() + tuning.map_or(0.0, |tuning| tuning.range.hz());
    let top = Frequency::from_hz(filter.asked_centre().hz() + span / 2.0);
    // A slot is cut wider than its nominal board, to take the copper and the laminate's tolerance.
    let takes_board =
        |jack: &Jack| jack.connector.board.is_none_or(|made_for| board.mm() <= 1.1 * made_for.mm());
    let all = || Jack::table().iter().map(|entry| &entry.part);
    let rated = |jack: &&Jack| top <= jack.max_frequency;
    // A jack on posts has room for only a narrow line, so it is for the bands that no other reaches.
    let slotted = || all().filter(|jack| jack.connector.posts.is_none());
    let needs_posts = !slotted().any(|jack| rated(&jack));
    let fitting = || all().filter(|jack| takes_board(jack) && jack.connector.posts.is_some() == needs_posts);
    let serving = fitting().find(rated);
    let jack = match (name, serving.or(fitting().next())) {
        (Some(name), _) => built_in(name)?,
        (None, Some(jack)) => jack,
        (None, None) => built_in("142-0701-801")?,
    };
    let Jack { connector, max_frequency } = jack;
    let blamed = |otherwise| if name.is_some() { "connector" } else { otherwise };
    if let (Some(made_for), false) = (connector.board, takes_board(jack)) {
        let cause = format!("{} is made for a board of {made_for}, and this one is {board}", connector.name);
        let remedy = match fitting().next() {
            Some(other) => format!("use a thinner board, or `connector: {}`", other.name()),
            None => "use a thinner board, as no built-in jack takes this one".to_owned(),
        };
        warnings.push(refuse(blamed("substrate.thickness"), cause, remedy));
    }
    if top > *max_frequency {
        let cause = format!("{} is rated to {max_frequency}, and the band reaches {top}", connector.name);
        let remedy = match serving {
            Some(other) => format!("set `connector: {}`", other.name()),
            None => "no built-in jack serves it: put the footprint on your own board with one that does"
                .to_owned(),
        };
        warnings.push(refuse(blamed("filter.centre"), cause, remedy));
    }
    Ok(connector.clone().in_system(filter.impedance))
}

/// What the user must do to have the response that is given for a jack of another impedance than the filter's.
pub(super) fn mismatch(jack: &Connector, filter: &Filter) -> Option<Error> {
    let (own, ports) = (Connector::IMPEDANCE, filter.impedance);
    let cause = format!(
        "the jacks are {own} parts, so the port lines are matched to them, and the response includes them"
    );
    let remedy =
        format!("bring {ports} right up to each jack: a {own} plug or adapter adds a mismatch of its own");
    jack.mismatched_length.map(|_| refuse("filter.impedance", cause, remedy))
}
