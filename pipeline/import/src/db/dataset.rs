//! The database as a build or an export sees it.

use std::path::Path;

use divegrid_release::Source;
use divegrid_sites::{
    Alias, Center, CenterLink, Dataset, HistoryEntry, JsonObject, Position, Site,
};
use rayon::prelude::*;
use rusqlite::{Connection, Row};

use super::{DbError, Result, all, from_json, parsed, parsed_or_null, read, unreadable};
use crate::{Error, country, place::Kind};

/// Everything in the site database at `path`, and the sources that it must credit. The database
/// is not changed, and may be read-only. Sites and centres come in the order of their import.
pub fn read_dataset(path: &Path) -> Result<(Dataset, Vec<Source>), Error> {
    read(path, |db| {
        let dataset = Dataset {
            sites: sites(db)?,
            centers: centers(db)?,
            history: history(db)?,
            site_aliases: aliases(db, Kind::Site)?,
            center_aliases: aliases(db, Kind::Center)?,
            links: links(db)?,
        };
        Ok((dataset, sources(db)?))
    })
}

fn position(row: &Row<'_>) -> rusqlite::Result<Position> {
    Position::new(row.get(2)?, row.get(3)?).map_err(|error| unreadable(2, error))
}

fn sites(db: &Connection) -> Result<Vec<Site>> {
    let sql = "SELECT id, name, longitude, latitude, country_code, country_name, region, sea_mrgid,
                      sea_name, environment, topologies, max_depth_m, entry, difficulty, tags,
                      created_at, updated_at
               FROM sites ORDER BY rowid";
    let mut tags = Vec::new();
    let mut sites = all(db, sql, [], |row| {
        tags.push(row.get::<_, Box<str>>(14)?);
        Ok(Site {
            id: parsed(row, 0)?,
            name: row.get(1)?,
            position: position(row)?,
            country_code: row.get(4)?,
            country_name: row.get(5)?,
            region: row.get(6)?,
            sea_mrgid: row.get(7)?,
            sea_name: row.get(8)?,
            environment: parsed(row, 9)?,
            topologies: from_json(row, 10)?,
            max_depth_m: row.get(11)?,
            entry: parsed(row, 12)?,
            difficulty: parsed_or_null(row, 13)?,
            tags: JsonObject::default(),
            created_at: Some(parsed(row, 15)?),
            updated_at: Some(parsed(row, 16)?),
        })
    })?;
    // Parsing the tags is most of the work, so every core takes part.
    sites
        .par_iter_mut()
        .zip(tags)
        .try_for_each(|(site, tags)| {
            let damaged =
                |error| DbError::Content(format!("the tags of site {}: {error}", site.id));
            site.tags = tags.parse().map_err(damaged)?;
            Ok::<_, DbError>(())
        })?;
    Ok(sites)
}

fn centers(db: &Connection) -> Result<Vec<Center>> {
    let sql =
        "SELECT id, name, longitude, latitude, country_code, country_name, region, city, address,
                      phone, email, website, organizations, tags, created_at, updated_at
               FROM centers ORDER BY rowid";
    all(db, sql, [], |row| {
        Ok(Center {
            id: parsed(row, 0)?,
            name: row.get(1)?,
            position: position(row)?,
            country_code: row.get(4)?,
            country_name: row.get(5)?,
            region: row.get(6)?,
            city: row.get(7)?,
            address: row.get(8)?,
            phone: row.get(9)?,
            email: row.get(10)?,
            website: row.get(11)?,
            organizations: from_json(row, 12)?,
            tags: parsed(row, 13)?,
            created_at: Some(parsed(row, 14)?),
            updated_at: Some(parsed(row, 15)?),
        })
    })
}

fn history(db: &Connection) -> Result<Vec<HistoryEntry>> {
    let sql = "SELECT site_id, changed_at, data FROM site_history
               WHERE EXISTS (SELECT 1 FROM sites WHERE sites.id = site_id) ORDER BY id";
    all(db, sql, [], |row| {
        Ok(HistoryEntry {
            site: parsed(row, 0)?,
            changed_at: parsed(row, 1)?,
            data: parsed(row, 2)?,
        })
    })
}

/// OpenStreetMap's ids are left out: with their slash, no route could take them.
fn aliases(db: &Connection, kind: Kind) -> Result<Vec<Alias>> {
    let sql = format!(
        "SELECT alias, place_id FROM aliases WHERE kind = ?1 AND alias NOT LIKE '%/%'
         AND EXISTS (SELECT 1 FROM {} WHERE id = place_id) ORDER BY alias",
        kind.table()
    );
    all(db, &sql, [kind.as_str()], |row| {
        Ok(Alias {
            alias: row.get(0)?,
            id: parsed(row, 1)?,
        })
    })
}

fn links(db: &Connection) -> Result<Vec<CenterLink>> {
    // With min(), SQLite takes the other columns from the same row.
    let sql =
        "SELECT site_id, center_id, dive_cost, currency, min(center_sites.rowid) FROM center_sites
               JOIN sites ON sites.id = site_id JOIN centers ON centers.id = center_id
               GROUP BY center_id, site_id ORDER BY center_id, site_id";
    all(db, sql, [], |row| {
        Ok(CenterLink {
            site: parsed(row, 0)?,
            center: parsed(row, 1)?,
            dive_cost: row.get(2)?,
            currency: row.get(3)?,
        })
    })
}

fn sources(db: &Connection) -> Result<Vec<Source>> {
    let sql =
        "SELECT name, coalesce(license, stated_license), coalesce(attribution, stated_attribution),
                      used_boundaries
               FROM sources WHERE EXISTS (
                   SELECT 1 FROM listings WHERE source_id = sources.id AND (NOT dropped OR EXISTS (
                       SELECT 1 FROM overrides WHERE overrides.kind = listings.kind
                       AND overrides.place_id = listings.place_id AND patch IS NOT NULL)))
               ORDER BY name";
    let mut used_boundaries = false;
    let mut sources = all(db, sql, [], |row| {
        used_boundaries |= row.get::<_, bool>(3)?;
        Ok(Source {
            name: row.get(0)?,
            license: row.get(1)?,
            attribution: row.get(2)?,
        })
    })?;
    sources.extend(used_boundaries.then(country::source));
    Ok(sources)
}
