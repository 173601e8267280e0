//! Which packet becomes which frame, and when that is shown.
//!
//! Frames are numbered as a decoder gives them from the start. Where each packet is known to hold
//! one frame, the numbers are predicted from the packets' timestamps, so that any key frame can be
//! reached at once. Otherwise they are learnt while decoding, and only known frames are sought.

use ffmpeg_next::Rational;
use ffmpeg_next::codec::Id;

use super::container::PacketInfo;
use super::packets::PacketList;

/// A frame from which decoding can start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    pub frame: usize,
    pub packet: usize,
}

pub struct Timeline {
    /// In the file's order.
    pub packets: Vec<PacketInfo>,
    /// Why the packets end early, if they do.
    pub damage: Option<String>,
    /// The first key packet; nothing before it can be decoded.
    pub start: Entry,
    pub is_predicted: bool,
    codec: Id,
    /// The packet and time of each frame that is predicted or has been seen.
    frames: Vec<(usize, i64)>,
    frame_of_packet: Vec<Option<usize>>,
    /// The shown packets' times in ascending order, by presentation or else by decoding.
    sorted_ticks: Vec<i64>,
    has_pts: bool,
    /// Whether the decoder may reorder frames.
    is_reordered: bool,
    /// Whether it may, yet the timestamps never do. Careless writers stamp packets in decoding order.
    pub has_doubtful_order: bool,
    usual_step: i64,
    time_base: Rational,
}

impl Timeline {
    /// `rate` gives the times of a stream that has no timestamps.
    pub fn new(
        list: PacketList,
        codec: Id,
        time_base: Rational,
        rate: Rational,
        is_reordered: bool,
    ) -> Self {
        let PacketList { packets, damage } = list;
        let first_key = packets.iter().position(|packet| packet.is_key).unwrap_or(0);
        let shown = || packets[first_key..].iter().filter(|packet| packet.is_shown);
        let pts: Option<Vec<i64>> = shown().map(|packet| packet.pts).collect();
        let has_pts = pts.is_some();
        let has_doubtful_order = is_reordered && pts.as_ref().is_some_and(|pts| pts.is_sorted());
        let stamps = pts.or_else(|| shown().map(|packet| packet.dts).collect());
        let (mut sorted_ticks, time_base) = match stamps {
            Some(stamps) => (stamps, time_base),
            None => ((0..shown().count() as i64).collect(), rate.invert()),
        };
        sorted_ticks.sort_unstable();
        let mut steps: Vec<i64> = sorted_ticks
            .windows(2)
            .map(|pair| pair[1].saturating_sub(pair[0]))
            .filter(|&step| step > 0)
            .collect();
        steps.sort_unstable();
        Self {
            frame_of_packet: vec![None; packets.len()],
            packets,
            damage,
            start: Entry {
                frame: 0,
                packet: first_key,
            },
            is_predicted: false,
            codec,
            frames: Vec::new(),
            sorted_ticks,
            has_pts,
            is_reordered,
            has_doubtful_order,
            usual_step: steps.get(steps.len() / 2).copied().unwrap_or(1),
            time_base,
        }
    }

    /// Numbers all frames, if that is safe and agrees with those recorded. Frame 0 is among them:
    /// the decoder alone knows which leading frames it cannot rebuild.
    pub fn predict(&mut self, is_interlaced: bool) {
        let first_pts = self.packets[self.frames[0].0].pts;
        let mut shown: Vec<usize> = (self.start.packet..self.packets.len())
            .filter(|&index| self.packets[index].is_shown)
            .collect();
        let is_one_to_one = match self.codec {
            // Each field may be a packet of its own.
            Id::H264 | Id::HEVC | Id::MPEG2VIDEO => !is_interlaced,
            Id::AV1 | Id::VP9 | Id::VP8 | Id::MPEG1VIDEO | Id::FFV1 => true,
            // A packet of a few bytes may say that there is no new frame.
            Id::MPEG4 | Id::MSMPEG4V2 | Id::MSMPEG4V3 => {
                self.packets.iter().all(|packet| packet.size > 8)
            }
            _ => self.packets.iter().all(|packet| packet.is_key),
        };
        let runs_forward = self
            .packets
            .iter()
            .filter_map(|packet| packet.dts)
            .is_sorted();
        let are_distinct = self
            .sorted_ticks
            .is_sorted_by(|earlier, later| earlier < later);
        if !(is_one_to_one && runs_forward && are_distinct && (self.has_pts || !self.is_reordered))
        {
            return;
        }
        if self.has_pts {
            shown.retain(|&index| self.packets[index].pts >= first_pts);
            shown.sort_by_key(|&index| self.packets[index].pts);
        }
        let seen: Vec<usize> = self.frames.iter().map(|&(packet, _)| packet).collect();
        if let Some(rest) = shown.strip_prefix(&seen[..]) {
            rest.iter().for_each(|&packet| self.push(packet));
            self.is_predicted = true;
        }
    }

