//! The ways in which a spec's values can be changed so as to ask less.

use serde_json::{Value, json};

use super::{Quantity, Requirement, Source};
use crate::network::Level;
use crate::spec::{FilterKind, Sheet, Spec};
use crate::units::round;

/// The keys that say how a filter is to be made, and not what it must do. Those of one list stand or fall together.
const MEANS: [&[&str]; 18] = [
    &["/housing/width"],
    &["/housing/height"],
    &["/spacer/height"],
    &["/spacer/diameter"],
    &["/screws/diameter"],
    &["/feed/arc_radius"],
    &["/adjusters"],
    &["/filter/topology"],
    &["/filter/sides"],
    &["/filter/order"],
    &["/filter/channels/0/order"],
    &["/filter/channels/1/order"],
    &["/tuning/track_width"],
    &["/tuning/tuner"],
    &["/tuning/bias"],
    &["/tuning/varactor"],
    &["/substrate/thickness"],
    &["/resonator/diameter", "/resonator/height"],
];

/// The sections that name its parts and materials.
const PARTS: [&[&str]; 4] = [&["/resonator"], &["/substrate"], &["/spacer"], &["/fab"]];

/// The factor by which a value is changed beyond what a refusal calls for.
pub(crate) const SPARE: f64 = 1.1;
/// The factor by which a value is changed where nothing says how much is needed.
pub(crate) const STRIDE: f64 = 1.6;
/// The least return loss or attenuation that is worth offering. Below that, the bands are moved apart instead.
const LEAST_LEVEL_DB: f64 = 10.0;
/// A loss is not raised for the couplings' sake once it is this high.
const MOST_LOSS_DB: f64 = 10.0;
/// A level is eased this many decibels beyond what was reached, or a loss so many times.
const SPARE_DB: f64 = 1.5;
const SPARE_LOSS: f64 = 1.15;

/// A sheet without each key that says how to make the filter and that it can do without. With `and_parts`, it names no
/// parts either.
pub(crate) fn without_means(sheet: &Sheet, and_parts: bool) -> Sheet {
    let mut freed = sheet.clone();
    let all = MEANS.into_iter().chain(PARTS.into_iter().filter(|_| and_parts));
    for places in all.filter(|places| sheet.get(places[0]).is_some()) {
        let mut without = freed.clone();
        places.iter().for_each(|place| without.set(place, None));
        if without.spec().is_ok() {
            freed = without;
        }
    }
    freed
}

/// The places that are kept or changed together with one.
pub(crate) fn companions(place: &str) -> Vec<String> {
    let own = MEANS.into_iter().find(|places| places.contains(&place));
    own.map_or(vec![place.to_owned()], |places| places.iter().map(|&each| each.to_owned()).collect())
}

/// A spec, and its values as they are being changed.
pub(crate) struct Easing<'a> {
    pub spec: &'a Spec,
    pub sheet: Sheet,
}

