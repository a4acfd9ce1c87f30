//! The sources of a build, opened, and the ways to run it.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail, ensure};
use divegrid_release::{
    Bbox, Layer, LayerWriter, ObjectHasher, Sink, Source, partition::CellIndex,
};
use divegrid_water::{HALO_M, LAYER, Origin, WaterFeature, Window};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{
    Share, ShareSummary, WaterOptions, WaterReport,
    cut::{self, piece::Piece, spill::Dealer},
    join::{self, Survey},
    scan::{self, Scanned},
    source::WaterSource,
};

/// Raise it when the same input gives other objects, so that no earlier layer is reused.
const BUILD_REVISION: u32 = 1;

/// The fewest metres in a degree of latitude.
const METRES_PER_DEGREE: f64 = 110_574.0;

/// Sees every feature that is kept, labels included: from many threads, in no fixed order.
pub type Observer<'a> = &'a (dyn Fn(&WaterFeature) -> Result<()> + Sync);

pub struct WaterInput {
    pub(crate) options: WaterOptions,
    pub(crate) sources: Vec<WaterSource>,
    pub(crate) excluded_classes: BTreeSet<String>,
    /// The box and its halo, to which features are cut.
    pub(crate) cut: Option<Window>,
    fingerprint: Option<String>,
}

impl WaterInput {
    /// Resolves and lists the sources, and refuses at once any that is plainly not water.
    pub fn open(options: &WaterOptions) -> Result<Self> {
        ensure!(!options.sources.is_empty(), "no water source was given");
        let cut = options.bbox.map(with_halo).transpose()?;
        let open = |argument: &String| WaterSource::open(argument, options, cut);
        let classes = options.excluded_classes.iter();
        let mut input = Self {
            sources: options.sources.iter().map(open).collect::<Result<_>>()?,
            excluded_classes: classes.map(|class| class.trim().to_lowercase()).collect(),
            options: options.clone(),
            cut,
            fingerprint: None,
        };
        input.fingerprint = input.take_fingerprint()?;
        Ok(input)
    }

    /// Stands for the content of the sources and the options that shape the layer.
    /// `None` when a server gives no way to tell whether a file has changed.
    pub fn fingerprint(&self) -> Option<&str> {
        self.fingerprint.as_deref()
    }

    /// The sources with their licences, in order of name.
    pub fn sources(&self) -> Vec<Source> {
        let credits = self.sources.iter().map(|source| source.credit.clone());
        BTreeSet::from_iter(credits).into_iter().collect()
    }

    /// Shows `observer` every feature, and builds nothing.
    pub fn stream(&self, observer: Observer<'_>) -> Result<WaterReport> {
        let show = |features: Vec<WaterFeature>| features.iter().try_for_each(observer);
        Ok(self.survey(&self.pool()?, &show)?.report)
    }

    /// Writes the whole layer. A source that has all but vanished since `previous` is an error.
    pub fn build(
        &self,
        sink: &dyn Sink,
        observer: Option<Observer<'_>>,
        previous: Option<&Layer>,
    ) -> Result<(Layer, WaterReport)> {
        let whole = self.build_share(sink, Share::WHOLE, observer)?;
        join::join(sink, vec![whole], previous)
    }

    /// Reads all the input, and writes the partitions of `share`. [`join`](crate::join) ends the layer.
    pub fn build_share(
        &self,
        sink: &dyn Sink,
        share: Share,
        observer: Option<Observer<'_>>,
    ) -> Result<ShareSummary> {
        let (pool, temp_dir) = (self.pool()?, self.options.temp_dir());
        let own =
            CellIndex::base_cells().filter(|cell| share.owns(u8::from(cell.base_cell()).into()));
        let cells = own.map(|cell| (cell, cut::window_of(cell)));
        let dealer = Dealer::new(&temp_dir, cells);
        let survey = self.survey(&pool, &|features| {
            if let Some(observer) = observer {
                features.iter().try_for_each(observer)?;
            }
            dealer.deal(features.into_iter().flat_map(Piece::all_of).map(Ok))
        })?;
        let layer = LayerWriter::new(sink, LAYER);
        let written = cut::write_partitions(dealer.finish(), &temp_dir, &layer, &pool)?;
        Ok(ShareSummary {
            share,
            survey,
            allow_shrink: self.options.allow_shrink,
            objects: layer.objects(),
            entries: written.entries,
            partitions: written.files,
            leaves: written.leaves,
        })
    }

