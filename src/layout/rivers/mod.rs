//! The formigram as rivers: each bar is a band as wide as its component is large.
//!
//! Bands are stacked in the order of their lanes, so families lie together. Each has a room that
//! changes more slowly than its width and opens before it starts, so its neighbours give way gently.

mod choice;
mod course;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{Chart, Colours, Rgb, Window, grouped};
use crate::analysis::{Ambient, Analysis, BarId, Dim};
use course::{Columns, Course, eased};

// All lengths are in points.

/// Every band has this much beyond its share, so that the smallest still show their colour.
const LEAST_WIDTH: f64 = 1.5;
const GAPS: [f64; 2] = [1.5, 16.0];
/// The shares of the height that gaps take if there is room, and that one band takes at most.
const GAP_SHARE: f64 = 0.3;
const WIDEST_SHARE: f64 = 0.4;
const MARGIN: f64 = 2.0;
const POOL_HEIGHT: f64 = 18.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FormigramStyle {
    #[default]
    Rivers,
    Lanes,
}

/// A cut across a band, measured from the window's top left corner.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub level: f64,
    pub x: f64,
    pub middle: f64,
    pub width: f64,
}

pub struct Band {
    pub id: BarId,
    /// From left to right; at least two.
    pub sections: Vec<Section>,
}

/// The bars that have no band of their own. It is as wide as they are many, along the bottom.
pub struct Pool {
    pub count: usize,
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub top: f64,
    pub sections: Vec<Section>,
}

#[derive(Default)]
pub struct Rivers {
    /// In the order of painting: a band starts and stops under the one that it leaves or joins.
    pub bands: Vec<Band>,
    pub pool: Option<Pool>,
    /// From one band to another, where an edge joins them though both go on.
    pub crossings: Vec<[[f64; 2]; 2]>,
}

impl Rivers {
    /// The window's `lanes` are shares of the whole height. `is_wanted` bars are the last to be pooled.
    pub fn new(
        analysis: &Analysis,
        chart: &Chart,
        window: Window,
        is_wanted: impl Fn(BarId) -> bool,
    ) -> Self {
        let columns = Columns::new(window, analysis.level_count() - 1);
        let whole_height = |shown: f64| shown.max(1.0) / (window.lanes[1] - window.lanes[0]);
        let pool_top = window.size[1] - POOL_HEIGHT.min(window.size[1] / 3.0);
        let (mut chosen, pooled) =
            choice::choose(analysis, chart, &columns, whole_height(pool_top), is_wanted);
        let shown_height = if pooled.is_empty() {
            window.size[1]
        } else {
            pool_top
        };
        let height = whole_height(shown_height);

        chosen.sort_by_key(|it| it.lane);
        let courses: Vec<Course> = chosen
            .iter()
            .map(|it| Course::new(analysis, it, &columns))
            .collect();

        let places: HashMap<BarId, usize> = (0..)
            .zip(&courses)
            .map(|(place, it)| (it.id, place))
            .collect();
        let spacers = spacers(&courses, &places, columns.count);
        let mut bands = stack(
            &courses,
            &spacers,
            &columns,
            [-window.lanes[0] * height, height],
        );
        let mut order: Vec<usize> = (0..bands.len()).collect();
        order.sort_by_key(|&it| Reverse(chosen[it].levels[1] - chosen[it].levels[0]));
        for &place in &order {
            for end in [0, 1] {
                let partner = courses[place].partners[end].and_then(|id| places.get(&id));
                let tip = courses[place].levels[end];
                let mouth = partner.and_then(|&it| bands[it].at(columns.x(tip)));
                bands[place].finish_end(&courses[place], end, mouth);
            }
        }

        let middle = |id, level: u32| {
            let section = bands[*places.get(&id)?].at(columns.x(level.into()))?;
            Some([section.x, section.middle])
        };
        let handovers = window
            .during(chart.links(), |it| it.level)
            .iter()
            .filter(|it| it.handover);
        let crossings = handovers.filter_map(|it| {
            Some([
                middle(it.bars[0], it.level)?,
                middle(it.bars[1], it.level + 1)?,
            ])
        });
        let crossings = crossings.take(bands.len()).collect();
        let rank: HashMap<BarId, usize> = (0..)
            .zip(order)
            .map(|(rank, it)| (chosen[it].id, rank))
            .collect();
        bands.sort_by_key(|it| Reverse(rank[&it.id]));
        let shows =
            |it: &Section| it.middle + it.width > 0.0 && it.middle - it.width < shown_height;
        bands.retain(|band| band.sections.iter().any(shows));
        let pool =
            (!pooled.is_empty()).then(|| Pool::new(&pooled, &columns, [pool_top, window.size[1]]));
        Self {
            bands,
            pool,
            crossings,
        }
    }

