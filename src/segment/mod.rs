//! Grey frame to mask: crop, filters and threshold.

mod automatic;
mod background;
mod blur;
mod compressed;
mod difference;
mod display;
mod field;
mod filter;
mod gain;
#[cfg(feature = "gui")]
mod histogram;
mod kernel;
mod labels;
mod learn;
mod local;
mod margin;
mod picture;
mod plane;
mod region;
mod separate;
mod settings;
mod split;
mod spread;
mod strokes;
mod survey;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod threshold;

use std::sync::Arc;

pub use automatic::{LABEL_IMAGE, OTSU, TWO_VALUES};
pub use display::{Composite, MOST_CHANNELS, Tones, to_grey8};
pub use field::Field;
pub use filter::{Filter, Lattice, blurred};
pub use gain::Gain;
#[cfg(feature = "gui")]
pub use histogram::Histogram;
pub use labels::{are_wrapped_labels, without_numbers};
pub use learn::{Learnt, Lesson};
pub use picture::Picture;
pub use plane::Plane;
pub use region::Region;
#[cfg(feature = "gui")]
pub use separate::looks_clumped;
pub use separate::{Depth, pieces};
pub use settings::{Crop, Segmentation, Threshold};
pub use spread::Spread;
#[cfg(any(feature = "gui", test))]
pub use strokes::Ink;
pub use strokes::{Page, Strokes};
pub use threshold::threshold;

use crate::error::{Error, Result};
use crate::mask::Mask;
use crate::source::{Frame, SourceInfo};
use kernel::Kernel;
use separate::Heights;

/// Whether these whole frames are masks or label images already, perhaps after lossy compression.
pub fn are_masks(frames: &[Frame], field: &Field) -> bool {
    let frames = field.corrected_all(frames);
    [TWO_VALUES, LABEL_IMAGE].contains(&automatic::choose(&frames).1)
        || compressed::are_compressed_masks(&frames)
}

pub fn are_label_images(frames: &[Frame], field: &Field) -> bool {
    automatic::choose(&field.corrected_all(frames)).1 == LABEL_IMAGE
}

/// The least and greatest value, by a fair share of a large frame's pixels.
pub fn value_range(frame: &Frame) -> Option<[f64; 2]> {
    let tones = survey::Survey::of(std::slice::from_ref(frame)).tones;
    Some([tones.first()?.value, tones.last()?.value])
}

/// The values between which nearly all `kept` pixels lie, hot and dead ones aside.
pub fn bulk_range(frames: &[Frame], kept: Option<&Mask>) -> Option<[f64; 2]> {
    /// One pixel in so many may lie beyond each end.
    const RARE: u64 = 5000;
    let blank_the_rest = |frame: &Frame| {
        let Some(kept) = kept else {
            return frame.clone();
        };
        let (plane, mut blank) = (
            Plane::of(frame, Kernel::fastest()),
            Plane::zeros(frame.width(), frame.height()),
        );
        blank.values.fill(f32::NAN);
        for (y, run) in (0..kept.height()).flat_map(|y| kept.runs(y).map(move |run| (y, run))) {
            blank.row_mut(y)[run.clone()].copy_from_slice(&plane.row(y)[run]);
        }
        blank.into_frame()
    };
    let frames: Vec<Frame> = frames.iter().map(blank_the_rest).collect();
    let survey = survey::Survey::of(&frames);
    let tones = automatic::without_outliers(&survey);
    let few = survey::pixel_count(tones) / RARE;
    let first_common = |mut tones: &mut dyn Iterator<Item = &survey::Tone>| {
        let mut passed = 0;
        (&mut tones).find_map(|tone| {
            passed += tone.count;
            (passed > few).then_some(tone.value)
        })
    };
    let [low, high] = [
        first_common(&mut tones.iter())?,
        first_common(&mut tones.iter().rev())?,
    ];
    Some(if low < high {
        [low, high]
    } else {
        [tones.first()?.value, tones.last()?.value]
    })
}

/// The values that are not `kept` become NaN, which no filter or choice takes in.
fn keeping(frames: Vec<Frame>, kept: impl Fn(f32) -> bool) -> Vec<Frame> {
    let keep = |frame| {
        let mut plane = Plane::of(&frame, Kernel::fastest());
        (plane.values.iter_mut().filter(|value| !kept(**value)))
            .for_each(|value| *value = f32::NAN);
        plane.into_frame()
    };
    frames.into_iter().map(keep).collect()
}

