//! The one pass over the pictures that measuring takes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::form::{Form, FormSums, Run};
use super::light::{Light, Meter};
use super::spread::spreads;
use crate::analysis::{Analysis, Dim, LevelImage};
use crate::error::{Error, Glut, Result};
use crate::job::Monitor;
use crate::mask::{Mask, Space};
use crate::source::{Fetched, Frame, Source, fetch_again};
use crate::workers::Workers;

/// They belong to the components of frames, and so hold however those are linked.
#[derive(Debug, Serialize, Deserialize)]
pub struct Readings {
    pub channel_count: usize,
    /// For each analysed frame and each dimension.
    frames: Vec<[Reading; 2]>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Reading {
    pub forms: Vec<Form>,
    /// For each channel and each component.
    pub lights: Vec<Vec<Light>>,
}

impl Readings {
    pub(super) fn of(&self, index: usize, dim: Dim) -> &Reading {
        &self.frames[index][dim as usize]
    }
}

impl Analysis {
    /// Measures every object, from a source for each channel. It must have kept its masks.
    pub fn read_pictures(
        &self,
        channels: &mut [Box<dyn Source + '_>],
        monitor: &Monitor,
    ) -> Result<()> {
        let (recording, channel_count) = (&self.recording, channels.len());
        let threads = self.threads_for_reading(channels)?;
        let field = recording.settings.segmentation.field(&recording.info)?;
        let left_out = field
            .kept
            .map(|it| Mask::from_fn(it.width(), it.height(), |x, y| !it.contains(x, y)));
        monitor.begin("Measuring", recording.stamps.len());
        let fetch = |index: usize| {
            let Some(stamp) = recording.stamps.get(index) else {
                return Ok(None);
            };
            let fetched = channels
                .iter_mut()
                .map(|it| fetch_again(&mut **it, stamp.number));
            Ok(Some((index, fetched.collect::<Result<Vec<_>>>()?)))
        };
        let read = |(index, fetched): (usize, Vec<Fetched>)| {
            let pictures: Vec<Frame> = fetched
                .into_iter()
                .map(Fetched::decode)
                .collect::<Result<_>>()?;
            let size = [recording.info.width, recording.info.rows()];
            if pictures.iter().any(|it| [it.width(), it.height()] != size) {
                return Err(Error::input(
                    &recording.info.path,
                    "it has changed since it was analysed",
                ));
            }
            let image = self.level_image(2 * index);
            let readings = Dim::BOTH.map(|dim| match self.layer(dim).betti(2 * index) {
                0 => Reading::default(),
                _ => {
                    let space = recording.space();
                    let mut reading =
                        Reading::new(&image, dim, &pictures, left_out.as_ref(), space);
                    if !space.is_plain() {
                        for (form, spread) in
                            reading
                                .forms
                                .iter_mut()
                                .zip(spreads(self, 2 * index, dim, &image))
                        {
                            form.take_spread(spread, space.depth.is_some());
                        }
                    }
                    reading
                }
            });
            monitor.advance().map(|()| readings)
        };
        let frames = Workers::new(threads)?.gather(fetch, read)?;
        _ = self.measures.readings.set(Arc::new(Readings {
            channel_count,
            frames,
        }));
        Ok(())
    }

    /// As many as have room for their pictures beside the readings.
    fn threads_for_reading(&self, channels: &[Box<dyn Source + '_>]) -> Result<usize> {
        let (info, limit_bytes) = (&self.recording.info, self.resources.max_memory_bytes);
        let in_frame = |index: usize| Dim::BOTH.map(|dim| self.layer(dim).betti(2 * index));
        let objects: usize = (0..self.recording.stamps.len()).flat_map(in_frame).sum();
        let held =
            self.heap_bytes() + objects * (size_of::<Form>() + channels.len() * size_of::<Light>());
        if held > limit_bytes {
            return Err(Error::OutOfMemory {
                path: info.path.clone(),
                limit_bytes,
                frames_done: self.recording.stamps.len(),
                glut: if self.lineage.is_some() {
                    Glut::Labels
                } else {
                    Glut::Noise
                },
            });
        }
        let each: usize = channels.iter().map(|it| it.info().frame_bytes).sum();
        self.resources.check_room(info, held + each)?;
        Ok(((limit_bytes - held) / each.max(1)).clamp(1, self.resources.threads))
    }

    /// Takes over the readings of an earlier analysis, if its frames have the same objects.
    #[cfg(feature = "gui")]
    pub fn keep_readings_of(&self, old: &Self) {
        let Some(readings) = old.measures.readings.get() else {
            return;
        };
        let (own, theirs) = (self.settings(), old.settings());
        let is_same = |dim: Dim, level: usize| {
            self.layer(dim).shapes_at(level) == old.layer(dim).shapes_at(level)
        };
        if own.agree_until(theirs, crate::analysis::Stage::Clean)
            && own.pictures == theirs.pictures
            && (0..self.level_count())
                .step_by(2)
                .all(|level| Dim::BOTH.iter().all(|&dim| is_same(dim, level)))
        {
            _ = self.measures.readings.set(readings.clone());
        }
    }
}

impl Reading {
    /// `left_out` is of the image's region.
    fn new(
        image: &LevelImage,
        dim: Dim,
        pictures: &[Frame],
        left_out: Option<&Mask>,
        space: Space,
    ) -> Self {
        let (count, rows, columns) = (image.count(dim.phase()), image.rows(), image.columns());
        let meters: Vec<Meter> = pictures.iter().map(Meter::new).collect();
        let mut sums = vec![FormSums::default(); count];
        let mut lights = vec![vec![Light::NONE; count]; meters.len()];
        let (mut row, mut above): (Vec<Run>, Vec<Run>) = Default::default();
        if space.periodic[1] && space.depth.is_none() {
            row.extend(image.runs(dim.phase(), rows.end - 1));
        }
        let ends = [rows.start, rows.end - 1].map(|it| image.place_of(it));
        for y in rows.clone() {
            let place = image.place_of(y);
            std::mem::swap(&mut row, &mut above);
            row.clear();
            let is_object = |run: &Run| dim == Dim::Components || run.1 > 0;
            image
                .runs(dim.phase(), y)
                .filter(is_object)
                .for_each(|run| row.push(run));
            FormSums::add_row(&mut sums, place[0], &row, &above);
            if space.periodic[0] {
                FormSums::add_seam(&mut sums, &row, &above, &columns);
            }
            for (meter, lights) in meters.iter().zip(&mut lights) {
                meter.add_row(lights, y, &row);
            }
            let is_at_an_end = |axis: usize| {
                !space.periodic[1 + axis] && ends.iter().any(|it| it[axis] == place[axis])
            };
            let is_outermost = is_at_an_end(0) || (space.depth.is_some() && is_at_an_end(1));
            for (run, owner) in &row {
                let touches = |mask: &Mask| {
                    let [start, end] = [run.start, run.end].map(|x| (x - columns.start) as i32);
                    let mut near = space.steps(1).filter_map(|step| {
                        space.row_beside(mask.height(), image.row_of_region(y) as i32, step)
                    });
                    near.any(|y| mask.first_set(y as i32, start - 1..end + 1).is_some())
                };
                if is_outermost
                    || (!space.periodic[0]
                        && (run.start == columns.start || run.end == columns.end))
                    || left_out.is_some_and(touches)
                {
                    sums[*owner as usize].at_border = true;
                }
            }
        }
        Self {
            forms: sums.iter().map(FormSums::finish).collect(),
            lights,
        }
    }
}
