//! The layers that come from the site database.

use std::path::Path;

use anyhow::Result;
use divegrid_publish::Store;
use divegrid_release::{
    Cache, Layer, LayerSummary, LngLat, Memory, Reader, Release, Source, commit,
};
use divegrid_sites::{Dataset, Environment, Site};
use divegrid_tiles::{SITES_LAYER, TileOptions};
use divegrid_water::{Category, Water, WaterBody};
use futures::executor::block_on;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde_json::Value;

use super::Layers;
use crate::commands::build::Args;

/// A database up to this size is read before the water, so that a fault in it shows at once.
/// A larger one waits, or it would hold memory that the water build counts on.
const EARLY_READ_BYTES: u64 = 64 << 20;

/// Sites are often marked at their entry point, on the shore.
const SHORE_MARGIN_M: f64 = 200.0;

const WATER_CACHE_BYTES: usize = 128 << 20;

/// A thread waits for each object to reach the disk or the bucket, so these many more keep the cores busy.
const WAITING_THREADS: usize = 6;

pub struct SiteInput<'a> {
    db: &'a Path,
    seas: Option<&'a Path>,
    read: Option<(Dataset, Vec<Source>)>,
}

impl<'a> SiteInput<'a> {
    pub fn open(args: &'a Args) -> Result<Option<Self>> {
        let Some(db) = &args.db else {
            return Ok(None);
        };
        let is_large = db
            .metadata()
            .is_ok_and(|file| file.len() > EARLY_READ_BYTES);
        if let Some(seas) = &args.seas {
            divegrid_import::assign_seas(&mut Dataset::default(), seas)?;
        }
        let read = (!is_large)
            .then(|| divegrid_import::read_dataset(db))
            .transpose()?;
        Ok(Some(Self {
            db,
            seas: args.seas.as_deref(),
            read,
        }))
    }

    pub fn write(
        self,
        out: &Store,
        water: Option<(&Store, &Layer)>,
        tiles: Option<&TileOptions>,
    ) -> Result<Layers> {
        let read = self
            .read
            .map_or_else(|| divegrid_import::read_dataset(self.db), Ok);
        let (mut dataset, mut sources) = read?;
        if let Some((store, layer)) = water {
            assign_environments(&mut dataset.sites, store, layer)?;
        }
        if let Some(seas) = self.seas {
            sources.push(divegrid_import::assign_seas(&mut dataset, seas)?);
        }
        let write = || divegrid_sites::write_layers(out, &dataset, &sources);
        let mut layers = Layers::from(writing_pool()?.install(write)?);
        if let Some(tiles) = tiles {
            let coverage = layers.values().flat_map(|layer| layer.coverage.clone());
            let summary = LayerSummary {
                sources,
                coverage: coverage.collect(),
                ..LayerSummary::default()
            };
            let layer = divegrid_tiles::write_sites(&dataset, tiles, out, summary)?;
            layers.insert(SITES_LAYER.to_owned(), layer);
        }
        // Freeing a million sites takes long enough to notice, and nothing need wait for it.
        rayon::spawn(|| drop(dataset));
        Ok(layers)
    }
}

fn writing_pool() -> Result<ThreadPool> {
    let threads = rayon::current_num_threads() + WAITING_THREADS;
    Ok(ThreadPoolBuilder::new().num_threads(threads).build()?)
}

/// Replaces a default environment with what the water says. It stays listed as assumed.
fn assign_environments(sites: &mut [Site], store: &Store, layer: &Layer) -> Result<()> {
    let mut sites: Vec<_> = sites
        .iter_mut()
        .filter(|site| environment_is_assumed(site))
        .collect();
    let point = |site: &&mut Site| LngLat::new(site.position.lng(), site.position.lat());
    let points = sites.iter().map(point).collect::<Result<Vec<_>, _>>()?;

    // The real release has no manifest yet, so the water gets one of its own, in memory.
    let (memory, cache) = (Memory::default(), Cache::new(WATER_CACHE_BYTES));
    let pointer = commit(
        &memory,
        [(divegrid_water::LAYER.to_owned(), layer.clone())],
        "",
    )?;
    let release = block_on(Release::at(&Reader::new(&memory, &cache), pointer))?;
    let reader = Reader::new(store, &cache);
    let Some(water) = Water::open(&release, &reader)? else {
        return Ok(());
    };
    for (site, body) in sites
        .iter_mut()
        .zip(block_on(water.bodies_at(&points, SHORE_MARGIN_M))?)
    {
        site.environment = body
            .as_ref()
            .and_then(environment)
            .unwrap_or(site.environment);
    }
    Ok(())
}

fn environment_is_assumed(site: &Site) -> bool {
    let lists_it = |assumed: &Value| {
        assumed
            .as_array()
            .is_some_and(|all| all.contains(&"environment".into()))
    };
    site.tags.as_str().contains("\"environment\"")
        && site.tags.to_map().get("assumed").is_some_and(lists_it)
}

fn environment(water: &WaterBody) -> Option<Environment> {
    Some(match (water.class.as_str(), water.category) {
        ("spring" | "hot_spring", _) => Environment::Spring,
        ("swimming_pool", _) => Environment::Pool,
        ("lagoon", _) if water.is_salt != Some(false) => Environment::Ocean,
        (_, Category::Ocean | Category::Harbour | Category::Estuary) => Environment::Ocean,
        (_, Category::River | Category::Canal) => Environment::River,
        (_, Category::Lake | Category::Reservoir) => Environment::Lake,
        // OpenStreetMap's plain `natural=water` is inland, and nearly always a lake.
        (_, Category::Water) if water.is_salt != Some(true) => Environment::Lake,
        _ => return None,
    })
}