/// Each pixel's median over frames of one size.
pub fn median(frames: &[Frame]) -> Plane {
    background::median(frames, Kernel::fastest())
}

/// Segmentation settings, with all that they need to know about one input.
#[derive(Clone, PartialEq)]
pub struct Segmenter {
    settings: Segmentation,
    field: Field,
    lattice: Lattice,
    learnt: Option<Arc<Learnt>>,
    /// Of the crop, if it is to be subtracted.
    background: Option<Arc<Plane>>,
    threshold: f64,
    /// How the threshold was picked, if automatically, such as "Otsu".
    rule: Option<&'static str>,
}

impl Segmenter {
    /// `samples` gives whole frames spread over the input, with their gains. It is
    /// called only if they are needed.
    pub fn new(
        settings: &Segmentation,
        info: &SourceInfo,
        lattice: Lattice,
        learnt: Option<Arc<Learnt>>,
        samples: impl FnOnce() -> Result<Vec<(Frame, Gain)>>,
    ) -> Result<Self> {
        settings.check()?;
        let mut segmenter = Self {
            settings: settings.clone(),
            field: settings.field(info)?,
            lattice,
            learnt,
            background: None,
            threshold: 0.0,
            rule: None,
        };
        // Labels lie above 0, unless the background can be -1.
        let is_signed = ["int", "float"]
            .iter()
            .any(|kind| info.sample_type.starts_with(kind));
        let are_odds = settings.learn && settings.local.is_none() && !settings.subtract_background;
        let needs_samples = settings.subtract_background
            || (settings.threshold == Threshold::Auto
                && !are_odds
                && (is_signed || !settings.split_labels));
        let samples = if needs_samples {
            samples()?
        } else {
            Vec::new()
        };
        let corrected = |(frame, gain)| match &segmenter.learnt {
            Some(learnt) => learnt.chances(&frame, &segmenter.field).into_frame(),
            None => segmenter.field.corrected(&frame, gain),
        };
        let samples: Vec<Frame> = samples.into_iter().map(corrected).collect();
        if settings.subtract_background {
            if samples.len() < 2 {
                let cause = "--subtract-background needs more than one frame to tell what moves";
                return Err(Error::input(&info.path, cause));
            }
            segmenter.background = Some(Arc::new(median(&samples)));
        }
        (segmenter.threshold, segmenter.rule) = match settings.threshold {
            Threshold::Value(value) => (value, None),
            Threshold::Auto if are_odds => (0.5, Some("even odds")),
            Threshold::Auto => {
                let (value, rule) = segmenter.choose_threshold(samples);
                (value, Some(rule))
            }
        };
        Ok(segmenter)
    }

    fn choose_threshold(&self, mut samples: Vec<Frame>) -> automatic::Choice {
        let settings = &self.settings;
        if settings.split_labels {
            return (
                labels::background(&survey::Survey::of(&samples).tones),
                automatic::LABEL_IMAGE,
            );
        }
        if let Some(margin) = margin::capturing_margin(&samples) {
            samples = keeping(samples, |value| f64::from(value) > margin);
        }
        // Once blurred, a hot pixel could not be told from a small object.
        let is_blurred = settings.blur > 0.0 && self.background.is_none();
        let limits = is_blurred
            .then(|| automatic::range_without_outliers(&samples))
            .flatten();
        let filter = |sample: Frame| {
            if self.filter().is_off() {
                return sample;
            }
            let mut plane = Plane::of(&sample, Kernel::fastest());
            if let Some((low, high)) = limits {
                let clamp = |value: &mut f32| *value = value.clamp(low as f32, high as f32);
                plane.values.iter_mut().for_each(clamp);
            }
            self.filter().apply(plane).into_frame()
        };
        let mut filtered: Vec<Frame> = samples.into_iter().map(filter).collect();
        if let Some(ceiling) = settings.ceiling {
            filtered = keeping(filtered, |value| value <= ceiling as f32);
        }
        match settings.local.is_some() || settings.subtract_background {
            true => difference::choose(&filtered, settings.invert, settings.local.is_some()),
            false => automatic::choose(&filtered),
        }
    }

