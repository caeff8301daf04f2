//! Holds the numbers of a stored spec to the limits of their keys.

use serde_json::Value;

use super::keys::{Key, Kind, SPEC};
use super::refusal::refuse;
use crate::Result;

/// Stored sections that hold keys of the section above them.
const NESTED: [&str; 4] = ["size", "metal", "law", "junction"];

/// `stored` is a spec as `design.json` has it. Each channel there is a whole filter.
pub(crate) fn check_limits(stored: &Value) -> Result<()> {
    for channel in stored["filter"]["channels"].as_array().into_iter().flatten() {
        check_section("", &serde_json::json!({"filter": channel}), SPEC)?;
    }
    check_section("", stored, SPEC)
}

fn check_section(path: &str, stored: &Value, keys: &[Key]) -> Result<()> {
    let Value::Object(entries) = stored else { return Ok(()) };
    entries.iter().try_for_each(|(name, value)| match keys.iter().find(|key| key.name == name) {
        _ if NESTED.contains(&name.as_str()) => check_section(path, value, keys),
        Some(key) => check_value(format!("{path}.{name}").trim_start_matches('.'), value, &key.kind),
        None => Ok(()),
    })
}

fn check_value(path: &str, stored: &Value, kind: &Kind) -> Result<()> {
    let items = stored.as_array().map_or(&[][..], Vec::as_slice);
    match (kind, kind.range().zip(stored.as_f64())) {
        (Kind::Section(keys) | Kind::Shorthand(keys), _) => check_section(path, stored, keys),
        (Kind::List(item, _), _) => items.iter().try_for_each(|value| check_value(path, value, item)),
        (Kind::Pair(kinds, _), _) => {
            items.iter().zip(*kinds).try_for_each(|(value, kind)| check_value(path, value, kind))
        }
        (_, Some((range, number))) if !range.contains(&number) => {
            let limits = kind.limits().unwrap_or_default();
            Err(refuse(path, format!("{number:?} is not from {limits}"), "give a value within the limits"))
        }
        _ => Ok(()),
    }
}
