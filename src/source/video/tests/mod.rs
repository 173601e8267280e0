//! Clips that the tests encode for themselves.

mod damage;
mod frames;
mod pictures;

use std::fs::File;
use std::path::{Path, PathBuf};

use ffmpeg_next::format::{self, Pixel};
use ffmpeg_next::{Packet, Rescale, encoder};

use crate::encode::{Codec, FrameWriter, Movie, VideoWriter};
use crate::source::fixtures::*;
use crate::source::{PlaneChoice, open, silence_ffmpeg};

const MOVIE: Movie = Movie {
    width: 64,
    height: 32,
    is_rgb: false,
    frames_per_second: 25.0,
};

const fn codec<'a>(name: &'a str, options: &'a [(&'a str, &'a str)]) -> Codec<'a> {
    Codec {
        name,
        format: Pixel::YUV420P,
        options,
    }
}

const H264: Codec = codec(
    "libx264",
    &[("x264-params", "keyint=10:bframes=3:b-adapt=0:scenecut=0")],
);
const OPEN_GOP: Codec = codec(
    "libx264",
    &[(
        "x264-params",
        "keyint=10:bframes=3:b-adapt=0:scenecut=0:open-gop=1",
    )],
);
const MPEG4: Codec = codec("mpeg4", &[("bf", "2"), ("g", "10"), ("qmax", "3")]);
const RAW: Codec = codec("rawvideo", &[]);

fn write(
    scratch: &Scratch,
    muxer: &str,
    codec: Codec,
    movie: Movie,
    frames: &[Vec<u8>],
) -> PathBuf {
    silence_ffmpeg();
    let path = scratch.path(&format!(
        "{}.{}",
        codec.name,
        muxer.trim_start_matches("mpeg")
    ));
    let mut writer =
        VideoWriter::with_codec(File::create(&path).unwrap(), muxer, codec, movie).unwrap();
    frames
        .iter()
        .for_each(|frame| writer.push(frame, None).unwrap());
    Box::new(writer).finish().unwrap();
    path
}

/// Frames that show their own numbers, as the position of a bar.
fn clip(scratch: &Scratch, muxer: &str, codec: Codec, count: usize) -> PathBuf {
    let frames: Vec<Vec<u8>> = (0..count)
        .map(|number| moving_bar(MOVIE.width, MOVIE.height, number))
        .collect();
    write(scratch, muxer, codec, MOVIE, &frames)
}

fn shown_numbers(frames: &[Vec<f64>]) -> Vec<usize> {
    (frames.iter())
        .map(|frame| frame.iter().position(|&value| value > 125.0).unwrap())
        .collect()
}

/// Copies the packets that `edit` keeps into the container that `to` names.
fn remux(from: &Path, to: &Path, mut edit: impl FnMut(usize, &mut Packet) -> bool) {
    let (mut input, mut output) = (format::input(from).unwrap(), format::output(to).unwrap());
    let mut stream = output
        .add_stream(encoder::find(ffmpeg_next::codec::Id::None))
        .unwrap();
    stream.set_parameters(input.stream(0).unwrap().parameters());
    stream.set_time_base(input.stream(0).unwrap().time_base());
    output.write_header().unwrap();
    let time_base = output.stream(0).unwrap().time_base();
    for (number, (stream, mut packet)) in input.packets().enumerate() {
        packet.set_duration(1i64.rescale((1, 25), stream.time_base()));
        if edit(number, &mut packet) {
            packet.rescale_ts(stream.time_base(), time_base);
            packet.write(&mut output).unwrap();
        }
    }
    output.write_trailer().unwrap();
}

fn find(bytes: &[u8], mark: &[u8]) -> usize {
    bytes
        .windows(mark.len())
        .position(|window| window == mark)
        .unwrap()
}
