//! An input as it is analysed. Nothing here holds pixels or can make masks.

use std::sync::Arc;

use super::{Ambient, Settings};
use crate::correct::Correction;
use crate::lineage::Tracks;
use crate::mask::Space;
use crate::segment::{Crop, LABEL_IMAGE, Learnt, Page, TWO_VALUES};
use crate::source::SourceInfo;

/// The row of one analysed frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// The source's own frame number.
    pub number: usize,
    /// As the source has it; see [`Recording::seconds_of`].
    pub seconds: Option<f64>,
    pub correction: Correction,
}

impl Stamp {
    /// With no time and no correction.
    pub fn of(number: usize) -> Self {
        Self {
            number,
            seconds: None,
            correction: Correction::default(),
        }
    }

    /// The number of the frame whose picture it has.
    pub fn picture(&self) -> usize {
        self.correction.stand_in.unwrap_or(self.number)
    }

    /// What takes a position in this frame to the same place in `other`.
    pub fn drift_to(&self, other: &Self) -> [i32; 2] {
        [0, 1].map(|axis| self.correction.shift[axis] - other.correction.shift[axis])
    }
}

#[derive(Clone, PartialEq)]
pub struct Recording {
    pub info: SourceInfo,
    /// As they were asked for.
    pub settings: Settings,
    /// The part of the picture that masks cover.
    pub region: Crop,
    /// The one that is used.
    pub threshold: f64,
    /// How it was picked, if automatically, such as "Otsu".
    pub rule: Option<&'static str>,
    /// If the objects are the labels of a label image: their tracks, as far as a file gives them.
    pub labelled: Option<Arc<Tracks>>,
    /// One per analysed frame. Reading fills them in, as a stream tells its length and a video its
    /// times only then. Corrections that were measured beforehand stand here without the times.
    pub stamps: Arc<[Stamp]>,
    /// What took the pictures' place, under `learn`.
    pub learnt: Option<Arc<Learnt>>,
    /// What reading found to be amiss.
    pub warning: Option<String>,
}

impl Recording {
    /// That of the source's frame with this number; none if it is not analysed.
    pub fn correction(&self, number: usize) -> Correction {
        correction_of(&self.stamps, number)
    }

    /// The files that no output may replace.
    pub fn paths(&self) -> Vec<&std::path::Path> {
        self.settings.with_pictures(&self.info.path)
    }

    /// Its settings with what was learnt under them, as a workspace keeps them.
    pub fn settings_to_save(&self) -> Settings {
        Settings {
            learnt: self.learnt.clone(),
            ..self.settings.clone()
        }
    }

    /// What is painted on the analysed frame with this index, in the pixels of its mask.
    pub fn strokes(&self, index: usize) -> Option<Page> {
        Some(
            self.settings
                .strokes
                .page(self.stamps[index].number)?
                .within(self.region),
        )
    }

    /// Whether the settings take the pictures for label images, whatever they look like.
    pub fn takes_labels(&self) -> bool {
        self.labelled.is_some() || self.settings.segmentation.split_labels
    }

    /// Whether the automatic threshold took the pictures for label images.
    pub fn sees_labels(&self) -> bool {
        self.rule == Some(LABEL_IMAGE)
    }

    /// Whether the pictures are labels or masks, whose values say nothing of brightness.
    pub fn shows_objects_only(&self) -> bool {
        self.takes_labels() || self.sees_labels() || self.rule == Some(TWO_VALUES)
    }

    /// The same, with no pictures under them.
    pub fn lacks_pictures(&self) -> bool {
        self.shows_objects_only() && self.settings.pictures.is_none()
    }

    pub fn level_count(&self) -> usize {
        2 * self.stamps.len() - 1
    }

    /// The stamps of the frames around a level; the same one twice for a real frame.
    pub fn stamps_at(&self, level: usize) -> [Stamp; 2] {
        [self.stamps[level / 2], self.stamps[level.div_ceil(2)]]
    }

    /// From the earlier to the later frame around a level.
    pub fn drift_at(&self, level: usize) -> [i32; 2] {
        let [earlier, later] = self.stamps_at(level);
        earlier.drift_to(&later)
    }

    /// The source's frame number, halfway between two for an odd level.
    pub fn frame_at(&self, level: usize) -> f64 {
        let [earlier, later] = self.stamps_at(level);
        (earlier.number + later.number) as f64 / 2.0
    }

    /// A pixel's width and height in micrometres, as given or as the file says.
    pub fn pixel_um(&self) -> Option<[f64; 2]> {
        self.settings.units.pixel_um(&self.info)
    }

