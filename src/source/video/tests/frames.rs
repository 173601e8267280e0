use ffmpeg_next::codec::Id;
use ffmpeg_next::ffi;

use super::*;
use crate::source::video::start;

#[test]
fn every_frame_comes_once_with_its_time_in_any_order_of_fetching() {
    let scratch = Scratch::new();
    let refreshing = codec("libx264", &[("x264-params", "keyint=8:intra-refresh=1")]);
    let vp9 = codec("libvpx-vp9", &[("g", "10"), ("deadline", "realtime")]);
    let mpeg2 = codec(
        "mpeg2video",
        &[("bf", "2"), ("g", "9"), ("qmax", "3"), ("strict", "-1")],
    );
    for (muxer, codec) in [
        ("mp4", H264),
        ("mov", OPEN_GOP),
        ("matroska", OPEN_GOP),
        ("mp4", refreshing),
        ("mpegts", H264),
        ("avi", H264),
        ("flv", H264),
        (
            "h264",
            codec("libx264", &[("x264-params", "keyint=10:force-cfr=1")]),
        ),
        ("webm", vp9),
        ("avi", MPEG4),
        ("mp4", MPEG4),
        ("avi", mpeg2),
        ("avi", RAW),
        (
            "mov",
            Codec {
                format: Pixel::YUVJ420P,
                ..self::codec("mjpeg", &[])
            },
        ),
    ] {
        // FFmpeg needs more than a frame or two to recognise a transport stream.
        for count in [1, 3, 35]
            .into_iter()
            .filter(|&count| muxer != "mpegts" || count > 3)
        {
            let contents = read_all(&clip(&scratch, muxer, codec, count));
            assert_eq!(
                shown_numbers(&contents.frames),
                Vec::from_iter(0..count),
                "{muxer} {codec:?}"
            );
            assert_eq!(contents.info.frame_count, count);
            for (number, seconds) in contents.seconds.iter().enumerate() {
                assert!(
                    (seconds.unwrap() - number as f64 / 25.0).abs() < 1e-6,
                    "{muxer} {codec:?}"
                );
            }
        }
    }
}

#[test]
fn a_jump_into_an_avi_file_without_an_index_starts_from_a_true_key_frame() {
    let scratch = Scratch::new();
    for name in ["ffv1", "msmpeg4", "flv"] {
        let path = clip(&scratch, "avi", codec(name, &[("g", "12")]), 20);
        let (whole, bytes) = (read_all(&path).frames, std::fs::read(&path).unwrap());
        let mut cut = bytes[..find(&bytes, b"idx1")].to_vec();
        let length = cut.len() as u32 - 8;
        cut[4..8].copy_from_slice(&length.to_le_bytes());
        let mut source = open(
            &scratch.file("no_index.avi", &cut),
            &PlaneChoice::default(),
            2,
        )
        .unwrap();
        for number in [5, 17, 9] {
            let frame = source.fetch(number).unwrap().unwrap().decode().unwrap();
            assert_eq!(frame.values(), whole[number], "{name}, frame {number}");
        }
    }
}

#[test]
fn ordinary_clips_are_sought_rather_than_decoded_from_the_start() {
    let scratch = Scratch::new();
    for (muxer, codec) in [
        ("mp4", H264),
        ("matroska", OPEN_GOP),
        ("mpegts", H264),
        ("avi", RAW),
    ] {
        let (_, mut video) = start(&clip(&scratch, muxer, codec, 35), 2).unwrap();
        for number in [33, 12, 24] {
            assert!(
                video.player.frame(number).is_ok() && !video.player.is_counting,
                "{muxer}"
            );
        }
    }
}

#[test]
fn a_variable_rate_neither_repeats_nor_drops_frames() {
    let scratch = Scratch::new();
    let path = scratch.path("uneven.mp4");
    let times: Vec<f64> = (0..25)
        .map(|number| f64::from(number * number) / 100.0)
        .collect();
    let mut writer =
        VideoWriter::with_codec(File::create(&path).unwrap(), "mp4", H264, MOVIE).unwrap();
    for (number, &seconds) in times.iter().enumerate() {
        writer
            .push(&moving_bar(64, 32, number), Some(seconds))
            .unwrap();
    }
    Box::new(writer).finish().unwrap();
    let contents = read_all(&path);
    assert_eq!(shown_numbers(&contents.frames), Vec::from_iter(0..25));
    assert_eq!(
        contents.seconds,
        Vec::from_iter(times.into_iter().map(Some))
    );
}

