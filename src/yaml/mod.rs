//! The reader of YAML input: a tree in which every value knows its line and its key.
//!
//! A scalar stays text until its reader asks for a type, so `0402` can be a name and `1e-4` a number. Every
//! error carries the line and the key path, such as `filter.rejection[0].offset`.

mod edit;
mod tree;

use std::sync::Arc;

pub(crate) use edit::{New, edit, scalar};
pub(crate) use tree::MAX_DEPTH;
use tree::{Entry, Tree, Value};

use crate::text::suggest;
use crate::units::parse_number;
use crate::{Error, Result};

/// One parsed file.
#[derive(Debug)]
pub(crate) struct Document(Arc<Tree>);

impl Document {
    /// Parses text, refusing duplicate keys, deep nesting and more than `max_values` values, aliases expanded.
    pub fn parse(text: &str, max_values: usize) -> Result<Self> {
        tree::parse(text, max_values).map(Self)
    }

    /// The top level.
    pub fn root(&self) -> Node<'_> {
        Node { tree: &self.0, path: String::new(), line: self.0.line }
    }

    /// The line of a key path or, where the file leaves that key out, of the nearest key above it.
    pub fn line_of(&self, path: &str) -> Option<usize> {
        let (mut tree, mut line) = (&self.0, None);
        for step in path.split(['.', '[', ']']).filter(|step| !step.is_empty()) {
            let next = match &tree.value {
                Value::Mapping(entries) => entries.iter().find(|e| e.key == step).map(|e| (&e.value, e.line)),
                Value::List(items) => {
                    step.parse().ok().and_then(|i: usize| items.get(i)).map(|t| (t, t.line))
                }
                _ => None,
            };
            let Some(next) = next else { break };
            (tree, line) = (next.0, Some(next.1));
        }
        line
    }

    /// Gives an error that blames a key the line of that key.
    pub fn locate(&self, error: Error) -> Error {
        match error.key().and_then(|key| self.line_of(key)) {
            Some(line) if error.line().is_none() => error.at_line(line),
            _ => error,
        }
    }
}

/// A value, and where it stands.
#[derive(Debug, Clone)]
pub(crate) struct Node<'a> {
    tree: &'a Tree,
    path: String,
    line: usize,
}

impl<'a> Node<'a> {
    /// Blames this value for an error.
    pub fn blame(&self, error: Error) -> Error {
        let error = error.at_line(self.line);
        if self.path.is_empty() { error } else { error.at_key(&self.path) }
    }

    /// An input error at this value.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.blame(Error::input(message))
    }

    /// Whether it is a mapping.
    pub fn is_mapping(&self) -> bool {
        matches!(self.tree.value, Value::Mapping(_))
    }

    /// The value of one of its keys, whatever others it has.
    pub fn child(&self, key: &str) -> Option<Node<'a>> {
        let Value::Mapping(entries) = &self.tree.value else { return None };
        Mapping { node: self.clone(), entries }.get(key)
    }

    /// The first of its keys that is not among `known`.
    pub fn unknown_key(&self, known: &[&str]) -> Option<&'a str> {
        let Value::Mapping(entries) = &self.tree.value else { return None };
        entries.iter().map(|entry| entry.key.as_str()).find(|key| !known.contains(key))
    }

    /// A scalar, as it was typed.
    pub fn text(&self) -> Result<&'a str> {
        match &self.tree.value {
            Value::Scalar(text) => Ok(text),
            _ => Err(self.expected("a single value", "write one value after the key, or remove the key")),
        }
    }

    /// A finite number with no unit.
    pub fn number(&self) -> Result<f64> {
        parse_number(self.text()?).map_err(|error| self.blame(error))
    }

    /// `true` or `false`.
    pub fn boolean(&self) -> Result<bool> {
        let text = self.text()?;
        text.to_ascii_lowercase().parse().map_err(|_| {
            self.error(format!("`{text}` is neither true nor false")).with_hint("write `true` or `false`")
        })
    }

    /// The items of a list. A key with nothing after it is an empty list.
    pub fn items(&self) -> Result<Vec<Node<'a>>> {
        let item = |(i, tree): (usize, &'a Arc<Tree>)| Node {
            tree,
            path: format!("{}[{i}]", self.path),
            line: tree.line,
        };
        match &self.tree.value {
            Value::List(items) => Ok(items.iter().enumerate().map(item).collect()),
            Value::Blank => Ok(Vec::new()),
            _ => Err(self.expected("a list", "write [a, b], or start each item's line with `- `")),
        }
    }

    /// The items of a list of two, such as a point. `form` shows the user one, such as `[x, y]`.
    pub fn pair(&self, form: &str) -> Result<[Node<'a>; 2]> {
        let remedy = format!("write {form}; decimals take a point, since a comma separates items");
        let items = self.items().map_err(|error| error.with_hint(&remedy))?;
        let count = items.len();
        items.try_into().map_err(|_| self.error(format!("expected 2 items, found {count}")).with_hint(remedy))
    }

    /// A mapping whose keys are all among `known`. A key with nothing after it is an empty mapping.
    pub fn mapping(&self, known: &[&str]) -> Result<Mapping<'a>> {
        let entries: &[Entry] = match &self.tree.value {
            Value::Mapping(entries) => entries,
            Value::Blank => &[],
            _ => {
                let remedy =
                    format!("write `key: value`, with a space after the colon, for: {}", known.join(", "));
                return Err(self.expected("keys and values", &remedy));
            }
        };
        let Some(Entry { key, line, value, .. }) = entries.iter().find(|e| !known.contains(&e.key.as_str()))
        else {
            return Ok(Mapping { node: self.clone(), entries });
        };
        // In `{offset: 3,5 MHz}` the comma ends the value, and `5 MHz` becomes a key.
        let error = if key.starts_with(|c: char| c.is_ascii_digit()) && matches!(value.value, Value::Blank) {
            self.error(format!("a comma before `{key}` splits a number in two"))
                .with_hint("write decimals with a point, and thousands with no separator")
        } else {
            self.error(format!("unknown key `{key}`")).with_hint(suggest(key, known))
        };
        Err(error.at_line(*line))
    }

    fn expected(&self, wanted: &str, remedy: &str) -> Error {
        let found = match &self.tree.value {
            Value::Blank | Value::Null => "nothing".to_owned(),
            Value::Scalar(text) => format!("`{text}`"),
            Value::List(_) => "a list".to_owned(),
            Value::Mapping(_) => "keys and values".to_owned(),
        };
        self.error(format!("expected {wanted}, found {found}")).with_hint(remedy)
    }
}

