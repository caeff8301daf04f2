//! A mask as a list of requirements, and how far a response is inside each.

use std::f64::consts::PI;

use super::limits::CENTRE_ERROR;
use crate::network::Level;
use crate::numeric::{evenly, extremes};
use crate::spec::{Filter, FilterKind};

/// A skirt is followed to this many times the offset at which it starts. Further out it only falls, or stays level.
const SKIRT: f64 = 30.0;
/// What a network must have to spare, for what a drawn filter lacks of it: in decibels of return loss and of
/// attenuation, and as a ratio of insertion losses.
const SPARE_RETURN_LOSS: f64 = 2.0;
const SPARE_ATTENUATION: f64 = 1.5;
const SPARE_LOSS: f64 = 1.12;
/// The share of those that is kept when no network has them all.
const EASED: f64 = 0.35;

/// One level over one band.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Requirement {
    pub level: Level,
    pub band_hz: [f64; 2],
    pub db: f64,
}

impl Requirement {
    /// Those that a spec states, by its mask or otherwise.
    pub fn all(filter: &Filter) -> Vec<Self> {
        let mut all = Vec::new();
        for pass in &filter.pass {
            let band_hz = [pass.from.hz(), pass.to.hz()];
            let matched = pass
                .return_loss
                .into_iter()
                .chain(filter.return_loss)
                .map(|least| least.db())
                .reduce(f64::max);
            all.extend(pass.loss.map(|most| Self { level: Level::Loss, band_hz, db: most.db() }));
            all.extend(matched.map(|db| Self { level: Level::ReturnLoss, band_hz, db }));
        }
        let stop = |band_hz, db| Self { level: Level::Attenuation, band_hz, db };
        all.extend(filter.stop.iter().map(|band| stop([band.from.hz(), band.to.hz()], band.at_least.db())));
        for rejection in &filter.rejection {
            let [low, high] = [-1.0, 1.0].map(|side| filter.centre.hz() + side * rejection.offset.hz());
            let bands = if filter.kind == FilterKind::Bandpass {
                vec![[low; 2], [high; 2]]
            } else {
                vec![[low, high]]
            };
            all.extend(bands.into_iter().map(|band| stop(band, rejection.at_least.db())));
        }
        all
    }

    /// The same, over a band that reaches further each way.
    pub fn widened(self, by_hz: f64) -> Self {
        Self { band_hz: [self.band_hz[0] - by_hz, self.band_hz[1] + by_hz], ..self }
    }

    /// The same within some frequencies, if any of it is.
    pub fn within(self, [low, high]: [f64; 2]) -> Option<Self> {
        let band_hz = [self.band_hz[0].max(low), self.band_hz[1].min(high)];
        (band_hz[0] <= band_hz[1]).then_some(Self { band_hz, ..self })
    }

    /// Where to sample the response of a filter of some order: most closely where its ripples and lobes crowd.
    pub fn frequencies(&self, centre_hz: f64, order: usize) -> Vec<f64> {
        let [low, high] = self.band_hz.map(|hz| hz.max(centre_hz / SKIRT) - centre_hz);
        if low == high {
            return vec![centre_hz + low];
        }
        if low * high <= 0.0 {
            let across = |angle: f64| centre_hz + (high + low - (high - low) * angle.cos()) / 2.0;
            return evenly(0.0, PI, 1 + 4 * order).map(across).collect();
        }
        let [near, far] = if low > 0.0 { [low, high] } else { [high, low] };
        evenly(0.0, 1.0, 20).map(|t| centre_hz + near * (far / near).min(SKIRT).powf(t * t)).collect()
    }

    /// Its figure in decibels, from |S11|² and |S21|².
    pub fn figure(&self, [back, through]: [f64; 2]) -> f64 {
        -10.0 * if self.level == Level::ReturnLoss { back } else { through }.max(1e-30).log10()
    }

    /// The worst of some of its figures.
    pub fn worst(&self, figures: impl IntoIterator<Item = f64>) -> f64 {
        extremes(figures)[usize::from(self.level == Level::Loss)]
    }
}

/// What a network is sought for.
#[derive(Debug, Clone)]
pub(crate) struct Demand {
    pub filter: Filter,
    pub unloaded_q: f64,
    /// What the tracks lose at every frequency.
    pub line_loss_db: f64,
    /// How far the whole response may move with temperature.
    pub drift_hz: f64,
    /// The share of the usual margins to keep.
    pub care: f64,
}

impl Demand {
    /// With no room for drift, and small margins.
    pub fn eased(&self) -> Self {
        Self { drift_hz: 0.0, care: EASED, ..self.clone() }
    }

    /// How far each edge of the mask is moved to its harder side.
    pub fn guard_hz(&self) -> f64 {
        // No more than the screws would be set to anyway.
        self.drift_hz
            + (self.care * CENTRE_ERROR * self.filter.centre.hz()).min(0.03 * self.filter.bandwidth.hz())
    }

    /// The level that can be promised of a filter whose network has some figure.
    pub fn promised(&self, level: Level, figure: f64) -> f64 {
        match level {
            Level::Loss => (figure + self.line_loss_db) * SPARE_LOSS.powf(self.care),
            Level::ReturnLoss => figure - self.care * SPARE_RETURN_LOSS,
            Level::Attenuation => figure - self.care * SPARE_ATTENUATION,
        }
    }

    /// How far that is inside a requirement, in decibels. For a loss it is the ratio of the two, as if of voltages.
    pub fn margin(&self, requirement: &Requirement, figure: f64) -> f64 {
        let promised = self.promised(requirement.level, figure);
        match requirement.level {
            Level::Loss => 20.0 * (requirement.db / promised.max(1e-6)).log10(),
            _ => promised - requirement.db,
        }
    }
}
