//! Decoding a video once, although its automatic threshold depends on frames from all over it.
//!
//! The first frame gives a guess. One pass then collects the samples, and keeps of each frame what
//! gives its mask at any threshold near the guess. If the samples choose another, or the frames have
//! too many pixels near it, the video is decoded again. The result is the same either way.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::run::{fetch, fit_threads};
use super::{
    Analysis, Memo, Resolved, Settings, Stamp, Workers, rerun, resolve, run, sample_numbers,
    sampling_cost,
};
use crate::error::Result;
use crate::job::{Monitor, Resources};
use crate::lineage::Linking;
use crate::segment::{Gain, Threshold, Undecided, value_range};
use crate::source::{Fetched, Source};

/// How far the threshold may lie from the guess, as a share of the first frame's range of values.
const LEEWAY: f64 = 1.0 / 24.0;
/// For all frames together.
const MOST_BYTES: usize = 256 << 20;

struct Pass {
    band: RangeInclusive<f64>,
    frames: Vec<(Stamp, Undecided)>,
}

/// [`resolve`], then [`run`].
pub fn analyse(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    monitor: &Monitor,
) -> Result<Analysis> {
    let mut memo = Memo::default();
    let pass = match is_worth_a_guess(source, settings) {
        true => Pass::read(source, settings, resources, &mut memo, monitor)?,
        false => None,
    };
    let mut resolved = resolve(source, settings, resources, &mut memo, monitor)?;
    drop(memo);
    let (segmenter, threshold) = (&resolved.segmenter, resolved.segmenter.threshold());
    let Some(pass) = pass.filter(|pass| pass.band.contains(&threshold)) else {
        return run(source, resolved, resources, monitor);
    };
    let mut frames = pass.frames.into_iter();
    let decided = Workers::new(resources.threads)?.gather(
        |_| Ok(frames.next()),
        |(stamp, frame)| {
            Ok((
                stamp,
                Arc::new(segmenter.within_field(frame.decide(threshold))),
            ))
        },
    )?;
    let masks: Vec<_>;
    (resolved.stamps, masks) = decided.into_iter().unzip();
    rerun(&resolved, &masks, &[], resources, monitor)
}

/// Whether the samples decide nothing but the threshold, and cost much of a pass by themselves.
fn is_worth_a_guess(source: &dyn Source, settings: &Settings) -> bool {
    let (segmentation, frames) = (&settings.segmentation, settings.frames);
    let decides_threshold_alone = segmentation.threshold == Threshold::Auto
        && !(segmentation.subtract_background || segmentation.split_labels)
        && segmentation.ceiling.is_none()
        && settings.corrections.is_off()
        && settings.topology.link == Linking::Overlap;
    decides_threshold_alone
        && !source.key_frames().is_empty()
        && 8 * sampling_cost(source, frames) > frames.count(source.info().frame_count)
}

impl Pass {
    /// Leaves the samples in `memo`. Gives `None` if there is no room for it.
    fn read(
        source: &mut dyn Source,
        settings: &Settings,
        mut resources: Resources,
        memo: &mut Memo,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let numbers = sample_numbers(source, settings.frames, false);
        let info = source.info().clone();
        let held_bytes = fit_threads(&mut resources, settings, &info)
            + numbers.len() * info.frame_bytes
            + settings.buffer_bytes(&info, 1, numbers.len());
        let room = (resources.max_memory_bytes.saturating_sub(held_bytes) / 2).min(MOST_BYTES);
        let count = settings.frames.count(info.frame_count);
        let Some((guess, band)) = guess(source, settings, resources, room / count / 2) else {
            return Ok(None);
        };

        monitor.begin("Reading frames", count);
        let kept_bytes = AtomicUsize::new(0);
        let next = |index| match kept_bytes.load(Relaxed) <= room {
            true => fetch(source, &guess, index),
            false => Ok(None),
        };
        let read = Workers::new(resources.threads)?.gather(
            next,
            |(stamp, fetched): (Stamp, Fetched)| {
                let frame = fetched.decode()?;
                let picture = guess.segmenter.filtered(&frame, Gain::NONE);
                let undecided = Undecided::new(&picture, &band, settings.segmentation.invert);
                kept_bytes.fetch_add(undecided.heap_bytes(), Relaxed);
                monitor.advance()?;
                let sample = numbers.contains(&stamp.number).then_some(frame);
                Ok(((stamp, undecided), sample))
            },
        )?;
        if kept_bytes.into_inner() > room {
            return Ok(None);
        }
        let (frames, samples): (_, Vec<_>) = read.into_iter().unzip();
        memo.keep_samples(numbers, samples.into_iter().flatten().collect());
        Ok(Some(Self { band, frames }))
    }
}

