//! Cutting components where they narrow or dim between two centres.
//!
//! A component's relief is each pixel's distance from the background, weighted by its brightness.
//! Every peak has a basin, and basins join unless the pass between them is deep. Depths are shares
//! of the lower peak, so no size of object is assumed and each component is judged by itself.

mod basins;
mod distance;
mod heights;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use heights::Heights;

use super::filter::blurred;
use super::plane::Plane;
use crate::mask::{Connectivity, Labelling, Mask, Phase, Shape};
use crate::source::Frame;
use basins::Basins;

/// No smaller component can hold two centres.
const LEAST_AREA: u32 = 16;
/// The blurs of distance and of brightness, as shares of a component's radius, and the least in
/// pixels. Less lets the steps of the outline make peaks.
const SMOOTHING: [f32; 2] = [0.1, 0.15];
const LEAST_BLUR: f32 = 0.6;
/// A hole under this share of the radius squared is texture, and would put a ring of peaks round it.
const TEXTURE_HOLE: f32 = 0.3;

/// By how many percent the lesser of two centres must exceed the neck between them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Depth {
    Auto,
    Percent(f64),
}

impl Depth {
    /// Round objects that overlap by two thirds of their width have a neck of 6%, and the outline
    /// of a single one seldom has 3%. What takes learning is ragged, and its seams are deep.
    pub fn percent(self, is_learnt: bool) -> f64 {
        match self {
            Self::Percent(percent) => percent,
            Self::Auto if is_learnt => 18.0,
            Self::Auto => 3.0,
        }
    }
}

/// A number for each piece, from 1, and 0 for the background. Without `percent` nothing is cut.
pub fn pieces(mask: &Arc<Mask>, heights: Option<&Heights>, percent: Option<f64>) -> Frame {
    let (width, height) = (mask.width(), mask.height());
    let labelling = Labelling::new(mask.clone(), Connectivity::Eight);
    let [shapes, _] = labelling.shapes();
    let mut runs = vec![Vec::new(); shapes.len()];
    for y in 0..height {
        for run in labelling.runs(y).filter(|it| it.phase == Phase::Foreground) {
            runs[run.component as usize].push((y, run.columns));
        }
    }
    let (mut numbers, mut count) = (vec![0u32; width * height], 0);
    for (shape, runs) in shapes.iter().zip(runs) {
        let window = Window::around(shape, mask);
        let percent = percent.filter(|_| shape.area >= LEAST_AREA);
        let cut = percent.and_then(|percent| window.cut(&runs, heights, percent));
        for (y, columns) in runs {
            let row = &mut numbers[y * width..][columns.clone()];
            match &cut {
                None => row.fill(count + 1),
                Some((pieces, _)) => {
                    let pieces = &pieces[window.index(columns.start, y)..];
                    (row.iter_mut().zip(pieces))
                        .for_each(|(number, piece)| *number = count + 1 + piece);
                }
            }
        }
        count += cut.map_or(1, |(_, count)| count);
    }
    Frame::from_vec(width, height, numbers)
}

/// The box of a component, with a margin of background where the picture goes on.
struct Window {
    columns: Range<usize>,
    rows: Range<usize>,
}

impl Window {
    fn around(shape: &Shape, mask: &Mask) -> Self {
        let span = |axis: usize, length: usize| {
            usize::from(shape.min[axis]).saturating_sub(1)
                ..length.min(usize::from(shape.max[axis]) + 1)
        };
        Self {
            columns: span(0, mask.width()),
            rows: span(1, mask.height()),
        }
    }

    fn index(&self, x: usize, y: usize) -> usize {
        (y - self.rows.start) * self.columns.len() + x - self.columns.start
    }

    fn mask(&self, runs: &[(usize, Range<usize>)]) -> Mask {
        let (mut builder, left) = (
            Mask::builder(self.columns.len(), self.rows.len()),
            self.columns.start,
        );
        let mut runs = runs.iter().peekable();
        for y in self.rows.clone() {
            while let Some((_, columns)) = runs.next_if(|run| run.0 == y) {
                builder.push_run(columns.start - left, columns.end - left);
            }
            builder.end_row();
        }
        builder.finish()
    }

