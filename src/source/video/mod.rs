//! Video, through FFmpeg.

mod container;
mod decoder;
mod headers;
mod log;
mod packets;
mod picture;
mod player;
mod timeline;

use std::path::Path;

use container::Container;
use decoder::Decoder;
use ffmpeg_next::codec::Id;
use ffmpeg_next::{frame, packet};
pub use log::silence_ffmpeg;
use picture::{Picture, Values};
use player::Player;
use timeline::Timeline;

use super::file::Parsed;
use super::frame::{SampleType, check_size};
use super::input::Input;
use super::options::Channel;
use super::orientation::Orientation;
use super::planes::{Contents, Extent, Fault, Planes, Read, Reader, mean_rate};
use super::stream::Fetched;

/// Encoders that reorder frames at all do so within this many.
const ORDER_TRIAL_FRAMES: usize = 16;

const DIM_LEVELS: f32 = 4.0;

struct Video {
    player: Player,
    orientation: Orientation,
    values: Values,
    key_frames: Vec<usize>,
}

pub fn open(input: &Input) -> Read<Planes> {
    let (mut contents, mut video) = start(input.path, input.threads)?;
    if input.choice.stored_values {
        video.values = Values::Stored;
    } else if contents.sample_type == SampleType::U16 && video.is_dim(contents.axes[0].len) {
        (video.values, contents.sample_type) = (Values::Unrounded, SampleType::F32);
        contents.notes.push(format!(
            "its values span under {DIM_LEVELS} of 255 levels, so they keep their fractions; \
             --stored-values gives them in its own units"
        ));
    }
    let reader = Box::new(video);
    Ok(Planes { contents, reader })
}

impl Video {
    /// Whether rounding to whole levels would wipe out the picture, as it would where a 16-bit
    /// video holds a camera's small counts.
    fn is_dim(&mut self, frames: usize) -> bool {
        let mut widest = 0.0;
        for quarter in 0..=4 {
            let picture = self.player.frame(quarter * (frames - 1) / 4).ok().flatten();
            widest = picture
                .and_then(picture::span_in_levels)
                .unwrap_or(0.0)
                .max(widest);
            if widest >= DIM_LEVELS {
                return false;
            }
        }
        widest > 0.0
    }
}

fn start(path: &Path, threads: usize) -> Parsed<(Contents, Video)> {
    let container = Container::open(path)?;
    let stream = container.stream();
    let (codec, reorder_depth) = (stream.parameters().id(), container.reorder_depth());
    let stream_matrix = (stream.side_data())
        .find(|data| data.kind() == packet::side_data::Type::DisplayMatrix)
        .map(|data| data.data().to_vec());
    let rate = [stream.avg_frame_rate(), stream.rate()]
        .into_iter()
        .find(|rate| rate.0 > 0 && rate.1 > 0);
    let packets = packets::list(path, &container)?;
    let timeline = Timeline::new(
        packets,
        codec,
        stream.time_base(),
        rate.unwrap_or((0, 1).into()),
        reorder_depth > 0,
    );
    let no_frames = timeline
        .damage
        .clone()
        .unwrap_or_else(|| "it has no frames".to_owned());
    if timeline.packets.is_empty() {
        return Err(no_frames);
    }

    // Headers can be wrong about the size and format; the first picture cannot.
    let mut player = Player::new(Decoder::new(path, container, threads)?, timeline)?;
    let first = player
        .frame(0)
        .map_err(|found| found.cause)?
        .ok_or(no_frames)?;
    if player.timeline.has_doubtful_order {
        // Any damage that this meets is remembered for `fetch`.
        player.frame(ORDER_TRIAL_FRAMES).ok();
    }
    player.timeline.predict(first.is_interlaced());
    let is_unsure = !player.timeline.is_predicted && reorder_depth > 0;
    if is_unsure && player.frame(2 * ORDER_TRIAL_FRAMES).is_ok() {
        player.timeline.discount_undecodable(ORDER_TRIAL_FRAMES);
    }
    player.expect_break(reorder_depth);
    let timeline = &player.timeline;

    let mut notes = Vec::new();
    if timeline.start.packet > 0 {
        notes.push(format!(
            "{} frame(s) before the first key frame cannot be decoded and are left out",
            timeline.start.packet
        ));
    }
    let orientation = orientation(&first, stream_matrix, &mut notes);
    let (width, height) =
        orientation.upright_size((first.width() as usize, first.height() as usize));
    check_size(width, height)?;
    let ((colour, sample_type), frames) = (picture::colour(&first)?, timeline.expected_frames());
    let (format, size) = (format!("{} video", codec_name(codec)), (width, height));
    let frame_count = frames + usize::from(timeline.damage.is_some());
    let contents = Contents {
        sample_name: picture::format_name(&first).to_owned(),
        extent: Extent::Open,
        frames_per_second: (timeline
            .span_seconds()
            .and_then(|span| mean_rate(frames, span)))
        .or(rate.map(f64::from)),
        notes,
        ..Contents::new(&format, size, colour, sample_type, frame_count)
    };
    let video = Video {
        key_frames: timeline.key_frames(),
        player,
        orientation,
        values: Values::Levels,
    };
    Ok((contents, video))
}

fn codec_name(codec: Id) -> String {
    match codec {
        Id::H264 => "H.264".to_owned(),
        Id::MPEG2VIDEO => "MPEG-2".to_owned(),
        Id::MPEG4 => "MPEG-4".to_owned(),
        Id::RAWVIDEO => "uncompressed".to_owned(),
        other => other.name().to_uppercase(),
    }
}

/// A display matrix `[a b _; c d _; _ _ _]` takes the stored (x, y) to (ax + cy, bx + dy).
fn orientation(
    first: &Picture,
    stream_matrix: Option<Vec<u8>>,
    notes: &mut Vec<String>,
) -> Orientation {
    let own = first
        .side_data(frame::side_data::Type::DisplayMatrix)
        .map(|data| data.data().to_vec());
    let bytes = own.or(stream_matrix).unwrap_or_default();
    let &[a, b, _, c, d, ..] = bytes.as_chunks::<4>().0 else {
        return Orientation::default();
    };
    let [a, b, c, d] = [a, b, c, d].map(|entry| i64::from(i32::from_ne_bytes(entry)));
    if a.abs().min(b.abs()) * 100 > a.abs().max(b.abs()) {
        notes.push(
            "its rotation is rounded to a right angle, so that no pixel is resampled".to_owned(),
        );
    }
    let transpose = b.abs() > a.abs();
    let (x_sign, y_sign) = if transpose { (c, b) } else { (a, d) };
    Orientation {
        transpose,
        mirror_x: x_sign < 0,
        mirror_y: y_sign < 0,
    }
}

impl Reader for Video {
    fn plane(&mut self, index: &[usize], channel: Channel) -> Read<Option<Fetched<Fault>>> {
        let (number, orientation, values) = (index[0], self.orientation, self.values);
        let picture = (self.player.frame(number))
            .map_err(|found| Fault::Broken(found.cause, found.good_frames))?;
        Ok(picture.map(|picture| {
            let decode = move || Ok(orientation.apply(values.grey(picture, channel)?));
            Fetched::deferred(decode, self.player.timeline.seconds(number))
        }))
    }

    fn key_frames(&self) -> &[usize] {
        &self.key_frames
    }
}

#[cfg(test)]
mod tests;
