//! `cargo xtask bench`: builds ourselves and the peers, then lets `bench/main.ts` measure.

use anyhow::{Context, Result};

use crate::{
    shell::{Run, command, node, path, step},
    stamp::Inputs,
    system::{self, Package, package},
    tools, wasm, wasm_target,
};

const PARTS: [&str; 6] = ["storage", "throughput", "tiles", "sites", "growth", "logs"];
const MARTIN_VERSION: &str = "1.14.0";

const PACKAGES: &[Package] = &[
    package("gdal-bin", "ogr2ogr"),
    package("libxml2-utils", "xmllint"),
    package("postgresql", "/usr/lib/postgresql"),
    package("procps", "pgrep"),
    package("time", "/usr/bin/time"),
    package("wrk", "wrk"),
];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask bench --quick storage logs")]
pub struct Args {
    /// Measure on a tenth of the sites and one region's water, and don't build martin
    #[arg(long)]
    quick: bool,
    /// Measure these parts alone
    #[arg(value_parser = PARTS)]
    parts: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    system::ensure(PACKAGES, "the benchmark")?;
    let is_wanted = |name| args.parts.is_empty() || args.parts.iter().any(|part| part == name);
    if is_wanted("throughput") {
        servers(args.quick)?;
    }
    if is_wanted("tiles") {
        tippecanoe()?;
    }
    tools::python_packages("bench", "bench/requirements.txt")?;
    let packages = ["divegrid", "divegrid-sites", "divegrid-water-build"];
    command("cargo")
        .args([
            "build",
            "--release",
            "--bins",
            "--example=synthetic",
            "--example=generate_overture",
        ])
        .args(packages.map(|name| format!("--package={name}")))
        .run_aside()?;
    wasm::build(&wasm::Args::default())?;
    node()
        .arg("bench/main.ts")
        .args(args.quick.then_some("--quick"))
        .args(&args.parts)
        .run()
}

/// The one on the `PATH`, or else Debian's, which Debian 12 has only as a backport.
fn tippecanoe() -> Result<()> {
    let folder = path(".tools/tippecanoe");
    if system::has("tippecanoe") || folder.join("usr/bin/tippecanoe").exists() {
        return Ok(());
    }
    step("unpacking Debian's tippecanoe, once");
    command("bash")
        .args(["crates/xtask/scripts/debian-unpack", "tippecanoe"])
        .arg(folder)
        .run_aside()
        .context("the benchmark needs tippecanoe: https://github.com/felt/tippecanoe")
}

fn servers(quick: bool) -> Result<()> {
    let versions = std::fs::read_dir("/usr/share/postgresql")?.flatten();
    if !versions
        .into_iter()
        .any(|version| version.path().join("extension/postgis.control").exists())
    {
        system::install(&["postgresql-postgis"])?;
    }
    tools::npm_packages()?;
    let floor = Inputs::default().files(["bench/floor", "Cargo.toml", "Cargo.lock"]);
    floor.unless_fresh("wasm-floor", "bench/floor/build/index.js", build_floor)?;
    if quick || path(".tools/cargo/bin/martin").exists() {
        return Ok(());
    }
    step("building martin, once");
    command("cargo")
        .args(["install", "martin", "--locked", "--version", MARTIN_VERSION])
        .args(["--no-default-features", "--features", "pmtiles", "--root"])
        .arg(path(".tools/cargo"))
        .run_aside()
}

/// The floor is an ordinary Rust Worker, so `worker-build` builds it. Given its tools, it downloads none.
fn build_floor() -> Result<()> {
    let mut build = command(tools::cargo_tool("worker-build", "worker-build", "worker")?);
    let bindgen = tools::cargo_tool("wasm-bindgen-cli", "wasm-bindgen", "wasm-bindgen")?;
    wasm_target::equip(&mut build)?;
    step("building the floor");
    build
        .args(["--profile", "wasm"])
        .current_dir(path("bench/floor"))
        .env("WASM_BINDGEN_BIN", bindgen)
        .env("WASM_OPT_BIN", path("node_modules/.bin/wasm-opt"))
        .env("ESBUILD_BIN", path("node_modules/.bin/esbuild"))
        .run_aside()
}
