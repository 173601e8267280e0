//! Exact zigzag persistence of binary video.
//!
//! This is the library behind the `formiscope` program. Its public part is [`zigzag`], the
//! decomposition of a formigram into bars.

// Each front uses its own share of the crate, so only a build with all of them can tell what is unused.
#![cfg_attr(
    not(all(
        feature = "gui",
        feature = "video",
        feature = "python",
        feature = "bench"
    )),
    allow(dead_code, unused_imports)
)]

mod analysis;
#[cfg(feature = "gui")]
mod app;
mod assets;
mod cli;
mod encode;
mod error;
mod export;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod internals;
mod layout;
mod mask;
#[cfg(feature = "python")]
mod python;
mod segment;
mod source;
mod synth;
mod workspace;
pub mod zigzag;

/// The `formiscope` program itself; not part of the library's interface.
#[doc(hidden)]
pub use cli::run as run_command_line;
