//! How every command reports, fails and writes files.

use std::{
    fmt::{self, Display},
    io::{self, BufWriter, Write},
    path::Path,
    process::ExitCode,
};

use anyhow::{Context, Result};
use serde::Serialize;

/// A wrong call that only shows after the arguments are parsed. It exits with 2, as clap's own do.
#[derive(Debug)]
pub struct WrongCall(pub String);

impl Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

pub fn report_failure(error: &anyhow::Error) -> ExitCode {
    // A bare broken pipe is our reader, such as `head`, having seen enough.
    let outermost: &dyn std::error::Error = error.as_ref();
    let kind = outermost.downcast_ref().map(io::Error::kind);
    if kind == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    // With a full disk behind standard error, the exit status is all that is left.
    let _ = writeln!(io::stderr(), "error: {error:#}");
    ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
}

/// Prints a command's result on standard output, as text or as JSON.
pub fn print_report(report: &(impl Display + Serialize), json: bool) -> Result<()> {
    let text = if json {
        serde_json::to_string_pretty(report)?
    } else {
        report.to_string()
    };
    Ok(writeln!(io::stdout(), "{}", text.trim_end())?)
}

/// Replaces `path` only once `write` has filled a complete new file.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let failed = || format!("cannot write {}", path.display());
    let file = divegrid_release::draft_beside(path).with_context(failed)?;
    let mut writer = BufWriter::new(file.as_file());
    write(&mut writer)?;
    writer.flush().with_context(failed)?;
    drop(writer);
    file.as_file().sync_all().with_context(failed)?;
    file.persist(path)
        .map_err(|error| error.error)
        .with_context(failed)?;
    Ok(())
}
