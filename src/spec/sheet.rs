//! A spec's file as plain values, from which a nearby spec is written.

use std::sync::Arc;

use serde_json::Value;

use super::Spec;
use super::keys::{Key, Kind, Presence, SPEC};
use super::read::default_value;
use crate::Result;
use crate::units::{show_number, show_share};
use crate::yaml::scalar;

/// Enough to give back any number that was typed.
const DIGITS: usize = 15;

/// The values of a file, under their usual names and in base units, with the passbands rising. A place in it is a JSON
/// pointer, such as `/filter/stop/0/at_least`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sheet(pub(super) Arc<Value>);

impl Sheet {
    pub(super) fn new(mut values: Value) -> Self {
        if let Some(Value::Array(passes)) = values.pointer_mut("/filter/pass") {
            let lower_edge = |pass: &Value| pass["from"].as_f64().unwrap_or_default();
            passes.sort_by(|a, b| lower_edge(a).total_cmp(&lower_edge(b)));
        }
        Self(Arc::new(values))
    }

    pub fn get(&self, place: &str) -> Option<&Value> {
        self.0.pointer(place)
    }

    pub fn number(&self, place: &str) -> Option<f64> {
        self.get(place)?.as_f64()
    }

    /// Gives a key of a section that it has a value, or with `None` takes that key out.
    pub fn set(&mut self, place: &str, value: Option<Value>) {
        let Some((section, key)) = place.rsplit_once('/') else { return };
        if let Some(Value::Object(entries)) = Arc::make_mut(&mut self.0).pointer_mut(section) {
            match value {
                Some(value) => entries.insert(key.to_owned(), value),
                None => entries.remove(key),
            };
        }
    }

    /// The value at a place, as a user would type it.
    pub fn shown(&self, place: &str) -> Option<String> {
        let mut kind = &Kind::Section(SPEC);
        for name in place.split('/').skip(1) {
            kind = match kind {
                Kind::Section(keys) | Kind::Shorthand(keys) => {
                    &keys.iter().find(|key| key.name == name)?.kind
                }
                Kind::List(item, _) => item,
                _ => return None,
            };
        }
        Some(flow(self.get(place)?, kind))
    }

    /// The whole spec, without the keys that have their defaults.
    pub fn to_yaml(&self) -> String {
        block(&self.0, SPEC, "")
    }

    /// The spec that its text gives.
    pub fn spec(&self) -> Result<Spec> {
        Spec::from_yaml(&self.to_yaml())
    }
}

/// The keys of a section that say something, with their values.
fn stated<'a>(section: &'a Value, keys: &'a [Key]) -> impl Iterator<Item = (&'a Key, &'a Value)> {
    let is_default = |key: &Key, value: &Value| match key.presence {
        Presence::Default(text) => default_value(text, &key.kind).is_ok_and(|default| default == *value),
        _ => false,
    };
    keys.iter()
        .filter_map(|key| Some((key, section.get(key.name)?)))
        .filter(move |(key, it)| !is_default(key, it))
}

fn block(section: &Value, keys: &[Key], indent: &str) -> String {
    let mut text = String::new();
    for (key, value) in stated(section, keys) {
        text += &match (&key.kind, value) {
            (Kind::Section(keys) | Kind::Shorthand(keys), _) if stated(value, keys).next().is_some() => {
                format!("{indent}{}:\n{}", key.name, block(value, keys, &format!("{indent}  ")))
            }
            (Kind::List(item @ Kind::Section(_), _), Value::Array(items)) if !items.is_empty() => {
                let lines: String =
                    items.iter().map(|it| format!("{indent}  - {}\n", flow(it, item))).collect();
                format!("{indent}{}:\n{lines}", key.name)
            }
            (kind, _) => format!("{indent}{}: {}\n", key.name, flow(value, kind)),
        };
    }
    text
}

/// A value on one line.
fn flow(value: &Value, kind: &Kind) -> String {
    let (number, items) = (value.as_f64().unwrap_or_default(), value.as_array().into_iter().flatten());
    let listed = |items: Vec<String>| format!("[{}]", items.join(", "));
    match kind {
        Kind::Text(_) | Kind::Choice(_) | Kind::Part(_) => scalar(value.as_str().unwrap_or_default()),
        Kind::Integer(..) | Kind::Number(..) => show_number(number, DIGITS),
        Kind::Share(..) => show_share(number),
        Kind::Quantity(dimension, ..) => dimension.show(number, DIGITS),
        Kind::List(kind, _) => listed(items.map(|item| flow(item, kind)).collect()),
        Kind::Pair(kinds, _) => listed(items.zip(*kinds).map(|(item, kind)| flow(item, kind)).collect()),
        Kind::Section(keys) | Kind::Shorthand(keys) => {
            let entries: Vec<String> = stated(value, keys)
                .map(|(key, it)| format!("{}: {}", key.name, flow(it, &key.kind)))
                .collect();
            format!("{{{}}}", entries.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_is_written_back_as_the_same_spec() {
        let mut count = 0;
        for folder in ["examples", "examples/tunable", "tests/readers/specs"] {
            for entry in std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
                let path = entry.unwrap().path();
                if path.extension().is_some_and(|extension| extension == "yaml") {
                    let spec = Spec::from_yaml(&std::fs::read_to_string(&path).unwrap()).unwrap();
                    let sheet = Sheet(spec.origin.values.clone().unwrap());
                    assert_eq!(sheet.spec().unwrap(), spec, "{}", sheet.to_yaml());
                    count += 1;
                }
            }
        }
        assert!(count > 40);
    }
}
