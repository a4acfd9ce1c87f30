//! The site database. `docs/site-database.md` describes the tables.

mod apply;
mod contributions;
mod dataset;
mod duplicates;
mod links;
mod places;
mod rematch;
mod sources;

use std::{fs, path::Path, time::Duration};

pub(crate) use apply::apply;
pub(crate) use contributions::{contribute, last_contribution};
pub use dataset::read_dataset;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::Error;

const MIGRATIONS: &[&str] = &[
    include_str!("migrations/001_sites.sql"),
    include_str!("migrations/002_contributions.sql"),
];
/// "dvgr", in the file's header.
const APPLICATION_ID: i32 = 0x6476_6772;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
const NOT_OURS: &str = "this is not a divegrid site database";

#[derive(Debug, thiserror::Error)]
pub(crate) enum DbError {
    #[error("{}", explain(.0))]
    Sqlite(#[from] rusqlite::Error),
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("{0}")]
    Content(String),
}

type Result<T, E = DbError> = std::result::Result<T, E>;

fn explain(error: &rusqlite::Error) -> String {
    match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => NOT_OURS.into(),
        Some(ErrorCode::DatabaseBusy) => "another process is using it; try again later".into(),
        Some(ErrorCode::SystemIoFailure) => format!("{error}; the disk may be full"),
        _ => error.to_string(),
    }
}

impl DbError {
    fn at(self, path: &Path) -> Error {
        Error::Database {
            path: path.to_owned(),
            reason: self.to_string(),
        }
    }
}

/// Runs `change` in one transaction, which is kept unless this is a dry run. A new database is
/// built under another name, so that no half-made one is ever seen.
pub(crate) fn write(
    path: &Path,
    dry_run: bool,
    change: impl FnOnce(&Connection) -> Result<()>,
) -> Result<(), Error> {
    let run = |db: Connection| {
        db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA cache_size = -262144; BEGIN IMMEDIATE")?;
        migrate(&db, MIGRATIONS)?;
        change(&db)?;
        db.execute_batch(if dry_run { "ROLLBACK" } else { "COMMIT" })?;
        db.close().map_err(|(_, error)| DbError::from(error))
    };
    let create_or_update = || {
        if path.exists() {
            // A write that fails can leave its journal behind; the next look at the file undoes it.
            run(open(path)?).inspect_err(|_| drop(open(path).map(|db| version(&db))))
        } else if dry_run {
            // No name gives a private database that vanishes when closed.
            run(Connection::open("")?)
        } else {
            let draft = divegrid_release::draft_beside(path)?.into_temp_path();
            let db = open(&draft)?;
            db.execute_batch("PRAGMA journal_mode = MEMORY")?;
            run(db)?;
            draft
                .persist_noclobber(path)
                .map_err(|failed| match failed.error.kind() {
                    std::io::ErrorKind::AlreadyExists => {
                        DbError::Content("another process created it meanwhile; try again".into())
                    }
                    _ => failed.error.into(),
                })
        }
    };
    create_or_update().map_err(|error| error.at(path))
}

/// Runs `look` on one consistent state, and leaves the contents unchanged.
fn read<T>(path: &Path, look: impl FnOnce(&Connection) -> Result<T>) -> Result<T, Error> {
    let run = || {
        if !path.exists() {
            return Err(DbError::Content(
                "no such file; `divegrid import` creates it".into(),
            ));
        }
        let db = open(path)?;
        db.execute_batch("BEGIN")?;
        if version(&db)? == 0 {
            return Err(DbError::Content(NOT_OURS.into()));
        }
        // An older schema is upgraded only inside this transaction, which is never committed.
        migrate(&db, MIGRATIONS)?;
        look(&db)
    };
    run().map_err(|error| error.at(path))
}

