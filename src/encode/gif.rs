//! A looping GIF. Grey frames, and colour frames of up to 256 colours, are kept exactly.

use std::io::{self, Write};

use gif::{Encoder, Frame, Repeat};

use super::movie::{Clock, FrameWriter, Movie};

/// In hundredths of a second. Browsers slow anything shorter down to a tenth.
const MIN_DELAY: i64 = 2;

/// The palette is learnt from one pixel in this many.
const QUANTISER_SPEED: i32 = 10;

pub struct GifWriter<W: Write> {
    encoder: Encoder<W>,
    movie: Movie,
    clock: Clock,
    /// A frame's delay is known only when the next arrives. With its tick.
    pending: Option<(Frame<'static>, i64)>,
}

impl<W: Write> GifWriter<W> {
    pub fn new(output: W, movie: Movie) -> io::Result<Self> {
        let (Ok(width), Ok(height)) = (movie.width.try_into(), movie.height.try_into()) else {
            return Err(io::Error::other("a GIF has at most 65535 pixels a side"));
        };
        let greys: Vec<u8> = (0..=255).flat_map(|grey| [grey; 3]).collect();
        let mut encoder = Encoder::new(output, width, height, &greys).map_err(io::Error::other)?;
        encoder
            .set_repeat(Repeat::Infinite)
            .map_err(io::Error::other)?;
        Ok(Self {
            encoder,
            movie,
            clock: Clock::new(movie, 100.0, MIN_DELAY),
            pending: None,
        })
    }

    fn write_pending(&mut self, until: i64) -> io::Result<()> {
        let Some((mut frame, tick)) = self.pending.take() else {
            return Ok(());
        };
        frame.delay = (until - tick).try_into().unwrap_or(u16::MAX);
        self.encoder.write_frame(&frame).map_err(io::Error::other)
    }
}

impl<W: Write> FrameWriter for GifWriter<W> {
    fn push(&mut self, pixels: &[u8], seconds: Option<f64>) -> io::Result<()> {
        self.movie.check_frame(pixels);
        let tick = self.clock.tick(seconds);
        self.write_pending(tick)?;
        let (width, height) = (self.movie.width as u16, self.movie.height as u16);
        let frame = match self.movie.is_rgb {
            true => Frame::from_rgb_speed(width, height, pixels, QUANTISER_SPEED),
            false => Frame::from_indexed_pixels(width, height, pixels, None),
        };
        self.pending = Some((frame, tick));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        let end = self.clock.tick(None);
        self.write_pending(end)?;
        self.encoder.into_inner().map_err(io::Error::other)?.flush()
    }
}
