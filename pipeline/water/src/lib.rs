//! Water sources, and the build that cuts them into a release's water layer in bounded memory.
//!
//! `source` finds files, `read` decodes them, `scan` spreads that over threads, `accept` repairs
//! and filters, `cut` writes partitions and `join` ends the layer.

mod accept;
mod classify;
mod cut;
mod geometry;
mod input;
mod join;
mod options;
mod read;
mod report;
mod scan;
mod source;
mod tasks;

pub use divegrid_release::Share;
use indicatif::{ProgressBar, ProgressStyle};
pub use input::{Observer, WaterInput};
pub use join::{ShareSummary, join};
pub use options::WaterOptions;
pub use read::text::Utf8Reader;
pub use report::{Tally, WaterReport};

/// A bar on standard error, drawn only on a terminal.
fn progress(activity: &'static str, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta:>4} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total)
        .with_style(style)
        .with_message(activity)
}
