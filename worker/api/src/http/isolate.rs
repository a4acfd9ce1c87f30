//! What outlives a request: settings, the block cache and the live release.

use std::{cell::OnceCell, rc::Rc};

use divegrid_edge::{LiveRelease, flag, setting};
use divegrid_release::Cache;
use worker::{Env, js_sys::Reflect};

use super::limit::Limits;

/// Leaves room under 96 MB for the module, requests in flight and the allocator's slack.
const DEFAULT_CACHE_MB: usize = 48;

pub struct Isolate {
    pub cache: Cache,
    pub live: Rc<LiveRelease>,
    pub limits: Limits,
    pub edge_cache: bool,
    pub requires_api_key: bool,
    /// Replaces the request's own origin in links.
    pub public_url: Option<String>,
    /// Changes with each deploy, as the same release may then be rendered differently.
    pub version: String,
    pub cache_control: String,
}

impl Isolate {
    pub fn get(env: &Env) -> Rc<Self> {
        thread_local! {
            static ISOLATE: OnceCell<Rc<Isolate>> = const { OnceCell::new() };
        }
        ISOLATE.with(|isolate| isolate.get_or_init(|| Rc::new(Self::new(env))).clone())
    }

    fn new(env: &Env) -> Self {
        let cache_mb = setting(env, "CACHE_MB").and_then(|text| text.parse().ok());
        let live = LiveRelease::new(env);
        let version = Reflect::get(env, &"VERSION".into())
            .and_then(|version| Reflect::get(&version, &"id".into()))
            .ok()
            .and_then(|id| id.as_string());
        Self {
            cache: Cache::new(cache_mb.unwrap_or(DEFAULT_CACHE_MB).saturating_mul(1 << 20)),
            limits: Limits::new(env),
            edge_cache: flag(env, "EDGE_CACHE"),
            requires_api_key: flag(env, "REQUIRE_API_KEY"),
            public_url: setting(env, "PUBLIC_URL").map(|url| url.trim_end_matches('/').to_owned()),
            version: version.unwrap_or_else(|| env!("CARGO_PKG_VERSION").to_owned()),
            cache_control: format!("public, max-age={}", live.ttl_seconds()),
            live,
        }
    }
}
