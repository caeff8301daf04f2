//! Diagnoses a diplexer one channel at a time. Each is fitted with the other as it was last found, since that loads it.

use std::borrow::Cow;

use super::diagnosis::{Diagnosis, Finding};
use super::locate::Locator;
use super::{data, identity};
use crate::design::{Channel, Design};
use crate::measure::{Sweep, Trace};
use crate::network::{Scale, Value};
use crate::numeric::extremes;
use crate::units::Frequency;
use crate::{Error, Result};

/// The first fit of each channel knows only where the other's band lies.
const ROUNDS: usize = 2;
/// A difference of less than this share of the power may be noise, or the slope of a cable's loss.
const CLEAR: f64 = 0.03;

/// The sweep of each channel with the common port as port 1, from one of three ports or from two of two ports, however
/// they were connected. Its warnings are only those that arise here.
pub(crate) fn of_each_channel(design: &Design, sweeps: &[Sweep]) -> Result<Vec<Sweep>> {
    let channels = &design.spec.filter.channels;
    let mut own = match sweeps {
        [only] if channels.is_empty() => return Ok(vec![Sweep { warnings: Vec::new(), ..only.clone() }]),
        _ if channels.is_empty() => {
            return Err(Error::input("a filter is tuned from one measurement").with_hint("give one file"));
        }
        [whole] if whole.ports == 3 => whole.channel_ports().map(|ports| whole.between_ports(ports)),
        [first, second] if first.ports <= 2 && second.ports <= 2 => {
            [first, second].map(|sweep| sweep.between_ports([1, 2]))
        }
        _ => {
            return Err(Error::input("a diplexer is tuned from a measurement of both its channels").with_hint(
                "give one three-port file, or a two-port file of each channel from the common jack, with a load on the third",
            ));
        }
    };
    let centres = own.iter().map(|sweep| band_hz(design, sweep)).collect::<Option<Vec<_>>>();
    let centres =
        centres.filter(|_| own.iter().all(|sweep| sweep.transmission().is_some())).ok_or_else(|| {
            Error::input("a channel's transmission is missing, or shows no band")
                .with_hint("measure from the common port to each of the others, across both bands")
        })?;
    let apart = channels[1].centre.hz() - channels[0].centre.hz();
    if (centres[1] - centres[0]).abs() < apart.abs() / 3.0 && own.iter().all(identity::shows_band) {
        let at = Frequency::from_hz(centres[0]);
        return Err(Error::input(format!(
            "both channels pass near {at:.4}, as if one had been measured twice"
        ))
        .with_hint("measure from the common port to each of the others"));
    }
    if sweeps.len() == 2 {
        let band = |centre: f64| [-0.5, 0.5].map(|side| centre + side * design.ideal_width());
        own = [(0, 1), (1, 0)]
            .map(|(this, other)| from_common_port(&own[this], &own[other], band(centres[other])));
    }
    // The pucks are of one lot, so the lower channel is still the lower, whichever way it was connected.
    if (centres[1] - centres[0]) * apart < 0.0 {
        own.reverse();
    }
    Ok(own.into())
}

/// One channel's two-port, turned so that port 1 is the common port.
///
/// In the other channel's band, the common port takes in all that the other channel passes, and this channel's own port
/// takes in nothing.
fn from_common_port(sweep: &Sweep, other: &Sweep, [low, high]: [f64; 2]) -> Sweep {
    let mean_power = |sweep: &Sweep, trace: &Trace| {
        let values = &trace.values[sweep.between(low, high)];
        (!values.is_empty()).then(|| values.iter().map(|s| s.norm_sqr()).sum::<f64>() / values.len() as f64)
    };
    let passed = other.transmission().and_then(|trace| mean_power(other, trace)).unwrap_or(0.0);
    let taken_in = |port: usize| {
        // A reflection that was not measured leaves the other to be judged against half of what is passed.
        let Some(trace) = sweep.s(port, port) else { return Some(passed / 2.0) };
        let cables = extremes(trace.values.iter().map(|s| s.norm_sqr()))[1];
        Some(1.0 - mean_power(sweep, trace)? / cables)
    };
    let lead = taken_in(1).zip(taken_in(2)).map_or(0.0, |(first, second)| first - second);
    let mut turned = sweep.between_ports(if lead < -CLEAR { [2, 1] } else { [1, 2] });
    if lead.abs() <= CLEAR && sweep.reflection().is_some() {
        let middle = Frequency::from_hz((low + high) / 2.0);
        turned.warnings.push(Error::input(format!(
            "a channel's sweep does not show the other's band, near {middle:.4}, so its port 1 is taken to be the common port"
        )));
    }
    turned
}

