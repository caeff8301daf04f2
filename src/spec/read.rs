//! Checks each value on its own against the table of keys.
//!
//! The result has canonical names, base units and the table's defaults. How values bear on each other is left
//! to `resolve`.

use serde_json::{Map, Value};

use super::keys::{Key, Kind, Presence, SPEC};
use crate::text::{letters_and_digits, suggest};
use crate::units::{parse_number, show_number};
use crate::yaml::{Document, Node};
use crate::{Error, Result};

pub(super) fn read(document: &Document) -> Result<Value> {
    section(&document.root(), SPEC)
}

fn value(node: &Node, kind: &Kind) -> Result<Value> {
    match *kind {
        Kind::Section(keys) => section(node, keys),
        Kind::Shorthand(keys) if node.is_mapping() => section(node, keys),
        Kind::Pair([first, second], form) => {
            let [a, b] = node.pair(form)?;
            Ok(vec![value(&a, first)?, value(&b, second)?].into())
        }
        Kind::List(item @ Kind::Section(_), _) if node.is_mapping() => Ok(vec![value(node, item)?].into()),
        Kind::List(item, most) => {
            let items = node.items()?;
            if items.len() > most {
                let message = format!("{} items are more than the limit of {most}", items.len());
                return Err(node.error(message).with_hint("keep those that matter most"));
            }
            items.iter().map(|node| value(node, item)).collect()
        }
        _ => scalar(node.text()?, kind).map_err(|error| node.blame(error)),
    }
}

fn section(node: &Node, keys: &[Key]) -> Result<Value> {
    let mapping = node.mapping(&keys.iter().flat_map(Key::names).collect::<Vec<_>>())?;
    let mut values = Map::new();
    for key in keys {
        let mut given = key.names().filter_map(|name| mapping.get(name));
        match (given.next(), given.next(), &key.presence) {
            (_, Some(second), _) => {
                let message = format!("duplicate key: this is another spelling of `{}`", key.name);
                return Err(second.error(message).with_hint("keep one of the two"));
            }
            (Some(node), ..) => values.insert(key.name.to_owned(), value(&node, &key.kind)?),
            (None, _, Presence::Required) => {
                let remedy = format!("add `{}:`. {}", key.name, key.doc);
                return Err(node.error(format!("`{}` is missing", key.name)).with_hint(remedy));
            }
            (None, ..) => None,
        };
    }
    with_defaults(values, keys)
}

fn with_defaults(mut values: Map<String, Value>, keys: &[Key]) -> Result<Value> {
    for key in keys {
        if let (Presence::Default(text), false) = (&key.presence, values.contains_key(key.name)) {
            values.insert(key.name.to_owned(), scalar(text, &key.kind)?);
        }
    }
    Ok(values.into())
}

/// A value that was typed as one word, or a default.
fn scalar(text: &str, kind: &Kind) -> Result<Value> {
    Ok(match *kind {
        Kind::Text(most) if text.trim().is_empty() || text.chars().count() > most => {
            return Err(Error::input(format!("the text must have 1 to {most} characters"))
                .with_hint("write a short name, or remove the key"));
        }
        Kind::Text(_) => text.into(),
        Kind::Choice(choices) => choose(text, choices, "a known choice")?.into(),
        Kind::Part(noun, names) => choose(text, &names(), &format!("a built-in {noun}"))?.into(),
        Kind::Integer(least, most) => {
            let number = within(text, parse_number(text)?, [least as f64, most as f64], plain)?;
            if number.fract() != 0.0 {
                return Err(Error::input(format!("`{text}` is not a whole number"))
                    .with_hint(format!("write a whole number from {least} to {most}")));
            }
            (number as u64).into()
        }
        Kind::Number(least, most) => within(text, parse_number(text)?, [least, most], plain)?.into(),
        Kind::Quantity(dimension, least, most) => {
            within(text, dimension.parse(text)?, [least, most], |limit| dimension.show(limit, 7))?.into()
        }
        Kind::Shorthand(keys) => {
            with_defaults(Map::from_iter([(keys[0].name.to_owned(), scalar(text, &keys[0].kind)?)]), keys)?
        }
        Kind::Section(keys) => with_defaults(Map::new(), keys)?,
        Kind::List(..) | Kind::Pair(..) => return Err(Error::input(format!("`{text}` is not a list"))),
    })
}

fn plain(number: f64) -> String {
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

fn choose(text: &str, choices: &[impl AsRef<[&'static str]>], what: &str) -> Result<&'static str> {
    let wanted = letters_and_digits(text);
    let choices = || choices.iter().map(AsRef::as_ref);
    match choices().find(|names| names.iter().any(|name| letters_and_digits(name) == wanted)) {
        Some(names) => Ok(names[0]),
        None => {
            let usual: Vec<_> = choices().map(|names| names[0]).collect();
            Err(Error::input(format!("`{text}` is not {what}")).with_hint(suggest(text, &usual)))
        }
    }
}
