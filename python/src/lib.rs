//! `drfilter._native`: passes the calls of the Python package to the library. `drfilter/_native.pyi` has their types.

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use drfilter::cli::embedded::{self, Matrix, Network, Report, Source, Task, fault, on_own_threads};
use drfilter::{ErrorKind, Result};
use pyo3::prelude::*;

pyo3::import_exception!(drfilter._error, Error);

/// How often a long call looks for its end and for Ctrl-C, and after how many looks it shows progress.
const BETWEEN_LOOKS: Duration = Duration::from_millis(5);
const LOOKS_IN_A_REPORT: u32 = 20;

fn raised(error: drfilter::Error) -> PyErr {
    let [hint, key, nearest] =
        [error.hint(), error.key(), error.nearest()].map(|text| text.map(str::to_owned));
    Error::new_err((error.to_string(), error.kind() == ErrorKind::Input, hint, key, error.line(), nearest))
}

/// Does a short job with the interpreter released.
fn brief<T: Send>(py: Python, job: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    let job = || on_own_threads(job);
    py.detach(|| catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|payload| Err(fault(&*payload))))
        .map_err(raised)
}

/// Does a long job on another thread. This one only calls `progress` and looks for Ctrl-C, and an exception from either
/// cancels the job.
fn long<T: Send + 'static>(
    py: Python,
    progress: Option<Bound<PyAny>>,
    job: impl FnOnce(Report) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let task = Task::start(|report| on_own_threads(|| job(report))).map_err(raised)?;
    let mut looks = 0u32;
    while !task.has_ended() {
        py.detach(|| std::thread::sleep(BETWEEN_LOOKS));
        py.check_signals()?;
        looks = (looks + 1) % LOOKS_IN_A_REPORT;
        if let Some(progress) = progress.as_ref().filter(|_| looks == 0) {
            Some(task.progress())
                .filter(|(doing, _)| !doing.is_empty())
                .map(|now| progress.call1(now))
                .transpose()?;
        }
    }
    task.join().unwrap_or_else(|| Err(drfilter::Error::infeasible("the job was cancelled"))).map_err(raised)
}

/// A file's path, a text in a tuple of its own, or a network.
#[derive(FromPyObject)]
enum Given {
    Network(Vec<f64>, Vec<f64>, Vec<Matrix>),
    Text((String,)),
    File(PathBuf),
}

impl Given {
    fn source(self) -> Result<Source> {
        match self {
            Self::File(path) => Ok(Source::File(path)),
            Self::Text((text,)) => Ok(Source::Text(text)),
            Self::Network(ohms, hz, s) => Source::network(&ohms, hz.into_iter().zip(s).collect()),
        }
    }
}

type Arrays = (&'static str, Vec<f64>, Vec<f64>, Vec<Matrix>);

fn arrays(Network { comment, ohms, hz, s }: Network) -> Arrays {
    (comment, ohms, hz, s)
}

#[pyclass(frozen, module = "drfilter._native")]
struct Design(Arc<drfilter::design::Design>);

#[pymethods]
impl Design {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        brief(py, || Ok(Self(embedded::load(&path)?.into())))
    }

    #[staticmethod]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        brief(py, || Ok(Self(drfilter::design::Design::from_json(text)?.into())))
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        brief(py, || Ok(self.0.to_json()))
    }

    fn describe(&self, py: Python) -> PyResult<String> {
        brief(py, || Ok(embedded::describe(&self.0).to_string()))
    }

    fn pictures(&self, py: Python) -> PyResult<[String; 2]> {
        brief(py, || embedded::pictures(&self.0))
    }

    fn write(
        &self,
        py: Python,
        folder: PathBuf,
        only: Option<Vec<String>>,
        templates: Option<PathBuf>,
    ) -> PyResult<[Vec<String>; 2]> {
        brief(py, || embedded::write(&self.0, &folder, only, templates))
    }

    fn network(&self, py: Python, bias: Option<f64>, wide: bool) -> PyResult<Arrays> {
        brief(py, || embedded::network(&self.0, bias, wide).map(arrays))
    }

    fn tune(&self, py: Python, measurements: Vec<Given>, options: String) -> PyResult<String> {
        let design = Arc::clone(&self.0);
        long(py, None, move |_| {
            let sources = measurements.into_iter().map(Given::source).collect::<Result<Vec<_>>>()?;
            Ok(embedded::tune(&design, &sources, &options)?.to_string())
        })
    }

    fn tolerance(&self, py: Python, options: String, progress: Option<Bound<PyAny>>) -> PyResult<String> {
        let design = Arc::clone(&self.0);
        long(py, progress, move |report| Ok(embedded::tolerance(&design, &options, report)?.to_string()))
    }
}

#[pyfunction]
fn build(
    py: Python,
    spec: Given,
    quick: bool,
    keep_failing: bool,
    progress: Option<Bound<PyAny>>,
) -> PyResult<(Design, Vec<String>)> {
    long(py, progress, move |report| {
        let (design, warnings) = embedded::build(&spec.source()?, quick, keep_failing, report)?;
        Ok((Design(design.into()), warnings))
    })
}

#[pyfunction]
fn solve(
    py: Python,
    structure: Given,
    options: String,
    progress: Option<Bound<PyAny>>,
) -> PyResult<(String, Arrays)> {
    long(py, progress, move |report| {
        let (found, network) = embedded::solve(&structure.source()?, &options, report)?;
        Ok((found.to_string(), arrays(network)))
    })
}

#[pyfunction]
fn measure(py: Python, measurement: Given, options: String) -> PyResult<String> {
    long(py, None, move |_| Ok(embedded::measure(&measurement.source()?, &options)?.to_string()))
}

#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> PyResult<u8> {
    brief(py, || Ok(embedded::command(arguments)))
}

#[pymodule(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Design>()?;
    module.add_function(wrap_pyfunction!(build, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(measure, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
