//! The list of a video's packets, and whether it is complete.

use std::path::Path;

use ffmpeg_next::codec::Id;
use ffmpeg_next::ffi;

use super::container::{Container, PacketInfo};
use super::headers;
use crate::source::file::{CUT_SHORT, Parsed};

/// In the file's order.
pub struct PacketList {
    pub packets: Vec<PacketInfo>,
    /// Why the packets end early, if they do.
    pub damage: Option<String>,
}

/// Decodes nothing, and leaves `original` where it is.
pub fn list(path: &Path, original: &Container) -> Parsed<PacketList> {
    let is_cut_short = headers::is_cut_short(path);
    let mut container = original.reopen(path)?;
    let index = container.index();
    if !is_cut_short && can_stand_for_packets(&index, &container) && !headers::changes_palette(path)
    {
        if ends_as_indexed(&index, &mut container) {
            return Ok(PacketList {
                packets: index,
                damage: None,
            });
        }
        container = original.reopen(path)?;
    }

    let codec = container.stream().parameters().id();
    let mut packets = Vec::new();
    let mut damage = loop {
        match container.next_packet() {
            Ok(Some(packet)) => packets.push(PacketInfo::new(&packet, codec)),
            Ok(None) => break None,
            Err(cause) => break Some(cause),
        }
    };
    if container.is("avi") && !tells_key_frames(codec) && packets.iter().all(|it| it.is_key) {
        // Where an AVI file has no index, its reader calls every packet a key frame.
        packets.iter_mut().skip(1).for_each(|it| it.is_key = false);
    }
    if is_cut_short || ends_mid_packet(path, &container, &packets) {
        damage = Some(CUT_SHORT.to_owned());
    } else if container.is("avi") && packets.len() < index.len() {
        // AVI's reader passes over damaged chunks in silence.
        let intact = packets
            .iter()
            .zip(&index)
            .take_while(|(read, listed)| read.position == listed.position);
        packets.truncate(intact.count());
        damage = Some("the file is damaged: frames in its index are missing".to_owned());
    }
    Ok(PacketList { packets, damage })
}

/// Whether all its frames are key frames, or its decoder says which are.
fn tells_key_frames(codec: Id) -> bool {
    // SAFETY: descriptors are static, and the pointer is null for an unknown codec.
    let descriptor = unsafe { ffi::avcodec_descriptor_get(codec.into()).as_ref() };
    descriptor.is_some_and(|it| it.props & ffi::AV_CODEC_PROP_INTRA_ONLY != 0)
        || matches!(codec, Id::FFV1 | Id::H264 | Id::HEVC | Id::MPEG4 | Id::PNG)
}

/// Video without prediction between frames is the kind that fills disks, and its index says all.
fn can_stand_for_packets(index: &[PacketInfo], container: &Container) -> bool {
    let stream = container.stream();
    matches!(
        stream.parameters().id(),
        Id::RAWVIDEO
            | Id::MJPEG
            | Id::PRORES
            | Id::DNXHD
            | Id::V210
            | Id::HUFFYUV
            | Id::UTVIDEO
            | Id::FFV1
            | Id::PNG
    ) && index.len() as i64 == stream.frames()
        && index.iter().all(|packet| packet.is_key && packet.is_shown)
}

fn ends_as_indexed(index: &[PacketInfo], container: &mut Container) -> bool {
    index
        .last()
        .is_some_and(|last| container.seek(last).is_some())
        && matches!(container.next_packet(), Ok(None))
}

/// For the containers that have neither an index nor a stated length.
fn ends_mid_packet(path: &Path, container: &Container, packets: &[PacketInfo]) -> bool {
    let last = packets.iter().rfind(|packet| packet.position >= 0);
    let Some((last, file)) = last.zip(path.metadata().ok()) else {
        return false;
    };
    let rest = file.len().saturating_sub(last.position as u64);
    if container.is("mpegts") {
        // Its units are plain, or have a time code (which a position may skip) or a checksum.
        let is_unit = |size: u64| {
            let distances = packets
                .iter()
                .filter(|packet| packet.position >= 0)
                .map(|packet| packet.position.abs_diff(last.position));
            distances
                .map(|distance| distance as u64)
                .all(|distance| distance.is_multiple_of(size))
        };
        let layouts = [(188, 0), (192, 0), (192, 188), (204, 0)];
        return !layouts
            .iter()
            .any(|&(size, remainder)| rest % size == remainder && is_unit(size));
    }
    if container.is("flv") {
        return headers::flv_ends_mid_tag(path, last.position as u64);
    }
    container.is("yuv4mpegpipe") && rest != last.size as u64
}
