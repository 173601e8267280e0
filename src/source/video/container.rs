//! A local file's video stream, as packets.

use std::ffi::CString;
use std::path::Path;
use std::ptr;

use ffmpeg_next::codec::Id;
use ffmpeg_next::format::context::Input;
use ffmpeg_next::format::stream::{Disposition, Stream};
use ffmpeg_next::packet::{Ref, side_data};
use ffmpeg_next::{Dictionary, Error, Packet, ffi, media};

use super::log::{self, Listener};
use crate::source::file::{CUT_SHORT, Parsed, describe};

/// FFmpeg shows text as the video of a terminal, follows playlists to other files, and takes
/// anything with a picture's extension for `image2`.
const NOT_VIDEO: &[&str] = &[
    "tty", "bin", "xbin", "adf", "idf", "hls", "dash", "concat", "imf", "image2",
];

/// These readers skip damage and go on, with nothing but a message.
const SKIP_DAMAGE: &[&str] = &["matroska", "flv", "ogg", "asf", "nut"];

const UNKNOWN: &str = "it is damaged, or not a format that Formiscope reads";

#[derive(Clone, Copy)]
pub struct PacketInfo {
    pub pts: Option<i64>,
    pub dts: Option<i64>,
    pub position: isize,
    pub size: usize,
    pub is_key: bool,
    /// False for packets that only others refer to, such as those before an edit list's cut.
    pub is_shown: bool,
    /// Whether it brings a palette or headers that later key frames need too.
    pub changes_setup: bool,
}

impl PacketInfo {
    pub fn new(packet: &Packet, codec: Id) -> Self {
        const VP8_SHOW_FRAME: u8 = 0x10;
        // SAFETY: the packet is alive. The wrapper's flags lack this one.
        let is_discarded = unsafe { (*packet.as_ptr()).flags } & ffi::AV_PKT_FLAG_DISCARD != 0;
        let is_hidden = codec == Id::VP8
            && packet
                .data()
                .is_some_and(|data| data[0] & VP8_SHOW_FRAME == 0);
        Self {
            pts: packet.pts(),
            dts: packet.dts(),
            position: packet.position(),
            size: packet.size(),
            is_key: packet.is_key(),
            is_shown: !is_discarded && !is_hidden,
            changes_setup: (packet.side_data()).any(|data| {
                matches!(
                    data.kind(),
                    side_data::Type::Palette | side_data::Type::NewExtraData
                )
            }),
        }
    }
}

pub struct Container {
    input: Input,
    stream: usize,
    listener: Listener,
}

impl Container {
    pub fn open(path: &Path) -> Parsed<Self> {
        let mut input = open_local(path)?;
        find_stream_info(&mut input)?;
        let is_video = |stream: &Stream| {
            stream.parameters().medium() == media::Type::Video
                && !stream.disposition().contains(Disposition::ATTACHED_PIC)
        };
        let stream = (input.streams().best(media::Type::Video).filter(is_video))
            .or_else(|| input.streams().find(is_video))
            .ok_or("it holds no video")?
            .index();
        Ok(Self::with_stream(input, stream))
    }

    /// The same stream from its start. Containers that describe themselves need no trial decoding.
    pub fn reopen(&self, path: &Path) -> Parsed<Self> {
        let mut input = open_local(path)?;
        if !self.is("matroska") && !self.is("mov") {
            find_stream_info(&mut input)?;
        }
        if input.stream(self.stream).is_none() {
            return Err("the file changed while it was read".to_owned());
        }
        Ok(Self::with_stream(input, self.stream))
    }

    fn with_stream(mut input: Input, stream: usize) -> Self {
        for mut other in input.streams_mut().filter(|other| other.index() != stream) {
            // SAFETY: the stream belongs to `input`, and `discard` is for callers to set.
            unsafe { (*other.as_mut_ptr()).discard = ffi::AVDiscard::AVDISCARD_ALL };
        }
        let listener = Listener::new();
        // SAFETY: the context is open, and `opaque` is for callers to set.
        unsafe { (*input.as_mut_ptr()).opaque = listener.token() };
        Self {
            input,
            stream,
            listener,
        }
    }

    /// Whether this is the first of the demuxer's names.
    pub fn is(&self, name: &str) -> bool {
        self.input.format().name().split(',').next() == Some(name)
    }

