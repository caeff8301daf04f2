//! What a spec's file leaves open, and the boards, ceramics and diodes that it then allows.

use super::board::{connector, sold_thicknesses};
use super::sheet::Sheet;
use super::{Open, Resonator, Spec, Substrate, Tuning};
use crate::parts::{Ceramic, Connector, Fab, Laminate, Part};
use crate::units::Length;

/// The thinnest and the thickest board to choose, in wavelengths. A thinner one loses much, and a thicker one has
/// lines as wide as half a puck.
const BOARDS: [f64; 2] = [1.0 / 500.0, 1.0 / 36.0];

/// The places of the values that follow from the search's choices, and of the two that it chooses as a pair.
const OF_THE_PUCK: [&str; 3] =
    ["/resonator/diameter", "/resonator/height", "/resonator/temperature_coefficient"];
const ROUND_THE_PUCK: [&str; 8] = [
    "/housing/width",
    "/housing/height",
    "/spacer/height",
    "/spacer/diameter",
    "/screws/diameter",
    "/feed/arc_radius",
    "/tuning/track_width",
    "/tuning/bias",
];
const PAIR: [&str; 2] = ["/tuning/varactor", "/tuning/tuner"];

/// A board, and the jack for it.
#[derive(Debug, Clone)]
pub(crate) struct Board {
    pub substrate: Substrate,
    pub connector: Connector,
    /// Why that jack does not suit it, unless the spec's own board had the same warnings.
    pub warnings: Vec<String>,
}

impl Spec {
    /// Its file's values, unless a program has since changed the spec.
    pub(crate) fn sheet(&self) -> Option<Sheet> {
        self.origin.values.clone().map(Sheet).filter(|sheet| sheet.spec().is_ok_and(|spec| spec == *self))
    }

    /// The specs that leave open some values which it states, those that leave the most first: its dimensions and its bias,
    /// a diode or a tuner that it names without the other, and its puck.
    pub(crate) fn with_open_values(&self) -> Vec<Self> {
        let Some(mut sheet) = self.sheet() else { return Vec::new() };
        let is_pair_stated = PAIR.iter().all(|place| sheet.get(place).is_some());
        let mut opened: Vec<Self> = Vec::new();
        for places in [&ROUND_THE_PUCK[..], if is_pair_stated { &[] } else { &PAIR }, &OF_THE_PUCK] {
            if places.iter().any(|place| sheet.get(place).is_some()) {
                places.iter().for_each(|place| sheet.set(place, None));
                opened.splice(0..0, sheet.spec());
            }
        }
        // A screw's diameter asks for screws.
        for spec in opened.iter_mut().filter(|_| self.screws.diameter.is_some()) {
            spec.adjusters.pucks = self.over_pucks();
        }
        opened
    }

    /// What is open. A value that a program has put in since the file was read counts as stated.
    pub(crate) fn open(&self) -> Open {
        let mut open = self.origin.open;
        if let Some(Ok(read)) = self.origin.values.clone().map(|values| Sheet(values).spec()) {
            open.thickness &= read.substrate.thickness == self.substrate.thickness;
            open.connector &= read.connector == self.connector;
            open.temperature_coefficient &= read.resonator == self.resonator;
            if let (Some(read), Some(own)) = (&read.tuning, &self.tuning) {
                open.varactor &= read.varactor == own.varactor;
                open.tuner &= read.tuner == own.tuner;
            }
        }
        open
    }

    /// Its own board, and then each other stock thickness that it allows: thicker ones rising, and thinner ones falling.
    pub(crate) fn boards(&self, open: Open) -> Vec<Board> {
        let (own, wavelength) = (&self.substrate, self.filter.centre.wavelength().mm());
        let mut boards =
            vec![Board { substrate: own.clone(), connector: self.connector.clone(), warnings: Vec::new() }];
        let Some(laminate) = own.laminate.as_deref().and_then(Laminate::find).filter(|_| open.thickness)
        else {
            return boards;
        };
        let sold = Fab::find(&self.fab.name).and_then(|fab| sold_thicknesses(fab, laminate));
        let mut stock: Vec<Length> = sold.unwrap_or(&laminate.thicknesses).to_vec();
        stock.retain(|each| (BOARDS[0]..=BOARDS[1]).contains(&(each.mm() / wavelength)));
        let thicker = stock.iter().filter(|each| **each > own.thickness);
        // A tuner loses more on a thinner board, and reaches less far.
        let thinner = stock.iter().rev().filter(|each| **each < own.thickness && self.tuning.is_none());

        let named = (!open.connector).then_some(self.connector.name.as_str());
        let remedy = if named.is_some() { "; leave out `connector` to have one chosen" } else { "" };
        for &thickness in thicker.chain(thinner) {
            let mut warnings = Vec::new();
            if let Ok(connector) =
                connector(named, thickness, &self.filter, self.tuning.as_ref(), &mut warnings)
            {
                let warnings =
                    warnings.iter().map(|warning| format!("{}{remedy}", warning.message())).collect();
                boards.push(Board { substrate: Substrate { thickness, ..own.clone() }, connector, warnings });
            }
        }
        boards
    }

    /// Its own ceramic, and then those of less loss that it allows.
    pub(crate) fn ceramics(&self) -> Vec<Resonator> {
        let mut ceramics = vec![self.resonator.clone()];
        if self.resonator.open {
            ceramics.extend(Resonator::alternatives(self.filter.centre));
            ceramics.extend(Resonator::oversized(self.filter.centre));
        }
        ceramics
    }

    /// Its tuning with each diode that it allows.
    pub(crate) fn diodes(&self, open: Open) -> Vec<Tuning> {
        match &self.tuning {
            Some(tuning) if open.varactor => tuning.with_each_diode(&self.fab),
            tuning => tuning.iter().cloned().collect(),
        }
    }

    /// A design's spec without the bias, the jack's length and the ceramic that were chosen for it.
    pub(crate) fn as_given(&self) -> Self {
        let mut given = self.clone();
        if let Some(tuning) = &mut given.tuning {
            tuning.bias = tuning.bias_limits.unwrap_or(tuning.bias);
        }
        given.connector = given.connector.in_system(given.filter.impedance);
        if given.resonator.open {
            given.resonator = Resonator::usual(given.filter.centre);
        }
        given
    }
}

impl Resonator {
    /// The temperature coefficient of the composition that best cancels another drift, both in ppm/K. `None` unless the
    /// ceramic is a built-in one.
    pub(crate) fn cancelling(&self, drift: f64) -> Option<f64> {
        let [least, most] = Ceramic::find(self.material.as_deref()?)?.temperature_coefficient;
        // Adding zero turns -0 into 0.
        Some((-drift).round().clamp(least, most) + 0.0)
    }
}
