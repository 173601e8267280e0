//! Which page holds which channel, slice and time point, as the first page's metadata tells.

use std::collections::HashMap;
use std::path::Path;

use super::directory::{Directory, tag};
use super::ome;
use super::page::{Format, Photometric};
use crate::source::Parsed;
use crate::source::axes::{Axes, Run};

/// Far above real use, and low enough for arithmetic on plane numbers to be safe.
const MAX_PLANES: usize = 1 << 32;
const MAX_CHANNELS: usize = 1 << 16;

const PLANES_AS_COLOURS: &str = "the file says that its planes are the colours of one picture; if they \
     are frames, save them with tifffile's photometric=\"minisblack\"";

#[derive(Default)]
pub struct Layout {
    /// The convention that names the axes; `None` for a plain run of pages.
    pub convention: Option<&'static str>,
    pub lengths: Axes,
    /// How many pages lie between neighbours on each axis.
    pub strides: Axes,
    /// Replaces the strides, where the file lists its planes.
    pub listed_pages: Option<HashMap<Axes, usize>>,
    /// Whether a lone directory may stand for planes that follow one another.
    pub may_be_contiguous: bool,
    pub interval_seconds: Option<f64>,
    pub plane_seconds: HashMap<Axes, f64>,
    pub notes: Vec<String>,
}

impl Layout {
    pub fn sequence(pages: usize) -> Self {
        Self {
            lengths: Axes::sequence(pages),
            strides: Axes {
                time: 1,
                ..Axes::default()
            },
            ..Self::default()
        }
    }

    /// `order` holds the letters C, Z and T, the fastest axis first.
    pub fn ordered(convention: &'static str, lengths: Axes, order: &str) -> Parsed<Self> {
        let (mut strides, mut planes) = (Axes::default(), 1usize);
        for letter in order.to_ascii_uppercase().chars() {
            let (stride, len) = match letter {
                'C' => (&mut strides.channel, lengths.channel),
                'Z' => (&mut strides.slice, lengths.slice),
                'T' => (&mut strides.time, lengths.time),
                _ => continue,
            };
            *stride = planes;
            planes = planes.saturating_mul(len);
        }
        let Axes {
            channel,
            slice,
            time,
        } = lengths;
        if !(1..=MAX_PLANES).contains(&planes) || channel > MAX_CHANNELS {
            return Err(format!(
                "its {convention} metadata claims {channel} channels, {slice} slices and {time} time points"
            ));
        }
        if [strides.channel, strides.slice, strides.time].contains(&0) {
            return Err(format!(
                "its {convention} metadata has the unknown axis order {order:?}"
            ));
        }
        Ok(Self {
            convention: Some(convention),
            lengths,
            strides,
            ..Self::default()
        })
    }

    pub fn read(path: &Path, first: &Directory, format: Format, pages: usize) -> Parsed<Self> {
        let descriptions = first.descriptions()?;
        if let Some(xml) = descriptions.iter().find(|text| ome::is_ome(text)) {
            return ome::layout(path, xml, format.samples, pages);
        }
        if let Some(text) = descriptions.iter().find(|text| is_imagej(text)) {
            return imagej(text, pages);
        }
        if let Some(layout) = descriptions
            .iter()
            .find_map(|text| shaped(text, format, pages))
        {
            return layout;
        }
        if let Some(info) = first.bytes(tag::ZEISS_LSM_INFO)?.get(16..28) {
            let [slice, time] =
                [0, 8].map(|at| first.tiff.unsigned(&info[at..][..4]).max(1) as usize);
            return Self::ordered(
                "Zeiss LSM",
                Axes {
                    channel: 1,
                    slice,
                    time,
                },
                "CZT",
            );
        }
        let planes = first.count(tag::METAMORPH_PLANES).min(MAX_PLANES as u64) as usize;
        Ok(Self {
            may_be_contiguous: true,
            ..Self::sequence(pages.max(planes))
        })
    }

    pub fn planes(&self) -> usize {
        self.lengths.channel * self.lengths.slice * self.lengths.time
    }

    pub fn has_one_axis(&self) -> bool {
        self.lengths.channel == 1 && self.lengths.slice.min(self.lengths.time) == 1
    }

    /// Stretches the one axis, for files whose pages were edited but whose metadata was not.
    pub fn set_only_length(&mut self, len: usize) {
        if self.lengths.slice > 1 {
            (self.lengths.slice, self.strides.slice) = (len, 1);
        } else {
            (self.lengths.time, self.strides.time) = (len, 1);
        }
    }

    pub fn page(&self, plane: Axes) -> Option<usize> {
        let Axes {
            channel,
            slice,
            time,
        } = self.strides;
        match &self.listed_pages {
            Some(pages) => pages.get(&plane).copied(),
            None => Some(plane.channel * channel + plane.slice * slice + plane.time * time),
        }
    }

    /// The times of the first `len` frames of a run, if the file knows them.
    pub fn seconds(&self, run: Run, len: usize) -> Option<Vec<f64>> {
        if !run.along_time {
            return None;
        }
        let stamps: Option<Vec<f64>> = (0..len)
            .map(|number| self.plane_seconds.get(&run.plane(number)).copied())
            .collect();
        match stamps {
            Some(stamps) if len > 1 && stamps.is_sorted_by(|earlier, later| earlier < later) => {
                Some(stamps.iter().map(|stamp| stamp - stamps[0]).collect())
            }
            _ => (self.interval_seconds)
                .map(|interval| (0..len).map(|number| number as f64 * interval).collect()),
        }
    }
}