#[test]
fn an_edit_list_hides_the_frames_before_its_cut() {
    let scratch = Scratch::new();
    let path = scratch.path("trimmed.mp4");
    let av1 = codec("libaom-av1", &[("cpu-used", "8"), ("usage", "realtime")]);
    let vp9 = codec("libvpx-vp9", &[("deadline", "realtime")]);
    for codec in [H264, MPEG4, av1, vp9] {
        remux(&clip(&scratch, "mp4", codec, 25), &path, |_, packet| {
            let three_frames = 3 * packet.duration();
            packet.set_pts(packet.pts().map(|pts| pts - three_frames));
            packet.set_dts(packet.dts().map(|dts| dts - three_frames));
            true
        });
        let Contents {
            info,
            frames,
            seconds,
        } = read_all(&path);
        assert_eq!(shown_numbers(&frames), Vec::from_iter(3..25), "{codec:?}");
        assert_eq!((info.frame_count, seconds[0]), (22, Some(0.0)));
        assert!((info.frames_per_second.unwrap() - 25.0).abs() < 1e-6);
    }
}

#[test]
fn a_recording_that_starts_between_key_frames_begins_at_the_next() {
    let scratch = Scratch::new();
    let path = scratch.path("late.mkv");
    for codec in [H264, OPEN_GOP] {
        remux(
            &clip(&scratch, "matroska", codec, 35),
            &path,
            |number, _| number >= 4,
        );
        let contents = read_all(&path);
        assert_eq!(shown_numbers(&contents.frames), Vec::from_iter(10..35));
        assert!(contents.info.notes[0].contains("first key frame"));
    }
}

#[test]
fn timestamps_in_decoding_order_do_not_reorder_frames() {
    let scratch = Scratch::new();
    let path = scratch.path("careless.mp4");
    for codec in [H264, OPEN_GOP] {
        remux(
            &clip(&scratch, "mp4", codec, 35),
            &path,
            |number, packet| {
                let ticks = Some(number as i64 * packet.duration());
                packet.set_pts(ticks);
                packet.set_dts(ticks);
                true
            },
        );
        let contents = read_all(&path);
        assert_eq!(shown_numbers(&contents.frames), Vec::from_iter(0..35));
        assert!(
            contents
                .seconds
                .into_iter()
                .eq((0..35).map(|number| Some(f64::from(number) / 25.0)))
        );
        for number in 0..35 {
            let fetched = open(&path, &PlaneChoice::default(), 1)
                .unwrap()
                .fetch(number)
                .unwrap();
            assert_eq!(
                shown_numbers(&[fetched.unwrap().decode().unwrap().values()]),
                [number]
            );
        }
    }
}

#[test]
fn a_wrong_frame_count_or_duration_does_no_harm() {
    let scratch = Scratch::new();
    for (muxer, codec, mark, distance) in [
        ("avi", RAW, &b"strh"[..], 40),
        ("avi", MPEG4, b"strh", 40),
        ("mp4", H264, b"mvhd", 20),
        ("matroska", H264, b"\x44\x89\x88", 3),
    ] {
        for wrong in [0, 2, 70] {
            let mut bytes = std::fs::read(clip(&scratch, muxer, codec, 12)).unwrap();
            let at = find(&bytes, mark) + distance;
            bytes[at..][..4].copy_from_slice(&[wrong, 0, 0, 0]);
            assert_eq!(
                shown_numbers(&frames_of(&bytes)),
                Vec::from_iter(0..12),
                "{muxer} {wrong}"
            );
        }
    }
}

