//! The site database, and import and export of sites.
//!
//! Every reader turns its source into records of named values. One set of rules makes places of
//! them, and only when all sources are read does one transaction write them.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (file, db) = (folder.path().join("club.csv"), folder.path().join("sites.db"));
//! std::fs::write(&file, "Site;Lat;Long;Depth\nThistlegorm;27°48.85'N;33,92;100 ft\n")?;
//! let source = file.display().to_string();
//! let report = divegrid_import::import(&[source], &db, &Default::default(), &|_| {})?;
//! assert_eq!(report.counts.added, 1);
//!
//! let (dataset, _sources) = divegrid_import::read_dataset(&db)?;
//! assert_eq!(dataset.sites[0].max_depth_m, Some(30.48));
//! assert_eq!(dataset.sites[0].country_code.as_deref(), Some("EG"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod columns;
mod country;
mod db;
mod error;
mod export;
mod import;
mod interpret;
mod key;
mod options;
mod parse;
mod place;
mod plausibility;
mod read;
mod record;
mod remote;
mod report;
mod seas;
mod similar;
mod terms;

pub use db::read_dataset;
pub use error::Error;
pub use export::{ExportOptions, export};
pub use import::import;
pub use options::{ImportOptions, Mapping, Progress};
pub use remote::{PullReport, pull};
pub use report::{Counts, Duplicate, Problem, Report, SourceReport};
pub use seas::assign_seas;
