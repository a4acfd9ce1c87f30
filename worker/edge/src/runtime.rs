//! The calls into `runtime.js`.

use std::{cell::RefCell, collections::VecDeque, ops::Range};

use wasm_bindgen::prelude::*;
use worker::{
    Bucket,
    js_sys::{Promise, Uint8Array},
    wasm_bindgen_futures::JsFuture,
    web_sys::{ReadableStream, Request, Response},
};

use crate::Body;

/// Warm answers differ only in their tags, so a few heads serve them all.
const KEPT_HEADS: usize = 32;

#[wasm_bindgen(module = "/src/runtime.js")]
extern "C" {
    #[wasm_bindgen(js_name = header)]
    fn get_header(request: &Request, name: &[u8]) -> Option<String>;

    #[wasm_bindgen(catch, js_name = head)]
    fn make_head(status: u16, header_lines: &str, encoded: bool) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(catch, js_name = respond)]
    fn with_bytes(body: Option<&[u8]>, head: &JsValue, tag: &[u8]) -> Result<Response, JsValue>;

    #[wasm_bindgen(catch, js_name = respond)]
    fn with_stream(body: &ReadableStream, head: &JsValue, tag: &[u8]) -> Result<Response, JsValue>;

    #[wasm_bindgen(js_name = read)]
    fn start_read(bucket: &JsValue, key: &[u8], offset: f64, length: Option<f64>) -> Promise;
}

/// All of a response but its body and its `ETag`.
#[derive(PartialEq, Eq)]
pub(crate) struct Head {
    pub status: u16,
    pub encoded: bool,
    pub header_lines: String,
}

pub fn request_header(request: &Request, name: &'static str) -> Option<String> {
    get_header(request, name.as_bytes())
}

/// An empty `tag` is none.
pub(crate) fn respond(head: Head, tag: &str, body: &Body) -> Result<Response, JsValue> {
    thread_local! {
        /// The runtime copies headers several times as fast as it parses them.
        static HEADS: RefCell<VecDeque<(Head, JsValue)>> = const { RefCell::new(VecDeque::new()) };
    }
    HEADS.with_borrow_mut(|heads| {
        let place = heads.iter().position(|(own, _)| *own == head);
        let (head, made) = match place.and_then(|place| heads.remove(place)) {
            Some(kept) => kept,
            None => {
                let made = make_head(head.status, &head.header_lines, head.encoded)?;
                (head, made)
            }
        };
        let response = match body {
            Body::Empty => with_bytes(None, &made, tag.as_bytes()),
            Body::Bytes(bytes) => with_bytes(Some(bytes), &made, tag.as_bytes()),
            Body::Stream(stream) => with_stream(stream, &made, tag.as_bytes()),
        };
        heads.truncate(KEPT_HEADS - 1);
        heads.push_front((head, made));
        response
    })
}

/// One crossing and one promise, where `worker`'s own way makes a dozen and two.
pub(crate) async fn read(
    bucket: &Bucket,
    key: &str,
    range: Option<Range<u64>>,
) -> Result<Option<Vec<u8>>, JsValue> {
    let offset = range.as_ref().map_or(0, |range| range.start);
    let length = range.map(|range| (range.end - range.start) as f64);
    let reading = start_read(bucket.as_ref(), key.as_bytes(), offset as f64, length);
    let found = JsFuture::from(reading).await?;
    Ok((!found.is_undefined()).then(|| found.unchecked_into::<Uint8Array>().to_vec()))
}
