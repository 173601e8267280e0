//! MRC and CCP4 maps, from electron microscopes, and DeltaVision's form of them.

use super::array::{Array, Element};
use super::axis_order::Kind;
use super::bytes::{Bytes, Fields};
use super::file::Parsed;
use super::input::{Input, has_extension};
use super::planes::Times;
use super::raster::Number;
use super::units::{Calibration, micrometres};

pub const EXTENSIONS: &[&str] = &["mrc", "mrcs", "rec", "st", "ali", "map", "dv", "r3d"];

const HEADER_BYTES: usize = 1024;
const DELTAVISION_STAMP: i16 = -16_224;
const IMOD_STAMP: i32 = 1_146_047_817;

/// Files from before the year 2000 have no signature, and some since.
pub fn is_mrc(input: &Input) -> bool {
    let head = input.unzipped_head();
    let is_plausible = head.len() > 16 && byte_order(&head).is_some();
    is_plausible
        && (head.get(208..211) == Some(b"MAP")
            || has_extension(input.path, EXTENSIONS)
            || byte_order(&head).is_some_and(is_deltavision))
}

/// The one in which the sizes and the mode are small. The stamp that should tell is often wrong.
fn byte_order(bytes: &[u8]) -> Option<Fields<'_>> {
    let orders = [false, true].map(|big_endian| Fields { bytes, big_endian });
    let sizes = |fields: &Fields| [0, 4, 8].map(|at| fields.get::<u32>(at));
    (orders.into_iter())
        .filter(|fields| {
            fields.get::<u32>(12) < 256 && sizes(fields).iter().all(|&len| len < 1 << 24)
        })
        .min_by_key(|fields| sizes(fields).into_iter().max())
}

fn is_deltavision(header: Fields) -> bool {
    header.bytes.len() > 98 && header.get::<i16>(96) == DELTAVISION_STAMP
}

/// DeltaVision and Priism keep channels and time points among the sections, and steps in micrometres.
fn open_deltavision(bytes: Bytes, header: Fields) -> Parsed<Array> {
    let count = |offset| header.get::<u32>(offset) as usize;
    let small = |offset| usize::from(header.get::<u16>(offset));
    let number = match count(12) {
        0 => Number::new('u', 1),
        1 | 5 => Number::new('i', 2),
        2 => Number::new('f', 4),
        6 => Number::new('u', 2),
        7 => Number::new('i', 4),
        _ => None,
    };
    let number =
        number.ok_or_else(|| format!("DeltaVision mode {} is not supported", count(12)))?;
    let (sections, times, channels) = (count(8), small(180).max(1), small(196).max(1));
    if !sections.is_multiple_of(times * channels) {
        return Err(format!(
            "it claims {sections} sections for {times} time points in {channels} DeltaVision channels"
        ));
    }
    let (time, channel) = (Kind::Time.of(times), Kind::Channel.of(channels));
    let depth = Kind::Depth.of(sections / (times * channels));
    let mut axes = match small(182) {
        0 => vec![channel, time, depth],
        1 => vec![time, depth, channel],
        2 => vec![time, channel, depth],
        other => {
            return Err(format!(
                "its DeltaVision sections are in the unknown order {other}"
            ));
        }
    };
    // Each section has whole numbers and then floats in the extended header; the second float is its time.
    let record_bytes = 4 * (small(128) + small(130));
    let sections_per_time = if small(182) == 0 {
        depth.len
    } else {
        sections / times
    };
    let stamp = |time: usize| {
        let place = time * sections_per_time * record_bytes + 4 * small(128) + 4;
        let stored = bytes
            .region((HEADER_BYTES + place) as u64, 4)
            .ok()
            .filter(|_| small(130) > 1 && place < count(92))?;
        Some(f64::from(
            Fields {
                bytes: stored.bytes(),
                ..header
            }
            .get::<f32>(0),
        ))
    };
    let seconds = (0..times).map(stamp).collect::<Option<_>>();
    axes.extend([Kind::Y.of(count(4)), Kind::X.of(count(0))]);
    let steps = [40, 44, 48].map(|offset| micrometres(header.get::<f32>(offset).into(), "um"));
    let (shape, element) = (
        axes.iter().map(|axis| axis.len).collect(),
        Element::new(number, header.big_endian),
    );
    Ok(Array {
        kinds: Some(axes.iter().map(|axis| axis.kind).collect()),
        calibration: Calibration::of_steps(steps, None),
        times: Times::elapsed(seconds.unwrap_or_default()),
        ..Array::contiguous(
            "DeltaVision",
            shape,
            element,
            false,
            bytes.after((HEADER_BYTES + count(92)) as u64),
        )?
    })
}

