//! A diplexer's two channels: checked against each other, and each as a filter of its own.

use super::refusal::refuse;
use super::{Filter, FilterKind};
use crate::units::Frequency;
use crate::{Error, Result};

/// The least gap between the passbands, over the wider. Nearer, each channel loads the other as heavily as its port does.
const LEAST_GAP: f64 = 0.25;
/// The most distance between their middles, as a share. The pucks have one diameter and differ only in height, and the
/// junction's arms are half a wave long only between the two.
const MOST_APART: f64 = 0.08;

impl Filter {
    /// Each channel, as a filter of its own. A plain filter is its own one channel.
    pub(crate) fn each_channel(&self) -> &[Self] {
        if self.is_diplexer() { &self.channels } else { std::slice::from_ref(self) }
    }

    /// This filter with a response for each of its channels.
    pub(crate) fn with_channels(&self, channels: Vec<Self>) -> Self {
        match <[Self; 1]>::try_from(channels) {
            Ok([only]) => only,
            Err(channels) => Self { channels, ..self.clone() },
        }
    }

    /// The path in the spec of the section that has a channel's keys.
    pub(crate) fn channel_key(&self, channel: usize) -> String {
        if self.is_diplexer() { format!("filter.channels[{channel}]") } else { "filter".to_owned() }
    }

    /// What goes before any words about one channel, such as `channel 2: `. A plain filter needs none.
    pub(crate) fn channel_prefix(&self, channel: usize) -> String {
        if self.is_diplexer() { format!("channel {}: ", channel + 1) } else { String::new() }
    }

    /// What it is, such as `bandpass`.
    pub(crate) fn noun(&self) -> &'static str {
        match self.kind {
            _ if self.is_diplexer() => "diplexer",
            FilterKind::Bandpass => "bandpass",
            FilterKind::Bandstop => "bandstop",
        }
    }

    /// What follows that noun in a sentence, as in `a bandpass filter`.
    pub(crate) fn after_noun(&self) -> &'static str {
        if self.is_diplexer() { "" } else { " filter" }
    }

    /// The numbers of pucks that each channel may have, the fewest in all first.
    pub(crate) fn orders(&self) -> Vec<Vec<usize>> {
        let least = if self.is_diplexer() { Self::LEAST_CHANNEL_ORDER } else { 1 };
        let mut all = vec![Vec::new()];
        for channel in self.each_channel() {
            let own = channel.order.map_or(least..=Self::MAX_ORDER, |order| order..=order);
            let longer = |orders: &Vec<usize>| {
                own.clone().map(|order| [orders, &[order][..]].concat()).collect::<Vec<_>>()
            };
            all = all.iter().flat_map(longer).collect();
            all.retain(|orders| orders.iter().sum::<usize>() <= Self::MAX_ORDER);
        }
        all.sort_by_key(|orders| orders.iter().sum::<usize>());
        all
    }

    pub(crate) fn is_diplexer(&self) -> bool {
        !self.channels.is_empty()
    }

    /// The diplexer of two masks. Its own band runs from the lowest edge of their passbands to the highest.
    pub(super) fn diplexer(channels: [Self; 2]) -> Result<Self> {
        let mut bands = channels.each_ref().map(|channel| [channel.pass[0].from, channel.pass[0].to]);
        bands.sort_by(|a, b| a[0].hz().total_cmp(&b[0].hz()));
        let [[lowest, below], [above, highest]] = bands.map(|band| band.map(Frequency::hz));
        let (key, both) = (
            "filter.channels[1].pass",
            format!("{} to {} and {} to {}", bands[0][0], bands[0][1], bands[1][0], bands[1][1]),
        );
        let (gap, least) = (above - below, LEAST_GAP * (below - lowest).max(highest - above));
        let (middle, apart) = ((lowest + highest) / 2.0, (above + highest - below - lowest) / 2.0);
        let [shown_gap, shown_least, shown_apart, most] =
            [gap, least, apart, MOST_APART * middle].map(Frequency::from_hz);
        let limit =
            format!("leave at least {shown_least:.4} between them, which is a quarter of the wider one");
        if gap <= 0.0 {
            return Err(refuse(key, format!("the channels' passbands overlap: {both}"), limit));
        }
        if gap < least {
            let cause =
                format!("the channels are only {shown_gap:.4} apart, which is too close for the junction");
            return Err(Error::infeasible(cause).with_hint(limit).at_key(key));
        }
        if apart > MOST_APART * middle {
            let cause = format!(
                "the channels' middles are {shown_apart:.4} apart, and the junction serves at most {} %, which is {most:.4}",
                100.0 * MOST_APART
            );
            return Err(Error::infeasible(cause)
                .with_hint("build a filter for each, and join them with a circulator")
                .at_key(key));
        }
        let orders = channels.each_ref().map(|channel| channel.order.unwrap_or(Self::LEAST_CHANNEL_ORDER));
        if orders.iter().sum::<usize>() > Self::MAX_ORDER {
            let cause = format!(
                "{} and {} pucks are more than the limit of {} in all",
                orders[0],
                orders[1],
                Self::MAX_ORDER
            );
            return Err(refuse("filter.channels", cause, "lower an `order`, or leave it out"));
        }
        Ok(Self {
            centre: Frequency::from_hz(middle),
            bandwidth: Frequency::from_hz(highest - lowest),
            order: None,
            pass: Vec::new(),
            stop: Vec::new(),
            channels: channels.to_vec(),
            ..channels[0].clone()
        })
    }
}

/// The keys that a channel has of its own.
const OWN_KEYS: [&str; 3] = ["filter.pass", "filter.stop", "filter.order"];

/// Some words about a filter's keys, as they are about those of a channel, counted from 0.
fn of_channel(words: &str, index: usize) -> String {
    let own = |key: &str| key.replacen("filter", &format!("filter.channels[{index}]"), 1);
    OWN_KEYS.iter().fold(words.to_owned(), |words, key| words.replace(key, &own(key)))
}

/// An error in reading a filter's keys, as it is about those of a channel.
pub(super) fn in_channel(error: Error, index: usize) -> Error {
    let key =
        error.key().map(|key| of_channel(if key == "filter.bandwidth" { OWN_KEYS[0] } else { key }, index));
    let hint = error.hint().map(|hint| of_channel(&hint.replace("filter.bandwidth", OWN_KEYS[0]), index));
    hint.into_iter().fold(key.into_iter().fold(error, Error::at_key), Error::with_hint)
}
