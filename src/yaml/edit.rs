//! Changes one value of a YAML text, and leaves every other character as it was, comments included.
//!
//! The text is cut where our own parser found each value. The result is parsed again, and is refused unless it differs
//! by that one value alone.

use std::ops::Range;

use serde_json::{Map, Value as Json, json};

use super::tree::{self, Tree, Value};
use crate::{Error, Result};

const INDENT: usize = 2;

/// What to put at a path.
#[derive(Debug, Clone)]
pub(crate) enum New {
    Scalar(String),
    /// Keys and their values, in order.
    Mapping(Vec<(String, String)>),
}

impl New {
    fn text(&self) -> String {
        match self {
            Self::Scalar(text) => scalar(text),
            Self::Mapping(entries) => {
                let entries: Vec<_> =
                    entries.iter().map(|(key, text)| format!("{}: {}", scalar(key), scalar(text))).collect();
                format!("{{{}}}", entries.join(", "))
            }
        }
    }

    fn json(&self) -> Json {
        match self {
            Self::Scalar(text) => json!(text),
            Self::Mapping(entries) => entries.iter().map(|(key, text)| (key.clone(), json!(text))).collect(),
        }
    }
}

/// Text as one YAML value, which is quoted unless it is plain.
pub(crate) fn scalar(text: &str) -> String {
    // A minus sign is safe unless a space follows it.
    let is_plain = text.strip_prefix('-').unwrap_or(text).starts_with(char::is_alphanumeric)
        && text.ends_with(char::is_alphanumeric)
        && text.chars().all(|c| c.is_alphanumeric() || " ._+-".contains(c));
    if is_plain { text.to_owned() } else { json!(text).to_string() }
}

/// Whether a text has nothing but comments.
fn is_blank(text: &str) -> bool {
    text.lines().all(|line| line.trim().is_empty() || line.trim_start().starts_with('#'))
}

/// The text with a new value at a path such as `filter.stop[1].to`, or with `None` without that value. What the path
/// lacks is made, and an index one past the end of a list appends to it.
pub(crate) fn edit(text: &str, path: &str, new: Option<&New>, max_values: usize) -> Result<String> {
    let steps: Vec<&str> = path.split(['.', '[', ']']).filter(|step| !step.is_empty()).collect();
    let refusal = || {
        Error::input("this cannot be changed without rewriting more of the file")
            .with_hint("change it in the YAML itself")
            .at_key(path)
    };
    if steps.is_empty() || steps.len() > tree::MAX_DEPTH {
        return Err(refusal());
    }
    let root = if is_blank(text) { None } else { Some(tree::parse(text, max_values)?) };
    let mut source = Source(text.chars().collect());
    match (&root, new) {
        (Some(root), _) => source.change(root, &steps, new).ok_or_else(refusal)?,
        (None, Some(new)) => {
            source.0.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
            source.0.extend(block(&steps, new, 0).chars().chain(['\n']));
        }
        (None, None) => return Ok(text.to_owned()),
    }
    let edited: String = source.0.into_iter().collect();
    let mut expected = root.as_deref().map_or(Json::Null, plain);
    put(&mut expected, &steps, new.map(New::json));
    let found = tree::parse(&edited, max_values).map_err(|_| refusal())?;
    if tidied(plain(&found)) == tidied(expected) { Ok(edited) } else { Err(refusal()) }
}

/// An entry or an item in block style, for a line that is already indented by some columns.
fn block(steps: &[&str], new: &New, indent: usize) -> String {
    let [step, rest @ ..] = steps else { return new.text() };
    let inner = block(rest, new, indent + INDENT);
    match step.parse::<usize>() {
        Ok(_) => format!("- {inner}"),
        Err(_) if rest.is_empty() => format!("{}: {inner}", scalar(step)),
        Err(_) => format!("{}:\n{:2$}{inner}", scalar(step), "", indent + INDENT),
    }
}

