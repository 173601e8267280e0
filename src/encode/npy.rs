//! A uint8 array of shape (T, H, W).

use std::io::{self, Seek, Write};

use super::{FrameWriter, Movie};

/// Room for any shape, and a multiple of 64 as the format asks.
const HEADER_BYTES: usize = 128;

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
        let shape = (self.frames, self.movie.height, self.movie.width);
        let fields = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': {shape:?}, }}");
        let len = HEADER_BYTES - 10;
        self.output.rewind()?;
        self.output.write_all(b"\x93NUMPY\x01\x00")?;
        self.output.write_all(&(len as u16).to_le_bytes())?;
        writeln!(self.output, "{fields:width$}", width = len - 1)?;
        self.output.flush()
    }
}
