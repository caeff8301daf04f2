//! Seeded filters with known errors, measured in full or in part. The values that `tune` gives must lie within the
//! uncertainty that it states. `DRFILTER_TRIAL_SEED` chooses other filters.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::*;

use crate::measure::Trace;
use crate::measure::trial::Draws;
use crate::network::Value;
use crate::network::circuit::Edge;
use crate::numeric::evenly;
use crate::spec::Spec;

const FILTERS: usize = 200;
const SPECS: [&str; 5] = [
    include_str!("../../examples/bandpass-2.yaml"),
    include_str!("../../examples/bandpass-3.yaml"),
    include_str!("../../examples/bandpass-4.yaml"),
    include_str!("../../examples/bandstop-2.yaml"),
    include_str!("../../examples/bandstop-3.yaml"),
];
/// The name of each way to measure, which of S11, S21 and S22 it has, and whether it has their phases.
const WAYS: [(&str, std::ops::Range<usize>, bool); 4] = [
    ("two-port", 0..3, true),
    ("one path", 0..2, true),
    ("transmission", 1..2, true),
    ("magnitudes", 0..2, false),
];

/// The advice on one sweep, with any text of `--depths`.
pub(super) fn tune(design: &Design, sweep: &Sweep, depths: &str) -> Result<Advice> {
    let depths = if depths.is_empty() { Depths::Unknown } else { depths.parse()? };
    Bench::new(design, &depths)?.advise(std::slice::from_ref(sweep), None)
}

/// How a built filter differs from its design. All but the detunings are factors.
pub(super) struct Built {
    pub detunings_hz: Vec<f64>,
    pub couplings: Vec<f64>,
    /// On 1 / Qe.
    pub feeds: Vec<f64>,
    pub losses: Vec<f64>,
}

impl Built {
    /// S11, S21 and S22 of a bandpass from the textbook coupling matrix, which is not the circuit that `tune` fits.
    pub fn by_coupling_matrix<'a>(&'a self, design: &'a Design) -> impl Fn(f64) -> [Complex64; 3] + 'a {
        let circuit = &design.circuit;
        let feed =
            |edge: &Edge| if let Edge::Feed { external_q } = edge { Some(1.0 / external_q) } else { None };
        let feeds: Vec<f64> =
            circuit.graph.edge_weights().filter_map(feed).zip(&self.feeds).map(|(a, b)| a * b).collect();
        let couplings: Vec<f64> =
            self.couplings.iter().enumerate().map(|(i, by)| by * circuit.coupling(i, i + 1)).collect();
        move |hz| {
            let diagonal = |(i, (_, puck)): (usize, (_, crate::network::circuit::Resonator))| {
                let own = puck.hz + self.detunings_hz[i];
                Complex64::new(self.losses[i] / puck.q.unwrap(), hz / own - own / hz)
            };
            let mut diagonal: Vec<_> = circuit.resonators().enumerate().map(diagonal).collect();
            let last = diagonal.len() - 1;
            diagonal[0] += feeds[0];
            diagonal[last] += feeds[1];
            let determinant = |from: usize, to: usize| {
                let step = |[before, now]: [Complex64; 2], i: usize| {
                    [
                        now,
                        diagonal[i] * now
                            + if i > from { couplings[i - 1].powi(2) * before } else { Complex64::ZERO },
                    ]
                };
                (from..to).fold([Complex64::ONE; 2], step)[1]
            };
            let over = 2.0 / determinant(0, last + 1);
            let through = (feeds[0] * feeds[1]).sqrt() * couplings.iter().product::<f64>();
            [
                1.0 - over * feeds[0] * determinant(1, last + 1),
                over * through,
                1.0 - over * feeds[1] * determinant(0, last),
            ]
        }
    }

    /// Those of a bandstop, from its design's circuit with the errors put in.
    fn by_circuit(&self, design: &Design) -> impl Fn(f64) -> [Complex64; 3] + use<> {
        let (mut circuit, scale) =
            (design.circuit.clone(), Scale { fractional_bandwidth: 1.0, bias: design.bias(None) });
        for (i, hz) in self.detunings_hz.iter().enumerate() {
            circuit.adjust(Value::Frequency(i), (hz / design.spec.filter.centre.hz()).ln_1p(), scale);
            circuit.adjust(Value::Feed(i), self.feeds[i].ln(), scale);
            circuit.adjust(Value::Damping(i), self.losses[i].ln(), scale);
        }
        let response = circuit.response(scale.bias);
        move |hz| {
            let sample = response.at(hz);
            [sample.s11, sample.s21, sample.s22]
        }
    }
}

