//! The command line.

mod barcode;
mod info;
mod input;
mod options;
mod terminal;
mod window;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// See how the components and holes of a video appear, split, merge and vanish.
///
/// With no command, opens the window.
#[derive(Debug, Parser)]
#[command(name = "formiscope", version, args_conflicts_with_subcommands = true)]
#[command(args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::WindowArguments,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Compute the zigzag barcode
    Barcode(barcode::Arguments),
    /// Describe an input: size, frames, sample type, axes, rate and automatic threshold
    Info(info::Arguments),
}

/// Exit status 0 is done, 1 failed, and 2 wrong usage.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match &arguments.command {
        None => window::run(&arguments.window),
        Some(Command::Barcode(arguments)) => barcode::run(arguments),
        Some(Command::Info(arguments)) => info::run(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::report(&error);
            ExitCode::FAILURE
        }
    }
}
