//! What a water build can be told.

use std::{num::NonZero, path::PathBuf, thread};

use anyhow::Result;
use divegrid_release::Bbox;
use divegrid_water::DEFAULT_EXCLUDED_CLASSES;

const DEFAULT_MEMORY_LIMIT: u64 = 2 << 30;
const OVERTURE_CATALOG: &str = "https://stac.overturemaps.org/catalog.json";

/// A partition being cut, or a row group's pages and a batch of its features, with room to spare.
const MEMORY_PER_THREAD: u64 = 128 << 20;

/// Each keeps some twenty temporary files open, and a process is often allowed 1,024.
const MAX_THREADS: usize = 32;

/// What repairing a polygon takes for each vertex.
const MEMORY_PER_VERTEX: u64 = 400;

#[derive(Debug, Clone, clap::Args)]
#[non_exhaustive]
pub struct WaterOptions {
    /// Water data: a GeoParquet, FlatGeobuf or GeoJSON file, a folder, an s3:// or https:// prefix,
    /// or overture[:RELEASE]. Add #class=lake&license=..&attribution=.. to say what the data does not
    #[arg(long = "water", value_name = "SOURCE", num_args = 1..)]
    pub sources: Vec<String>,

    /// Build water only for this box; west greater than east crosses the antimeridian
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    pub bbox: Option<Bbox>,

    /// Classes that are not water, in place of the default list; "none" keeps them all
    #[arg(
        long = "exclude-class",
        value_name = "CLASS,...",
        value_delimiter = ',',
        default_values = DEFAULT_EXCLUDED_CLASSES
    )]
    pub excluded_classes: Vec<String>,

    /// Memory for the water build, such as 512MiB or 8GiB; less means fewer threads
    #[arg(long, value_name = "SIZE", default_value = "2GiB", value_parser = parse_size)]
    pub memory_limit: u64,

    /// Where the water build spills; it should be a disk, not memory [default: the system's]
    #[arg(long, value_name = "DIR")]
    pub temp_dir: Option<PathBuf>,

    /// Accept a water source with under a tenth of the vertices that it had in the last release
    #[arg(long)]
    pub allow_shrink: bool,

    /// The STAC catalog that lists Overture's releases
    #[arg(long, value_name = "URL", env = "OVERTURE_STAC_URL", hide_env_values = true, default_value = OVERTURE_CATALOG)]
    pub overture_catalog: String,
}

impl WaterOptions {
    /// The defaults, for these sources.
    pub fn new(sources: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            sources: sources.into_iter().map(Into::into).collect(),
            bbox: None,
            excluded_classes: DEFAULT_EXCLUDED_CLASSES.map(String::from).to_vec(),
            memory_limit: DEFAULT_MEMORY_LIMIT,
            temp_dir: None,
            allow_shrink: false,
            overture_catalog: OVERTURE_CATALOG.to_owned(),
        }
    }

    /// Half the limit is for the threads, and half for the one large polygon in repair.
    pub(crate) fn threads(&self) -> usize {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        ((self.memory_limit / 2 / MEMORY_PER_THREAD) as usize).clamp(1, cores.min(MAX_THREADS))
    }

    /// A feature is held whole. A lower limit does not refuse what the default would take.
    pub(crate) fn max_feature_vertices(&self) -> usize {
        (self.memory_limit.max(DEFAULT_MEMORY_LIMIT) / MEMORY_PER_VERTEX) as usize
    }

    pub(crate) fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }
}

fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let number = number.trim().parse::<f64>().ok().filter(|n| *n > 0.0);
    let bytes = number.zip(shift).map(|(n, shift)| n * 2_f64.powi(shift));
    let bytes = bytes.ok_or("give a size with its unit, such as 512MiB or 2GiB")?;
    Ok(bytes as u64)
}
