//! A requirement in words.

use super::{Bound, Quantity, Requirement, Source, Span, States};
use crate::network::Level;
use crate::spec::Filter;
use crate::units::{Decibels, Frequency, Power};

impl Requirement {
    /// What kind of requirement it is, such as `return loss`. The tolerance study counts its misses by this.
    pub fn noun(&self) -> &'static str {
        let is_tuned = self.states != States::Centre;
        match (self.quantity, self.source) {
            (_, Source::Pass(_) | Source::Stop(_)) if is_tuned => "mask over the range",
            (_, Source::Rejection(_)) if is_tuned => "rejection over the range",
            (_, Source::Rejection(_)) => "rejection",
            (Quantity::Level(_), _) if is_tuned => "return loss over the range",
            (Quantity::Level(level), _) => level_noun(level),
            (Quantity::Width | Quantity::WidthRatio, _) if is_tuned => "bandwidth over the range",
            (Quantity::Width | Quantity::WidthRatio, _) => "bandwidth",
            (Quantity::Ripple, _) => "ripple",
            (Quantity::Depth, _) => "depth",
            (Quantity::Centre, _) => "centre",
            (Quantity::Clearance, _) => "nearest spurious mode",
            (Quantity::Range, _) => "tuning range",
            (Quantity::Power, _) => "power limit",
            (Quantity::Yield, _) => "yield",
        }
    }

    /// Which one it is, such as `loss, 3.5 GHz to 3.6 GHz`. `filter` is the whole spec's.
    pub fn name(&self, filter: &Filter) -> String {
        let is_tuned = self.states != States::Centre;
        let name = match (self.quantity, self.source, &self.span) {
            (_, Source::Rejection(index), _) => {
                let offset = filter.rejection[index].offset;
                format!("rejection at ±{offset}{}", if is_tuned { " over the range" } else { "" })
            }
            (Quantity::Level(level), _, Span::Fixed(spans)) => {
                let band = match spans[0].map(Frequency::from_hz) {
                    [from, to] if from == to => format!("at {to}"),
                    [from, to] if from.hz() == 0.0 => format!("DC to {to}"),
                    [from, to] => format!("{from} to {to}"),
                };
                format!("{}, {band}{}", level_noun(level), if is_tuned { ", over the range" } else { "" })
            }
            (Quantity::Width, ..) if !is_tuned => "3 dB bandwidth".to_owned(),
            (Quantity::Ripple, ..) => "passband ripple".to_owned(),
            _ => self.noun().to_owned(),
        };
        self.channel.map(|channel| filter.channel_prefix(channel)).unwrap_or_default() + &name
    }

    /// As part of a sentence, such as `the loss from 3.5 GHz to 3.6 GHz`.
    pub fn phrase(&self, filter: &Filter) -> String {
        match (self.quantity, self.source, &self.span) {
            (Quantity::Level(level), Source::Pass(_) | Source::Stop(_), Span::Fixed(spans)) => {
                let [from, to] = spans[0].map(Frequency::from_hz);
                let band = if from == to { format!("at {to}") } else { format!("from {from} to {to}") };
                let channel = self.channel.filter(|_| filter.each_channel().len() > 1);
                let whose = channel.map_or("the".to_owned(), |index| format!("channel {}'s", index + 1));
                let when = if self.states == States::Centre { "" } else { " over the range" };
                format!("{whose} {} {band}{when}", level_noun(level))
            }
            _ => format!("the {}", self.name(filter)),
        }
    }

    /// Its bound, such as `≥ 20 dB`.
    pub fn asked(&self) -> Option<String> {
        let (bound, limit) = (self.bound?, self.limit()?);
        let sign = if matches!(bound, Bound::AtMost(_)) { '≤' } else { '≥' };
        Some(match (self.quantity, bound) {
            (_, Bound::Near { share, .. }) if self.states != States::Centre => {
                format!("within {:.0} %", 100.0 * share)
            }
            (_, Bound::Near { .. }) => Frequency::from_hz(limit).to_string(),
            _ if self.is_stated() => format!("{sign} {}", Decibels::from_db(limit)),
            (Quantity::Ripple, _) => format!("{sign} {limit:.2} dB"),
            (Quantity::Clearance, _) => format!("beyond {:.0} %", 100.0 * limit),
            (Quantity::Range, _) => format!("{sign} {}", Frequency::from_hz(limit)),
            (Quantity::Power, _) => format!("{sign} {:.3}", Power::from_dbm(limit)),
            (Quantity::Yield, _) => format!("{sign} {} %", (1000.0 * limit).round() / 10.0),
            _ => format!("{sign} {limit:.1} dB"),
        })
    }

    /// The key to blame if it is missed. `filter` is the whole spec's.
    pub fn key(&self, filter: &Filter) -> Option<String> {
        let section = filter.channel_key(self.channel.unwrap_or(0));
        Some(match (self.source, self.quantity) {
            (Source::Pass(index), _) => format!("{section}.pass[{index}]"),
            (Source::Stop(index), _) => format!("{section}.stop[{index}]"),
            (Source::Rejection(_), _) => "filter.rejection".to_owned(),
            (Source::Tuning, Quantity::Power) => "tuning.power".to_owned(),
            (Source::Tuning, _) => "tuning.range".to_owned(),
            (Source::Yield, _) => "yield".to_owned(),
            (Source::Response, _) => return None,
        })
    }
}

fn level_noun(level: Level) -> &'static str {
    match level {
        Level::Loss => "loss",
        Level::ReturnLoss => "return loss",
        Level::Attenuation => "attenuation",
    }
}