    pub fn stream(&self) -> Stream<'_> {
        self.input
            .stream(self.stream)
            .expect("the stream was found on opening")
    }

    /// How many frames the decoder may hold back to reorder them.
    pub fn reorder_depth(&self) -> usize {
        // SAFETY: the parameters live as long as the stream.
        unsafe { (*self.stream().parameters().as_ptr()).video_delay.max(0) as usize }
    }

    pub fn pixels_per_frame(&self) -> usize {
        // SAFETY: as above.
        let parameters = unsafe { &*self.stream().parameters().as_ptr() };
        parameters.width.max(1) as usize * parameters.height.max(1) as usize
    }

    pub fn next_packet(&mut self) -> Parsed<Option<Packet>> {
        let skips_damage = SKIP_DAMAGE.iter().any(|name| self.is(name));
        loop {
            let mut packet = Packet::empty();
            // What a seek had to say does not concern this packet.
            self.listener.take_complaint();
            let outcome = packet.read(&mut self.input);
            let complained = self.listener.take_complaint();
            match outcome {
                Err(Error::Eof) if complained && skips_damage => return Err(CUT_SHORT.to_owned()),
                Err(Error::Eof) => return Ok(None),
                Err(Error::Other { errno: ffi::EAGAIN }) => {}
                Err(error) => return Err(format!("the file is cut short or damaged ({error})")),
                Ok(())
                    if packet.stream() == self.stream && packet.is_corrupt()
                        || complained && skips_damage =>
                {
                    return Err("the file is cut short or damaged".to_owned());
                }
                // An empty packet holds no frame, and would tell the decoder that the stream ends.
                Ok(()) if packet.stream() != self.stream || packet.size() == 0 => {}
                Ok(()) => return Ok(Some(packet)),
            }
        }
    }

    /// Reads this very packet, if the container can seek to it or to one before it.
    pub fn seek(&mut self, wanted: &PacketInfo) -> Option<Packet> {
        let ticks = wanted.dts.or(wanted.pts).filter(|_| wanted.position >= 0)?;
        let (stream, flags) = (self.stream as i32, ffi::AVSEEK_FLAG_BACKWARD);
        // SAFETY: the context is open and has this stream.
        if unsafe { ffi::av_seek_frame(self.input.as_mut_ptr(), stream, ticks, flags) } < 0 {
            return None;
        }
        loop {
            let packet = self.next_packet().ok()??;
            if packet.position() >= wanted.position {
                let is_same_time =
                    (packet.pts().zip(wanted.pts)).is_none_or(|(found, wanted)| found == wanted);
                let is_same = (packet.position(), packet.size()) == (wanted.position, wanted.size);
                return (is_same && is_same_time).then_some(packet);
            }
        }
    }

    /// The packets that an AVI or MOV file lists. Other containers list only some.
    pub fn index(&mut self) -> Vec<PacketInfo> {
        let chunk_header = match (self.is("avi"), self.is("mov")) {
            (true, _) => 8,
            (_, true) => 0,
            _ => return Vec::new(),
        };
        let Some(mut stream) = self.input.stream_mut(self.stream) else {
            return Vec::new();
        };
        // SAFETY: the stream is alive, and each entry is copied before FFmpeg is called again.
        let entry = |number| unsafe {
            ffi::avformat_index_get_entry(stream.as_mut_ptr(), number)
                .as_ref()
                .copied()
        };
        let packets = (0..).map_while(entry).map(|entry| PacketInfo {
            pts: None,
            dts: Some(entry.timestamp),
            position: (entry.pos as isize).saturating_add(chunk_header),
            size: entry.size().max(0) as usize,
            is_key: entry.flags() & ffi::AVINDEX_KEYFRAME != 0,
            is_shown: entry.flags() & ffi::AVINDEX_DISCARD_FRAME == 0,
            changes_setup: false,
        });
        packets.filter(|packet| packet.size > 0).collect()
    }
}

/// The `file:` prefix keeps a name from being a URL, `pattern_type` from being a pattern, and the
/// whitelist keeps whatever the file refers to off the network.
fn open_local(path: &Path) -> Parsed<Input> {
    log::silence_ffmpeg();
    let absolute = std::path::absolute(path).map_err(describe)?;
    let url = CString::new([b"file:", absolute.as_os_str().as_encoded_bytes()].concat())
        .map_err(|error| error.to_string())?;
    let mut options = Dictionary::new();
    options.set("protocol_whitelist", "file");
    options.set("pattern_type", "none");
    // SAFETY: the wrapper's own `input` takes only UTF-8 names; this is the same call. The options
    // are owned again after it, and the context is wrapped only if it was opened.
    let input = unsafe {
        let (mut context, mut options) = (ptr::null_mut(), options.disown());
        let status =
            ffi::avformat_open_input(&mut context, url.as_ptr(), ptr::null_mut(), &mut options);
        drop(Dictionary::own(options));
        (status >= 0).then(|| Input::wrap(context))
    };
    match input {
        Some(input) if !NOT_VIDEO.contains(&input.format().name()) => Ok(input),
        _ if super::headers::is_cut_short(path) => {
            Err(format!("{CUT_SHORT}, and the index of its frames is lost"))
        }
        _ => Err(UNKNOWN.to_owned()),
    }
}

fn find_stream_info(input: &mut Input) -> Parsed<()> {
    // SAFETY: the context is open, and options are optional.
    match unsafe { ffi::avformat_find_stream_info(input.as_mut_ptr(), ptr::null_mut()) } {
        0.. => Ok(()),
        _ => Err(UNKNOWN.to_owned()),
    }
}