/// Even reading asks for write access where the file allows it: only that can roll back the
/// journal of an import that was killed.
fn open(path: &Path) -> Result<Connection> {
    if path.is_dir() {
        return Err(DbError::Content("this is a folder".into()));
    }
    // A canonical path cannot be taken for ":memory:" or a URI.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(fs::canonicalize(path)?, flags)?;
    db.busy_timeout(BUSY_TIMEOUT)?;
    db.set_prepared_statement_cache_capacity(64);
    Ok(db)
}

/// How many migrations have run.
fn version(db: &Connection) -> Result<usize> {
    let number = |sql| db.query_row(sql, [], |row| row.get::<_, i32>(0));
    match number("PRAGMA application_id")? {
        APPLICATION_ID => Ok(number("PRAGMA user_version")?.unsigned_abs() as usize),
        0 if number("SELECT count(*) FROM sqlite_schema")? == 0 => Ok(0),
        _ => Err(DbError::Content(NOT_OURS.into())),
    }
}

fn migrate(db: &Connection, migrations: &[&str]) -> Result<()> {
    let (found, latest) = (version(db)?, migrations.len());
    let pending = migrations.get(found..).ok_or_else(|| {
        DbError::Content(format!(
            "its schema is version {found}, and this divegrid knows only up to {latest}; upgrade divegrid"
        ))
    })?;
    if !pending.is_empty() {
        pending.iter().try_for_each(|sql| db.execute_batch(sql))?;
        db.execute_batch(&format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {latest}"
        ))?;
    }
    Ok(())
}

/// A text column, parsed.
fn parsed<T: std::str::FromStr<Err: std::error::Error + Send + Sync + 'static>>(
    row: &rusqlite::Row<'_>,
    index: usize,
) -> rusqlite::Result<T> {
    (row.get_ref(index)?.as_str()?.parse()).map_err(|error| unreadable(index, error))
}

fn parsed_or_null<T: std::str::FromStr<Err: std::error::Error + Send + Sync + 'static>>(
    row: &rusqlite::Row<'_>,
    index: usize,
) -> rusqlite::Result<Option<T>> {
    row.get_ref(index)?
        .as_str_or_null()?
        .map(|_| parsed(row, index))
        .transpose()
}

/// A text column that holds JSON.
fn from_json<T: serde::de::DeserializeOwned>(
    row: &rusqlite::Row<'_>,
    index: usize,
) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(index)?.as_str()?).map_err(|error| unreadable(index, error))
}

fn unreadable(
    index: usize,
    error: impl std::error::Error + Send + Sync + 'static,
) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(index, rusqlite::types::Type::Text, Box::new(error))
}

/// Every row of a query, mapped.
fn all<T>(
    db: &Connection,
    sql: &str,
    params: impl rusqlite::Params,
    map: impl FnMut(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
) -> Result<Vec<T>> {
    Ok(db
        .prepare_cached(sql)?
        .query_map(params, map)?
        .collect::<Result<_, _>>()?)
}

/// The first row of a query, mapped.
fn first<T>(
    db: &Connection,
    sql: &str,
    params: impl rusqlite::Params,
    map: impl FnOnce(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
) -> Result<Option<T>> {
    use rusqlite::OptionalExtension;
    Ok(db.prepare_cached(sql)?.query_row(params, map).optional()?)
}

fn execute(db: &Connection, sql: &str, params: impl rusqlite::Params) -> Result<usize> {
    Ok(db.prepare_cached(sql)?.execute(params)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn migrations_run_once_and_a_newer_schema_is_refused() {
        let db = Connection::open_in_memory().unwrap();
        migrate(&db, MIGRATIONS).unwrap();
        let later = [MIGRATIONS, &["ALTER TABLE sites ADD COLUMN later TEXT"]].concat();
        migrate(&db, &later).unwrap();
        migrate(&db, &later).unwrap();
        assert_eq!(version(&db).unwrap(), later.len());
        db.prepare("SELECT later FROM sites").unwrap();
        let refusal = migrate(&db, MIGRATIONS).unwrap_err().to_string();
        assert!(refusal.contains("upgrade divegrid"), "{refusal}");
    }
}