    fn pool(&self) -> Result<ThreadPool> {
        let pool = ThreadPoolBuilder::new().num_threads(self.options.threads());
        pool.build()
            .context("cannot start the water build's threads")
    }

    fn survey(&self, pool: &ThreadPool, consume: scan::Consumer<'_>) -> Result<Survey> {
        let mut report = WaterReport::default();
        let (mut bounds, mut vertices) = (Vec::new(), BTreeMap::new());
        for (source, mut found) in self.sources.iter().zip(scan::scan(self, pool, consume)?) {
            found.report.files_skipped += source.files_skipped;
            check_usable(&found).with_context(|| format!("water source {}", source.address))?;
            report.absorb(&found.report);
            bounds.push(found.bounds);
            *vertices.entry(source.credit.name.clone()).or_default() += found.report.vertices;
        }
        bounds.sort_by_key(|rect| (rect.west, rect.south, rect.east, rect.north));
        bounds.dedup();
        let releases = self
            .sources
            .iter()
            .filter_map(|s| s.overture_release.clone());
        Ok(Survey {
            report,
            coverage: match self.options.bbox {
                Some(bbox) => vec![bbox],
                None => bounds.iter().filter_map(|rect| rect.to_bbox()).collect(),
            },
            sources: self.sources(),
            fingerprint: self.fingerprint.clone(),
            origin: Origin {
                cut: self.cut,
                overture_release: releases.max(),
                vertices,
            },
        })
    }

    fn take_fingerprint(&self) -> Result<Option<String>> {
        let mut sources = BTreeSet::new();
        for source in &self.sources {
            let mut files = Vec::new();
            for file in &source.files {
                let Some(version) = file.version().with_context(|| file.name.clone())? else {
                    return Ok(None);
                };
                files.push((version, file.size(), source.default_class(file)));
            }
            files.sort();
            sources.insert((&source.credit, &source.overture_release, files));
        }
        let options = (self.options.bbox, &self.excluded_classes);
        let all = serde_json::to_vec(&(BUILD_REVISION, options, sources))?;
        Ok(Some(ObjectHasher::of(&all).finish()))
    }
}

/// A source with nothing usable would silently turn its water into land.
fn check_usable(found: &Scanned) -> Result<()> {
    let report = &found.report;
    if found.sound + report.files_skipped + report.row_groups_skipped > 0 {
        return Ok(());
    }
    match report.skipped.iter().max_by_key(|(_, tally)| tally.count) {
        Some((reason, tally)) => bail!("it has no usable feature: {reason} ({tally})"),
        None => bail!("it has no features"),
    }
}

/// Water just outside the box still decides margins and shore distances inside it.
fn with_halo(bbox: Bbox) -> Result<Window> {
    let halo = HALO_M / METRES_PER_DEGREE;
    let (south, north) = (
        (bbox.south() - halo).max(-90.0),
        (bbox.north() + halo).min(90.0),
    );
    let sideways = halo / south.abs().max(north.abs()).to_radians().cos();
    let width: f64 = bbox.parts().map(|part| part.east() - part.west()).sum();
    let wrap = |lng: f64| (lng + 180.0).rem_euclid(360.0) - 180.0;
    let (west, east) = if width + 2.0 * sideways >= 359.9 {
        (-180.0, 180.0)
    } else {
        (wrap(bbox.west() - sideways), wrap(bbox.east() + sideways))
    };
    Ok(Window::around(
        Bbox::new(west, south, east, north)?,
        cut::WINDOW_STEP,
    ))
}
