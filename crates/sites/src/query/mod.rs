//! Answers queries from a release by range reads.
//!
//! A list takes three steps: [`filter`] turns the filters into sets of rows, whose size is the
//! exact number matched; [`order`] picks the page's rows; only then are features read.

mod area;
mod filter;
mod layer;
mod lookup;
mod merge;
mod order;
mod request;
mod rows;
mod search;

use std::sync::Arc;

use divegrid_release::{Cache, ReadError, Reader, Release};
use futures::try_join;

use self::{layer::Layer, merge::Allowance};
pub use self::{
    lookup::{SiteCenter, centers_of, history, nearest_site, site_by_id, stats},
    request::{Circle, Facet, Order, Query, Search, SortKey},
};
use crate::format::{
    Index, VERSION,
    feature::{Chunk, Feature},
    keys::Part,
    ranks::Ends,
    table,
};

/// The sites or the centres of a release. One built without them has none of either.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    Sites,
    Centers,
}

/// Part of a list.
#[derive(Debug)]
pub struct Page<T = Arc<Feature>> {
    /// The length of the whole list.
    pub matched: usize,
    pub items: Vec<T>,
}

impl Collection {
    /// The layer's name in the manifest.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sites => "sites",
            Self::Centers => "centers",
        }
    }

    pub async fn query(
        self,
        release: &Release,
        reader: &Reader<'_>,
        query: &Query,
    ) -> Result<Page, ReadError> {
        let Some(index) = self.index(release)? else {
            let items = Vec::new();
            return Ok(Page { matched: 0, items });
        };
        let page_end = query.offset.saturating_add(query.limit);
        let (layer, ends) = try_join!(
            Layer::open(reader, &index, query),
            ends(reader, &index, query, page_end)
        )?;
        let (matched, addresses) = if let Some(ends) = ends {
            let rows = match query.order {
                Order::Descending(_) => &ends.descending,
                _ => &ends.ascending,
            };
            let matched = layer.root.leaves.iter().map(|leaf| leaf.rows).sum();
            let page = rows.iter().take(page_end).skip(query.offset);
            (matched, page.copied().collect::<Vec<_>>())
        } else {
            let matches = filter::matches(&layer, query).await?;
            let matched = matches.sets.iter().map(|set| set.count()).sum();
            let page = query.offset..page_end.min(matched);
            (matched, order::page(&layer, query, matches, page).await?)
        };
        let is_local = query.has_area() || matches!(query.order, Order::Nearest(_));
        let allowance = if is_local {
            Allowance::LOCAL
        } else {
            Allowance::scattered(addresses.len())
        };
        let items = layer.features(self, &addresses, allowance).await?;
        Ok(Page { matched, items })
    }

    /// The record that has this id or alias, in any letter case.
    pub async fn get(
        self,
        release: &Release,
        reader: &Reader<'_>,
        id: &str,
    ) -> Result<Option<Feature>, ReadError> {
        let decode = |bytes: &[u8]| Feature::decode(self, bytes);
        let found = lookup::parts(self, release, reader, &[id], Part::Feature, decode).await?;
        Ok(found.into_iter().next())
    }

    fn index(self, release: &Release) -> Result<Option<Arc<Index>>, ReadError> {
        match release.index::<Index>(self.name())? {
            Some(index) if index.version > VERSION => Err(ReadError::NewerFormat {
                found: index.version.into(),
            }),
            index => Ok(index),
        }
    }
}

/// Drops the features that lists have read and keeps the indexes, to measure a query in that state.
#[doc(hidden)]
pub fn evict_features(cache: &Cache) {
    cache.evict::<Chunk>();
}

/// Drops the tables' pages and keeps their directories, to measure a look-up by id in that state.
#[doc(hidden)]
pub fn evict_pages(cache: &Cache) {
    cache.evict::<table::Page>();
}

/// The stored first rows of a sort, if they answer the query.
async fn ends(
    reader: &Reader<'_>,
    index: &Index,
    query: &Query,
    page_end: usize,
) -> Result<Option<Arc<Ends>>, ReadError> {
    let is_stored = page_end <= Ends::ROWS && !query.has_area() && !query.has_attribute_filter();
    let Some(key) = query.sort_key().filter(|_| is_stored) else {
        return Ok(None);
    };
    let ends = reader.load_one(&index.sort(key).ends, |bytes| Ends::decode(&bytes));
    ends.await.map(Some)
}