    /// How many frames [`Segmenter::new`] would like. It depends on their size alone.
    pub fn sample_count(info: &SourceInfo) -> usize {
        const MEGAPIXEL: usize = 1 << 20;
        match info.pixel_count() {
            ..=MEGAPIXEL => 32,
            pixels => (64 * MEGAPIXEL / pixels).clamp(3, 16),
        }
    }

    /// The part of the picture that masks cover.
    pub fn region(&self) -> Crop {
        self.field.crop
    }

    #[cfg(feature = "gui")]
    pub fn field(&self) -> &Field {
        &self.field
    }

    pub fn learnt(&self) -> Option<&Arc<Learnt>> {
        self.learnt.as_ref()
    }

    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The same filters, with another threshold.
    pub fn at(&self, threshold: f64) -> Self {
        Self {
            threshold,
            rule: None,
            ..self.clone()
        }
    }

    pub fn automatic_rule(&self) -> Option<&'static str> {
        self.rule
    }

    /// Of the crop: the pixels that are in the region and not ignored, unless that is all of them.
    pub fn kept(&self) -> Option<&Mask> {
        self.field.kept.as_deref()
    }

    fn filter(&self) -> Filter<'_> {
        Filter {
            background: self.background.as_deref(),
            blur: self.settings.blur,
            local: self.settings.local,
            dark_objects: self.settings.invert,
            lattice: self.lattice,
        }
    }

    /// The cropped and filtered picture that the threshold applies to. Filters and gains make it
    /// float32.
    pub fn filtered(&self, frame: &Frame, gain: Gain) -> Frame {
        if let Some(learnt) = &self.learnt {
            return self
                .filter()
                .apply(learnt.chances(frame, &self.field))
                .into_frame();
        }
        let Filter {
            background,
            blur,
            local,
            dark_objects,
            lattice,
        } = self.filter();
        if let (None, 0.0, Some(radius), None) = (background, blur, local, self.kept())
            && lattice.space.is_plain()
            && let Some(plane) = local::level_samples(
                &self.field.cropped(frame),
                gain,
                radius as usize,
                dark_objects,
                Kernel::fastest(),
            )
        {
            return plane.into_frame();
        }
        match self.filter().is_off() && gain == Gain::NONE {
            true => self.field.cropped(frame),
            false => (self.filter().apply(self.field.plane(frame, gain))).into_frame(),
        }
    }

    pub fn picture(&self, frame: &Frame, gain: Gain) -> Picture {
        Picture::new(self.filtered(frame, gain), frame.scale())
    }

    /// The mask; and if it is separated, a number for each piece. With `opens_gaps` the mask itself
    /// keeps the pieces apart. Fails only for a narrowed picture.
    pub fn cut(&self, picture: &Picture, opens_gaps: bool) -> Result<(Mask, Option<Frame>)> {
        let settings = &self.settings;
        let mut mask = picture.cut(self.threshold, settings.invert)?;
        if let Some(ceiling) = settings.ceiling {
            mask = mask.and(&picture.cut(ceiling, true)?);
        }
        if let Some(kept) = self.kept() {
            mask = mask.and(kept);
        }
        if settings.split_labels {
            mask = split::split_labels(picture.values()?, mask);
        }
        if settings.separate.is_none() && !settings.trim {
            return Ok((mask, None));
        }
        let (mask, pieces) = self.separated(picture.values()?, Arc::new(mask));
        Ok(match pieces {
            Some(pieces) if opens_gaps => (split::split_labels(&pieces, mask), None),
            pieces => (mask, pieces),
        })
    }

    fn separated(&self, values: &Frame, mut mask: Arc<Mask>) -> (Mask, Option<Frame>) {
        let settings = &self.settings;
        let heights = match settings.learn && !settings.invert {
            true => Heights::of_chances(values),
            false => Heights::of(values, &mask, settings.invert),
        };
        let percent = settings.separate.map(|depth| depth.percent(settings.learn));
        if settings.trim {
            mask =
                Arc::new(heights.trimmed(&mask, &separate::pieces(&mask, Some(&heights), percent)));
        }
        let pieces = percent.map(|_| separate::pieces(&mask, Some(&heights), percent));
        (Arc::unwrap_or_clone(mask), pieces)
    }
}
