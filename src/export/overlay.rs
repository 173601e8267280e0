//! The source as a video, with carriers in their bars' colours.

use super::figure::scale_bar_greys;
use std::path::Path;

use rayon::prelude::*;

use super::pictures::decode_all;
use super::{Pictures, Subset, check_output, replace_file};
use crate::analysis::{Analysis, Dim, Recording};
use crate::encode::{self, Movie};
use crate::error::{Error, Result};
use crate::job::Monitor;
use crate::layout::{Colours, Overlay, OverlayStyle, Raster, Rgb, tint};
use crate::segment::Tones;
use crate::source::Fetched;

/// The usual one comes first.
pub const OVERLAY_EXTENSIONS: &[&str] = match cfg!(feature = "video") {
    true => &["mp4", "gif"],
    false => &["gif"],
};

/// A picture whose longer side is below this is magnified to at least twice as much.
const SMALL_SIDE: usize = 256;
/// In frames a second: slower ones are a slide show.
const SLOWEST_RATE: f64 = 1.0;
/// What stands in for a rate that is unknown or too slow, and for one too fast.
const SUBSTITUTE_RATES: [f64; 2] = [10.0, 25.0];
/// With seven colours for fills and outlines, these keep a frame within a GIF's 256 colours.
const GIF_GREYS: u32 = 86;
const GIF_GREYS_UNDER_COLOUR: u32 = 23;
/// Bounds the memory of the frames that are painted side by side.
const MAX_BATCH: usize = 8;
/// Its component, its colour, its grey, their blend, and the encoder's copy.
const PAINTING_BYTES_PER_CELL: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OverlayOptions {
    pub dim: Dim,
    /// Of the fill, from 0 to 1.
    pub opacity: f32,
    pub outlines: bool,
}

/// A frame for each analysed frame, of the analysed region. The analysis must have kept its masks.
pub fn write_overlay(
    analysis: &Analysis,
    bars: &Subset,
    options: OverlayOptions,
    colours: &Colours,
    pictures: Pictures,
    path: &Path,
    monitor: &Monitor,
) -> Result<()> {
    let recording = &analysis.recording;
    let extension = check_output(path, OVERLAY_EXTENSIONS, &[&recording.info.path])?;
    let is_gif = extension == "gif";
    if recording.info.depth.is_some() {
        monitor.note(
            "the volumes are seen along z: the brightest values, and the nearest objects"
                .to_owned(),
        );
    }
    let raster = raster_of(recording, is_gif);
    let painter = Painter {
        analysis,
        bars,
        options,
        colours,
        tones: pictures.tones,
        scale_bar: scale_bar_greys(recording, raster.size[0])?,
        raster,
        is_gif,
    };
    let own_rate = watchable_rate(recording, is_gif);
    let movie = Movie {
        width: raster.size[0],
        height: raster.size[1],
        is_rgb: true,
        frames_per_second: own_rate.unwrap_or_else(|substitute| substitute),
    };
    let frame_bytes = recording.info.frame_bytes + PAINTING_BYTES_PER_CELL * raster.cell_count();
    let at_once =
        analysis.frames_that_fit(frame_bytes, rayon::current_num_threads().min(MAX_BATCH))?;
    monitor.begin("Writing the overlay", recording.stamps.len());
    replace_file(path, |file, _| {
        let failed = |why| Error::output(path, why);
        let file = file.try_clone().map_err(failed)?;
        let mut writer = encode::create(file, extension, movie).map_err(failed)?;
        if let Some(note) = writer.note() {
            monitor.warn(format!("{}: {note}", path.display()));
        }
        let stamps: Vec<_> = recording.stamps.iter().enumerate().collect();
        for batch in stamps.chunks(at_once) {
            let fetched = batch
                .iter()
                .map(|&(index, stamp)| Ok((index, (pictures.frame)(stamp.picture())?)));
            let fetched: Vec<_> = fetched.collect::<Result<_>>()?;
            let painted = fetched
                .into_par_iter()
                .map(|(index, frame)| painter.paint(index, frame));
            for (pixels, (_, stamp)) in painted.collect::<Vec<_>>().into_iter().zip(batch) {
                let seconds = recording.seconds_of(**stamp).filter(|_| own_rate.is_ok());
                writer.push(&pixels?, seconds).map_err(failed)?;
                monitor.advance()?;
            }
        }
        writer.finish().map_err(failed)
    })
}

