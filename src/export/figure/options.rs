//! What a figure shows, and how large.

use crate::analysis::{BarId, Dim, Sweep};
use crate::compare::Comparison;
use crate::error::{Error, Result};
use crate::layout::{BarOrder, Colours, FormigramStyle, PlotChoice, Stage, TimeUnit};
use crate::shared::Shared;

/// By the definition of a CSS pixel.
pub const PIXELS_PER_INCH: f64 = 96.0;

/// In CSS pixels.
const SIDES: std::ops::RangeInclusive<f64> = 32.0..=20_000.0;
const MAX_PIXEL_SIDE: f64 = 30_000.0;
const MAX_PIXELS: f64 = 250e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum FigureKind {
    /// A bar for each component and hole
    Barcode,
    /// The persistence diagram: death against birth
    Diagram,
    /// How many components and holes there are over time
    Betti,
    /// The graph of splits and merges; components unless --dim 1
    Formigram,
    /// A strip of frames with coloured components, or holes with --dim 1
    Frames,
    /// Frames, formigram and barcode on one time axis
    Overview,
    /// Time as a shape: each component as a tube through the stacked frames
    Spacetime,
    /// The components of one volume, or its cavities with --dim 2, as shaded bodies; see --at and --turn
    Volume,
    /// How many components and holes there are over time and threshold
    Sweep,
    /// A measure over time, around events, as a histogram or against another; see --of
    Measure,
    #[value(skip)]
    Comparison,
}

impl FigureKind {
    /// All that one analysis is enough for.
    #[cfg(any(feature = "gui", test))]
    pub const ALL: [Self; 7] = [
        Self::Barcode,
        Self::Diagram,
        Self::Betti,
        Self::Formigram,
        Self::Frames,
        Self::Overview,
        Self::Spacetime,
    ];

    /// As on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Barcode => "barcode",
            Self::Diagram => "diagram",
            Self::Betti => "betti",
            Self::Formigram => "formigram",
            Self::Frames => "frames",
            Self::Overview => "overview",
            Self::Spacetime => "spacetime",
            Self::Volume => "volume",
            Self::Sweep => "sweep",
            Self::Measure => "measure",
            Self::Comparison => "comparison",
        }
    }

    /// In CSS pixels; 672 is seven inches, the width of a journal's page.
    pub fn default_size(self) -> [f64; 2] {
        match self {
            Self::Barcode => [672.0, 432.0],
            Self::Diagram => [432.0, 464.0],
            Self::Betti => [672.0, 288.0],
            Self::Formigram => [672.0, 384.0],
            Self::Measure | Self::Volume => [480.0, 360.0],
            Self::Frames => [672.0, 320.0],
            Self::Overview => [672.0, 768.0],
            Self::Spacetime | Self::Sweep => [672.0, 480.0],
            Self::Comparison => [672.0, 624.0],
        }
    }

    /// Such a figure asks for pictures, and its analysis must have kept its masks.
    pub fn shows_frames(self) -> bool {
        matches!(self, Self::Frames | Self::Overview | Self::Spacetime)
    }

    /// The least room that its parts need. A smaller figure shrinks as a whole, text included.
    pub(super) fn least_room(self) -> [f64; 2] {
        match self {
            Self::Barcode | Self::Spacetime | Self::Volume => [300.0, 220.0],
            Self::Diagram => [260.0, 240.0],
            Self::Betti | Self::Formigram | Self::Measure => [280.0, 160.0],
            Self::Frames => [240.0, 110.0],
            Self::Sweep => [360.0, 280.0],
            Self::Overview | Self::Comparison => [320.0, 460.0],
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Background {
    #[default]
    White,
    Dark,
    /// With dark text, for a light page
    Transparent,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FigureOptions {
    pub kind: FigureKind,
    /// In CSS pixels.
    pub size: [f64; 2],
    /// A PNG's pixels per CSS pixel. It also sets how finely frames are sampled in any format.
    pub scale: f64,
    pub title: String,
    /// The time range. It may reach beyond the analysis.
    pub levels: Option<[f64; 2]>,
    pub highlighted: Vec<BarId>,
    /// Of the formigram and the frames.
    pub dim: Dim,
    pub unit: TimeUnit,
    pub order: BarOrder,
    pub style: FormigramStyle,
    /// The formigram shows only the highlighted bars and their neighbours, if there are any.
    pub focus: bool,
    pub background: Background,
    /// How many frames to show; by default as many as suit the size.
    pub panels: Option<usize>,
    /// By default, each bar's own.
    pub colours: Option<Shared<Colours>>,
    /// In spacetime and volume: the level that is shown, and the turn and tilt in degrees.
    pub level: usize,
    pub turn: [f64; 2],
    /// For the kinds of these names.
    pub plot: PlotChoice,
    pub sweep: Option<Shared<Sweep>>,
    pub comparison: Option<Shared<Comparison>>,
}

impl FigureOptions {
    pub fn new(kind: FigureKind) -> Self {
        Self {
            kind,
            size: kind.default_size(),
            scale: 300.0 / PIXELS_PER_INCH,
            title: String::new(),
            levels: None,
            highlighted: Vec::new(),
            dim: Dim::default(),
            unit: TimeUnit::default(),
            order: BarOrder::default(),
            style: FormigramStyle::default(),
            focus: false,
            background: Background::default(),
            panels: None,
            colours: None,
            level: 0,
            turn: Stage::TURN,
            plot: PlotChoice::default(),
            sweep: None,
            comparison: None,
        }
    }

    /// Fails if no format can have this size.
    pub fn check_size(&self) -> Result<()> {
        if self.size.iter().all(|side| SIDES.contains(side)) {
            return Ok(());
        }
        let [width, height] = self.size.map(f64::round);
        Err(Error::Usage(format!(
            "a figure cannot be {width}x{height}: each side must be from {} to {} pixels at 96 dpi",
            SIDES.start(),
            SIDES.end()
        )))
    }
}

/// The size of a PNG, or why there can be none.
pub fn pixel_size(size: [f64; 2], scale: f64) -> Result<[usize; 2]> {
    let [width, height] = size.map(|side| (side * scale).round());
    let fits = |side| (1.0..=MAX_PIXEL_SIDE).contains(side);
    if fits(&width) && fits(&height) && width * height <= MAX_PIXELS {
        return Ok([width as usize, height as usize]);
    }
    Err(Error::Usage(format!(
        "a PNG cannot be {width}x{height}: it has from 1 to {MAX_PIXEL_SIDE} pixels a side and at \
         most {} million in all. SVG and PDF are sharp at any size",
        MAX_PIXELS / 1e6
    )))
}
