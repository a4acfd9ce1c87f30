// The convert Worker's entry point: the Rust Worker, joined to libdivecomputer's module.

import { serve } from "rust-worker";
import { run } from "./libdivecomputer.ts";
import parsers from "./libdivecomputer.wasm";

// crates/libdivecomputer/src/worker.rs calls this.
Object.assign(globalThis, { divegridLibdivecomputer: (request: Uint8Array) => run(parsers, request) });

export default { fetch: serve };
