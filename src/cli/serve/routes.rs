//! The page's own files, and the requests that its script makes. These are no public interface.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Query, Request, State};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use super::bench::{self, Following, Setup};
use super::document::Document;
use super::field::Field;
use super::{guard, view};
use crate::cli::analyser::Address;
use crate::cli::task::fault;
use crate::spec::bands;
use crate::yaml::New;
use crate::{Error, Result, emit};

/// The largest body of a request that carries a spec, and of a measurement.
const MAX_SPEC_BODY: usize = 1 << 20;
const MAX_MEASUREMENT_BODY: usize = 16 << 20;
/// So many requests that compute are read and served at once. The others wait.
const AT_ONCE: usize = 2;
const STACK_BYTES: usize = 8 << 20;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const HTML: &str = "text/html; charset=utf-8";
const FILES: [(&str, &str, &str); 8] = [
    ("/", HTML, include_str!("page/index.html")),
    ("/page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
    ("/page.js", SCRIPT, include_str!("page/page.js")),
    ("/common.js", SCRIPT, include_str!("page/common.js")),
    ("/design.js", SCRIPT, include_str!("page/design.js")),
    ("/mask.js", SCRIPT, include_str!("page/mask.js")),
    ("/field.js", SCRIPT, include_str!("page/field.js")),
    ("/bench.js", SCRIPT, include_str!("page/bench.js")),
];

pub(super) struct Site {
    document: Mutex<Document>,
    field: Mutex<Field>,
    analyser: Option<Address>,
    following: Mutex<Option<Following>>,
    turns: Semaphore,
    /// Threads of its own, so that an estimate does not queue behind a field design.
    pool: rayon::ThreadPool,
}

fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Site {
    pub fn new(document: Document, output: PathBuf, analyser: Option<Address>) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
        Ok(Self {
            document: document.into(),
            field: Field::new(output).into(),
            analyser,
            following: None.into(),
            turns: Semaphore::new(AT_ONCE),
            pool: pool.map_err(|error| Error::infeasible(format!("cannot start a thread: {error}")))?,
        })
    }

    pub fn close(&self) {
        held(&self.field).cancel();
        held(&self.following).take().map(Following::stop);
        held(&self.field).close();
    }
}

type Shared = State<Arc<Site>>;

/// Does a job off the server's thread. A refusal is an answer like any other, since the page shows it.
async fn answer(site: Arc<Site>, job: impl FnOnce(&Site) -> Result<Value> + Send + 'static) -> Json<Value> {
    let done = tokio::task::spawn_blocking(move || job(&site)).await;
    let done = done.unwrap_or_else(|failure| Err(fault(&*failure.try_into_panic().unwrap_or(Box::new(())))));
    Json(done.unwrap_or_else(|error| json!({"error": view::problem(&error)})))
}

