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
    AxisUnchosen { path: PathBuf, axes: UnchosenAxes },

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
        "{}: the analysis needs more than {} MB after {frames_done} frame(s). Noise makes very many tiny features: \
         try --blur or --min-area, or else --crop, --frames or a higher --max-memory",
        path.display(),
        limit_bytes.div_ceil(1 << 20)
    )]
    OutOfMemory {
        path: PathBuf,
        limit_bytes: usize,
        frames_done: usize,
    },

    #[error(
        "{}: this needs more than {} MB, as its frames of {}x{} take {} MB to work on: \
         try a higher --max-memory, or else --crop, a fixed --threshold or fewer filters",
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
    },

    #[error("cancelled")]
    Cancelled,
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

/// The choices that a stack still needs. At least one is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnchosenAxes {
    /// How many channels there are to choose from.
    pub channels: Option<usize>,
    /// How many slices and time points there are; one of the two axes must be fixed.
    pub slices_and_times: Option<(usize, usize)>,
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
                 --slice N (0 to {}), or along depth with --time N (0 to {})",
                slices - 1,
                times - 1
            )
        });
        let questions: Vec<String> = channel.into_iter().chain(axis).collect();
        f.write_str(&questions.join("; and "))
    }
}
