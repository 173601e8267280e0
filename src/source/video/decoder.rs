//! Decodes from any packet on, and tells which packet each picture came from.

use std::path::{Path, PathBuf};

use ffmpeg_next::codec::{Capabilities, Context, Id, Parameters};
use ffmpeg_next::decoder::{self, Check};
use ffmpeg_next::{Discard, Error, Packet, ffi, frame};

use super::container::Container;
use super::log::Listener;
use super::timeline::Timeline;
use crate::source::file::Parsed;

/// Each thread holds a picture or two, so large pictures get fewer threads: 8 for 4K.
const MAX_PIXELS_IN_FLIGHT: usize = 70_000_000;
const MAX_THREADS: usize = 16;

/// These log errors for what harms no picture, such as a camera's private data. They tell of damage
/// by failing, or by marking the picture. Others, such as FFV1, may tell of it only in the log.
const FUSSY: &[Id] = &[
    Id::AV1,
    Id::MJPEG,
    Id::PNG,
    Id::MPEG1VIDEO,
    Id::MPEG2VIDEO,
    Id::MPEG4,
    Id::H263,
    Id::FLV1,
    Id::MSMPEG4V2,
    Id::MSMPEG4V3,
    Id::WMV1,
    Id::WMV2,
    Id::WMV3,
    Id::VC1,
];

/// How damage is noticed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Watch {
    /// With threads, which run ahead and lose the marks on patched pictures. It stops at any sign of
    /// trouble, even a harmless one or one in a later frame.
    Quick,
    /// With one thread. It stops only at damage, and exactly there.
    Careful,
}

pub struct Decoder {
    path: PathBuf,
    container: Container,
    /// As found by trial decoding, which a reopened container may lack.
    parameters: Parameters,
    codec: decoder::Video,
    /// Of the codec, if its complaints count.
    listener: Option<Listener>,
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
        let (codec, listener) = open_codec(&parameters, threads, Watch::Quick)?;
        Ok(Self {
            path: path.to_owned(),
            codec,
            listener,
            container,
            parameters,
            threads,
            watch: Watch::Quick,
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
            (self.codec, self.listener) = open_codec(&self.parameters, self.threads, watch)?;
            self.watch = watch;
        } else {
            self.codec.flush();
            self.has_complained();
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

    fn has_complained(&self) -> bool {
        self.listener.as_ref().is_some_and(Listener::take_complaint)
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
            let received = self.codec.receive_frame(&mut picture);
            if self.has_complained() {
                return Err("the video is damaged".to_owned());
            }
            let last_sent = self.next_packet.saturating_sub(1);
            match received {
                Ok(()) => match picture.pts().map(|number| (number as usize).min(last_sent)) {
                    // Not every decoder leaves out what an edit list cuts: dav1d does not.
                    Some(packet) if !timeline.packets[packet].is_shown => continue,
                    packet => return Ok(Some((picture, packet.unwrap_or(last_sent)))),
                },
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
            // Without the flag to discard it, which dav1d may pin on the wrong picture.
            packet.set_flags(packet.flags());
            let discard = if is_needless(number) {
                Discard::NonReference
            } else {
                Discard::Default
            };
            self.codec.skip_frame(discard);
            self.codec.send_packet(&packet).map_err(damaged)?;
        }
    }
}

fn open_codec(
    parameters: &Parameters,
    threads: usize,
    watch: Watch,
) -> Parsed<(decoder::Video, Option<Listener>)> {
    let name = parameters.id().name();
    let unusable = |error| format!("its {name} video cannot be decoded ({error})");
    let mut codec = Context::from_parameters(parameters.clone())
        .map_err(unusable)?
        .decoder();
    let (id, is_quick) = (parameters.id(), watch == Watch::Quick);
    let has_frame_threads = decoder::find(id)
        .is_some_and(|found| found.capabilities().contains(Capabilities::FRAME_THREADS));
    let (fails_at_faults, heeds_log) = match id {
        // Ordinary H.264 has harmless faults, in cameras' messages and after a cut in an open group
        // of pictures. So the careful look asks only whether a picture suffered.
        Id::H264 => (is_quick, false),
        Id::HEVC => (true, false),
        // FFmpeg 5.1 aborts if a frame thread both gives a picture and fails, as MPEG-4's then does.
        _ if is_quick && has_frame_threads => (false, true),
        _ => (true, !FUSSY.contains(&id)),
    };
    if fails_at_faults {
        codec.check(Check::EXPLODE | Check::CRC);
    } else if heeds_log {
        codec.check(Check::CRC);
    }
    let listener = Listener::new();
    // SAFETY: the context is not yet open, and these fields are for callers to set. The wrapper
    // cannot allow both frame and slice threads, which is the default.
    unsafe {
        (*codec.as_mut_ptr()).thread_count = if is_quick { threads as i32 } else { 1 };
        (*codec.as_mut_ptr()).opaque = listener.token();
    }
    let codec = codec.video().map_err(unusable)?;
    listener.take_complaint();
    Ok((codec, heeds_log.then_some(listener)))
}
