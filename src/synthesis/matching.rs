//! Synthesis for lossy resonators.
//!
//! Loss moves every reflection zero of a bandpass off the frequency axis, so the prototype's external Q and couplings
//! no longer give its match. Others do better, but only so far: the zeros' mean distance from the axis is set by the
//! unloaded Q alone, if both ports are to be matched.

use num_complex::Complex64;

use super::Ideal;
use crate::network::Prototype;
use crate::numeric::{evenly, extremes, least_squares, root};
use crate::spec::{Filter, Response};
use crate::units::Decibels;

/// The most by which a coupling or an external Q may leave the prototype's, as a logarithm.
const MOST_CHANGE: f64 = 0.7;
/// The weights of the residuals. The match and the width are constraints; of the networks that keep them, the best
/// has the least shortfall, then the least extra width, then the least change.
const CONSTRAINT: f64 = 300.0;
const SHORTFALL: f64 = 10.0;
const WIDENING: f64 = 0.1;
const CHANGE: f64 = 0.02;
/// A bandstop's ripple is lowered in steps of this ratio, which is 1 dB of return loss, so many times at most.
const LESS_RIPPLE: (f64, i32) = (0.8, 13);

/// What a bandpass is matched for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Match {
    /// The band to match, over the centre frequency.
    pub band: f64,
    /// The greatest |S11| wanted in it.
    pub reflection: f64,
    /// The fraction by which the 3 dB band may widen to get that.
    pub spare_width: f64,
}

/// A bandpass that is its own mirror image. Every value is a fraction of the centre frequency.
struct Ladder {
    /// The reciprocal of the external Q.
    feed: f64,
    couplings: Vec<f64>,
    /// The reciprocal of the unloaded Q.
    damping: f64,
}

impl Ladder {
    fn of(network: &Ideal, unloaded_q: f64) -> Self {
        Self {
            feed: network.external_q[0].recip(),
            couplings: network.couplings.clone(),
            damping: unloaded_q.recip(),
        }
    }

    /// With the feed, and then each coupling and its mirror image, changed by a logarithm.
    fn changed(&self, by: &[f64]) -> Self {
        let last = self.couplings.len().saturating_sub(1);
        let couplings = self.couplings.iter().enumerate().map(|(i, k)| k * by[1 + i.min(last - i)].exp());
        Self { feed: self.feed * by[0].exp(), couplings: couplings.collect(), damping: self.damping }
    }

    /// |S11|² and |S21|² where f / f₀ − f₀ / f has some value.
    fn powers(&self, detuning: f64) -> [f64; 2] {
        let own = Complex64::new(self.damping, detuning);
        let (mut admittance, mut passed) = (own + self.feed, 1.0);
        for k in &self.couplings {
            passed *= k * k / admittance.norm_sqr();
            admittance = own + k * k / admittance;
        }
        let driven = 2.0 * self.feed / (admittance + self.feed);
        [(1.0 - driven).norm_sqr(), driven.norm_sqr() * passed]
    }

    /// |S11| across one half of a band, which is the same as across the other.
    fn reflections(&self, band: f64) -> impl Iterator<Item = f64> + '_ {
        evenly(0.0, band, 10 + 4 * self.couplings.len()).map(|detuning| self.powers(detuning)[0].sqrt())
    }

    /// The 3 dB width, given roughly.
    fn width(&self, roughly: f64) -> f64 {
        let peak =
            extremes(evenly(0.0, roughly, 9 + 4 * self.couplings.len()).map(|at| self.powers(at)[1]))[1];
        let above = |detuning: f64| (2.0 * self.powers(detuning)[1] / peak).ln();
        root(above, 0.2 * roughly, 4.0 * roughly, 1e-12 * roughly).unwrap_or(4.0 * roughly)
    }
}

impl Ideal {
    /// The worst |S11| of a bandpass in a band, with resonators of an unloaded Q.
    pub fn reflection(&self, unloaded_q: f64, band: f64) -> f64 {
        extremes(Ladder::of(self, unloaded_q).reflections(band))[1]
    }

