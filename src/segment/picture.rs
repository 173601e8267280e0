//! A filtered frame, as the steps that make its mask see it.

use std::ops::RangeInclusive;

use super::threshold::threshold;
use crate::error::{Error, Result};
use crate::mask::Mask;
use crate::source::{Frame, Sample, Scale, with_sample_type};

/// So many are cut twice while they are in the cache.
const STRIP_ROWS: usize = 32;

/// A narrowed one refuses whatever it cannot answer exactly, so no step can go wrong on it.
pub struct Picture {
    kept: Kept,
    /// That of the frame before it was filtered.
    pub stored_scale: Scale,
}

enum Kept {
    All(Frame),
    Band(Undecided),
}

impl Picture {
    pub(super) fn new(filtered: Frame, stored_scale: Scale) -> Self {
        let kept = Kept::All(filtered);
        Self { kept, stored_scale }
    }

    /// With only what gives its mask at the thresholds of `band`.
    pub fn narrowed(mut self, band: &RangeInclusive<f64>, invert: bool) -> Self {
        if let Kept::All(frame) = &self.kept {
            self.kept = Kept::Band(Undecided::new(frame, band, invert));
        }
        self
    }

    pub fn values(&self) -> Result<&Frame> {
        match &self.kept {
            Kept::All(frame) => Ok(frame),
            Kept::Band(_) => Err(Error::Setting(
                "the picture's values were not kept".to_owned(),
            )),
        }
    }

    pub(super) fn cut(&self, at: f64, invert: bool) -> Result<Mask> {
        match &self.kept {
            Kept::Band(it) if it.band.contains(&at) && it.invert == invert => Ok(it.decide(at)),
            _ => Ok(threshold(self.values()?, at, invert)),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        match &self.kept {
            Kept::All(frame) => frame.width() * frame.height() * frame.sample_type().size(),
            Kept::Band(it) => it.certain.heap_bytes() + size_of_val(&it.doubtful[..]),
        }
    }
}

/// What is foreground at every threshold of the band, and the few pixels that depend on it.
struct Undecided {
    band: RangeInclusive<f64>,
    certain: Mask,
    /// In reading order, with their values.
    doubtful: Vec<([u16; 2], f32)>,
    invert: bool,
}

impl Undecided {
    /// Each of the frame's values is also a float32, as those of video and of filters are.
    fn new(frame: &Frame, band: &RangeInclusive<f64>, invert: bool) -> Self {
        let (width, height) = (frame.width(), frame.height());
        let (mut certain, mut doubtful) = (Mask::builder(width, height), Vec::new());
        for top in (0..height).step_by(STRIP_ROWS) {
            let strip = frame.cropped(0, top, width, STRIP_ROWS.min(height - top));
            let mut masks = [band.start(), band.end()].map(|&end| threshold(&strip, end, invert));
            masks.rotate_left(invert.into());
            with_sample_type!(strip.sample_type(), T => for (y, row) in strip.rows::<T>().enumerate() {
                let value = |x: usize| strip.scale().value(row[x].to_f64()) as f32;
                let pixel = |x: usize| ([x as u16, (top + y) as u16], value(x));
                let [possible, cores] = masks.each_ref().map(|mask| mask.runs(y));
                let mut cores = cores.peekable();
                for mut run in possible {
                    while let Some(core) = cores.next_if(|core| core.start < run.end) {
                        doubtful.extend((run.start..core.start).map(pixel));
                        certain.push_run(core.start, core.end);
                        run.start = core.end;
                    }
                    doubtful.extend(run.map(pixel));
                }
                certain.end_row();
            });
        }
        doubtful.shrink_to_fit();
        Self {
            band: band.clone(),
            certain: certain.finish(),
            doubtful,
            invert,
        }
    }

    /// The mask at a threshold within the band.
    fn decide(&self, threshold: f64) -> Mask {
        let (width, height) = (self.certain.width(), self.certain.height());
        let is_set = |(_, value): &&([u16; 2], f32)| (*value > threshold as f32) != self.invert;
        let mut pixels = self.doubtful.iter().filter(is_set).peekable();
        let mut builder = Mask::builder(width, height);
        for y in 0..height as u16 {
            while let Some(&([x, _], _)) = pixels.next_if(|(pixel, _)| pixel[1] == y) {
                builder.push_run(x.into(), usize::from(x) + 1);
            }
            builder.end_row();
        }
        builder.finish().or(&self.certain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::testing::cases;

    #[test]
    fn deciding_late_gives_the_mask_of_deciding_at_once() {
        for mut rng in cases(40) {
            let (width, height) = (rng.usize(1..90), rng.usize(1..70));
            let stored: Vec<u8> = (0..width * height).map(|_| rng.u8(..)).collect();
            let float = |&it: &u8| {
                if it == 7 {
                    f32::NAN
                } else {
                    f32::from(it) * 0.9
                }
            };
            let floats = Frame::from_vec(width, height, stored.iter().map(float).collect());
            let (black, white) = (16, 235);
            let video =
                Frame::from_vec(width, height, stored).with_scale(Scale::Video { black, white });
            let low = f64::from(rng.i32(-20..500)) / 2.0;
            let (band, invert) = (low..=low + 40.0, rng.bool());
            for frame in [floats, video] {
                for cut in [low, low + f64::from(rng.u8(..80)) / 2.0, low + 40.0] {
                    let late = Undecided::new(&frame, &band, invert).decide(cut);
                    assert_eq!(late, threshold(&frame, cut, invert));
                }
            }
        }
    }
}
