//! What the objects are like, and what happens to them. Nothing here costs anything until it is asked for.

mod aligned;
mod census;
mod episodes;
mod filter;
mod form;
mod junctions;
mod light;
mod quantity;
mod readings;
mod sighting;
mod spans;
mod spread;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

pub use aligned::Alignment;
pub use census::Census;
pub use episodes::Episode;
pub use filter::{Band, EventFilter, Limits, Rejection};
pub use quantity::{Measure, Quantity};
pub use readings::Readings;
pub use sighting::Sighting;
pub use spans::{Span, Verge};

use super::{Analysis, BarId};
use crate::lock::lock;

/// An analysis gains each of these when it is first needed.
#[derive(Default)]
pub struct Measures {
    /// They need the pictures; see [`Analysis::read_pictures`].
    pub readings: OnceLock<Arc<Readings>>,
    episodes: OnceLock<Vec<Episode>>,
    /// For each bar.
    means: Mutex<HashMap<Measure, Arc<OnceLock<Vec<f64>>>>>,
}

impl Analysis {
    pub fn readings(&self) -> Option<&Readings> {
        self.measures.readings.get().map(|it| &**it)
    }

    /// Whether all that it takes has been read.
    pub fn can_tell(&self, measure: Measure) -> bool {
        !measure.needs_readings() || self.readings().is_some()
    }

    /// Over the bar's frames. NaN if there is none.
    pub fn mean_of(&self, id: BarId, measure: Measure) -> f64 {
        if !self.can_tell(measure) {
            return f64::NAN;
        }
        let of_bar = |bar: super::Bar| {
            measure.over(
                self,
                bar.frame_indices(),
                self.sightings(bar.id, 0..usize::MAX),
            )
        };
        let known = lock(&self.measures.means)
            .entry(measure)
            .or_default()
            .clone();
        known.get_or_init(|| self.bars().map(of_bar).collect())[id.index()]
    }
}
