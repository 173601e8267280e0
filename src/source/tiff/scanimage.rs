//! The settings that ScanImage writes as lines of `name = value`. The names changed over its versions.

use super::layout::Layout;
use crate::source::file::Parsed;

struct Settings<'a>(&'a str);

impl Settings<'_> {
    /// The value of the first of these names, given by their ends, that is there.
    fn get(&self, names: &[&str]) -> Option<&str> {
        let lines = self
            .0
            .split(['\n', '\r'])
            .filter_map(|line| line.split_once('='));
        let own = lines.filter(|(name, _)| {
            ["SI.", "scanimage.", "state."]
                .iter()
                .any(|it| name.starts_with(it))
        });
        let find = |wanted: &&str| {
            own.clone()
                .find(|(name, _)| name.trim_end().ends_with(wanted))
        };
        names.iter().find_map(find).map(|(_, value)| value.trim())
    }

    fn count(&self, names: &[&str]) -> Option<usize> {
        let count = self.get(names)?.parse::<u32>().ok()?;
        Some(count as usize).filter(|&count| count > 0)
    }

    fn is_on(&self, names: &[&str]) -> Option<bool> {
        self.get(names).map(|value| matches!(value, "true" | "1"))
    }
}

/// Channels run fastest, then the frames of a slice, slices, and volumes. `None` for a plain run.
pub fn layout(text: &str, pages: usize) -> Option<Parsed<Layout>> {
    let settings = Settings(text);
    let channels = match settings.get(&[".channelSave", ".channelsSave"]) {
        Some(list) => list
            .split(|it: char| !it.is_ascii_digit())
            .filter(|it| !it.is_empty())
            .count()
            .max(1),
        None => settings.count(&[".numberOfChannelsSave"])?,
    };
    let slices = settings.count(&[
        ".actualNumSlices",
        "hStackManager.numSlices",
        ".stackNumSlices",
        ".numberOfZSlices",
    ]);
    let slices = slices
        .filter(|_| settings.is_on(&["hStackManager.enable"]) != Some(false))
        .unwrap_or(1);
    if (channels, slices) == (1, 1) {
        return None;
    }
    let frames = pages.div_ceil(channels);
    let is_fast = settings.is_on(&["hFastZ.enable", ".fastZEnable"]) == Some(true)
        || settings.get(&[".stackMode"]) == Some("'fast'");
    let with_flyback = settings.count(&[".numFramesPerVolumeWithFlyback"]);
    let taken = settings.count(&[".framesPerSlice", ".acqNumFrames", "acq.numberOfFrames"]);
    let averaged = settings.count(&[
        ".logAverageFactor",
        ".acqNumAveragedFrames",
        ".numAvgFramesSave",
    ]);
    let per_slice = match slices == 1 || is_fast && with_flyback.is_none() {
        true => 1,
        false => (taken.unwrap_or(1) / averaged.unwrap_or(1)).clamp(1, frames),
    };
    // Frames that are scanned while the focus flies back are saved too.
    let discarded = settings.count(&[".numDiscardFlybackFrames", ".fastZNumDiscardFrames"]);
    let stated = with_flyback
        .or(settings.count(&["hFastZ.numFramesPerVolume"]))
        .or(discarded.map(|it| it + slices));
    let per_volume = stated
        .filter(|_| is_fast && slices > 1)
        .unwrap_or(0)
        .max(slices * per_slice);
    let lengths = [channels, slices, frames.div_ceil(per_volume) * per_slice];
    let place_of = move |plane: usize| {
        let (channel, slice, time) = (
            plane % channels,
            plane / channels % slices,
            plane / channels / slices,
        );
        let frame = time / per_slice * per_volume + slice * per_slice + time % per_slice;
        Some((0, frame * channels + channel))
    };
    Some(
        Layout::ordered("ScanImage", lengths, "CZT").map(|layout| Layout {
            place_of: Some(Box::new(place_of)),
            ..layout
        }),
    )
}
