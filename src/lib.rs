//! Exact zigzag persistence of video and image stacks.
//!
//! Formiscope thresholds frames, and finds how their components and holes appear, split, merge and
//! vanish. Make a [`Request`] from a file or from frames, set options, and run it to get a
//! [`Barcode`].
//!
//! ```
//! use formiscope::{Event, Frame, Request};
//!
//! // A row of pixels breaks in two.
//! let frames = [[9u8, 9, 9, 9], [9, 9, 0, 9]].map(|row| Frame::new(4, 1, row.to_vec()));
//! let frames = frames.into_iter().collect::<Result<Vec<_>, _>>()?;
//! let barcode = Request::from_frames(frames)?.set("threshold", 5)?.run()?;
//!
//! let piece = barcode.bars().find(|bar| bar.birth_event == Event::Splits).unwrap();
//! assert_eq!((piece.birth_level, piece.death_level), (2, 2));
//! assert_eq!(barcode.pixels(piece.id, 2), [[3, 0]]);
//! # Ok::<(), formiscope::Error>(())
//! ```
//!
//! Level 2i is the ith analysed frame, and level 2i + 1 lies between it and the next. [`zigzag`]
//! has the decomposition alone, for formigrams that do not come from pixels.

mod analysis;
#[cfg(feature = "gui")]
mod app;
mod assets;
mod cli;
mod compare;
mod correct;
mod encode;
mod error;
mod export;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod internals;
mod job;
mod layout;
mod library;
mod lineage;
mod lock;
mod mask;
mod options;
#[cfg(feature = "python")]
mod python;
mod real_path;
mod request;
mod segment;
mod shared;
mod sheet;
mod source;
mod stats;
mod study;
mod synth;
mod text;
mod tune;
mod workers;
mod workspace;
pub mod zigzag;

pub use analysis::{Dim, Event};
pub use job::{Monitor, Progress};
pub use library::{Bar, Barcode, Carrier, Error, Frame, Pixel, Request};

/// The `formiscope` program itself; not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    #[cfg(feature = "gui")]
    return cli::run(app::run);
    #[cfg(not(feature = "gui"))]
    cli::run(|_, _| {
        let why = "this build has no window, as it lacks the gui feature; see formiscope --help for its commands";
        Err(error::Error::Setting(why.to_owned()))
    })
}
