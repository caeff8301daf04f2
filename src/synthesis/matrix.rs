//! The coupling matrix of a network that was synthesised for a filter.

use std::f64::consts::FRAC_PI_2;

use crate::network::{Band, CouplingMatrix, Network, Prototype, Response, Sample};
use crate::numeric::Square;
use crate::spec::{BandwidthAt, Filter, FilterKind};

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

    /// Its band from the first port to another, which is about that of a filter of some order.
    pub fn band(&self, filter: &Filter, order: usize, port: usize) -> Option<Band> {
        let sample = |hz: f64| Sample::between([0, port], hz, &self.clamped(hz).schur(self.ports));
        let stretch = Prototype::new(filter.response, order).half_power();
        let wider = if filter.kind == FilterKind::Bandpass && filter.bandwidth_at == BandwidthAt::Ripple {
            stretch
        } else {
            1.0
        };
        Response::new(sample).band(filter, filter.centre.hz(), wider * filter.bandwidth.hz())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Resonances, loss_db};
    use crate::spec::Spec;
    use crate::synthesis::Ideal;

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