    /// With the step between slices, which in the plane is 1.
    pub fn voxel_um(&self) -> Option<[f64; 3]> {
        self.settings.units.voxel_um(&self.info)
    }

    /// The same, if tables were asked to give them.
    pub fn table_voxel_um(&self) -> Option<[f64; 3]> {
        self.settings.units.pixel_size.and(self.voxel_um())
    }

    pub fn ambient(&self) -> Ambient {
        self.settings.ambient()
    }

    /// Of its masks, before any padding.
    pub fn space(&self) -> Space {
        self.settings.topology.space(self.info.depth)
    }

    /// Of what is analysed, along x, y and z.
    pub fn sides(&self) -> [usize; 3] {
        [
            self.region.width,
            self.region.height,
            self.info.depth.unwrap_or(1),
        ]
    }

    /// From one place to another, over a periodic border if that is shorter.
    pub fn way(&self, from: [f64; 3], to: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|axis| {
            self.space()
                .shortest(axis, to[axis] - from[axis], self.sides()[axis])
        })
    }

    /// Whether that way leaves the picture, so that no line should be drawn for it.
    pub fn wraps_between(&self, from: [f64; 2], to: [f64; 2]) -> bool {
        let way = self.way([from[0], from[1], 0.0], [to[0], to[1], 0.0]);
        (0..2).any(|axis| way[axis] != to[axis] - from[axis])
    }

    /// By the interval that was given, or else as the source says.
    pub fn seconds_of(&self, stamp: Stamp) -> Option<f64> {
        let given = self.settings.units.interval;
        given
            .map(|interval| stamp.number as f64 * interval)
            .or(stamp.seconds)
    }

    /// Of the source's frames, likewise.
    pub fn frames_per_second(&self) -> Option<f64> {
        let given = self.settings.units.interval;
        given.map(f64::recip).or(self.info.frames_per_second)
    }

    pub fn seconds_at(&self, level: usize) -> Option<f64> {
        let [earlier, later] = self.stamps_at(level).map(|it| self.seconds_of(it));
        Some((earlier? + later?) / 2.0)
    }

    /// The seconds that the analysed frames with these indices stand for: each lasts from halfway
    /// since the one before to halfway until the next.
    pub fn duration(&self, indices: std::ops::Range<usize>) -> Option<f64> {
        let last = self.level_count() - 1;
        let edge = |index: usize| match 2 * index {
            0 => Some(2.0 * self.seconds_at(0)? - self.seconds_at(last.min(1))?),
            level if level > last => {
                Some(2.0 * self.seconds_at(last)? - self.seconds_at(last.checked_sub(1)?)?)
            }
            level => self.seconds_at(level - 1),
        };
        Some(edge(indices.end)? - edge(indices.start)?)
    }

    /// The mean time between analysed frames.
    pub fn interval(&self) -> Option<f64> {
        let seconds = self.seconds_of(*self.stamps.last()?)? - self.seconds_at(0)?;
        (seconds > 0.0).then(|| seconds / (self.stamps.len() - 1) as f64)
    }

    /// Whether that interval would misplace a frame by more than a clock's rounding does.
    pub fn has_uneven_times(&self) -> bool {
        /// Of the interval. Containers round to milliseconds, which is this much at 100 a second.
        const ROUNDING: f64 = 0.1;
        let (Some(interval), Some(start)) = (self.interval(), self.seconds_at(0)) else {
            return false;
        };
        let mut times = self
            .stamps
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, self.seconds_of(*it)?)));
        times.any(|(index, time)| {
            (time - start - index as f64 * interval).abs() > ROUNDING * interval
        })
    }

    /// The level that is made of the same source frames as one of `other`, if there is one.
    pub fn level_like(&self, other: &Self, level: usize) -> Option<usize> {
        let index = |stamp: Stamp| {
            self.stamps
                .binary_search_by_key(&stamp.number, |it| it.number)
                .ok()
        };
        let [earlier, later] = other.stamps_at(level).map(index);
        (later? - earlier? <= 1).then_some(earlier? + later?)
    }

    /// The level nearest to a frame number of the source.
    pub fn level_of_frame(&self, frame: f64) -> usize {
        let frames = self.settings.frames;
        let level = 2.0 * (frame - frames.start as f64) / frames.step as f64;
        (level.round() as usize).min(self.level_count() - 1)
    }
}

pub(super) fn correction_of(stamps: &[Stamp], number: usize) -> Correction {
    let index = stamps.binary_search_by_key(&number, |stamp| stamp.number);
    index.map_or_else(|_| Correction::default(), |index| stamps[index].correction)
}
