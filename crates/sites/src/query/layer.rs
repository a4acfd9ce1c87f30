//! One request's view of a layer: loads its parts by leaf, and features by address.

use std::sync::Arc;

use divegrid_release::{Block, Bytes, ReadError, Reader, Weigh, wire::Cursor};
use futures::try_join;

use super::{Collection, Query, SortKey, merge::Allowance};
use crate::format::{
    Address, Index,
    blocks::BlockList,
    feature::{Chunk, Feature},
    leaves::{Locator, Points, Root},
    ranks::Ranks,
    table::Directory,
};

/// Locators and ranks each lie in one small object, where a few long reads beat many short ones.
const INDEX_GAP: u64 = 64 << 10;

pub(super) struct Layer<'a> {
    pub reader: &'a Reader<'a>,
    pub index: &'a Index,
    pub root: Arc<Root>,
}

impl<'a> Layer<'a> {
    /// Loads the root and, in the same round trip, the directories that `query` will ask for.
    pub async fn open(
        reader: &'a Reader<'a>,
        index: &'a Index,
        query: &Query,
    ) -> Result<Self, ReadError> {
        let (mut tables, mut ranks) = (Vec::new(), Vec::new());
        tables.extend((!query.facets.is_empty()).then(|| index.terms.clone()));
        tables.extend(query.search.as_ref().map(|_| index.words.clone()));
        for key in [SortKey::MaxDepth, SortKey::CreatedAt] {
            if query.filters_by(key) {
                tables.extend(index.sort(key).values.clone());
                ranks.push(index.sort(key).ranks.clone());
            }
        }
        ranks.extend(query.sort_key().map(|key| index.sort(key).ranks.clone()));
        let (root, _, _) = try_join!(
            reader.load_one(&index.root, |bytes| Root::decode(&bytes)),
            reader.load(&tables, |_, bytes| Directory::decode(bytes)),
            reader.load(&ranks, |_, b| BlockList::decode(&mut Cursor::new(&b))),
        )?;
        Ok(Self {
            reader,
            index,
            root,
        })
    }

    /// An error for parts that each pass their checksum but do not fit together.
    pub fn damaged(&self, reason: &str) -> ReadError {
        ReadError::damaged(self.index.root.key.as_str(), 0, reason)
    }

    pub async fn points(&self, leaves: &[usize]) -> Result<Vec<Arc<Points>>, ReadError> {
        let blocks = self.blocks(&self.root.points, leaves)?;
        let points = self.reader.load(&blocks, |_, b| Points::decode(&b)).await?;
        let rows = leaves.iter().map(|&leaf| self.root.leaves[leaf].rows);
        if !rows.eq(points.iter().map(|points| points.positions.len())) {
            return Err(self.damaged("a leaf has the wrong number of points"));
        }
        Ok(points)
    }

    pub async fn locators(&self, leaves: &[usize]) -> Result<Vec<Arc<Locator>>, ReadError> {
        self.packed(&self.root.locators, leaves, |b| Locator::decode(&b))
            .await
    }

    pub async fn ranks(
        &self,
        key: SortKey,
        leaves: &[usize],
    ) -> Result<Vec<Arc<Ranks>>, ReadError> {
        let decode = |bytes: Bytes| BlockList::decode(&mut Cursor::new(&bytes));
        let list = self.reader.load_one(&self.index.sort(key).ranks, decode);
        self.packed(&*list.await?, leaves, |b| Ranks::decode(&b))
            .await
    }

    /// Never more reads than features, locators aside, and fewer as far as `allowance` lets it.
    pub async fn features(
        &self,
        collection: Collection,
        addresses: &[Address],
        allowance: Allowance,
    ) -> Result<Vec<Arc<Feature>>, ReadError> {
        let mut leaves: Vec<_> = addresses.iter().map(|address| address.leaf).collect();
        leaves.sort_unstable();
        leaves.dedup();
        let locators = self.locators(&leaves).await?;

        let (mut blocks, mut places) = (Vec::new(), Vec::with_capacity(addresses.len()));
        let (mut current_leaf, mut current_rows) = (0, 0..0);
        for &Address { leaf, row } in addresses {
            if leaf != current_leaf || !current_rows.contains(&row) {
                let locator = &locators[leaves.partition_point(|&other| other < leaf)];
                let found = locator.find(row);
                let (chunk, rows) = found.ok_or_else(|| self.damaged("a row has no chunk"))?;
                blocks.push(locator.chunk(chunk));
                (current_leaf, current_rows) = (leaf, rows);
            }
            places.push((blocks.len() - 1, row - current_rows.start));
        }
        let allowance = allowance.after(self.reader.cost().reads as usize);
        let chunks = self.reader.load_choosing_gap(
            &blocks,
            |uncached| allowance.gap_for(uncached),
            |_, bytes| Chunk::decode(bytes),
        );
        let chunks = chunks.await?;
        let feature = |(chunk, at): (usize, usize)| {
            let Block { key, offset, .. } = &blocks[chunk];
            (chunks[chunk].feature(collection, at))
                .map_err(|error| ReadError::damaged(key.as_str(), *offset, error))
        };
        places.into_iter().map(feature).collect()
    }

    async fn packed<T: Weigh, E: std::fmt::Display>(
        &self,
        list: &BlockList,
        leaves: &[usize],
        decode: impl Fn(Bytes) -> Result<T, E>,
    ) -> Result<Vec<Arc<T>>, ReadError> {
        let blocks = self.blocks(list, leaves)?;
        self.reader
            .load_with_gap(&blocks, INDEX_GAP, |_, bytes| decode(bytes))
            .await
    }

    fn blocks(&self, list: &BlockList, leaves: &[usize]) -> Result<Vec<Block>, ReadError> {
        if leaves.iter().any(|&leaf| leaf >= list.len()) {
            return Err(self.damaged("a leaf is missing"));
        }
        Ok(leaves.iter().map(|&leaf| list.block(leaf)).collect())
    }
}
