//! Coupling matrices with any number of ports.
//!
//! A network and a solved field meet in one form, the *clamped* matrix T: the ports first, then the resonators. With
//! the resonators held still, its first block is the scattering matrix. Letting them go gives S = Tₚₚ − Tₚᵣ Tᵣᵣ⁻¹ Tᵣₚ.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::band::{Band, Response, Sample};
use super::dispersion::dispersion;
use super::graph::Network;
use super::prototype::Prototype;
use crate::numeric::Square;
use crate::spec::{BandwidthAt, Filter, FilterKind};

/// Resonators and ports, joined by signed couplings.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CouplingMatrix {
    pub ports: usize,
    pub centre_hz: f64,
    /// Real and symmetric, the ports first. Between two resonators it is k, positive if the mode in which they swing
    /// together is the higher. Between a port and a resonator it is 1 / √Qe. On a resonator's diagonal it is twice
    /// its fractional detuning.
    pub couplings: Square,
    /// Of every resonator.
    pub unloaded_q: f64,
    /// Whether they have a [`dispersion`], as those of a network that was found for a mask do.
    pub is_dispersive: bool,
    /// The susceptance across the first port for each unit of f / f₀ − f₀ / f, over its conductance.
    pub junction_slope: f64,
}

impl CouplingMatrix {
    pub fn new(filter: &Filter, network: &Network, unloaded_q: f64) -> Self {
        let (order, ports) = (network.order, network.ports());
        // The ports, the resonators, and then any nodes that do not resonate.
        let mut links = Vec::new();
        match &network.line {
            None => {
                links.extend(
                    network.couplings.iter().map(|it| (ports + it.pucks[0], ports + it.pucks[1], it.k)),
                );
                let tuned = |puck: usize| 2.0 * network.detunings[puck].ln_1p().sinh();
                links.extend((0..order).map(|puck| (ports + puck, ports + puck, tuned(puck))));
                links.extend(
                    network.feeds.iter().map(|it| (it.port, ports + it.puck, it.external_q.powf(-0.5))),
                );
            }
            Some(line) => {
                // A chain of inverters from port to port. Its inner nodes can be eliminated only if they are even in
                // number, so an odd order gets one more quarter wave.
                let length = order.next_multiple_of(2);
                let node = |i: usize| {
                    if i == 0 {
                        0
                    } else if i + 1 == length {
                        1
                    } else {
                        1 + order + i
                    }
                };
                let inverter =
                    |i: usize| line.impedances_ohm.get(i).map_or(1.0, |ohms| ohms / filter.impedance.ohms());
                links.extend((0..length - 1).map(|i| (node(i), node(i + 1), inverter(i))));
                links.extend(
                    line.external_q.iter().enumerate().map(|(i, q)| (node(i), 2 + i, (2.0 / q).sqrt())),
                );
            }
        }
        let mut all = Square::zeros(links.iter().map(|link| link.0.max(link.1) + 1).max().unwrap_or(0));
        for (a, b, value) in links {
            (all[(a, b)], all[(b, a)]) = (value.into(), value.into());
        }
        // The dispersion is about one centre, which channels do not share.
        let is_dispersive =
            ports == 2 && !network.has_line() && (!filter.pass.is_empty() || network.has_zeros());
        Self {
            is_dispersive,
            junction_slope: network.half_waves as f64 * FRAC_PI_2,
            ports,
            centre_hz: filter.centre.hz(),
            couplings: all.schur(ports + order),
            unloaded_q,
        }
    }

    pub fn order(&self) -> usize {
        self.couplings.size() - self.ports
    }

    /// Its band from the first port to another, which is about that of a filter of some order.
    pub fn band(&self, filter: &Filter, order: usize, port: usize) -> Option<Band> {
        let sample = |hz: f64| Sample::between([0, port], hz, &self.clamped(hz).schur(self.ports));
        let stretch = Prototype::new(filter.response, order).half_power();
        let wider = if filter.kind == FilterKind::Bandpass && filter.bandwidth_at == BandwidthAt::Ripple {
            stretch
        } else {
            1.0
        };
        Response::new(sample).band(filter.kind, filter.centre.hz(), wider * filter.bandwidth.hz())
    }

    /// A = diag(−j, own) − M at a frequency, for which S = 1 + 2j A⁻¹.
    fn system(&self, hz: f64) -> impl Fn(usize, usize) -> Complex64 + '_ {
        let own = Complex64::new(hz / self.centre_hz - self.centre_hz / hz, -1.0 / self.unloaded_q);
        let junction = self.junction_slope * own.re;
        let own = if self.is_dispersive { own / dispersion(hz / self.centre_hz) } else { own };
        move |i, j| {
            let port = Complex64::new(if i == 0 { junction } else { 0.0 }, -1.0);
            f64::from(i == j) * if i < self.ports { port } else { own } - self.couplings[(i, j)]
        }
    }

    /// The most energy that any resonator holds at a frequency, times ω, over the power into the first port.
    pub fn most_stored(&self, hz: f64) -> f64 {
        let (size, system) = (self.couplings.size(), self.system(hz));
        let stored = |node: usize| {
            let entry = |i: usize, j: usize| match (i, j) {
                (0, _) => f64::from(j == 1 + node).into(),
                (_, 0) => f64::from(i == 1).into(),
                _ => system(i - 1, j - 1),
            };
            4.0 * Square::from_fn(1 + size, entry).schur(1)[(0, 0)].norm_sqr()
        };
        (self.ports..size).map(stored).fold(0.0, f64::max)
    }

    /// T at a frequency.
    pub fn clamped(&self, hz: f64) -> Square {
        // The last rows are the ports' currents, which are eliminated.
        let (ports, size, system) = (self.ports, self.couplings.size(), self.system(hz));
        let wave = (-2.0 * Complex64::I).sqrt();
        let entry = |i: usize, j: usize| match (i.min(j), i.max(j)) {
            (a, b) if b < ports => Complex64::from(f64::from(a == b)),
            (a, b) if a < ports => wave * f64::from(b == size + a),
            (a, b) => system(a % size, b % size),
        };
        Square::from_fn(size + ports, entry).schur(size)
    }
}

