//! Plug-ins that turn a design and its layout into files.
//!
//! An emitter only writes: it computes no dimension, touches no disk, and gives the same bytes on every run.
//! It puts [`Job::mark`] in each of its files, and escapes the spec's text for its format.

mod archive;
mod assembly;
pub(crate) mod bias_table;
mod bom;
mod canvas;
mod chart;
mod drawing;
mod fab;
mod gds;
mod kicad;
mod mechanical;
pub(crate) mod numerals;
mod orders;
mod pictures;
pub(crate) mod plot;
mod shading;
mod spice;
mod stored;
mod template;
mod touchstone;

use std::sync::OnceLock;

use rayon::prelude::*;

use crate::design::Design;
use crate::layout::{self, Layout, Mark};
use crate::network::Sample;
use crate::registry::Registry;
use crate::{Error, Result};
pub(crate) use archive::zip;
pub(crate) use pictures::{BenchView, Preview, Turn};
pub use template::Template;

/// The formats that `build` writes, in order.
static BUILT_IN: &[&dyn Emitter] = &[
    &stored::DesignFile,
    &stored::StructureFile,
    &gds::Gds,
    &drawing::Drawing,
    &spice::Spice,
    &touchstone::Touchstone,
    &bias_table::BiasTable,
    &plot::Plot,
    &bom::Bom,
    &orders::Orders,
    &kicad::Kicad,
    &fab::Fab,
    &template::PLACEMENT,
    &assembly::Assembly,
    &mechanical::Cover,
    &mechanical::Jig,
    &template::REPORT,
];

static FORMATS: Registry<dyn Emitter> = Registry::new("format", |each| each.name(), BUILT_IN);

/// An output format.
pub trait Emitter: Sync {
    /// One word in lower case, such as `gds`.
    fn name(&self) -> &str;

    /// What it writes, in one line.
    fn description(&self) -> &str;

    /// Its files.
    fn emit(&self, job: &Job) -> Result<Vec<Artifact>>;
}

/// What an emitter draws from.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Job<'a> {
    /// The design.
    pub design: &'a Design,
    /// Its board.
    pub layout: &'a Layout,
    shared: &'a Shared,
}

/// What several emitters need.
#[derive(Debug)]
struct Shared {
    /// At the centre setting, then at each bias step.
    sweeps: Vec<Vec<Sample>>,
    /// Of a diplexer: that at the centre setting along each of its paths.
    paths: Vec<Vec<Sample>>,
    variables: OnceLock<minijinja::Value>,
}

impl Shared {
    fn new(design: &Design) -> Self {
        let steps = design.tuning.as_ref().map_or(0, |tuning| tuning.steps.len());
        let sweeps = (0..=steps).into_par_iter().map(|index| design.sweep(0, index.checked_sub(1))).collect();
        let paths = (design.ports() > 2).then(|| design.path_sweeps(None, false)).flatten();
        Self { sweeps, paths: paths.unwrap_or_default(), variables: OnceLock::new() }
    }
}

impl Job<'_> {
    /// Lays out a design, and draws from it.
    fn run<T>(design: &Design, draw: impl FnOnce(&Job) -> T) -> Result<T> {
        let (layout, shared) = rayon::join(|| Layout::new(design), || Shared::new(design));
        Ok(draw(&Job { design, layout: &layout?, shared: &shared }))
    }

    /// The response along each path, if the design is a diplexer.
    fn paths(&self) -> Option<&[Vec<Sample>]> {
        Some(&self.shared.paths[..]).filter(|paths| !paths.is_empty())
    }

    /// The response at a bias step, or with `None` at the centre setting.
    fn sweep(&self, step: Option<usize>) -> &[Sample] {
        &self.shared.sweeps[step.map_or(0, |step| step + 1)]
    }

    /// The warning that every file must carry, if any: one line of ASCII.
    pub fn mark(&self) -> Option<&'static str> {
        self.layout.mark.map(Mark::line)
    }

    /// The spec's name as one line, for a format that can carry any script.
    fn name(&self) -> String {
        one_line(&self.design.spec.name)
    }

    /// The spec's name as one line of printable ASCII, with other letters spelt in that.
    pub fn title(&self) -> String {
        layout::plain(&self.design.spec.name)
    }

    /// The spec's name as the stem of a file name.
    pub fn stem(&self) -> String {
        self.design.spec.file_stem()
    }
}

