//! The one error type. Its messages are for users. They name a setting as `--name`, which each
//! front may spell its own way.

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}", path.display())]
    Input { path: PathBuf, cause: String },

    #[error("cannot write {}: {cause}", path.display())]
    Output { path: PathBuf, cause: String },

    #[error(
        "{}: its source {} is missing. If it has moved, give its new place with --source PATH",
        workspace.display(),
        path.display()
    )]
    SourceMissing { workspace: PathBuf, path: PathBuf },

    /// A setting that is wrong whatever the input.
    #[error("{0}")]
    Setting(String),

    /// A request that cannot be meant, such as an output with the wrong extension.
    #[error("{0}")]
    Usage(String),

    /// A stack has more axes than one run of frames; the window turns this into a question.
    #[error("{}: {axes}", path.display())]
    AxisUnchosen {
        path: PathBuf,
        axes: Box<UnchosenAxes>,
    },

    /// The input breaks after at least one whole frame.
    #[error(
        "{}: {cause}. Only the first {good_frames} frame(s) are good; use --frames :{good_frames} to analyse just those",
        path.display()
    )]
    BrokenPartWay {
        path: PathBuf,
        cause: String,
        good_frames: usize,
    },

    #[error(
        "{}: the analysis needs more than {} MB after {frames_done} frame(s). {glut}",
        path.display(),
        limit_bytes.div_ceil(1 << 20)
    )]
    OutOfMemory {
        path: PathBuf,
        limit_bytes: usize,
        frames_done: usize,
        glut: Glut,
    },

    #[error(
        "{}: this needs more than {} MB, as its frames of {}x{} take {} MB to work on. {glut}",
        path.display(),
        limit_bytes >> 20,
        size[0],
        size[1],
        needed_bytes.div_ceil(1 << 20)
    )]
    FramesTooLarge {
        path: PathBuf,
        size: [usize; 2],
        needed_bytes: usize,
        limit_bytes: usize,
        glut: Glut,
    },

    #[error("cancelled")]
    Cancelled,
}

/// What there is too much of for the memory, and what helps against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Glut {
    #[error(
        "Noise makes very many tiny features: try --blur or --min-area, or else --crop, --frames or a higher --max-memory"
    )]
    Noise,
    #[error("It has very many labelled objects: try --crop, --frames or a higher --max-memory")]
    Labels,
    #[error(
        "Very many objects would be held through long gaps: try a lower --bridge, or else --min-area or a higher --max-memory"
    )]
    Bridging,
    #[error("Try a higher --max-memory, or else --crop, a fixed --threshold or fewer filters")]
    Pixels,
    #[error(
        "Its chunks each span many frames, which must be unpacked together: try a higher --max-memory, or save it in chunks of few frames"
    )]
    Chunks,
    #[error("The figure's picture needs the rest: try a smaller figure or a higher --max-memory")]
    Figure,
}

impl Error {
    pub fn input(path: &Path, cause: impl Display) -> Self {
        Self::Input {
            path: path.to_owned(),
            cause: without_code(cause),
        }
    }

    pub fn output(path: &Path, cause: impl Display) -> Self {
        Self::Output {
            path: path.to_owned(),
            cause: without_code(cause),
        }
    }
}

/// The system's messages end in a number that tells users nothing.
fn without_code(cause: impl Display) -> String {
    let text = cause.to_string();
    let code = text.rfind(" (os error ").filter(|_| text.ends_with(')'));
    text[..code.unwrap_or(text.len())].to_owned()
}

/// The choices that an input still needs. At least one is set, and answers may raise further ones.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UnchosenAxes {
    /// The paths of the arrays to choose from.
    pub datasets: Vec<String>,
    /// How many images or stage positions there are to choose from.
    pub series: Option<usize>,
    /// A shape whose axes must be named, and letters that would fit it.
    pub shape_and_example: Option<(Vec<usize>, &'static str)>,
    /// How many channels there are to choose from.
    pub channels: Option<usize>,
    /// How many slices and time points there are; one of the two axes must be fixed.
    pub slices_and_times: Option<(usize, usize)>,
    /// Whole sentences on what the choices stand for, or on another way out.
    pub advice: Option<String>,
}

impl Display for UnchosenAxes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let channel = self.channels.map(|count| {
            format!(
                "it has {count} channels: choose one with --channel N (0 to {})",
                count - 1
            )
        });
        let axis = self.slices_and_times.map(|(slices, times)| {
            format!(
                "it has {slices} slices at each of {times} time points: run along time with \
                 --slice N (0 to {}), or along depth with --time N (0 to {}), or take whole volumes with --volume",
                slices - 1,
                times - 1
            )
        });
        let dataset = (!self.datasets.is_empty()).then(|| {
            const MAX_LISTED: usize = 12;
            let count = self.datasets.len();
            let paths = self.datasets[..count.min(MAX_LISTED)].join(", ");
            let more = if count > MAX_LISTED {
                ", and so on"
            } else {
                ""
            };
            format!("it has {count} array(s): choose one with --dataset PATH ({paths}{more})")
        });
        let series = self.series.map(|count| {
            let last = count - 1;
            format!("it has {count} images, such as stage positions: choose one with --series N (0 to {last})")
        });
        let order = self.shape_and_example.as_ref().map(|(shape, example)| {
            format!("its shape is {shape:?}: name its axes, slowest first, with --axes such as {example}")
        });
        let questions = [dataset, series, order, channel, axis]
            .into_iter()
            .flatten();
        f.write_str(&Vec::from_iter(questions).join("; and "))?;
        self.advice
            .iter()
            .try_for_each(|advice| write!(f, ". {advice}"))
    }
}
