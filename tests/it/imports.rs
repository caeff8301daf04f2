//! Holds the modules to importing one way.
//!
//! - A top-level module imports only from those before it in the table of `docs/architecture.md`.
//! - The files and subfolders of a folder import from each other without a cycle.
//!
//! A name that is re-exported counts as coming from the file that defines it. A file may use what the `mod.rs` above it
//! itself defines, such as `super::Design`, and that is no cycle. Comments and `#[cfg(test)]` code do not count. Only
//! paths are read, so calling a method is not an import.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The segments of a path. A module is known by its path from the crate's root.
type Segments = Vec<String>;

/// What one file declares and mentions.
#[derive(Default)]
struct Module {
    children: Vec<String>,
    defined: BTreeSet<String>,
    /// The names that `use` brings in, each with its path as written.
    bound: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    paths: Vec<Segments>,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length of the comment, string or character that `text` starts with, if any.
fn inert_length(text: &str) -> Option<usize> {
    let through = |start: usize, end: &str| text[start..].find(end).map(|at| start + at + end.len());
    if text.starts_with("//") {
        return through(2, "\n").or(Some(text.len()));
    }
    if text.starts_with("/*") {
        return through(2, "*/");
    }
    if let Some(raw) = text.strip_prefix("r").or(text.strip_prefix("br")) {
        let body = raw.trim_start_matches('#').strip_prefix('"')?;
        let hashes = raw.len() - body.len() - 1;
        return through(text.len() - body.len(), &format!("\"{}", &raw[..hashes]));
    }
    let mut chars = text.char_indices();
    let quote = chars.next().map(|(_, c)| c).filter(|c| matches!(c, '"' | '\''))?;
    let is_lifetime = quote == '\'' && !text[1..].starts_with('\\') && text.chars().nth(2) != Some('\'');
    if is_lifetime {
        return None;
    }
    while let Some((at, c)) = chars.next() {
        if c == '\\' {
            chars.next();
        } else if c == quote {
            return Some(at + 1);
        }
    }
    None
}

/// Words, `::` and single marks.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        if let Some(length) = inert_length(text) {
            text = &text[length..];
            continue;
        }
        let length = match first {
            c if is_word(c) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
            _ if text.starts_with("::") => 2,
            c => c.len_utf8(),
        };
        if !first.is_whitespace() {
            tokens.push(&text[..length]);
        }
        text = &text[length..];
    }
    tokens
}

/// What follows the item that `tokens` starts with.
fn after_item<'a>(tokens: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if depth <= 0 && matches!(token, ";" | "}") {
            return &tokens[at + 1..];
        }
    }
    &[]
}

