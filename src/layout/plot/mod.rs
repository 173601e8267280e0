//! Plots of numbers, before the window or a figure draws them.

mod axis;
mod label;
mod measures;

pub use axis::Axis;
pub use label::Label;
pub use measures::{PlotChoice, PlotKind, PlotScope};

use crate::stats::Moments;

/// What a `key` stands for, such as a bar's id, is up to the plot's maker.
#[derive(Clone, Default)]
pub struct Plot {
    pub axes: [Axis; 2],
    pub lines: Vec<Line>,
    /// In the order of their keys. Those of a histogram lie on its foot.
    pub dots: Vec<Dot>,
    pub bins: Vec<Bin>,
    pub means: Vec<Mean>,
    pub series: Vec<Series>,
    /// Where along x something happens.
    pub mark: Option<f64>,
    /// What it shows, and what it leaves out.
    pub caption: String,
}

#[derive(Clone)]
pub struct Line {
    pub key: u32,
    /// From left to right. It breaks where y is NaN.
    pub points: Vec<[f64; 2]>,
    /// Where to look for it in the recording.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub level: usize,
}

#[derive(Clone, Copy)]
pub struct Dot {
    pub key: u32,
    pub at: [f64; 2],
    /// A span's id, or in a study the number of a colour.
    pub tag: u32,
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub level: usize,
}

#[derive(Clone, Copy)]
pub struct Bin {
    pub edges: [f64; 2],
    pub count: usize,
}

#[derive(Clone, Copy)]
pub struct Mean {
    pub x: f64,
    pub moments: Moments,
}

/// Means with their errors.
#[derive(Clone)]
pub struct Series {
    /// The group whose curve it is. Without one, each mean is a group's, and has whiskers.
    pub group: Option<usize>,
    pub is_joined: bool,
    /// From left to right: x, the mean, and its error or NaN.
    pub points: Vec<[f64; 3]>,
}

/// Plots of groups that belong together.
pub struct Poster {
    pub plots: Vec<Plot>,
    /// In the order of their colours.
    pub groups: Vec<String>,
    pub remarks: Vec<String>,
}

impl Plot {
    /// As shares, each mean between the ends of its error.
    pub fn cuts(&self, series: &Series) -> Vec<[[f64; 2]; 3]> {
        series.points.iter().map(|&it| self.cut(it)).collect()
    }

    fn cut(&self, [x, mean, error]: [f64; 3]) -> [[f64; 2]; 3] {
        let error = if error.is_finite() { error } else { 0.0 };
        [-error, 0.0, error].map(|off| self.shares([x, mean + off]))
    }

    /// From 0 to 1 along each axis. What lies beyond them is on their edge.
    pub fn shares(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.axes[axis].share(point[axis]).clamp(0.0, 1.0))
    }

    /// A value on an edge belongs to the bin on its right.
    pub fn bin_of(&self, x: f64) -> usize {
        ((self.axes[0].share(x) * self.bins.len() as f64 + 1e-9) as usize).min(self.bins.len() - 1)
    }

    /// The unbroken parts of a line, as shares.
    pub fn strokes<'a>(&'a self, line: &'a Line) -> impl Iterator<Item = Vec<[f64; 2]>> {
        let parts = line
            .points
            .split(|it| it[1].is_nan())
            .filter(|it| !it.is_empty());
        parts.map(|part| part.iter().map(|&it| self.shares(it)).collect())
    }

    /// At most `most` of the means as shares, each between its two standard deviations.
    pub fn band(&self, most: usize) -> Vec<[[f64; 2]; 3]> {
        let means = self
            .means
            .iter()
            .step_by(self.means.len().div_ceil(most).max(1));
        means
            .map(|it| self.cut([it.x, it.moments.mean(), it.moments.deviation()]))
            .collect()
    }

    /// What it shows, as a table: the headings, and the rows.
    pub fn numbers(&self) -> (Vec<String>, Vec<Vec<f64>>) {
        let [x, y] = [0, 1].map(|axis| &self.axes[axis].title);
        if !self.bins.is_empty() {
            let rows = self
                .bins
                .iter()
                .map(|it| vec![it.edges[0], it.edges[1], it.count as f64]);
            return (
                vec![format!("{x} from"), format!("{x} to"), "count".to_owned()],
                rows.collect(),
            );
        }
        if !self.dots.is_empty() {
            let rows = self
                .dots
                .iter()
                .map(|it| vec![it.tag.into(), it.key.into(), it.at[0], it.at[1]]);
            return (
                ["span_id", "track_id", x, y].map(str::to_owned).into(),
                rows.collect(),
            );
        }
        let rows = self.means.iter().map(|it| {
            vec![
                it.x,
                it.moments.count as f64,
                it.moments.mean(),
                it.moments.deviation(),
            ]
        });
        (
            vec![
                x.clone(),
                "n".to_owned(),
                format!("{y} mean"),
                format!("{y} sd"),
            ],
            rows.collect(),
        )
    }
}
