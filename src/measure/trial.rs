//! Seeded traces of known filters and resonators, with the faults of a real bench. Each figure must be right, or be
//! marked as doubtful for a cause that the trace has. `DRFILTER_TRIAL_SEED` chooses other traces.
//!
//! A figure that is read from the trace is right if it is that of the continuous response, with its spur and its
//! leakage but with no noise or stray point. One that is fitted is right if it is the resonator's own.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use num_complex::Complex64;

use super::doubt::Cause;
use super::tests::lorentzian;
use super::*;
use crate::numeric::evenly;
use crate::random::Random;

const TRACES: usize = 200;
/// Of a centre or a bandwidth, in bandwidths.
const BAND: f64 = 0.02;
const LOSS_DB: f64 = 0.15;
/// Of a return loss or a rejection. Beyond 40 dB and 100 dB, each is only a lower bound.
const DEPTH_DB: f64 = 1.0;
/// Of a Q or a coupling, as a share of it.
const Q: f64 = 0.05;

/// The draws of the trials of `measure` and `tune`.
pub(crate) struct Draws(Random);

impl Draws {
    pub fn from_environment() -> Self {
        let seed =
            std::env::var("DRFILTER_TRIAL_SEED").map_or(1, |seed| seed.parse().expect("a whole number"));
        Self::seeded(seed)
    }

