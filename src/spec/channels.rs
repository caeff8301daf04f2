//! A diplexer's two channels: checked against each other, and each as a filter of its own.

use std::borrow::Cow;

use super::refusal::refuse;
use super::{Filter, Spec};
use crate::units::Frequency;
use crate::{Error, Result};

/// The least gap between the passbands, over the wider. Nearer, each channel loads the other as heavily as its port does.
const LEAST_GAP: f64 = 0.25;
/// The most distance between their middles, as a share. The pucks have one diameter and differ only in height, and the
/// junction's arms are half a wave long only between the two.
const MOST_APART: f64 = 0.08;

impl Spec {
    /// For each channel of a diplexer, the spec of a filter that has its mask. Any other spec is its own one channel.
    pub(crate) fn channels(&self) -> Vec<Cow<'_, Self>> {
        let own = |filter: &Filter| Cow::Owned(Self { filter: filter.clone(), ..self.clone() });
        if self.filter.is_diplexer() {
            self.filter.channels.iter().map(own).collect()
        } else {
            vec![Cow::Borrowed(self)]
        }
    }
}

impl Filter {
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
pub(crate) fn of_channel(words: &str, index: usize) -> String {
    let own = |key: &str| key.replacen("filter", &format!("filter.channels[{index}]"), 1);
    OWN_KEYS.iter().fold(words.to_owned(), |words, key| words.replace(key, &own(key)))
}

/// Likewise an error.
pub(crate) fn in_channel(error: Error, index: usize) -> Error {
    let key =
        error.key().map(|key| of_channel(if key == "filter.bandwidth" { OWN_KEYS[0] } else { key }, index));
    let hint = error.hint().map(|hint| of_channel(&hint.replace("filter.bandwidth", OWN_KEYS[0]), index));
    hint.into_iter().fold(key.into_iter().fold(error, Error::at_key), Error::with_hint)
}
