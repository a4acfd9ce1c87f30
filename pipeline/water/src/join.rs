//! Joins the shares of a build into one layer.

use anyhow::{Context, Result, ensure};
use divegrid_release::{Bbox, Layer, LayerSummary, LayerWriter, Object, Sink, Source};
use divegrid_water::{Entry, LAYER, Origin, finish_layer};
use serde::{Deserialize, Serialize};

use crate::{Share, WaterReport};

/// A source this many times smaller than last time is more likely broken than changed.
const SUSPECT_SHRINKAGE: u64 = 10;

/// Below this a source is a sketch, which may change at will.
const MIN_GUARDED_VERTICES: u64 = 10_000;

/// What one share wrote. It serialises, to pass from one machine to another.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ShareSummary {
    pub(crate) share: Share,
    pub(crate) survey: Survey,
    pub(crate) allow_shrink: bool,
    pub(crate) objects: Vec<Object>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) partitions: u64,
    pub(crate) leaves: u64,
}

/// What was learnt by reading the input, which every share does in full.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub report: WaterReport,
    pub coverage: Vec<Bbox>,
    pub sources: Vec<Source>,
    pub fingerprint: Option<String>,
    pub origin: Origin,
}

/// Writes the root directory over all the shares, whose objects must be in `sink`'s store.
pub fn join(
    sink: &dyn Sink,
    mut shares: Vec<ShareSummary>,
    previous: Option<&Layer>,
) -> Result<(Layer, WaterReport)> {
    shares.sort_by_key(|summary| summary.share);
    let first = shares
        .first()
        .context("there are no water shares to join")?;
    let (survey, count) = (first.survey.clone(), first.share.count());
    let given: Vec<_> = shares.iter().map(|summary| summary.share).collect();
    ensure!(
        given.iter().copied().eq(Share::all(count)),
        "each of the {count} water shares is needed once, and {} were given",
        given.len()
    );
    ensure!(
        shares.iter().all(|ShareSummary { survey: own, .. }| {
            own.fingerprint == survey.fingerprint && own.origin == survey.origin
        }),
        "the water shares were built from different data or options"
    );
    if let Some(before) = previous
        .and_then(Origin::of)
        .filter(|_| !first.allow_shrink)
    {
        check_shrinkage(&before, &survey.origin)?;
    }

    let (writer, mut entries) = (LayerWriter::new(sink, LAYER), Vec::new());
    let mut report = survey.report;
    for share in shares {
        writer.adopt(share.objects);
        entries.extend(share.entries);
        report.partitions += share.partitions;
        report.leaves += share.leaves;
    }
    let summary = LayerSummary {
        count: report.features,
        coverage: survey.coverage,
        sources: survey.sources,
        fingerprint: survey.fingerprint,
    };
    let layer = finish_layer(writer, entries, survey.origin, summary)?;
    report.bytes = layer.bytes;
    Ok((layer, report))
}

fn check_shrinkage(before: &Origin, now: &Origin) -> Result<()> {
    for (name, &vertices) in now.vertices.iter().filter(|_| before.cut == now.cut) {
        let had = before.vertices.get(name).copied().unwrap_or(0);
        ensure!(
            had < MIN_GUARDED_VERTICES || vertices >= had / SUSPECT_SHRINKAGE,
            "water source {name} has {vertices} vertices, and had {had} in the last release; \
             if it is complete, pass --allow-shrink"
        );
    }
    Ok(())
}
