//! The checked spec. Every name of a part is resolved to its figures, and `None` leaves a dimension to the
//! designer. A field has the name of its YAML key.

use serde::{Deserialize, Serialize};

use super::origin::Origin;
use super::{Adjusters, OverPucks};
use crate::parts::{Connector, FabRules, Metal, Varactor};
use crate::units::{Conductivity, Decibels, Frequency, Length, Power, Resistance, Voltage};

/// A filter to design.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// The user's own text, which may hold any character. [`Spec::file_stem`] is safe in a path.
    pub name: String,
    /// The response.
    pub filter: Filter,
    /// The pucks, which are all the same part.
    pub resonator: Resonator,
    /// The board.
    pub substrate: Substrate,
    /// `None` for a fixed filter.
    pub tuning: Option<Tuning>,
    /// The cover.
    pub housing: Housing,
    /// The support under each puck.
    pub spacer: Spacer,
    /// The screw over each puck.
    pub screws: Screws,
    /// What a person turns to tune it.
    pub(crate) adjusters: Adjusters,
    /// The coupling to the ports.
    pub feed: Feed,
    /// The least share of built filters, from 0 to 1, that must be able to be tuned into spec, if the file states one.
    pub(crate) least_yield: Option<f64>,
    /// The jack at each port.
    pub connector: Connector,
    /// The board house's limits, and the finish.
    pub fab: FabRules,
    pub(crate) origin: Origin,
}

impl Spec {
    /// What must be over the pucks, if that is fixed. To give a screw's size is to ask for screws.
    pub(crate) fn over_pucks(&self) -> Option<OverPucks> {
        self.adjusters.pucks.or(self.screws.diameter.map(|_| OverPucks::Screws))
    }

    /// The name as a file name or an identifier: at most 64 ASCII letters, digits, `-`, `_` and `.`, which
    /// start and end with a letter or digit.
    pub fn file_stem(&self) -> String {
        let mut stem = String::new();
        for c in self.name.chars() {
            let after_word = stem.ends_with(|last: char| last.is_ascii_alphanumeric());
            match c {
                _ if c.is_ascii_alphanumeric() => stem.push(c),
                '-' | '.' if after_word => stem.push(c),
                _ if after_word => stem.push('_'),
                _ => {}
            }
        }
        stem.truncate(64);
        let stem = stem.trim_end_matches(['-', '_', '.']);
        // Windows takes these for devices, whatever extension follows.
        let first = stem.split('.').next().unwrap_or_default().to_ascii_lowercase();
        let numbered = first.len() == 4 && first.ends_with(|c: char| c.is_ascii_digit());
        let device = matches!(first.as_str(), "con" | "prn" | "aux" | "nul")
            || numbered && (first.starts_with("com") || first.starts_with("lpt"));
        match stem {
            "" => "filter".to_owned(),
            _ if device => format!("filter-{first}"),
            _ => stem.to_owned(),
        }
    }
}

/// The response asked for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Filter {
    /// The key `type`.
    pub kind: FilterKind,
    /// The prototype.
    pub response: Response,
    /// The least return loss in the passband, if the file states one, whatever the kind and the response.
    pub return_loss: Option<Decibels>,
    /// Whether the ripple of a Chebyshev `response` is the file's own, and not one that a return loss gave.
    pub(crate) ripple_stated: bool,
    /// For a tunable filter, the middle of its range.
    pub centre: Frequency,
    /// The width of the passband or the stopband.
    pub bandwidth: Frequency,
    /// Where `bandwidth` is measured; always 3 dB for a Butterworth response.
    pub bandwidth_at: BandwidthAt,
    /// The number of pucks; `None` is the least that meets `stop` and `rejection`, which are then not both empty.
    pub order: Option<usize>,
    /// Each holds on both sides of the centre.
    pub rejection: Vec<Rejection>,
    /// The passbands of a mask, rising: one for a bandpass, and one or two for a bandstop. With any, the file gives no
    /// `centre` or `bandwidth`, which are then those of the one passband or of the gap that the stop lies in.
    pub pass: Vec<Passband>,
    /// The stopbands of a mask. They may overlap each other, but no passband.
    pub stop: Vec<Stopband>,
    /// The two masks of a diplexer, each as a bandpass of its own. With these, `centre` and `bandwidth` are those of the
    /// span that holds both passbands, and `order`, `pass` and `stop` are empty.
    pub channels: Vec<Filter>,
    /// Of every port.
    pub impedance: Resistance,
    /// The lumped equivalent of a bandpass filter.
    pub lumped_form: LumpedForm,
    /// Where the pucks of a bandstop filter stand.
    pub sides: Option<Sides>,
    /// The name of a realisation or a topology, in lower case; `None` leaves the choice among the built-in ones open.
    pub topology: Option<String>,
}

impl Filter {
    /// The most pucks in a filter.
    pub const MAX_ORDER: usize = 12;

    /// The fewest in a channel of a diplexer. A lone puck has no room for both the junction's arc and its port's.
    pub(crate) const LEAST_CHANNEL_ORDER: usize = 2;

    /// The lowest and the highest centre.
    pub(crate) const CENTRES_HZ: [f64; 2] = [0.8e9, 26.5e9];

    /// The narrowest band.
    pub(crate) const LEAST_WIDTH_HZ: f64 = 1e3;

    /// The bandwidth over the centre frequency.
    pub fn fractional_bandwidth(&self) -> f64 {
        self.bandwidth.hz() / self.centre.hz()
    }
}

/// What a filter does to its band.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FilterKind {
    /// Passes it.
    Bandpass,
    /// Stops it.
    Bandstop,
}

