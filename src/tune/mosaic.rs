//! Volumes as the tuner sees them: some slices of each, one below the other as a flat picture.

use std::f64::consts::PI;

use super::sizes::round_down;
use super::tuning::Reason;
use crate::analysis::Settings;
use crate::error::Result;
use crate::segment::{Field, Gain};
use crate::source::{Fetched, Frame, MAX_SIDE, Source, SourceInfo};

/// It has about so many pixels, from 3 to 16 slices.
const PIXELS: usize = 1 << 20;
/// Those of a frame and of a life, for components and for cavities.
const SIZE_LIMITS: [[&str; 2]; 2] = [["min-area", "speck-area"], ["min-hole", "pinhole-area"]];
/// In slices these would be misled by objects that move through them.
const LEFT_ALONE: [&str; 3] = ["correct-drift", "bridge", "ignore"];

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
        let slices = self
            .slices
            .iter()
            .map(|z| volume.cropped(0, z * crop.height, crop.width, crop.height));
        let flat = Frame::stacked(&Vec::from_iter(slices)).cropped(
            0,
            0,
            self.info.width,
            self.info.height,
        );
        Ok(Some(Fetched::ready(flat, seconds)))
    }
}

/// What it takes to go from the settings of volumes to those of their mosaic, and back.
#[derive(Clone)]
pub struct Volumes {
    pub settings: Settings,
    pub given: Vec<&'static str>,
    /// Of a slice, in pixels.
    pub thickness: f64,
}

impl Volumes {
    /// With the names of those that must stay.
    pub fn flattened(&self) -> (Settings, Vec<&'static str>) {
        let mut flat = self.settings.clone();
        let (segmentation, topology) = (&mut flat.segmentation, &mut flat.topology);
        (segmentation.crop, segmentation.region, segmentation.ignore) = Default::default();
        (
            topology.min_area,
            topology.min_hole,
            topology.speck_area,
            topology.pinhole_area,
        ) = Default::default();
        let given = self
            .given
            .iter()
            .copied()
            .filter(|it| !SIZE_LIMITS.as_flattened().contains(it));
        (flat, given.chain(LEFT_ALONE).collect())
    }

    /// A limit on discs becomes one on the balls that they cut in half.
    pub fn restore(&self, flat: &mut Settings, reasons: &mut Vec<Reason>) {
        let (own, areas) = (
            &self.settings,
            [flat.topology.speck_area, flat.topology.pinhole_area],
        );
        let segmentation = &mut flat.segmentation;
        segmentation.crop = own.segmentation.crop;
        segmentation.region = own.segmentation.region.clone();
        segmentation.ignore = own.segmentation.ignore.clone();
        flat.topology = own.topology;
        let limits = [
            &mut flat.topology.speck_area,
            &mut flat.topology.pinhole_area,
        ];
        for ((limit, area), names) in limits.into_iter().zip(areas).zip(SIZE_LIMITS) {
            if names.iter().any(|it| self.given.contains(it)) {
                reasons.retain(|it| it.setting != names[1]);
            } else if area > 1 {
                let ball = 4.0 / 3.0 * PI * (f64::from(area) / PI).powf(1.5) / self.thickness;
                *limit = round_down(ball as f32).max(area);
            }
        }
    }
}
