//! Assembles a release: water first, as sites take their default environment from it.

mod earlier;
mod report;
mod shard;
mod sites;
mod water;

use std::{collections::BTreeMap, env};

use anyhow::{Context, Result};
use divegrid_publish::{PublishOptions, Publisher, Store};
use divegrid_release::{Layer, write_manifest};
use divegrid_tiles::TileOptions;
use jiff::Timestamp;

pub use self::shard::shard;
use self::{earlier::Earlier, report::BuildReport, sites::SiteInput, water::WaterJob};
use crate::commands::build::Args;

type Layers = BTreeMap<String, Layer>;

pub fn release(args: &Args) -> Result<BuildReport> {
    let out = Store::open(&args.out)?;
    // A bucket is what Workers read, so a build that ends there is a publish, with all its checks.
    let publisher = (!out.is_folder())
        .then(|| Publisher::begin(&out))
        .transpose()?;
    let built_at = build_time()?;
    let site_input = SiteInput::open(args)?;
    let mut earlier = Earlier::open(&out, args.base.as_deref())?;
    let mut layers = Layers::new();

    let water = match WaterJob::open(args)? {
        Some(job) => job.run(&out, &mut earlier, &mut layers)?,
        None => {
            earlier.carry_over(
                &[divegrid_water::LAYER, divegrid_tiles::WATER_LAYER],
                &mut layers,
            )?;
            None
        }
    };
    match site_input {
        Some(input) => {
            let water = layers.get_key_value(divegrid_water::LAYER);
            let water = water.map(|(name, layer)| (earlier.holder(name), layer));
            let tiles = (!args.no_tiles).then(|| tile_options(args));
            let sites = input.write(&out, water, tiles.as_ref())?;
            layers.extend(sites);
        }
        None => earlier.carry_over(
            &["sites", "centers", divegrid_tiles::SITES_LAYER],
            &mut layers,
        )?,
    }

    let pointer = write_manifest(&out, layers.clone(), &built_at)?;
    let report = BuildReport::new(&pointer, &out, &layers, &earlier, water);
    match publisher {
        Some(publisher) => {
            publisher.finish(
                pointer,
                PublishOptions {
                    force: args.force,
                    repair: false,
                },
            )?;
        }
        // The same input leaves the folder as it was, build time included.
        None if out
            .pointer()
            .ok()
            .flatten()
            .is_some_and(|live| live.id == pointer.id) => {}
        None => pointer.write(&out)?,
    }
    Ok(report)
}

fn tile_options(args: &Args) -> TileOptions {
    let defaults = TileOptions::default();
    TileOptions {
        max_zoom: args.max_zoom,
        scratch_dir: args.water.temp_dir.clone().unwrap_or(defaults.scratch_dir),
        ..defaults
    }
}

/// Now, or `SOURCE_DATE_EPOCH` for a build that must repeat to the last byte.
fn build_time() -> Result<String> {
    let seconds = match env::var("SOURCE_DATE_EPOCH") {
        Ok(text) => text
            .parse()
            .with_context(|| format!("SOURCE_DATE_EPOCH {text:?} is not seconds"))?,
        Err(_) => Timestamp::now().as_second(),
    };
    Ok(Timestamp::from_second(seconds)?.to_string())
}
