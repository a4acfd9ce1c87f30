//! The file in which one shard hands its finished tiles to the join: a line of JSON, then
//! [`Run`]s in id order, then the CRC-32 of all that.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Read, Seek, Take, Write},
};

use divegrid_release::Share;
use flate2::{CrcReader, CrcWriter};
use serde::{Deserialize, Serialize};

use super::run::Run;
use crate::write::{BuildError, mercator::Bounds};

const FORMAT: &str = "divegrid-tile-share/1";
const CHECKSUM_BYTES: u64 = 4;

/// What the shards of one build have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Input {
    pub max_zoom: u8,
    pub features: u64,
    pub vertices: u64,
    pub bounds: Bounds,
}

#[derive(Debug, Serialize, Deserialize)]
struct Header {
    format: String,
    share: Share,
    input: Input,
}

pub(super) struct ShareWriter<'a>(BufWriter<CrcWriter<&'a File>>);

impl<'a> ShareWriter<'a> {
    pub fn new(file: &'a File, share: Share, input: Input) -> io::Result<Self> {
        let mut out = BufWriter::with_capacity(1 << 16, CrcWriter::new(file));
        serde_json::to_writer(
            &mut out,
            &Header {
                format: FORMAT.to_owned(),
                share,
                input,
            },
        )?;
        out.write_all(b"\n")?;
        Ok(Self(out))
    }

    pub fn add(&mut self, first: u64, count: u64, gzip: &[u8]) -> io::Result<()> {
        Run::write(&mut self.0, first, count, gzip)
    }

    pub fn finish(self) -> io::Result<()> {
        let out = self.0.into_inner()?;
        let checksum = out.crc().sum();
        out.into_inner().write_all(&checksum.to_le_bytes())
    }
}

pub(super) struct ShareReader {
    header: Header,
    pub runs: BufReader<Take<File>>,
}

impl ShareReader {
    /// Checks the whole file first, so that the join can trust it.
    pub fn open(mut file: File) -> io::Result<Self> {
        let length = file.metadata()?.len().saturating_sub(CHECKSUM_BYTES);
        file.rewind()?;
        let mut content = CrcReader::new((&file).take(length));
        io::copy(&mut content, &mut io::sink())?;
        let mut checksum = Vec::new();
        (&file).read_to_end(&mut checksum)?;
        if checksum != content.crc().sum().to_le_bytes() {
            return Err(io::Error::other(
                "not a whole share of tiles: its checksum does not match",
            ));
        }
        file.rewind()?;
        let mut runs = BufReader::with_capacity(1 << 16, file.take(length));
        let mut line = String::new();
        runs.read_line(&mut line)?;
        let header = serde_json::from_str(&line)
            .ok()
            .filter(|header: &Header| header.format == FORMAT);
        let header =
            header.ok_or_else(|| io::Error::other(format!("its format is not {FORMAT}")))?;
        Ok(Self { header, runs })
    }
}

/// The input of the build, if these are all of its shares.
pub(super) fn common_input(shares: &[ShareReader]) -> Result<Input, BuildError> {
    let refuse = |reason| Err(BuildError::Shares(reason));
    let Some(Header {
        share: first,
        input,
        ..
    }) = shares.first().map(|share| &share.header)
    else {
        return refuse("none was given".to_owned());
    };
    if shares
        .iter()
        .any(|other| (other.header.input, other.header.share.count()) != (*input, first.count()))
    {
        return refuse("they were built from different water or with different options".to_owned());
    }
    for index in 0..first.count() {
        let copies = shares
            .iter()
            .filter(|other| other.header.share.index() == index)
            .count();
        if copies != 1 {
            let fault = if copies == 0 {
                "missing"
            } else {
                "given twice"
            };
            return refuse(format!(
                "share {} of {} is {fault}",
                index + 1,
                first.count()
            ));
        }
    }
    Ok(*input)
}
