//! Reaches any frame by the quickest way that gives what decoding from the start would.

use std::sync::Arc;

use ffmpeg_next::codec::Id;
use ffmpeg_next::{frame, picture};

use super::decoder::{Decoder, Watch};
use super::picture::Picture;
use super::timeline::{Entry, Timeline};
use crate::source::file::Parsed;

const OUT_OF_ORDER: &str = "its frames do not come in the expected order";

/// Where a video stops being good, and why.
#[derive(Clone)]
pub struct Break {
    pub good_frames: usize,
    pub cause: String,
}

pub struct Player {
    pub timeline: Timeline,
    decoder: Decoder,
    /// The number of the frame that comes next.
    next: usize,
    /// The frame before that, unless decoding has just restarted.
    current: Option<Picture>,
    /// The key frame that was sought, until it appears.
    awaited: Option<Entry>,
    /// Whether every frame from the start has been decoded, so that counting gives the number.
    pub(super) is_counting: bool,
    /// Whether decoding began at a later key frame. H.264's decoder may then keep back the last frame.
    has_sought: bool,
    /// Whether the end has been reached with no frame in doubt.
    knows_end: bool,
    /// Whether seeking and skipping have always led to the right frames.
    trusts_shortcuts: bool,
    size: Option<(u32, u32)>,
    known_break: Option<Break>,
}

impl Player {
    pub fn new(mut decoder: Decoder, timeline: Timeline) -> Parsed<Self> {
        decoder.skip_to(&timeline, timeline.start.packet)?;
        Ok(Self {
            trusts_shortcuts: timeline.allows_seeking(),
            timeline,
            decoder,
            next: 0,
            current: None,
            awaited: None,
            is_counting: true,
            has_sought: false,
            knows_end: false,
            size: None,
            known_break: None,
        })
    }

    /// Tells of packets that are lost. The last frames to be shown may have to wait for those.
    pub fn expect_break(&mut self, reorder_depth: usize) {
        let expected = self.timeline.damage.clone().map(|cause| Break {
            good_frames: self
                .timeline
                .expected_frames()
                .saturating_sub(reorder_depth)
                .max(1),
            cause,
        });
        self.known_break = (self.known_break.take().into_iter().chain(expected))
            .min_by_key(|found| found.good_frames);
    }

    pub fn frame(&mut self, number: usize) -> Result<Option<Picture>, Break> {
        if let Some(known) = self
            .known_break
            .as_ref()
            .filter(|known| number >= known.good_frames)
        {
            return Err(known.clone());
        }
        if self.current.is_some() && number + 1 == self.next {
            return Ok(self.current.clone());
        }
        if self.timeline.is_predicted
            && number >= self.timeline.known_frames()
            && number != self.next
        {
            return Ok(None);
        }
        let mut outcome = self
            .approach(number)
            .and_then(|()| self.reach(number, self.trusts_shortcuts));
        if outcome.is_err() && !self.is_counting {
            // The shortcut may be at fault, or the damage may begin in what it passed over.
            let was_predicted = self.timeline.is_predicted;
            outcome = self
                .restart(self.timeline.start, Watch::Quick)
                .and_then(|()| self.reach(number, false));
            self.trusts_shortcuts &=
                outcome.is_err() || was_predicted != self.timeline.is_predicted;
        }
        let cause = match (outcome, &self.known_break) {
            (Ok(None), Some(known)) => known.cause.clone(),
            (Ok(picture), _) => return Ok(picture),
            (Err(cause), _) => cause,
        };
        let found = Break {
            good_frames: self.next,
            cause,
        };
        self.known_break = Some(found.clone());
        // The decoder is in no state to go on.
        (self.next, self.current) = (usize::MAX, None);
        Err(found)
    }

    /// Restarts, if the frame is behind or a key frame lies beyond what the decoder has been sent.
    fn approach(&mut self, number: usize) -> Parsed<()> {
        if number == self.next {
            return Ok(());
        }
        let entry = match self.trusts_shortcuts {
            true => self.timeline.entry_before(number),
            false => self.timeline.start,
        };
        if number < self.next || entry.packet > self.decoder.next_packet() {
            self.restart(entry, Watch::Quick)?;
        }
        Ok(())
    }

