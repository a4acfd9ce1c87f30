//! `cargo xtask test` and `cargo xtask lint`.

use std::{fs, path::PathBuf};

use anyhow::{Result, ensure};

use crate::{
    data,
    shell::{Run, both, command, node, npm_bin, path, step, target_dir},
    system::{self, Package, package},
    tools, wasm, web,
};

/// The independent programs that the tests check our output with.
const PACKAGES: &[Package] = &[
    package("gdal-bin", "ogrinfo"),
    package("libxml2-utils", "xmllint"),
    package("curl", "curl"),
    package("chromium", "chromium"),
    package("postgresql", "/usr/lib/postgresql"),
    package("mariadb-server", "mariadb-install-db"),
    package("openssl", "openssl"),
];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo xtask test --quick tests/water.test.js")]
pub struct Args {
    /// Run these end-to-end files alone
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Skip the Workers' slow optimisation, while working on them
    #[arg(long)]
    quick: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let whole = args.files.is_empty();
    let workers = wasm::Args {
        quick: args.quick,
        worker: None,
    };
    let builds = || both(|| wasm::build(&workers), || native(whole));
    let ((), ((), divegrid)) = both(install, builds)?;
    let files = if whole {
        test_files(path("tests"))?
    } else {
        args.files.clone()
    };
    step("running the end-to-end tests");
    ensure!(!files.is_empty(), "tests/ has no test files");
    let options = ["--test", "--test-concurrency=3", "--test-reporter=spec"];
    node()
        .args(options)
        .args(files)
        .env("DIVEGRID_BIN", divegrid)
        .run()
}

fn install() -> Result<()> {
    web::build()?;
    system::ensure(PACKAGES, "the tests")?;
    tools::python_packages("python", "tests/requirements.txt")
}

/// Builds `divegrid` and the default release, after the Rust tests if they are wanted.
fn native(with_tests: bool) -> Result<PathBuf> {
    let divegrid = if with_tests {
        step("running the Rust tests");
        // Naming only `divegrid` would give its dependencies other features, and build them again.
        // So would including this program, which has no tests.
        let packages = ["--workspace", "--exclude=xtask"];
        command("cargo")
            .args(["build", "--bins", "--tests"])
            .args(packages)
            .run_aside()?;
        command("cargo")
            .args(["test", "--no-fail-fast"])
            .args(packages)
            .run()?;
        target_dir().join("debug/divegrid")
    } else {
        data::divegrid()?
    };
    data::release(&divegrid, &[], &[])?;
    Ok(divegrid)
}

pub fn lint() -> Result<()> {
    tools::npm_packages()?;
    step("rustfmt");
    command("cargo").args(["fmt", "--all", "--check"]).run()?;
    step("Biome");
    npm_bin("biome").args(["ci", "--error-on-warnings"]).run()?;
    step("tsc");
    for project in ["tsconfig.json", "static/tsconfig.json"] {
        npm_bin("tsc")
            .args(["--noEmit", "--project", project])
            .run()?;
    }
    step("clippy");
    command("cargo")
        .args([
            "clippy",
            "--workspace",
            "--all-targets",
            "--",
            "-D",
            "warnings",
        ])
        .run()
}

fn test_files(folder: PathBuf) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(test_files(path)?);
        } else if path.to_string_lossy().ends_with(".test.js") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
