//! What every format is read into: pictures by index, along named axes.

use std::collections::HashMap;
use std::path::Path;

use super::axis_order::Kind;
use super::colour::Colour;
use super::file::Parsed;
use super::frame::SampleType;
use super::meaning::{Line, Meaning};
use super::options::Channel;
use super::stream::Fetched;
use super::units::Calibration;
use crate::error::{Error, UnchosenAxes};

/// Far above real use, and low enough for arithmetic on plane numbers to be safe.
pub const MAX_PLANES: usize = 1 << 32;
const MAX_CHANNELS: usize = 1 << 16;

pub struct Planes {
    pub contents: Contents,
    pub reader: Box<dyn Reader>,
}

pub trait Reader: Send {
    /// `index` has a place on each axis, and `channel` says what to take from the plane's pixels.
    /// Only a reader of [`Extent::Open`] gives `None`, or is asked for a plane beyond its axis.
    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>>;

    /// Says along which axis the planes will be asked for, and along which they are folded into one
    /// frame. Gives the bytes that the reader will hold.
    fn prepare(&mut self, _along: Option<usize>, _folded: Option<usize>) -> usize {
        0
    }

    /// Why this plane is missing, if it is. Asked on opening, of a reader of [`Extent::Doubtful`].
    fn lacks(&mut self, _index: &[usize]) -> Parsed<Option<String>> {
        Ok(None)
    }

    /// Where the planes of a file each have a scale of their own.
    fn own_line(&self, _index: &[usize]) -> Option<Line> {
        None
    }

    /// See [`super::Source::key_frames`].
    fn key_frames(&self) -> &[usize] {
        &[]
    }
}

#[derive(Clone)]
pub struct Contents {
    /// For people, such as "H.264 video".
    pub format: String,
    /// Of the upright picture.
    pub size: (usize, usize),
    pub colour: Colour,
    /// Of the grey frames.
    pub sample_type: SampleType,
    /// For people, as stored.
    pub sample_name: String,
    /// Those outside the picture, slowest first. Only [`Kind::Single`] comes twice.
    pub axes: Vec<Axis>,
    pub extent: Extent,
    /// Whether `--axes` has had its say already.
    pub is_array: bool,
    /// Whether the colours of a pixel are stored as planes of their own, and so come before Y and X.
    pub has_planar_samples: bool,
    /// Whether a plane holds much from the moment that it is asked for, so that few may wait.
    pub is_serial: bool,
    pub calibration: Calibration,
    /// When planes were taken, by their [`plane_number`].
    pub stamps: HashMap<usize, f64>,
    /// Or else when each time point was, in seconds.
    pub times: Times,
    pub meaning: Meaning,
    /// For each place on the channel axis. Empty unless the file names them.
    pub channel_names: Vec<String>,
    /// The mean rate, where the reader gives each plane its time.
    pub frames_per_second: Option<f64>,
    pub notes: Vec<String>,
}

impl Contents {
    /// A plain sequence of `frames` pictures.
    pub fn new(
        format: &str,
        size: (usize, usize),
        colour: Colour,
        sample_type: SampleType,
        frames: usize,
    ) -> Self {
        Self {
            format: format.to_owned(),
            size,
            colour,
            sample_type,
            sample_name: sample_type.name().to_owned(),
            axes: vec![Kind::Frames.of(frames)],
            extent: Extent::Whole,
            is_array: false,
            has_planar_samples: false,
            is_serial: false,
            calibration: Calibration::default(),
            stamps: HashMap::new(),
            times: Times::default(),
            meaning: Meaning::default(),
            channel_names: Vec::new(),
            frames_per_second: None,
            notes: Vec::new(),
        }
    }

    pub fn axis(&self, kind: Kind) -> Option<usize> {
        self.axes.iter().position(|axis| axis.kind == kind)
    }

    /// Planes and separate samples both count as channels. `None` where there is only one.
    pub fn channel_count(&self) -> Option<usize> {
        Some(self.len(Kind::Channel) * self.colour.separate_channels()).filter(|&count| count > 1)
    }

    /// 1 for an axis that is not there.
    pub fn len(&self, kind: Kind) -> usize {
        self.axis(kind).map_or(1, |axis| self.axes[axis].len)
    }
}

#[derive(Clone, Default)]
pub struct Times {
    pub seconds: Vec<f64>,
    /// What they count from, if that can be held against another file's.
    pub origin: Option<Origin>,
}

#[derive(Clone)]
pub struct Origin {
    /// Empty for real dates. Any other calendar is named with its start, and is like only itself.
    pub calendar: String,
    /// Since 1970, or since that start.
    pub seconds: f64,
}

impl Times {
    pub fn elapsed(seconds: Vec<f64>) -> Self {
        Self {
            seconds,
            origin: None,
        }
    }
}

/// How far the lengths of the axes can be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Planes may be missing, as in a file that is cut short.
    Doubtful,
    /// Only decoding tells where the frames end.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    pub kind: Kind,
    pub len: usize,
}

impl Kind {
    pub fn of(self, len: usize) -> Axis {
        Axis { kind: self, len }
    }
}

/// Checks lengths that a header claims.
pub fn count_planes(axes: &[Axis]) -> Parsed<usize> {
    let planes = (axes.iter()).fold(1usize, |planes, axis| planes.saturating_mul(axis.len));
    let has_few_channels = |axis: &Axis| axis.kind != Kind::Channel || axis.len <= MAX_CHANNELS;
    if (1..=MAX_PLANES).contains(&planes) && axes.iter().all(has_few_channels) {
        return Ok(planes);
    }
    let claims = axes.iter().map(|axis| match axis.kind {
        Kind::Time => format!("{} time points", axis.len),
        Kind::Depth => format!("{} slices", axis.len),
        Kind::Channel => format!("{} channels", axis.len),
        _ => format!("{} frames", axis.len),
    });
    Err(match planes {
        0 => "it has no frames".to_owned(),
        _ => format!("it claims {}", Vec::from_iter(claims).join(", ")),
    })
}

/// A plane's place in the stored order.
pub fn plane_number(axes: &[Axis], index: &[usize]) -> usize {
    (axes.iter().zip(index)).fold(0, |number, (axis, at)| number * axis.len + at)
}

/// The mean rate of `count` frames whose first and last lie `span_seconds` apart.
pub fn mean_rate(count: usize, span_seconds: f64) -> Option<f64> {
    (count > 1 && span_seconds > 0.0).then(|| (count - 1) as f64 / span_seconds)
}

pub type Read<T> = Result<T, Fault>;

/// An [`Error`] that still lacks the input's name.
#[derive(Clone, Debug)]
pub enum Fault {
    Cause(String),
    /// With the number of frames that are good.
    Broken(String, usize),
    Unchosen(Box<UnchosenAxes>),
    /// It has a name already, such as that of a folder's file.
    Named(Box<Error>),
}

impl Fault {
    pub fn at(self, path: &Path) -> Error {
        match self {
            Self::Cause(cause) | Self::Broken(cause, 0) => Error::input(path, cause),
            Self::Broken(cause, good_frames) => Error::BrokenPartWay {
                path: path.to_owned(),
                cause,
                good_frames,
            },
            Self::Unchosen(axes) => Error::AxisUnchosen {
                path: path.to_owned(),
                axes,
            },
            Self::Named(error) => *error,
        }
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Cause(cause)
    }
}

impl From<UnchosenAxes> for Fault {
    fn from(question: UnchosenAxes) -> Self {
        Self::Unchosen(question.into())
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self::Cause(cause.to_owned())
    }
}
