//! A finished analysis, with what every view needs of it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::Reader;
use crate::analysis::{Analysis, Bar, BarId, LevelImage};
use crate::app::worker::Shared;
use crate::error::Result;
use crate::job::Monitor;
use crate::layout::Colours;
use crate::lock::lock;

pub struct Outcome {
    pub analysis: Analysis,
    pub colours: Colours,
    /// Of the pictures that were analysed.
    pub reader: Shared<Reader>,
    /// The values shown as black and white.
    pub contrast: (f64, f64),
    last_image: Mutex<Option<(usize, Arc<LevelImage>)>>,
}

impl Outcome {
    pub fn new(analysis: Analysis, reader: Shared<Reader>, monitor: &Monitor) -> Result<Self> {
        let contrast = match analysis.resolved.leaves_some_out() {
            true => (analysis.resolved).contrast(&mut &*reader, analysis.resources, monitor)?,
            false => reader.contrast,
        };
        Ok(Self {
            contrast,
            colours: Colours::new(&analysis),
            analysis,
            reader,
            last_image: Mutex::default(),
        })
    }

    /// Hovering asks for one level many times over, so the last one is kept.
    pub fn level_image(&self, level: usize) -> Arc<LevelImage> {
        let mut last = lock(&self.last_image);
        last.take_if(|(kept, _)| *kept != level);
        let label = || (level, Arc::new(self.analysis.level_image(level)));
        last.get_or_insert_with(label).1.clone()
    }

    /// The bar of `other` that covers most of this one's carrier, in the frame nearest `level`.
    pub fn follow(&self, id: BarId, level: usize, other: &Self) -> Option<BarId> {
        let bar = self.analysis.bar(id);
        let level = nearest_level_in(&bar, level, false);
        let carrier = self.analysis.carrier(id, level)?;
        let frame = self.analysis.resolved.frame_at(level);
        let other_level = other.analysis.resolved.level_of_frame(frame);
        let (image, other_image) = (self.level_image(level), other.level_image(other_level));
        let mut votes: BTreeMap<BarId, usize> = BTreeMap::new();
        let in_carrier = |&y: &usize| (carrier.min[1]..carrier.max[1]).contains(&(y as i32));
        for y in image.rows().filter(in_carrier) {
            let runs = image.runs(bar.dim.phase(), y);
            for (columns, _) in runs.filter(|(_, component)| *component == carrier.component) {
                let x = columns.start.midpoint(columns.end);
                let found = other.analysis.bar_at_pixel(&other_image, other_level, x, y);
                if let Some(found) = found.filter(|&found| other.analysis.bar(found).dim == bar.dim)
                {
                    *votes.entry(found).or_default() += columns.len();
                }
            }
        }
        votes
            .into_iter()
            .max_by_key(|&(_, pixels)| pixels)
            .map(|(id, _)| id)
    }
}

/// Unless `between` is allowed, a real frame if the bar has any.
pub fn nearest_level_in(bar: &Bar, level: usize, between: bool) -> usize {
    match between || bar.frames() == 0 {
        true => level.clamp(bar.birth_level, bar.death_level),
        false => 2 * (level / 2).clamp(bar.birth_level.div_ceil(2), bar.death_level / 2),
    }
}
