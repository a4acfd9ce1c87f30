//! The `divegrid` command. Each subcommand is one file in `commands/`.

mod build;
mod commands;
mod output;

use std::process::ExitCode;

use clap::Parser;

/// Builds free millions of small values on other threads than made them, which glibc does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
#[command(name = "divegrid", version, about, after_help = EXAMPLE)]
enum Command {
    /// Add or update sites from files, databases or an API
    Import(commands::import::Args),
    /// Write the sites as GeoJSON, CSV, GPX, KML, FlatGeobuf or UDDF
    Export(commands::export::Args),
    /// Write a release from a site database and water sources
    Build(commands::build::Args),
    /// Check every object of a release against its manifest
    Verify(commands::releases::Verify),
    /// Upload a release and make it live
    Publish(commands::releases::Publish),
    /// List the releases in a folder or bucket
    Releases(commands::releases::List),
    /// Make an earlier release live again
    Rollback(commands::releases::Rollback),
    /// Delete old releases and the objects that only they use
    Gc(commands::releases::Gc),
    /// Check whether the points of a CSV file are in water
    WaterCheck(commands::water_check::Args),
    /// Convert dive logs to UDDF
    Convert(Box<commands::convert::Args>),
    /// Validate, list, merge or extract from UDDF files
    Uddf(commands::uddf::Args),
    /// Apply a server's approved contributions to the site database
    Pull(commands::pull::Args),
    /// Print a token for the development server
    Token(commands::token::Args),
}

const EXAMPLE: &str = "Example:
  divegrid import sites.csv --db sites.db
  divegrid build --db sites.db --water ocean.geojson --out release
  divegrid publish release s3://divegrid-releases";

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Import(args) => commands::import::run(&args),
        Command::Export(args) => commands::export::run(&args),
        Command::Build(args) => commands::build::run(&args),
        Command::Verify(args) => commands::releases::verify(&args),
        Command::Publish(args) => commands::releases::publish(&args),
        Command::Releases(args) => commands::releases::list(&args),
        Command::Rollback(args) => commands::releases::rollback(&args),
        Command::Uddf(args) => commands::uddf::run(&args),
        Command::Pull(args) => commands::pull::run(&args),
        Command::Token(args) => commands::token::run(&args),
        Command::Gc(args) => commands::releases::gc(&args),
        Command::WaterCheck(args) => commands::water_check::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => output::report_failure(&error),
    }
}
