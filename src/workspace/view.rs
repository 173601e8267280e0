//! How the window was showing an analysis. None of it changes a result.

use serde::{Deserialize, Serialize};

use crate::analysis::Dim;
use crate::layout::{
    BarOrder, ColourBy, FormigramStyle, PictureStyle, PlotChoice, Stage, TimeUnit,
};
use crate::segment::Tones;

pub const GAMMAS: [f64; 2] = [0.1, 5.0];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct View {
    /// The playhead.
    pub level: usize,
    /// Whether the playhead stops at in-between levels.
    pub show_between: bool,
    /// The first and last level to play over and over.
    pub loop_levels: Option<[usize; 2]>,
    /// A multiple of the footage's own rate.
    pub speed: f64,
    /// Which the frames and the formigram show.
    pub dim: Dim,

    /// Components over the picture, rather than beside it.
    pub overlay: bool,
    pub opacity: f32,
    pub outlines: bool,
    /// Every component trails its recent path.
    pub tails: bool,
    /// `None` fits the picture.
    pub camera: Option<Camera>,

    /// The part of the time axis in view; `None` is all of it.
    pub levels: Option<[f64; 2]>,
    /// The lanes in view, for each dimension.
    pub formigram_lanes: [Option<[f64; 2]>; 2],
    pub barcode_lanes: [Option<[f64; 2]>; 2],
    pub unit: TimeUnit,
    pub order: BarOrder,
    /// The formigram shows only the selected bar and its neighbours.
    pub focus: bool,
    pub style: FormigramStyle,
    /// Lanes show every vertex and arrow, once there is room.
    pub beads: bool,
    /// The formigram shows only what comes into the part of the picture in view.
    pub follow: bool,
    pub show_formigram: bool,
    pub show_barcode: bool,
    pub show_betti: bool,
    pub colour_by: ColourBy,

    /// The values shown as black and as white; `None` takes them from the input.
    pub contrast: Option<(f64, f64)>,
    pub gamma: f64,
    pub picture: PictureStyle,
    pub only_selected: bool,
    /// Time as a shape stands beside the picture.
    pub show_shape: bool,
    /// How it is turned and tilted, in degrees.
    pub turn: [f64; 2],
    pub plot: PlotChoice,
    /// The voxel in which a volume's three sections meet; `None` is its middle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cursor: Option<[usize; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Camera {
    /// In picture pixels.
    pub centre: [f64; 2],
    pub points_per_pixel: f64,
}

impl Default for View {
    fn default() -> Self {
        Self {
            level: 0,
            show_between: false,
            loop_levels: None,
            speed: 1.0,
            dim: Dim::Components,
            overlay: false,
            opacity: 0.4,
            outlines: true,
            tails: false,
            camera: None,
            levels: None,
            formigram_lanes: [None; 2],
            barcode_lanes: [None; 2],
            unit: TimeUnit::Frames,
            order: BarOrder::Birth,
            focus: false,
            style: FormigramStyle::Rivers,
            beads: false,
            follow: false,
            show_formigram: true,
            show_barcode: true,
            show_betti: false,
            colour_by: ColourBy::Identity,
            contrast: None,
            gamma: 1.0,
            picture: PictureStyle::Grey,
            only_selected: false,
            show_shape: false,
            turn: Stage::TURN,
            plot: PlotChoice::default(),
            cursor: None,
        }
    }
}

impl View {
    /// `own` are those that suit the input.
    pub fn tones(&self, own: Tones) -> Tones {
        Tones {
            range: self.contrast.unwrap_or(own.range),
            gamma: self.gamma,
            are_labels: own.are_labels && self.picture == PictureStyle::Colour,
            composite: own.composite,
        }
    }

    /// Brings everything into range for footage of `level_count` levels. A saved view may have
    /// been edited, or made for a source that has since changed.
    pub fn fit_to(&mut self, level_count: usize) {
        let last = level_count - 1;
        let is_range = |[low, high]: &[f64; 2]| (1e-3..1e12).contains(&(high - low));
        self.level = self.level.min(last);
        self.loop_levels = self
            .loop_levels
            .filter(|&[first, end]| first < end && end <= last);
        self.levels = self
            .levels
            .filter(|range| is_range(range) && range[0] < last as f64);
        for lanes in self
            .formigram_lanes
            .iter_mut()
            .chain(&mut self.barcode_lanes)
        {
            *lanes = lanes.filter(is_range);
        }
        self.camera = self.camera.filter(|camera| {
            (1e-4..1e4).contains(&camera.points_per_pixel)
                && camera.centre.iter().all(|c| c.abs() < 1e6)
        });
        self.contrast
            .take_if(|&mut (black, white)| !(white - black).is_normal() || white < black);
        if !(GAMMAS[0]..=GAMMAS[1]).contains(&self.gamma) {
            self.gamma = 1.0;
        }
        if !self.turn.iter().all(|it| it.is_finite()) {
            self.turn = Stage::TURN;
        }
        self.plot.alignment.around = self.plot.alignment.around.max(1);
        if !(0.01..=100.0).contains(&self.speed) {
            self.speed = 1.0;
        }
        if !(0.0..=1.0).contains(&self.opacity) {
            self.opacity = Self::default().opacity;
        }
    }
}