/// The shape of the low-pass prototype.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "response", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Response {
    /// Maximally flat.
    Butterworth,
    /// Equal ripple.
    Chebyshev {
        /// In the passband, from the key `ripple` or `return_loss`.
        ripple: Decibels,
    },
}

/// The level at which a bandwidth is measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum BandwidthAt {
    /// 3 dB below the peak of a bandpass filter, or below the passband of a bandstop filter.
    #[serde(rename = "3dB")]
    ThreeDb,
    /// The edges of the equal-ripple band.
    #[serde(rename = "ripple")]
    Ripple,
}

/// A least attenuation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rejection {
    /// From the centre: beyond half the bandwidth for a bandpass filter, within it for a bandstop filter.
    pub offset: Frequency,
    /// The attenuation there.
    pub at_least: Decibels,
}

/// A band that a mask must pass.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Passband {
    /// Its lower edge.
    pub from: Frequency,
    /// Its upper edge.
    pub to: Frequency,
    /// The most insertion loss.
    pub loss: Option<Decibels>,
    /// The least return loss, at both ports.
    pub return_loss: Option<Decibels>,
}

/// A band that a mask must stop.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stopband {
    /// Its lower edge.
    pub from: Frequency,
    /// Its upper edge, which is the lower one too if it is one frequency.
    pub to: Frequency,
    /// The least attenuation.
    pub at_least: Decibels,
}

/// The lumped circuits that stand for a bandpass filter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LumpedForm {
    /// Shunt resonators joined by capacitive admittance inverters.
    Inverters,
    /// The ladder, after Norton transformations.
    Norton,
}

/// Where the pucks of a bandstop filter stand.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sides {
    /// On each side of the line in turn: Type 1.
    Alternate,
    /// All on one side: Type 2.
    Same,
}

/// The ceramic, and the puck if the user has one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Resonator {
    /// The built-in ceramic that this started from.
    pub material: Option<String>,
    /// Relative permittivity.
    pub permittivity: f64,
    /// The dielectric Q times the frequency.
    pub qf: Frequency,
    /// Of the resonant frequency, in ppm/K, where it is known.
    pub temperature_coefficient: Option<f64>,
    /// A stock puck, from the keys `diameter` and `height`.
    pub size: Option<PuckSize>,
    /// Whether the file says nothing of the pucks, so that the designer may choose another ceramic.
    pub(crate) open: bool,
}

impl Resonator {
    /// The ceramic's loss tangent at a frequency.
    pub fn loss_tangent(&self, at: Frequency) -> f64 {
        at.hz() / self.qf.hz()
    }
}

/// The size of a stock puck.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PuckSize {
    /// Its diameter.
    pub diameter: Length,
    /// Its height.
    pub height: Length,
}

/// The board.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Substrate {
    /// The built-in laminate that this started from.
    pub laminate: Option<String>,
    /// Relative permittivity.
    pub permittivity: f64,
    /// Of the dielectric.
    pub thickness: Length,
    /// Of the dielectric.
    pub loss_tangent: f64,
    /// Of the tracks and the ground plane.
    pub copper_thickness: Length,
    /// Of the tracks and the ground plane.
    pub conductivity: Conductivity,
}

/// Electronic tuning.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// The name of the tuner plug-in, in lower case. The designer checks that there is one.
    pub tuner: String,
    /// The diode. If the file names none, this is the usual one, and in a design the one that was chosen.
    pub varactor: Varactor,
    /// The lowest and the highest reverse bias, both within the diode's limits. If the file gives none, this is all
    /// that the diode allows, and in a design the part of it that was chosen.
    pub bias: [Voltage; 2],
    /// All that the diode allows, if the file leaves the bias to the designer.
    pub(crate) bias_limits: Option<[Voltage; 2]>,
    /// The least span of the centre frequency.
    pub range: Frequency,
    /// The width of the tuner's track.
    pub track_width: Option<Length>,
    /// How many biases have their response written out, both ends included.
    pub steps: usize,
    /// The most that the diodes must bear at the input, at any bias.
    pub power: Option<Power>,
    /// `None` is common, unless the designer finds that it must be separate.
    pub(crate) supply: Option<Supply>,
}

/// Whether the pucks share one bias.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Supply {
    Common,
    Separate,
}

/// The cover. Its length always follows from the filter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Housing {
    /// Inside, across the filter.
    pub width: Option<Length>,
    /// Inside, from the ground plane to the lid.
    pub height: Option<Length>,
    /// Of the side walls.
    pub wall_thickness: Option<Length>,
    /// Of the cover and the screws, with the key `conductivity` applied.
    pub metal: Metal,
}

/// The support under a puck.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spacer {
    /// Above zero.
    pub height: Option<Length>,
    /// Its diameter.
    pub diameter: Option<Length>,
    /// Relative permittivity.
    pub permittivity: f64,
    /// Dielectric loss tangent.
    pub loss_tangent: f64,
}

impl Spacer {
    /// Its material, as an order gives it.
    pub(crate) fn stock(&self) -> String {
        let name = if (2.0..=2.1).contains(&self.permittivity) { "unfilled PTFE, " } else { "" };
        format!("{name}permittivity {}, loss tangent {}", self.permittivity, self.loss_tangent)
    }
}

/// The tuning screws.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Screws {
    /// Of each screw.
    pub diameter: Option<Length>,
}

/// The coupling between the ports and the pucks.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Feed {
    /// From a puck's axis to the middle of the arc that feeds it.
    pub arc_radius: Option<Length>,
}