    /// Takes the shown packets among the first `count` that gave no frame out of the expected number.
    /// They lead the first key frame on screen, and refer to pictures that were cut off.
    pub fn discount_undecodable(&mut self, count: usize) {
        let early = (self.start.packet..self.packets.len()).take(count);
        let is_lost =
            |&packet: &usize| self.packets[packet].is_shown && self.frame_of(packet).is_none();
        let lost = early.filter(is_lost).count();
        if self.has_pts && !self.has_doubtful_order {
            self.sorted_ticks.drain(..lost);
        } else {
            self.sorted_ticks.truncate(self.sorted_ticks.len() - lost);
        }
    }

    /// Takes the decoder's word on a frame, in place of any prediction.
    pub fn record(&mut self, frame: usize, packet: usize) {
        if self.packet_of(frame) != Some(packet) {
            self.end_at(frame);
            self.is_predicted = false;
            self.push(packet);
        }
    }

    pub fn end_at(&mut self, frame_count: usize) {
        for (packet, _) in self.frames.drain(frame_count.min(self.frames.len())..) {
            self.frame_of_packet[packet] = None;
        }
    }

    /// Time never runs backwards, as it would at the joints of spliced streams.
    fn push(&mut self, packet: usize) {
        let stated = match self.has_pts && !self.has_doubtful_order {
            true => self.packets[packet].pts,
            false => self.sorted_ticks.get(self.frames.len()).copied(),
        };
        let ticks = match self.frames.last() {
            Some(&(_, last)) => stated
                .filter(|&ticks| ticks >= last)
                .unwrap_or(last.saturating_add(self.usual_step)),
            None => stated.unwrap_or(0),
        };
        self.frame_of_packet[packet] = Some(self.frames.len());
        self.frames.push((packet, ticks));
    }

    /// Whether a key frame is all that decoding needs, once the first packet has been seen.
    pub fn allows_seeking(&self) -> bool {
        self.packets
            .iter()
            .skip(self.start.packet + 1)
            .all(|packet| !packet.changes_setup)
    }

    /// Whether one of the last packets has given no frame yet.
    pub fn ends_unseen(&self) -> bool {
        const MAX_REORDER_DEPTH: usize = 16;
        let mut last = (self.start.packet..self.packets.len())
            .rev()
            .take(MAX_REORDER_DEPTH);
        last.any(|packet| self.packets[packet].is_shown && self.frame_of(packet).is_none())
    }

    pub fn known_frames(&self) -> usize {
        self.frames.len()
    }

    /// Exact where frames are predicted.
    pub fn expected_frames(&self) -> usize {
        if self.is_predicted {
            self.frames.len()
        } else {
            self.sorted_ticks.len().max(1)
        }
    }

    pub fn packet_of(&self, frame: usize) -> Option<usize> {
        self.frames.get(frame).map(|&(packet, _)| packet)
    }

    pub fn frame_of(&self, packet: usize) -> Option<usize> {
        self.frame_of_packet[packet]
    }

    /// The last known key frame that is not after `frame`.
    pub fn entry_before(&self, frame: usize) -> Entry {
        (1..self.frames.len().min(frame.saturating_add(1)))
            .rev()
            .map(|frame| Entry {
                frame,
                packet: self.frames[frame].0,
            })
            .find(|entry| self.packets[entry.packet].is_key)
            .unwrap_or(self.start)
    }

    /// Among the known frames.
    pub fn key_frames(&self) -> Vec<usize> {
        let is_key = |&frame: &usize| self.packets[self.frames[frame].0].is_key;
        (0..self.frames.len()).filter(is_key).collect()
    }

    pub fn seconds(&self, frame: usize) -> Option<f64> {
        self.to_seconds(self.frames.get(frame)?.1)
    }

    /// The time of the last frame.
    pub fn span_seconds(&self) -> Option<f64> {
        self.to_seconds(*self.sorted_ticks.last()?)
    }

    fn to_seconds(&self, ticks: i64) -> Option<f64> {
        let elapsed = ticks.saturating_sub(self.frames.first()?.1) as f64;
        let Rational(numerator, denominator) = self.time_base;
        (numerator > 0 && denominator > 0)
            .then(|| elapsed * f64::from(numerator) / f64::from(denominator))
    }
}
