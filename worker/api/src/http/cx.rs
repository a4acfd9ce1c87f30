//! One request, as a handler sees it.

use std::{borrow::Cow, cell::RefCell, rc::Rc};

use divegrid_release::{Reader, Release};
use percent_encoding::percent_decode_str;
use worker::{Context, Env, web_sys};

use super::{ApiError, Query, isolate::Isolate};

pub struct Cx<'a> {
    pub request: &'a web_sys::Request,
    pub env: &'a Env,
    pub method: &'a str,
    /// Scheme and host for absolute links, with no slash after.
    pub origin: &'a str,
    /// Still percent-encoded.
    pub path: &'a str,
    pub query: Query<'a>,
    pub reader: Reader<'a>,
    /// Unix time at the start of the request.
    pub now_ms: u64,
    pub(super) captures: Vec<(&'static str, &'a str)>,
    pub(super) context: &'a Context,
    pub(super) isolate: &'a Isolate,
    pub(super) release: RefCell<Option<Rc<Release>>>,
}

impl Cx<'_> {
    /// The live release: the same one for the whole request.
    pub async fn release(&self) -> Result<Rc<Release>, ApiError> {
        if let Some(release) = self.release_used() {
            return Ok(release);
        }
        let live = &self.isolate.live;
        let release = live
            .get(&self.reader, self.env, self.context, self.now_ms)
            .await?;
        Ok(self.release.borrow_mut().get_or_insert(release).clone())
    }

    /// Reads the pointer now, however lately it was read.
    pub async fn refresh_release(&self) -> Result<Rc<Release>, ApiError> {
        let release = self.isolate.live.check(&self.reader).await?;
        Ok(self.release.borrow_mut().insert(release).clone())
    }

    /// How long the isolate may go without reading the pointer.
    pub fn release_ttl_seconds(&self) -> u64 {
        self.isolate.live.ttl_seconds()
    }

    pub(super) fn release_used(&self) -> Option<Rc<Release>> {
        self.release.borrow().clone()
    }

    /// A decoded path parameter. Empty when the route has none of that name.
    pub fn param(&self, name: &str) -> Cow<'_, str> {
        let found = self.captures.iter().find(|(own, _)| *own == name);
        percent_decode_str(found.map_or("", |(_, value)| value)).decode_utf8_lossy()
    }

    pub fn header(&self, name: &'static str) -> Option<String> {
        divegrid_edge::request_header(self.request, name)
    }

    pub async fn body(&self, max_bytes: usize) -> Result<Vec<u8>, ApiError> {
        divegrid_edge::read_body(self.request, max_bytes).await
    }

    /// Counts a write against a user, beside the count by address that every request has.
    pub async fn limit_writes(&self, user_id: &str) -> Result<(), ApiError> {
        let limits = &self.isolate.limits;
        limits.count(self, false, || user_id.to_owned()).await
    }

    pub fn requires_api_key(&self) -> bool {
        self.isolate.requires_api_key
    }

    pub fn is_read(&self) -> bool {
        matches!(self.method, "GET" | "HEAD")
    }
}