#[cfg(fuzzing)]
impl Job<'static> {
    /// A job that lasts as long as the process, so that a design is laid out once for many templates.
    pub(crate) fn leaked(design: Design) -> Self {
        let shared = Box::leak(Box::new(Shared::new(&design)));
        let layout = Box::leak(Box::new(Layout::new(&design).expect("a test lays it out")));
        Self { design: Box::leak(Box::new(design)), layout, shared }
    }
}

/// A file, not yet written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Artifact {
    path: String,
    bytes: Vec<u8>,
}

impl Artifact {
    /// A file at a path inside the output folder: ASCII letters, digits and `-_.+`, with `/` between folders.
    pub fn new(path: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into() }
    }

    /// Where it goes, from the output folder.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What it holds.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// Adds a format to [`emitters`], for the rest of the process.
///
/// # Errors
///
/// If its name is taken, or holds anything but lower-case letters, digits, `-` and `_`.
pub fn register(emitter: impl Emitter + 'static) -> Result<()> {
    FORMATS.add(Box::leak(Box::new(emitter)))
}

/// The built-in formats, then the registered ones.
pub fn emitters() -> Vec<&'static dyn Emitter> {
    FORMATS.all()
}

/// Lays out a design and gives the files of all [`emitters`].
pub fn emit_all(design: &Design) -> Result<Vec<Artifact>> {
    emit_with(design, &emitters())
}

/// Lays out a design and gives the files of some formats. No path leaves the output folder or is used twice.
pub fn emit_with(design: &Design, emitters: &[&dyn Emitter]) -> Result<Vec<Artifact>> {
    let written: Vec<_> = Job::run(design, |job| {
        emitters.par_iter().with_max_len(1).map(|emitter| emitter.emit(job)).collect()
    })?;
    let mut files: Vec<Artifact> = Vec::new();
    for (emitter, written) in emitters.iter().zip(written) {
        for file in written? {
            let refuse = |why: &str| {
                Err(Error::input(format!("the format `{}` wrote {:?}, {why}", emitter.name(), file.path)))
            };
            if !stays_inside(&file.path) {
                return refuse("which is not a plain path inside the output folder");
            }
            // Some file systems ignore case.
            if files.iter().any(|other| other.path.eq_ignore_ascii_case(&file.path)) {
                return refuse("which is already written");
            }
            files.push(file);
        }
    }
    Ok(files)
}

fn stays_inside(path: &str) -> bool {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_.+".contains(c);
    path.split('/').all(|name| !name.is_empty() && !name.ends_with('.') && name.chars().all(plain))
}

/// The program and its version, for a header.
const GENERATOR: &str = concat!("drfilter ", env!("CARGO_PKG_VERSION"));

/// A usual thickness of solder mask, for the stack-ups that list one.
const MASK_THICKNESS: layout::Nm = layout::nm(0.01);

/// The identity of an item, which depends on its key alone so that files do not change from run to run.
fn uuid(key: &str) -> String {
    // 128-bit FNV-1a, in the form of a UUID of version 8. The second pass spreads a change in the last letter.
    let step = |hash: u128, byte: u8| (hash ^ u128::from(byte)).wrapping_mul(0x1000000000000000000013b);
    let hash = key.bytes().fold(0x6c62272e07bb014262b821756295c58d, step);
    let hex = format!("{:032x}", hash.to_le_bytes().into_iter().fold(hash, step));
    format!("{}-{}-8{}-a{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}

/// A name as an identifier of ASCII letters, digits and `_`.
fn identifier(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

/// Whether a character breaks or reorders a line, or is forbidden in XML.
fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Text as one line that keeps its accents and scripts.
fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || is_hidden(c));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_relative_paths_stay_inside() {
        for path in ["a", "kicad/x-1.pretty/D_0402.kicad_mod", "bias/step-1-2.5V.s2p"] {
            assert!(stays_inside(path), "{path}");
        }
        for path in ["", "/a", "a/", "../a", "a/../b", "./a", "a//b", "C:a", "a\\b", "a\nb", "a."] {
            assert!(!stays_inside(path), "{path}");
        }
    }
}
