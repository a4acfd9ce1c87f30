//! A response, built in Rust and handed to the runtime in one call.

use divegrid_release::Bytes;
use serde::Serialize;
use worker::web_sys;

use crate::runtime::{self, Head};

pub enum Body {
    Empty,
    Bytes(Bytes),
    Stream(web_sys::ReadableStream),
}

/// How a successful `GET` may be cached. Every other reply is `no-store`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Caching {
    /// The URL and the live release decide the body.
    Release,
    /// The body depends on more, such as the time, so its tag is its checksum.
    Content,
    /// Changes with the release, under this strong tag.
    Tagged(String),
    /// Never changes at this URL, under this strong tag.
    Immutable(String),
    NoStore,
}

pub struct Reply {
    pub status: u16,
    pub body: Body,
    pub caching: Caching,
    header_lines: String,
    tag: String,
    encoded: bool,
}

impl Reply {
    pub fn empty(status: u16) -> Self {
        Self {
            status,
            body: Body::Empty,
            caching: Caching::Release,
            header_lines: String::with_capacity(512),
            tag: String::new(),
            encoded: false,
        }
    }

    pub fn bytes(content_type: &str, bytes: impl Into<Bytes>) -> Self {
        Self::empty(200)
            .header("content-type", content_type)
            .body(Body::Bytes(bytes.into()))
    }

    pub fn json(value: &impl Serialize) -> Self {
        Self::json_as("application/json", value)
    }

    pub fn json_as(content_type: &str, value: &impl Serialize) -> Self {
        match serde_json::to_vec(value) {
            Ok(bytes) => Self::bytes(content_type, bytes),
            Err(error) => crate::ApiError::internal(error).reply(),
        }
    }

    pub fn status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    pub fn body(self, body: Body) -> Self {
        Self { body, ..self }
    }

    pub fn caching(self, caching: Caching) -> Self {
        Self { caching, ..self }
    }

    /// Marks a body that is gzip already, so that the runtime does not compress it again.
    pub fn gzipped(mut self) -> Self {
        self.encoded = true;
        self.header("content-encoding", "gzip")
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        for text in [name, value] {
            push_printable(&mut self.header_lines, text);
            self.header_lines.push('\n');
        }
        self
    }

    /// Sets the `ETag`, quotes and all.
    pub fn tagged(mut self, tag: &str) -> Self {
        self.tag.clear();
        push_printable(&mut self.tag, tag);
        self
    }

    pub fn into_response(self) -> worker::Result<web_sys::Response> {
        let head = Head {
            status: self.status,
            encoded: self.encoded,
            header_lines: self.header_lines,
        };
        Ok(runtime::respond(head, &self.tag, &self.body)?)
    }
}

/// Anything but printable ASCII becomes `?`, so that no value can start another header.
fn push_printable(out: &mut String, text: &str) {
    // With no early exit, this is vectorised.
    let is_printable = |all: bool, byte: u8| all & matches!(byte, b' '..=b'~');
    if text.bytes().fold(true, is_printable) {
        out.push_str(text);
    } else {
        let printable = |c| if matches!(c, ' '..='~') { c } else { '?' };
        out.extend(text.chars().map(printable));
    }
}
