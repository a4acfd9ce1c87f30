//! Tools from npm, crates.io and PyPI, kept in the project's ignored folders.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, ensure};

use crate::{
    shell::{Run, command, path, step},
    stamp::Inputs,
    system::{self, package},
};

const OLDEST_NODE: (u32, u32) = (20, 19);

pub fn npm_packages() -> Result<()> {
    let inputs = Inputs::default().content("package-lock.json");
    inputs.unless_fresh("npm", "node_modules/.package-lock.json", || {
        let (major, minor) = OLDEST_NODE;
        let needed = format!("Node {major}.{minor} or later is needed: https://nodejs.org");
        let version = command("node")
            .arg("--version")
            .read()
            .context(needed.clone())?;
        let mut numbers = version
            .trim_start_matches('v')
            .split('.')
            .flat_map(str::parse);
        let found = (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
        ensure!(found >= OLDEST_NODE, "this is Node {version}. {needed}");
        step("installing npm packages");
        // Not `npm ci`, which would pull node_modules from under a running server.
        command("npm")
            .args(["install", "--no-save", "--no-audit", "--no-fund"])
            .run_aside()
    })
}

/// A program from a crate, at the version that Cargo.lock gives for the library `same_as`.
pub fn cargo_tool(package: &str, program: &str, same_as: &str) -> Result<PathBuf> {
    let version = locked_version(same_as)?;
    let binary = path(".tools/cargo/bin").join(program);
    let installed = command(&binary).arg("--version").read();
    if !installed.is_ok_and(|text| text.ends_with(&version)) {
        step(&format!("building {package} {version}, once"));
        // Optimising these tools takes minutes, and they run for a second or two.
        command("cargo")
            .args(["install", "--debug", "--force", package, "--bin", program])
            .args(["--version", &version, "--root"])
            .arg(path(".tools/cargo"))
            .env("CARGO_TARGET_DIR", path(".tools/cargo/target"))
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0")
            .run_aside()?;
    }
    Ok(binary)
}

fn locked_version(package: &str) -> Result<String> {
    let lock = fs::read_to_string(path("Cargo.lock")).context("cannot read Cargo.lock")?;
    let mut after = lock
        .lines()
        .skip_while(|line| *line != format!("name = \"{package}\""));
    let version = after.nth(1).and_then(|line| line.split('"').nth(1));
    Ok(version
        .with_context(|| format!("Cargo.lock has no {package}"))?
        .to_owned())
}

/// A virtual environment at `.tools/<name>` with the packages in `requirements`.
pub fn python_packages(name: &str, requirements: &str) -> Result<()> {
    let venv = path(".tools").join(name);
    Inputs::default()
        .content(requirements)
        .unless_fresh(name, venv.join("bin/pip"), || {
            system::ensure(&[package("python3", "python3")], requirements)?;
            if command("python3")
                .args(["-c", "import ensurepip"])
                .read()
                .is_err()
            {
                system::install(&["python3-venv"])?;
            }
            step(&format!("installing {requirements}"));
            command("python3")
                .args(["-m", "venv"])
                .arg(&venv)
                .run_aside()?;
            let install = [
                "install",
                "--quiet",
                "--no-compile",
                "--requirement",
                requirements,
            ];
            command(venv.join("bin/pip")).args(install).run_aside()
        })
}
