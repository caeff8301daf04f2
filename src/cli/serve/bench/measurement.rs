//! A measurement on the bench, and how the page's controls read it.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::record::Setup;
use crate::cli::measure::{Reading, volts};
use crate::design::Design;
use crate::digest::sha256;
use crate::measure::Sweep;
use crate::tune::{self, Depths, of_each_channel};
use crate::units::Frequency;
use crate::{Error, Result};

/// So many earlier files are kept, in which to look for a diplexer's other channel.
const EARLIER_FILES: usize = 4;

/// Comes with the bytes of some dropped files, which are sent end to end.
#[derive(Deserialize, Default)]
#[serde(default)]
pub(in crate::cli::serve) struct Upload {
    /// The name and the size of each, as JSON.
    files: String,
}

pub(in crate::cli::serve) struct File {
    /// Only its extension is read, and no file is opened.
    name: PathBuf,
    bytes: Vec<u8>,
    digest: String,
}

impl Upload {
    pub fn files(&self, mut bytes: &[u8]) -> Result<Vec<Arc<File>>> {
        let garbled = || Error::input("the files did not arrive whole").with_hint("drop them again");
        let listed: Vec<(PathBuf, usize)> = serde_json::from_str(&self.files).map_err(|_| garbled())?;
        let file = |(name, size)| {
            let own = bytes.split_off(..size).ok_or_else(garbled)?;
            Ok(Arc::new(File { name, bytes: own.to_vec(), digest: sha256(own) }))
        };
        if listed.is_empty() { Err(garbled()) } else { listed.into_iter().map(file).collect() }
    }
}

/// The value of a control, if it has one. `name` is its label, for an error.
fn given<T>(name: &str, text: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
    let text = Some(text.trim()).filter(|text| !text.is_empty());
    text.map(parse).transpose().map_err(|error| error.at_key(name))
}

impl Setup {
    pub(super) fn reading(&self) -> Result<Reading> {
        let [from, to] =
            [&self.band_from, &self.band_to].map(|end| given("Band", end, Frequency::from_argument));
        let band = match (from?, to?) {
            (Some(from), Some(to)) => Some(vec![from, to]),
            (None, None) => None,
            _ => {
                return Err(Error::input("it has only one end")
                    .with_hint("give both, or neither")
                    .at_key("Band"));
            }
        };
        let (columns, unit) =
            (given("Columns", &self.columns, str::parse)?, given("Unit", &self.unit, str::parse)?);
        Ok(Reading { columns, unit, band })
    }

    /// The filter with its adjusters where they are said to be, and any bias.
    pub(super) fn filter<'a>(&self, design: &'a Design) -> Result<(tune::Bench<'a>, Option<f64>)> {
        let depths: Option<Depths> = given("Moves so far", &self.depths, str::parse)?;
        let (filter, bias) =
            (tune::Bench::new(design, &depths.unwrap_or_default())?, given("Bias", &self.bias, volts)?);
        filter.bias(bias)?;
        Ok((filter, bias))
    }
}

#[derive(Clone)]
pub(super) enum Measurement {
    /// The last drop, and the files of those before it, the latest first.
    Files {
        last: Vec<Arc<File>>,
        earlier: Vec<Arc<File>>,
    },
    Sweep {
        analyser: String,
        sweep: Arc<Sweep>,
    },
}

/// A measurement as it was read.
pub(super) struct Read {
    pub name: String,
    pub digests: Vec<String>,
    pub sweeps: Result<Vec<Sweep>>,
}

/// Whether some sweeps are of only one channel of a diplexer.
pub(super) fn is_half(design: &Design, sweeps: &[Sweep]) -> bool {
    matches!(sweeps, [only] if only.ports.max(2) < design.ports())
}

impl Measurement {
    pub fn dropped(last: Vec<Arc<File>>, before: Option<Self>) -> Self {
        let earlier = match before {
            Some(Self::Files { last, earlier }) => {
                last.into_iter().chain(earlier).take(EARLIER_FILES).collect()
            }
            _ => Vec::new(),
        };
        Self::Files { last, earlier }
    }

    /// One channel of a diplexer is joined by the latest file of the other.
    pub fn read(&self, design: &Design, setup: &Setup) -> Read {
        let (last, earlier) = match self {
            Self::Files { last, earlier } => (last, earlier),
            Self::Sweep { analyser, sweep } => {
                let sweeps =
                    setup.reading().and_then(|reading| Ok(vec![reading.cropped(Sweep::clone(sweep))?]));
                return Read { name: format!("the last sweep of {analyser}"), digests: Vec::new(), sweeps };
            }
        };
        let parse = |file: &Arc<File>| {
            let mut sweep = setup.reading()?.parse_quietly(&file.bytes, &file.name, None)?;
            sweep.warnings = sweep.warnings.into_iter().map(|warning| warning.in_file(&file.name)).collect();
            Ok(sweep)
        };
        let (mut files, mut sweeps) = (last.clone(), last.iter().map(parse).collect::<Result<Vec<_>>>());
        if let Ok(own) = &mut sweeps
            && is_half(design, own)
        {
            let mut pairs =
                earlier.iter().filter_map(|file| Some((file, vec![parse(file).ok()?, own[0].clone()])));
            if let Some((other, both)) = pairs.find(|(_, both)| of_each_channel(design, both).is_ok()) {
                files.insert(0, Arc::clone(other));
                *own = both;
            }
        }
        let names: Vec<_> = files.iter().map(|file| file.name.to_string_lossy()).collect();
        Read {
            name: names.join(" and "),
            digests: files.iter().map(|file| file.digest.clone()).collect(),
            sweeps,
        }
    }
}
