//! A spec as `design.json` has it.

use serde::{Deserialize, Serialize};

use crate::parts::{Connector, FabRules, Metal, Part, Varactor, VaractorPart};
use crate::spec::{
    Adjusters, BandwidthAt, Feed, Filter, FilterKind, Housing, LumpedForm, Origin, Passband, PuckSize,
    Rejection, Resonator, Response, Screws, Sides, Spacer, Spec, Stopband, Substrate, Supply, Tuning,
};
use crate::units::{Conductivity, Decibels, Frequency, Length, Power, Resistance, Voltage};

/// Declares a stored section whose keys are still the fields of the type that the program uses. If that type changes,
/// this no longer compiles, and the section needs conversions of its own.
macro_rules! section {
    ($stored:ident for $own:ident { $($(#[$attribute:meta])* $field:ident: $type:ty,)* }) => {
        #[derive(Serialize, Deserialize)]
        struct $stored {
            $($(#[$attribute])* $field: $type,)*
        }

        impl From<$own> for $stored {
            fn from($own { $($field),* }: $own) -> Self {
                Self { $($field),* }
            }
        }

        impl From<$stored> for $own {
            fn from($stored { $($field),* }: $stored) -> Self {
                Self { $($field),* }
            }
        }
    };
}

section!(StoredResonator for Resonator {
    material: Option<String>,
    permittivity: f64,
    qf: Frequency,
    temperature_coefficient: Option<f64>,
    size: Option<PuckSize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    open: bool,
});

section!(StoredSubstrate for Substrate {
    laminate: Option<String>,
    permittivity: f64,
    thickness: Length,
    loss_tangent: f64,
    copper_thickness: Length,
    conductivity: Conductivity,
});

section!(StoredTuning for Tuning {
    tuner: String,
    varactor: Varactor,
    bias: [Voltage; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bias_limits: Option<[Voltage; 2]>,
    range: Frequency,
    track_width: Option<Length>,
    steps: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    power: Option<Power>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    supply: Option<Supply>,
});

section!(StoredHousing for Housing {
    width: Option<Length>,
    height: Option<Length>,
    wall_thickness: Option<Length>,
    metal: Metal,
});

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSpec {
    name: String,
    filter: StoredFilter,
    resonator: StoredResonator,
    substrate: StoredSubstrate,
    tuning: Option<StoredTuning>,
    housing: StoredHousing,
    spacer: Spacer,
    screws: Screws,
    #[serde(default, skip_serializing_if = "Adjusters::is_open")]
    adjusters: Adjusters,
    feed: Feed,
    #[serde(rename = "yield", default, skip_serializing_if = "Option::is_none")]
    least_yield: Option<f64>,
    connector: Connector,
    fab: FabRules,
}

impl StoredSpec {
    pub fn of(spec: &Spec, format: u32) -> Self {
        let Spec {
            name,
            mut filter,
            resonator,
            substrate,
            mut tuning,
            housing,
            spacer,
            screws,
            adjusters,
            feed,
            least_yield,
            connector,
            fab,
            origin: _,
        } = spec.clone();
        // Format 1 lacks what `open` fills in.
        if format == 1 {
            filter.ripple_stated = false;
            if let Some(tuning) = &mut tuning {
                tuning.varactor.manufacturer = None;
            }
        }
        let (filter, resonator, substrate) = (StoredFilter::of(filter), resonator.into(), substrate.into());
        let (tuning, housing) = (tuning.map(Into::into), housing.into());
        Self {
            name,
            filter,
            resonator,
            substrate,
            tuning,
            housing,
            spacer,
            screws,
            adjusters,
            feed,
            least_yield,
            connector,
            fab,
        }
    }

    /// Format 1 gets what follows from its values, so that a design's spec still equals its file's.
    pub fn open(self, format: u32) -> Spec {
        let Self {
            name,
            filter,
            resonator,
            substrate,
            tuning,
            housing,
            spacer,
            screws,
            adjusters,
            feed,
            least_yield,
            connector,
            fab,
        } = self;
        let (mut filter, mut tuning) = (filter.open(), tuning.map(Tuning::from));
        if format == 1 {
            // A ripple that was worked out from a return loss has twelve decimals, and one that was typed has few.
            let is_typed = |db: f64| (db * 1e6).round() / 1e6 == db;
            filter.ripple_stated =
                matches!(filter.response, Response::Chebyshev { ripple } if is_typed(ripple.db()));
            if let Some(Tuning { varactor, .. }) = &mut tuning {
                let part = varactor.part_number.as_deref().and_then(VaractorPart::find);
                varactor.manufacturer = part.map(|part| part.manufacturer.clone());
            }
        }
        let (resonator, substrate, housing, origin) =
            (resonator.into(), substrate.into(), housing.into(), Origin::default());
        Spec {
            name,
            filter,
            resonator,
            substrate,
            tuning,
            housing,
            spacer,
            screws,
            adjusters,
            feed,
            least_yield,
            connector,
            fab,
            origin,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredFilter {
    #[serde(rename = "type")]
    kind: FilterKind,
    #[serde(flatten)]
    response: Response,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    return_loss: Option<Decibels>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ripple_stated: bool,
    centre: Frequency,
    bandwidth: Frequency,
    bandwidth_at: BandwidthAt,
    order: Option<usize>,
    rejection: Vec<Rejection>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pass: Vec<Passband>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    stop: Vec<Stopband>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    channels: Vec<StoredFilter>,
    impedance: Resistance,
    lumped_form: LumpedForm,
    sides: Option<Sides>,
    topology: Option<String>,
}

impl StoredFilter {
    fn of(filter: Filter) -> Self {
        let Filter {
            kind,
            response,
            return_loss,
            ripple_stated,
            centre,
            bandwidth,
            bandwidth_at,
            order,
            rejection,
            pass,
            stop,
            channels,
            impedance,
            lumped_form,
            sides,
            topology,
        } = filter;
        let channels = channels.into_iter().map(Self::of).collect();
        Self {
            kind,
            response,
            return_loss,
            ripple_stated,
            centre,
            bandwidth,
            bandwidth_at,
            order,
            rejection,
            pass,
            stop,
            channels,
            impedance,
            lumped_form,
            sides,
            topology,
        }
    }

    fn open(self) -> Filter {
        let Self {
            kind,
            response,
            return_loss,
            ripple_stated,
            centre,
            bandwidth,
            bandwidth_at,
            order,
            rejection,
            pass,
            stop,
            channels,
            impedance,
            lumped_form,
            sides,
            topology,
        } = self;
        let channels = channels.into_iter().map(Self::open).collect();
        Filter {
            kind,
            response,
            return_loss,
            ripple_stated,
            centre,
            bandwidth,
            bandwidth_at,
            order,
            rejection,
            pass,
            stop,
            channels,
            impedance,
            lumped_form,
            sides,
            topology,
        }
    }
}
