//! Volumes as the tuner sees them: some slices of each, one below the other as a flat picture.

use crate::analysis::Settings;
use crate::error::Result;
use crate::segment::{Field, Gain};
use crate::source::{Fetched, Frame, MAX_SIDE, Source, SourceInfo};

/// It has about so many pixels, from 3 to 16 slices.
const PIXELS: usize = 1 << 20;

pub struct Mosaic<'a> {
    source: &'a mut dyn Source,
    info: SourceInfo,
    field: Field,
    slices: Vec<usize>,
}

impl<'a> Mosaic<'a> {
    pub fn new(source: &'a mut dyn Source, settings: &Settings, depth: usize) -> Result<Self> {
        let field = settings.segmentation.field(source.info())?;
        let (width, height) = (field.crop.width, field.crop.height);
        let count = (PIXELS / (width * height))
            .clamp(3, 16)
            .min(depth)
            .min(MAX_SIDE / height);
        let info = SourceInfo {
            width,
            height: count * height,
            depth: None,
            frame_bytes: count * width * height * size_of::<f64>(),
            ..source.info().clone()
        };
        let slices = (0..count)
            .map(|it| (2 * it + 1) * depth / (2 * count))
            .collect();
        Ok(Self {
            source,
            info,
            field,
            slices,
        })
    }
}

impl Source for Mosaic<'_> {
    fn info(&self) -> &SourceInfo {
        &self.info
    }

    fn fetch(&mut self, number: usize) -> Result<Option<Fetched>> {
        let Some(fetched) = self.source.fetch(number)? else {
            return Ok(None);
        };
        let (seconds, crop) = (fetched.seconds, self.field.crop);
        let volume = self.field.corrected(&fetched.decode()?, Gain::NONE);
        // Every other slice is upside down, or uneven light would make an edge where two meet.
        let rows = self.slices.iter().enumerate().flat_map(|(place, z)| {
            (0..crop.height).map(move |y| {
                z * crop.height
                    + if place % 2 == 0 {
                        y
                    } else {
                        crop.height - 1 - y
                    }
            })
        });
        let rows = Vec::from_iter(rows.map(|row| volume.cropped(0, row, crop.width, 1)));
        let flat = Frame::stacked(&rows).cropped(0, 0, self.info.width, self.info.height);
        Ok(Some(Fetched::ready(flat, seconds)))
    }
}
