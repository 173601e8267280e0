//! Decodes from any packet on, and tells which packet each picture came from.

use std::path::{Path, PathBuf};

use ffmpeg_next::codec::{Context, Id, Parameters};
use ffmpeg_next::decoder::{self, Check};
use ffmpeg_next::{Discard, Error, Packet, ffi, frame};

use super::container::Container;
use super::timeline::Timeline;
use crate::source::Parsed;

/// Each thread holds a picture or two, so large pictures get fewer threads: 8 for 4K.
const MAX_PIXELS_IN_FLIGHT: usize = 70_000_000;
const MAX_THREADS: usize = 16;

/// How damage is noticed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Watch {
    /// The decoder stops at any fault, even a harmless one in a header.
    AnyFault,
    /// The decoder marks the pictures that it had to patch up. Threads lose these marks.
    PatchedPictures,
}

pub struct Decoder {
    path: PathBuf,
    container: Container,
    /// As found by trial decoding, which a reopened container may lack.
    parameters: Parameters,
    codec: decoder::Video,
    threads: usize,
    pub watch: Watch,
    /// The number of the next packet to send, and that packet if it has been read.
    next_packet: usize,
    held: Option<Packet>,
    is_draining: bool,
    /// Why the packets ended early, to be told once the pictures before that are out.
    read_failure: Option<String>,
}

impl Decoder {
    /// `container` is at its start.
    pub fn new(path: &Path, container: Container, threads: usize) -> Parsed<Self> {
        // One more than the cores keeps them busy while a thread waits for its reference frames.
        let most = (MAX_PIXELS_IN_FLIGHT / container.pixels_per_frame()).clamp(2, MAX_THREADS);
        let threads = if threads > 1 {
            (threads + 1).min(most)
        } else {
            1
        };
        let parameters = container.stream().parameters().clone();
        Ok(Self {
            path: path.to_owned(),
            codec: open_codec(&parameters, threads, Watch::AnyFault)?,
            container,
            parameters,
            threads,
            watch: Watch::AnyFault,
            next_packet: 0,
            held: None,
            is_draining: false,
            read_failure: None,
        })
    }

    pub fn codec_id(&self) -> Id {
        self.codec.id()
    }

    pub fn next_packet(&self) -> usize {
        self.next_packet
    }

    /// Forgets all pictures, and goes on from this packet.
    pub fn restart(&mut self, timeline: &Timeline, packet: usize, watch: Watch) -> Parsed<()> {
        // A new decoder and reader are sure to act as the first did, whatever headers came since.
        let is_start = packet == timeline.start.packet;
        if is_start || watch != self.watch {
            self.codec = open_codec(&self.parameters, self.threads, watch)?;
            self.watch = watch;
        } else {
            self.codec.flush();
        }
        (self.is_draining, self.read_failure) = (false, None);
        self.held = if is_start {
            None
        } else {
            self.container.seek(&timeline.packets[packet])
        };
        self.next_packet = packet;
        if self.held.is_none() {
            self.container = self.container.reopen(&self.path)?;
            self.next_packet = 0;
            self.skip_to(timeline, packet)?;
        }
        Ok(())
    }

    pub fn skip_to(&mut self, timeline: &Timeline, packet: usize) -> Parsed<()> {
        while self.next_packet < packet {
            self.read(timeline)?;
        }
        Ok(())
    }

    fn read(&mut self, timeline: &Timeline) -> Parsed<Packet> {
        let packet = match self.held.take() {
            Some(packet) => Some(packet),
            None => self.container.next_packet()?,
        };
        let expected = timeline.packets[self.next_packet];
        self.next_packet += 1;
        // AVI's reader passes over a damaged chunk, and the next may be of the same size.
        let is_in_place =
            |packet: &Packet| !self.container.is("avi") || packet.position() == expected.position;
        (packet.filter(|packet| packet.size() == expected.size && is_in_place(packet)))
            .ok_or_else(|| "the file is damaged, or changed while it was read".to_owned())
    }

    /// The next picture and its packet's number. A picture that no other refers to may be left out
    /// if its packet `is_needless`.
    pub fn next_picture(
        &mut self,
        timeline: &Timeline,
        mut is_needless: impl FnMut(usize) -> bool,
    ) -> Parsed<Option<(frame::Video, usize)>> {
        let damaged = |error| format!("the video is damaged ({error})");
        let mut picture = frame::Video::empty();
        loop {
            match self.codec.receive_frame(&mut picture) {
                Ok(()) => break,
                Err(Error::Eof) => return self.read_failure.clone().map_or(Ok(None), Err),
                Err(Error::Other { errno: ffi::EAGAIN }) if !self.is_draining => {}
                Err(error) => return Err(damaged(error)),
            }
            let number = self.next_packet;
            let read = (number < timeline.packets.len()).then(|| self.read(timeline));
            let Some(Ok(mut packet)) = read else {
                self.read_failure = read.and_then(Result::err);
                self.is_draining = true;
                self.codec.send_eof().map_err(damaged)?;
                continue;
            };
            // Decoders hand a packet's timestamp on to its picture, so it can carry the number.
            packet.set_pts(Some(number as i64));
            packet.set_dts(None);
            let discard = if is_needless(number) {
                Discard::NonReference
            } else {
                Discard::Default
            };
            self.codec.skip_frame(discard);
            self.codec.send_packet(&packet).map_err(damaged)?;
        }
        let last_sent = self.next_packet.saturating_sub(1);
        let packet = picture
            .pts()
            .map_or(last_sent, |number| (number as usize).min(last_sent));
        Ok(Some((picture, packet)))
    }
}

fn open_codec(parameters: &Parameters, threads: usize, watch: Watch) -> Parsed<decoder::Video> {
    let name = parameters.id().name();
    let unusable = |error| format!("its {name} video cannot be decoded ({error})");
    let mut codec = Context::from_parameters(parameters.clone())
        .map_err(unusable)?
        .decoder();
    let is_strict = watch == Watch::AnyFault;
    if is_strict {
        codec.check(Check::EXPLODE | Check::CRC);
    }
    // SAFETY: the context is not yet open, and these fields are for callers to set. The wrapper
    // cannot allow both frame and slice threads, which is the default.
    unsafe { (*codec.as_mut_ptr()).thread_count = if is_strict { threads as i32 } else { 1 } };
    codec.video().map_err(unusable)
}
