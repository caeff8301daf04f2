//! The couplings and external Qs that give a response, with and without an allowance for loss.

use num_complex::Complex64;

use crate::network::graph::{Coupling, Feed, SteppedLine};
use crate::network::{Network, Normalised, Prototype, dispersion, ladder_gain};
use crate::numeric::{evenly, extremes, root};
use crate::spec::{BandwidthAt, Filter, FilterKind, Spec};
use crate::{Error, Refusal, Result};

/// One channel's lossless resonators, from its prototype.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Ideal {
    pub order: usize,
    /// The prototype's elements, g₀ to gₙ₊₁.
    pub g: Vec<f64>,
    /// w: the width that the prototype's edge maps to, over the centre frequency.
    pub fractional_bandwidth: f64,
    /// Bandpass: k = w / √(gᵢ gᵢ₊₁). A bandstop has none.
    pub couplings: Vec<f64>,
    /// Bandpass: g₀ g₁ / w at each end. Bandstop: 2 / (w gᵢ) for each puck, on a uniform line whose load is
    /// gₙ₊₁.
    pub external_q: Vec<f64>,
    /// The bandstop between equal ports, which is the one to build.
    pub line: Option<SteppedLine>,
    /// What a bandpass with transmission zeros has besides. Its `couplings` and `external_q` are then its own, and `g`
    /// is that of the filter with the same ripple and no zeros.
    pub zeros: Zeros,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Zeros {
    /// Rising.
    pub hz: Vec<f64>,
    /// The first and the last puck of each triplet or quadruplet, counted from 0, and their signed coupling.
    pub cross_couplings: Vec<(usize, usize, f64)>,
    /// The fraction by which each puck is tuned above the centre.
    pub detunings: Vec<f64>,
}

impl Zeros {
    pub fn is_empty(&self) -> bool {
        self.hz.is_empty()
    }
}

impl Ideal {
    /// The network of a given order, whatever its rejection.
    pub fn of_order(filter: &Filter, order: usize) -> Self {
        let prototype = Prototype::new(filter.response, order);
        let edge = if filter.bandwidth_at == BandwidthAt::Ripple { 1.0 } else { prototype.half_power() };
        let w = match filter.kind {
            FilterKind::Bandpass => filter.fractional_bandwidth() / edge,
            FilterKind::Bandstop => filter.fractional_bandwidth() * edge,
        };
        Self::of_width(filter, prototype.elements(), w)
    }

    fn of_width(filter: &Filter, g: Vec<f64>, w: f64) -> Self {
        let order = g.len() - 2;
        let (couplings, external_q, line) = match filter.kind {
            FilterKind::Bandpass => {
                let couplings = g[1..=order].windows(2).map(|pair| w / (pair[0] * pair[1]).sqrt()).collect();
                (couplings, vec![g[0] * g[1] / w, g[order] * g[order + 1] / w], None)
            }
            FilterKind::Bandstop => {
                let q: Vec<f64> = g[1..=order].iter().map(|g| 2.0 / (w * g)).collect();
                // An inverter K between series resonators i and i + 1 scales the second by K².
                let step = |i: usize| if 2 * i == order { (g[i] / g[i + 1]).sqrt() } else { 1.0 };
                let line = SteppedLine {
                    external_q: (0..order).map(|i| q[i.min(order - 1 - i)]).collect(),
                    impedances_ohm: (1..order).map(|i| filter.impedance.ohms() * step(i)).collect(),
                };
                (Vec::new(), q, Some(line))
            }
        };
        Self { order, g, fractional_bandwidth: w, couplings, external_q, line, zeros: Zeros::default() }
    }

    /// The bandpass whose prototype has some zeros, and maps to a ripple band of some centre and fractional width.
    pub fn with_zeros(
        filter: &Filter,
        [centre_hz, w]: [f64; 2],
        prototype: &Normalised,
        zeros: &[f64],
    ) -> Self {
        let (matrix, order) = (&prototype.matrix, prototype.matrix.nrows());
        let hz = |omega: f64| centre_hz * (w * omega / 2.0).asinh().exp();
        let mut zeros = Zeros {
            hz: zeros
                .iter()
                .map(|&zero| (0..4).fold(centre_hz, |near, _| hz(zero * dispersion(near / centre_hz))))
                .collect(),
            cross_couplings: prototype
                .sections
                .iter()
                .map(|&[first, last]| (first, last, w * matrix[(first, last)]))
                .collect(),
            detunings: (0..order).map(|puck| hz(matrix[(puck, puck)]) / filter.centre.hz() - 1.0).collect(),
        };
        zeros.hz.sort_by(f64::total_cmp);
        Self {
            fractional_bandwidth: w,
            couplings: (1..order).map(|next| w * matrix[(next - 1, next)]).collect(),
            external_q: vec![(w * prototype.feed.powi(2)).recip(); 2],
            zeros,
            ..Self::of_order(filter, order)
        }
    }

    /// The fraction by which a puck is tuned above the centre.
    pub fn detuning(&self, puck: usize) -> f64 {
        self.zeros.detunings.get(puck).copied().unwrap_or(0.0)
    }

    /// The same shape of response, `factor` times as wide.
    pub fn widened(&self, filter: &Filter, factor: f64) -> Self {
        Self::of_width(filter, self.g.clone(), self.fractional_bandwidth * factor)
    }