/// S11, S21 and S22 through cables of some delay that lose 0.9 dB.
pub(super) fn swept(
    hz: Vec<f64>,
    waves: impl Fn(f64) -> [Complex64; 3],
    delay: f64,
    noise: f64,
    draws: &mut Draws,
) -> Sweep {
    let trace = |(i, (ports, length)): (usize, ([usize; 2], f64))| {
        let value = |&hz: &f64| {
            waves(hz)[i] * Complex64::from_polar(0.9, -TAU * hz * delay * length) + draws.noise(noise)
        };
        Trace { ports, values: hz.iter().map(value).collect(), has_phase: true }
    };
    let traces = [([1, 1], 0.8), ([2, 1], 1.0), ([2, 2], 1.2)].into_iter().enumerate().map(trace).collect();
    Sweep { hz, ports: 2, traces, ohms: None, bias_v: None, warnings: Vec::new() }
}

/// How many values were within their uncertainty, outside it, and withheld.
type Tally = [usize; 3];

/// The tallies of one filter's detunings and of its couplings.
fn trial(design: &Design, way: usize, draws: &mut Draws) -> [Tally; 2] {
    let (order, width, centre) = (design.network.order, design.ideal_width(), design.spec.filter.centre.hz());
    let bandpass = !design.network.has_line();
    // Pucks from one batch err together, and a filter may be nearly tuned or far from it.
    let common = if draws.chance(0.2) { draws.between(-2.0, 2.0) } else { 0.0 };
    let spread = draws.decades(0.05, 1.0);
    let mut factors =
        |count: usize, most: f64| (0..count).map(|_| draws.between(-most, most).exp()).collect::<Vec<_>>();
    let (couplings, feeds, losses) =
        (factors(order - 1, 0.1), factors(if bandpass { 2 } else { order }, 0.15), factors(order, 0.5));
    let detunings_hz = (0..order).map(|_| width * (common + draws.between(-spread, spread))).collect();
    let built = Built { detunings_hz, couplings, feeds, losses };

    let hz: Vec<f64> =
        evenly(centre - 4.5 * width, centre + 4.5 * width, draws.between(201.0, 802.0) as usize).collect();
    let (delay, noise) = (draws.between(0.0, 20e-9), draws.decades(1e-4, 1e-2));
    let mut sweep = if bandpass {
        swept(hz, built.by_coupling_matrix(design), delay, noise, draws)
    } else {
        swept(hz, built.by_circuit(design), delay, noise, draws)
    };
    let (name, kept, has_phase) = WAYS[way].clone();
    sweep.traces = sweep.traces[kept].to_vec();
    for trace in sweep.traces.iter_mut().filter(|_| !has_phase) {
        *trace =
            Trace { values: trace.values.iter().map(|s| s.norm().into()).collect(), has_phase, ..*trace };
    }

    let Ok(advice) = tune(design, &sweep, "") else { return [[0, 0, order], [0; 3]] };
    let mut tallies = [[0; 3]; 2];
    for (screw, right) in advice.screws.iter().zip(&built.detunings_hz) {
        let outside =
            screw.detuning_hz.zip(screw.uncertainty_hz).map(|(hz, doubt)| (hz - right).abs() > doubt);
        tallies[0][outside.map_or(2, usize::from)] += 1;
        if outside == Some(true) {
            println!("{}, {name}: {screw:?} should be {right:.0} Hz", design.spec.name);
        }
    }
    let factors = built.couplings.iter().filter(|_| bandpass).chain(&built.feeds);
    for (coupling, factor) in advice.couplings.iter().zip(factors) {
        tallies[1][usize::from((coupling.error + 1.0 - factor).abs() > coupling.uncertainty)] += 1;
    }
    tallies
}

