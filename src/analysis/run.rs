//! From a resolved input to its analysis: by decoding it, or from masks that were kept.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bridge::held_masks;
use super::pipeline::{PendingMask, Pipeline};
use super::reach::Reach;
use super::sampling::no_frames;
use super::workers::Workers;
use super::{Analysis, Resolved, Stamp};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::mask::Mask;
use crate::source::Source;

/// `source` is the input that was resolved. Each of its frames is decoded once.
pub fn run(
    source: &mut dyn Source,
    resolved: Resolved,
    mut resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let (settings, reach) = (&resolved.settings, &Reach::default());
    let (frames, info) = (settings.frames, source.info());
    let buffer_bytes = |threads: usize| {
        info.reader_bytes + threads * info.frame_bytes + settings.buffer_bytes(info, threads, 0)
    };
    // Threads change no result, so they give way before the work is refused.
    while resources.threads > 1 && buffer_bytes(resources.threads) > resources.max_memory_bytes / 2
    {
        resources.threads -= 1;
    }
    monitor.begin("Reading frames", frames.count(info.frame_count));
    let (workers, buffer_bytes) = (
        &Workers::new(resources.threads)?,
        buffer_bytes(resources.threads),
    );
    let next = |index| -> Result<Option<PendingMask>> {
        let Some(number) = frames.number(index) else {
            return Ok(None);
        };
        let Some(mut fetched) = source.fetch(number)? else {
            return Ok(None);
        };
        let (seconds, correction) = (
            settings.units.seconds(number, fetched.seconds),
            resolved.correction(number),
        );
        if let Some(other) = correction.stand_in {
            fetched = source.fetch(other)?.unwrap_or(fetched);
        }
        let resolved = &resolved;
        let make_mask = move || {
            Ok(Arc::new(reach.mask(
                resolved,
                &fetched.decode()?,
                correction.gain,
            )))
        };
        Ok(Some((
            Stamp {
                number,
                seconds,
                correction,
            },
            Box::new(make_mask),
        )))
    };
    let analysis = match settings.topology.bridge {
        0 => Pipeline {
            resolved: &resolved,
            resources,
            buffer_bytes,
            held: &[],
            workers,
            monitor,
        }
        .run(next)?,
        // Bridging looks ahead, so the masks come first.
        _ => {
            let (kept_bytes, path) = (AtomicUsize::new(buffer_bytes), &resolved.info.path);
            let frames = workers.gather(next, |(stamp, make_mask): PendingMask| {
                let mask = make_mask()?;
                if kept_bytes.fetch_add(mask.heap_bytes(), Relaxed) > resources.max_memory_bytes {
                    return Err(resources.exhausted(path, monitor.progress().done));
                }
                monitor.advance().map(|()| (stamp, mask))
            })?;
            let (stamps, masks): (_, Vec<_>) = frames.into_iter().unzip();
            let resolved = Resolved {
                stamps,
                ..resolved.clone()
            };
            (!masks.is_empty())
                .then(|| rerun(&resolved, &masks, resources, monitor))
                .transpose()?
        }
    };
    let mut analysis = analysis.ok_or_else(|| no_frames(source.info(), frames))?;
    // A source may have learnt more by reading to its end.
    analysis.resolved.info = settings.units.describe(source.info())?;
    if let Some(warning) = reach.warning(&resolved) {
        monitor.warn(warning);
    }
    Ok(analysis)
}

/// Analyses the masks of an earlier run afresh, without decoding. `resolved` is that run's, in
/// which only the topology may have changed.
pub fn rerun(
    resolved: &Resolved,
    masks: &[Arc<Mask>],
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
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
