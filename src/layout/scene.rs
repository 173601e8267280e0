//! What to draw of a chart in one window: a bounded list, however many bars there are.

use std::cmp::Reverse;

use super::{Chart, Link, Mark, Segment};

/// Bars closer than this many points share a row.
const MIN_ROW_HEIGHT: f64 = 2.0;
/// Up to this many lanes in a row are drawn over each other rather than aggregated.
const MAX_OVERLAP: u32 = 6;
/// Among aggregated bars, those shorter than this many points are mere confetti.
const MIN_COLOURED_LENGTH: f64 = 12.0;
const DENSITY_CELL_WIDTH: f64 = 2.0;
const MAX_SEGMENTS: usize = 2500;
const MAX_LINKS: usize = 1500;
const MAX_MARKS: usize = 1000;

/// A rectangle of a chart, and the size at which it is shown. Lane n is centred on n.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub levels: [f64; 2],
    pub lanes: [f64; 2],
    /// In points.
    pub size: [f64; 2],
}

impl Window {
    pub fn points_per_level(&self) -> f64 {
        self.size[0] / (self.levels[1] - self.levels[0])
    }

    pub fn points_per_lane(&self) -> f64 {
        self.size[1] / (self.lanes[1] - self.lanes[0])
    }

    pub(super) fn meets(&self, [birth, death]: [u32; 2]) -> bool {
        f64::from(birth) <= self.levels[1] && f64::from(death) >= self.levels[0]
    }

    /// `items` is sorted by level.
    pub(super) fn during<'a, T>(&self, items: &'a [T], level: impl Fn(&T) -> u32) -> &'a [T] {
        let before = |limit: f64| items.partition_point(|item| f64::from(level(item)) < limit);
        &items[before(self.levels[0] - 1.0)..before(self.levels[1] + 1.0)]
    }
}

/// A grid of shading that stands for bars too thin or too many to draw.
pub struct Density {
    /// The grid's edges.
    pub levels: [f64; 2],
    pub lanes: [f64; 2],
    pub size: [usize; 2],
    /// Row by row: 0 where there is no bar, up to 255 where they are densest.
    pub shades: Vec<u8>,
}

#[derive(Default)]
pub struct Scene {
    /// All bars in the window, or if they are too many, the longest of each row.
    pub segments: Vec<Segment>,
    pub links: Vec<Link>,
    /// Left out where they would crowd each other.
    pub marks: Vec<Mark>,
    pub density: Option<Density>,
    /// How many bars show only in the density.
    pub aggregated: usize,
}

impl Scene {
    pub fn new(chart: &Chart, window: Window) -> Self {
        let lanes_per_row = (MIN_ROW_HEIGHT / window.points_per_lane()).ceil().max(1.0) as u32;
        // Rows start at multiples of their height, so that panning does not regroup them.
        let [first_row, end_row] = [window.lanes[0], window.lanes[1] + 1.0]
            .map(|lane| lane.min(chart.lane_count() as f64) as u32 / lanes_per_row);
        let lanes = first_row * lanes_per_row..(end_row + 1) * lanes_per_row;
        let in_lanes = chart.segments_in(lanes.clone()).iter();
        let mut visible: Vec<Segment> = in_lanes
            .filter(|s| window.meets(s.levels))
            .copied()
            .collect();

        let mut scene = Self::default();
        if visible.len() <= MAX_SEGMENTS && lanes_per_row <= MAX_OVERLAP {
            scene.segments = visible;
        } else {
            let row_count = (end_row + 1 - first_row) as usize;
            let quota = (MAX_SEGMENTS / row_count).max(1);
            scene.density = Some(Density::new(&visible, window, lanes.clone(), lanes_per_row));
            for row in visible.chunk_by_mut(|a, b| a.lane / lanes_per_row == b.lane / lanes_per_row)
            {
                scene.add_longest(row, quota, MIN_COLOURED_LENGTH / window.points_per_level());
            }
            scene.aggregated = visible.len() - scene.segments.len();
        }
        scene.add_links(chart, window, &lanes);
        if scene.aggregated == 0 && window.points_per_lane() >= 4.0 {
            let marks = window.during(&chart.marks, |mark| mark.level).iter();
            let marks = marks.filter(|mark| lanes.contains(&mark.lane));
            scene.marks = marks.take(MAX_MARKS + 1).copied().collect();
            if scene.marks.len() > MAX_MARKS {
                scene.marks.clear();
            }
        }
        scene
    }

    /// Up to `quota` of the row's longest bars that do not cover each other.
    fn add_longest(&mut self, row: &mut [Segment], quota: usize, least_levels: f64) {
        let longest_first = |s: &Segment| (Reverse(s.levels[1] - s.levels[0]), s.id);
        let candidates = row.len().min(16 * quota);
        row.select_nth_unstable_by_key(candidates - 1, longest_first);
        row[..candidates].sort_unstable_by_key(longest_first);
        let first = self.segments.len();
        for candidate in &row[..candidates] {
            let [birth, death] = candidate.levels;
            let chosen = &self.segments[first..];
            let apart = |other: &Segment| other.levels[1] < birth || death < other.levels[0];
            let is_long = chosen.is_empty() || f64::from(death - birth) >= least_levels;
            if is_long && chosen.len() < quota && chosen.iter().all(apart) {
                self.segments.push(*candidate);
            }
        }
    }

