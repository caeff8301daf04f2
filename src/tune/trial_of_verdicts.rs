//! Seeded responses of every kind of filter, in spec and out of it in each way. `tune` must never say that one which
//! misses meets its spec. `DRFILTER_TRIAL_SEED` chooses others.
//!
//! The truth is read here from the noiseless response on a fine grid, by the rules of `docs/designing.md`.

use std::collections::BTreeMap;

use num_complex::Complex64;
use rayon::prelude::*;

use super::trial::swept;
use super::*;
use crate::design::Channel;
use crate::measure::trial::Draws;
use crate::network::{Circuit, loss_db};
use crate::numeric::{evenly, root};
use crate::requirements::{Place, Quantity, States};
use crate::spec::{Filter, FilterKind, Spec};

const RESPONSES: usize = 200;
const SPECS: [&str; 7] = [
    include_str!("../../examples/bandpass-3.yaml"),
    include_str!("../../examples/bandstop-2.yaml"),
    include_str!("../../examples/bandpass-2-tunable.yaml"),
    include_str!("../../examples/mask-3500.yaml"),
    include_str!("../../examples/mask-triplet.yaml"),
    include_str!("../../examples/mask-notch.yaml"),
    include_str!("../../examples/tunable/tunable-mask.yaml"),
];
const STORED: [&str; 2] = [
    include_str!("../../tests/stored/format-2/design.json"),
    include_str!("../../tests/stored/format-2-diplexer/design.json"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    None,
    OffFrequency,
    OnePuckDetuned,
    Couplings,
    Feeds,
    LossyPucks,
    BadJoint,
    Leak,
    SpuriousMode,
    WeakDiodes,
}

const FAULTS: [Fault; 10] = {
    use Fault::*;
    [
        None,
        OffFrequency,
        OnePuckDetuned,
        Couplings,
        Feeds,
        LossyPucks,
        BadJoint,
        Leak,
        SpuriousMode,
        WeakDiodes,
    ]
};

/// A built filter: a circuit, and what no circuit of ours has.
struct Unit<'a> {
    design: &'a Design,
    circuit: Circuit,
    bias: Voltage,
    /// A factor on the transmission, and a wave that goes round the filter.
    joint: f64,
    leak: f64,
    /// The frequency of a spurious mode, and what it adds to the transmission or takes from it.
    mode: (f64, f64),
}

fn mask_hz(filter: &Filter) -> impl Iterator<Item = [f64; 2]> {
    let passes = filter.pass.iter().map(|pass| [pass.from.hz(), pass.to.hz()]);
    passes.chain(filter.stop.iter().map(|stop| [stop.from.hz(), stop.to.hz()]))
}

impl<'a> Unit<'a> {
    /// The size of its fault is drawn from `least` to 1.
    fn new(design: &'a Design, fault: Fault, least: f64, draws: &mut Draws) -> Self {
        let channel = &design.channels()[0];
        let (filter, order, width) = (channel.filter, design.network.order, design.ideal_width());
        let scale = Scale { fractional_bandwidth: width / filter.centre.hz(), bias: design.bias(None) };
        let mut changes: Vec<_> =
            (0..order).map(|puck| (Value::Frequency(puck), draws.between(-0.004, 0.004))).collect();
        let mut unit = Self {
            design,
            circuit: design.circuit.clone(),
            bias: scale.bias,
            joint: 1.0,
            leak: 0.0,
            mode: (1.0, 0.0),
        };
        let (size, sign) = (draws.decades(least, 1.0), if draws.chance(0.5) { 1.0 } else { -1.0 });
        match fault {
            Fault::None => {}
            Fault::OffFrequency => {
                changes.extend((0..order).map(|puck| (Value::Frequency(puck), sign * size)))
            }
            Fault::OnePuckDetuned => changes.push((Value::Frequency(order - 1), 0.4 * sign * size)),
            Fault::Couplings => changes.extend(design.network.coupled_pairs().map(|(a, b)| {
                (
                    Value::Coupling(a, b),
                    0.2 * sign * size * design.circuit.coupling(a, b) / scale.fractional_bandwidth,
                )
            })),
            Fault::Feeds => changes.extend([0, 1].map(|feed| (Value::Feed(feed), 0.4 * sign * size))),
            Fault::LossyPucks => changes.extend((0..order).map(|puck| (Value::Damping(puck), 1.6 * size))),
            Fault::BadJoint => unit.joint = 1.0 - 0.25 * size,
            Fault::Leak => unit.leak = 0.2 * size,
            Fault::SpuriousMode => {
                let beside = [filter.centre.hz() + 2.0 * width, 1.048 * filter.centre.hz()];
                let [from, to] =
                    mask_hz(filter).filter(|band| band[0] > filter.centre.hz()).last().unwrap_or(beside);
                let height = if filter.kind == FilterKind::Bandpass { 0.3 } else { -0.6 };
                unit.mode = (from + (to - from) * draws.decades(0.05, 1.0), height * size);
            }
            Fault::WeakDiodes => {
                changes.extend((0..order).map(|puck| (Value::Pull(puck), -0.5 * size)));
                unit.bias = design
                    .bias(design.tuning.as_ref().map(|it| if sign > 0.0 { it.steps.len() - 1 } else { 0 }));
            }
        }
        Self { circuit: design.circuit.adjusted(changes, scale), ..unit }
    }

