//! A mask's bands: checked against each other, and the kind, centre and width of filter that they imply.

use super::refusal::refuse;
use super::{Filter, FilterKind, Passband, Stopband};
use crate::Result;
use crate::numeric::extremes;
use crate::units::Frequency;

/// No bandpass is wider than the first of these shares of its centre. So where a lone passband is, and its stops lie to
/// one side within the second share, they ask for a notch.
const ONE_SIDED_NOTCH: [f64; 2] = [0.065, 0.02];

/// The band that a filter acts on.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub kind: FilterKind,
    pub centre: Frequency,
    pub width: Frequency,
}

impl Band {
    /// The one passband, or the gap that a notch lies in. `None` for any other number of passbands.
    pub fn of(passes: &[Passband], stops: &[Stopband]) -> Option<Self> {
        let (kind, [low, high]) = match passes {
            [only] => match one_sided_gap(only, stops) {
                Some(gap) => (FilterKind::Bandstop, gap),
                None => (FilterKind::Bandpass, [only.from.hz(), only.to.hz()]),
            },
            [a, b] => (FilterKind::Bandstop, [a.to.hz().min(b.to.hz()), a.from.hz().max(b.from.hz())]),
            _ => return None,
        };
        Some(Self {
            kind,
            centre: Frequency::from_hz((low + high) / 2.0),
            width: Frequency::from_hz(high - low),
        })
    }

    fn edges(self) -> Edges {
        [-0.5, 0.5].map(|side| Frequency::from_hz(self.centre.hz() + side * self.width.hz()))
    }
}

/// From a notch's one passband to as far beyond its stops; `None` if the mask is not that of such a notch.
fn one_sided_gap(pass: &Passband, stops: &[Stopband]) -> Option<[f64; 2]> {
    let [low, high] = extremes(stops.iter().flat_map(|stop| [stop.from.hz(), stop.to.hz()]));
    let ([from, to], middle) = ([pass.from.hz(), pass.to.hz()], (low + high) / 2.0);
    let is_notch = !stops.is_empty()
        && to - from > ONE_SIDED_NOTCH[0] * (from + to) / 2.0
        && high - low <= ONE_SIDED_NOTCH[1] * middle;
    let half = (middle - to).max(from - middle);
    (is_notch && (to < low || high < from)).then_some([middle - half, middle + half])
}

impl Filter {
    pub(crate) fn has_mask(&self) -> bool {
        !(self.pass.is_empty() && self.stop.is_empty() && self.channels.is_empty())
    }

    /// The centre that the file gives or implies, from which a rejection's offset counts. For a mask, the designer may put
    /// `centre` elsewhere.
    pub(crate) fn asked_centre(&self) -> Frequency {
        Band::of(&self.pass, &self.stop).map_or(self.centre, |band| band.centre)
    }

    /// The bandwidth that the file gives or implies.
    pub(crate) fn asked_bandwidth(&self) -> Frequency {
        Band::of(&self.pass, &self.stop).map_or(self.bandwidth, |band| band.width)
    }
}

type Edges = [Frequency; 2];

fn show([from, to]: Edges) -> String {
    if from == to { from.to_string() } else { format!("{from} to {to}") }
}

/// Bands that share only an edge count, since one frequency cannot be both passed and stopped.
fn meet(a: Edges, b: Edges) -> bool {
    a[0] <= b[1] && b[0] <= a[1]
}

fn check_edges(key: &str, [from, to]: Edges) -> Result<()> {
    if from > to {
        let remedy = format!("write `from: {to}, to: {from}`, or check the units");
        return Err(refuse(key, format!("the band runs backwards, from {from} down to {to}"), remedy));
    }
    Ok(())
}

/// The band of a mask that has passbands. They are in the file's order, so that an error finds its line.
pub(super) fn check_passes(passes: &[Passband], stops: &[Stopband]) -> Result<Band> {
    let key = |i: usize| format!("filter.pass[{i}]");
    passes.iter().enumerate().try_for_each(|(i, pass)| check_edges(&key(i), [pass.from, pass.to]))?;
    let Some(band) = Band::of(passes, stops) else {
        let remedy = "give one for a bandpass, or two with a `stop` between them for a bandstop";
        return Err(refuse(&key(2), format!("a filter cannot have {} passbands", passes.len()), remedy));
    };
    if band.kind == FilterKind::Bandpass && band.width.hz() < Filter::LEAST_WIDTH_HZ {
        let cause = format!("the passband at {} has no width", band.centre);
        return Err(refuse(
            &key(0),
            cause,
            "give the lowest frequency to pass as `from`, and the highest as `to`",
        ));
    }
    if let [a, b] = passes {
        let (a, b) = ([a.from, a.to], [b.from, b.to]);
        if meet(a, b) || band.width.hz() < Filter::LEAST_WIDTH_HZ {
            let cause = format!("{} overlaps the other passband, {}", show(b), show(a));
            return Err(refuse(
                &key(1),
                cause,
                "join them into one, or leave a gap for a `stop` between them",
            ));
        }
    }
    for (i, stop) in stops.iter().enumerate() {
        let (key, stop) = (format!("filter.stop[{i}]"), [stop.from, stop.to]);
        check_edges(&key, stop)?;
        if let Some(pass) = passes.iter().map(|pass| [pass.from, pass.to]).find(|&pass| meet(pass, stop)) {
            let verb = if stop[0] == pass[1] || stop[1] == pass[0] { "touches" } else { "overlaps" };
            let cause = format!("{} {verb} the passband, {}", show(stop), show(pass));
            return Err(refuse(&key, cause, "move an edge, to leave a gap in which the response can fall"));
        }
    }
    let last = key(passes.len() - 1);
    let what =
        if band.kind == FilterKind::Bandpass { "the passband" } else { "the gap between the passbands" };
    if band.kind == FilterKind::Bandstop && !stops.iter().any(|stop| meet([stop.from, stop.to], band.edges()))
    {
        let remedy = format!("add a `stop` inside {}, or join the two into one", show(band.edges()));
        return Err(refuse(&last, "the two passbands have no `stop` between them", remedy));
    }
    let [least, most] = Filter::CENTRES_HZ.map(Frequency::from_hz);
    if band.centre < least || band.centre > most {
        let cause = format!("the middle of {what}, {}, is not from {least} to {most}", band.centre);
        return Err(refuse(&last, cause, "check the units: no puck serves outside those limits"));
    }
    if band.width >= band.centre {
        let cause =
            format!("{what} is {} wide, which is not less than its centre, {}", band.width, band.centre);
        return Err(refuse(&last, cause, "check the units: these filters are at most about 5 % wide"));
    }
    Ok(band)
}

/// A bandpass stops only what is outside its band, and a bandstop only what is inside.
pub(super) fn check_stops(band: Band, stops: &[Stopband]) -> Result<()> {
    let edges = band.edges();
    stops.iter().enumerate().try_for_each(|(i, stop)| {
        let (key, stop) = (format!("filter.stop[{i}]"), [stop.from, stop.to]);
        check_edges(&key, stop)?;
        let (cause, remedy) = match band.kind {
            FilterKind::Bandpass if meet(stop, edges) => {
                ("overlaps the passband", "move it further from the centre, or narrow the bandwidth")
            }
            FilterKind::Bandstop if stop[0] <= edges[0] || stop[1] >= edges[1] => {
                ("is not inside the band that a bandstop rejects", "move it inside, or widen that band")
            }
            _ => return Ok(()),
        };
        Err(refuse(&key, format!("{} {cause}, {}", show(stop), show(edges)), remedy))
    })
}
