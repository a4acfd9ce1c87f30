//! A water build spread over machines that share nothing but the store.
//!
//! A shard writes its partitions where they will stay, then its tiles and its summary under
//! `shards/`. The summary comes last and marks it done. The folder is named after the input, so
//! shards of different inputs can never be joined.

use std::{fs::File, io};

use anyhow::{Context, Result, bail, ensure};
use divegrid_publish::{Contents, Store, lacking};
use divegrid_release::{Layer, LayerSummary, Share, Sink};
use divegrid_tiles::WaterTiles;
use divegrid_water_build::{ShareSummary, WaterReport};

use super::{
    Earlier,
    report::ShardReport,
    water::{WaterJob, observing},
};
use crate::commands::build::Args;

fn key(share: Share, job: &WaterJob, extension: &str) -> Result<String> {
    let unknown = "shards need water whose server gives an ETag, to know that all read the same";
    let input = job.fingerprint_with_tiles().context(unknown)?;
    let (index, count) = (share.index(), share.count());
    Ok(format!("shards/{input:.32}/{index}-of-{count}.{extension}"))
}

/// Builds one share.
pub fn shard(args: &Args, share: Share) -> Result<ShardReport> {
    let out = Store::open(&args.out)?;
    let job = WaterJob::open(args)?.context("a shard needs --water")?;
    let reused = job.reused(&mut Earlier::open(&out, args.base.as_deref())?)?;
    let needs_tiles = job.needs_tiles(&reused);
    let report = |built| ShardReport {
        shard: share.to_string(),
        built,
    };
    if reused.water.is_some() && !needs_tiles {
        return Ok(report(false));
    }
    let summary_key = key(share, &job, "json")?;
    let tiles = needs_tiles
        .then(|| WaterTiles::new(&job.tile_options, share))
        .transpose()?;
    let summary = observing(tiles.as_ref(), |observer| {
        job.input.build_share(&out, share, observer)
    })?;
    if let Some(tiles) = tiles {
        let scratch = tempfile::tempdir_in(&job.tile_options.scratch_dir)?;
        let (path, key) = (scratch.path().join("share"), key(share, &job, "tiles")?);
        tiles.write_share(&path)?;
        out.put(&key, &mut File::open(&path)?)
            .with_context(|| format!("cannot write {out}/{key}"))?;
    }
    out.put_json(&summary_key, &summary)?;
    Ok(report(true))
}

pub fn join_water(
    job: &WaterJob,
    out: &Store,
    count: u32,
    previous: Option<&Layer>,
) -> Result<(Layer, WaterReport)> {
    let (mut summaries, mut missing) = (Vec::<ShareSummary>::new(), Vec::new());
    for share in Share::all(count) {
        match out.get_json(&key(share, job, "json")?)? {
            Some(summary) => summaries.push(summary),
            None => missing.push(share.to_string()),
        }
    }
    ensure!(
        missing.is_empty(),
        "{out} lacks shard {}: run `divegrid build --shard` for each, with the same water and options",
        missing.join(", ")
    );
    let (layer, report) = divegrid_water_build::join(out, summaries, previous)?;
    if let Some(object) = lacking(out, &Contents::of_layer(out, &layer)?)?.first() {
        bail!(
            "a shard's {} is missing from {out}, or cut: run the shards again",
            object.key
        );
    }
    Ok((layer, report))
}

pub fn join_tiles(job: &WaterJob, out: &Store, count: u32, summary: LayerSummary) -> Result<Layer> {
    let scratch = tempfile::tempdir_in(&job.tile_options.scratch_dir)?;
    let download = |share: Share| -> Result<_> {
        let (key, path) = (
            key(share, job, "tiles")?,
            scratch.path().join(share.index().to_string()),
        );
        let lacks = || format!("{out} lacks the tiles of shard {share}: run it again");
        let mut content = out.stream(&key)?.with_context(lacks)?;
        io::copy(&mut content, &mut File::create(&path)?)
            .with_context(|| format!("cannot fetch {out}/{key}"))?;
        Ok(path)
    };
    let shares = Share::all(count)
        .map(download)
        .collect::<Result<Vec<_>>>()?;
    Ok(divegrid_tiles::join_water(
        &shares,
        &job.tile_options,
        out,
        summary,
    )?)
}
