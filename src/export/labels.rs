//! Label stacks: each pixel holds the id of the bar that it carries.

use std::io::{self, Seek, Write};

use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};

use super::Subset;
use super::file::step;
use crate::analysis::{Analysis, Dim, Monitor};

/// The analysis must have kept its masks.
pub struct LabelPages<'a> {
    pub analysis: &'a Analysis,
    pub dim: Dim,
    pub bars: &'a Subset,
}

impl LabelPages<'_> {
    /// The `index`th analysed frame, row by row, as large as the upright, uncropped picture.
    pub fn page(&self, index: usize) -> Vec<u32> {
        let (info, level) = (&self.analysis.footage.info, 2 * index);
        let (layer, image) = (
            self.analysis.layer(self.dim),
            self.analysis.level_image(level),
        );
        let components = 0..image.count(self.dim.phase()) as u32;
        let held =
            components.map(|it| layer.bar_at(level, it).filter(|&id| self.bars.contains(id)));
        let labels: Vec<u32> = held.map(|id| id.map_or(0, |id| id.0)).collect();
        let mut pixels = vec![0; info.width * info.height];
        for y in image.rows() {
            for (columns, component) in image.runs(self.dim.phase(), y) {
                pixels[y * info.width..][columns].fill(labels[component as usize]);
            }
        }
        pixels
    }

    pub(super) fn write_tiff(
        &self,
        output: impl Write + Seek,
        monitor: &Monitor,
    ) -> io::Result<()> {
        let footage = &self.analysis.footage;
        let (width, height) = (footage.info.width as u32, footage.info.height as u32);
        monitor.begin("Writing labels", footage.stamps.len());
        let encoder = TiffEncoder::new_big(output).map_err(io::Error::other)?;
        let mut encoder = encoder.with_compression(Compression::Deflate(DeflateLevel::Fast));
        for index in 0..footage.stamps.len() {
            let written =
                encoder.write_image::<colortype::Gray32>(width, height, &self.page(index));
            written.map_err(io::Error::other)?;
            step(monitor)?;
        }
        Ok(())
    }
}