impl Easing<'_> {
    pub fn put(&mut self, place: &str, value: f64) {
        self.sheet.set(place, Some(json!(value)));
    }

    pub fn scale(&mut self, place: &str, factor: f64) {
        if let Some(value) = self.sheet.number(place) {
            self.put(place, round(value * factor, 3));
        }
    }

    pub fn shift(&mut self, place: &str, by: f64) {
        if let Some(value) = self.sheet.number(place) {
            self.put(place, (value + by).floor());
        }
    }

    fn section(&self, channel: usize) -> String {
        if self.spec.filter.is_diplexer() {
            format!("/filter/channels/{channel}")
        } else {
            "/filter".to_owned()
        }
    }

    /// The places of the items of a list.
    fn items(&self, list: &str) -> Vec<String> {
        (0..self.sheet.get(list).and_then(Value::as_array).map_or(0, Vec::len))
            .map(|index| format!("{list}/{index}"))
            .collect()
    }

    fn edges(&self, band: &str) -> [f64; 2] {
        ["from", "to"].map(|key| self.sheet.number(&format!("{band}/{key}")).unwrap_or_default())
    }

    /// Sets a band's edges, to a step that is small against the filter's own band.
    fn put_edges(&mut self, band: &str, channel: usize, edges: [f64; 2]) {
        let step = edge_step(self.spec.filter.each_channel()[channel].bandwidth.hz());
        for ((key, hz), before) in ["from", "to"].into_iter().zip(edges).zip(self.edges(band)) {
            if hz != before {
                self.put(&format!("{band}/{key}"), (hz / step).round() * step);
            }
        }
    }

    /// Makes each channel's own band some times as wide, about its middle.
    pub fn widen(&mut self, factor: f64) {
        let is_notch = self.spec.filter.kind == FilterKind::Bandstop;
        self.scale("/filter/bandwidth", factor);
        for channel in 0..self.spec.filter.each_channel().len() {
            let section = self.section(channel);
            // A notch's own band must hold its stopbands and its rejections, so those narrow with it.
            let own = if is_notch { "stop" } else { "pass" };
            for band in
                self.items(&format!("{section}/{own}")).into_iter().filter(|_| !is_notch || factor < 1.0)
            {
                let [from, to] = self.edges(&band);
                self.put_edges(
                    &band,
                    channel,
                    [-0.5, 0.5].map(|side| (from + to) / 2.0 + side * factor * (to - from)),
                );
            }
        }
        for rejection in self.items("/filter/rejection").into_iter().filter(|_| is_notch == (factor < 1.0)) {
            self.scale(&format!("{rejection}/offset"), factor);
        }
    }

    /// Lets every passband lose and reflect a stride more, as far as that is worth offering.
    pub fn ease_passbands(&mut self) {
        for channel in 0..self.spec.filter.each_channel().len() {
            for band in self.items(&format!("{}/pass", self.section(channel))) {
                let [loss, return_loss] = ["loss", "return_loss"].map(|key| format!("{band}/{key}"));
                if self.sheet.number(&loss).is_some_and(|db| db < MOST_LOSS_DB) {
                    self.scale(&loss, STRIDE);
                }
                if let Some(db) = self.sheet.number(&return_loss).filter(|&db| db > LEAST_LEVEL_DB) {
                    self.put(&return_loss, (db - 20.0 * STRIDE.log10()).floor().max(LEAST_LEVEL_DB));
                }
            }
        }
    }

    /// Cuts every band off at a frequency, and leaves out those that lie wholly beyond it.
    pub fn end_at(&mut self, hz: f64) {
        let sections: Vec<String> =
            (0..self.spec.filter.each_channel().len()).map(|channel| self.section(channel)).collect();
        for list in sections.iter().flat_map(|own| [format!("{own}/pass"), format!("{own}/stop")]) {
            let mut kept = Vec::new();
            for band in self.items(&list) {
                let [from, to] = self.edges(&band);
                self.put(&format!("{band}/to"), to.min(hz));
                kept.extend(self.sheet.get(&band).filter(|_| from < hz).cloned());
            }
            if kept.len() < self.items(&list).len() {
                self.sheet.set(&list, (!kept.is_empty()).then_some(Value::Array(kept)));
            }
        }
    }

    pub fn part_all(&mut self, factor: f64) {
        for (channel, filter) in self.spec.filter.each_channel().iter().enumerate() {
            let sources = (0..filter.stop.len())
                .map(Source::Stop)
                .chain((0..filter.rejection.len()).map(Source::Rejection));
            sources.for_each(|source| self.part(channel, source, factor));
        }
    }

    /// Leaves some times as much room between a stopband or a rejection and the passband.
    fn part(&mut self, channel: usize, source: Source, factor: f64) {
        let (filter, section) = (&self.spec.filter.each_channel()[channel], self.section(channel));
        let (centre, half) = (filter.centre.hz(), filter.bandwidth.hz() / 2.0);
        let outer = match (source, filter.kind) {
            (Source::Rejection(index), FilterKind::Bandstop) => {
                return self.scale(&format!("/filter/rejection/{index}/offset"), 1.0 / factor);
            }
            (Source::Rejection(index), FilterKind::Bandpass) => {
                let offset = half + factor * (filter.rejection[index].offset.hz() - half);
                return self.put(&format!("/filter/rejection/{index}/offset"), round(offset, 4));
            }
            (Source::Stop(index), FilterKind::Bandpass) => vec![format!("{section}/stop/{index}")],
            _ if filter.pass.is_empty() => return self.widen(factor),
            _ => self.items(&format!("{section}/pass")),
        };
        // A bandpass's skirts start at the edges of its passband, and a notch's at its middle.
        let inner = if filter.kind == FilterKind::Bandpass { half } else { 0.0 };
        for band in outer {
            let [from, to] = self.edges(&band);
            let moved =
                |hz: f64| centre + (hz - centre).signum() * (inner + factor * ((hz - centre).abs() - inner));
            let edges = if from > centre {
                [moved(from), to.max(moved(from))]
            } else {
                [from.min(moved(to)), moved(to)]
            };
            self.put_edges(&band, channel, edges);
        }
    }

    /// The place of the band or the rejection that states a requirement.
    pub fn place(&self, requirement: &Requirement) -> Option<String> {
        let section = self.section(requirement.channel.unwrap_or(0));
        match requirement.source {
            Source::Pass(index) => Some(format!("{section}/pass/{index}")),
            Source::Stop(index) => Some(format!("{section}/stop/{index}")),
            Source::Rejection(index) => Some(format!("/filter/rejection/{index}")),
            Source::Response | Source::Tuning | Source::Yield => None,
        }
    }

    /// Asks of one requirement no more than the `value` that was reached. `is_lossy` if the resonators' loss is the cause.
    pub fn ease_to(&mut self, requirement: &Requirement, value: f64, is_lossy: bool) {
        let (channel, limit) = (requirement.channel.unwrap_or(0), requirement.limit().unwrap_or_default());
        let Some(band) = self.place(requirement) else {
            return match (requirement.source, requirement.quantity) {
                (_, Quantity::Power) => self.put("/tuning/power", (value - SPARE_DB).floor()),
                (_, Quantity::Yield) => self.put("/yield", (100.0 * value - 2.0).floor() / 100.0),
                (Source::Tuning, _) => self.scale("/tuning/range", (value / limit / SPARE).min(1.0 / SPARE)),
                _ => self.widen(if is_lossy { SPARE * SPARE } else { 1.0 / STRIDE }),
            };
        };
        // Several shortfalls may be of one key, and the worst must win.
        let mut lower = |place: String, db: f64| {
            if self.sheet.number(&place).is_some_and(|asked| asked > db) {
                self.put(&place, db);
            }
        };
        let db = (value.min(limit) - SPARE_DB).floor();
        match requirement.level() {
            Some(Level::Loss) if value.is_finite() => {
                let (place, db) =
                    (format!("{band}/loss"), (10.0 * SPARE_LOSS * value.max(limit)).ceil() / 10.0);
                self.put(&place, self.sheet.number(&place).map_or(db, |asked| asked.max(db)));
            }
            Some(Level::ReturnLoss) if db >= LEAST_LEVEL_DB.min(limit / 2.0) => {
                lower(format!("{band}/return_loss"), db);
                lower("/filter/return_loss".to_owned(), db);
            }
            Some(Level::Attenuation) if db >= LEAST_LEVEL_DB.max(limit / 2.0) => {
                lower(format!("{band}/at_least"), db)
            }
            Some(Level::Attenuation) => self.part(channel, requirement.source, STRIDE),
            _ => self.part_all(STRIDE),
        }
    }
}

/// The step to which the edges of a band of some width are rounded, both in hertz.
pub(crate) fn edge_step(width_hz: f64) -> f64 {
    10f64.powf((width_hz / 200.0).log10().floor())
}