/// The same in flow style.
fn flow(steps: &[&str], new: &New) -> String {
    let [step, rest @ ..] = steps else { return new.text() };
    let inner = match rest.first().map(|next| next.parse::<usize>()) {
        None => new.text(),
        Some(Ok(_)) => format!("[{}]", flow(rest, new)),
        Some(Err(_)) => format!("{{{}}}", flow(rest, new)),
    };
    if step.parse::<usize>().is_ok() { inner } else { format!("{}: {inner}", scalar(step)) }
}

struct Source(Vec<char>);

impl Source {
    fn replace(&mut self, span: Range<usize>, text: &str) {
        self.0.splice(span, text.chars());
    }

    fn line_start(&self, at: usize) -> usize {
        self.0[..at].iter().rposition(|&c| c == '\n').map_or(0, |end| end + 1)
    }

    fn line_end(&self, at: usize) -> usize {
        self.0[at..].iter().position(|&c| c == '\n').map_or(self.0.len(), |length| at + length)
    }

    /// Each entry from its key, or each item from any dash, with its value.
    fn children<'a>(&self, tree: &'a Tree) -> Option<Vec<(Range<usize>, &'a Tree)>> {
        let children: Option<Vec<_>> = match &tree.value {
            Value::Mapping(entries) => {
                // A key with nothing after it ends at its colon.
                let end =
                    |key: &Range<usize>, value: &Tree| value.span.end.max(key.end + 1).min(self.0.len());
                entries
                    .iter()
                    .map(|it| Some((it.key_span.start..end(&it.key_span, &it.value), &*it.value)))
                    .collect()
            }
            Value::List(items) if tree.is_flow => {
                items.iter().map(|it| Some((it.span.clone(), &**it))).collect()
            }
            Value::List(items) => {
                let dash = |item: &Tree| self.0[..item.span.start].iter().rposition(|&c| c == '-');
                items.iter().map(|it| Some((dash(it)?..it.span.end, &**it))).collect()
            }
            _ => None,
        };
        // An alias or a merged key stands somewhere else.
        children.filter(|all| {
            all.is_sorted_by(|a, b| a.0.end <= b.0.start) && all.iter().all(|it| !it.0.is_empty())
        })
    }

    fn change(&mut self, tree: &Tree, steps: &[&str], new: Option<&New>) -> Option<()> {
        let ([step, rest @ ..], children) = (steps, self.children(tree)?) else { return None };
        let place = match (&tree.value, step.parse::<usize>()) {
            // One mapping may stand for a list of one.
            (Value::Mapping(_), Ok(0)) if !rest.is_empty() => return self.change(tree, rest, new),
            (Value::Mapping(_), Ok(index)) if tree.is_flow => {
                let own: String = self.0[tree.span.clone()].iter().collect();
                let list = match (index, new) {
                    (0, None) => "[]".to_owned(),
                    (1, Some(new)) => format!("[{own}, {}]", flow(steps, new)),
                    _ => return None,
                };
                self.replace(tree.span.clone(), &list);
                return Some(());
            }
            (Value::Mapping(entries), Err(_)) => entries.iter().position(|entry| entry.key == *step),
            (Value::List(items), Ok(index)) if index <= items.len() => {
                Some(index).filter(|&i| i < items.len())
            }
            _ => return None,
        };
        let written = |source: &Self, new: &New, at: usize| match tree.is_flow {
            true => flow(steps, new),
            false => block(steps, new, at - source.line_start(at)),
        };
        match (place.map(|place| (place, children[place].clone())), new) {
            (None, None) => {}
            (None, Some(new)) => match children.last() {
                None => self.replace(tree.span.start + 1..tree.span.start + 1, &flow(steps, new)),
                Some((last, _)) if tree.is_flow => {
                    self.replace(last.end..last.end, &format!(", {}", flow(steps, new)))
                }
                Some((last, _)) => {
                    let (end, indent) = (self.line_end(last.end), last.start - self.line_start(last.start));
                    self.replace(end..end, &format!("\n{:indent$}{}", "", written(self, new, last.start)));
                }
            },
            (Some((place, (span, _))), None) if rest.is_empty() => {
                let span = match (place.checked_sub(1), children.get(place + 1)) {
                    (Some(before), _) if tree.is_flow => children[before].0.end..span.end,
                    (None, Some((next, _))) if tree.is_flow => span.start..next.start,
                    _ => span,
                };
                self.remove(span);
            }
            (Some((_, (span, child))), Some(new)) if matches!(child.value, Value::Blank | Value::Null) => {
                self.replace(span.clone(), &written(self, new, span.start));
            }
            (Some((_, (_, child))), Some(new)) if rest.is_empty() => {
                self.replace(child.span.clone(), &new.text())
            }
            (Some((_, (span, child))), Some(new))
                if rest[0] == "1" && !tree.is_flow && !matches!(child.value, Value::List(_)) =>
            {
                self.list_with(span.start, child, rest, new)
            }
            (Some((_, (_, child))), _) => return self.change(child, rest, new),
        }
        Some(())
    }

    /// Makes the lone value of the key at some place the first item of a block list, and adds a second.
    fn list_with(&mut self, key: usize, lone: &Tree, steps: &[&str], new: &New) {
        let before = self.line_start(lone.span.start)..lone.span.start;
        let is_beside_key = before.contains(&key);
        let indent = if is_beside_key { key - before.start + INDENT } else { before.len() };
        let (end, margin) = (self.line_end(lone.span.end), format!("\n{:indent$}", ""));
        self.replace(end..end, &format!("{margin}{}", block(steps, new, indent)));
        let item = String::from_iter(&self.0[lone.span.clone()]).replace('\n', &format!("\n{:INDENT$}", ""));
        if is_beside_key {
            let spaces = self.0[before].iter().rev().take_while(|&&c| c == ' ').count();
            self.replace(lone.span.start - spaces..lone.span.end, &format!("{margin}- {item}"));
        } else {
            self.replace(lone.span.clone(), &format!("- {item}"));
        }
    }

    /// Cuts out all but the comments of a span, and its line too if that leaves it blank.
    fn remove(&mut self, span: Range<usize>) {
        let (start, cut) = (self.line_start(span.start), String::from_iter(&self.0[span.clone()]));
        let comments = cut.lines().filter_map(|line| Some(&line[line.find('#')?..]));
        let kept: String =
            comments.map(|comment| format!("{comment}\n{:1$}", "", span.start - start)).collect();
        let is_after_text = self.0[start..span.start].iter().any(|c| !c.is_whitespace());
        let kept = if is_after_text && !kept.is_empty() { format!(" {kept}") } else { kept };
        self.replace(span.clone(), &kept);
        let at = span.start + kept.chars().count();
        let line = self.line_start(at)..self.line_end(at);
        if self.0[line.clone()].iter().all(|c| c.is_whitespace()) {
            self.replace(line.start..(line.end + 1).min(self.0.len()), "");
        }
    }
}

