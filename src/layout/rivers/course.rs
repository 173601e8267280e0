//! One bar's areas across the columns of a window, and the room that it asks for.

use std::ops::Range;

use crate::analysis::{Analysis, BarId, Partner};
use crate::layout::{Segment, Window};
use crate::zigzag::End;

/// In points: fine enough for a curve to look smooth.
const COLUMN_WIDTH: f64 = 2.5;
/// In columns: over so many a band leaves its parent, and its neighbours give way.
pub const BEND: usize = 14;
/// In columns to each side, over which a room is evened out.
const CALM: usize = 5;
/// Where a column spans many frames, so many of them stand for it.
const SAMPLES: usize = 4;

/// From 0 at 0 to 1 at 1, and level at both.
pub fn eased(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Evenly spaced moments across the part of a window that the recording covers.
pub struct Columns {
    pub window: Window,
    /// At least two.
    pub count: usize,
    first: f64,
    /// In levels.
    pub step: f64,
}

impl Columns {
    pub fn new(window: Window, last_level: usize) -> Self {
        // A still has no length, so it gets some.
        let margin = if last_level == 0 { 0.5 } else { 0.0 };
        let first = window.levels[0].max(-margin);
        let span = (window.levels[1].min(last_level as f64 + margin) - first).max(1e-3);
        let count = (span * window.points_per_level() / COLUMN_WIDTH) as usize + 2;
        Self {
            window,
            count,
            first,
            step: span / (count - 1) as f64,
        }
    }

    pub fn level(&self, column: usize) -> f64 {
        self.first + column as f64 * self.step
    }

    /// In columns.
    pub fn place(&self, level: f64) -> f64 {
        (level - self.first) / self.step
    }

    pub fn x(&self, level: f64) -> f64 {
        (level - self.window.levels[0]) * self.window.points_per_level()
    }

    /// At least one, which cover these levels as far as any do.
    pub fn within(&self, [from, to]: [f64; 2]) -> Range<usize> {
        let [first, last] = [self.place(from).floor(), self.place(to).ceil()]
            .map(|it| (it as usize).min(self.count - 1));
        first..last + 1
    }
}

#[derive(Clone, Copy)]
pub struct Room {
    /// From 0 before it opens to 1.
    pub presence: f64,
    pub area: f64,
}

pub struct Course {
    pub id: BarId,
    /// For its start and its stop: the level of the tip, and the bar that it leaves or joins there.
    pub levels: [f64; 2],
    pub partners: [Option<BarId>; 2],
    /// In levels from each tip: to its nearest frame, and to where it has stopped bending.
    pub leads: [f64; 2],
    pub bends: [f64; 2],
    /// Levels within the window, each with the area there.
    pub areas: Vec<(f64, f64)>,
    pub peak_area: f64,
    first_column: usize,
    rooms: Vec<Room>,
}

impl Course {
    pub fn new(analysis: &Analysis, segment: &Segment, columns: &Columns) -> Self {
        let (id, [birth, death]) = (segment.id, segment.levels.map(|it| it as usize));
        // In-between levels are swollen or shrunk by motion, so they count only where there is no frame.
        let frames = match birth.next_multiple_of(2) {
            first if first <= death => [first, death & !1],
            _ => [birth, death],
        };
        let partners = analysis.partners(id).map(|it| match it? {
            Partner::Bar(id) => Some(id),
            Partner::Outside => None,
        });
        let leads = [0, 1].map(|end| match (segment.ends[end], partners[end]) {
            (End::Boundary, _) => 0.0,
            (_, Some(_)) if frames[end].is_multiple_of(2) => 2.0,
            _ => 1.0,
        });
        let still = if analysis.level_count() == 1 {
            0.5
        } else {
            0.0
        };
        let levels = [
            frames[0] as f64 - leads[0] - still,
            frames[1] as f64 + leads[1] + still,
        ];
        let bend = (BEND as f64 * columns.step).min((levels[1] - levels[0]) / 2.0);
        let bends = [0, 1].map(|end| partners[end].map_or(0.0, |_| bend.max(leads[end])));

        let area_at = |level: f64| {
            let level = level.clamp(frames[0] as f64, frames[1] as f64);
            let before = frames[0] + 2 * ((level as usize - frames[0]) / 2);
            let [from, to] = [before, (before + 2).min(frames[1])].map(|it| {
                analysis
                    .carrier(id, it)
                    .map_or(0.0, |it| f64::from(it.area))
            });
            from + (to - from) * eased((level - before as f64) / 2.0)
        };
        let count = if columns.step > 1.0 { SAMPLES } else { 1 };
        let mean_around = |level: f64| {
            let offsets =
                (0..count).map(|it| 2.0 * columns.step * ((it as f64 + 0.5) / count as f64 - 0.5));
            offsets.map(|it| area_at(level + it)).sum::<f64>() / count as f64
        };
        let ramp = (BEND as f64 * columns.step).max(2.0);
        let reached = columns.within([levels[0] - ramp, levels[1] + ramp]);
        let means: Vec<f64> = reached
            .clone()
            .map(|it| mean_around(columns.level(it)))
            .collect();
        let room = |(column, area): (usize, f64)| {
            let level = columns.level(column);
            let inward = [level - levels[0] - bends[0], levels[1] - bends[1] - level];
            let presence = eased(1.0 + inward[0].min(inward[1]) / ramp);
            Room {
                presence,
                area: presence * area,
            }
        };

        let shown = levels.map(|it| it.clamp(columns.level(0), columns.level(columns.count - 1)));
        let inner = reached
            .clone()
            .map(|it| columns.level(it))
            .zip(means.iter().copied());
        let inner = inner.filter(|it| shown[0] < it.0 && it.0 < shown[1]);
        let [start, stop] = shown.map(|level| (level, mean_around(level)));
        Self {
            id,
            levels,
            partners,
            leads,
            bends,
            areas: [start].into_iter().chain(inner).chain([stop]).collect(),
            peak_area: means.iter().copied().fold(0.0, f64::max),
            first_column: reached.start,
            rooms: reached.zip(calmed(&means)).map(room).collect(),
        }
    }

    pub fn rooms(&self) -> impl Iterator<Item = (usize, Room)> {
        (self.first_column..).zip(self.rooms.iter().copied())
    }

    /// Of `values`, which has one for each room, at a place between two columns.
    pub fn between(&self, values: &[f64], place: f64) -> f64 {
        let place = (place - self.first_column as f64).max(0.0);
        let [from, to] = [0, 1].map(|it| values[(place as usize + it).min(values.len() - 1)]);
        from + (to - from) * place.fract()
    }
}

/// Smooth, and nowhere less: the mean of the greatest nearby.
fn calmed(values: &[f64]) -> Vec<f64> {
    let near = |index: usize| index.saturating_sub(CALM)..values.len().min(index + CALM + 1);
    let greatest = (0..values.len()).map(|it| values[near(it)].iter().copied().fold(0.0, f64::max));
    let greatest: Vec<f64> = greatest.collect();
    let mean = |index: usize| greatest[near(index)].iter().sum::<f64>() / near(index).len() as f64;
    (0..values.len()).map(mean).collect()
}
