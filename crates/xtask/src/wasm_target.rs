//! Rust's Wasm target: from rustup, or else built from Debian's packages.

use std::{
    env,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};

use crate::{
    shell::{Run, command, path, step, target_dir},
    system,
};

pub const TARGET: &str = "wasm32-unknown-unknown";

/// A network that drops packets would otherwise hold rustup for many minutes.
const RUSTUP_PATIENCE: Duration = Duration::from_secs(120);

/// The fallback compiler and the native one would rebuild each other's work in one folder.
pub fn build_dir() -> PathBuf {
    target_dir().join("workers")
}

/// Lets `build`, which is cargo or calls it, compile for the target.
pub fn equip(build: &mut Command) -> Result<()> {
    build.env("CARGO_TARGET_DIR", build_dir());
    if let Some(bin) = fallback_compiler()? {
        let rest = env::var_os("PATH").unwrap_or_default();
        let folders = [bin.clone()].into_iter().chain(env::split_paths(&rest));
        build
            .env("PATH", env::join_paths(folders)?)
            .env("RUSTC", bin.join("rustc"));
    }
    Ok(())
}

/// Nothing where rustup has or can get the Wasm target; else a folder with a `rustc` that has it.
fn fallback_compiler() -> Result<Option<PathBuf>> {
    let folder = path(".tools/wasm-rustc");
    let has_fallback = folder.join("bin/rustc").exists();
    if has_target() || (!has_fallback && add_target()) {
        return Ok(None);
    }
    if !has_fallback {
        step("rustup cannot add the target: building its library from Debian's packages, once");
        let _apt = system::apt_turn();
        let built = command("bash")
            .arg("crates/xtask/scripts/debian-wasm-rustc")
            .arg(&folder)
            .run_aside();
        built.with_context(|| {
            format!("Rust's {TARGET} target is missing: run `rustup target add {TARGET}`")
        })?;
    }
    Ok(Some(folder.join("bin")))
}

fn has_target() -> bool {
    let library = command("rustc")
        .args(["--print", "target-libdir", "--target", TARGET])
        .read();
    library.is_ok_and(|folder| Path::new(&folder).exists())
}

fn add_target() -> bool {
    step(&format!("adding Rust's {TARGET} target"));
    let rustup = command("rustup")
        .args(["target", "add", TARGET])
        .stdout(Stdio::null())
        .spawn();
    let Ok(mut rustup) = rustup else {
        return false;
    };
    let start = Instant::now();
    while matches!(rustup.try_wait(), Ok(None)) && start.elapsed() < RUSTUP_PATIENCE {
        thread::sleep(Duration::from_millis(200));
    }
    // Both are harmless when it has ended by itself.
    let _ = rustup.kill().and_then(|()| rustup.wait());
    has_target()
}