#[test]
#[ignore = "takes a minute or two"]
fn values_lie_within_their_uncertainty() {
    let designs = SPECS.map(|spec| Design::quick(&Spec::from_yaml(spec).unwrap()).unwrap());
    let (mut draws, mut tallies) = (Draws::from_environment(), [[[0; 3]; 2]; WAYS.len()]);
    for index in 0..FILTERS {
        let way = index % WAYS.len();
        let found = trial(&designs[index % designs.len()], way, &mut draws);
        tallies[way]
            .as_flattened_mut()
            .iter_mut()
            .zip(found.as_flattened())
            .for_each(|(sum, count)| *sum += count);
    }
    for ((name, ..), [detunings, couplings]) in WAYS.iter().zip(tallies) {
        println!(
            "{name}: within, outside and withheld are {detunings:?} detunings and {couplings:?} couplings"
        );
    }
    for kind in 0..2 {
        let [within, outside] = [0, 1].map(|i| tallies.iter().map(|way| way[kind][i]).sum::<usize>());
        assert!(100 * within >= 95 * (within + outside), "{outside} of {} are outside", within + outside);
    }
    for [within, _, withheld] in tallies[..2].iter().map(|way| way[0]) {
        assert!(10 * withheld < within, "a transmission and a reflection should settle nearly every puck");
    }
}

#[test]
#[ignore = "takes half a minute; .ci/run runs it"]
fn pucks_that_are_bandwidths_apart_are_led_in_from_the_ports() {
    lead_in(&SPECS);
}

#[test]
#[ignore = "takes a minute or two; .ci/run runs it"]
fn six_pucks_that_are_bandwidths_apart_are_led_in_too() {
    lead_in(&["filter: {type: bandpass, centre: 3.26 GHz, bandwidth: 14 MHz, order: 6}"]);
}

/// Each puck is anywhere within 1.3 % of its place, which is two or three bandwidths each way. Those that are advised are
/// put right, until all are.
fn lead_in(specs: &[&str]) {
    let (mut draws, mut failures) = (Draws::from_environment(), 0);
    for spec in specs {
        let design = Design::quick(&Spec::from_yaml(spec).unwrap()).unwrap();
        let (order, width, centre) =
            (design.network.order, design.ideal_width(), design.spec.filter.centre.hz());
        let (bandpass, mut rounds) = (!design.network.has_line(), Vec::new());
        for _ in 0..12 {
            let mut factors =
                |count: usize| (0..count).map(|_| draws.between(-0.04, 0.04).exp()).collect::<Vec<_>>();
            let (couplings, feeds, losses) =
                (factors(order - 1), factors(if bandpass { 2 } else { order }), factors(order));
            let detunings_hz = (0..order).map(|_| centre * draws.between(-0.013, 0.013)).collect();
            let (mut built, mut count) = (Built { detunings_hz, couplings, feeds, losses }, 0);
            while built.detunings_hz.iter().any(|hz| hz.abs() > 0.04 * width) {
                let hz: Vec<f64> = evenly(0.97 * centre, 1.03 * centre, 1601).collect();
                let sweep = match bandpass {
                    true => swept(hz, built.by_coupling_matrix(&design), 9e-9, 1e-3, &mut draws),
                    false => swept(hz, built.by_circuit(&design), 9e-9, 1e-3, &mut draws),
                };
                let context =
                    format!("{}, round {count}, out by {:?} Hz", design.spec.name, built.detunings_hz);
                let advice = match tune(&design, &sweep, "") {
                    Ok(advice) if count < 1 + order / 2 => advice,
                    other => {
                        println!(
                            "{context}: {}",
                            other.map_or_else(|e| e.to_string(), |_| "too slow".into())
                        );
                        failures += 1;
                        break;
                    }
                };
                let is_whole = advice.screws.iter().all(|screw| screw.detuning_hz.is_some());
                assert!(is_whole == advice.next.is_none(), "{context}: {advice:?}");
                built
                    .detunings_hz
                    .iter_mut()
                    .zip(&advice.screws)
                    .for_each(|(hz, screw)| *hz -= screw.detuning_hz.unwrap_or(0.0));
                count += 1;
            }
            rounds.push(count);
        }
        println!("{order} pucks, {:?}: {rounds:?} rounds", design.spec.filter.kind);
    }
    assert_eq!(failures, 0, "filters were not brought in");
}