/// Sound first, then cover art that is larger than the video, then the video if there is one.
fn with_sound_and_cover(video: Option<&Path>, path: &Path) {
    silence_ffmpeg();
    let mut output = format::output(path).unwrap();
    for id in [Id::MP3, Id::PNG] {
        let mut stream = output.add_stream(encoder::find(Id::None)).unwrap();
        // SAFETY: the stream and its parameters are alive and not yet in use.
        unsafe {
            let parameters = &mut *(*stream.as_mut_ptr()).codecpar;
            (parameters.codec_id, parameters.codec_type) = (id.into(), id.medium().into());
            (parameters.sample_rate, parameters.frame_size) = (44_100, 1152);
            (parameters.width, parameters.height) = (99, 99);
            if id == Id::PNG {
                (*stream.as_mut_ptr()).disposition = ffi::AV_DISPOSITION_ATTACHED_PIC;
            }
        }
    }
    let mut input = video.map(|video| format::input(video).unwrap());
    if let Some(input) = &input {
        let mut stream = output.add_stream(encoder::find(Id::None)).unwrap();
        stream.set_parameters(input.stream(0).unwrap().parameters());
        stream.set_time_base(input.stream(0).unwrap().time_base());
    }
    output.write_header().unwrap();
    let cover =
        crate::source::tests::encoded(image::GrayImage::new(99, 99), image::ImageFormat::Png);
    let silence = [&[0xff, 0xfb, 0x90, 0xc0][..], &[0; 413]].concat();
    let mut packets: Vec<(usize, Packet)> =
        vec![(0, Packet::copy(&silence)), (1, Packet::copy(&cover))];
    packets.extend(
        input
            .iter_mut()
            .flat_map(|input| input.packets().map(|(_, packet)| (2, packet))),
    );
    for (stream, mut packet) in packets {
        if stream < 2 {
            packet.set_pts(Some(0));
            packet.set_dts(Some(0));
        }
        packet.set_duration(if stream == 2 { 2400 } else { 1152 });
        packet.set_stream(stream);
        packet.write(&mut output).unwrap();
    }
    output.write_trailer().unwrap();
}

#[test]
fn sound_and_cover_art_are_ignored() {
    let scratch = Scratch::new();
    let path = scratch.path("song.mp4");
    with_sound_and_cover(Some(&clip(&scratch, "mp4", H264, 12)), &path);
    assert_eq!(
        shown_numbers(&read_all(&path).frames),
        Vec::from_iter(0..12)
    );
    with_sound_and_cover(None, &path);
    assert_refused(&std::fs::read(path).unwrap(), "no video");
}

#[cfg(unix)]
#[test]
fn a_name_is_only_a_name() {
    let scratch = Scratch::new();
    let bytes = std::fs::read(clip(&scratch, "mp4", H264, 2)).unwrap();
    for name in [
        "concat:a|b.mp4",
        "pipe:0",
        "frame%03d.mp4",
        "*.mp4",
        "細胞 #1?.mp4",
    ] {
        assert_eq!(
            read_all(&scratch.file(name, &bytes)).frames.len(),
            2,
            "{name}"
        );
    }
    let url = format!("file:{}", scratch.path("pipe:0").display());
    let error = open(Path::new(&url), &PlaneChoice::default(), 1)
        .err()
        .unwrap();
    assert!(error.to_string().contains("no such file"));
}

#[test]
fn a_playlist_opens_no_connection() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let playlist = format!(
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nhttp://{}/0.ts\n#EXT-X-ENDLIST\n",
        listener.local_addr().unwrap()
    );
    let scratch = Scratch::new();
    let path = scratch.file("list.m3u8", playlist.as_bytes());
    // Past the check that refuses playlists by their first line, to the one behind it.
    assert!(start(&path, 1).is_err());
    assert!(listener.accept().is_err());
}

#[test]
fn key_frames_are_known_on_opening_in_presentation_order() {
    for codec in [H264, OPEN_GOP] {
        let scratch = Scratch::new();
        let path = clip(&scratch, "mp4", codec, 35);
        let source = open(&path, &PlaneChoice::default(), 1).unwrap();
        assert_eq!(source.key_frames(), [0, 10, 20, 30]);
    }
}