struct Painter<'a> {
    analysis: &'a Analysis,
    bars: &'a Subset,
    options: OverlayOptions,
    colours: &'a Colours,
    tones: Tones,
    raster: Raster,
    /// Its size and its greys.
    scale_bar: Option<([usize; 2], Vec<u8>)>,
    is_gif: bool,
}

impl Painter<'_> {
    /// The `index`th analysed frame, three bytes a pixel.
    fn paint(&self, index: usize, channels: Vec<Fetched>) -> Result<Vec<u8>> {
        let (level, dim, raster) = (2 * index, self.options.dim, self.raster);
        let outline_width =
            (raster.size[0].max(raster.size[1]) / 1000 + 1).max(usize::from(raster.step < 0.3) * 2);
        let overlay = Overlay {
            raster,
            image: &self.analysis.level_image(level),
            dim,
            style: OverlayStyle {
                fill_opacity: self.options.opacity.clamp(0.0, 1.0),
                outline_width: if self.options.outlines {
                    outline_width
                } else {
                    0
                },
                context_opacity: 0.0,
                stripe_spacing: 0,
            },
        };
        let colours = overlay.paint(|component| {
            let id = self.analysis.layer(dim).bar_at(level, component)?;
            self.bars
                .contains(id)
                .then(|| (self.colours.at(id, level), 1.0))
        });
        let picture = raster.picture(&decode_all(channels)?, self.tones);
        let pixels = picture.into_iter().zip(colours).map(|(under, colour)| {
            // A palette that is learnt from each frame would make the colours flicker.
            let greys = if colour[3] == 0 {
                GIF_GREYS
            } else {
                GIF_GREYS_UNDER_COLOUR
            };
            match self.is_gif {
                true => tint(under.map(|part| rounded(part, greys)), colour),
                false => tint(under, colour),
            }
        });
        let mut pixels: Vec<Rgb> = pixels.collect();
        self.add_scale_bar(&mut pixels);
        Ok(pixels.into_flattened())
    }

    fn add_scale_bar(&self, pixels: &mut [Rgb]) -> Option<()> {
        let (([width, height], greys), size) = (self.scale_bar.as_ref()?, self.raster.size);
        let (left, top) = (size[0].checked_sub(*width)?, size[1].checked_sub(*height)?);
        for (row, greys) in pixels
            .chunks_mut(size[0])
            .skip(top)
            .zip(greys.chunks(*width))
        {
            for (pixel, &grey) in row[left..].iter_mut().zip(greys) {
                *pixel = [rounded(grey, GIF_GREYS); 3];
            }
        }
        Some(())
    }
}

/// To one of `count` greys from black to white.
fn rounded(grey: u8, count: u32) -> u8 {
    ((u32::from(grey) * (count - 1) + 127) / 255 * 255 / (count - 1)) as u8
}

/// Many players take H.264 only with even sides. An even zoom also keeps its colours crisp.
fn raster_of(recording: &Recording, is_gif: bool) -> Raster {
    let region = recording.region;
    let zoom = match region.width.max(region.height) {
        side @ ..SMALL_SIDE => 2 * SMALL_SIDE.div_ceil(side),
        _ => 1,
    };
    let multiple = if is_gif { 1 } else { 2 };
    Raster {
        origin: [region.x as f64, region.y as f64],
        step: 1.0 / zoom as f64,
        size: [region.width, region.height].map(|side| (side * zoom).next_multiple_of(multiple)),
    }
}

/// The mean rate of the analysed frames, or else the one to use in its place.
fn watchable_rate(recording: &Recording, is_gif: bool) -> Result<f64, f64> {
    // Browsers slow down a GIF that is any faster.
    let fastest = if is_gif { 50.0 } else { 120.0 };
    let span = recording
        .seconds_at(recording.level_count() - 1)
        .zip(recording.seconds_at(0));
    let rate = span.map(|(last, first)| (recording.stamps.len() - 1) as f64 / (last - first));
    match rate {
        Some(rate) if rate > fastest * 1.001 => Err(SUBSTITUTE_RATES[1]),
        Some(rate) if rate >= SLOWEST_RATE * 0.999 => Ok(rate),
        _ => Err(SUBSTITUTE_RATES[0]),
    }
}