/// `None` for an unknown unit or a value that is not a number.
pub fn to_seconds(value: &str, unit: Option<&str>) -> Option<f64> {
    let value = value
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite())?;
    Some(match unit.unwrap_or("s").trim() {
        "s" | "sec" | "second" | "seconds" => value,
        "ms" | "msec" => value / 1e3,
        "us" | "usec" | "µs" | "μs" | "\\u00B5s" => value / 1e6,
        "ns" => value / 1e9,
        "min" | "minute" | "minutes" => value * 60.0,
        "h" | "hr" | "hour" | "hours" => value * 3600.0,
        "d" | "day" | "days" => value * 86_400.0,
        _ => return None,
    })
}

pub fn is_imagej(description: &str) -> bool {
    description.starts_with("ImageJ=") || description.starts_with("SCIFIO=")
}

fn imagej(description: &str, pages: usize) -> Parsed<Layout> {
    let fields: HashMap<&str, &str> = description
        .lines()
        .filter_map(|line| line.split_once('='))
        .collect();
    let count = |key: &str, default: usize| match fields.get(key) {
        Some(text) => (text.trim().parse::<usize>())
            .map_err(|_| format!("its ImageJ metadata is damaged at {key}={text}")),
        None => Ok(default),
    };
    let mut lengths = Axes {
        channel: count("channels", 1)?,
        slice: count("slices", 1)?,
        time: count("frames", 1)?,
    };
    let interval_seconds = (fields.get("finterval"))
        .and_then(|interval| to_seconds(interval, fields.get("tunit").copied()))
        .filter(|&interval| interval > 0.0);
    if (lengths.slice, lengths.time) == (1, 1) {
        lengths.time = (count("images", pages)? / lengths.channel.max(1)).max(1);
    } else if lengths.time == 1 && interval_seconds.is_some() && !fields.contains_key("spacing") {
        // ImageJ calls the frames of any simple stack slices, even those of a time-lapse.
        std::mem::swap(&mut lengths.slice, &mut lengths.time);
    }
    let layout = Layout::ordered("ImageJ", lengths, fields.get("order").unwrap_or(&"czt"))?;
    Ok(Layout {
        may_be_contiguous: true,
        interval_seconds,
        ..layout
    })
}

/// The array shape that tifffile records, such as `{"shape": [9, 2, 64, 64], "axes": "TCYX"}`.
fn shaped(description: &str, format: Format, pages: usize) -> Option<Parsed<Layout>> {
    #[derive(serde::Deserialize)]
    struct Shaped {
        shape: Vec<usize>,
        #[serde(default)]
        axes: String,
        #[serde(default)]
        truncated: bool,
    }
    let Shaped {
        shape,
        axes,
        truncated,
    } = serde_json::from_str(description).ok()?;
    let is_rgb = format.photometric == Photometric::Rgb;
    let may_be_grey_frames = is_rgb && shape == [format.samples, format.height, format.width];
    let letters = axes
        .to_ascii_uppercase()
        .into_bytes()
        .into_iter()
        .chain(std::iter::repeat(b'Q'));
    let mut outer: Vec<(usize, u8)> = shape
        .into_iter()
        .zip(letters)
        .filter(|&(len, _)| len != 1)
        .collect();
    let mut within_page = 1usize;
    while within_page < format.width * format.height * format.samples {
        within_page = within_page.checked_mul(outer.pop()?.0)?;
    }
    // Unnamed axes take the names that are left, in ImageJ's order.
    let mut unused: Vec<u8> = (b"TZC".iter().copied())
        .filter(|name| outer.iter().all(|(_, letter)| letter != name))
        .collect();
    let is_named = outer.iter().all(|(_, letter)| b"TZC".contains(letter));
    let (mut lengths, mut order) = (Axes::sequence(1), String::new());
    for &(len, mut letter) in &outer {
        if !b"TZC".contains(&letter) || order.contains(char::from(letter)) {
            if unused.is_empty() {
                return Some(Err(
                    "it has more axes than channel, slice and time".to_owned()
                ));
            }
            letter = unused.remove(0);
        }
        *match letter {
            b'T' => &mut lengths.time,
            b'Z' => &mut lengths.slice,
            _ => &mut lengths.channel,
        } = len;
        order.insert(0, letter.into());
    }
    order.extend(unused.into_iter().map(char::from));
    if !is_named && outer.len() == 1 || outer.is_empty() {
        // Appending to such a file adds pages that the first shape does not count.
        let frames = if truncated {
            lengths.time.min(MAX_PLANES)
        } else {
            pages
        };
        return Some(Ok(Layout {
            may_be_contiguous: truncated,
            notes: Vec::from_iter(may_be_grey_frames.then(|| PLANES_AS_COLOURS.to_owned())),
            ..Layout::sequence(frames.max(1))
        }));
    }
    let guess =
        "the file does not name its axes; they are taken as time, slice and channel, in that order";
    Some(
        Layout::ordered("tifffile", lengths, &order).map(|layout| Layout {
            may_be_contiguous: truncated,
            notes: Vec::from_iter((!is_named).then(|| guess.to_owned())),
            ..layout
        }),
    )
}
