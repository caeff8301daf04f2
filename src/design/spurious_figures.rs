//! The lines of a design's summary that tell of its spurious modes.

use super::channels::Channel;
use super::figures::{Figure, hertz};
use super::solved::Peak;
use crate::network::Level;
use crate::requirements::{Requirement, Sense};

impl Channel<'_> {
    /// The nearest place at which a bandpass passes again, or a bandstop stops again.
    pub(super) fn spurious_band_figures(&self) -> Vec<Figure> {
        let filter = self.filter;
        let sense = Sense::of(filter);
        let (level, [slight, strong]) = (sense.outside[0], sense.spurious_db);
        let name = format!("first spurious {}", sense.words.spurious);
        let Some(wide) = self.path().and_then(|path| path.wide.as_ref()) else {
            let is_asked = self.path().is_none()
                && self.design.requirements().of_channel(self.index).any(Requirement::is_band);
            let from = hertz(self.design.next_modes().from * filter.asked_centre().hz(), 3);
            let expected = format!("expected from about {from}; an estimate solves no spurious mode");
            return Vec::from_iter(is_asked.then(|| Figure::new(name, expected)));
        };
        let offset = |peak: &Peak| peak.hz / filter.asked_centre().hz() - 1.0;
        let first = |limit_db: f64| {
            let peaks = wide.spurious.iter().filter(|peak| level.margin_db(peak.loss_db, limit_db) < 0.0);
            peaks.min_by(|a, b| offset(a).abs().total_cmp(&offset(b).abs()))
        };
        let place = |peak: &Peak| {
            format!("{}, {:+.1} %, {:.1} dB", hertz(peak.hz, 4), 100.0 * offset(peak), -peak.loss_db)
        };
        let ([low, high], side) = (wide.span_hz(), if level == Level::Loss { "below" } else { "above" });
        let none = || format!("none {side} -{slight} dB from {} to {}", hertz(low, 4), hertz(high, 4));
        let stronger = first(strong).filter(|peak| first(slight).is_some_and(|other| other.hz != peak.hz));
        let stronger = stronger.map(|peak| Figure::new(format!("first {side} -{strong} dB"), place(peak)));
        [Figure::new(name, first(slight).map_or_else(none, place))].into_iter().chain(stronger).collect()
    }
}
