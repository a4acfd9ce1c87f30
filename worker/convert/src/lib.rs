//! The convert Worker. Only the API Worker calls it, over a service binding, so that a large or
//! hostile upload cannot stall the read API.

mod convert;
mod download;
mod images;
mod logbook;
mod validate;

use std::{pin::pin, time::Duration};

use divegrid_edge::{ApiError, Reply};
use divelog::{ErrorKind, Format, Place};
use futures::future::select;
use serde_json::json;
use wasm_bindgen::prelude::*;
use worker::{
    Context, Delay, Env, js_sys::Reflect, wasm_bindgen_futures::JsFuture, web_sys, worker_sys,
};

/// The most that an upload may hold after decompression.
const MAX_BYTES: usize = 32 * 1024 * 1024;

type Answer = Result<Reply, ApiError>;

/// The `fetch` handler.
#[wasm_bindgen]
pub fn serve(request: web_sys::Request, env: Env, context: worker_sys::Context) -> JsValue {
    divegrid_edge::run(answer(request, env, Context::new(context)))
}

async fn answer(request: web_sys::Request, env: Env, context: Context) -> Reply {
    let (url, method) = (request.url(), request.method());
    let (address, query) = url.split_once('?').unwrap_or((&url, ""));
    let path = address
        .match_indices('/')
        .nth(2)
        .map_or("", |(at, _)| &address[at..])
        .trim_end_matches('/');
    let query: Vec<_> = form_urlencoded::parse(query.as_bytes())
        .into_owned()
        .collect();
    let answer = match (method.as_str(), path) {
        ("POST", "/v1/convert") => convert::answer(&request, query, &env, &context).await,
        ("POST", "/v1/uddf/validate") => validate::answer(&request, &query).await,
        ("GET" | "HEAD", "/v1/convert/formats") => Ok(formats()),
        // The API Worker's own requests, which no public path leads to.
        ("POST", "/images/strip") => images::answer(&request).await,
        ("POST", "/logbook/read") => {
            (convert::conversion(&request, query, &env, &context).await).and_then(logbook::entries)
        }
        ("POST", "/logbook/uddf") => logbook::uddf(&request, &query).await,
        ("POST", "/logbook/json") => logbook::json(&request).await,
        _ => Err(ApiError::not_found(format!("no route for {method} {path}"))),
    };
    if answer.is_err() {
        discard_upload(&request).await;
    }
    let reply = answer.unwrap_or_else(|error| {
        error.log(&method, path, None);
        error.reply()
    });
    let timing = format!("memory;desc=\"bytes={}\"", memory_bytes());
    reply.header("server-timing", &timing)
}

/// Wasm memory never shrinks, so this is the isolate's peak so far.
fn memory_bytes() -> usize {
    #[cfg(target_arch = "wasm32")]
    return core::arch::wasm32::memory_size(0) << 16;
    #[cfg(not(target_arch = "wasm32"))]
    0
}

fn formats() -> Reply {
    Reply::json(&json!({
        "formats": Format::ALL,
        "containers": ["gzip", "bzip2", "zip"],
        "devices": divelog::devices(),
        "max_bytes": MAX_BYTES,
    }))
}

/// The body, with room for a form's boundaries around files at the limit.
async fn read_upload(request: &web_sys::Request) -> Result<Vec<u8>, ApiError> {
    const FORM_OVERHEAD: usize = 256 * 1024;
    divegrid_edge::read_body(request, MAX_BYTES + FORM_OVERHEAD)
        .await
        .map_err(|error| match error.status {
            413 => too_large(),
            _ => error,
        })
}

/// Gives an unread upload a moment to finish: a client that is still sending may otherwise see
/// its connection reset in place of the error.
async fn discard_upload(request: &web_sys::Request) {
    const PATIENCE: Duration = Duration::from_secs(2);
    let Some(body) = request.body().filter(|body| !body.locked()) else {
        return;
    };
    let reader: web_sys::ReadableStreamDefaultReader = body.get_reader().unchecked_into();
    let discard = async {
        while let Ok(step) = JsFuture::from(reader.read()).await
            && Reflect::get(&step, &"done".into()).is_ok_and(|done| done.is_falsy())
        {}
    };
    select(pin!(discard), pin!(Delay::from(PATIENCE))).await;
}

fn too_large() -> ApiError {
    ApiError::too_large(
        "the upload is over 32 MB; `divegrid convert` and `divegrid uddf` on the command line have no limit",
    )
}

fn header(request: &web_sys::Request, name: &'static str) -> String {
    divegrid_edge::request_header(request, name).unwrap_or_default()
}

fn refusal(error: divelog::Error) -> ApiError {
    let status = match error.kind {
        ErrorKind::InvalidOption => {
            let (name, reason) = error
                .message
                .split_once(": ")
                .unwrap_or(("options", &error.message));
            return ApiError::invalid(name, reason);
        }
        ErrorKind::TooLarge => 413,
        ErrorKind::UnsupportedFormat => 415,
        ErrorKind::ReleaseUnavailable => 503,
        _ => 422,
    };
    let mut refusal = ApiError::new(status, error.kind.code(), error.to_string());
    if let Some(file) = &error.file {
        refusal = refusal.detail("file", file);
    }
    match error.place {
        Some(Place::Byte(offset)) => refusal.detail("byte", offset),
        Some(Place::Line(line)) => refusal.detail("line", line),
        None => refusal,
    }
}