/// From the first frame, if it leaves no more than `most_bytes` undecided. Faults are left to
/// [`resolve`], which will meet them too.
fn guess(
    source: &mut dyn Source,
    settings: &Settings,
    resources: Resources,
    most_bytes: usize,
) -> Option<(Resolved, RangeInclusive<f64>)> {
    let (mut first, memo) = (settings.clone(), &mut Memo::default());
    first.frames = settings.frames.first(1);
    let quiet = &Monitor::default();
    let mut guess = resolve(source, &first, resources, memo, quiet).ok()?;
    let (frame, gain) = memo.samples(source, &first, resources, quiet).ok()?.pop()?;
    let picture = guess.segmenter.filtered(&frame, gain);
    let [least, greatest] = value_range(&picture)?;
    let (middle, leeway) = (guess.segmenter.threshold(), LEEWAY * (greatest - least));
    let band = middle - leeway..=middle + leeway;
    let bytes = Undecided::new(&picture, &band, settings.segmentation.invert).heap_bytes();
    guess.settings = settings.clone();
    (leeway > 0.0 && bytes <= most_bytes).then_some((guess, band))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::testing::{Tape, resources};
    use crate::source::{Frame, MemorySource};

    /// A grainy cone that moves. `light` has each frame's offset.
    fn frames(light: impl Fn(usize) -> f32) -> Vec<Frame> {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut pixel = |time: usize, index: usize| {
            let distance =
                ((index % 60) as f32 - 20.0 - time as f32 / 2.0).hypot((index / 60) as f32 - 20.0);
            (light(time) + (120.0 - 8.0 * distance).max(0.0) + 30.0 * rng.f32()) as u8
        };
        let frame = |time| Frame::from_vec(60, 40, (0..2400).map(|i| pixel(time, i)).collect());
        (0..45).map(frame).collect()
    }

    /// Checks the result against that of frames that can be read in any order.
    fn rewinds(frames: &[Frame], settings: &Settings, resources: Resources) -> usize {
        let (mut tape, monitor) = (Tape::new(frames.to_vec()), &Monitor::default());
        let mut stack = MemorySource::new("stack", frames.to_vec(), Some(10.0));
        let found = analyse(&mut tape, settings, resources, monitor).unwrap();
        let expected = analyse(&mut stack, settings, resources, monitor).unwrap();
        let threshold = |it: &Analysis| it.resolved.segmenter.threshold();
        assert_eq!(threshold(&found), threshold(&expected));
        assert_eq!(found.masks, expected.masks);
        assert_eq!(found.resolved.stamps, expected.resolved.stamps);
        assert!(found.bars().eq(expected.bars()));
        tape.rewinds
    }

    #[test]
    fn a_steady_video_is_decoded_once() {
        let changes: [fn(&mut Settings); 6] = [
            |_| (),
            |it| it.segmentation.invert = true,
            |it| it.segmentation.blur = 1.0,
            |it| it.segmentation.ignore = vec!["20,10,8,20".parse().unwrap()],
            |it| it.frames = "3:40:2".parse().unwrap(),
            |it| it.topology.bridge = 1,
        ];
        for (index, change) in changes.into_iter().enumerate() {
            let mut settings = Settings::default();
            change(&mut settings);
            assert_eq!(
                rewinds(&frames(|_| 0.0), &settings, resources(1 + index % 3)),
                0
            );
        }
    }

    #[test]
    fn a_wrong_guess_or_too_little_memory_costs_only_time() {
        let (settings, brightening) = (&Settings::default(), frames(|time| 2.0 * time as f32));
        assert_eq!(rewinds(&brightening, settings, resources(2)), 1);

        let mut tape = Tape::new(frames(|_| 0.0));
        let (tight, memo) = (Resources::new(Some(1), Some(60_000)), &mut Memo::default());
        let pass = Pass::read(&mut tape, settings, tight, memo, &Monitor::default());
        assert!(pass.unwrap().is_none());
    }
}
