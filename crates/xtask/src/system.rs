//! System packages: installed where apt and the right to use it exist, and named where they don't.

use std::{
    env,
    path::Path,
    process::Command,
    sync::{Mutex, MutexGuard, PoisonError},
};

use anyhow::{Result, bail};

use crate::shell::{Run, command, step};

/// A Debian package, and a program on the `PATH` or an absolute path that shows it is there.
pub struct Package {
    pub debian: &'static str,
    pub provides: &'static str,
}

pub const fn package(debian: &'static str, provides: &'static str) -> Package {
    Package { debian, provides }
}

pub fn has(program: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    Path::new(program).is_absolute() && Path::new(program).exists()
        || env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

/// Installs those of `packages` that are missing. `purpose` completes "needed for".
pub fn ensure(packages: &[Package], purpose: &str) -> Result<()> {
    let missing = packages.iter().filter(|package| !has(package.provides));
    let missing: Vec<_> = missing.map(|package| package.debian).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(" ");
    if apt().is_none() {
        bail!(
            "missing packages, needed for {purpose}. On Debian or Ubuntu run \
             `sudo apt-get install {names}`; elsewhere install their equivalents"
        );
    }
    step(&format!("installing {names}, needed for {purpose}"));
    install(&missing)
}

pub fn install(packages: &[&str]) -> Result<()> {
    let (Some(mut update), Some(mut install)) = (apt(), apt()) else {
        bail!("cannot use apt-get to install {}", packages.join(" "));
    };
    let _turn = apt_turn();
    update.arg("update").run_aside()?;
    install
        .args(["install", "--yes", "--no-install-recommends"])
        .args(packages)
        .run_aside()
}

/// Steps run side by side, and apt-get fails while another one is running.
pub fn apt_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// apt-get as root, if that needs no password.
fn apt() -> Option<Command> {
    let is_root = command("id").arg("-u").read().is_ok_and(|id| id == "0");
    let mut apt = command(if is_root { "env" } else { "sudo" });
    if !is_root {
        command("sudo").args(["-n", "true"]).read().ok()?;
        apt.args(["-n", "env"]);
    }
    apt.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
    has("apt-get").then_some(apt)
}
