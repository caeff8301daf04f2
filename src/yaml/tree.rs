//! Builds the tree from the parser's events, within its budgets and without recursion.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle, ScanError, StructureStyle};

use crate::{Error, Result};

/// The deepest nesting of lists and mappings in any input file.
pub(crate) const MAX_DEPTH: usize = 16;

#[derive(Debug)]
pub(super) struct Tree {
    pub line: usize,
    pub value: Value,
    /// Where it stands, in characters.
    pub span: Range<usize>,
    /// Whether it is a list or a mapping in brackets.
    pub is_flow: bool,
    /// How many values it holds and how deep they nest, aliases expanded.
    size: usize,
    depth: usize,
}

#[derive(Debug)]
pub(super) enum Value {
    /// Nothing was typed.
    Blank,
    /// `null` or `~`.
    Null,
    Scalar(String),
    List(Vec<Arc<Tree>>),
    Mapping(Vec<Entry>),
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub key: String,
    pub key_span: Range<usize>,
    pub line: usize,
    pub value: Arc<Tree>,
}

/// A list or mapping whose end has not been read. A mapping's children are its keys and values in turn.
struct Open {
    line: usize,
    start: usize,
    is_flow: bool,
    anchor: usize,
    is_mapping: bool,
    children: Vec<Arc<Tree>>,
}

pub(super) fn parse(text: &str, max_values: usize) -> Result<Arc<Tree>> {
    // Text pasted from a web page or a PDF has no-break spaces, which YAML would take for letters.
    let text = text.replace(['\u{a0}', '\u{202f}'], " ");
    let (mut open, mut anchors) = (Vec::<Open>::new(), HashMap::<usize, Arc<Tree>>::new());
    let (mut root, mut values) = (None, 0);
    for event in Parser::new_from_str(&text) {
        let (event, span) = event.map_err(|error| syntax_error(&error, &text))?;
        let (line, place) = (span.start.line(), span.start.index()..span.end.index());
        let is_mapping = matches!(event, Event::MappingStart { .. });
        let (tree, anchor, added) = match event {
            Event::MappingStart { anchor_id, style, .. } | Event::SequenceStart { anchor_id, style, .. } => {
                if open.len() == MAX_DEPTH {
                    return Err(too_deep(line));
                }
                let (start, is_flow) = (place.start, matches!(style, StructureStyle::Flow));
                open.push(Open { line, start, is_flow, anchor: anchor_id, is_mapping, children: Vec::new() });
                continue;
            }
            Event::MappingEnd { .. } | Event::SequenceEnd { .. } => {
                let Some(done) = open.pop() else { continue };
                let anchor = done.anchor;
                (Arc::new(close(done, place.end)?), anchor, 1)
            }
            Event::Scalar { value, style, anchor_id, .. } => {
                let plain = matches!(style, ScalarStyle::Plain { .. });
                // Long text counts as many values, or aliases could multiply it.
                let size = 1 + value.len() / 256;
                let value = match &*value {
                    _ if plain && (value.is_empty() || span.is_empty()) => Value::Blank,
                    "~" | "null" | "Null" | "NULL" if plain => Value::Null,
                    _ => Value::Scalar(value.into_owned()),
                };
                (Arc::new(Tree { line, value, span: place, is_flow: false, size, depth: 0 }), anchor_id, size)
            }
            Event::Alias { anchor_id, .. } => {
                let tree = anchors.get(&anchor_id).ok_or_else(|| {
                    Error::input("an alias stands inside the value that it names")
                        .with_hint("write the value out")
                        .at_line(line)
                })?;
                (Arc::clone(tree), 0, tree.size)
            }
            _ => continue,
        };
        values += added;
        if values > max_values {
            return Err(Error::input(format!(
                "the file holds more than {max_values} values, aliases expanded"
            ))
            .with_hint("check that this is the file you meant")
            .at_line(line));
        }
        if open.len() + tree.depth > MAX_DEPTH {
            return Err(too_deep(line));
        }
        if anchor != 0 {
            anchors.insert(anchor, Arc::clone(&tree));
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(tree),
            None if matches!(tree.value, Value::Blank) => {}
            None if root.is_none() => root = Some(tree),
            None => {
                return Err(Error::input("a second YAML document starts here")
                    .with_hint("remove the `---` line, or give each document a file of its own")
                    .at_line(tree.line));
            }
        }
    }
    root.ok_or_else(|| Error::input("the file is empty").with_hint("check that it was saved"))
}

fn close(Open { line, start, is_flow, is_mapping, children, .. }: Open, end: usize) -> Result<Tree> {
    // A block ends with its last value, though the parser knows that only at the next.
    let end = children.last().filter(|_| !is_flow).map_or(end, |last| last.span.end.max(start));
    let size = 1 + children.iter().map(|child| child.size).sum::<usize>();
    let depth = 1 + children.iter().map(|child| child.depth).max().unwrap_or(0);
    let value = if is_mapping { Value::Mapping(entries(&children)?) } else { Value::List(children) };
    Ok(Tree { line, value, span: start..end, is_flow, size, depth })
}

fn entries(children: &[Arc<Tree>]) -> Result<Vec<Entry>> {
    let (mut entries, mut merged, mut seen) = (Vec::new(), Vec::new(), HashMap::new());
    for [key, value] in children.as_chunks().0 {
        let (line, key_span) = (key.line, key.span.clone());
        let Value::Scalar(key) = &key.value else {
            return Err(Error::input("a key must be a word").with_hint("write `key: value`").at_line(line));
        };
        if let Some(first) = seen.insert(key, line) {
            return Err(Error::input(format!("duplicate key `{key}`, first on line {first}"))
                .with_hint("keep one of the two")
                .at_line(line));
        }
        match &value.value {
            Value::Mapping(inherited) if key == "<<" => merged.clone_from(inherited),
            _ => entries.push(Entry { key: key.clone(), key_span, line, value: Arc::clone(value) }),
        }
    }
    entries.extend(merged.into_iter().filter(|entry| !seen.contains_key(&entry.key)));
    Ok(entries)
}

fn too_deep(line: usize) -> Error {
    Error::input(format!("lists and mappings nest more than {MAX_DEPTH} deep"))
        .with_hint("check for a missing `]` or `}`")
        .at_line(line)
}

fn syntax_error(error: &ScanError, text: &str) -> Error {
    let (line, cause) = (error.marker().line().max(1), error.info());
    // The parser reads ahead, so it can meet its own limit on nesting before ours is checked.
    if cause.contains("recursion") {
        return too_deep(line);
    }
    let source = text.lines().nth(line - 1).unwrap_or_default();
    let remedy = if source.trim_start_matches(' ').starts_with('\t') {
        "indent with spaces, not tabs"
    } else if source.contains(": >") {
        "YAML gives `>` a meaning of its own: write `≥`, or put the value in quotes"
    } else if source.starts_with("```") {
        "remove the Markdown fence lines that were copied with it"
    } else {
        "check the indentation and brackets here and just above, and quote text that holds `: ` or starts with a symbol"
    };
    Error::input(format!("not valid YAML: {cause}")).with_hint(remedy).at_line(line)
}
