//! NIfTI-1 and NIfTI-2, from scanners: one file or a header beside its data, gzipped or not.

use std::path::{Path, PathBuf};

use super::array::{Array, Element};
use super::axis_order::Kind;
use super::bytes::{Bytes, Fields};
use super::file::{Parsed, SharedFile};
use super::input::Input;
use super::meaning::Meaning;
use super::planes::Times;
use super::raster::Number;
use super::units::{Calibration, micrometres, seconds, tidy};

/// What both versions say, each in its own types and places.
struct Header {
    datatype: i16,
    /// The number of axes, and then their lengths, fastest first.
    dims: [i64; 8],
    /// At the same places as the lengths.
    steps: [f64; 8],
    first_time: f64,
    data_offset: u64,
    slope_and_intercept: [f64; 2],
    units: u8,
}

/// The version, and whether the data is in a file of its own.
fn version(head: &[u8]) -> Option<(u8, bool)> {
    [(344, b'1'), (4, b'2')]
        .into_iter()
        .find_map(|(offset, digit)| match *head.get(offset..)? {
            [b'n', form @ (b'+' | b'i'), version, 0, ..] if version == digit => {
                Some((digit - b'0', form == b'i'))
            }
            _ => None,
        })
}

/// The other half of a pair such as `scan.hdr` and `scan.img`, if it is there.
fn partner(path: &Path, [own, other]: [&str; 2]) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let stem = name.strip_suffix(".gz").unwrap_or(name).strip_suffix(own)?;
    let paths = ["", ".gz"].map(|packed| path.with_file_name(format!("{stem}{other}{packed}")));
    paths.into_iter().find(|path| path.is_file())
}

const FROM_HEADER: [&str; 2] = [".hdr", ".img"];
const FROM_DATA: [&str; 2] = [".img", ".hdr"];

pub fn is_nifti(input: &Input) -> bool {
    has_header(input, |head| version(head).is_some())
}

/// The forerunner of NIfTI, whose header begins with the same length but has no mark.
pub fn is_analyze(input: &Input) -> bool {
    let lengths = [348u32.to_le_bytes(), 348u32.to_be_bytes()];
    // An MP4 file may begin with that number too, but is never so short.
    has_header(input, |head| {
        head.len() == 348 && lengths.iter().any(|it| head.starts_with(it))
    })
}

/// In the file itself, or in the other half of its pair.
fn has_header(input: &Input, fits: impl Fn(&[u8]) -> bool) -> bool {
    let is_header = |input: &Input| fits(&input.unzipped_head());
    let header = partner(input.path, FROM_DATA);
    is_header(input)
        || header.is_some_and(|path| input.beside(&path).is_ok_and(|it| is_header(&it)))
}

pub fn companions(input: &Input) -> Vec<PathBuf> {
    Vec::from_iter(partner(input.path, FROM_HEADER).or(partner(input.path, FROM_DATA)))
}

impl Header {
    fn first(fields: Fields) -> Self {
        let float = |offset| tidy(fields.get::<f32>(offset).into());
        Self {
            datatype: fields.get(70),
            dims: std::array::from_fn(|at| fields.get::<i16>(40 + 2 * at).into()),
            steps: std::array::from_fn(|at| float(76 + 4 * at)),
            first_time: float(136),
            data_offset: fields.get::<f32>(108) as u64,
            slope_and_intercept: [112, 116].map(|offset| fields.get::<f32>(offset).into()),
            units: fields.get(123),
        }
    }

    fn second(fields: Fields) -> Self {
        Self {
            datatype: fields.get(12),
            dims: std::array::from_fn(|at| fields.get(16 + 8 * at)),
            steps: std::array::from_fn(|at| fields.get(104 + 8 * at)),
            first_time: fields.get(216),
            data_offset: fields.get(168),
            slope_and_intercept: [176, 184].map(|offset| fields.get(offset)),
            units: fields.get::<u32>(500) as u8,
        }
    }

    /// With the samples of a pixel.
    fn number(&self) -> Option<(Number, usize)> {
        let (kind, size, samples) = match self.datatype {
            2 => ('u', 1, 1),
            4 => ('i', 2, 1),
            8 => ('i', 4, 1),
            16 => ('f', 4, 1),
            64 => ('f', 8, 1),
            128 => ('u', 1, 3),
            256 => ('i', 1, 1),
            512 => ('u', 2, 1),
            768 => ('u', 4, 1),
            1024 => ('i', 8, 1),
            1280 => ('u', 8, 1),
            2304 => ('u', 1, 4),
            _ => return None,
        };
        Some((Number::new(kind, size)?, samples))
    }

    fn calibration(&self) -> Calibration {
        let unit = |code: u8| {
            ["m", "mm", "um"]
                .get(usize::from(code).checked_sub(1)?)
                .copied()
        };
        let step_um = |axis: usize| micrometres(self.steps[axis].abs(), unit(self.units & 7)?);
        let interval = self.time_unit().and_then(|it| seconds(self.steps[4], it));
        Calibration::of_steps(
            [1, 2, 3].map(step_um),
            interval.filter(|_| self.dims[0] > 3),
        )
    }

    fn time_unit(&self) -> Option<&str> {
        let units = ["", "s", "ms", "us"];
        units.get(usize::from(self.units >> 3)).copied()
    }

    /// When a file of one time point was taken. A folder of such files gets its times from these.
    fn only_time(&self) -> Option<f64> {
        let is_single = self.dims[0] < 4 || self.dims[4] == 1;
        seconds(self.first_time, self.time_unit()?).filter(|_| is_single)
    }
}

