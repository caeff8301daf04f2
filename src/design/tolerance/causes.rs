//! The ways in which real parts differ from the drawing.

use serde::Serialize;

pub(super) use super::super::deviation::Quantity;
use crate::parts::tolerances::*;
use crate::spec::Spec;
use crate::topology::Dimensions;
use crate::units::{Length, parse_number};
use crate::{Error, Result};

impl Quantity {
    pub(super) fn is_fraction(self) -> bool {
        matches!(
            self,
            Self::Permittivity | Self::BoardPermittivity | Self::BoardThickness | Self::Capacitance
        )
    }

    /// Changes it in every puck. It can change only what the closed forms of a row know of.
    pub(super) fn apply(self, by: f64, spec: &mut Spec, dimensions: &mut Dimensions) {
        match self {
            Self::Permittivity => spec.resonator.permittivity *= 1.0 + by,
            Self::Diameter => dimensions.puck.diameter += by,
            Self::Height => dimensions.puck.height += by,
            Self::Spacer => dimensions.spacer.height += by,
            Self::CavityHeight => dimensions.height += by,
            Self::CavityWidth => {
                dimensions.width += by;
                dimensions.line.iter_mut().for_each(|line| line.y += by / 2.0);
            }
            Self::Etch => {
                let feeds = dimensions.feeds.iter_mut().flatten().map(|feed| &mut feed.width);
                let sections = dimensions.line.iter_mut().flat_map(|line| &mut line.widths);
                let tuners = dimensions.stations.iter_mut().flat_map(|station| &mut station.tuner);
                let widths = feeds.chain(sections).chain(tuners.map(|tuner| &mut tuner.width));
                widths.chain([&mut dimensions.line_width]).for_each(|width| *width += by);
            }
            Self::BoardPermittivity => spec.substrate.permittivity *= 1.0 + by,
            Self::BoardThickness => {
                // The cover stands on the board.
                let thickness = spec.substrate.thickness.mm();
                dimensions.height += by * thickness;
                spec.substrate.thickness = Length::from_mm(thickness * (1.0 + by));
            }
            Self::Capacitance => spec.tuning.iter_mut().for_each(|tuning| tuning.varactor.scale(1.0 + by)),
            Self::Shift(_) | Self::Screw | Self::Trim | Self::Disc | Self::Windows => {}
        }
    }
}

/// A tolerance: three standard deviations of a normal spread, which is cut off there.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Cause {
    pub name: &'static str,
    #[serde(skip)]
    pub(super) quantities: &'static [Quantity],
    /// Whether each puck has its own error.
    #[serde(skip)]
    pub(super) each: bool,
    /// In `unit`, either way.
    pub spread: f64,
    pub unit: &'static str,
}

impl Cause {
    /// The spread in its quantities' own terms.
    pub(super) fn limit(&self) -> f64 {
        if self.unit == "%" { self.spread / 100.0 } else { self.spread }
    }

    /// Every cause, with the spread that the drawings and the order sheets ask for.
    pub fn usual() -> Vec<Self> {
        use Quantity::*;
        let cause = |name, quantities: &'static [Quantity], each, spread| {
            let unit = if quantities[0].is_fraction() { "%" } else { "mm" };
            Self { name, quantities, each, spread, unit }
        };
        vec![
            cause("ceramic-lot", &[Permittivity], false, LOT),
            cause("ceramic", &[Permittivity], true, WITHIN_LOT),
            cause("puck-size", &[Diameter, Height, Disc], true, GROUND),
            cause("spacer", &[Spacer], true, SPACER + 2.0 * GLUE),
            cause("cavity", &[CavityHeight, CavityWidth, Windows], false, CAVITY),
            cause("placement", &[Shift(0), Shift(1)], true, PLACEMENT),
            cause("screw", &[Screw], true, SETTING),
            cause("trim", &[Trim], true, TRIM),
            cause("etch", &[Etch], false, ETCH),
            cause("laminate", &[BoardPermittivity], false, LAMINATE),
            cause("board-thickness", &[BoardThickness], false, BOARD_THICKNESS),
            cause("varactor", &[Capacitance], true, VARACTOR),
        ]
    }

    /// The cause that text such as `etch=0.01mm` names, with that spread.
    pub fn parse(text: &str) -> Result<Self> {
        let (all, (name, value)) = (Self::usual(), text.split_once('=').unwrap_or((text, "")));
        let Some(&cause) = all.iter().find(|cause| cause.name.eq_ignore_ascii_case(name.trim())) else {
            let names: Vec<_> = all.iter().map(|cause| cause.name).collect();
            return Err(Error::input(format!(
                "there is no cause called {name:?}; choose from {}",
                names.join(", ")
            )));
        };
        let value = value.trim().trim_start_matches('±');
        // Beyond these a filter's answer to an error is no longer in proportion to it.
        let (spread, most) = match cause.unit {
            "%" => (parse_number(value.trim_end_matches('%').trim()), 20.0),
            _ => (parse_number(value).or_else(|_| value.parse().map(Length::mm)), 1.0),
        };
        match spread {
            Ok(spread) if (0.0..=most).contains(&spread) => Ok(Self { spread, ..cause }),
            _ => {
                let Self { name, spread, unit, .. } = cause;
                Err(Error::input(format!("give {name} from 0 to {most} {unit}, as in {name}={spread}{unit}")))
            }
        }
    }
}
