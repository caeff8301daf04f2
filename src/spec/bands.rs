//! The bands of a mask as a text has them, for an editor. Each is read alone, so the rest of the spec may be wrong.

use std::collections::BTreeMap;

use serde::Serialize;

use super::SpecFile;
use super::keys::{Key, Kind, SPEC};
use super::read::lone_value;
use crate::Result;
use crate::yaml::{Document, New, Node, edit};

#[derive(Debug, Serialize)]
pub(crate) struct Band {
    /// Such as `filter.stop[0]`.
    pub path: String,
    /// `pass` or `stop`.
    pub kind: &'static str,
    pub fields: BTreeMap<&'static str, Field>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Field {
    /// As it was typed.
    pub text: String,
    /// In hertz or decibels, if it can be read.
    pub value: Option<f64>,
}

/// `None` if the text is not YAML.
pub(crate) fn bands(text: &str) -> Option<Vec<Band>> {
    let (document, mut bands) = (Document::parse(text, SpecFile::MAX_VALUES).ok()?, Vec::new());
    gather(&document.root(), "", SPEC, &mut bands);
    Some(bands)
}

fn gather(node: &Node, path: &str, keys: &'static [Key], bands: &mut Vec<Band>) {
    for (key, node) in keys.iter().filter_map(|key| Some((key, node.child(key.name)?))) {
        let path = format!("{path}.{}", key.name);
        match key.kind {
            Kind::Section(keys) => gather(&node, &path, keys, bands),
            Kind::List(Kind::Section(keys), _) => {
                let items = if node.is_mapping() { vec![node] } else { node.items().unwrap_or_default() };
                for (index, item) in items.iter().enumerate() {
                    let path = format!("{path}[{index}]");
                    let field = |key: &Key| {
                        let node = item.child(key.name)?;
                        let value = lone_value(&node, key).ok().and_then(|value| value.as_f64());
                        Some((key.name, Field { text: node.text().ok()?.to_owned(), value }))
                    };
                    match key.name {
                        kind @ ("pass" | "stop") => {
                            let fields = keys.iter().filter_map(field).collect();
                            bands.push(Band { path: path[1..].to_owned(), kind, fields });
                        }
                        _ => gather(item, &path, keys, bands),
                    }
                }
            }
            _ => {}
        }
    }
}

/// A spec's text with one value changed, added or removed, and its comments kept.
pub(crate) fn edited(text: &str, path: &str, new: Option<&New>) -> Result<String> {
    edit(text, path, new, SpecFile::MAX_VALUES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bands_of_a_faulty_spec_are_still_read() {
        let text = "filter:\n  pass: {from: 3.5 GHz, to: soon}\n  oops: 1\n  stop: [{at_least: -35 dB}]";
        let [pass, stop] = &bands(text).unwrap()[..] else { panic!("two bands") };
        assert_eq!([&pass.path, &stop.path], ["filter.pass[0]", "filter.stop[0]"]);
        assert_eq!([&pass.fields["from"], &pass.fields["to"]].map(|it| it.value), [Some(3.5e9), None]);
        assert_eq!(stop.fields["at_least"].value, Some(35.0));
    }
}
