//! The database as a file. Every format but UDDF holds every field, and imports again unchanged.

mod row;
mod table;
mod xml;

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use divegrid_release::Source;

use self::row::Rows;
use crate::{Error, read_dataset, terms::Terms};

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Write the dive centres instead of the sites.
    pub centers: bool,
}

type Format = fn(&Rows<'_>, &Terms, &mut dyn Write) -> io::Result<()>;

const FORMATS: &[(&str, Format)] = &[
    ("geojson", table::geojson),
    ("json", table::geojson),
    ("csv", table::csv),
    ("fgb", table::flatgeobuf),
    ("gpx", xml::gpx),
    ("kml", xml::kml),
    ("uddf", xml::uddf),
];

/// Writes the sites of the database at `db` to `out`, in the format that its extension names,
/// and returns how many there were. `out` is replaced only by a complete file.
pub fn export(db: &Path, out: &Path, options: &ExportOptions) -> Result<usize, Error> {
    let extension = out
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let Some((_, format)) = FORMATS.iter().find(|(name, _)| *name == extension) else {
        let names: Vec<_> = FORMATS.iter().map(|(name, _)| *name).collect();
        return Err(Error::Usage(format!(
            "{} must end in one of .{}",
            out.display(),
            names.join(", .")
        )));
    };
    if options.centers && extension == "uddf" {
        return Err(Error::Usage(
            "UDDF has no position for a dive centre; choose another format".into(),
        ));
    }
    let (mut dataset, sources) = read_dataset(db)?;
    dataset.sites.sort_unstable_by_key(|site| site.id);
    dataset.centers.sort_unstable_by_key(|center| center.id);
    let rows = if options.centers {
        Rows::Centers(&dataset.centers)
    } else {
        Rows::Sites(&dataset.sites)
    };
    let write = || -> io::Result<()> {
        let draft = divegrid_release::draft_beside(out)?;
        let mut writer = BufWriter::new(draft.as_file());
        format(&rows, &joined(&sources), &mut writer)?;
        writer.into_inner()?.sync_all()?;
        draft.persist(out)?;
        Ok(())
    };
    write().map_err(|cause| Error::Write {
        path: out.to_owned(),
        cause,
    })?;
    Ok(rows.len())
}

fn joined(sources: &[Source]) -> Terms {
    let join = |part: fn(&Source) -> Option<&str>, separator: &str| {
        let mut parts: Vec<_> = sources
            .iter()
            .filter_map(part)
            .flat_map(|it| it.split(separator))
            .collect();
        parts.sort_unstable();
        parts.dedup();
        (!parts.is_empty()).then(|| parts.join(separator))
    };
    Terms {
        license: join(|source| source.license.as_deref(), " AND "),
        attribution: join(|source| source.attribution.as_deref(), "; "),
    }
}
