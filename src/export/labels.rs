//! Label stacks: each pixel holds the id of the bar that it carries.

use std::io::{self, Seek, Write};

use rayon::prelude::*;

use super::Subset;
use super::file::step;
use crate::analysis::{Analysis, Dim};
use crate::encode::{TiffPage, TiffWriter};
use crate::job::Monitor;
use crate::source::Calibration;

/// Limits how many pages are made at once, however many threads there are.
const PIXELS_AT_ONCE: usize = 64 << 20;
const MOST_PAGES_AT_ONCE: usize = 64;

/// The analysis must have kept its masks.
pub struct LabelPages<'a> {
    pub analysis: &'a Analysis,
    pub dim: Dim,
    pub bars: &'a Subset,
}

impl LabelPages<'_> {
    /// The `index`th analysed frame, row by row, as large as the upright, uncropped picture.
    pub fn page(&self, index: usize) -> Vec<u32> {
        self.paint(index, |id| id)
    }

    fn paint<T: Copy>(&self, index: usize, sample: fn(u32) -> T) -> Vec<T> {
        let (info, level) = (&self.analysis.resolved.info, 2 * index);
        let (layer, image) = (
            self.analysis.layer(self.dim),
            self.analysis.level_image(level),
        );
        let label = |component| {
            let held = layer
                .bar_at(level, component)
                .filter(|&id| self.bars.contains(id));
            sample(held.map_or(0, |id| id.0))
        };
        let labels: Vec<T> = (0..image.count(self.dim.phase()) as u32)
            .map(label)
            .collect();
        let mut pixels = vec![sample(0); info.width * info.height];
        for y in image.rows() {
            for (columns, component) in image.runs(self.dim.phase(), y) {
                pixels[y * info.width..][columns].fill(labels[component as usize]);
            }
        }
        pixels
    }

    /// Works on rayon's current pool.
    pub(super) fn write_tiff(
        &self,
        output: impl Write + Seek,
        monitor: &Monitor,
    ) -> io::Result<()> {
        let resolved = &self.analysis.resolved;
        let (width, height, count) = (
            resolved.info.width,
            resolved.info.height,
            resolved.stamps.len(),
        );
        let largest = self.bars.ids_in(self.analysis, self.dim).last();
        let is_wide = largest.is_some_and(|id| id.0 > u16::MAX.into());
        let compress = |index| {
            step(monitor)?;
            match is_wide {
                true => TiffPage::plain(width, height, &self.page(index)).deflated(),
                false => {
                    TiffPage::plain(width, height, &self.paint(index, |id| id as u16)).deflated()
                }
            }
        };
        monitor.begin("Writing labels", count);
        let mut writer = TiffWriter::new(output)?;
        let most = (PIXELS_AT_ONCE / (width * height)).clamp(1, MOST_PAGES_AT_ONCE);
        // A page is held as samples, and again as bytes to compress.
        let page_bytes = 2 * width * height * if is_wide { 4 } else { 2 };
        let at_once = self
            .analysis
            .frames_that_fit(page_bytes, most)
            .map_err(io::Error::other)?;
        for first in (0..count).step_by(at_once) {
            let indices = (first..count.min(first + at_once)).into_par_iter();
            for page in indices.map(compress).collect::<io::Result<Vec<_>>>()? {
                writer.push(&page)?;
            }
        }
        if let Some(calibration) = self.calibration() {
            writer.calibrate(&calibration);
        }
        writer.finish()
    }

    /// `None` where neither the file nor the user states one; a video's rate alone is none.
    fn calibration(&self) -> Option<Calibration> {
        let (info, settings) = (&self.analysis.resolved.info, self.analysis.settings());
        let (pixel_um, step) = (settings.units.pixel_um(info), settings.frames.step as f64);
        let stated = info.calibration.interval_seconds;
        let interval = stated.or(info.frames_per_second.map(f64::recip));
        (pixel_um.is_some() || stated.is_some()).then(|| Calibration {
            pixel_um,
            slice_um: info.calibration.slice_um.map(|um| um * step),
            interval_seconds: interval.map(|seconds| seconds * step),
            values: None,
        })
    }
}
