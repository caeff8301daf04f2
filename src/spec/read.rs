//! Checks each value on its own against the table of keys.
//!
//! The result has canonical names, base units and the table's defaults. How values bear on each other is left
//! to `resolve`.

use serde_json::{Map, Value};

use super::hints;
use super::keys::{Key, Kind, Notation, Presence, SPEC, is_band};
use super::mask::Band;
use super::notation::{Reader, split_band, split_span, with_unit_of};
use crate::text::{letters_and_digits, suggest};
use crate::units::{show_number, show_share};
use crate::yaml::{Document, Node};
use crate::{Error, Result};

pub(super) fn read(document: &Document) -> Result<Value> {
    section(&document.root(), SPEC, &mut None)
}

/// The value of one key, as far as it can be read without the others.
pub(super) fn lone_value(node: &Node, key: &Key) -> Result<Value> {
    value(node, &key.kind, key.notation, &mut None)
}

/// `centre` is set when its key is read, which the table puts before every key that may be a share of it.
fn value(node: &Node, kind: &Kind, notation: Notation, centre: &mut Option<f64>) -> Result<Value> {
    match *kind {
        Kind::Section(keys) if is_band(keys) && !node.is_mapping() => bare_band(node, keys),
        Kind::Section(keys) => section(node, keys, centre),
        Kind::Shorthand(keys) if node.is_mapping() => section(node, keys, centre),
        Kind::Pair(kinds, form) => pair(node, kinds, form),
        Kind::List(item @ Kind::Section(keys), _) if is_lone_item(node, keys) => {
            Ok(vec![value(node, item, notation, centre)?].into())
        }
        Kind::List(item, most) => {
            let items = node.items()?;
            if items.len() > most {
                let message = format!("{} items are more than the limit of {most}", items.len());
                return Err(node.error(message).with_hint("keep those that matter most"));
            }
            items.iter().map(|node| value(node, item, notation, centre)).collect()
        }
        _ => {
            let reader = Reader { kind, notation, centre: *centre };
            let value = scalar(node.text()?, reader).map_err(|error| node.blame(error))?;
            if notation == Notation::Centre {
                *centre = value.as_f64();
            }
            Ok(value)
        }
    }
}

/// Whether a list of sections is written as its one item.
pub(super) fn is_lone_item(node: &Node, keys: &[Key]) -> bool {
    node.is_mapping() || is_band(keys) && (node.text().is_ok() || edges_of(node).is_some())
}

/// The edges of a band that is written without keys: `5650-5670 MHz`, `5660 ± 10 MHz` or `[5650, 5670 MHz]`.
pub(super) fn edges_of(node: &Node) -> Option<[String; 2]> {
    if let Ok(text) = node.text() {
        return split_band(text);
    }
    let [from, to] = &node.items().ok()?[..] else { return None };
    let (from, to) = (from.text().ok()?, to.text().ok()?);
    let are_edges = split_band(from).is_none() && split_band(to).is_none();
    are_edges.then(|| [with_unit_of(from, to), to.to_owned()])
}

/// A band that has nothing but its edges.
fn bare_band(node: &Node, keys: &[Key]) -> Result<Value> {
    let edge = |text: &str, key: &Key| {
        let reader = Reader { kind: &key.kind, notation: key.notation, centre: None };
        scalar(text, reader).map_err(|error| node.blame(error))
    };
    let level = keys[2..].iter().find(|key| !key.is_optional());
    let form = |from: &str, to: &str| match level {
        Some(key) => format!("`{{from: {from}, to: {to}, {}: 30 dB}}`, with your own level", key.name),
        None => format!("`{from} to {to}`, or `{{from: {from}, to: {to}, loss: 1 dB}}`"),
    };
    let spot = node.text().ok().filter(|text| edge(text, &keys[0]).is_ok());
    let Some([from, to]) = edges_of(node).or(spot.map(|text| [text; 2].map(str::to_owned))) else {
        let remedy = format!("write each band like {}", form("3500 MHz", "3600 MHz"));
        return Err(node.error("this is not a band").with_hint(remedy));
    };
    let mut values = Map::new();
    for (text, key) in [&from, &to].into_iter().zip(keys) {
        values.insert(key.name.to_owned(), edge(text, key)?);
    }
    match level {
        Some(key) => Err(node
            .error(format!("`{}` is missing", key.name))
            .with_hint(format!("write {}", form(&from, &to)))),
        None => with_defaults(values, keys),
    }
}

/// Two values. The ends of a range may share their unit, as in `[0, 30 V]` and `0 to 30 V`.
fn pair(node: &Node, kinds: &[Kind; 2], form: &str) -> Result<Value> {
    let is_range = kinds[0].limits() == kinds[1].limits();
    let ends = match node.text().ok().and_then(split_span).filter(|_| is_range) {
        Some(ends) => ends.map(|text| (text, node.clone())),
        None => {
            let [a, b] = node.pair(form)?;
            let (first, second) = (a.text()?, b.text()?);
            [
                (if is_range { with_unit_of(first, second) } else { first.to_owned() }, a),
                (second.to_owned(), b),
            ]
        }
    };
    ends.iter()
        .zip(kinds)
        .map(|((text, node), kind)| plain(text, kind).map_err(|error| node.blame(error)))
        .collect()
}

