use std::{env, path::Path, time::Duration};

use ureq::{
    Agent, ResponseExt,
    tls::{Certificate, RootCerts, TlsConfig},
};
use url::Url;

use super::{
    retry::{CONNECT_TIMEOUT, Failure, READ_TIMEOUT, is_passing, patiently},
    tls, without_secrets,
};
use crate::batch::Batch;

const MAX_BODY_BYTES: u64 = 1 << 30;

pub(super) struct Http {
    agent: Agent,
    start: Url,
}

pub(super) struct Page {
    /// After redirects: what relative links start from.
    pub url: Url,
    pub body: Vec<u8>,
}

impl Http {
    /// A user and password in `start` go to its origin, and to no other.
    pub fn new(start: &Url) -> Result<Self, String> {
        let provider = tls::provider().into();
        let mut tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider);
        if let Some(path) = env::var_os("SSL_CERT_FILE").filter(|_| start.scheme() == "https") {
            let certificates = tls::certificates(Path::new(&path))?;
            let roots: Vec<_> = certificates
                .iter()
                .map(|der| Certificate::from_der(der).to_owned())
                .collect();
            tls = tls.root_certs(RootCerts::new_with_certs(&roots));
        }
        let mut config = Agent::config_builder()
            .user_agent(concat!("divegrid/", env!("CARGO_PKG_VERSION")))
            .accept("application/geo+json, application/json;q=0.9, */*;q=0.1")
            .http_status_as_error(false)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_recv_response(Some(READ_TIMEOUT))
            .timeout_recv_body(Some(5 * READ_TIMEOUT))
            .tls_config(tls.build());
        if matches!(start.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            config = config.proxy(None);
        }
        Ok(Self {
            agent: config.build().into(),
            start: start.clone(),
        })
    }

    pub fn get(&self, url: &Url, batch: &Batch<'_>) -> Result<Page, String> {
        let mut request = url.clone();
        let (user, password) = match url.origin() == self.start.origin() {
            true => (self.start.username(), self.start.password()),
            false => ("", None),
        };
        let _ = (request.set_username(user), request.set_password(password));
        patiently(batch, || self.attempt(&request)).map_err(|why| {
            match url.path() == self.start.path() {
                true => why,
                false => format!("{}: {why}", without_secrets(url.as_str())),
            }
        })
    }

    fn attempt(&self, url: &Url) -> Result<Page, Failure> {
        let mut response = self.agent.get(url.as_str()).call().map_err(failure)?;
        let status = response.status();
        if !status.is_success() {
            let asked = response
                .headers()
                .get("retry-after")
                .and_then(|it| it.to_str().ok()?.parse().ok());
            let may_pass = matches!(status.as_u16(), 408 | 429 | 500 | 502..=504);
            return Err(Failure {
                reason: format!("the server answered {status}"),
                retry_after: may_pass.then(|| Duration::from_secs(asked.unwrap_or(0))),
            });
        }
        let url = Url::parse(&response.get_uri().to_string()).unwrap_or_else(|_| url.clone());
        let body = response
            .body_mut()
            .with_config()
            .limit(MAX_BODY_BYTES)
            .read_to_vec()
            .map_err(failure)?;
        Ok(Page { url, body })
    }
}

fn failure(error: ureq::Error) -> Failure {
    match error {
        ureq::Error::Io(error) => Failure::new(error.to_string(), is_passing(error.kind())),
        // Its text would quote the URL.
        ureq::Error::BadUri(_) => Failure::new("the URL is not one of HTTP".into(), false),
        other => {
            let may_pass = matches!(
                other,
                ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed
            );
            Failure::new(other.to_string(), may_pass)
        }
    }
}
