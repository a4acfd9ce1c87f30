use std::{
    fs::{self, File},
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    path::{Path, PathBuf},
};

use bytes::Bytes;
use tempfile::NamedTempFile;

use crate::{ReadFuture, Sink, Storage};

/// A release directory on disk.
#[derive(Debug, Clone)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    /// Starts the name of a file that is still being written, or whose writer was killed.
    pub const PARTIAL_PREFIX: &str = ".partial-";

    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    fn read_now(&self, key: &str, range: Option<Range<u64>>) -> io::Result<Bytes> {
        let mut file = File::open(self.root.join(key))?;
        let size = file.metadata()?.len();
        let range = range.unwrap_or(0..size);
        let len = range.end.min(size).saturating_sub(range.start);
        let mut bytes = Vec::with_capacity(len as usize);
        file.seek(SeekFrom::Start(range.start.min(size)))?;
        file.take(len).read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }
}

impl Storage for Folder {
    fn read<'a>(&'a self, key: &'a str, range: Option<Range<u64>>) -> ReadFuture<'a> {
        Box::pin(std::future::ready(match self.read_now(key, range) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error.to_string()),
        }))
    }
}

impl Sink for Folder {
    fn put(&self, key: &str, content: &mut dyn Read) -> io::Result<()> {
        let path = self.root.join(key);
        let mut file = draft_beside(&path)?;
        io::copy(content, file.as_file_mut())?;
        file.as_file().sync_data()?;
        file.persist(path)?;
        Ok(())
    }
}

/// An empty file beside `path`, to be renamed over it once complete. Makes the folder if need be.
pub fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // `make_in` keeps the umask's permissions, where a plain temporary file would be private.
    tempfile::Builder::new()
        .prefix(Folder::PARTIAL_PREFIX)
        .make_in(folder, |path| File::create_new(path))
}