/// Keys and their values.
#[derive(Debug)]
pub(crate) struct Mapping<'a> {
    node: Node<'a>,
    entries: &'a [Entry],
}

impl<'a> Mapping<'a> {
    /// The value of a key. An explicit `null` counts as leaving the key out.
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        let entry = self.entries.iter().find(|e| e.key == key && !matches!(e.value.value, Value::Null))?;
        let path =
            if self.node.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.node.path) };
        Some(Node { tree: &entry.value, path, line: entry.line })
    }

    /// The value of a key that must be there.
    pub fn require(&self, key: &str) -> Result<Node<'a>> {
        let missing = || self.node.error(format!("`{key}` is missing")).with_hint(format!("add `{key}:`"));
        self.get(key).ok_or_else(missing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> Error {
        Document::parse(text, 1000).unwrap_err()
    }

    #[test]
    fn a_scalar_takes_the_type_that_is_asked_for() {
        let document = Document::parse("a: 0402\nb: 1e-4\nc: no\nd: null\ne: 'null'", 1000).unwrap();
        let root = document.root().mapping(&["a", "b", "c", "d", "e"]).unwrap();
        assert_eq!(root.require("a").unwrap().text(), Ok("0402"));
        assert_eq!(root.require("b").unwrap().number(), Ok(0.0001));
        assert_eq!(root.require("c").unwrap().boolean().unwrap_err().line(), Some(3));
        assert!(root.get("d").is_none());
        assert_eq!(root.require("e").unwrap().text(), Ok("null"));
    }

    #[test]
    fn a_key_path_leads_to_its_line_or_its_parents() {
        let document = Document::parse("# top\na:\n  b:\n  - x: 1\n  - x: 2\n    y: 3\n", 1000).unwrap();
        let lines = ["a", "a.b[1].y", "a.b.0", "a.b[7]", "a.z", "z"].map(|path| document.line_of(path));
        assert_eq!(lines, [Some(2), Some(6), Some(4), Some(3), Some(2), None]);
    }

    #[test]
    fn aliases_and_merges_are_followed() {
        let document = Document::parse("a: &p {x: 1, y: 2}\nb: {<<: *p, y: 3}", 1000).unwrap();
        let b = document.root().mapping(&["a", "b"]).unwrap().require("b").unwrap();
        let b = b.mapping(&["x", "y"]).unwrap();
        assert_eq!(["x", "y"].map(|key| b.require(key).unwrap().number().unwrap()), [1.0, 3.0]);
    }

    #[test]
    fn duplicate_and_unknown_keys_get_their_line() {
        let error = refusal("a: 1\nb: 2\na: 3");
        assert!(error.line() == Some(3) && error.message().contains("first on line 1"), "{error}");
        let document = Document::parse("width: 1\nhieght: 2", 1000).unwrap();
        let error = document.root().mapping(&["width", "height"]).unwrap_err();
        assert!(error.line() == Some(2) && error.hint().unwrap().contains("mean `height`"), "{error}");
    }

    #[test]
    fn bombs_and_deep_nests_are_refused() {
        let level = |i: usize| format!("k{0}: &k{0} [*k{i}, *k{i}, *k{i}, *k{i}]\n", i + 1);
        let bomb = format!("k0: &k0 x\n{}", (0..12).map(level).collect::<String>());
        assert!(refusal(&bomb).message().contains("more than 1000 values"));
        let link = |i: usize| format!("k{0}: &k{0} [*k{i}]\n", i + 1);
        let chain = format!("k0: &k0 x\n{}", (0..20).map(link).collect::<String>());
        for text in [chain, "[".repeat(20) + &"]".repeat(20), "[".repeat(100_000), "- ".repeat(50_000)] {
            assert!(refusal(&text).message().contains("deep"), "{}", refusal(&text));
        }
        assert!(refusal("a: &a [*a]").message().contains("inside"));
    }

    #[test]
    fn a_file_holds_one_document() {
        assert!(refusal("# nothing\n").message().contains("empty"));
        assert_eq!(refusal("a: 1\n---\na: 2").line(), Some(3));
        assert!(Document::parse("---\na: 1\n---\n", 1000).is_ok());
        assert!(refusal("a:\n\tb: 1").hint().unwrap().contains("tab"));
        assert!(refusal("```yaml\na: 1\n```").hint().unwrap().contains("Markdown"));
    }
}