    /// The bandpass of the same order that has an external Q at each end, and some couplings.
    pub(super) fn with_couplings(&self, filter: &Filter, external_q: f64, couplings: &[f64]) -> Self {
        let w = self.fractional_bandwidth;
        let mut g = vec![1.0, w * external_q];
        couplings.iter().for_each(|k| g.push((w / k).powi(2) / g[g.len() - 1]));
        g.push(w * external_q / g[self.order]);
        Self::of_width(filter, g, w)
    }

    /// The network to build from resonators of these unloaded Qs, so that the 3 dB width with loss is the
    /// spec's. A ripple bandwidth has no meaning with loss, and is left alone.
    pub fn corrected_for_loss(&self, filter: &Filter, unloaded_q: &[f64]) -> Result<Self> {
        if filter.bandwidth_at == BandwidthAt::Ripple {
            return Ok(self.clone());
        }
        let excess = |log_factor: f64| {
            let width = self.widened(filter, log_factor.exp()).half_power_width(filter, unloaded_q);
            width / filter.fractional_bandwidth() - 1.0
        };
        let Some(log_factor) = root(excess, -3.0, 3.0, 1e-9).filter(|&x| excess(x).abs() < 1e-4) else {
            let q = extremes(unloaded_q.iter().copied())[0];
            let message = format!(
                "resonators with an unloaded Q of {q:.0} cannot make a band as narrow as {}",
                filter.bandwidth
            );
            return Err(Error::refused(Refusal::TooLossy, message).at_key("filter.bandwidth"));
        };
        Ok(self.widened(filter, log_factor.exp()))
    }

    /// The 3 dB width over the centre frequency, with loss; zero for a notch that is not 3 dB deep.
    pub fn half_power_width(&self, filter: &Filter, unloaded_q: &[f64]) -> f64 {
        let w = self.fractional_bandwidth;
        // The argument is f / f₀ − f₀ / f, which at either edge is the fractional width.
        let gain = |detuning: f64| {
            ladder_gain(&self.g, |i| {
                let s = Complex64::new(unloaded_q[i].recip(), detuning) / w;
                if filter.kind == FilterKind::Bandpass { s } else { s.inv() }
            })
        };
        let edge = Prototype::new(filter.response, self.order).half_power();
        let blur = 4.0 / extremes(unloaded_q.iter().copied())[0];
        let (reach, peak) = match filter.kind {
            FilterKind::Bandpass => (2.0 * w * edge + blur, extremes(evenly(0.0, w, 101).map(gain))[1]),
            FilterKind::Bandstop => {
                let passband = evenly(1e-6, 1.0, 101).map(|omega| gain(w / omega));
                (w + (w * blur).sqrt() * 2.0 * self.order as f64 + 2.0 * w / edge, extremes(passband)[1])
            }
        };
        let mut scan: Vec<f64> = evenly(reach * 1e-6, reach, 81).collect();
        if filter.kind == FilterKind::Bandpass {
            scan.reverse();
        }
        let above = |detuning: f64| gain(detuning) - peak / 2.0;
        match scan.iter().position(|&detuning| above(detuning) > 0.0) {
            None => reach,
            Some(0) => scan[0],
            Some(i) => root(above, scan[i - 1], scan[i], 1e-12 * reach).unwrap_or(scan[i]),
        }
    }

    /// The lossless attenuation at a frequency.
    pub fn attenuation_db(&self, filter: &Filter, hz: f64) -> f64 {
        let ratio = hz / filter.centre.hz();
        let omega = (ratio - ratio.recip()) / self.fractional_bandwidth;
        let omega = if self.line.is_some() { omega.recip() } else { omega };
        Prototype::new(filter.response, self.order).attenuation_db(omega)
    }
}

impl From<&Ideal> for Network {
    fn from(ideal: &Ideal) -> Self {
        let along =
            ideal.couplings.iter().enumerate().map(|(puck, &k)| Coupling { pucks: [puck, puck + 1], k });
        let across =
            ideal.zeros.cross_couplings.iter().map(|&(first, last, k)| Coupling { pucks: [first, last], k });
        let ends = [0, ideal.order - 1].into_iter().zip(&ideal.external_q).enumerate();
        let feeds = ends.map(|(port, (puck, &external_q))| Feed { puck, port, external_q });
        Self {
            order: ideal.order,
            channels: std::iter::once(0..ideal.order).collect(),
            detunings: (0..ideal.order).map(|puck| ideal.detuning(puck)).collect(),
            couplings: along.chain(across).collect(),
            feeds: if ideal.line.is_some() { Vec::new() } else { feeds.collect() },
            line: ideal.line.clone(),
            zeros_hz: ideal.zeros.hz.clone(),
            half_waves: 0,
            g: ideal.g.clone(),
            fractional_bandwidth: ideal.fractional_bandwidth,
        }
    }
}

impl Network {
    /// Whether it has the channels that a spec asks for, and each is of the type that is asked.
    pub(crate) fn is_for(&self, Spec { filter, tuning, .. }: &Spec) -> bool {
        let is_bandpass =
            |own: &Filter| own.kind == FilterKind::Bandpass && own.pass.len() == 1 && !own.is_diplexer();
        self.has_line() == (filter.kind == FilterKind::Bandstop)
            && self.channels.len() == filter.each_channel().len()
            && (filter.channels.is_empty()
                || self.ports() > 2 && tuning.is_none() && filter.channels.iter().all(is_bandpass))
    }
}
