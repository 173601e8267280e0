//! Animated PNG's frames as patches.

use std::io::BufReader;
use std::marker::PhantomData;
use std::time::Duration;

use png::{BlendOp, Decoder, DecodingError, DisposeOp, Reader, Transformations};

use super::canvas::{Disposal, Patch, Patches, opaque};
use crate::source::file::{FileCursor, Parsed, SharedFile, describe, zeroed};
use crate::source::frame::Sample;
use crate::source::input::Input;

/// Whether an animation control chunk comes before the image data.
pub fn is_animated_png(input: &Input) -> bool {
    let (true, Ok(file)) = (input.has_at(0, b"\x89PNG"), input.file()) else {
        return false;
    };
    let mut offset = 8;
    while let Ok(&[a, b, c, d, ref name @ ..]) = file.read(offset, 8).as_deref() {
        if name == b"acTL" || name == b"IDAT" || !name.iter().all(u8::is_ascii_alphabetic) {
            return name == b"acTL";
        }
        offset += 12 + u64::from(u32::from_be_bytes([a, b, c, d]));
    }
    false
}

pub struct Apng<T> {
    reader: Reader<BufReader<FileCursor>>,
    patches_begun: u32,
    sample: PhantomData<T>,
}

impl<T: Sample> Patches for Apng<T> {
    type Sample = T;
    const FORMAT: &str = "animated PNG";

    fn start(file: &SharedFile) -> Parsed<Self> {
        let mut decoder = Decoder::new(file.stream());
        decoder.set_transformations(Transformations::EXPAND);
        let reader = decoder.read_info().map_err(explain)?;
        Ok(Self {
            reader,
            patches_begun: 0,
            sample: PhantomData,
        })
    }

    fn size(&self) -> (usize, usize) {
        let (width, height) = self.reader.info().size();
        (width as usize, height as usize)
    }

    fn note(&self) -> Option<&str> {
        let has_poster = self.reader.info().frame_control.is_none();
        has_poster
            .then_some("its first picture is a poster, not part of the animation, and is left out")
    }

    fn next_patch(&mut self) -> Parsed<Option<Patch<T>>> {
        let info = self.reader.info();
        if self.patches_begun
            >= info
                .animation_control
                .map_or(0, |control| control.num_frames)
        {
            return Ok(None);
        }
        // A first image without frame control is a poster for old viewers, not a frame.
        let control = match info.frame_control {
            Some(control) if self.patches_begun == 0 => control,
            _ => *self.reader.next_frame_info().map_err(explain)?,
        };
        self.patches_begun += 1;
        let ticks_per_second = if control.delay_den == 0 {
            100
        } else {
            control.delay_den
        };
        Ok(Some(Patch {
            x: control.x_offset as usize,
            y: control.y_offset as usize,
            width: control.width as usize,
            height: control.height as usize,
            blends: control.blend_op == BlendOp::Over,
            disposal: match control.dispose_op {
                DisposeOp::None => Disposal::Keep,
                DisposeOp::Background => Disposal::Clear,
                DisposeOp::Previous => Disposal::Restore,
            },
            background: [T::zeroed(); 4],
            delay: Duration::from_secs(control.delay_num.into()) / ticks_per_second.into(),
        }))
    }

    fn pixels(&mut self) -> Parsed<Vec<T>> {
        let len = self
            .reader
            .output_buffer_size()
            .ok_or("its header claims an absurd size")?;
        let mut samples: Vec<T> = zeroed(len.div_ceil(size_of::<T>()))?;
        let output = (self
            .reader
            .next_frame(bytemuck::cast_slice_mut(&mut samples)))
        .map_err(explain)?;
        samples.truncate(output.buffer_size() / size_of::<T>());
        if cfg!(target_endian = "little") {
            samples
                .iter_mut()
                .for_each(|sample| bytemuck::bytes_of_mut(sample).reverse());
        }
        let rgba = samples
            .chunks_exact(output.color_type.samples())
            .map(|pixel| match *pixel {
                [grey] => [grey, grey, grey, opaque()],
                [grey, alpha] => [grey, grey, grey, alpha],
                [r, g, b] => [r, g, b, opaque()],
                _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
            });
        Ok(rgba.collect::<Vec<_>>().into_flattened())
    }
}

fn explain(error: DecodingError) -> String {
    match error {
        DecodingError::IoError(error) => describe(error),
        error => format!("the PNG is damaged ({error})"),
    }
}
