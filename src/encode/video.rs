//! Video through FFmpeg: H.264 where the container and the build have it.

use std::fs::File;
use std::io;

use ffmpeg_next::codec::Context;
use ffmpeg_next::format::context::{Output, StreamIo};
use ffmpeg_next::format::{self, Pixel};
use ffmpeg_next::software::scaling;
use ffmpeg_next::{Dictionary, Error, Packet, Rational, color, encoder, ffi, frame};

use super::movie::{Clock, FrameWriter, Movie};
use crate::source::silence_ffmpeg;

/// Divides evenly at all common rates, and fits the 16 bits that MPEG-4 has for it.
const TICKS_PER_SECOND: i32 = 60_000;

/// An encoder by FFmpeg's name for it, and how it is set up.
#[derive(Clone, Copy, Debug)]
pub struct Codec<'a> {
    pub name: &'a str,
    pub format: Pixel,
    pub options: &'a [(&'a str, &'a str)],
}

const H264: Codec = Codec {
    name: "libx264",
    format: Pixel::YUV420P,
    options: &[("preset", "veryfast"), ("crf", "18")],
};

/// Part of every FFmpeg build.
const MPEG4: Codec = Codec {
    name: "mpeg4",
    format: Pixel::YUV420P,
    options: &[("qmin", "2"), ("qmax", "2")],
};

const VP9: Codec = Codec {
    name: "libvpx-vp9",
    format: Pixel::YUV420P,
    options: &[
        ("deadline", "realtime"),
        ("cpu-used", "8"),
        ("crf", "20"),
        ("b", "0"),
    ],
};

pub struct VideoWriter {
    output: Output,
    encoder: encoder::Video,
    scaler: scaling::Context,
    movie: Movie,
    clock: Clock,
    time_base: Rational,
    is_substitute: bool,
}

impl VideoWriter {
    pub fn new(file: File, extension: &str, movie: Movie) -> io::Result<Self> {
        silence_ffmpeg();
        // H.264 can halve the colour planes only of even sizes.
        let is_even = movie.width.is_multiple_of(2) && movie.height.is_multiple_of(2);
        let h264 = if is_even {
            H264
        } else {
            Codec {
                format: Pixel::YUV444P,
                ..H264
            }
        };
        let (muxer, codecs) = match extension {
            "webm" => ("webm", &[VP9][..]),
            "avi" => ("avi", &[MPEG4][..]),
            "mkv" => ("matroska", &[h264, MPEG4][..]),
            other => (other, &[h264, MPEG4][..]),
        };
        let codec = (codecs
            .iter()
            .find(|codec| encoder::find_by_name(codec.name).is_some()))
        .ok_or_else(|| io::Error::other(format!("this FFmpeg has no encoder for .{extension}")))?;
        Self::with_codec(file, muxer, *codec, movie).map_err(|error| match error {
            Error::Other { errno: ffi::EINVAL } | Error::External => io::Error::other(format!(
                "{} cannot encode {}x{} pixels at {} frames a second",
                codec.name, movie.width, movie.height, movie.frames_per_second
            )),
            error => io::Error::other(error),
        })
    }

