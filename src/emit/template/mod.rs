//! Formats that are Jinja templates: the bundled ones in `templates/`, and the user's.
//!
//! The engine is given texts and no loader, so a template can read nothing but its variables and its fellow
//! templates. It writes one file, whose path is its own.

mod variables;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Output, State, UndefinedBehavior, Value};

use super::numerals::tidy;
use super::{Artifact, Emitter, Job, bom, is_hidden, stays_inside};
use crate::digest::sha256;
use crate::{Error, Result};

/// The most instructions that a template may run, and the most that it may write.
const FUEL: u64 = 20_000_000;
const MAX_OUTPUT: usize = 64 << 20;
/// The engine also charges a step for every so many bytes that a template makes.
const BYTES_PER_STEP: u64 = 64;
/// A growing value, its copy and the allocator's spare arena may together reserve this many times its size.
const RESERVED: u64 = 8;

pub(super) static PLACEMENT: Template =
    Template::bundled("placement.csv.j2", include_str!("../../../templates/placement.csv.j2"));

pub(super) static REPORT: Template =
    Template::bundled("report.html.j2", include_str!("../../../templates/report.html.j2"));

/// An output format made from a Jinja template. `parts/order.csv.j2` is the format `order`, and writes
/// `parts/order.csv`. A comment at its start is its description.
#[derive(Debug, Clone)]
pub struct Template {
    path: Cow<'static, str>,
    text: Cow<'static, str>,
    /// `None` for a bundled one.
    folder: Option<Arc<Folder>>,
    /// The most steps that it may run.
    fuel: u64,
}

/// Templates that may include each other.
#[derive(Debug)]
struct Folder {
    /// Only for messages.
    root: PathBuf,
    files: Vec<(String, String)>,
    /// They run one at a time, so that their memory does not add up.
    turn: Mutex<()>,
}

impl Template {
    /// How the name of a template's file ends.
    pub const SUFFIX: &str = ".j2";

    const fn bundled(path: &'static str, text: &'static str) -> Self {
        Self { path: Cow::Borrowed(path), text: Cow::Borrowed(text), folder: None, fuel: FUEL }
    }

    /// The formats of a folder of templates, each given as its path in the folder, with `/`, and its text. One whose
    /// name starts with `_` is no format, and is there for the others to include. `root` is only named in errors.
    ///
    /// # Errors
    ///
    /// If a path is not plain, or a template's syntax is wrong.
    pub fn set(root: &Path, files: Vec<(String, String)>) -> Result<Vec<Self>> {
        let folder = Arc::new(Folder { root: root.to_owned(), files, turn: Mutex::new(()) });
        let mut formats = Vec::new();
        for (path, text) in &folder.files {
            let template = Self {
                path: path.clone().into(),
                text: text.clone().into(),
                folder: Some(folder.clone()),
                fuel: FUEL,
            };
            if !path.ends_with(Self::SUFFIX) || !stays_inside(template.output()) || template.name().is_empty()
            {
                return Err(Error::input("this name does not give a plain path for the output")
                    .with_hint("name it like `order.csv.j2`, with only ASCII letters, digits and `-_.+`")
                    .in_file(&root.join(path)));
            }
            environment().add_template(path, text).map_err(|error| template.located(&error))?;
            if !template.name().starts_with('_') {
                formats.push(template);
            }
        }
        Ok(formats)
    }

    /// This template, stopped before it takes more than some bytes of memory.
    pub(crate) fn within(self, bytes: u64) -> Self {
        Self { fuel: self.fuel.min(bytes / RESERVED / BYTES_PER_STEP), ..self }
    }

    /// Whether a format is one of the bundled templates, which a user's may replace.
    pub(crate) fn is_bundled(name: &str) -> bool {
        [&PLACEMENT, &REPORT].iter().any(|template| template.name() == name)
    }

    /// A digest of all the text that it may draw on.
    pub(crate) fn fingerprint(&self) -> String {
        let fellows = self.folder.iter().flat_map(|folder| &folder.files).map(|file| file.1.as_str());
        sha256(fellows.chain([&*self.text]).collect::<Vec<_>>().join("\0").as_bytes())
    }