    /// The band that is nearest to a point, if it comes within `reach`.
    #[cfg(any(feature = "gui", test))]
    pub fn bar_at(&self, [x, y]: [f64; 2], reach: f64) -> Option<BarId> {
        let distances = self.bands.iter().rev().filter_map(|band| {
            let section = band.at(x)?;
            Some((
                ((y - section.middle).abs() - section.width / 2.0).max(0.0),
                band.id,
            ))
        });
        let is_in_pool = self.pool.as_ref().is_some_and(|it| y > it.top);
        let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0));
        nearest
            .filter(|it| it.0 <= reach && !is_in_pool)
            .map(|it| it.1)
    }
}

/// For the uppermost band of each family of several: how present that is in each column. So much
/// more of a gap sets it off from its neighbour. Empty for all other bands.
fn spacers(
    courses: &[Course],
    places: &HashMap<BarId, usize>,
    column_count: usize,
) -> Vec<Vec<f64>> {
    let mut above: Vec<usize> = (0..courses.len()).collect();
    let uppermost = |above: &[usize], mut place: usize| {
        while above[place] != place {
            place = above[place];
        }
        place
    };
    for (place, course) in courses.iter().enumerate() {
        for &partner in course
            .partners
            .iter()
            .flatten()
            .filter_map(|id| places.get(id))
        {
            let [a, b] = [place, partner].map(|it| uppermost(&above, it));
            above[a.max(b)] = a.min(b);
        }
    }
    let mut spacers = vec![Vec::new(); courses.len()];
    for place in (0..courses.len()).filter(|&it| above[it] != it) {
        let first = uppermost(&above, place);
        spacers[first].resize(column_count, 0.0);
        for (column, room) in courses[place].rooms().chain(courses[first].rooms()) {
            spacers[first][column] = room.presence.max(spacers[first][column]);
        }
    }
    spacers
}

/// Side by side around the middle of a plot, which is given by its top and its height.
fn stack(
    courses: &[Course],
    spacers: &[Vec<f64>],
    columns: &Columns,
    [top, height]: [f64; 2],
) -> Vec<Band> {
    let (mut counts, mut areas) = (vec![0.0; columns.count], vec![0.0; columns.count]);
    for (course, spacer) in courses.iter().zip(spacers) {
        counts
            .iter_mut()
            .zip(spacer)
            .for_each(|(count, it)| *count += it);
        for (column, room) in course.rooms() {
            counts[column] += room.presence;
            areas[column] += room.area;
        }
    }
    let largest = |values: &[f64]| values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let free = (height - 2.0 * MARGIN).max(1.0);
    let pitch = LEAST_WIDTH + (GAP_SHARE * free / largest(&counts)).clamp(GAPS[0], GAPS[1]);
    let peak = largest(&Vec::from_iter(courses.iter().map(|it| it.peak_area)));
    let scales =
        (counts.iter().zip(&areas)).map(|(count, area)| (free - pitch * count).max(0.1) / area);
    let scale = scales.fold(WIDEST_SHARE * free / peak, f64::min);

    let taken = |column: usize| pitch * counts[column] + scale * areas[column];
    let mut edges: Vec<f64> = (0..columns.count)
        .map(|it| top + (height - taken(it)) / 2.0)
        .collect();
    let band = |(course, spacer): (&Course, &Vec<f64>)| {
        edges
            .iter_mut()
            .zip(spacer)
            .for_each(|(edge, it)| *edge += pitch * it);
        let mut middles = Vec::new();
        for (column, room) in course.rooms() {
            let width = pitch * room.presence + scale * room.area;
            middles.push(edges[column] + width / 2.0);
            edges[column] += width;
        }
        let section = |&(level, area): &(f64, f64)| Section {
            level,
            x: columns.x(level),
            middle: course.between(&middles, columns.place(level)),
            width: LEAST_WIDTH + scale * area,
        };
        Band {
            id: course.id,
            sections: course.areas.iter().map(section).collect(),
        }
    };
    courses.iter().zip(spacers).map(band).collect()
}