fn section(node: &Node, keys: &[Key], centre: &mut Option<f64>) -> Result<Value> {
    let known: Vec<_> = keys.iter().flat_map(Key::names).collect();
    let mapping = node.mapping(&known).map_err(|error| {
        let remedy = node.unknown_key(&known).and_then(|key| hints::unknown_key(key, &known));
        remedy.into_iter().fold(error, Error::with_hint)
    })?;
    let has =
        |name: &str| mapping.get(name).is_some_and(|node| !node.items().is_ok_and(|items| items.is_empty()));
    let mut values = Map::new();
    for key in keys {
        let mut given = key.names().filter_map(|name| mapping.get(name));
        match (given.next(), given.next(), &key.presence) {
            (_, Some(second), _) => {
                let message = format!("duplicate key: this is another spelling of `{}`", key.name);
                return Err(second.error(message).with_hint("keep one of the two"));
            }
            (Some(node), _, Presence::Unless(others))
                if let Some(other) = others.iter().find(|other| has(other))
                    && matches!(key.kind, Kind::Quantity(..)) =>
            {
                let remedy = format!("remove `{}`; or remove `{other}`, and keep any `stop`", key.name);
                return Err(node.error(format!("`{other}` sets this too")).with_hint(remedy));
            }
            (Some(node), ..) => {
                let value = value(&node, &key.kind, key.notation, centre)?;
                if key.notation == Notation::Passbands {
                    *centre = centre.or(centre_of_passbands(&value));
                }
                values.insert(key.name.to_owned(), value)
            }
            (None, _, Presence::Unless(others)) if others.iter().any(|other| has(other)) => None,
            (None, _, Presence::Required | Presence::Unless(_)) => {
                let mut remedy = format!("add `{}:`. {}", key.name, key.doc);
                if let Presence::Unless(others) = key.presence {
                    remedy += &format!(" Or give `{}`.", others.join("` or `"));
                }
                return Err(node.error(format!("`{}` is missing", key.name)).with_hint(remedy));
            }
            (None, ..) => None,
        };
    }
    with_defaults(values, keys)
}

fn centre_of_passbands(passes: &Value) -> Option<f64> {
    Some(Band::of(&serde_json::from_value::<Vec<_>>(passes.clone()).ok()?, &[])?.centre.hz())
}

fn with_defaults(mut values: Map<String, Value>, keys: &[Key]) -> Result<Value> {
    for key in keys {
        if let (Presence::Default(text), false) = (&key.presence, values.contains_key(key.name)) {
            values.insert(key.name.to_owned(), default_value(text, &key.kind)?);
        }
    }
    Ok(values.into())
}

/// The value of a key's default.
pub(super) fn default_value(text: &str, kind: &Kind) -> Result<Value> {
    plain(text, kind)
}

fn plain(text: &str, kind: &Kind) -> Result<Value> {
    scalar(text, Reader { kind, notation: Notation::Plain, centre: None })
}

/// A value that was typed as one word, or a default.
fn scalar(text: &str, reader: Reader) -> Result<Value> {
    Ok(match *reader.kind {
        Kind::Text(most) if text.trim().is_empty() || text.chars().count() > most => {
            return Err(Error::input(format!("the text must have 1 to {most} characters"))
                .with_hint("write a short name, or remove the key"));
        }
        Kind::Text(_) => text.into(),
        Kind::Choice(choices) => choose(text, choices)?.into(),
        Kind::Part(table) => (table.find)(text).map(Value::from).ok_or_else(|| {
            let usual: Vec<_> = (table.names)().iter().map(|names| names[0]).collect();
            Error::input(format!("`{text}` is not a built-in {}", table.noun)).with_hint(format!(
                "{}. For another, {}",
                suggest(text, &usual),
                table.otherwise
            ))
        })?,
        Kind::Integer(least, most) => {
            let number = within(text, reader.read(text)?, [least as f64, most as f64], bare)?;
            if number.fract() != 0.0 {
                return Err(Error::input(format!("`{text}` is not a whole number"))
                    .with_hint(format!("write a whole number from {least} to {most}")));
            }
            (number as u64).into()
        }
        Kind::Number(least, most) => within(text, reader.read(text)?, [least, most], bare)?.into(),
        Kind::Share(least, most) => within(text, reader.read(text)?, [least, most], show_share)?.into(),
        Kind::Quantity(dimension, least, most) => {
            within(text, reader.read(text)?, [least, most], |limit| dimension.show(limit, 7))?.into()
        }
        Kind::Shorthand(keys) => {
            with_defaults(Map::from_iter([(keys[0].name.to_owned(), plain(text, &keys[0].kind)?)]), keys)?
        }
        Kind::Section(keys) => with_defaults(Map::new(), keys)?,
        Kind::List(..) | Kind::Pair(..) => return Err(Error::input(format!("`{text}` is not a list"))),
    })
}

fn bare(number: f64) -> String {
    show_number(number, 7)
}

fn within(text: &str, number: f64, [least, most]: [f64; 2], show: impl Fn(f64) -> String) -> Result<f64> {
    if (least..=most).contains(&number) {
        return Ok(number);
    }
    let (side, limit) = if number < least { ("below", least) } else { ("above", most) };
    let sign = if (least..=most).contains(&-number) { "drop the minus sign, or " } else { "" };
    Err(Error::input(format!("`{text}` is {side} the limit of {}", show(limit))).with_hint(format!(
        "{sign}give a value from {} to {}",
        show(least),
        show(most)
    )))
}

fn choose(text: &str, choices: &[&[&'static str]]) -> Result<&'static str> {
    let wanted = letters_and_digits(text);
    let choices = || choices.iter();
    match choices().find(|names| names.iter().any(|name| letters_and_digits(name) == wanted)) {
        Some(names) => Ok(names[0]),
        None => {
            let usual: Vec<_> = choices().map(|names| names[0]).collect();
            Err(Error::input(format!("`{text}` is not a known choice")).with_hint(suggest(text, &usual)))
        }
    }
}