    /// S11, S21 and S22 of a channel.
    fn waves(&self, channel: usize, bias: Voltage) -> impl Fn(f64) -> [Complex64; 3] {
        let response = self.circuit.channel(&self.design.network, channel).response(bias);
        move |hz| {
            let (s, (mode_hz, height)) = (response.at(hz), self.mode);
            let mode = height / Complex64::new(1.0, 1000.0 * (hz / mode_hz - 1.0));
            let through = if height < 0.0 { s.s21 * (1.0 + mode) } else { s.s21 + mode };
            [s.s11, self.joint * through + self.leak * s.s11, s.s22]
        }
    }

    /// The centre, the 3 dB width and the least loss.
    fn band(&self, own: &Channel, bias: Voltage) -> [f64; 3] {
        let (filter, waves, width) = (own.filter, self.waves(own.index, bias), own.ideal_width());
        let reach = 2.5 * width + own.design.tuning.as_ref().map_or(0.0, |it| it.range_hz() / 2.0);
        let grid = evenly(filter.centre.hz() - reach, filter.centre.hz() + reach, 4001);
        let losses: Vec<[f64; 2]> = grid.map(|hz| [hz, loss_db(waves(hz)[1])]).collect();
        let far = evenly(-5.0, 5.0, 41).chain([-20.0, 20.0]).map(|by| filter.centre.hz() + by * width);
        let far = far.filter(|_| filter.kind == FilterKind::Bandstop).map(|hz| loss_db(waves(hz)[1]));
        let best = extremes(losses.iter().map(|point| point[1]).chain(far))[0];
        let is_in = |point: &&[f64; 2]| (point[1] < best + 3.0103) == (filter.kind == FilterKind::Bandpass);
        let [low, high] = extremes(losses.iter().filter(is_in).map(|point| point[0]));
        let (step, over) = (losses[1][0] - losses[0][0], |hz: f64| loss_db(waves(hz)[1]) - best - 3.0103);
        let [low, high] =
            [(low, -step), (high, step)].map(|(hz, by)| root(over, hz, hz + by, 1.0).unwrap_or(hz));
        [(low + high) / 2.0, high - low, best]
    }