pub fn open(input: &Input) -> Parsed<Array> {
    let read = |path: &Path| Bytes::of(SharedFile::open(path)?);
    let header_path = partner(input.path, FROM_DATA).unwrap_or_else(|| input.path.to_owned());
    let own = read(&header_path)?;
    let (version, is_pair) = version(&own.head(348)?).ok_or("its header is damaged")?;
    let header_len = if version == 1 { 348 } else { 540 };
    let bytes = &own.head(header_len)?;
    let fields = ([false, true]
        .into_iter()
        .map(|big_endian| Fields { bytes, big_endian }))
    .find(|fields| fields.get::<u32>(0) as usize == header_len)
    .ok_or("its header is damaged")?;
    let header = if version == 1 {
        Header::first(fields)
    } else {
        Header::second(fields)
    };
    let data = match is_pair {
        true => read(&partner(&header_path, FROM_HEADER).ok_or("its .img file is missing")?)?,
        false => own,
    };
    let least_offset = if is_pair { 0 } else { header_len as u64 + 4 };
    let data = data.after(header.data_offset.max(least_offset));

    let (number, samples) = header.number().ok_or_else(|| {
        format!(
            "NIfTI type {}, such as complex numbers, is not supported",
            header.datatype
        )
    })?;
    let lengths =
        (header.dims.get(1..=header.dims[0] as usize)).filter(|lengths| lengths.len() > 1);
    let lengths = lengths.ok_or_else(|| format!("it claims {} axes", header.dims[0]))?;
    let named = [Kind::X, Kind::Y, Kind::Depth, Kind::Time, Kind::Channel];
    if lengths.iter().skip(named.len()).any(|&len| len != 1) {
        return Err("it has more axes than channel, slice and time".to_owned());
    }
    let axes = named.iter().zip(lengths).rev();
    let (kinds, shape) = (axes.map(|(&kind, &len)| (kind, len.max(0) as usize)))
        .chain((samples > 1).then_some((Kind::Samples, samples)))
        .unzip();
    let [slope, intercept] = header.slope_and_intercept;
    let intercept = if intercept.is_finite() {
        intercept
    } else {
        0.0
    };
    let is_scaled = slope.is_normal() && [slope, intercept] != [1.0, 0.0] && samples == 1;
    let element = Element::new(number, fields.big_endian);
    Ok(Array {
        kinds: Some(kinds),
        calibration: header.calibration(),
        times: Times::elapsed(Vec::from_iter(header.only_time())),
        meaning: Meaning {
            line: is_scaled.then_some([slope, intercept]),
            ..Meaning::default()
        },
        ..Array::contiguous("NIfTI", shape, element, false, data)?
    })
}

#[cfg(test)]
mod tests {
    use crate::source::fixtures::*;

    /// 2x1 pixels of 0.5 mm in 2 slices at 3 times 250 ms apart, stored as 0 to 11, meaning 2n - 1.
    fn nifti(version: u8, big_endian: bool) -> Vec<u8> {
        let mut file = vec![0; 560 + 24];
        let mut put = |offset: usize, kind: char, size: usize, values: &[f64]| {
            for (index, &value) in values.iter().enumerate() {
                let bits = match (kind, size) {
                    ('f', 4) => (value as f32).to_bits().into(),
                    ('f', _) => value.to_bits(),
                    _ => value as u64,
                };
                let field = &mut file[offset + index * size..][..size];
                field.copy_from_slice(&bits.to_le_bytes()[..size]);
                if big_endian {
                    field.reverse();
                }
            }
        };
        let (dims, steps) = ([4.0, 2.0, 1.0, 2.0, 3.0], [1.0, 0.5, 0.5, 2.0, 250.0]);
        put(560, 'i', 2, &Vec::from_iter((0..12).map(f64::from)));
        if version == 1 {
            put(0, 'i', 4, &[348.0]);
            put(40, 'i', 2, &dims);
            put(70, 'i', 2, &[4.0]);
            put(76, 'f', 4, &steps);
            put(108, 'f', 4, &[560.0, 2.0, -1.0]);
            put(123, 'i', 1, &[18.0]);
            file[344..347].copy_from_slice(b"n+1");
        } else {
            put(0, 'i', 4, &[540.0]);
            put(12, 'i', 2, &[4.0]);
            put(16, 'i', 8, &dims);
            put(104, 'f', 8, &steps);
            put(168, 'i', 8, &[560.0]);
            put(176, 'f', 8, &[2.0, -1.0]);
            put(500, 'i', 4, &[18.0]);
            file[4..7].copy_from_slice(b"n+2");
        }
        file
    }

    #[test]
    fn both_versions_give_scaled_values_with_their_units() {
        for (version, big_endian) in [(1, false), (1, true), (2, false), (2, true)] {
            let plain = nifti(version, big_endian);
            for file in [gzipped(&plain), plain] {
                let contents = read_bytes(&file, choice("--slice 1")).unwrap();
                assert_eq!(contents.frames, [[3.0, 5.0], [11.0, 13.0], [19.0, 21.0]]);
                assert_eq!(contents.seconds, [0.0, 0.25, 0.5].map(Some));
                assert_eq!(contents.info.calibration.pixel_um, Some([500.0; 2]));
                survives_mutation(&file, choice("--slice 1"), 200);
            }
        }
    }

    #[test]
    fn either_half_of_a_pair_opens_it() {
        let (scratch, mut file) = (Scratch::new(), nifti(1, false));
        file[345] = b'i';
        file[108..112].fill(0);
        let halves = [
            scratch.file("a.hdr", &file[..348]),
            scratch.file("a.img.gz", &gzipped(&file[560..])),
        ];
        for half in &halves {
            assert_eq!(corners(half, "--time 1"), [7, 11]);
        }
        assert_eq!(crate::source::files(&halves[0]).unwrap(), halves);
    }
}
