//! The box of stacked frames, or of a volume's slices, as it is seen from one side, without perspective.

use super::{TimeUnit, Tubes, length_text, time_ticks};
use crate::analysis::Recording;

/// Of the time axis, where the picture's longer side is 1.
const LENGTH: f64 = 1.7;

type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    /// Where a step in level, x and y goes: right, down and towards the eye.
    pub(super) steps: [[f64; 3]; 3],
    origin: [f64; 3],
    /// The least and the greatest level, x and y.
    bounds: [[f64; 2]; 3],
    /// How long one of the picture's pixels is.
    pub(super) pixel: f64,
    /// And how long a point of the screen or the page.
    pub(super) point: f64,
}

pub struct Tick {
    /// Across the floor.
    pub line: [Point; 2],
    pub place: Point,
    pub label: String,
}

impl Stage {
    /// The first frame is then a backdrop on the left, out of which the tubes grow.
    pub const TURN: [f64; 2] = [32.0, 18.0];

    /// At a `zoom` of 1 it fills `size`, less the `margins` on each side.
    pub fn new(tubes: &Tubes, turn: [f64; 2], size: Point, margins: Point, zoom: f64) -> Self {
        let (region, [first, last]) = (tubes.region, tubes.levels);
        let bounds = [
            [first, last.max(first + 1)],
            [region.x, region.x + region.width],
            [region.y, region.y + region.height],
        ]
        .map(|ends| ends.map(|it| it as f64));
        let longer_side = region.width.max(region.height) as f64;
        let level = LENGTH * longer_side / (bounds[0][1] - bounds[0][0]);
        Self::fitted(bounds, [level, 1.0, 1.0], turn, size, margins, zoom)
    }

    /// Slices take the place of levels. With no turn it is seen as its slices are, the first in front.
    pub fn of_volume(
        recording: &Recording,
        turn: [f64; 2],
        size: Point,
        margins: Point,
        zoom: f64,
    ) -> Self {
        let (region, [width, height, depth]) = (recording.region, recording.sides());
        let bounds = [
            [0, depth],
            [region.x, region.x + width],
            [region.y, region.y + height],
        ];
        let [x, y, z] = recording.settings.units.proportions(&recording.info);
        let bounds = bounds.map(|ends| ends.map(|it| it as f64));
        Self::fitted(
            bounds,
            [-z, x, y],
            [turn[0] + 90.0, turn[1]],
            size,
            margins,
            zoom,
        )
    }

    /// `lengths` are those of a step along each axis, in pixels.
    fn fitted(
        bounds: [[f64; 2]; 3],
        lengths: [f64; 3],
        turn: [f64; 2],
        size: Point,
        margins: Point,
        zoom: f64,
    ) -> Self {
        let spans = bounds.map(|[low, high]| high - low);
        let [(sin, cos), (rise, run)] = turn.map(|it| it.to_radians().sin_cos());
        let directions = [[cos, 0.0, sin], [sin, 0.0, -cos], [0.0, 1.0, 0.0]];
        let steps = [0, 1, 2].map(|axis| {
            let [x, y, z] = directions[axis].map(|it| it * lengths[axis]);
            [x, y * run + z * rise, z * run - y * rise]
        });
        let extent = |axis: usize| {
            (0..3)
                .map(|it| steps[it][axis].abs() * spans[it])
                .sum::<f64>()
        };
        let fit = |axis: usize| (size[axis] - 2.0 * margins[axis]).max(1.0) / extent(axis);
        let scale = zoom * fit(0).min(fit(1));
        let steps = steps.map(|step| step.map(|it| it * scale));
        let middle = |axis: usize| {
            (0..3)
                .map(|it| steps[it][axis] * bounds[it][0].midpoint(bounds[it][1]))
                .sum::<f64>()
        };
        let origin = [
            size[0] / 2.0 - middle(0),
            size[1] / 2.0 - middle(1),
            -middle(2),
        ];
        Self {
            steps,
            origin,
            bounds,
            pixel: scale,
            point: 1.0,
        }
    }

    pub fn magnified(self, factor: f64) -> Self {
        Self {
            steps: self.steps.map(|step| step.map(|it| it * factor)),
            origin: self.origin.map(|it| it * factor),
            pixel: self.pixel * factor,
            point: self.point * factor,
            ..self
        }
    }

