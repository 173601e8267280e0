//! The command line that repeats an analysis.

use std::fmt::Display;
use std::path::Path;

use crate::analysis::{BarFilter, Settings, Topology};
use crate::segment::Segmentation;
use crate::source::PlaneChoice;

/// For a POSIX shell. Settings that have their default value are left out.
pub fn command_line(input: &Path, settings: &Settings, filter: &BarFilter) -> String {
    // Taken apart in full, so that a new field cannot be forgotten here.
    let Settings {
        plane,
        frames,
        segmentation,
        topology,
    } = *settings;
    let PlaneChoice {
        channel,
        slice,
        time,
    } = plane;
    let Segmentation {
        crop,
        subtract_background,
        blur,
        local,
        threshold,
        invert,
        split_labels,
    } = segmentation;
    let Topology {
        connectivity,
        construction,
        pad,
        min_area,
        min_hole,
    } = topology;
    let BarFilter {
        dim,
        min_frames,
        min_peak_area,
        hidden_events,
    } = filter;
    let events: Vec<&str> = hidden_events.iter().map(|event| event.name()).collect();

    let mut words = Words(format!("formiscope barcode {}", quote_path(input)));
    words.option("channel", changed(channel));
    words.option("slice", slice);
    words.option("time", time);
    words.option("frames", changed(frames));
    words.option("crop", crop);
    words.flag("subtract-background", subtract_background);
    words.option("blur", changed(blur));
    words.option("local", local);
    words.option("threshold", changed(threshold));
    words.flag("invert", invert);
    words.flag("split-labels", split_labels);
    words.option("min-area", changed(min_area));
    words.option("min-hole", changed(min_hole));
    words.option("connectivity", changed(connectivity).map(u8::from));
    words.option("construction", changed(construction).map(|it| it.name()));
    words.flag("pad", pad);
    words.option("dim", dim.map(u8::from));
    words.option("min-frames", changed(*min_frames));
    words.option("min-peak-area", changed(*min_peak_area));
    words.option("hide-events", changed(events.join(",")));
    words.0
}

fn changed<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}

/// Values are numbers and fixed words, which need no quotes.
struct Words(String);

impl Words {
    fn option(&mut self, name: &str, value: Option<impl Display>) {
        self.0
            .extend(value.map(|value| format!(" --{name} {value}")));
    }

    fn flag(&mut self, name: &str, is_set: bool) {
        self.0.extend(is_set.then(|| format!(" --{name}")));
    }
}

fn quote_path(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let mut quoted = String::from(if bytes.starts_with(b"-") { "./" } else { "" });
    for chunk in bytes.utf8_chunks() {
        let (text, not_text) = (chunk.valid(), chunk.invalid());
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-./@+,:".contains(letter);
        match text.chars().all(is_plain) {
            true => quoted.push_str(text),
            false => quoted.push_str(&format!("'{}'", text.replace('\'', r"'\''"))),
        }
        // A clipboard holds only text, so the shell has to make these bytes itself.
        quoted.extend(
            not_text
                .iter()
                .map(|byte| format!(r#""$(printf '\{byte:o}')""#)),
        );
    }
    quoted
}
