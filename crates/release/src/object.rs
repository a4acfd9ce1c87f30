//! Names of stored objects and of byte ranges in them.

use std::{
    fmt,
    hash::{Hash, Hasher},
    io,
    ops::Range,
    str::FromStr,
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const PREFIX: &str = "objects/";
const DIGEST_DIGITS: usize = 32;
const MAX_KEY_BYTES: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not the key of a release object")]
pub struct InvalidKey(String);

/// `objects/<name>.<first 32 hex digits of the SHA-256>.<extension>`. Cheap to clone and hash.
///
/// No key of this form can leave the `objects/` folder, so one read from a file or a URL is safe
/// to hand to any storage.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ObjectKey {
    text: Arc<str>,
    digest: u128,
}

impl ObjectKey {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The part of the key that comes from the content.
    pub fn digest(&self) -> String {
        let end = self.text.len() - self.extension().len() - 1;
        self.text[end - DIGEST_DIGITS..end].to_owned()
    }

    pub fn extension(&self) -> &str {
        self.text.rsplit('.').next().unwrap_or_default()
    }

    fn parse(text: &str) -> Option<Self> {
        let word = |part: &str| {
            let allowed = |b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
            !part.is_empty() && part.bytes().all(allowed)
        };
        let (rest, extension) = text.strip_prefix(PREFIX)?.rsplit_once('.')?;
        let (name, digest) = rest.rsplit_once('.')?;
        let well_formed = text.len() <= MAX_KEY_BYTES
            && name.split('/').all(word)
            && word(extension)
            && word(digest)
            && digest.len() == DIGEST_DIGITS;
        let digest = u128::from_str_radix(digest, 16).ok()?;
        well_formed.then(|| Self {
            text: text.into(),
            digest,
        })
    }
}

impl FromStr for ObjectKey {
    type Err = InvalidKey;

    fn from_str(text: &str) -> Result<Self, InvalidKey> {
        Self::parse(text).ok_or_else(|| InvalidKey(text.to_owned()))
    }
}

impl TryFrom<String> for ObjectKey {
    type Error = InvalidKey;

    fn try_from(text: String) -> Result<Self, InvalidKey> {
        text.parse()
    }
}

impl From<ObjectKey> for String {
    fn from(key: ObjectKey) -> Self {
        key.as_str().to_owned()
    }
}

impl Hash for ObjectKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest as u64);
    }
}

impl fmt::Display for ObjectKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for ObjectKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

/// A whole stored object.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Object {
    pub key: ObjectKey,
    pub size: u64,
    pub sha256: String,
}

/// Measures content as it streams past, to name it or to check it.
#[derive(Default)]
pub struct ObjectHasher {
    sha256: Sha256,
    size: u64,
}

impl ObjectHasher {
    pub fn of(bytes: &[u8]) -> Self {
        let mut hasher = Self::default();
        hasher.update(bytes);
        hasher
    }

    pub fn update(&mut self, bytes: &[u8]) {
        self.sha256.update(bytes);
        self.size += bytes.len() as u64;
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// The SHA-256 in lower-case hex.
    pub fn finish(self) -> String {
        format!("{:x}", self.sha256.finalize())
    }

    pub(crate) fn into_object(self, name: &str, extension: &str) -> Result<Object, InvalidKey> {
        let (size, sha256) = (self.size, self.finish());
        let key = format!("{PREFIX}{name}.{}.{extension}", &sha256[..DIGEST_DIGITS]).parse()?;
        Ok(Object { key, size, sha256 })
    }
}

impl io::Write for ObjectHasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A byte range of an object: the unit of reading, checking and caching.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Block {
    pub key: ObjectKey,
    pub offset: u64,
    pub len: u32,
    /// `None` only for bytes that check themselves when decoded, such as a gzip stream.
    pub crc32: Option<u32>,
}

impl Block {
    pub fn new(key: ObjectKey, offset: u64, len: u32, crc32: u32) -> Self {
        Self {
            key,
            offset,
            len,
            crc32: Some(crc32),
        }
    }

    /// The block for `bytes`, which lie at `offset` in the object `key`.
    pub fn of(key: &ObjectKey, offset: u64, bytes: &[u8]) -> Self {
        // A longer block fails its checksum when read; no reader could hold one anyway.
        let len = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
        Self::new(key.clone(), offset, len, crc32(bytes))
    }

    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.len.into())
    }
}

/// The CRC-32 of gzip and PNG.
pub fn crc32(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}
