// What an entry.ts imports that `cargo xtask wasm` builds.

/** The bindings of the Worker's own crate. */
declare module "rust-worker" {
  export function serve(request: Request, env: object, context: object): Response | Promise<Response>;
}

declare module "*.wasm" {
  const module: WebAssembly.Module;
  export default module;
}
