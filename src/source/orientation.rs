//! The eight ways in which a stored picture can differ from the upright one.

use super::{Frame, Sample, with_sample_type};

/// What makes a stored picture upright: transpose it, then mirror it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    pub transpose: bool,
    pub mirror_x: bool,
    pub mirror_y: bool,
}

impl Orientation {
    /// From the Orientation tag of TIFF and Exif. Undefined values mean upright.
    pub fn from_tag(tag: u64) -> Self {
        Self {
            transpose: matches!(tag, 5..=8),
            mirror_x: matches!(tag, 2 | 3 | 6 | 7),
            mirror_y: matches!(tag, 3 | 4 | 7 | 8),
        }
    }

    pub fn upright_size(self, (width, height): (usize, usize)) -> (usize, usize) {
        if self.transpose {
            (height, width)
        } else {
            (width, height)
        }
    }

    pub fn apply(self, frame: Frame) -> Frame {
        if self == Self::default() {
            return frame;
        }
        with_sample_type!(frame.sample_type(), T => self.turn::<T>(&frame))
            .with_scale(frame.scale())
    }

    fn turn<T: Sample>(self, frame: &Frame) -> Frame {
        // Transposing a band of rows at a time keeps them all in the cache.
        const BAND: usize = 32;
        let (width, height) = self.upright_size((frame.width(), frame.height()));
        let mut rows: Vec<&[T]> = frame.rows().collect();
        let mut upright = vec![T::zeroed(); width * height];
        let source_y = |y: usize| if self.mirror_y { height - 1 - y } else { y };
        if self.transpose {
            if self.mirror_x {
                rows.reverse();
            }
            for (band_index, band) in rows.chunks(BAND).enumerate() {
                for (y, row) in upright.chunks_exact_mut(width).enumerate() {
                    let column = source_y(y);
                    for (to, from) in row[band_index * BAND..].iter_mut().zip(band) {
                        *to = from[column];
                    }
                }
            }
        } else {
            for (y, row) in upright.chunks_exact_mut(width).enumerate() {
                row.copy_from_slice(rows[source_y(y)]);
                if self.mirror_x {
                    row.reverse();
                }
            }
        }
        Frame::from_vec(width, height, upright)
    }
}
