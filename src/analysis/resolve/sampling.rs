//! The few frames that stand for a whole input.

use crate::analysis::{FrameRange, Recording};
use crate::error::{Error, Result};
use crate::job::{Monitor, Resources};
use crate::segment::{Gain, Segmenter, Tones};
use crate::source::{Frame, Source, SourceInfo};

/// About a second of decoding. It counts pixels, since no result may depend on the clock.
const CHEAP_PIXELS: u64 = 1_000_000_000;
const FEWEST_KEY_FRAMES: usize = 3;

impl Recording {
    /// How to show the pictures. What is left out has no say.
    pub fn tones(
        &self,
        source: &mut dyn Source,
        resources: Resources,
        monitor: &Monitor,
    ) -> Result<Tones> {
        let field = self.settings.segmentation.field(&self.info)?;
        let (range, info) = (self.settings.frames, &self.info);
        let picture = |number| self.correction(number).stand_in.unwrap_or(number);
        let numbers: Vec<usize> = sample_numbers(source, range, false)
            .into_iter()
            .map(picture)
            .collect();
        let has_gaps = field.kept.is_some();
        let float_bytes = usize::from(has_gaps) * info.pixel_count() * size_of::<f32>();
        resources.check_room(info, numbers.len() * (info.frame_bytes + float_bytes))?;
        let mut frames = fetch_samples(source, &numbers, range, monitor)?;
        if has_gaps {
            frames
                .iter_mut()
                .for_each(|frame| *frame = field.corrected(frame, Gain::NONE));
        }
        Ok(Tones::of(&frames))
    }
}

/// Unless they must be `even`, in long video they are those of key frames.
pub fn sample_numbers(source: &dyn Source, range: FrameRange, even: bool) -> Vec<usize> {
    match even {
        true => even_numbers(source.info(), range),
        false => quick_numbers(source.info(), source.key_frames(), range),
    }
}

/// How many frames must be decoded for the samples of an automatic threshold.
pub fn sampling_cost(source: &dyn Source, range: FrameRange) -> usize {
    frames_to_decode(&sample_numbers(source, range, false), source.key_frames())
}

fn even_numbers(info: &SourceInfo, range: FrameRange) -> Vec<usize> {
    let available = range.count(info.frame_count);
    let wanted = Segmenter::sample_count(info).min(available);
    let indices = (0..wanted).map(|sample| sample * (available - 1) / (wanted - 1).max(1));
    indices.filter_map(|index| range.number(index)).collect()
}

fn quick_numbers(info: &SourceInfo, key_frames: &[usize], range: FrameRange) -> Vec<usize> {
    let even = even_numbers(info, range);
    let pixels = (info.width * info.height) as u64;
    if frames_to_decode(&even, key_frames) as u64 <= CHEAP_PIXELS / pixels {
        return even;
    }
    let (first, last) = (even[0], even[even.len() - 1]);
    let first_chosen_from =
        |key: &usize| range.number(key.saturating_sub(first).div_ceil(range.step));
    let handy = key_frames.iter().filter_map(first_chosen_from);
    let handy = handy.take_while(|&number| number <= last);
    let nearest = |&number: &usize| {
        let found = handy.clone().min_by_key(|handy| handy.abs_diff(number))?;
        (found.abs_diff(number) <= (last - first) / 4).then_some(found)
    };
    let moved: Option<Vec<usize>> = even.iter().map(nearest).collect();
    let mut moved = moved.unwrap_or_default();
    moved.dedup();
    match moved.len() >= FEWEST_KEY_FRAMES {
        true => moved,
        false => even,
    }
}

/// To reach ascending `numbers`, each from its key frame or from the one before it.
fn frames_to_decode(numbers: &[usize], key_frames: &[usize]) -> usize {
    let (mut next, mut count) = (0, 0);
    for &number in numbers {
        let earlier_keys = &key_frames[..key_frames.partition_point(|&key| key <= number)];
        count += number + 1 - next.max(*earlier_keys.last().unwrap_or(&number));
        next = number + 1;
    }
    count
}

pub fn fetch_samples(
    source: &mut dyn Source,
    numbers: &[usize],
    range: FrameRange,
    monitor: &Monitor,
) -> Result<Vec<Frame>> {
    monitor.begin("Sampling frames", numbers.len());
    let mut frames = Vec::new();
    for &number in numbers {
        let fetched = source.fetch(number);
        match fetched.and_then(|fetched| fetched.map(|f| f.decode()).transpose()) {
            Ok(frame) => frames.extend(frame),
            Err(error) if frames.is_empty() => return Err(error),
            // Reading in order will meet this fault too, and can say exactly where it is.
            Err(_) => break,
        }
        monitor.advance()?;
    }
    match frames.is_empty() {
        true => Err(no_frames(source.info(), range)),
        false => Ok(frames),
    }
}

pub fn no_frames(info: &SourceInfo, range: FrameRange) -> Error {
    let count = info.frame_count;
    let cause =
        format!("it has {count} frame(s), counted from 0, so --frames {range} chooses none");
    Error::input(&info.path, cause)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Memo, Settings};
    use crate::source::Fetched;

    const EVEN: [usize; 8] = [0, 128, 256, 385, 513, 642, 770, 899];

    /// It claims 900 frames of 4K. Each is one pixel that holds its number.
    struct Clip(SourceInfo, Vec<usize>);

    impl Source for Clip {
        fn info(&self) -> &SourceInfo {
            &self.0
        }

        fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
            let frame = Frame::from_vec(1, 1, vec![number as u32]);
            Ok(Some(Fetched::ready(frame, None)))
        }

        fn key_frames(&self) -> &[usize] {
            &self.1
        }
    }

    fn clip(key_frames: impl IntoIterator<Item = usize>) -> Clip {
        let info = SourceInfo {
            width: 3840,
            height: 2160,
            frame_count: 900,
            ..SourceInfo::default()
        };
        Clip(info, key_frames.into_iter().collect())
    }

    fn sampled(mut clip: Clip, frames: &str, subtract_background: bool) -> Vec<usize> {
        let mut settings = Settings {
            frames: frames.parse().unwrap(),
            ..Settings::default()
        };
        settings.segmentation.subtract_background = subtract_background;
        let (resources, monitor) = (Resources::default(), Monitor::default());
        let frames = Memo::default()
            .samples(&mut clip, &settings, resources, &monitor)
            .unwrap();
        frames
            .iter()
            .map(|(f, _)| f.value_at(0, 0) as usize)
            .collect()
    }

    #[test]
    fn samples_that_are_cheap_to_reach_stay_evenly_spread() {
        assert_eq!(sampled(clip([]), ":", false), EVEN);
        assert_eq!(sampled(clip((0..900).step_by(12)), ":", false), EVEN);
        let mut small = clip([0, 250, 500, 750]);
        (small.0.width, small.0.height) = (640, 480);
        let even = even_numbers(&small.0, FrameRange::default());
        assert_eq!(sampled(small, ":", false), even);
    }

    #[test]
    fn costly_samples_move_to_key_frames_within_the_chosen_range() {
        let keys = [0, 250, 500, 750];
        assert_eq!(sampled(clip(keys), ":", false), keys);
        assert_eq!(sampled(clip(keys), "100:640:7", false), [100, 254, 506]);
    }

    #[test]
    fn samples_stay_if_key_frames_would_not_represent_the_clip() {
        assert_eq!(sampled(clip([0]), ":", false), EVEN);
        assert_eq!(sampled(clip([0, 10, 20, 300]), ":", false), EVEN);
        assert_eq!(sampled(clip([0, 250, 500, 750]), ":", true), EVEN);
    }
}