pub fn open(input: &Input) -> Parsed<Array> {
    let bytes = Bytes::of(input.file()?)?;
    let header = bytes.head(HEADER_BYTES)?;
    let fields = byte_order(&header).ok_or("its header is damaged")?;
    if is_deltavision(fields) {
        return open_deltavision(bytes, fields);
    }
    let count = |offset| fields.get::<u32>(offset) as usize;
    let ([width, height, sections], mode) = ([0, 4, 8].map(count), count(12));
    // Bytes are signed by the standard, but IMOD's only where it says so.
    let has_unsigned_bytes = fields.get::<i32>(152) == IMOD_STAMP && count(156) & 1 == 0
        || fields.get::<f32>(80) > 127.0;
    let number = match mode {
        0 if has_unsigned_bytes => Number::new('u', 1),
        0 => Number::new('i', 1),
        1 => Number::new('i', 2),
        2 => Number::new('f', 4),
        6 => Number::new('u', 2),
        12 => Number::new('f', 2),
        16 => Number::new('u', 1),
        _ => None,
    };
    let number = number.ok_or_else(|| {
        format!("MRC mode {mode}, such as complex or 4-bit samples, is not supported: save it as float32")
    })?;

    // The space group tells a stack of pictures, a volume, and a stack of volumes apart.
    let slices = count(36);
    let mut axes = match count(88) {
        0 => vec![Kind::Frames.of(sections)],
        401..=630 if slices > 0 && sections.is_multiple_of(slices) => {
            vec![Kind::Time.of(sections / slices), Kind::Depth.of(slices)]
        }
        401..=630 => {
            return Err(format!(
                "it claims {sections} sections in volumes of {slices}"
            ));
        }
        _ => vec![Kind::Depth.of(sections)],
    };
    axes.extend([Kind::Y.of(height), Kind::X.of(width)]);
    axes.extend((mode == 16).then_some(Kind::Samples.of(3)));

    // Columns, rows and sections each lie along one of the cell's edges.
    let step_um = |stored: usize| {
        let stated = count(64 + 4 * stored).checked_sub(1);
        let edge = stated.filter(|&edge| edge < 3).unwrap_or(stored);
        let angstroms = f64::from(fields.get::<f32>(40 + 4 * edge)) / count(28 + 4 * edge) as f64;
        micrometres(angstroms, "angstrom")
    };
    let element = Element::new(number, fields.big_endian);
    let data = bytes.after((HEADER_BYTES + count(92)) as u64);
    let shape = axes.iter().map(|axis| axis.len).collect();
    Ok(Array {
        kinds: Some(axes.iter().map(|axis| axis.kind).collect()),
        calibration: Calibration::of_steps([0, 1, 2].map(step_um), None),
        ..Array::contiguous("MRC", shape, element, false, data)?
    })
}

#[cfg(test)]
mod tests {
    use crate::source::fixtures::*;

    /// Four sections of 2x1 pixels, after an extended header of 8 bytes.
    fn mrc(mode: u32, big_endian: bool, extra: &[(usize, u32)], data: &[u8]) -> Vec<u8> {
        let mut header = vec![0; 1032];
        let cell = [
            (28, 2),
            (32, 1),
            (36, 4),
            (40, 30f32.to_bits()),
            (44, 20f32.to_bits()),
        ];
        for &(offset, value) in [&[(0, 2), (4, 1), (8, 4), (12, mode), (92, 8)], &cell, extra]
            .concat()
            .iter()
        {
            let bytes = if big_endian {
                value.to_be_bytes()
            } else {
                value.to_le_bytes()
            };
            header[offset..][..4].copy_from_slice(&bytes);
        }
        header[208..212].copy_from_slice(b"MAP ");
        [&header, data].concat()
    }

    #[test]
    fn every_mode_is_read_in_either_byte_order_and_gzipped() {
        let imod = [(152, super::IMOD_STAMP as u32)];
        for (mode, extra, little, value) in [
            (0, &[][..], &[0xfe][..], -2.0),
            (0, &imod, &[0xfe], 254.0),
            (1, &[], &[0xd4, 0xfe], -300.0),
            (2, &[], &0.75f32.to_le_bytes(), 0.75),
            (6, &[], &[0x40, 0x9c], 40_000.0),
            (12, &[], &[0x00, 0xc1], -2.5),
        ] {
            let big = Vec::from_iter(little.iter().rev().copied());
            assert_eq!(
                frames_of(&mrc(mode, true, extra, &big.repeat(8))),
                [[value; 2]; 4]
            );
            assert_eq!(
                frames_of(&gzipped(&mrc(mode, false, extra, &little.repeat(8)))),
                [[value; 2]; 4]
            );
        }
        assert_refused(&mrc(4, false, &[], &[0; 64]), "mode 4");
    }

    #[test]
    fn stacks_of_volumes_have_two_axes_and_cells_give_the_pixel_size() {
        let scratch = Scratch::new();
        let whole = mrc(0, false, &[(36, 2), (88, 401)], &[0, 0, 1, 1, 2, 2, 3, 3]);
        let path = scratch.file("volumes", &whole);
        assert_eq!(corners(&path, "--slice 1"), [1, 3]);
        let info = read(&path, choice("--time 0")).unwrap().info;
        assert_eq!(info.calibration.pixel_um, Some([0.0015, 0.002]));
        assert_eq!(
            good_part(&scratch.file("cut", &mrc(0, false, &[], &[0; 7]))).len(),
            3
        );
        survives_mutation(&whole, choice("--slice 1"), 1000);
    }
}