impl Module {
    fn scan(text: &str) -> Self {
        let mut module = Self::default();
        let tokens = tokens(text);
        let mut rest = &tokens[..];
        loop {
            rest = match rest {
                [] => return module,
                ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] => after_item(item),
                ["mod", name, ";", rest @ ..] => {
                    module.children.push(name.to_string());
                    rest
                }
                ["mod", name, "{", ..] => panic!("the scanner cannot follow `mod {name} {{`: give it a file"),
                ["use", tree @ ..] => module.use_tree(Vec::new(), tree),
                ["const" | "enum" | "fn" | "static" | "struct" | "trait" | "type", name, ..] => {
                    module.defined.insert(name.to_string());
                    &rest[1..]
                }
                [first, "::", ..] if first.starts_with(is_word) => {
                    let mut path = vec![first.to_string()];
                    rest = &rest[1..];
                    while let ["::", next, after @ ..] = rest {
                        path.push(next.to_string());
                        rest = after;
                    }
                    module.paths.push(path);
                    rest
                }
                // A glob may have brought it in.
                [name, rest @ ..] if name.starts_with(char::is_uppercase) => {
                    module.paths.push(vec![name.to_string()]);
                    rest
                }
                [_, rest @ ..] => rest,
            };
        }
    }

    fn has(&self, name: &String) -> bool {
        self.defined.contains(name) || self.bound.contains_key(name) || self.children.contains(name)
    }

    /// Whether a name may have come in by `use super::*`.
    fn inherits(&self, name: &String) -> bool {
        self.globs.iter().any(|glob| *glob == ["super"])
            && !self.has(name)
            && name != "super"
            && name != "self"
    }

    /// Records the leaves of the tree under `path`, and returns what follows it.
    fn use_tree<'a>(&mut self, mut path: Segments, tokens: &'a [&'a str]) -> &'a [&'a str] {
        let (last, alias, rest) = match tokens {
            ["{", branches @ ..] => {
                let mut rest = branches;
                loop {
                    rest = match rest {
                        ["}", rest @ ..] => return rest,
                        [",", rest @ ..] => rest,
                        branch => self.use_tree(path.clone(), branch),
                    };
                }
            }
            [segment, "::", rest @ ..] => {
                path.push(segment.to_string());
                return self.use_tree(path, rest);
            }
            [last, "as", alias, rest @ ..] => (*last, Some(alias.to_string()), rest),
            [last, rest @ ..] => (*last, None, rest),
            [] => panic!("a `use` does not end"),
        };
        if last == "*" {
            self.globs.push(path.clone());
        } else {
            path.extend((last != "self").then(|| last.to_string()));
            let name = alias.unwrap_or_else(|| path[path.len() - 1].clone());
            self.bound.insert(name, path.clone());
        }
        self.paths.push(path);
        rest
    }
}

struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    /// Follows the `mod` declarations from the root. `source` gives a module's text.
    fn scan(source: impl Fn(&[String]) -> String) -> Self {
        let mut modules = BTreeMap::new();
        let mut pending = vec![Segments::new()];
        while let Some(path) = pending.pop() {
            let module = Module::scan(&source(&path));
            pending.extend(
                module.children.iter().map(|child| [&path[..], std::slice::from_ref(child)].concat()),
            );
            modules.insert(path, module);
        }
        Self(modules)
    }

    fn ours() -> Self {
        Self::scan(|path| match path.join("/") {
            stem if stem.is_empty() => read("src/lib.rs"),
            stem => read(&format!("src/{stem}.rs")) + &read(&format!("src/{stem}/mod.rs")),
        })
    }

    /// The module that defines what `path` names in `from`. For another crate's item, it is the last of ours on the way.
    fn resolve(&self, from: &[String], path: &[String]) -> Segments {
        let Some((name, rest)) = path.split_first() else { return from.to_vec() };
        let module = &self.0[from];
        let is_child = module.children.contains(name);
        match (name.as_str(), module.bound.get(name)) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(from, rest),
            ("super", _) => self.resolve(&from[..from.len() - 1], rest),
            // A function may be re-exported under the name of a module.
            (_, Some(bound)) if is_child && rest.is_empty() => self.resolve(from, bound),
            _ if is_child => self.resolve(&[from, &path[..1]].concat(), rest),
            (_, Some(bound)) if bound[0] != *name => self.resolve(from, &[bound, rest].concat()),
            (_, Some(_)) => from.to_vec(),
            (_, None) => {
                let globs = module.globs.iter().filter(|glob| module.children.contains(&glob[0]));
                let source =
                    globs.map(|glob| self.resolve(from, glob)).find(|source| self.0[source].has(name));
                source.map_or(from.to_vec(), |source| self.resolve(&source, path))
            }
        }
    }

    /// The imports between siblings, each with the paths that make it.
    fn imports(&self) -> Imports {
        let mut imports = Imports::new();
        for (from, module) in &self.0 {
            for path in &module.paths {
                let scope = if module.inherits(&path[0]) { &from[..from.len() - 1] } else { from };
                let to = self.resolve(scope, path);
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    let siblings = (from[..=fork].join("::"), to[..=fork].join("::"));
                    let evidence = format!("{} uses {}", from.join("::"), path.join("::"));
                    imports.entry(siblings).or_default().insert(evidence);
                }
            }
        }
        imports
    }
}

