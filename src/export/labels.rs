//! Label stacks: each pixel holds the id of the bar that it carries.

use std::io::{self, Seek, Write};

use rayon::prelude::*;

use super::Subset;
use super::file::step;
use crate::analysis::{Analysis, Dim};
use crate::encode::{TiffPage, TiffWriter};
use crate::error::Result;
use crate::job::Monitor;
use crate::source::{Calibration, Sample};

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
    #[cfg(feature = "python")]
    pub fn page(&self, index: usize) -> Vec<u32> {
        self.paint(index, &self.ids(index))
    }

    /// For each component of a frame, its bar's id or 0.
    fn ids(&self, index: usize) -> Vec<u32> {
        let (layer, level) = (self.analysis.layer(self.dim), 2 * index);
        let bars = (0..layer.formigram.level_size(level) as u32).map(|it| layer.bar_at(level, it));
        bars.map(|bar| {
            bar.filter(|&id| self.bars.contains(id))
                .map_or(0, |id| id.0)
        })
        .collect()
    }

    fn paint<T: Copy + Default>(&self, index: usize, labels: &[T]) -> Vec<T> {
        let (info, image) = (
            &self.analysis.recording.info,
            self.analysis.level_image(2 * index),
        );
        let mut pixels = vec![T::default(); info.pixel_count()];
        for y in image.rows() {
            for (columns, component) in image.runs(self.dim.phase(), y) {
                pixels[y * info.width..][columns].fill(labels[component as usize]);
            }
        }
        pixels
    }

    /// A page for each slice of a frame, with a label for each component: in 32 bits if `is_wide`, and else in 16.
    pub(super) fn compressed(
        &self,
        index: usize,
        labels: &[u32],
        is_wide: bool,
    ) -> io::Result<Vec<TiffPage<'static>>> {
        let narrow: Vec<u16> = labels.iter().map(|&it| it as u16).collect();
        match is_wide {
            true => self.slices(&self.paint(index, labels)),
            false => self.slices(&self.paint(index, &narrow)),
        }
    }

    fn slices<T: Sample>(&self, pixels: &[T]) -> io::Result<Vec<TiffPage<'static>>> {
        let info = &self.analysis.recording.info;
        let slices = pixels.chunks(info.width * info.height);
        slices
            .map(|it| TiffPage::plain(info.width, info.height, it).deflated())
            .collect()
    }

    /// How many pages may be made side by side.
    pub(super) fn at_once(&self, is_wide: bool) -> Result<usize> {
        let pixels = self.analysis.recording.info.pixel_count();
        // A page is held as samples, and again as bytes to compress.
        let page_bytes = 2 * pixels * if is_wide { 4 } else { 2 };
        (self.analysis).frames_that_fit(
            page_bytes,
            (PIXELS_AT_ONCE / pixels).clamp(1, MOST_PAGES_AT_ONCE),
        )
    }

    /// Works on rayon's current pool.
    pub(super) fn write_tiff(
        &self,
        output: impl Write + Seek,
        monitor: &Monitor,
    ) -> io::Result<()> {
        let count = self.analysis.recording.stamps.len();
        let largest = self.bars.ids_in(self.analysis, self.dim).last();
        let is_wide = largest.is_some_and(|id| id.0 > u16::MAX.into());
        let compress =
            |index| step(monitor).and_then(|()| self.compressed(index, &self.ids(index), is_wide));
        monitor.begin("Writing labels", count);
        let mut writer = TiffWriter::new(output)?;
        let at_once = self.at_once(is_wide).map_err(io::Error::other)?;
        for first in (0..count).step_by(at_once) {
            let indices = (first..count.min(first + at_once)).into_par_iter();
            for page in indices
                .map(compress)
                .collect::<io::Result<Vec<_>>>()?
                .iter()
                .flatten()
            {
                writer.push(page)?;
            }
        }
        if self.analysis.recording.has_uneven_times() {
            let text = "the frames are unevenly spaced in time, which a label stack cannot say; export betti has each frame's time";
            monitor.warn(text.to_owned());
        }
        if let Some(calibration) = self.calibration() {
            writer.calibrate(&calibration, self.analysis.recording.info.depth);
        }
        writer.finish()
    }

    /// `None` where neither the file nor the user states one; a video's rate alone is none.
    /// Volumes always need theirs, which names the axes.
    fn calibration(&self) -> Option<Calibration> {
        let (info, settings) = (&self.analysis.recording.info, self.analysis.settings());
        let (pixel_um, step) = (settings.units.pixel_um(info), settings.frames.step as f64);
        let stated = settings
            .units
            .interval
            .or(info.calibration.interval_seconds);
        let interval = stated.or(info.frames_per_second.map(f64::recip));
        (pixel_um.is_some() || stated.is_some() || info.depth.is_some()).then(|| Calibration {
            pixel_um,
            slice_um: match info.depth {
                Some(_) => settings.units.voxel_um(info).map(|it| it[2]),
                None => info.calibration.slice_um.map(|um| um * step),
            },
            interval_seconds: interval.map(|seconds| seconds * step),
            values: None,
        })
    }
}
