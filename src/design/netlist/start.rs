//! The first guess from which the netlist's circuit is fitted.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::Fitted;
use crate::design::probe::Setting;
use crate::network::{Circuit, Sample, Scale, Value};
use crate::numeric::{evenly, extremes};
use crate::realisation::equivalent::Leads;

/// Where a tuner's diodes are first taken to resonate in parallel, over the centre, if the solution has no such mode.
const COMMON_MODE: f64 = 1.2;
/// The share of its cathodes' capacitance that is first taken to go to the through line.
const FRINGE: f64 = 0.15;
/// How many half waves shorter or longer than its closed form a lopsided filter's lead may be.
const HALF_WAVES: std::ops::RangeInclusive<i32> = -3..=4;

impl Fitted {
    /// Takes the pucks' frequencies from the modes, and the feeds' phase from the reflection. From there the fit
    /// has only one way to go.
    pub(super) fn start(&mut self, settings: &[Setting], scale: Scale) {
        let channels = &settings[..self.circuit.leads().len() - 1];
        for (channel, own) in channels.iter().flat_map(|it| (0..it.pucks_hz.len()).map(move |own| (it, own)))
        {
            let (puck, image) = (channel.first_puck + own, self.image(own, self.order));
            let hz = |setting: &Setting| (setting.pucks_hz[own] + setting.pucks_hz[image]) / 2.0;
            self.circuit.tune_to(puck, hz(channel), scale);
            if let [_, low, high, ..] = settings {
                let range = self.circuit.tuned_hz(puck, high.bias) - self.circuit.tuned_hz(puck, low.bias);
                self.circuit.adjust(
                    Value::Pull(puck),
                    ((hz(high) - hz(low)) / range).clamp(0.3, 3.0).ln(),
                    scale,
                );
            }
        }
        self.place_common_mode(settings);
        match self.form.leads {
            Leads::Known => {}
            Leads::Alike => self.start_both_leads(&settings[0], scale),
            Leads::Unlike => channels.iter().for_each(|channel| self.start_leads(channel, scale)),
        }
    }

    /// Gives both leads of a mirrored filter the phase of its reflection, and finds the sign of its transmission.
    fn start_both_leads(&mut self, setting: &Setting, scale: Scale) {
        let band = evenly(-2.0, 2.0, 41).map(|widths| setting.mean_hz() + widths * setting.width_hz);
        let overlap = |circuit: &Circuit, wave: fn(Sample) -> Complex64| -> Complex64 {
            let response = circuit.response(scale.bias);
            band.clone().map(|hz| wave(response.at(hz)) * wave(setting.response.at(hz)).conj()).sum()
        };
        let lag = overlap(&self.circuit, |s| s.s11).arg() / 2.0;
        (0..2).for_each(|line| self.circuit.adjust(Value::Phase(line), lag, scale));
        self.inverted = overlap(&self.circuit, |s| s.s21).re < 0.0;
    }

    /// Puts the resonance of the tuners where the solution has it at the lowest bias, if the circuit has that.
    pub(super) fn place_common_mode(&mut self, settings: &[Setting]) {
        if let (true, [_, low, _, ..]) = (self.fringes, settings) {
            let above = low.spurious_hz.iter().copied().filter(|&hz| hz > low.mean_hz());
            let [lowest, highest] = extremes(above);
            let hz = if lowest.is_finite() { (lowest + highest) / 2.0 } else { COMMON_MODE * low.mean_hz() };
            self.circuit.place_common_mode(hz, low.bias, FRINGE);
        }
    }

    /// Gives each lead of a lopsided filter the phase of its reflection, and of the lengths that have it, that with the
    /// nearest delay. Half a wave more would be a plain error across a wide band, so S21 gets its sign from a transformer.
    fn start_leads(&mut self, setting: &Setting, scale: Scale) {
        // Only the whole of what was solved is wide enough to tell one length from the next.
        let [low, high] = setting.response.band_hz();
        let band = evenly(-2.0, 2.0, 81)
            .map(|widths| setting.mean_hz() + widths * setting.width_hz)
            .chain(evenly(low, high, 161));
        let solved: Vec<Sample> =
            band.filter(|&hz| setting.response.covers(hz)).map(|hz| setting.response.at(hz)).collect();
        let overlap = |circuit: &Circuit, wave: fn(Sample) -> Complex64| -> Complex64 {
            let response = circuit.between(setting.ports).response(scale.bias);
            solved.iter().map(|&sample| wave(response.at(sample.hz)) * wave(sample).conj()).sum()
        };
        let reflections: [fn(Sample) -> Complex64; 2] = [|s| s.s11, |s| s.s22];
        for (line, wave) in setting.ports.into_iter().zip(reflections) {
            let lag = overlap(&self.circuit, wave).arg() / 2.0;
            let longer = |halves: i32| {
                self.circuit.adjusted([(Value::Phase(line), lag + f64::from(halves) * PI)], scale)
            };
            let tried = HALF_WAVES.map(longer).map(|circuit| (overlap(&circuit, wave).re, circuit));
            if let Some((_, best)) = tried.max_by(|a, b| a.0.total_cmp(&b.0)) {
                self.circuit = best;
            }
        }
        if overlap(&self.circuit, |s| s.s21).re < 0.0 {
            self.circuit.inverted.push(setting.ports[1]);
        }
    }
}
