//! From a resolved input to its analysis: by decoding it, or from masks that were kept.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bridge::held_masks;
use super::pipeline::{PendingMask, Pipeline};
use super::reach::Reach;
use super::sampling::no_frames;
use super::workers::Workers;
use super::{Analysis, Lineage, Resolved, Settings, Stamp};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::lineage::Labels;
use crate::mask::Mask;
use crate::source::{Fetched, Frame, Source, SourceInfo};

/// `source` is the input that was resolved. Each of its frames is decoded once.
pub fn run(
    source: &mut dyn Source,
    resolved: Resolved,
    mut resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let (settings, reach) = (&resolved.settings, &Reach::default());
    let (frames, buffer_bytes) = (
        settings.frames,
        fit_threads(&mut resources, settings, source.info()),
    );
    monitor.begin("Reading frames", frames.count(source.info().frame_count));
    let workers = &Workers::new(resources.threads)?;
    let mut fetch = |index| fetch(source, &resolved, index);
    // Bridging and lineages look ahead, so under them the masks come first.
    let analysis = if settings.topology.bridge > 0 || settings.topology.has_lineage() {
        let kept_bytes = AtomicUsize::new(buffer_bytes);
        let kept = workers.gather(fetch, |(stamp, fetched): (Stamp, Fetched)| {
            let (mask, labels) = segment(&resolved, reach, stamp, &fetched.decode()?)?;
            let bytes = mask.heap_bytes() + labels.as_ref().map_or(0, Labels::heap_bytes);
            if kept_bytes.fetch_add(bytes, Relaxed) > resources.max_memory_bytes {
                return Err(resources.exhausted(&resolved.info.path, monitor.progress().done));
            }
            monitor.advance()?;
            Ok((stamp, Arc::new(mask), labels.map(Arc::new)))
        })?;
        let (stamps, masks, labels): (_, Vec<_>, Vec<_>) = kept.into_iter().collect();
        let labels: Vec<_> = labels.into_iter().flatten().collect();
        if let Some(tracks) = &resolved.labelled {
            tracks.check_length(source.info().frame_count)?;
        }
        let resolved = Resolved {
            stamps,
            ..resolved.clone()
        };
        (!masks.is_empty())
            .then(|| rerun(&resolved, &masks, &labels, resources, monitor))
            .transpose()?
    } else {
        let pipeline = Pipeline {
            resolved: &resolved,
            resources,
            buffer_bytes,
            held: &[],
            workers,
            monitor,
        };
        pipeline.run(|index| {
            Ok(fetch(index)?.map(|(stamp, fetched)| -> PendingMask {
                let resolved = &resolved;
                let make_mask = move || {
                    Ok(Arc::new(
                        segment(resolved, reach, stamp, &fetched.decode()?)?.0,
                    ))
                };
                (stamp, Box::new(make_mask))
            }))
        })?
    };
    let mut analysis = analysis.ok_or_else(|| no_frames(source.info(), frames))?;
    // A source may have learnt more by reading to its end.
    analysis.resolved.info = settings.units.describe(source.info())?;
    if let Some(warning) = reach.warning(&resolved) {
        monitor.warn(warning);
    }
    Ok(analysis)
}

/// Threads change no result, so they give way before the work is refused. Gives what they hold.
pub(super) fn fit_threads(
    resources: &mut Resources,
    settings: &Settings,
    info: &SourceInfo,
) -> usize {
    let buffer_bytes = |threads: usize| {
        info.reader_bytes + threads * info.frame_bytes + settings.buffer_bytes(info, threads, 0)
    };
    while resources.threads > 1 && buffer_bytes(resources.threads) > resources.max_memory_bytes / 2
    {
        resources.threads -= 1;
    }
    buffer_bytes(resources.threads)
}

/// The `index`th analysed frame, or its stand-in.
pub(super) fn fetch(
    source: &mut dyn Source,
    resolved: &Resolved,
    index: usize,
) -> Result<Option<(Stamp, Fetched)>> {
    let Some(number) = resolved.settings.frames.number(index) else {
        return Ok(None);
    };
    let Some(mut fetched) = source.fetch(number)? else {
        return Ok(None);
    };
    let stamp = Stamp {
        number,
        seconds: resolved.settings.units.seconds(number, fetched.seconds),
        correction: resolved.correction(number),
    };
    if let Some(other) = stamp.correction.stand_in {
        fetched = source.fetch(other)?.unwrap_or(fetched);
    }
    Ok(Some((stamp, fetched)))
}

/// With its labels, if they are the objects.
fn segment(
    resolved: &Resolved,
    reach: &Reach,
    stamp: Stamp,
    frame: &Frame,
) -> Result<(Mask, Option<Labels>)> {
    let (segmenter, given) = (&resolved.segmenter, &resolved.settings.segmentation);
    let picture = segmenter.filtered(frame, stamp.correction.gain);
    let mask = segmenter.cut(&picture);
    reach.notice(segmenter, &picture, frame.scale(), &mask);
    let Some(tracks) = &resolved.labelled else {
        return Ok((mask, None));
    };
    let labels = Labels::of(&picture, &mask);
    let is_whole =
        given.crop.is_none() && segmenter.kept().is_none() && segmenter.threshold() < 1.0;
    tracks.check(stamp.picture(), &labels, is_whole)?;
    Ok((mask, Some(labels)))
}

/// Analyses the masks of an earlier run afresh, without decoding. `resolved` is that run's, in
/// which only what applies to masks may have changed.
pub fn rerun(
    resolved: &Resolved,
    masks: &[Arc<Mask>],
    labels: &[Arc<Labels>],
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    if resolved.settings.topology.has_lineage() {
        let lineage = Lineage::new(resolved, masks, labels, resources, monitor)?;
        let layers = lineage.layers(resolved)?;
        return Ok(Analysis {
            resolved: resolved.clone(),
            masks: masks.to_vec(),
            labels: labels.to_vec(),
            held: Vec::new(),
            bridged: lineage.bridged(&layers[0]),
            lineage: Some(lineage),
            layers,
            stability: Default::default(),
            resources,
        });
    }
    let workers = &Workers::new(resources.threads)?;
    let held = held_masks(resolved, masks, workers, monitor)?;
    monitor.begin("Labelling frames", masks.len());
    let pipeline = Pipeline {
        resolved,
        // They are held in any case.
        resources: Resources {
            keep_masks: true,
            ..resources
        },
        held: &held,
        workers,
        buffer_bytes: 0,
        monitor,
    };
    let analysis = pipeline.run(|index| {
        let kept = resolved.stamps.get(index).zip(masks.get(index));
        Ok(kept.map(|(&stamp, mask)| -> PendingMask { (stamp, Box::new(|| Ok(mask.clone()))) }))
    })?;
    let analysis = analysis.ok_or_else(|| no_frames(&resolved.info, resolved.settings.frames))?;
    Ok(analysis.holding(held))
}
