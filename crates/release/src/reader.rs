//! One request's view of storage: cached, merged, checked and counted.

use std::{cell::Cell, fmt, future::poll_fn, ops::Range, sync::Arc, task::Poll};

use bytes::Bytes;
use futures::future::try_join_all;

use crate::{
    Block, Cache, ReadError, Storage, Weigh, crc32,
    plan::{PlannedRead, plan},
};

/// Unwanted bytes that are cheaper to read through than to skip with a second read.
const DEFAULT_GAP: u64 = 8 << 10;

/// What a request asked of storage.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cost {
    pub reads: u32,
    /// The longest chain of reads that each waited for the one before.
    pub rounds: u32,
    pub bytes: u64,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "reads={} rounds={} bytes={}",
            self.reads, self.rounds, self.bytes
        )
    }
}

/// Loads blocks for one request. Loads that are awaited together count as one round trip.
pub struct Reader<'a> {
    storage: &'a dyn Storage,
    cache: &'a Cache,
    cost: Cell<Cost>,
    now_ms: u64,
}

impl<'a> Reader<'a> {
    pub fn new(storage: &'a dyn Storage, cache: &'a Cache) -> Self {
        Self {
            storage,
            cache,
            cost: Cell::default(),
            now_ms: 0,
        }
    }

    /// Sets the Unix time that the cache records beside what this reader loads.
    pub fn at(self, now_ms: u64) -> Self {
        Self { now_ms, ..self }
    }

    pub fn cost(&self) -> Cost {
        self.cost.get()
    }