    /// The piece of each pixel, from 0, and how many there are. `None` if it stays whole.
    fn cut(
        &self,
        runs: &[(usize, Range<usize>)],
        heights: Option<&Heights>,
        percent: f64,
    ) -> Option<(Vec<u32>, u32)> {
        let mut mask = Arc::new(self.mask(runs));
        let (mut distances, mut radius) = distance::to_background(&mask)?;
        if runs.array_windows().any(|[a, b]| a.0 == b.0) {
            let least_hole = (TEXTURE_HOLE * radius * radius) as u32;
            let filled =
                mask.clone()
                    .without_small(Phase::Background, least_hole, Connectivity::Eight);
            if !Arc::ptr_eq(&filled, &mask) {
                (distances, radius) = distance::to_background(&filled)?;
                mask = filled;
            }
        }
        let [distance_blur, brightness_blur] =
            SMOOTHING.map(|it| f64::from(LEAST_BLUR.max(it * radius)));
        let widths = blurred(distances, distance_blur);
        let mut relief = Plane::zeros(mask.width(), mask.height());
        for (y, run) in (0..mask.height()).flat_map(|y| mask.runs(y).map(move |run| (y, run))) {
            relief.row_mut(y)[run.clone()].copy_from_slice(&widths.row(y)[run]);
        }
        if let Some(heights) = heights {
            relief = heights.weigh(
                relief,
                [self.columns.start, self.rows.start],
                brightness_blur,
            );
        }
        Basins::of(&relief, &widths)?.pieces(1.0 + percent as f32 / 100.0, radius)
    }
}

/// Whether some components are clumps of things that are like the others, and like each other.
#[cfg(any(feature = "gui", test))]
pub fn looks_clumped(mask: &Arc<Mask>) -> bool {
    /// Fewer may as well be a few things that are merging.
    const FEWEST_CLUMPS: usize = 3;
    let cut = pieces(mask, None, Some(Depth::Auto.percent(false)));
    let labelling = Labelling::new(mask.clone(), Connectivity::Eight);
    let mut areas = vec![std::collections::BTreeMap::new(); labelling.count(Phase::Foreground)];
    for (y, row) in cut.rows::<u32>().enumerate() {
        for run in labelling.runs(y).filter(|it| it.phase == Phase::Foreground) {
            for same in row[run.columns].chunk_by(|a, b| a == b) {
                *areas[run.component as usize].entry(same[0]).or_insert(0.0) += same.len() as f32;
            }
        }
    }
    areas.retain(|it| it.values().sum::<f32>() >= 2.0 * LEAST_AREA as f32);
    let usual = super::Spread::of(areas.iter().flat_map(|it| it.values().copied())).median();
    let clumps: Vec<_> = areas.iter().filter(|it| it.len() > 1).collect();
    let parts: Vec<f32> = clumps.iter().flat_map(|it| it.values().copied()).collect();
    let alike = parts
        .iter()
        .filter(|&&area| (0.5 * usual..2.0 * usual).contains(&area));
    clumps.len() >= FEWEST_CLUMPS.max(areas.len() / 20) && 4 * alike.count() >= 3 * parts.len()
}

impl FromStr for Depth {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().parse::<f64>() {
            Ok(percent) if percent.is_finite() && percent >= 0.0 => Ok(Self::Percent(percent)),
            _ if text.trim().eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            _ => Err("expected auto, or a depth in percent that is 0 or more".to_owned()),
        }
    }
}

impl Display for Depth {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Percent(percent) => percent.fmt(f),
        }
    }
}

impl TryFrom<String> for Depth {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
            .map_err(|why| format!("separate {text}: {why}"))
    }
}

impl From<Depth> for String {
    fn from(depth: Depth) -> Self {
        depth.to_string()
    }
}
