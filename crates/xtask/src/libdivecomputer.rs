//! Builds libdivecomputer's parsers as a Wasm module of their own, for the convert Worker.

#[path = "../../libdivecomputer/recipe.rs"]
mod recipe;

use std::{env, fs};

use anyhow::Result;

use crate::{
    shell::{Run, command, path, step, target_dir},
    stamp::Inputs,
    system::{self, Package, package},
};

const CRATE: &str = "crates/libdivecomputer";
const WORKER: &str = "worker/convert";
/// Room for the largest request and a copy of it. A parser that wants more is refused it.
const MAX_MEMORY_BYTES: usize = 16 << 20;

const TOOLCHAIN: [Package; 2] = [
    package("clang", "clang"),
    package("wasi-libc", "/usr/lib/wasm32-wasi/libc.a"),
];

/// Puts the module in the Worker's `build/`.
pub fn install() -> Result<()> {
    let folder = target_dir().join("libdivecomputer");
    let module = folder.join("libdivecomputer.wasm");
    let source = env::var_os(recipe::SOURCE_SETTING);
    let inputs = Inputs::default().value(&source).files(&source);
    let inputs = inputs.files([CRATE, "crates/xtask/src/libdivecomputer.rs"]);
    inputs.unless_fresh("libdivecomputer", &module, || {
        let mut clang = compiler()?;
        step("building libdivecomputer's parsers for Wasm");
        let recipe = recipe::Recipe::new(&path(CRATE), &folder)?;
        clang
            .args(["--target=wasm32-wasi", "-mexec-model=reactor", "-Os", "-w"])
            // This calls glue/wasm.c's step counter in every basic block. Pruning would skip loops.
            .args([
                "-Xclang",
                "-fsanitize-coverage-type=2",
                "-Xclang",
                "-fsanitize-coverage-trace-pc",
                "-Xclang",
                "-fsanitize-coverage-no-prune",
            ])
            .arg(format!(
                "-Wl,--strip-all,--stack-first,--max-memory={MAX_MEMORY_BYTES}"
            ))
            .args(
                recipe
                    .defines
                    .iter()
                    .map(|(name, value)| format!("-D{name}={value}")),
            )
            .args(
                recipe
                    .includes
                    .iter()
                    .map(|folder| format!("-I{}", folder.display())),
            )
            .args(&recipe.files)
            .arg(path(CRATE).join("glue/wasm.c"))
            .arg("-o")
            .arg(&module)
            .run_aside()
    })?;
    fs::copy(module, path(WORKER).join("build/libdivecomputer.wasm"))?;
    Ok(())
}

/// A clang that has a WASI C library and linker: the WASI SDK's if one is named, or else Debian's.
fn compiler() -> Result<std::process::Command> {
    const PURPOSE: &str = "libdivecomputer's Wasm module (or set WASI_SDK_PATH)";
    if let Some(sdk) = env::var_os("WASI_SDK_PATH") {
        return Ok(command(path(sdk).join("bin/clang")));
    }
    system::ensure(&TOOLCHAIN, PURPOSE)?;
    // The linker's and the runtime's packages are named after clang's version.
    let ask = |question: &str| {
        command("clang")
            .args(["--target=wasm32-wasi", question])
            .read()
    };
    let version = ask("-dumpversion")?;
    let major = version.split('.').next().unwrap_or_default();
    let named = |debian: String, provides: String| package(debian.leak(), provides.leak());
    let versioned = [
        named(format!("lld-{major}"), format!("wasm-ld-{major}")),
        named(
            format!("libclang-rt-{major}-dev-wasm32"),
            ask("-print-libgcc-file-name")?,
        ),
    ];
    system::ensure(&versioned, PURPOSE)?;
    Ok(command("clang"))
}
