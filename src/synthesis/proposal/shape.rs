//! The free numbers of a response, and its levels with the resonators' loss.

use num_complex::Complex64;

use crate::network::{Characteristic, Sample, Section, dispersion};
use crate::numeric::extremes;
use crate::spec::{Filter, FilterKind, Response};
use crate::synthesis::Demand;
use crate::synthesis::zeros::FARTHEST;
use crate::units::{Decibels, Frequency};

/// The least distance of a zero from the band's edge, in half widths.
const NEAREST_ZERO: f64 = 0.04;
/// A notch with room to spare starts at this share of the centre, which a line couples with ease, or at so many times
/// the width of its stopband if that is more.
const ROOMY_NOTCH: [f64; 2] = [0.012, 4.0];
/// What one unit of an unknown does: to the logarithm of an edge's offset, and to the return loss in decibels.
pub(super) const EDGE_UNIT: f64 = 0.2;
pub(super) const RETURN_LOSS_UNIT: f64 = 5.0;

#[derive(Clone)]
pub(super) struct Shape {
    pub centre_hz: f64,
    /// Of the ripple band, over the centre.
    pub width: f64,
    pub return_loss_db: f64,
    pub sections: Vec<Section>,
}

/// A value to some significant figures of another.
fn rounded(value: f64, of: f64, figures: i32) -> f64 {
    let power = of.log10().floor() as i32 + 1 - figures;
    let scale = 10f64.powi(power.abs());
    if power < 0 { (value * scale).round() / scale } else { (value / scale).round() * scale }
}

/// The centre and the fractional width from which a fit starts.
pub(super) fn first_band(filter: &Filter) -> [f64; 2] {
    let (centre, half) = (filter.centre.hz(), filter.bandwidth.hz() / 2.0);
    if filter.kind == FilterKind::Bandpass || filter.pass.is_empty() {
        return [centre, filter.fractional_bandwidth()];
    }
    let edges = filter.stop.iter().flat_map(|stop| [stop.from.hz(), stop.to.hz()]);
    let [low, high] = extremes(edges.filter(|hz| (hz - centre).abs() < half));
    let middle = (low + high) / 2.0;
    let roomy = (ROOMY_NOTCH[0] * middle).max(ROOMY_NOTCH[1] * (high - low));
    // A notch is deepest about its stopbands' middle, where the nearer passband limits its width.
    [middle, roomy.min(2.0 * (half - (middle - centre).abs())) / middle]
}

impl Shape {
    /// The unknowns move the lower edge, the upper edge, the return loss, and each zero's distance from the band. A skirt
    /// stays where it is while the other edge moves.
    pub fn moved(&self, x: &[f64]) -> Self {
        let [below, above] = [x[0], x[1]].map(|by| (EDGE_UNIT * by).exp() * self.width / 2.0);
        let shift = 1.0 + (above - below) / 2.0;
        let width = (below + above) / shift;
        let moved = |(section, by): (&Section, &f64)| {
            let zero = section.zeros().into_iter().next_back().unwrap_or_default();
            let beyond = (zero.abs() - 1.0) * by.exp() * self.width / width;
            section.at(zero.signum() * (1.0 + beyond.clamp(NEAREST_ZERO, FARTHEST)))
        };
        Self {
            centre_hz: self.centre_hz * shift,
            width,
            return_loss_db: self.return_loss_db + RETURN_LOSS_UNIT * x[2],
            sections: self.sections.iter().zip(&x[3..]).map(moved).collect(),
        }
    }

    /// The filter of some order that has this shape, with what is not `asked` in round numbers. The shape is rounded with it.
    pub fn settle(&mut self, asked: &Filter, order: usize) -> Filter {
        let mut filter = Filter { order: Some(order), ..asked.clone() };
        if filter.pass.is_empty() {
            return filter;
        }
        let width_hz = rounded(self.width * self.centre_hz, self.width * self.centre_hz / 3.0, 4);
        self.centre_hz = rounded(self.centre_hz, width_hz / 15.0, 3);
        self.width = width_hz / self.centre_hz;
        (filter.centre, filter.bandwidth) =
            (Frequency::from_hz(self.centre_hz), Frequency::from_hz(width_hz));

        let reflected = 10f64.powf(-self.return_loss_db / 10.0);
        if filter.response == Response::Butterworth {
            let power = if filter.kind == FilterKind::Bandpass { 0.5 } else { -0.5 };
            let stretch = (reflected.recip() - 1.0).powf(power / order as f64);
            filter.bandwidth = Frequency::from_hz(rounded(stretch * width_hz, width_hz, 4));
        } else if !filter.ripple_stated {
            let ripple = -10.0 * (1.0 - reflected).log10();
            let ripple = rounded(ripple, ripple, 3);
            self.return_loss_db = -10.0 * (1.0 - 10f64.powf(-ripple / 10.0)).log10();
            filter.response = Response::Chebyshev { ripple: Decibels::from_db(ripple) };
        }
        filter
    }
}

/// A shape's response.
pub(super) struct Lossy<'a> {
    demand: &'a Demand<'a>,
    pub shape: Shape,
    pub characteristic: Characteristic,
}

impl<'a> Lossy<'a> {
    pub fn new(demand: &'a Demand, order: usize, shape: Shape) -> Self {
        let characteristic = match demand.filter.response {
            Response::Butterworth => Characteristic::butterworth(order, shape.return_loss_db),
            Response::Chebyshev { .. } => {
                Characteristic::chebyshev(order, shape.return_loss_db, &shape.sections)
            }
        };
        Self { demand, shape, characteristic }
    }

    /// The shares of the power that are reflected and passed.
    pub fn powers(&self, hz: f64) -> [f64; 2] {
        let (demand, Shape { centre_hz, width, .. }) = (self.demand, &self.shape);
        let at = Complex64::new(hz / centre_hz - centre_hz / hz, -demand.unloaded_q.recip()) / width;
        let [back, through] = self.characteristic.powers(match demand.filter.kind {
            FilterKind::Bandpass => at / dispersion(hz / centre_hz),
            FilterKind::Bandstop => -at.inv(),
        });
        // In its own band a channel is matched with the others' load, and loses nothing by it.
        let is_outside = 2.0 * (hz - centre_hz).abs() > width * centre_hz;
        [back, if is_outside { through * demand.junction_share(hz) } else { through }]
    }

    /// It has no phases.
    pub fn at(&self, hz: f64) -> Sample {
        let [back, through] = self.powers(hz).map(|power| Complex64::from(power.sqrt()));
        Sample { hz, s11: back, s21: through, s12: through, s22: back }
    }
}
