//! A decoder's picture as a grey frame.

use std::sync::Arc;

use ffmpeg_next::format::Pixel;
use ffmpeg_next::software::scaling;
use ffmpeg_next::{color, ffi, frame};

use crate::source::colour::{Alpha, Colour};
use crate::source::file::Parsed;
use crate::source::frame::{Frame, SampleType, Scale, Storage};
use crate::source::options::Channel;
use crate::source::raster::{Number, Raster};

pub type Picture = Arc<frame::Video>;

/// The units in which a video's frames are given.
#[derive(Clone, Copy)]
pub enum Values {
    /// Whole numbers from 0 to 255.
    Levels,
    /// The same scale with its fractions. Only for more than 8 bits.
    Unrounded,
    Stored,
}

impl Values {
    pub fn grey(self, picture: Picture, channel: Channel) -> Parsed<Frame> {
        let depth = Traits::of(picture.format())?.first.depth;
        let grey = to_grey(picture, channel)?;
        Ok(match (self, grey.scale(), grey.sample_type()) {
            // FFmpeg widens deep colour to 16 bits.
            (
                Self::Stored,
                Scale::Video {
                    black: 0,
                    white: u16::MAX,
                },
                _,
            ) if (9..16).contains(&depth) => grey.map(|widened: u16| widened >> (16 - depth)),
            (Self::Stored, ..) => grey.with_scale(Scale::Identity),
            (Self::Unrounded, Scale::Video { black, white }, SampleType::U16) => {
                let (black, white) = (f32::from(black), f32::from(white));
                let level = |&stored: &u16| (f32::from(stored) - black) * 255.0 / (white - black);
                Frame::from_vec(
                    grey.width(),
                    grey.height(),
                    grey.rows().flatten().map(level).collect(),
                )
            }
            _ => grey,
        })
    }
}

/// From the darkest pixel to the brightest, of a picture of more than 8 bits.
pub fn span_in_levels(picture: Picture) -> Option<f32> {
    let grey = to_grey(picture, Channel::Luma).ok()?;
    let (Scale::Video { black, white }, SampleType::U16) = (grey.scale(), grey.sample_type())
    else {
        return None;
    };
    let samples = grey.rows::<u16>().flatten();
    Some(f32::from(samples.clone().max()? - samples.min()?) * 255.0 / f32::from(white - black))
}

/// The first `len` bytes of a picture's first plane.
struct Plane {
    picture: Picture,
    len: usize,
}

impl Storage for Plane {
    fn bytes(&self) -> &[u8] {
        // SAFETY: `len` ends with the last sample of a plane whose rows run forwards, and the
        // picture's reference keeps the decoder from reusing its buffer.
        unsafe { std::slice::from_raw_parts((*self.picture.as_ptr()).data[0], self.len) }
    }
}

/// What matters here about a pixel format.
struct Traits {
    first: ffi::AVComponentDescriptor,
    flags: u64,
    components: u8,
}

impl Traits {
    fn of(format: Pixel) -> Parsed<Self> {
        let descriptor = format.descriptor().ok_or("its pixel format is unknown")?;
        // SAFETY: descriptors are static.
        let descriptor = unsafe { &*descriptor.as_ptr() };
        Ok(Self {
            first: descriptor.comp[0],
            flags: descriptor.flags,
            components: descriptor.nb_components,
        })
    }

    fn has(&self, flags: i32) -> bool {
        self.flags & flags as u64 != 0
    }

    fn has_alpha(&self) -> bool {
        self.has(ffi::AV_PIX_FMT_FLAG_ALPHA)
    }

    fn sample_type(&self) -> SampleType {
        match self.first.depth {
            ..=8 => SampleType::U8,
            _ => SampleType::U16,
        }
    }

    fn is_grey(&self) -> bool {
        self.components <= 2 && !self.has(ffi::AV_PIX_FMT_FLAG_PAL)
    }
}

pub fn format_name(picture: &Picture) -> &'static str {
    picture
        .format()
        .descriptor()
        .map_or("unknown", |descriptor| descriptor.name())
}

/// With the type of the grey frames.
pub fn colour(picture: &Picture) -> Parsed<(Colour, SampleType)> {
    let traits = Traits::of(picture.format())?;
    let samples = if traits.is_grey() { 1 } else { 3 } + usize::from(traits.has_alpha());
    Ok((
        Colour::of_samples(samples, SampleType::U8),
        traits.sample_type(),
    ))
}

