//! The figures of a three-port that passes one band from its first port to each of the others.

use super::reading::figures as of_one_path;
use super::{Figures, Kind, Setup, Sweep};
use crate::network::loss_db;
use crate::{Error, Result};

/// The figures of a sweep: a diplexer's if it shows one, and else those of its first path.
pub(crate) fn figures(sweep: &Sweep, setup: Setup) -> Result<Figures> {
    let may_be = sweep.ports == 3 && setup.kind.is_none_or(|kind| kind == Kind::Diplexer);
    match may_be.then(|| diplexer(sweep, setup)).flatten() {
        Some(found) => Ok(found),
        None if setup.kind == Some(Kind::Diplexer) => Err(Error::input(
            "the file does not show two bands from port 1",
        )
        .with_hint(
            "save three ports with the common jack on port 1, or measure each channel's file as a bandpass",
        )),
        None => of_one_path(sweep, setup),
    }
}

fn diplexer(sweep: &Sweep, setup: Setup) -> Option<Figures> {
    let channel = |port: usize| {
        let own = Some(sweep.between_ports([1, port])).filter(|own| own.transmission().is_some())?;
        let mut found = of_one_path(&own, Setup { kind: Some(Kind::Bandpass), ..setup }).ok()?;
        let (centre, width) = found.centre_hz.zip(found.bandwidth_3db_hz)?;
        // The middle half of the 3 dB band, in which the return loss is read too.
        let points = sweep.between(centre - width / 4.0, centre + width / 4.0);
        let least = |to: usize, from: usize| {
            let trace = sweep.s(to, from).or(sweep.s(from, to))?;
            trace.values[points.clone()].iter().map(|&s| loss_db(s / setup.through)).reduce(f64::min)
        };
        (found.isolation_db, found.other_channel_db) = (least(3, 2), least(5 - port, 1));
        found.parameters.iter_mut().for_each(|name| *name = name.replace('2', &port.to_string()));
        Some((found, centre, width))
    };
    let [(first, a, a_width), (second, b, b_width)] = [channel(2)?, channel(3)?];
    let named = |(own, number): (&Figures, usize)| {
        let name = move |it: &Error| {
            it.hint()
                .into_iter()
                .fold(Error::input(format!("in channel {number}, {}", it.message())), Error::with_hint)
        };
        own.warnings.iter().map(name).collect::<Vec<_>>()
    };
    // A divider behind a filter passes one band to both.
    ((a - b).abs() > a_width.min(b_width) / 2.0).then(|| Figures {
        points: sweep.hz.len(),
        ports: sweep.ports,
        reference_ohm: sweep.ohms.clone(),
        parameters: sweep.traces.iter().map(|trace| trace.name()).collect(),
        kind: Some(Kind::Diplexer),
        warnings: [&first, &second].into_iter().zip(1..).flat_map(named).collect(),
        channels: vec![first, second],
        ..Figures::default()
    })
}