    pub fn with_codec(file: File, muxer: &str, codec: Codec, movie: Movie) -> Result<Self, Error> {
        let mut output =
            format::output_to_stream(StreamIo::from_write_seek(file)?, None, Some(muxer))?;
        let implementation = encoder::find_by_name(codec.name).ok_or(Error::EncoderNotFound)?;
        let (width, height) = (movie.width as u32, movie.height as u32);
        // SAFETY: this only computes a fraction.
        let rate =
            Rational::from(unsafe { ffi::av_d2q(movie.frames_per_second, TICKS_PER_SECOND) });
        // AVI stores a frame, empty if need be, for every tick.
        let time_base = if muxer == "avi" {
            rate.invert()
        } else {
            Rational(1, TICKS_PER_SECOND)
        };

        let mut setup = Context::new_with_codec(implementation).encoder().video()?;
        setup.set_width(width);
        setup.set_height(height);
        setup.set_format(codec.format);
        setup.set_time_base(time_base);
        setup.set_frame_rate(Some(rate));
        if matches!(codec.format, Pixel::YUV420P | Pixel::YUV444P) {
            // What the scaler makes by default; players would guess otherwise for large pictures.
            setup.set_colorspace(color::Space::SMPTE170M);
            setup.set_color_range(color::Range::MPEG);
        }
        let mut options = Dictionary::new();
        if output
            .format()
            .flags()
            .contains(format::Flags::GLOBAL_HEADER)
        {
            // Added to the encoder's own flags, which keep groups of pictures closed.
            options.set("flags", "+global_header");
        }
        options.set("threads", "auto");
        for (key, value) in codec.options {
            options.set(key, value);
        }
        let encoder = setup.open_with(options)?;

        let mut stream = output.add_stream(implementation)?;
        stream.set_parameters(&encoder);
        stream.set_time_base(time_base);
        stream.set_avg_frame_rate(rate);
        output.write_header()?;
        let source = if movie.is_rgb {
            Pixel::RGB24
        } else {
            Pixel::GRAY8
        };
        let flags = scaling::Flags::BILINEAR | scaling::Flags::ACCURATE_RND;
        // Containers may keep coarser time than the encoder, and frames must not share a tick there.
        let stored_base = output.stream(0).ok_or(Error::StreamNotFound)?.time_base();
        let min_ticks = (f64::from(stored_base) / f64::from(time_base)).ceil() as i64;
        Ok(Self {
            output,
            encoder,
            scaler: scaling::Context::get(
                source,
                width,
                height,
                codec.format,
                width,
                height,
                flags,
            )?,
            movie,
            clock: Clock::new(movie, time_base.invert().into(), min_ticks),
            time_base,
            is_substitute: codec.name == MPEG4.name && muxer != "avi",
        })
    }

    fn write_packets(&mut self) -> Result<(), Error> {
        let stored_base = self
            .output
            .stream(0)
            .ok_or(Error::StreamNotFound)?
            .time_base();
        loop {
            let mut packet = Packet::empty();
            match self.encoder.receive_packet(&mut packet) {
                Err(Error::Eof | Error::Other { errno: ffi::EAGAIN }) => return Ok(()),
                outcome => outcome?,
            }
            // Without a duration, MP4 would end before its last frame.
            let duration = self.clock.frame_seconds * self.clock.ticks_per_second;
            packet.set_duration((duration.round() as i64).max(1));
            packet.rescale_ts(self.time_base, stored_base);
            packet.write_interleaved(&mut self.output)?;
        }
    }
}

impl FrameWriter for VideoWriter {
    fn push(&mut self, pixels: &[u8], seconds: Option<f64>) -> io::Result<()> {
        self.movie.check_frame(pixels);
        let source = self.scaler.input();
        let mut given = frame::Video::new(source.format, source.width, source.height);
        let (stride, row_bytes) = (given.stride(0), self.movie.width * self.movie.samples());
        for (to, from) in given
            .data_mut(0)
            .chunks_mut(stride)
            .zip(pixels.chunks(row_bytes))
        {
            to[..row_bytes].copy_from_slice(from);
        }
        let mut converted = frame::Video::empty();
        (self.scaler.run(&given, &mut converted))
            .and_then(|()| {
                converted.set_pts(Some(self.clock.tick(seconds)));
                self.encoder.send_frame(&converted)
            })
            .and_then(|()| self.write_packets())
            .map_err(io::Error::other)
    }

    fn note(&self) -> Option<&'static str> {
        self.is_substitute.then_some(
            "this FFmpeg has no H.264 encoder (libx264), so the video is MPEG-4 Part 2, \
             which browsers do not play",
        )
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        (self.encoder.send_eof())
            .and_then(|()| self.write_packets())
            .and_then(|()| self.output.write_trailer())
            .map_err(io::Error::other)
    }
}