    pub fn cache(&self) -> &'a Cache {
        self.cache
    }

    /// Returns the decoded blocks in order, reading those that are not cached in one round trip.
    ///
    /// `decode` gets a block's position in `blocks` and its checked bytes. Its result is cached by
    /// block and type, so it must depend on nothing else that can differ between releases.
    pub async fn load<T: Weigh, E: fmt::Display>(
        &self,
        blocks: &[Block],
        decode: impl Fn(usize, Bytes) -> Result<T, E>,
    ) -> Result<Vec<Arc<T>>, ReadError> {
        self.load_with_gap(blocks, DEFAULT_GAP, decode).await
    }

    /// [`load`](Self::load), merging blocks up to `max_gap` bytes apart into one read.
    pub async fn load_with_gap<T: Weigh, E: fmt::Display>(
        &self,
        blocks: &[Block],
        max_gap: u64,
        decode: impl Fn(usize, Bytes) -> Result<T, E>,
    ) -> Result<Vec<Arc<T>>, ReadError> {
        self.load_choosing_gap(blocks, |_| max_gap, decode).await
    }

    /// [`load_with_gap`](Self::load_with_gap), with the gap chosen from the blocks that are not cached.
    pub async fn load_choosing_gap<T: Weigh, E: fmt::Display>(
        &self,
        blocks: &[Block],
        gap_for: impl FnOnce(Vec<&Block>) -> u64,
        decode: impl Fn(usize, Bytes) -> Result<T, E>,
    ) -> Result<Vec<Arc<T>>, ReadError> {
        let mut values: Vec<_> = blocks.iter().map(|block| self.cache.get(block)).collect();
        let wanted: Vec<_> = (0..blocks.len()).filter(|&i| values[i].is_none()).collect();
        let max_gap = gap_for(wanted.iter().map(|&i| &blocks[i]).collect());
        for (read, bytes) in self.fetch(blocks, wanted, max_gap).await? {
            let mut previous: Option<usize> = None;
            for &index in &read.members {
                let block = &blocks[index];
                values[index] = match previous {
                    Some(twin) if blocks[twin] == *block => values[twin].clone(),
                    _ => {
                        let value = decode(index, cut(block, &read.range, &bytes)?)
                            .map_err(|e| ReadError::damaged(block.key.as_str(), block.offset, e))?;
                        let value = Arc::new(value);
                        self.cache.insert(block, value.clone(), self.now_ms);
                        Some(value)
                    }
                };
                previous = Some(index);
            }
            self.storage.confirm(read.key.as_str(), read.range, &bytes);
        }
        Ok(values.into_iter().flatten().collect())
    }

    /// [`load`](Self::load) for one block.
    pub async fn load_one<T: Weigh, E: fmt::Display>(
        &self,
        block: &Block,
        decode: impl Fn(Bytes) -> Result<T, E>,
    ) -> Result<Arc<T>, ReadError> {
        if let Some(value) = self.cache.get(block) {
            return Ok(value);
        }
        let blocks = std::slice::from_ref(block);
        let value = self.load(blocks, |_, bytes| decode(bytes)).await?.pop();
        value.ok_or_else(|| ReadError::damaged(block.key.as_str(), block.offset, "nothing read"))
    }

    /// Reads and checks a block, past the cache.
    pub async fn read_uncached(&self, block: &Block) -> Result<Bytes, ReadError> {
        let bytes = self
            .read_exactly(block.key.as_str(), block.range(), self.next_round())
            .await?;
        cut(block, &block.range(), &bytes)
    }

    /// Reads a whole object, past the cache.
    pub(crate) async fn read_whole(&self, key: &str) -> Result<Bytes, ReadError> {
        self.read_counted(key, None, self.next_round()).await
    }

    /// Counts a read that went round the seam, such as a file streamed to the client.
    pub fn count_streamed(&self, bytes: u64) {
        self.cost.update(|cost| Cost {
            reads: cost.reads + 1,
            rounds: cost.rounds + 1,
            bytes: cost.bytes + bytes,
        });
    }

    fn next_round(&self) -> u32 {
        self.cost().rounds + 1
    }

    async fn fetch<'b>(
        &self,
        blocks: &'b [Block],
        wanted: Vec<usize>,
        max_gap: u64,
    ) -> Result<Vec<(PlannedRead<'b>, Bytes)>, ReadError> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let round = self.next_round();
        try_join_all(plan(blocks, wanted, max_gap).into_iter().map(async |read| {
            let bytes = self
                .read_exactly(read.key.as_str(), read.range.clone(), round)
                .await?;
            Ok((read, bytes))
        }))
        .await
    }

    async fn read_exactly(
        &self,
        key: &str,
        range: Range<u64>,
        round: u32,
    ) -> Result<Bytes, ReadError> {
        if range.is_empty() {
            return Ok(Bytes::new());
        }
        let (offset, wanted) = (range.start, range.end - range.start);
        let bytes = self.read_counted(key, Some(range), round).await?;
        if bytes.len() as u64 != wanted {
            return Err(ReadError::Short {
                key: key.to_owned(),
                offset,
                wanted,
                got: bytes.len() as u64,
            });
        }
        Ok(bytes)
    }

    async fn read_counted(
        &self,
        key: &str,
        range: Option<Range<u64>>,
        round: u32,
    ) -> Result<Bytes, ReadError> {
        self.cost.update(|cost| Cost {
            reads: cost.reads + 1,
            ..cost
        });
        // A store that answers at once would otherwise end this round before its other loads began.
        yield_once().await;
        let result = self.storage.read(key, range).await;
        let got = result.iter().flatten().map(|b| b.len() as u64).sum::<u64>();
        self.cost.update(|cost| Cost {
            rounds: cost.rounds.max(round),
            bytes: cost.bytes + got,
            ..cost
        });
        let key = key.to_owned();
        match result {
            Ok(Some(bytes)) => Ok(bytes),
            Ok(None) => Err(ReadError::Missing { key }),
            Err(reason) => Err(ReadError::Failed { key, reason }),
        }
    }
}

/// Takes a block out of the read that covered it, and checks it.
fn cut(block: &Block, read: &Range<u64>, bytes: &Bytes) -> Result<Bytes, ReadError> {
    let damaged = |reason| ReadError::damaged(block.key.as_str(), block.offset, reason);
    let start = (block.offset - read.start) as usize;
    let own = bytes
        .get(start..)
        .and_then(|rest| rest.get(..block.len as usize));
    let own = own.ok_or_else(|| damaged("the block lies outside any object"))?;
    if block.crc32.is_some_and(|expected| expected != crc32(own)) {
        return Err(damaged("its checksum does not match"));
    }
    // A shared slice would keep the whole read alive behind the cache's back.
    Ok(if own.len() == bytes.len() {
        bytes.clone()
    } else {
        Bytes::copy_from_slice(own)
    })
}

async fn yield_once() {
    let mut yielded = false;
    poll_fn(|context| {
        if std::mem::replace(&mut yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
