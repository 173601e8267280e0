//! The command line.

mod barcode;
mod common;
mod compare;
mod export;
mod figure;
mod flags;
mod info;
mod manual;
mod outputs;
#[cfg(unix)]
mod signals;
mod study;
mod synth;
mod terminal;
mod tune;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::options::Options;
use terminal::with_progress;

/// See how the components and holes of a video appear, split, merge and vanish.
///
/// With no command, opens the window.
#[derive(Parser)]
#[command(name = "formiscope", version, args_conflicts_with_subcommands = true)]
#[command(args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[arg(help = common::INPUT_HELP, default_value = crate::synth::SAMPLE_NAME)]
    input: PathBuf,
    #[command(flatten)]
    options: Options,
    /// No notes; warnings and errors stay
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Compute the zigzag barcode of one input, or of many
    Barcode(barcode::Arguments),
    /// Describe an input: size, frames, sample type, axes, rate and automatic threshold
    Info(info::Arguments),
    /// Choose the segmentation and the corrections for an input, and print them as options
    Tune(tune::Arguments),
    /// Print the bottleneck distance between two barcodes, and match their bars
    Compare(Box<compare::Arguments>),
    /// Compare groups of recordings: tables, tests and a figure
    Study(study::Arguments),
    /// Draw a figure for a paper, as .svg, .pdf or .png
    Figure(Box<figure::Arguments>),
    /// Write tracks, Betti curves, labels, the formigram and more to a file
    #[command(
        subcommand,
        subcommand_value_name = "KIND",
        subcommand_help_heading = "Kinds"
    )]
    Export(export::Kind),
    /// Make footage of bouncing discs, for trials and benchmarks
    Synth(synth::Arguments),
    /// Write the man pages into a folder
    Manual(manual::PagesArguments),
    /// Print the script that lets a shell complete commands and options
    Completions(manual::CompletionsArguments),
}

/// clap takes a mistyped command for the window's INPUT, and then blames the next word.
fn clarified(error: clap::Error) -> clap::Error {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    let first = terminal::printable(first.display());
    let mut command = Arguments::command();
    let is_stray = error.get(ContextKind::InvalidSubcommand).is_some()
        || (error.kind() == ErrorKind::UnknownArgument
            && error.get(ContextKind::SuggestedArg).is_none());
    if !is_stray || first.starts_with('-') || command.find_subcommand(&first).is_some() {
        return error;
    }
    let blamed =
        [ContextKind::InvalidSubcommand, ContextKind::InvalidArg].map(|kind| error.get(kind));
    let Some(blamed) = blamed.into_iter().flatten().next() else {
        return error;
    };
    let names: Vec<_> = command
        .get_subcommands()
        .map(|it| it.get_name().to_owned())
        .collect();
    let text = format!(
        "'{first}' is not a command, so it would be opened in the window, which has no use for '{blamed}'. \
         The commands are: {}",
        names.join(", ")
    );
    command.error(error.kind(), text)
}

/// Exit status 0 is done, 1 failed, and 2 wrong usage.
pub fn run(open_window: fn(&Path, &Options) -> Result<()>) -> ExitCode {
    let arguments = Arguments::try_parse().unwrap_or_else(|error| {
        // The message quotes arguments, so it is made again from ones that are safe to show.
        let shown = std::env::args_os().map(|word| terminal::printable(word.display()));
        clarified(Arguments::try_parse_from(shown).err().unwrap_or(error)).exit()
    });
    #[cfg(unix)]
    signals::clean_up_on_signals();
    terminal::HIDES_NOTES.store(arguments.quiet, std::sync::atomic::Ordering::Relaxed);
    let outcome = match &arguments.command {
        None => open_window(&arguments.input, &arguments.options),
        Some(Command::Barcode(arguments)) => barcode::run(arguments),
        Some(Command::Info(arguments)) => info::run(arguments),
        Some(Command::Compare(arguments)) => compare::run(arguments),
        Some(Command::Tune(arguments)) => tune::run(arguments),
        Some(Command::Figure(arguments)) => with_progress(|it| figure::run(arguments, it)),
        Some(Command::Export(kind)) => export::run(kind),
        Some(Command::Study(arguments)) => study::run(arguments),
        Some(Command::Synth(arguments)) => synth::run(arguments),
        Some(Command::Manual(arguments)) => manual::write_pages(arguments),
        Some(Command::Completions(arguments)) => manual::print_completions(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::report(&error);
            ExitCode::from(if matches!(error, Error::Usage(_)) {
                2
            } else {
                1
            })
        }
    }
}