    /// The requirements that a channel misses at the bias of its sweep.
    fn misses(&self, own: &Channel) -> Vec<&'static str> {
        let (design, filter, waves) = (own.design, own.filter, self.waves(own.index, self.bias));
        let losses = |wave: usize, [from, to]: [f64; 2]| {
            extremes(evenly(from, to, 1501).map(|hz| loss_db(waves(hz)[wave])))
        };
        let matched = |span: [f64; 2]| losses(0, span)[0].min(losses(2, span)[0]);
        let [centre, width, best] = self.band(own, self.bias);
        if let Some((schedule, tuning)) =
            design.tuning.as_ref().zip(design.spec.tuning.as_ref()).filter(|_| self.bias != design.bias(None))
        {
            let [low, high] =
                [0, schedule.steps.len() - 1].map(|step| self.band(own, design.bias(Some(step)))[0]);
            return Vec::from_iter((high - low < tuning.range.hz()).then_some("range"));
        }
        let mut checks = Vec::new();
        for pass in &filter.pass {
            let span = [pass.from.hz(), pass.to.hz()];
            checks.push(("loss", pass.loss.is_none_or(|most| losses(1, span)[1] <= most.db())));
            checks.push(("return loss", pass.return_loss.is_none_or(|least| matched(span) >= least.db())));
        }
        for stop in &filter.stop {
            checks.push(("attenuation", losses(1, [stop.from.hz(), stop.to.hz()])[0] >= stop.at_least.db()));
        }
        for rejection in &filter.rejection {
            let from = if design.tuning.is_some() { centre } else { filter.centre.hz() };
            let [low, high] = [-1.0, 1.0].map(|side| from + side * rejection.offset.hz());
            let got = match filter.kind {
                FilterKind::Bandpass => loss_db(waves(low)[1]).min(loss_db(waves(high)[1])),
                FilterKind::Bandstop => losses(1, [low, high])[0],
            };
            checks.push(("rejection", got >= rejection.at_least.db()));
        }
        if filter.pass.is_empty() {
            checks.push(("spurious mode", self.mode.1 == 0.0));
            // Only the bounds and the spans are taken from the design's own list.
            let requirements = design.requirements();
            let implied = requirements
                .of_channel(own.index)
                .filter(|it| !it.is_stated() && it.states == States::Centre);
            for requirement in implied {
                let spans = requirement.spans_hz(&Place::nominal(centre)).into_iter();
                let (name, value) = match requirement.quantity {
                    Quantity::Centre => ("centre", centre),
                    Quantity::Width => ("bandwidth", width),
                    Quantity::Level(_) => ("return loss", extremes(spans.map(matched))[0]),
                    Quantity::Depth => ("depth", loss_db(waves(centre)[1]) - best),
                    Quantity::Ripple => {
                        let [least, most] = extremes(spans.flat_map(|span| losses(1, span)));
                        ("ripple", most - least)
                    }
                    _ => continue,
                };
                checks.push((name, requirement.bound.is_none_or(|bound| bound.margin(value) >= 0.0)));
            }
        }
        checks.into_iter().filter(|check| !check.1).map(|check| check.0).collect()
    }

    /// Each channel over its whole mask, through cables that lose 0.9 dB.
    fn sweeps(&self, draws: &mut Draws) -> Vec<Sweep> {
        let (channels, centre) = (self.design.channels(), self.design.spec.filter.centre.hz());
        let edges = channels.iter().flat_map(|own| mask_hz(own.filter)).flatten();
        let [low, high] = extremes(edges.chain([0.95 * centre, 1.05 * centre]));
        let count = (25.0 * (high - low) / self.design.ideal_width()).max(1001.0) as usize;
        let hz: Vec<f64> = evenly(0.999 * low, 1.001 * high, count).collect();
        let (delay, noise) = (draws.between(0.0, 10e-9), draws.decades(2e-5, 5e-4));
        (0..channels.len())
            .map(|channel| swept(hz.clone(), self.waves(channel, self.bias), delay, noise, draws))
            .collect()
    }
}

#[test]
#[ignore = "takes a minute or two; .ci/run runs it"]
fn no_filter_that_misses_is_said_to_meet_its_spec() {
    let estimates = SPECS.iter().map(|spec| Design::quick(&Spec::from_yaml(spec).unwrap()).unwrap());
    let designs: Vec<Design> = estimates.chain(STORED.map(|json| Design::from_json(json).unwrap())).collect();
    let mut draws = Draws::from_environment();
    let seeds: Vec<u64> = (0..RESPONSES).map(|_| draws.between(0.0, 1e15) as u64).collect();
    let judged = |(index, &seed): (usize, &u64)| {
        let (design, fault) = (&designs[index % designs.len()], FAULTS[index % FAULTS.len()]);
        let mut draws = Draws::seeded(seed);
        // Each design first has each fault in full, and then in any degree.
        let least = if index < designs.len() * FAULTS.len() { 0.6 } else { 0.1 };
        let unit = Unit::new(design, fault, least, &mut draws);
        let misses: Vec<&str> = design.channels().iter().flat_map(|own| unit.misses(own)).collect();
        let mut bench = Bench::new(design, &Depths::Unknown).unwrap();
        let advice = bench.advise(&unit.sweeps(&mut draws), Some(unit.bias.volts()));
        let says_met = advice.as_ref().is_ok_and(|advice| advice.meets_spec == Some(true));
        if says_met != misses.is_empty() {
            let said = advice.map(|it| (it.outlook(), it.reasons())).map_err(|error| error.to_string());
            println!("{index}, {}, {fault:?}: it misses {misses:?}, and tune has {said:?}", design.spec.name);
        }
        (if misses.is_empty() { vec!["nothing"] } else { misses }, says_met)
    };
    let mut tally = BTreeMap::<&str, [usize; 2]>::new();
    for (misses, says_met) in seeds.par_iter().enumerate().map(judged).collect::<Vec<_>>() {
        for miss in misses {
            tally.entry(miss).or_default()[usize::from(says_met)] += 1;
        }
    }
    println!("by what is missed, how many were not and were said to meet their spec: {tally:?}");
    let [withheld, passed] = tally.remove("nothing").unwrap();
    assert!(tally.values().all(|&[_, said_to_meet]| said_to_meet == 0));
    assert_eq!(tally.len(), 10, "some way of missing was not drawn");
    assert!(passed > 4 * withheld, "most good filters should be told so");
}
