//! The pixels that count: those of the crop that are in the region and not ignored.

use std::sync::Arc;

use super::gain::Gain;
use super::kernel::Kernel;
use super::plane::Plane;
use super::region::Region;
use super::settings::Crop;
use crate::error::{Error, Result};
use crate::mask::Mask;
use crate::source::{Frame, Sample, SourceInfo, with_sample_type};

#[derive(Clone, PartialEq)]
pub struct Field {
    pub crop: Crop,
    /// Of the crop, in every slice. `None` keeps all of it.
    pub kept: Option<Arc<Mask>>,
}

impl Field {
    pub(super) fn new(
        crop: Option<Crop>,
        region: Option<&Region>,
        ignore: &[Crop],
        info: &SourceInfo,
    ) -> Result<Self> {
        let crop = crop.unwrap_or(Crop {
            x: 0,
            y: 0,
            width: info.width,
            height: info.height,
        });
        check_inside("--crop", crop, info)?;
        if region.is_none() && ignore.is_empty() {
            return Ok(Self { crop, kept: None });
        }
        for &rectangle in ignore {
            check_inside("--ignore", rectangle, info)?;
        }
        let region = region.map(|region| region.mask(info)).transpose()?;
        let kept = Mask::from_fn(
            crop.width,
            crop.height * info.depth.unwrap_or(1),
            |x, row| {
                let (x, y) = (x + crop.x, row % crop.height + crop.y);
                let holds =
                    |r: &Crop| x.wrapping_sub(r.x) < r.width && y.wrapping_sub(r.y) < r.height;
                region.as_ref().is_none_or(|mask| mask.contains(x, y)) && !ignore.iter().any(holds)
            },
        );
        if kept.area() == 0 {
            let culprits = match (region, ignore) {
                (None, _) => "--ignore leaves",
                (_, []) => "--region leaves",
                _ => "--region and --ignore leave",
            };
            let cause = format!("{culprits} no pixel to analyse");
            return Err(Error::input(&info.path, cause));
        }
        let kept = Some(Arc::new(kept));
        Ok(Self { crop, kept })
    }

    pub fn cropped(&self, frame: &Frame) -> Frame {
        let crop = self.crop;
        let slices = Vec::from_iter(
            frame
                .slices()
                .map(|it| it.cropped(crop.x, crop.y, crop.width, crop.height)),
        );
        match &slices[..] {
            [only] => only.clone(),
            _ if [crop.width, crop.height * slices.len()] == [frame.width(), frame.height()] => {
                frame.clone()
            }
            _ => Frame::stacked(&slices),
        }
    }

    /// As [`Field::plane`], but the stored samples themselves if nothing changes them.
    pub fn corrected(&self, frame: &Frame, gain: Gain) -> Frame {
        match self.kept.is_none() && gain == Gain::NONE {
            true => self.cropped(frame),
            false => self.plane(frame, gain).into_frame(),
        }
    }

    pub(super) fn corrected_all(&self, frames: &[Frame]) -> Vec<Frame> {
        frames
            .iter()
            .map(|it| self.corrected(it, Gain::NONE))
            .collect()
    }

    /// The crop after the gain. What is left out is NaN, which no filter or choice takes in.
    pub fn plane(&self, frame: &Frame, gain: Gain) -> Plane {
        let kernel = Kernel::fastest();
        let mut plane = Plane::of(&self.cropped(frame), kernel);
        if gain != Gain::NONE {
            let values = &mut plane.values;
            kernel.vectorise(
                #[inline(always)]
                move || {
                    values
                        .iter_mut()
                        .for_each(|value| *value = gain.apply(*value))
                },
            );
        }
        let Some(kept) = &self.kept else { return plane };
        for (y, row) in plane.values.chunks_mut(self.crop.width).enumerate() {
            let mut start = 0;
            for run in kept.runs(y) {
                row[start..run.start].fill(f32::NAN);
                start = run.end;
            }
            row[start..].fill(f32::NAN);
        }
        plane
    }

    /// As [`Field::plane`] and then [`Plane::binned`], but several times as fast. A square of which
    /// some is left out is NaN, and video's values are neither clamped nor rounded.
    pub fn binned(&self, frame: &Frame, side: usize) -> Plane {
        let frame = &self.cropped(frame);
        let mut binned = Plane::zeros(frame.width() / side, frame.height() / side);
        let (kernel, mut sums) = (Kernel::fastest(), vec![0.0; frame.width()]);
        let [factor, offset] = frame.scale().line();
        let factor = factor / (side * side) as f32;
        for y in 0..binned.height() {
            let strip = frame.cropped(0, y * side, frame.width(), side);
            sums.fill(0.0);
            with_sample_type!(strip.sample_type(), T => for row in strip.rows::<T>() {
                kernel.update(&mut sums, row, |sum, sample: T| sum + sample.to_f64() as f32);
            });
            let means = binned.row_mut(y);
            // Column by column, so that no sum waits for the one before.
            for column in 0..side {
                (means.iter_mut().zip(sums.chunks_exact(side)))
                    .for_each(|(mean, sums)| *mean += sums[column]);
            }
            means
                .iter_mut()
                .for_each(|mean| *mean = *mean * factor + offset);
            if !means.iter().all(|it| it.is_finite()) {
                means.copy_from_slice(&Plane::of(&strip, kernel).binned(side).values);
            }
            let Some(kept) = &self.kept else { continue };
            for row in y * side..(y + 1) * side {
                let mut start = 0;
                for run in kept
                    .runs(row)
                    .chain(std::iter::once(kept.width()..kept.width()))
                {
                    let end = run.start.div_ceil(side).min(means.len());
                    if start < run.start {
                        means[(start / side).min(end)..end].fill(f32::NAN);
                    }
                    start = run.end;
                }
            }
        }
        binned
    }
}

fn check_inside(option: &str, rectangle: Crop, info: &SourceInfo) -> Result<()> {
    let (width, height) = (info.width, info.height);
    let fault = if rectangle.width == 0 || rectangle.height == 0 {
        "holds no pixel of"
    } else if rectangle.x.saturating_add(rectangle.width) > width
        || rectangle.y.saturating_add(rectangle.height) > height
    {
        "reaches outside"
    } else {
        return Ok(());
    };
    let cause =
        format!("{option} {rectangle} (X,Y,W,H) {fault} the picture, which is {width}x{height}");
    Err(Error::input(&info.path, cause))
}
