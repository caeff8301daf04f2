//! Resolves the `filter` section: a centre and a bandwidth, a mask, or a diplexer's two masks.

use serde::Deserialize;

use super::channels::in_channel;
use super::mask::{Band, check_passes, check_stops};
use super::notation::return_loss_of_vswr;
use super::refusal::refuse;
use super::types::{
    BandwidthAt, Filter, FilterKind, LumpedForm, Passband, Rejection, Response, Sides, Stopband,
};
use super::unused::Stated;
use crate::units::{Decibels, Frequency, Resistance};
use crate::{Error, Result};

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenChannel {
    pass: Vec<Passband>,
    #[serde(default)]
    stop: Vec<Stopband>,
    order: Option<usize>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenFilter {
    r#type: Option<FilterKind>,
    response: String,
    centre: Option<Frequency>,
    bandwidth: Option<Frequency>,
    #[serde(default)]
    pass: Vec<Passband>,
    #[serde(default)]
    stop: Vec<Stopband>,
    #[serde(default)]
    channels: Vec<GivenChannel>,
    bandwidth_at: Option<BandwidthAt>,
    ripple: Option<Decibels>,
    return_loss: Option<Decibels>,
    vswr: Option<f64>,
    order: Option<usize>,
    #[serde(default)]
    rejection: Vec<Rejection>,
    impedance: Resistance,
    lumped_form: Option<LumpedForm>,
    sides: Option<Sides>,
    topology: Option<String>,
}

impl GivenFilter {
    /// Whether the file has its upper passband first.
    pub fn passes_fall(&self) -> bool {
        !self.pass.is_sorted_by_key(|pass| pass.from.hz())
    }

    pub fn stated(&self) -> Stated {
        Stated {
            bandwidth_at: self.bandwidth_at.is_some(),
            ripple: self.ripple.is_some(),
            lumped_form: self.lumped_form.is_some(),
        }
    }

    /// The reader has seen to it that there is either a `pass`, or a `type`, a `centre` and a `bandwidth`.
    fn band(&self) -> Result<Band> {
        if let (Some(kind), Some(centre), Some(width)) = (self.r#type, self.centre, self.bandwidth) {
            if width >= centre {
                let cause = format!("{width} is not less than the centre, {centre}");
                return Err(refuse(
                    "filter.bandwidth",
                    cause,
                    "check the unit: these filters are about 0.2 to 5 % wide",
                ));
            }
            return Ok(Band { kind, centre, width });
        }
        let band = check_passes(&self.pass, &self.stop)?;
        let (cause, otherwise) = match band.kind {
            _ if self.r#type.is_none_or(|kind| kind == band.kind) => return Ok(band),
            FilterKind::Bandpass => {
                ("one `pass` makes a bandpass", "give a `pass` on each side of the `stop`")
            }
            FilterKind::Bandstop if self.pass.len() == 1 => {
                ("so wide a `pass` beside a `stop` makes a bandstop", "narrow it")
            }
            FilterKind::Bandstop => ("a `stop` between two passbands makes a bandstop", "keep one `pass`"),
        };
        Err(refuse("filter.type", cause, format!("remove `type`, or {otherwise}")))
    }

    /// Each channel is checked as a filter that has its mask, and this one's other keys.
    fn diplexer(mut self, warnings: &mut Vec<Error>) -> Result<Filter> {
        let own = [
            ("pass", !self.pass.is_empty()),
            ("stop", !self.stop.is_empty()),
            ("order", self.order.is_some()),
        ];
        if let Some((key, _)) = own.into_iter().find(|key| key.1) {
            let cause = "a diplexer has this for each channel";
            return Err(refuse(&format!("filter.{key}"), cause, "move it into each of `channels`"));
        }
        let others = [
            ("rejection", !self.rejection.is_empty()),
            ("topology", self.topology.is_some()),
            ("type", self.r#type == Some(FilterKind::Bandstop)),
        ];
        if let Some((key, _)) = others.into_iter().find(|key| key.1) {
            return Err(refuse(&format!("filter.{key}"), "a diplexer cannot have this", "remove the key"));
        }
        let [first, second] = <[_; 2]>::try_from(std::mem::take(&mut self.channels)).map_err(|_| {
            refuse(
                "filter.channels",
                "a diplexer has two channels",
                "add another, or write the one mask under `filter`",
            )
        })?;
        let mut resolved = |index: usize, GivenChannel { pass, stop, order }| {
            if pass.len() != 1 {
                return Err(refuse(
                    &format!("filter.channels[{index}].pass"),
                    "a channel has one passband",
                    "give one `pass`",
                ));
            }
            let filter = Self { pass, stop, order, ..self.clone() }.resolve(warnings);
            filter.map_err(|error| in_channel(error, index))
        };
        // A stopband is usually the other's passband, so passbands that overlap would be blamed on it.
        let bare = |own: &GivenChannel| GivenChannel {
            stop: Vec::new(),
            order: own.order.or(Some(Filter::LEAST_CHANNEL_ORDER)),
            ..own.clone()
        };
        Filter::diplexer([resolved(0, bare(&first))?, resolved(1, bare(&second))?])?;
        Filter::diplexer([resolved(0, first)?, resolved(1, second)?])
    }

    pub fn resolve(mut self, warnings: &mut Vec<Error>) -> Result<Filter> {
        if !self.channels.is_empty() {
            return self.diplexer(warnings);
        }
        let band = self.band()?;
        check_stops(band, &self.stop)?;
        if !self.pass.is_empty() {
            self.bandwidth_at = (self.response == "chebyshev").then_some(BandwidthAt::Ripple);
            self.pass.sort_by(|a, b| a.from.hz().total_cmp(&b.from.hz()));
        }
        if let Some(vswr) = self.vswr
            && (self.return_loss.replace(Decibels::from_db(return_loss_of_vswr(vswr))).is_some()
                || self.ripple.is_some())
        {
            let cause = "this sets the same thing as `return_loss` and `ripple`";
            return Err(refuse("filter.vswr", cause, "keep one of them: the strictest"));
        }
        if self.order.is_none() && self.rejection.is_empty() && self.stop.is_empty() {
            if !self.pass.is_empty() {
                let remedy = "add a `stop` band to have it chosen, or give `order: 3`";
                return Err(refuse("filter.pass", "a passband alone does not decide the order", remedy));
            }
            let remedy =
                "add `order: 3`, or `rejection: [{offset: 35 MHz, at_least: 25 dB}]` to have it chosen";
            return Err(refuse("filter", "neither `order` nor `rejection` is given", remedy));
        }
        self.rejection
            .iter()
            .enumerate()
            .try_for_each(|(i, rejection)| Self::check_offset(band, i, rejection.offset, warnings))?;
        Ok(Filter {
            kind: band.kind,
            response: self.response()?,
            return_loss: self.return_loss,
            ripple_stated: self.ripple.is_some(),
            centre: band.centre,
            bandwidth: band.width,
            bandwidth_at: self.bandwidth_at.unwrap_or(BandwidthAt::ThreeDb),
            order: self.order,
            rejection: self.rejection,
            pass: self.pass,
            stop: self.stop,
            channels: Vec::new(),
            impedance: self.impedance,
            lumped_form: self.lumped_form.unwrap_or(LumpedForm::Inverters),
            sides: self.sides,
            topology: self.topology.map(|name| name.to_lowercase()),
        })
    }

    fn response(&self) -> Result<Response> {
        if self.ripple.is_some() && self.return_loss.is_some() {
            return Err(refuse(
                "filter.return_loss",
                "this and `ripple` set the same thing",
                "keep one of the two: the stricter",
            ));
        }
        if self.response == "chebyshev" {
            let return_loss = self.return_loss.map_or(20.0, Decibels::db);
            let ripple = -10.0 * (1.0 - 10f64.powf(-return_loss / 10.0)).log10();
            // Rounded, so that `check` agrees across maths libraries that differ in the last bit.
            let ripple = Decibels::from_db((ripple * 1e12).round() / 1e12);
            return Ok(Response::Chebyshev { ripple: self.ripple.unwrap_or(ripple) });
        }
        if self.bandwidth_at == Some(BandwidthAt::Ripple) {
            let remedy = "remove the key, or set `response: chebyshev`";
            return Err(refuse("filter.bandwidth_at", "a Butterworth response has no ripple band", remedy));
        }
        Ok(Response::Butterworth)
    }

    fn check_offset(band: Band, index: usize, offset: Frequency, warnings: &mut Vec<Error>) -> Result<()> {
        let key = format!("filter.rejection[{index}].offset");
        let edge = Frequency::from_hz(band.width.hz() / 2.0);
        let (cause, remedy) = match band.kind {
            _ if offset >= band.centre => (
                format!("{offset} is not less than the centre, {}", band.centre),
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
            _ if offset.hz() > band.centre.hz() / 2.0 => {
                let distance = Frequency::from_hz(band.centre.hz() - offset.hz());
                let remedy = format!(
                    "if it is the frequency itself, write its distance from the centre: `{distance}`"
                );
                warnings.push(refuse(&key, format!("{offset} is over half of the centre"), remedy));
                return Ok(());
            }
            _ => return Ok(()),
        };
        Err(refuse(&key, cause, remedy))
    }
}
