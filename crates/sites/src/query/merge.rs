//! Trades bytes for reads. Each read is billed, and a Worker runs only six at a time.

use divegrid_release::Block;

/// Takes about as long to copy as one more read takes to make.
const WIDEST_GAP: u64 = 32 << 10;
/// Reads through one unwanted chunk, but not two.
const ONE_CHUNK_GAP: u64 = 4 << 10;
/// The most to read through so that a page takes no more reads than it has features.
const MOST_SAVING_BYTES: u64 = 1 << 20;
/// A request may call storage 1,000 times on the free plan. The rest is left to the caller.
const MOST_READS: usize = 900;

/// What the features of a page may ask of storage.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    bytes: u64,
    /// Kept to if [`MOST_SAVING_BYTES`] can do it.
    wanted_reads: usize,
    /// Kept to whatever the bytes.
    most_reads: usize,
}

impl Allowance {
    /// Within the 128 KiB that a box's page may read.
    pub const LOCAL: Self = Self {
        bytes: 120 << 10,
        wanted_reads: MOST_READS,
        most_reads: MOST_READS,
    };

    pub fn scattered(features: usize) -> Self {
        Self {
            bytes: 512 << 10,
            wanted_reads: features,
            most_reads: MOST_READS,
        }
    }

    /// What is left once the request has made `reads`.
    pub fn after(self, reads: usize) -> Self {
        Self {
            wanted_reads: self.wanted_reads.saturating_sub(reads),
            most_reads: self.most_reads.saturating_sub(reads),
            ..self
        }
    }

    /// The widest gap between `blocks` to read through: as wide as keeps them within the bytes, and
    /// wider if that is what it takes to keep them within the reads.
    pub fn gap_for(self, mut blocks: Vec<&Block>) -> u64 {
        blocks.sort_unstable_by_key(|block| (&block.key, block.offset));
        blocks.dedup();
        let neighbours = blocks.windows(2).filter(|pair| pair[0].key == pair[1].key);
        let mut gaps: Vec<_> = neighbours
            .map(|pair| pair[1].offset.saturating_sub(pair[0].range().end))
            .collect();
        gaps.sort_unstable();

        let excess = |reads| blocks.len().saturating_sub(reads);
        let forced = gaps.iter().take(excess(self.most_reads)).max();
        let saving = (gaps.get(..excess(self.wanted_reads)))
            .filter(|closed| closed.iter().sum::<u64>() <= MOST_SAVING_BYTES)
            .and_then(<[_]>::last);
        let needed = forced.max(saving).copied().unwrap_or(0);
        let wanted_bytes = blocks.iter().map(|block| u64::from(block.len)).sum();
        let Some(mut spare) = self.bytes.checked_sub(wanted_bytes) else {
            return needed.max(ONE_CHUNK_GAP);
        };
        let too_wide = gaps.into_iter().find(|&gap| {
            let fits = gap <= spare.min(WIDEST_GAP);
            spare = spare.saturating_sub(gap);
            !fits
        });
        needed.max(too_wide.map_or(WIDEST_GAP, |gap| WIDEST_GAP.min(gap - 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_close_from_the_narrowest_until_the_bytes_are_spent_or_the_reads_fit() {
        let key: divegrid_release::ObjectKey = format!("objects/a.{:032}.fgb", 0).parse().unwrap();
        // Gaps of 100, 200, 200 and 90,000 between 500 wanted bytes.
        let blocks =
            [0, 200, 500, 800, 90_900].map(|offset| Block::new(key.clone(), offset, 100, 0));
        let gap = |bytes, wanted_reads, most_reads| {
            let allowance = Allowance {
                bytes,
                wanted_reads,
                most_reads,
            };
            allowance.gap_for(blocks.iter().collect())
        };
        assert_eq!(gap(500, 9, 9), 99);
        assert_eq!(gap(999, 9, 9), 199);
        assert_eq!(gap(1 << 20, 9, 9), WIDEST_GAP);
        assert_eq!(gap(500, 9, 2), 200);
        assert_eq!(gap(0, 9, 1), 90_000);
        assert_eq!(gap(500, 1, 9), 90_000);
        // No gap brings them down to no read, so none is widened for it.
        assert_eq!(gap(500, 0, 9), 99);
    }
}
