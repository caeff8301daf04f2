//! What a spec asks, as one list, and the one judge of it.
//!
//! A [`Requirement`] bounds a quantity, in a channel, over a span, in some states. The search, the design loop's target,
//! the verdict, `tolerance`, `tune` and the page all read this list, and each brings its own [`Evidence`] to the judge.
//! Only this module knows a mask from a centre and a bandwidth.

mod band;
pub(crate) mod easing;
pub(crate) mod errors;
mod judge;
mod list;
mod reach;
mod sense;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use judge::{Evidence, Finding, Place, Point, held_to_range};
pub(crate) use list::{Requirements, SPURIOUS_CLEARANCE, ideal_width, stated};
pub(crate) use reach::{band_reach_hz, sweep_reach_hz};
pub(crate) use sense::Sense;

use crate::network::Level;

/// One limit on one quantity.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Requirement {
    /// Counted from 0; `None` if it is of the whole filter.
    pub channel: Option<usize>,
    pub quantity: Quantity,
    pub span: Span,
    pub states: States,
    /// `None` if the quantity is only reported.
    pub bound: Option<Bound>,
    pub source: Source,
}

/// What may be required.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    /// The worst in the span, in decibels.
    Level(Level),
    /// From the least loss in the span to the most, in decibels.
    Ripple,
    /// The loss in the span beyond the passband's, in decibels.
    Depth,
    /// Midway between the 3 dB points, in hertz.
    Centre,
    /// Between the 3 dB points, in hertz.
    Width,
    /// That width, over the one at the centre setting.
    WidthRatio,
    /// From the centre to the nearest spurious mode, as a share of the centre.
    Clearance,
    /// The span through which the centre tunes, in hertz. Only as much counts as has its middle within a `Span::Fixed`.
    Range,
    /// The most that the diodes bear at the input, in dBm.
    Power,
    /// The share of built filters that can be tuned into spec.
    Yield,
}

/// The frequencies at which a quantity is read, as intervals in hertz.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Span {
    None,
    /// At the centre setting. At another, they slide as far as the band is tuned.
    Fixed(Vec<[f64; 2]>),
    /// Offsets from wherever the band's centre is.
    AboutBand(Vec<[f64; 2]>),
}

/// The settings of a tunable filter in which a requirement holds. A fixed filter has only the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum States {
    Centre,
    /// Every step of the bias.
    Steps,
    /// The first and the last step.
    Ends,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    AtLeast(f64),
    AtMost(f64),
    /// Within a share of a value, either way.
    Near {
        value: f64,
        share: f64,
    },
}

/// What in the spec gave rise to a requirement. Bands and rejections count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Pass(usize),
    Stop(usize),
    Rejection(usize),
    /// The type, the centre, the bandwidth and the prototype.
    Response,
    Tuning,
    Yield,
}

impl Bound {
    /// The limit, or the value to be near.
    pub fn value(self) -> f64 {
        let (Self::AtLeast(value) | Self::AtMost(value) | Self::Near { value, .. }) = self;
        value
    }

    /// By how much a value is inside it, in the value's own unit.
    pub fn margin(self, found: f64) -> f64 {
        match self {
            Self::AtLeast(least) => found - least,
            Self::AtMost(most) => most - found,
            Self::Near { value, share } => share * value - (found - value).abs(),
        }
    }
}

impl Requirement {
    pub fn level(&self) -> Option<Level> {
        if let Quantity::Level(level) = self.quantity { Some(level) } else { None }
    }

    /// The value of its bound.
    pub fn limit(&self) -> Option<f64> {
        self.bound.map(Bound::value)
    }

    /// Whether the spec itself gives its frequencies.
    pub fn is_stated(&self) -> bool {
        matches!(self.source, Source::Pass(_) | Source::Stop(_) | Source::Rejection(_))
    }

    /// Whether it is a level in one of the spec's `pass` or `stop` bands.
    pub fn is_band(&self) -> bool {
        matches!(self.source, Source::Pass(_) | Source::Stop(_))
    }

    /// Its intervals, for a band that lies at some place.
    pub fn spans_hz(&self, place: &Place) -> Vec<[f64; 2]> {
        let (spans, origin) = match &self.span {
            Span::None => return Vec::new(),
            Span::Fixed(spans) => (spans, place.slide_hz),
            Span::AboutBand(offsets) => (offsets, place.centre_hz),
        };
        spans.iter().map(|span| span.map(|hz| (origin + hz).max(DC * place.centre_hz))).collect()
    }
}

/// This share of the centre stands for every lower frequency.
pub(crate) const DC: f64 = 1e-3;

/// The size of a wave that is some decibels down.
pub(crate) fn amplitude(db: f64) -> f64 {
    10f64.powf(-db / 20.0)
}
