//! Words the way from a spec to the nearest one that builds.

use serde_json::Value;

use super::words::listed;
use crate::spec::{Sheet, Spec};
use crate::units::Frequency;
use crate::{Error, Refusal};

/// The places at which two sheets differ.
pub(super) fn changes(from: &Sheet, to: &Sheet) -> Vec<String> {
    fn walk(place: String, from: Option<&Value>, to: Option<&Value>, found: &mut Vec<String>) {
        match (from, to) {
            (Some(Value::Object(a)), Some(Value::Object(b))) => {
                for key in a.keys().chain(b.keys().filter(|key| !a.contains_key(*key))) {
                    walk(format!("{place}/{key}"), a.get(key), b.get(key), found);
                }
            }
            (Some(Value::Array(a)), Some(Value::Array(b))) if a.len() == b.len() => {
                for (index, (a, b)) in a.iter().zip(b).enumerate() {
                    walk(format!("{place}/{index}"), Some(a), Some(b), found);
                }
            }
            _ if from != to => found.push(place),
            _ => {}
        }
    }
    let mut found = Vec::new();
    walk(String::new(), from.get(""), to.get(""), &mut found);
    found
}

pub(super) fn is_edge(place: &str) -> bool {
    place.ends_with("/from") || place.ends_with("/to")
}

/// A place in a sheet as a key, such as `filter.pass[0].loss`.
fn key(place: &str) -> String {
    let step =
        |name: &str| if name.parse::<usize>().is_ok() { format!("[{name}]") } else { format!(".{name}") };
    place.split('/').skip(1).map(step).collect::<String>().trim_start_matches('.').to_owned()
}

/// The way from one sheet to another, in words.
fn edits(asked: &Sheet, nearest: &Sheet) -> String {
    let places = changes(asked, nearest);
    let parent = |place: &String| place.rsplit_once('/').unwrap_or_default().0.to_owned();
    let mut edits = Vec::new();
    for siblings in places.chunk_by(|a, b| parent(a) == parent(b)) {
        let (set, left): (Vec<_>, Vec<_>) = siblings.iter().partition(|place| nearest.get(place).is_some());
        let value = |place: &String| nearest.shown(place).unwrap_or_default();
        let edges = ["from", "to"].map(|edge| asked.number(&format!("{}/{edge}", parent(&siblings[0]))));
        if let ([Some(from), Some(to)], false) = (edges.map(|hz| hz.map(Frequency::from_hz)), set.is_empty())
        {
            let entry = |place: &&String| {
                format!("`{}: {}`", place.rsplit('/').next().unwrap_or_default(), value(place))
            };
            let entries: Vec<String> = set.iter().map(entry).collect();
            edits.push(format!("set {} in the band from {from} to {to}", listed(&entries)));
        } else {
            edits.extend(set.into_iter().map(|place| format!("set {} to {}", key(place), value(place))));
        }
        if !left.is_empty() {
            edits.push(format!(
                "leave out {}",
                listed(&left.into_iter().map(|place| key(place)).collect::<Vec<_>>())
            ));
        }
    }
    edits.join(", and ")
}

/// An error with the `nearest` spec, and the way to it from the one `asked` as its hint. It blames a place, or else the
/// first that changes.
pub(crate) fn offer(
    spec: &Spec,
    mut cause: Error,
    [asked, nearest]: [&Sheet; 2],
    blamed: Option<&String>,
) -> Error {
    let width = |spec: &Spec| {
        spec.filter.each_channel().iter().map(|own| own.fractional_bandwidth()).fold(0.0, f64::max)
    };
    let is_too_strong =
        matches!(cause.refusal(), Some(Refusal::WeakFeed { .. } | Refusal::WeakCoupling { .. }));
    if is_too_strong && nearest.spec().is_ok_and(|nearest| width(&nearest) < width(spec)) {
        let message = format!(
            "the band is too wide, at {:.1} % of its centre: {}",
            100.0 * width(spec),
            cause.message()
        );
        cause = cause.with_message(message);
    }
    if let Some(place) = blamed.or(changes(asked, nearest).first()) {
        let band = place.rsplit_once('/').filter(|_| is_edge(place)).map(|(band, _)| band);
        cause = cause.at_key(key(band.unwrap_or(place)));
    }
    let hint = format!("{}; that is the nearest spec that builds", edits(asked, nearest));
    cause.with_hint(hint).with_nearest(nearest.to_yaml())
}