    /// From level, x and y to right, down and towards the eye.
    pub fn place(&self, at: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|axis| {
            self.origin[axis] + (0..3).map(|it| self.steps[it][axis] * at[it]).sum::<f64>()
        })
    }

    fn flat(&self, at: [f64; 3]) -> Point {
        let [x, y, _] = self.place(at);
        [x, y]
    }

    /// Its bits choose the greatest level, x and y.
    fn corner(&self, bits: usize) -> [f64; 3] {
        std::array::from_fn(|axis| self.bounds[axis][bits >> axis & 1])
    }

    fn nearest_corner(&self) -> usize {
        (0..3)
            .map(|axis| usize::from(self.steps[axis][2] > 0.0) << axis)
            .sum()
    }

    fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        (0..8).flat_map(|from| {
            [1, 2, 4]
                .into_iter()
                .filter(move |bit| from & bit == 0)
                .map(move |bit| [from, from | bit])
        })
    }

    /// All but the three that would cross in front of the tubes.
    pub fn far_edges(&self) -> impl Iterator<Item = [Point; 2]> {
        let far = self
            .edges()
            .filter(|ends| !ends.contains(&self.nearest_corner()));
        far.map(|ends| ends.map(|it| self.flat(self.corner(it))))
    }

    /// The edge along an axis that lies furthest out in a direction, and the way out from it.
    fn outer_edge(&self, axis: usize, towards: Point) -> ([usize; 2], Point) {
        let [x, y, _] = self.steps[axis];
        let across = if x.hypot(y) > 1e-9 {
            [-y, x].map(|it| it / x.hypot(y))
        } else {
            [0.0, 1.0]
        };
        let dot = |a: Point, b: Point| a[0] * b[0] + a[1] * b[1];
        let out = across.map(|it| it * dot(across, towards).signum());
        let reach = |ends: &[usize; 2]| dot(self.flat(self.corner(ends[0])), out);
        let along = self.edges().filter(|ends| ends[0] ^ ends[1] == 1 << axis);
        (
            along
                .max_by(|a, b| reach(a).total_cmp(&reach(b)))
                .unwrap_or_default(),
            out,
        )
    }

    /// The corners of a volume's slice, in order.
    #[cfg(feature = "gui")]
    pub fn slice(&self, z: usize) -> [Point; 4] {
        [0, 2, 6, 4].map(|it| self.flat([z as f64 + 0.5, self.corner(it)[1], self.corner(it)[2]]))
    }

    /// The centre and the words of the title of each of a volume's axes.
    pub fn volume_titles(&self, recording: &Recording) -> [(Point, String); 3] {
        let proportions = recording.settings.units.proportions(&recording.info);
        let outward = [
            ("x", 1, [0.0, 1.0]),
            ("y", 2, [-1.0, 0.0]),
            ("z", 0, [0.5, 1.0]),
        ];
        [0, 1, 2].map(|axis| {
            let ((name, own, towards), pixels) = (
                outward[axis],
                recording.sides()[axis] as f64 * proportions[axis],
            );
            (
                self.beside(own, towards, [40.0, 14.0]),
                format!("{name}: {}", length_text(recording.pixel_um(), 0, pixels)),
            )
        })
    }

    /// Beyond the middle of the outer edge along an axis.
    fn beside(&self, axis: usize, towards: Point, gap: Point) -> Point {
        let (ends, out) = self.outer_edge(axis, towards);
        let [from, to] = ends.map(|it| self.flat(self.corner(it)));
        [0, 1].map(|it| from[it].midpoint(to[it]) + gap[it] * out[it])
    }

    pub fn time_axis(&self) -> [Point; 2] {
        self.outer_edge(0, [0.0, 1.0])
            .0
            .map(|it| self.flat(self.corner(it)))
    }

    pub fn ticks(&self, recording: &Recording, unit: TimeUnit) -> Vec<Tick> {
        let (([start, _], out), [from, to]) = (self.outer_edge(0, [0.0, 1.0]), self.time_axis());
        let room = (to[0] - from[0]).hypot(to[1] - from[1]);
        let ticks = time_ticks(recording, unit, self.bounds[0], (room / 50.0) as usize).into_iter();
        let ticks = ticks.map(|tick| {
            let line = [start, start ^ 2]
                .map(|it| self.flat([tick.level, self.corner(it)[1], self.corner(it)[2]]));
            let place = [line[0][0] + 18.0 * out[0], line[0][1] + 10.0 * out[1]];
            Tick {
                line,
                place,
                label: tick.label,
            }
        });
        ticks.collect()
    }

    /// The centre and the words of each axis's title.
    pub fn titles(&self, recording: &Recording, time: String) -> [(Point, String); 3] {
        let side = |axis: usize| {
            let pixels = self.bounds[axis][1] - self.bounds[axis][0];
            length_text(recording.pixel_um(), axis - 1, pixels)
        };
        let titles = [
            (0, [0.0, 1.0], [60.0, 29.0], time),
            (1, [-0.5, -1.0], [34.0, 14.0], side(1)),
            (2, [-1.0, 0.0], [28.0, 12.0], side(2)),
        ];
        titles.map(|(axis, towards, gap, words)| (self.beside(axis, towards, gap), words))
    }
}