fn plain(tree: &Tree) -> Json {
    match &tree.value {
        Value::Blank | Value::Null => Json::Null,
        Value::Scalar(text) => json!(text),
        Value::List(items) => items.iter().map(|item| plain(item)).collect(),
        Value::Mapping(entries) => {
            entries.iter().map(|entry| (entry.key.clone(), plain(&entry.value))).collect()
        }
    }
}

/// With each list of one as its item, and each empty collection as nothing, since a file may write either.
fn tidied(value: Json) -> Json {
    match value {
        Json::Array(items) if items.len() <= 1 => items.into_iter().next().map_or(Json::Null, tidied),
        Json::Array(items) => items.into_iter().map(tidied).collect(),
        Json::Object(entries) => {
            let entries = entries.into_iter().map(|(key, value)| (key, tidied(value)));
            let entries: Map<_, _> = entries.filter(|(_, value)| !value.is_null()).collect();
            if entries.is_empty() { Json::Null } else { entries.into() }
        }
        other => other,
    }
}

fn put(value: &mut Json, steps: &[&str], new: Option<Json>) {
    let [step, rest @ ..] = steps else { return *value = new.unwrap_or_default() };
    let Ok(index) = step.parse::<usize>() else {
        if !value.is_object() {
            *value = json!({});
        }
        return put(&mut value[*step], rest, new);
    };
    let mut items = match value.take() {
        Json::Array(items) => items,
        Json::Null => Vec::new(),
        one => vec![one],
    };
    items.extend((index == items.len()).then_some(Json::Null));
    items.get_mut(index).into_iter().for_each(|item| put(item, rest, new.clone()));
    *value = items.into_iter().filter(|item| !item.is_null()).collect();
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(text: &str, path: &str, value: &str) -> Result<String> {
        edit(text, path, Some(&New::Scalar(value.to_owned())), 100)
    }

    fn band() -> New {
        New::Mapping(vec![("from".into(), "1 GHz".into()), ("to".into(), "2 GHz".into())])
    }

    const BLOCK: &str =
        "# é\nf:\n  a:\n    - {x: 1, y: '2'}  # one\n    - x: 3   # three\n      y: 4\n  b: 5\n";

    #[test]
    fn only_the_value_changes() {
        assert_eq!(set(BLOCK, "f.a[0].y", "7 dB").unwrap(), BLOCK.replace("'2'", "7 dB"));
        assert_eq!(set(BLOCK, "f.a[1].x", "8").unwrap(), BLOCK.replace("x: 3", "x: 8"));
        assert_eq!(set(BLOCK, "f.b", "1,5: #").unwrap(), BLOCK.replace("b: 5", "b: \"1,5: #\""));
        assert_eq!(set("a: {x: 1}", "a[0].x", "2").unwrap(), "a: {x: 2}");
    }

    #[test]
    fn what_is_missing_is_added_in_the_style_round_it() {
        assert_eq!(set(BLOCK, "f.a[0].z", "9").unwrap(), BLOCK.replace("'2'}", "'2', z: 9}"));
        assert_eq!(set(BLOCK, "f.a[1].z", "9").unwrap(), BLOCK.replace("y: 4\n", "y: 4\n      z: 9\n"));
        for (text, path, expected) in [
            ("# mine", "f.a[0]", "# mine\nf:\n  a:\n    - {from: 1 GHz, to: 2 GHz}\n"),
            ("f:\n  a:  # none\n", "f.a[0]", "f:\n  a:\n    - {from: 1 GHz, to: 2 GHz}  # none\n"),
            ("a:\n- 1 # x\n", "a[1]", "a:\n- 1 # x\n- {from: 1 GHz, to: 2 GHz}\n"),
            ("f: {b: 1}", "f.a[0]", "f: {b: 1, a: [{from: 1 GHz, to: 2 GHz}]}"),
            ("a: []", "a[0]", "a: [{from: 1 GHz, to: 2 GHz}]"),
            ("{a: {x: 1}}", "a[1]", "{a: [{x: 1}, {from: 1 GHz, to: 2 GHz}]}"),
            ("a: {x: 1} # x", "a[1]", "a:\n  - {x: 1} # x\n  - {from: 1 GHz, to: 2 GHz}"),
            ("a:\n  x: 1\n  y: 2\n", "a[1]", "a:\n  - x: 1\n    y: 2\n  - {from: 1 GHz, to: 2 GHz}\n"),
        ] {
            assert_eq!(edit(text, path, Some(&band()), 100).unwrap(), expected);
        }
    }

    #[test]
    fn a_value_goes_and_its_comments_stay() {
        let without = |path| edit(BLOCK, path, None, 100).unwrap();
        assert_eq!(without("f.a[0]"), BLOCK.replace("- {x: 1, y: '2'}", ""));
        assert_eq!(without("f.a[1]"), BLOCK.replace("- x: 3   # three\n      y: 4", "# three"));
        assert_eq!(without("f.a[0].x"), BLOCK.replace("x: 1, ", ""));
        assert_eq!(without("f.a[0].y"), BLOCK.replace(", y: '2'", ""));
        assert_eq!(without("f.b"), BLOCK.replace("  b: 5\n", ""));
    }

    #[test]
    fn an_edit_that_would_change_another_value_is_refused() {
        for path in ["a.x", "b.x", "a.x.y", "c[7]", ""] {
            assert!(set("a: &own {x: 1}\nb: *own\nc: [1]", path, "2").is_err(), "{path}");
        }
    }
}