    /// The bandpass nearest to this one that has a match with resonators of an unloaded Q, or else the one that comes
    /// closest to having it. One that has it already is left alone.
    pub fn matched(&self, filter: &Filter, unloaded_q: f64, wanted: Match) -> Self {
        let excess = self.reflection(unloaded_q, wanted.band) - wanted.reflection;
        if excess <= 0.0 {
            return self.clone();
        }
        let first = Ladder::of(self, unloaded_q);
        let width = first.width(self.half_power_width(filter, &vec![unloaded_q; self.order]));
        // The last two unknowns are the widening, and how much of the excess is removed.
        let count = 1 + self.order / 2;
        let residuals = |x: &[f64]| {
            let (ladder, widening, shortfall) = (first.changed(x), x[count], excess - x[count + 1]);
            let over = |reflection: f64| CONSTRAINT * (reflection - wanted.reflection - shortfall).max(0.0);
            let mut residuals: Vec<f64> = ladder.reflections(wanted.band).map(over).collect();
            residuals.push(CONSTRAINT * (ladder.width(width) / width - 1.0 - widening));
            residuals.extend([SHORTFALL * shortfall, WIDENING * widening]);
            residuals.extend(x[..count].iter().map(|by| CHANGE * by));
            residuals
        };
        let mut bounds = vec![[-MOST_CHANGE, MOST_CHANGE]; count];
        bounds.extend([[0.0, wanted.spare_width], [0.0, excess]]);
        let best = first.changed(&least_squares(residuals, &bounds));
        self.with_couplings(filter, best.feed.recip(), &best.couplings)
    }

    /// The Chebyshev bandstop of the most ripple, up to this one's, whose passband has a match between two offsets from
    /// the centre; or else the one that comes closest.
    pub fn matched_notch(&self, filter: &Filter, [near_hz, far_hz]: [f64; 2], reflection: f64) -> Self {
        let Response::Chebyshev { ripple } = filter.response else { return self.clone() };
        let candidate = |step: i32| {
            let response =
                Response::Chebyshev { ripple: Decibels::from_db(ripple.db() * LESS_RIPPLE.0.powi(step)) };
            let network = Self::of_order(&Filter { response, ..filter.clone() }, self.order);
            let (prototype, edge_hz) = (
                Prototype::new(response, self.order),
                network.fractional_bandwidth * filter.centre.hz() / 2.0,
            );
            let worst =
                extremes(evenly(near_hz, far_hz, 41).map(|hz| prototype.attenuation_db(edge_hz / hz)))[1];
            ((1.0 - 10f64.powf(-worst / 10.0)).sqrt().max(reflection), network)
        };
        (0..LESS_RIPPLE.1)
            .map(candidate)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(self.clone(), |best| best.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::Spec;

    const WIDTH: f64 = 1e-3;

    /// The prototype of a return loss, corrected for a loss that is some share of its width, and then matched as well
    /// as can be across its ripple band. Gives the return loss before and after, and the width after.
    fn best(order: usize, return_loss: f64, share: f64, spare_width: f64) -> [f64; 3] {
        let keys =
            format!("centre: 10 GHz, bandwidth: 10 MHz, order: {order}, return_loss: {return_loss} dB");
        let filter = Spec::from_yaml(&format!("filter: {{type: bandpass, {keys}}}")).unwrap().filter;
        let (q, band) = (1.0 / (share * WIDTH), WIDTH / Prototype::new(filter.response, order).half_power());
        let before = Ideal::of_order(&filter, order).corrected_for_loss(&filter, &vec![q; order]).unwrap();
        let after = before.matched(&filter, q, Match { band, reflection: 0.0, spare_width });
        let [was, is] = [&before, &after].map(|network| -20.0 * network.reflection(q, band).log10());
        [was, is, after.half_power_width(&filter, &vec![q; order]) / WIDTH]
    }

    #[test]
    fn without_loss_nothing_beats_chebyshev() {
        for order in 2..=7 {
            let [was, is, width] = best(order, 20.0, 1e-7, 0.0);
            assert!(
                (was - 20.0).abs() < 0.01 && is < 20.1 && (width - 1.0).abs() < 1e-3,
                "{was} {is} {width}"
            );
        }
    }

    #[test]
    fn with_loss_it_finds_the_best_match_that_there_is() {
        // From SciPy's Nelder–Mead on the inverse of the coupling matrix.
        for (order, asked, share, spare, expected) in [
            (2, 20.0, 0.3, 0.0, 14.82),
            (2, 20.0, 0.25, 0.02, 15.97),
            (3, 20.0, 0.6, 0.0, 15.17),
            (3, 25.0, 0.022, 0.02, 26.09),
            (3, 30.0, 0.08, 0.02, 29.48),
        ] {
            let [was, is, width] = best(order, asked, share, spare);
            assert!(is > was && (is - expected).abs() < 0.1, "{was}, then {is} for {expected}");
            assert!((width - 1.0 - spare).abs() < 1e-3, "{width}");
        }
    }

    #[test]
    fn a_single_resonator_reflects_its_share_of_loss() {
        let ladder = Ladder { feed: 0.4, couplings: Vec::new(), damping: 0.2 };
        let [reflected, passed] = ladder.powers(0.0).map(f64::sqrt);
        assert!((reflected - 0.2).abs() + (passed - 0.8).abs() + (ladder.width(1.1) - 1.0).abs() < 1e-9);
    }
}