    /// The path that it writes.
    pub(crate) fn output(&self) -> &str {
        self.path.strip_suffix(Self::SUFFIX).unwrap_or(&self.path)
    }

    fn file(&self, path: &str) -> PathBuf {
        self.folder.as_ref().map_or(Path::new("templates"), |folder| &folder.root).join(path)
    }

    /// The error with the file and line of its first cause, which may be in an included template.
    fn located(&self, error: &minijinja::Error) -> Error {
        let causes =
            std::iter::successors(Some(error), |&error| std::error::Error::source(error)?.downcast_ref());
        let first = causes.filter(|error| error.line().is_some()).last();
        let error = first.unwrap_or(error);
        let quoted = error.template_source().zip(error.range()).and_then(|(text, range)| text.get(range));
        let message = match (error.kind(), error.detail(), quoted) {
            (minijinja::ErrorKind::OutOfFuel, ..) => format!(
                "it runs for more than {} steps, or takes more than {} MB of memory",
                self.fuel,
                self.fuel * BYTES_PER_STEP / 1_000_000
            ),
            (kind, Some(detail), _) => format!("{kind}: {detail}"),
            (kind, None, Some(quoted)) => format!("{kind}: `{quoted}`"),
            (kind, None, None) => kind.to_string(),
        };
        let hint = match error.kind() {
            minijinja::ErrorKind::TemplateNotFound => {
                "a template can include only the `.j2` files of its folder"
            }
            minijinja::ErrorKind::OutOfFuel => {
                "look for a loop that runs too long, or a value that keeps growing"
            }
            _ => "docs/plug-ins.md has the syntax, the variables and the limits",
        };
        let located =
            Error::input(message).with_hint(hint).in_file(&self.file(error.name().unwrap_or(&self.path)));
        error.line().into_iter().fold(located, Error::at_line)
    }

    fn render(&self, variables: Value) -> Result<Vec<u8>> {
        let _turn = self.folder.as_ref().map(|folder| folder.turn.lock());
        let mut environment = environment();
        environment.set_fuel(Some(self.fuel));
        // What is included is escaped for the file that it lands in.
        let escape = escape_for(self.output());
        environment.set_auto_escape_callback(move |_| escape.clone());
        let fellows =
            self.folder.iter().flat_map(|folder| &folder.files).map(|(path, text)| (&**path, &**text));
        let mut output = Bounded(Vec::new());
        let rendered = fellows
            .chain([(&*self.path, &*self.text)])
            .try_for_each(|(path, text)| environment.add_template(path, text))
            .and_then(|()| {
                environment.get_template(&self.path)?.render_captured_to(variables, &mut output).map(drop)
            });
        match rendered {
            Ok(()) => Ok(output.0),
            Err(error) if error.kind() == minijinja::ErrorKind::WriteFailure => {
                Err(Error::input(format!("it writes more than {} MiB", MAX_OUTPUT >> 20))
                    .with_hint("look for a loop that runs too long")
                    .in_file(&self.file(&self.path)))
            }
            Err(error) => Err(self.located(&error)),
        }
    }
}

impl Emitter for Template {
    fn name(&self) -> &str {
        self.path.rsplit('/').next().and_then(|file| file.split('.').next()).unwrap_or_default()
    }

    fn description(&self) -> &str {
        let comment =
            self.text.strip_prefix("{#").and_then(|rest| rest.split("#}").next()?.trim().lines().next());
        comment.map_or(self.output(), |line| line.trim_matches(['-', ' ']))
    }

    fn emit(&self, job: &Job) -> Result<Vec<Artifact>> {
        let variables = job.shared.variables.get_or_init(|| variables::of(job));
        Ok(vec![Artifact::new(self.output(), self.render(variables.clone())?)])
    }
}

fn environment<'a>() -> Environment<'a> {
    let mut environment = Environment::new();
    let syntax =
        SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build();
    environment.set_syntax(syntax.expect("the delimiters are the usual ones"));
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_debug(true);
    environment.set_recursion_limit(100);
    environment.set_formatter(write_value);
    environment
}