async fn in_turn(State(site): Shared, request: Request, next: Next) -> Response {
    // A job of its own keeps the turn to its end, even if the page stops waiting.
    let served = tokio::spawn(async move {
        let _turn = site.turns.acquire().await;
        next.run(request).await
    });
    served.await.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

#[derive(Deserialize)]
struct Text {
    text: String,
    version: Option<String>,
}

#[derive(Deserialize)]
struct Edit {
    text: String,
    path: String,
    value: Option<New>,
}

async fn open(State(site): Shared) -> Json<Value> {
    answer(site, |site| {
        let document = held(&site.document);
        Ok(json!({
            "spec": document.read()?, "path": document.path().to_string_lossy(),
            "output": held(&site.field).output().to_string_lossy(),
            "analyser": site.analyser.as_ref().map(|address| &address.host),
            "largest_measurement": MAX_MEASUREMENT_BODY,
        }))
    })
    .await
}

async fn save(State(site): Shared, Json(body): Json<Text>) -> Json<Value> {
    answer(site, move |site| {
        Ok(json!({"spec": held(&site.document).save(&body.text, body.version.as_deref())?}))
    })
    .await
}

async fn edit(State(site): Shared, Json(Edit { text, path, value }): Json<Edit>) -> Json<Value> {
    answer(site, move |_| {
        let text = bands::edited(&text, &path, value.as_ref())?;
        Ok(json!({"bands": bands::bands(&text), "text": text}))
    })
    .await
}

async fn estimate(State(site): Shared, Json(body): Json<Text>) -> Json<Value> {
    answer(site, move |site| Ok(site.pool.install(|| view::estimate(&body.text)))).await
}

async fn field_status(State(site): Shared) -> Json<Value> {
    Json(held(&site.field).status())
}

async fn start_field(State(site): Shared, Json(body): Json<Text>) -> Json<Value> {
    answer(site, move |site| {
        let mut field = held(&site.field);
        field.start(&body.text).map(|()| field.status())
    })
    .await
}

async fn cancel_field(State(site): Shared) -> Json<Value> {
    let mut field = held(&site.field);
    field.cancel();
    Json(field.status())
}

fn found(file: Result<impl IntoResponse>) -> Response {
    file.map_err(|error| (StatusCode::NOT_FOUND, error.to_string())).into_response()
}

async fn report(State(site): Shared) -> Response {
    found(held(&site.field).finished().map(|finished| {
        let report = finished.files.iter().find(|file| file.path() == "report.html");
        // It has a policy and a script of its own, and no need to reach this server.
        let headers = [(CONTENT_TYPE, HTML), (CONTENT_SECURITY_POLICY, "sandbox allow-scripts")];
        (headers, report.map(|file| file.bytes().to_vec()).unwrap_or_default())
    }))
}

async fn archive(State(site): Shared) -> Response {
    found(held(&site.field).finished().and_then(|finished| {
        let name = format!("attachment; filename=\"{}.zip\"", finished.design.spec.file_stem());
        let bytes = emit::zip(finished.files.iter().map(|file| (file.path(), file.bytes())))?;
        Ok(([(CONTENT_TYPE, "application/zip".to_owned()), (CONTENT_DISPOSITION, name)], bytes))
    }))
}

async fn tune(State(site): Shared, Query(setup): Query<Setup>, bytes: Bytes) -> Json<Value> {
    answer(site, move |site| {
        let design = held(&site.field).built()?;
        site.pool.install(|| bench::dropped(&design, &setup, &bytes))
    })
    .await
}

async fn follow(State(site): Shared, Query(setup): Query<Setup>) -> Json<Value> {
    answer(site, move |site| {
        let address = site.analyser.clone().ok_or_else(|| {
            Error::input("no analyser was named").with_hint("start the server with --analyser HOST")
        })?;
        let (design, mut following) = (held(&site.field).built()?, held(&site.following));
        following.take().map(Following::stop);
        Ok(following.insert(Following::start(design, setup, address)?).status())
    })
    .await
}

async fn last_sweep(State(site): Shared) -> Json<Value> {
    answer(site, |site| {
        let mut following = held(&site.following);
        let ended = following.take_if(|following| following.has_ended()).map(Following::stop);
        Ok(ended.or(following.as_ref().map(Following::status)).unwrap_or(json!({"state": "stopped"})))
    })
    .await
}

async fn unfollow(State(site): Shared) -> Json<Value> {
    answer(site, |site| Ok(held(&site.following).take().map_or(json!({"state": "stopped"}), Following::stop)))
        .await
}

pub(super) fn router(site: Arc<Site>, port: u16) -> Router {
    let computing = Router::new()
        .route("/api/estimate", post(estimate))
        .route("/api/tune", post(tune).layer(DefaultBodyLimit::max(MAX_MEASUREMENT_BODY)))
        .route_layer(middleware::from_fn_with_state(Arc::clone(&site), in_turn));
    let with_files = FILES.into_iter().fold(computing, |router, (path, kind, text)| {
        router.route(path, get(move || async move { ([(CONTENT_TYPE, kind)], text) }))
    });
    with_files
        .route("/api/spec", get(open).put(save))
        .route("/api/edit", post(edit))
        .route("/api/field", get(field_status).post(start_field).delete(cancel_field))
        .route("/api/follow", get(last_sweep).post(follow).delete(unfollow))
        .route("/report.html", get(report))
        .route("/design.zip", get(archive))
        .layer(DefaultBodyLimit::max(MAX_SPEC_BODY))
        .layer(middleware::from_fn_with_state(port, guard::guard))
        .with_state(site)
}
