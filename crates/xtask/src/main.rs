//! Project chores. Each does its own set-up, and skips what is up to date.

mod bench;
mod data;
mod deploy;
mod dev;
mod libdivecomputer;
mod shell;
mod stamp;
mod system;
mod test;
mod tools;
mod wasm;
mod wasm_target;
mod web;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask", about)]
enum Task {
    /// Build everything and serve it on 127.0.0.1
    Dev(dev::Args),
    /// Run every test
    Test(test::Args),
    /// Run rustfmt, clippy, Biome and tsc
    Lint,
    /// Print the performance budget beside measured values
    Bench(bench::Args),
    /// Create what is missing on Cloudflare, migrate D1 and deploy both Workers
    Deploy(deploy::Args),
    /// Build the Workers
    Wasm(wasm::Args),
    /// Build the release of the default data, and print where it is
    Data,
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Dev(args) => dev::run(&args),
        Task::Test(args) => test::run(&args),
        Task::Lint => test::lint(),
        Task::Bench(args) => bench::run(&args),
        Task::Deploy(args) => deploy::run(&args),
        Task::Wasm(args) => wasm::build(&args),
        Task::Data => data::default_release().map(|release| println!("{}", release.display())),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