fn escape_for(output: &str) -> AutoEscape {
    match output.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "html" | "htm" | "svg" | "xml" => AutoEscape::Html,
        "json" | "yaml" | "yml" => AutoEscape::Json,
        "csv" => AutoEscape::Custom("csv".into()),
        _ => AutoEscape::Custom("line".into()),
    }
}

/// Writes a value so that text stays text: it starts no line, cell, formula or tag of its own.
fn write_value(
    out: &mut Output,
    state: &mut State,
    value: &Value,
) -> std::result::Result<(), minijinja::Error> {
    let text = match f64::try_from(value.clone()) {
        Ok(number) if value.is_number() && !value.is_integer() => Value::from(tidy(number)).to_string(),
        _ if value.is_none() => String::new(),
        _ => {
            // A list that holds another many times over takes little memory, and has a vast text.
            let mut text = Bounded(Vec::new());
            write!(text, "{value}").map_err(|_| minijinja::ErrorKind::WriteFailure)?;
            String::from_utf8_lossy(&text.0).into_owned()
        }
    };
    match state.auto_escape() {
        _ if value.is_safe() || value.is_number() => out.write_str(&text)?,
        AutoEscape::Html => write!(out, "{}", minijinja::HtmlEscape(&text.replace(is_hidden, " ")))?,
        AutoEscape::Custom(format) if format == "csv" => out.write_str(&bom::cell(&text))?,
        AutoEscape::Custom(_) => out.write_str(&text.replace(is_hidden, " "))?,
        _ => minijinja::escape_formatter(out, state, value)?,
    }
    Ok(())
}

/// Bytes that refuse to grow past [`MAX_OUTPUT`].
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_OUTPUT {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the first of some templates gives, or its error.
    fn render(files: &[(&str, &str)]) -> std::result::Result<String, String> {
        let files = files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect();
        let variables = minijinja::context! { name => "=<b>\"x\",\ny", depth => -2.5 };
        let bytes = Template::set(Path::new("t"), files).and_then(|set| set[0].render(variables));
        bytes.map(|bytes| String::from_utf8(bytes).unwrap()).map_err(|error| error.to_string())
    }

    #[test]
    fn values_are_escaped_for_the_outputs_format_even_in_an_included_file() {
        for (path, expected) in [
            ("a.html.j2", "=&lt;b&gt;&quot;x&quot;, y -2.5"),
            ("a.CSV.j2", "\"'=<b>\"\"x\"\", y\" -2.5"),
            ("a.json.j2", "\"=<b>\\\"x\\\",\\ny\" -2.5"),
            ("a.txt.j2", "=<b>\"x\", y -2.5"),
        ] {
            let files = [(path, "{% include '_part.j2' %}"), ("_part.j2", "{{ name }} {{ depth }}")];
            assert_eq!(render(&files).unwrap(), expected);
        }
    }

    #[test]
    fn a_fault_gets_its_file_and_line() {
        let fault =
            |text| render(&[("a.txt.j2", text), ("_b.j2", "\n\n{{ nmae }}")]).unwrap_err().replace('\\', "/");
        assert!(fault("\n{% for %}").starts_with("t/a.txt.j2, line 2: syntax error"));
        let included = fault("{% include '_b.j2' %}");
        assert!(
            included.starts_with("t/_b.j2, line 3: undefined value") && included.contains("nmae"),
            "{included}"
        );
        assert!(fault("{% include 'a.txt.j2' %}").contains("recursion"));
        assert!(fault("{% for i in range(100) %}{{ ('x' * 1000000)|safe }}{% endfor %}").contains("64 MiB"));
    }

    #[test]
    fn a_template_neither_reads_nor_writes_outside_its_folders() {
        for text in ["{% include 'Cargo.toml' %}", "{% extends '../Cargo.toml' %}"] {
            assert!(render(&[("a.txt.j2", text)]).unwrap_err().contains("line 1: template not found"));
        }
        for path in ["../a.j2", "/a.j2", ".j2", ".drfilter-outputs.j2", "a b.j2", "a.txt"] {
            assert!(render(&[(path, "")]).unwrap_err().contains("plain path"), "{path}");
        }
    }
}