    fn add_links(&mut self, chart: &Chart, window: Window, lanes: &std::ops::Range<u32>) {
        let mut drawn: Vec<_> = self.segments.iter().map(|segment| segment.id).collect();
        drawn.sort_unstable();
        let is_drawn_or_beyond = |link: &Link, end: usize| {
            !lanes.contains(&link.lanes[end]) || drawn.binary_search(&link.bars[end]).is_ok()
        };
        let links = window.during(&chart.links, |link| link.level).iter();
        let links = links.filter(|link| {
            let [a, b] = link.lanes;
            a.min(b) < lanes.end
                && a.max(b) >= lanes.start
                && (self.aggregated == 0 || (0..2).all(|end| is_drawn_or_beyond(link, end)))
        });
        self.links = links.copied().collect();
        let most = if self.aggregated > 0 {
            MAX_LINKS / 8
        } else {
            MAX_LINKS
        };
        if self.links.len() > most {
            self.links.select_nth_unstable_by_key(most, |link| {
                let lengths = link.bars.into_iter().filter_map(|id| chart.segment(id));
                Reverse(lengths.map(|s| s.levels[1] - s.levels[0]).min())
            });
            self.links.truncate(most);
        }
    }
}

impl Density {
    fn new(bars: &[Segment], window: Window, lanes: std::ops::Range<u32>, per_row: u32) -> Self {
        let width = (window.size[0] / DENSITY_CELL_WIDTH).ceil().max(1.0) as usize;
        let height = lanes.len() / per_row as usize;
        let cells_per_level = width as f64 / (window.levels[1] - window.levels[0]);
        let column =
            |level: f64| (((level - window.levels[0]) * cells_per_level) as usize).min(width - 1);
        // Enough for a bar of one level to show.
        let reach = (2.0 / cells_per_level).min(0.25);
        // Each bar adds one where it starts and takes one off where it stops.
        let mut counts = vec![0i32; width * height + 1];
        for bar in bars {
            let row = ((bar.lane - lanes.start) / per_row) as usize * width;
            counts[row + column(f64::from(bar.levels[0]) - reach)] += 1;
            counts[row + column(f64::from(bar.levels[1]) + reach) + 1] -= 1;
        }
        counts.pop();
        for cell in 1..counts.len() {
            counts[cell] += counts[cell - 1];
        }
        let densest = counts.iter().copied().max().unwrap_or(0).max(2) as f32;
        let shade = |&count: &i32| match count {
            0 => 0,
            _ => (90.0 + 165.0 * (count as f32).ln() / densest.ln()) as u8,
        };
        Self {
            levels: window.levels,
            lanes: [lanes.start, lanes.end].map(|lane| f64::from(lane) - 0.5),
            size: [width, height],
            shades: counts.iter().map(shade).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::testing::analyse_masks;
    use crate::analysis::{Dim, Topology};
    use crate::layout::BarOrder;
    use crate::mask::Mask;

    /// 10,000 specks that blink, and one pixel that stays.
    fn blinking() -> Chart {
        let frame = |t: usize| {
            Mask::from_fn(2002, 1, |x, _| {
                x == 2001 || (x < 2000 && x % 2 == 0 && t % 2 == 1)
            })
        };
        let masks: Vec<Mask> = (0..21).map(frame).collect();
        let analysis = analyse_masks(&masks, Topology::default());
        Chart::barcode(&analysis, Dim::Components, BarOrder::Birth, |_| true)
    }

    fn window(lanes: [f64; 2]) -> Window {
        Window {
            levels: [0.0, 40.0],
            lanes,
            size: [800.0, 200.0],
        }
    }

    #[test]
    fn far_out_the_longest_bar_stays_and_the_rest_are_counted() {
        let scene = Scene::new(&blinking(), window([-0.5, 10_000.5]));
        assert!(scene.segments.len() < 200);
        assert!(scene.segments.iter().any(|s| s.levels == [0, 40]));
        assert_eq!(scene.segments.len() + scene.aggregated, 10_001);
        let Density { size, shades, .. } = scene.density.unwrap();
        let last_full_row = &shades[(size[1] - 3) * size[0]..][..size[0]];
        assert!(last_full_row[380] > 0 && last_full_row[200] == 0);
    }

    #[test]
    fn close_up_every_bar_in_the_window_is_drawn() {
        let scene = Scene::new(&blinking(), window([500.0, 520.0]));
        let lanes: Vec<u32> = scene.segments.iter().map(|s| s.lane).collect();
        assert_eq!(lanes, (500..=521).collect::<Vec<_>>());
        assert!(scene.density.is_none());
    }
}
