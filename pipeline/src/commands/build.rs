//! `divegrid build`.

use std::path::PathBuf;

use anyhow::Result;
use divegrid_tiles::MAX_ZOOM;
use divegrid_water_build::WaterOptions;

use crate::{
    build,
    output::{WrongCall, print_report},
};

const EXAMPLES: &str = "Examples:
  divegrid build --db sites.db --water ocean.geojson --water lakes.geojson.gz --out release
  divegrid build --db sites.db --base s3://divegrid-releases --out release
  divegrid build --water overture --shard 0/4 --out s3://divegrid-releases
  divegrid build --water overture --db sites.db --join 4 --out s3://divegrid-releases";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The site database, from `divegrid import`
    #[arg(long, value_name = "FILE")]
    pub db: Option<PathBuf>,
    /// Where to write the release: a folder, or s3://bucket/prefix
    #[arg(long, value_name = "DIR")]
    pub out: String,
    #[command(flatten)]
    pub water: WaterOptions,
    /// GeoJSON polygons with a `name` or `mrgid`, for sites whose source names no sea
    #[arg(long, value_name = "FILE", requires = "db")]
    pub seas: Option<PathBuf>,
    /// The highest zoom of the tiles [default: 12 for sites, 10 for water]
    #[arg(long, value_name = "Z", value_parser = clap::value_parser!(u8).range(..=i64::from(MAX_ZOOM)))]
    pub max_zoom: Option<u8>,
    /// Leave out the water tiles, which only the map needs
    #[arg(long)]
    pub no_water_tiles: bool,
    /// Leave out all tiles
    #[arg(long)]
    pub no_tiles: bool,
    /// A release to take unchanged water from, and whichever of --db and --water is left out
    #[arg(long, value_name = "RELEASE")]
    pub base: Option<String>,
    /// Build the water again even if it is unchanged
    #[arg(long)]
    pub rebuild: bool,
    /// Build only share I of N of the water and its tiles. I counts from 0 or from 1
    #[arg(long, value_name = "I/N", conflicts_with = "join")]
    pub shard: Option<divegrid_release::Share>,
    /// Finish the release from the N shards that were written to --out
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub join: Option<u32>,
    /// With an s3:// --out: replace the live release even if most of its sites or water is lost
    #[arg(long)]
    pub force: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn wants_water_tiles(&self) -> bool {
        !self.no_tiles && !self.no_water_tiles
    }
}

pub fn run(args: &Args) -> Result<()> {
    let wrong = |message: &str| Err(WrongCall(message.to_owned()).into());
    let has_water = !args.water.sources.is_empty();
    if args.db.is_none() && !has_water {
        return wrong("nothing to build: give --db, --water or both");
    }
    if (args.shard.is_some() || args.join.is_some()) && !has_water {
        return wrong("--shard and --join need --water, the same for every step");
    }
    match args.shard {
        Some(shard) => print_report(&build::shard(args, shard)?, args.json),
        None => print_report(&build::release(args)?, args.json),
    }
}
