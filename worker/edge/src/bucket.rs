//! The storage seam over an R2 binding, with the data centre's cache in between.

use std::{
    cell::{Cell, OnceCell, RefCell},
    ops::Range,
};

use divegrid_release::{Bytes, ReadFuture, Storage};
use worker::{Bucket, Cache, Context, Env, ResponseBuilder};

use crate::runtime;

/// The R2 binding that holds releases.
pub const RELEASES: &str = "RELEASES";

/// A miss makes two calls, and the free plan allows a request 50.
const MAX_CACHE_LOOKUPS: u32 = 20;

/// The largest offset that JavaScript holds exactly.
const MAX_OFFSET: u64 = (1 << 53) - 1;

/// One request's access to the release bucket.
pub struct ReleaseBucket<'a> {
    env: &'a Env,
    bucket: OnceCell<Bucket>,
    edge: Option<EdgeCache<'a>>,
}

struct EdgeCache<'a> {
    context: &'a Context,
    origin: &'a str,
    lookups: Cell<u32>,
    misses: RefCell<Vec<String>>,
}

impl<'a> ReleaseBucket<'a> {
    pub fn new(env: &'a Env) -> Self {
        Self {
            env,
            bucket: OnceCell::new(),
            edge: None,
        }
    }

    /// Looks for ranges in the Cache API first, under `origin`, which must be the Worker's own.
    pub fn with_edge_cache(self, context: &'a Context, origin: &'a str) -> Self {
        let edge = Some(EdgeCache {
            context,
            origin,
            lookups: Cell::new(0),
            misses: RefCell::default(),
        });
        Self { edge, ..self }
    }

    async fn get(&self, key: &str, range: Option<Range<u64>>) -> worker::Result<Option<Bytes>> {
        if let (Some(edge), Some(range)) = (&self.edge, &range)
            && let Some(bytes) = edge.get(key, range).await
        {
            return Ok(Some(bytes));
        }
        if range.as_ref().is_some_and(|range| range.end > MAX_OFFSET) {
            return Ok(Some(Bytes::new()));
        }
        let bytes = runtime::read(self.bucket()?, key, range).await?;
        Ok(bytes.map(Bytes::from))
    }

    /// Looked up at the first read, which a warm request never makes.
    fn bucket(&self) -> worker::Result<&Bucket> {
        if let Some(bucket) = self.bucket.get() {
            return Ok(bucket);
        }
        let bucket = self.env.bucket(RELEASES)?;
        Ok(self.bucket.get_or_init(|| bucket))
    }
}

impl Storage for ReleaseBucket<'_> {
    fn read<'a>(&'a self, key: &'a str, range: Option<Range<u64>>) -> ReadFuture<'a> {
        Box::pin(async move {
            self.get(key, range)
                .await
                .map_err(|error| error.to_string())
        })
    }

    fn confirm(&self, key: &str, range: Range<u64>, bytes: &Bytes) {
        if let Some(edge) = &self.edge {
            edge.keep(key, &range, bytes);
        }
    }
}

impl EdgeCache<'_> {
    /// The Cache API stores no 206, so each range is a whole response at a URL of its own.
    fn url(&self, key: &str, range: &Range<u64>) -> String {
        format!(
            "{}/.ranges/{key}/{}-{}",
            self.origin, range.start, range.end
        )
    }

    /// A cache that fails is a miss: R2 still has the bytes.
    async fn get(&self, key: &str, range: &Range<u64>) -> Option<Bytes> {
        if self.lookups.replace(self.lookups.get() + 1) >= MAX_CACHE_LOOKUPS {
            return None;
        }
        let url = self.url(key, range);
        if let Ok(Some(mut hit)) = Cache::default().get(&url, true).await
            && let Ok(bytes) = hit.bytes().await
            && bytes.len() as u64 == range.end - range.start
        {
            return Some(bytes.into());
        }
        self.misses.borrow_mut().push(url);
        None
    }

    fn keep(&self, key: &str, range: &Range<u64>, bytes: &Bytes) {
        let url = self.url(key, range);
        if !self.misses.borrow().contains(&url) {
            return;
        }
        let bytes = bytes.to_vec();
        self.context.wait_until(async move {
            let forever = "public, max-age=31536000, immutable";
            if let Ok(response) = ResponseBuilder::new().with_header("cache-control", forever) {
                // A failed put costs one more read later, and nothing else.
                let _ = Cache::default().put(url, response.fixed(bytes)).await;
            }
        });
    }
}
