//! The calls into `runtime.js`.

use std::{cell::RefCell, collections::VecDeque};

use wasm_bindgen::prelude::*;
use worker::web_sys::{ReadableStream, Request, Response};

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
