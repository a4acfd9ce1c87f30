//! The release format: manifest, partition rule, storage seam and cache.
//!
//! A release is a [`Manifest`] of [`Layer`]s over immutable objects named by their content, made
//! live by one small [`Pointer`]. Writers go through a [`LayerWriter`]; queries go through a
//! [`Reader`], which turns checksummed [`Block`]s into as few reads of a [`Storage`] as it can.
//! `docs/release-format.md` gives the bytes.

mod cache;
mod error;
pub mod fgb;
#[cfg(not(target_arch = "wasm32"))]
mod folder;
mod geo;
mod manifest;
mod memory;
mod object;
pub mod partition;
mod plan;
mod reader;
mod release;
mod share;
mod storage;
pub mod wire;
mod writer;

pub use bytes::Bytes;
pub use cache::{Cache, CacheUsage, Weigh};
pub use error::{ReadError, WriteError};
#[cfg(not(target_arch = "wasm32"))]
pub use folder::{Folder, draft_beside};
pub use geo::{Bbox, GeoError, LngLat};
pub use manifest::{FORMAT_VERSION, Inventory, Layer, Manifest, POINTER_KEY, Pointer, Source};
pub use memory::Memory;
pub use object::{Block, InvalidKey, Object, ObjectHasher, ObjectKey, crc32};
pub use reader::{Cost, Reader};
pub use release::Release;
pub use share::{InvalidShare, Share};
pub use storage::{ReadFuture, Sink, Storage};
pub use writer::{LayerSummary, LayerWriter, commit, write_manifest};