/// The resonators as they are with every port matched, read from T.
#[derive(Debug, Clone)]
pub(crate) struct Resonances {
    /// In hertz. Its eigenvalues are the poles. Its diagonal holds each resonator's frequency and half of its loaded
    /// linewidth, and the rest half of each coupling times the frequency.
    pub poles: Square,
    /// For each resonator, the wave that it sends into each port. The square of its size is that port's share of the
    /// linewidth, in hertz.
    pub waves: Vec<Vec<Complex64>>,
}

impl Resonances {
    /// The two frequencies at which to know T, for resonators near a third.
    pub fn either_side(hz: f64) -> [f64; 2] {
        [0.999 * hz, 1.001 * hz]
    }

    /// From T at [`Self::either_side`] of a frequency.
    pub fn new(ports: usize, hz: f64, [below, above]: [&Square; 2]) -> Self {
        let (order, [low, high]) = (below.size() - ports, Self::either_side(hz));
        let mean = |i: usize, j: usize| (above[(i, j)] + below[(i, j)]) / 2.0;
        let slope = |i: usize, j: usize| (above[(i, j)] - below[(i, j)]) / (high - low);
        let entry = |i: usize, j: usize| match (i < order, j < order) {
            (true, true) => Complex64::from(f64::from(i == j) * hz),
            (true, false) => Complex64::from(f64::from(i + order == j)),
            (false, true) => mean(ports + i - order, ports + j),
            (false, false) => slope(ports + i - order, ports + j - order),
        };
        let waves = |i: usize| (0..ports).map(|port| mean(port, i) / slope(i, i).sqrt()).collect();
        Self {
            poles: Square::from_fn(2 * order, entry).schur(order),
            waves: (ports..ports + order).map(waves).collect(),
        }
    }

    /// From T at any frequency.
    pub fn of(ports: usize, hz: f64, clamped: impl Fn(f64) -> Square) -> Self {
        Self::new(ports, hz, Self::either_side(hz).map(clamped).each_ref())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Ideal, loss_db};
    use crate::spec::Spec;

    fn matrix(kind: &str, order: usize) -> (Filter, Ideal, CouplingMatrix) {
        let yaml = format!(
            "filter: {{type: {kind}, centre: 3 GHz, bandwidth: 20 MHz, ripple: 0.5 dB, order: {order}}}"
        );
        let filter = Spec::from_yaml(&yaml).unwrap().filter;
        let ideal = Ideal::of_order(&filter, order);
        let matrix = CouplingMatrix::new(&filter, &Network::from(&ideal), 1e15);
        (filter, ideal, matrix)
    }

    #[test]
    fn it_has_the_chebyshev_response_of_either_kind() {
        for (kind, order) in
            ["bandpass", "bandstop"].into_iter().flat_map(|kind| (1..=6).map(move |n| (kind, n)))
        {
            let (filter, ideal, matrix) = matrix(kind, order);
            for hz in [2.96e9, 2.988e9, 2.995e9, 3.008e9, 3.02e9] {
                let omega = (hz / 3e9 - 3e9 / hz) / ideal.fractional_bandwidth;
                let omega = if kind == "bandpass" { omega } else { omega.recip() };
                let exact = Prototype::new(filter.response, order).attenuation_db(omega);
                let s = matrix.clamped(hz).schur(2);
                assert!((loss_db(s[(1, 0)]) - exact).abs() < 1e-6, "{kind} {order} at {hz}");
                assert!((s[(0, 0)].norm_sqr() + s[(1, 0)].norm_sqr() - 1.0).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_lone_resonator_holds_its_external_q_times_the_power_that_it_passes() {
        let (_, ideal, matrix) = matrix("bandpass", 1);
        assert!((matrix.most_stored(3e9) / ideal.external_q[0] - 1.0).abs() < 1e-9);
    }

    #[test]
    fn its_couplings_and_external_qs_are_read_back() {
        let (_, ideal, matrix) = matrix("bandpass", 3);
        let Resonances { poles, waves } = Resonances::of(2, 3e9, |hz| matrix.clamped(hz));
        let linewidth = 3e9 / ideal.external_q[0];
        for (found, exact) in [
            (poles[(1, 1)].re, 3e9),
            (poles[(0, 1)].re, 1.5e9 * ideal.couplings[0]),
            (2.0 * poles[(0, 0)].im, linewidth),
            (waves[2][1].norm_sqr(), linewidth),
        ] {
            assert!((found / exact - 1.0).abs() < 1e-5, "{found} against {exact}");
        }
    }
}
