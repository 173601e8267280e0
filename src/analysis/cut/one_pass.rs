//! Decoding a video once, although its automatic threshold depends on frames from all over it.
//!
//! The first frame gives a guess. One pass then collects the samples, and narrows each picture to
//! what any threshold near the guess needs. The masks come from [`Resolved::mask`] as always. They
//! count only if the guess was right in all but the threshold, and no step asked a picture for more
//! than it kept. Otherwise the video is decoded again, and the result is the same.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Masks;
use crate::analysis::budget::Budget;
use crate::analysis::{
    Memo, Recording, Resolved, Settings, Stamp, resolve, sample_numbers, sampling_cost,
};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::segment::{Picture, Threshold, value_range};
use crate::source::Source;
use crate::workers::Workers;

/// How far the threshold may lie from the guess, as a share of the first frame's range of values.
const LEEWAY: f64 = 1.0 / 24.0;
/// For the pictures of all frames together.
const MOST_BYTES: usize = 256 << 20;

pub struct OnePass {
    guess: Resolved,
    band: RangeInclusive<f64>,
    room_bytes: usize,
    /// The numbers of the frames that resolving will ask for.
    pub samples: Vec<usize>,
}

pub struct Narrowed {
    guess: Resolved,
    recording: Recording,
    pictures: Vec<Arc<Picture>>,
}

impl OnePass {
    /// `None` unless it promises to save time. Faults are left to [`resolve`], which will meet them too.
    pub fn plan(
        source: &mut dyn Source,
        settings: &Settings,
        resources: Resources,
    ) -> Option<Self> {
        let (info, frames) = (source.info().clone(), settings.frames);
        let count = frames.count(info.frame_count);
        let samples_are_costly =
            !source.key_frames().is_empty() && 8 * sampling_cost(source, frames) > count;
        // Corrections are measured before the samples are taken.
        let is_automatic =
            settings.segmentation.threshold == Threshold::Auto && !settings.segmentation.learn;
        if !samples_are_costly || !is_automatic || !settings.corrections.is_off() {
            return None;
        }
        let samples = sample_numbers(source, frames, false);
        let held_bytes = (samples.len() + resources.threads) * info.frame_bytes
            + settings.buffer_bytes(&info, resources.threads, samples.len());
        let room_bytes =
            (resources.max_memory_bytes.saturating_sub(held_bytes) / 2).min(MOST_BYTES);

        let first = Settings {
            frames: frames.first(1),
            ..settings.clone()
        };
        let (memo, quiet) = (&mut Memo::default(), &Monitor::default());
        let mut guess = resolve(source, &first, resources, memo, quiet).ok()?;
        guess.recording.settings = settings.clone();
        let (frame, gain) = memo.samples(source, &first, resources, quiet).ok()?.pop()?;
        let picture = guess.picture(&frame, gain);
        let [least, greatest] = value_range(picture.values().ok()?)?;
        let (middle, leeway) = (guess.recording.threshold, LEEWAY * (greatest - least));
        let band = middle - leeway..=middle + leeway;
        let picture = picture.narrowed(&band, settings.segmentation.invert);
        guess.mask(Stamp::of(frames.start), &picture).ok()?;
        (leeway > 0.0 && 2 * count * picture.heap_bytes() <= room_bytes).then_some(Self {
            guess,
            band,
            room_bytes,
            samples,
        })
    }

    /// `None` if the pictures outgrow their room.
    pub fn read(
        self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Option<Narrowed>> {
        let reading = self.guess.begin_reading(source, resources, monitor)?;
        let room = Resources {
            max_memory_bytes: self.room_bytes,
            ..resources
        };
        let budget = Budget::new(&self.guess.recording, room, 0);
        let invert = self.guess.recording.settings.segmentation.invert;
        let read = reading.gather(source, |_, picture| {
            let picture = picture.narrowed(&self.band, invert);
            budget.claim(picture.heap_bytes(), 0)?;
            Ok(Arc::new(picture))
        });
        match read {
            Ok((recording, pictures)) => Ok(Some(Narrowed {
                guess: self.guess.clone(),
                recording,
                pictures,
            })),
            Err(Error::OutOfMemory { .. }) => Ok(None),
            Err(other) => Err(other),
        }
    }
}

impl Narrowed {
    /// `None` if the input must be read again.
    pub fn masks(self, resolved: &Resolved, resources: Resources) -> Option<Masks> {
        let Recording {
            threshold, rule, ..
        } = resolved.recording;
        let mut guess = self.guess.at(threshold);
        guess.recording.info = self.recording.info.clone();
        if guess != resolved.at(threshold) {
            return None;
        }
        let mut pictures = self.recording.stamps.iter().zip(self.pictures);
        let frames = Workers::new(resources.threads).ok()?.gather(
            |_| Ok(pictures.next()),
            |(&stamp, picture)| resolved.mask(stamp, &picture),
        );
        Some(Masks {
            frames: frames.ok()?,
            recording: Recording {
                threshold,
                rule,
                ..self.recording
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Analysis;
    use crate::analysis::testing::{Tape, analyse, resources};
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
        let threshold = |it: &Analysis| it.recording.threshold;
        assert_eq!(threshold(&found), threshold(&expected));
        assert_eq!(found.masks, expected.masks);
        assert_eq!(found.recording.stamps, expected.recording.stamps);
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
        let tight = Resources::new(Some(1), Some(60_000));
        assert!(OnePass::plan(&mut tape, settings, tight).is_none());
    }

    #[test]
    fn a_step_that_needs_more_than_was_kept_gets_the_whole_pictures() {
        let mut settings = Settings::default();
        settings.segmentation.ceiling = Some(130.0);
        assert_eq!(rewinds(&frames(|_| 0.0), &settings, resources(2)), 1);
    }
}
