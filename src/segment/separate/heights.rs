//! How far the objects' pixels stand above the ground.

use std::sync::Arc;

use crate::mask::{Connectivity, Labelling, Mask, Phase};
use crate::segment::kernel::Kernel;
use crate::segment::{Plane, Spread, blurred};
use crate::source::{Frame, SampleType, Scale};

/// How many pixels give the ground's level.
const SAMPLES: usize = 4096;
/// An object's outline lies at this share of its own height. A lens puts it at a half; a little less
/// spares the dimmer parts of a textured object.
const OUTLINE: f32 = 0.4;

pub struct Heights {
    /// In float32.
    values: Frame,
    ground: f32,
    sign: f32,
    /// Chances are meant to tell objects from seams, whereas brightness is also texture.
    are_chances: bool,
}

impl Heights {
    /// Of the filtered picture from which `mask` was cut.
    pub fn of(picture: &Frame, mask: &Mask, is_dark: bool) -> Self {
        let mut heights = Self::of_chances(picture);
        let width = picture.width();
        let of_ground = |index: usize| match mask.contains(index % width, index / width) {
            true => f32::NAN,
            false => heights.values.row(index / width)[index % width],
        };
        heights.ground = Spread::of_some(SAMPLES, width * picture.height(), of_ground).median();
        (heights.sign, heights.are_chances) = (if is_dark { -1.0 } else { 1.0 }, false);
        heights
    }

    pub fn of_chances(chances: &Frame) -> Self {
        let values = match (chances.sample_type(), chances.scale()) {
            (SampleType::F32, Scale::Identity) => chances.clone(),
            _ => Plane::of(chances, Kernel::fastest()).into_frame(),
        };
        Self {
            values,
            ground: 0.0,
            sign: 1.0,
            are_chances: true,
        }
    }

    /// From this pixel to the end of its row.
    fn onwards(&self, x: usize, y: usize) -> impl Iterator<Item = f32> {
        let (row, ground, sign) = (self.values.row::<f32>(y), self.ground, self.sign);
        row[x..].iter().map(move |it| sign * (it - ground))
    }

    /// `relief` is that of one component, 0 outside it, with its top left pixel at this place.
    pub(super) fn weigh(&self, relief: Plane, [left, top]: [usize; 2], blur: f64) -> Plane {
        /// Keeps the relief above 0 wherever the component is.
        const FAINTEST: f32 = 1e-12;
        let inside = relief
            .clone()
            .combined(&relief, |it, _| f32::from(it > 0.0));
        let mut own = inside.clone();
        for y in 0..own.height() {
            for (value, height) in own.row_mut(y).iter_mut().zip(self.onwards(left, top + y)) {
                *value = if *value > 0.0 && height.is_finite() {
                    height
                } else {
                    0.0
                };
            }
        }
        // The mean of the component's own pixels, so that the ground does not darken its rim.
        let means = blurred(own, blur).combined(&blurred(inside, blur), |sum, share| {
            (sum / share).max(FAINTEST)
        });
        match self.are_chances {
            true => relief.combined(&means, |width, mean| width * mean),
            false => relief.combined(&means, |width, mean| width * mean.sqrt().sqrt()),
        }
    }

    /// Without the glow around each of the numbered `pieces`. It makes no new holes.
    pub fn trimmed(&self, mask: &Arc<Mask>, pieces: &Frame) -> Mask {
        let rows: Vec<&[u32]> = pieces.rows().collect();
        let runs = || (0..mask.height()).flat_map(|y| mask.runs(y).map(move |run| (y, run)));
        // The mean of the pixels above the mean lies near the top, whatever a few hot ones do.
        let mut tops: Vec<f32> = Vec::new();
        for _ in 0..2 {
            let mut sums: Vec<[f64; 2]> = Vec::new();
            for (y, run) in runs() {
                for (&piece, height) in rows[y][run.clone()].iter().zip(self.onwards(run.start, y))
                {
                    sums.resize(sums.len().max(piece as usize + 1), [0.0; 2]);
                    if height.is_finite()
                        && tops.get(piece as usize).is_none_or(|&top| height >= top)
                    {
                        let [sum, count] = &mut sums[piece as usize];
                        (*sum, *count) = (*sum + f64::from(height), *count + 1.0);
                    }
                }
            }
            tops = sums
                .iter()
                .map(|[sum, count]| (sum / count.max(1.0)) as f32)
                .collect();
        }
        let mut bright = Mask::builder(mask.width(), mask.height());
        for (y, row) in rows.iter().enumerate() {
            for (x, height) in mask
                .runs(y)
                .flat_map(|run| run.clone().zip(self.onwards(run.start, y)))
            {
                if height >= OUTLINE * tops[row[x] as usize] {
                    bright.push_run(x, x + 1);
                }
            }
            bright.end_row();
        }
        let [before, after] = [mask.clone(), Arc::new(bright.finish())]
            .map(|it| Labelling::new(it, Connectivity::Eight));
        let mut stays_open = vec![false; after.count(Phase::Background)];
        for holder in before.inclusion(Phase::Background, &after) {
            stays_open[holder as usize] = true;
        }
        after.keeping(Phase::Background, &stays_open)
    }
}
