//! HTTP reads that survive a passing fault and never return a part for the whole.

use std::{
    fs::File,
    io::{self, Seek},
    ops::Range,
    thread,
    time::Duration,
};

use bytes::Bytes;
use ureq::{
    Agent, Body,
    http::{Response, StatusCode, header},
};

const ATTEMPTS: u32 = 6;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(60);
/// For a body that is held in memory. A download to disk may take as long as it needs.
const BODY_TIMEOUT: Duration = Duration::from_secs(600);
const MAX_DOCUMENT_BYTES: u64 = 64 << 20;

#[derive(Debug, thiserror::Error)]
#[error("cannot read {url}: {fault}")]
pub struct HttpError {
    url: String,
    fault: Fault,
}

impl HttpError {
    /// S3 answers 403 for a missing object when the caller may not list.
    pub fn is_missing(&self) -> bool {
        matches!(self.fault, Fault::Status(status) if [403, 404, 410].contains(&status.as_u16()))
    }
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("the server answered {0}")]
    Status(StatusCode),
    #[error(transparent)]
    Transport(#[from] ureq::Error),
    #[error("got {got} of {wanted} bytes")]
    Short { got: u64, wanted: u64 },
    #[error("the file changed while it was being read")]
    Changed,
}

impl Fault {
    fn may_pass(&self) -> bool {
        use ureq::Error::{ConnectionFailed, Io, Protocol, Timeout};
        match self {
            Self::Status(status) => [408, 429, 500, 502, 503, 504].contains(&status.as_u16()),
            Self::Transport(error) => {
                matches!(error, Io(_) | Timeout(_) | ConnectionFailed | Protocol(_))
            }
            Self::Short { .. } => true,
            Self::Changed => false,
        }
    }
}

/// What a server says of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stat {
    /// `None` when the server does not serve ranges.
    pub size: Option<u64>,
    /// Its ETag, or else when it was last modified.
    pub version: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Http {
    agent: Agent,
}

impl Default for Http {
    fn default() -> Self {
        divegrid_publish::s3::choose_tls_provider();
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .accept_encoding("identity")
            .user_agent(concat!("divegrid/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_recv_response(Some(RESPONSE_TIMEOUT))
            .timeout_recv_body(Some(BODY_TIMEOUT));
        Self {
            agent: config.build().into(),
        }
    }
}

impl Http {
    /// A whole document of modest size.
    pub fn get(&self, url: &str) -> Result<Vec<u8>, HttpError> {
        retry(url, || {
            let mut response = succeeded(self.agent.get(url).call()?)?;
            read_body(response.body_mut(), MAX_DOCUMENT_BYTES)
        })
    }

    /// Asks for one byte and not for HEAD, which a signed URL would refuse.
    pub fn stat(&self, url: &str) -> Result<Stat, HttpError> {
        retry(url, || {
            let request = self.agent.get(url).header(header::RANGE, "bytes=0-0");
            let response = succeeded(request.call()?)?;
            let range = text(&response, header::CONTENT_RANGE);
            Ok(Stat {
                size: range.and_then(|range| range.rsplit_once('/')?.1.parse().ok()),
                version: version(&response).map(str::to_owned),
            })
        })
    }

    /// Exactly `range` of the file as it was at `expected_version`.
    pub fn read_range(
        &self,
        url: &str,
        range: Range<u64>,
        expected_version: Option<&str>,
    ) -> Result<Bytes, HttpError> {
        let wanted = range.end.saturating_sub(range.start);
        if wanted == 0 {
            return Ok(Bytes::new());
        }
        retry(url, || {
            let bytes = format!("bytes={}-{}", range.start, range.end - 1);
            let mut response = self.agent.get(url).header(header::RANGE, bytes).call()?;
            if response.status() != StatusCode::PARTIAL_CONTENT {
                return Err(Fault::Status(response.status()));
            }
            let versions = expected_version.zip(version(&response));
            if versions.is_some_and(|(before, now)| before != now) {
                return Err(Fault::Changed);
            }
            let body = read_body(response.body_mut(), wanted + 1)?;
            match body.len() as u64 {
                got if got == wanted => Ok(body.into()),
                got => Err(Fault::Short { got, wanted }),
            }
        })
    }

    /// Replaces what `file` holds with the whole of `url`.
    pub fn download(&self, url: &str, mut file: &File) -> Result<(), HttpError> {
        retry(url, || {
            let request = self.agent.get(url).config().timeout_recv_body(None).build();
            let mut body = succeeded(request.call()?)?.into_body().into_reader();
            let emptied = file.set_len(0).and_then(|()| file.rewind());
            let copied = emptied.and_then(|()| io::copy(&mut body, &mut file));
            copied.map_err(ureq::Error::from)?;
            Ok(())
        })
    }
}

fn retry<T>(url: &str, mut attempt: impl FnMut() -> Result<T, Fault>) -> Result<T, HttpError> {
    let (mut left, mut pause) = (ATTEMPTS, FIRST_PAUSE);
    loop {
        left -= 1;
        match attempt() {
            Ok(value) => return Ok(value),
            Err(fault) if left > 0 && fault.may_pass() => thread::sleep(pause),
            Err(fault) => {
                let url = redact(url);
                return Err(HttpError { url, fault });
            }
        }
        pause *= 2;
    }
}

fn succeeded(response: Response<Body>) -> Result<Response<Body>, Fault> {
    if response.status().is_success() {
        Ok(response)
    } else {
        Err(Fault::Status(response.status()))
    }
}

fn read_body(body: &mut Body, limit: u64) -> Result<Vec<u8>, Fault> {
    Ok(body.with_config().limit(limit).read_to_vec()?)
}

fn text(response: &Response<Body>, name: header::HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

fn version(response: &Response<Body>) -> Option<&str> {
    text(response, header::ETAG).or_else(|| text(response, header::LAST_MODIFIED))
}

/// The URL without its user, password and query, any of which may be a credential.
pub fn redact(url: &str) -> String {
    let url = url.split(['?', '#']).next().unwrap_or_default();
    let Some((scheme, rest)) = url.split_once("://") else {
        return url.to_owned();
    };
    let authority = &rest[..rest.find('/').unwrap_or(rest.len())];
    let host_start = authority.rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[host_start..])
}

#[cfg(test)]
mod tests {
    #[test]
    fn redacts_what_may_be_a_credential() {
        let url = "https://me:secret@example.org/a@b/c.parquet?X-Amz-Signature=secret";
        assert_eq!(super::redact(url), "https://example.org/a@b/c.parquet");
    }
}
