//! The API Worker: HTTP only. Queries live in `crates/`, and each folder here adapts one of them.

mod auth;
mod community;
mod convert;
mod files;
mod http;
mod logbook;
mod release;
mod routes;
mod sites;
mod tiles;
mod water;

use wasm_bindgen::prelude::*;
use worker::{Context, Env, web_sys, worker_sys};

/// The `fetch` handler.
#[wasm_bindgen]
pub fn serve(request: web_sys::Request, env: Env, context: worker_sys::Context) -> JsValue {
    let context = Context::new(context);
    divegrid_edge::run(async move { http::serve(routes::ALL, &request, &env, &context).await })
}