    pub fn seeded(seed: u64) -> Self {
        Self(Random(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.share()
    }

    /// Evenly in the logarithm.
    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn chance(&mut self, of: f64) -> bool {
        self.0.share() < of
    }

    fn turned(&mut self, size: f64) -> Complex64 {
        Complex64::from_polar(size, self.between(0.0, TAU))
    }

    /// Complex Gaussian noise.
    pub fn noise(&mut self, rms: f64) -> Complex64 {
        let size = rms * (-self.0.share().ln()).sqrt();
        self.turned(size)
    }
}

/// S21 and S11, at an offset from the centre in half-widths of roughly the 3 dB band.
type Waves = Box<dyn Fn(f64) -> [Complex64; 2]>;

struct Device {
    kind: Kind,
    waves: Waves,
    /// The keys of the fitted figures, and their values.
    own: Vec<(&'static str, f64)>,
}

/// A Butterworth or Chebyshev lowpass from its poles and its zeros of reflection, with its 3 dB edge at 1.
fn lowpass(draws: &mut Draws) -> impl Fn(Complex64) -> [Complex64; 2] + use<> {
    let order = draws.between(2.0, 7.0).floor();
    let angles: Vec<f64> = (0..order as usize).map(|k| PI * (k as f64 + 0.5) / order).collect();
    let epsilon = (10f64.powf(draws.between(1.4, 2.5)) - 1.0).sqrt().recip();
    let (a, edge) = (epsilon.recip().asinh() / order, (epsilon.recip().acosh() / order).cosh());
    let (across, along, zeros, gain) = if draws.chance(0.3) {
        (1.0, 1.0, 0.0, 1.0)
    } else {
        (
            a.sinh() / edge,
            a.cosh() / edge,
            edge.recip(),
            (epsilon * 2f64.powf(order - 1.0) * edge.powf(order)).recip(),
        )
    };
    move |s| {
        let below: Complex64 =
            angles.iter().map(|t| s - Complex64::new(-across * t.sin(), along * t.cos())).product();
        let above: Complex64 = angles.iter().map(|t| s - Complex64::I * zeros * t.cos()).product();
        [gain / below, above / below]
    }
}

impl Device {
    /// `q` is the centre over the width.
    fn draw(draws: &mut Draws, kind: Kind, hz: f64, q: f64) -> Self {
        let one = |x: f64| lorentzian(0.5, x);
        let (k, damping) = (draws.decades(0.1, 10.0), draws.decades(0.02, 0.1));
        let (share, mut own) = (k / (1.0 + k), vec![("resonance_hz", hz), ("loaded_q", q)]);
        let waves: Waves = match kind {
            Kind::Diplexer => unreachable!("the trial draws two-ports"),
            Kind::Bandpass | Kind::Bandstop => {
                let lowpass = lowpass(draws);
                own.clear();
                Box::new(move |x| {
                    let s = Complex64::new(damping, x);
                    lowpass(if kind == Kind::Bandpass { s } else { s.inv() })
                })
            }
            Kind::Pair => {
                // From the 2 × 2 coupling matrix. Each resonator's half-width is `loaded`, and four fifths is its port's.
                let loaded = draws.decades(0.1, 0.55);
                let split = 1.0 - loaded / 2.0;
                own = vec![("coupling", split / q)];
                Box::new(move |x| {
                    let each = Complex64::new(loaded, x);
                    let over = 1.6 * loaded / (each * each + split * split);
                    [over * split, 1.0 - over * each]
                })
            }
            Kind::Transmission => {
                let share = draws.decades(0.03, 0.8);
                own.extend([("external_q", 2.0 * q / share), ("output_external_q", 2.0 * q / share)]);
                own.extend([
                    ("unloaded_q", q / (1.0 - share)),
                    ("coupling_factor", share / 2.0 / (1.0 - share)),
                ]);
                Box::new(move |x| [share * one(x), share * one(x) - 1.0])
            }
            Kind::Notch => Box::new(move |x| [1.0 - share * one(x), share * one(x)]),
            Kind::Reflection => Box::new(move |x| [Complex64::ZERO, 2.0 * share * one(x) - 1.0]),
        };
        if matches!(kind, Kind::Notch | Kind::Reflection) {
            own.extend([("external_q", q / share), ("unloaded_q", q * (1.0 + k)), ("coupling_factor", k)]);
        }
        Self { kind, waves, own }
    }

    fn is_peak(&self) -> bool {
        matches!(self.kind, Kind::Bandpass | Kind::Pair | Kind::Transmission)
    }

    /// Which of its waves shows it.
    fn shown_in(&self) -> usize {
        usize::from(self.kind == Kind::Reflection)
    }

    /// A narrower resonance at least a bandwidth beyond the edge: another path, or another dip.
    fn add_spur(self, draws: &mut Draws, reach: f64) -> Self {
        let at = draws.between(3.5, reach) * if draws.chance(0.5) { 1.0 } else { -1.0 };
        let (width, is_peak, index) = (draws.decades(0.02, 0.2), self.is_peak(), self.shown_in());
        let height = (self.waves)(0.0)[0].norm().max((self.waves)(0.8)[0].norm()) * draws.between(0.2, 1.0);
        let size = if is_peak {
            draws.turned(height)
        } else {
            (1.0 - (self.waves)(0.0)[index].norm()) * Complex64::from(draws.between(0.2, 0.8))
        };
        let Self { kind, waves, own } = self;
        let waves = Box::new(move |x: f64| {
            let (mut waves, spur) = (waves(x), size * lorentzian(0.5, (x - at) / width));
            waves[index] = if is_peak { waves[index] + spur } else { waves[index] * (1.0 - spur) };
            waves
        });
        Self { kind, waves, own }
    }

    /// From 60 to 25 dB below the peak or the line; past one resonator, up to as strong as its peak.
    fn add_leakage(self, draws: &mut Draws) -> Self {
        let peak = (self.waves)(0.0)[0].norm();
        let share = if self.kind == Kind::Transmission {
            peak * draws.decades(0.003, (0.05 / peak).min(1.0))
        } else {
            draws.decades(0.001, 0.056)
        };
        let Self { kind, waves, own } = self;
        // Beside a notch, it would be part of the line, and so change the resonator's own couplings.
        let leak = if matches!(kind, Kind::Notch | Kind::Reflection) {
            Complex64::ZERO
        } else {
            draws.turned(share)
        };
        Self { kind, own, waves: Box::new(move |x| [waves(x)[0] + leak, waves(x)[1]]) }
    }

    /// The figures of the continuous response, by the definitions of the manual, with offsets in half-widths.
    fn truth(&self, found: Kind, reach: f64) -> Vec<(&'static str, f64)> {
        let db = |size: f64| -20.0 * size.log10();
        let curve: Vec<(f64, [f64; 2])> =
            evenly(-reach, reach, 20001).map(|x| (x, (self.waves)(x).map(|s| s.norm()))).collect();
        let range = |points: &[&(f64, [f64; 2])], i: usize| {
            crate::numeric::extremes(points.iter().map(|point| point.1[i]))
        };
        let (index, all) = (self.shown_in(), curve.iter().collect::<Vec<_>>());
        let centred: Vec<_> = curve.iter().filter(|point| point.0.abs() < 2.5).collect();
        let [floor, peak] = range(&centred, index);
        let level = if self.is_peak() {
            peak
        } else if found == Kind::Notch {
            1.0
        } else {
            range(&all, index)[1]
        };
        let band = |level: f64| -> Vec<_> {
            let inside =
                |point: &&(f64, [f64; 2])| (point.1[index] > level * FRAC_1_SQRT_2) == self.is_peak();
            let ends = centred.iter().position(inside).zip(centred.iter().rposition(inside));
            ends.map_or(Vec::new(), |(first, last)| centred[first..=last].to_vec())
        };
        let edges = |band: &[&(f64, [f64; 2])]| {
            band.first().zip(band.last()).map_or([0.0; 2], |(low, high)| [low.0, high.0])
        };
        let half_depth = band(floor.hypot(range(&all, index)[1]));
        let inside = if index == 1 { half_depth.clone() } else { band(level) };
        let [low, high] =
            if matches!(found, Kind::Transmission | Kind::Reflection) { [-1.0, 1.0] } else { edges(&inside) };
        let reflection = if self.is_peak() || index == 1 {
            let is_minimum = |three: &[&(f64, [f64; 2])]| three[1].1[1] <= three[0].1[1].min(three[2].1[1]);
            let minima = inside.windows(3).position(is_minimum).zip(inside.windows(3).rposition(is_minimum));
            minima.map_or(range(&inside, 1)[0], |(first, last)| range(&inside[first + 1..last + 2], 1)[1])
        } else {
            let [low, high] = edges(&half_depth);
            let passed: Vec<_> = curve
                .iter()
                .filter(|point| (point.0 - (low + high) / 2.0).abs() > 2.0 * (high - low))
                .collect();
            range(&passed, 1)[1]
        };
        vec![
            ("centre_hz", (low + high) / 2.0),
            ("bandwidth_3db_hz", high - low),
            ("insertion_loss_db", db(level)),
            ("return_loss_db", db(reflection)),
            ("rejection_db", db(floor / level)),
        ]
    }
}

/// What is wrong with a trace.
#[derive(Debug, Default, Clone, Copy, PartialEq)]
struct Faults {
    spur: bool,
    strays: bool,
    leakage: bool,
    noise: bool,
    coarse: bool,
}

impl Faults {
    fn explain(self, cause: Cause, key: &str) -> bool {
        match cause {
            // Leakage puts nulls in a stopband, which may be narrower than the step of a fine sweep.
            Cause::Coarse | Cause::Ragged if self.leakage && key == "rejection_db" => true,
            Cause::Noise => self.noise,
            Cause::Coarse => self.coarse,
            Cause::Ragged => self.strays || self.coarse,
            Cause::Spur => self.spur,
            Cause::Leakage | Cause::Misfit => self.spur || self.leakage,
            Cause::Span | Cause::Ports => false,
        }
    }
}

/// What became of one trace.
struct Outcome {
    faults: Faults,
    warned: bool,
    given: usize,
    doubtful: usize,
    failures: Vec<String>,
}

fn trial(draws: &mut Draws, index: usize) -> Outcome {
    use Kind::{Bandpass, Bandstop, Notch, Pair, Reflection, Transmission};
    let kind = [Bandpass, Bandstop, Transmission, Bandpass, Notch, Pair, Reflection][index % 7];
    let mut fault = || !index.is_multiple_of(5) && draws.chance(0.4);
    let faults = Faults { spur: fault(), strays: fault(), leakage: fault(), noise: fault(), coarse: fault() };
    let (hz, q, reach) = (draws.decades(1e9, 2e10), draws.decades(100.0, 3000.0), draws.between(6.0, 16.0));
    let mut device = Device::draw(draws, kind, hz, q);
    if faults.leakage {
        device = device.add_leakage(draws);
    }
    if faults.spur {
        device = device.add_spur(draws, reach);
    }
    let across = if faults.coarse { draws.decades(3.0, 60.0) } else { draws.decades(400.0, 800.0) };
    let offsets: Vec<f64> =
        evenly(-reach, reach - draws.between(0.0, 2.0 / across), (across * reach) as usize).collect();
    let peak = offsets.iter().map(|&x| (device.waves)(x)[device.shown_in()].norm()).fold(0.0, f64::max);
    let noise = if faults.noise { peak * draws.decades(3e-4, 3e-2) } else { 0.0 };
    let (has_phase, delay, both) = (draws.chance(0.6), draws.between(0.0, 0.3), draws.chance(0.5));
    let shown = if kind == Reflection { 1..2 } else { 0..1 + usize::from(both) };
    let trace = |i: usize| {
        let mut values: Vec<_> = offsets
            .iter()
            .map(|&x| (device.waves)(x)[i] * Complex64::cis(1.0 - delay * x) + draws.noise(noise))
            .collect();
        for _ in 0..if faults.strays { draws.between(1.0, 4.0) as usize } else { 0 } {
            // Half of them fall in or near the band.
            let within = if draws.chance(0.5) { 0.5 } else { 0.75 / reach };
            let at = (draws.between(0.5 - within, 0.5 + within) * values.len() as f64) as usize;
            let size = peak * draws.between(0.05, 1.2);
            values[at] =
                if draws.chance(0.5) { draws.turned(size) } else { values[at] * draws.decades(1e-3, 0.9) };
        }
        let values = values.into_iter().map(|s| if has_phase { s } else { s.norm().into() }).collect();
        Trace { ports: [2 - i, 1], values, has_phase }
    };
    let half_width = hz / q / 2.0;
    let traces = shown.map(trace).collect();
    let sweep = Sweep {
        hz: offsets.iter().map(|x| hz + x * half_width).collect(),
        ports: 2,
        traces,
        ohms: None,
        bias_v: None,
        warnings: Vec::new(),
    };

    let found = figures(&sweep, Setup { kind: None, through: 1.0 }).unwrap();
    let json = serde_json::json!(found);
    let is_clean = faults == Faults::default();
    let mut outcome = Outcome {
        faults,
        warned: !found.warnings.is_empty(),
        given: 0,
        doubtful: found.doubtful.len(),
        failures: Vec::new(),
    };
    let mut fail = |what: String| {
        let setting = format!(
            "{kind:?} {faults:?}, {across:.0} points across, noise {:.4}, phase {has_phase}",
            noise / peak
        );
        outcome
            .failures
            .push(format!("trace {index}: {what}; {setting}; as {:?}, {:?}", found.kind, found.doubtful));
    };
    // A filter of two poles is a pair. Where a model cannot be shown to hold, the general kind is still true.
    let general = if matches!(kind, Bandstop | Notch) { Bandstop } else { Bandpass };
    let is_two_pole = |wave: &Waves| wave(20.0)[0].norm() < 5.0 * wave(40.0)[0].norm();
    match found.kind {
        Some(named) if named == kind || (named == general && !is_clean) => {}
        Some(Pair) if kind == Bandpass && (is_two_pole(&device.waves) || !is_clean) => {}
        // A resonance that cancels its leakage looks like a notch, and must be marked as one that may not be.
        Some(Notch)
            if faults.leakage
                && found.doubtful.get("loaded_q").is_some_and(|causes| causes.contains(&Cause::Leakage)) => {}
        None if faults.coarse || faults.noise => {}
        named => fail(format!("taken as {named:?}: {:?}", found.warnings)),
    }
    // With no phase, a reflection has two unloaded Qs, and a warning gives both.
    if is_clean && found.warnings.len() > usize::from(kind == Reflection && !has_phase) {
        fail(format!("a clean trace has {:?}", found.warnings));
    }
    let truth = device.truth(found.kind.unwrap_or(kind), reach);
    let width = truth[1].1.max(1.0);
    for (key, right) in truth.into_iter().chain(device.own) {
        let Some(value) = json[key].as_f64() else { continue };
        let (error, allowed) = match key {
            "centre_hz" => ((value - hz) / half_width - right, BAND * width),
            "resonance_hz" => ((value - hz) / half_width, BAND * 2.0),
            "bandwidth_3db_hz" => (value / half_width - right, BAND * width),
            "insertion_loss_db" => (value - right, LOSS_DB),
            "return_loss_db" => (value.min(40.0) - right.min(40.0), DEPTH_DB),
            "rejection_db" => (value.min(100.0) - right.min(100.0), DEPTH_DB),
            _ => (value / right - 1.0, Q),
        };
        outcome.given += 1;
        let excused = found
            .doubtful
            .get(key)
            .is_some_and(|causes| causes.iter().any(|&cause| faults.explain(cause, key)));
        if !(error.abs() <= allowed || excused) {
            fail(format!("{key} is {value:.5}, out by {:.1} times what is allowed", error / allowed));
        }
    }
    outcome
}

#[test]
fn each_figure_is_right_or_is_marked_with_its_cause() {
    let mut draws = Draws::from_environment();
    let outcomes: Vec<_> = (0..TRACES).map(|index| trial(&mut draws, index)).collect();
    let count = |test: &dyn Fn(&Outcome) -> bool| outcomes.iter().filter(|outcome| test(outcome)).count();
    let [given, doubtful] =
        outcomes.iter().fold([0; 2], |sum, one| [sum[0] + one.given, sum[1] + one.doubtful]);
    println!(
        "{TRACES} traces: {} clean, {} with no warning, {} with no doubtful figure; {doubtful} of {given} figures doubtful",
        count(&|one| one.faults == Faults::default()),
        count(&|one| !one.warned),
        count(&|one| one.doubtful == 0),
    );
    let failures: Vec<_> =
        outcomes.iter().flat_map(|outcome| &outcome.failures).map(String::as_str).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(3 * doubtful < given, "doubting everything is no way to be right");
}
