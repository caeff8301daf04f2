//! A spec as a design stores it: its limits, and what format 1 left out.

use std::borrow::Cow;

use serde_json::Value;

use super::keys::{Key, Kind, SPEC};
use super::refusal::refuse;
use super::{Response, Spec};
use crate::Result;
use crate::parts::{Part, VaractorPart};

/// Stored sections that hold keys of the section above them.
const NESTED: [&str; 4] = ["size", "metal", "law", "junction"];

impl Spec {
    /// Holds each stored number to the limits of the key that it came from.
    pub(crate) fn check_limits(&self) -> Result<()> {
        self.channels()
            .iter()
            .chain([&Cow::Borrowed(self)])
            .try_for_each(|spec| check_section("", &serde_json::json!(spec), SPEC))
    }

    /// Fills in what follows from the values of format 1, so that a design's spec still equals its file's.
    pub(crate) fn complete_format_1(&mut self) {
        // A ripple that was worked out from a return loss has twelve decimals, and one that was typed has few.
        let typed = |db: f64| (db * 1e6).round() / 1e6 == db;
        self.filter.ripple_stated =
            matches!(self.filter.response, Response::Chebyshev { ripple } if typed(ripple.db()));
        if let Some(diode) = self.tuning.as_mut().map(|tuning| &mut tuning.varactor) {
            let part = diode.part_number.as_deref().and_then(VaractorPart::find);
            diode.manufacturer = part.map(|part| part.manufacturer.clone());
        }
    }

    /// Takes out what [`Self::complete_format_1`] fills in.
    pub(crate) fn reduce_to_format_1(&mut self) {
        self.filter.ripple_stated = false;
        self.tuning.iter_mut().for_each(|tuning| tuning.varactor.manufacturer = None);
    }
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