    fn restart(&mut self, entry: Entry, watch: Watch) -> Parsed<()> {
        self.is_counting = entry == self.timeline.start;
        self.has_sought = !self.is_counting;
        self.awaited = self.has_sought.then_some(entry);
        (self.next, self.current) = (entry.frame, None);
        self.decoder.restart(&self.timeline, entry.packet, watch)
    }

    /// Any trouble gets a second, careful look.
    fn reach(&mut self, number: usize, may_skip: bool) -> Parsed<Option<Picture>> {
        let is_h264 = self.decoder.codec_id() == Id::H264;
        let outcome = self.advance(number, may_skip && is_h264);
        if outcome.is_ok() || self.decoder.watch == Watch::Careful {
            return outcome;
        }
        let (good_frames, was_counting) = (self.next, self.is_counting);
        let entry = match self.trusts_shortcuts {
            true => self.timeline.entry_before(good_frames),
            false => self.timeline.start,
        };
        let outcome = self
            .restart(entry, Watch::Careful)
            .and_then(|()| self.advance(number, false));
        self.is_counting |= was_counting && self.trusts_shortcuts;
        if outcome.is_err() {
            self.next = self.next.max(good_frames);
        }
        outcome
    }

    fn advance(&mut self, number: usize, may_skip: bool) -> Parsed<Option<Picture>> {
        self.current = None;
        let may_skip = may_skip && number > self.next && number < self.timeline.known_frames();
        self.is_counting &= !may_skip;
        loop {
            let timeline = &self.timeline;
            let is_needless = |packet| {
                may_skip
                    && timeline
                        .frame_of(packet)
                        .is_some_and(|frame| frame < number)
            };
            let Some((picture, packet)) = self.decoder.next_picture(timeline, is_needless)? else {
                let is_early = self.next < self.timeline.known_frames();
                let is_doubtful =
                    !self.knows_end && !self.timeline.is_predicted && self.timeline.ends_unseen();
                if self.has_sought && (is_early || is_doubtful) || !self.is_counting && is_early {
                    (self.trusts_shortcuts, self.is_counting) = (false, false);
                    return Err(OUT_OF_ORDER.to_owned());
                }
                self.knows_end = true;
                self.timeline.end_at(self.next);
                return Ok(None);
            };
            let known = self.timeline.frame_of(packet);
            if let Some(entry) = self.awaited {
                // Frames that follow a key frame in the file but lead it on screen lack references.
                if packet != entry.packet && known.is_none_or(|frame| frame < entry.frame) {
                    continue;
                }
                // Every frame of FFV1 is an I-frame, though most take over their coder's state.
                let is_intra =
                    picture.kind() == picture::Type::I && self.decoder.codec_id() != Id::FFV1;
                if packet != entry.packet || !is_intra && !picture.is_key() {
                    return Err(OUT_OF_ORDER.to_owned());
                }
                self.awaited = None;
            }
            self.check(&picture, packet)?;
            let is_new = !self.timeline.is_predicted && self.next == self.timeline.known_frames();
            if self.is_counting || is_new || self.timeline.packet_of(self.next) == Some(packet) {
                self.timeline.record(self.next, packet);
            } else {
                let skipped_to =
                    known.filter(|frame| may_skip && (self.next..=number).contains(frame));
                self.next = skipped_to.ok_or(OUT_OF_ORDER)?;
            }
            self.next += 1;
            if self.next > number {
                self.current = Some(Arc::new(picture));
                return Ok(self.current.clone());
            }
        }
    }

    fn check(&mut self, picture: &frame::Video, packet: usize) -> Parsed<()> {
        if picture.is_corrupt() || picture.has_decode_errors() {
            // Frames that were shown earlier but decoded later may have been built on this one.
            while self.next > 0 && self.timeline.packet_of(self.next - 1) > Some(packet) {
                self.next -= 1;
            }
            return Err("the video is damaged".to_owned());
        }
        let (width, height) = (picture.width(), picture.height());
        match *self.size.get_or_insert((width, height)) {
            first if first == (width, height) => Ok(()),
            (first_width, first_height) => Err(format!(
                "its frames change size from {first_width}x{first_height} to {width}x{height}"
            )),
        }
    }
}