pub fn to_grey(picture: Picture, channel: Channel) -> Parsed<Frame> {
    let traits = Traits::of(picture.format())?;
    let not_luma = ffi::AV_PIX_FMT_FLAG_RGB
        | ffi::AV_PIX_FMT_FLAG_PAL
        | ffi::AV_PIX_FMT_FLAG_BITSTREAM
        | ffi::AV_PIX_FMT_FLAG_FLOAT
        | ffi::AV_PIX_FMT_FLAG_ALPHA;
    let is_irregular = matches!(
        picture.format(),
        Pixel::UYYVYY411 | Pixel::XYZ12LE | Pixel::XYZ12BE
    );
    let has_luma_plane = !traits.has(not_luma) && !is_irregular && traits.first.plane == 0;
    // Bottom-up pictures have a negative stride.
    let runs_forwards = picture.stride(0).cast_signed() > 0;
    if has_luma_plane
        && runs_forwards
        && (matches!(channel, Channel::Luma | Channel::Labels) || traits.is_grey())
    {
        return luma_plane(picture, &traits);
    }
    through_rgb(&picture, &traits, channel)
}

/// Grey formats are full range whatever their tag, as in FFmpeg's own conversions.
fn is_full_range(picture: &Picture, traits: &Traits) -> bool {
    traits.is_grey()
        || picture.color_range() == color::Range::JPEG
        || format_name(picture).starts_with("yuvj")
}

fn luma_plane(picture: Picture, traits: &Traits) -> Parsed<Frame> {
    let ffi::AVComponentDescriptor {
        depth,
        shift,
        step,
        offset,
        ..
    } = traits.first;
    let scale = match (is_full_range(&picture, traits), depth) {
        (true, 8) => Scale::Identity,
        (true, _) => Scale::Video {
            black: 0,
            white: (((1 << depth) - 1) << shift) as u16,
        },
        (false, _) => Scale::Video {
            black: 16 << (depth - 8 + shift),
            white: 235 << (depth - 8 + shift),
        },
    };
    let number = Number::Plain(traits.sample_type());
    let raster = Raster {
        pixel_stride: step as usize,
        ..raster(&picture, 1, number, traits.has(ffi::AV_PIX_FMT_FLAG_BE))
    };
    let plane = Plane {
        picture,
        len: offset as usize + raster.span_bytes(),
    };
    Ok(raster
        .interleaved(Arc::new(plane), offset as usize)?
        .with_scale(scale))
}

fn raster(picture: &frame::Video, samples: usize, number: Number, big_endian: bool) -> Raster {
    let size = (picture.width() as usize, picture.height() as usize);
    Raster {
        row_stride: picture.stride(0),
        ..Raster::packed(size, samples, number, big_endian)
    }
}

fn through_rgb(picture: &Picture, traits: &Traits, channel: Channel) -> Parsed<Frame> {
    let is_deep = traits.first.depth > 8;
    let (target, samples) = match (is_deep, traits.has_alpha()) {
        (false, false) => (Pixel::RGB24, 3),
        (false, true) => (Pixel::RGBA, 4),
        (true, false) => (Pixel::RGB48LE, 3),
        (true, true) => (Pixel::RGBA64LE, 4),
    };
    let unconvertible = |error| {
        format!(
            "its {} pixels cannot be converted ({error})",
            format_name(picture)
        )
    };
    let (width, height, flags) = (picture.width(), picture.height(), scaling::Flags::BICUBIC);
    let mut scaler = scaling::Context::get(
        picture.format(),
        width,
        height,
        target,
        width,
        height,
        flags,
    )
    .map_err(unconvertible)?;
    let space: ffi::AVColorSpace = picture.color_space().into();
    let full_range = is_full_range(picture, traits).into();
    // SAFETY: the scaler is alive, and the table is static for any number. The last three values
    // leave brightness, contrast and saturation as they are.
    unsafe {
        let table = ffi::sws_getCoefficients(space as i32);
        ffi::sws_setColorspaceDetails(
            scaler.as_mut_ptr(),
            table,
            full_range,
            table,
            1,
            0,
            1 << 16,
            1 << 16,
        );
    }
    let mut rgb = frame::Video::empty();
    scaler.run(picture, &mut rgb).map_err(unconvertible)?;

    let (sample_type, scale) = match is_deep {
        true => (
            SampleType::U16,
            Scale::Video {
                black: 0,
                white: u16::MAX,
            },
        ),
        false => (SampleType::U8, Scale::Identity),
    };
    let raster = raster(&rgb, samples, Number::Plain(sample_type), false);
    let plane = Plane {
        picture: Arc::new(rgb),
        len: raster.span_bytes(),
    };
    let colour = Colour::of_samples(samples, sample_type);
    // The second sample of a grey picture is its alpha.
    let channel = match channel {
        Channel::Index(1) if traits.is_grey() && colour.alpha != Alpha::None => Channel::Alpha,
        channel => channel,
    };
    Ok(colour
        .to_grey(&raster.interleaved(Arc::new(plane), 0)?, channel)?
        .with_scale(scale))
}
