//! The operator's API key.

use divegrid_edge::setting;
use subtle::ConstantTimeEq;

use crate::http::{ApiError, Caching, Cx};

/// With no key set, everyone is refused.
pub fn require(cx: &Cx<'_>) -> Result<(), ApiError> {
    let expected = setting(cx.env, "API_KEY");
    match expected.zip(cx.header("x-api-key")) {
        Some((expected, given)) if expected.as_bytes().ct_eq(given.as_bytes()).into() => Ok(()),
        _ => Err(ApiError::unauthorized("X-API-Key is missing or wrong")
            .header("www-authenticate", "ApiKey")),
    }
}

/// Admits a check. An answer that needed the key must not be served from a cache without it.
pub fn admit(cx: &Cx<'_>) -> Result<Caching, ApiError> {
    if cx.requires_api_key() {
        require(cx).map(|()| Caching::NoStore)
    } else {
        Ok(Caching::Release)
    }
}
