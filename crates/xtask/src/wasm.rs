//! Builds the Workers: cargo, then wasm-bindgen, then esbuild around each one's `entry.ts`.
//!
//! `worker-build` takes the same steps, but its entry point makes a class instance, two proxies and
//! a promise for each request, which together cost more than a warm query.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use wasm_bindgen_cli_support::Bindgen;

use crate::{
    libdivecomputer,
    shell::{Run, command, npm_bin, path, step},
    stamp::Inputs,
    tools,
    wasm_target::{self, TARGET},
};

const WORKERS: [&str; 2] = ["api", "convert"];

#[derive(clap::Args, Default)]
pub struct Args {
    /// Optimise less: slower Workers, rebuilt in seconds
    #[arg(long)]
    pub quick: bool,
    /// Build this Worker alone
    #[arg(value_parser = WORKERS)]
    pub worker: Option<String>,
}

pub fn build(args: &Args) -> Result<()> {
    let is_wanted = |worker: &&str| args.worker.as_deref().is_none_or(|only| only == *worker);
    let workers: Vec<_> = WORKERS.into_iter().filter(is_wanted).collect();
    let profile = if args.quick { "wasm-quick" } else { "wasm" };
    compile(&workers, profile)?;
    tools::npm_packages()?;
    let compiled = wasm_target::build_dir().join(TARGET).join(profile);
    for worker in workers {
        let wasm = compiled.join(format!("divegrid_{worker}.wasm"));
        let folder = path("worker").join(worker);
        let inputs = Inputs::default()
            .files([&wasm, &folder])
            .files(["package-lock.json", file!()]);
        let output = folder.join("build/index.js");
        inputs.unless_fresh(&format!("wasm-{worker}"), output, || {
            bundle(&folder, &bind(&wasm)?)
        })?;
        if worker == "convert" {
            libdivecomputer::install()?;
        }
    }
    Ok(())
}

/// In one run of cargo, so that the Workers share their dependencies and link side by side.
fn compile(workers: &[&str], profile: &str) -> Result<()> {
    let mut cargo = command("cargo");
    wasm_target::equip(&mut cargo)?;
    step("compiling the Workers");
    cargo
        .args(["build", "--target", TARGET, "--profile", profile])
        .args(workers.iter().map(|w| format!("--package=divegrid-{w}")))
        .run_aside()
}

/// Returns the folder of the module and its JavaScript bindings.
fn bind(wasm: &Path) -> Result<PathBuf> {
    let bindings = wasm.with_extension("bindings");
    Bindgen::new()
        .input_path(wasm)
        .module(true)?
        .out_name("index")
        .typescript(false)
        // With these two, the call after a trap gets a new instance in place of the broken one.
        .reset_state_function(true)
        .force_enable_abort_handler(true)
        .generate(&bindings)
        .with_context(|| format!("cannot make the bindings of {}", wasm.display()))?;
    // workerd has no source-phase imports: a plain import of Wasm gives the module.
    let script = bindings.join("index.js");
    let plain = fs::read_to_string(&script)?.replace("import source ", "import ");
    fs::write(script, plain)?;
    Ok(bindings)
}

fn bundle(folder: &Path, bindings: &Path) -> Result<()> {
    let out = folder.join("build");
    // Every script left there would be loaded as a module of the Worker.
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    fs::create_dir(&out)?;
    fs::copy(bindings.join("index_bg.wasm"), out.join("index_bg.wasm"))?;
    let script = bindings.join("index.js");
    npm_bin("esbuild")
        .current_dir(folder)
        .args(["entry.ts", "--bundle", "--format=esm", "--minify"])
        .args(["--external:*.wasm", "--external:cloudflare:*"])
        .arg(format!("--alias:rust-worker={}", script.display()))
        .args(["--log-level=warning", "--outfile=build/index.js"])
        // The bindings may lie outside the project, and import its packages.
        .env("NODE_PATH", path("node_modules"))
        .run_aside()
}
