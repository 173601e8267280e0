//! `formiscope synth`

use std::path::PathBuf;

use clap::value_parser;

use super::terminal::with_progress;
use crate::encode::{self, Movie};
use crate::error::{Error, Result};
use crate::export::{check_output, replace_file};
use crate::job::Monitor;
use crate::source::MAX_SIDE;
use crate::synth::Discs;

/// Beyond these a value is a slip, and positions would lose their precision.
const MAX_PIXELS: f64 = 1e6;
const FRAME_RATES: std::ops::RangeInclusive<f64> = 0.01..=1000.0;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "640x480", value_parser = size)]
    size: [usize; 2],
    /// How many frames
    #[arg(long, value_name = "T", default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    frames: u32,
    /// How many discs
    #[arg(long, value_name = "D", default_value_t = 20)]
    discs: u32,
    /// In pixels
    #[arg(long, value_name = "R", default_value_t = 24.0, value_parser = distance)]
    radius: f64,
    /// In pixels per frame
    #[arg(long, value_name = "S", default_value_t = 3.0, value_parser = distance)]
    speed: f64,
    /// Chooses where the discs start and head
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Frames per second, for video and GIF
    #[arg(long, value_name = "FPS", default_value_t = 30.0, value_parser = frame_rate)]
    rate: f64,
    /// A .npy, .tif or .gif file, or a video: .mp4, .mov, .mkv, .webm or .avi
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (path, [width, height]) = (&arguments.output, arguments.size);
    let extension = check_output(path, encode::EXTENSIONS, &[])?;
    let discs = Discs {
        width,
        height,
        count: arguments.discs as usize,
        radius: arguments.radius,
        speed: arguments.speed,
        seed: arguments.seed,
    };
    let movie = Movie {
        width,
        height,
        is_rgb: false,
        frames_per_second: arguments.rate,
    };
    let write = |file: &std::fs::File, monitor: &Monitor| {
        let failed = |why| Error::output(path, why);
        let writer = file
            .try_clone()
            .and_then(|file| encode::create(file, extension, movie));
        let mut writer = writer.map_err(failed)?;
        if let Some(note) = writer.note() {
            monitor.warn(format!("{}: {note}", path.display()));
        }
        monitor.begin("Drawing frames", arguments.frames as usize);
        for number in 0..arguments.frames as usize {
            writer.push(&discs.frame(number), None).map_err(failed)?;
            monitor.advance()?;
        }
        writer.finish().map_err(failed)
    };
    with_progress(|monitor| replace_file(path, |file, _| write(file, monitor)))
}

fn size(text: &str) -> Result<[usize; 2], String> {
    let side = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|side| (1..=MAX_SIDE).contains(side))
    };
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| side(width).zip(side(height)));
    let form = || format!("expected WxH, such as 1920x1080, with sides from 1 to {MAX_SIDE}");
    sides.map(Into::into).ok_or_else(form)
}

fn distance(text: &str) -> Result<f64, String> {
    let pixels = text
        .parse()
        .ok()
        .filter(|pixels| (0.0..=MAX_PIXELS).contains(pixels));
    pixels.ok_or_else(|| format!("expected a number from 0 to {MAX_PIXELS}"))
}

fn frame_rate(text: &str) -> Result<f64, String> {
    let (least, most) = FRAME_RATES.into_inner();
    let rate = text.parse().ok().filter(|rate| FRAME_RATES.contains(rate));
    rate.ok_or_else(|| format!("expected a number from {least} to {most}"))
}