fn band_hz(design: &Design, sweep: &Sweep) -> Option<f64> {
    data::band_hz(sweep, &design.spec.filter, design.ideal_width())
}

/// A finding in a channel's own terms, in those of the whole.
fn of_whole(design: &Design, channel: usize, own: Scale, whole: Scale, finding: Finding) -> Finding {
    let pucks = design.network.outward(channel);
    let puck = |own: usize| pucks[own];
    let widths = own.fractional_bandwidth / whole.fractional_bandwidth;
    let (value, factor) = match finding.value {
        Value::Frequency(own) => (Value::Frequency(puck(own)), widths),
        Value::Coupling(a, b) => (Value::Coupling(puck(a).min(puck(b)), puck(a).max(puck(b))), widths),
        Value::Damping(own) => (Value::Damping(puck(own)), 1.0),
        Value::Feed(end) => (Value::Feed(design.network.feeds_of(channel)[end]), 1.0),
        other => (other, 1.0),
    };
    Finding { value, change: factor * finding.change, doubt: factor * finding.doubt, widths }
}

/// That of the whole, from the sweep of each channel. `scale` is the whole's.
pub(super) fn diagnose(design: &Design, reach_hz: f64, sweeps: &[Sweep], scale: Scale) -> Result<Diagnosis> {
    let channels = design.channels();
    let shifted = |(own, sweep): (&Channel, &Sweep)| {
        let by = band_hz(design, sweep).map_or(0.0, |hz| (hz / own.filter.centre.hz()).ln());
        design.network.channels[own.index]
            .clone()
            .map(|puck| (Value::Frequency(puck), by / scale.fractional_bandwidth))
            .collect::<Vec<_>>()
    };
    let mut changes: Vec<_> = channels.iter().zip(sweeps).map(shifted).collect();
    let mut found: [Result<Diagnosis>; 2] = [0, 1].map(|_| Err(Error::infeasible("it was not fitted")));
    for (round, index) in (0..ROUNDS).flat_map(|round| [(round, 0), (round, 1)]) {
        let mut own = channels[index].clone();
        let loaded = design.circuit.adjusted(changes[1 - index].iter().copied(), scale);
        own.circuit = Cow::Owned(loaded.channel(&design.network, index).into_owned());
        let mut sweep = sweeps[index].clone();
        // The other channel's pucks show in the common port's reflection, and are not yet known.
        if (round == 0 || found[1 - index].is_err()) && sweep.s(2, 2).is_some() {
            sweep.traces.retain(|trace| trace.ports != [1, 1]);
        }
        let locator = Locator { channel: &own, reach_hz };
        found[index] = locator.diagnosis(&sweep, scale.bias).map(|diagnosis| {
            let findings =
                diagnosis.findings.iter().map(|&it| of_whole(design, index, diagnosis.scale, scale, it));
            Diagnosis { findings: findings.collect(), scale, ..diagnosis }
        });
        if let Ok(diagnosis) = &found[index] {
            changes[index] =
                diagnosis.findings.iter().map(|finding| (finding.value, finding.change)).collect();
        }
    }
    let named = |index: usize, error: Error| {
        let cause = format!("in channel {}, {}", index + 1, error.message());
        error.with_message(cause)
    };
    // A channel that passes nothing spoils the fit of the other, so it is blamed first.
    for (index, sweep) in sweeps.iter().enumerate() {
        if let Err(error) = &found[index]
            && !identity::shows_band(sweep)
        {
            return Err(named(index, error.clone()));
        }
    }
    let [first, second] = found;
    let (first, second) = (first.map_err(|error| named(0, error))?, second.map_err(|error| named(1, error))?);
    let mut findings = [first.findings, second.findings].concat();
    findings
        .sort_by_key(|finding| if let Value::Frequency(puck) = finding.value { puck } else { usize::MAX });
    Ok(Diagnosis {
        findings,
        misfit: first.misfit.max(second.misfit),
        scale,
        is_complete: first.is_complete && second.is_complete,
        is_settled: first.is_settled && second.is_settled,
    })
}