type Imports = BTreeMap<(String, String), BTreeSet<String>>;

/// The text of a file in the repository, which is empty if there is no such file.
fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap_or_default()
}

/// The imports that are part of a cycle.
fn in_cycles(imports: &Imports) -> Vec<&(String, String)> {
    let leads_back = |(from, to): &&(String, String)| {
        let mut seen = BTreeSet::new();
        let mut pending = vec![to];
        while let Some(module) = pending.pop() {
            if seen.insert(module) {
                pending.extend(imports.keys().filter(|(a, _)| a == module).map(|(_, b)| b));
            }
        }
        seen.contains(from)
    };
    imports.keys().filter(leads_back).collect()
}

fn describe(imports: &Imports, faults: &[&(String, String)]) -> String {
    let line = |pair: &&(String, String)| format!("\n{} -> {}: {:?}", pair.0, pair.1, imports[*pair]);
    faults.iter().map(line).collect()
}

/// The modules in the first column of the table under "Modules".
fn documented_order() -> Vec<String> {
    read("docs/architecture.md")
        .lines()
        .skip_while(|line| *line != "## Modules")
        .skip_while(|line| !line.starts_with('|'))
        .map_while(|row| row.split('|').nth(1))
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .map(String::from)
        .collect()
}

#[test]
fn the_architecture_page_lists_every_module_once() {
    let mut documented = documented_order();
    let mut declared = Module::scan(&read("src/lib.rs")).children;
    documented.sort();
    declared.sort();
    assert!(!declared.is_empty());
    assert_eq!(documented, declared);
}

#[test]
fn a_module_imports_only_from_those_before_it() {
    let order = documented_order();
    let rank = |name: &String| order.iter().position(|module| module == name);
    let imports = Crate::ours().imports();
    let faults: Vec<_> = imports.keys().filter(|(from, to)| rank(from) < rank(to)).collect();
    assert!(
        faults.is_empty(),
        "imports against the order of docs/architecture.md:{}",
        describe(&imports, &faults)
    );
}

#[test]
fn no_folder_holds_a_cycle() {
    let imports = Crate::ours().imports();
    let faults = in_cycles(&imports);
    assert!(faults.is_empty(), "imports in a cycle:{}", describe(&imports, &faults));
}

#[test]
fn the_scanner_finds_a_cycle_however_it_is_written() {
    let is_cycle = |b: &str| {
        let scanned = Crate::scan(|path| {
            String::from(match &*path.join("/") {
                "" => "mod top;",
                "top" => "mod a; mod b; pub use a::{A, A as Alias}; pub use a::*; pub struct Own;",
                "top/a" => "use super::b::B; pub struct A; pub fn globbed() {}",
                _ => b,
            })
        });
        !in_cycles(&scanned.imports()).is_empty()
    };
    for b in [
        "use super::a::A;",
        "use super::{Own, a::{self}};",
        "use crate::top::Alias;",
        "use super::globbed;",
        "use super::*; fn f(_: Alias) {}",
        "use crate::top; fn f() { top::A::new() }",
        "fn f<'a>(_: &'a str) { g('\"', '\\'', super::A) }",
        "#[cfg(test)] mod tests { fn f() {} } use super::A;",
    ] {
        assert!(is_cycle(b), "{b}");
    }
    for b in [
        "use super::Own;",
        "use super::*; fn f(_: Own) {}",
        "// use super::A;\n/* super::A */",
        r##"const S: [&str; 2] = ["\" super::A", r#"" super::A"#];"##,
        "#[cfg(test)] mod tests { fn f() {} use crate::top::A; }",
    ] {
        assert!(!is_cycle(b), "{b}");
    }
}
