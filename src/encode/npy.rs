//! NumPy's .npy: the header of any array, and frames as a uint8 array of shape (T, H, W).

use std::io::{self, Seek, Write};

use super::movie::{FrameWriter, Movie};
use crate::source::{Sample, SampleType};

/// Room for three axes of any length, and a multiple of 64 as the format asks.
const HEADER_BYTES: usize = 128;

/// For samples that follow in C order and in the machine's byte order.
pub fn npy_header<T: Sample>(shape: &[usize]) -> Vec<u8> {
    let order = match T::TYPE {
        SampleType::U8 | SampleType::I8 => '|',
        _ if cfg!(target_endian = "big") => '>',
        _ => '<',
    };
    let (kind, size) = (&T::TYPE.name()[..1], size_of::<T>());
    let lengths = Vec::from_iter(shape.iter().map(usize::to_string));
    let shape = lengths.join(", ") + if shape.len() == 1 { "," } else { "" };
    let fields =
        format!("{{'descr': '{order}{kind}{size}', 'fortran_order': False, 'shape': ({shape}), }}");
    let len = HEADER_BYTES - 10;
    let text = format!("{fields:width$}\n", width = len - 1);
    [
        b"\x93NUMPY\x01\x00",
        &(len as u16).to_le_bytes()[..],
        text.as_bytes(),
    ]
    .concat()
}

pub struct NpyWriter<W> {
    output: W,
    movie: Movie,
    frames: usize,
}

impl<W: Write + Seek> NpyWriter<W> {
    pub fn new(mut output: W, movie: Movie) -> io::Result<Self> {
        output.write_all(&[0; HEADER_BYTES])?;
        Ok(Self {
            output,
            movie,
            frames: 0,
        })
    }
}

impl<W: Write + Seek> FrameWriter for NpyWriter<W> {
    fn push(&mut self, pixels: &[u8], _: Option<f64>) -> io::Result<()> {
        self.movie.check_frame(pixels);
        self.frames += 1;
        self.output.write_all(pixels)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        let shape = [self.frames, self.movie.height, self.movie.width];
        self.output.rewind()?;
        self.output.write_all(&npy_header::<u8>(&shape))?;
        self.output.flush()
    }
}