impl Band {
    pub fn at(&self, x: f64) -> Option<Section> {
        let after = self.sections.partition_point(|it| it.x < x - 1e-6);
        let [from, to] = [
            self.sections[after.saturating_sub(1)],
            *self.sections.get(after)?,
        ];
        let share = (x - from.x) / (to.x - from.x).max(1e-6);
        let mix = |from: f64, to: f64| from + share.clamp(0.0, 1.0) * (to - from);
        (x >= from.x - 1e-6).then(|| Section {
            level: mix(from.level, to.level),
            x,
            middle: mix(from.middle, to.middle),
            width: mix(from.width, to.width),
        })
    }

    /// Its parts of one colour, each with its outline.
    pub fn stretches(&self, colours: &Colours) -> Vec<(Rgb, Vec<[f64; 2]>)> {
        let steps = colours.steps(self.id).iter();
        // A colour changes where the daughters part, which is halfway from the frame before.
        let start_of = |&level: &usize| {
            self.sections
                .partition_point(|it| it.level < level as f64 - 1.0)
        };
        let starts = [(0, 0)]
            .into_iter()
            .chain(steps.map(|it| (*it, start_of(it))));
        let starts: Vec<_> = starts.collect();
        let stretch = |(index, &(level, start)): (usize, &(usize, usize))| {
            let end = starts.get(index + 1).map_or(usize::MAX, |it| it.1 + 1);
            let sections = &self.sections[start..end.min(self.sections.len())];
            (sections.len() > 1).then(|| (colours.at(self.id, level), outline(sections)))
        };
        starts.iter().enumerate().filter_map(stretch).collect()
    }

    /// Bends its start (0) or its stop (1) into the `mouth` of its partner, or rounds it off.
    fn finish_end(&mut self, course: &Course, end: usize, mouth: Option<Section>) {
        let (tip, own) = (
            course.levels[end],
            [self.sections[0], self.sections[self.sections.len() - 1]][end],
        );
        for section in &mut self.sections {
            let from_tip = (section.level - tip).abs();
            match mouth {
                Some(mouth) => {
                    let (width, pull) = (
                        own.width.min(mouth.width),
                        1.0 - eased(from_tip / course.bends[end]),
                    );
                    let bank = (own.middle - mouth.middle).signum() * (mouth.width - width) / 2.0;
                    section.middle += pull * (mouth.middle + bank - own.middle);
                    section.width *= 1.0 + pull * (width / own.width - 1.0);
                }
                None if from_tip < course.leads[end] => {
                    section.width *= (1.0 - (1.0 - from_tip / course.leads[end]).powi(2)).sqrt();
                }
                None => {}
            }
        }
    }
}

impl Pool {
    fn new(spans: &[[u32; 2]], columns: &Columns, [top, bottom]: [f64; 2]) -> Self {
        let mut changes = vec![0i64; columns.count + 1];
        for &[birth, death] in spans {
            let reached = columns.within([f64::from(birth) - 0.5, f64::from(death) + 0.5]);
            changes[reached.start] += 1;
            changes[reached.end] -= 1;
        }
        let counts = changes[..columns.count].iter().scan(0, |count, change| {
            *count += change;
            Some(*count as f64)
        });
        let counts: Vec<f64> = counts.collect();
        let scale = (bottom - top - 2.0 * MARGIN) / counts.iter().copied().fold(4.0, f64::max);
        let section = |(column, count): (usize, f64)| Section {
            level: columns.level(column),
            x: columns.x(columns.level(column)),
            middle: top.midpoint(bottom),
            width: (scale * count).max(count.min(1.0)),
        };
        Self {
            count: spans.len(),
            top,
            sections: counts.into_iter().enumerate().map(section).collect(),
        }
    }

    pub fn words(&self, dim: Dim, ambient: Ambient) -> String {
        let noun = if self.count == 1 {
            dim.noun(ambient)
        } else {
            dim.nouns(ambient)
        };
        format!("{} more {noun}", grouped(self.count))
    }
}

/// Along the top from the left, and back along the bottom.
pub fn outline(sections: &[Section]) -> Vec<[f64; 2]> {
    let top = sections.iter().map(|it| [it.x, it.middle - it.width / 2.0]);
    let bottom = sections
        .iter()
        .rev()
        .map(|it| [it.x, it.middle + it.width / 2.0]);
    top.chain(bottom).collect()
}
