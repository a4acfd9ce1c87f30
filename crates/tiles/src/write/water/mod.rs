//! The tiles of water, in two steps so that the first can be sharded: features are cut into
//! pieces, sorted on disk and encoded into a share of the tiles; shares are joined into the archive.

mod clip;
mod encode;
mod feature;
mod label;
mod path;
mod piece;
mod run;
mod share;
mod slice;
mod spill;

use std::{
    fs::File,
    io,
    path::Path,
    sync::{Mutex, PoisonError},
};

use divegrid_release::{Layer, LayerSummary, Sink};
use divegrid_water::{Shape, WaterFeature};
use rayon::prelude::*;
use tempfile::NamedTempFile;

use self::{
    encode::TileEncoder,
    share::{Input, ShareReader, ShareWriter},
    slice::Slicer,
    spill::{Merge, Pieces, Spill, Stack, Sweep},
};
use super::{
    BuildError, TileOptions,
    archive::{ArchiveWriter, Description},
    mercator::Bounds,
};
use crate::WATER_LAYER;
pub use divegrid_release::Share;

/// A coast is drawn to within 10 m here.
const DEFAULT_MAX_ZOOM: u8 = 10;
/// How far geometry runs past a tile's edge, in tile units: 4 pixels, so that no outline shows there.
const BUFFER: i32 = 32;
/// How much is encoded in parallel while the next batch is read.
const BATCH_BYTES: usize = 8 << 20;

/// Builds the layer [`WATER_LAYER`] from features that any number of threads add in any order.
pub struct WaterTiles {
    options: TileOptions,
    max_zoom: u8,
    share: Share,
    added: Mutex<(Input, Spill)>,
}

impl WaterTiles {
    /// A builder of one share of the tiles. It must be given every feature, whatever its share.
    pub fn new(options: &TileOptions, share: Share) -> Result<Self, BuildError> {
        let max_zoom = options.max_zoom_or(DEFAULT_MAX_ZOOM)?;
        let input = Input {
            max_zoom,
            features: 0,
            vertices: 0,
            bounds: Bounds::EMPTY,
        };
        // A growing vector can hold twice what it uses.
        let spill = Spill::new(options.scratch_file()?, options.memory_bytes / 2);
        Ok(Self {
            options: options.clone(),
            max_zoom,
            share,
            added: Mutex::new((input, spill)),
        })
    }

    pub fn add(&self, feature: &WaterFeature) -> Result<(), BuildError> {
        let mut slicer = Slicer {
            max_zoom: self.max_zoom,
            share: self.share,
            pieces: Pieces::default(),
        };
        let bounds = feature::slice(feature, &mut slicer);
        let (input, spill) = &mut *self.added.lock().unwrap_or_else(PoisonError::into_inner);
        input.features += 1;
        input.vertices += feature
            .shapes
            .iter()
            .map(Shape::vertex_count)
            .sum::<usize>() as u64;
        input.bounds = input.bounds.union(bounds);
        Ok(spill.append(&slicer.pieces)?)
    }

    /// Writes the layer, which takes a builder of [`Share::WHOLE`]. Its `count` is the number of
    /// tiles, whatever `summary` says.
    pub fn finish(self, sink: &dyn Sink, summary: LayerSummary) -> Result<Layer, BuildError> {
        let options = self.options.clone();
        let file = options.scratch_file()?;
        self.encode_into(&file)?;
        join(vec![ShareReader::open(file)?], &options, sink, summary)
    }

    /// Writes this share's tiles to a file for [`join_water`].
    pub fn write_share(self, path: &Path) -> Result<(), BuildError> {
        let write = || {
            let folder = path
                .parent()
                .filter(|folder| !folder.as_os_str().is_empty());
            let file = NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))?;
            self.encode_into(file.as_file())?;
            file.persist(path)?;
            Ok(())
        };
        write().map_err(|cause| BuildError::File {
            path: path.to_owned(),
            cause,
        })
    }

    fn encode_into(self, file: &File) -> io::Result<()> {
        let (input, mut spill) = self
            .added
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let mut out = ShareWriter::new(file, self.share, input)?;
        let mut sweep = spill.sweep()?;
        let mut batch = next_batch(&mut sweep)?;
        while !batch.is_empty() {
            let encode =
                |encoder: &mut TileEncoder, stack: &mut Stack| encoder.encode(&mut stack.pieces);
            let (tiles, next) = rayon::join(
                || {
                    batch
                        .par_iter_mut()
                        .with_max_len(256)
                        .map_init(TileEncoder::new, encode)
                        .collect::<io::Result<Vec<_>>>()
                },
                || next_batch(&mut sweep),
            );
            for (stack, tile) in batch
                .iter()
                .zip(tiles?)
                .filter(|(_, tile)| !tile.is_empty())
            {
                out.add(stack.first, stack.count, &tile)?;
            }
            batch = next?;
        }
        out.finish()
    }
}

fn next_batch(sweep: &mut Sweep) -> io::Result<Vec<Stack>> {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while bytes < BATCH_BYTES
        && let Some(stack) = sweep.next()?
    {
        bytes += size_of::<Stack>() + stack.pieces.iter().map(|piece| piece.len()).sum::<usize>();
        batch.push(stack);
    }
    Ok(batch)
}

/// Writes the layer [`WATER_LAYER`] from the files of every share, in any order. It is the same,
/// byte for byte, as [`WaterTiles::finish`] would write.
pub fn join_water(
    shares: &[impl AsRef<Path>],
    options: &TileOptions,
    sink: &dyn Sink,
    summary: LayerSummary,
) -> Result<Layer, BuildError> {
    let open = |path: &Path| {
        File::open(path)
            .and_then(ShareReader::open)
            .map_err(|cause| BuildError::File {
                path: path.to_owned(),
                cause,
            })
    };
    let shares = shares
        .iter()
        .map(|path| open(path.as_ref()))
        .collect::<Result<_, _>>()?;
    join(shares, options, sink, summary)
}

fn join(
    shares: Vec<ShareReader>,
    options: &TileOptions,
    sink: &dyn Sink,
    summary: LayerSummary,
) -> Result<Layer, BuildError> {
    let Input {
        max_zoom, bounds, ..
    } = share::common_input(&shares)?;
    let description = Description {
        layer: WATER_LAYER,
        schemas: &piece::SCHEMAS,
        max_zoom,
        bounds,
        summary,
    };
    let mut archive = ArchiveWriter::new(description, options)?;
    let mut runs = Merge::new(shares.into_iter().map(|share| share.runs).collect())?;
    while let Some(run) = runs.next()? {
        archive.add(run.first, run.count, &run.bytes)?;
    }
    archive.finish(sink)
}
