//! Finds where a filter's pucks are: in the design's band, together somewhere else, or far apart.

use super::data::{self, Data, NEAR};
use super::diagnosis::{Diagnosis, Sought, diagnose};
use super::{identity, search};
use crate::Result;
use crate::design::Channel;
use crate::measure::Sweep;
use crate::network::{Scale, Value};
use crate::units::{Frequency, Voltage};

/// A band that is this many bandwidths from its place is fitted where it lies.
const FAR: f64 = 1.0;

#[derive(Clone, Copy)]
pub(super) struct Locator<'a> {
    pub channel: &'a Channel<'a>,
    /// How far out a puck can be, by its lot and by its adjuster.
    pub reach_hz: f64,
}

impl Locator<'_> {
    /// In bandwidths.
    fn reach(&self) -> f64 {
        self.reach_hz / self.channel.ideal_width()
    }

    /// The frequencies between which a sweep shows every puck, at any bias.
    pub fn span_hz(&self) -> [f64; 2] {
        let (centre, width) = (self.channel.filter.centre, self.channel.ideal_width());
        let range = self.channel.design.tuning.as_ref().map_or(0.0, |tuning| tuning.range_hz() / width);
        data::window(centre, width, self.reach() + NEAR + range)
    }

    /// Where the design has its band at a bias.
    fn centre(&self, bias: Voltage) -> Frequency {
        let (channel, order) = (self.channel, self.channel.network.order);
        let mean =
            |bias| (0..order).map(|puck| channel.circuit.tuned_hz(puck, bias)).sum::<f64>() / order as f64;
        Frequency::from_hz(channel.filter.centre.hz() + mean(bias) - mean(channel.design.bias(None)))
    }

    /// It is an error if the sweep is not of this filter.
    pub fn diagnosis(&self, sweep: &Sweep, bias: Voltage) -> Result<Diagnosis> {
        let (channel, centre) = (self.channel, self.centre(bias));
        let found = self.best_fit(sweep, bias);
        // Pucks that are far apart pass nothing, but those at the ports still show in the reflections.
        let shows_puck = |found: &Diagnosis| {
            let known = (0..channel.network.order)
                .filter_map(|puck| found.known(&channel.circuit, Value::Frequency(puck)));
            known
                .map(|change| centre.hz() * (change * found.scale.fractional_bandwidth).exp())
                .any(|hz| sweep.hz[0] < hz && hz < sweep.hz[sweep.hz.len() - 1])
        };
        if !identity::shows_band(sweep) && !found.as_ref().is_ok_and(shows_puck) {
            // A sweep that misses the design's band has that error instead.
            Data::new(sweep, centre, channel.ideal_width(), NEAR)?;
            return Err(identity::no_band(channel, sweep, self.span_hz().map(Frequency::from_hz)));
        }
        let found = found?;
        identity::another_width(channel, &found).map_or(Ok(found), Err)
    }

    fn best_fit(&self, sweep: &Sweep, bias: Voltage) -> Result<Diagnosis> {
        let (channel, filter, width) = (self.channel, &self.channel.filter, self.channel.ideal_width());
        let centre = self.centre(bias);
        let scale = Scale { fractional_bandwidth: width / filter.centre.hz(), bias };

        let offset_hz = data::band_hz(sweep, filter, width).map_or(0.0, |hz| hz - centre.hz());
        let data =
            |shift_hz: f64, reach| Data::new(sweep, Frequency::from_hz(centre.hz() + shift_hz), width, reach);
        let round = |shift_hz: f64| {
            let middle = (shift_hz / centre.hz()).ln_1p() / scale.fractional_bandwidth;
            let near = data(shift_hz, NEAR)?;
            let alike =
                near.is_complete().then(|| diagnose(channel, &near, scale, Sought::Alike(middle)).ok());
            alike
                .flatten()
                .filter(|found| found.is_settled && found.is_final(near.noise))
                .map_or_else(|| diagnose(channel, &near, scale, Sought::Together(middle)), Ok)
                .map_err(|misfit| identity::poor_fit(misfit, self.span_hz().map(Frequency::from_hz)))
        };
        // One puck that is far out draws the centroid after it, so the fit may be tried in both places.
        let together = match offset_hz.abs() / width {
            widths if widths > FAR => round(offset_hz).or_else(|error| {
                // What stands out in a sweep that misses the design's band need not be the filter's band.
                data(0.0, NEAR)?;
                if widths < 2.0 * FAR { round(0.0).or(Err(error)) } else { Err(error) }
            }),
            _ => round(if offset_hz.abs() > FAR / 2.0 * width { offset_hz } else { 0.0 }),
        };
        let reach = self.reach().max(offset_hz.abs() / width) + NEAR;
        let Ok(whole) = data(0.0, reach) else { return together };
        if together.as_ref().is_ok_and(|found| found.is_settled || !whole.is_complete()) {
            return together;
        }
        let apart = |effort| diagnose(channel, &whole, scale, Sought::Apart(reach, effort));
        let is_final = |found: &Diagnosis| found.is_final(whole.noise);
        let apart = match apart(search::Effort::TheLikeliest) {
            Ok(found) if is_final(&found) => Ok(found),
            Ok(found) => Ok(apart(search::Effort::Every)
                .ok()
                .filter(|other| other.misfit < found.misfit)
                .unwrap_or(found)),
            Err(misfit) if together.as_ref().is_ok_and(is_final) => Err(misfit),
            Err(_) => apart(search::Effort::Every),
        };
        match (apart, together) {
            (Ok(apart), Ok(together)) if together.outdoes(&apart) => Ok(together),
            (Ok(apart), _) => Ok(apart),
            (Err(_), together) => together,
        }
    }
}
