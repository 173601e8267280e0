//! The record that Zeiss's confocal microscopes put in the first page of an LSM file.

use super::directory::Directory;
use super::layout::Layout;
use crate::source::bytes::Fields;
use crate::source::input::Input;
use crate::source::planes::Read;
use crate::source::units::{Calibration, micrometres, seconds};

/// Up to the last field that is used. Older files have fewer.
const RECORD_BYTES: usize = 272;

/// A page holds all channels; then come slices, time points, positions and the tiles of a mosaic.
pub fn layout(input: &Input, first: &Directory, mut record: Vec<u8>) -> Read<Layout> {
    let file = &first.tiff.file;
    if file.len() > u32::MAX.into() {
        return Err(
            "an LSM file over 4 GB has offsets that wrap around: convert it to OME-TIFF, \
             as Bio-Formats' bfconvert does"
                .into(),
        );
    }
    record.resize(RECORD_BYTES, 0);
    let big_endian = first.tiff.big_endian;
    // What follows a shorter record is something else.
    let len = Fields {
        bytes: &record,
        big_endian,
    }
    .get::<u32>(4) as usize;
    if (28..RECORD_BYTES).contains(&len) {
        record[len..].fill(0);
    }
    let fields = Fields {
        bytes: &record,
        big_endian,
    };
    let count = |offset| fields.get::<u32>(offset).max(1) as usize;
    let (mut slices, mut times) = (count(16), count(24));
    let mut steps = [40, 48, 56].map(|offset| micrometres(fields.get(offset), "m"));
    // The type of scan tells where a page's rows run along depth, or along time.
    match fields.get::<u16>(88) {
        1 | 4 | 8 | 9 => (slices, steps) = (1, [steps[0], steps[2], None]),
        2 | 5 | 10 => (times, steps) = (1, [None; 3]),
        _ => {}
    }
    let mut layout = Layout::ordered("Zeiss LSM", [1, slices, times], "CZT")?;
    layout.calibration = Calibration::of_steps(steps, seconds(fields.get(112), "s"));

    let positions = count(264) * count(268);
    let skipped = input
        .pick_series(positions, None)?
        .saturating_mul(layout.planes());
    if positions > 1 {
        layout.place_of = Some(Box::new(move |plane| {
            Some((0, skipped.checked_add(plane)?))
        }));
    }
    // The list of time stamps begins with its size and its length.
    let offset = u64::from(fields.get::<u32>(132));
    if offset > 0
        && let Ok(bytes) = &file.read(offset, 8 + 8 * times)
    {
        let list = Fields { bytes, big_endian };
        let planes = (0..layout.planes()).take_while(|&plane| plane < file.len() as usize / 64);
        if list.get::<u32>(4) as usize == times {
            layout.stamps = planes
                .map(|plane| (plane, list.get(8 + 8 * (plane / slices))))
                .collect();
        }
    }
    Ok(layout)
}
